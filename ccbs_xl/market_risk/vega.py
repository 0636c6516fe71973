"""Sensitivity to each piece of each volatility, with the fitted curves held."""

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.market.curves import Vasicek
from ccbs_xl.model.factors import Factors

# Rows are taken this many at a time, to bound the memory.
_BLOCK = 4096


def to_vols(sensitivity: Sensitivity, factors: Factors) -> Floats:
    """[owner, piece, factor]. Volatilities enter the claims' convexity, and any curve that has no quotes."""
    market, owners, n = sensitivity.market, len(sensitivity.value), factors.count
    total = np.zeros((owners, *factors.vol.shape))
    for claims, worth, owner, _ in sensitivity.holdings if market.factors is factors else ():
        for rows in (slice(first, first + _BLOCK) for first in range(0, claims.rows, _BLOCK)):
            times = claims.times[:, rows]
            slopes = claims.exponents.kernel.moment_slopes(factors, times, worth[:, rows])
            total += factors.vol_slopes(times.ravel(), slopes, np.tile(owner[rows], len(times)), owners)
    for name in sorted(sensitivity.names()):
        curve = market.curves[name]
        if isinstance(curve, Vasicek) and curve.factors is factors:
            owner, times, amounts = sensitivity.to_curve(name)
            slopes = np.zeros((2, n, n, len(times)))
            slopes[0, curve.factor, curve.factor] = -curve.load * amounts / 2
            total += factors.vol_slopes(times, slopes, owner, owners)
    return total
