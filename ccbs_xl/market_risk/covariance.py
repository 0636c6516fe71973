"""The built-in covariance of a day's moves in the market, as data.

The sizes are round figures for an ordinary day in a major currency. Within a curve, they and the correlation
are of the size seen in US Treasury yields. Different curves move independently, so that no currency's rates
are hedged with another's contracts.
"""

from collections import defaultdict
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


def independent_profits(factors: Sequence[RiskFactor], deltas: Floats) -> Floats:
    """A day's P&L from independent moves of variance 1, whose squares add up to its variance: [move, owner].

    `deltas` are to log spots and to rates as decimals: [factor, owner]. The result is Lᵀ `deltas`, where the
    covariance is L Lᵀ. Each curve has a block of L, so a move belongs to the curve of the factor in its row.
    """
    curves: dict[RiskFactor | str, list[int]] = defaultdict(list)
    for row, factor in enumerate(factors):
        # Each quarter's forward rate moves alone.
        curve = factor if factor.kind == "forward rate" else factor._replace(years=0)
        curves["spots" if factor.kind == "spot" else curve].append(row)
    profits = np.array([*map(_standard_deviation, factors)])[:, None] * deltas
    for rows in (each for each in curves.values() if len(each) > 1):
        profits[rows] = np.linalg.cholesky(_correlation([factors[row] for row in rows])).T @ profits[rows]
    return profits


def _correlation(factors: Sequence[RiskFactor]) -> Floats:
    """Between the spots, or between the tenors of one curve: [factor, factor]."""
    if factors[0].kind == "spot":
        return np.where(np.eye(len(factors)), 1.0, _BETWEEN_SPOTS)
    log_tenors = np.log([each.years for each in factors])
    distance = np.abs(log_tenors[:, None] - log_tenors)
    return np.exp(-_A * distance - _B * distance**2)


def _standard_deviation(factor: RiskFactor) -> float:
    if factor.kind == "spot":
        return _SPOT
    if factor.kind == "swap rate":
        return np.interp(factor.years, [*_SWAP_RATE_BY_YEARS], [*_SWAP_RATE_BY_YEARS.values()]).item() / 1e4
    return _OTHERS[factor.kind] / 1e4
