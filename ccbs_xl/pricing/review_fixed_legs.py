"""Warnings about a fixed leg: a rate in the wrong unit, simple interest for years, and a bond's dates."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.day_counts import ICMA, OVER_A_YEAR
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.findings import RowNote
from ccbs_xl.flows.amounts import Amounts
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import TradeDates
from ccbs_xl.market.conventions import PAYMENT_LAG
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import overnight
from ccbs_xl.trades.book import Book

# A coupon may be twice its curve's rate and this much more, for the years since it was set. Against another
# currency it may be a bond's, and have a credit spread too.
_WIDEST_MARGIN, _WIDEST_WITH_CREDIT = 0.025, 0.035
# A trade that began within so many years was dealt near today's rates.
_RECENT = 0.1
_OF_BONDS = ("30/360", "30E/360", "30/360 US", ICMA)


def review_fixed_legs(
    book: Book, plan: Plan, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[RowNote]:
    if not (market.clock.dated and trades):
        return
    generated = [each for each in trades if not book.value(each.place, "schedule")]
    for leg, (shape, recurrence) in enumerate(zip(plan.shapes, plan.recurrences, strict=False)):
        if shape.floating:
            continue
        code = shape.currency
        margin = _WIDEST_MARGIN if shape.single else _WIDEST_WITH_CREDIT
        yield from _far_from_curve(trades, amounts.fixed_rate[leg], code, margin, market)
        if recurrence.frequency == Tenor() or recurrence.frequency.years > OVER_A_YEAR:
            yield RowNote(
                [each.place for each in generated if each.end - each.start > OVER_A_YEAR * market.clock.year],
                f"its {code} leg pays simple interest for over a year: to compound it, give the frequency "
                "zero coupon; or confirm it with a schedule",
            )
        if shape.day_count in _OF_BONDS and not shape.single and recurrence.roll in (None, "unadjusted"):
            rolled = " and accrues between rolled dates" * shape.paying.rolled
            yield RowNote(
                [each.place for each in trades if book.value(each.place, "payment_lag", leg) is None],
                f"its {code} leg has a bond's day count, but pays {PAYMENT_LAG} days late{rolled}: "
                f"to match a bond, give {code} payment_lag 0 and {code} roll unadjusted; or confirm the lag",
            )


def _far_from_curve(
    trades: Sequence[TradeDates], rates: Floats, currency: str, margin: float, market: FittedMarket
) -> Iterator[RowNote]:
    """Where rates are low, a percentage typed without its sign is still a possible rate."""
    starts, ends = market.clock.time(np.array([(each.start, each.end) for each in trades]).T)
    years = np.maximum(ends, 1.0)
    curve = market.integral(overnight(currency), years) / years
    too_large = np.abs(rates - curve) > margin + np.abs(curve)
    too_small = (starts > -_RECENT) & (curve > 0.01) & (np.abs(100 * rates - curve) < curve / 2)
    for at in np.flatnonzero(too_large | too_small).tolist():
        meant = rates[at] if too_large[at] else 1e4 * rates[at]
        yield RowNote(
            [trades[at].place],
            f"its fixed rate of {100 * rates[at]:.6g}% is far from the {currency} curve's {curve[at]:.2%}: "
            f"did you mean {meant:.6g}%?",
        )
