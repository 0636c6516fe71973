"""Whole lots that leave no curve with more risk than it had, as far as a few more or fewer can."""

from functools import cache

import numpy as np

from ccbs_xl.arrays import Floats, Ints

# Each further lot moved in a contract must save more, so no large pairs are opened for little, and the
# position is much the same from day to day.
_COST_OF_MOVING = 0.4
# About as many steps as the longest stride needs, and a delta that is only rounding.
_STEPS, _NOTHING = 32, 1e-6


def capped_lots(lots: Floats, per_lot: Floats, rest: Floats, before: Floats, curves: Ints) -> Floats:
    """`lots`, moved until no curve's sum of absolute deltas is above that of `before`, or no step pays.

    The others are by quote: each contract's deltas, those of all else that is held, and the quote's curve.
    A contract that is moved comes back in whole lots.
    """
    on_curve = (curves[:, None] == np.unique(curves)).astype(float)
    caps, sizes = np.abs(before) @ on_curve, np.abs(per_lot.sum(axis=0))
    rounded = rest + per_lot @ lots.round()

    def excess(moves: Floats) -> Floats:
        return np.maximum(np.abs(rounded + moves @ per_lot.T) @ on_curve - caps, 0).sum(axis=-1)

    moved: Floats = np.zeros(len(lots))
    least = excess(moved)
    if least <= _NOTHING:
        return lots
    # Moves are measured against what there is to save, plus a few lots so that a small excess can move one.
    costs = _COST_OF_MOVING * sizes**2 / (least + 4 * sizes.max())
    # A large book starts with long strides, so that it takes hardly more steps than a small one.
    for stride in 2 ** np.arange(int(np.log2(1 + least / (_STEPS * sizes.max()))), -1, -1):
        while excess(moved) > _NOTHING:
            tried = moved + stride * _steps(len(lots))
            scores = excess(tried) + tried**2 @ costs
            if not scores.min() < least - _NOTHING:
                break
            moved, least = tried[scores.argmin()], scores.min()
    return np.where(moved, lots.round() + moved, lots)


@cache
def _steps(contracts: int) -> Floats:
    """A lot either way in one contract or two: neighbours share a quote, so one alone often cannot help."""
    ones = np.vstack([np.zeros(contracts), np.eye(contracts), -np.eye(contracts)])
    first, second = np.triu_indices(len(ones), 1)
    return ones[first] + ones[second]
