"""Market quotes as positions that are worth nothing when the curves fit them: what all kinds share."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import Calendar, Roll, to_day
from ccbs_xl.dates.schedule import Rolling, after
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Claims, Exponents, Position, Sensitivity
from ccbs_xl.market.contracts import Contract, parse_contract
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import NOTHING, Loads
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market.timeline.dated import DatedClock, require_dates


class QuoteDays(NamedTuple):
    """By quote. `starts` is 0 unless it starts forward, and `payments` is the last day that it depends on."""

    starts: Ints
    ends: Ints
    payments: Ints

    @classmethod
    def of(cls, starts: Ints, ends: Ints, spot: int, payments: Ints | None = None) -> "QuoteDays":
        return cls(starts * (starts > spot), ends, ends if payments is None else payments)


class Instruments(NamedTuple):
    """Quotes of one kind. Each fixes a point on the one named curve, or on either of two.

    `misfits` add up to zero when they are matched; `slope` is the derivative to the quote.
    `spot_free` quotes say nothing about the spot.
    """

    quotes: Sequence[Quote]
    curves: tuple[str, ...]
    days: QuoteDays
    misfits: Sequence[Position]
    slope: Position
    spot_free: bool = True

    def sensitivity(self, market: FittedMarket) -> Sensitivity:
        return reduce(Sensitivity.plus, (misfit.sensitivity(market) for misfit in self.misfits))


def clock_of(market: FittedMarket) -> DatedClock:
    return require_dates(market.clock, "quotes")


def grouped(quotes: Sequence[Quote], kind: Callable[[Quote], Hashable]) -> list[list[Quote]]:
    groups: dict[Hashable, list[Quote]] = {}
    for quote in quotes:
        groups.setdefault(kind(quote), []).append(quote)
    return list(groups.values())


def contract_of(market: FittedMarket, quote: Quote) -> Contract:
    return parse_contract(str(quote.tenor), clock_of(market).when(market.clock.today))


def day_after(quote: Quote, when: object, start: int, calendar: Calendar, *, month_end: bool = True) -> int:
    """The day of a date, or of a tenor from `start`, not yet rolled."""
    if isinstance(when, date):
        return to_day(when)
    assert isinstance(when, Tenor)
    try:
        return after(start, when, Rolling(calendar, month_end="business" if month_end else "never"))
    except InputError as error:
        raise InputError(f"quotes: {quote}: {error}") from None


def roll_of(when: object) -> Roll:
    """Days and weeks roll forward even into the next month."""
    return "following" if isinstance(when, Tenor) and not when.months else "modified_following"


def first_day(quote: Quote, spot: int, calendar: Calendar) -> int:
    if quote.start is None:
        return spot
    return calendar.rolled(roll_of(quote.start)).item(day_after(quote, quote.start, spot, calendar))


def require_later(quotes: Sequence[Quote], ends: Ints, starts: Ints | int, what: str) -> None:
    for place in np.flatnonzero(ends <= starts)[:1]:
        raise InputError(
            f"quotes: {quotes[place]} ends on or before {what}, so it says nothing about the curve"
        )


def values_of(quotes: Sequence[Quote]) -> Floats:
    return np.array([quote.quote for quote in quotes])


def cash(like: Position, amounts: Floats) -> Position:
    return like._replace(weights=0 * like.weights, cash=amounts)


@lru_cache(maxsize=256)
def _each_alone(loads: tuple, knots: int) -> Exponents:
    on_curves = Loads(loads).on_curves()
    return Exponents(
        [[on_curves if knot == own else NOTHING for knot in range(knots)] for own in range(knots)]
    )


def read_off(market: FittedMarket, loads: Loads, days: Ints, weights: Floats, amounts: Floats) -> Position:
    """One claim for each row of `days`, read straight from the curves, and `amounts` of cash."""
    claims = Claims(_each_alone(tuple(loads.items()), len(days)), market.clock.time(days), market.factors)
    return Position(claims, weights, np.arange(len(amounts)), amounts)
