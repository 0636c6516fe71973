"""Likely slips in `credit`. CCBS_CHECK does not see it, so each is an error that says how to confirm.

Only rows that bear on the result are doubted: a long table may hold any other names.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ccbs_xl.errors import show
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.spellings import spellings
from ccbs_xl.ranges.values.labels import key, one_slip_apart, words
from ccbs_xl.simulation.credit.parties import OWN

# The places of each name's rows, by its key.
Rows = Mapping[str, list[int]]

_LEAST_FRACTION_BP, _MOST_PLAIN_BP, _MOST_PLAIN_YEARS = 5, 2_000, 50
# What pasting leaves around a name: tags, entities, colour codes, or more text after a tab or a line break.
_DEBRIS = re.compile(r"<[^<>]{1,40}>|&\w{2,6};|\x1b\[[\d;]*m|[\t\r\n].*", re.DOTALL)
_JOINS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)")


def doubt_spread(table: HeadedTable, at: int) -> None:
    spread = table.values["spread_bp"][at]
    if "spread_bp" in table.columns and spread < _LEAST_FRACTION_BP and spread % 1:
        label = "spread_bp"
        advice = f"may be in percent: give {100 * spread:g} if so, or type {spread:g}bp to confirm"
    elif "spread_%" in table.columns and spread > _MOST_PLAIN_BP:
        label = "spread_%"
        advice = f"would be {spread:,.0f} bp: head the column spread_bp, or type {spread:g}bp to confirm"
    else:
        return
    cell = table.columns[label][at]
    if not re.search("[%a-z]", str(cell), re.IGNORECASE):
        table.fail(at, label, f"found {show(cell)}, which {advice}")


def doubt_months(entries: Entries, places: list[int], tenors: Sequence[object]) -> None:
    """A curve in years has 5 or 10 among its tenors, where one in months ends on 12, 18, 24 or the like."""
    plain = {tenor: at for at in places if type(tenor := tenors[at]) is float}
    last = max(plain, default=1)
    if last > _MOST_PLAIN_YEARS or ((last % 12 == 0 or last == 18) and plain.keys().isdisjoint((5, 10))):
        advice = f"type each tenor with its unit, as in {last:g}M or {last:g}Y"
        entries.fail(plain[last], "tenor", f"found {last:g}, which may be months or years: {advice}")


def doubt_names(entries: Entries, rows: Rows, used: Collection[str]) -> None:
    """Names that no trade has, but that seem meant for one that counts."""
    names = entries.values["name"]
    unused = [places for name, places in rows.items() if name not in used]
    for at, *_ in () if OWN in rows else unused:
        # Among other spare names, US is the country.
        is_country = len(unused) > 1 and names[at].replace(".", "").startswith("US")
        if _means_own(names[at]) and not is_country:
            advice = f"call it {OWN} for a DVA; for none, add a row {OWN} with a spread of 0"
            entries.fail(at, "name", f"found {show(names[at])}, which no trade has: {advice}")
    if "tenor" in entries.values:
        _doubt_strays(entries, unused, [rows[name] for name in used])


def _means_own(name: str) -> bool:
    parts = set(_parts(name)).difference(spellings()["own_names"]["of"])
    return bool(parts) and parts.issubset(spellings()["own_names"]["own"])


def _doubt_strays(entries: Entries, unused: list[list[int]], used: list[list[int]]) -> None:
    """A misspelt row leaves a gap in its curve, which another party's rows would seldom fit."""
    names, tenors = entries.values["name"], entries.values["tenor"]
    near = defaultdict(list)
    for curve in used:
        for stem in _stems(names[curve[0]]):
            near[stem].append(curve)
    for stray in unused:
        name = names[stray[0]]
        bare = _DEBRIS.sub("", name)
        for curve in (curve for stem in _stems(bare) for curve in near.get(stem, ())):
            both, meant = [tenors[at] for at in (*stray, *curve)], names[curve[0]]
            fits = len(stray) <= len(curve) and None not in both and len(set(both)) == len(both)
            if fits and _is_slip(bare, meant):
                advice = f"spell it {show(meant)} if it is part of that curve, or else remove it"
                entries.fail(stray[0], "name", f"found {show(name)}, which no trade has: {advice}")


def _stems(name: str) -> set[str]:
    """Two names that are one slip apart share a stem, so that not every pair need be compared."""
    text = OWN if _means_own(name) else key(name)
    return {text, *(text[:at] + text[at + 1 :] for at in range(len(text)))}


def _is_slip(name: str, meant: str) -> bool:
    """A letter or a number on its own tells parties apart, as in Dealer A and Dealer F."""
    if key(name) == key(meant):
        return True
    if key(meant) == OWN:
        return _means_own(name) or one_slip_apart(key(name), OWN)
    first, second = _parts(name), _parts(meant)
    if len(first) != len(second) or not one_slip_apart(key(name), key(meant)):
        return False
    return all(
        one == other or ((one + other).isalpha() and max(len(one), len(other)) > 3)
        for one, other in zip(first, second, strict=True)
    )


def _parts(name: str) -> tuple[str, ...]:
    return words(_JOINS.sub(" ", name))
