"""A party's name, its credit spread and its recovery."""

from dataclasses import dataclass
from typing import Any

from ccbs_xl.errors import CellError, as_text, unexpected
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.values.kinds import Kind, Neighbours, Text
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import read_number

_MOST_BP = 50_000


class Counterparty(Text):
    """Text. An error, or two cells that disagree, is left for the one function that uses it to refuse."""

    def read(self, cell: Any, neighbours: Neighbours) -> Any:
        return cell if isinstance(cell, CellError | tuple) else as_text(cell)

    def merged(self, first: Column, second: Column) -> list[Any]:
        return [*map(_either, first, second)]


def _either(one: Cell, other: Cell) -> Cell | tuple[Cell, Cell]:
    if one is None or other is None:
        return other if one is None else one
    return one if key(as_text(one)) == key(as_text(other)) else (one, other)


@dataclass(frozen=True)
class CreditSpread(Kind):
    """A credit spread, in basis points. A bare number counts as `scale` basis points each.

    One below `least` is refused, since it may be in another unit. The exception is a tight spread among wider
    ones, such as 7.5 in a column whose median is 25.
    """

    scale: float
    least: float

    def read(self, cell: Cell, neighbours: Neighbours) -> float:
        number = read_number(cell, neighbours.mark, "any")
        is_like_the_rest = (
            number.value >= self.least / 2 and self.least <= neighbours.median < 10 * number.value
        )
        if not number.unit and 0 < number.value < self.least and not (self.least > 1 and is_like_the_rest):
            raise unexpected(
                cell, "a plain unit: give basis points, as in 120, under spread_bp, or type 120bp"
            )
        value = number.to("bp") if number.unit else self.scale * number.value
        if number.currency or not 0 <= value <= _MOST_BP:
            raise unexpected(cell, f"a credit spread from 0 to {_MOST_BP:,} basis points")
        return value


@dataclass(frozen=True)
class Recovery(Kind):
    """A share. Under a heading `in_percent`, a number below 1 is still one: a cell that is shown as 40%."""

    in_percent: bool = False

    def read(self, cell: Cell, neighbours: Neighbours) -> float:
        number = read_number(cell)
        value = number.to("")
        if self.in_percent and not number.unit and value > 1:
            value /= 100
        if not 0 <= value < 1:
            slip = f": for {value:g}%, write the % sign" * (1 < value < 100 and not number.unit)
            raise unexpected(cell, f"a share from 0 to below 1, such as 0.4 or 40%{slip}")
        return value
