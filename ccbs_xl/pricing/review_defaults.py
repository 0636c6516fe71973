"""The value that each default took, for the trades that left it blank."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import Note
from ccbs_xl.flows.amounts import AmountsTable, first_rates
from ccbs_xl.flows.plans import Plan, plans
from ccbs_xl.flows.schedules import TradeDates, trade_dates
from ccbs_xl.flows.taken import leg_terms, trade_terms
from ccbs_xl.market.conventions import LEGS, spread_currency
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book

# A field, its value, and the other fields that would have settled it.
Default = tuple[str, Any, tuple[str, ...]]
# By field and then by value, the places of the trades that took it.
Takers = dict[str, dict[str, list[int]]]

_SPREADS = ("spread_bp", *(f"{leg}_spread_bp" for leg in LEGS))
_OF_A_SCHEDULE = ("frequency", "stub", "end_of_month")
_SHARED = ("frequency", "stub", "payment_lag", "roll", "lookback", "lockout")
_MOST_VALUES = 3


def review_defaults(book: Book, market: FittedMarket) -> Iterator[Note]:
    """A note for each field. Where trades differ, it names the first trade to take each value."""
    takers = _takers(book, market)
    _join_legs(takers)
    for name, values in takers.items():
        told = [_with_takers(book, value, places) for value, places in islice(values.items(), _MOST_VALUES)]
        if len(values) > _MOST_VALUES:
            told.append("...")
        yield Note("info", f"trade: default {name}: {'; '.join(told)}")


def _takers(book: Book, market: FittedMarket) -> Takers:
    takers: Takers = defaultdict(lambda: defaultdict(list))
    table = AmountsTable(book)

    @cache
    def stating(*names: str) -> set[int]:
        return set().union(*(book.stated[name] for name in names))

    def prepared(defaults: Iterable[Default]) -> list[tuple[str, str, set[int]]]:
        return [(name, _worded(value), stating(name, *others)) for name, value, others in defaults]

    for plan in plans(book, market.pair):
        own = market.of(plan.pair)
        trades = list(trade_dates(book, plan, own.clock))
        shared = prepared([*_of_the_plan(plan, own), *_of_the_legs(plan, own)])
        for trade, rate in zip(trades, _first_rates(plan, trades, table, own), strict=True):
            for name, value, stated in prepared(_of_one(book, trade, rate, own)) + shared:
                if trade.place not in stated:
                    takers[name][value].append(trade.place)
    return takers


def _join_legs(takers: Takers) -> None:
    """Where both legs take the same, put the term under its plain name."""
    for term in _SHARED:
        domestic, foreign = (takers.get(f"{leg}_{term}") for leg in LEGS)
        if domestic and domestic == foreign:
            del takers[f"domestic_{term}"], takers[f"foreign_{term}"]
            for value, places in domestic.items():
                takers[term][value] += places


def _of_one(book: Book, trade: TradeDates, rate: str | None, market: FittedMarket) -> Iterator[Default]:
    at, when = trade.place, market.clock.when
    if trade.legs or book.value(at, "tenor"):
        yield "start", when(trade.start), ("schedule",)
    if rate:
        yield "fx_start", rate, ()
    for due, point in trade.payments:
        if due.label == "fee":
            yield "fee_currency", due.currency, ()
            yield "fee_date", when(point), ()


def _first_rates(
    plan: Plan, trades: Sequence[TradeDates], table: AmountsTable, market: FittedMarket
) -> list[str | None]:
    """None for a trade that has no such rate, or whose notionals give it."""
    if not (trades and plan.shapes) or plan.shapes[0].single:
        return [None] * len(trades)
    (domestic, foreign), first = market.pair, plan.shapes[0]
    amounts, starts = table.of([each.place for each in trades]), np.array([each.start for each in trades])
    rates, points = first_rates(amounts, starts, first.currency == domestic, first.fx_reset_lag, market)
    known = np.where(np.isnan(amounts.stated_rate(True)), rates, np.nan).tolist()
    told: list[str | None] = []
    for at, rate in enumerate(known):
        if points is not None and points[at] > market.clock.today:
            told.append("the rate of its start, still to come")
        else:
            told.append(None if np.isnan(rate) else f"{rate:.6g} {domestic} per {foreign}")
    return told


def _of_the_plan(plan: Plan, market: FittedMarket) -> Iterator[Default]:
    terms, legs = trade_terms(plan), leg_terms(plan)
    is_irs = terms["kind"] == "irs"
    yield "side", "pay fixed" if is_irs else f"long, receiving {market.pair[1]}", ()
    if legs:
        yield "spread_bp", 0, _SPREADS
    if legs and not is_irs:
        yield "spread_leg", spread_currency(market.pair), _SPREADS[1:]
    if terms["kind"] in ("constant", "mtm"):
        yield "exchanges", "both", ()
    for name, value in terms.items():
        if market.clock.dated or name in ("kind", "reset_leg"):
            yield name, value, _settled_by(name)


def _of_the_legs(plan: Plan, market: FittedMarket) -> Iterator[Default]:
    legs = leg_terms(plan)
    for term in dict.fromkeys(term for leg in legs for term in leg):
        if not (market.clock.dated or term in _OF_A_SCHEDULE):
            continue
        if plan.shapes[0].single:
            # The fields of an irs are its fixed leg's, unless only the floating one has the term.
            yield term, next(leg[term] for leg in legs if term in leg), _settled_by(term)
        else:
            for name, leg in zip(LEGS, legs, strict=True):
                if term in leg:
                    yield f"{name}_{term}", leg[term], (term, *_settled_by(term))


def _settled_by(term: str) -> tuple[str, ...]:
    return ("schedule",) if term in _OF_A_SCHEDULE else ()


def _worded(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.15g}"
    return "at maturity" if value == Tenor() else str(value)


def _with_takers(book: Book, value: str, places: Sequence[int]) -> str:
    if len(places) == book.size - len(book.problems):
        return value
    more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
    return f"{value} for {book.value(min(places), 'id')[:20]}{more}"
