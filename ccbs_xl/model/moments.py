"""The factors' moments in closed form, for shocks whose every covariance is 1."""

from functools import cached_property
from math import factorial

import numpy as np

from ccbs_xl.arrays import Floats

DOMESTIC, FOREIGN, FX, THIRD, BASIS = range(5)
DAYS_A_YEAR = 365.0

# Below this product of speed and time the closed forms cancel badly, and their series take over.
_SERIES_BELOW = 0.05
_SERIES_TERMS = 8


def decay(reversion: float | Floats, t: Floats) -> Floats:
    """B(t) = (1 − exp(−bt)) / b: what a unit rise in a rate now adds to its integral up to `t`."""
    # The floor makes b = 0 give t itself, with no branch.
    speed = -np.maximum(reversion, 1e-100)
    return np.expm1(speed * t) / speed


def _powers(t: Floats) -> Floats:
    powers = np.empty((_SERIES_TERMS, len(t)))
    powers[0], powers[1:] = 1.0, t
    return np.multiply.accumulate(powers, out=powers)


class UnitMoments:
    """They depend on the speeds of reversion alone, and so outlive a change of volatility.

    A table's rows are Cov(factor i, factor j) and Cov(factor i, state j), each by i and then j, and then the
    decays.
    """

    def __init__(self, reversion: tuple[float, ...]) -> None:
        self.reversion, self.count = np.array(reversion, dtype=float), len(reversion)
        self._speeds = (self.reversion[:, None] + self.reversion)[:, :, None]
        self._days = np.empty((self.count * (2 * self.count + 1), 0))

    def decays(self, t: Floats) -> Floats:
        """B(t) of each state, [state, time]; the exchange rate has none."""
        decays = decay(self.reversion[:, None], t)
        decays[FX] = 0
        return decays

    def by_day(self, last: int) -> Floats:
        """The table for every day, up to `last` at least."""
        if last >= self._days.shape[1]:
            self._days = self.table(np.arange(last + 366) / DAYS_A_YEAR)
        return self._days

    def table(self, t: Floats) -> Floats:
        """[row, time]"""
        b = decay(self.reversion[:, None], t)
        small, speeds = self._speeds * t < _SERIES_BELOW, self._divisors
        powers = _powers(t)
        series = self._series @ powers
        # ∫B_i(u) exp(−b_j u) du. The exchange rate's speed is 0, so its column is ∫B_i.
        cross = (b - np.exp(-self.reversion[:, None] * t) * b[:, None]) / speeds
        np.copyto(cross, series[0] * powers[2], where=small)
        area = cross[:, FX].copy()
        # ∫B_i B_j
        factors = (area[:, None] + area - b[:, None] * b) / speeds
        np.copyto(factors, series[1] * powers[3], where=small)
        # The exchange rate's shocks enter its factor whole: 1 in place of B.
        factors[FX] = factors[:, FX] = area
        factors[FX, FX] = t
        cross[FX], cross[:, FX] = b, 0
        b[FX] = 0
        return np.concatenate([factors, cross, b[None]]).reshape(len(self._days), len(t))

    def joint(self, t: Floats) -> Floats:
        """The covariance of the factors followed by the states, [time, 2 × count, 2 × count]."""
        n = self.count
        factors, cross = self.table(t)[: 2 * n * n].reshape(2, n, n, len(t))
        joint = np.empty((2 * n, 2 * n, len(t)))
        joint[:n, :n], joint[:n, n:], joint[n:, :n] = factors, cross, cross.swapaxes(0, 1)
        joint[n:, n:] = decay(self._speeds, t)
        joint[n + FX] = joint[:, n + FX] = 0
        return joint.transpose(2, 0, 1)

    def transition(self, t: Floats) -> Floats:
        """What takes the factors and states on by `t` with no more shocks: [time, 2 × count, 2 × count]."""
        n, index = self.count, np.arange(self.count)
        transition = np.zeros((len(t), 2 * n, 2 * n))
        transition[:, index, index] = 1
        transition[:, index, n + index] = self.decays(t).T
        transition[:, n + index, n + index] = np.exp(-t[:, None] * self.reversion)
        return transition

    @cached_property
    def _divisors(self) -> Floats:
        return np.where(self._speeds < 1e-100, 1.0, self._speeds)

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
