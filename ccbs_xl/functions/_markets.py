"""Worksheet functions for futures, curves and fixings."""

from dataclasses import replace
from datetime import date
from typing import Annotated

from ccbs_xl.api.market import calibration_of, market_from
from ccbs_xl.api.memo import Memo
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import checked_rate_futures, fx_futures
from ccbs_xl.functions._arguments import FixingsRange, ModelRange, QuotesRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import fitted, read_periods, read_points, shown
from ccbs_xl.functions._results import as_given, table
from ccbs_xl.limits import LAST_YEAR
from ccbs_xl.market.contracts import as_swap_future, parse_contract
from ccbs_xl.market.conventions import INDEX_CURRENCY, LEGS
from ccbs_xl.market.fixings import StepFixings
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import as_quoted
from ccbs_xl.market.timeline.compounding import realised_rates
from ccbs_xl.market.timeline.dated import DatedClock
from ccbs_xl.pricing.curve import curve_columns
from ccbs_xl.pricing.listed import listed_prices
from ccbs_xl.ranges.arguments import is_omitted, read_index, read_leg, read_one, read_switch, read_texts
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.fixings.reading import merge_histories, read_fixings
from ccbs_xl.ranges.market_data.contracts import read_coupon

Start = Annotated[Range, "The period's start: a date or a time in years, or a column of them."]
Finish = Annotated[Range, "The period's end, which does not itself accrue; or a column of them."]
Another = Annotated[Range, "Another download, to merge with the first."]


@worksheet_function
def FUT_RATE(
    leg: Annotated[Range, "domestic, foreign or one of their currency codes."],
    start: Start,
    finish: Finish,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
) -> float | Table:
    """The futures rate on the overnight rate compounded over a period, before or during it."""
    market = fitted(market_from(model, quotes, fixings))
    currency = market.pair[LEGS.index(read_leg(leg, market.model))]
    starts, ends, single = read_periods(start, finish, market.clock)
    return as_given(checked_rate_futures(market, currency, starts, ends).values(market).tolist(), single)


@worksheet_function
def FUT_FX(
    expiry: Annotated[Range, "The date or time of delivery, or a column of them."],
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
) -> float | Table:
    """The currency futures price, in domestic units per foreign unit.

    `fixings` is needed only when `quotes` has a future that has begun to accrue.
    """
    market = fitted(market_from(model, quotes, fixings))
    expiries, single = read_points(expiry, "expiry", market.clock, future=True)
    return as_given(fx_futures(market, expiries).values(market).tolist(), single)


@worksheet_function
def FUT_PRICE(
    contract: Annotated[
        Range, "A contract code such as SR3H27, YIWH27, IBF27, IRH27, XTH27 or 6AH27, or a column of them."
    ],
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    coupon: Annotated[
        Range, "One fixed rate, for any swap future; by default the nearest 0.25% to its forward rate."
    ] = None,
) -> float | Table:
    """A listed contract's price, as its exchange quotes it.

    A bond or swap future has the price that `quotes` gives it. Without one, `YT` and `XT` are 100 less the
    par swap rate of their term, and a swap future that has not started is 100 plus its swap's value. A
    deliverable bond future, or a swap future that has started, must be quoted.
    """
    calibration = calibration_of(market_from(model, quotes, fixings))
    today = calibration.market.model.valuation
    if not isinstance(today, date):
        raise InputError("model: listed contracts need dates, but the valuation is a time in years")
    codes, single = read_texts(contract, "contract")
    rate = None if is_omitted(coupon) else read_one(coupon, "coupon", read_coupon)
    codes = [as_quoted(code, calibration.quotes) if rate is None else as_swap_future(code) for code in codes]
    named = [parse_contract(code, today) for code in codes]
    return as_given(listed_prices(calibration, [replace(each, coupon=rate) for each in named]), single)


@worksheet_function
def CCBS_CURVE(
    dates: Annotated[Range, "A column of dates, from the valuation date on."],
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
) -> Table:
    """The curves at each date: discount factors, the FX forward, zero rates and the basis.

    The columns are `date, domestic_discount, foreign_discount, fx_forward, domestic_zero, foreign_zero,
    basis_bp`. The discount factors are each currency's own overnight curve; `fx_forward` is domestic per
    foreign. Zero rates and the basis, the average of λ, are continuous ACT/365. Each term rate in `quotes`
    adds its curve's discount factor and the rate for a period from that date, as in `BBSW3M_discount,
    BBSW3M_forward`. Quoted spreads add their averages, as in `funding_bp, AUD_collateral_spread_bp`.
    Option quotes add `domestic_vol, foreign_vol, fx_vol`: the model's volatilities just before that date.
    `fixings` is needed only when `quotes` has a future that has begun to accrue.
    """
    market = fitted(market_from(model, quotes, fixings))
    points, _ = read_points(dates, "dates", market.clock, future=True)
    return table({"date": shown(points, market.clock), **curve_columns(market, points)})


@worksheet_function
def CCBS_FIXINGS(
    history: Annotated[Range, "A publisher's download of a rate or an exchange rate, pasted as it comes."],
    history2: Another = None,
    history3: Another = None,
    history4: Another = None,
    all_series: Annotated[
        Range,
        "TRUE to keep a download's term rates and NZD rates too, such as the bank bills of the RBA's F1.",
    ] = None,
) -> Table:
    """Publishers' downloads merged into one fixings table: a date column, and a column for each series.

    Rates come out as decimals. A term rate or NZD rate, such as `BBSW3M` or `NZDUSD`, that stands beside
    other series in a download is left out unless `all_series` is TRUE.
    """
    keep_all = read_switch(all_series, "all_series")
    return merge_histories([history, history2, history3, history4], keep_all=keep_all)


@worksheet_function
def CCBS_COMPOUND(
    index: Annotated[Range, "SOFR, AONIA, ESTR, SONIA, TONA, CORRA, SARON or NZIONA."],
    start: Start,
    finish: Finish,
    fixings: FixingsRange,
) -> float | Table:
    """The realised rate of an overnight index, compounded daily over a period, in the index's day count."""
    clock = _whole_history(fixings)
    starts, ends, single = read_periods(start, finish, clock)
    rates = realised_rates(clock.index(INDEX_CURRENCY[read_index(index)]), starts, ends)
    return as_given(rates.tolist(), single)


# With no model there is no valuation date, so every fixing counts as past.
_END_OF_TIME = Model(fx=1.0, valuation=date(LAST_YEAR, 12, 31))


def _read_history(cells: Range) -> DatedClock:
    fixings = read_fixings(cells, None)[0]
    assert not isinstance(fixings, StepFixings)
    return DatedClock(_END_OF_TIME, fixings)


_whole_history = Memo(_read_history, size=4)
