"""Times, which are years or dates, alone and in lists."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, unexpected
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR, MAX_YEARS_AWAY
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.values.dates import looks_like_date, read_dates
from ccbs_xl.ranges.values.kinds import Kind, Neighbours
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import looks_like_number, read_number
from ccbs_xl.ranges.values.tenors import looks_like_tenor, read_tenor
from ccbs_xl.trades import fields

_SEPARATOR = re.compile(r"[;|\n]")
_EXPECTED = "a date such as 2027-03-15, or a time in years"


def looks_like_time(cell: Cell) -> bool:
    return looks_like_date(cell) or looks_like_number(cell)


def _read_years(cell: Cell) -> float:
    if not looks_like_number(cell) or looks_like_tenor(cell):
        raise unexpected(cell, _EXPECTED)
    number = read_number(cell, size="small")
    if number.unit or number.currency or abs(number.value) > MAX_YEARS_AWAY:
        raise unexpected(cell, f"{_EXPECTED} of at most {MAX_YEARS_AWAY}")
    return number.value


def read_time_list(cells: Column) -> list[float | date]:
    """Cells, none blank, as all years or all dates."""
    dated = list(map(looks_like_date, cells))
    if not any(dated):
        return list(map(_read_years, cells))
    if not all(dated):
        years = _read_years(cells[dated.index(False)])
        raise unexpected(years, "a date like the others: dates and years cannot be mixed")
    return [*_all_dates(cells, ordered=True)]


def _all_dates(cells: Column, *, ordered: bool) -> list[date]:
    dates, problems, _ = read_dates(cells, ordered=ordered)
    if problems:
        raise BadValue(problems[min(problems)])
    return [day for day in dates if day]


class Time(Kind):
    """A date or years; with `tenors`, a Tenor too. The word `default`, if any, stands for a blank."""

    is_time = True

    def __init__(self, *, tenors: bool = False, default: str | None = None) -> None:
        self._tenors, self._default = tenors, default

    def read(self, cell: Cell, neighbours: Neighbours) -> float | date | Tenor | None:
        if self._tenors and looks_like_tenor(cell):
            return read_tenor(cell)
        if looks_like_date(cell):
            return neighbours.date(cell)
        if self._default and key(cell) == self._default:
            return None
        if self._tenors and not looks_like_number(cell):
            raise unexpected(cell, f"a tenor such as 5Y, {_EXPECTED}")
        return _read_years(cell)

    def needs_no_reading(self, cells: Any, kind: type) -> bool:
        if kind is date:
            return min(cells).year >= FIRST_YEAR and max(cells).year <= LAST_YEAR
        return kind is float and min(cells) >= -MAX_YEARS_AWAY and max(cells) <= MAX_YEARS_AWAY


class _TimeList(Kind):
    is_list = True

    def could_hold(self, cell: Cell) -> bool:
        return looks_like_time(cell)


class Schedule(_TimeList):
    def read(self, cell: Cell | tuple[Cell, ...], neighbours: Neighbours) -> tuple[float | date, ...]:
        return fields.schedule(read_time_list(items_of(cell, _split)))


class Holidays(_TimeList):
    def read(self, cell: Cell | tuple[Cell, ...], neighbours: Neighbours) -> tuple[date, ...]:
        return tuple(sorted(set(_all_dates(items_of(cell, _split), ordered=False))))


def items_of(cells: Cell | tuple[Cell, ...], split: Callable[[Cell], Column]) -> list[Cell]:
    """A list's items, which may be in several cells, and several to a cell."""
    return [item for cell in (cells if isinstance(cells, tuple) else (cells,)) for item in split(cell)]


def _split(cell: Cell) -> Column:
    if not isinstance(cell, str) or looks_like_time(cell):
        return [cell]
    if _SEPARATOR.search(cell):
        parts = _SEPARATOR.split(cell)
    else:
        # Between spaces alone, a comma is a decimal mark.
        parts = cell.split()
        if "," in cell and (", " in cell or " ," in cell or not all(map(looks_like_time, parts))):
            parts = cell.split(",")
    return [part.strip() for part in parts if part.strip()] or [cell]
