"""A range's fields as typed columns, with what is wrong in each row. One trade is a column of one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from ccbs_xl.errors import BadValue, InputError, Note
from ccbs_xl.findings import Findings, Level, RowNote, grouped
from ccbs_xl.ranges.cells.types import BLANK, Column
from ccbs_xl.ranges.values.kinds import Kind, Neighbours


class Entries(Findings):
    """`values` has None for a blank or a bad cell. Columns are replaced, never changed: copies share them.

    `rows` are the rows' numbers in the range, and None for a block of labels and values.
    """

    def __init__(self, name: str, rows: Sequence[int] | None = None) -> None:
        super().__init__()
        self.name, self.rows = name, rows
        self.size = 1 if rows is None else len(rows)
        self.values: dict[str, Sequence[Any]] = {}
        self.notes: list[Note] = []
        # Problems of the labels, which belong to no one row.
        self.faults: list[str] = []
        # A table's columns that are no field, by label.
        self.ignored: dict[str, Column] = {}
        # Fields that a scenario or a solve has typed anew.
        self.restated: frozenset[str] = frozenset()

    def copy(self) -> "Entries":
        other = Entries(self.name, self.rows)
        other.values, other.ignored, other.restated = dict(self.values), self.ignored, self.restated
        other.problems = {at: dict(found) for at, found in self.problems.items()}
        other.warnings, other.notes, other.faults = dict(self.warnings), [*self.notes], [*self.faults]
        return other

    def only(self, places: Sequence[int]) -> "Entries":
        """A table's rows at `places`, with their problems. `take_back` returns what is then found in them."""
        assert self.rows is not None
        part = Entries(self.name, [self.rows[at] for at in places])
        part.values = {name: [column[at] for at in places] for name, column in self.values.items()}
        part.ignored = {label: [cells[at] for at in places] for label, cells in self.ignored.items()}
        part.problems = {own: dict(self.problems[at]) for own, at in enumerate(places) if at in self.problems}
        part.restated = self.restated
        return part

    def take_back(self, places: Sequence[int], part: "Entries") -> None:
        if part is not self:
            for own, at in enumerate(places):
                self.problems.pop(at, None)
                self.problems |= {at: part.problems[own]} if own in part.problems else {}
            self.warnings |= {(places[own], text): level for (own, text), level in part.warnings.items()}

    def column(self, field: str) -> Iterable[Any]:
        return self.values.get(field) or repeat(None, self.size)

    def each(self, *fields: str) -> Iterator[tuple[Any, ...]]:
        """Each row's place, and then its value of each field."""
        return zip(range(self.size), *map(self.column, fields), strict=True)

    def take(self, field: str) -> list[tuple[int, Any]]:
        """Remove a field, and give the place and the value of each row that had one."""
        return [(at, value) for at, value in enumerate(self.values.pop(field, ())) if value is not None]

    def merge(self, field: str, alternative: str) -> None:
        """Put one field's values under another's name. A row may not have both."""
        merged = list(self.column(field))
        for at, value in self.take(alternative):
            if merged[at] is None:
                merged[at] = value
            else:
                self.fail(at, field, f"is given twice, again as {alternative}; keep one")
        self.values[field] = merged

    def read_cell(self, at: int, field: str, kind: Kind, cell: Any, neighbours: Neighbours) -> Any:
        try:
            value = kind.read(cell, neighbours)
        except BadValue as error:
            self.fail(at, field, error)
            return None
        if doubt := kind.doubt(value):
            self.warn(at, field, doubt)
        return value

    def read_column(self, field: str, kind: Kind, column: Column) -> None:
        """Read each distinct cell once, and none at all where the kind can vouch for the lot."""
        types = set(map(type, column))
        filled = [cell for cell in column if cell is not None] if BLANK in types else column
        types.discard(BLANK)
        if not types:
            return
        if len(types) == 1 and kind.needs_no_reading(filled, *types):
            self.values[field] = column
            return
        neighbours = Neighbours(column, column)
        if bool not in types:  # TRUE would share a key with 1
            try:
                read = {cell: kind.read(cell, neighbours) for cell in set(filled)}
            except BadValue:
                pass
            else:
                if not any(map(kind.doubt, read.values())):
                    self.values[field] = list(map(read.get, column))
                    return
        self.values[field] = [
            None if cell is None else self.read_cell(at, field, kind, cell, neighbours)
            for at, cell in enumerate(column)
        ]

    def convert(self, field: str, function: Callable[..., Any], *arguments: Any) -> None:
        """Replace each value of a field by `function(value, *arguments)`, which may raise BadValue."""
        column = self.values.get(field)
        if column is None:
            return
        converted, errors = {}, {}
        for value in set(column) - {None}:
            try:
                converted[value] = function(value, *arguments)
            except BadValue as error:
                errors[value] = error
        for at, value in enumerate(column if errors else ()):
            if value in errors:
                self.fail(at, field, errors[value])
        self.values[field] = list(map(converted.get, column))

    def holds(self, field: str, kind: type) -> bool:
        return field in self.values and kind in map(type, self.values[field])

    def fault(self, text: str) -> None:
        self.faults.append(f"{self.name}: {text}")

    def note(self, level: Level, text: str) -> None:
        self.notes.append(Note(level, f"{self.name}: {text}"))

    def where(self, at: int) -> str:
        """A row as messages name it: by its id, else by its number."""
        ids = self.values.get("id")
        if ids and ids[at]:
            return f"{self.name} {ids[at][:40]}"
        return self.name if self.rows is None else f"{self.name} row {self.rows[at]}"

    def messages(self, at: int) -> list[str]:
        return [f"{self.where(at)}: {problem}" for problem in self.problems.get(at, {}).values()]

    def all_problems(self) -> list[str]:
        return [*self.faults, *(text for at in sorted(self.problems) for text in self.messages(at))]

    def require_sound(self) -> None:
        if self.faults or self.problems:
            raise InputError(*self.all_problems())

    def all_notes(self) -> list[Note]:
        found = (RowNote([at], text, level) for (at, text), level in self.warnings.items())
        return grouped(found, self.where) + self.notes
