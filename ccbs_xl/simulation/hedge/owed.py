"""The swaps' claims over a run of dates, condensed onto a few of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.flows.columns import COUPON, GROWN, Batch
from ccbs_xl.flows.projection import Projection, View
from ccbs_xl.simulation.hedge.fixing import TermFixings
from ccbs_xl.simulation.hedge.nodes import FEW, condense, trial_points


class Unpaid(NamedTuple):
    """The claims that are unpaid as a run of dates begins."""

    period: Ints  # [claim] whose contracts hedge it
    due: Flags  # [date, claim]
    later: Flags  # [date, claim]
    amounts: Floats  # [date, claim] its discounted value, were its noise 0
    slopes: Floats  # [3, date, claim] of its log, to (r_d, r_f, log Q)
    # The first claims are nodes themselves. Each block of [claim, node] weights takes the next ones.
    blocks: list[Floats]
    nodes: list[View]  # by date

    def on_nodes(self, amounts: Floats) -> Floats:
        """Turn multiples of the exponentials of the claims' noise, [claim, sum], into the nodes'."""
        done = len(amounts) - sum(map(len, self.blocks))
        parts = [amounts[:done]]
        for block in self.blocks:
            parts.append(block.T @ amounts[done : done + len(block)])
            done += len(block)
        return np.concatenate(parts)


class Owed:
    """A batch's claims, each with the time at which it is paid and the period whose contracts hedge it."""

    def __init__(self, batch: Batch, periods: Sequence[Ints], knots: Floats) -> None:
        parts = [flows.netted() for flows in batch]
        kept = [part.weights != 0 for part in parts]
        for own in kept:
            own[COUPON] |= own[GROWN]
        self._factors = batch[0].market.factors
        projection = Projection(
            [(part.claims, own) for part, own in zip(parts, kept, strict=True)], batch[0].market, knots
        )
        on_term_rates = any(part.shape.term for part in parts)
        self._projection = TermFixings(projection, parts, kept, knots) if on_term_rates else projection
        self._weights, self._paid, self._period = (
            np.concatenate([each[own] for each, own in zip(column, kept, strict=True)])
            for column in ([part.weights for part in parts], [part.paid() for part in parts], periods)
        )

    def over(self, times: Floats) -> Unpaid:
        views = list(self._projection.views(times))
        first, last = views[0], views[-1]
        # Until it passes a knot, a claim's loads are those of the last date, carried back.
        steady = np.flatnonzero((self._paid > times[-1]) & (first.passed == last.passed).all(axis=1))
        plain, grouped, chosen, blocks = self._paid >= times[0], [], [], []
        for group in _alike(last, steady):
            if found := self._condense(last.only(group), times[-1:]):
                plain[group] = False
                grouped.append(group)
                chosen.append(group[found[0]])
                blocks.append(found[1])
        claims, nodes = (np.concatenate([np.flatnonzero(plain), *rest]) for rest in (grouped, chosen))
        paid, now = self._paid[claims], times[:, None]
        return Unpaid(
            self._period[claims],
            paid == now,
            paid > now,
            self._weights[claims] * np.exp([view.level[claims] for view in views]),
            np.stack([view.slopes()[:, claims] for view in views], axis=1),
            blocks,
            [view.only(nodes) for view in views],
        )

    def _condense(self, view: View, time: Floats) -> tuple[Ints, Floats] | None:
        count = self._factors.count
        deviations = np.sqrt(self._factors.joint_covariance(time)[0].diagonal()[count:])
        # With their levels, so that what is left out is small beside the values themselves.
        logs = trial_points(deviations) @ view.now[:, count:].T + view.level
        found = condense(np.exp(logs - logs.max(axis=1, keepdims=True)))
        return found and (found[0], found[1] * np.exp(view.level[found[0]] - view.level[:, None]))


def _alike(view: View, claims: Ints) -> list[Ints]:
    """Groups of more than a few claims whose noise differs only in its loads on the states."""
    if len(claims) <= FEW:
        return []
    own = view.only(claims)
    past = (own.loads * own.passed[:, :, None]).reshape(len(claims), -1)
    keys = np.hstack([own.now[:, : own.now.shape[1] // 2], past, own.steps * own.passed])
    order = np.lexsort(keys.T)
    changes = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
    return [group for group in np.split(claims[order], changes) if len(group) > FEW]
