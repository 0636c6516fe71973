"""Which listed contracts a hedge may use, and what it may do with each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from ccbs_xl.dates.business_days import to_date, to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import has_expired, last_trade, market_of
from ccbs_xl.market.contracts import (
    PRODUCTS,
    USUAL,
    Contract,
    Holding,
    Product,
    parse_contract,
    strip,
)
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.spots import spot_route

# A contract is not opened, and a position in FX or bonds moves on to the next, this many days before it ends.
_ROLL_DAYS = 7


class Listed(NamedTuple):
    """A contract, with the lots held. One that the user `named` is reported even if it is not traded.

    The hedge `may` trade it freely, only reduce the position, must keep it as it is, or must close it.
    """

    contract: Contract
    held: float = 0.0
    may: Literal["trade", "reduce", "keep", "close"] = "trade"
    named: bool = False


def choose_contracts(
    market: FittedMarket, holdings: Sequence[Holding], currencies: Sequence[str], horizon: int
) -> tuple[list[Listed], list[Listed]]:
    """The live contracts and the expired, for a book whose last payment is on the day `horizon`.

    With no `holdings`, or if they have the row default, all the liquid contracts are among them.
    """
    named = named_contracts(market, holdings)
    whole = {PRODUCTS[each.code]: each for each in holdings if each.code in PRODUCTS}
    with_usual = not holdings or any(each.code == USUAL for each in holdings)
    products = _liquid_products(market, currencies) if with_usual else []
    fronts = [each for one in (*products, *whole) if not one.is_strip for each in _front(market, one, named)]
    # The rate contracts must also cover the rate risk of the FX contract that will be used.
    horizon = max([horizon, *(to_day(each.end) for each in fronts if each.product.settles == "fx")])
    offered = [*fronts, *(each for one in whole if not one.years for each in _strip(market, one, horizon))]
    for product in (each for each in products if each.is_strip):
        liquid = _strip(market, product, horizon, product.liquid)
        offered += [each for each in liquid if not _is_ending(market, each)]

    chosen = {each: Listed(_with_terms(each, whole.get(each.product))) for each in offered}
    for contract, holding in named.items():
        chosen[contract] = Listed(contract, holding.held, "close" if holding.close else "trade", named=True)
    rank = list(PRODUCTS.values()).index
    ordered = sorted(chosen.values(), key=lambda each: (rank(each.contract.product), each.contract.month))
    live = [each for each in ordered if not has_expired(market, each.contract)]
    expired = [each for each in ordered if has_expired(market, each.contract)]
    return [_limited(market, each, live, fronts, with_usual) for each in live], expired


def named_contracts(market: FittedMarket, holdings: Sequence[Holding]) -> dict[Contract, Holding]:
    """The single contracts among `holdings`, each with its own coupon or bpv, or else its product's."""
    whole = {PRODUCTS[each.code]: each for each in holdings if each.code in PRODUCTS}
    named: dict[Contract, Holding] = {}
    for holding in holdings:
        if holding.code not in (*PRODUCTS, USUAL):
            if (contract := _listed_contract(market, holding.code)) in named:
                raise InputError(f"contracts: {contract} is listed twice")
            named[_with_terms(_with_terms(contract, whole.get(contract.product)), holding)] = holding
        elif holding.held or holding.close:
            raise InputError(f"contracts: {holding.code} is a whole strip: give lots held by contract")
    return named


def _with_terms(contract: Contract, holding: Holding | None) -> Contract:
    stated = {name: getattr(holding, name, None) for name in ("coupon", "bpv")}
    return replace(contract, **{name: value for name, value in stated.items() if value is not None})


def _listed_contract(market: FittedMarket, code: str) -> Contract:
    today = to_date(market.clock.today)
    try:
        contract = parse_contract(code, today)
        farthest = strip(contract.product, today)[-1]
        if contract.month > farthest.month:
            raise InputError(f"{contract} is not listed yet: the farthest is {farthest}")
        market_of(market, contract)
    except InputError as error:
        raise InputError(f"contracts: {error}") from None
    return contract


def _liquid_products(market: FittedMarket, currencies: Sequence[str]) -> list[Product]:
    """FX contracts are against the US dollar, and so need its curve and spot."""
    has_usd = "USD" in market.curves and spot_route(market.model, (market.pair[0], "USD")) is not None
    return [
        each
        for each in PRODUCTS.values()
        if each.liquid and each.currency in currencies and (has_usd or each.settles != "fx")
    ]


def _front(market: FittedMarket, product: Product, named: Mapping[Contract, Holding]) -> list[Contract]:
    """The one contract to open: the nearest, or the next if the position has moved there or is to."""
    opening = [each for each in strip(product, to_date(market.clock.today)) if not _is_ending(market, each)]
    nearest = [each for each in opening[:2] if not (each in named and named[each].close)]
    return ([each for each in nearest if each in named and named[each].held] or nearest)[:1]


def _strip(market: FittedMarket, product: Product, horizon: int, most: int | None = None) -> list[Contract]:
    """Those of the nearest `most` contracts that are needed for flows up to the day `horizon`."""
    listed = strip(product, to_date(market.clock.today))[:most]
    live = [each for each in listed if not has_expired(market, each)]
    # An FX contract delivers on one day, so the first after the horizon is needed too.
    return live[: sum(to_day(each.start) < horizon for each in live) + (product.settles == "fx")]


def _is_ending(market: FittedMarket, contract: Contract) -> bool:
    """Whether it is within a week of its last trade, or of a bond's delivery month or a swap's start."""
    sooner = {"bond": contract.first_of_month, "swap": contract.start}.get(contract.product.settles)
    last_day = to_day(sooner) - 1 if sooner else last_trade(market, contract)
    return last_day < market.clock.today + _ROLL_DAYS


def _limited(
    market: FittedMarket, listed: Listed, live: list[Listed], fronts: list[Contract], with_usual: bool
) -> Listed:
    """The same, with what the rules on liquidity and rolls leave the hedge free to do."""
    contract, product = listed.contract, listed.contract.product
    if listed.may == "close":
        return listed
    if product.is_strip or product.settles == "swap":
        # With all the liquid contracts to choose from, these need no roll.
        if with_usual and _is_ending(market, contract):
            return listed._replace(may="keep" if product.is_strip else "reduce")
        return listed
    rivals = [each.contract for each in live if each.contract.product == product and each.may != "close"]
    preferred = min(rivals, key=lambda each: (each not in fronts, _is_ending(market, each), each.month))
    # A position is kept in one contract, except that FX may be spread over the deliveries that a user lists.
    may_spread = product.settles == "fx" and not with_usual and not _is_ending(market, contract)
    if contract == preferred and product.settles == "bond" and _is_ending(market, contract):
        # More lots could only be more bonds to deliver.
        return listed._replace(may="reduce")
    return listed if contract == preferred or may_spread else listed._replace(may="close")
