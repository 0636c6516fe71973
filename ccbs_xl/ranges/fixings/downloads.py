"""The series in a dated range: a plain table, or a publisher's download as it comes."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Ints
from ccbs_xl.errors import BadValue, InputError, Note, show
from ccbs_xl.market.conventions import INDEX_CURRENCY
from ccbs_xl.market.published import published_table
from ccbs_xl.market.published.rate_units import Reading
from ccbs_xl.ranges.cells.types import BLANK, Column, Range
from ccbs_xl.ranges.fixings.columns import Track, find_tracks
from ccbs_xl.ranges.fixings.history_layout import (
    LEFT_OUT,
    Block,
    HistoryLayout,
    find_blocks,
    heads_dates,
    is_gap,
    layouts,
)
from ccbs_xl.ranges.fixings.series_names import read_heading, says, term_rate_advice, unit_mark
from ccbs_xl.ranges.values.dates import DayOrder, looks_like_date, read_date, read_dates
from ccbs_xl.ranges.values.indices import families_named
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import looks_like_number

# Exchange rates are published back to 1971.
_FIRST_YEAR = 1970
_SUMMARIES = {"total", "sum", "average", "mean", "median", "min", "max", "count"}
_NAMES = f"an index ({', '.join(INDEX_CURRENCY)}, BBSW3M) or a pair (AUDUSD)"


class Found(NamedTuple):
    """One series, not yet read as numbers: its `days`, and their `rows` in the track's column."""

    track: Track
    days: Ints
    rows: Ints
    stated: Reading
    hints_percent: bool


class Download(NamedTuple):
    sheet: HistoryLayout
    found: list[Found]
    unused: list[Track]
    left_out: list[str]  # the unused that hold rates, as a message shows them
    notes: list[Note]


def read_download(cells: Range, name: str, aliases: Mapping[str, str]) -> Download:
    """`name` is the range's in messages, and `aliases` gives the series of headings such as "domestic"."""
    tried = []
    for sheet in layouts(cells, heads_dates, looks_like_date):
        tried.append(_read_layout(sheet, name, aliases))
        if tried[-1].found:
            return tried[-1]
    _refuse_unless_empty(next((each for each in tried if each.unused), tried[0]), name)
    return tried[0]


def listed(labels: list[str]) -> str:
    return ", ".join(labels[:4]) + (f" and {len(labels) - 4} more" if len(labels) > 4 else "")


def _read_layout(sheet: HistoryLayout, name: str, aliases: Mapping[str, str]) -> Download:
    download = Download(sheet, [], [], [], [])
    for block in find_blocks(sheet.columns):
        tracks = find_tracks(block, name, aliases)
        download.unused.extend(each for each in tracks if not each.series)
        download.left_out.extend(t.removeprefix(LEFT_OUT) for t in block.titles if t.startswith(LEFT_OUT))
        named = [t for t in tracks if t.series and not all(is_gap(t.column[row]) for row in t.rows)]
        if named:
            days = _read_days(download, block, named, name)
            download.found.extend(_found(block, each, days) for each in named)
    advice = f"to use a column, head it with {_NAMES}"
    notes = [Note("warning", f"{name}: the merge left out {each}: {advice}") for each in download.left_out]
    for track in filter(_holds_rates, download.unused):
        download.left_out.append(_shown(track))
        cure = term_rate_advice(track.label) if families_named(track.label) else advice
        notes.append(Note("warning", f"{name}: {_shown(track)} is not used: {cure}"))
    if labels := [_shown(each) for each in download.unused if each.label]:
        notes.append(Note("info", f"{name}: not used: {listed(labels)}"))
    download.notes.extend(notes)
    return download


def _shown(track: Track) -> str:
    return track.label if track.label.startswith("rows of ") else show(track.label or "(no heading)")


def _holds_rates(track: Track) -> bool:
    """Whether an unused column may have been meant as fixings: counts and volumes are whole, or large."""
    if says("beside", track.label) and not families_named(track.label):
        return False
    return any(abs(each) < 1000 and (each % 1 or says("rate", track.label)) for each in track.sample())


def _read_days(download: Download, block: Block, named: list[Track], name: str) -> Ints:
    """The day of each row of the sheet, or 0 for one that holds no fixing."""
    start, column = block.start, block.dates[block.start :]
    read = read_dates(column, ordered=True, first_year=_FIRST_YEAR)
    if read.repaired:
        message = f"{name}: Excel had swapped the day and month of some dates; they were swapped back"
        download.notes.append(Note("warning", message))
    days = np.array([0] * start + [day.toordinal() if day else 0 for day in read.dates], dtype=np.int64)
    order, known = _publishers_order(block), {"", *(each.series for each in named)}
    for row in np.flatnonzero(days == 0).tolist():
        title = block.dates[row]
        if row >= start and title and read_heading(str(title)).series not in known and days[row:].any():
            message = f"found {show(title)} under another series: put the two side by side"
            raise InputError(f"{name}, {download.sheet.place(row)}: {message}")
        if not any(_would_be_lost(block, each.column, row) for each in named if each.column[row] is not None):
            continue
        with suppress(BadValue):
            if order and row >= start:
                days[row] = read_date(block.dates[row], order, _FIRST_YEAR).toordinal()
                continue
        expected = f"found {show(block.dates[row])}, expected the date of this fixing"
        raise InputError(f"{name}, {download.sheet.place(row)}: {read.problems.get(row - start, expected)}")
    return days


def _would_be_lost(block: Block, column: Column, row: int) -> bool:
    """Whether a row with no date holds a fixing. Notes and repeated headings hold none."""
    cell, above = column[row], column[: block.start]
    if row < block.start:
        below_heading = not any(isinstance(c, str) and not looks_like_number(c) for c in above[row:])
        return below_heading and looks_like_number(cell) and not looks_like_date(cell)
    # A line that sums the column up, or formulas that reach past the data.
    is_summary = key(block.dates[row]) in _SUMMARIES or block.dates[row] == cell == 0
    return not (is_gap(cell) or is_summary or (isinstance(cell, str) and cell in above))


def _publishers_order(block: Block) -> DayOrder:
    """For a download too short to prove the order of day and month, unless Excel has converted some dates."""
    texts = {key(cell) for column in (block.dates, *block.others) for cell in column[: block.start]}
    known = (each for each in published_table("names")["orders"] if texts >= set(map(key, each["headings"])))
    is_text = set(map(type, block.dates[block.start :])) <= {str, BLANK}
    return next((each["order"] for each in known if is_text), "")


def _found(block: Block, track: Track, days: Ints) -> Found:
    marks = filter(None, map(unit_mark, reversed(track.unit_texts)))
    stated = Reading(next(marks, ""), "its heading says so")
    if not stated.unit and (track.heading.published or any(says("percent_layout", t) for t in block.titles)):
        stated = Reading("%", "its publisher prints percent")
    rows = np.array(track.rows, dtype=np.int64)
    rows = rows[days[rows] > 0]
    # FRED's older files have DATE in capitals and "." on holidays, but so might anyone's.
    hints_percent = "DATE" in block.titles or "%" in map(unit_mark, block.titles) or "." in track.column
    return Found(track, days[rows], rows, stated, hints_percent)


def _refuse_unless_empty(download: Download, name: str) -> None:
    """Say why a range gave no series, unless it is only headings that wait for data."""
    download.sheet.refuse_errors(name)
    cells = [cell for *_, cell in download.sheet.heads()]
    is_headed = not cells or any(heads_dates(cell) or read_heading(str(cell)).series for cell in cells)
    if is_headed and not any(looks_like_number(cell) and not looks_like_date(cell) for cell in cells):
        return
    filled = [each for each in download.unused if each.sample()]
    for track in filter(lambda each: each.heading.related, filled):
        raise InputError(
            f"{name}: {_shown(track)} is not the daily overnight rate: download the rate itself, "
            "not its compounded index, averages, percentiles or target"
        )
    for label in filter(families_named, (each.label for each in filled)):
        raise InputError(f"{name}: found {show(label)}, which cannot be used: {term_rate_advice(label)}")
    lack = "times in years" if {"time", "t"} & set(map(key, cells)) else "no dates under a heading"
    found = listed(list(map(_shown, filled))) or lack
    raise InputError(f"{name}: found {found}; expected a date column, and columns headed by {_NAMES}")
