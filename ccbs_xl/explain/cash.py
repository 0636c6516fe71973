"""The cash that a book has paid and received since an earlier day."""

from typing import Any

import numpy as np

from ccbs_xl.flows.columns import Flows
from ccbs_xl.flows.resolve import resolve
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book


def cash_received(book: Book, market: FittedMarket, since: Any) -> float:
    """Net, after the point `since` and up to the valuation. It is taken at spot, with no interest."""
    if since == market.clock.today:
        return 0.0
    batches = resolve(book, market, merge=False, since=since)
    total = sum(_received(flows) for batch in batches for flows in batch)
    book.require_sound()
    return total


def _received(flows: Flows) -> float:
    """All that goes into a flow is fixed by the day on which it is paid."""
    market, periods = flows.market, flows.periods
    rate = flows.rate + np.divide(flows.known - 1, flows.observed)
    due = (
        (periods.payment, flows.notional * flows.fraction * rate),
        (periods.opening, -flows.lent),
        (periods.closing, flows.returned),
    )
    total = sum(float((flows.sign * amounts)[days <= market.clock.today].sum()) for days, amounts in due)
    return total * (1.0 if flows.shape.paid_in == market.pair[0] else market.spot)
