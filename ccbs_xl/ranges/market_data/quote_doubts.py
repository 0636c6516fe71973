"""Quotes that can be read, but may not be what was meant."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ccbs_xl.calibration.quote_conventions import years_of
from ccbs_xl.dates.day_counts import OVER_A_YEAR
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, TERM_INDICES, family_in
from ccbs_xl.market.quotes import IN_BASIS_POINTS, Quote
from ccbs_xl.ranges.market_data.quote_columns import Row
from ccbs_xl.ranges.values.indices import read_indices
from ccbs_xl.ranges.values.kinds import may_be_percent
from ccbs_xl.ranges.values.text import if_readable

# A currency's rates under a heading in percent are doubted if none is larger.
_LOW_PERCENT = 0.0012
# A bid or an ask of 0 is doubted if the other is more than this many ticks away.
_WIDE = 2
# No market is wider than so many ticks.
_USUAL_WIDTH = 10
# A swaption's quote that is smaller could be a lognormal percentage.
_LOGNORMAL_BELOW = 60


def check_sides(row: Row, name: str, quote: Quote, bid: float, ask: float) -> None:
    """Whether the mid of a bid and an ask can be taken for the quote."""
    found = f"the bid is {bid:.10g} and the ask {ask:.10g}"
    if 0 in (bid, ask) and bid > ask:
        row.fail(name, f"{found}, which are crossed: a 0 may stand for a side that is missing")
    elif 0 in (bid, ask) and ask - bid > _WIDE * quote.tick:
        row.warn(name, f"{found}, and their mid is used: a 0 may stand for a side that is missing")
    elif bid > ask and quote.instrument == "fx_points" and ask > 0:
        row.fail(name, f"{found}, which are crossed: if the points are negative, type their signs")
    elif bid > ask:
        crossed = f"{found}, which are crossed, and their mid is used"
        # Yields are often shown this way round, and the mid is the same.
        if bid - ask <= _USUAL_WIDTH * quote.tick:
            row.entries.remark(row.at, name, crossed)
        else:
            row.warn(name, f"{crossed}: check both")


def doubt_curves(quotes: Mapping[Row, Quote], today: Any) -> None:
    """Slips that show only when a quote is seen beside the others of its curve, or of its currency."""
    curves: dict[tuple[str, str, tuple[str, ...]], dict[Row, float]] = defaultdict(dict)
    in_percent: dict[str, dict[Row, float]] = defaultdict(dict)
    for row, quote in quotes.items():
        curves[quote.instrument, quote.currency, quote.indices][row] = quote.quote
        if row.in_percent:
            in_percent[quote.currency][row] = quote.quote
        is_low = quote.instrument == "swaption" and quote.quote < _LOGNORMAL_BELOW
        if is_low and row.quoted_in(is_spread=False)[0].unit == "%":
            doubt = f"is under a heading in percent, but is read as {quote.quote:g} basis points a year"
            row.warn(f"quote of {quote}", f"{doubt}: a lognormal volatility is not taken")
    for (instrument, currency, indices), curve in curves.items():
        if instrument in IN_BASIS_POINTS:
            _doubt_percentages(f"quote of {instrument} {currency}", curve)
        if instrument == "tenor_basis":
            _doubt_tenor_basis(indices, curve)
    _doubt_overnight_basis(quotes)
    for row, quote in quotes.items():
        _doubt_leg_of_cross(row, quote)
        _doubt_simple_interest(row, quote, today)
    for currency, rates in in_percent.items():
        if max(map(abs, rates.values())) < _LOW_PERCENT:
            row, rate = next(iter(rates.items()))
            advice = f"if the {currency} cells hold decimals, or only show a % sign, give them in percent"
            found = f"is read as {100 * rate:.6g}%, as its heading says"
            row.warn("quote", f"{found}: {advice} or take % from it")


def _doubt_percentages(name: str, curve: dict[Row, float]) -> None:
    """A spread typed in percent: a whole curve under one basis point, or a hundredth of its neighbours."""
    values = [*curve.values()]
    for at, (row, value) in enumerate(curve.items()):
        if may_be_percent(value):
            advice = f"for {value:.6g}% type {100 * value:.6g}, or confirm it as {value:.6g}bp"
            before, after = ([each for each in side if abs(each) >= 1] for side in (values[:at], values[at:]))
            if not before and not after:
                row.warn(name, f"every one is less than one basis point: {advice}")
                return
            if all(25 < other / value < 400 for other in before[-1:] + after[:1]):
                row.warn(name, f"{value:.6g} is far below its neighbours: {advice}")


def _doubt_tenor_basis(indices: tuple[str, ...], curve: dict[Row, float]) -> None:
    """A shorter rate that is above a longer one at every tenor suggests that they are named in reverse."""
    first, second = indices
    short, long = sorted(indices, key=lambda name: TERM_INDICES[name].months if name in TERM_INDICES else 0)
    if all(value < 0 if first == short else value > 0 for value in curve.values()):
        doubt = f"the spread is added to the first named, {first}, which puts {short} above {long} throughout"
        next(iter(curve)).warn("index", f"{doubt}: did you mean {second}/{first}?")


def _doubt_overnight_basis(quotes: Mapping[Row, Quote]) -> None:
    """Beside swaps on a term rate, a basis that names no rate for its spread is likely to be on it too."""
    on_term = {quote.currency for quote in quotes.values() if quote.on_term_rate}
    for row, quote in quotes.items():
        if quote.instrument.startswith("basis") and (code := CURRENCY_OF[quote.indices[0]]) in on_term:
            family, cell = family_in(code) or "", row.terms.get("index")
            named = if_readable(read_indices, cell, code) or ()
            if FAMILIES[family].in_basis and code not in map(CURRENCY_OF.get, named):
                state = "is blank" if cell is None else f"names no rate in {code}"
                advice = f"dealers quote it on {family}3M: give that, or confirm {CURRENCIES[code].index}"
                row.warn("index", f"{state}, so {quote} is on the overnight rate, but {advice}")
                on_term.remove(code)


def _doubt_leg_of_cross(row: Row, quote: Quote) -> None:
    """Dealers leave EUR flat, and no rule says which leg of any other cross carries the spread."""
    if not quote.instrument.startswith("basis") or "USD" in quote.currency:
        return
    taken, other = quote.spread_currency, quote.currency.replace(quote.spread_currency, "")
    if other != "EUR" and len(if_readable(read_indices, row.terms.get("index"), taken) or ()) != 1:
        usual = ", though dealers put it on the other" * (taken == "EUR")
        advice = f"name that leg's index alone, such as {CURRENCIES[other].index} for {other}"
        row.warn("index", f"the spread of {quote} is taken to be on the {taken} leg{usual}: {advice}")


def _doubt_simple_interest(row: Row, quote: Quote, today: Any) -> None:
    if quote.instrument != "zero" and quote.frequency == Tenor() and years_of(quote, today) > OVER_A_YEAR:
        row.warn("frequency", f"{quote} is taken as simple interest: zero coupon compounds it yearly")
