"""How anything that goes wrong, or is worth knowing, reaches the user."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

R = TypeVar("R")

_LONGEST_SHOWN = 40
OVERFLOW = "the result is too large to represent: check the sizes of rates, volatilities and notionals"

# Excel's errors as VBA's CVErr numbers them. COM delivers each as that number plus the base.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CALC!": 2050,
}
COM_ERROR_BASE = 0x800A0000 - 2**32
_COM_ERRORS = {COM_ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()}


class InputError(ValueError):
    """The inputs cannot be used. `problems` holds each cause; the text joins the first few."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        shown, rest = self.problems[:3], len(self.problems) - 3
        return " | ".join(shown) + (f" | and {rest} more: see CCBS_CHECK" if rest > 0 else "")


class BadValue(InputError):
    """One value cannot be used. The text says what was found and expected; the caller adds where."""


@dataclass(frozen=True)
class CellError:
    """A spreadsheet's error value, going in or coming out."""

    code: str = "#VALUE!"

    def __str__(self) -> str:
        return self.code

    @classmethod
    def from_com(cls, number: int) -> "CellError":
        return cls(_COM_ERRORS.get(number, "#VALUE!"))


class Note(NamedTuple):
    """A row of CCBS_CHECK."""

    level: Literal["error", "warning", "info"]
    message: str


def unexpected(value: object, expected: str) -> BadValue:
    return BadValue(f"found {show(value)}, expected {expected}")


def require_finite(result: R) -> R:
    """Refuse a result with a NaN or an infinity, which hosts would show as a blank or a bare error."""
    for row in result if isinstance(result, list) else [[result]]:
        for cell in row:
            if isinstance(cell, float) and not math.isfinite(cell):
                raise InputError(OVERFLOW)
    return result


def show(value: object) -> str:
    """A cell or a value as a message quotes it."""
    if value is None:
        return "a blank"
    if isinstance(value, CellError):
        return f"the error {value.code[:_LONGEST_SHOWN]}"
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST_SHOWN else value[: _LONGEST_SHOWN - 3] + "...")
    return as_text(value)


def as_text(value: object) -> str:
    """A cell as the sheet would print it: 7, not 7.0."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def either(names: Iterable[str]) -> str:
    """Names as a message lists them: "a, b or c"."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
