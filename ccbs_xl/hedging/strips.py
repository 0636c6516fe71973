"""Which listed contracts a hedge may use."""

from collections.abc import Sequence
from typing import NamedTuple

from ccbs_xl.dates.business_days import to_date, to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import has_expired, last_trade, market_of
from ccbs_xl.market.contracts import PRODUCTS, Contract, Holding, Product, parse_contract, strip
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.spots import spot_route

# An FX position moves to the next contract this many days before its own last trades.
_ROLL_DAYS = 7


class Listed(NamedTuple):
    """A contract that is not `usable` gets a target of no lots. `named` ones are reported even if idle."""

    contract: Contract
    held: float = 0.0
    usable: bool = True
    named: bool = False


def choose_contracts(
    market: FittedMarket, holdings: Sequence[Holding], currencies: Sequence[str], horizon: int
) -> tuple[list[Listed], list[Listed]]:
    """The live contracts and the expired. With no `holdings`, the usual strips as far as `horizon`."""
    named = [PRODUCTS[each.code] for each in holdings if each.code in PRODUCTS]
    strips = named if holdings else _usual(market, currencies)
    # The rate contracts must also cover the rate risk of the FX contract that will be used.
    today = to_date(market.clock.today)
    for product in (each for each in strips if each.settles == "fx"):
        front = next(each for each in strip(product, today) if not _is_ending(market, each))
        horizon = max(horizon, to_day(front.end))
    chosen = {
        contract: Listed(contract) for product in strips for contract in _strip(market, product, horizon)
    }
    for holding in holdings:
        if holding.code in PRODUCTS:
            if holding.held or holding.close:
                raise InputError(f"contracts: {holding.code} is a whole strip: give lots held by contract")
            continue
        try:
            contract = parse_contract(holding.code, today)
            if contract in chosen and chosen[contract].named:
                raise InputError(f"{contract} is listed twice")
            farthest = strip(contract.product, today)[-1]
            if contract.month > farthest.month:
                raise InputError(f"{contract} is not listed yet: the farthest is {farthest}")
            market_of(market, contract)
        except InputError as error:
            raise InputError(f"contracts: {error}") from None
        chosen[contract] = Listed(contract, holding.held, not holding.close, named=True)

    rank = list(PRODUCTS.values()).index
    ordered = sorted(chosen.values(), key=lambda each: (rank(each.contract.product), each.contract.month))
    live = [each for each in ordered if not has_expired(market, each.contract)]
    return _rolled(market, live), [each for each in ordered if each not in live]


def _usual(market: FittedMarket, currencies: Sequence[str]) -> list[Product]:
    """Each currency's first rate product and, unless the book is one cross, its FX product."""
    listed = [each for each in PRODUCTS.values() if each.currency in currencies]
    rates = {each.currency: each for each in reversed(listed) if each.settles != "fx"}
    has_usd = "USD" in market.curves and spot_route(market.model, (market.pair[0], "USD")) is not None
    with_fx = "USD" in currencies or (has_usd and len(currencies) > 2)
    return [*rates.values(), *(each for each in listed if each.settles == "fx" and with_fx)]


def _strip(market: FittedMarket, product: Product, horizon: int) -> list[Contract]:
    """What is listed, and needed for flows up to `horizon`."""
    contracts = [
        each for each in strip(product, to_date(market.clock.today)) if not has_expired(market, each)
    ]
    needed = sum(to_day(contract.start) < horizon for contract in contracts)
    return contracts[: max(needed + 1, 2) if product.settles == "fx" else needed]


def _is_ending(market: FittedMarket, contract: Contract) -> bool:
    return last_trade(market, contract) < market.clock.today + _ROLL_DAYS


def _rolled(market: FittedMarket, listed: list[Listed]) -> list[Listed]:
    fx = [each for each in listed if each.usable and each.contract.product.settles == "fx"]
    ending = [each for each in fx if _is_ending(market, each.contract)]
    if len(ending) == len(fx):
        return listed
    return [each._replace(usable=False) if each in ending else each for each in listed]
