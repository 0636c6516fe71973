"""Integrals of an exposure over the probability of default, as weights on a few times."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, sum_by
from ccbs_xl.market.processes import overnight
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.simulation.exposure import dates
from ccbs_xl.simulation.exposure.outline import day_of, outline
from ccbs_xl.simulation.exposure.portfolio import Portfolio

# From times to the share lost by each: the counterparty's, and our own.
Losses = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]


class Quadrature(NamedTuple):
    """`weights[side, time]` multiply the discounted positive part of the value, and of its opposite.

    The `times` also have those at which the exposure may peak.
    """

    times: Floats
    weights: Floats


def between_events(clock: Clock, events: Floats, last: float, losses: Losses) -> Quadrature:
    """Exposure jumps at events, and after a reset it grows as the root of time.

    Between two, it is taken a quarter of the way along and on the last day, for two thirds and one third of
    the span. That is Simpson's rule in the root of time: exact for 1, √t and t.
    """
    cuts = np.union1d(dates.marks(clock, last), events[events < last])
    start, end = cuts[:-1], cuts[1:]
    early = clock.time(dates.points_at(clock, start + (end - start) / 4))
    late = np.maximum(clock.time(dates.points_at(clock, end - dates.DAY)), early)
    # On whole days the shares differ a little, so as to stay exact for t.
    share = np.clip((late - (start + end) / 2) / np.maximum(late - early, 1e-12), 0.0, 1.0)
    edges = np.append(np.column_stack([start, start + share * (end - start)]), last)
    nodes = np.column_stack([early, late]).ravel()
    times = np.unique(np.concatenate([[0.0], nodes, events[events < last]]))
    weights = [sum_by(times.searchsorted(nodes), np.diff(loss(edges)), len(times)) for loss in losses]
    return Quadrature(times, np.array(weights))


def by_outline(portfolio: Portfolio, losses: Losses) -> Quadrature:
    """For more events than can be simulated.

    In each window the outline is integrated day by day, and scaled by how the simulation compares with it.
    """
    market, rough = portfolio.market, outline(portfolio)
    regular = dates.marks(market.clock, portfolio.last)
    times = dates.with_extremes(market.clock, regular, rough)
    daily = np.arange(rough.mean.shape[1], dtype=np.float64) * dates.DAY
    curves = rough.expected()[:, 0] * np.exp(-market.integral(overnight(market.pair[0]), daily))
    # Where the outline sees no exposure, the simulation's is averaged.
    curves += 1e-9 * curves.max() + 1e-100
    lost = curves[:, :-1] * np.diff([loss(daily) for loss in losses])
    weights, days = np.zeros((2, len(times))), day_of(times)
    for first, last in pairwise(day_of(regular).tolist()):
        within = (first <= days) & (days <= last)
        weights[:, within] += (lost[:, first:last].sum(axis=1) / curves[:, days[within]].sum(axis=1))[:, None]
    return Quadrature(times, weights)
