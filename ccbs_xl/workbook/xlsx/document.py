"""A workbook in memory: its constants, formulas, names and formats, without any saved result."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.workbook.xlsx.addresses import Area, RowColumn
from ccbs_xl.workbook.xlsx.limits import MAX_RANGE_CELLS

Value = float | bool | str | CellError | None
Rows = list[list[Value]]

NOT_AVAILABLE = CellError("#N/A")

# Up to this size a range is handed over with all its blanks, just as a spreadsheet program would.
_UNTRIMMED_CELLS = 100_000


@dataclass(eq=False)
class Formula:
    cell: Area
    text: str
    # A shared formula has the text of its first cell, and lies this far from it.
    shift: RowColumn = (0, 0)
    # The area saved with an array formula; None for an ordinary one.
    stored: Area | None = None
    # Whether the result takes the area that it needs.
    spills: bool = False
    # Whether the saved area was larger than the saved result.
    padded: bool = False


@dataclass
class Sheet:
    name: str
    part: str
    visible: bool = True
    # By column, then row. A blank cell is absent; a formula not yet calculated holds None.
    cells: dict[int, dict[int, Value]] = field(default_factory=dict)
    styles: dict[int, dict[int, int]] = field(default_factory=dict)
    row_styles: dict[int, int] = field(default_factory=dict)
    column_styles: list[tuple[range, int]] = field(default_factory=list)
    formulas: dict[RowColumn, Formula] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)

    def get(self, row: int, column: int) -> Value:
        return self.cells[column].get(row) if column in self.cells else None

    def style(self, row: int, column: int) -> int:
        own = self.styles.get(column, {}).get(row, self.row_styles.get(row))
        if own is not None:
            return own
        return next((style for columns, style in self.column_styles if column in columns), 0)

    def taken(self, area: Area) -> Iterator[RowColumn]:
        """The cells of `area` that hold something, at a cost that a huge empty area does not raise."""
        for column in area.columns if area.width < len(self.cells) else sorted(self.cells):
            if area.left <= column <= area.right and (cells := self.cells.get(column)):
                if area.height < len(cells):
                    yield from ((row, column) for row in area.rows if row in cells)
                else:
                    yield from ((row, column) for row in cells if area.top <= row <= area.bottom)

    def clear(self, area: Area) -> None:
        for row, column in list(self.taken(area)):
            del self.cells[column][row]

    def put(self, area: Area, rows: Rows) -> None:
        for column, values in zip(area.columns, zip(*rows, strict=True), strict=True):
            self.cells.setdefault(column, {}).update(zip(area.rows, values, strict=True))

    def trimmed(self, area: Area) -> Area:
        """`area` without the empty rows and columns at its end."""
        bottom, right = area.corner
        for row, column in self.taken(area):
            if row > bottom:
                bottom = row
            right = column
        return area._replace(bottom=bottom, right=right)

    def bounded(self, area: Area) -> Area:
        """As much of `area` as is worth reading."""
        if area.size <= _UNTRIMMED_CELLS:
            return area
        # Two rows and columns are kept, so that labels keep the blank values beside them.
        least = Area.at(area.sheet, area.top, area.left, min(area.height, 2), min(area.width, 2))
        used = self.trimmed(area).joined(least)
        if used.size > MAX_RANGE_CELLS:
            raise InputError(
                f"{area} is used as far as {used.a1.partition(':')[2]}, which makes {used.size:,} cells; "
                f"the limit for one range is {MAX_RANGE_CELLS:,}. Clear stray cells or use a smaller range"
            )
        return used

    def rows(self, area: Area) -> Rows:
        columns = [map(self.cells.get(column, {}).get, area.rows) for column in area.columns]
        return [list(row) for row in zip(*columns, strict=True)]


class Name(NamedTuple):
    name: str
    text: str
    # The sheet that it is local to, or None.
    scope: str | None


class ListTable(NamedTuple):
    """What Excel calls a table: a range with named columns."""

    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int


@dataclass
class Document:
    epoch: date
    sheets: dict[str, Sheet]
    # Keys are in lower case, as Excel ignores the case of a name.
    names: dict[tuple[str | None, str], Name]
    tables: dict[str, ListTable]
    # The number format of each style.
    formats: list[str]

    def sheet_named(self, name: str) -> Sheet | None:
        return self.sheets.get(name) or next(
            (sheet for sheet in self.sheets.values() if sheet.name.lower() == name.lower()), None
        )

    def name(self, name: str, sheet: str | None = None) -> Name | None:
        """The defined name as a formula on `sheet` sees it."""
        return self.names.get((sheet, name.lower())) or self.names.get((None, name.lower()))

    def number_format(self, sheet: Sheet, row: int, column: int) -> str:
        style = sheet.style(row, column)
        return self.formats[style] if 0 <= style < len(self.formats) else "General"
