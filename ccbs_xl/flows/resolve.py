"""A book resolved into flows, batch by batch, so that memory stays bounded and one bad trade fails alone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.errors import InputError
from ccbs_xl.flows import regular
from ccbs_xl.flows.amounts import AmountsTable
from ccbs_xl.flows.columns import Batch, Flows
from ccbs_xl.flows.legs import Group, leg_flows, payment_flows
from ccbs_xl.flows.plans import plans
from ccbs_xl.flows.rows import Schedules
from ccbs_xl.flows.schedules import TradeDates, trade_dates
from ccbs_xl.flows.varied import Varied, beta_is_key
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.compounding import Observation
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate
from ccbs_xl.trades.book import Book, Due

# The most periods of legs in a batch, or days of lockouts and running lookbacks, which are worked through one
# by one.
_BATCH_PERIODS = 240_000
_BATCH_DAYS = 800_000
_RUNNING_DAYS = 100


def resolve(
    book: Book, market: FittedMarket, *, merge: bool = True, since: Any = None, values_only: bool = False
) -> Iterator[Batch]:
    """The unpaid flows of the trades that have no problem. Those that turn out to have one are failed.

    Unless they `merge`, each row of the flows is a distinct period of its own. With `since`, a point before
    the valuation, flows paid after it are there too: their amounts can be read, but not their values.
    A caller that follows no path, and wants `values_only` or their risk, has more trades resolved together.
    """
    clock = market.clock
    since = clock.today if since is None else since
    pending = _NextBatch(book, merge, since)
    for plan in plans(pending.varied.keyed, market.pair):
        try:
            own = market.of(plan.pair)
            collateral = own.collateral(*plan.collateral)
            for shape in plan.shapes:
                if shape.term:
                    own.require_curve_of(shape.term.name)
        except InputError as error:
            for place in plan.places:
                book.fail(place, error)
            continue
        shapes = plan.shapes
        group = Group(own, shapes, collateral, plan.in_step)
        queue = pending.trades[group]
        by_beta = pending.varied.beta_of(plan.places[0]) and beta_is_key(
            own, collateral, values_only=values_only
        )
        by_trade, by_period = 0.0, 1 / _BATCH_PERIODS
        for shape in shapes:
            lookback, shift, lockout = shape.observation
            by_trade += bool(lookback and not shift) * _RUNNING_DAYS / _BATCH_DAYS
            by_period += lockout / 2 / _BATCH_DAYS
        if merge and len(plan.places) >= regular.FEWEST and not by_beta:
            at_once, others = regular.regular_dates(book, plan, clock, by_period, by_trade)
            for schedules in at_once:
                if batch := pending.flows_of(schedules, group):
                    yield batch
            plan = plan._replace(places=others)
        for dates in trade_dates(book, plan, clock):
            place, _, legs, payments = dates
            if by_beta:
                collateral = collateral._replace(beta=book.value(place, "beta"))
                queue = pending.trades[group._replace(collateral=collateral)]
            if legs:
                queue.append(dates)
                pending.load += by_trade + by_period * (len(legs[0].points) + len(legs[1].points))
            for payment, point in payments:
                if point > since:
                    pending.payments[own, payment.currency, collateral].append((place, payment, point))
                    pending.load += by_period
            if pending.load > 1:
                yield from pending.resolved()
    yield from pending.resolved()


def resolve_all(
    book: Book, market: FittedMarket, *, merge: bool = True, values_only: bool = False
) -> Iterator[Batch]:
    """As `resolve`, for a result that adds the book up: it fails whole if any trade does."""
    yield from (
        batch for batch in resolve(book, market, merge=merge, values_only=values_only) if not book.problems
    )
    book.require_sound()


class _NextBatch:
    """The trades and payments of the next batch, gathered by what they must share.

    At a `load` of 1 it is full.
    """

    def __init__(self, book: Book, merge: bool, since: Any) -> None:
        self._since = since
        self._book, self._merge, self._table = book, merge, AmountsTable(book)
        self.varied = Varied(book)
        self.trades: dict[Group, list[TradeDates]] = defaultdict(list)
        self.payments: dict[tuple[FittedMarket, str, Collateral], list[tuple[int, Due, Any]]] = defaultdict(
            list
        )
        self.load = 0.0

    def resolved(self) -> Iterator[Batch]:
        batch = []
        for group, trades in self.trades.items():
            if trades:
                batch += self.flows_of(Schedules.of(trades, in_step=group.in_step), group)
                trades.clear()
        for (market, _, collateral), due in self.payments.items():
            batch.append(payment_flows(due, collateral, market, self.varied))
        self.payments.clear()
        self.load = 0.0
        if batch:
            yield batch

    def flows_of(self, trades: Schedules, group: Group) -> Batch:
        batch = [*leg_flows(trades, group, self._table, self.varied, self._since, merge=self._merge)]
        # By trade, the fixings that it lacks, each with its rank in the message.
        lacking: dict[int, dict[int, str]] = {}
        for flows in batch:
            if _has_gaps(flows.notional) or _has_gaps(flows.known):
                for trade, rank, reason in _missing_fixings(flows, trades):
                    lacking.setdefault(trade, {})[rank] = reason
        for trade, reasons in lacking.items():
            self._book.fail(trade, f"fixings has {'; '.join(reasons[rank] for rank in sorted(reasons))}")
        return batch


def _has_gaps(values: Floats | float) -> bool:
    # The greatest is NaN if any is.
    return not isinstance(values, float) and math.isnan(values.item(values.argmax()))


def _missing_fixings(flows: Flows, trades: Schedules) -> Iterator[tuple[int, int, str]]:
    """For each trade that lacks any, the first missing fixing of each series, with a rank for that series."""
    market, shape, clock = flows.market, flows.shape, flows.market.clock
    start, lag = flows.periods.start[flows.period], shape.fx_reset_lag

    def first_of_each(bad: Flags) -> Iterator[tuple[int, float, int]]:
        trades, rows = np.unique(flows.trade[bad], return_index=True)
        return zip(trades.tolist(), start[bad][rows].tolist(), lookback[bad][rows].tolist(), strict=True)

    lookback = np.broadcast_to(flows.observation.lookback, flows.claims.rows)[flows.period]
    for trade, begins, back in first_of_each(
        np.broadcast_to(np.isnan(flows.known), flows.claims.rows)[flows.period]
    ):
        if shape.term:
            yield trade, flows.leg, TermRate(shape.term, require_dates(clock)).missing(int(begins))
        else:
            yield trade, flows.leg, clock.missing_rate(shape.currency, begins, Observation(back))
    unknown = np.isnan(flows.notional)
    if shape.resets:
        unfixed = np.isnan(clock.fx_reset(start, lag, market.spot)[0]) & ~flows.first
        for trade, begins, _ in first_of_each(unfixed):
            yield trade, 2, f"{clock.missing_fx(begins, lag)}, which resets the notional"
        unknown &= ~unfixed
    starts = dict(zip(trades.places.tolist(), trades.starts.tolist(), strict=True))
    for trade, *_ in first_of_each(unknown):
        yield trade, 3, f"{clock.missing_fx(starts[trade], lag)}, which set the notionals (or give fx_start)"
