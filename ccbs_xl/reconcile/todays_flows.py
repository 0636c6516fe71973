"""The flows of the valuation day itself, which our price takes as paid."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ccbs_xl.flows.resolve import resolve
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.linked import LinkedCurves
from ccbs_xl.market.processes import Pair
from ccbs_xl.market.timeline import clock_for
from ccbs_xl.market.timeline.dated import DatedClock
from ccbs_xl.pricing.cashflows import list_flows
from ccbs_xl.reconcile.markets import relinked
from ccbs_xl.trades.book import Book

# Where times are in years.
_MOMENT = 1e-11


def paid_today(book: Book, linked: LinkedCurves, pair: Pair, fixings: Fixings | None) -> list[float]:
    """For each trade, in domestic currency at the rate for value today; NaN if it lacks a fixing."""
    eve, today = _on_the_eve(linked, pair, fixings), linked.clock.today
    in_domestic = {pair[0]: 1.0, pair[1]: math.exp(linked.market(pair).log_fx)}
    # Listing a trade's flows is slow, and on most days none is due.
    due: set[int] = set()
    for batch in resolve(book, eve):
        for flows in batch:
            _, _, *days = flows.periods
            due.update(flows.trade[(np.array(days) == today).any(axis=0)[flows.period]].tolist())

    def paid(place: int) -> float:
        if place in book.problems:
            return math.nan
        flows = list_flows(book.only(place), eve) if place in due else ()
        day = linked.clock.when(today)
        return sum(flow.amount * in_domestic[flow.currency] for flow in flows if flow.date == day)

    return [*map(paid, range(book.size))]


def _on_the_eve(linked: LinkedCurves, pair: Pair, fixings: Fixings | None) -> FittedMarket:
    """Today's flows were then unpaid but already fixed, so the curves need no new fit."""
    clock, today = linked.clock, linked.model.valuation
    eve = today - timedelta(1) if isinstance(today, date) else today - _MOMENT
    model = replace(linked.model, valuation=eve)
    earlier = clock_for(model, clock.fixings if isinstance(clock, DatedClock) else fixings)
    if isinstance(clock, DatedClock) and isinstance(earlier, DatedClock):
        # But a notional may reset on the day itself, at its fixing or else at spot.
        rates = earlier.of(pair).fx = clock.of(pair).fx.copy()
        if np.isnan(rates[clock.today]):
            rates[clock.today] = linked.market(pair).spot
    return relinked(linked, model, earlier).market(clock.currencies)
