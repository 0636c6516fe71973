"""Results into cells."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import zip_longest

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import OVERFLOW, CellError, InputError
from ccbs_xl.ranges.cells.types import Cell, Table

HostCell = float | str | CellError


def host_cell(cell: Cell, epoch: date) -> HostCell:
    """A cell in the three forms that every host can show."""
    if cell is None:
        return ""
    if isinstance(cell, date):
        return float(cell.toordinal() - epoch.toordinal())
    return cell if isinstance(cell, str | CellError) else float(cell)


def table(columns: Mapping[str, Iterable[Cell] | Floats]) -> Table:
    """Columns under their headers."""
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    return [list(columns), *map(list, zip(*lists, strict=True))]


def records(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Table:
    return [list(header), *map(list, rows)]


def with_failures(rows: Table, problems: Mapping[int, str]) -> Table:
    """Put an error value and its message in place of each failed row, keeping the table a rectangle."""
    if not problems:
        return rows
    for place, message in problems.items():
        rows[place] = [CellError(), message]
    width = max(map(len, rows))
    return [row + [None] * (width - len(row)) for row in rows]


def by_trade(values: Floats, problems: dict[int, str], is_book: bool) -> float | Table:
    """A single trade's value or failure; or, for a book, a row for each trade with no header."""
    if not is_book:
        if problems:
            raise InputError(*problems.values())
        return values.item()
    overflows = dict.fromkeys(np.flatnonzero(~np.isfinite(values)).tolist(), OVERFLOW)
    return with_failures(values[:, None].tolist(), overflows | problems)


def as_given(values: Sequence[float], single: bool) -> float | Table:
    """One value for one cell, and a column for several."""
    return values[0] if single else [[value] for value in values]


def side_by_side(left: Table, right: Table) -> Table:
    blanks: tuple[list[Cell], list[Cell]] = [None] * len(left[0]), [None] * len(right[0])
    return [(first or blanks[0]) + (second or blanks[1]) for first, second in zip_longest(left, right)]
