"""Headings and cells as plain words, and the tables of patterns that they are matched against."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ccbs_xl.errors import as_text
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.spellings import spellings
from ccbs_xl.ranges.values.labels import words
from ccbs_xl.ranges.values.numbers import Number, Size, read_number, shifted
from ccbs_xl.ranges.values.text import if_readable

# Where PayCcy or Leg1 would have a space. MtM and PnL have none.
_UNSPACED = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])")
_ANSWERS = dict.fromkeys(("y", "yes", "true"), True) | dict.fromkeys(("n", "no", "false", "none"), False)
NOTHING = ("n a", "na", "null", "-", "")
# A column marked % or m may only be formatted so. Its numbers are taken as marked if the largest lies here.
_AS_MARKED = {("%", "rate"): (0.2, 100), ("%", "spread"): (0.02, 100), ("m", "amount"): (0, 1e5)}


def table(name: str) -> dict[str, Any]:
    return spellings(f"blotters/{name}")


class Wording(NamedTuple):
    """`text` is all its words. `core` is without the neutral ones, or the `unit`."""

    text: str
    core: str
    unit: str

    def matches(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.text) or (self.core and re.fullmatch(pattern, self.core)))


@lru_cache(maxsize=1024)
def heading(label: str) -> Wording:
    parts = words(_UNSPACED.sub(" ", label))
    units = {word: unit for word in parts[1:] if not word.isdigit() and (unit := unit_called(word))}
    dropped = {*units, *table("headings")["neutral"].split(), *("in",) * bool(units)}
    core = " ".join(word for word in parts if word not in dropped)
    return Wording(" ".join(parts), core, next(iter(units.values()), ""))


def unit_called(text: str) -> str | None:
    units = table("headings")["units"]
    return next((unit for unit, names in units.items() if re.fullmatch(names, text)), None)


def plain(cell: Cell) -> str:
    return (" ".join(words(cell)) or cell) if isinstance(cell, str) else as_text(cell).lower()


def answers(cells: set[Cell]) -> dict[Cell, bool]:
    """The cells that say yes or no. Some hosts deliver TRUE and FALSE as 1 and 0."""
    if cells <= {0, 1}:
        return {cell: bool(cell) for cell in cells}
    return {cell: _ANSWERS[text] for cell in cells if (text := plain(cell)) in _ANSWERS}


def number(cell: Cell, size: Size = "small") -> Number | None:
    return if_readable(read_number, cell, "", size)


def marked(cell: Cell, unit: str) -> Cell:
    """A bare number as it would be typed with its unit. A decimal comes back in basis points."""
    found = number(cell)
    if not unit or found is None or found.unit:
        return cell
    return f"{shifted(found.value, 4):.15g}bp" if unit == "decimal" else f"{found.value:.15g}{unit}"


def bare_sizes(cells: Column) -> list[float]:
    """Those of the numbers that have no unit, and are not 0."""
    return [abs(found.value) for found in map(number, set(cells)) if found and found.value and not found.unit]


def in_unit(cells: Column, unit: str, field: str) -> Column | None:
    """A column with its heading's unit in each cell; None if its numbers may not be in that unit."""
    size = "spread" if "spread" in field else "rate" if "rate" in field else "amount" * ("notional" in field)
    if not unit or (unit, size) == ("decimal", "rate"):
        return cells
    bare = bare_sizes(cells)
    low, high = _AS_MARKED.get((unit, size), (0, 1e4 if size == "spread" and unit != "m" else 0))
    return [marked(cell, unit) for cell in cells] if not bare or low <= max(bare) < high else None
