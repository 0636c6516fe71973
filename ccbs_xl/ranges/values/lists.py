"""Fields that list several items, in one cell or in many: an amortisation, and payment centres."""

import re
from datetime import date
from functools import lru_cache
from itertools import zip_longest
from operator import lt

from ccbs_xl.dates.calendars import CENTRES
from ccbs_xl.errors import BadValue, either, show, unexpected
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR, MAX_PERIODS
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.kinds import Kind, Neighbours
from ccbs_xl.ranges.values.labels import key, offer, vocabulary
from ccbs_xl.ranges.values.numbers import looks_like_number, read_number
from ccbs_xl.ranges.values.times import items_of, looks_like_time, read_time_list
from ccbs_xl.trades import fields

_LINEAR = ("linear", "straightline", "equal")
_NONE = ("none", "no", "bullet", "na")
# Between steps: a separator, or whatever follows a percent sign.
_BETWEEN_STEPS = re.compile(r"[;|\n]|(?<=%)[\s,]+|,\s+(?=\S+\s)")
_STEP = re.compile(r"(.*[^\s:=,])(?:\s*[:=]\s*|,?\s+)([-+]?[\d.,]+ ?%?)")
_PLAIN_STEP = r"[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]+(?:\.[0-9]+)?%"
_PLAIN_STEPS = re.compile(rf"{_PLAIN_STEP}(?:; {_PLAIN_STEP}){{0,{MAX_PERIODS}}}")
_EXAMPLE = "linear, or dates each with the share left, as in 2028-09-17 75%; 2029-09-17 50%"

_CENTRES = vocabulary(CENTRES)
_BETWEEN_CENTRES = re.compile(r"[;,|/+&\n]|\band\b", re.I)


class Steps(Kind):
    """An amortisation. A date and its share may stand in one cell, or in one each."""

    is_list = has_pairs = True
    choices = ("linear",)

    def read(self, content: Cell | tuple[Cell, ...], neighbours: Neighbours) -> fields.Amortisation | None:
        if type(content) is str and (steps := _plain_steps(content)):
            return steps
        items = items_of(content, _dates_and_shares)
        if len(items) == 1 and key(items[0]) in (*_LINEAR, *_NONE):
            return "linear" if key(items[0]) in _LINEAR else None
        times, shares = items[::2], items[1::2]
        for item in times:
            if not looks_like_time(item) or (isinstance(item, str) and "%" in item):
                raise unexpected(item, _EXAMPLE)
        for when, share in zip_longest(times, shares):
            if not looks_like_number(share) or looks_like_date(share):
                raise BadValue(f"found {show(when)} with no share after it, expected {_EXAMPLE}")
        left = [read_number(share, size="small").to("") for share in shares]
        for share, value in zip(shares, left, strict=True):
            if isinstance(share, str) and "%" in share and not 0 <= value <= 1:
                raise unexpected(share, "a share of the notionals from 0% to 100%")
        return fields.amortisation(zip(read_time_list(times), left, strict=True))

    def could_hold(self, cell: Cell) -> bool:
        return all(map(looks_like_time, _dates_and_shares(cell)))


def _plain_steps(text: str) -> fields.Amortisation | None:
    """A short cut for a blotter's column, if it is written as in our example and is beyond doubt."""
    if not _PLAIN_STEPS.fullmatch(text):
        return None
    items = text.replace("%", "e-2").replace(";", "").split()
    try:
        days, left = [*map(date.fromisoformat, items[::2])], [*map(float, items[1::2])]
    except ValueError:
        return None
    in_range = days[0].year >= FIRST_YEAR and days[-1].year <= LAST_YEAR and max(left) <= 1
    return tuple(zip(days, left, strict=True)) if in_range and all(map(lt, days, days[1:])) else None


@lru_cache(maxsize=1024, typed=True)
def _dates_and_shares(cell: Cell) -> tuple[Cell, ...]:
    if not isinstance(cell, str):
        return (cell,)
    items: list[Cell] = []
    for step in filter(None, map(str.strip, _BETWEEN_STEPS.split(cell))):
        found = None if looks_like_date(step) else _STEP.fullmatch(step)
        items += found.groups() if found else [step]
    return tuple(items) or (cell,)


class Centres(Kind):
    """Payment centres, each under the name of its calendar."""

    is_list = True

    def read(self, content: Cell | tuple[Cell, ...], neighbours: Neighbours) -> tuple[str, ...]:
        names = [name for name in items_of(content, _names) if key(name) not in _NONE]
        for name in names:
            if key(name) not in _CENTRES:
                cities = either(each[1] for each in CENTRES.values())
                hint = offer(name, _CENTRES) or "; list another's holidays in the model"
                raise unexpected(name, f"{cities}, or its currency or FpML code{hint}")
        return tuple(sorted({_CENTRES[key(name)] for name in names}))

    def could_hold(self, cell: Cell) -> bool:
        return _are_centres(_names(cell))


def _names(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str) or key(cell) in _NONE:
        return [cell]
    parts = [part.strip() for part in _BETWEEN_CENTRES.split(cell) if part.strip()] or [cell]
    # Spaces part codes, but not the words of New York.
    return [name for part in parts for name in (part.split() if _are_centres(part.split()) else [part])]


def _are_centres(names: Column) -> bool:
    return all(key(name) in _CENTRES for name in names)
