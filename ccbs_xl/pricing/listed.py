"""The prices of listed contracts, as their exchanges quote them, and the risk of a lot.

Rate and FX futures are priced from the curves. A bond or swap future has its price in the quotes, if it is
there. If it is not:

- A bond future that settles on a yield is 100 less the par swap rate of its term.
- A swap future is 100 plus the value of its swap, in points. Once the swap has started, the exchange's price
  also holds its past flows and the interest on its margin, so only changes in the price can be worked out.
- A deliverable bond future has no price, since we know no bonds. Its risk is that of its cheapest bond
  divided by the conversion factor. That bond is taken to be at par, at the swap rate, with the shortest term
  that can be delivered. The factor is the same bond's price at a yield of the notional coupon.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import Instruments, contract_of
from ccbs_xl.calibration.rate_quotes import rate_instruments
from ccbs_xl.dates.business_days import to_date, to_day
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Position, Sensitivity
from ccbs_xl.flows.futures import (
    has_expired,
    lacks_fixings,
    last_trade,
    listed_futures,
    market_of,
    require_fixings,
)
from ccbs_xl.market.contracts import Contract, Product
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import usual_index
from ccbs_xl.market.processes import rate_of
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market.spots import spot_of

# The exchange sets a swap future's coupon to a multiple of this.
_COUPON_STEP = 0.0025
# A stated bpv that is this many times our estimate, or as many times less, is in another unit.
_FARTHEST_BPV = 3.0


class Marks(NamedTuple):
    """The prices of some contracts of one product, each [contract]. A price that is not known is NaN.

    A lot gains its `point_values`, in the currency of its margin, when its value in `sensitivity` rises by 1.
    That value is the price or, for a bond future, 100 less the yield in percent.
    """

    prices: Floats
    point_values: Floats
    sensitivity: Sensitivity


def in_domestic(market: FittedMarket, product: Product) -> float:
    """What a unit of the currency of its margin is worth, at spot."""
    return spot_of(market.model, (market.pair[0], "USD" if product.settles == "fx" else product.currency))


def marked(calibration: Calibration, contracts: Sequence[Contract]) -> Marks:
    """The marks of contracts that are all of one product. None needs fixings for its risk."""
    market, product = market_of(calibration.market, contracts[0]), contracts[0].product
    if product.is_on_bonds:
        marks = _bond_futures(market, contracts)
    elif product.settles == "swap":
        marks = _swap_futures(market, [with_coupon(calibration, each) for each in contracts])
    else:
        marks = _rate_or_fx_futures(market, contracts)
    quoted = quoted_prices(calibration)
    prices = np.array([quoted.get(each, own) for each, own in zip(contracts, marks.prices, strict=True)])
    if product.settles == "yield":
        return Marks(prices, np.array([*map(product.point_value, prices)]), marks.sensitivity)
    return marks._replace(prices=prices)


def quoted_prices(calibration: Calibration) -> dict[Contract, float]:
    """The prices of the bond and swap futures among the quotes."""
    futures = (quote for quote in calibration.passed_over if quote.instrument == "future")
    prices = {contract_of(calibration.market, quote): quote.quote for quote in futures}
    return {contract: price for contract, price in prices.items() if contract.product.years}


def _rate_or_fx_futures(market: FittedMarket, contracts: Sequence[Contract]) -> Marks:
    product = contracts[0].product
    has_curve = product.term_rate is None or rate_of(product.term_rate) in market.blends
    futures = listed_futures(market, contracts, overnight=not has_curve)
    known: Flags = ~lacks_fixings(futures) & has_curve
    # Without its fixings an accruing contract has no price, but its risk hardly depends on them.
    no_growth = 100 - futures.cash[futures.owner]
    weights = np.where(np.isnan(futures.weights), no_growth, futures.weights)
    sensitivity = futures._replace(weights=weights).sensitivity(market)
    point_values = np.array([*map(product.point_value, sensitivity.value)])
    return Marks(np.where(known, sensitivity.value, np.nan), point_values, sensitivity)


def _par_rates(market: FittedMarket, swaps: Instruments) -> tuple[Floats, Floats]:
    """The par rate and the annuity of each of some swaps that were built with a fixed rate of 0."""
    annuities = -swaps.slope.values(market)
    return np.sum([leg.values(market) for leg in swaps.misfits], axis=0) / annuities, annuities


def _bond_futures(market: FittedMarket, contracts: Sequence[Contract]) -> Marks:
    """The yield follows the par swap rate of the bond's term, to first order in the curves."""
    product = contracts[0].product
    usual = (usual_index(product.currency, years) for years in (product.years, 1, 30))
    on_curves = (each for each in usual if product.settles == "yield" and rate_of(each) in market.blends)
    index = next(on_curves, CURRENCIES[product.currency].index)
    quote = Quote("irs", product.currency, Tenor(round(12 * product.years)), 0.0, (index,))
    (swaps,) = rate_instruments(market, [quote] * len(contracts))
    rates, annuities = _par_rates(market, swaps)
    rate, annuity = rates.item(0), annuities.item(0)
    fixed_leg = swaps.slope._replace(weights=rate * swaps.slope.weights)
    legs = (leg._replace(weights=-100 * leg.weights / annuity) for leg in (*swaps.misfits, fixed_leg))
    sensitivity = reduce(Sensitivity.plus, (leg.sensitivity(market) for leg in legs))
    if product.settles == "yield":
        return Marks(100 - 100 * rates, np.array([*map(product.point_value, 100 - 100 * rates)]), sensitivity)
    coupon = product.notional_coupon
    conversion_factor = 1 + (rate - coupon) * (1 - (1 + coupon / 2) ** (-2 * product.years)) / coupon
    estimate = product.size * annuity / conversion_factor / 1e4
    return Marks(np.nan * rates, 100 * np.array([_bpv(each, estimate) for each in contracts]), sensitivity)


def _bpv(contract: Contract, estimate: float) -> float:
    if contract.bpv is None:
        return estimate
    if not estimate / _FARTHEST_BPV < contract.bpv < estimate * _FARTHEST_BPV:
        raise InputError(
            f"contracts: {contract}: bpv: found {contract.bpv:g}, expected about {estimate:,.0f}: what one "
            f"lot gains, in {contract.product.currency}, when the yield falls by a basis point"
        )
    return contract.bpv


def _underlying_swaps(market: FittedMarket, contracts: Sequence[Contract], *, whole: bool) -> Instruments:
    """Each swap future's swap, paying fixed on a notional of 1: `whole`, or only from the valuation on."""
    code, today = contracts[0].product.currency, to_date(market.clock.today)
    quotes = [
        Quote("ois", code, each.end, each.coupon or 0.0, (CURRENCIES[code].index,), start)
        for each in contracts
        for start in [each.start if whole else max(each.start, today)]
    ]
    return rate_instruments(market, quotes)[0]


def _swap_prices(swaps: Instruments) -> Position:
    (paying,) = swaps.misfits
    return paying._replace(weights=-100 * paying.weights, cash=100 + paying.cash)


def _swap_futures(market: FittedMarket, contracts: Sequence[Contract]) -> Marks:
    sensitivity = _swap_prices(_underlying_swaps(market, contracts, whole=False)).sensitivity(market)
    has_started = np.array([to_day(each.start) < market.clock.today for each in contracts])
    point_values = np.full(len(contracts), contracts[0].product.value(1.0))
    return Marks(np.where(has_started, np.nan, sensitivity.value), point_values, sensitivity)


def with_coupon(calibration: Calibration, contract: Contract) -> Contract:
    """The contract with its coupon, if it is a swap future whose coupon is not stated.

    That is the multiple of 0.25% nearest to the swap's par rate or, if it is quoted and has not yet started,
    to the coupon that would give its price.
    """
    if contract.product.settles != "swap" or contract.coupon is not None:
        return contract
    market = market_of(calibration.market, contract)
    rate, annuity = _par_rates(market, _underlying_swaps(market, [contract], whole=False))
    if to_day(contract.start) >= market.clock.today:
        rate += (quoted_prices(calibration).get(contract, 100) - 100) / 100 / annuity
    return replace(contract, coupon=_COUPON_STEP * round(rate.item() / _COUPON_STEP))


def swap_price_with_past_flows(market: FittedMarket, contract: Contract) -> float:
    """100 plus a swap future's value and all that it has paid, in points. It needs its coupon."""
    market = market_of(market, contract)
    try:
        return _swap_prices(_underlying_swaps(market, [contract], whole=True)).values(market).item()
    except InputError:
        missing = market.clock.missing_rate(contract.product.currency, to_day(contract.start))
        raise InputError(
            f"{contract} started on {contract.start}, but fixings has {missing}: "
            "add the fixings since then, or its price on both days"
        ) from None


def _require_price(market: FittedMarket, contract: Contract) -> None:
    """Say what a contract lacks, if its price is not known."""
    market, product = market_of(market, contract), contract.product
    if product.years:
        reason = (
            "is priced from its cheapest bond, which the curves do not give"
            if product.settles == "bond"
            else f"started on {contract.start}, so its price now includes the exchange's past flows"
        )
        raise InputError(
            f"quotes: found no price for {contract}, which {reason}: "
            f"add the row future, {product.currency}, {contract} with its price"
        )
    futures = listed_futures(market, [contract])
    if product.term_rate and lacks_fixings(futures).any():
        raise InputError(f"fixings has no {product.term_rate} fixing for {contract.start}")
    require_fixings(futures, market, [to_day(contract.start)], product.currency)


def listed_prices(calibration: Calibration, contracts: Sequence[Contract]) -> list[float]:
    """A rate contract whose period is over has its settlement price."""
    market, prices = calibration.market, []
    for contract in contracts:
        if not contract.product.is_strip and has_expired(market_of(market, contract), contract):
            raise InputError(
                f"{contract} stopped trading on {market.clock.when(last_trade(market, contract))}"
            )
        prices.append(marked(calibration, [contract]).prices.item())
        if np.isnan(prices[-1]):
            _require_price(market, contract)
    return prices
