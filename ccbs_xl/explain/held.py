"""A book as it stood on one day, so that on a later day it is still the same trades."""

from typing import Any

import numpy as np

from ccbs_xl.flows.amounts import AmountsTable, first_rates
from ccbs_xl.flows.plans import plans
from ccbs_xl.flows.schedules import trade_dates
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.trades.book import Book

_TERM = ("start", "end", "tenor", "schedule")


def as_it_stood(book: Book, market: FittedMarket) -> Book:
    """With the dates and first exchange rates that `market` gives by default written in."""
    terms: dict[str, list[Any]] = {name: [*book.column(name)] for name in (*_TERM, "payments", "fx_start")}
    amounts = AmountsTable(book)
    for plan in plans(book, market.pair):
        own, spot = market.of(plan.pair), plan.recurrences[0].spot
        clock, trades = own.clock, [*trade_dates(book, plan, market.clock)]
        book.require_sound()
        start = require_dates(clock).spot_in(*spot) if spot and clock.dated else clock.start
        for place, _, legs, payments in trades:
            terms["payments"][place] = tuple(due._replace(date=clock.when(at)) for due, at in payments)
            if not legs:
                for name in _TERM:
                    terms[name][place] = None
            elif terms["start"][place] is None and terms["schedule"][place] is None:
                terms["start"][place] = clock.when(start)
        if plan.shapes and not plan.shapes[0].single:
            first, starts = plan.shapes[0], np.array([trade.start for trade in trades])
            stated = amounts.of(plan.places)
            rates, points = first_rates(
                stated, starts, first.currency == own.pair[0], first.fx_reset_lag, own
            )
            # The rate of a trade that starts forward is left to its fixing.
            is_set = np.isfinite(rates) & (True if points is None else points < clock.today)
            for row in np.flatnonzero(is_set & np.isnan(stated.fx_start)).tolist():
                terms["fx_start"][plan.places[row]] = rates.item(row)
    return Book(book.size, {**book.terms, **terms}, book.legs, book.labels)
