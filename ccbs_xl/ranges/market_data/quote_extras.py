"""A screen's other columns, whose cells may say that a quote is not what it is read as."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ccbs_xl.calibration.quote_conventions import agrees
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import show
from ccbs_xl.market.indices import FAMILY_OF
from ccbs_xl.market.quotes import OPTIONS, Quote
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.market_data.quote_columns import Row
from ccbs_xl.ranges.market_data.quote_terms import convention_in
from ccbs_xl.ranges.spellings import known
from ccbs_xl.ranges.values import indices
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.tenors import looks_like_tenor
from ccbs_xl.ranges.values.terms_of_art import DAY_COUNT

# What each option's quote is, and what it is not.
_VOLATILITIES = {
    "swaption": ("normal", ("lognormal",)),
    "fx_option": ("lognormal", ("normal", "risk reversal", "butterfly")),
}


def check_other_cells(quotes: Mapping[Row, Quote], today: Any) -> None:
    """A term rate that is out of place is refused. Any other term is doubted, once for each column."""
    # A column with a tenor of more than a year labels the rows, and holds no frequencies.
    settled = {label for row in quotes for label, cell in row.ignored.items() if _is_long_tenor(cell)}
    for row, quote in quotes.items():
        for label, cell in row.ignored.items():
            if quote.instrument in OPTIONS:
                _check_volatility(row, quote, label, cell)
            if not quote.indices or not isinstance(cell, str):
                continue
            if _names_another_term_rate(quote, cell):
                if not is_note(label):
                    row.fail(label[:40], indices.out_of_place(cell))
                elif "index" not in row.terms:
                    taken = f"but the row is taken to be on {'/'.join(quote.indices)}"
                    row.warn(label[:40], f"says {cell[:60]!r}, {taken}: name its rate under index")
            elif label not in settled and (field := _contradicted(row, quote, label, today)):
                settled.add(label)
                found = f"is ignored, but says {show(cell)}, which is not the {field} taken for {quote}"
                row.warn(label[:40], f"{found}: give the quote's own under {field}")


def _is_long_tenor(cell: Cell) -> bool:
    tenor = looks_like_tenor(cell) and convention_in("frequency", cell)
    return isinstance(tenor, Tenor) and tenor.years > 1


def _names_another_term_rate(quote: Quote, cell: str) -> bool:
    other_families = indices.families_named(cell) - {FAMILY_OF.get(index) for index in quote.indices}
    other_tenors = indices.tenors_named(cell) - {*quote.indices}
    return indices.names_other_rate(cell) or bool(other_families or other_tenors)


def _contradicted(row: Row, quote: Quote, label: str, today: Any) -> str | None:
    """The field, if any, of which a cell states another value than the quote has."""
    for field, value in _terms_in(row.ignored[label]):
        # Beside the quote's own term, a note may say anything, and another column may be for the other leg.
        if field in row.terms and is_note(label):
            continue
        if not agrees(quote, field, value, today, either_leg=field in row.terms or "float" in key(label)):
            return field
    return None


@lru_cache(maxsize=4096)
def _terms_in(cell: str) -> list[tuple[str, Any]]:
    """Each field and value of a cell that holds nothing else: SOFR, ACT/360, Q/Q or Semi 30/360."""
    for parts in ([cell], re.split(r"[\s,;]+", cell), cell.split("/")):
        terms = [term for part in parts if (term := _term(part))]
        if len(terms) == len(parts):
            # Of a pair such as A/S, the fixed leg's comes first.
            return [*dict(reversed(terms)).items()] if "index" not in dict(terms) else terms
    return []


def _term(text: str) -> tuple[str, Any] | None:
    if index := indices.index_named(text):
        return "index", index
    if day_count := DAY_COUNT.get(text):
        return "day_count", day_count
    if key(text) in known("frequencies") or looks_like_tenor(text):
        frequency = convention_in("frequency", text)
        return ("frequency", frequency) if frequency and frequency.years <= 1 else None
    return None


def _check_volatility(row: Row, quote: Quote, label: str, cell: Cell) -> None:
    (ours, others), said = _VOLATILITIES[quote.instrument], known("volatilities").get(key(cell))
    is_strike = not {"strike", "moneyness", "delta"}.isdisjoint(words(label))
    if said in others or (is_strike and cell != 0 and said != "at the money"):
        expected = f"a {ours} volatility at the money"
        row.fail(label[:40], f"found {show(cell)}, but a {quote.instrument} is {expected}")
