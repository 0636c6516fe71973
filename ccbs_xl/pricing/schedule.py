"""A book's periods, paid or not, as a term sheet lists them."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import TradeDates, all_dates
from ccbs_xl.market.timeline.clock import Clock, When
from ccbs_xl.pricing.cashflows import require_room
from ccbs_xl.trades.book import Book

BOTH = "both"


class ListedPeriod(NamedTuple):
    """A period of one `leg`, or of BOTH if they share all their dates.

    A leg that is not in it has no fraction.
    """

    start: When
    end: When
    payment: When
    domestic_fraction: float | None
    foreign_fraction: float | None
    id: str
    leg: str


def list_periods(book: Book, clock: Clock) -> list[ListedPeriod]:
    listed: list[ListedPeriod] = []
    trades = all_dates(book, clock)
    # Most of the rows can be counted before any is made.
    require_room(sum(len(dates.legs[0].points) - 1 for _, dates in trades if dates.legs))
    for plan, dates in trades:
        name = book.value(dates.place, "id") or ""
        for *days, domestic, foreign, leg in _periods(plan, dates, clock):
            start, end, payment = map(clock.when, days)
            listed.append(ListedPeriod(start, end, payment, domestic, foreign, name, leg))
        require_room(len(listed))
    return listed


def _periods(plan: Plan, dates: TradeDates, clock: Clock) -> Iterator[tuple[Any, ...]]:
    if not dates.legs:
        last = max(point for _, point in dates.payments)
        yield dates.start, last, last, None, None, BOTH
        return
    clock, legs = clock.of(plan.pair), []
    for leg, shape in sorted(
        zip(dates.legs, plan.shapes, strict=True), key=lambda each: each[1].currency != plan.pair[0]
    ):
        start, end = leg.points[:-1], leg.points[1:]
        days = [each.tolist() for each in clock.lay_out(start, end, shape.paying)[:3]]
        counted = (
            clock.fraction(shape.currency, shape.day_count, start, end)
            if leg.years is None
            else np.diff(leg.years[:-1])
        )
        legs.append((shape, days, counted.tolist()))
    (shape, days, first), (_, other_days, second) = legs
    if days == other_days and not shape.single:
        yield from zip(*days, first, second, repeat(BOTH))
        return
    for shape, days, fractions in legs:
        columns = (fractions, repeat(None)) if shape.currency == plan.pair[0] else (repeat(None), fractions)
        yield from zip(*days, *columns, repeat(shape.name(plan.pair)))
