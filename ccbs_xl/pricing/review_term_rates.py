"""Doubts about the fixings that term-rate legs have used."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.dates.business_days import to_date
from ccbs_xl.errors import Note
from ccbs_xl.findings import RowNote
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import TradeDates
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.dated import DatedClock, require_dates
from ccbs_xl.market.timeline.term_rates import TermRate
from ccbs_xl.trades.book import Book

# So many fixings in a row do not all end in zeros by chance.
_ENOUGH = 3


def review_term_rates(
    book: Book, plan: Plan, trades: Sequence[TradeDates], market: FittedMarket
) -> Iterator[Note | RowNote]:
    for leg, shape in enumerate(plan.shapes):
        if shape.term is None:
            continue
        clock = require_dates(market.clock)
        rate, paid = TermRate(shape.term, clock, market.blends), clock.last_paid_end(shape.paying)
        points = [trade.legs[leg].points for trade in trades]
        start, end = (
            np.concatenate([each[:-1] for each in points]),
            np.concatenate([each[1:] for each in points]),
        )
        owner = np.repeat([trade.place for trade in trades], [len(each) - 1 for each in points])
        unpaid, fixed = end > paid, rate.fixing_days(start) < clock.today
        if (unpaid & fixed).any():
            yield from _rounded(shape.term.name, clock)
        lacking: dict[int, str] = {}
        for row in np.flatnonzero(
            unpaid & rate.is_stub(start, end, clock.joint(shape.paying.centres))
        ).tolist():
            weights, between = rate.stub(start.item(row), end.item(row))
            stub = f"the stub from {to_date(start[row])} to {to_date(end[row])}"
            if fixed[row] and not between:
                taken = f"{stub} takes the fixing of {next(iter(weights))}"
                lacking[owner.item(row)] = f"{taken}: to interpolate it, add the tenor on its other side"
            elif book.size == 1:
                mix = " and ".join(f"{weight:.1%} of {name}" for name, weight in weights.items())
                alone = f"the curve of {next(iter(weights))} over its own days, for want of one on each side"
                yield Note("info", book.about(0, f"{stub} takes {mix if between else alone}"))
        yield from (RowNote([place], text) for place, text in lacking.items())


def _rounded(name: str, clock: DatedClock) -> Iterator[Note]:
    """The RBA's bank bills stand in for BBSW, which has two more decimal places."""
    rates = clock.past(name)
    recent = 1e4 * rates[~np.isnan(rates)][-20:]
    if len(recent) >= _ENOUGH and np.abs(recent - recent.round()).max() < 1e-6:
        yield Note(
            "info",
            f"fixings: {name} has two decimals, as in a central bank's table, and is published to more: "
            "a coupon that is fixed may be out by 0.5 bp",
        )
