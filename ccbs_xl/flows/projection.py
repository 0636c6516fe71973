"""Processes, and the values of claims, at future times along simulated paths."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.flows.claims import Claims, at_times
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import Loads
from ccbs_xl.model.factors import DOMESTIC, FOREIGN, FX
from ccbs_xl.model.kernel import drift

# How many rows × times are worked out together.
_BLOCK = 10_000


def time_grid(times: Iterable[Floats]) -> Floats:
    """0 and all the given times, once each and in order."""
    return np.unique(np.concatenate([np.zeros(1), *(part.ravel() for part in times)]))


class Process:
    """A sum of the processes, such as log Q or the log of a discount factor, at each time of a grid."""

    def __init__(self, market: FittedMarket, loads: Loads, grid: Floats) -> None:
        self.loads = loads.on_factors(market.factors.count)
        self.mean = at_times(market, loads, grid).log_forwards(market)[0]
        self.mean += self.loads @ drift(market.factors, grid)

    def at(self, step: int, state: Floats) -> Floats:
        return self.mean[step] + self.loads @ state[: len(self.loads)]

    def along(self, paths: Floats) -> Floats:
        """[step, path]"""
        return self.mean[:, None] + self.loads @ paths[:, : len(self.loads)]


class View(NamedTuple):
    """Claims as seen from one time: the log of each one's expectation is linear in the path so far.

    Methods take the `state` at that time, and the `history` of the factors on the grid of knots.
    """

    level: Floats
    now: Floats  # [claim, factors then states]
    passed: Flags  # [claim, knot]
    loads: Floats  # [claim, knot, factor]
    steps: Ints  # [claim, knot] each knot's place in the grid

    def only(self, chosen: Ints | Flags) -> "View":
        return View._make(each[chosen] for each in self)

    def noise(self, state: Floats, history: Floats) -> Floats:
        """The part of the logs that varies: [claim, path]."""
        return self.add_past(self.now @ state, history)

    def add_past(self, logs: Floats, history: Floats) -> Floats:
        """Add to `logs`, in place, the noise of the knots that have passed."""
        loads = self.loads
        for knot in np.flatnonzero(self.passed.any(axis=0)):
            past = np.flatnonzero(self.passed[:, knot])
            logs[past] += (loads[past, knot, None] @ history[self.steps[past, knot], : loads.shape[2]])[:, 0]
        return logs

    def values(self, state: Floats, history: Floats) -> Floats:
        logs = self.noise(state, history)
        logs += self.level[:, None]
        return np.exp(logs, out=logs)

    def slopes(self) -> Floats:
        """Each log's derivative to (r_d, r_f, log Q): [3, claim]."""
        count = self.now.shape[1] // 2
        return self.now[:, [count + DOMESTIC, count + FOREIGN, FX]].T


class Projection:
    """Of each of `parts`, the claims that are kept, [claim, row], as one flat list.

    `knots` must hold each knot that a view passes.
    """

    def __init__(self, parts: Sequence[tuple[Claims, Flags]], market: FittedMarket, knots: Floats) -> None:
        self._parts, self._market = parts, market
        size, width = sum(kept.sum() for _, kept in parts), max(len(claims.times) for claims, _ in parts)
        # A part with fewer knots starts with some at time 0, which count for nothing.
        self._loads, self._times = np.zeros((size, width, market.factors.count)), np.zeros((size, width))
        done = 0
        for claims, kept in parts:
            claim, row = np.nonzero(kept)
            own, done = (slice(done, done + len(row)), slice(-len(claims.times), None)), done + len(row)
            self._loads[own] = claims.exponents.kernel.loads[claim, :, : market.factors.count]
            self._times[own] = claims.times[:, row].T
        self._steps = knots.searchsorted(self._times)
        self._felt = (self._times > 0) & self._loads.any(axis=2)

    def views(self, times: Floats) -> Iterator[View]:
        size = max(_BLOCK // sum(claims.rows for claims, _ in self._parts), 1)
        for block in (times[first : first + size] for first in range(0, len(times), size)):
            for level, now, passed in zip(self._levels(block), *self._loadings(block), strict=True):
                yield View(level, now, passed, self._loads, self._steps)

    def noise(self, time: float, paths: Floats) -> Floats:
        """The part of the logs that varies, at the last step of `paths`, which is at `time`."""
        (now,), (passed,) = self._loadings(np.array([time]))
        return View(np.zeros(len(now)), now, passed, self._loads, self._steps).noise(paths[-1], paths)

    def _loadings(self, times: Floats) -> tuple[Floats, Flags]:
        loads, ahead = self._loads, self._times - times[:, None, None]
        on_factors = np.einsum("ikf,tik->tif", loads, ahead > 0)
        on_states = np.einsum("ikf,ftik->tif", loads, self._market.factors.decays(np.maximum(ahead, 0.0)))
        return np.concatenate([on_factors, on_states], axis=2), self._felt & (ahead <= 0)

    def _levels(self, times: Floats) -> Floats:
        """The mean of each log, and half the variance that is left at each time."""
        pieces = self._market.factors.piece_at(times)
        levels = self._mean + self._beyond[pieces]
        for piece in np.unique(pieces).tolist():
            levels[pieces == piece] += self._steady(piece, times[pieces == piece])
        return levels

    def _steady(self, piece: int, times: Floats) -> Floats:
        """Half the variance that would be left if that piece's volatilities held for ever: [time, claim]."""
        halves, factors = [], self._market.factors.pieces[piece]
        for claims, kept in self._parts:
            left = np.maximum(claims.times[:, None] - times[:, None], 0.0).reshape(len(claims.times), -1)
            half = claims.exponents.kernel.log_expectation(factors, left, drifting=False)
            halves.append(half.reshape(-1, len(times), claims.rows).swapaxes(0, 1)[:, kept])
        return np.hstack(halves)

    @cached_property
    def _beyond(self) -> Floats:
        """By piece, what the changes of volatility after it add to `_steady`: [piece, claim]."""
        starts = self._market.factors.starts
        beyond = np.zeros((len(starts), len(self._loads)))
        for piece in range(len(starts) - 1, 0, -1):
            start = starts[piece : piece + 1]
            if start < self._times.max(initial=0.0):
                beyond[piece - 1] = (
                    beyond[piece] + self._steady(piece, start) - self._steady(piece - 1, start)
                )
        return beyond

    @cached_property
    def _mean(self) -> Floats:
        drifts = np.einsum("ikf,fik->i", self._loads, drift(self._market.factors, self._times))
        return (
            np.concatenate([claims.log_forwards(self._market)[kept] for claims, kept in self._parts]) + drifts
        )
