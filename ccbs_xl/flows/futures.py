"""Futures as positions whose value is their rate or price. A futures price is an undiscounted expectation."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints, ragged, sum_by
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Claims, Exponents, Position, corrections
from ccbs_xl.market.contracts import Contract
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES
from ccbs_xl.market.processes import Loads, Pair, growth, log_fx, measure
from ccbs_xl.market.timeline.compounding import Growth, Points
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate


def _growth_loads(pair: Pair, currency: str, index: str | None = None) -> list[Loads]:
    grown = growth(pair, currency, index)
    return [-grown, grown + measure(pair, currency)]


@cache
def _growth_exponents(pair: Pair, currency: str, index: str | None) -> Exponents:
    return Exponents([_growth_loads(pair, currency, index)])


@cache
def _fx_exponents(pair: Pair, inverse: bool) -> Exponents:
    # The inverse contract is margined in the foreign currency.
    return Exponents([[measure(pair, pair[1]) - log_fx(pair) if inverse else log_fx(pair)]])


def _growth_claims(market: FittedMarket, currency: str, grown: Growth, index: str | None = None) -> Claims:
    times, exponents = market.clock.time(np.array(grown[:2])), _growth_exponents(market.pair, currency, index)
    return Claims(exponents, times, market.factors, corrections(0, currency, grown))


def rate_futures(market: FittedMarket, currency: str, start: Points, end: Points) -> Position:
    """Contracts on the compounded rate over each period, valued as rates. NaN where a fixing is missing."""
    grown, fraction = market.clock.growth(currency, start, end)
    weights = (grown.known / fraction)[None]
    return Position(_growth_claims(market, currency, grown), weights, np.arange(len(start)), -1 / fraction)


def _averaged_futures(market: FittedMarket, currency: str, start: Ints, end: Ints) -> Position:
    """Contracts on the calendar-day average of the fixings: a claim for each fixing still to come."""
    index = require_dates(market.clock).index(currency)
    days, place = index.calendar.days, index.calendar.place
    first = place[start] - ~index.calendar.is_open[start]
    owner, count = ragged(place[end] - first)
    day, following = days[first[owner] + count], days[first[owner] + count + 1]
    share = (np.minimum(following, end[owner]) - np.maximum(day, start[owner])) / (end - start)[owner]
    fixed = day < index.cut
    weights = np.where(fixed, 0.0, share * index.year / (following - day))
    cash = sum_by(owner, np.where(fixed, share * index.rates[day], -weights), len(start))
    return Position(_growth_claims(market, currency, Growth(day, following, 1.0)), weights[None], owner, cash)


def _bill_futures(market: FittedMarket, index: str, start: Ints, end: Ints) -> Position:
    """Contracts on a term rate's fixing for each period."""
    market.require_curve_of(index)
    rate = TermRate(TERM_INDICES[index], require_dates(market.clock))
    grown, fraction = rate.growth(start, end, rate.calendar)
    claims = _growth_claims(market, CURRENCY_OF[index], grown, index)
    return Position(claims, (grown.known / fraction)[None], np.arange(len(start)), -1 / fraction)


def fx_futures(market: FittedMarket, expiry: Points, *, inverse: bool = False) -> Position:
    """Contracts on domestic units per foreign unit or, if `inverse`, on foreign per domestic."""
    claims = Claims(_fx_exponents(market.pair, inverse), market.clock.time(expiry)[None], market.factors)
    return Position(claims, np.ones((1, len(expiry))), np.arange(len(expiry)), np.zeros(len(expiry)))


def lacks_fixings(futures: Position) -> Flags:
    return np.isnan(futures.cash + sum_by(futures.owner, futures.weights[0], len(futures.cash)))


def last_trade(market: FittedMarket, contract: Contract) -> int:
    """The last day on which a contract trades, or for an overnight one that of its last fixing."""
    if contract.product.settles == "swap":
        # Its last day of all is spent waiting for a fixing, with no risk left.
        return require_dates(market.clock).calendar("USD", "payment").advanced(-1).item(to_day(contract.end))
    if contract.product.settles != "fx":
        return to_day(contract.delisted) - 1
    new_york = require_dates(market.clock).calendar("USD", "payment")
    return new_york.advanced(-contract.product.last_trade_lag).item(to_day(contract.start))


def market_of(market: FittedMarket, contract: Contract) -> FittedMarket:
    """The market of a pair in which the contract can be valued: the model's, if it can be there."""
    product = contract.product
    pair = ("USD" if product.settles == "fx" else market.pair[0], product.currency)
    try:
        return market if set(pair) <= set(market.pair) else market.of(pair)
    except InputError as error:
        needed = " and ".join(sorted(pair if product.settles == "fx" else pair[1:]))
        raise InputError(
            f"{contract} is a contract in {needed}, but the model's currencies are "
            f"{' and '.join(market.pair)}: {error}"
        ) from None


def listed_futures(
    market: FittedMarket, contracts: Sequence[Contract], *, overnight: bool = False
) -> Position:
    """Rate or FX contracts of one product, valued at their prices. A bill may be on the `overnight` rate."""
    product = contracts[0].product
    start, end = np.array([(to_day(each.start), to_day(each.end)) for each in contracts]).T
    if product.settles == "fx":
        return fx_futures(market, end, inverse=market.pair[1] == "USD")
    if product.term_rate and not overnight:
        rates = _bill_futures(market, product.term_rate, start, end)
    else:
        build = _averaged_futures if product.settles == "averaged" else rate_futures
        rates = build(market, product.currency, start, end)
    return rates._replace(weights=-100 * rates.weights, cash=100 - 100 * rates.cash)


def require_fixings(
    futures: Position, market: FittedMarket, starts: Sequence[float] | Floats, currency: str
) -> None:
    lacking = np.flatnonzero(lacks_fixings(futures))
    if len(lacking):
        raise InputError(f"fixings has {market.clock.missing_rate(currency, starts[lacking[0]])}")


def checked_rate_futures(market: FittedMarket, currency: str, start: Points, end: Points) -> Position:
    """Rate futures, with all the fixings that they need."""
    futures = rate_futures(market, currency, start, end)
    require_fixings(futures, market, start, currency)
    return futures


def has_expired(market: FittedMarket, contract: Contract) -> bool:
    """Whether a rate contract has had its last fixing, or any other has stopped trading."""
    if not contract.product.is_strip:
        return last_trade(market, contract) < market.clock.today
    if index := contract.product.term_rate:
        day = to_day(contract.start)
        return day < market.clock.today or not np.isnan(require_dates(market.clock).past(index)[day])
    return to_day(contract.end) <= require_dates(market.clock).index(contract.product.currency).cut
