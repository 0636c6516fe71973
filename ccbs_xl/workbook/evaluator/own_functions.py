"""Excel's functions that the engine lacks, or whose cells must be known before it runs."""

from collections.abc import Callable

from ccbs_xl.errors import CellError
from ccbs_xl.workbook.evaluator.engine import Result
from ccbs_xl.workbook.xlsx.addresses import Area
from ccbs_xl.workbook.xlsx.document import NOT_AVAILABLE
from ccbs_xl.workbook.xlsx.limits import MAX_RANGE_CELLS


def intersection(area: Area, cell: Area) -> Area | None:
    """The one cell of `area` that a formula in `cell` takes where it cannot take them all."""
    row = area.top if area.height == 1 else cell.top
    column = area.left if area.width == 1 else cell.left
    return Area.at(area.sheet, row, column) if area.holds(row, column) else None


def place(function: str, area: Area) -> str:
    """ROW, COLUMN, ROWS or COLUMNS of `area`, as an expression."""
    if function == "ROW" and area.height > 1:
        return f"SEQUENCE({area.height},1,{area.top})"
    if function == "COLUMN" and area.width > 1:
        return f"SEQUENCE(1,{area.width},{area.left})"
    return str({"ROW": area.top, "COLUMN": area.left, "ROWS": area.height, "COLUMNS": area.width}[function])


def _offset(base: Area, *numbers: int | None) -> Area:
    down, across, height, width = [*numbers, None, None, None, None][:4]
    return Area.at(
        base.sheet,
        base.top + (down or 0),
        base.left + (across or 0),
        base.height if height is None else height,
        base.width if width is None else width,
    )


def _index(base: Area, *numbers: int | None) -> Area | None:
    row, column = [None, *numbers] if len(numbers) == 1 and base.height == 1 else [*numbers, None, None][:2]
    area = base._replace(top=base.top + row - 1, bottom=base.top + row - 1) if row else base
    area = area._replace(left=base.left + column - 1, right=base.left + column - 1) if column else area
    return area.overlap(base)


def _same(base: Area, *_: int | None) -> Area:
    return base


# The calls that turn one reference into another.
MOVES: dict[str, Callable[..., Area | None]] = {
    "": _same,
    "ANCHORARRAY": _same,
    "SINGLE": _same,
    "OFFSET": _offset,
    "INDEX": _index,
}


def expand(array: Result, height: Result, width: Result = None, pad: Result = NOT_AVAILABLE) -> Result:
    """Excel's EXPAND, which the engine lacks."""
    rows = array if isinstance(array, list) else [[array]]
    height, width = height or float(len(rows)), width or float(len(rows[0]))
    if not isinstance(height, float) or not isinstance(width, float) or isinstance(pad, list):
        return CellError()
    if height < len(rows) or width < len(rows[0]):
        return CellError()
    if height * width > MAX_RANGE_CELLS:
        return CellError("#NUM!")
    rows = rows + [[]] * (int(height) - len(rows))
    return [row + [pad] * (int(width) - len(row)) for row in rows]
