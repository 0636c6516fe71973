"""Which of a blotter's columns belong to which leg: Notional 1, Spread-Leg 2, Pay Ccy, Buy Amount."""

import re
from functools import lru_cache
from typing import NamedTuple

from ccbs_xl.errors import Note, show
from ccbs_xl.ranges.blotters.blotter import Blotter
from ccbs_xl.ranges.blotters.wording import heading, in_unit, marked, number, table
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.layout.form import Form, is_note

# A repository has a column of each convention for a fixed leg, and another for a floating one.
_OF_A_TYPE = re.compile(r"^(fixed|floating)(?: rate)? (?=day|payment|reset|freq)")
_NOT_A_LEGS = ("id", "counterparty", "pay", "receive", "kind", "pair")
# Spreads with no unit are decimals if the smallest and the largest are below these.
_DECIMALS = (0.01, 0.05)
# A smaller rate could be a decimal among percentages.
_LEAST_PERCENT = 0.1


class LegTerm(NamedTuple):
    """`scheme` is how the legs are named. `only_if` is fixed or floating, for a column of such a leg."""

    scheme: str
    leg: int
    term: str
    only_if: str = ""


class LegColumns(NamedTuple):
    """Under the scheme `paid` or `dealt`, the first leg is the one that is paid."""

    scheme: str
    columns: list[tuple[LegTerm, Column]]
    spread_unit: str


@lru_cache(maxsize=1024)
def leg_term(label: str, form: Form) -> LegTerm | None:
    names, text = table("headings"), heading(label).text
    for scheme, patterns in () if is_note(label) else names["legs"].items():
        marks = [
            (found.start(), leg, found)
            for leg, each in enumerate(patterns)
            if (found := re.search(each, text))
        ]
        if marks:
            _, leg, found = min(marks, key=lambda mark: mark[0])
            rest = heading(f"leg {text[: found.start()]} {text[found.end() :]}").core
            typed = _OF_A_TYPE.match(rest)
            term = _term(rest[typed.end() :] if typed else rest, form)
            if term and (scheme == "numbered" or term not in ("direction", "side")):
                return LegTerm(scheme, leg, term, typed[1] if typed else "")
    return None


def _term(text: str, form: Form) -> str | None:
    for term, pattern in table("headings")["leg_terms"].items():
        if re.fullmatch(pattern, text):
            return term
    field = form.find(text)
    return field.name if field and field.name not in _NOT_A_LEGS else None


def take_leg_columns(blotter: Blotter) -> LegColumns | None:
    """They are taken out of the blotter, if there are enough of them to make legs."""
    own = {label: name for name, (label, _) in blotter.fields.items() if label}
    headings = {label: named for label in (*own, *blotter.others) if (named := leg_term(label, blotter.form))}
    for scheme in table("headings")["legs"]:
        found = {label: named for label, named in headings.items() if named.scheme == scheme}
        pairs = {(named.leg, named.term) for named in found.values()}
        # Pay Frequency is that of both legs, unless the other has one too.
        found = {
            label: named
            for label, named in found.items()
            if own.get(label, "pay") in ("pay", "receive") or (1 - named.leg, named.term) in pairs
        }
        if found.keys() - own.keys() and _make_legs(scheme, list(found.values()), blotter):
            columns = [(named, _cells(blotter, label, own, named.term)) for label, named in found.items()]
            columns = _rates_in_percent(columns, blotter)
            if "frequency" in blotter.fields and heading(
                blotter.fields["frequency"][0] or ""
            ).text.startswith("pay "):
                doubt = "is taken for both legs: if it is the paid leg's, add Receive Frequency"
                blotter.notes.append(
                    Note("warning", f"trade: {show(blotter.fields['frequency'][0])} {doubt}")
                )
            blotter.others = {label: cells for label, cells in blotter.others.items() if not is_blank(cells)}
            blotter.notes.append(Note("info", f"trade: read {len(found)} columns as those of its two legs"))
            return LegColumns(scheme, [each for each in columns if not is_blank(each[1])], _unit(columns))
    return None


def _make_legs(scheme: str, found: list[LegTerm], blotter: Blotter) -> bool:
    """Beside a plain notional, Amount 1 and Amount 2 may be anything."""
    terms = {each.term for each in found}
    if scheme == "dealt":
        return not terms.isdisjoint(("currency", "loose"))
    are_the_notionals = "notional" in terms and not any("notional" in name for name in blotter.fields)
    return len({each.leg for each in found}) == 2 and ("currency" in terms or are_the_notionals)


def _cells(blotter: Blotter, label: str, own: dict[str, str], term: str) -> Column:
    cells = blotter.fields.pop(own[label])[1] if label in own else blotter.others.pop(label)
    unit = heading(label).unit
    typed = in_unit(
        cells, unit, {"loose": "rate", "rate_or_spread": "rate", "basis": "spread"}.get(term, term)
    )
    if typed is None:
        doubt = f"its numbers do not look to be in {unit}, so that is ignored; if they are, type it in them"
        blotter.notes.append(Note("warning", f"trade: {show(label)}: {doubt}"))
    return typed or cells


def _rates_in_percent(
    columns: list[tuple[LegTerm, Column]], blotter: Blotter
) -> list[tuple[LegTerm, Column]]:
    """No rate is 1 or more as a decimal, so one that is shows that all are in percent."""
    sizes = _sizes(columns, "fixed_rate", "loose")
    if max(sizes, default=0) < 1 or min(sizes) < _LEAST_PERCENT:
        return columns
    blotter.notes.append(Note("info", "trade: read the legs' rates as percent, since some are 1 or more"))
    return [
        (named, [marked(cell, "%") for cell in cells] if named.term in ("fixed_rate", "loose") else cells)
        for named, cells in columns
    ]


def _sizes(columns: list[tuple[LegTerm, Column]], *terms: str) -> list[float]:
    """Those of the terms' numbers that have no unit, and are not 0."""
    found = (number(cell) for named, cells in columns if named.term in terms for cell in set(cells))
    return [abs(each.value) for each in found if each and each.value and not each.unit]


def _unit(columns: list[tuple[LegTerm, Column]]) -> str:
    """That of the spreads which have none. Small ones that are not plainly decimals are refused later."""
    sizes = _sizes(columns, "spread")
    small = [size for size in sizes if size < 1]
    if not any(named.term == "spread_unit" for named, _ in columns):
        small = sizes
    return "decimal" if small and min(small) < _DECIMALS[0] and max(small) < _DECIMALS[1] else ""
