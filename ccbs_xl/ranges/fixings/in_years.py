"""Fixings where times are in years: `time, domestic, foreign, fx`."""

from datetime import date

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import InputError, Note, show
from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.market.fixings import StepFixings
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.published.pairs import is_upside_down, spot_for
from ccbs_xl.market.published.rate_units import how_to_mark, to_decimals
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column, Range
from ccbs_xl.ranges.fixings.history_layout import HistoryLayout, head, is_date_label, is_gap, layouts
from ccbs_xl.ranges.fixings.history_values import read_values
from ccbs_xl.ranges.fixings.series_names import read_heading, unit_mark, without_unit
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.labels import key, offer, one_slip_apart, vocabulary
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.times import looks_like_time

FIELDS = vocabulary(
    {leg: (f"{leg} rate", f"{leg} fixing", f"r_{leg[0]}") for leg in LEGS}
    | {"fx": ("fx rate", "fx fixing", "spot", "fx spot", "exchange rate")}
)
_TIME_LABELS = {"time", "times", "t", "year", "years", "timeyears", "timeinyears"}
_EXPECTED = "expected the columns time, domestic, foreign and fx"
_MIXTURE = "fixings: found dates, but the model's valuation is in years: use dates in both, or years in both"


def read_step_fixings(cells: Range, model: Model) -> tuple[StepFixings, list[Note]]:
    sheet = layouts(cells, _is_time_label, looks_like_time)[0]
    if not sheet.columns:
        return StepFixings(*np.empty((4, 0))), []
    top, times = _find_times(sheet)
    columns, notes = _find_columns([each for each in sheet.columns if each is not times], top, model)
    # A line of text with nothing beside it is a note.
    rows = [
        row
        for row in range(top + 1, len(times))
        if not all(is_gap(column[row]) for column in columns.values())
        or not isinstance(times[row], str | None)
        or looks_like_number(times[row])
    ]
    if rows and not columns:
        raise InputError(f"fixings: found only times: {_EXPECTED}")
    unique, slots = np.unique(_read_column(sheet, "time", times, top, rows, model), return_inverse=True)
    table = {field: np.full(len(unique), np.nan) for field in (*LEGS, "fx")}
    for field, column in columns.items():
        values = _read_column(sheet, field, column, top, rows, model)
        given = ~np.isnan(values)
        table[field][slots[given]] = values[given]
        for at in np.flatnonzero(given & ~np.isclose(table[field][slots], values, rtol=1e-12, atol=0)):
            both = f"{values[at]:.10g} and {table[field][slots[at]]:.10g}"
            raise InputError(f"fixings: {field} at time {unique[slots[at]]:.10g} is given as both {both}")
    if rows:
        notes.append(
            Note("info", f"fixings: {', '.join(columns)} from time {unique[0]:.10g} to {unique[-1]:.10g}")
        )
    assert not isinstance(model.valuation, date)
    for at in np.flatnonzero((unique <= model.valuation) & ~np.isnan(table["fx"]))[-1:]:
        if is_upside_down(value := table["fx"][at], model.fx, model.valuation - unique[at]):
            message = f"fixings: fx of {value:.6g} may be the wrong way up for the model's {model.fx:.6g}"
            notes.append(Note("warning", message))
    return StepFixings(unique, **table), notes


def _is_time_label(cell: Cell) -> bool:
    return key(cell) in _TIME_LABELS or is_date_label(cell)


def _find_times(sheet: HistoryLayout) -> tuple[int, Column]:
    """The header's row and the column of times: by choice one that holds times, plainly labelled, lowest."""
    labels = [(row, sheet.columns[at]) for at, row, cell in sheet.heads() if _is_time_label(cell)]
    if not labels:
        sheet.refuse_errors("fixings")
        is_dated = any(looks_like_date(cell) for *_, cell in sheet.heads())
        raise InputError(_MIXTURE if is_dated else f"fixings: found no time column: {_EXPECTED}")
    filled = [(row, c) for row, c in labels if any(looks_like_time(cell) for _, cell in head(c[row + 1 :]))]
    top, times = max(filled or labels, key=lambda label: (key(label[1][label[0]]) in _TIME_LABELS, label[0]))
    if any(map(looks_like_date, times[top + 1 :])):
        raise InputError(_MIXTURE)
    return top, times


def _find_columns(others: list[Column], top: int, model: Model) -> tuple[dict[str, Column], list[Note]]:
    legs = {CURRENCIES[code].index: leg for leg in LEGS if (code := getattr(model, leg)) in CURRENCIES}
    columns: dict[str, Column] = {}
    notes = []
    for column in (each for each in others if each[top] is not None and not is_blank(each[top + 1 :])):
        if not isinstance(label := column[top], str):
            raise InputError(f"fixings: found {show(label)} as a heading: {_EXPECTED}")
        series = read_heading(label).series
        field = FIELDS.get(without_unit(label)) or ("fx" if spot_for(series, model) else legs.get(series))
        if field in columns or (not field and _is_time_label(label)):
            raise InputError(f"fixings: {field or 'time'} is given twice")
        if field:
            columns[field] = column
        elif any(len(known) > 3 and one_slip_apart(without_unit(label), known) for known in FIELDS):
            raise InputError(f"fixings: unknown heading {show(label)}{offer(label, FIELDS)}")
        else:
            notes.append(Note("info", f"fixings: not used: {show(label)}"))
    return columns, notes


def _read_column(
    sheet: HistoryLayout, field: str, column: Column, top: int, rows: list[int], model: Model
) -> Floats:
    def where(at: int) -> str:
        return f"fixings, {sheet.place(rows[at])}, {field}"

    label = str(column[top])
    values, signed = read_values([column[row] for row in rows], where, signs=field in LEGS)
    if field == "time":
        for at in np.flatnonzero(np.isnan(values)).tolist():
            raise InputError(f"fixings, {sheet.place(rows[at])}: found no time")
        return values
    wrong, expected = values <= 0, "an exchange rate above zero"
    if field != "fx":
        mark, rate = unit_mark(label), getattr(model, f"{field}_rate")
        values = np.where(signed, values, to_decimals(values, mark))
        wrong, expected = np.abs(values) > 1, f"a decimal rate, 0.02 for 2%: or {how_to_mark(field)}"
        if not mark and rate is not None:
            wrong |= ~signed & (np.abs(values) > max(0.2, 10 * abs(rate)))
    for at in np.flatnonzero(wrong).tolist():
        raise InputError(f"{where(at)}: found {show(column[rows[at]])}, expected {expected}")
    return 1 / values if read_heading(label).series == f"{model.domestic}{model.foreign}" else values
