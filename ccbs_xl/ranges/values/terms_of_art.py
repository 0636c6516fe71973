"""The market's conventions and instruments, under the names that desks give them."""

import re

from ccbs_xl.dates.business_days import RollDay
from ccbs_xl.errors import BadValue, unexpected
from ccbs_xl.limits import MAX_LAG
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.spellings import spellings
from ccbs_xl.ranges.values.kinds import whole_number
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.text import if_readable
from ccbs_xl.ranges.values.words import Choice, switch

_DAYS_SUFFIX = re.compile(r"\s*(?:b?d|(?:business\s*)?days?)$|^t\s*\+\s*", re.I)


def _choice(table: str) -> Choice:
    vague = spellings()["vague"].get(table, {})
    return Choice(
        spellings()[table], {word: advice for each, advice in vague.items() for word in each.split()}
    )


KIND, ROLL, STUB, DAY_COUNT = map(_choice, ("kinds", "rolls", "stubs", "day_counts"))
EXCHANGES, INSTRUMENT = map(_choice, ("exchanges", "instruments"))
COLLATERAL_RULE = Choice({"direct": (), "swapped": ()})
_PRODUCT_WORDS = ("xccy", "ccs", "ccbs", "ccirs", "cross", "currency", "ccy", "basis", "swap")


def kind(cell: Cell) -> str | None:
    """The product's name may come with it, as in "MTM XCCY", or stand alone, which says nothing.

    But a "cross-currency IRS" is no irs.
    """
    parts = words(str(cell))
    rest = " ".join(word for word in parts if word not in _PRODUCT_WORDS)
    if not rest and not {"xccy", "ccs", "ccbs", "ccirs", "cross"}.isdisjoint(parts):
        return None
    found = KIND.get(rest)
    return KIND(cell) if found in (None, "irs") else found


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
    are_made = if_readable(switch, cell)
    return EXCHANGES(cell) if are_made is None else "both" if are_made else "none"


def shift(cell: Cell) -> int | str:
    """A count of days, or "yes". A word, because True would share a memo key with one day."""
    if (days := if_readable(business_days, cell)) is not None:
        return days
    if (shifts := if_readable(switch, cell)) is None:
        raise unexpected(cell, f"yes, no, or up to {MAX_LAG} business days")
    return "yes" if shifts else 0
