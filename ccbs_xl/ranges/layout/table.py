"""A table: labels along a header row, and a row for each trade, quote or case."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ccbs_xl.errors import show
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Column
from ccbs_xl.ranges.layout.block import reading
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import find_layout, transposed
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.schema import Field
from ccbs_xl.ranges.values.tenors import with_headings_unit

# Why a column that is not ours cannot be let through, or None if it can.
Objection = Callable[[str], str | None]


class HeadedTable(Entries):
    """Entries that are yet to be read. `columns` has each field's cells, and `labels` its heading.

    A second column of a field waits for `close`, since a blotter's first may turn out to be one leg's.
    `numbered` keeps every ignored column, where otherwise the last under each heading stands for them all.
    """

    def __init__(
        self,
        columns: list[Column],
        header: int,
        form: Form,
        objection: Objection | None = None,
        *,
        rows: Sequence[int] | None = None,
        numbered: bool = False,
    ) -> None:
        super().__init__(form.name, range(header + 2, len(columns[0]) + 1) if rows is None else rows)
        self.form = form
        self.columns: dict[str, Column] = {}
        self.labels: dict[str, str] = {}
        self._repeats: list[tuple[Field, str, Column]] = []
        self._check_titles(columns, header)
        for number, column in enumerate(columns, 1):
            label, cells = column[header], column[header + 1 :]
            if label is None:
                if not is_blank(cells):
                    self.note("warning", f"column {number} has no header and is ignored")
            elif not isinstance(label, str):
                self.fault(f"found {show(label)} heading column {number}, expected a label")
            elif (field := form.find(label)) and field.name in self.columns:
                self._repeats.append((field, label, cells))
            elif field:
                self.columns[field.name], self.labels[field.name] = cells, label
            elif objection and (fault := objection(label)):
                self.faults.append(fault)
            else:
                self.ignored[label + f" (column {number})" * (numbered and label in self.ignored)] = cells
        self.drop_blank_rows()

    def close(self) -> "HeadedTable":
        """The fields are now those that will be read."""
        for name, label in self.labels.items():
            self.notes += reading(self.name, label, name)
            if name == "tenor" and name in self.columns:
                self.columns[name] = with_headings_unit(self.columns[name], label)
        for field, label, cells in self._repeats:
            both = field.kind.merged(self.columns[field.name], cells) if field.name in self.columns else cells
            if both is None:
                self.fault(f"{field.name} is given twice, again as {show(label)}; keep one")
            self.columns[field.name] = cells if both is None else both
            self.notes += reading(self.name, label, field.name)
        return self

    def read(self) -> "HeadedTable":
        for name, cells in self.columns.items():
            self.read_column(name, self.form.kind_of(name), cells)
        if self.ignored:
            self.note("info", f"ignored the columns {', '.join(map(show, self.ignored))}")
        return self

    def drop_blank_rows(self) -> None:
        """A row with nothing but a note is blank; one with only a desk is unfinished."""
        columns = [*self.columns.values(), *(cells for *_, cells in self._repeats)]
        columns += (cells for label, cells in self.ignored.items() if not is_note(label))
        if all(None in cells for cells in columns):
            self.keep([at for at, row in enumerate(zip(*columns, strict=True)) if not is_blank(row)])

    def keep(self, places: Sequence[int]) -> None:
        """Only these rows. Nothing may have been read yet."""
        kept = self.only(places)
        self.rows, self.size, self.ignored, self.problems = kept.rows, kept.size, kept.ignored, kept.problems
        self.columns = {name: [cells[at] for at in places] for name, cells in self.columns.items()}
        self._repeats = [
            (field, label, [cells[at] for at in places]) for field, label, cells in self._repeats
        ]
        moved = {at: own for own, at in enumerate(places)}
        self.warnings = {(moved[at], text): each for (at, text), each in self.warnings.items() if at in moved}

    def _check_titles(self, columns: list[Column], header: int) -> None:
        """A field set above the header looks as if it held for every row."""
        for left, right in pairwise(columns):
            for label, value in zip(left[:header], right[:header], strict=True):
                if value is not None and self.form.find(label):
                    self.note("warning", f"{show(label)} is above the header and is ignored")


def find_table(columns: list[Column], form: Form, expected: str, objection: Objection) -> HeadedTable:
    """A table that may lie either way."""
    down, line = find_layout(columns, form, expected, tabular=True)
    return HeadedTable(transposed(columns) if down else columns, line, form, objection).close()
