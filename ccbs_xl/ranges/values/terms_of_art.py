"""The market's conventions and instruments, under the names that desks give them."""

import re

from ccbs_xl.dates.business_days import RollDay
from ccbs_xl.errors import BadValue, unexpected
from ccbs_xl.limits import MAX_LAG
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.values.kinds import whole_number
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.words import Choice, switch

_DAYS_SUFFIX = re.compile(r"\s*(?:b?d|(?:business\s*)?days?)$|^t\s*\+\s*", re.I)

KIND = Choice(
    {
        "constant": (
            "constant notional",
            "const",
            "non-MtM",
            "non-resetting",
            "non-resettable",
            "fixed notional",
        ),
        "mtm": ("mark-to-market", "marked-to-market", "resetting", "resettable", "reset", "FX reset"),
        "quanto": ("diff", "differential", "diff swap"),
        "fx_forward": ("FX fwd", "FX outright", "outright forward", "forward outright", "outright"),
        "irs": ("interest rate swap", "single currency", "single currency swap"),
    },
    vague=dict.fromkeys(
        ("forward", "fwd"), "an outright is fx_forward, and a swap that starts later needs only its start"
    )
    | {"fxswap": "an FX swap is two rows of fx_forward"}
    | dict.fromkeys(("ois", "overnightindexswap"), "an OIS is an irs with an overnight index, such as AONIA"),
)
ROLL = Choice(
    {
        "modified_following": ("MF", "mod following", "mod foll", "mod fol", "mod follow"),
        "following": ("F", "foll", "fol"),
        "preceding": ("P", "prec", "previous"),
        "modified_preceding": ("MP", "mod preceding", "mod prec"),
        "unadjusted": ("none", "unadj", "no adjustment"),
    },
    vague=dict.fromkeys(("imm", "eom"), "that goes in roll_day"),
)
STUB = Choice(
    {
        "short_front": ("front", "short first", "short initial", "short start", "front short"),
        "long_front": ("long first", "long initial", "long start", "front long"),
        "short_back": ("back", "short last", "short final", "short end", "back short"),
        "long_back": ("long last", "long final", "long end", "back long"),
    }
)
# A001 and the like are ISO 20022's codes.
DAY_COUNT = Choice(
    {
        "ACT/360": ("actual/360", "A/360", "A004"),
        "ACT/365F": (
            "ACT/365",
            "actual/365",
            "ACT/365 fixed",
            "actual/365 fixed",
            "actual/365F",
            "A/365",
            "A/365F",
            "A005",
        ),
        "30/360": ("bond basis", "30/360 bond basis", "A001"),
        "30E/360": ("Eurobond basis", "30/360 ICMA", "A007"),
        "ACT/ACT": ("actual/actual", "ACT/ACT ISDA", "actual/actual ISDA", "A008"),
        "ACT/ACT ICMA": (
            "actual/actual ICMA",
            "ACT/ACT ISMA",
            "actual/actual ISMA",
            "ACT/ACT bond",
            "actual/actual bond",
            "RBA bond basis",
            "A006",
        ),
    }
)
EXCHANGES = Choice(
    {
        "both": ("initial and final", "all"),
        "initial": ("initial only", "start"),
        "final": ("final only", "end", "maturity"),
        "none": ("neither",),
    }
)
COLLATERAL_RULE = Choice({"direct": (), "swapped": ()})
INSTRUMENT = Choice(
    {
        "ois": ("OIS swap", "overnight index swap", "OIS rate"),
        "irs": ("interest rate swap", "IRS rate"),
        "deposit": ("depo", "cash", "FRA", "bank bill"),
        "tenor_basis": ("single currency basis", "tenor basis swap"),
        "future": ("futures", "fut"),
        "discount": ("discount factor", "DF"),
        "zero": ("zero rate",),
        "fx_spot": ("spot",),
        "fx_forward": ("outright", "FX outright", "FX fwd", "forward outright"),
        "fx_points": ("points", "pips", "forward points", "fwd points", "swap points", "FX swap"),
        "basis": ("MtM basis", "basis MtM", "xccy", "xccy basis", "basis swap", "cross-currency basis"),
        "basis_constant": ("constant basis", "constant notional basis", "non-MtM basis"),
        "funding": ("funding spread",),
        "collateral_spread": ("CSA spread",),
        "swaption": ("swaptions", "swaption vol", "swaption volatility", "ATM swaption", "normal vol"),
        "fx_option": (
            "FX options",
            "FX vol",
            "FX volatility",
            "FX option vol",
            "FX ATM vol",
            "currency option",
        ),
    },
    vague=dict.fromkeys(
        ("swap", "swaps", "swaprate"),
        "an overnight index swap is ois, one against a term rate irs, and a cross-currency swap basis",
    )
    | dict.fromkeys(
        ("option", "vol", "volatility", "atm"), "an option on rates is swaption, and on FX fx_option"
    ),
)
_PRODUCT_WORDS = ("xccy", "ccs", "ccbs", "ccirs", "cross", "currency", "ccy", "basis", "swap")
_MENTIONS = {
    "mtm": r"(?<!non )\b(mtm|mark(ed)? to market|reset(ting|table)?)\b",
    "quanto": r"\bquanto\b",
    "fx_forward": r"\b(fwd|fx forward|outright)\b",
    "irs": "^(irs|interest rate swap)$",
}


def kind(cell: Cell) -> str | None:
    """The product's name may come with it, as in "MTM XCCY", or stand alone, which says nothing.

    But a "cross-currency IRS" is no irs.
    """
    parts = words(str(cell))
    rest = " ".join(word for word in parts if word not in _PRODUCT_WORDS)
    if not rest and not {"xccy", "ccs", "ccbs", "ccirs", "cross"}.isdisjoint(parts):
        return None
    try:
        found = KIND(rest)
    except BadValue:
        return KIND(cell)
    return KIND(cell) if found == "irs" else found


def kinds_named(text: str) -> set[str]:
    """Those that any words of a text name, in lower case with single spaces."""
    return {name for name, pattern in _MENTIONS.items() if re.search(pattern, text)}


def business_days(cell: Cell) -> int:
    """2, "2BD", "2 days" or "T+2"."""
    count = _DAYS_SUFFIX.sub("", cell) if isinstance(cell, str) and len(cell) < 40 else cell
    return whole_number(count if looks_like_number(count) else cell, 0, MAX_LAG, " of business days")


def roll_day(cell: Cell) -> RollDay:
    """IMM, 15 or "15th". The month's end is its 31st."""
    word = key(cell)
    if word in ("imm", "immdates", "thirdwednesday", "3rdwednesday"):
        return "IMM"
    if word in ("eom", "endofmonth", "monthend", "last"):
        return 31
    try:
        return whole_number(word[:-2] if re.fullmatch(r"\d+(st|nd|rd|th)", word) else cell, 1, 31)
    except BadValue:
        raise unexpected(cell, "IMM, or a day of the month from 1 to 31") from None


def exchanges(cell: Cell) -> str:
    try:
        return "both" if switch(cell) else "none"
    except BadValue:
        return EXCHANGES(cell)


def shift(cell: Cell) -> int | str:
    """A count of days, or "yes". A word, because True would share a memo key with one day."""
    try:
        return business_days(cell)
    except BadValue:
        pass
    try:
        return "yes" if switch(cell) else 0
    except BadValue:
        raise unexpected(cell, f"yes, no, or up to {MAX_LAG} business days") from None
