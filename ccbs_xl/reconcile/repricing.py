"""The trade's value under each explanation. Each market is fitted once, and prices its trades as one book."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.errors import InputError
from ccbs_xl.explain.cash import cash_received
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.linked import LinkedCurves
from ccbs_xl.pricing.price import accrued_interest, value_book
from ccbs_xl.reconcile.markets import curves_under
from ccbs_xl.reconcile.readings import Explanation
from ccbs_xl.reconcile.subject import Subject
from ccbs_xl.trades.book import Book

# Where times are in years, the valuation has no day, and its flows are those of this last moment.
_MOMENT = 1e-11


def reprice(
    explanations: Iterable[Explanation], subject: Subject, base: Calibration, fixings: Fixings | None
) -> dict[Explanation, float]:
    """Those that cannot be priced are left out."""
    by_market: dict[Explanation, list[Explanation]] = defaultdict(list)
    for explanation in explanations:
        by_market[tuple(reading for reading in explanation if reading.moves_market)].append(explanation)
    values: dict[Explanation, float] = {}
    for readings, group in by_market.items():
        with suppress(InputError):
            values |= _in_one_market(group, subject, curves_under(readings, base, fixings))
    return {explanation: value for explanation, value in values.items() if math.isfinite(value)}


def _in_one_market(
    group: Sequence[Explanation], subject: Subject, linked: LinkedCurves
) -> dict[Explanation, float]:
    market = linked.market(linked.clock.currencies)

    def trades(explanations: Iterable[Explanation]) -> tuple[list[Explanation], Book]:
        distinct = list(dict.fromkeys(map(_of_the_trade, explanations)))
        changes = [{term: value for r in each for term, value in r.terms.items()} for each in distinct]
        return distinct, subject.variants(changes)

    keys, book = trades(group)
    totals, accrued, paid = _by_trade(keys, book, value_book(book, market).total), {}, {}
    keys, book = trades(each for each in group if any(reading.clean for reading in each))
    if keys:
        accrued = _by_trade(keys, book, accrued_interest(book, market))
    keys, book = trades(each for each in group if any(reading.todays_flows for reading in each))
    if keys:
        eve = market.clock.today - (1 if market.clock.dated else _MOMENT)
        paid = _by_trade(keys, book, cash_received(book, market, eve, at_spot=False))

    values = {}
    for explanation in group:
        trade = _of_the_trade(explanation)
        value, scale = totals[trade], 1.0
        for reading in explanation:
            if reading.clean:
                value -= accrued[trade]
            elif reading.todays_flows:
                value += paid[trade]
            elif reading.opposite:
                scale = -scale
            elif reading.shown_in:
                other = market.of((market.pair[0], reading.shown_in))
                scale /= other.spot if reading.at_spot else math.exp(other.log_fx)
        values[explanation] = scale * value
    return values


def _of_the_trade(explanation: Explanation) -> Explanation:
    return tuple(reading for reading in explanation if reading.terms)


def _by_trade(keys: Sequence[Explanation], book: Book, values: Floats) -> dict[Explanation, float]:
    """A trade that failed may have been given a number all the same."""
    return {key: math.nan if place in book.problems else values.item(place) for place, key in enumerate(keys)}
