"""Whatever a host or a caller delivers, as a rectangle of plain cells.

A tidy cell is None (blank), a finite float, a bool, stripped text, a date or a CellError.
"""

import math
import re
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import groupby, zip_longest
from numbers import Real
from typing import Any

import numpy as np

from ccbs_xl.errors import COM_ERROR_BASE, CellError, InputError
from ccbs_xl.ranges.cells.types import BLANK, Cell, Column

# No number is read from this span, which has room for errors that are newer than this code.
_COM_FIRST, _COM_LAST = float(COM_ERROR_BASE + 2000), float(COM_ERROR_BASE + 2099)
# Excel's errors in any language, a data vendor's "#N/A ..." and LibreOffice's, but not an id such as #12.
_ERROR_TEXT = re.compile(r"#[^\d\s]\S{1,20}[!?]|#N/[ABD]\b.*|#NV|#GETTING_DATA|#{3,}|Err:\d{3}", re.I)
# Joiners are kept, since they are part of the spelling of some names.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
JOINERS = "\u200c\u200d"
_SHORT, _HEAD = 32, 6
# No error of COM's is this near zero.
_SMALL = 2**30
# What comparing a cell raises if it is no cell at all, such as an array.
_INCOMPARABLE = (TypeError, ValueError, ArithmeticError)

# A range of fewer rows is not worth trimming.
LONG = 64
MAX_CELLS = 30_000_000


def tidy_columns(cells: object) -> list[Column]:
    """Columns of tidy cells, all of one length; [] if every cell is blank.

    Blanks past the data are dropped, and those before it kept, so that row numbers are the user's.
    A bare cell is one row, and so is a flat list.
    """
    return columns_of(raw_rows(cells))


def raw_rows(cells: object) -> Sequence[Sequence[Any]]:
    """The rows as they came, less the plainly blank ones at the end: cheap enough to check a limit on."""
    rows = _as_list(cells)
    if rows is None:
        return [[cells]]
    if not set(map(type, rows)) <= {list, tuple}:
        nested = [_as_list(row) for row in rows]
        if all(row is None for row in nested):
            return [rows]
        rows = [[bare] if row is None else row for bare, row in zip(rows, nested, strict=True)]
    return rows[: _length(rows)]


def columns_of(rows: Sequence[Sequence[Any]]) -> list[Column]:
    """`raw_rows` as tidy columns."""
    if len(rows) <= _SHORT and sum(map(len, rows)) <= _SHORT**2:
        columns: list[Column] = [list(map(tidy_cell, column)) for column in zip_longest(*rows)]
    else:
        columns = list(map(_tidy_column, _transposed(rows)))
    while columns and is_blank(columns[-1]):
        columns.pop()
    if not columns:
        return columns
    height = len(rows)
    while columns[0][height - 1] is None and all(column[height - 1] is None for column in columns):
        height -= 1
    return columns if height == len(rows) else [column[:height] for column in columns]


def is_blank(line: Column) -> bool:
    """Whether a tidy row or column holds nothing."""
    return not line or (line[0] is None and line.count(None) == len(line))


def tidy_cell(cell: object) -> Cell:
    if type(cell) is str:
        return _tidy_text(cell)
    if type(cell) is float:
        if _COM_LAST < cell < math.inf:
            return cell
        if _COM_FIRST <= cell <= _COM_LAST and cell.is_integer():
            return CellError.from_com(int(cell))
        return cell if math.isfinite(cell) else CellError("NaN" if math.isnan(cell) else "infinity")
    if cell is None or type(cell) is date or isinstance(cell, bool | CellError):
        return cell
    if type(cell) is int and abs(cell) < _SMALL:
        return float(cell)
    if isinstance(cell, date):
        return _day_of(cell)
    if isinstance(cell, str):
        return _tidy_text(str.__str__(cell))
    if isinstance(cell, np.generic | np.ndarray):
        return _from_numpy(cell)
    if isinstance(cell, int | Decimal | Real):
        try:
            return tidy_cell(float(cell))
        except (OverflowError, ValueError):
            return CellError("#NUM!")
    return CellError(f"<{type(cell).__name__}>")


@lru_cache(maxsize=4096)
def _tidy_text(text: str) -> Cell:
    text = (text if text.isascii() else text.translate(_INVISIBLE)).strip()
    if not text.strip(JOINERS + " "):
        return None
    return CellError(text) if text[0] in "#Ee" and _ERROR_TEXT.fullmatch(text) else text


def _day_of(moment: date) -> Cell:
    try:
        # A serial's rounding can leave midnight a hair short.
        if isinstance(moment, datetime) and moment.hour == 23:
            moment += timedelta(milliseconds=1)
        return date(moment.year, moment.month, moment.day)
    except (OverflowError, TypeError, ValueError):
        return CellError("#NUM!")


def _from_numpy(value: Any) -> Cell:
    kind = value.dtype.kind if value.ndim == 0 else None
    if kind == "M":
        day = value.astype("datetime64[D]").item()
        return day if isinstance(day, date) else CellError("NaT")
    if kind in ("f", "i", "u", "b", "U", "O"):
        return tidy_cell(float(value) if kind == "f" else value.item())
    return CellError(f"<{type(value).__name__}>")


def _as_list(value: Any) -> Sequence[Any] | None:
    """The items of a row or range, or None for a single cell."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, np.ndarray) and value.ndim:
        # tolist() would turn nanosecond dates into integers, and NaT into a blank.
        return list(value) if value.dtype.kind in "Mm" else value.tolist()
    if isinstance(value, Mapping):
        return list(value.items())
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str | bytes) else None


def _length(rows: Sequence[Sequence[Any]]) -> int:
    """How many rows are left without the blank ones at the end. A whole column has a million of them."""
    end = len(rows)
    if end >= LONG:
        with suppress(*_INCOMPARABLE):
            for row, same in groupby(reversed(rows)):
                if any(tidy_cell(cell) is not None for cell in row):
                    break
                end -= len([*same])
    return end


def _transposed(rows: Sequence[Sequence[Any]]) -> Iterable[Sequence[Any]]:
    widths = set(map(len, rows))
    width = max(widths)
    if width * len(rows) > MAX_CELLS:
        raise InputError(
            f"found a range of {len(rows):,} rows by {width:,}, expected at most {MAX_CELLS:,} cells"
        )
    if len(widths) > 1:
        return zip_longest(*rows)
    cells: list[Any] = []
    deque(map(cells.extend, rows), maxlen=0)
    return (cells[at::width] for at in range(width))


def _tidy_column(column: Sequence[Any]) -> Column:
    # Most of a roomy range's columns are blank, or nearly so.
    if len(column) > _SHORT and type(column[-2]) in (BLANK, str) and not column[-2]:
        with suppress(*_INCOMPARABLE):
            if (filled := _filled(column, column[-2])) < len(column) // 2:
                return [*_tidy_column(column[:filled]), *[None] * (len(column) - filled)]
    # A header would spoil the fast paths, which want cells of one type.
    return [*map(tidy_cell, column[:_HEAD]), *_tidy_alike(column[_HEAD:])]


def _filled(column: Sequence[Any], blank: Cell) -> int:
    """A length, to within a sixteenth of the column, after which every cell is `blank`."""
    end, step = len(column), len(column) // 16
    while end and (last := column[max(end - step, 0) : end]).count(blank) == len(last):
        end -= len(last)
    return end


def _tidy_alike(cells: Sequence[Any]) -> Iterable[Cell]:
    kinds = set(map(type, cells))
    blanks = BLANK in kinds
    kinds.discard(BLANK)
    if kinds <= {date}:
        return cells
    if kinds == {float} and _are_plain(filter(None, cells) if blanks else cells):
        return cells
    if kinds == {str} and _are_words(set(cells) - {None}):
        return cells
    if kinds == {int} and max(map(abs, filter(None, cells)), default=0) < _SMALL:
        return [cell if cell is None else float(cell) for cell in cells] if blanks else map(float, cells)
    if kinds <= {str, float} or kinds <= {str, int} or kinds <= {str, datetime}:
        tidied = {cell: tidy_cell(cell) for cell in set(cells)}
        return map(tidied.__getitem__, cells)
    return map(tidy_cell, cells)


def _are_words(texts: set[str]) -> bool:
    """Whether text is tidy already, as a column of ids mostly is."""
    joined = "".join(texts)
    plain = joined.isascii() and "#" not in joined and ":" not in joined and "" not in texts
    return plain and len(joined) == sum(map(len, map(str.strip, texts)))


def _are_plain(numbers: Iterable[float]) -> bool:
    numbers = tuple(numbers)
    return math.isfinite(sum(numbers)) and min(numbers, default=0.0) > _COM_LAST
