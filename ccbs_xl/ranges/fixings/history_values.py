"""One series' cells as checked numbers: decimal rates, or exchange rates the right way up."""

import math
from collections.abc import Callable
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.dates.calendars import closed_days
from ccbs_xl.errors import CellError, InputError, Note
from ccbs_xl.market.exchange_rates import traded_range
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF
from ccbs_xl.ranges.cells.tidy import BLANK, Column
from ccbs_xl.ranges.fixings.downloads import Found
from ccbs_xl.ranges.fixings.history_layout import is_gap
from ccbs_xl.ranges.fixings.rate_units import JUMP, LARGEST_RATE, Reading, ShortRate, settle_unit, to_decimals
from ccbs_xl.ranges.values.numbers import read_numbers

_UNIT_NAMES = {"decimal": "decimals", "%": "percent", "bp": "basis points"}
# How many times outside its pair's range a fixing has to be to be refused.
_ABSURD = 3.0


def read_values(
    cells: Column, where: Callable[[int], str], *, signs: bool
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The numbers, NaN for a gap, and which of them had a sign such as % and so are decimals already."""
    signed = np.zeros(len(cells), dtype=bool)
    if set(map(type, cells)) <= {float, BLANK}:
        return np.array(cells, dtype=float), signed
    read = read_numbers(cells, "small")
    for at, problem in read.problems.items():
        if not is_gap(cells[at]):
            raise InputError(f"{where(at)}: {problem}")
    signed[:] = [bool(number and number.unit) for number in read.numbers]
    if signed.any() and not signs:
        raise InputError(
            f"{where(int(signed.argmax()))}: found {cells[int(signed.argmax())]!r}, expected a plain number"
        )
    return np.array([number.to("") if number else None for number in read.numbers], dtype=float), signed


def read_series(
    found: Found, name: str, place: Callable[[int], str], short_rate: ShortRate | None
) -> tuple[Series, list[Note]]:
    """In order of date, with any repeats still in."""
    is_rate = found.series in CURRENCY_OF
    cells = _without_holiday_errors(found)

    def where(at: int) -> str:
        return f"{name}, {place(found.rows[at])}, {found.series} on {date.fromordinal(found.days[at])}"

    values, signed = read_values(cells, where, signs=is_rate)
    if not is_rate and (values <= 0).any():
        at = int((values <= 0).argmax())
        raise InputError(f"{where(at)}: found {values[at]:.10g}, expected an exchange rate above zero")
    order = np.argsort(found.days, kind="stable")
    order = order[~np.isnan(values[order])]
    series = Series(found.days[order], values[order])
    if not len(order):
        return series, []
    first, last = map(date.fromordinal, series.days[[0, -1]])
    summary = f"{name}: {found.series} from {first} to {last}"
    try:
        if not is_rate:
            _check_exchange_rates(found.series, series)
            return series, [Note("info", f"{summary}, in {found.series[3:]} per {found.series[:3]}")]
        series, reading = _as_decimals(found, series, signed[order], short_rate)
    except InputError as error:
        raise InputError(f"{name}, {found.series}: {error}") from None
    summary += f", read as {_UNIT_NAMES[reading.unit]} because {reading.reason}"
    notes = [Note("info", summary)]
    if reading.unlikely:
        notes = [Note("warning", f"{summary}, though the published rate was far from that")]
    return series, notes + _stray_zeros(f"{name}: {found.series}", series)


def is_upside_down(value: float, spot: float, years_apart: float) -> bool:
    """Whether a fixing is further from spot than the market moves in that time, and its inverse is close."""
    as_given, inverted = (abs(math.log(value) + sign * math.log(spot)) for sign in (-1, 1))
    return as_given > 0.04 + 0.15 * math.sqrt(years_apart) and inverted < as_given / 2


def _without_holiday_errors(found: Found) -> Column:
    """A look-up gives #N/A on a day with no fixing. On any other day it is an error like the rest."""
    if CellError not in set(map(type, found.cells)):
        return found.cells
    series = found.series
    currencies = [CURRENCY_OF[series]] if series in CURRENCY_OF else [series[:3], series[3:]]

    def is_closed(day: date) -> bool:
        closed = (
            closed_days(currency, "payment" if series in FAMILY_OF else "fixing", day.year, day.year)
            for currency in currencies
        )
        return day.weekday() > 4 or any(day.toordinal() in days for days in closed)

    return [
        None
        if isinstance(cell, CellError) and cell.code[:4] == "#N/A" and is_closed(date.fromordinal(day))
        else cell
        for cell, day in zip(found.cells, found.days.tolist(), strict=True)
    ]


def _as_decimals(
    found: Found, series: Series, signed: NDArray[np.bool_], short_rate: ShortRate | None
) -> tuple[Series, Reading]:
    days, values = series
    _refuse_beyond(series, 1e4 * LARGEST_RATE)
    reading = Reading("%", "its cells say so")
    if not signed.all():
        bare, stated = Series(days[~signed], values[~signed]), Reading(found.mark, found.marked_by)
        reading = settle_unit(found.series, bare, stated, found.hints_percent, short_rate)
        values = np.where(signed, values, to_decimals(values, reading.unit))
    size = np.abs(values)
    smaller, larger = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
    jumps = (signed[1:] != signed[:-1]) & (smaller > 0) & (larger > JUMP * smaller)
    if jumps.any():
        day = date.fromordinal(days[jumps.argmax()])
        raise InputError(f"cells with and without a % sign disagree after {day}: use one unit for the column")
    _refuse_beyond(Series(days, values), LARGEST_RATE, shown=series.values)
    return Series(days, values), reading


def _refuse_beyond(series: Series, limit: float, shown: NDArray[np.float64] | None = None) -> None:
    at = np.abs(series.values).argmax()
    if abs(series.values[at]) > limit:
        value = (series.values if shown is None else shown)[at]
        raise InputError(
            f"found {value:.10g} on {date.fromordinal(series.days[at])}, expected an overnight rate within "
            f"{LARGEST_RATE:.0%}: check the unit, and that this is the rate and not its compounded index"
        )


def _stray_zeros(subject: str, series: Series) -> list[Note]:
    """A formula that points at a blank gives 0, which is taken at its word."""
    size = np.abs(series.values)
    stray = (size == 0) & (np.maximum(np.append(size[1:], 0), np.append(0, size[:-1])) > 0.005)
    if not stray.any():
        return []
    day = date.fromordinal(series.days[stray.argmax()])
    return [
        Note("warning", f"{subject} is 0 on {day}, unlike the days around it: clear the cell if it is a gap")
    ]


def _check_exchange_rates(pair: str, series: Series) -> None:
    logs = np.log(series.values)
    # No other currency of ours has been worth less than ten yen.
    wrong = logs < 0 if pair.endswith("JPY") else logs > 0 if pair.startswith("JPY") else np.zeros(1, bool)
    if wrong.any():
        at = wrong.argmax()
        raise InputError(
            f"found {series.values[at]:.10g} on {date.fromordinal(series.days[at])}, expected {pair[3:]} per "
            f"{pair[:3]}: if it is the other way up, head the column {pair[3:]}{pair[:3]}"
        )
    steps, gaps = np.abs(np.diff(logs)), np.diff(series.days)
    flips = (steps > 0.1) & (np.abs(logs[1:] + logs[:-1]) < steps / 8) & (gaps > 0) & (gaps <= 7)
    # The franc did cross parity by that much in a day, in January 2015.
    broken = (flips & (("CHF" not in pair) | (steps > 0.25))) | (steps > math.log(JUMP))
    if broken.any():
        at = broken.argmax()
        before, after = series.values[at : at + 2]
        raise InputError(
            f"found {before:.10g} and then {after:.10g} on {date.fromordinal(series.days[at + 1])}: "
            f"expected {pair[3:]} per {pair[:3]} all the way down"
        )
    low, high = traded_range(pair)
    absurd = (series.values < low / _ABSURD) | (series.values > high * _ABSURD)
    if absurd.any():
        at = absurd.argmax()
        raise InputError(
            f"found {series.values[at]:.10g} on {date.fromordinal(series.days[at])}, expected {pair[3:]} per "
            f"{pair[:3]}, which has traded from about {low:.3g} to {high:.3g}"
        )
