"""The spot of any pair, from the model's and those among the quotes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.processes import Pair
from ccbs_xl.market.quotes import Quote


class SpotStep(NamedTuple):
    """Units of `pair[0]` per unit of `pair[1]`: the spot that is typed as `name`, to the power `sign`."""

    pair: Pair
    rate: float
    name: str
    sign: float = 1.0


def with_spots(model: Model, quotes: Iterable[Quote]) -> Model:
    spots = tuple((quote.currency, quote.quote) for quote in quotes if quote.instrument == "fx_spot")
    return model if spots == model.other_spots else replace(model, other_spots=spots)


def after_domestic_move(model: Model, quotes: Sequence[Quote]) -> tuple[Model, Sequence[Quote]]:
    """Every spot and outright against the domestic currency moves in proportion. Other crosses stay still."""
    if not model.domestic_move:
        return model, quotes
    growth = 1 + model.domestic_move

    def moved(quote: Quote) -> Quote:
        if not (quote.is_outright or quote.instrument == "fx_spot"):
            return quote
        power = (quote.priced_as[:3] == model.domestic) - (quote.priced_as[3:] == model.domestic)
        return quote._replace(quote=quote.quote * growth**power)

    quotes = tuple(map(moved, quotes))
    return with_spots(replace(model, fx=model.fx / growth, domestic_move=0.0), quotes), quotes


def own_spot(model: Model) -> SpotStep:
    domestic, foreign = model.domestic or LEGS[0], model.foreign or LEGS[1]
    return SpotStep((domestic, foreign), model.fx, foreign + domestic)


def spot_route(model: Model, pair: Pair) -> tuple[SpotStep, ...] | None:
    """The fewest spots whose product is that of `pair`."""
    typed = [
        own_spot(model),
        *(SpotStep((name[3:], name[:3]), rate, name) for name, rate in model.other_spots),
    ]
    steps = typed + [SpotStep(step.pair[::-1], 1 / step.rate, step.name, -1.0) for step in typed]
    routes: dict[str, tuple[SpotStep, ...]] = {pair[0]: ()}
    reached = [pair[0]]
    for currency in reached:
        for step in steps:
            if step.pair[0] == currency and step.pair[1] not in routes:
                routes[step.pair[1]] = (*routes[currency], step)
                reached.append(step.pair[1])
    return routes.get(pair[1])


def spot_of(model: Model, pair: Pair) -> float:
    """Units of `pair[0]` per unit of `pair[1]`; NaN if no spots give it."""
    route = spot_route(model, pair)
    return math.nan if route is None else math.prod(step.rate for step in route)


@lru_cache(maxsize=64)
def against(model: Model, foreign: str) -> Model:
    """The model as a trade in another foreign currency is read: only its currency and spot are changed."""
    if foreign == model.foreign or model.domestic is None:
        return model
    return replace(model, foreign=foreign, fx=spot_of(model, (model.domestic, foreign)), fx_inverted=False)
