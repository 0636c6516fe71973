"""The prices of listed contracts, as their exchanges quote them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import contract_of
from ccbs_xl.calibration.rate_quotes import rate_instruments
from ccbs_xl.dates.business_days import to_day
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


class Marks(NamedTuple):
    """Of some contracts of one product. A price that is not `known` serves only to measure risk."""

    prices: Floats
    known: Flags
    sensitivity: Sensitivity


def in_domestic(market: FittedMarket, product: Product) -> float:
    """What a unit of the currency of its margin is worth, at spot."""
    return spot_of(market.model, (market.pair[0], "USD" if product.settles == "fx" else product.currency))


def marked(calibration: Calibration, contracts: Sequence[Contract]) -> Marks:
    market, product = market_of(calibration.market, contracts[0]), contracts[0].product
    if product.settles == "bond":
        sensitivity = _bond_futures(market, product, len(contracts)).sensitivity(market)
        quoted = quoted_bonds(calibration)
        prices = [quoted.get(each, price) for each, price in zip(contracts, sensitivity.value, strict=True)]
        return Marks(np.array(prices), np.ones(len(contracts), dtype=bool), sensitivity)
    has_curve = product.term_rate is None or rate_of(product.term_rate) in market.blends
    futures = listed_futures(market, contracts, overnight=not has_curve)
    known = ~lacks_fixings(futures) & has_curve
    # Without its fixings an accruing contract has no price, but its risk hardly depends on them.
    no_growth = 100 - futures.cash[futures.owner]
    weights = np.where(np.isnan(futures.weights), no_growth, futures.weights)
    sensitivity = futures._replace(weights=weights).sensitivity(market)
    return Marks(sensitivity.value, known, sensitivity)


def quoted_bonds(calibration: Calibration) -> dict[Contract, float]:
    futures = (quote for quote in calibration.passed_over if quote.instrument == "future")
    prices = {contract_of(calibration.market, quote): quote.quote for quote in futures}
    return {contract: price for contract, price in prices.items() if contract.product.settles == "bond"}


def _bond_futures(market: FittedMarket, product: Product, count: int) -> Position:
    """100 less the par rate of the quoted swap of their term, to first order in the curves."""
    usual = (usual_index(product.currency, years) for years in (product.years, 1, 30))
    index = next(
        (each for each in usual if rate_of(each) in market.blends), CURRENCIES[product.currency].index
    )
    quotes = [Quote("irs", product.currency, Tenor(12 * product.years), 0.0, (index,))] * count
    (swaps,) = rate_instruments(market, quotes)
    (floating,), annuity = swaps.misfits, -swaps.slope.values(market)[0]
    rate = floating.values(market)[0] / annuity
    weights = -100 * (floating.weights + rate * swaps.slope.weights) / annuity
    return floating._replace(weights=weights, cash=np.full(count, 100 - 100 * rate))


def require_price(market: FittedMarket, contract: Contract) -> None:
    """Say what a rate contract lacks, if its price is not known."""
    market, product = market_of(market, contract), contract.product
    futures = listed_futures(market, [contract])
    if product.term_rate and lacks_fixings(futures).any():
        raise InputError(f"fixings has no {product.term_rate} fixing for {contract.start}")
    require_fixings(futures, market, [to_day(contract.start)], product.currency)


def listed_prices(calibration: Calibration, contracts: Sequence[Contract]) -> list[float]:
    """A rate contract whose period is over has its settlement price."""
    market, prices = calibration.market, []
    for contract in contracts:
        marks = marked(calibration, [contract])
        if not marks.known.all():
            require_price(market, contract)
        if not contract.product.is_strip and has_expired(market, contract):
            raise InputError(
                f"{contract} stopped trading on {market.clock.when(last_trade(market, contract))}"
            )
        prices.append(marks.prices.item())
    return prices
