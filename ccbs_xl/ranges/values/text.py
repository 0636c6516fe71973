"""What the readers of numbers, dates and tenors share."""

import unicodedata
from collections.abc import Callable
from typing import TypeVar

from ccbs_xl.errors import BadValue
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell

T = TypeVar("T")

_PUNCTUATION = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"})
_LONGEST = 60


def plain_text(text: str) -> str:
    """In lower case, with plain dashes and single spaces. Empty, if it is too long to be one value."""
    if len(text) > _LONGEST:
        return ""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_PUNCTUATION).lower().split())


def read_each(column: Column, read: Callable[[Cell], T]) -> tuple[list[T | None], dict[int, str]]:
    """The values, with None for a blank or a bad cell, and the problem of each bad cell by its position."""
    values: list[T | None] = []
    problems = {}
    for at, cell in enumerate(column):
        try:
            values.append(None if cell is None else read(cell))
        except BadValue as error:
            values.append(None)
            problems[at] = str(error)
    return values, problems
