"""The series in a dated range: a plain table, or a publisher's download as it comes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.errors import BadValue, InputError, Note, show
from ccbs_xl.market.conventions import INDEX_CURRENCY
from ccbs_xl.ranges.cells.tidy import BLANK, Column
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.fixings.history_layout import (
    Block,
    HistoryLayout,
    find_blocks,
    head,
    is_date_label,
    is_gap,
    read_sheet,
    refuse_errors,
)
from ccbs_xl.ranges.fixings.series_names import (
    Heading,
    UnitMark,
    misspelt_indices,
    read_heading,
    term_rate_advice,
    unit_mark,
    without_unit,
)
from ccbs_xl.ranges.values.dates import DayOrder, looks_like_date, read_date, read_dates
from ccbs_xl.ranges.values.indices import families_named
from ccbs_xl.ranges.values.labels import either, key
from ccbs_xl.ranges.values.numbers import looks_like_number

# Exchange rates are published back to 1971.
_FIRST_YEAR = 1970
_TYPE_LABELS = {
    "ratetype",
    "type",
    "index",
    "series",
    "serieskey",
    "seriesid",
    "key",
    "name",
    "symbol",
    "pair",
}
_NOT_DAILY = {"weekly", "monthly", "quarterly", "annual"}
_SUMMARIES = {"total", "sum", "average", "mean", "median", "min", "max", "count"}
_WIDEST_SHEET = 16_384
_EXPECTED = (
    f"a date column, and columns headed by an index ({', '.join(INDEX_CURRENCY)}, BBSW3M) or a pair (AUDUSD)"
)


class Found(NamedTuple):
    """One series' cells, not yet read as numbers. `rows` are their positions in the sheet."""

    series: str
    mark: UnitMark
    marked_by: str
    hints_percent: bool
    days: NDArray[np.int64]
    rows: NDArray[np.int64]
    cells: Column
    by_code: bool = False


class Download(NamedTuple):
    sheet: HistoryLayout
    found: list[Found]
    notes: list[Note]


class _Named(NamedTuple):
    """A column, or the rows of one that a long layout gives to one series."""

    heading: Heading
    column: Column
    labels: list[str]  # those that may state its unit
    rows: Sequence[int]


def read_download(cells: Range, name: str, aliases: Mapping[str, str]) -> Download:
    """`name` is the range's in messages, and `aliases` gives the series of headings such as "domestic"."""
    sheet = read_sheet(cells, is_date_label, looks_like_date)
    download = _read_upright(sheet, name, aliases)
    if not download.found and sheet.columns and len(sheet.columns[0]) <= _WIDEST_SHEET:
        labelled = any(is_date_label(cell) for column in sheet.columns for _, cell in head(column))
        download = download if labelled else _read_upright(sheet.turned(), name, aliases)
    if not download.found:
        _refuse_unless_empty(sheet, name)
    return download


def _read_upright(sheet: HistoryLayout, name: str, aliases: Mapping[str, str]) -> Download:
    download = Download(sheet, [], [])
    for block in find_blocks(sheet):
        named = list(_long_layout(block) or _wide_layout(block, name, aliases))
        named = [each for each in named if not all(is_gap(each.column[row]) for row in each.rows)]
        if not named:
            continue
        days, repaired = _read_days(sheet, block, named, name)
        download.found.extend(_found(block, each, days) for each in named)
        if repaired:
            message = f"{name}: Excel had swapped the day and month of some dates; they were swapped back"
            download.notes.append(Note("warning", message))
        unused = [c for c in block.others if not any(c is each.column for each in named)]
        for label in filter(families_named, (_label(block, column) for column in unused)):
            doubt = f"{name}: {show(label)} is not used: {term_rate_advice(label)}"
            download.notes.append(Note("warning", doubt))
        if labels := [show(label) for column in unused if (label := _label(block, column))]:
            more = f" and {len(labels) - 4} more" if len(labels) > 4 else ""
            download.notes.append(Note("info", f"{name}: not used: {', '.join(labels[:4])}{more}"))
    return download


def _label(block: Block, column: Column) -> str:
    """The heading nearest to a column's data, passing over a row of units."""
    texts = [cell for cell in reversed(column[: block.start]) if isinstance(cell, str)]
    return next(filter(without_unit, texts), texts[0] if texts else "")


def _heading(block: Block, column: Column, aliases: Mapping[str, str]) -> tuple[Heading, list[str]]:
    """What a column holds, and the labels that say so: read upwards, past units and rows of metadata."""
    above = [(block.dates[row], cell) for row in range(block.start) if isinstance(cell := column[row], str)]
    labels = [text for beside, text in above if key(beside) in ("unit", "units")]
    if any(key(beside) == "frequency" and key(text) in _NOT_DAILY for beside, text in above):
        return Heading(related=True), labels
    plain = bool(above)
    for beside, text in reversed(above):
        heading = Heading(aliases[label]) if (label := without_unit(text)) in aliases else read_heading(text)
        if heading.series or heading.plain:
            labels.append(text)
        if heading.series:
            coded = Heading(heading.series, published=True)
            return (coded if any(read_heading(other) == coded for _, other in above) else heading), labels
        if heading.related or (not heading.plain and (beside is None or is_date_label(beside))):
            return Heading(related=heading.related), labels
        plain = plain and heading.plain
    return Heading(plain=plain), labels


def _wide_layout(block: Block, name: str, aliases: Mapping[str, str]) -> Iterator[_Named]:
    """A column for each series."""
    rows = range(block.start, len(block.dates))
    headings = [_heading(block, column, aliases) for column in block.others]
    titles = [cell for cell in block.dates[: block.start] if isinstance(cell, str)]
    titled = {heading for heading in map(read_heading, titles) if heading.series}
    alone = sum(bool(heading.series or heading.plain) for heading, _ in headings) == 1
    for at, (column, (heading, labels)) in enumerate(zip(block.others, headings, strict=True)):
        if heading.plain and alone and len(titled) == 1:
            heading, labels = titled.pop(), labels + titles
        if heading.series:
            _refuse_split_decimals(block, at, f"{name}, {heading.series}")
            yield _Named(heading, column, labels, rows)
        elif not heading.related and (meant := misspelt_indices(label := _label(block, column))):
            raise InputError(f"{name}: unknown heading {show(label)}; did you mean {either(meant)}?")


def _type_columns(block: Block) -> list[Column]:
    return [column for column in block.others if key(_label(block, column)) in _TYPE_LABELS]


def _long_layout(block: Block) -> list[_Named]:
    """One column of values, and another that names the series of each row."""
    values = [c for c in block.others if (label := _label(block, c)) and read_heading(label).plain]
    if len(values) != 1:
        return []
    for column in _type_columns(block):
        rows: dict[Heading, list[int]] = {}
        for row in range(block.start, len(column)):
            if isinstance(cell := column[row], str) and (heading := read_heading(cell)).series:
                rows.setdefault(heading, []).append(row)
        if rows:
            labels = _heading(block, values[0], {})[1]
            return [_Named(heading, values[0], labels, rows[heading]) for heading in rows]
    return []


def _refuse_split_decimals(block: Block, at: int, where: str) -> None:
    """A file with decimal commas that was split at commas leaves 4 under the heading and 33 beside it."""
    if at + 1 == len(block.others) or _label(block, block.others[at + 1]):
        return
    for column in block.others[at : at + 2]:
        cells = [cell for cell in column[block.start :] if not is_gap(cell)]
        if not cells or not all(str(cell).removesuffix(".0").lstrip("-").isdecimal() for cell in cells):
            return
    raise InputError(
        f"{where}: the numbers seem to be split in two at their decimal commas: paste them again"
    )


def _read_days(
    sheet: HistoryLayout, block: Block, named: list[_Named], name: str
) -> tuple[NDArray[np.int64], bool]:
    """The day of each row of the sheet, 0 for one that holds no fixing, and whether days were repaired."""
    start, column = block.start, block.dates[block.start :]
    read = read_dates(column, ordered=True, first_year=_FIRST_YEAR)
    days = np.array([0] * start + [day.toordinal() if day else 0 for day in read.dates], dtype=np.int64)
    order = _publishers_order(block, named) if set(map(type, column)) <= {str, BLANK} else ""
    undated = np.flatnonzero(days == 0).tolist()
    for row in sorted({row for each in named for row in undated if each.column[row] is not None}):
        cell = block.dates[row]
        if not any(_holds_value(each.column, row, start, cell) for each in named):
            continue
        if order and row >= start:
            with suppress(BadValue):
                days[row] = read_date(cell, order, _FIRST_YEAR).toordinal()
                continue
        problem = read.problems.get(row - start, f"found {show(cell)}, expected the date of this fixing")
        raise InputError(f"{name}, {sheet.place(row)}: {problem}")
    return days, read.repaired


def _holds_value(column: Column, row: int, start: int, date_cell: Cell) -> bool:
    """Whether a row with no date would lose a fixing. Notes and repeated headings lose none."""
    cell = column[row]
    if row < start:
        below_heading = not any(isinstance(c, str) and not looks_like_number(c) for c in column[row:start])
        return below_heading and looks_like_number(cell) and not looks_like_date(cell)
    # A line that sums the column up, or formulas that reach past the data.
    if key(date_cell) in _SUMMARIES or date_cell == cell == 0:
        return False
    return not is_gap(cell) and not (isinstance(cell, str) and cell in column[:start])


def _publishers_order(block: Block, named: list[_Named]) -> DayOrder:
    """The order of day and month for a download too short to prove it, where the layout is known."""
    labels = {key(_label(block, column)) for column in (block.dates, *block.others)}
    if {"effectivedate", "ratetype"} <= labels:
        return "month first"
    return "day first" if Heading("SARON", published=True) in (each.heading for each in named) else ""


def _found(block: Block, named: _Named, days: NDArray[np.int64]) -> Found:
    titles = [cell for cell in block.dates[: block.start] if isinstance(cell, str)]
    mark: UnitMark = next(filter(None, map(unit_mark, reversed(named.labels))), "")
    marked_by = "its heading says so"
    if not mark and (named.heading.published or "observationdate" in map(key, titles)):
        mark, marked_by = "%", "its publisher prints percent"
    rows = np.array(named.rows, dtype=np.int64)
    rows = rows[days[rows] > 0]
    cells = [named.column[row] for row in rows.tolist()]
    # FRED's older files have DATE in capitals and "." on holidays, but so might anyone's.
    hints_percent = "DATE" in titles or "%" in map(unit_mark, titles) or "." in cells
    return Found(
        named.heading.series, mark, marked_by, hints_percent, days[rows], rows, cells, named.heading.published
    )


def _refuse_unless_empty(sheet: HistoryLayout, name: str) -> None:
    """Say why a range gave no series, unless it is only headings that wait for data."""
    refuse_errors(sheet, name)
    cells = [cell for column in sheet.columns for _, cell in head(column)]
    texts = [cell for cell in cells if isinstance(cell, str) and not looks_like_number(cell)]
    if not any(looks_like_number(cell) and not looks_like_date(cell) for cell in cells) and (
        not cells or any(is_date_label(text) or read_heading(text).series for text in texts)
    ):
        return
    blocks = find_blocks(sheet)
    if not blocks:
        if any(key(text) in ("time", "t") for text in texts):
            raise InputError(f"{name}: found times in years, but dates are needed here: expected {_EXPECTED}")
        raise InputError(f"{name}: found no dates under a heading: expected {_EXPECTED}")
    filled = [(b, c) for b in blocks for c in b.others if any(map(looks_like_number, c[b.start :]))]
    related = [_label(b, c) for b, c in filled if _heading(b, c, {})[0].related]
    if related:
        raise InputError(
            f"{name}: {show(related[0])} is not the daily overnight rate: download the rate itself, "
            "not its compounded index, averages, percentiles or target"
        )
    for label in filter(families_named, (_label(b, c) for b, c in filled)):
        raise InputError(f"{name}: found {show(label)}, which cannot be used: {term_rate_advice(label)}")
    kinds = dict.fromkeys(
        cell for b in blocks for c in _type_columns(b) for cell in c[b.start :] if key(cell)
    )
    labels = [f"rows of {show(kind)}" for kind in kinds if not read_heading(str(kind)).series]
    labels = labels or [show(label) for b, c in filled if (label := _label(b, c))]
    raise InputError(f"{name}: found {', '.join(labels[:3]) or 'no series'}; expected {_EXPECTED}")
