"""Statistics of what simulated paths give."""

import numpy as np

from ccbs_xl.arrays import Floats


def quantiles(values: Floats, *levels: float, overwrite: bool = False) -> Floats:
    """Of `values[row, path]`, as [level, row]. They are numpy's, which takes several times as long as a sort.

    To save a copy, `overwrite` lets the values be sorted where they are.
    """
    ordered = values if overwrite else values.copy()
    ordered.sort()
    share, below = np.modf(np.array(levels) * (values.shape[1] - 1))
    low, high = (ordered[:, below.astype(np.int64) + step] for step in range(2))
    return (low + share * (high - low)).T


def standard_error(pairs: Floats) -> float:
    """From the mean of each antithetic pair, since a path and its mirror are not independent."""
    # Measured from the first, pairs that are all alike have no error at all.
    return float((pairs - pairs[0]).std(ddof=1) / np.sqrt(len(pairs)))
