"""The times at which a book's exposure is simulated, and those of them that are shown."""

from itertools import pairwise

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.model.factors import DAYS_A_YEAR
from ccbs_xl.simulation.exposure.outline import Outline, day_of

DAY = 1 / DAYS_A_YEAR
# With no more payments and resets than this, every one is simulated.
FEW_EVENTS = 130
# The rows that the first release's book.xlsx has room for.
MOST_SHOWN = 55
_MOST_REGULAR = 36
# A day is not worth simulating if one that already is comes this near to it.
_NEAR_ENOUGH = 0.99


def points_at(clock: Clock, times: Floats) -> Points:
    points = clock.today + times * clock.year
    return np.rint(points).astype(np.int64) if clock.dated else np.array([*map(clock.point, points)])


def settled(clock: Clock, *times: Floats) -> Floats:
    """Each once, in order, and to the last bit as a flow on that day has it."""
    return np.unique(clock.time(points_at(clock, np.maximum(np.concatenate(times), 0.0))))


def marks(clock: Clock, last: float) -> Floats:
    """Today, a dense first year, evenly spaced months few enough to chart, and the time `last`."""
    step = next((step for step in (1, 3, 6, 12, 24) if 12 * last <= step * _MOST_REGULAR), 120)
    end = points_at(clock, np.array([last])).item()
    regular = clock.time(clock.every(Tenor(months=step), end))
    monthly = clock.time(clock.every(Tenor(months=1), min(end, clock.today + clock.year)))
    early = np.concatenate([[7 * DAY, 14 * DAY], monthly[1:3], monthly[3::3]])
    return settled(clock, regular, early[early < last], np.array([last]))


def around(clock: Clock, events: Floats) -> Floats:
    """Each event's own time, when it has happened, and the day before."""
    return settled(clock, events, events - DAY)


def with_extremes(clock: Clock, regular: Floats, rough: Outline) -> Floats:
    """The `regular` times and, between each and the next, the days on which exposure seems greatest."""
    curves = np.concatenate([rough.quantiles(), rough.expected()]).reshape(-1, rough.mean.shape[1])
    # Once a view's trades have ended, its curves are rounding error, whose peaks differ between processors.
    curves = np.maximum(curves, 1e-5 * curves.max())
    found = []
    for first, last in pairwise(day_of(regular).tolist()):
        days = [first, last]
        for curve in curves:
            top = first + int(curve[first : last + 1].argmax())
            if curve[days].max() < _NEAR_ENOUGH * curve[top]:
                days.append(top)
        found += days[2:]
    return settled(clock, regular, np.array(found) / DAYS_A_YEAR)


def rows_to_show(times: Floats, regular: Floats, columns: Floats) -> Ints:
    """The regular times, each column's peak, and then those that a line through the rest would miss most."""
    if len(times) <= MOST_SHOWN:
        return np.arange(len(times))
    sizes = np.abs(columns)
    shown = np.isin(times, regular)
    shown[sizes.argmax(axis=1)] = True
    scaled = columns / np.maximum(sizes.max(axis=1, keepdims=True), 1e-3 * sizes.max() + 1e-300)
    for _ in range(MOST_SHOWN - shown.sum()):
        misses = np.array([np.interp(times, times[shown], each[shown]) for each in scaled]) - scaled
        shown[np.where(shown, -1.0, np.abs(misses).max(axis=0)).argmax()] = True
    return np.flatnonzero(shown)
