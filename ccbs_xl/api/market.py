"""A market, from Python's values or from a sheet's ranges."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.api.memo import Memo
from ccbs_xl.calibration.calibrate import Calibration, calibrate
from ccbs_xl.errors import InputError, Note
from ccbs_xl.limits import MAX_TRADES
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import Quote
from ccbs_xl.pricing.review import review
from ccbs_xl.ranges.arguments import is_omitted
from ccbs_xl.ranges.cells.python_objects import as_range
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.fixings.reading import read_fixings
from ccbs_xl.ranges.layout.finding import too_many
from ccbs_xl.ranges.market_data.model import read_model
from ccbs_xl.ranges.market_data.quote_columns import QUOTES
from ccbs_xl.ranges.market_data.quotes import read_quotes
from ccbs_xl.ranges.schema import QUOTE_COLUMNS
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.terms import Trade, book_of


class Market:
    """Curves fitted to quotes, with the model's parameters and past fixings.

    It raises InputError for bad ones.
    `fx` is spot in domestic units per foreign unit; or name the pair, as in `AUDUSD=0.66`. `model` takes the
    other fields of a sheet's model. Each of `quotes` is an instrument, a currency, a tenor and a quote,
    and then perhaps an index and a start.
    `fixings` has the rates of each index or pair by date. Either may also be a table or a DataFrame, as on a
    sheet.
    """

    __slots__ = ("_calibration", "_notes")

    def __init__(
        self,
        *,
        valuation: date | float = 0.0,
        domestic: str | None = None,
        foreign: str | None = None,
        fx: float | None = None,
        quotes: Iterable[Sequence[str | date | float | None]] | None = None,
        fixings: Mapping[str, Mapping[date, float]] | None = None,
        **model: float | str | Iterable[date],
    ) -> None:
        fields = {"valuation": valuation, "domestic": domestic, "foreign": foreign, "fx": fx, **model}
        ranges = as_range(fields), _quotes_table(quotes), _fixings_table(fixings)
        self._calibration, self._notes = _calibrated(*ranges)

    @np.errstate(all="ignore")
    def warnings(self, trades: Trade | Iterable[Trade]) -> list[str]:
        """What CCBS_CHECK would warn of in this market and these trades. What is wrong raises InputError."""
        book = as_book(trades, self)
        notes = [*self._notes, *review(book, self._calibration)]
        book.require_sound()
        return [note.message for note in dict.fromkeys(notes) if note.level == "warning"]

    def __repr__(self) -> str:
        market = self._calibration.market
        return f"<Market of {' against '.join(market.pair)} at {market.model.valuation}>"


def _quotes_table(quotes: Any) -> Range:
    rows = as_range(quotes)
    if isinstance(rows, Iterable) and not isinstance(rows, str):
        rows = list(rows)
        if rows and isinstance(rows[0], list | tuple) and not any(map(QUOTES.find, rows[0])):
            return [[field.name for field in QUOTE_COLUMNS[:6]], *rows]
    return rows


def _fixings_table(fixings: Any) -> Range:
    if not isinstance(fixings, Mapping) or not all(hasattr(each, "items") for each in fixings.values()):
        return as_range(fixings)
    series = [dict(each.items()) for each in fixings.values()]
    days = dict.fromkeys(day for each in series for day in each)
    return (
        [["date", *fixings], *([day, *(each.get(day) for each in series)] for day in days)] if days else None
    )


class MarketInputs(NamedTuple):
    model: Model
    quotes: tuple[Quote, ...]
    fixings: Fixings | None


def read_market(model: Range, quotes: Range, fixings: Range) -> MarketInputs:
    return _read(model, quotes, fixings)[0]


def _read(model: Range, quotes: Range, fixings: Range) -> tuple[MarketInputs, list[Note]]:
    quoted = not is_omitted(quotes)
    parameters, on_model = read_model(model, quoted=quoted)
    listed, on_quotes = read_quotes(quotes, parameters) if quoted else ((), [])
    past, on_fixings = (None, []) if is_omitted(fixings) else read_fixings(fixings, parameters, listed)
    return MarketInputs(parameters, listed, past), [*on_model, *on_quotes, *on_fixings]


def _fit(model: Range, quotes: Range, fixings: Range) -> tuple[Calibration, list[Note]]:
    inputs, notes = _read(model, quotes, fixings)
    return calibrate(*inputs), notes


_calibrated = Memo(_fit, size=16)


def market_from(model: Range, quotes: Range, fixings: Range) -> Market:
    """The market of a sheet's three ranges."""
    market = Market.__new__(Market)
    market._calibration, market._notes = _calibrated(model, quotes, fixings)
    return market


def calibration_of(market: Market) -> Calibration:
    """What the engine works on, which is no part of the public API."""
    return market._calibration


def as_book(trades: Trade | Iterable[Trade] | Book, market: Market) -> Book:
    if not isinstance(market, Market):
        raise InputError(f"market: found a {type(market).__name__}, expected a Market")
    if isinstance(trades, Book):
        return trades
    listed = list(trades) if isinstance(trades, Iterable) else [trades]
    if len(listed) > MAX_TRADES:
        raise too_many("trade", MAX_TRADES, "trades")
    return book_of(listed, calibration_of(market).market.model)
