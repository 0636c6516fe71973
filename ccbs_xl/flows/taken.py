"""The terms on which a plan's trades are priced, stated or not, under the names that a sheet has for them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from ccbs_xl.flows.plans import Plan
from ccbs_xl.market.conventions import CURRENCIES, FX_RESET_LAG, INDEX_CURRENCY, LEGS
from ccbs_xl.market.indices import FAMILY_OF, TERM_INDICES
from ccbs_xl.market.parameters import Model
from ccbs_xl.trades.book import Book

# Of `all_terms`, those that may differ between the trades of one plan.
OF_ONE_TRADE = frozenset({"notional", "fixed_rate", "spread_bp", "side", "fee", "rate", "date"})


def trade_terms(plan: Plan) -> dict[str, Any]:
    """Only those that bear on this kind of trade."""
    if not plan.shapes:
        return {"kind": "fx_forward"}
    first = plan.shapes[0]
    terms: dict[str, Any] = {"end_of_month": plan.recurrences[0].month_end != "never"}
    if first.single:
        return {"kind": "irs", **terms}
    for shape in plan.shapes:
        if shape.resets:
            lag = FX_RESET_LAG if first.fx_reset_lag is None else first.fx_reset_lag
            return {"kind": "mtm", "reset_leg": shape.currency, "fx_reset_lag": lag, **terms}
    return {"kind": "constant" if first.exchanged else "quanto", **terms}


def leg_terms(plan: Plan) -> list[dict[str, Any]]:
    """By leg. A fixed leg has no index, and only an overnight one has a lookback and a lockout."""
    legs = []
    for shape, recurrence in zip(plan.shapes, plan.recurrences, strict=False):
        currency = CURRENCIES.get(shape.currency)
        terms: dict[str, Any] = {"frequency": recurrence.frequency, "stub": recurrence.stub or "short_front"}
        if currency:
            terms |= {
                "day_count": shape.day_count or currency.day_count,
                "payment_lag": shape.paying.lag,
                "roll": recurrence.roll or ("modified_following" if shape.paying.rolled else "unadjusted"),
            }
        if currency and shape.floating:
            terms["index"] = shape.term.name if shape.term else currency.index
            if not shape.term:
                terms |= {"lookback": shape.observation.lookback, "lockout": shape.observation.lockout}
        legs.append(terms)
    return legs


def all_terms(book: Book, at: int, plan: Plan, model: Model | None) -> dict[str, set[Any]]:
    """By term, every value that is true of one trade on either leg. Any other term has an empty set.

    A side is whether something is received, and its name. A rate is a fixed rate or an exchange rate.
    """
    terms: dict[str, set[Any]] = defaultdict(set)
    for name, value in (*_of_legs_and_payments(book, at, plan), *_of_the_whole(book, at, plan, model)):
        if value is not None:
            terms[name].add(value)
    terms["family"] = {FAMILY_OF[index] for index in terms["index"] if index in FAMILY_OF}
    terms["rate"] |= terms["fixed_rate"] | {a / b for a, b in permutations(terms["notional"], 2) if b}
    if terms["floating_index"] <= INDEX_CURRENCY.keys():
        terms["overnight_only"] = {True}
    return terms


def _of_legs_and_payments(book: Book, at: int, plan: Plan) -> Iterator[tuple[str, Any]]:
    for leg, own in enumerate(leg_terms(plan)):
        yield from own.items()
        if "index" in own:
            yield from ((f"floating_{name}", value) for name, value in own.items())
        for name in ("notional", "fixed_rate", "spread_bp", "index"):
            yield name, book.value(at, name, leg)
        index = own.get("index", "fixed")
        yield "index", re.sub(r"\d+M$", "", index)
        if index in TERM_INDICES:
            yield "index_tenor", own["frequency"]
        for name in (plan.shapes[leg].currency, plan.shapes[leg].name(plan.pair)):
            yield "side", (book.value(at, "sign", leg) > 0, name)
    for due in book.value(at, "payments") or ():
        if due.label == "fee":
            yield "fee", abs(due.amount)
        else:
            yield "notional", abs(due.amount)
            for name in (due.currency, LEGS[due.currency != plan.pair[0]]):
                yield "side", (due.amount > 0, name)


def _of_the_whole(book: Book, at: int, plan: Plan, model: Model | None) -> Iterator[tuple[str, Any]]:
    yield "kind", trade_terms(plan)["kind"]
    yield "legs" if plan.shapes else "forward", True
    if rate := book.value(at, "fx_start"):
        yield from (("rate", rate), ("rate", 1 / rate))
    yield from (("date", book.value(at, name)) for name in ("start", "end", "tenor"))
    yield "roll_day", book.value(at, "schedule")
    for code in {shape.currency for shape in plan.shapes} or plan.pair:
        yield from ((name, code) for name in ("pair", "currency", "calendars"))
        if code == "NZD":
            # Confirmations from before the national calendar name the two cities.
            yield from (("calendars", city) for city in ("NZAU", "NZWE"))
    yield from (("calendars", centre) for centre in plan.recurrences[0].centres)
    beta, collateral = plan.collateral[:2]
    if beta is None:
        beta = model.beta if model else 1
    # A beta between 0 and 1 was chosen with care, so neither end contradicts it.
    yield from (("beta", each) for each in ((0, beta, 1) if 0 < beta < 1 else (beta,)))
    collateral = collateral or (model.collateral if model else None)
    yield "collateral", collateral
    if collateral in LEGS:
        yield "collateral", plan.pair[LEGS.index(collateral)]
