"""Readings that put a floating leg on another of its currency's rates."""

from collections.abc import Iterator
from typing import Any

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES, swap_convention
from ccbs_xl.market.processes import rate_of
from ccbs_xl.reconcile.readings import OtherReading, Term
from ccbs_xl.reconcile.subject import Subject
from ccbs_xl.trades.single_currency import term_in_years


def index_readings(subject: Subject) -> Iterator[OtherReading]:
    """Each index with the rest of the trade kept, and again with its usual conventions if they differ."""
    for leg, shape in enumerate(subject.plan.shapes):
        if not shape.floating:
            continue
        overnight = CURRENCIES[shape.currency].index
        own = next((name for name, term in TERM_INDICES.items() if term == shape.term), overnight)
        for index in (overnight, *_term_rates(subject, shape.currency)):
            if index == own:
                continue
            term, words, topics = TERM_INDICES.get(index), f"{index} in place of {own}", (f"index {leg}",)
            frequency = Tenor(term.months) if term else subject.plan.recurrences[leg].frequency
            kept: dict[Term, Any] = {(leg, "index"): index, (leg, "frequency"): frequency}
            yield OtherReading(words, topics, kept)
            usual = _usual(subject, leg, index)
            if any((subject.terms | kept).get(name) != value for name, value in usual.items()):
                yield OtherReading(f"{words}, on its usual conventions", topics, kept | usual)


def _term_rates(subject: Subject, currency: str) -> list[str]:
    """Those that have a curve."""
    blends = subject.market.blends
    return [name for name in TERM_INDICES if CURRENCY_OF[name] == currency and rate_of(name) in blends]


def _usual(subject: Subject, leg: int, index: str) -> dict[Term, Any]:
    if not subject.alone_in:
        return {} if index in TERM_INDICES else {(leg, "frequency"): FREQUENCY}
    years = term_in_years(subject.variants([{}]), 0, subject.market.model.valuation)
    convention, fixed = swap_convention(index, years), 1 - leg
    return {
        (leg, "frequency"): Tenor(convention.floating_months),
        (leg, "payment_lag"): convention.payment_lag,
        (fixed, "frequency"): Tenor(convention.fixed_months),
        (fixed, "payment_lag"): convention.payment_lag,
        (fixed, "day_count"): convention.fixed_day_count,
    }
