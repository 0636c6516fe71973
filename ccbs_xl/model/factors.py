"""The model's Gaussian factors and their covariances, with time measured from the valuation.

A rate is a deterministic curve plus a zero-mean Ornstein-Uhlenbeck state x. Its *factor* is the integral of
x; the exchange rate's factor is its own Brownian motion, σ_q Z3.
"""

from collections.abc import Sequence
from functools import cached_property
from math import factorial

import numpy as np

from ccbs_xl.arrays import Floats

DOMESTIC, FOREIGN, FX, THIRD = range(4)
FACTORS = 4
DAYS_A_YEAR = 365.0

# Below this product of speed and time the closed forms cancel badly, and their series take over.
_SERIES_BELOW = 0.05
_SERIES_TERMS = 8


def decay(reversion: float | Floats, t: Floats) -> Floats:
    """B(t) = (1 − exp(−bt)) / b: what a unit rise in a rate now adds to its integral up to `t`."""
    # The floor makes b = 0 give t itself, with no branch.
    speed = np.maximum(reversion, 1e-100)
    return -np.expm1(-speed * t) / speed


class Factors:
    """Speeds, volatilities and correlations, in the order DOMESTIC, FOREIGN, FX and, if there is one, THIRD.

    `daily` promises that every time is a whole number of days, so that moments can be looked up.
    """

    def __init__(
        self, reversion: Sequence[float], vol: Sequence[float], correlation: Floats, *, daily: bool = False
    ) -> None:
        self.reversion = np.array(reversion, dtype=float)
        self.vol = np.array(vol, dtype=float)
        self.covariance = np.outer(self.vol, self.vol) * correlation
        self.count = len(self.vol)
        self.random = bool(self.vol.any())
        self._daily = daily
        self._days = np.empty((2 * self.count + 1, self.count, 0))
        self._latest = b"", self._days

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        """Cov(factor i, factor j) and Cov(factor i, state j) at times `t`: each [i, j, *t.shape]."""
        both = self._at(t, slice(2 * self.count))
        return both[: self.count], both[self.count :]

    def decays(self, t: Floats) -> Floats:
        """B(t) of each state, [state, *t.shape]; the exchange rate has none."""
        if self._daily:
            return self._at(t, 2 * self.count)
        return self._decays(t.ravel()).reshape(self.count, *t.shape)

    def joint_covariance(self, t: Floats) -> Floats:
        """The covariance of the factors followed by the states, [time, 2 × count, 2 × count]."""
        n = self.count
        factors, cross = self.moments(t)
        joint = np.empty((2 * n, 2 * n, len(t)))
        joint[:n, :n], joint[:n, n:], joint[n:, :n] = factors, cross, cross.swapaxes(0, 1)
        joint[n:, n:] = self.covariance[:, :, None] * decay(self._speeds[:, :, None], t)
        joint[n + FX] = joint[:, n + FX] = 0
        return joint.transpose(2, 0, 1)

    def _at(self, t: Floats, part: slice | int) -> Floats:
        if not self._daily:
            # Each curve, and then the kernel, asks for the same times in turn.
            key, table = self._latest
            if key != t.tobytes():
                key, table = self._latest = t.tobytes(), self._tabulate(t.ravel())
            return table[part].reshape(*table[part].shape[:-1], *t.shape)
        days = (t * DAYS_A_YEAR + 0.5).astype(np.intp)
        try:
            return self._days[part].take(days, axis=-1)
        except IndexError:
            self._days = self._tabulate(np.arange(days.max() + 2 * 366) / DAYS_A_YEAR)
            return self._days[part].take(days, axis=-1)

    def _decays(self, t: Floats) -> Floats:
        decays = decay(self.reversion[:, None], t)
        decays[FX] = 0
        return decays

    def _tabulate(self, t: Floats) -> Floats:
        """The two moments and the decays, stacked: [2 × count + 1, count, time]."""
        b = decay(self.reversion[:, None], t)
        small = self._speeds[:, :, None] * t < _SERIES_BELOW
        speeds = np.where(self._speeds < 1e-100, 1.0, self._speeds)[:, :, None]
        series = self._series @ np.vander(t, _SERIES_TERMS, increasing=True).T
        # ∫B_i(u) exp(−b_j u) du. The exchange rate's speed is 0, so its column is ∫B_i.
        closed = (b[None] - np.exp(-self.reversion[:, None] * t)[None] * b[:, None]) / speeds
        cross = np.where(small, series[0] * t**2, closed)
        area = cross[:, FX].copy()
        # ∫B_i B_j
        closed = (area[:, None] + area[None] - b[:, None] * b[None]) / speeds
        factors = np.where(small, series[1] * t**3, closed)
        # The exchange rate's shocks enter its factor whole: 1 in place of B.
        factors[FX] = factors[:, FX] = area
        factors[FX, FX] = t
        cross[FX], cross[:, FX] = b, 0
        scale = self.covariance[:, :, None]
        return np.concatenate([factors * scale, cross * scale, self._decays(t)[None]])

    @cached_property
    def _speeds(self) -> Floats:
        return self.reversion[:, None] + self.reversion

    @cached_property
    def _series(self) -> Floats:
        """Taylor coefficients of the two integrals over t² and t³: [2, i, j, power]."""
        power = np.arange(_SERIES_TERMS)
        exponential = (-self.reversion[:, None]) ** power / [factorial(m) for m in power]
        integral = exponential / (power + 1)
        product = power[:, None, None] + power[None, :, None] == power
        return np.stack(
            [
                np.einsum("im,jn,mnp->ijp", integral, other, product) / (power + order)
                for other, order in ((exponential, 2), (integral, 3))
            ]
        )
