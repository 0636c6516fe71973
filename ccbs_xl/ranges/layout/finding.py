"""Where a range keeps its labels: down a column or along a row, under whatever titles and blanks."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

from ccbs_xl.errors import InputError, show
from ccbs_xl.ranges.cells.tidy import columns_of, raw_rows, tidy_cell
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.tenors import looks_like_tenor
from ccbs_xl.ranges.values.times import looks_like_time

# How many lines from an edge of the data are searched for labels.
_REACH = 60
# Labels that a column of values is apt to spell.
_ALSO_VALUES = ("domestic", "foreign", "spot")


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


def find_layout(columns: list[Column], form: Form, expected: str, *, tabular: bool = False) -> Layout:
    """The line with the most distinct labels. Notes and values may spell labels too, but fewer of them.

    `tabular` says that each label has many values, and that a header along the top is the usual form.
    """
    if not columns:
        raise InputError(f"{form.name}: the range is empty, expected {expected}")
    height = len(columns[0])
    if not tabular and len(columns) <= height <= _REACH and all(map(form.find, columns[0])):
        return Layout(True, 0)
    if _count((column[0] for column in columns), form.name_of, tabular) > max(3, len(columns) // 2):
        return Layout(False, 0)

    filled = (at for at in range(height) if any(column[at] is not None for column in columns))
    top = list(islice(filled, _REACH))
    # A long schedule may part a block's first labels from its last.
    near = [*top, *range(max(top[-1] + 1, height - _REACH), height)]
    across = {row: _count((column[row] for column in columns), form.name_of, tabular) for row in top}
    # A block's labels can only be fields.
    down = [_count(map(column.__getitem__, near), partial(Form.name_of, form), tabular) for column in columns]
    row, column = max(across, key=across.__getitem__), down.index(max(down))
    if not (down[column] or across[row] > 2):
        corner = [line[at] for at in top[:3] for line in columns[:_REACH] if line[at] is not None]
        found = f"{form.name}: found {show(corner[0] if corner else None)} and no label, expected {expected}"
        raise InputError(*(form.unknown(cell) for cell in corner if form.near_miss(cell)), found)
    if across[row] != down[column]:
        return Layout(True, column) if down[column] > across[row] else Layout(False, row)
    # A tie: a header holds no values, and has some beneath it.
    beneath = next((columns[column][at] for at in top if at > row), None)
    is_header = row < top[-1] and not any(_is_value(line[row]) for line in columns)
    return Layout(False, row) if is_header and (tabular or _is_value(beneath)) else Layout(True, column)


def _is_value(cell: Cell) -> bool:
    return looks_like_time(cell) or looks_like_tenor(cell)


def _count(line: Iterable[Cell], name_of: Callable[[Cell], object], tabular: bool) -> int:
    labels = (cell for cell in line if type(cell) is str and not (tabular and key(cell) in _ALSO_VALUES))
    return len(set(map(name_of, labels)) - {None})
