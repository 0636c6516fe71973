"""A table: labels along a header row, and a row for each trade, quote or case."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ccbs_xl.errors import Note, show
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.block import reading
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import find_layout, transposed
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.schema import Field

# Why a column that is not ours cannot be let through, or None if it can.
Objection = Callable[[str], str | None]


class HeadedTable(NamedTuple):
    """The cells of each field, less blank rows, and the entries that they are to be read into."""

    entries: Entries
    columns: dict[str, tuple[Field, Column]]
    ignored: dict[str, Column]

    def read(self) -> Entries:
        for name, (field, column) in self.columns.items():
            self.entries.read_column(name, field.kind, column)
        self.entries.ignored = self.ignored
        return self.entries

    def keeping(self, kept: Sequence[int]) -> "HeadedTable":
        """The rows at these positions. Nothing may have been read yet."""
        old = self.entries
        assert old.rows is not None
        entries = Entries(old.name, [old.rows[at] for at in kept])
        entries.faults, entries.notes = old.faults, old.notes
        return HeadedTable(
            entries,
            {name: (field, [cells[at] for at in kept]) for name, (field, cells) in self.columns.items()},
            {label: [cells[at] for at in kept] for label, cells in self.ignored.items()},
        )


def find_table(columns: list[Column], form: Form, expected: str, objection: Objection) -> HeadedTable:
    """A table that may lie either way."""
    down, line = find_layout(columns, form, expected, tabular=True)
    return split_table(transposed(columns) if down else columns, line, form, objection)


def split_table(columns: list[Column], header: int, form: Form, objection: Objection) -> HeadedTable:
    found: dict[str, tuple[Field, Column]] = {}
    ignored: dict[str, Column] = {}
    faults, notes = [], _check_titles(columns, header, form)
    for number, column in enumerate(columns, 1):
        label, cells = column[header], column[header + 1 :]
        if field := form.find(label):
            if field.name in found and (both := field.kind.merged(found[field.name][1], cells)) is not None:
                cells = both
            elif field.name in found:
                faults.append(f"{form.name}: {field.name} is given twice, again as {show(label)}; keep one")
            found[field.name] = field, cells
            notes += reading(form.name, label, field.name)
        elif label is None:
            if not is_blank(cells):
                notes.append(Note("warning", f"{form.name}: column {number} has no header and is ignored"))
        elif not isinstance(label, str):
            faults.append(f"{form.name}: found {show(label)} heading column {number}, expected a label")
        elif fault := objection(label):
            faults.append(fault)
        else:
            ignored[label] = cells
    if ignored:
        notes.append(Note("info", f"{form.name}: ignored the columns {', '.join(map(show, ignored))}"))

    # A row with nothing but a note is blank; one with only a desk is unfinished.
    extra = [cells for label, cells in ignored.items() if not is_note(label)]
    kept = _filled_rows([*(cells for _, cells in found.values()), *extra])
    entries = Entries(form.name, range(header + 2, len(columns[0]) + 1))
    entries.faults, entries.notes = faults, notes
    table = HeadedTable(entries, found, ignored)
    return table if isinstance(kept, range) else table.keeping(kept)


def _filled_rows(columns: list[Column]) -> Sequence[int]:
    if any(None not in column for column in columns):
        return range(len(columns[0]))
    return [at for at, row in enumerate(zip(*columns, strict=True)) if not is_blank(row)]


def _check_titles(columns: list[Column], header: int, form: Form) -> list[Note]:
    """A field set above the header looks as if it held for every row."""
    above: list[Cell] = [
        label
        for left, right in pairwise(columns)
        for label, value in zip(left[:header], right[:header], strict=True)
        if value is not None and form.find(label)
    ]
    return [
        Note("warning", f"{form.name}: {show(label)} is above the header and is ignored") for label in above
    ]
