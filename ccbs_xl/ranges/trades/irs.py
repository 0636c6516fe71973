"""Swaps in one currency: a fixed leg, which is the book's first, against a floating one."""

from dataclasses import replace
from typing import Any

from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.indices import FAMILY_OF, family_in, swap_index
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.schema import OBSERVING
from ccbs_xl.ranges.trades.columns import add_payments, terms_of
from ccbs_xl.ranges.trades.legs import AMOUNTS
from ccbs_xl.ranges.trades.terms import settle_terms
from ccbs_xl.ranges.trades.times import settle_times
from ccbs_xl.ranges.values.words import BARE, FIXED, FLOATING
from ccbs_xl.trades.book import Book, Columns
from ccbs_xl.trades.single_currency import take_conventions, term_in_years
from ccbs_xl.trades.term_rates import scheduled_index

_OF_TWO_CURRENCIES = ("fx_start", "forward_rate", "reset_leg", "pay", "receive")
_UNUSED = ("exchanges", "initial_exchange", "final_exchange", "lag_exchanges", "fx_reset_lag")
_OF_BOTH = ("notional", "frequency", "payment_lag", "roll", "stub")
_OF_THE_FIXED = (*_OF_BOTH, "fixed_rate", "day_count")
_OF_THE_FLOATING = (*_OF_BOTH, "spread_bp", *OBSERVING)


def fold_leg(trades: Entries, model: Model, currency: str) -> None:
    """On a sheet made for two currencies, the fields of the swap's own stand for the plain ones."""
    own = LEGS[currency != model.domestic]
    for name in [name for name in trades.values if name.partition("_")[0] in LEGS]:
        leg, _, term = name.partition("_")
        if leg != own:
            for at, value in trades.take(name):
                if value and term in AMOUNTS:
                    trades.fail(at, name, f"an irs in {currency} has no {leg} leg: leave it blank")
            continue
        trades.values[term] = merged = list(trades.column(term))
        for at, value in trades.take(name):
            value = (value,) if term == "index" else value
            if merged[at] not in (None, value) and term in (*AMOUNTS, "index"):
                trades.fail(at, name, f"is given twice, again as {term}; keep one")
            else:
                merged[at] = value


def irs_book(trades: Entries, model: Model, currency: str) -> Book:
    values, size = trades.values, trades.size
    for name in (*_OF_TWO_CURRENCIES, *_UNUSED):
        for at, value in trades.take(name):
            if value and name in _OF_TWO_CURRENCIES:
                trades.fail(at, name, "an irs has one currency: leave it blank")
            elif value and value != "none":
                trades.remark(at, name, "has no effect on an irs, which exchanges no notionals")
    pays_fixed = [_pays_fixed(trades, at, side) for at, side in trades.each("side")]
    indices = list(trades.column("index"))
    for name in ("side", "pair", "currency", "spread_leg", "index"):
        values.pop(name, None)
    # The plain notional is read as the foreign one.
    settle_terms(trades, replace(model, foreign=currency))
    settle_times(trades, model)

    fixed: Columns = {name: values[name] for name in _OF_THE_FIXED if name in values}
    floating: Columns = {name: values[name] for name in _OF_THE_FLOATING if name in values}
    for leg, sign in ((fixed, -1.0), (floating, 1.0)):
        leg |= {"currency": [currency] * size, "sign": [sign if pays else -sign for pays in pays_fixed]}
    terms = terms_of(trades) | {"spread_leg": [1] * size}
    book = Book(size, terms, (fixed, floating), (str, str))
    for at, rate in trades.each("fixed_rate"):
        if rate is None:
            trades.missing(at, ["fixed_rate"], "an irs's fixed rate; CCBS_SOLVE gives the par one")
    floating["index"] = [_index(book, trades, at, names, model) for at, names in enumerate(indices)]
    rows = zip(floating["index"], trades.column("frequency"), strict=True)
    floating["frequency"] = [None if index in FAMILY_OF else frequency for index, frequency in rows]
    take_conventions(book, model.valuation)
    add_payments(book, trades, {LEGS[0]: model.domestic or "", LEGS[1]: currency}, currency)
    return book


def _pays_fixed(trades: Entries, at: int, side: Any) -> bool:
    if side is None:
        if at not in trades.problems:
            trades.warn(at, "side", "is blank, and is taken as pay fixed")
        return True
    verdicts = {
        received == (leg == FLOATING) if leg in (FIXED, FLOATING, BARE) else None for received, leg in side
    }
    if len(verdicts) > 1 or None in verdicts:
        trades.fail(at, "side", "expected pay fixed or receive fixed, for an irs")
    return verdicts == {True}


def _index(book: Book, trades: Entries, at: int, names: tuple[str, ...] | None, model: Model) -> str:
    currency, frequency = book.value(at, "currency", 0), book.value(at, "frequency", 0)
    if names and len(names) > 1:
        trades.fail(
            at, "index", f"found {' and '.join(names)}, expected one: an irs is fixed against floating"
        )
    name = names[0] if names else family_in(currency)
    if not frequency:
        name = scheduled_index(name, book.value(at, "schedule"))
    return swap_index(currency, name, frequency, term_in_years(book, at, model.valuation))
