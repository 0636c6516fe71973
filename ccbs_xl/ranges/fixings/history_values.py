"""One series' cells as checked numbers: decimal rates, or exchange rates."""

from collections.abc import Callable
from datetime import date

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.errors import CellError, InputError, Note
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.published.doubts import stray_zero
from ccbs_xl.market.published.histories import is_holiday
from ccbs_xl.market.published.pairs import check_exchange_rates
from ccbs_xl.market.published.rate_units import ShortRate, as_decimals
from ccbs_xl.ranges.cells.types import BLANK, Cell, Column
from ccbs_xl.ranges.fixings.downloads import Found
from ccbs_xl.ranges.fixings.history_layout import is_gap
from ccbs_xl.ranges.values.numbers import read_numbers

_UNIT_NAMES = {"decimal": "decimals", "%": "percent", "bp": "basis points"}


def read_values(cells: Column, where: Callable[[int], str], *, signs: bool) -> tuple[Floats, Flags]:
    """The numbers, NaN for a gap, and which of them had a sign such as % and so are decimals already."""
    if set(map(type, cells)) <= {float, BLANK}:
        return np.array(cells, dtype=float), np.zeros(len(cells), dtype=bool)
    read = read_numbers(cells, "small")
    for at, problem in read.problems.items():
        if not is_gap(cells[at]):
            raise InputError(f"{where(at)}: {problem}")
    signed = [bool(number and number.unit) for number in read.numbers]
    if any(signed) and not signs:
        raise InputError(f"{where(at := signed.index(True))}: found {cells[at]!r}, expected a plain number")
    return np.array([n.to("") if n else None for n in read.numbers], dtype=float), np.array(signed)


def read_series(
    found: Found, source: str, place: Callable[[int], str], short_rate: ShortRate | None
) -> tuple[Series, list[Note]]:
    """In order of date, with any repeats still in."""
    name, cells = found.track.series, [found.track.column[row] for row in found.rows.tolist()]
    if CellError in set(map(type, cells)):
        cells = [_unless_holiday(cell, name, day) for cell, day in zip(cells, found.days, strict=True)]

    def where(at: int) -> str:
        return f"{source}, {place(found.rows[at])}, {name} on {date.fromordinal(found.days[at])}"

    values, signed = read_values(cells, where, signs=name in CURRENCY_OF)
    order = np.argsort(found.days, kind="stable")
    order = order[~np.isnan(values[order])]
    series = Series(found.days[order], values[order])
    if not len(order):
        return series, []
    summary = (
        f"{source}: {name} from {date.fromordinal(series.days[0])} to {date.fromordinal(series.days[-1])}"
    )
    try:
        if name not in CURRENCY_OF:
            check_exchange_rates(name, series)
            return series, [Note("info", f"{summary}, in {name[3:]} per {name[:3]}")]
        stated, hints_percent = found.stated, found.hints_percent
        series, reading = as_decimals(name, series, signed[order], stated, hints_percent, short_rate)
    except InputError as error:
        raise InputError(f"{source}, {name}: {error}") from None
    summary += f", read as {_UNIT_NAMES[reading.unit]} because {reading.reason}"
    doubt = ", though the published rate was far from that" * reading.unlikely
    notes = [Note("warning" if doubt else "info", summary + doubt)]
    if zero := stray_zero(series):
        advice = "unlike the days around it: clear the cell if it is a gap"
        notes.append(Note("warning", f"{source}: {name} is {zero}, {advice}"))
    return series, notes


def _unless_holiday(cell: Cell, name: str, ordinal: int) -> Cell:
    """A look-up gives #N/A on a day with no fixing. On any other day it is an error like the rest."""
    is_missing = isinstance(cell, CellError) and cell.code.startswith("#N/A")
    return None if is_missing and is_holiday(name, ordinal) else cell
