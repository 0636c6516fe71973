"""Arguments that are a cell or a line of cells."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import TypeVar

from ccbs_xl.errors import BadValue, InputError, unexpected
from ccbs_xl.limits import MAX_TRADES
from ccbs_xl.market.conventions import LegName
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.cells.tidy import is_blank, raw_rows, tidy_cell
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.layout.finding import bounded_columns
from ccbs_xl.ranges.spellings import known, spellings
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.kinds import AMOUNT, Neighbours, whole_number
from ccbs_xl.ranges.values.labels import words as words_of
from ccbs_xl.ranges.values.times import looks_like_time, read_time_list
from ccbs_xl.trades.rules import mixture

T = TypeVar("T")


def is_omitted(cells: Range) -> bool:
    """Whether an argument was left out, or every cell of it is blank."""
    return cells is None or all(tidy_cell(cell) is None for row in raw_rows(cells) for cell in row)


def read_choice(cells: Range, name: str, choices: Sequence[str]) -> str:
    """One of `choices`, of which the first is the default."""
    return choices[0] if is_omitted(cells) else read_one(cells, name, _choice(tuple(choices)))


def read_count(cells: Range, name: str, default: int, low: int, high: int) -> int:
    if is_omitted(cells):
        return default
    return read_one(cells, name, lambda cell: whole_number(cell, low, high, size="amount"))


def read_switch(cells: Range, name: str) -> bool:
    return not is_omitted(cells) and read_one(cells, name, words.switch)


def read_leg(cells: Range, model: Model) -> LegName:
    return read_one(cells, "leg", lambda cell: words.leg_of(words.leg(cell), model))


def read_index(cells: Range) -> str:
    return read_one(cells, "index", words.index)


def read_times(cells: Range, name: str, *, dated: bool) -> tuple[list[float | date], bool]:
    """The times of a cell, a column or a row, and whether it was a single cell."""
    line, single = _read_line(cells, name, "a date" if dated else "a time in years")
    times = _read(name, read_time_list, line)
    if isinstance(times[0], date) != dated:
        raise InputError(f"{name}: {mixture(times[0], dated)}")
    return times, single


def read_amounts(cells: Range, name: str, count: int) -> list[float]:
    """`count` amounts: 0 if the argument is left out, one for all, or a line of that many."""
    line = [0.0] if is_omitted(cells) else _read_line(cells, name, "an amount")[0]
    if len(line) not in (1, count):
        raise InputError(
            f"{name}: found {len(line):,} amounts, expected one, or one for each of {count:,} trades"
        )
    neighbours = Neighbours(line, ())
    return [float(_read(name, AMOUNT.read, cell, neighbours)) for cell in line] * (count // len(line))


def read_texts(cells: Range, name: str) -> tuple[list[str], bool]:
    """The text of a cell, a column or a row, and whether it was a single cell."""
    line, single = _read_line(cells, name, "text")
    for cell in line:
        if not isinstance(cell, str):
            raise InputError(f"{name}: {unexpected(cell, 'text')}")
    return list(map(str, line)), single


@lru_cache(maxsize=64)
def _choice(choices: tuple[str, ...]) -> words.Choice:
    return words.Choice({choice: spellings()["choices"].get(choice, ()) for choice in choices})


def read_one(cells: Range, name: str, read: Callable[[Cell], T]) -> T:
    found = [
        cell for column in bounded_columns(cells, name, 1, "cell") for cell in column if cell is not None
    ]
    if len(found) > 1:
        raise InputError(f"{name}: found {len(found):,} cells, expected one")
    return _read(name, read, found[0] if found else None)


def _read(name: str, read: Callable[..., T], *arguments: object) -> T:
    try:
        return read(*arguments)
    except BadValue as error:
        raise InputError(f"{name}: {error}") from None


def _read_line(cells: Range, name: str, expected: str) -> tuple[list[Cell], bool]:
    rows = raw_rows(cells)
    columns = [column for column in bounded_columns(rows, name, MAX_TRADES, "cells") if not is_blank(column)]
    line = [cell for column in columns for cell in column if cell is not None]
    if len(columns) > 1 and sum(not is_blank(row) for row in zip(*columns, strict=True)) > 1:
        raise InputError(f"{name}: found {len(columns)} columns of several rows, expected one column or row")
    if not line:
        raise InputError(f"{name}: {unexpected(None, expected)}")
    single = len(rows) == 1 and len(rows[0]) == 1
    return list(line[1:] if len(line) > 1 and _is_heading(line[0]) else line), single


def _is_heading(cell: Cell) -> bool:
    is_text = isinstance(cell, str) and not looks_like_time(cell)
    return is_text and any(word in known("headings") for word in words_of(str(cell)))
