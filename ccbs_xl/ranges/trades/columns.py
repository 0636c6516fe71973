"""A sheet's fields as the columns of a book: its two legs, and its payments."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from ccbs_xl.market.conventions import LEGS, reset_currency, spread_currency
from ccbs_xl.market.indices import FAMILY_OF, TERM_INDICES
from ccbs_xl.market.parameters import Model, currencies_of
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.schema import LEG_TERMS, SHARED_TERMS, leg_field
from ccbs_xl.ranges.trades.forwards import FORWARD
from ccbs_xl.ranges.trades.legs import own_or_shared
from ccbs_xl.trades.book import Book, Columns, Due
from ccbs_xl.trades.terms import Trade

# These pass into the book as they are.
_OF_THE_TRADE = {field.name for field in fields(Trade)} - {"pay", "receive"} | {"pair", "fx_start"}
# For each leg, the term that each field gives it; the shared spread is placed apart.
_TERM_OF = [
    {term: term for term in SHARED_TERMS} | {leg_field(leg, term): term for term in LEG_TERMS} for leg in LEGS
]
_SIGNS = [{None: long, "long": long, "short": -long} for long in (-1.0, 1.0)]
_FEE = ("fee", "fee_currency", "fee_date")
# As a share of the notional.
_TINY_FEE = 1e-6
_OBSERVING = ("lookback", "lockout")
# What an FX forward cannot have, and what it merely does not use.
_OF_INTEREST = ("fixed_rate", "spread_bp", "index", "amortisation", "schedule")
_UNUSED = ("frequency", "day_count", "payment_lag", "stub", *_OBSERVING, "lag_exchanges", "fx_reset_lag")


def to_book(trades: Entries, model: Model | None) -> Book:
    values, size = trades.values, trades.size
    pair = currencies_of(model)
    named: dict[str, str] = {LEGS[0]: pair[0], LEGS[1]: pair[1]}
    terms, carriers = terms_of(trades), None
    if "spread_leg" in values:
        carriers = [*map(named.get, values["spread_leg"])]
        terms["spread_leg"] = [leg and LEGS.index(leg) for leg in values["spread_leg"]]
    kinds = values.get("kind", ())
    if "quanto" in kinds:
        terms["quanto"] = [kind == "quanto" for kind in kinds]

    legs: list[Columns] = []
    for leg, currency, term_of, signs in zip(LEGS, pair, _TERM_OF, _SIGNS, strict=True):
        columns: Columns = {"currency": [currency] * size}
        columns["sign"] = [*map(signs.__getitem__, trades.column("side"))]
        for term in set(map(term_of.__getitem__, filter(term_of.__contains__, values))):
            shared = values.get(term) if term in SHARED_TERMS else None
            if term == "spread_bp" and shared:
                shared = _for_leg(shared, carriers, currency, spread_currency(pair))
                if shared:
                    _doubt_spread(trades, leg, shared)
            if column := own_or_shared(trades, term, leg, shared):
                columns[term] = column
        if "mtm" in kinds:
            stated = [*map(named.get, values["reset_leg"])] if "reset_leg" in values else None
            are_mtm = [kind == "mtm" or None for kind in kinds]
            if resets := _for_leg(are_mtm, stated, currency, reset_currency(pair)):
                columns["resets"] = resets
        if "fixed_rate" in columns or "index" in columns:
            _doubt_observing(trades, leg, columns)
        if "index" in columns and "frequency" in values:
            columns["frequency"] = _frequencies_left(trades, leg, columns)
        legs.append(columns)

    labels = partial(_label, trades, LEGS[0]), partial(_label, trades, LEGS[1])
    book = Book(size, terms, (legs[0], legs[1]), labels)
    add_payments(book, trades, named, pair[0])
    return book


def terms_of(trades: Entries) -> Columns:
    return {name: column for name, column in trades.values.items() if name in _OF_THE_TRADE}


def _frequencies_left(trades: Entries, leg: str, columns: Columns) -> list[Any]:
    """An index's tenor is the leg's own frequency, and so wins over that of both legs."""
    left = list(columns["frequency"])
    for at, own in trades.each(f"{leg}_frequency"):
        term = TERM_INDICES.get(index := columns["index"][at])
        if term and own is None and left[at] and left[at].months != term.months:
            trades.warn(
                at, "frequency", f"{left[at]} is for the other leg alone, since {index} pays at its own tenor"
            )
            left[at] = None
    return left


def _label(trades: Entries, leg: str, term: str) -> str:
    """A leg's term, as the user labelled it."""
    if term.startswith("fee") or (term in SHARED_TERMS and leg_field(leg, term) not in trades.values):
        return term
    return leg_field(leg, term)


def _for_leg(
    column: Sequence[Any], stated: Sequence[Any] | None, currency: str, usual: str
) -> Sequence[Any] | None:
    """The values in those rows for which this `currency` is the one `stated`, or else the `usual` one."""
    if stated is None:
        return column if currency == usual else None
    return [value if (own or usual) == currency else None for value, own in zip(column, stated, strict=True)]


def _doubt_spread(trades: Entries, leg: str, shared: Sequence[Any]) -> None:
    """Against a fixed leg a margin is nearly always the floating leg's, but the default is released."""
    other = LEGS[leg == LEGS[0]]
    for at, own in enumerate(trades.values.get(f"{leg}_spread_bp", ())):
        if shared[at] and own not in (None, shared[at]):
            trades.warn(at, "spread_bp", f"has no effect, since {leg}_spread_bp is given too")
    if f"{leg}_fixed_rate" in trades.values:
        for at, rate, *others in trades.each(f"{leg}_fixed_rate", f"{other}_fixed_rate", "spread_leg"):
            if shared[at] and rate is not None and others == [None, None]:
                advice = f"for the floating leg use {other}_spread_bp, or confirm it with spread_leg"
                trades.warn(at, "spread_bp", f"is added to the fixed {leg} rate: {advice}")


def _doubt_observing(trades: Entries, leg: str, columns: Columns) -> None:
    for name in (leg_field(leg, term) for term in _OBSERVING):
        for at, days in enumerate(trades.values.get(name, ())):
            if days and "fixed_rate" in columns and columns["fixed_rate"][at] is not None:
                trades.remark(at, name, "has no effect on a fixed leg")
            elif days and "index" in columns and columns["index"][at] in FAMILY_OF:
                trades.warn(at, name, "has no effect on a term rate, which is fixed in advance")


def add_payments(book: Book, trades: Entries, named: dict[str, str], usual: str) -> None:
    """An FX forward is two payments and no legs; a fee is one more, by default in the `usual` currency."""
    values = trades.values
    if FORWARD not in values.get("kind", ()) and values.keys().isdisjoint(_FEE):
        return
    payments: list[tuple[Due, ...]] = []
    for at, kind, fee, leg, when in trades.each("kind", *_FEE):
        due = _forward(book, trades, at) if kind == FORWARD else ()
        if fee and abs(fee) < _TINY_FEE * max(book.value(at, "notional", leg) or 0 for leg in range(2)):
            trades.warn(at, "fee", f"{fee:g} is tiny: it is an amount, and not a share of the notional")
        if fee:
            due += (Due(named[leg] if leg else usual, float(fee), "start" if when is None else when, "fee"),)
        elif when is not None and fee is None and at not in trades.problems:
            trades.warn(at, "fee_date", "has no effect without a fee")
        payments.append(due)
    book.terms["payments"] = payments
    for columns in book.legs:
        rows = zip(columns["currency"], trades.column("kind"), strict=True)
        columns["currency"] = [None if kind == FORWARD else currency for currency, kind in rows]


def _forward(book: Book, trades: Entries, at: int) -> tuple[Due, ...]:
    for name, column in trades.values.items():
        term = _TERM_OF[0].get(name) or _TERM_OF[1].get(name) or name
        if column[at] and term in _OF_INTEREST:
            trades.fail(
                at, name, "an fx_forward is one exchange of the two notionals, and has none: leave it blank"
            )
        elif column[at] and term in _UNUSED:
            trades.remark(at, name, "has no effect on an fx_forward")
    if book.value(at, "exchanges") in ("initial", "none"):
        trades.fail(at, "exchanges", "an fx_forward is its final exchange: leave it blank")
    if book.value(at, "roll", 0) != book.value(at, "roll", 1):
        trades.fail(at, "roll", "an fx_forward settles on one day, so both legs need the same")
    domestic, foreign = (book.value(at, "notional", leg) for leg in range(2))
    rate = book.value(at, "fx_start")
    if rate and (domestic or foreign):
        domestic, foreign = domestic or foreign * rate, foreign or domestic / rate
    if not (domestic and foreign):
        absent = ("domestic_notional", "notional") if foreign else ("notional", "domestic_notional")
        expected = "both notionals of an fx_forward, or one with forward_rate; CCBS_SOLVE gives the fair one"
        trades.missing(at, (*absent, "fx_start", "forward_rate"), expected)
        return ()
    return tuple(
        Due(book.value(at, "currency", leg), book.value(at, "sign", leg) * amount, "end", "final_exchange")
        for leg, amount in enumerate((domestic, foreign))
    )
