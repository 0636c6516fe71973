"""Which listed contracts a hedge may use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ccbs_xl.dates.business_days import to_date, to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import has_expired, last_trade, market_of
from ccbs_xl.market.contracts import PRODUCTS, USUAL, Contract, Holding, Product, parse_contract, strip
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.spots import spot_route

# A contract is not opened, and a position in FX or bonds moves on to the next, this many days before its
# last.
_ROLL_DAYS = 7
_MOST_OF_A_YEAR = 250


class Listed(NamedTuple):
    """A contract that is not `usable` gets a target of no lots, unless it is `kept` until it expires.

    `named` ones are reported even if idle, and `usual` ones are among those that trade.
    """

    contract: Contract
    held: float = 0.0
    usable: bool = True
    named: bool = False
    usual: bool = False
    kept: bool = False


def choose_contracts(
    market: FittedMarket, holdings: Sequence[Holding], currencies: Sequence[str], horizon: int
) -> tuple[list[Listed], list[Listed]]:
    """The live contracts and the expired. With no `holdings`, or if they say so, all that trade."""
    named = _by_contract(market, holdings)
    strips = [PRODUCTS[each.code] for each in holdings if each.code in PRODUCTS]
    with_usual = not holdings or any(each.code == USUAL for each in holdings)
    # Among few quotes a far bond would seem to offset near risk, so the book must run for most of its term.
    products = [
        each
        for each in (_products(market, currencies) if with_usual else ())
        if horizon - market.clock.today >= _MOST_OF_A_YEAR * each.years
    ]
    usual = [each for product in products if not product.is_strip for each in _front(market, product, named)]
    # The rate contracts must also cover the rate risk of the FX contract that will be used.
    fronts = (*usual, *(_opening(market, each)[0] for each in strips))
    horizon = max([horizon, *(to_day(each.end) for each in fronts if each.product.settles == "fx")])
    for product in (each for each in products if each.is_strip):
        liquid = strip(product, to_date(market.clock.today))[: product.liquid]
        usual += [
            each
            for each in _strip(market, product, horizon)
            if each in liquid and not _is_ending(market, each)
        ]

    chosen = {each: Listed(each) for product in strips for each in _strip(market, product, horizon)}
    chosen |= {each: Listed(each, usual=True) for each in usual}
    for contract, (_, held, close) in named.items():
        is_kept = with_usual and contract.product.is_strip and _is_ending(market, contract) and not close
        chosen[contract] = Listed(contract, held, not (close or is_kept), True, contract in usual, is_kept)

    rank = list(PRODUCTS.values()).index
    ordered = sorted(chosen.values(), key=lambda each: (rank(each.contract.product), each.contract.month))
    live = [each for each in ordered if not has_expired(market, each.contract)]
    return _rolled(market, live), [each for each in ordered if each not in live]


def _by_contract(market: FittedMarket, holdings: Sequence[Holding]) -> dict[Contract, Holding]:
    named: dict[Contract, Holding] = {}
    for holding in holdings:
        if holding.code not in (*PRODUCTS, USUAL):
            if (contract := _named(market, holding)) in named:
                raise InputError(f"contracts: {contract} is listed twice")
            named[contract] = holding
        elif holding.held or holding.close:
            raise InputError(f"contracts: {holding.code} is a whole strip: give lots held by contract")
    return named


def _front(market: FittedMarket, product: Product, named: Mapping[Contract, Holding]) -> list[Contract]:
    """The FX or bond contract to be in: the nearest, or the next if the position has moved there or is to."""
    nearest = [each for each in _opening(market, product)[:2] if not (each in named and named[each].close)]
    return ([each for each in nearest if each in named and named[each].held] or nearest)[:1]


def _named(market: FittedMarket, holding: Holding) -> Contract:
    today = to_date(market.clock.today)
    try:
        contract = parse_contract(holding.code, today)
        farthest = strip(contract.product, today)[-1]
        if contract.month > farthest.month:
            raise InputError(f"{contract} is not listed yet: the farthest is {farthest}")
        market_of(market, contract)
    except InputError as error:
        raise InputError(f"contracts: {error}") from None
    return contract


def _products(market: FittedMarket, currencies: Sequence[str]) -> list[Product]:
    """FX contracts are against the US dollar, and so need its curve and spot."""
    has_usd = "USD" in market.curves and spot_route(market.model, (market.pair[0], "USD")) is not None
    return [
        each
        for each in PRODUCTS.values()
        if each.liquid and each.currency in currencies and (has_usd or each.settles != "fx")
    ]


def _opening(market: FittedMarket, product: Product) -> list[Contract]:
    return [each for each in strip(product, to_date(market.clock.today)) if not _is_ending(market, each)]


def _strip(market: FittedMarket, product: Product, horizon: int) -> list[Contract]:
    """What is listed, and needed for flows up to `horizon`."""
    contracts = [
        each for each in strip(product, to_date(market.clock.today)) if not has_expired(market, each)
    ]
    needed = sum(to_day(contract.start) < horizon for contract in contracts)
    return contracts[: needed if product.is_strip else max(needed + 1, 2)]


def _is_ending(market: FittedMarket, contract: Contract) -> bool:
    return last_trade(market, contract) < market.clock.today + _ROLL_DAYS


def _rolled(market: FittedMarket, listed: list[Listed]) -> list[Listed]:
    """An FX or a bond contract in its last week is given up, if there is a later one to go to."""
    later = {
        each.contract.product for each in listed if each.usable and not _is_ending(market, each.contract)
    }
    return [
        each._replace(usable=False)
        if each.contract.product in later
        and not each.contract.product.is_strip
        and _is_ending(market, each.contract)
        else each
        for each in listed
    ]
