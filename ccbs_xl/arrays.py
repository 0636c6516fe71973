"""Array types, and the few array idioms that several layers share."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@cache
def keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses smaller ones, where it would ask for fresh pages.

    Those cost a large book a sixth of its time. The block is never touched, and elsewhere does nothing.
    """
    np.empty(3_000_000)


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """Flatten groups of the given sizes: each element's group, and its place within that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def sum_by(group: Ints, values: Floats, groups: int) -> Floats:
    """The total of `values` in each of `groups` groups."""
    return np.bincount(group, values, groups).astype(float, copy=False)
