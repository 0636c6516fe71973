"""Results into cells."""

import math
from datetime import date
from typing import TypeVar

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.ranges.types import Cell

R = TypeVar("R")

HostCell = float | str | CellError

OVERFLOW = "the result is too large to represent: check the sizes of rates, volatilities and notionals"


def require_finite(result: R) -> R:
    """Refuse a result with a NaN or an infinity, which hosts would show as a blank or a bare error."""
    for row in result if isinstance(result, list) else [[result]]:
        for cell in row:
            if isinstance(cell, float) and not math.isfinite(cell):
                raise InputError(OVERFLOW)
    return result


def host_cell(cell: Cell, epoch: date) -> HostCell:
    """A cell in the three forms that every host can show."""
    if cell is None:
        return ""
    if isinstance(cell, date):
        return float(cell.toordinal() - epoch.toordinal())
    return cell if isinstance(cell, str | CellError) else float(cell)
