"""The kinds of value that a field can hold, and how each is read from a cell."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from ccbs_xl.errors import BadValue, as_text, unexpected
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.values.dates import looks_like_date, read_date, read_dates
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import Mark, Size, Unit, decimal_mark, read_number
from ccbs_xl.ranges.values.text import if_readable
from ccbs_xl.trades import fields

_is_date_text = lru_cache(maxsize=256)(looks_like_date)


class Neighbours:
    """The cells around a cell, which settle its decimal mark or its order of day and month if need be."""

    def __init__(self, numbers: Column, times: Column) -> None:
        self._numbers, self._times = numbers, times

    @cached_property
    def mark(self) -> Mark:
        return decimal_mark(self._numbers)

    @cached_property
    def median(self) -> float:
        """Of the numbers that have no unit; 0 if there are none."""
        read = (if_readable(read_number, cell, self.mark) for cell in self._numbers)
        return statistics.median([each.value for each in read if each and not each.unit] or [0.0])

    def date(self, cell: Cell) -> date:
        day = self._dates.get(cell) or read_date(cell)
        if isinstance(day, str):
            raise BadValue(day)
        return day

    @cached_property
    def _dates(self) -> dict[Cell, Any]:
        """Each date or its problem, where there is text that they could depend on."""
        if not any(map(_is_date_text, {cell for cell in self._times if type(cell) is str})):
            return {}
        cells = list(filter(looks_like_date, set(self._times)))
        dates, problems, _ = read_dates(cells)
        return {cell: dates[at] or problems[at] for at, cell in enumerate(cells)}


class Kind:
    """How a field is read. Equal values of one kind must mean the same, since they share memo keys."""

    choices: tuple[str, ...] = ()
    is_list = False
    # Whether each of a list's rows may go on into the next column.
    has_pairs = False
    is_time = False

    def read(self, cell: Any, neighbours: Neighbours) -> Any:
        """The value of a cell that is not blank, or BadValue."""
        raise NotImplementedError

    def doubt(self, value: Any) -> str:
        """Why a possible value is unlikely, if it is."""
        return ""

    def could_hold(self, cell: Cell) -> bool:
        """Whether a cell beside a list is more of it, and not a note."""
        return False

    def needs_no_reading(self, cells: Column, kind: type) -> bool:
        """Whether cells, all of the type `kind`, are their own values and beyond doubt."""
        return False

    def merged(self, first: Column, second: Column) -> Column | None:
        """One column for two of the same field; None if it may be given only once."""
        return None


class Word(Kind):
    """A value that `parse` reads from its cell alone."""

    def __init__(self, parse: Callable[[Cell], Any], choices: tuple[str, ...] = ()) -> None:
        self._parse = lru_cache(maxsize=256, typed=True)(parse)
        self.choices = choices or getattr(parse, "names", ())
        self._reads_indices = "SOFR" in self.choices

    def read(self, cell: Cell, neighbours: Neighbours) -> Any:
        try:
            return self._parse(cell)
        except BadValue:
            if names_term_rate(cell) and not self._reads_indices:
                raise BadValue(out_of_place(cell)) from None
            raise


class Text(Kind):
    def read(self, cell: Cell, neighbours: Neighbours) -> str:
        if not isinstance(cell, str | float | date):
            raise unexpected(cell, "text")
        return as_text(cell)

    def needs_no_reading(self, cells: Column, kind: type) -> bool:
        return kind is str


class Money(float):
    """An amount typed with its currency, which has to be the right leg's."""

    currency: str


class Marked(float):
    """Basis points typed with a unit, and so not a percentage by mistake."""


@dataclass(frozen=True)
class Quantity(Kind):
    """A number, refused outside `possible` and doubted outside `usual`, or if not zero and below `tiny`."""

    expected: str
    possible: tuple[float, float]
    usual: tuple[float, float] = (-math.inf, math.inf)
    tiny: float = 0.0
    unit: Unit | None = ""  # None takes neither % nor bp
    size: Size = "small"
    blanks: tuple[str, ...] = ()  # words that are as good as a blank

    def read(self, cell: Cell, neighbours: Neighbours) -> Any:
        if type(cell) is float:
            value = cell
        elif self.blanks and key(cell) in self.blanks:
            return None
        else:
            number = read_number(cell, "" if self.size == "small" else neighbours.mark, self.size)
            if number.unit and self.unit is None:
                raise unexpected(cell, self.expected)
            value = number.to(self.unit or "")
            if number.currency and self.size == "amount":
                value = Money(value)
                value.currency = number.currency
            elif number.unit and self.unit == "bp":
                value = Marked(value)
        if not self.possible[0] <= value <= self.possible[1]:
            raise unexpected(cell, self.expected)
        return value

    def doubt(self, value: float | None) -> str:
        if value is None or (self.usual[0] <= value <= self.usual[1] and not 0 < abs(value) < self.tiny):
            return ""
        return f"{value:.15g} is unlikely for {self.expected}"

    def needs_no_reading(self, cells: Any, kind: type) -> bool:
        return (
            kind is float
            and max(self.possible[0], self.usual[0]) <= min(cells)
            and max(cells) <= min(self.possible[1], self.usual[1])
            and (not self.tiny or min(map(abs, filter(None, cells)), default=math.inf) >= self.tiny)
        )


def may_be_percent(basis_points: float | None) -> bool:
    """Smaller ones are doubted wherever they stand."""
    return type(basis_points) is float and BASIS_POINTS.tiny <= abs(basis_points) < 1


class UnitlessSpread(Quantity):
    """A spread whose label gives no unit: basis points, unless it is small enough to be something else."""

    def read(self, cell: Cell, neighbours: Neighbours) -> float:
        value = super().read(cell, neighbours)
        if 0 < abs(value) < 1 and not isinstance(value, Marked):
            raise unexpected(cell, "a unit: label the field spread_bp and give basis points")
        return value

    def doubt(self, value: float | None) -> str:
        if type(value) is float and 0 < value < self.tiny:
            return f"{value:g} is read as basis points: type {value:g}% or {value:g}bp to say which"
        return ""


@dataclass(frozen=True)
class PairQuote(Kind):
    """An exchange rate in the direction of the pair that labels it."""

    pair: str

    def read(self, cell: Cell, neighbours: Neighbours) -> tuple[str, float]:
        return self.pair, FX.read(cell, neighbours)


def whole_number(cell: Cell, low: int, high: int, of: str = "", size: Size = "any") -> int:
    number = if_readable(read_number, cell, "", size)
    if not number or number.unit or not number.value.is_integer() or not low <= number.value <= high:
        raise unexpected(cell, f"a whole number{of} from {low:,} to {high:,}")
    return int(number.value)


_DECIMAL = "as a decimal, such as"

RATE = Quantity(*fields.RATE, (-0.03, 0.2))
FIXED_RATE = Quantity(*fields.RATE, RATE.usual, blanks=("floating", "float"))
SPREAD = Quantity(*fields.SPREAD, (-0.03, 0.03))
RATE_VOL = Quantity(f"a rate's normal volatility {_DECIMAL} 0.01 or 1%", (0.0, 0.5), (0.0, 0.05))
BASIS_VOL = Quantity(f"a normal volatility {_DECIMAL} 0.0015 or 15bp", (0.0, 0.1), (0.0, 0.01))
FX_VOL = Quantity(f"a volatility {_DECIMAL} 0.1 or 10%", (0.0, 2.0), (0.0, 0.5))
REVERSION = Quantity("a speed of reversion a year, from 0 to 1,000", (0.0, 1000.0), (0.0, 20.0))
CORRELATION = Quantity("a correlation from -1 to 1", (-1.0, 1.0))
MOVE = Quantity(f"a rise or a fall {_DECIMAL} 0.1 or -10%", (-0.9, 0.999))
SHARE = Quantity(*fields.SHARE)
FX = Quantity("an exchange rate above zero", (1e-9, 1e9), unit=None, size="any")
_BASIS_POINTS = fields.SPREAD_BP.expected
BASIS_POINTS = Quantity(_BASIS_POINTS, (-1e4, 1e4), (-1e3, 1e3), tiny=0.02, unit="bp", size="any")
TRADE_SPREAD = Quantity(*fields.SPREAD_BP, (-1e3, 1e3), tiny=0.02, unit="bp", size="any")
UNITLESS_SPREAD = UnitlessSpread(_BASIS_POINTS, (-1e3, 1e3), tiny=5.0, unit="bp", size="any")
NOTIONAL = Quantity(*fields.NOTIONAL, unit=None, size="amount")
AMOUNT = Quantity(*fields.AMOUNT, unit=None, size="amount")
