"""A timeline of days, with a currency pair's calendars and its past fixings."""

# So that a scheduler's annotations are not worked out each time that one is made.
from __future__ import annotations

from datetime import date
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import DAYS, ORIGIN, Calendar, Roll, calendar, to_date, to_day
from ccbs_xl.dates.calendars import Purpose
from ccbs_xl.dates.day_counts import DayCount, year_fraction
from ccbs_xl.dates.schedule import Rolling, after, roll_dates, whole_periods
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.market.conventions import CURRENCIES, FX_RESET_LAG, SPOT_LAG, fx_spot_lag, market_pair
from ccbs_xl.market.fixings import DatedFixings, Series
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline.clock import Clock, KnotTimes, Paying, Periods, Recurrence, Scheduler, When
from ccbs_xl.market.timeline.compounding import PLAIN, Growth, Observation, compound, missing_fixing
from ccbs_xl.market.timeline.history import IndexHistory, by_day
from ccbs_xl.model.factors import DAYS_A_YEAR

# A hundred calendar years have leap days, and their end may roll.
_SLACK = 35


@lru_cache(maxsize=4)
def _every_day(today: int) -> KnotTimes:
    days = np.arange(DAYS) - today
    return KnotTimes(np.maximum(days, 0) / DAYS_A_YEAR, np.maximum(days, 0), (days >= 0).astype(float))


class DatedClock(Clock):
    """For the model's own currencies, or for another `pair`."""

    dated = True
    year = DAYS_A_YEAR

    def __init__(self, model: Model, fixings: DatedFixings, pair: tuple[str, str] | None = None) -> None:
        self._model, self.fixings = model, fixings
        self.currencies = pair or (model.domestic or "", model.foreign or "")
        self.spot_lag = SPOT_LAG if model.spot_lag is None else model.spot_lag
        self.today = self.point(model.valuation)
        self._indices: dict[str, IndexHistory] = {}
        self._joints: dict[tuple[str, ...], Calendar] = {}
        self._past: dict[str, Floats] = {}
        self._others: dict[tuple[str, str], DatedClock] = {}

    def of(self, pair: tuple[str, str]) -> DatedClock:
        if pair == self.currencies:
            return self
        if pair not in self._others:
            self._others[pair] = DatedClock(self._model, self.fixings, pair)
        return self._others[pair]

    def point(self, when: When) -> int:
        if not isinstance(when, date):
            raise InputError(f"found {when}, but expected a date, as the valuation is one")
        return to_day(when)

    def when(self, point: float) -> date:
        return to_date(point)

    def knot_times(self, points: list[Ints]) -> KnotTimes:
        days, (times, keys, ahead) = np.array(points), _every_day(self.today)
        return KnotTimes(times.take(days), keys.take(days), ahead.take(days))

    def calendar(self, currency: str, purpose: Purpose) -> Calendar:
        return calendar((currency,), purpose, self._extra(currency))

    def joint(self, centres: tuple[str, ...] = ()) -> Calendar:
        """The days on which all of `centres` pay, by default the two currencies."""
        if centres not in self._joints:
            currencies = tuple(sorted(set(centres or self.currencies)))
            self._joints[centres] = calendar(currencies, "payment", sum(map(self._extra, currencies), ()))
        return self._joints[centres]

    def _extra(self, currency: str) -> tuple[date, ...]:
        model = self._model
        own = {model.domestic: model.domestic_holidays, model.foreign: model.foreign_holidays}
        return model.holidays + own[currency] if currency in own else ()

    @cached_property
    def start(self) -> int:
        return self.joint().spot(self.today, self.spot_lag)

    @cached_property
    def fx_spot_lag(self) -> int:
        model = self._model
        is_models = set(self.currencies) == {model.domestic, model.foreign}
        stated = (model.fx_spot_lag if is_models else None, model.spot_lag)
        return next((lag for lag in stated if lag is not None), fx_spot_lag(self.currencies))

    @cached_property
    def spot(self) -> int:
        return self.fx_spot(self.today)

    def fx_spot(self, day: int) -> int:
        """A US holiday is not skipped on the way, but spot cannot fall on one, even in a cross."""
        counted = self._counted_to_spot.advanced(self.fx_spot_lag)
        return self.fx_days.rolled("following").item(counted.item(day))

    def fx_expiry(self, delivery: int) -> int:
        """The last day whose spot date is no later than `delivery`."""
        return self._counted_to_spot.dealt(self.fx_days.rolled("preceding").item(delivery), self.fx_spot_lag)

    @property
    def _counted_to_spot(self) -> Calendar:
        return self.joint(tuple(code for code in self.currencies if code != "USD"))

    @property
    def fx_days(self) -> Calendar:
        """The days on which FX settles."""
        return self.joint((*self.currencies, "USD"))

    def spot_in(self, currency: str, lag: int) -> int:
        """The start of a deal in one currency."""
        return self.joint((currency,)).advanced(lag).item(self.today)

    def past(self, series: str) -> Floats:
        """The fixings of an index or a pair, by day."""
        if series not in self._past:
            self._past[series] = by_day(self.fixings.get(series), self.today)
        return self._past[series]

    def index(self, currency: str) -> IndexHistory:
        if currency not in self._indices:
            series = self.fixings.get(CURRENCIES[currency].index)
            self._indices[currency] = IndexHistory(
                currency, self.calendar(currency, "fixing"), series, self.today
            )
        return self._indices[currency]

    @cached_property
    def fx(self) -> Floats:
        """The exchange rate fixed on each day, in domestic units per foreign unit. A cross may go by USD."""
        domestic, foreign = self.currencies
        rates = self._fixed_rates(domestic, foreign)
        if "USD" not in self.currencies:
            crossed = self._fixed_rates(domestic, "USD") * self._fixed_rates("USD", foreign)
            rates = np.where(np.isnan(rates), crossed, rates)
        (days,) = np.isfinite(rates).nonzero()
        return by_day(Series(days + ORIGIN, rates[days]), self.today)

    def _fixed_rates(self, units: str, per: str) -> Floats:
        """By day, up to today."""
        rates, inverses = (self.past(name)[: self.today + 1] for name in (per + units, units + per))
        return np.where(np.isnan(rates), 1 / inverses, rates)

    def rolling(self, recurrence: Recurrence) -> Rolling:
        _, roll, _, month_end, roll_day, centres, _ = recurrence
        return Rolling(self.joint(centres), roll or "modified_following", month_end, roll_day)

    def scheduler(self, recurrence: Recurrence) -> Scheduler:
        rolling, step = self.rolling(recurrence), recurrence.frequency.months
        spot = self.start if recurrence.spot is None else self.spot_in(*recurrence.spot)

        def boundaries(start: Any, end: Any, tenor: Tenor | None, typed: tuple[When, ...] | None) -> Ints:
            if typed is not None:
                return self._as_typed(typed, rolling if recurrence.roll else None)
            first = spot if start is None else to_day(start)
            usual = None if end or not tenor else whole_periods(first, tenor.months, step, rolling)
            return (
                self._check_boundaries(self._generated(first, end, tenor, recurrence))
                if usual is None
                else usual
            )

        return boundaries

    def _as_typed(self, typed: tuple[When, ...], rolling: Rolling | None) -> Ints:
        days = np.array([*map(self.point, typed)])
        if rolling:
            days = rolling.calendar.rolled(rolling.roll)[days]
        if (np.diff(days) <= 0).any():
            raise InputError("schedule: expected two or more boundaries, each after the one before")
        self._check_term(days[0], days[-1], _SLACK)
        return days

    def _generated(self, start: int, stated: Any, tenor: Tenor | None, recurrence: Recurrence) -> Ints:
        rolling = self.rolling(recurrence)
        if tenor is None:
            end = self.point(stated)
            self._check_term(start, end, _SLACK)
        else:
            end, rolled = after(start, tenor, rolling), rolling.calendar.rolled(rolling.roll)
            if stated is not None and rolled[self.point(stated)] != rolled[end]:
                raise InputError(
                    f"end is {stated}, but start and tenor {tenor} give {to_date(rolled[end])}: "
                    "expected only one"
                )
        days = roll_dates(start, end, recurrence.frequency, rolling, recurrence.stub)
        if len(days) < 2:
            raise InputError(
                f"the start, {to_date(start)}, and the end, {to_date(end)}, roll to the same day"
            )
        return days

    def every(self, step: Tenor, last: float) -> Ints:
        days = roll_dates(
            self.today, int(last), step, Rolling(self.joint(), "following", "never"), "short_back"
        )
        return np.union1d(self.today, days[days < last])

    def rolled(self, point: int, roll: Roll, centres: tuple[str, ...]) -> int:
        return self.joint(centres).rolled(roll).item(point)

    def apart(self, first: Ints, second: Ints, centres: tuple[str, ...]) -> Ints:
        joint, earlier, later = self.joint(centres), np.minimum(first, second), np.maximum(first, second)
        return np.maximum(joint.place[later] + joint.is_open[later] - joint.place[earlier] - 1, 0)

    def lay_out(self, start: Ints, end: Ints, paying: Paying) -> Periods:
        joint = self.joint(paying.centres)
        payment = joint.moved(end, paying.lag)
        if paying.rolled and not paying.lag_exchanges:
            return Periods(start, end, payment, start, end)
        lag = paying.lag if paying.lag_exchanges else 0
        return Periods(start, end, payment, joint.moved(start, lag), joint.moved(end, lag))

    def last_paid_end(self, paying: Paying, by: int | None = None) -> Any:
        joint, by = self.joint(paying.centres), self.today if by is None else by
        # From a closed day, a lag counts from the business day before; with no lag, it rolls forward.
        last_paid = joint.place.item(by) + joint.is_open.item(by) - 1
        late = paying.lag > 0
        place = last_paid - paying.lag + late
        return (joint.days.item(place) if isinstance(place, int) else joint.days[place]) - late

    def fraction(self, currency: str, day_count: DayCount | None, start: Ints, end: Ints) -> Floats:
        return year_fraction(day_count or CURRENCIES[currency].day_count, start, end)

    def growth(
        self, currency: str, start: Ints, end: Ints, observation: Observation = PLAIN, *, so_far: bool = False
    ) -> tuple[Growth, Floats]:
        index = self.index(currency)
        growth = compound(index, start, end, observation, self.today if so_far else None)
        if observation.shift:
            start, end = growth.start, growth.end
        elif so_far:
            end = np.clip(self.today, start, end)
        else:
            return growth, (end - start) / index.year
        return growth, np.maximum(end - start, 1) / index.year

    def _fx_fixing_day(self, start: Ints, lag: int | None) -> Ints:
        return self.joint().before(FX_RESET_LAG if lag is None else lag)[start]

    def fx_reset(self, start: Ints, lag: int | None, spot: float) -> tuple[Floats, Ints]:
        day = self._fx_fixing_day(start, lag)
        rate, quoted_for = self.fx[day], np.minimum(self.joint().advanced(self.spot_lag)[day], start)
        # Today's fixing is used if it is there, and spot stands in for it if not.
        unfixed = (day >= self.today) & (rate != rate)
        pending = unfixed & (quoted_for > self.today)
        rate[unfixed] = spot
        rate[pending] = 1.0
        quoted_for[~pending] = self.today - 1
        return rate, quoted_for

    def missing_rate(self, currency: str, start: float, observation: Observation = PLAIN) -> str:
        return missing_fixing(self.index(currency), int(start), observation)

    def missing_fx(self, start: float, lag: int | None) -> str:
        day = self._fx_fixing_day(np.array(int(start)), lag)
        return f"no {market_pair(*self.currencies)} fixing for {to_date(day.item())}"

    def first_open(self) -> int:
        return max(self.index(currency).cut for currency in self.currencies)


def require_dates(clock: Clock, what: str = "listed contracts") -> DatedClock:
    """The clock, for what exists only on a real calendar."""
    if not isinstance(clock, DatedClock):
        raise InputError(f"{what} need dates, but the model's valuation is a time in years")
    return clock
