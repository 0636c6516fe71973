"""Where a history's dates, headings and values are, however it was pasted."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, starmap
from typing import NamedTuple

from ccbs_xl.errors import CellError, InputError, show
from ccbs_xl.ranges.cells.tidy import is_blank, tidy_columns
from ccbs_xl.ranges.cells.types import Cell, Column, Range
from ccbs_xl.ranges.fixings.series_names import says
from ccbs_xl.ranges.spellings import word_set
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number

# A merged table has nowhere else to name the columns that it left out, so its date label does.
LEFT_OUT = "date; not used: "
# Titles and metadata end within this many rows of a column's first entry.
_HEAD_ROWS = 100
_STRETCH, _WIDEST_SHEET = 512, 16_384
_DATE_LABELS = word_set("date_labels")
_PLACEHOLDERS = {"", "na", "nd", "nan", "null", "none", "holiday", "bankholiday", "closed", "nodata"}


class HistoryLayout(NamedTuple):
    """A history by column, turned upright."""

    columns: list[Column]
    sideways: bool = False

    def place(self, position: int) -> str:
        """A position in a column, as the user sees it."""
        return f"{'column' if self.sideways else 'row'} {position + 1}"

    def heads(self) -> Iterator[tuple[int, int, Cell]]:
        """The column, row and cell of each column's first entries."""
        return ((at, row, cell) for at, column in enumerate(self.columns) for row, cell in head(column))

    def refuse_errors(self, name: str) -> None:
        """For a range that holds no history: an error cell in it is the likely cause."""
        for at, row, cell in self.heads():
            if isinstance(cell, CellError):
                causes = [f" ({c[row]})" for c in self.columns[at + 1 : at + 2] if isinstance(c[row], str)]
                raise InputError(f"{name}, {self.place(row)}: found {show(cell)}{''.join(causes)}")


class Block(NamedTuple):
    """A column of dates and the columns that go with it. Their data begins at `start`."""

    dates: Column
    others: list[Column]
    start: int

    @property
    def titles(self) -> list[str]:
        return [cell for cell in self.dates[: self.start] if isinstance(cell, str)]


def layouts(
    cells: Range, is_label: Callable[[Cell], bool], is_entry: Callable[[Cell], bool]
) -> list[HistoryLayout]:
    """The ways to look at a range, with lines of CSV split: as its labels lie, or else either way."""
    columns = tidy_columns(cells)
    if len(filled := [column for column in columns if not is_blank(column)]) == 1:
        columns = _split_lines(filled[0]) or columns
    upright, is_sideways = HistoryLayout(columns), False
    for at, row in ((at, row) for at, row, cell in upright.heads() if is_label(cell)):
        if any(is_entry(cell) for _, cell in head(columns[at][row + 1 :])):
            return [upright]
        # One entry to the right, with no number under it, is a title such as "As of: 15 June".
        right = list(islice((column for column in columns[at + 1 :] if is_entry(column[row])), 2))
        is_sideways |= len(right) > 1 or any(looks_like_number(_below(column, row)) for column in right)
    if not columns or len(columns[0]) > _WIDEST_SHEET:
        return [upright]
    turned = HistoryLayout(list(zip(*columns, strict=True)), sideways=True)
    return [turned] if is_sideways else [upright, turned]


def head(column: Column) -> Iterator[tuple[int, Cell]]:
    """A column's first entries and their positions. A stretch at a time: most of a roomy range is blank."""
    stretches = ((top, column[top : top + _STRETCH]) for top in range(0, len(column), _STRETCH))
    cells = (each for top, cells in stretches if not is_blank(cells) for each in enumerate(cells, top))
    return islice(((row, cell) for row, cell in cells if cell is not None), _HEAD_ROWS)


def is_date_label(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    is_short = "date" in words(cell) and len(words(cell)) <= 4 and not _is_other_date(cell)
    return is_short or key(cell) in _DATE_LABELS or cell.startswith(LEFT_OUT)


def heads_dates(cell: Cell) -> bool:
    return is_date_label(cell) or key(cell) in ("seriesid", "seriescode")


def is_gap(cell: Cell) -> bool:
    """Whether a cell is blank, or what publishers print on a day with no value: ".", "ND", "NA"."""
    return cell is None or (isinstance(cell, str) and key(cell) in _PLACEHOLDERS and "?" not in cell)


def find_blocks(columns: list[Column]) -> list[Block]:
    """One block for each history: they may stand side by side, each with its own dates."""
    starts = {at: start for at in range(len(columns)) if (start := _start(columns, at))}
    leftmost = next(iter(starts.values()), 0)
    dated = [at for at in starts if _is_surely_dates(columns[at], starts[at], leftmost)] or list(starts)[:1]
    labels = {at: str(columns[at][starts[at] - 1]) for at in dated}
    if any(says("fixing_date", label) for label in labels.values()):
        dated = [at for at in dated if says("fixing_date", labels[at]) or not says("payment", labels[at])]
    # Columns of dates that touch belong to one history, and the likeliest of them dates its fixings.
    firsts = [at for at in dated if at - 1 not in dated or starts[at - 1] != starts[at]]
    rank = {at: (not says("fixing_date", text), says("later_date", text)) for at, text in labels.items()}
    blocks = []
    for span in starmap(range, pairwise([0, *firsts[1:], len(columns)] if dated else [])):
        at = min((at for at in span if at in dated), key=rank.__getitem__)
        blocks.append(Block(columns[at], [columns[i] for i in span if i not in dated], starts[at]))
    return blocks


def _is_other_date(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.startswith(LEFT_OUT) and says("other_date", cell)


def _below(column: Column, row: int) -> Cell:
    return next((cell for _, cell in head(column[row + 1 :])), None)


def _start(columns: list[Column], at: int) -> int:
    """The row at which a column's dates begin below a heading, or 0 if it is no column of dates."""
    column = columns[at]
    for row in (row for row, cell in head(column) if looks_like_date(cell)):
        # A date with a heading under it is part of the title.
        if (following := _below(column, row)) is None or looks_like_date(following):
            # "Last update" with a date beside it labels its row, and not this column.
            is_metadata = any(looks_like_date(other[row - 1]) for other in columns[at + 1 : at + 2])
            return 0 if _is_other_date(column[row - 1]) and not is_metadata else row
        has_value = any(looks_like_number(other[row]) for other in columns if other is not column)
        if row and is_date_label(column[row - 1]) and (has_value or not is_date_label(following)):
            return row
    return 0


def _is_surely_dates(column: Column, start: int, leftmost: int) -> bool:
    """Volumes can pass for serials, so numbers need a label. So do a lone date, and dates that end before
    the `leftmost` column's begin, as "Last update" does above a column of rates."""
    if any(map(heads_dates, column[:start])):
        return True
    later = (cell for _, cell in head(column[max(start + 1, leftmost) :]))
    return not looks_like_number(column[start]) and any(
        looks_like_date(cell) and not looks_like_number(cell) for cell in later
    )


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
