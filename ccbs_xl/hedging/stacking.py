"""The hedge in contracts that the user has chosen, which between them take all the risk that they can.

It is the position with the least variance under a simple picture of how markets move. Spot and the level of
each curve dominate, so they are matched. Forward rates also wander along each curve, and jitter bucket by
bucket: the jitter makes each contract match its own bucket, and the wandering stacks whatever lies beyond
a strip onto its far contracts. FX contracts all go one way, so they never form offsetting pairs.
"""

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.hedging.contract_risk import ContractRisk

# The sizes of the moves: only their ratios matter. Rates are in basis points.
_SPOT_PERCENT = 100.0
_LEVEL = 100.0
_WANDER_A_ROOT_YEAR = 5.0
_JITTER_A_QUARTER = 3.0
# Small costs, as moves in basis points, that favour fewer lots and the nearest FX contract.
_COST_OF_A_LOT = 0.1
_COST_OF_FAR_FX = 0.3


def stacked_lots(risk: ContractRisk) -> Floats:
    """The position to hold in each contract."""
    from scipy.optimize import lsq_linear

    listed, market, spots, fine = risk.listed, risk.market, risk.spots, risk.by_bucket()
    exact, usable = np.zeros(len(listed)), np.array([each.usable for each in listed], dtype=bool)
    if not usable.any():
        return exact
    # A currency's term rates are taken to move with its overnight rate.
    moves = [
        _moves(fine.grids[code]) @ np.sum([fine.curves[name] for name in names], axis=0).T
        for code, names in risk.curves.items()
    ]
    gains, is_fx = np.vstack([*moves, spots * _SPOT_PERCENT / 100]), risk.settling("fx")
    products = dict.fromkeys(
        each.contract.product for each in listed if each.usable and each.contract.product.settles == "fx"
    )
    of_product = np.array([[each.contract.product == own for each in listed] for own in products], dtype=bool)
    of_product = of_product.reshape(-1, len(listed)) & usable
    fronts = of_product.argmax(axis=1)
    delivery = market.clock.time(np.array([to_day(each.contract.end) for each in listed]))
    far_fx = of_product * (delivery - delivery[fronts, None]) * np.linalg.norm(spots[:, 1:], axis=0)
    costs = np.vstack(
        [np.diag(_COST_OF_A_LOT * risk.point_values / 100 * ~is_fx), _COST_OF_FAR_FX / 1e4 * far_fx]
    )
    matrix = np.vstack([gains[:, 1:], costs])[:, usable]
    target = np.concatenate([-gains[:, 0], np.zeros(len(costs))])
    # Each FX product goes the way that its front contract would, were there no others.
    buys = (np.linalg.lstsq(spots[:, 1 + fronts], -spots[:, 0], rcond=None)[0] > 0) @ of_product
    lower, upper = np.where(is_fx & buys, 0, -np.inf), np.where(is_fx & ~buys, 0, np.inf)
    columns, size = np.linalg.norm(matrix, axis=0), np.linalg.norm(target) or 1.0
    bounds = lower[usable], upper[usable]
    solution = lsq_linear(matrix / columns, target / size, bounds, method="bvls", tol=1e-15, max_iter=1000)
    exact[usable] = solution.x * size / columns
    return exact


def _moves(pillars: Floats) -> Floats:
    """Independent moves of a curve, as the change in its integral at each pillar: [move, pillar]."""
    width = np.diff(pillars, prepend=0.0)
    wander = np.sqrt(np.diff(pillars - width / 2, prepend=0.0))[:, None] * np.triu(np.ones((len(width),) * 2))
    jitter = np.diag(np.sqrt(0.25 / width))
    forwards = np.vstack(
        [np.full(len(width), _LEVEL), _WANDER_A_ROOT_YEAR * wander, _JITTER_A_QUARTER * jitter]
    )
    return np.cumsum(forwards * width, axis=1) / 1e4
