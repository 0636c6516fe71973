"""The boundaries of a leg's periods, in days."""

from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import (
    LAST_DAY,
    MONTH_OF,
    MONTH_START,
    Calendar,
    Roll,
    RollDay,
    every_month,
    month_and_day,
    to_date,
)
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.limits import LAST_YEAR, MAX_YEARS

Stub = Literal["short_front", "long_front", "short_back", "long_back"]
# Which day recurs at each month's end: a month's last business day, only its very last day, or none.
MonthEnd = Literal["business", "calendar", "never"]

TOO_LONG = f"expected a term of at most {MAX_YEARS} years, ending by {LAST_YEAR}"
DAYS_A_MONTH = 30.4375
_LAST_MONTH = month_and_day(LAST_DAY)[0]


class Rolling(NamedTuple):
    """How a date recurs from month to month: on `day`, or else on its own day of the month."""

    calendar: Calendar
    roll: Roll = "modified_following"
    month_end: MonthEnd = "business"
    day: RollDay | None = None


def _month_ends(calendar: Calendar, roll: Roll) -> Ints:
    return calendar.monthly(31, "unadjusted" if roll == "unadjusted" else "preceding")


@lru_cache(maxsize=4096)
def _months(anchor: int, rolling: Rolling) -> tuple[int, Ints, Ints]:
    """The anchor's month, and its anniversary in every month, unrolled and rolled."""
    calendar, roll, month_end, roll_day = rolling
    month, day = month_and_day(anchor)
    if roll_day:
        rolled = calendar.monthly(roll_day, roll)
        # The anchor may itself have been rolled out of its month.
        month = next((other for other in (month - 1, month + 1) if rolled.item(other) == anchor), month)
        return month, every_month(roll_day), rolled
    if month_end != "never" and day > 20:
        last = _month_ends(calendar, roll)
        if anchor >= (last if month_end == "business" else every_month(31)).item(month):
            return month, last, last
    return month, every_month(day), calendar.monthly(day, roll)


class Anniversaries(NamedTuple):
    """Some days' rolled anniversaries. Each day has its place in the `table`, where a step is a month."""

    table: Ints
    places: Ints
    months_left: Ints

    def of(self, chosen: Ints) -> "Anniversaries":
        return Anniversaries(self.table, self.places[chosen], self.months_left[chosen])

    def after(self, months: Ints | int) -> Ints:
        """0 beyond the last year that we know."""
        return self.table.take(self.places + months, mode="clip") * (months < self.months_left)


def anniversaries(anchors: Ints, rolling: Rolling) -> Anniversaries:
    """As `_months`, for many days with no roll day."""
    table, month = _every_anniversary(rolling.calendar, rolling.roll), MONTH_OF[anchors]
    day = anchors - MONTH_START[month] + 1
    if rolling.month_end != "never":
        day[
            (day > 20)
            & (anchors >= (table[0] if rolling.month_end == "business" else every_month(31))[month])
        ] = 0
    return Anniversaries(table.ravel(), day * table.shape[1] + month, _LAST_MONTH - month)


@lru_cache(maxsize=16)
def _every_anniversary(calendar: Calendar, roll: Roll) -> Ints:
    """[day of the month, month]. Day 0 is the month's end."""
    last = _month_ends(calendar, roll)
    return np.array([last, *(calendar.monthly(day, roll) for day in range(1, 32))])


def whole_periods(start: int, months: int, step: int, rolling: Rolling) -> Ints | None:
    """The usual schedule, as a slice of the calendar's table; None if it needs `roll_dates`."""
    if step and months and not months % step and months <= 12 * MAX_YEARS:
        first, _, dates = _months(start, rolling)
        if first + months < _LAST_MONTH and dates.item(first) == start:
            return dates[first : first + months + 1 : step]
    return None


def after(start: int, tenor: Tenor, rolling: Rolling) -> int:
    """The day `tenor` after `start`, not yet rolled."""
    years = tenor.years
    if years > MAX_YEARS + 0.5 or start + years * 365.25 > LAST_DAY:
        raise InputError(f"found a tenor of {tenor}, but {TOO_LONG}")
    if tenor.months:
        month, unrolled, _ = _months(start, rolling)
        return unrolled.item(month + tenor.months)
    return start + tenor.days if tenor.days else rolling.calendar.spot(start, tenor.business_days)


def roll_dates(start: int, end: int, frequency: Tenor, rolling: Rolling, stub: Stub | None = None) -> Ints:
    """Rolled boundaries from `start` to `end`. A term of whole periods rolls on the start's day."""
    calendar, step = rolling.calendar, frequency.months
    rolled = calendar.rolled(rolling.roll)
    if step:
        first, unrolled, dates = _months(start, rolling)
        last = first + step * round((end - start) / (DAYS_A_MONTH * step))
        # A term sheet often shows the end already rolled; that is no stub, unless one is asked for.
        whole = first < last <= _LAST_MONTH and (
            unrolled.item(last) == end or (stub is None and dates.item(last) == rolled.item(end))
        )
        if whole and dates.item(first) == rolled.item(start):
            return dates[first : last + 1 : step]
    stub = stub or "short_front"
    anchor = end if stub.endswith("front") else start
    if step:
        month, grid, _ = _months(anchor, rolling)
        grid = grid[month % step :: step]
    elif frequency.days:
        grid = np.arange(start + (anchor - start) % frequency.days, end + 1, frequency.days)
    elif frequency.business_days:
        grid = calendar.days[calendar.place[anchor] % frequency.business_days :: frequency.business_days]
    else:
        grid = np.array([start, end])
    grid = rolled[grid[max(grid.searchsorted(start) - 1, 0) : grid.searchsorted(end) + 1]]
    start, end = rolled.item(start), rolled.item(end)
    inner = grid[(grid > start) & (grid < end)]
    # On a roll day of its own, the other end can be odd too, and stays short.
    ends = (start, end) if rolling.day is None else (start if stub.endswith("front") else end,)
    is_odd = any(day not in grid for day in ends)
    return np.unique(joined(start, inner, end, stub if is_odd else None))


def joined(start: float, inner: np.ndarray, end: float, stub: Stub | None) -> np.ndarray:
    """A long stub takes in the period beside it."""
    inner = inner[1:] if stub == "long_front" else inner[:-1] if stub == "long_back" else inner
    return np.concatenate(([start], inner, [end]))


def icma_years(
    days: Ints, boundaries: Ints, step: int, rolling: Rolling, stub: Stub | None, as_typed: bool
) -> Floats:
    """ACT/ACT ICMA's count of years at each of `days`, from an origin of no importance.

    A regular period counts for exactly `step` months. An odd first or last one is measured against the
    regular periods that would have stood in its place. Boundaries that are taken `as_typed` may have been
    rolled or not.
    """
    dates = boundaries.tolist()
    rolls: tuple[Roll, ...] = (
        ("unadjusted", "modified_following", "following") if as_typed else (rolling.roll,)
    )
    ways = [
        rolling._replace(roll=roll, month_end=end) for roll in rolls for end in (rolling.month_end, "never")
    ]
    rolling = ways[0]
    regular = [any(_is_regular(*period, step, way) for way in ways) for period in pairwise(dates)]
    if not all(regular[1:-1]):
        start, end = dates[regular.index(False, 1) :][:2]
        raise InputError(
            f"ACT/ACT ICMA needs regular periods, but the one from {to_date(start)} to {to_date(end)} "
            f"is not {Tenor(step)}: correct the schedule or the frequency"
        )
    if len(regular) == 1:
        is_back = bool(stub and stub.endswith("back"))
        regular = [regular[0] or is_back, regular[0] or not is_back]
    grid = dates[(not regular[0]) : len(dates) - (not regular[-1])]
    if any(_months(day, rolling)[1] is not _months(grid[0], rolling)[1] for day in grid):
        # Only a date or two happen to fall on a month's end.
        rolling = rolling._replace(month_end="never")
    (first, _, before), (last, _, beyond) = _months(grid[0], rolling), _months(grid[-1], rolling)
    while grid[0] > dates[0]:
        first -= step
        grid.insert(0, before.item(max(first, 0)))
    while grid[-1] < dates[-1]:
        last += step
        grid.append(beyond.item(min(last, len(beyond) - 1)))
    return np.interp(days, grid, np.arange(len(grid))) * step / 12


def _is_regular(start: int, end: int, step: int, rolling: Rolling) -> bool:
    """Counted from whichever of the two was moved less by a holiday or by a short month."""

    def leads_to(day: int, months: int, other: int) -> bool:
        month, _, dates = _months(day, rolling)
        return 0 <= month + months < len(dates) and dates.item(month + months) == other

    return (all if rolling.day else any)([leads_to(start, step, end), leads_to(end, -step, start)])
