"""The `fixings` range, and the histories that CCBS_FIXINGS merges into one."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ccbs_xl.errors import InputError, Note
from ccbs_xl.limits import FIRST_YEAR
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fixings import Fixings, Series
from ccbs_xl.market.indices import FAMILY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.published.doubts import doubts
from ccbs_xl.market.published.histories import join_series
from ccbs_xl.market.published.pairs import add_crosses, check_against_spot, spot_for
from ccbs_xl.market.published.rate_units import heading_for, short_rate_of
from ccbs_xl.market.quotes import Quote
from ccbs_xl.ranges.cells.types import Cell, Range, Table
from ccbs_xl.ranges.fixings.downloads import Download, Found, listed, read_download
from ccbs_xl.ranges.fixings.history_layout import LEFT_OUT
from ccbs_xl.ranges.fixings.history_values import read_series
from ccbs_xl.ranges.fixings.in_years import FIELDS, read_step_fixings

_FIRST_DAY, _LAST_DAY = date(FIRST_YEAR, 1, 1).toordinal(), date.max.toordinal()


def read_fixings(
    cells: Range, model: Model | None, quotes: tuple[Quote, ...] = ()
) -> tuple[Fixings, list[Note]]:
    """Fixings in years or by date, as the model is; with no model, by date."""
    if model is not None and not model.dated:
        return read_step_fixings(cells, model)
    fixings: dict[str, Series] = {}
    download = read_download(cells, "fixings", _aliases(model))
    notes = download.notes
    today = model.valuation.toordinal() if model and isinstance(model.valuation, date) else _LAST_DAY

    def add(found: Found, last_day: int) -> list[Note]:
        name = found.track.series
        short_rate = short_rate_of(name, model, quotes, today) if model else None
        series, said = read_series(_until(found, last_day), "fixings", download.sheet.place, short_rate)
        if model:
            check_against_spot(name, series, model, today)
        join_series(fixings, name, series, "fixings")
        return said

    for found in download.found:
        try:
            with suppress(InputError):
                notes += add(found, _LAST_DAY)
                continue
            # What comes after the valuation date is ignored, its faults included.
            notes += add(found, today)
        except InputError as error:
            if not _is_extra(found, download):
                raise
            notes.append(Note("warning", f"{error}; {found.track.series} is left out"))
    if model and model.domestic and fixings:
        notes += add_crosses(fixings, model.domestic)
    for name, series in fixings.items():
        notes += doubts(name, series, today, spot_for(name, model)) if model else []
    return fixings, notes


def merge_histories(histories: Sequence[Range], *, keep_all: bool = False) -> Table:
    """A `fixings` table of every series in the histories: dates ascending, rates as decimals."""
    fixings: dict[str, Series] = {}
    left_out = []
    for number, history in enumerate(histories, 1):
        source = "history" if number == 1 else f"history{number}"
        download = read_download(history, source, {})
        left_out += download.left_out
        for found in (each for each in download.found if keep_all or not _is_extra(each, download)):
            try:
                series, _ = read_series(_until(found, _LAST_DAY), source, download.sheet.place, None)
                join_series(fixings, found.track.series, series, source)
            except InputError:
                # One that came with a publisher's file, unasked, must not fail the others.
                if not (_is_extra(found, download) and found.track.heading.published):
                    raise
                left_out.append(f"{found.track.series}, which has a fault")
    by_day = [dict(zip(days.tolist(), values.tolist(), strict=True)) for days, values in fixings.values()]
    header: list[Cell] = [LEFT_OUT + listed(left_out) if left_out else "date"]
    header += (heading_for(name, series) for name, series in fixings.items())
    days = sorted(set().union(*by_day))
    return [header, *([date.fromordinal(day), *(values.get(day) for values in by_day)] for day in days)]


def _is_extra(found: Found, download: Download) -> bool:
    """Few calls need a term rate or NZD rate, so beside others it neither widens a merge nor fails them."""

    def is_rare(each: Found) -> bool:
        return each.track.series in FAMILY_OF or "NZD" in each.track.series

    return is_rare(found) and not all(map(is_rare, download.found))


def _until(found: Found, last_day: int) -> Found:
    kept = (found.days >= _FIRST_DAY) & (found.days <= last_day)
    return found._replace(days=found.days[kept], rows=found.rows[kept])


def _aliases(model: Model | None) -> dict[str, str]:
    """The series that the headings domestic, foreign and fx stand for."""
    if model is None or model.domestic not in CURRENCIES or model.foreign not in CURRENCIES:
        return {}
    indices = {"domestic": CURRENCIES[model.domestic].index, "foreign": CURRENCIES[model.foreign].index}
    # Not the synonyms of fx: "spot" may head any pair, which a line above it then names.
    aliases = {label: indices[field] for label, field in FIELDS.items() if field in indices}
    return aliases | {"fx": model.foreign + model.domestic}
