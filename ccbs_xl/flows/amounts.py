"""The amounts of a book's legs, and the exchange rate that sets a notional which is not stated."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.flows.plans import Shape
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.trades.book import Book

_DEFAULTS = np.array([[0.0]] * 4 + [[np.nan]] * 3 + [[1.0], [1.0]] + [[0.0]] * 3)


class Amounts(NamedTuple):
    """For some trades; NaN where none is stated. `initial` and `final` are 1 if they are exchanged."""

    sign: Floats  # [leg, trade], as are the next two
    rate: Floats
    notional: Floats
    fx_start: Floats
    initial: Floats
    final: Floats
    spot_start: Floats
    fixed_rate: Floats  # [leg, trade]: `rate` without the spread

    def stated_rate(self, first_is_domestic: bool) -> Floats:
        """The exchange rate that two notionals imply, or else fx_start."""
        domestic = 0 if first_is_domestic else 1
        rate = self.notional[domestic] / self.notional[1 - domestic]
        np.copyto(rate, self.fx_start, where=rate != rate)
        return rate


class AmountsTable:
    """A whole book's amounts in one array, from which those of any trades are taken in one step."""

    def __init__(self, book: Book) -> None:
        # By row: two signs, two rates, two notionals, and the rest of Amounts in turn.
        self._table = table = _DEFAULTS.repeat(book.size, axis=1)
        terms = book.terms
        for number, leg in enumerate(book.legs):
            table[number] = leg.get("sign") or 0.0
            if "spread_bp" in leg:
                table[2 + number] = [value / 1e4 if value else 0.0 for value in leg["spread_bp"]]
            if "fixed_rate" in leg:
                table[10 + number] = [value or 0.0 for value in leg["fixed_rate"]]
                table[2 + number] += table[10 + number]
            if "notional" in leg:
                table[4 + number] = leg["notional"]
        if "fx_start" in terms:
            table[6] = terms["fx_start"]
        if "exchanges" in terms:
            for row, other in ((7, "final"), (8, "initial")):
                table[row] = [each != other and each != "none" for each in terms["exchanges"]]
        if None in book.column("start"):
            table[9] = [stated == (None, None) for stated in book.rows("start", "schedule")]

    def of(self, places: Any) -> Amounts:
        table = self._table.take(places, axis=1)
        return Amounts(table[:2], table[2:4], table[4:6], table[6], table[7], table[8], table[9], table[10:])


def first_rates(
    amounts: Amounts, starts: Points, first_is_domestic: bool, lag: int | None, market: FittedMarket
) -> tuple[Floats, Points | None]:
    """The exchange rate of each trade's start: a known factor, times Q at a point if that is to come."""
    clock = market.clock
    rate = amounts.stated_rate(first_is_domestic)
    unset = rate != rate
    if not np.count_nonzero(unset):
        return rate, None
    fixed, points = clock.fx_reset(starts, lag, market.spot)
    if np.count_nonzero(fixed != fixed):
        # Until the first exchange the rate hardly matters, so spot may stand in for a missing fixing.
        fixed[np.isnan(fixed) & (starts > clock.today) & (amounts.initial * amounts.final > 0)] = market.spot
    at_spot = np.logical_or(starts == clock.start, amounts.spot_start)
    fixed[at_spot] = market.spot
    np.copyto(rate, fixed, where=unset)
    points[at_spot | ~unset] = clock.today - 1
    return rate, points if np.count_nonzero(points > clock.today) else None


class Notionals(NamedTuple):
    """By trade. `whole[leg]` is before any amortisation or reset.

    `first_rate` is the known part of the exchange rate of the start, and `first_fx` its point, if any is
    still to come. If that will set a notional from the other currency's, `derived[leg]` says whose.
    """

    whole: Floats
    first_rate: Floats
    first_fx: Points | None = None
    derived: Flags | None = None


def notionals_of(
    amounts: Amounts,
    starts: Points,
    shapes: Sequence[Shape],
    market: FittedMarket,
    *,
    needs_rate: bool,
) -> Notionals:
    """The exchange rate of the start is found if a notional depends on it, or the caller `needs_rate`."""
    first, second = shapes
    whole = amounts.notional
    # In a quanto, or if one leg resets, both accrue on one leg's notional.
    owners = [int(first.notional_in != first.currency), int(second.notional_in == second.currency)]
    if owners[0] == owners[1]:
        whole = whole.take(owners, axis=0)
    derived = whole != whole
    any_derived = np.count_nonzero(derived)
    if not (any_derived or needs_rate):
        return Notionals(whole, amounts.fx_start)
    domestic = market.pair[0]
    rate, points = first_rates(amounts, starts, first.currency == domestic, first.fx_reset_lag, market)
    if not any_derived:
        return Notionals(whole, rate, points)
    others = amounts.notional[::-1]
    converted = [
        others[owner] * rate if shape.notional_in == domestic else others[owner] / rate
        for owner, shape in zip(owners, shapes, strict=True)
    ]
    return Notionals(np.where(derived, converted, whole), rate, points, None if points is None else derived)
