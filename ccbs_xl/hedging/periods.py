"""The periods whose futures hedge each claim of a trade."""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Ints
from ccbs_xl.flows.columns import Batch
from ccbs_xl.market.timeline.clock import nearest
from ccbs_xl.market.timeline.compounding import Points

# More years than can lie between any two times, so that one number orders periods by trade and then by end.
_SPAN = 1024.0


class HedgePeriods(NamedTuple):
    """Each trade's periods in turn, and for each of a batch's flows, each claim's period: [claim, row]."""

    start: Points
    end: Points
    of_claims: list[Ints]


def hedge_periods(batch: Batch) -> HedgePeriods:
    """For unmerged flows.

    A trade is hedged on the periods of the leg that has more still to end, or else the floating one. A
    coupon, a repayment or a payment goes to the period that ends nearest to it; the first exchange and resets
    go to the last.
    """
    clock = batch[0].market.clock
    places, trade = np.unique(np.concatenate([flows.trade for flows in batch]), return_inverse=True)
    part = np.arange(len(batch)).repeat([len(flows.trade) for flows in batch])
    start, end = (np.concatenate([flows.periods[column] for flows in batch]) for column in range(2))
    is_leg, floating = np.array([(not flows.labels, flows.shape.floating) for flows in batch])[part].T

    # Were a period counted while it waits to be paid, the hedge could change legs for just those days.
    opens, leg = clock.first_open(), np.unique(trade * len(batch) + part, return_inverse=True)[1]
    to_end = np.bincount(leg, end > opens)[leg]
    merit = is_leg * (1 + 2 * to_end + floating)
    # By trade; within it, the best leg's rows come last, or the last payment.
    order = np.lexsort((end * ~is_leg, part * is_leg, merit, trade))
    best = order[np.append(trade[order][1:] != trade[order][:-1], True)]
    chosen = np.where(is_leg, part == part[best][trade], np.arange(len(trade)) == best[trade])
    chosen = np.flatnonzero(chosen)[np.lexsort((end[chosen], trade[chosen]))]

    # Payments alone are hedged from now until the last of them.
    starts = np.where(is_leg, start, opens)[chosen]
    ends = np.where(is_leg | (end > opens), end, opens + 1)[chosen]
    own = nearest(trade[chosen] * _SPAN + clock.time(ends), trade * _SPAN + clock.time(end))
    last = trade[chosen].searchsorted(np.arange(len(places)), "right")[trade] - 1
    resets = np.array([flows.shape.resets for flows in batch])[part]
    claims = np.array([own, own, last, np.where(resets, last, own)])
    return HedgePeriods(starts, ends, np.split(claims, part.searchsorted(np.arange(1, len(batch))), axis=1))


def distinct_periods(start: Points, end: Points) -> tuple[Points, Points, Ints]:
    """The periods in order of their ends, and which of them each given one is."""
    periods, which = np.unique(np.column_stack([end, start]), axis=0, return_inverse=True)
    return periods[:, 1], periods[:, 0], which.ravel()
