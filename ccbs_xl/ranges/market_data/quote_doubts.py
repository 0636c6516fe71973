"""Quotes that can be read, but may not be what was meant."""

from collections.abc import Mapping

from ccbs_xl.errors import BadValue, show
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, FAMILY_OF, TERM_INDICES, family_in
from ccbs_xl.market.quotes import IN_BASIS_POINTS, OPTIONS, Quote
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.market_data.quote_columns import Screen
from ccbs_xl.ranges.values import kinds
from ccbs_xl.ranges.values.indices import (
    families_named,
    names_other_rate,
    out_of_place,
    read_indices,
    tenors_named,
)
from ccbs_xl.ranges.values.labels import key, words

# A currency's rates under a heading in percent are doubted if none is larger.
_LOW_PERCENT = 0.0012
# A bid or an ask of 0 is doubted if the other is more than this many ticks away.
_WIDE = 2
# What each option's quote is, and the words for what it is not.
_VOLATILITY_KINDS = {
    "swaption": ("a normal volatility at the money", {"lognormal", "ln", "black", "shiftedlognormal", "sln"}),
    "fx_option": (
        "a lognormal volatility at the money",
        {"normal", "bachelier", "rr", "bf", "riskreversal", "butterfly"},
    ),
}
_STRIKES = frozenset({"strike", "moneyness", "delta"})
_AT_THE_MONEY = ("atm", "atmf", "atmforward", "atthemoney", "atthemoneyforward", "atmstraddle")
# A swaption's quote that is smaller could be a lognormal percentage.
_LOGNORMAL_BELOW = 60


def check_sides(entries: Entries, at: int, name: str, quote: Quote, bid: float, ask: float) -> None:
    """Whether the mid of a bid and an ask can be taken for the quote."""
    found = f"the bid is {bid:.10g} and the ask {ask:.10g}"
    if 0 in (bid, ask) and bid > ask:
        entries.fail(at, name, f"{found}, which are crossed: a 0 may stand for a side that is missing")
    elif 0 in (bid, ask) and ask - bid > _WIDE * quote.tick:
        entries.warn(at, name, f"{found}, and their mid is used: a 0 may stand for a side that is missing")
    elif bid > ask and quote.instrument == "fx_points" and ask > 0:
        entries.fail(at, name, f"{found}, which are crossed: if the points are negative, type their signs")
    elif bid > ask:
        # Yields are often shown this way round, and the mid is the same.
        entries.warn(at, name, f"{found}, which are crossed, and their mid is used: check both")


def check_rates_named(screen: Screen, quotes: Mapping[int, Quote]) -> None:
    """A column of the user's own may name a rate that its row is not read as being on."""
    for label, column in screen.ignored.items():
        for at, quote in quotes.items():
            cell, used = column[at], {FAMILY_OF.get(index) for index in quote.indices}
            if not isinstance(cell, str) or not quote.indices:
                continue
            if (
                names_other_rate(cell)
                or not families_named(cell) <= used
                or not tenors_named(cell) <= {*quote.indices}
            ):
                if not is_note(label):
                    screen.entries.fail(at, label[:40], out_of_place(cell))
                elif screen.terms["index"][at] is None:
                    taken = f"but the row is taken to be on {'/'.join(quote.indices)}"
                    screen.entries.warn(
                        at, label[:40], f"says {cell[:60]!r}, {taken}: name its rate under index"
                    )


def check_options(screen: Screen, quotes: Mapping[int, Quote]) -> None:
    """A broker's other columns may say that a volatility is of another kind, or for another strike."""
    for at, quote in quotes.items():
        if quote.instrument not in OPTIONS:
            continue
        ours, others = _VOLATILITY_KINDS[quote.instrument]
        for label, column in screen.ignored.items():
            cell, is_strike = column[at], not _STRIKES.isdisjoint(words(label))
            if key(cell) in others or (
                is_strike and cell not in (None, 0) and key(cell) not in _AT_THE_MONEY
            ):
                screen.entries.fail(at, label[:40], f"found {show(cell)}, but a {quote.instrument} is {ours}")
        in_percent = screen.quoted_in(at, is_spread=False)[0].unit == "%"
        if quote.instrument == "swaption" and in_percent and quote.quote < _LOGNORMAL_BELOW:
            doubt = f"is under a heading in percent, but is read as {quote.quote:g} basis points a year"
            screen.entries.warn(at, f"quote of {quote}", f"{doubt}: a lognormal volatility is not taken")


def doubt_overnight_basis(screen: Screen, quotes: Mapping[int, Quote]) -> None:
    """Beside swaps on a term rate, a basis that names no rate for its spread is likely to be on it too."""
    on_term = {quote.currency for quote in quotes.values() if quote.on_term_rate}
    for at, quote in quotes.items():
        if quote.instrument.startswith("basis"):
            code, cell = CURRENCY_OF[quote.indices[0]], screen.terms["index"][at]
            if code in on_term and FAMILIES[family_in(code) or ""].in_basis and not _names_rate(cell, code):
                advice = (
                    f"dealers quote it on {family_in(code)}3M: give that, or confirm {CURRENCIES[code].index}"
                )
                state = "is blank" if cell is None else f"names no rate in {code}"
                screen.entries.warn(
                    at, "index", f"{state}, so {quote} is on the overnight rate, but {advice}"
                )
                on_term.remove(code)


def _names_rate(cell: Cell, currency: str) -> bool:
    try:
        return currency in map(CURRENCY_OF.get, read_indices(cell, currency))
    except BadValue:
        return False


def doubt_tenor_basis(entries: Entries, quotes: Mapping[int, Quote]) -> None:
    """A shorter rate that is above a longer one at every tenor suggests that they are named in reverse."""
    curves: dict[tuple[str, ...], list[int]] = {}
    for at, quote in quotes.items():
        if quote.instrument == "tenor_basis":
            curves.setdefault(quote.indices, []).append(at)
    for indices, rows in curves.items():
        short, long = sorted(
            indices, key=lambda name: TERM_INDICES[name].months if name in TERM_INDICES else 0
        )
        sign = 1 if indices[0] == short else -1
        if all(sign * quotes[at].quote < 0 for at in rows):
            entries.warn(
                rows[0],
                "index",
                f"the spread is added to the first named, {indices[0]}, which puts {short} above {long} "
                f"throughout: did you mean {indices[1]}/{indices[0]}?",
            )


def doubt_decimals(entries: Entries, in_percent: Mapping[int, Quote]) -> None:
    """Each currency's rates may have been pasted from another place."""
    for currency in dict.fromkeys(quote.currency for quote in in_percent.values()):
        rates = {at: quote.quote for at, quote in in_percent.items() if quote.currency == currency}
        if max(map(abs, rates.values())) < _LOW_PERCENT:
            at, rate = next(iter(rates.items()))
            advice = f"if the {currency} cells hold decimals, or only show a % sign, give them in percent"
            entries.warn(
                at, "quote", f"is read as {100 * rate:.6g}%, as its heading says: {advice} or take % from it"
            )


def doubt_percentages(entries: Entries, quotes: Mapping[int, Quote]) -> None:
    """A spread typed in percent: a whole curve under one basis point, or a hundredth of its neighbours."""
    curves: dict[tuple[str, tuple[str, ...]], list[tuple[int, float]]] = {}
    for at, quote in quotes.items():
        if quote.instrument in IN_BASIS_POINTS:
            curves.setdefault((f"{quote.instrument} {quote.currency}", quote.indices), []).append(
                (at, quote.quote)
            )
    for (name, _), curve in curves.items():
        plain = [value for _, value in curve if abs(value) >= 1]
        for place, (at, value) in enumerate(curve):
            if not kinds.may_be_percent(value):
                continue
            advice = f"for {value:.6g}% type {100 * value:.6g}, or confirm it as {value:.6g}bp"
            if not plain:
                entries.warn(at, f"quote of {name}", f"every one is less than one basis point: {advice}")
                break
            sides = (reversed(curve[:place]), curve[place + 1 :])
            beside = [next((other for _, other in side if abs(other) >= 1), None) for side in sides]
            if all(25 < other / value < 400 for other in beside if other):
                entries.warn(at, f"quote of {name}", f"{value:.6g} is far below its neighbours: {advice}")
