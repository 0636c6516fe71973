"""Price, cash flows and risk of a trade or several. Each raises InputError if any cannot be priced."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple, overload

import numpy as np

from ccbs_xl.api.market import Market, as_book, calibration_of
from ccbs_xl.errors import require_finite
from ccbs_xl.market_risk.deltas import book_risk
from ccbs_xl.pricing.cashflows import CashFlow, list_flows
from ccbs_xl.pricing.price import Valuation, value_book
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.terms import Trade

# The sheets hand over a book that is already in columns.
Trades = Trade | Iterable[Trade] | Book


class Delta(NamedTuple):
    """The change in value for a rise of one basis point in a quote, or of 1% in spot."""

    instrument: str
    currency: str
    tenor: str | date | None
    delta: float
    index: str | None = None  # type: ignore[assignment]


def valuation(book: Book, market: Market) -> Valuation:
    """Each trade's value, in parts. One that cannot be priced is failed in the book."""
    return value_book(book, calibration_of(market).market)


@overload
def price(trades: Trade, market: Market) -> float: ...
@overload
def price(trades: Iterable[Trade], market: Market) -> list[float]: ...
@np.errstate(all="ignore")
def price(trades: Trade | Iterable[Trade], market: Market) -> float | list[float]:
    """The value in domestic currency, accrued interest included; for several trades, a list of them."""
    book = as_book(trades, market)
    values = valuation(book, market).total.tolist()
    book.require_sound()
    require_finite([values])
    return values[0] if isinstance(trades, Trade) else values


@np.errstate(all="ignore")
def cash_flows(trades: Trades, market: Market) -> list[CashFlow]:
    """The unpaid flows, trade by trade and then by date. Their present values add up to the price."""
    return require_finite(list_flows(as_book(trades, market), calibration_of(market).market))


@np.errstate(all="ignore")
def risk(trades: Trades, market: Market) -> list[Delta]:
    """The trades' change in value together, for each quote with the curves refitted, and last for spot."""
    deltas = book_risk(as_book(trades, market), calibration_of(market))
    return require_finite([Delta(*bucket[:3], delta, bucket.indices) for bucket, delta, _ in deltas])
