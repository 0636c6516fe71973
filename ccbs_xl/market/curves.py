"""Curves. Each gives the integral of its rate from the valuation: for a discount curve, −log P."""

from typing import NamedTuple, Protocol

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.model.factors import Factors, decay

# Later than any time we can be asked for.
_FAR = 512.0


class Curve(Protocol):
    def __call__(self, t: Floats, /) -> Floats: ...


def flat(rate: float) -> Curve:
    return lambda t: rate * t


class Vasicek(NamedTuple):
    """The bond curve of a rate that starts at `rate` and reverts to `mean`, with a `load` on its factor."""

    rate: float
    mean: float
    factors: Factors
    factor: int
    load: float = 1.0

    def __call__(self, t: Floats, /) -> Floats:
        expected = self.mean * t + (self.rate - self.mean) * decay(self.factors.reversion[self.factor], t)
        return expected - self.load * self.factors.variance(self.factor, t) / 2


class Pillars:
    """Linear from 0 through `values` at the increasing, positive `times`, with the last slope kept beyond."""

    def __init__(self, times: Floats, values: Floats) -> None:
        self.times, self.values = times, values
        self._times = np.concatenate(([0.0], times, [_FAR]))
        self._values = np.concatenate(([0.0], values, [0.0]))
        self._values[-1] = values[-1] + self.forwards()[-1] * (_FAR - times[-1])

    def __call__(self, t: Floats, /) -> Floats:
        return np.interp(t, self._times, self._values)

    def forwards(self) -> Floats:
        """The rate up to each pillar from the one before."""
        return (self._values[1:-1] - self._values[:-2]) / (self._times[1:-1] - self._times[:-2])


def onto_pillars(pillars: Floats, owner: Ints, times: Floats, amounts: Floats, owners: int) -> Floats:
    """Turn sensitivities to a curve at `times` into sensitivities to its pillars: [owner, pillar]."""
    knots = np.concatenate(([0.0], pillars))
    left = np.searchsorted(pillars[:-1], times)
    right_share = amounts * (times - knots[left]) / np.diff(knots)[left]
    slot, slots = owner * len(knots) + left, owners * len(knots)
    total = sum_by(slot, amounts - right_share, slots) + sum_by(slot + 1, right_share, slots)
    return total.reshape(owners, len(knots))[:, 1:]
