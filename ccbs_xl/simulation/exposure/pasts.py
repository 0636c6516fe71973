"""What running claims need of a path's past: growth since a period began, or an exchange rate once fixed."""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints

NO_PAST = 0
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class PastLoads(NamedTuple):
    """Each is a `load` of a `past` on a `factor` at a `time`. They are in order of their pasts."""

    past: Ints
    time: Floats
    factor: Ints
    load: Floats


class Pasts:
    """Sums of the factors at a few times, each with a number. `complete` is the last of each one's times."""

    def __init__(self, factors: int) -> None:
        self.complete = np.zeros(1)
        self._numbers = {0: NO_PAST}
        self._digits = np.sqrt(np.arange(factors) + np.pi)
        nothing = np.zeros(0, dtype=np.int64)
        self._loads = [PastLoads(nothing, np.zeros(0), nothing, np.zeros(0))]

    def number(self, times: Floats, loads: Floats) -> Ints:
        """Each claim's past, given its `times[knot, claim]` and `loads[knot, factor, claim]`."""
        if not times.size:
            return np.full(times.shape[1], NO_PAST)
        # Pasts are matched by a hash of 64 bits, which is much quicker than sorting their rows.
        key = np.zeros(times.shape[1], dtype=np.uint64)
        for time, load in zip(times, loads, strict=True):
            mixed = key
            for part in (time, (self._digits[:, None] * load).sum(axis=0)):
                mixed = (mixed ^ part.view(np.uint64)) * _MIXER
                mixed ^= mixed >> np.uint64(29)
            key = np.where(time > 0, mixed, key)
        keys, sample, which = np.unique(key, return_index=True, return_inverse=True)
        known = len(self._numbers)
        numbers = np.array([self._numbers.setdefault(each, len(self._numbers)) for each in keys.tolist()])
        new = sample[numbers >= known]
        times, loads = times[:, new].T, loads[..., new].transpose(2, 0, 1)
        past, knot, factor = (loads * times[..., None]).nonzero()
        self._loads.append(PastLoads(known + past, times[past, knot], factor, loads[past, knot, factor]))
        self.complete = np.append(self.complete, times[:, -1])
        return numbers[which]

    def loads(self) -> PastLoads:
        return PastLoads._make(map(np.concatenate, zip(*self._loads, strict=True)))
