"""Numbers, and numbers typed as text."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.spellings import word_set
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.text import plain_text, read_each

Unit = Literal["", "%", "bp"]
Mark = Literal["", ".", ","]
# What the caller knows of a number's size, which can settle 1,234. A "small" one, such as a rate, is never
# in thousands. An "amount" usually is, and it alone may end in k, m or bn.
Size = Literal["small", "any", "amount"]

_POWERS = {"": 0, "%": -2, "bp": -4}
_UNITS: dict[str, Unit] = {"%": "%", "pct": "%", "percent": "%", "bp": "bp", "bps": "bp", "basispoints": "bp"}
_MULTIPLES = {"k": 3, "thousand": 3, "b": 9, "bn": 9, "bln": 9, "billion": 9}
_MULTIPLES |= dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mln", "million"), 6)
_SIGNS = {"us$": "USD", "au$": "AUD", "ca$": "CAD", "nz$": "NZD", "a$": "AUD", "c$": "CAD", "$": "$"}
_SIGNS |= {"€": "EUR", "£": "GBP", "¥": "JPY"} | {code.lower(): code for code in CURRENCIES}
_CURRENCY = "|".join(map(re.escape, _SIGNS))
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>[-+]?)"
    r"(?P<digits>[0-9][0-9.,' ]*?|[.,][0-9]+)(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<suffix>{'|'.join([*_UNITS, *_MULTIPLES])})? ?(?P<after>{_CURRENCY})?(?P<last_sign>-?)"
)
_THIRTY_SECONDS = re.compile(r"(\d{2,3})[-']([0-2]\d|3[01])([0-35-8+]?)")
_RATE_AND_WORDS = re.compile(r"(.*(?:%|bps?|\d)) ?(\D+)")
_BRACKETS = re.compile(r"([^()]*)\(([^()]+)\)([^()]*)")


def _digits_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}([{grouping}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{grouping}][0-9]{{2}})+[{grouping}][0-9]{{3}}"
    return re.compile(rf"(?:[0-9]*|{thousands}|{lakhs})(?:[{decimal}][0-9]*)?")


_DIGITS: dict[Mark, re.Pattern[str]] = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Number(NamedTuple):
    """A number as it was written: "4.35%" has the value 4.35 and the unit "%"."""

    value: float
    unit: Unit = ""
    currency: str = ""  # a code, or "$" for a dollar of any country

    def to(self, unit: Unit) -> float:
        """The value in `unit`, where "" is a plain decimal. An unmarked number is taken to be in it."""
        if not self.unit or self.unit == unit:
            return self.value
        return shifted(self.value, _POWERS[self.unit] - _POWERS[unit])


class NumberColumn(NamedTuple):
    """`numbers` holds None for a blank, and for a cell whose position is in `problems`."""

    numbers: list[Number | None]
    problems: dict[int, str]


class _WrittenNumber(NamedTuple):
    readings: dict[Mark, float]  # by the decimal mark that each assumes
    digits: str
    suffix: str
    currency: str


def shifted(value: float, places: int) -> float:
    """`value` times a power of ten, exactly as if it had been typed so: 4.35 gives 0.0435."""
    return float(Decimal(repr(value)).scaleb(places))


def read_number(cell: Cell, mark: Mark = "", size: Size = "any") -> Number:
    """A tidy cell's number, or BadValue. `mark` is its column's `decimal_mark`."""
    if type(cell) is float:
        return Number(cell)
    text = _parse(cell) if isinstance(cell, str) else None
    if text is None or (text.suffix in _MULTIPLES and size != "amount"):
        raise unexpected(cell, "a number")
    values = set(text.readings.values())
    if len(values) == 1:
        value = values.pop()
    elif settled := _settle(text, mark, size):
        value = text.readings[settled]
    else:
        low, high = sorted(values, key=abs)
        raise BadValue(f"found {show(cell)}, which may mean {low:.15g} or {high:.15g}: type it as a number")
    return Number(value, _UNITS.get(text.suffix, ""), text.currency)


def from_thirty_seconds(cell: Cell) -> Cell:
    """The price that text such as 112-16, 112-16+ or 112'165 stands for. Any other cell is given back.

    A third digit is the first decimal of an eighth of a 32nd, as CME prints it: 2 is a quarter, 7 is 3/4.
    """
    found = _THIRTY_SECONDS.fullmatch(plain_text(cell)) if isinstance(cell, str) else None
    if not found:
        return cell
    eighths = "0123+678".index(found[3].replace("5", "+") or "0")
    return int(found[1]) + (int(found[2]) + eighths / 8) / 32


def read_numbers(column: Column, size: Size = "any") -> NumberColumn:
    """A column of tidy cells, whose plain entries settle its ambiguous ones."""
    mark = decimal_mark(column)
    return NumberColumn(*read_each(column, lambda cell: read_number(cell, mark, size)))


def looks_like_number(cell: Cell) -> bool:
    return type(cell) is float or (isinstance(cell, str) and _parse(cell) is not None)


def decimal_mark(column: Column) -> Mark:
    """The decimal mark that a column's text proves, or "" if it proves neither or both."""
    texts = (_parse(cell) for cell in set(column) if type(cell) is str and ("," in cell or "." in cell))
    marks = {next(iter(text.readings)) for text in texts if text and len(text.readings) == 1}
    return marks.pop() if len(marks) == 1 else ""


def _settle(text: _WrittenNumber, mark: Mark, size: Size) -> Mark:
    """The decimal mark of text such as 1,234 or 1.234."""
    written: Mark = "," if "," in text.digits else "."
    if size == "small" or text.suffix == "%":
        return written
    if mark:
        return mark
    if written == ".":
        return "." if size == "any" or text.suffix else ""
    # Nobody writes five hundred as 500,000.
    return "." if size == "amount" and text.digits.endswith(",000") and not text.suffix else ""


@lru_cache(maxsize=4096)
def _parse(cell: str) -> _WrittenNumber | None:
    # Normalising would turn a power or a footnote mark into one more digit.
    if any(letter.isnumeric() and not letter.isdecimal() for letter in cell):
        return None
    text = plain_text(cell).replace("basis points", "bp")
    if (rate := _RATE_AND_WORDS.fullmatch(text)) and key(rate[2]) in word_set("per_annum"):
        text = rate[1]
    if brackets := _BRACKETS.fullmatch(text):
        before, inside, after = (part.strip() for part in brackets.groups())
        if any(letter.isdigit() for letter in before + after):
            return None
        text = f"-{before}{inside}{after}"
    match = _NUMBER.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        return None
    sign, digits = match["sign"] + match["inner_sign"] + match["last_sign"], match["digits"].strip()
    if len(sign) > 1:
        return None
    suffix = match["suffix"] or ""
    exponent = int(match["exponent"] or 0) + _MULTIPLES.get(suffix, 0)
    readings = {
        mark: float(f"{sign}{re.sub(f'[^0-9{mark}]', '', digits).replace(',', '.')}e{exponent}")
        for mark, pattern in _DIGITS.items()
        if pattern.fullmatch(digits)
    }
    if not readings or not all(map(math.isfinite, readings.values())):
        return None
    return _WrittenNumber(readings, digits, suffix, _SIGNS.get(match["before"] or match["after"], ""))
