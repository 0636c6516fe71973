"""The variation margin on futures held from one day to another."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import has_expired, last_trade
from ccbs_xl.market.contracts import BY_ANY_CODE, USUAL, Contract, Holding, parse_contract
from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.pricing.listed import (
    in_domestic,
    listed_prices,
    quoted_prices,
    swap_price_with_past_flows,
    with_coupon,
)

# A contract that ended this many days ago is more likely mistyped than left on the list.
_LONG_AGO = 183


def lots_held(holdings: Sequence[Holding], calibration: Calibration) -> dict[Contract, float]:
    """A contract that has already expired has no more margin to come, and is left out.

    A swap future whose coupon is not stated keeps the one that this market gives it.
    """
    market = calibration.market
    lots: dict[Contract, float] = {}
    for code, held, _, coupon, _ in (holding for holding in holdings if holding.held):
        if code == USUAL or code in BY_ANY_CODE:
            raise InputError(
                f"contracts: found {held:g} lots held of {code}, expected one contract, such as SR3H27"
            )
        try:
            today = require_dates(market.clock).when(market.clock.today)
            contract = parse_contract(code, today)
        except InputError as error:
            raise InputError(f"contracts: {error}") from None
        if (today - contract.end).days > _LONG_AGO:
            raise InputError(
                f"contracts: {contract} ended on {contract.end}: check its year, or clear its row"
            )
        if contract.delisted > today if contract.product.is_strip else not has_expired(market, contract):
            contract = with_coupon(calibration, replace(contract, coupon=coupon))
            lots[contract] = lots.get(contract, 0.0) + held
    return lots


def still_to_trade(lots: dict[Contract, float], market: FittedMarket) -> dict[Contract, float]:
    """Without the FX futures on their last day, whose only move left is to that day's fixing."""
    return {
        each: held
        for each, held in lots.items()
        if each.product.settles != "fx" or last_trade(market, each) > market.clock.today
    }


def require_quoted_prices(lots: dict[Contract, float], first: Calibration, last: Calibration) -> None:
    """A bond or swap future is quoted on both days or on neither, since the gap to our price is no profit."""
    for contract in (each for each in lots if each.product.years):
        quoted = [contract in quoted_prices(each) for each in (first, last)]
        if contract.product.is_on_bonds and has_expired(last.market, contract) and not all(quoted):
            raise InputError(
                f"contracts: {contract} expired on {contract.start}: "
                "expected its price in quotes, and its final price in quotes2"
            )
        if quoted[0] != quoted[1]:
            has, lacks = ("quotes", "quotes2") if quoted[0] else ("quotes2", "quotes")
            raise InputError(f"{lacks}: found no price for {contract}, which {has} has: expected it in both")


def lot_value(contract: Contract, calibration: Calibration) -> float:
    """In the currency of its margin."""
    return contract.product.value(_price(contract, calibration))


def _price(contract: Contract, calibration: Calibration) -> float:
    market, product = calibration.market, contract.product
    if (quoted := quoted_prices(calibration).get(contract)) is not None:
        return quoted
    if product.settles == "swap":
        return swap_price_with_past_flows(market, contract)
    if product.is_strip or not has_expired(market, contract):
        return listed_prices(calibration, [contract])[0]
    # On its last day an FX future is for delivery at spot.
    day, clock = last_trade(market, contract), require_dates(market.clock).of(("USD", product.currency))
    if math.isnan(price := clock.fx.item(day)):
        pair = market_pair("USD", product.currency)
        raise InputError(f"fixings has no {pair} fixing for {clock.when(day)}, on which {contract} settles")
    return price


def margin(lots: dict[Contract, float], opening: dict[Contract, float], calibration: Calibration) -> float:
    """Received since each lot had its `opening` value, converted at spot."""
    return sum(
        held * (lot_value(each, calibration) - opening[each]) * in_domestic(calibration.market, each.product)
        for each, held in lots.items()
    )
