"""What the readers of single values share."""

import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

from ccbs_xl.errors import BadValue
from ccbs_xl.ranges.cells.tidy import JOINERS
from ccbs_xl.ranges.cells.types import Cell, Column

T = TypeVar("T")

_PUNCTUATION = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"} | dict.fromkeys(JOINERS))
_LONGEST = 60


def plain_text(text: str) -> str:
    """In lower case, with plain dashes and single spaces. Empty, if it is too long to be one value."""
    if len(text) > _LONGEST:
        return ""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_PUNCTUATION).lower().split())


def if_readable(read: Callable[..., T], *arguments: Any) -> T | None:
    """What `read` gives, or None in place of BadValue."""
    try:
        return read(*arguments)
    except BadValue:
        return None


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
