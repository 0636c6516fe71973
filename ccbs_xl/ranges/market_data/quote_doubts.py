"""Quotes that can be read, but may not be what was meant."""

from collections.abc import Mapping

from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, FAMILY_OF, family_in
from ccbs_xl.market.quotes import IN_BASIS_POINTS, Quote
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.market_data.quote_columns import Screen
from ccbs_xl.ranges.values import kinds
from ccbs_xl.ranges.values.indices import families_named, names_other_rate, out_of_place, tenors_named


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


def doubt_overnight_basis(screen: Screen, quotes: Mapping[int, Quote]) -> None:
    """Beside swaps on a term rate, a basis with no index is likely to be on it too."""
    on_term = {quote.currency for quote in quotes.values() if quote.on_term_rate}
    for at, quote in quotes.items():
        if quote.instrument.startswith("basis") and screen.terms["index"][at] is None:
            code = CURRENCY_OF[quote.indices[0]]
            if code in on_term and FAMILIES[family_in(code) or ""].in_basis:
                advice = (
                    f"dealers quote it on {family_in(code)}3M: give that, or confirm {CURRENCIES[code].index}"
                )
                screen.entries.warn(
                    at, "index", f"is blank, so {quote} is on the overnight rate, but {advice}"
                )
                on_term.remove(code)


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
