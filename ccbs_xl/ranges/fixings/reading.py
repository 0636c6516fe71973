"""The `fixings` range, and the histories that CCBS_FIXINGS merges into one."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError, Note
from ccbs_xl.limits import FIRST_YEAR
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.exchange_rates import is_inverted, lately_inverted
from ccbs_xl.market.fixings import Fixings, Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import Quote
from ccbs_xl.ranges.cells.types import Cell, Range, Table
from ccbs_xl.ranges.fixings.doubts import doubts
from ccbs_xl.ranges.fixings.downloads import Found, read_download
from ccbs_xl.ranges.fixings.history_values import is_upside_down, read_series
from ccbs_xl.ranges.fixings.in_years import FIELDS, read_step_fixings
from ccbs_xl.ranges.fixings.rate_units import JUMP, Reading, ShortRate, settle_unit

_FIRST_DAY, _LAST_DAY = date(FIRST_YEAR, 1, 1).toordinal(), date.max.toordinal()


def read_fixings(
    cells: Range, model: Model | None, quotes: tuple[Quote, ...] = ()
) -> tuple[Fixings, list[Note]]:
    """Fixings in years or by date, as the model is; with no model, by date."""
    if model is not None and not model.dated:
        return read_step_fixings(cells, model)
    fixings: dict[str, Series] = {}
    notes = _read_into(fixings, cells, "fixings", model, quotes)
    if model and isinstance(model.valuation, date):
        for name, series in fixings.items():
            notes += doubts(name, series, model.valuation.toordinal(), _spots(model).get(name))
    return fixings, notes


def merge_histories(histories: Sequence[Range], *, keep_all: bool = False) -> Table:
    """A `fixings` table of every series in the histories: dates ascending, rates as decimals."""
    fixings: dict[str, Series] = {}
    for number, history in enumerate(histories, 1):
        name = "history" if number == 1 else f"history{number}"
        _read_into(fixings, history, name, None, (), merging=True, keep_all=keep_all)
    by_day = [dict(zip(days.tolist(), values.tolist(), strict=True)) for days, values in fixings.values()]
    header: list[Cell] = ["date", *(_heading(name, series) for name, series in fixings.items())]
    days = sorted(set().union(*by_day))
    return [header, *([date.fromordinal(day), *(values.get(day) for values in by_day)] for day in days)]


def _read_into(
    fixings: dict[str, Series],
    cells: Range,
    name: str,
    model: Model | None,
    quotes: tuple[Quote, ...],
    *,
    merging: bool = False,
    keep_all: bool = True,
) -> list[Note]:
    download = read_download(cells, name, _aliases(model))
    today = model.valuation.toordinal() if model and isinstance(model.valuation, date) else _LAST_DAY

    def add(found: Found, last_day: int) -> list[Note]:
        short_rate = _short_rate(found.series, model, quotes, today) if model else None
        series, notes = read_series(_until(found, last_day), name, download.sheet.place, short_rate)
        if len(series.days):
            if model:
                _check_against_spot(found.series, series, model, today)
            _join(fixings, found.series, series, name)
        return notes

    def add_past(found: Found) -> list[Note]:
        try:
            return add(found, _LAST_DAY)
        except InputError:
            if not (found.days > today).any():
                raise
            # What comes after the valuation date is ignored, its faults included.
            return add(found, today)

    notes = list(download.notes)
    for found in download.found:
        # Few calls need these, so they neither widen a merged table unasked nor fail the other series.
        is_extra = _is_extra(found) and not all(map(_is_extra, download.found))
        try:
            notes += add_past(found) if keep_all or not is_extra else []
        except InputError as error:
            # A merged table has nowhere to say that a series which was asked for by name is missing.
            if not is_extra or (merging and not found.by_code):
                raise
            notes.append(Note("warning", f"{error}; {found.series} is left out"))
    return notes


def _is_extra(found: Found) -> bool:
    return found.series in FAMILY_OF or "NZD" in found.series


def _until(found: Found, last_day: int) -> Found:
    kept = np.flatnonzero((found.days >= _FIRST_DAY) & (found.days <= last_day))
    if len(kept) == len(found.days):
        return found
    return found._replace(
        days=found.days[kept], rows=found.rows[kept], cells=[found.cells[i] for i in kept.tolist()]
    )


def _aliases(model: Model | None) -> dict[str, str]:
    """The series that the headings domestic, foreign and fx stand for."""
    if model is None or model.domestic not in CURRENCIES or model.foreign not in CURRENCIES:
        return {}
    indices = {"domestic": CURRENCIES[model.domestic].index, "foreign": CURRENCIES[model.foreign].index}
    # Not the synonyms of fx: "spot" may head any pair, which a line above it then names.
    aliases = {label: indices[field] for label, field in FIELDS.items() if field in indices}
    return aliases | {"fx": model.foreign + model.domestic}


def _short_rate(series: str, model: Model, quotes: tuple[Quote, ...], today: int) -> ShortRate | None:
    """From the currency's shortest quote, since quotes replace the model's rates; else from the model."""
    currency = CURRENCY_OF.get(series)

    def years(quote: Quote) -> float:
        if isinstance(quote.tenor, date):
            return (quote.tenor.toordinal() - today) / 365
        return quote.tenor.years if isinstance(quote.tenor, Tenor) else 0.5

    rated = [quote for quote in quotes if quote.currency == currency and years(quote) > 0]
    if rated := [quote for quote in rated if quote.instrument == "discount" or quote.rate is not None]:
        quote = min(rated, key=years)
        return ShortRate(today, -math.log(quote.quote) / years(quote) if quote.rate is None else quote.rate)
    rate = {model.domestic: model.domestic_rate, model.foreign: model.foreign_rate}.get(currency)
    if rate is None and model.collateral == currency:
        rate = model.collateral_rate
    return None if rate is None else ShortRate(today, rate)


def _spots(model: Model) -> dict[str, float]:
    return {f"{model.foreign}{model.domestic}": model.fx, f"{model.domestic}{model.foreign}": 1 / model.fx}


def _check_against_spot(pair: str, series: Series, model: Model, today: int) -> None:
    spots = _spots(model)
    at = int(np.searchsorted(series.days, today, side="right")) - 1
    if pair not in spots or at < 0:
        return
    value, day, spot = series.values[at], int(series.days[at]), spots[pair]
    found = (
        f"fixings, {pair}: found {value:.6g} on {date.fromordinal(day)}, but the model's spot is {spot:.6g}"
    )
    if is_upside_down(value, spot, (today - day) / 365):
        if any(test(spot, pair) and not test(value, pair) for test in (is_inverted, lately_inverted)):
            typed = 1 / model.fx if model.fx_inverted else model.fx
            raise InputError(
                f"model: fx: {typed:.6g} is the wrong way up: it makes {pair} {spot:.6g}, and the fixing of "
                f"{date.fromordinal(day)} is {value:.6g}; did you mean {1 / typed:.6g}?"
            )
        raise InputError(f"{found}: it is the wrong way up; if so meant, head it {pair[3:]}{pair[:3]}")
    if not spot / JUMP < value < spot * JUMP:
        raise InputError(f"{found}: expected {pair[3:]} per one {pair[:3]}")


def _join(fixings: dict[str, Series], name: str, series: Series, source: str) -> None:
    """Add a series to what is known of it. Repeats must agree."""
    tolerance, inverse = 1e-12, name[3:] + name[:3]
    if name not in CURRENCY_OF and inverse in fixings:
        # The two directions of a pair agree only as far as they were rounded.
        name, series, tolerance = inverse, Series(series.days, 1 / series.values), 2e-4
    if known := fixings.get(name):
        series = Series(np.append(known.days, series.days), np.append(known.values, series.values))
    order = np.argsort(series.days, kind="stable")
    days, values = series.days[order], series.values[order]
    repeat = days[1:] == days[:-1]
    clash = repeat & ~np.isclose(values[1:], values[:-1], rtol=tolerance, atol=1e-15)
    if clash.any():
        at = clash.argmax()
        both = f"{values[at]:.10g} and {values[at + 1]:.10g}"
        advice = "keep one"
        if known and source.startswith("history") and days[at] in known.days:
            advice += "; if the first is a template's sample, clear the sheet Fixings"
        raise InputError(
            f"{source}: {name} on {date.fromordinal(days[at])} is given as both {both}: {advice}"
        )
    first = np.append(True, ~repeat)
    fixings[name] = Series(days[first], values[first])


def _heading(name: str, series: Series) -> str:
    """The series' name, with its unit where the numbers alone would not read back as decimals."""
    try:
        if (
            name not in CURRENCY_OF
            or settle_unit(name, series, Reading("", ""), False, None).unit == "decimal"
        ):
            return name
    except InputError:
        pass
    return f"{name} (decimal)"
