"""The built-in covariance of a day's moves in the market, as data.

The sizes are round figures for an ordinary day in a major currency. Within a curve, they and the correlation
are of the size seen in US Treasury yields. Different curves move independently, so that no currency's rates
are hedged with another's contracts.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats

FactorKind = Literal["spot", "swap rate", "forward rate", "bond spread", "basis", "tenor basis"]


class RiskFactor(NamedTuple):
    """One thing that moves: a currency's spot against the domestic, or one of its curves at a tenor.

    `term_rate` names the term rate of a tenor basis.
    """

    currency: str
    kind: FactorKind
    years: float = 0.0
    term_rate: str = ""


# Standard deviations of a day's move. That of spot is a share of it, and the rest are in basis points.
_SPOT = 0.006
_SWAP_RATE_BY_YEARS = {0.25: 2.5, 1: 3.5, 2: 4.5, 5: 5.5, 10: 5.5, 30: 5.0}
_OTHERS = {"forward rate": 0.3, "bond spread": 0.5, "basis": 0.6, "tenor basis": 0.4}
# With this correlation between two spots, their cross moves as much as either does.
_BETWEEN_SPOTS = 0.5
# Two tenors of a curve have a correlation of exp(−a L − b L²), where L is the log of their ratio.
_A, _B = 0.04, 0.06


def daily_covariance(factors: Sequence[RiskFactor]) -> Floats:
    """The covariance of a day's moves in log spots and in rates as decimals: [factor, factor]."""
    curves = np.array([*map(_curve_of, factors)])
    is_spot = np.array([each.kind == "spot" for each in factors], dtype=bool)
    log_tenors = np.log([each.years or 1.0 for each in factors])
    distance = np.abs(log_tenors[:, None] - log_tenors)
    across_curves = _BETWEEN_SPOTS * np.outer(is_spot, is_spot)
    correlation = np.where(
        curves[:, None] == curves, np.exp(-_A * distance - _B * distance**2), across_curves
    )
    deviations = np.array([*map(_standard_deviation, factors)])
    return correlation * np.outer(deviations, deviations)


def _curve_of(factor: RiskFactor) -> str:
    """Factors of one curve are correlated. Each quarter's forward rate moves alone."""
    return str(factor if factor.kind == "forward rate" else factor._replace(years=0))


def _standard_deviation(factor: RiskFactor) -> float:
    if factor.kind == "spot":
        return _SPOT
    if factor.kind == "swap rate":
        return np.interp(factor.years, [*_SWAP_RATE_BY_YEARS], [*_SWAP_RATE_BY_YEARS.values()]).item() / 1e4
    return _OTHERS[factor.kind] / 1e4
