"""Worksheet functions that price swaps and explain the price."""

from datetime import date
from operator import attrgetter
from typing import Annotated

import numpy as np

from ccbs_xl.api.analytics import cash_flows, valuation
from ccbs_xl.api.market import read_market
from ccbs_xl.errors import InputError
from ccbs_xl.functions._arguments import FixingsRange, ModelRange, QuotesRange, TradeRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import fitted, load
from ccbs_xl.functions._results import by_trade, records, with_failures
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline import clock_for
from ccbs_xl.pricing.cashflows import CashFlow
from ccbs_xl.pricing.price import accrued_interest, fair_spreads
from ccbs_xl.pricing.schedule import BOTH, ListedPeriod, list_periods
from ccbs_xl.ranges.arguments import is_omitted, read_choice
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.market_data.model import read_model
from ccbs_xl.ranges.trades.reading import read_trades
from ccbs_xl.scenarios.cases import read_cases
from ccbs_xl.scenarios.pricing import price_cases
from ccbs_xl.trades.book import Book

PARTS = (
    "total",
    "interest",
    "principal",
    "foreign_interest",
    "domestic_interest",
    "annuity",
    "accrued",
    "id",
)


@worksheet_function
def CCBS_PRICE(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    part: Annotated[
        Range,
        "total (default), interest, principal, foreign_interest, domestic_interest, annuity, accrued or id.",
    ] = None,
) -> float | Table:
    """The value of a swap in domestic currency; for a book, a row for each trade.

    `total` is `interest` + `principal`, which takes in repayments, a fee and an FX forward. For a long trade
    `interest` is `foreign_interest` − `domestic_interest`. Those two, and `annuity` (the value of a spread of
    1), do not change sign with the side. For an irs the first and the last are of the floating leg, and the
    second of the fixed. `accrued` is the net interest earned and not yet paid, converted at spot; `total`
    includes it. A book's blank rows get no result, so show `id`, which names each row, beside its values.
    """
    wanted = read_choice(part, "part", PARTS)
    (book, is_book, _), market = load(trade, model, quotes, fixings)
    if wanted == "id":
        return [[name or ""] for name in book.column("id")]
    if wanted == "accrued":
        values = accrued_interest(book, fitted(market))
    else:
        values = getattr(valuation(book, market), wanted)
    return by_trade(values, book.problems, is_book)


@worksheet_function
def CCBS_SPREAD(
    trade: TradeRange, model: ModelRange, quotes: QuotesRange = None, fixings: FixingsRange = None
) -> float | Table:
    """The spread, in basis points, that makes a swap worth zero; for a book, a row for each trade."""
    (book, is_book, _), market = load(trade, model, quotes, fixings)
    values = valuation(book, market)
    for place in np.flatnonzero(values.annuity == 0).tolist():
        if book.value(place, "currency", 0):
            book.fail(place, "no interest is left to pay, so no spread makes it fair")
        else:
            book.fail(
                place,
                "an fx_forward pays no interest, so it has no spread: CCBS_SOLVE gives its fair notional",
            )
    return by_trade(fair_spreads(book, fitted(market), values), book.problems, is_book)


@worksheet_function
def CCBS_SCHEDULE(
    trade: TradeRange,
    model: Annotated[Range, "The model, for its valuation date, currencies and holidays."] = None,
) -> Table:
    """A swap's periods: start, end, payment, domestic_fraction, foreign_fraction.

    Paid periods are listed too, and a book's rows end with the `id`. If the legs' dates differ, each leg's
    periods are listed in turn, with a last column, `leg`. With no `model`, a dated trade needs its
    `start` and its `pair`, whose first currency is taken as the domestic.
    """
    parameters = None if is_omitted(model) else read_model(model, quoted=True)[0]
    book, is_book, _ = read_trades(trade, parameters)
    book.require_sound()
    if parameters is None:
        parameters = _implied_model(book)
        book.name_currencies(parameters)
    periods = list_periods(book, clock_for(parameters))
    header = [
        *ListedPeriod._fields[:5],
        *["id"] * is_book,
        *["leg"] * any(each.leg != BOTH for each in periods),
    ]
    return records(header, map(attrgetter(*header), periods))


def _implied_model(book: Book) -> Model:
    """As much of a model as a schedule needs."""
    rows = list(book.rows("start", "end", "schedule"))
    times = [time for start, end, schedule in rows for time in (start, end, *(schedule or ()))]
    pairs = set(book.column("pair"))
    if not any(isinstance(time, date) for time in times) and (pairs == {None} or set(times) != {None}):
        return Model(fx=1.0)
    starts = [schedule[0] if schedule else start for start, _, schedule in rows]
    pair, start = pairs.pop(), starts[0]
    if pairs or pair is None or start is None or None in starts:
        raise InputError(
            "model: a dated schedule needs it for the calendars, unless the trade gives its start and pair"
        )
    return Model(fx=1.0, valuation=start, domestic=pair[:3], foreign=pair[3:])


@worksheet_function
def CCBS_CASHFLOWS(
    trade: TradeRange, model: ModelRange, quotes: QuotesRange = None, fixings: FixingsRange = None
) -> Table:
    """A row for each unpaid flow: date, leg, type, currency, notional, rate, amount, present_value.

    The present values, in domestic currency, sum to the price. An `amount` is positive when received, and one
    not yet fixed is its forward value. `rate` includes the spread. `type` is `interest`, `initial_exchange`,
    `reset`, `repayment`, `final_exchange` or `fee`. A book's rows end with the `id`.
    """
    (book, is_book, _), market = load(trade, model, quotes, fixings)
    book.require_sound()
    width = len(CashFlow._fields) - (not is_book)
    return records(CashFlow._fields[:width], (flow[:width] for flow in cash_flows(book, market)))


@worksheet_function
def CCBS_SCENARIOS(
    cases: Annotated[Range, "A table whose headers are trade or model fields, with a row for each case."],
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
) -> Table:
    """The trade repriced for each case: interest, principal, total, spread_bp.

    Each case is priced as if its values had been typed into `trade` and `model`; a blank keeps what is there.
    A term of both legs replaces a leg's own. A new `fx` also sets the notionals of a spot start that has no
    `fx_start`. Move fitted curves with `domestic_shift_bp`, `foreign_shift_bp` and `basis_shift_bp`, where
    foreign is each trade's own. A column headed by another pair, such as `EURUSD`, moves its `fx_spot`. A
    book is added up, and has no `spread_bp`.
    """
    base = None if is_omitted(quotes) and is_omitted(fixings) else read_market(model, quotes, fixings)
    each_case = read_cases(cases, trade, model, base.quotes if base else (), quoted=not is_omitted(quotes))
    results = price_cases(each_case, base)
    rows = ([] if isinstance(each, InputError) else each for each in results)
    problems = {place: str(each) for place, each in enumerate(results, 1) if isinstance(each, InputError)}
    return with_failures(records(("interest", "principal", "total", "spread_bp"), rows), problems)
