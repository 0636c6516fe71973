"""What a timeline has to answer, whether its points are dates or times in years."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import date
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import Roll, RollDay
from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.schedule import TOO_LONG, MonthEnd, Stub
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_PERIODS, MAX_YEARS
from ccbs_xl.market.timeline.compounding import PLAIN, Growth, Observation, Points

# A point as the user writes it.
When = float | date
# From a trade's start, end, tenor and typed schedule, any of which may be None, to its boundaries.
Scheduler = Callable[[When | None, When | None, Tenor | None, tuple[When, ...] | None], Points]


class Recurrence(NamedTuple):
    """How a leg's boundaries follow one another.

    `centres` are the currencies whose holidays count, if not just the pair's. A swap in one currency has a
    `spot` of its own: that currency, and the business days to its start.
    """

    frequency: Tenor
    roll: Roll | None = None
    stub: Stub | None = None
    month_end: MonthEnd = "business"
    roll_day: RollDay | None = None
    centres: tuple[str, ...] = ()
    spot: tuple[str, int] | None = None


class Paying(NamedTuple):
    """When a leg's periods pay. `rolled` promises that their boundaries are business days.

    While a leg is resolved, `lag` may be an array, with one for each trade or period.
    """

    lag: Any
    lag_exchanges: bool = False
    rolled: bool = True
    centres: tuple[str, ...] = ()


class Periods(NamedTuple):
    """Interest accrues from `start` to `end`. Notionals change hands on `opening` and `closing`."""

    start: Points
    end: Points
    payment: Points
    opening: Points
    closing: Points


class KnotTimes(NamedTuple):
    """Times with any that are past put at 0, the same as `Factors.keys`, and 1 for each that is not past."""

    times: Floats
    keys: NDArray[Any]
    ahead: Floats


class Clock(ABC):
    """The valuation, and all that has been fixed by then. Times, unlike points, are in years from it.

    `currencies` are the domestic and the foreign, by those words if the model names none. `spot` is the point
    for which FX spot is quoted, `start` that at which a swap dealt today starts, and `year` a year's length.
    """

    dated: ClassVar[bool]
    year: ClassVar[float]
    currencies: tuple[str, str]
    today: Any
    spot: Any
    start: Any

    def of(self, pair: tuple[str, str]) -> "Clock":
        """The clock of another pair, on the same day and with the same fixings."""
        return self

    def time(self, points: Points | list[Points]) -> Floats:
        times = np.array(points, dtype=float)
        times -= self.today
        times /= self.year
        return times

    def knot_times(self, points: list[Points]) -> "Floats | KnotTimes":
        """As `time`, in the form that claims take most quickly."""
        return self.time(points)

    @property
    def spot_time(self) -> float:
        return (self.spot - self.today) / self.year

    @abstractmethod
    def point(self, when: When) -> Any: ...

    @abstractmethod
    def when(self, point: float) -> When: ...

    @abstractmethod
    def scheduler(self, recurrence: Recurrence) -> Scheduler: ...

    @abstractmethod
    def every(self, step: Tenor, last: float) -> Points:
        """Today and each `step` after it, stopping short of `last`."""

    @abstractmethod
    def rolled(self, point: Any, roll: Roll, centres: tuple[str, ...]) -> Any:
        """The point, moved off a holiday."""

    @abstractmethod
    def apart(self, first: Points, second: Points, centres: tuple[str, ...]) -> NDArray[Any]:
        """The business days between points: 0 if they are the same, or one would roll to the other."""

    @abstractmethod
    def lay_out(self, start: Points, end: Points, paying: Paying) -> Periods: ...

    @abstractmethod
    def last_paid_end(self, paying: Paying, by: Any = None) -> Any:
        """The latest end of a period whose coupon is paid on or before `by`, by default the valuation."""

    @abstractmethod
    def fraction(self, currency: str, day_count: DayCount | None, start: Points, end: Points) -> Floats:
        """Year fractions, by default in the day count of the currency's index."""

    @abstractmethod
    def growth(
        self,
        currency: str,
        start: Points,
        end: Points,
        observation: Observation = PLAIN,
        *,
        so_far: bool = False,
    ) -> tuple[Growth, Floats]:
        """The overnight rate compounded over each period, and the years by which it is annualised.

        With `so_far`, both are for the part of each period before the valuation.
        """

    @abstractmethod
    def fx_reset(self, start: Points, lag: int | None, spot: float) -> tuple[Floats, Points]:
        """The exchange rate that sets a notional from `start`, as a known factor times Q at a point.

        Once it is fixed the point is in the past, and so drops out. Until then the factor is 1 and the point
        is the one for which that fixing is quoted. A missing fixing is NaN.
        """

    @abstractmethod
    def missing_rate(self, currency: str, start: float, observation: Observation = PLAIN) -> str:
        """Name the first fixing that a period from `start` needs and lacks."""

    @abstractmethod
    def missing_fx(self, start: float, lag: int | None) -> str: ...

    @abstractmethod
    def first_open(self) -> Any:
        """A futures contract must end after this point to have any fixing left."""

    def _check_term(self, start: float, end: float, slack: float) -> None:
        if end <= start:
            raise InputError(f"the end, {self.when(end)}, is not after the start, {self.when(start)}")
        if end - start > MAX_YEARS * self.year + slack:
            raise InputError(f"found a term of {(end - start) / self.year:.4g} years, but {TOO_LONG}")

    @staticmethod
    def _check_boundaries(points: Points) -> Points:
        if len(points) > MAX_PERIODS + 1:
            raise InputError(f"found {len(points) - 1:,} periods, but expected at most {MAX_PERIODS:,}")
        return points


def nearest(points: Points, targets: Points) -> Ints:
    """For each target, the place of the nearest of the increasing `points`."""
    return np.searchsorted((points[1:] + points[:-1]) / 2, targets)
