"""Tenors and frequencies."""

import re
from functools import lru_cache

from ccbs_xl.dates.tenor import ONE_PERIOD, Tenor
from ccbs_xl.errors import unexpected
from ccbs_xl.limits import MAX_YEARS
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.spellings import known
from ccbs_xl.ranges.values.labels import key, offer, words
from ccbs_xl.ranges.values.numbers import looks_like_number, read_number
from ccbs_xl.ranges.values.text import if_readable, plain_text

_PART = re.compile(
    r"(\d{1,5}(?:[.,]\d{1,2})?)[ -]?"
    r"(years?|yrs?|y|months?|mths?|mos?|m|weeks?|wks?|w|business ?days?|bd|days?|d) ?"
)
_TENOR = re.compile(f"(?:{_PART.pattern}){{1,2}}")
# Past a week, some desks count 30D in calendar days and others in business days.
_MOST_PLAIN_DAYS = 5

_FREQUENCIES = {
    "weekly": Tenor(days=7),
    "monthly": Tenor(months=1),
    "quarterly": Tenor(months=3),
    "semi-annual": Tenor(months=6),
    "annual": Tenor(months=12),
    **ONE_PERIOD,
}


@lru_cache(maxsize=4096)
def looks_like_tenor(cell: Cell) -> bool:
    return bool(_parts(cell))


@lru_cache(maxsize=1024)
def read_tenor(cell: Cell) -> Tenor:
    parts = _parts(cell)
    months = sum(count * (12 if unit == "y" else 1) for count, unit in parts if unit in "ym")
    units = "".join(unit for _, unit in parts)
    count = months or (parts[0][0] if parts else 0.0)
    if units not in ("y", "m", "ym", "w", "d", "b") or count == 0 or not count.is_integer():
        raise unexpected(cell, "a tenor in whole months, weeks or days, such as 5Y, 18M or 2W")
    if units == "d" and count > _MOST_PLAIN_DAYS:
        raise unexpected(cell, f"weeks, months, a date, or {count:.0f}BD if these are business days")
    if months:
        tenor = Tenor(months=int(count))
    else:
        tenor = Tenor(days=7 * int(count)) if units == "w" else Tenor(business_days=int(count))
    if tenor.years > MAX_YEARS:
        raise unexpected(cell, f"at most {MAX_YEARS} years")
    return tenor


def read_frequency(cell: Cell) -> Tenor | float:
    """A period's length. A bare number is left as it is: it is years only where times are."""
    if looks_like_tenor(cell):
        return read_tenor(cell)
    if name := known("frequencies").get(key(cell)):
        return _FREQUENCIES[name]
    if not looks_like_number(cell):
        raise unexpected(cell, "a frequency such as 3M, 6M or quarterly" + offer(cell, known("frequencies")))
    years = read_number(cell, size="small")
    if years.unit or not 0 < years.value <= 1:
        raise unexpected(cell, "a frequency such as 3M or 2Y: this could be years, months or times a year")
    return years.value


def tenor_of_years(years: float) -> Tenor:
    months, weeks = years * 12, years * 52
    if 0 < years <= MAX_YEARS:
        if round(months) and abs(months - round(months)) < 1e-6:
            return Tenor(months=round(months))
        if round(weeks) and abs(weeks - round(weeks)) < 1e-6:
            return Tenor(days=7 * round(weeks))
    raise unexpected(years, f"whole months or weeks, up to {MAX_YEARS} years; else use end or schedule")


def _parts(cell: Cell) -> tuple[tuple[float, str], ...]:
    """Each count, with the first letter of its unit."""
    text = plain_text(cell) if isinstance(cell, str) else ""
    if not _TENOR.fullmatch(text):
        return ()
    return tuple((float(count.replace(",", ".")), unit[0]) for count, unit in _PART.findall(text))


def with_headings_unit(cells: Column, heading: str) -> Column:
    """Under a heading such as Tenor (years), each bare number of whole months as a tenor."""
    unit = next(filter(None, map(known("tenor_units").get, words(heading))), None)
    months = 12 if unit == "Y" else 1

    def as_tenor(cell: Cell) -> Cell:
        number = if_readable(read_number, cell, "", "small")
        count = number.value * months if number and not number.unit else 0.0
        return (
            f"{round(count)}M" if 1 <= count <= 12 * MAX_YEARS and abs(count - round(count)) < 1e-9 else cell
        )

    return [*map(as_tenor, cells)] if unit else cells
