"""Whole lots that leave no curve with more risk than it had, as far as a sound hedge can."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats

# Each further lot moved in a contract must save more, so no large pairs are opened for little, and the
# position is much the same from day to day.
_COST_OF_MOVING, _COST_OF_A_STEP = 0.8, 0.4
# About as many rounds as either search needs, and a delta that is only rounding.
_ROUNDS, _NOTHING = 16, 1e-6


class Curves(NamedTuple):
    """By quote: the deltas of a lot of each contract, of all else that is held, and before any hedge.

    `on_curve` is 1 where a quote is on a curve: [quote, curve].
    """

    per_lot: Floats
    rest: Floats
    before: Floats
    on_curve: Floats

    def sums(self, lots: Floats) -> Floats:
        """Each curve's sum of absolute deltas, for one set of lots or for each of several."""
        return np.abs(self.rest + lots @ self.per_lot.T) @ self.on_curve

    def rises(self, lots: Floats) -> Floats:
        """How much more risk each curve has than before, or 0."""
        return np.maximum(self.sums(lots) - np.abs(self.before) @ self.on_curve, 0)

    def rise(self, lots: Floats) -> Floats:
        return self.rises(lots).sum(axis=-1)

    def sizes(self) -> Floats:
        """Each lot's delta on its own curve, since that to a spread may cancel that to a rate."""
        return np.abs(self.on_curve.T @ self.per_lot).max(axis=0)


def capped_lots(lots: Floats, curves: Curves) -> Floats:
    """`lots`, changed so that no curve's risk rises, where that pays. Those changed come back whole."""
    whole = lots.round()
    if curves.rise(whole) <= _NOTHING:
        return lots
    # Moves are measured against what there is to save, plus a few lots so that a small rise can move one.
    sizes = curves.sizes()
    costs = sizes**2 / (curves.rise(whole) + 4 * sizes.max())
    # Steps alone can stall far from the best, and the rounded best can be a few steps from where they end.
    starts = whole, _moved(lots, _COST_OF_MOVING * costs, curves).round()
    ends = np.array([_stepped(start, _COST_OF_A_STEP * costs, curves) for start in starts])
    capped = ends[curves.rise(ends).argmin()]
    return np.where(capped == whole, lots, capped)


def _moved(lots: Floats, costs: Floats, curves: Curves) -> Floats:
    """The fractions of lots with the least rise plus cost, by least squares that are weighted afresh."""
    left = curves.rest + curves.per_lot @ lots
    moves, times_risen = np.zeros(len(lots)), np.zeros(curves.on_curve.shape[1])
    # Whole lots will leave about this much on a quote anyway.
    small = curves.sizes().min() / 5
    for rounds in range(1, _ROUNDS + 1):
        times_risen += curves.rises(lots + moves) > 0
        # A delta's square over its size is its size, and a curve counts as often as it has risen.
        weights = curves.on_curve @ (times_risen / rounds) / np.hypot(left + curves.per_lot @ moves, small)
        weighted = curves.per_lot.T * weights
        moves = np.linalg.solve(weighted @ curves.per_lot + np.diag(2 * costs), -weighted @ left)
    return lots + moves


def _stepped(lots: Floats, costs: Floats, curves: Curves) -> Floats:
    """Whole lots more or fewer, until nothing rises or no step pays."""
    moves, least = np.zeros(len(lots)), curves.rise(lots)
    # A large book starts with long strides, so that it takes hardly more steps than a small one.
    for stride in 2 ** np.arange(int(np.log2(1 + least / (_ROUNDS * curves.sizes().max()))), -1, -1):
        while curves.rise(lots + moves) > _NOTHING:
            tried = moves + stride * _steps(len(lots))
            scores = curves.rise(lots + tried) + tried**2 @ costs
            if not scores.min() < least - _NOTHING:
                break
            moves, least = tried[scores.argmin()], scores.min()
    return lots + moves


@cache
def _steps(contracts: int) -> Floats:
    """A lot either way in one contract or two: neighbours share a quote, so one alone often cannot help."""
    ones = np.vstack([np.zeros(contracts), np.eye(contracts), -np.eye(contracts)])
    first, second = np.triu_indices(len(ones), 1)
    return ones[first] + ones[second]
