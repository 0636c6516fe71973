"""Business-day arithmetic by table look-up, on whole arrays of days at once.

A *day* is a whole number counted from a little before the first year we know, so that it indexes a table.
"""

from datetime import date
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from ccbs_xl.arrays import Ints
from ccbs_xl.dates.calendars import Purpose, closed_days
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR

Roll = Literal["modified_following", "following", "preceding", "modified_preceding", "unadjusted"]
# A day of the month, or IMM for its third Wednesday.
RollDay = int | Literal["IMM"]

# The margin of two years on each side keeps every lag inside the tables.
_BASE_YEAR = FIRST_YEAR - 2
ORIGIN = date(_BASE_YEAR, 1, 1).toordinal()
MONTH_START: Ints = (
    np.arange(f"{_BASE_YEAR}-01", f"{LAST_YEAR + 3}-02", dtype="datetime64[M]").astype("datetime64[D]")
    - np.datetime64(f"{_BASE_YEAR}-01-01")
).astype(np.int64)
MONTH_OF: Ints = np.repeat(np.arange(len(MONTH_START) - 1), np.diff(MONTH_START))
DAYS = len(MONTH_OF)
LAST_DAY = date(LAST_YEAR, 12, 31).toordinal() - ORIGIN


def to_day(when: date) -> int:
    return when.toordinal() - ORIGIN


def to_date(day: float) -> date:
    return date.fromordinal(int(day) + ORIGIN)


def month_and_day(day: int) -> tuple[int, int]:
    """The month's number in our tables, and the day of that month."""
    month = MONTH_OF.item(day)
    return month, day - MONTH_START.item(month) + 1


@cache
def every_month(day_of_month: RollDay) -> Ints:
    """That day in each month, or the month's last if it is shorter."""
    if isinstance(day_of_month, str):
        weekday = (MONTH_START[:-1] + ORIGIN - 1) % 7
        return MONTH_START[:-1] + (2 - weekday) % 7 + 14
    return np.minimum(MONTH_START[:-1] + day_of_month, MONTH_START[1:]) - 1


class Calendar:
    """`days` lists the business days, and `place[day]` counts those before `day`."""

    def __init__(self, closed: Ints) -> None:
        self.is_open = (np.arange(DAYS) + ORIGIN - 1) % 7 < 5
        self.is_open[closed] = False
        # The tables' two ends are open, so that every day has a business day on each side.
        self.is_open[[0, -1]] = True
        self.days: Ints = np.flatnonzero(self.is_open)
        self.place: Ints = np.cumsum(self.is_open) - self.is_open
        self._rolled: dict[Roll, Ints] = {}
        self._monthly: dict[tuple[RollDay, Roll], Ints] = {}
        self._advanced: dict[int, Ints] = {}

    def rolled(self, roll: Roll) -> Ints:
        """Where each day rolls to."""
        if roll not in self._rolled:
            following, preceding = self.days[self.place], self.days[self.place + self.is_open - 1]
            first, second = (following, preceding) if roll.endswith("following") else (preceding, following)
            if roll == "unadjusted":
                first = np.arange(DAYS)
            elif roll.startswith("modified"):
                first = np.where(MONTH_OF[first] == MONTH_OF, first, second)
            self._rolled[roll] = first
        return self._rolled[roll]

    def monthly(self, day_of_month: RollDay, roll: Roll) -> Ints:
        """That day in each month, rolled."""
        key = (day_of_month, roll)
        if key not in self._monthly:
            self._monthly[key] = self.rolled(roll)[every_month(day_of_month)]
        return self._monthly[key]

    def advanced(self, count: int) -> Ints:
        """The day `count` business days after each day, or before it if negative; 0 rolls forward."""
        if count not in self._advanced:
            place = self.place + count - (~self.is_open if count > 0 else 0)
            self._advanced[count] = self.days.take(place, mode="clip")
        return self._advanced[count]

    def before(self, lag: int) -> Ints:
        """The day `lag` business days before each day; 0 rolls back."""
        return self.advanced(-lag) if lag else self.rolled("preceding")

    def moved(self, days: Ints, count: int | Ints) -> Ints:
        """As `advanced`, for some days, which may each have a count of their own."""
        if isinstance(count, int):
            return self.advanced(count)[days]
        return self.days.take(self.place[days] + count - (~self.is_open[days] & (count > 0)), mode="clip")

    def spot(self, day: int, lag: int) -> int:
        """The start of a deal struck on `day`, or on the next business day if that is closed."""
        return self.days.item(self.place.item(day) + lag)

    def dealt(self, start: int, lag: int) -> int:
        """The last business day on which a deal could be struck to start by `start`."""
        return self.days.item(self.place.item(start) + self.is_open.item(start) - 1 - lag)


@lru_cache(maxsize=32)
def calendar(currencies: tuple[str, ...], purpose: Purpose, extra: tuple[date, ...] = ()) -> Calendar:
    """Open when all the currencies are, and not on the `extra` holidays."""
    closed = [closed_days(currency, purpose, FIRST_YEAR, LAST_YEAR) - ORIGIN for currency in currencies]
    return Calendar(np.concatenate([*closed, np.array([to_day(day) for day in extra], dtype=np.int64)]))
