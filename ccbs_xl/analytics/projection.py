"""Processes, and the values of claims, at future times along simulated paths."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_PATH_DATES, MAX_PATH_STEPS, MAX_PATH_WORK
from ccbs_xl.market.market import Market
from ccbs_xl.model.factors import FX
from ccbs_xl.model.kernel import drift
from ccbs_xl.products.claims import Claims, at_times


def time_grid(times: Iterable[Floats]) -> Floats:
    """0 and all the given times, once each and in order."""
    return np.unique(np.concatenate([np.zeros(1), *(part.ravel() for part in times)]))


def require_affordable(paths: int, steps: int, periods: int, dates: int = 1) -> None:
    """Refuse a simulation of `steps` steps that values `periods` periods on each of `dates` dates."""
    for count, most, what in (
        (steps, MAX_PATH_STEPS, f"{steps:,} steps"),
        (dates, MAX_PATH_DATES, f"{dates:,} dates"),
        (dates * periods, MAX_PATH_WORK, f"{dates:,} dates × {periods:,} periods"),
    ):
        if paths * count > most:
            raise InputError(
                f"paths: {paths:,} paths × {what} is past the limit of {most:,}: "
                f"use at most {most // count:,} paths"
            )


class Process:
    """A sum of the processes, such as log Q or the log of a discount factor, at each time of a grid."""

    def __init__(self, market: Market, loads: Floats, grid: Floats) -> None:
        self._loads = loads[: market.factors.count]
        self._mean = at_times(market, loads, grid).log_forwards(market)[0] + self._loads @ drift(
            market.factors, grid
        )

    def along(self, paths: Floats, steps: Ints | slice = slice(None)) -> Floats:
        """[step, path]"""
        return self._mean[steps, None] + self._loads @ paths[steps, : len(self._loads)]


class View(NamedTuple):
    """Some terms as seen from one step: the log of each one's expectation is linear in the path so far."""

    step: int
    terms: Ints
    level: Floats
    now: Floats  # [term, factors then states]
    past: list[tuple[Ints, Ints, Floats]]  # by knot: the terms past it, its step for each, and their loads

    def noise(self, paths: Floats) -> Floats:
        """The part of the logs that varies: [term, path]."""
        logs = self.now @ paths[self.step]
        for terms, steps, loads in self.past:
            logs[terms] += (loads[:, None, :] @ paths[steps, : loads.shape[1]])[:, 0]
        return logs

    def values(self, paths: Floats) -> Floats:
        logs = self.noise(paths)
        logs += self.level[:, None]
        return np.exp(logs, out=logs)

    def slopes(self) -> Floats:
        """Each log's derivative to (r_d, r_f, log Q): [3, term]."""
        count = self.now.shape[1] // 2
        return self.now[:, [count, count + 1, FX]].T


class Projection:
    """The terms of `claims` that are `kept`, [term, row], in a flat list."""

    def __init__(self, claims: Claims, kept: Flags, market: Market, grid: Floats) -> None:
        self._claims, self._factors, self._grid = claims, market.factors, grid
        self._term, self._row = np.nonzero(kept)
        self._loads = claims.exponents.kernel.loads[self._term, :, : self._factors.count]
        self._times = claims.times[:, self._row]
        self._mean = claims.log_forwards(market)[kept] + np.einsum(
            "ikf,fki->i", self._loads, drift(self._factors, self._times)
        )

    def view(self, step: int, wanted: Flags | None = None) -> View:
        """The grid must hold every knot before that step."""
        now = self._grid[step]
        terms = np.arange(len(self._term)) if wanted is None else np.flatnonzero(wanted)
        rows, row = np.unique(self._row[terms], return_inverse=True)
        loads, times = self._loads[terms], self._times[:, terms]
        level = self._mean[terms]
        if len(terms):
            left = np.maximum(self._claims.times[:, rows] - now, 0.0)
            kernel = self._claims.exponents.kernel
            level = (
                level + kernel.log_expectation(self._factors, left, drifting=False)[self._term[terms], row]
            )
        on_factors = np.einsum("ikf,ki->if", loads, (times >= now) & (times > 0))
        on_states = np.einsum("ikf,fki->if", loads, self._factors.decays(np.maximum(times - now, 0.0)))
        passed = (times > 0) & (times < now) & loads.any(axis=2).T
        past = [
            (np.flatnonzero(flags), self._grid.searchsorted(times[knot, flags]), loads[flags, knot])
            for knot, flags in enumerate(passed)
            if flags.any()
        ]
        return View(step, terms, level, np.hstack([on_factors, on_states]), past)
