"""A timeline in years, as in the paper: no calendars or lags, and continuous compounding."""

import math
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.business_days import Roll
from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.schedule import joined
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_YEARS_AWAY
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.fixings import StepFixings
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline.clock import Clock, Paying, Periods, Recurrence, Scheduler, When
from ccbs_xl.market.timeline.compounding import PLAIN, Growth, Observation

# Points are rounded to this many places, so that 3 × 0.1 is on a valuation of 0.3 and not after it.
_PLACES = 12
_SLACK = 1e-9


class YearClock(Clock):
    """Each row of the fixings holds until the next, or until the valuation."""

    dated = False
    year = 1.0

    def __init__(self, model: Model, fixings: StepFixings | None) -> None:
        self.currencies = (model.domestic or "domestic", model.foreign or "foreign")
        self.today = self.spot = self.start = self.point(model.valuation)
        rows = np.array(fixings if fixings is not None else np.empty((4, 0)))
        rows[0] = rows[0].round(_PLACES)
        rows = rows[:, rows[0] <= self.today]
        # A first row of unknowns stands for all time before the user's first.
        self._fixed_at = np.concatenate(([-1e6], rows[0]))
        self._fixed = np.concatenate((np.full((3, 1), np.nan), rows[1:]), axis=1)

    def point(self, when: When) -> float:
        if isinstance(when, date):
            raise InputError(f"found {when}, but expected a time in years, as the valuation is")
        return round(float(when), _PLACES)

    def when(self, point: float) -> float:
        return float(point)

    def scheduler(self, recurrence: Recurrence) -> Scheduler:
        def boundaries(start: Any, end: Any, tenor: Tenor | None, typed: tuple[When, ...] | None) -> Floats:
            if typed is not None:
                points = np.array([*map(self.point, typed)])
                self._check_near(points[0], points[-1])
                return points
            first = self.spot if start is None else self.point(start)
            last = self.point(end if tenor is None else first + tenor.years)
            if end is not None and abs(self.point(end) - last) > _SLACK:
                raise InputError(
                    f"end is {end}, but start and tenor {tenor} give {last:g}: expected only one"
                )
            self._check_near(first, last)
            return self._check_boundaries(_generated(first, last, recurrence))

        return boundaries

    def _check_near(self, start: float, end: float) -> None:
        self._check_term(start, end, _SLACK)
        if end - self.today > MAX_YEARS_AWAY:
            raise InputError(
                f"the end, {end:g}, is more than {MAX_YEARS_AWAY} years away: times are in years"
            )

    def every(self, step: Tenor, last: float) -> Floats:
        points = self.today + np.arange(math.ceil((last - self.today) / step.years)) * step.years
        points = points.round(_PLACES)
        return points[points < last]

    def rolled(self, point: float, roll: Roll, centres: tuple[str, ...]) -> float:
        return point

    def apart(self, first: Floats, second: Floats, centres: tuple[str, ...]) -> Floats:
        return np.where(np.abs(first - second) < _SLACK, 0.0, np.inf)

    def lay_out(self, start: Floats, end: Floats, paying: Paying) -> Periods:
        return Periods(start, end, end, start, end)

    def last_paid_end(self, paying: Paying, by: float | None = None) -> float:
        return self.today if by is None else by

    def fraction(self, currency: str, day_count: DayCount | None, start: Floats, end: Floats) -> Floats:
        return end - start

    def growth(
        self,
        currency: str,
        start: Floats,
        end: Floats,
        observation: Observation = PLAIN,
        *,
        so_far: bool = False,
    ) -> tuple[Growth, Floats]:
        known = (
            self._grown(self.currencies.index(currency), start, end)
            if start.item(start.argmin()) < self.today
            else 1.0
        )
        length = (np.clip(self.today, start, end) if so_far else end) - start
        return Growth(start, end, known), np.where(length > 0, length, 1.0)

    def _grown(self, leg: int, start: Floats, end: Floats) -> Floats:
        """exp of the leg's rate integrated over the part of each period that has passed."""
        edges = np.append(self._fixed_at, self.today)
        rates, lengths = self._fixed[leg], np.diff(edges)

        def integral(rate: Floats) -> Floats:
            total = np.concatenate(([0.0], np.cumsum(rate * lengths)))
            return np.interp(end, edges, total) - np.interp(start, edges, total)

        return np.where(integral(np.isnan(rates) * 1.0) > 0, np.nan, np.exp(integral(np.nan_to_num(rates))))

    def fx_reset(self, start: Floats, lag: int | None, spot: float) -> tuple[Floats, Floats]:
        row = np.searchsorted(self._fixed_at, start, side="right") - 1
        rate, pending = self._fixed[2, row], start > self.today
        # At the valuation itself it is spot, unless a row says otherwise.
        stated = (self._fixed_at[row] == start) & ~np.isnan(rate)
        rate[(start == self.today) & ~stated] = spot
        rate[pending] = 1.0
        return rate, np.where(pending, start, self.today - 1)

    def missing_rate(self, currency: str, start: float, observation: Observation = PLAIN) -> str:
        return f"no {LEGS[self.currencies.index(currency)]} fixing for the running period from time {start:g}"

    def missing_fx(self, start: float, lag: int | None) -> str:
        return f"no fx fixing at time {start:g}"

    def first_open(self) -> float:
        return self.today


@lru_cache(maxsize=1024)
def _generated(start: float, end: float, recurrence: Recurrence) -> Floats:
    step = recurrence.frequency.years or end - start
    steps = np.arange(1, math.ceil((end - start) / step - _SLACK)) * step
    stub = recurrence.stub or "short_front"
    inner = (end - steps)[::-1] if stub.endswith("front") else start + steps
    whole = abs((len(steps) + 1) * step - (end - start)) < _SLACK
    return joined(start, inner, end, None if whole else stub).round(_PLACES)
