"""Dates: date cells, serials and text. The order of day and month is proved or refused, never guessed."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR
from ccbs_xl.ranges.cells.types import BLANK, EPOCH, Cell, Column
from ccbs_xl.ranges.values.text import plain_text, read_each

DayOrder = Literal["", "day first", "month first"]

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {"sept": 9} | {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_TIME = re.compile(
    r"(?:,? |t)(?:[01]?\d|2[0-3]):[0-5]\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_GAP = r"[-/., ]*"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"'?(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(r"(?P<year>\d{4})([-/. ])(?P<month>\d\d?)\2(?P<day>\d\d?)"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(rf"{_DAY}{_GAP}(?P<month>[a-z]+){_GAP}{_YEAR}"),
    re.compile(rf"(?P<month>[a-z]+){_GAP}{_DAY}[-/., ]+{_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}(?P<month>[a-z]+){_GAP}{_DAY}"),
]
_EITHER_ORDER = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_SERIAL = re.compile(r"\d{5}(?:\.\d+)?")


class DateColumn(NamedTuple):
    """`dates` holds None for a blank, and for a cell whose position is in `problems`.

    `repaired` says that the column was half converted, and its date cells were swapped back.
    """

    dates: list[date | None]
    problems: dict[int, str]
    repaired: bool = False


class _WrittenDate(NamedTuple):
    year: int
    month: int
    day: int
    either_order: bool = False  # 03/04/2027, held day first

    @property
    def is_ambiguous(self) -> bool:
        return 1 <= self.day <= 12 and 1 <= self.month <= 12


def read_date(cell: Cell, order: DayOrder = "", first_year: int = FIRST_YEAR) -> date:
    """A tidy cell's date, or BadValue. A two-digit year falls in the century from `first_year`."""
    day = _from_text(cell, order, first_year) if isinstance(cell, str) else cell
    if type(day) is float:
        day = _from_number(day)
    if not isinstance(day, date):
        raise unexpected(cell, "a date such as 2027-03-15")
    if not first_year <= day.year <= LAST_YEAR:
        raise unexpected(cell, f"a date from {first_year} to {LAST_YEAR}")
    return day


def read_dates(column: Column, *, ordered: bool = False, first_year: int = FIRST_YEAR) -> DateColumn:
    """A column of tidy cells, whose plain entries settle its ambiguous ones.

    `ordered` says that such a column runs forwards or backwards in time, which can prove a repair.
    """
    kinds = set(map(type, column))
    texts = map(_parse, {cell for cell in column if type(cell) is str} if str in kinds else ())
    either_order = [text for text in texts if text and text.either_order]
    orders: set[DayOrder] = {
        "day first" if text.day > 12 else "month first"
        for text in either_order
        if 1 <= min(text.day, text.month) <= 12 < max(text.day, text.month) <= 31
    }
    order: DayOrder = next(iter(orders)) if len(orders) == 1 else ""
    result = DateColumn(*read_each(column, lambda cell: read_date(cell, order, first_year)))
    if orders and kinds - {str, BLANK} and not any(text.is_ambiguous for text in either_order):
        return _mend_half_converted(column, result, ordered)
    return result


def looks_like_date(cell: Cell) -> bool:
    """Whether a cell is written as a date, valid or not. A number is one if it is too large for years."""
    if type(cell) is float:
        return cell >= 10_000
    if isinstance(cell, str):
        return _parse(cell) is not None or _SERIAL.fullmatch(cell) is not None
    return isinstance(cell, date)


def _from_number(number: float) -> date | None:
    if 19000101 <= number <= 99991231 and number.is_integer():
        return _valid(int(number) // 10000, int(number) // 100 % 100, int(number) % 100)
    # The fraction is a time of day; rounding can leave midnight a hair short.
    return date.fromordinal(EPOCH.get().toordinal() + int(number + 1e-8)) if 0 < number < 1e6 else None


def _from_text(cell: str, order: DayOrder, first_year: int) -> date | None:
    text = _parse(cell)
    if text is None:
        return _from_number(float(cell)) if _SERIAL.fullmatch(cell) else None
    year, month, day, either_order = text
    if year < 100:
        year = first_year + (year - first_year) % 100
    if either_order and day != month:
        if text.is_ambiguous and not order:
            first, second = _valid(year, month, day), _valid(year, day, month)
            raise BadValue(f"found {show(cell)}, which may be {first} or {second}: type it in that form")
        if month > 12 or (day <= 12 and order == "month first"):
            month, day = day, month
    return _valid(year, month, day)


def _valid(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


@lru_cache(maxsize=16384)
def _parse(cell: str) -> _WrittenDate | None:
    text = _TIME.sub("", _WEEKDAY.sub("", plain_text(cell)))
    if match := _EITHER_ORDER.fullmatch(text):
        return _WrittenDate(int(match[4]), int(match[3]), int(match[1]), either_order=True)
    for form in _FORMS:
        if match := form.fullmatch(text):
            month = int(match["month"]) if match["month"].isdecimal() else _MONTHS.get(match["month"])
            return None if month is None else _WrittenDate(int(match["year"]), month, int(match["day"]))
    return None


def _mend_half_converted(column: Column, result: DateColumn, ordered: bool) -> DateColumn:
    """Given 03/04 and 13/04 in the other order, Excel makes a wrong date of one and leaves the other text.

    The sign of it is that no text could have been converted, and that every date cell could have been.
    """
    converted = {at: day for at, day in enumerate(result.dates) if day and type(column[at]) is not str}
    if any(day.day > 12 for day in converted.values()):
        return result
    swapped = {
        at: date(day.year, day.day, day.month) for at, day in converted.items() if day.day != day.month
    }
    mended = [swapped.get(at, day) for at, day in enumerate(result.dates)]
    if ordered and _in_order(mended) and not _in_order(result.dates):
        return DateColumn(mended, result.problems, repaired=True)
    for at, other in swapped.items():
        result.dates[at] = None
        result.problems[at] = (
            f"found {converted[at]} among dates left as text, so Excel may have swapped the day and month "
            f"of {other}: enter the whole column as dates, or as text"
        )
    return result


def _in_order(dates: Sequence[date | None]) -> bool:
    steps = list(pairwise(filter(None, dates)))
    return all(a <= b for a, b in steps) or all(a >= b for a, b in steps)
