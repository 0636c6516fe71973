"""Term rates that fix along a path.

The price lets a term rate move until its period ends, which changes only its convexity. A hedge cannot: once
the rate has fixed, the coupon has the risk of a known amount. So from the period's first day its growth is
what was then expected, and its claim is that multiple of the plain coupon's. No value jumps on the way.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.flows.columns import COUPON, GROWN, Flows, Netted
from ccbs_xl.flows.projection import Projection, View


class TermFixings:
    """`projection` is that of the `kept` claims of `parts`. A coupon must be kept wherever its growth is."""

    def __init__(
        self, projection: Projection, parts: Sequence[Netted], kept: Sequence[Flags], knots: Floats
    ) -> None:
        self._projection = projection
        self._grown, self._coupon, self._times = _on_term_rates(parts, kept)
        view = next(projection.views(np.zeros(1)))
        count = view.loads.shape[2]
        # Each claim gets one more knot, its fixing, at which it can have loads on the states too.
        self._loads = np.pad(view.loads, ((0, 0), (0, 1), (0, count)))
        self._loads[self._grown] = self._loads[self._coupon]
        self._steps = np.pad(view.steps, ((0, 0), (0, 1)))
        self._steps[self._grown, -1] = knots.searchsorted(self._times)
        # The log of the growth that is fixed, were the states 0.
        self._levels = np.empty(len(self._times))
        days = np.unique(self._times)
        for day, view in zip(days, projection.views(days), strict=True):
            fixing = self._times == day
            grown, coupon = self._grown[fixing], self._coupon[fixing]
            self._levels[fixing] = view.level[grown] - view.level[coupon]
            self._loads[grown, -1, count:] = view.now[grown, count:] - view.now[coupon, count:]

    def views(self, times: Floats) -> Iterator[View]:
        """As the projection's. Their history must hold the states as well as the factors."""
        for time, view in zip(times, self._projection.views(times), strict=True):
            fixed = self._times <= time
            grown, coupon = self._grown[fixed], self._coupon[fixed]
            like = np.arange(len(view.level))
            like[grown] = coupon
            level, passed = view.level[like], np.column_stack([view.passed[like], np.zeros(len(like), bool)])
            level[grown] += self._levels[fixed]
            passed[grown, -1] = True
            yield View(level, view.now[like], passed, self._loads, self._steps)


def fixing_days(flows: Flows) -> Ints:
    """The days on which a leg's term rates fix along a path, or today if they have already."""
    clock = flows.market.clock
    return clock.today + np.rint(flows.claims.times[flows.knots.first_observed] * clock.year).astype(np.int64)


def _on_term_rates(parts: Sequence[Netted], kept: Sequence[Flags]) -> tuple[Ints, Ints, Floats]:
    """For each such period, the places of its growth and its coupon among the claims, and when it fixes."""
    found, done = [], 0
    for part, own in zip(parts, kept, strict=True):
        places, rows = done + own.cumsum().reshape(own.shape) - 1, own[GROWN] & bool(part.shape.term)
        times = part.claims.times[part.knots.first_observed]
        found.append((places[GROWN, rows], places[COUPON, rows], times[rows]))
        done += own.sum()
    grown, coupon, times = map(np.concatenate, zip(*found, strict=True))
    return grown, coupon, times
