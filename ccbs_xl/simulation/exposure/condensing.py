"""A book's value on each of some dates, as a few exponentials whose number does not grow with the book.

A claim worth w today is worth w × M(u) / D(u) at u, where M is the lognormal martingale of its noise and D
its collateral's discount factor. M is the product of a *past*, from the knots that have gone by, and a
*node*, from those ahead, which is a function of the state at u alone. Claims share their pasts, and their
nodes are replaced by a skeleton of them. Nodes are martingales, so a skeleton holds on every earlier date
too: the dates are walked backwards, and each claim is condensed about once.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_CONDENSED
from ccbs_xl.model.factors import FX, Factors
from ccbs_xl.simulation.exposure.pasts import NO_PAST, Pasts
from ccbs_xl.simulation.exposure.portfolio import Parcel, Portfolio, Stack
from ccbs_xl.simulation.exposure.skeleton import Metric, skeleton

# Nodes are condensed once this many have been added, and at most so many at a time.
_WORTH_CONDENSING, _AT_ONCE = 24, 4096
# Of claims × dates × paths, where fewer paths count as so many: about half a second's work.
_CHEAP, _FEW_PATHS = 1e9, 2_000


def is_cheap(portfolios: Iterable[tuple[Portfolio, Floats]], paths: int) -> bool:
    """Whether these, each at its times, can do without condensing and its small error."""
    return (
        sum((each.kept or math.inf) * len(times) for each, times in portfolios) * max(paths, _FEW_PATHS)
        < _CHEAP
    )


class Pool(NamedTuple):
    """The sum of `weights[view, past, node]` × past × node.

    A node has its loads on the factors and states, and then those of its log discount factor. `settled` is
    how many there were when they were last condensed.
    """

    pasts: Ints
    nodes: Floats
    weights: Floats
    settled: int

    def onto(self, mix: Floats) -> tuple[Ints, Floats]:
        return self.pasts, self.weights @ mix.T

    def apart(self) -> tuple[Ints, Floats]:
        """As `onto` its own nodes."""
        return self.pasts, self.weights


class _Arrivals(NamedTuple):
    """Claims that join a pool, in order of their pasts: `weights[view, claim]`."""

    pasts: Ints
    nodes: Floats
    weights: Floats

    def onto(self, mix: Floats) -> tuple[Ints, Floats]:
        if self.pasts[0] == self.pasts[-1]:
            return self.pasts[:1], (self.weights @ mix.T)[:, None]
        tops = np.append(0, np.flatnonzero(self.pasts[1:] != self.pasts[:-1]) + 1)
        return self.pasts[tops], np.add.reduceat(self.weights[:, None] * mix, tops, axis=2).swapaxes(1, 2)

    def apart(self) -> tuple[Ints, Floats]:
        pasts = np.unique(self.pasts)
        return pasts, self.weights[:, None] * (pasts[:, None] == self.pasts)


class _Stages(NamedTuple):
    """Claims between one knot and the next, each as on the last `date` that falls there."""

    date: Ints
    pool: Ints
    past: Ints
    collateral: Ints
    weights: Floats  # [view, stage]
    loads: Floats  # [factors then states, stage]


class Condensed:
    """`pools[date]` add up to the portfolio's value at each of the increasing `times`.

    If it is `exact`, every claim stays a node of its own.
    """

    def __init__(self, portfolio: Portfolio, times: Floats, *, exact: bool = False) -> None:
        self._worth_condensing = math.inf if exact else _WORTH_CONDENSING
        self.times, self.views, self.factors = times, len(portfolio.covers), portfolio.market.factors
        self.pasts = Pasts(self.factors.count)
        self._means, self._joint = portfolio.means(times), self.factors.joint_covariance(times)
        self._transitions = self.factors.transition(np.diff(times))
        self.pools: list[dict[int, Pool]] = [{} for _ in times]
        self.size = 0
        today = np.zeros((self.views, 1, 1))
        for parcel in portfolio:
            self._add(parcel)
            today[:, 0, 0] += sum(stack.values.sum(axis=1) for stack in parcel.stacks)
        if times[0] == 0:
            # It is known exactly, and users check it against the price.
            one = np.zeros((1, 2 * self.factors.count + self._means.shape[1]))
            self.pools[0] = {0: Pool(np.array([NO_PAST]), one, today, 1)}

    def exponents(self, date: int, pool: Pool) -> tuple[Floats, Floats]:
        """The log of each node, as a level and loads on the factors and states."""
        count = self.factors.count
        noise, discount = pool.nodes[:, : 2 * count], pool.nodes[:, 2 * count :]
        level = -((noise @ self._joint[date]) * noise).sum(axis=1) / 2 - discount @ self._means[date]
        loads = noise.copy()
        loads[:, :count] -= discount[:, :count]
        return level, loads

    def _add(self, parcel: Parcel) -> None:
        stages = [each for stack in parcel.stacks for each in self._stages(stack)]
        if not stages:
            return
        every = _Stages._make(np.concatenate(each, axis=-1) for each in zip(*stages, strict=True))
        del stages
        arriving = _by_date_and_pool(every)
        pools: dict[int, Pool] = {}
        for date in range(max(arriving, default=-1), -1, -1):
            pools = {key: pool for key, later in pools.items() if (pool := self._back(later, date))}
            for key, rows in arriving[date]:
                discounts = parcel.discounts.take(every.collateral[rows], axis=0)
                nodes = np.hstack([every.loads.take(rows, axis=1).T, discounts])
                arrivals = _Arrivals(every.past[rows], nodes, every.weights.take(rows, axis=1))
                pools[key] = self._joined(pools.get(key), arrivals, date)
            whole = self.pools[date]
            for key, pool in pools.items():
                self.size -= _size(whole[key]) if key in whole else 0
                whole[key] = self._joined(whole[key], pool, date) if key in whole else pool
                self.size += _size(whole[key])
            if self.size > MAX_CONDENSED:
                raise InputError(
                    f"trade: the book's values on {len(self.times):,} dates take more than the limit of "
                    f"{MAX_CONDENSED:,} numbers: give fewer trades or dates, or check the volatilities"
                )

    def _stages(self, stack: Stack) -> Iterator[_Stages]:
        factors, (weights, times, loads, paid, collateral) = self.factors, stack
        # At each knot's time, the loads of it and those after it on the factors and on the states.
        totals, states = np.cumsum(loads[::-1], axis=0)[::-1], np.zeros(loads.shape)
        for knot in range(len(times) - 1, 0, -1):
            states[knot - 1] = _earlier(factors, totals[knot], states[knot], times[knot] - times[knot - 1])
        for knot, time in enumerate(times):
            date = self.times.searchsorted(np.minimum(time, paid)) - 1
            since = times[knot - 1] if knot else 0.0
            (met,) = ((date >= 0) & (self.times[date] >= since)).nonzero()
            date, total, state = date[met], totals[knot].take(met, axis=1), states[knot].take(met, axis=1)
            past = self.pasts.number(times[:knot].take(met, axis=1), loads[:knot].take(met, axis=2))
            # The past's own variance, and its covariance with the node, are the same on every date.
            half = np.zeros(len(met))
            for before in range(knot):
                load, (same, cross) = loads[before].take(met, axis=1), factors.moments(times[before, met])
                half += np.einsum("ic,ijc,jc->c", load, same, totals[before].take(met, axis=1) - load / 2)
                half += np.einsum("ic,ijc,jc->c", load, cross, states[before].take(met, axis=1))
            state = _earlier(factors, total, state, time[met] - self.times[date])
            # Nodes are most alike if they have the same power of the exchange rate.
            pool = 2 * np.rint(total[FX]).astype(np.int64) + (past != NO_PAST)
            worth = weights.take(met, axis=1) * np.exp(-half)
            yield _Stages(date, pool, past, collateral[met], worth, np.vstack([total, state]))

    def _back(self, pool: Pool, date: int) -> Pool | None:
        """The next date's pool on this one, less the claims whose pasts are not yet complete."""
        pasts, nodes, weights, settled = pool
        known = self.pasts.complete[pasts] <= self.times[date]
        if not known.all():
            if not known.any():
                return None
            pasts, weights = pasts[known], weights[:, known]
            used = weights.any(axis=(0, 1))
            nodes, weights = nodes[used], weights[..., used]
        nodes, width = nodes.copy(), 2 * self.factors.count
        nodes[:, :width] = nodes[:, :width] @ self._transitions[date]
        return Pool(pasts, nodes, weights, min(settled, len(nodes)))

    def _joined(self, pool: Pool | None, more: Pool | _Arrivals, date: int) -> Pool:
        if isinstance(more, _Arrivals) and len(more.pasts) > _AT_ONCE:
            for part in np.array_split(np.arange(len(more.pasts)), -(-len(more.pasts) // _AT_ONCE)):
                some = _Arrivals(more.pasts[part], more.nodes[part], more.weights[:, part])
                pool = self._joined(pool, some, date)
            assert pool
            return pool
        parts: Sequence[Pool | _Arrivals] = [pool, more] if pool else [more]
        nodes, settled = np.concatenate([part.nodes for part in parts]), pool.settled if pool else 0
        older = len(nodes) - len(more.nodes)
        if len(nodes) > settled + self._worth_condensing:
            kept, mix = skeleton(nodes, self._metric(date))
            nodes, settled = nodes[kept], len(kept)
            (pasts, weights), own = more.onto(mix[:, older:]), slice(None)
            before = pool and pool.onto(mix[:, :older])[1]
        else:
            (pasts, weights), own, before = more.apart(), slice(older, None), pool and pool.weights
        if pool is None or before is None:
            return Pool(pasts, nodes, weights, settled)
        both = np.union1d(pool.pasts, pasts)
        total = np.zeros((self.views, len(both), len(nodes)))
        total[:, both.searchsorted(pasts), own] = weights
        total[:, both.searchsorted(pool.pasts), : before.shape[2]] += before
        return Pool(both, nodes, total, settled)

    def _metric(self, date: int) -> Metric:
        count, means = self.factors.count, self._means[: date + 1]
        variance = np.zeros((2 * count + means.shape[1],) * 2)
        variance[: 2 * count, : 2 * count] = self._joint[date]
        # Discounting is allowed for as if it were noise, as large as it is on this date and those before.
        spread, own = variance.copy(), slice(2 * count, 3 * count)
        spread[2 * count :, 2 * count :] = np.outer(means[-1], means[-1]) + means.T @ means / len(means)
        spread[own, own] += self._joint[date, :count, :count]
        return Metric(variance, spread)


def _size(pool: Pool) -> int:
    return pool.nodes.size + pool.weights.size


def _earlier(factors: Factors, totals: Floats, states: Floats, gaps: Floats) -> Floats:
    """The loads on the states that, so long before, give the expectation of these: [state, claim]."""
    return states + factors.decays(gaps) * (totals - factors.reversion[:, None] * states)


def _by_date_and_pool(stages: _Stages) -> dict[int, list[tuple[int, Ints]]]:
    """The stages that join each pool on each date, in order of their pasts."""
    arriving: dict[int, list[tuple[int, Ints]]] = defaultdict(list)
    if len(stages.date):
        place = stages.date * (np.ptp(stages.pool) + 1) + stages.pool
        order = np.argsort(place * (stages.past.max() + 1) + stages.past, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(place[order])) + 1):
            arriving[stages.date.item(rows[0])].append((stages.pool.item(rows[0]), rows))
    return arriving
