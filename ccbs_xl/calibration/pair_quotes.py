"""Quotes on a pair of currencies as positions: FX forwards, FX futures and basis swaps."""

from collections.abc import Sequence

import numpy as np

from ccbs_xl.arrays import Ints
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
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Position
from ccbs_xl.flows.columns import COUPON
from ccbs_xl.flows.futures import listed_futures
from ccbs_xl.flows.resolve import resolve
from ccbs_xl.market.conventions import market_pair, pip
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import TERM_INDICES
from ccbs_xl.market.processes import log_fx
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market.timeline.dated import DatedClock
from ccbs_xl.market.timeline.term_rates import TermRate
from ccbs_xl.trades.book import Book, Columns


def pair_instruments(market: FittedMarket, quotes: Sequence[Quote], collateral: str) -> list[Instruments]:
    """Quotes on the market's own pair, in either direction, fully collateralised in `collateral`."""

    def build(group: Sequence[Quote]) -> Instruments:
        if group[0].instrument.startswith("basis"):
            return _basis_swaps(market, group, collateral)
        return (_fx_futures if group[0].instrument == "future" else _forwards)(market, group)

    return [*map(build, grouped(quotes, lambda quote: (quote.instrument, quote.currency, quote.indices)))]


def value_days(market: FittedMarket, quote: Quote) -> tuple[int, int]:
    """The near and the far day of an FX quote. Where spot is tomorrow by rule, TN is the day after it."""
    clock = clock_of(market)
    if quote.instrument == "future":
        return clock.spot, to_day(contract_of(market, quote).end)
    if isinstance(quote.tenor, str):
        following = clock.fx_days.advanced(1)
        tomorrow = following.item(clock.today)
        if quote.tenor == "ON":
            return clock.today, tomorrow
        return tomorrow, clock.spot if clock.fx_spot_lag > 1 else following.item(tomorrow)
    calendar = clock.fx_days
    near = first_day(quote, clock.spot, calendar)
    return near, calendar.rolled(roll_of(quote.tenor)).item(day_after(quote, quote.tenor, near, calendar))


def direction_of(market: FittedMarket, quote: Quote) -> int:
    """1 if the quote is in domestic units per foreign unit, and −1 if it is the other way up."""
    units = "USD" if quote.instrument == "future" else quote.currency[3:]
    return 1 if units == market.pair[0] else -1


def require_right_way_up(market: FittedMarket, quotes: Sequence[Quote]) -> None:
    """Refuse an outright that interest parity, in a `market` with no basis, expects the other way up."""
    for quote in quotes:
        if quote.is_outright:
            direction = direction_of(market, quote)
            t = np.maximum(market.clock.time(np.array([value_days(market, quote)[1]])), 0)
            carry, spot = direction * market.log_carry(t)[0], direction * market.log_fx
            outright = np.log(quote.quote)
            gap = abs(outright - spot - carry)
            if (
                gap > 0.005 + 0.02 * t[0]
                and 3 * min(abs(outright + spot + way * carry) for way in (1, -1)) < gap
            ):
                pair = "".join(market.pair[::-direction])
                raise InputError(
                    f"quotes: {quote} is {quote.quote:g}, but the spot makes {pair} "
                    f"{market.spot**direction:.6g}: one of them is the wrong way up"
                )


def _name(market: FittedMarket) -> tuple[str]:
    return (market_pair(*market.pair),)


def _forwards(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    """Outrights, or points from one day to another. Swapped collateral leaves a forward with no convexity."""
    clock = market.clock
    near, far = np.array([value_days(market, quote) for quote in quotes]).T
    require_later(quotes, far, near, "the spot date" if (near == clock.spot).all() else "its start")
    for place in np.flatnonzero(near < clock.today)[:1]:
        raise InputError(f"quotes: {quotes[place]} starts before the valuation date")
    points = quotes[0].instrument == "fx_points"
    unit, ones = pip(quotes[0].currency) if points else 1.0, np.ones(len(quotes))
    loads, weights = direction_of(market, quotes[0]) * log_fx(market.pair), np.array([ones, -ones * points])
    misfit = read_off(market, loads, np.array([far, near]), weights, -unit * values_of(quotes))
    days = QuoteDays.of(near, far, clock.spot)
    return Instruments(quotes, _name(market), days, [misfit], cash(misfit, -unit * ones), spot_free=False)


def _fx_futures(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    contracts = [contract_of(market, quote) for quote in quotes]
    prices, ends = listed_futures(market, contracts), np.array([to_day(each.end) for each in contracts])
    misfit = prices._replace(cash=-values_of(quotes))
    slope = cash(misfit, -np.ones(len(quotes)))
    return Instruments(
        quotes, _name(market), QuoteDays(0 * ends, ends, ends), [misfit], slope, spot_free=False
    )


def _first_start(clock: DatedClock, indices: Sequence[str]) -> int:
    """Spot, unless it is seen from a closed day and needs a past fixing that is not there: then a day on."""
    start = clock.start
    for name in TERM_INDICES.keys() & indices:
        rate = TermRate(TERM_INDICES[name], clock)
        while (day := rate.fixing_days(np.array(start)).item()) < clock.today and np.isnan(
            clock.past(name)[day]
        ):
            start = clock.joint().advanced(1).item(start)
    return start


def _basis_swaps(market: FittedMarket, quotes: Sequence[Quote], collateral: str) -> Instruments:
    """Standard swaps, as trades. The leg that has no spread is the one that resets."""
    clock, pair, size = clock_of(market), quotes[0].currency, len(quotes)
    with_spread, calendar = quotes[0].spread_currency, clock.joint()
    spot = _first_start(clock, quotes[0].indices)
    starts: Ints = np.array([first_day(quote, spot, calendar) for quote in quotes])
    ends = [day_after(q, q.tenor, start, calendar) for q, start in zip(quotes, starts.tolist(), strict=True)]
    what = "the spot date" if (starts == spot).all() else "its start"
    require_later(quotes, calendar.rolled("modified_following")[ends], starts, what)
    terms: Columns = {"start": [*map(clock.when, starts)], "end": [*map(clock.when, ends)]}
    terms |= {"id": [*map(str, quotes)], "beta": [1.0] * size, "collateral": [collateral] * size}
    terms |= {"collateral_rule": ["swapped"] * size, "collateral_spread": [0.0] * size}
    paid: Columns = {"currency": [with_spread] * size, "sign": [-1.0] * size, "notional": [1.0] * size}
    received: Columns = {"currency": [pair.replace(with_spread, "")] * size, "sign": [1.0] * size}
    paid["spread_bp"], received["resets"] = (
        [q.quote for q in quotes],
        [quotes[0].instrument == "basis"] * size,
    )
    for leg, index in zip((paid, received), quotes[0].indices, strict=False):
        leg["index"] = [index] * size
    book = Book(size, terms, (paid, received), (str, str))
    batch = [flows for each in resolve(book, market, merge=False) for flows in each]
    for problem in book.problems.values():
        raise InputError("quotes:" + problem.removeprefix("trade"))
    misfits = [Position(flows.claims, flows.weights(), flows.trade, np.zeros(size)) for flows in batch]
    flows = batch[0]
    annuity = np.zeros_like(misfits[0].weights)
    annuity[COUPON] = flows.sign * flows.notional * flows.fraction / 1e4
    last = flows.trade != np.append(flows.trade[1:], -1)
    days = QuoteDays.of(starts, flows.periods.end[last], spot, flows.periods.payment[last])
    return Instruments(quotes, _name(market), days, misfits, misfits[0]._replace(weights=annuity))
