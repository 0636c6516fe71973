"""Which series a heading names, by `market/published/names.toml`. One with an unknown word names none."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY
from ccbs_xl.market.indices import FAMILIES, FAMILY_OF, FIXED_INDICES, OVER_ANOTHER
from ccbs_xl.market.published import published_table
from ccbs_xl.market.published.rate_units import UnitMark
from ccbs_xl.ranges.values.indices import OVERNIGHT_NAMES, index_named
from ccbs_xl.ranges.values.labels import words

_MARKS: tuple[UnitMark, ...] = ("%", "bp", "decimal")
_CURRENCY = "|".join(CURRENCIES).lower()
# Vendors end a pair with =X or =R.
_PAIR = re.compile(rf"\b(?:fx)?({_CURRENCY}) ?(per )?(?!\1)({_CURRENCY})\b(?: [xr]$)?")


class Heading(NamedTuple):
    """What one text says. `plain` is a heading such as "Rate (%)", which leaves the naming to another."""

    series: str = ""
    published: bool = False  # by a publisher's code or a vendor's ticker
    plain: bool = False
    related: bool = False  # an index's average, percentile, target or compounded level


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    spelled = _without(text)
    coded = (series for code, series in _codes().items() if code in f" {spelled} ")
    if series := next(coded, None) or _tickers().get(_ticker(text)):
        return Heading(related=True) if says("transformed", text) else Heading(series, published=True)
    named = [index for index in INDEX_CURRENCY if says(index, text)]
    for index in named:
        if not _bare(_without(text, index).replace(INDEX_CURRENCY[index].lower(), " ")):
            return Heading(index)
    if (term := index_named(_bare(text))) in FAMILY_OF and term in FIXED_INDICES:
        return Heading(term)
    # In "USD/AUD (USD per AUD)" it is "per" that gives the direction.
    pairs = sorted(_PAIR.findall(spelled), key=lambda pair: not pair[1])
    if len({frozenset(pair[::2]) for pair in pairs}) == 1 and not _bare(_PAIR.sub(" ", spelled)):
        first, per, second = pairs[0]
        if per or len(set(pairs)) == 1:
            return Heading((second + first if per else first + second).upper())
    return Heading(plain=not _bare(text), related=bool(named) or says("related", text))


def qualifies(text: str) -> bool:
    """Whether a text is only words such as "High" or "30-day average", with or without a series' name."""
    rest = read_heading(_without(text, "derived"))
    return says("derived", text) and not read_heading(text).series and bool(rest.plain or rest.series)


@lru_cache(maxsize=256)
def qualifies_row(text: str) -> bool:
    return says("span", text) or qualifies(text)


def says(kind: str, text: str) -> bool:
    """Whether a text has any of the table's words of that kind."""
    return _pattern(kind).search(" ".join(words(text))) is not None


def unit_mark(text: str) -> UnitMark:
    """The unit that a heading states, if it states just one."""
    marks = [mark for mark in _MARKS if says(mark, text)]
    return marks[0] if len(marks) == 1 else ""


def without_unit(text: str) -> str:
    """A heading's `key`, less any unit."""
    return _without(text, *_MARKS).replace(" ", "")


def term_rate_advice(text: str) -> str:
    """What to do about a heading that mentions a term rate, and names no series."""
    for name, (family, margin) in OVER_ANOTHER.items():
        if name.lower() in text.lower():
            return f"{name} is {family} + {1e4 * margin:g} bp, so enter {family}'s own fixings, as {family}3M"
    if (bare := index_named(_bare(text))) in FAMILIES:
        return f"it lacks a tenor, as in {bare}3M"
    return "head a term rate with its tenor alone, as in BBSW3M"


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    spellings = OVERNIGHT_NAMES.get(kind), published_table("names")["words"].get(kind)
    return re.compile(rf"\b(?:{'|'.join(filter(None, spellings))})\b")


@lru_cache(maxsize=4096)
def _without(text: str, *kinds: str) -> str:
    """A text's words, less those of some kinds."""
    spelled = " ".join(words(text))
    for kind in kinds:
        spelled = _pattern(kind).sub("", spelled)
    return " ".join(spelled.split())


def _bare(text: str) -> str:
    return _without(text, *_MARKS, "idle")


def _ticker(text: str) -> str:
    return _without(text, "vendor") + "=" * ("=" in text)


@cache
def _codes() -> dict[str, str]:
    table = published_table("names")["codes"]
    return {f" {_without(code)} ": series for series, codes in table.items() for code in codes}


@cache
def _tickers() -> dict[str, str]:
    table = published_table("names")["tickers"]
    return {_ticker(ticker): series for series, tickers in table.items() for ticker in tickers}
