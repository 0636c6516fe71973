"""The names of overnight and term rates, as screens and confirmations spell them."""

import re
from functools import lru_cache

from ccbs_xl.errors import BadValue, either, show, unexpected
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY
from ccbs_xl.market.indices import (
    CURRENCY_OF,
    FAMILIES,
    FAMILY_OF,
    FIXED_INDICES,
    OVER_ANOTHER,
    TERM_INDICES,
    family_in,
)
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.spellings import spellings, word_set
from ccbs_xl.ranges.values.labels import offer, vocabulary, words

OVERNIGHT_NAMES = {index: index.lower() for index in INDEX_CURRENCY} | spellings()["overnight_patterns"]
_SPELLINGS = OVERNIGHT_NAMES | {name: name.lower() for name in OVER_ANOTHER}
_SPELLINGS |= {
    name: "|".join(" ?".join(words(each)) for each in (name, *family.also_called))
    for name, family in FAMILIES.items()
}
_SPELLINGS["AONIA"] += "|(?:rba )?cash rate|rbacor"
_SPELLINGS["SOFR"] += "|sofrrate"
# A tenor may touch the name, on either side.
_NAMES = {
    name: re.compile(rf"(?:(?<![a-z])|(?<=\d[my]))(?:{text})s?(?![a-z])") for name, text in _SPELLINGS.items()
}
_TENOR = re.compile(r"(?<!\d)(\d{1,3}) ?(months?|mths?|mo|m|years?|yr|y|days?|d)(?![a-z])")
_MONTHS_IN = {"m": 1, "y": 12, "d": 1 / 30}
_IDLE = word_set("beside_an_index")
_SIDES = frozenset({"bid", "mid", "ask", "offer"})
_BETWEEN = re.compile(r"(?<!\bo)/|;|\b(?:vs?|versus|against)\b", re.I)
_PAIRED = re.compile(r"(\d+)s ?(\d+)s")
_BLANK = ("fixed", "none", "na", "")
# Rates whose swaps look like ours, and are not.
_OTHER_RATES = re.compile(
    r"libor|(?<![a-z])(?:cdor|tibor|eonia|effr|fed(?:eral)?[ _-]?funds?|term[ _-]?(?:sofr|sonia|corra))"
)
_TERM_RATES = re.compile("|".join(name.lower() for name in (*FAMILIES, *OVER_ANOTHER)))
_KNOWN = f"{either(INDEX_CURRENCY)}, or {either(FAMILIES)} with a tenor, as in BBSW3M"
_OFFERED = vocabulary(dict.fromkeys((*FIXED_INDICES, *FAMILIES), ()))


@lru_cache(maxsize=1024)
def index_named(text: str, currency: str | None = None) -> str | None:
    """The one index that a text names, with no word besides that could change it.

    Given the `currency`, a tenor alone is that of its term rate.
    """
    rest, found = " ".join(words(text)).replace("o n", "on"), []
    for name, pattern in _NAMES.items():
        rest, count = pattern.subn(" ", rest)
        found += [name] * bool(count)
    tenors, rest = _TENOR.findall(rest), _TENOR.sub(" ", rest)
    months = [
        round(int(count) * _MONTHS_IN[unit[0]]) for count, unit in tenors if (count, unit[0]) != ("1", "d")
    ]
    # "Bank bill" is what Australians call theirs.
    if found == ["BBSW"] and "bbs" not in text.lower() and "nzd" in rest.split():
        found = ["BKBM"]
    if currency and not found and (rest.strip() or months):
        found = [family_in(currency) or ""] if months else [CURRENCIES[currency].index]
    if len(found) != 1 or not found[0] or len(months) > 1:
        return None
    name = found[0] + "".join(f"{each}M" for each in months)
    if name not in CURRENCY_OF:
        return None
    # BBSY is taken at its bid, and the other term rates have no sides.
    other_side = "mid" if found[0] in OVER_ANOTHER else "bid" if name in FAMILY_OF else ""
    return name if set(rest.split()) - {CURRENCY_OF[name].lower()} <= _IDLE - {other_side} else None


def read_indices(cell: Cell, currency: str | None = None) -> tuple[str, ...]:
    """One index, or two as in BBSW3M/SOFR, 3M v 6M or 3s6s."""
    if not isinstance(cell, str) or len(cell) > 80:
        raise unexpected(cell, _KNOWN)
    if currency and (paired := _PAIRED.fullmatch(cell.lower())):
        return read_indices(f"{paired[1]}M/{paired[2]}M", currency)
    if currency == "AUD" and cell.upper() == "BOB":
        return "AONIA", "BBSW3M"
    parts = [part for part in _BETWEEN.split(cell) if "".join(words(part)) not in _BLANK]
    names = [index_named(part, currency) for part in parts]
    if None in names or len(names) > 2:
        # The strokes may only part one name, as in AUD/BBSW/3M.
        names = [index_named(cell)]
    if None in names:
        raise _unknown(cell)
    return tuple(filter(None, names))


def read_index(cell: Cell) -> str | None:
    """That of one leg, where the word fixed is as good as a blank."""
    names = read_indices(cell)
    if len(names) > 1:
        raise unexpected(cell, "one index, for this leg")
    return names[0] if names else None


def _unknown(cell: str) -> BadValue:
    if names_other_rate(cell):
        return BadValue(out_of_place(cell))
    families = families_named(cell)
    sides = _SIDES.intersection(words(cell))
    if families and sides and index_named(" ".join(word for word in words(cell) if word not in sides)):
        why = "BBSY is the bid, 5 bp over BBSW, which is the mid" if "BBSW" in families else "it has no sides"
        return BadValue(f"found {show(cell)}, but {why}: drop {min(sides)!r}, and give any margin apart")
    if len(families) == 1 and _TENOR.search(cell.lower()):
        tenors = [
            name for name, index in TERM_INDICES.items() if index.family in families and not index.margin
        ]
        return unexpected(cell, f"{either(tenors)}, with any margin given apart")
    return unexpected(cell, _KNOWN + offer(cell, _OFFERED))


def families_named(cell: Cell) -> set[str]:
    """The term rates of ours that any text mentions."""
    names = _TERM_RATES.findall(cell.lower()) if isinstance(cell, str) else ()
    return {FAMILY_OF[name.upper()] for name in names}


def tenors_named(text: str) -> set[str]:
    """The term rates that a text mentions with a tenor right beside them."""
    spelled, name = " ".join(words(text)), f"({_TERM_RATES.pattern})"
    found = re.findall(rf"{name} ?(\d+)m\b", spelled)
    found += [(family, months) for months, family in re.findall(rf"\b(\d+)m ?{name}", spelled)]
    return {f"{family.upper()}{months}M" for family, months in found} & TERM_INDICES.keys()


def rates_named(text: str) -> set[str]:
    """Each rate that a text mentions, with its tenor if it gives one."""
    spelled = " ".join(words(text))
    return tenors_named(text) | {name for name, pattern in _NAMES.items() if pattern.search(spelled)}


def names_other_rate(cell: Cell) -> bool:
    return isinstance(cell, str) and _OTHER_RATES.search(cell.lower()) is not None


def names_term_rate(cell: Cell) -> bool:
    """Whether any text mentions a rate that is not one of our overnight ones."""
    return names_other_rate(cell) or bool(families_named(cell))


def out_of_place(cell: Cell) -> str:
    """What to say of such a text where no index is read."""
    if names_other_rate(cell):
        return f"found {show(cell)}, which names a rate that ccbs-xl does not price: it has {_KNOWN}"
    return f"found {show(cell)}, which names a term rate: that is read only under index, as in BBSW3M"
