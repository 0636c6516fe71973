"""A price explained, flow by flow."""

from collections.abc import Iterator
from datetime import date
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import at_times
from ccbs_xl.flows.columns import Flows
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.limits import MAX_PERIODS, MAX_RESULT_ROWS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import log_discount, log_fx
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.trades.book import Book

# The order of a day's flows. Other payments come last.
_RANKS = {"initial_exchange": 0, "interest": 1, "reset": 2, "repayment": 3, "final_exchange": 4}
# Each period of each leg may have interest, a reset and a repayment.
_MOST_OF_ONE_TRADE = 6 * MAX_PERIODS


class CashFlow(NamedTuple):
    """`amount` is positive if received. What is not yet fixed is shown at its forward value."""

    date: float | date
    leg: str
    type: str
    currency: str
    notional: float
    rate: float | None
    amount: float
    present_value: float
    id: str


def require_room(rows: int) -> None:
    if rows > MAX_RESULT_ROWS:
        raise InputError(
            f"the result has more rows than a sheet's {MAX_RESULT_ROWS + 1:,}: give fewer trades"
        )


def list_flows(book: Book, market: FittedMarket) -> list[CashFlow]:
    """The unpaid flows, trade by trade and then by date."""
    found: list[tuple[int, CashFlow]] = []
    ids = [name or "" for name in book.column("id")]
    if book.size * _MOST_OF_ONE_TRADE > MAX_RESULT_ROWS:
        counts = (sum(map(_count, batch)) for batch in resolve_all(book, market, values_only=True))
        for so_far in accumulate(counts):
            require_room(so_far)
    for batch in resolve_all(book, market, merge=False):
        found += (each for flows in batch for each in _listed(flows, ids))
    found.sort(key=lambda item: (item[0], item[1].date, _RANKS.get(item[1].type, len(_RANKS)), item[1].leg))
    return [flow for _, flow in found]


def _count(flows: Flows) -> int:
    """How many `_listed` gives, without valuing them."""
    kinds = (flows.repaid,) if flows.labels else (flows.notional, flows.lent, flows.repaid)
    return sum(int(np.count_nonzero(each)) for each in kinds)


def _listed(flows: Flows, ids: list[str]) -> Iterator[tuple[int, CashFlow]]:
    market, shape, periods, clock = flows.market, flows.shape, flows.periods, flows.market.clock
    leg = shape.name(market.pair)

    def discount(days: Points) -> Floats:
        loads = log_discount(market.pair, flows.collateral) + log_fx(market.pair, shape.paid_in)
        t, more = clock.time(days), flows.claims.rediscount
        return at_times(market, loads, t).values(market)[0] * (
            np.exp(more.logs(market, np.maximum(t, 0.0))) if more else 1.0
        )

    def listed(kind: str, wanted: Flags, days: Points, value: Floats) -> Iterator[tuple[int, CashFlow]]:
        amount, accrual = value / discount(days), flows.sign * notional * flows.fraction
        rate = amount / np.where(accrual != 0, accrual, np.inf)
        for row in np.flatnonzero(wanted).tolist():
            trade = flows.trade.item(row)
            shown = (notional.item(row), rate.item(row) if kind == "interest" else None, amount.item(row))
            labels = (clock.when(days[row]), leg, kind or flows.labels[row], shape.paid_in)
            yield trade, CashFlow(*labels, *shown, value.item(row), ids[trade])

    floating, coupon, opening, closing = flows.unit_values()
    notional = flows.notional * coupon / discount(periods.payment)
    lent, repaid = -flows.sign * flows.lent * opening, flows.sign * flows.repaid * closing
    if flows.labels:
        yield from listed("", flows.repaid != 0, periods.closing, repaid)
        return
    interest = flows.sign * flows.notional * flows.fraction * (floating + flows.rate * coupon)
    last = flows.trade != np.append(flows.trade[1:], -1)
    yield from listed("interest", flows.notional != 0, periods.payment, interest)
    yield from listed("initial_exchange", (flows.lent != 0) & flows.first, periods.opening, lent)
    # A reset returns the last period's notional and lends this one's, as one net payment.
    returned = np.roll(flows.sign * (flows.returned - flows.repaid) * closing, 1)
    yield from listed("reset", (flows.lent != 0) & ~flows.first, periods.opening, lent + returned)
    yield from listed("repayment", (flows.repaid != 0) & ~last, periods.closing, repaid)
    yield from listed("final_exchange", (flows.repaid != 0) & last, periods.closing, repaid)
