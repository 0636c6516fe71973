"""What an index's fixings have settled by the valuation. NaN marks what a missing fixing leaves open."""

from functools import cached_property, lru_cache

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import DAYS, ORIGIN, Calendar
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fixings import Series


def by_day(series: Series | None, today: int) -> Floats:
    """The values up to and including today, indexed by day. Markets share the table, so it is read-only."""
    days, values = (series.days, series.values) if series is not None else (np.zeros(0), np.zeros(0))
    return _by_day(days.astype(np.int64).tobytes(), values.astype(float).tobytes(), today)


@lru_cache(maxsize=48)
def _by_day(ordinals: bytes, values: bytes, today: int) -> Floats:
    table, days = np.full(DAYS, np.nan), np.frombuffer(ordinals, dtype=np.int64) - ORIGIN
    past = (days >= 0) & (days <= today)
    table[days[past]] = np.frombuffer(values)[past]
    table.flags.writeable = False
    return table


class IndexHistory:
    """An overnight index. `cut` is the first fixing day whose rate is still to come."""

    def __init__(self, currency: str, calendar: Calendar, series: Series | None, today: int) -> None:
        self.index, self.year = CURRENCIES[currency].index, CURRENCIES[currency].year
        self.calendar, self.today = calendar, today
        self._series = series
        fixed_today = series is not None and today + ORIGIN in series.days
        self.cut = calendar.advanced(1).item(today) if fixed_today else calendar.spot(today, 0)

    @cached_property
    def rates(self) -> Floats:
        return by_day(self._series, self.today)

    def growth(self, start: Ints, end: Ints) -> Floats:
        """Growth between fixing days, as far as it is known."""
        levels, gaps = self._totals
        # Nothing more is known after the tables' last day.
        growth = levels.take(end, mode="clip") / levels.take(start, mode="clip")
        if gaps.item(min(start.item(start.argmin()), self.cut)) == gaps.item(-1):
            return growth
        return np.where(gaps.take(start, mode="clip") == gaps.take(end, mode="clip"), growth, np.nan)

    def first_missing(self, start: int) -> int:
        """The earliest fixing day from `start` on that has no rate, given that there is one."""
        gaps = self._totals[1]
        return int(np.searchsorted(gaps, gaps[start] + 1)) - 1

    @cached_property
    def _totals(self) -> tuple[Floats, Ints]:
        """Growth, and the count of missing fixings, over the fixing days before each day up to `cut`."""
        days = self.calendar.days[: self.calendar.place[self.cut] + 1]
        rates = self.rates[days[:-1]]
        logs, gaps = np.zeros(self.cut + 1), np.zeros(self.cut + 1, dtype=np.int64)
        logs[days[:-1] + 1] = np.log1p(np.nan_to_num(rates) * np.diff(days) / self.year)
        gaps[days[:-1] + 1] = np.isnan(rates)
        return np.exp(np.cumsum(logs)), np.cumsum(gaps)
