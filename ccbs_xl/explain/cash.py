"""The cash that a book has paid and received since an earlier day."""

import math
from typing import Any

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.flows.columns import Flows
from ccbs_xl.flows.resolve import resolve
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book


def cash_received(book: Book, market: FittedMarket, since: Any, *, at_spot: bool = True) -> Floats:
    """By trade, net, after the point `since` and up to the valuation, with no interest.

    It is in the market's domestic currency, at spot or else at the rate for value today. A trade that lacks a
    fixing is failed in the book.
    """
    totals = np.zeros(book.size)
    if since == market.clock.today:
        return totals
    for flows in (flows for batch in resolve(book, market, merge=False, since=since) for flows in batch):
        own = flows.market
        fx = own.spot if at_spot else math.exp(own.log_fx)
        np.add.at(totals, flows.trade, _received(flows) * (1.0 if flows.shape.paid_in == own.pair[0] else fx))
    return totals


def _received(flows: Flows) -> Floats:
    """All that goes into a flow is fixed by the day on which it is paid."""
    today, periods = flows.market.clock.today, flows.periods
    rate = flows.rate + np.divide(flows.known - 1, flows.observed)
    due = (
        (periods.payment, flows.notional * flows.fraction * rate),
        (periods.opening, -flows.lent),
        (periods.closing, flows.returned),
    )
    return np.sum([np.where(days <= today, flows.sign * amounts, 0.0) for days, amounts in due], axis=0)
