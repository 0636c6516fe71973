"""Which series a heading names. A heading with a word we do not know never names one."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY
from ccbs_xl.market.indices import FAMILIES, FAMILY_OF, FIXED_INDICES, OVER_ANOTHER
from ccbs_xl.ranges.values.indices import OVERNIGHT_NAMES, index_named
from ccbs_xl.ranges.values.labels import one_slip_apart, words

UnitMark = Literal["", "decimal", "%", "bp"]

# Publishers' own codes, as `words` spells them. Every publisher prints rates in percent.
_CODES = {
    "firmmcrid": "AONIA",
    "eu000a2x2a25 wt": "ESTR",
    "ecbestrvolwgttrmdmnrt": "ESTR",
    "iudsoia": "SONIA",
    "strdclucon": "TONA",
    "avg intwo": "CORRA",
    "ch0049613687": "SARON",
    "firmmbab30d": "BBSW1M",
    "firmmbab90d": "BBSW3M",
    "firmmbab180d": "BBSW6M",
    "inm db01 nzzv": "BKBM1M",
    "inm db03 nzzv": "BKBM3M",
    "inm dp1 n": "NZIONA",
    "dexusnz": "NZDUSD",
    "dexusal": "AUDUSD",
    "dexuseu": "EURUSD",
    "dexusuk": "GBPUSD",
    "dexjpus": "USDJPY",
    "dexcaus": "USDCAD",
    "dexszus": "USDCHF",
    "fxrusd": "AUDUSD",
}
_CURRENCY = "|".join(code.lower() for code in CURRENCIES)
_CODE = re.compile(rf"\b({'|'.join(_CODES)})\b")
# FRED adds one of these to a code when the download holds changes or logarithms.
_TRANSFORMED = re.compile(r"\b(?:chg|ch1|pch|pc1|pca|cch|cca|log|nbd\d*)$")
_INDEX = {index: re.compile(rf"\b(?:{names})\b") for index, names in OVERNIGHT_NAMES.items()}
_PAIR = re.compile(rf"\b(?:fx)?({_CURRENCY}) ?(per )?({_CURRENCY})\b")
_RBA_PAIR = re.compile(rf"a 1 ({_CURRENCY})")
_ECB_PAIR = re.compile(rf"\bexr d ({_CURRENCY}) eur sp00 a\b")
_MARKS: dict[UnitMark, re.Pattern[str]] = {
    "%": re.compile(r"\b(?:pct|percent|per cent|percentage)\b"),
    "bp": re.compile(r"\b(?:bps?|basis points)\b"),
    "decimal": re.compile(r"\b(?:decimals?|fraction)\b"),
}
_HARMLESS = re.compile(
    r"\b(?:rates?|fixings?|daily|overnight|o n|on|date|close|last|value|obs|history|data|fx|spot|exchange"
    r"|in|as|a|p a|pa|per annum|annual)\b"
)
_RELATED = re.compile(
    rf"\b(?:{'|'.join(OVERNIGHT_NAMES.values())}|sofr\w+|iudzos2|firmmctri|cash rate|call rate)\b"
)
_OTHER_INDICES = {"eonia", "saion", "scron"}


class Heading(NamedTuple):
    """What one text says. `plain` is a heading such as "Rate (%)", which leaves the naming to another."""

    series: str = ""
    published: bool = False
    plain: bool = False
    related: bool = False  # an index's average, percentile, target or compounded level


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    spelled = " ".join(words(text))
    if code := _CODE.search(spelled):
        return Heading(related=True) if _TRANSFORMED.search(spelled) else Heading(_CODES[code[1]], True)
    if (pair := _RBA_PAIR.fullmatch(spelled)) and pair[1] != "aud":
        return Heading("AUD" + pair[1].upper(), True)
    if pair := _ECB_PAIR.search(spelled):
        return Heading("EUR" + pair[1].upper(), True)
    for index, name in _INDEX.items():
        rest, found = name.subn(" ", spelled)
        if found and _says_nothing(rest.replace(INDEX_CURRENCY[index].lower(), " ")):
            return Heading(index)
    term = index_named(_stripped(spelled))
    if term in FAMILY_OF and term in FIXED_INDICES:
        return Heading(term)
    pair = _PAIR.search(spelled)
    if pair and pair[1] != pair[3] and _says_nothing(_PAIR.sub(" ", spelled, 1)):
        return Heading((pair[3] + pair[1] if pair[2] else pair[1] + pair[3]).upper())
    return Heading(plain=_says_nothing(spelled), related=_RELATED.search(spelled) is not None)


def term_rate_advice(text: str) -> str:
    """What to do about a heading that mentions a term rate, and names no series."""
    for name, (family, margin) in OVER_ANOTHER.items():
        if name.lower() in text.lower():
            return (
                f"{name} is taken as {family} + {1e4 * margin:g} bp, "
                f"so enter {family}'s own fixings, headed as in {family}3M"
            )
    if (bare := index_named(_stripped(" ".join(words(text))))) in FAMILIES:
        return f"it lacks a tenor, as in {bare}3M"
    return "head a term rate with its tenor alone, as in BBSW3M"


def unit_mark(text: str) -> UnitMark:
    """The unit that a heading states, if it states just one."""
    spelled = " ".join(words(text))
    marks = [mark for mark, pattern in _MARKS.items() if pattern.search(spelled)]
    return marks[0] if len(marks) == 1 else ""


def without_unit(text: str) -> str:
    """A heading's `key`, less any unit."""
    spelled = " ".join(words(text))
    for pattern in _MARKS.values():
        spelled = pattern.sub("", spelled)
    return spelled.replace(" ", "")


def misspelt_indices(text: str) -> list[str]:
    """The indices that an unknown heading is one slip away from."""
    typed = without_unit(text)
    if not typed.isalpha() or typed in _OTHER_INDICES:
        return []
    return [index for index in INDEX_CURRENCY if one_slip_apart(typed, index.lower())]


def _says_nothing(spelled: str) -> bool:
    return not _stripped(spelled)


def _stripped(spelled: str) -> str:
    for pattern in (*_MARKS.values(), _HARMLESS):
        spelled = pattern.sub("", spelled)
    return spelled.strip()
