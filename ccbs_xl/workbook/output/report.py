"""A calculation as tables for a person to read."""

import re
import textwrap
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ccbs_xl.errors import CellError
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.workbook.calculation import Calculation
from ccbs_xl.workbook.evaluator.evaluation import Problem
from ccbs_xl.workbook.output.blocks import blocks
from ccbs_xl.workbook.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, RowColumn
from ccbs_xl.workbook.xlsx.document import Document, Sheet
from ccbs_xl.workbook.xlsx.formats import GENERAL, ISO_DATE, shown

_MOST_ROWS, _FIRST_ROWS, _LAST_ROWS = 30, 12, 4
_MOST_COLUMNS = 24
_MOST_BLOCKS = 40
_MOST_CAUSES, _MOST_CELLS = 20, 4
_HEADLINES = ("price", "fair_spread", "total")
# What stands before a cause: the function, and the row of its result or of its cases.
_CALLER = re.compile(
    r"^(?:CCBS|FUT)_[A-Z]+(?:, row [0-9,]+)?: (?:cases row [0-9]+: (?=model|trade|quotes|fixings))?"
)
_GAP = "  "
_DATE_HEADERS = ("date", "start", "end", "payment")


def report(calculation: Calculation, width: int) -> Iterator[str]:
    """The lines that show each block with a result in it, sheet by sheet."""
    book = calculation.book
    results: dict[str, set[RowColumn]] = {name: set() for name in book.sheets}
    for area in calculation.evaluation.results.values():
        results[area.sheet].update(area.positions())
    left_out = []
    # The sheet on which each sentence first stood.
    said: dict[str, str] = {}
    for sheet in book.sheets.values():
        lines = list(_sheet(book, sheet, results[sheet.name], width, said)) if sheet.visible else []
        if lines:
            yield from (_printable(sheet.name), "=" * len(sheet.name), "", *lines)
        else:
            left_out.append(sheet.name)
    if left_out:
        yield from textwrap.wrap(
            f"Not shown (no results, or hidden): {_printable(', '.join(left_out))}", width
        )
    yield from _headlines(calculation)


def _headlines(calculation: Calculation) -> Iterator[str]:
    """The main named results again, since the first sheet has scrolled away by now."""
    book = calculation.book
    for name in _HEADLINES:
        area = calculation.evaluation.area_of(name, next(iter(book.sheets)))
        if area is not None and area.size == 1:
            sheet = book.sheets[area.sheet]
            if isinstance(value := sheet.get(*area.corner), float):
                yield f"{name} = {shown(value, book.number_format(sheet, *area.corner), book.epoch)}"


def summarised(level: str, problems: list[Problem]) -> Iterator[str]:
    """A line for each cause, since one bad input fails every formula that reads it."""
    cells: dict[str, dict[str, str]] = {}
    for cell, message in problems:
        cells.setdefault(_CALLER.sub("", message), {})[str(cell)] = message
    for cause, messages in islice(cells.items(), _MOST_CAUSES):
        where, (first, *others) = list(messages), set(messages.values())
        message = cause if others else first
        rest = f" and {len(where) - _MOST_CELLS:,} more" if len(where) > _MOST_CELLS else ""
        yield _printable(f"{level}: {', '.join(where[:_MOST_CELLS])}{rest}: {message}")
    if len(cells) > _MOST_CAUSES:
        yield f"and {len(cells) - _MOST_CAUSES:,} more {level}s; --json lists them all"


def _sheet(
    book: Document, sheet: Sheet, results: set[RowColumn], width: int, said: dict[str, str]
) -> Iterator[str]:
    if not results:
        return
    everywhere = Area(sheet.name, 1, 1, LAST_ROW, LAST_COLUMN)
    found = list(blocks([position for position in sheet.taken(everywhere) if sheet.get(*position) != ""]))
    captions = {
        block[0]: text
        for block in found
        if len(block) == 1 and block[0] not in results and isinstance(text := sheet.get(*block[0]), str)
    }
    wanted = [block for block in found if not results.isdisjoint(block)]
    for block in wanted[:_MOST_BLOCKS]:
        top, left = min(block)[0], min(column for _, column in block)
        if caption := captions.get((top - 2, left)):
            yield from textwrap.wrap(_printable(caption), width)
        yield from _block(book, sheet, block, results, width, said)
        yield ""
    if len(wanted) > _MOST_BLOCKS:
        yield from (f"... {len(wanted) - _MOST_BLOCKS:,} more blocks; --json has them all", "")


def _block(
    book: Document,
    sheet: Sheet,
    block: list[RowColumn],
    results: set[RowColumn],
    width: int,
    said: dict[str, str],
) -> Iterator[str]:
    by_row: dict[int, list[int]] = {}
    for row, column in block:
        by_row.setdefault(row, []).append(column)
    rows = sorted(by_row)

    def prose(row: int) -> str:
        """The text of a row that has nothing else: typed, or a sentence that a formula of its own gives."""
        position = (row, by_row[row][0])
        text = sheet.get(*position)
        if len(by_row[row]) > 1 or not isinstance(text, str):
            return ""
        is_sentence = position in sheet.formulas and " " in text
        return _printable(text) if position not in results or is_sentence else ""

    # Titles above a table, and notes below it, must not widen its first column.
    above: list[int] = []
    below: list[int] = []
    while rows and prose(rows[0]):
        above.append(rows.pop(0))
    # One word is a label whose value is blank.
    while rows and " " in prose(rows[-1]):
        below.insert(0, rows.pop())

    def lines(of_prose: list[int], shown_if_typed: list[int]) -> Iterator[str]:
        for row in of_prose:
            text = prose(row)
            if (row, by_row[row][0]) in results:
                # A status line that every sheet shows is printed once.
                is_repeated = text in said and said[text] != sheet.name
                said.setdefault(text, sheet.name)
                yield from () if is_repeated else _line([text], width)
            elif row in shown_if_typed and text != sheet.name:
                yield from textwrap.wrap(text, width)

    yield from lines(above, above[-3:])
    columns = sorted({column for row in rows for column in by_row[row]})
    if rows:
        yield from _table(book, sheet, rows, columns[:_MOST_COLUMNS], width)
    if len(columns) > _MOST_COLUMNS:
        yield f"{_GAP}... {len(columns) - _MOST_COLUMNS:,} more columns; --json has them all"
    yield from lines(below, below[:3])


def _abridged(sheet: Sheet, rows: list[int], columns: list[int]) -> list[int]:
    if len(rows) <= _MOST_ROWS:
        return rows
    middle = rows[_FIRST_ROWS:-_LAST_ROWS]
    failed = [row for row in middle if any(sheet.get(row, column) == CellError() for column in columns)]
    return [*rows[:_FIRST_ROWS], *failed[:_LAST_ROWS], *rows[-_LAST_ROWS:]]


def _table(
    book: Document, sheet: Sheet, all_rows: list[int], columns: list[int], width: int
) -> Iterator[str]:
    rows = _abridged(sheet, all_rows, columns)
    first = [sheet.get(rows[0], column) for column in columns]
    numeric = [any(isinstance(sheet.get(row, column), float) for row in rows[1:]) for column in columns]
    has_header = len(rows) > 1 and len(columns) > 1 and all(isinstance(v, str | None) for v in first)
    has_header = has_header and (sum(numeric) > 1 or len(columns) > 2 or first[0] == "level")
    has_header = has_header and sum(value is None for value in first[1:]) == 0

    texts = []
    for column, header in zip(columns, first, strict=True):
        codes = [book.number_format(sheet, row, column) for row in rows]
        if key(header) in _DATE_HEADERS and has_header:
            codes = [ISO_DATE if code == GENERAL else code for code in codes]
        values = (sheet.get(row, column) for row in rows)
        texts.append([_printable(shown(v, code, book.epoch)) for v, code in zip(values, codes, strict=True)])
    right = [is_numeric or isinstance(value, float) for is_numeric, value in zip(numeric, first, strict=True)]
    # A message among numbers overflows its cell, as it does on the sheet.
    widths = [
        max(
            len(column[0]) * has_header, 1, *(len(text) for text in column if len(text) <= 30 or not is_right)
        )
        for column, is_right in zip(texts, right, strict=True)
    ]
    places = {row: place for place, row in enumerate(all_rows)}
    for number, panel in enumerate(_panels(widths, right, width, first)):
        yield from [""] if number else []
        for index, row in enumerate(rows):
            if index and (skipped := places[row] - places[rows[index - 1]] - 1):
                yield f"{_GAP}... {skipped:,} more rows; --json has them all"
            cells = [
                texts[i][index].rjust(widths[i]) if right[i] else texts[i][index].ljust(widths[i])
                for i in panel
            ]
            yield from _line(cells, width)
            if index == 0 and has_header:
                yield (_GAP + _GAP.join("-" * widths[i] for i in panel))[:width].rstrip()


def _panels(widths: list[int], right: list[bool], width: int, headers: list[Any]) -> list[list[int]]:
    """The columns in groups that fit the width, each led by the columns that name its rows."""
    panels, lead = [[0]], [0]
    for index in range(1, len(widths)):
        if headers[0] == "contract" and headers[index : index + 3] == ["instrument", "currency", "tenor"]:
            # The risk beside the orders is a table of its own.
            lead = [index, index + 1, index + 2]
            panels.append([*lead])
        if index in lead:
            continue
        # Text in the last column can be wrapped.
        needed = min(widths[index], 24) if index == len(widths) - 1 and not right[index] else widths[index]
        used = sum(widths[i] + len(_GAP) for i in panels[-1]) + len(_GAP)
        if used + needed > width and len(panels[-1]) > len(lead):
            panels.append([*lead])
        panels[-1].append(index)
    return panels


def _line(cells: list[str], width: int) -> list[str]:
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    start = _GAP + "".join(cell + _GAP for cell in cells[:-1])
    last = cells[-1].rstrip()
    if len(start) + len(last) <= width or len(last) <= 24:
        return [(start + last).rstrip()]
    wrapped = textwrap.wrap(last, max(width - len(start), 24), max_lines=12)
    return [start + wrapped[0], *(" " * len(start) + line for line in wrapped[1:])]


def _printable(text: str) -> str:
    """A line break in a cell would break the table, and an escape code would reach the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
