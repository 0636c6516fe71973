"""Where a range keeps its labels: down a column or along a row, under whatever titles and blanks."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ccbs_xl.errors import InputError
from ccbs_xl.ranges.cells import Column, columns_of, raw_rows, show, tidy_cell
from ccbs_xl.ranges.form import Form
from ccbs_xl.ranges.times import looks_like_time

# How many lines from an edge of the data are searched for labels.
_REACH = 60


class Layout(NamedTuple):
    """The labels run down `columns[line]` if `down`, else along the row numbered `line` from 0."""

    down: bool
    line: int


def bounded_columns(cells: object, name: str, most: int, noun: str) -> list[Column]:
    """Tidy columns, unless there are plainly more than `most` rows: then nothing is read."""
    rows = raw_rows(cells)
    if len(rows) > most + _REACH:
        filled = (row for row in rows if any(tidy_cell(cell) is not None for cell in row))
        if next(islice(filled, most + _REACH, None), None) is not None:
            raise too_many(name, most, noun)
    return columns_of(rows)


def too_many(name: str, most: int, noun: str) -> InputError:
    return InputError(f"{name}: found more than the limit of {most:,} {noun} in one call")


def transposed(columns: list[Column]) -> list[Column]:
    return list(zip(*columns, strict=True))


def find_layout(columns: list[Column], form: Form, expected: str) -> Layout:
    """The line with the most distinct labels. Notes and values may spell labels too, but fewer of them."""
    if not columns:
        raise InputError(f"{form.name}: the range is empty, expected {expected}")
    first, height = columns[0], len(columns[0])
    if 1 < height <= _REACH and all(map(form.find, first)) and height >= len(columns):
        return Layout(True, 0)
    if len(columns) > 3 and _count((column[0] for column in columns), form) > max(3, len(columns) // 2):
        return Layout(False, 0)

    filled = (at for at in range(height) if any(column[at] is not None for column in columns))
    top = list(islice(filled, _REACH))
    # A long schedule may part a block's first labels from its last.
    near = [*top, *range(max(top[-1] + 1, height - _REACH), height)]
    across = {row: _count((column[row] for column in columns), form) for row in top}
    down = [_count(map(column.__getitem__, near), form) for column in columns]
    row, column = max(across, key=across.__getitem__), down.index(max(down))
    if not down[column]:
        texts = [line[at] for at in top[:3] for line in columns[:3] if form.near_miss(line[at])]
        found = next(line[top[0]] for line in columns if line[top[0]] is not None)
        raise InputError(
            *map(form.unknown, texts), f"{form.name}: found {show(found)} and no label, expected {expected}"
        )
    if across[row] != down[column]:
        return Layout(True, column) if down[column] > across[row] else Layout(False, row)
    # A tie: a header has no numbers or dates in it, and has them beneath it.
    beneath = next((columns[column][at] for at in top if at > row), None)
    if not any(looks_like_time(line[row]) for line in columns) and not isinstance(beneath, str | None):
        return Layout(False, row)
    return Layout(True, column)


def _count(line: Iterable[object], form: Form) -> int:
    return len({field.name for cell in line if type(cell) is str and (field := form.find(cell))})
