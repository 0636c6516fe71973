"""Many exponentials of a few normals, each written as a mix of a few of them.

For z normal, the Gram matrix of the functions exp(a·z) is a Gaussian kernel in a. A pivoted Cholesky
factorisation of it picks the few, and its remainder is the error in each of the others.
"""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints

# The mean square error of a function of size 1: a little above what rounding leaves.
_TOLERANCE = 1e-14
# Points are parted in two if they reach further than this, or need more of them to be kept.
_REACH, _MOST = 1.5, 300


class Metric(NamedTuple):
    """A point a stands for exp(a·z − a·`variance`·a / 2), and `spread` is the covariance to allow for z."""

    variance: Floats
    spread: Floats


def skeleton(points: Floats, metric: Metric) -> tuple[Ints, Floats]:
    """Which of `points[point, coordinate]` to keep, and the mix of them that makes each: [kept, point]."""
    centre = points.mean(axis=0)
    offsets = points - centre
    pulled = offsets @ metric.spread
    squares = np.einsum("pc,pc->p", offsets, pulled)
    # The error is least under the centre's own measure, from which the paths are this far away.
    away = np.sqrt(abs(centre @ metric.variance @ centre))
    if np.sqrt(abs(squares.max())) * (1 + away) < _REACH and (found := _pivoted(offsets, pulled, squares)):
        kept, mix = found
        norms = np.exp(squares - np.einsum("pc,pc->p", offsets, offsets @ metric.variance) / 2)
        mix *= norms
        mix /= norms[kept, None]
        return kept, mix
    side = offsets @ pulled[squares.argmax()] > 0
    if side.all() or not side.any():
        return np.arange(len(points)), np.eye(len(points))
    halves = [(half, *skeleton(points[half], metric)) for half in map(np.flatnonzero, (side, ~side))]
    kept = np.concatenate([half[own] for half, own, _ in halves])
    mix, top = np.zeros((len(kept), len(points))), 0
    for half, own, part in halves:
        mix[top : top + len(own), half] = part
        top += len(own)
    return kept, mix


def _pivoted(offsets: Floats, pulled: Floats, squares: Floats) -> tuple[Ints, Floats] | None:
    """For the functions scaled to size 1; None if too many would be kept."""
    from scipy.linalg.blas import dtrsm

    # With these two more coordinates, one product gives −|a − b|² / 2.
    ones = np.ones(len(squares))
    left, right = np.column_stack([pulled, ones, -squares / 2]), np.vstack([offsets.T, -squares / 2, ones])
    factor, error, kept = np.empty((min(len(ones), _MOST), len(ones))), ones, []
    for rank, row in enumerate(factor):
        kept.append(pivot := error.argmax())
        np.exp(left[pivot] @ right, out=row)
        row -= factor[:rank, pivot] @ factor[:rank]
        row /= np.sqrt(error[pivot])
        error -= row * row
        error[pivot] = 0
        if error.max() < _TOLERANCE:
            factor = factor[: rank + 1]
            return np.array(kept), dtrsm(1.0, factor[:, kept], factor.T, side=1, trans_a=1, overwrite_b=1).T
    return None
