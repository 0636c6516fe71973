"""One leg's cells in one row, each under the term that it states."""

import re
from collections.abc import Iterator

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF, TERM_INDICES
from ccbs_xl.ranges.blotters.leg_columns import LegTerm
from ccbs_xl.ranges.blotters.wording import NOTHING, marked, number, plain, table, unit_called
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.indices import read_index
from ccbs_xl.ranges.values.tenors import read_frequency
from ccbs_xl.ranges.values.terms_of_art import roll_day
from ccbs_xl.ranges.values.text import if_readable

# Besides a trade's fields: `type` is fixed or floating, `reset` the index's tenor, and `rate` a number that
# is the fixed rate unless the leg floats.
Leg = dict[str, Cell]
LegCells = list[tuple[LegTerm, Cell]]

_TYPES = words.RATE_TYPES | {"fxd": words.FIXED, "flt": words.FLOATING}
_WITH_MARGIN = re.compile(r"(.*[a-z].*?) ?([-+]) ?([\d.,]+ ?(?:bps?|%)?(?: ?p\.? ?a\.?)?)", re.I)


def leg_from(cells: LegCells, spread_unit: str, doubts: list[str]) -> Leg:
    """`spread_unit` is guessed, for a spread that has none."""
    leg: Leg = {}
    cells = [(named, cell) for named, cell in cells if plain(cell) not in NOTHING]
    stated = [each for named, cell in cells if not named.only_if for each in _terms(named.term, cell)]
    if ("reset", "1D") in stated:
        # An overnight rate's tenor may stand beside the frequency at which its compounding starts anew.
        stated = [(term, cell) for term, cell in stated if term != "reset" or cell == "1D"]
    for term, cell in stated:
        if term == "index" and leg.get(term) in (FAMILY_OF.get(str(cell)), cell):
            leg[term] = cell
        elif leg.setdefault(term, cell) != cell and cell != FAMILY_OF.get(str(leg[term])):
            raise BadValue(f"found {show(leg[term])} and {show(cell)} as one leg's {term}; keep one")
    own = "fixed" if leg.get("fixed_rate") and "index" not in leg else "floating"
    for named, cell in sorted(cells, key=lambda each: each[0].only_if != own):
        if named.only_if:
            leg.setdefault(named.term, cell)
    for term, count in (("frequency", "multiplier"), ("reset", "reset_multiplier")):
        times = leg.pop(count, None)
        if term in leg:
            leg[term] = _period(leg[term], times)
    leg.pop("spread_currency", None)
    _mark_spread(leg, spread_unit, doubts)
    if "currency" not in leg and (code := _currency_shown(leg)):
        leg["currency"] = code
    return leg


def _terms(term: str, cell: Cell) -> Iterator[tuple[str, Cell]]:
    """A loose cell may be Fixed, AUD, 4.5%, SOFR or BBSW3M + 55bp."""
    text = plain(cell)
    if term == "currency" or (term == "loose" and (text.upper() in CURRENCIES or text in LEGS)):
        yield "currency", text if text in LEGS else words.currency(cell)
    elif term == "roll" and if_readable(roll_day, cell) is not None:
        yield "roll_day", cell
    elif term == "basis":
        yield "spread" if number(cell) else "day_count", cell
    elif term not in ("loose", "fixed_rate", "rate_or_spread") or (term != "loose" and number(cell)):
        yield term, cell
    elif text in _TYPES:
        yield "type", _TYPES[text]
    elif number(cell):
        yield "rate", cell
    else:
        parts = _WITH_MARGIN.fullmatch(cell) if isinstance(cell, str) else None
        if name := read_index(parts[1] if parts else cell):
            yield "index", name
        if parts:
            yield "spread", parts[2] + parts[3]


def _period(cell: Cell, times: Cell) -> Cell:
    """MNTH and 3 are 3M. What cannot be read is left for its field to refuse."""
    periods, count = table("headings")["periods"], number(times)
    if plain(cell) == "expi":
        return "at maturity"
    if plain(cell) in periods:
        length, unit = periods[plain(cell)]
        cell = f"{length * (count.value if count else 1):g}{unit}"
    elif count:
        cell = f"{count.value:g}{cell}"
    tenor = if_readable(read_frequency, cell)
    return str(tenor) if isinstance(tenor, Tenor) and tenor.years else cell


def _mark_spread(leg: Leg, guessed: str, doubts: list[str]) -> None:
    stated, spread = leg.pop("spread_unit", None), number(leg.get("spread"))
    if not (spread and spread.value) or spread.unit:
        return
    unit = guessed if stated is None else unit_called(plain(stated))
    if stated is not None and unit in (None, "m"):
        raise unexpected(stated, "a spread's unit: decimal, % or bp, whose codes are 3, 2 and 4")
    if not unit and abs(spread.value) < 1:
        raise BadValue(f"found the spread {spread.value:g}: add (bp), (%) or (decimal) to its heading")
    leg["spread"] = marked(leg["spread"], unit or "")
    if unit and stated is None:
        doubts.append(
            "a spread with no unit is read as a decimal: add (decimal) to its heading to confirm it"
        )


def _currency_shown(leg: Leg) -> str | None:
    amount = number(leg.get("notional"), "amount")
    if amount and amount.currency in CURRENCIES:
        return amount.currency
    return CURRENCY_OF.get(str(leg.get("index")))


def settle_rate(leg: Leg, doubts: list[str]) -> None:
    """Leave a fixed leg with its fixed_rate, and a floating one with none."""
    is_floating = leg.get("type") == "floating" or ("index" in leg and leg.get("type") != "fixed")
    for term in ("rate", "fixed_rate", "rate_or_spread"):
        rate = leg.pop(term, None)
        if rate is not None and not is_floating:
            leg["fixed_rate"] = rate
        elif rate and term == "rate_or_spread":
            leg["spread"] = rate
        elif rate and plain(rate).strip("0 "):
            found = f"the rate {show(rate)}"
            if "spread" not in leg:
                raise BadValue(f"found {found} on a floating leg: a margin needs a column of spreads")
            doubts.append(f"{found} is ignored, since its leg floats")
    if leg.get("type") == "fixed" and "fixed_rate" not in leg:
        raise BadValue("found a fixed leg with no rate")
    _settle_index(leg, doubts)


def _settle_index(leg: Leg, doubts: list[str]) -> None:
    """A bare term rate takes the tenor at which it resets, or else that at which it pays."""
    reset, index = leg.pop("reset", None), str(leg.get("index"))
    if index in FAMILY_OF and plain(leg.get("tenor")) in ("1m", "3m", "6m"):
        reset = str(leg.pop("tenor")).upper()
    if "fixed_rate" in leg:
        leg.pop("index", None)
    elif index in TERM_INDICES:
        if reset and reset != str(Tenor(TERM_INDICES[index].months)):
            raise BadValue(f"found {index}, reset every {reset}: a term rate resets at its own tenor")
    elif index in FAMILY_OF:
        if tenor := reset or leg.get("frequency"):
            leg["index"] = f"{index} {tenor}"
    elif "index" not in leg and str(reset).endswith("M"):
        doubts.append(f"a leg resets every {reset}, but names no index, and so takes the usual one")
