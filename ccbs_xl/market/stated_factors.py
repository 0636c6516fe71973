"""The factors that a model's parameters state."""

from functools import lru_cache

import numpy as np

from ccbs_xl.errors import InputError
from ccbs_xl.market.parameters import VOLATILITIES, Model
from ccbs_xl.model.factors import Factors


def factors_of(model: Model, *, with_third: bool = False) -> Factors:
    """The factors at the model's own volatilities. The last two are there only if they move, or will."""
    count = 5 if model.basis_vol else 4 if model.collateral_vol or with_third else 3
    correlations = [model.corr_rates, model.corr_domestic_fx, model.corr_foreign_fx]
    if model.collateral_vol or with_third:
        correlations += [
            model.corr_collateral_domestic,
            model.corr_collateral_foreign,
            model.corr_collateral_fx,
        ]
    speeds = (model.domestic_reversion, model.foreign_reversion, 0.0)
    return _factors(
        (*speeds, model.collateral_reversion, model.basis_reversion)[:count],
        tuple(getattr(model, name) for name in VOLATILITIES[:count]),
        tuple(correlations),
        model.dated,
    )


# Cached for their tables of moments, which outlive a change of quote.
@lru_cache(maxsize=8)
def _factors(
    reversion: tuple[float, ...], vol: tuple[float, ...], correlations: tuple[float, ...], daily: bool
) -> Factors:
    matrix = np.eye(len(vol))
    lower = tuple(side[: len(correlations)] for side in np.tril_indices(len(vol), -1))
    matrix[lower] = matrix.T[lower] = correlations
    if np.linalg.eigvalsh(matrix)[0] < -1e-12:
        names = ["corr_rates", "corr_domestic_fx", "corr_foreign_fx"]
        names += ["corr_collateral_domestic", "corr_collateral_foreign", "corr_collateral_fx"]
        stated = ", ".join(f"{name} {value:g}" for name, value in zip(names, correlations, strict=False))
        raise InputError(
            f"model: the correlations cannot all hold at once ({stated}): "
            "expected a positive semi-definite matrix"
        )
    return Factors(reversion, vol, matrix, daily=daily)
