"""One series' cells as checked numbers: decimal rates, or exchange rates."""

from collections.abc import Callable
from datetime import date
from typing import Literal

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.dates.calendars import closed_days
from ccbs_xl.errors import CellError, InputError, Note
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF
from ccbs_xl.market.published.doubts import quoted
from ccbs_xl.market.published.pairs import check_exchange_rates
from ccbs_xl.market.published.rate_units import JUMP, Reading, ShortRate, settle_unit, to_decimals
from ccbs_xl.ranges.cells.types import BLANK, Cell, Column
from ccbs_xl.ranges.fixings.downloads import Found
from ccbs_xl.ranges.fixings.history_layout import is_gap
from ccbs_xl.ranges.values.numbers import read_numbers

_UNIT_NAMES = {"decimal": "decimals", "%": "percent", "bp": "basis points"}
_LARGEST_RATE = 0.5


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
        series, reading = _as_decimals(found, series, signed[order], short_rate)
    except InputError as error:
        raise InputError(f"{source}, {name}: {error}") from None
    summary += f", read as {_UNIT_NAMES[reading.unit]} because {reading.reason}"
    doubt = ", though the published rate was far from that" * reading.unlikely
    notes = [Note("warning" if doubt else "info", summary + doubt)]
    # A formula that points at a blank gives 0, which is taken at its word.
    size = np.concatenate([[0], np.abs(series.values), [0]])
    if (stray := (size[1:-1] == 0) & (np.maximum(size[2:], size[:-2]) > 0.005)).any():
        zero = f"{source}: {name} is {quoted(series, stray.argmax())}"
        notes.append(Note("warning", f"{zero}, unlike the days around it: clear the cell if it is a gap"))
    return series, notes


def _unless_holiday(cell: Cell, name: str, ordinal: int) -> Cell:
    """A look-up gives #N/A on a day with no fixing. On any other day it is an error like the rest."""
    if not isinstance(cell, CellError) or not cell.code.startswith("#N/A"):
        return cell
    day = date.fromordinal(ordinal)
    use: Literal["payment", "fixing"] = "payment" if name in FAMILY_OF else "fixing"
    currencies = [CURRENCY_OF[name]] if name in CURRENCY_OF else [name[:3], name[3:]]
    closed = (closed_days(currency, use, day.year, day.year) for currency in currencies)
    return None if day.weekday() > 4 or any(ordinal in days for days in closed) else cell


def _as_decimals(
    found: Found, given: Series, signed: Flags, short_rate: ShortRate | None
) -> tuple[Series, Reading]:
    # Clipped so that nothing overflows before it is refused.
    days, values = given.days, given.values.clip(-1e6, 1e6)
    reading = Reading("%", "its cells say so")
    if not signed.all():
        name, bare = found.track.series, Series(days[~signed], values[~signed])
        reading = settle_unit(name, bare, found.stated, found.hints_percent, short_rate)
        values = np.where(signed, values, to_decimals(values, reading.unit))
    size = np.abs(values)
    smaller, larger = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
    if (jumps := (signed[1:] != signed[:-1]) & (smaller > 0) & (larger > JUMP * smaller)).any():
        day = date.fromordinal(days[jumps.argmax()])
        raise InputError(f"cells with and without a % sign disagree after {day}: use one unit for the column")
    if size.max() > _LARGEST_RATE:
        raise InputError(
            f"found {quoted(given, size.argmax())}, expected an overnight rate within {_LARGEST_RATE:.0%}: "
            "check the unit, and that this is the rate and not its compounded index"
        )
    return Series(days, values), reading
