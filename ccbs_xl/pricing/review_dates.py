"""Doubts about a trade's dates: payments that fall today, odd stubs, and a first rate that is not known."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.dates.business_days import every_month, to_date
from ccbs_xl.errors import Note
from ccbs_xl.flows.amounts import Amounts
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import LegDates, TradeDates
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book

# A first period of no more days than this is seldom meant.
_TINY_STUB = 14


def review_dates(
    book: Book, plan: Plan, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[Note]:
    clock = market.clock
    unseen = [each.place for each in trades if any(point == clock.today for _, point in each.payments)]
    yield from book.doubt(unseen, "a payment is due at the valuation itself, and so counts as paid")
    if plan.shapes and plan.recurrences[0] != plan.recurrences[1]:
        centres = plan.recurrences[0].centres

        def exchanged(leg: LegDates) -> list[float]:
            return [clock.rolled(leg.points.item(at), "following", centres) for at in (0, -1)]

        apart = [each.place for each in trades if exchanged(each.legs[0]) != exchanged(each.legs[1])]
        message = "its legs start or end on different days, and so exchange notionals apart: check the rolls"
        yield from book.doubt(apart, message)
    if plan.shapes and clock.dated and trades:
        yield from _odd_rolls(book, plan, trades)
        if not plan.shapes[0].single:
            yield from _spot_standing_in(book, plan, trades, amounts, market)


def _odd_rolls(book: Book, plan: Plan, trades: Sequence[TradeDates]) -> Iterator[Note]:
    """An end that is not a whole number of periods from the start, where nothing says how dates roll."""
    left_open = [
        leg
        for leg, each in enumerate(plan.recurrences)
        if each.frequency.months and not (each.roll_day or each.stub)
    ]
    third_wednesdays = set(every_month("IMM").tolist())
    imm, tiny = [], []
    for trade in trades:
        if book.value(trade.place, "end") is None or book.value(trade.place, "schedule"):
            continue
        for days in (trade.legs[leg].points.tolist() for leg in left_open):
            ends_apart = to_date(days[0]).day != to_date(days[-1]).day
            if (
                ends_apart
                and {days[0], days[-1]} <= third_wednesdays
                and not third_wednesdays.issuperset(days)
            ):
                imm.append(trade.place)
                break
            if len(days) > 2 and days[1] - days[0] <= _TINY_STUB:
                tiny.append(trade.place)
                break
    yield from book.doubt(
        imm,
        "starts and ends on third Wednesdays, but rolls on the end's day, with a stub: set roll_day to IMM",
    )
    yield from book.doubt(
        tiny,
        f"its first period is of {_TINY_STUB} days or fewer, since dates roll on the end's day: "
        "give roll_day, or stub as long_front, or as short_front to confirm it",
    )


def _spot_standing_in(
    book: Book, plan: Plan, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[Note]:
    """Trades about to start, whose first exchange rate has been fixed but is not among the fixings."""
    clock, first = market.clock, plan.shapes[0]
    starts = np.array([trade.start for trade in trades])
    missing = np.isnan(clock.fx_reset(starts, first.fx_reset_lag, market.spot)[0])
    missing &= (starts > clock.today) & (starts != clock.start) & np.isnan(amounts.stated_rate(True))
    if not first.exchanged:
        # A quanto needs no rate if the notional on which it pays is given.
        missing &= np.isnan(amounts.notional[int(first.currency != first.paid_in)])
    if missing.any():
        absent = clock.missing_fx(starts[missing][0], first.fx_reset_lag)
        message = f"{absent}, so today's spot sets its notionals: add the fixing, or give fx_start"
        yield from book.doubt([trades[at].place for at in np.flatnonzero(missing).tolist()], message)
