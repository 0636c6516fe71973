"""A book's conventions with every default taken, worked out once for each distinct set of them."""

from collections import defaultdict
from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from ccbs_xl.dates.day_counts import ICMA, DayCount
from ccbs_xl.dates.schedule import MonthEnd
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import FREQUENCY, LEGS, PAYMENT_LAG
from ccbs_xl.market.indices import TermIndex, with_tenor
from ccbs_xl.market.processes import Pair
from ccbs_xl.market.timeline.clock import Paying, Recurrence
from ccbs_xl.market.timeline.compounding import PLAIN, Observation
from ccbs_xl.trades.book import Book

_OF_A_TRADE = frozenset(
    {"roll_day", "calendars", "end_of_month", "lag_exchanges", "fx_reset_lag", "quanto"}
    | {"beta", "collateral", "collateral_rule", "collateral_spread", "schedule", "foreign", "spot_lag"}
)
_OF_A_LEG = frozenset(
    {"currency", "resets", "frequency", "day_count", "payment_lag", "roll", "stub"}
    | {"lookback", "observation_shift", "lockout", "fixed_rate", "index"}
)
# Of these, only whether there is one matters.
_IF_ANY = frozenset({"schedule", "fixed_rate"})


class Shape(NamedTuple):
    """What legs must share, with their collateral, to be valued together. All else about them is a column.

    Interest is at the rate of `currency`, and is paid in `paid_in`, which differs only in a quanto. It
    accrues on the notional of the leg in `notional_in`, converted each period if that is not `paid_in`. A
    floating leg is on its `term` rate, or else the overnight one. A `single` leg's fellow has its currency.
    The fixed rate of a zero-coupon leg `compounds` yearly.
    """

    currency: str
    paid_in: str
    notional_in: str
    paying: Paying
    floating: bool = False
    exchanged: bool = True
    day_count: DayCount | None = None
    observation: Observation = PLAIN
    fx_reset_lag: int | None = None
    term: TermIndex | None = None
    single: bool = False
    compounds: bool = False

    def name(self, pair: Pair) -> str:
        """What results call the leg."""
        if self.single:
            return "floating" if self.floating else "fixed"
        return LEGS[pair.index(self.currency)]

    @property
    def resets(self) -> bool:
        return self.notional_in != self.paid_in


class Plan(NamedTuple):
    """The conventions of some trades. Those of payments alone have recurrences for their end, but no shapes.

    `collateral` is as stated: the arguments of `FittedMarket.collateral`. Legs are `in_step` if they
    have the same periods and pay days, and neither counts by ICMA.
    """

    places: list[int]
    pair: Pair
    recurrences: tuple[Recurrence, ...]
    shapes: tuple[Shape, ...]
    collateral: tuple[Any, ...]
    in_step: bool


def plans(book: Book, pair: Pair, wanted: Container[int] | None = None) -> list[Plan]:
    """For the trades at the places `wanted`, by default those that have no problem."""
    labels, columns = [], []
    for part, stated in enumerate((book.terms, *book.legs)):
        for name, column in stated.items():
            if column and name in (_OF_A_LEG if part else _OF_A_TRADE):
                labels.append((part, name))
                columns.append([value is not None for value in column] if name in _IF_ANY else column)
    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for place, row in enumerate(zip(*columns, strict=True) if columns else [()] * book.size):
        if place not in book.problems if wanted is None else place in wanted:
            groups[row].append(place)
    return [Plan(places, *_conventions(tuple(labels), row, pair)) for row, places in groups.items()]


@lru_cache(maxsize=1024)
def _conventions(
    labels: tuple[tuple[int, str], ...], row: tuple[Any, ...], pair: Pair
) -> tuple[Pair, tuple[Recurrence, ...], tuple[Shape, ...], tuple[Any, ...], bool]:
    """Each label is a field's name, after 0 for a trade's and 1 or 2 for a leg's."""
    parts: tuple[dict[str, Any], ...] = ({}, {}, {})
    for (part, name), value in zip(labels, row, strict=True):
        parts[part][name] = value
    trade, legs = parts[0], parts[1:]
    pair, month_end = (pair[0], trade.get("foreign") or pair[1]), _month_end(trade.get("end_of_month"), legs)
    alone_in = legs[0].get("currency") if legs[0].get("currency") == legs[1].get("currency") else None
    centres, spot = trade.get("calendars") or (), (alone_in, trade["spot_lag"]) if alone_in else None
    if centres or alone_in:
        centres = tuple(sorted({*centres, *((alone_in,) if alone_in else pair)}))
    recurrences, shapes = [], []
    for leg, other in (legs, legs[::-1]):
        frequency, roll = leg.get("frequency") or FREQUENCY, leg.get("roll")
        if term := with_tenor(leg.get("index") or "", frequency.months):
            frequency = leg.get("frequency") or Tenor(term.months)
        recurrences.append(
            Recurrence(frequency, roll, leg.get("stub"), month_end, trade.get("roll_day"), centres, spot)
        )
        if currency := leg.get("currency"):
            quanto, lag, floating = trade.get("quanto"), leg.get("payment_lag"), not leg.get("fixed_rate")
            paid_in = pair[0] if quanto else currency
            # A typed schedule is rolled only on request.
            rolled = roll != "unadjusted" and bool(roll or not trade.get("schedule"))
            observed = leg.get("lookback") or 0, bool(leg.get("observation_shift")), leg.get("lockout") or 0
            shapes.append(
                Shape(
                    currency,
                    paid_in,
                    other["currency"] if leg.get("resets") else paid_in,
                    Paying(
                        PAYMENT_LAG if lag is None else lag, bool(trade.get("lag_exchanges")), rolled, centres
                    ),
                    floating,
                    not (quanto or alone_in),
                    leg.get("day_count"),
                    Observation(*observed) if floating and not term else PLAIN,
                    trade.get("fx_reset_lag"),
                    term if floating else None,
                    bool(alone_in),
                    frequency.compounds and not floating,
                )
            )
    collateral = (*map(trade.get, ("beta", "collateral", "collateral_rule", "collateral_spread")), alone_in)
    in_step = recurrences[0] == recurrences[1] and all(
        shape.paying == shapes[0].paying and shape.day_count != ICMA for shape in shapes
    )
    return pair, tuple(recurrences), tuple(shapes), collateral, in_step


def _month_end(end_of_month: bool | None, legs: tuple[dict[str, Any], ...]) -> MonthEnd:
    """An unadjusted leg knows no last business days, and by default the other keeps in step with it."""
    if end_of_month is None and "unadjusted" in (legs[0].get("roll"), legs[1].get("roll")):
        return "calendar"
    return "never" if end_of_month is False else "business"
