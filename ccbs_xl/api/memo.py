"""A bounded cache keyed by the content of ranges, so that a sheet's many calls fit its curves once."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress, count
from operator import not_
from typing import Any, Generic, NamedTuple, TypeVar

from ccbs_xl.errors import InputError
from ccbs_xl.ranges.cells.tidy import LONG, raw_rows, tidy_cell
from ccbs_xl.ranges.cells.types import EPOCH, Range

T = TypeVar("T")

# Ranges with more cells than this, together, are read afresh each time and not kept.
_MOST_CELLS = 2_000_000
_BITS = frozenset({0, 1})


class _Remembered(NamedTuple):
    """Comparing lists is far quicker than hashing them, but TRUE equals 1: `kinds` tells those apart."""

    key: list[Any]
    kinds: list[tuple[int, int, int, type]]
    result: Any


def _listed(cells: Range) -> list[Any]:
    """Rows as lists, less a long run of blank ones at the end. They may be the caller's own."""
    if cells is None:
        return []
    if type(cells) is list and cells and type(cells[0]) is list:
        last = cells[-1]
        if type(last) is list and (len(cells) < LONG or (last and tidy_cell(last[0]) is not None)):
            return cells
    rows = raw_rows(cells)
    return [*rows] if set(map(type, rows)) == {list} else [*map(list, rows)]


def _kinds(key: list[Any]) -> list[tuple[int, int, int, type]]:
    """The place and type of each cell that equals 0 or 1. It raises TypeError for one that is no value."""
    return [
        (which, row, column, type(cell))
        for which, rows in enumerate(key[1:], 1)
        for row in compress(count(), map(not_, map(_BITS.isdisjoint, rows)))
        for column, cell in enumerate(rows[row])
        if cell in _BITS
    ]


class Memo(Generic[T]):
    """Remembers `read` of the most recent ranges, and its InputErrors too."""

    def __init__(self, read: Callable[..., T], size: int) -> None:
        self._read = read
        self._entries: deque[_Remembered] = deque(maxlen=size)

    def __call__(self, *ranges: Range) -> T:
        key: list[Any] = [EPOCH.get(), *map(_listed, ranges)]
        for entry in tuple(self._entries):
            if _matches(entry, key):
                result = entry.result
                break
        else:
            result = self._remember(ranges, key[1:])
        if isinstance(result, InputError):
            raise InputError(*result.problems)
        return result

    def _remember(self, ranges: Sequence[Range], listed: list[list[Any]]) -> T | InputError:
        result: T | InputError
        try:
            # A long range has been trimmed already.
            result = self._read(
                *(rows if len(rows) >= LONG else cells for cells, rows in zip(ranges, listed, strict=True))
            )
        except InputError as error:
            result = InputError(*error.problems)
        if sum(len(rows) * len(rows[0]) for rows in listed if rows) <= _MOST_CELLS:
            key = [EPOCH.get(), *([*map(list, raw_rows(rows))] for rows in listed)]
            with suppress(TypeError):
                self._entries.appendleft(_Remembered(key, _kinds(key), result))
        return result


def _matches(entry: _Remembered, key: list[Any]) -> bool:
    try:
        same = entry.key == key
    except (ValueError, ArithmeticError):
        # Something that is no cell at all, such as an array in a row.
        return False
    return same and (
        not entry.kinds
        or all(type(key[which][row][column]) is kind for which, row, column, kind in entry.kinds)
    )
