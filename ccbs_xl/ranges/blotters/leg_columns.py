"""Which of a blotter's columns belong to which leg: Notional 1, Spread-Leg 2, Pay Ccy, Buy Amount."""

import re
from functools import lru_cache
from typing import NamedTuple

from ccbs_xl.errors import show
from ccbs_xl.ranges.blotters.wording import bare_sizes, heading, in_unit, marked, table
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Column
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable

# A repository has a column of each convention for a fixed leg, and another for a floating one.
_OF_A_TYPE = re.compile(r"^(fixed|floating)(?: rate)? (?=day|payment|reset|freq)")
# Leg 1 and Leg 1 Type may hold its rate, but Leg 1 ID does not.
_OF_A_RECORD = re.compile(r"\b(id|identifier|name|code|ref|reference|flag|indicator)\b")
_VAGUE = ("amount", "amt", "interest")
_NOT_A_LEGS = ("id", "counterparty", "pay", "receive", "kind", "pair")
_MEASURED_AS = {"loose": "rate", "rate_or_spread": "rate", "basis": "spread"}
# Spreads with no unit are decimals if the smallest and the largest are below these.
_DECIMALS = (0.01, 0.05)
# A smaller rate could be a decimal among percentages.
_LEAST_PERCENT = 0.1


class LegTerm(NamedTuple):
    """`scheme` is how the legs are named. `only_if` is fixed or floating, for a column of such a leg.

    `is_vague` marks a heading such as Amount 1 or Paid Interest, which may be of any sum.
    """

    scheme: str
    leg: int
    term: str
    only_if: str = ""
    is_vague: bool = False


_Columns = list[tuple[LegTerm, Column]]


class LegColumns(NamedTuple):
    """Under the scheme `paid` or `dealt`, the first leg is the one that is paid."""

    scheme: str
    columns: _Columns
    spread_unit: str


@lru_cache(maxsize=1024)
def leg_term(label: str, form: Form) -> LegTerm | None:
    names, text = table("headings"), heading(label).text
    is_other = is_note(label) or re.search(names["no_leg_term"], text)
    for scheme, patterns in () if is_other else names["legs"].items():
        marks = {leg: found for leg, each in enumerate(patterns) if (found := re.search(each, text))}
        if marks:
            leg, found = min(marks.items(), key=lambda mark: mark[1].start())
            rest = heading(f"leg {text[: found.start()]} {text[found.end() :]}")
            if not rest.core and _OF_A_RECORD.search(rest.text):
                continue
            typed = _OF_A_TYPE.match(rest.core)
            term = _term(rest.core[typed.end() :] if typed else rest.core, form)
            if term and (scheme == "numbered" or term not in ("direction", "side")):
                return LegTerm(scheme, leg, term, typed[1] if typed else "", rest.core in _VAGUE)
    return None


def _term(text: str, form: Form) -> str | None:
    for term, pattern in table("headings")["leg_terms"].items():
        if re.fullmatch(pattern, text):
            return term
    field = form.find(text)
    return field.name if field and field.name not in _NOT_A_LEGS else None


def take_leg_columns(blotter: HeadedTable) -> LegColumns | None:
    """They are taken out of the blotter, if there are enough of them to make legs."""
    own = {label: name for name, label in blotter.labels.items()}
    headings = {label: leg_term(label, blotter.form) for label in (*own, *blotter.ignored)}
    for scheme in table("headings")["legs"]:
        found = {label: named for label, named in headings.items() if named and named.scheme == scheme}
        pairs = {(named.leg, named.term) for named in found.values()}
        # Pay Frequency is that of both legs, unless the other has one too.
        found = {
            label: named
            for label, named in found.items()
            if own.get(label, "pay") in ("pay", "receive") or (1 - named.leg, named.term) in pairs
        }
        if found.keys() - own.keys() and _make_legs(scheme, list(found.values()), blotter):
            columns = [(named, _take(blotter, label, named.term)) for label, named in found.items()]
            columns = _rates_in_percent(columns, blotter)
            if heading(frequency := blotter.labels.get("frequency", "")).text.startswith("pay "):
                doubt = "is taken for both legs: if it is the paid leg's, add Receive Frequency"
                blotter.note("warning", f"{show(frequency)} {doubt}")
            blotter.ignored = {
                label: cells for label, cells in blotter.ignored.items() if not is_blank(cells)
            }
            blotter.note("info", f"read {len(found)} columns as those of its two legs")
            return LegColumns(scheme, [each for each in columns if not is_blank(each[1])], _unit(columns))
    return None


def _make_legs(scheme: str, found: list[LegTerm], blotter: HeadedTable) -> bool:
    """Beside a plain notional, Amount 1 and Amount 2 may be anything."""
    terms = {each.term for each in found}
    if scheme == "dealt":
        return not terms.isdisjoint(("currency", "loose"))
    are_the_notionals = "notional" in terms and not any("notional" in name for name in blotter.columns)
    return len({each.leg for each in found}) == 2 and ("currency" in terms or are_the_notionals)


def _take(blotter: HeadedTable, label: str, term: str) -> Column:
    """Remove a column, and give its cells with any unit that its heading has."""
    if field := blotter.form.find(label):
        del blotter.labels[field.name]
    cells = blotter.columns.pop(field.name) if field else blotter.ignored.pop(label)
    unit = heading(label).unit
    typed = in_unit(cells, unit, _MEASURED_AS.get(term, term))
    if typed is None:
        doubt = f"its numbers do not look to be in {unit}, so that is ignored; if they are, type it in them"
        blotter.note("warning", f"{show(label)}: {doubt}")
    return typed or cells


def _rates_in_percent(columns: _Columns, blotter: HeadedTable) -> _Columns:
    """No rate is 1 or more as a decimal, so one that is shows that all are in percent."""
    sizes = _sizes(columns, "fixed_rate", "loose")
    if max(sizes, default=0) < 1 or min(sizes) < _LEAST_PERCENT:
        return columns
    blotter.note("info", "read the legs' rates as percent, since some are 1 or more")
    return [
        (named, [marked(cell, "%") for cell in cells] if named.term in ("fixed_rate", "loose") else cells)
        for named, cells in columns
    ]


def _sizes(columns: _Columns, *terms: str) -> list[float]:
    return [size for named, cells in columns if named.term in terms for size in bare_sizes(cells)]


def _unit(columns: _Columns) -> str:
    """That of the spreads which have none. Small ones that are not plainly decimals are refused later."""
    has_units = any(named.term == "spread_unit" for named, _ in columns)
    small = [size for size in _sizes(columns, "spread") if size < 1 or not has_units]
    return "decimal" if small and min(small) < _DECIMALS[0] and max(small) < _DECIMALS[1] else ""
