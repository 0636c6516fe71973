"""The `quotes` range."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, InputError, Note, show, unexpected
from ccbs_xl.limits import MAX_QUOTES
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY, market_pair
from ccbs_xl.market.exchange_rates import judge
from ccbs_xl.market.indices import FAMILIES, TERM_INDICES
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import IN_BASIS_POINTS, OPTIONS, SPREADS, Quote
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.layout.finding import bounded_columns, too_many
from ccbs_xl.ranges.market_data.model import SPREAD_QUOTES
from ccbs_xl.ranges.market_data.quote_columns import Figures, Screen, read_screen
from ccbs_xl.ranges.market_data.quote_doubts import (
    check_options,
    check_rates_named,
    check_sides,
    doubt_decimals,
    doubt_overnight_basis,
    doubt_percentages,
    doubt_tenor_basis,
)
from ccbs_xl.ranges.market_data.quote_terms import (
    read_contract,
    read_expiry_and_tenor,
    read_pillar,
    read_start,
    settle_indices,
)
from ccbs_xl.ranges.schema import QUOTE_COLUMNS
from ccbs_xl.ranges.values import kinds
from ccbs_xl.ranges.values.indices import names_term_rate, read_indices, swap_index
from ccbs_xl.ranges.values.kinds import Neighbours, Quantity
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import looks_like_number, read_number, shifted

_KINDS = {field.name: field.kind for field in QUOTE_COLUMNS}
_UNITS = {
    **dict.fromkeys(("ois", "irs", "deposit", "zero"), kinds.RATE),
    **dict.fromkeys(IN_BASIS_POINTS, kinds.BASIS_POINTS),
    "future": Quantity("an exchange price, such as 96.125", (50.0, 150.0), (80.0, 102.0), unit=None),
    "discount": Quantity("a discount factor, such as 0.96", (1e-12, 3.0), (0.0, 1.2)),
    "swaption": kinds.SWAPTION_VOL,
    "fx_option": kinds.FX_OPTION_VOL,
    "fx_spot": kinds.FX,
    "fx_forward": kinds.FX,
    "fx_points": Quantity("a number of pips, such as -12.5", (-1e6, 1e6), tiny=0.01, unit=None, size="any"),
}
_OF_A_PAIR = ("fx_spot", "fx_forward", "fx_points", "basis", "basis_constant", "fx_option")
_WITH_NO_INDEX = ("fx_spot", "fx_forward", "fx_points", "fx_option", *SPREADS)
_MAY_START_FORWARD = (
    "ois",
    "irs",
    "deposit",
    "tenor_basis",
    "basis",
    "basis_constant",
    "fx_points",
    "swaption",
)
# A screen may show every row's start. One this many days ahead is no later than any market's spot.
_SPOT_DAYS = 10


def read_quotes(cells: Range, model: Model) -> tuple[tuple[Quote, ...], list[Note]]:
    """An empty range, or a header alone, gives no quotes."""
    columns = bounded_columns(cells, "quotes", MAX_QUOTES, "quotes")
    if not columns:
        return (), []
    screen = read_screen(columns)
    entries = screen.entries
    if entries.size > MAX_QUOTES:
        raise too_many("quotes", MAX_QUOTES, "quotes")
    entries.require_sound()
    if entries.size and not model.dated:
        raise InputError("quotes: curves are fitted on dates, so the model's valuation must be a date")

    for name in ("instrument", "currency"):
        entries.read_column(name, _KINDS[name], screen.terms[name])
    reader = _RowReader(screen, model)
    rows = enumerate(zip(entries.column("instrument"), entries.column("currency"), strict=True))
    quotes = {at: quote for at, row in rows if (quote := reader.read(at, *row))}
    check_rates_named(screen, quotes)
    check_options(screen, quotes)
    entries.require_sound()
    doubt_percentages(entries, quotes)
    doubt_overnight_basis(screen, quotes)
    doubt_tenor_basis(entries, quotes)
    doubt_decimals(entries, {at: quotes[at] for at in reader.in_percent})
    quoted = {quote.instrument for quote in quotes.values()}
    replaced = [
        name for name, instrument in SPREAD_QUOTES.items() if instrument in quoted and getattr(model, name)
    ]
    entries.notes += [Note("info", f"model: the quotes replace {name}") for name in replaced]
    return tuple(quotes.values()), entries.all_notes()


class _RowReader:
    """`in_percent` gathers the rows whose rates their heading put in percent."""

    def __init__(self, screen: Screen, model: Model) -> None:
        self._screen, self._entries, self._terms, self._model = screen, screen.entries, screen.terms, model
        figures = (*screen.mids, *screen.bid_and_ask, *screen.others)
        numbers = [cell for column in figures for cell in column.cells]
        self._neighbours = Neighbours(
            numbers, [*screen.terms["tenor"], *screen.terms["start"], *screen.terms["expiry"]]
        )
        self._today: Any = model.valuation
        self._steps = [("tenor", self._tenor), ("start", self._start), ("index", self._indices)]
        self.in_percent: list[int] = []

    def read(self, at: int, instrument: Any, currency: str | None) -> Quote | None:
        entries = self._entries
        if instrument is None:
            entries.missing(at, ["instrument"], "one such as ois or basis")
            return None
        of_pair = instrument in _OF_A_PAIR
        if currency is None or ((len(currency) == 6) != of_pair and instrument != "future"):
            expected = "a pair, such as AUDUSD" if of_pair else "one currency, such as AUD"
            entries.fail(at, "currency", unexpected(currency, f"{expected}, for {instrument}"))
            return None
        quote = Quote(instrument, currency, Tenor(), 0.0)
        for field, step in self._steps:
            try:
                quote = self._step(at, quote, field, step)
            except BadValue as error:
                entries.fail(at, field, error)
                return None
        if instrument == "funding" and currency != self._model.domestic:
            entries.fail(at, "currency", unexpected(currency, f"{self._model.domestic}: funding is domestic"))
        return None if at in entries.problems else self._valued(at, self._with_conventions(at, quote))

    def _step(self, at: int, quote: Quote, field: str, step: Callable[[int, Quote, Cell], Quote]) -> Quote:
        """Under a heading that may mean something else, a cell that does not suit is left out."""
        cell = self._terms[field][at]
        try:
            return step(at, quote, cell)
        except BadValue as error:
            if cell is None or field not in self._screen.guessed or names_term_rate(cell):
                raise
            self._entries.warn(at, self._screen.guessed[field], f"is ignored, as it is no {field}: {error}")
            return step(at, quote, None)

    def _tenor(self, at: int, quote: Quote, cell: Cell) -> Quote:
        expiry = self._terms["expiry"][at]
        cell = expiry if cell is None and quote.instrument != "swaption" else cell
        if quote.instrument == "swaption" and (both := read_expiry_and_tenor(cell)):
            return quote._replace(start=both[0], tenor=both[1])
        if quote.instrument in OPTIONS and expiry is not None:
            when = read_pillar(quote.instrument, quote.currency, expiry, self._neighbours)
            quote = quote._replace(expiry=when if isinstance(when, date) else None)
            if quote.instrument == "fx_option":
                return quote._replace(tenor=when)
            if self._terms["tenor"] is not self._terms["expiry"] and not isinstance(when, str):
                quote = quote._replace(start=when)
        if quote.instrument != "future":
            return quote._replace(tenor=read_pillar(quote.instrument, quote.currency, cell, self._neighbours))
        contract = read_contract(cell, quote.currency, self._today)
        product, code = contract.product, key(cell).upper()
        if not (code.startswith(product.code) and code[-1].isdigit()):
            code = str(contract)
            self._entries.notes.append(Note("info", f"quotes: read {show(cell)} as {code}"))
        if product.settles == "fx":
            pair = quote.currency if len(quote.currency) == 6 else market_pair(product.currency, "USD")
            return quote._replace(currency=pair, tenor=code)
        index = product.term_rate or CURRENCIES[product.currency].index
        return quote._replace(tenor=code, indices=(index,) * product.is_strip)

    def _start(self, at: int, quote: Quote, cell: Cell) -> Quote:
        """A contract, and the points before spot, have dates of their own."""
        start = None if cell is None or isinstance(quote.tenor, str) else read_start(cell, self._neighbours)
        if (
            quote.instrument == "swaption"
            and quote.start not in (None, start or quote.start)
            and not quote.expiry
        ):
            raise BadValue(f"found {start}, but the tenor {quote.label} has its own: leave it blank")
        if quote.instrument == "swaption" and not (start or quote.start):
            raise BadValue(f"missing: give a swaption's tenor as expiry by term, as in 5Yx{quote.tenor}")
        if start is None or quote.instrument in _MAY_START_FORWARD:
            return quote._replace(start=start) if start and not quote.expiry else quote
        if not isinstance(start, date) or (start - self._today).days > _SPOT_DAYS:
            raise BadValue(f"found {start}, but {quote.instrument} cannot start forward: leave it blank")
        return quote

    def _indices(self, at: int, quote: Quote, cell: Cell) -> Quote:
        if quote.instrument in _WITH_NO_INDEX or quote.instrument == "future":
            return quote
        try:
            named = (
                ()
                if cell is None
                else read_indices(cell, quote.currency[:3].replace("USD", quote.currency[-3:]))
            )
        except BadValue:
            # An ois can only be on one rate, so a name that we do not know is probably another for it.
            if quote.instrument != "ois" or names_term_rate(cell):
                raise
            self._entries.warn(at, "index", f"{show(cell)} is taken as {CURRENCIES[quote.currency].index}")
            named = ()
        tenor, start = quote.tenor, quote.start if isinstance(quote.start, date) else self._today
        years = tenor.years if isinstance(tenor, Tenor) else (tenor - start).days / 365.25  # type: ignore[operator]
        indices = settle_indices(quote.instrument, quote.currency, named, round(12 * years), years)
        if quote.instrument == "irs" or (quote.instrument == "swaption" and named and named[0] in FAMILIES):
            frequency = self._convention(at, "frequency")
            indices = (swap_index(quote.currency, named[0] if named else None, frequency, years),)
        return quote._replace(indices=indices)

    def _convention(self, at: int, field: str) -> Any:
        cell = self._terms[field][at]
        try:
            value = None if cell is None else _KINDS[field].read(cell, self._neighbours)
        except BadValue:
            return None
        return value if isinstance(value, Tenor | str) else None

    def _with_conventions(self, at: int, quote: Quote) -> Quote:
        """A fixed rate takes the frequency and day count beside it. Any other quote is only compared."""
        for field in ("frequency", "day_count"):
            if (cell := self._terms[field][at]) is None:
                continue
            takes_it = quote.instrument in ("ois", "irs", "swaption", *["deposit"] * (field == "day_count"))
            value = self._convention(at, field)
            if takes_it and value not in (None, ICMA):
                quote = quote._replace(**{field: value})
            elif takes_it or not _is_usual(quote, field, value, cell):
                self._entries.warn(
                    at, field, f"{show(cell)} is ignored: {quote} has the market's conventions"
                )
        return quote

    def _valued(self, at: int, quote: Quote) -> Quote | None:
        entries, model, (instrument, currency, tenor, *_) = self._entries, self._model, quote
        name = f"quote of {instrument} {currency}" + ("" if tenor == Tenor() else f" {quote.label}")
        unit = kinds.FX if quote.is_outright else _UNITS[instrument]
        value = self._value(at, name, unit, quote)
        if value is None:
            return None
        if unit is kinds.FX:
            # A future is in dollars to the unit, whichever way its pair is named.
            pair = currency.replace("USD", "") + "USD" if instrument == "future" else currency
            try:
                doubt = judge(value, pair)
            except BadValue as error:
                entries.fail(at, name, error)
                return None
            # A long forward may well lie where spot has never been.
            if doubt and (instrument == "fx_spot" or "wrong way up" in doubt):
                entries.warn(at, name, doubt)
        if instrument == "fx_spot" and {currency[:3], currency[3:]} == {model.domestic, model.foreign}:
            spot = model.fx if currency[3:] == model.domestic else 1 / model.fx
            if not math.isclose(value, spot, rel_tol=1e-9):
                entries.fail(
                    at, name, f"found {show(value)}, but the model's fx says {spot:.10g}; keep that alone"
                )
            return None
        return quote._replace(quote=value)

    def _value(self, at: int, name: str, kind: Quantity, quote: Quote) -> float | None:
        columns = self._screen.quoted_in(at, is_spread=kind is kinds.BASIS_POINTS)
        cells = [self._figure(at, kind, column) for column in columns]
        values = [self._entries.read_cell(at, name, kind, cell, self._neighbours) for cell in cells]
        if None in values:
            return None
        if columns[0].unit == "%" and cells[0] is not columns[0].cells[at] and kind is kinds.RATE:
            self.in_percent.append(at)
        if len(values) == 2:
            check_sides(self._entries, at, name, quote, *values)
            return sum(values) / 2
        # Beside a quote of its own, a row's bid and ask may hold anything.
        with suppress(BadValue):
            sides = [self._figure(at, kind, column) for column in self._screen.bid_and_ask]
            if sides and None not in sides:
                low, high = sorted(kind.read(cell, self._neighbours) for cell in sides)
                if not low - 1e-12 <= values[0] <= high + 1e-12:
                    doubt = (
                        f"{values[0]:.10g} is used, but is outside its bid and ask, {low:.10g} to {high:.10g}"
                    )
                    self._entries.warn(at, name, doubt)
        return values[0]

    def _figure(self, at: int, kind: Quantity, column: Figures) -> Cell:
        """A rate's or an FX volatility's cell in decimals, if its heading has another unit."""
        cell = column.cells[at]
        if column.unit and kind in (kinds.RATE, kinds.FX_OPTION_VOL) and looks_like_number(cell):
            with suppress(BadValue):
                number = read_number(cell, size="small")
                if not number.unit:
                    return shifted(number.value, -2 if column.unit == "%" else -4)
        return cell


def _is_usual(quote: Quote, field: str, value: Any, cell: Cell) -> bool:
    """Whether a convention beside a quote that cannot take it agrees with ours, or does not matter."""
    if quote.instrument == "zero":
        return value == "ACT/365F" or key(cell).startswith("cont")
    if quote.instrument not in ("basis", "basis_constant", "tenor_basis"):
        return True
    if field == "day_count":
        return value in {CURRENCIES[code].day_count for code in (quote.currency[:3], quote.currency[-3:])}
    tenors = [Tenor(TERM_INDICES[index].months) for index in quote.indices if index in TERM_INDICES]
    return value in (tenors or [FREQUENCY])
