"""Past rates, as the user states them. Rates are decimals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Series(NamedTuple):
    """One history: strictly increasing `days` (as `date.toordinal()`) and their finite `values`."""

    days: NDArray[np.int64]
    values: NDArray[np.float64]


# By index (SOFR) or by pair in the direction of its values (AUDUSD is USD per AUD).
DatedFixings = Mapping[str, Series]


class StepFixings(NamedTuple):
    """Fixings where times are in years: a row's rates hold until the next row. NaN marks a blank.

    `times` is strictly increasing, and `fx` is in domestic units per foreign unit.
    """

    times: NDArray[np.float64]
    domestic: NDArray[np.float64]
    foreign: NDArray[np.float64]
    fx: NDArray[np.float64]


Fixings = DatedFixings | StepFixings
