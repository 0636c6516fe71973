"""Cells as COM carries them between Excel and Python."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

from ccbs_xl.errors import COM_ERROR_BASE, CellError
from ccbs_xl.functions._hosting import respond
from ccbs_xl.functions._results import HostCell
from ccbs_xl.ranges.cells.types import EPOCH_1900, EPOCH_1904, Cell, Range

# Longer text in a returned array can turn the whole result into a bare #VALUE!; help is cut there too.
MAX_TEXT = 255


def answer(name: str, values: Sequence[Any], date1904: bool) -> list[list[HostCell]]:
    """The result of the function `name` for arguments as pywin32 delivers them."""
    return respond(name, [_range(value) for value in values], EPOCH_1904 if date1904 else EPOCH_1900)


def for_call_udf(rows: list[list[HostCell]], error: Callable[[CellError], object]) -> list[list[Any]]:
    """What to hand xlwings' CallUDF so that VBA gets either one value or a two-dimensional array."""
    table = [
        [
            error(cell) if isinstance(cell, CellError) else shortened(cell) if isinstance(cell, str) else cell
            for cell in row
        ]
        for row in rows
    ]
    # CallUDF flattens a lone row but unwraps a lone cell, so such a row travels as a cell.
    return [[table]] if len(table) == 1 and len(table[0]) > 1 else table


def shortened(text: str) -> str:
    """`text` within MAX_TEXT, counted in UTF-16 units as Excel does."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * MAX_TEXT:
        return text
    return units[: 2 * (MAX_TEXT - 1)].decode("utf-16-le", "ignore") + "…"


def _range(value: Any) -> Range:
    if not isinstance(value, list | tuple):
        return _cell(value)
    # An array constant of one row, {1,2,3}, has one dimension.
    rows = value if value and isinstance(value[0], list | tuple) else [value]
    # Excel's numbers are floats, so a range with no integer has no error, and needs no look at each cell.
    if int not in set(map(type, chain.from_iterable(rows))):
        return [*map(list, rows)]
    return [[_cell(cell) for cell in row] if int in map(type, row) else [*row] for row in rows]


def _cell(value: Any) -> Cell:
    # The whole span is taken, so that an error newer than this code is not read as a number.
    if type(value) is int and 0 <= value - COM_ERROR_BASE <= 0xFFFF:
        return CellError.from_com(value)
    return value
