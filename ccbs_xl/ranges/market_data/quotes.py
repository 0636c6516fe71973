"""The `quotes` range."""

import math
from contextlib import suppress

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, InputError, Note, show
from ccbs_xl.limits import MAX_QUOTES
from ccbs_xl.market.exchange_rates import judge
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import IN_BASIS_POINTS, Quote
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.layout.finding import bounded_columns, too_many
from ccbs_xl.ranges.market_data.model import SPREAD_QUOTES
from ccbs_xl.ranges.market_data.quote_columns import Figures, Row, read_screen
from ccbs_xl.ranges.market_data.quote_doubts import check_sides, doubt_curves
from ccbs_xl.ranges.market_data.quote_extras import check_other_cells
from ccbs_xl.ranges.market_data.quote_terms import read_terms
from ccbs_xl.ranges.values.kinds import BASIS_POINTS, FX, RATE, Quantity
from ccbs_xl.ranges.values.numbers import from_thirty_seconds, read_number, shifted

_SWAPTION_VOL = (
    "a normal volatility in basis points a year, such as 85: neither a decimal nor a lognormal percentage"
)
_PRICE_IN_POINTS = Quantity("a price, such as 112.5 or in 32nds 112-16", (20.0, 300.0), unit=None)
_UNITS = {
    **dict.fromkeys(("ois", "irs", "deposit", "zero"), RATE),
    **dict.fromkeys(IN_BASIS_POINTS, BASIS_POINTS),
    "future": Quantity("an exchange price, such as 96.125", (50.0, 150.0), (80.0, 102.0), unit=None),
    "discount": Quantity("a discount factor, such as 0.96", (1e-12, 3.0), (0.0, 1.2)),
    "swaption": Quantity(_SWAPTION_VOL, (2.0, 1000.0), (25.0, 300.0), unit="bp", size="any"),
    "fx_option": Quantity(
        "a lognormal volatility as a decimal, such as 0.105 or 10.5%", (0.005, 1), (0.02, 0.5)
    ),
    "fx_spot": FX,
    "fx_points": Quantity("a number of pips, such as -12.5", (-1e6, 1e6), tiny=0.01, unit=None, size="any"),
}


def read_quotes(cells: Range, model: Model) -> tuple[tuple[Quote, ...], list[Note]]:
    """An empty range, or a header alone, gives no quotes."""
    columns = bounded_columns(cells, "quotes", MAX_QUOTES, "quotes")
    if not columns:
        return (), []
    entries, rows = read_screen(columns)
    if len(rows) > MAX_QUOTES:
        raise too_many("quotes", MAX_QUOTES, "quotes")
    entries.require_sound()
    if rows and not model.dated:
        raise InputError("quotes: curves are fitted on dates, so the model's valuation must be a date")

    entries.read()
    quotes = {}
    for row, *what in zip(rows, entries.column("instrument"), entries.column("currency"), strict=True):
        if (terms := read_terms(row, model, *what)) and (quote := _valued(row, terms, model)):
            quotes[row] = quote
    check_other_cells(quotes, model.valuation)
    entries.require_sound()
    doubt_curves(quotes, model.valuation)
    quoted = {quote.instrument for quote in quotes.values()}
    for name, instrument in SPREAD_QUOTES.items():
        if instrument in quoted and getattr(model, name):
            entries.notes.append(Note("info", f"model: the quotes replace {name}"))
    return tuple(quotes.values()), entries.all_notes()


def _valued(row: Row, quote: Quote, model: Model) -> Quote | None:
    """None for a bad figure, and for the model's own spot, which is only checked."""
    instrument, currency, tenor, *_ = quote
    row.keep_figures_of(quote)
    name = f"quote of {instrument} {currency}" + ("" if tenor == Tenor() else f" {quote.label}")
    kind = FX if quote.is_outright else _PRICE_IN_POINTS if quote.is_in_points else _UNITS[instrument]
    value = _value(row, name, kind, quote)
    if value is None:
        return None
    if kind is FX:
        try:
            doubt = judge(value, quote.priced_as)
        except BadValue as error:
            row.fail(name, error)
            return None
        # A long forward may well lie where spot has never been.
        if doubt and (instrument == "fx_spot" or "wrong way up" in doubt):
            row.warn(name, doubt)
    if instrument == "fx_spot" and {currency[:3], currency[3:]} == {model.domestic, model.foreign}:
        spot = model.fx if currency[3:] == model.domestic else 1 / model.fx
        if not math.isclose(value, spot, rel_tol=1e-9):
            row.fail(name, f"found {show(value)}, but the model's fx says {spot:.10g}; keep that alone")
        return None
    return quote._replace(quote=value)


def _value(row: Row, name: str, kind: Quantity, quote: Quote) -> float | None:
    columns = row.quoted_in(is_spread=kind is BASIS_POINTS)
    cells = [_figure(row, kind, column) for column in columns]
    values = [row.entries.read_cell(row.at, name, kind, cell, row.neighbours) for cell in cells]
    if None in values:
        return None
    row.in_percent = kind is RATE and columns[0].unit == "%" and cells[0] is not columns[0].cells[row.at]
    if len(values) == 2:
        check_sides(row, name, quote, *values)
        return sum(values) / 2
    [value] = values
    if row.sides:
        # Beside a quote of its own, a row's bid and ask may hold anything.
        with suppress(BadValue):
            low, high = sorted(kind.read(_figure(row, kind, side), row.neighbours) for side in row.sides)
            if not low - 1e-12 <= value <= high + 1e-12:
                sides = f"its bid and ask, {low:.10g} to {high:.10g}"
                row.warn(name, f"{value:.10g} is used, but is outside {sides}")
    return value


def _figure(row: Row, kind: Quantity, column: Figures) -> Cell:
    """A rate's or an FX volatility's cell in decimals, if its heading has another unit; or a price's."""
    cell = column.cells[row.at]
    if kind is _PRICE_IN_POINTS:
        return from_thirty_seconds(cell)
    if column.unit and kind in (RATE, _UNITS["fx_option"]):
        with suppress(BadValue):
            number = read_number(cell, size="small")
            if not number.unit:
                return shifted(number.value, -2 if column.unit == "%" else -4)
    return cell
