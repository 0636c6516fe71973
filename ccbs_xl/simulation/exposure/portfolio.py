"""A book as flat lists of claims, each with its value today: all that exposure needs of the trades."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.flows.columns import Batch, Flows
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import TIME, CurveId, log_discount
from ccbs_xl.model.kernel import drift
from ccbs_xl.trades.book import Book

MOST_KEPT = 1_000_000
# A parcel is full at this many claims.
_PARCEL = 300_000


class _AlikeClaims(NamedTuple):
    """One of the four claims of some flows, with the `loads[knot, factor]` that its periods share."""

    values: Floats
    times: Floats
    paid: Floats
    loads: Floats
    collateral: Ints


class Stack(NamedTuple):
    """Claims with the same number of knots, each claim's in order of time."""

    values: Floats  # [view, claim]
    times: Floats  # [knot, claim]
    loads: Floats  # [knot, factor, claim]
    paid: Floats
    collateral: Ints  # a row of the parcel's `discounts`


class Parcel(NamedTuple):
    """Some of a book's claims. `discounts[collateral, process]` are the loads of log discount factors."""

    stacks: list[Stack]
    discounts: Floats


class Portfolio:
    """A book, parcel by parcel. Each view counts 1 − cover × β of a trade: 0 for all of it, 1 for the rest.

    `events` are the times at which something is paid or an exchange rate is fixed, and `knots` all those on
    which a flow depends. Neither changes when trades cancel. `kept` is how many claims are held: with more
    than there is `room` for, the book is resolved again each time that it is gone through.
    """

    def __init__(
        self, book: Book, market: FittedMarket, covers: Sequence[float], room: int = MOST_KEPT
    ) -> None:
        self._book, self.market, self.covers = book, market, np.array(covers)
        self._count = market.factors.count
        self._processes: list[int | str | CurveId] = [*range(self._count), TIME, *market.blends]
        self.events = self.knots = np.zeros(0)
        self.last, self.kept = 0.0, 0
        self._parcels: list[Parcel] | None = []
        batches = map(self._noted, resolve_all(book, market))
        for parcel in self._packed(batches):
            self.kept += sum(len(stack.paid) for stack in parcel.stacks)
            if self.kept > room:
                self._parcels, self.kept = None, 0
                break
            self._parcels.append(parcel)
        # The rest are gone through for their times alone.
        deque(batches, maxlen=0)

    def __iter__(self) -> Iterator[Parcel]:
        if self._parcels is None:
            return self._packed(resolve_all(self._book, self.market))
        return iter(self._parcels)

    def means(self, times: Floats) -> Floats:
        """The mean of each process that may discount: [time, process]."""
        curves = (self.market.integral(curve, times) for curve in self.market.blends)
        return np.column_stack([*drift(self.market.factors, times), times, *curves])

    def _noted(self, batch: Batch) -> Batch:
        events, knots = [self.events], [self.knots]
        for flows in batch:
            times, named = flows.claims.times, flows.knots
            events += [times[knot] for knot in {*named.paid, named.fx, named.first_fx} if knot is not None]
            knots.append(times.ravel())
            self.last = max(self.last, times[named.payment].max())
        self.events, self.knots = (_ahead(np.concatenate(each)) for each in (events, knots))
        return batch

    def _packed(self, batches: Iterator[Batch]) -> Iterator[Parcel]:
        parts: list[_AlikeClaims] = []
        collaterals: list[Floats] = []
        size = numbered = 0
        for flows in chain.from_iterable(batches):
            times, loads = flows.claims.times, flows.claims.exponents.kernel.loads
            values = flows.weights() * flows.claims.values(self.market)
            table, which = self._collaterals(flows)
            for value, load, paid in zip(values, loads[..., : self._count], flows.knots.paid, strict=True):
                (rows,) = value.nonzero()
                if len(rows):
                    own, felt = times.take(rows, axis=1), np.flatnonzero(load.any(axis=1))
                    parts.append(
                        _AlikeClaims(
                            value[rows], own[felt], own[paid].copy(), load[felt], numbered + which[rows]
                        )
                    )
                    size += len(rows)
            collaterals.append(table)
            numbered += len(table)
            if size > _PARCEL:
                yield self._parcel(parts, np.vstack(collaterals))
                parts, collaterals, size, numbered = [], [], 0, 0
        if parts:
            yield self._parcel(parts, np.vstack(collaterals))

    def _collaterals(self, flows: Flows) -> tuple[Floats, Ints]:
        """For each collateral, its β and then its discount factor's loads; and which each period has."""
        loads, more = log_discount(self.market.pair, flows.collateral), flows.claims.rediscount
        table = np.array([[flows.collateral.beta, *(loads.get(key, 0.0) for key in self._processes)]])
        if not more:
            return table, np.zeros(flows.claims.rows, dtype=np.int64)
        distinct, which = np.unique(more.beta + 1j * more.rate, return_inverse=True)
        on_curves: dict[object, float] = dict(zip(more.curves, more.loads, strict=True))
        by_beta = [1.0, *(on_curves.get(key, 0.0) for key in self._processes)]
        by_rate = [0.0, *(float(key == TIME) for key in self._processes)]
        return table + np.outer(distinct.real, by_beta) + np.outer(distinct.imag, by_rate), which

    def _parcel(self, parts: list[_AlikeClaims], collaterals: Floats) -> Parcel:
        shares, by_knots = 1 - np.outer(self.covers, collaterals[:, 0]), defaultdict(list)
        for part in parts:
            by_knots[len(part.times)].append(part)
        return Parcel([_stack(alike, shares) for alike in by_knots.values()], collaterals[:, 1:])


def collateralised_shares(book: Book, market: FittedMarket) -> Floats:
    """Each trade's β."""
    return np.array([market.model.beta if beta is None else beta for beta in book.column("beta")])


def _ahead(times: Floats) -> Floats:
    distinct = np.unique(times)
    return distinct[distinct > 0]


def _stack(parts: list[_AlikeClaims], shares: Floats) -> Stack:
    values, knots, paid, kinds, collaterals = zip(*parts, strict=True)
    counts = [*map(len, values)]
    times, loads = np.hstack(knots), np.stack(kinds, axis=2).repeat(counts, axis=2)
    odd = np.flatnonzero((times[1:] < times[:-1]).any(axis=0))
    order = times[:, odd].argsort(axis=0, kind="stable")
    times[:, odd] = np.take_along_axis(times[:, odd], order, axis=0)
    loads[..., odd] = np.take_along_axis(loads[..., odd], order[:, None], axis=0)
    collateral = np.concatenate(collaterals)
    worth = np.concatenate(values) * shares.take(collateral, axis=1)
    return Stack(worth, times, loads, np.concatenate(paid), collateral)
