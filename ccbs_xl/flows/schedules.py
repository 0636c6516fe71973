"""Each trade's dates: the boundaries of its legs, what is left of their notionals, and its payments' days."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.schedule import icma_years
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.plans import Plan, Shape, plans
from ccbs_xl.market.timeline.clock import Clock, Recurrence, nearest
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.trades.book import Book, Due
from ccbs_xl.trades.fields import Amortisation

_TERM = ("start", "end", "tenor", "schedule", "amortisation", "payments")


class LegDates(NamedTuple):
    """`shares` is what is left of the notional in each period, if it amortises.

    `years`, for ACT/ACT ICMA alone, is that count at each boundary and then at the valuation.
    """

    points: Points
    shares: Floats | None = None
    years: Floats | None = None


class TradeDates(NamedTuple):
    """`start` is the earlier of the legs' starts, and each of `payments` comes with its point."""

    place: int
    start: Any
    legs: Sequence[LegDates]
    payments: Sequence[tuple[Due, Any]] = ()

    @property
    def end(self) -> float:
        return max([leg.points.item(-1) for leg in self.legs] + [point for _, point in self.payments])


def trade_dates(book: Book, plan: Plan, clock: Clock) -> Iterator[TradeDates]:
    """A trade whose dates are impossible is failed in the book, and left out."""
    starts, ends, tenors, schedules, amortisations, payments = map(book.column, _TERM)
    recurrences, shapes, clock = plan.recurrences, plan.shapes, clock.of(plan.pair)
    alike, first = recurrences[0] == recurrences[1], clock.scheduler(recurrences[0])
    second = first if alike else clock.scheduler(recurrences[1])
    counts_by_icma = not plan.in_step and any(shape.day_count == ICMA for shape in shapes)
    for place in plan.places:
        term = starts[place], ends[place], tenors[place], schedules[place]
        try:
            if not shapes:
                yield _payments_alone(place, payments[place], term, recurrences[0], clock)
                continue
            one = LegDates(first(*term))
            if alike and not (counts_by_icma or amortisations[place] or payments[place]):
                yield TradeDates(place, one.points.item(0), (one, one), ())
                continue
            legs = [one, one if alike else LegDates(second(*term))]
            start = min(leg.points.item(0) for leg in legs)
            if amortisations[place]:
                legs = _amortised(legs, amortisations[place], recurrences[0].centres, clock)
            if counts_by_icma:
                typed = term[3] is not None
                legs = [_counted(*each, typed, clock) for each in zip(legs, shapes, recurrences, strict=True)]
            due = payments[place] and _due(payments[place], start, one.points.item(-1), recurrences[0], clock)
            yield TradeDates(place, start, legs, due or ())
        except InputError as error:
            book.fail(place, error)


def _payments_alone(
    place: int, payments: Sequence[Due], term: tuple[Any, ...], recurrence: Recurrence, clock: Clock
) -> TradeDates:
    stated, end, tenor, schedule = term
    if clock.dated and len({due.currency for due in payments if due.label != "fee"}) > 1:
        # FX does not settle on a US holiday, even in a cross.
        recurrence = recurrence._replace(centres=(*(recurrence.centres or clock.currencies), "USD"))
    start = clock.spot if stated is None else clock.point(stated)
    if tenor or schedule or (stated is not None and end is not None):
        points = clock.scheduler(recurrence._replace(frequency=Tenor()))(
            stated if schedule else clock.when(start), end, tenor, schedule
        )
        start, end = points.item(0), points.item(-1)
    elif end is not None:
        # With no start there is no term to check, so a forward may be about to settle, or have settled.
        end = clock.rolled(clock.point(end), recurrence.roll or "modified_following", recurrence.centres)
        start = min(start, end)
    return TradeDates(place, start, (), _due(payments, start, end, recurrence, clock))


def _due(
    payments: Sequence[Due], start: Any, end: Any, recurrence: Recurrence, clock: Clock
) -> list[tuple[Due, Any]]:
    named = {"start": start, "end": end}
    points = (named[due.date] if isinstance(due.date, str) else clock.point(due.date) for due in payments)
    return [
        (due, clock.rolled(point, "following", recurrence.centres))
        for due, point in zip(payments, points, strict=True)
    ]


def _amortised(
    legs: Sequence[LegDates], amortisation: Amortisation, centres: tuple[str, ...], clock: Clock
) -> list[LegDates]:
    """A notional can only step down between two periods, in both legs at once."""
    if isinstance(amortisation, str):
        points, other = sorted((leg.points for leg in legs), key=len)
        inner = points[1:-1]
        # Legs that roll opposite ways leave the same holiday on different business days.
        steps = inner[clock.apart(inner, other[nearest(other, inner)], centres) <= 1]
        if not len(steps):
            raise InputError(
                "amortisation: linear repays on the dates that both legs share, and there is only the end"
            )
        left = 1 - np.arange(1, len(steps) + 1) / (len(steps) + 1)
    else:
        steps = np.array([clock.point(when) for when, _ in amortisation])
        left = np.array([share for _, share in amortisation])
        for leg in legs:
            _require_boundaries(leg.points, steps, left, centres, clock)
    left = np.append(1.0, left)
    return [
        leg._replace(
            shares=left[nearest(leg.points, steps).searchsorted(np.arange(len(leg.points) - 1), "right")]
        )
        for leg in legs
    ]


def _require_boundaries(
    points: Points, steps: Points, left: Floats, centres: tuple[str, ...], clock: Clock
) -> None:
    found = nearest(points, steps)
    astray = clock.apart(steps, points[found], centres) > 0
    if astray.any():
        step = steps[astray][0]
        after = int(points.searchsorted(step))
        if not 0 < after < len(points):
            span = f"{clock.when(points[0])} to {clock.when(points[-1])}"
            raise InputError(f"amortisation: {clock.when(step)} is outside the trade, which runs from {span}")
        raise InputError(
            f"amortisation: {clock.when(step)} falls inside a leg's period, from "
            f"{clock.when(points[after - 1])} to {clock.when(points[after])}: "
            "a notional can change only where both legs start a period"
        )
    if found[0] == 0 and left[0] < 1:
        raise InputError(
            f"amortisation: {clock.when(steps[0])} is the start, when all of the notionals are left"
        )


def _counted(leg: LegDates, shape: Shape, recurrence: Recurrence, typed: bool, clock: Clock) -> LegDates:
    if shape.day_count != ICMA:
        return leg
    days = np.append(leg.points, np.clip(clock.today, leg.points[0], leg.points[-1]))
    rolling = require_dates(clock).rolling(recurrence)
    as_typed = typed and recurrence.roll is None
    years = icma_years(days, leg.points, recurrence.frequency.months, rolling, recurrence.stub, as_typed)
    return leg._replace(years=years)


def all_dates(book: Book, clock: Clock) -> list[tuple[Plan, TradeDates]]:
    """In the book's order. It fails if any trade does."""
    found = [
        (plan, dates) for plan in plans(book, clock.currencies) for dates in trade_dates(book, plan, clock)
    ]
    book.require_sound()
    return sorted(found, key=lambda each: each[1].place)
