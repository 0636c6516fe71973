"""Quotes in one currency as positions. Swaps are valued under collateral in that currency."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.calibration.instruments import (
    Instruments,
    QuoteDays,
    cash,
    clock_of,
    contract_of,
    day_after,
    first_day,
    grouped,
    read_off,
    require_later,
    roll_of,
    values_of,
)
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.dates.day_counts import DayCount, compounded_yearly, year_fraction
from ccbs_xl.dates.schedule import Rolling, roll_dates
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Claims, Exponents, Position, corrections
from ccbs_xl.flows.futures import lacks_fixings, listed_futures, require_fixings
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import FAMILIES, TERM_INDICES, SwapConvention, swap_convention
from ccbs_xl.market.processes import NOTHING, Loads, Pair, growth, measure, spread_of
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market.timeline.term_rates import TermRate

# Quotes change many times a day, and their dates once.
_roll_dates = lru_cache(maxsize=2048)(roll_dates)


def curve_name(index: str) -> str:
    """An overnight curve goes by its currency."""
    return INDEX_CURRENCY.get(index, index)


def rate_instruments(market: FittedMarket, quotes: Sequence[Quote]) -> list[Instruments]:
    """One currency's quotes, for its overnight curve and those of its term rates."""

    def kind(quote: Quote) -> tuple[object, ...]:
        product = quote.instrument == "future" and contract_of(market, quote).product
        return quote.instrument, quote.indices, quote.day_count, product

    builders = {
        "ois": _swaps,
        "irs": _swaps,
        "swaption": _swaps,
        "tenor_basis": _tenor_swaps,
        "deposit": _deposits,
        "future": _futures,
        "discount": _discounts,
        "zero": _discounts,
    }
    return [builders[group[0].instrument](market, group) for group in grouped(quotes, kind)]


class _Legs(NamedTuple):
    """One leg of each of some swaps, which is its `owner`."""

    start: Ints
    end: Ints
    owner: Ints

    def annuity(self, day_count: DayCount) -> Floats:
        """The weights, on the claims of `_coupons`, of paying a rate of 1."""
        return np.array([0 * self.start, -year_fraction(day_count, self.start, self.end)])


class _Swaps:
    """The dates of some swaps in one currency, which start `spot_lag` days on unless they say otherwise."""

    def __init__(self, market: FittedMarket, quotes: Sequence[Quote], spot_lag: int) -> None:
        self.market, self.quotes, self.code = market, quotes, quotes[0].currency
        clock = clock_of(market)
        self.calendar, self.spot = clock.calendar(self.code, "payment"), clock.spot_in(self.code, spot_lag)
        self.starts = [first_day(quote, self.spot, self.calendar) for quote in quotes]
        self.ends = [
            day_after(quote, quote.tenor, start, self.calendar)
            for quote, start in zip(quotes, self.starts, strict=True)
        ]
        rolled = [
            self.calendar.rolled(roll_of(q.tenor)).item(end) for q, end in zip(quotes, self.ends, strict=True)
        ]
        self.maturities = np.array(rolled)
        require_later(quotes, self.maturities, np.array(self.starts), "its start")

    def conventions(self, index: str) -> list[SwapConvention]:
        return [
            swap_convention(index, (end - start) / 365.25)
            for start, end in zip(self.starts, self.ends, strict=True)
        ]

    def periods(self, frequencies: Sequence[Tenor]) -> _Legs:
        schedules = [
            _roll_dates(start, end, frequency, Rolling(self.calendar, roll_of(quote.tenor)))
            for quote, start, end, frequency in zip(
                self.quotes, self.starts, self.ends, frequencies, strict=True
            )
        ]
        return _Legs(
            np.concatenate([points[:-1] for points in schedules]),
            np.concatenate([points[1:] for points in schedules]),
            np.arange(len(schedules)).repeat([len(points) - 1 for points in schedules]),
        )

    def coupons(self, index: str | None, periods: _Legs, lag: int) -> Position:
        """Receiving the `index`; with none, no weights on the same claims."""
        market, clock, code, (start, end, owner) = self.market, clock_of(self.market), self.code, periods
        exponents, payment = _swap_exponents(market.pair, code, index), self.calendar.advanced(lag)[end]
        weights, nothing = np.zeros((2, len(start))), np.zeros(len(self.quotes))
        if index is None:
            claims = Claims(exponents, clock.time(payment)[None], market.factors)
            return Position(claims, weights, owner, nothing)
        rate = TermRate(TERM_INDICES[index], clock, market.blends) if index in TERM_INDICES else None
        grown, _ = rate.growth(start, end, self.calendar) if rate else clock.growth(code, start, end)
        if rate and (unfixed := np.isnan(grown.known) & (start >= self.spot)).any():
            # Seen from a closed day, spot's rate was fixed before today. Lacking that, it is the curve's.
            grown = grown._replace(
                end=np.where(unfixed, end, grown.end), known=np.where(unfixed, 1.0, grown.known)
            )
        times = clock.time(np.array([grown.start, grown.end, payment]))
        weights[0], weights[1] = grown.known, -1.0
        position = Position(
            Claims(exponents, times, market.factors, corrections(0, code, grown)), weights, owner, nothing
        )
        for place in np.flatnonzero(lacks_fixings(position))[:1]:
            begins = start[np.isnan(weights[0])][0]
            missing = rate.missing(begins) if rate else clock.missing_rate(code, begins)
            raise InputError(f"quotes: {self.quotes[place]} has begun, but fixings has {missing}")
        return position

    def days(self, lag: int) -> QuoteDays:
        payments = self.calendar.advanced(lag)[self.maturities]
        return QuoteDays.of(np.array(self.starts), self.maturities, self.spot, payments)


@cache
def _swap_exponents(pair: Pair, currency: str, index: str | None) -> Exponents:
    """Over (start, end, payment): the growth paid, and one paid. A fixed leg has only the last knot."""
    paid = measure(pair, currency) - growth(pair, currency)
    if index is None:
        return Exponents([[paid], [paid]])
    grown = growth(pair, currency, index)
    return Exponents([[-grown, grown, paid], [NOTHING, NOTHING, paid]])


def _swaps(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    """A fixed rate against an index. The overnight leg pays when the fixed one does."""
    (index,) = quotes[0].indices
    spot_lag, lag, _, _, day_count = swap_convention(index, 0)
    swaps = _Swaps(market, quotes, spot_lag)
    conventions = swaps.conventions(index)
    fixed = [
        quote.frequency or Tenor(each.fixed_months) for quote, each in zip(quotes, conventions, strict=True)
    ]
    floating = [Tenor(each.floating_months) for each in conventions] if index in TERM_INDICES else fixed
    periods = swaps.periods(floating)
    legs = [swaps.coupons(index, periods, lag)]
    if fixed != floating:
        periods = swaps.periods(fixed)
        legs.append(swaps.coupons(None, periods, lag))
    annuity, rates = periods.annuity(quotes[0].day_count or day_count), values_of(quotes)[periods.owner]
    coupons = annuity * rates
    if any(each.compounds for each in fixed):
        (rows,) = np.array([each.compounds for each in fixed])[periods.owner].nonzero()
        coupons[1, rows], annuity[1, rows] = np.negative(compounded_yearly(rates[rows], -annuity[1, rows]))
    slope = legs[-1]._replace(weights=annuity)
    legs[-1] = slope._replace(weights=legs[-1].weights + coupons)
    return Instruments(quotes, (curve_name(index),), swaps.days(lag), legs, slope)


def _tenor_swaps(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    """One index plus a spread against another. A term rate pays at its tenor, and the overnight with it."""
    indices = quotes[0].indices
    term = next(TERM_INDICES[index] for index in indices if index in TERM_INDICES)
    swaps = _Swaps(market, quotes, FAMILIES[term.family].spot_lag)
    months = [TERM_INDICES.get(index, term).months for index in indices]
    periods = {each: swaps.periods([Tenor(each)] * len(quotes)) for each in set(months)}
    first, second = (
        swaps.coupons(index, periods[each], 0) for index, each in zip(indices, months, strict=True)
    )
    slope = first._replace(weights=periods[months[0]].annuity(CURRENCIES[swaps.code].day_count) / 1e4)
    paid = first._replace(weights=slope.weights * values_of(quotes)[first.owner] - first.weights)
    return Instruments(quotes, tuple(map(curve_name, indices)), swaps.days(0), [paid, second], slope)


def _deposits(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    """A simple rate, from the value date of today's fixing."""
    code, (index,) = quotes[0].currency, quotes[0].indices
    clock, term = clock_of(market), TERM_INDICES.get(index)
    calendar = clock.calendar(code, "term fixing" if term else "fixing")
    spot = calendar.spot(clock.today, FAMILIES[term.family].fixing_lag if term else 0)
    starts = np.array([first_day(quote, spot, calendar) for quote in quotes])
    ends = np.array(
        [
            calendar.rolled(roll_of(quote.tenor))[day_after(quote, quote.tenor, start, calendar)]
            for quote, start in zip(quotes, starts.tolist(), strict=True)
        ]
    )
    require_later(quotes, ends, starts, "its start")
    for place in np.flatnonzero(starts < clock.today)[:1]:
        raise InputError(f"quotes: {quotes[place]} has already started, so it is no longer today's rate")
    fraction = year_fraction(quotes[0].day_count or CURRENCIES[code].day_count, starts, ends)
    weights = np.array([np.ones(len(quotes)), -1 - fraction * values_of(quotes)])
    misfit = read_off(
        market, -growth(market.pair, code, index), np.array([starts, ends]), weights, 0 * fraction
    )
    slope = misfit._replace(weights=np.array([0 * fraction, -fraction]))
    return Instruments(quotes, (curve_name(index),), QuoteDays.of(starts, ends, spot), [misfit], slope)


def _futures(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    contracts, code, (index,) = (
        [contract_of(market, q) for q in quotes],
        quotes[0].currency,
        quotes[0].indices,
    )
    starts, ends = np.array([(to_day(contract.start), to_day(contract.end)) for contract in contracts]).T
    prices = listed_futures(market, contracts)
    try:
        require_fixings(prices, market, starts, code)
    except InputError as error:
        raise InputError(f"quotes: a {code} future has begun to accrue, but {error}") from None
    misfit = prices._replace(cash=prices.cash - values_of(quotes))
    days = QuoteDays.of(starts, ends, clock_of(market).spot_in(code, swap_convention(index, 0).spot_lag))
    return Instruments(quotes, (curve_name(index),), days, [misfit], cash(misfit, -np.ones(len(quotes))))


def _discounts(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    (index,) = quotes[0].indices
    return _points(market, quotes, curve_name(index), -growth(market.pair, quotes[0].currency, index))


def spread_instruments(market: FittedMarket, quotes: Sequence[Quote], name: str) -> list[Instruments]:
    """A spread's averages to each tenor, which are the zero rates of its curve."""
    return [_points(market, quotes, name, Loads({spread_of(name): -1.0}), unit=1e-4)]


def _points(
    market: FittedMarket, quotes: Sequence[Quote], name: str, loads: Loads, unit: float = 1.0
) -> Instruments:
    """Discount factors, or zero rates in multiples of `unit`."""
    clock, values = clock_of(market), values_of(quotes)
    calendar = clock.calendar(quotes[0].currency, "payment")
    ends = np.array(
        [day_after(quote, quote.tenor, clock.today, calendar, month_end=False) for quote in quotes]
    )
    require_later(quotes, ends, clock.today, "the valuation date")
    slope = -np.ones(len(quotes))
    if quotes[0].instrument != "discount":
        today, counts = np.array(clock.today), (quote.day_count or "ACT/365F" for quote in quotes)
        years = np.array([year_fraction(count, today, end) for count, end in zip(counts, ends, strict=True)])
        # The years between compoundings: 0 if it is continuous, and the whole term if it is simple.
        step = np.array(
            [_compounding_step(quote.frequency, t) for quote, t in zip(quotes, years, strict=True)]
        )
        growth_in_step = 1 + unit * values * step
        rates = np.where(step > 0, np.log(growth_in_step) / np.where(step > 0, step, 1.0), unit * values)
        values = np.exp(-rates * years)
        slope = unit * years * values / growth_in_step
    misfit = read_off(market, loads, ends[None], np.ones((1, len(quotes))), -values)
    return Instruments(quotes, (name,), QuoteDays(0 * ends, ends, ends), [misfit], cash(misfit, slope))


def _compounding_step(frequency: Tenor | None, years: float) -> float:
    if frequency is None:
        return 0.0
    if frequency == Tenor():
        return years
    return frequency.days / 365 or frequency.years
