"""The market's processes by name, and the sums of them that make up rates, exchange rates and discounting.

A process is a function of time: one of the model's factors, a curve's integral, time itself, or the log of
today's exchange rate. A `pair` is the domestic currency and the foreign.
"""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.model.factors import BASIS, FX, THIRD

TIME, LOG_FX_TODAY = "time", "log fx today"
Pair = tuple[str, str]


class CurveId(NamedTuple):
    """The rate of an index, the basis λ of the domestic currency against another, or a spread α."""

    kind: Literal["rate", "basis", "spread"]
    name: str


class Loads(dict[int | str | CurveId, float]):
    """A weighted sum of processes. A whole number stands for that factor. No load is ever 0."""

    def __add__(self, other: "Loads") -> "Loads":
        sums = {key: self.get(key, 0.0) + other.get(key, 0.0) for key in (*self, *other)}
        return Loads({key: load for key, load in sums.items() if load})

    def __rmul__(self, scale: float) -> "Loads":
        return Loads({key: scale * load for key, load in self.items() if scale})

    def __neg__(self) -> "Loads":
        return -1.0 * self

    def __sub__(self, other: "Loads") -> "Loads":
        return self + -other

    def on_factors(self, count: int) -> Floats:
        """The loads on the first `count` factors."""
        return np.array([self.get(factor, 0.0) for factor in range(count)])

    def on_curves(self) -> "Loads":
        """With no randomness: a discount factor or a forward read straight from the curves."""
        return Loads({key: load for key, load in self.items() if not isinstance(key, int)})


NOTHING = Loads()


def rate_of(index: str) -> CurveId:
    return CurveId("rate", index)


@cache
def overnight(currency: str) -> CurveId:
    """A currency with no code, such as domestic, lends its name to its index."""
    return rate_of(CURRENCIES[currency].index if currency in CURRENCIES else currency)


def basis(currency: str) -> CurveId:
    return CurveId("basis", currency)


def spread_of(name: str) -> CurveId:
    return CurveId("spread", name)


def factor_of(pair: Pair, currency: str) -> int:
    return pair.index(currency) if currency in pair else THIRD


def growth(pair: Pair, currency: str, index: str | None = None) -> Loads:
    """∫r of the currency's overnight rate. A term `index` has its own curve, and the same factor."""
    return Loads({factor_of(pair, currency): 1.0, rate_of(index) if index else overnight(currency): 1.0})


def basis_sign(pair: Pair) -> float:
    """The load of λ on its factor.

    The factor drifts so that exp(−factor) averages to 1. With this sign the basis curve is then that of the
    FX forwards as they are quoted: under collateral in US dollars or, in a cross, the domestic currency.
    """
    return 1.0 if pair[1] == "USD" else -1.0


def log_basis(pair: Pair, currency: str) -> Loads:
    """∫λ of the domestic currency against another. A third's moves only if it is reached through USD."""
    moves = pair[1] in (currency, "USD")
    return Loads({basis(currency): 1.0}) + moves * basis_sign(pair) * Loads({BASIS: 1.0})


def log_fx(pair: Pair, currency: str | None = None) -> Loads:
    """The log of what one unit of `currency`, by default the foreign, is worth in the domestic."""
    domestic, foreign = pair
    if currency == domestic:
        return NOTHING
    own = log_basis(pair, foreign) + Loads({FX: 1.0, LOG_FX_TODAY: 1.0})
    return growth(pair, domestic) - growth(pair, foreign) + own


@cache
def carry(pair: Pair) -> dict[CurveId, float]:
    """The curves that take today's exchange rate to a forward, each with its sign."""
    return {key: load for key, load in log_fx(pair).items() if isinstance(key, CurveId)}


def measure(pair: Pair, currency: str) -> Loads:
    """The log of the density that turns a domestic expectation into one in the foreign currency."""
    return Loads({FX: 1.0}) if currency == pair[1] else NOTHING


def log_discount(pair: Pair, collateral: Collateral) -> Loads:
    """−∫[β r_c + (1 − β)(r_d + α_h)]."""
    currency, rule, beta, spread, funding_spread = collateral
    domestic = growth(pair, pair[0])
    if currency == pair[0] or rule == "direct":
        earned = growth(pair, currency)
    else:
        earned = domestic + log_basis(pair, currency)
    return -beta * (earned + _accrued(spread)) - (1 - beta) * (domestic + _accrued(funding_spread))


def _accrued(spread: float | str) -> Loads:
    return Loads({spread_of(spread): 1.0}) if isinstance(spread, str) else spread * Loads({TIME: 1.0})
