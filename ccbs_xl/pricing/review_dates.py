"""Doubts about a trade's dates: payments that fall today, odd stubs, and a first rate that is not known."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ccbs_xl.dates.business_days import every_month, to_date
from ccbs_xl.findings import Level, RowNote
from ccbs_xl.flows.amounts import Amounts
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import LegDates, TradeDates
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book

# A first period of no more days than this is seldom meant.
_TINY_STUB = 14
_HAS_TINY_STUB = (
    f"its first period is of {_TINY_STUB} days or fewer, since dates roll on the end's day: "
    "give roll_day, or stub as long_front, or as short_front to confirm it"
)
_NOT_ON_IMM = (
    "starts and ends on third Wednesdays, but rolls on the end's day, with a stub: set roll_day to IMM"
)


def review_dates(
    book: Book, plan: Plan, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[RowNote]:
    clock = market.clock
    for trade in trades:
        for due in (due for due, point in trade.payments if point == clock.today):
            # A fee falls there by default, and so may drop out of a new trade's price unnoticed.
            level: Level = "warning" if due.label == "fee" else "info"
            yield RowNote(
                [trade.place], "a payment is due at the valuation itself, and so counts as paid", level
            )
    if plan.shapes and plan.recurrences[0] != plan.recurrences[1]:
        centres = plan.recurrences[0].centres

        def exchanged(leg: LegDates) -> list[float]:
            return [clock.rolled(leg.points.item(at), "following", centres) for at in (0, -1)]

        apart = [each.place for each in trades if exchanged(each.legs[0]) != exchanged(each.legs[1])]
        message = "its legs start or end on different days, and so exchange notionals apart: check the rolls"
        yield RowNote(apart, message)
    if plan.shapes and clock.dated and trades:
        yield from _odd_rolls(book, plan, trades)
        if not plan.shapes[0].single:
            yield from _spot_standing_in(book, plan, trades, amounts, market)


def _odd_rolls(book: Book, plan: Plan, trades: Sequence[TradeDates]) -> Iterator[RowNote]:
    """An end that is not a whole number of periods from the start, where nothing says how dates roll."""
    left_open = [
        leg
        for leg, each in enumerate(plan.recurrences)
        if each.frequency.months and not (each.roll_day or each.stub)
    ]
    doubted: dict[str, list[int]] = {_NOT_ON_IMM: [], _HAS_TINY_STUB: []}
    for trade in trades:
        if book.value(trade.place, "end") is not None and not book.value(trade.place, "schedule"):
            doubts = (_odd_roll(trade.legs[leg].points.tolist()) for leg in left_open)
            if doubt := next(filter(None, doubts), None):
                doubted[doubt].append(trade.place)
    for doubt, places in doubted.items():
        yield RowNote(places, doubt)


def _odd_roll(days: list[int]) -> str | None:
    imm = _third_wednesdays()
    misses_imm = days[0] in imm and days[-1] in imm and not imm.issuperset(days)
    if misses_imm and to_date(days[0]).day != to_date(days[-1]).day:
        return _NOT_ON_IMM
    return _HAS_TINY_STUB if len(days) > 2 and days[1] - days[0] <= _TINY_STUB else None


@cache
def _third_wednesdays() -> frozenset[int]:
    return frozenset(every_month("IMM").tolist())


def _spot_standing_in(
    book: Book, plan: Plan, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[RowNote]:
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
        yield RowNote([trades[at].place for at in np.flatnonzero(missing).tolist()], message)
