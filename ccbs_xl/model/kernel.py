"""The one closed form: the expectation of exp(L), where L is linear in the factors at a few times.

This is Lemma 5.1 of Ding, Liu and Rutkowski: L is Gaussian, so E exp(L) = exp(mean + variance / 2).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.model.factors import BASIS, DOMESTIC, FACTORS, FOREIGN, FX, THIRD, Factors

# Each factor drifts by this mix of the factors' covariances. It makes exp(−∫r) average to the rate's own
# discount curve (the foreign rate's under the foreign measure), and the exchange rate's noise average to 1.
_DRIFT = np.zeros((FACTORS, FACTORS, FACTORS))
for _rate in (DOMESTIC, FOREIGN, THIRD, BASIS):
    _DRIFT[_rate, _rate, _rate] = 0.5
_DRIFT[FOREIGN, FOREIGN, FX] = -1.0
_DRIFT[FX, FX, FX] = -0.5

# Rows are taken this many at a time, so that their moments stay in the processor's cache.
_BLOCK = 2048


def drift(factors: Factors, t: Floats) -> Floats:
    """The mean of each factor under the domestic measure: [factor, *t.shape]."""
    n = factors.count
    return (_DRIFT[:n, :n, :n].reshape(n, -1) @ factors.moments(t)[0].reshape(n * n, -1)).reshape(n, *t.shape)


class _Recipe(NamedTuple):
    """The matrices that turn moments at knots in a given order into every claim's exponent.

    It takes only the `rows` of the moments that it needs: `same` of them at one time, and then those across
    times, each with the row of its state's decay.
    """

    rows: tuple[int, ...]
    same: int
    decays: tuple[int, ...]
    same_time: Floats
    across_time: Floats
    earlier: Ints
    later: Ints


class Kernel:
    """Claims exp(L) that share their knots: `loads[claim, knot, factor]` multiplies factor(time[knot]).

    The loads are fixed and the times vary by row, so a whole book costs two matrix products.
    """

    def __init__(self, loads: Floats) -> None:
        self.loads = loads
        self._in_order = tuple(range(loads.shape[1]))
        self._recipes: dict[tuple[int, bool, tuple[int, ...]], _Recipe] = {}

    def log_expectation(self, factors: Factors, times: Floats, *, drifting: bool = True) -> Floats:
        """log E exp(L) for `times[knot, row]` ≥ 0, as [claim, row]; half the variance if not `drifting`."""
        return self.at_keys(factors, factors.keys(times), drifting=drifting)

    def at_keys(self, factors: Factors, times: NDArray[Any], *, drifting: bool = True) -> Floats:
        """The same, for times that are already `Factors.keys`."""
        if not factors.random:
            return np.zeros((len(self.loads), times.shape[1]))
        if times.shape[1] > _BLOCK:
            blocks = np.array_split(times, -(-times.shape[1] // _BLOCK), axis=1)
            return np.hstack([self.at_keys(factors, block, drifting=drifting) for block in blocks])
        if not np.count_nonzero(times[1:] < times[:-1]):
            return self._sorted(factors, times, self._in_order, drifting)
        result = np.empty((len(self.loads), times.shape[1]))
        orders = np.argsort(times, axis=0, kind="stable")
        patterns = np.ravel_multi_index(tuple(orders), (len(times),) * len(times))
        for pattern in np.unique(patterns):
            rows = np.flatnonzero(patterns == pattern)
            order = orders[:, rows[0]]
            result[:, rows] = self._sorted(factors, times[np.ix_(order, rows)], tuple(order), drifting)
        return result

    def moment_slopes(self, factors: Factors, times: Floats, worth: Floats) -> Floats:
        """The derivatives of `worth[claim, row]`, added over the claims, to each knot's two moments.

        They are [2, i, j, knot, row], and are what `_sorted` multiplies the moments by.
        """
        n = factors.count
        loads, slopes = self.loads[:, :, :n], np.empty((2, n, n, *times.shape))
        for knot, own in enumerate(loads.swapaxes(0, 1)):
            gaps = times - times[knot]
            pairs = np.tensordot(np.einsum("ci,ckj->ijkc", own, loads), worth, 1)
            drifts = np.tensordot(np.einsum("cf,fij->ijc", own, _DRIFT[:n, :n, :n]), worth, 1)
            slopes[0, :, :, knot] = drifts + np.einsum("ijkr,kr->ijr", pairs, (1 + np.sign(gaps)) / 2)
            slopes[1, :, :, knot] = np.einsum("ijkr,jkr->ijr", pairs, factors.decays(np.maximum(gaps, 0.0)))
        return slopes

    def _sorted(
        self, factors: Factors, times: NDArray[Any], order: tuple[int, ...], drifting: bool
    ) -> Floats:
        # For s ≤ t, factor(t) is factor(s) + B(t − s) state(s) + later noise, which gives every covariance.
        key = (factors.count, drifting, order)
        recipe = self._recipes.get(key) or self._recipes.setdefault(key, self._recipe(*key))
        size = times.shape[1]
        moments = factors.rows_at(recipe.rows, times)
        result = recipe.same_time.dot(moments[: recipe.same].reshape(-1, size))
        if len(recipe.earlier):
            gaps = times.take(recipe.later, axis=0) - times.take(recipe.earlier, axis=0)
            across = moments[recipe.same :].take(recipe.earlier, axis=1)
            across *= factors.rows_at(recipe.decays, gaps)
            result += recipe.across_time.dot(across.reshape(-1, size))
        return result

    def _recipe(self, count: int, drifting: bool, order: tuple[int, ...]) -> _Recipe:
        loads = self.loads[:, order, :count]
        claims, knots = loads.shape[:2]
        after = np.cumsum(loads[:, ::-1], axis=1)[:, ::-1] - loads
        same = np.einsum("tki,tkj->tijk", loads, loads / 2 + after)
        if drifting:
            same += np.einsum("tkf,fij->tijk", loads, _DRIFT[:count, :count, :count])
        earlier, later = np.triu_indices(knots, 1)
        across = np.einsum("tpi,tpj->tijp", loads[:, earlier], loads[:, later])
        # The first moment is symmetric, and the exchange rate has no state.
        same = np.einsum("tijk,ij->tijk", same + same.swapaxes(1, 2), np.tri(count) - np.eye(count) / 2)
        across[:, :, FX] = 0
        same, across = same.reshape(claims, count**2, knots), across.reshape(claims, count**2, len(earlier))
        (first,), (second,) = same.any(axis=(0, 2)).nonzero(), across.any(axis=(0, 2)).nonzero()
        pairs = across.any(axis=(0, 1))
        return _Recipe(
            (*first.tolist(), *(count**2 + second).tolist()),
            len(first),
            tuple((2 * count**2 + second % count).tolist()),
            same[:, first].reshape(claims, -1),
            across[:, second][..., pairs].reshape(claims, -1),
            earlier[pairs],
            later[pairs],
        )
