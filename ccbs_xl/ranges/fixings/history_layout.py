"""Where a history's dates, headings and values are, however it was pasted."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ccbs_xl.errors import CellError, InputError, show
from ccbs_xl.ranges.cells.tidy import Column, is_blank, tidy_columns
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number

# Titles and metadata end within this many rows of a column's first entry.
HEAD_ROWS = 100
_STRETCH = 512
_DATE_LABELS = {"dates", "day", "datum", "time", "timeperiod", "period", "asof", "timestamp"}
_OTHER_DATES = {"publication", "published", "updated", "update", "release", "revision", "maturity", "end"}
_PLACEHOLDERS = {"", "na", "nd", "nan", "null", "none", "holiday", "bankholiday", "closed", "nodata"}


class HistoryLayout(NamedTuple):
    """A history by column, turned upright."""

    columns: list[Column]
    sideways: bool = False

    def place(self, position: int) -> str:
        """A position in a column, as the user sees it."""
        return f"{'column' if self.sideways else 'row'} {position + 1}"

    def turned(self) -> "HistoryLayout":
        return HistoryLayout(list(zip(*self.columns, strict=True)), not self.sideways)


class Block(NamedTuple):
    """A column of dates and the columns that go with it. Their data begins at `start`."""

    dates: Column
    others: list[Column]
    start: int


def read_sheet(
    cells: Range, is_label: Callable[[Cell], bool], is_entry: Callable[[Cell], bool]
) -> HistoryLayout:
    """The range with lines of CSV split, and turned if its entries run to the right of their label."""
    columns = tidy_columns(cells)
    filled = [column for column in columns if not is_blank(column)]
    if len(filled) == 1:
        columns = _split_lines(filled[0]) or columns
    sheet = HistoryLayout(columns)
    labels = [
        (at, row)
        for at, column in enumerate(columns[:HEAD_ROWS])
        for row, cell in head(column)
        if is_label(cell) or key(cell) == "seriesid"
    ]
    if any(is_entry(below) for at, row in labels for _, below in head(columns[at][row + 1 :])):
        return sheet
    return sheet.turned() if any(_heads_a_row(columns, at, row, is_entry) for at, row in labels) else sheet


def head(column: Column) -> Iterator[tuple[int, Cell]]:
    """The first cells of a column that are not blank, with their positions."""
    return islice(_filled(column), HEAD_ROWS)


def _filled(column: Column) -> Iterator[tuple[int, Cell]]:
    """A stretch at a time, since most of a roomy range is blank."""
    for top in range(0, len(column), _STRETCH):
        if not is_blank(cells := column[top : top + _STRETCH]):
            yield from ((row, cell) for row, cell in enumerate(cells, top) if cell is not None)


def is_date_label(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    label = words(cell)
    return key(cell) in _DATE_LABELS or ("date" in label and len(label) <= 4 and not _is_other_date(cell))


def is_gap(cell: Cell) -> bool:
    """Whether a cell is blank, or what publishers print on a day with no value: ".", "ND", "NA"."""
    return cell is None or (isinstance(cell, str) and key(cell) in _PLACEHOLDERS and "?" not in cell)


def find_blocks(sheet: HistoryLayout) -> list[Block]:
    """One block for each history: they may stand side by side, each with its own dates."""
    starts = {at: start for at in range(len(sheet.columns)) if (start := _start(sheet, at))}
    named = [at for at, start in starts.items() if _is_surely_dates(sheet.columns[at], start)]
    dated = named or list(starts)[:1]
    # Of two columns of dates that touch, the second only repeats the first.
    firsts = [at for at in dated if at - 1 not in dated or starts[at - 1] != starts[at]]
    edges = [0, *firsts[1:], len(sheet.columns)]
    return [
        Block(sheet.columns[at], [sheet.columns[i] for i in range(left, right) if i not in dated], starts[at])
        for at, left, right in zip(firsts, edges, edges[1:], strict=False)
    ]


def refuse_errors(sheet: HistoryLayout, name: str) -> None:
    """For a range that holds no history: an error cell in it is the likely cause."""
    for at, column in enumerate(sheet.columns):
        for row, cell in head(column):
            if isinstance(cell, CellError):
                beside = sheet.columns[at + 1][row] if at + 1 < len(sheet.columns) else None
                cause = f" ({beside})" if isinstance(beside, str) else ""
                raise InputError(f"{name}, {sheet.place(row)}: found {show(cell)}{cause}")


def _heads_a_row(columns: list[Column], at: int, row: int, is_entry: Callable[[Cell], bool]) -> bool:
    """Whether a label has entries to its right, and is no mere title such as "As of: 15 June"."""
    entries = list(islice((column for column in columns[at + 1 :] if is_entry(column[row])), HEAD_ROWS))
    under = (next((cell for _, cell in head(column[row + 1 :])), None) for column in entries)
    return len(entries) > 1 or any(map(looks_like_number, under))


def _is_other_date(cell: Cell) -> bool:
    return isinstance(cell, str) and not _OTHER_DATES.isdisjoint(words(cell))


def _start(sheet: HistoryLayout, at: int) -> int:
    """The row at which a column's dates begin below a heading, or 0 if it is no column of dates."""
    column = sheet.columns[at]
    for row, cell in head(column):
        if not looks_like_date(cell):
            continue
        following = next((below for _, below in head(column[row + 1 :])), None)
        # A date with a heading under it is part of the title.
        if following is None or looks_like_date(following):
            return 0 if row and _is_other_date(column[row - 1]) else row
        has_value = any(looks_like_number(other[row]) for other in sheet.columns if other is not column)
        if row and is_date_label(column[row - 1]) and (has_value or not is_date_label(following)):
            return row
    return 0


def _is_surely_dates(column: Column, start: int) -> bool:
    """Volumes and index levels can pass for serials, so numbers need a label. So does a lone date."""
    labelled = any(is_date_label(cell) or key(cell) in ("seriesid", "seriescode") for cell in column[:start])
    return labelled or not (looks_like_number(column[start]) or is_blank(column[start + 1 :]))


def _split_lines(column: Column) -> list[Column]:
    """Columns from lines of CSV that were pasted one to a cell, or all in one. [] if they are not that."""
    if not all(cell is None or isinstance(cell, str) for cell in column):
        return []
    lines = [line for cell in column for line in str(cell or "").splitlines() or [""]]
    half = sum(map(bool, lines)) / 2
    separator = next((mark for mark in "\t;|" if sum(mark in line for line in lines) >= half), ",")
    try:
        # A line at a time, so that a stray quote cannot swallow the lines after it.
        return tidy_columns([next(csv.reader([line], delimiter=separator), []) for line in lines])
    except csv.Error:
        return []
