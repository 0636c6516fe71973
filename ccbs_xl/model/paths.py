"""Exact simulation: factors and states are jointly Gaussian, so a step of any length has no bias."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.model.factors import FX, Factors

# The most numbers that one chunk of paths may hold in a single array.
_CHUNK = 6_000_000


def square_root(covariance: Floats) -> Floats:
    """R with R Rᵀ = covariance, for a stack of matrices that may be singular and of very mixed scales."""
    scale = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    safe = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariance / safe[..., :, None] / safe[..., None, :])
    roots = np.sqrt(np.where(values > 1e-14, values, 0.0))
    # The symmetric root is unique, so a seed gives the same paths whichever library found the vectors.
    return scale[..., :, None] * (vectors * roots[..., None, :]) @ vectors.swapaxes(-1, -2)


def chunks(paths: int, width: int) -> Iterator[int]:
    """Split `paths`, rounded up to whole antithetic pairs, so that `width` numbers a path fit in a chunk."""
    pairs, most = (paths + 1) // 2, min(max(_CHUNK // (2 * width), 16), 8192)
    for done in range(0, pairs, most):
        yield 2 * min(most, pairs - done)


def _distinct(factors: Factors, times: Floats) -> tuple[Ints, Ints]:
    """One step of each kind, and each step's kind. Steps of one length within one piece are alike."""
    starts, piece = times[:-1], factors.piece_at(times)
    if len(starts) < 2:
        return np.arange(len(starts)), np.arange(len(starts))
    place = np.where(piece[:-1] == piece[1:], piece[:-1], -1 - np.arange(len(starts)))
    return np.unique(times[1:] - starts + 1j * place, return_index=True, return_inverse=True)[1:]


class Simulator:
    """Zero-mean factors and states at increasing `times`, the first of which is 0."""

    def __init__(self, factors: Factors, times: Floats, seed: int = 0) -> None:
        self._count = n = factors.count
        self._seed = seed
        samples, self._step = _distinct(factors, times)
        since, until = times[samples], times[samples + 1]
        noisy = np.tile(factors.vol.any(axis=0), 2)
        noisy[n + FX] = False
        self._shock = square_root(factors.joint_covariance(until, since))[:, :, noisy]
        self._transition = factors.transition(until - since)
        self.width = 2 * n * len(times)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    def stream(self, paths: int) -> Iterator[Floats]:
        """The next `paths` paths, time by time, as [factors then states, path]. Half mirror the others."""
        half = paths // 2
        noise = (self._random.standard_normal((self._shock.shape[2], half)) for _ in self._step)
        return (np.concatenate((now, -now), axis=1) for now in self._walk(noise, half))

    def draw(self, paths: int) -> Floats:
        """The same, all at once: [time, factors then states, path]."""
        return np.fromiter(self.stream(paths), (float, (2 * self._count, paths)), len(self._step) + 1)

    def steps(self, pairs: int) -> Iterator[tuple[Floats, Floats]]:
        """The paths of `stream` without their mirrors: after each step, where they are and its shock."""
        now = np.zeros((2 * self._count, pairs))
        for step in self._step:
            shock = self._shock[step] @ self._random.standard_normal((self._shock.shape[2], pairs))
            now = self._transition[step] @ now + shock
            yield now, shock

    def loadings(self) -> Floats:
        """Paths are this array times independent standard normals: [time, factors then states, normal]."""
        steps, each = len(self._step), self._shock.shape[2]
        return np.array(
            list(self._walk(np.eye(steps * each).reshape(steps, each, steps * each), steps * each))
        )

    def _walk(self, noise: Iterable[Floats], width: int) -> Iterator[Floats]:
        now = np.zeros((2 * self._count, width))
        yield now
        for step, normals in zip(self._step, noise, strict=True):
            now = self._transition[step] @ now + self._shock[step] @ normals
            yield now
