"""Worksheet functions for risk and hedges."""

from collections.abc import Iterable
from itertools import compress
from typing import Annotated

from ccbs_xl.api.market import calibration_of
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.errors import InputError, unexpected
from ccbs_xl.flows.futures import has_expired
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.functions._arguments import (
    FixingsRange,
    MethodChoice,
    ModelRange,
    PayoffChoice,
    QuotesRange,
    TradeRange,
    read_method,
    read_option,
)
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import fitted, is_settled, load_one_pair, load_whole, shown
from ccbs_xl.functions._results import records, side_by_side, table
from ccbs_xl.hedging.choosing import named_contracts
from ccbs_xl.hedging.ladder import Ladder, replicate
from ccbs_xl.hedging.orders import Order, hedge_orders
from ccbs_xl.limits import MAX_VAR_DAYS
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market_risk.deltas import Bucket, book_risk
from ccbs_xl.market_risk.value_at_risk import Measure, ProfitAndLoss, RiskSource
from ccbs_xl.pricing.swaption import Swaption
from ccbs_xl.ranges.arguments import is_omitted, read_choice, read_count, read_one, read_switch
from ccbs_xl.ranges.cells.types import Cell, Range, Table
from ccbs_xl.ranges.market_data.contracts import read_contracts, read_positions
from ccbs_xl.ranges.values.numbers import read_number

Notionals = Annotated[
    Range, "TRUE to add hedge_notional: how much of each quote's own swap offsets its risk."
]


@worksheet_function
def CCBS_HEDGE(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    method: MethodChoice = None,
    payoff: PayoffChoice = None,
) -> Table:
    """The futures positions that replicate a swap or swaption, period by period or in the front contracts.

    The columns are `start, end, domestic_futures, foreign_futures, fx_futures, domestic_rate, foreign_rate,
    fx_price, value, cash`. The positions copy the trade, so hold their opposite to offset it. A rate position
    p gains p × the change in the futures rate, in that contract's currency; an FX position is in foreign
    units. Under `period` the principal is hedged in the last row. `cash` is the (1 − β) share of `value` that
    collateral does not fund. A book is netted by period. If the legs' dates differ, the periods are those of
    the leg that has more still to end. Once every flow has been paid there is one row, with no positions.
    """
    how, option = read_method(method), read_option(payoff)
    book, inputs = load_one_pair(trade, model, quotes, fixings)
    market = fitted(inputs)
    if option:
        swaptions = (Swaption(book.only(place), market, option) for place in range(book.size))
        holdings = ((each.batch, each.exercised_weights()) for each in swaptions)
    elif is_settled(book, inputs):
        today = market.clock.when(market.clock.today)
        return records(Ladder._fields, [[today, today, 0.0, 0.0, 0.0, None, None, None, 0.0, 0.0]])
    else:
        batches = resolve_all(book, market, merge=False)
        holdings = ((batch, [flows.weights() for flows in batch]) for batch in batches)
    ladder = replicate(market, holdings, how)
    dates = {"start": shown(ladder.start, market.clock), "end": shown(ladder.end, market.clock)}
    return table(ladder._asdict() | dates)


@worksheet_function
def CCBS_RISK(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    notionals: Notionals = None,
) -> Table:
    """The change in a trade's or book's value per basis point of each quote, and per 1% of spot.

    The columns are `instrument, currency, tenor, delta`, in the order of `quotes`. Each delta is for a rise
    in the quote as typed, with the curves refitted: 0.0001 of a rate or discount factor, 0.01 of a futures
    price, 1 bp of basis, one pip of an FX forward or of another pair's spot, 1 bp of a swaption's volatility
    and 0.0001 of an FX option's. The last row is `spot`, in the direction that it names. A curve with no
    quotes has one row, for a parallel move.

    If `quotes` has term rates, a column `index` names each quote's rates. `hedge_notional` is how much of the
    quote's own swap offsets the delta: in its currency that is not USD, and positive to receive the quote.
    """
    with_swaps = read_switch(notionals, "notionals")
    book, market = load_whole(trade, model, quotes, fixings)
    rows = ((bucket, [delta], swap) for bucket, delta, swap in book_risk(book, calibration_of(market)))
    return _by_bucket(["delta"], rows, calibration_of(market), with_swaps)


@worksheet_function
def CCBS_ORDERS(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    contracts: Annotated[
        Range,
        "The only contracts (SR3H27) or strips (SR3) to use, with optional columns held, in lots, close, bpv "
        "and coupon. The row default adds all that trade.",
    ] = None,
    notionals: Notionals = None,
) -> Table:
    """The orders in listed futures that offset a trade or book, in whole lots, and the risk before and after.

    The orders leave the least variance of a day's P&L, at a cost for each lot and each new contract.

    Two tables stand side by side. The orders are `contract, price, exact, lots, side, held, target`: `lots`
    is `exact` rounded, positive to buy, and is what to trade on top of the lots `held`. The risk is
    `instrument, currency, tenor, risk_before, risk_after`, as in CCBS_RISK, with the lots held and then with
    the orders too. So are `index` and `hedge_notional`, which is for the risk that the orders leave. If
    `contracts` states a `bpv` or a `coupon`, those two columns come last, so that CCBS_VAR can read them.
    """
    with_swaps = read_switch(notionals, "notionals")
    book, market = load_whole(trade, model, quotes, fixings)
    holdings = [] if is_omitted(contracts) else read_contracts(contracts, calibration_of(market).quotes)
    orders, left = hedge_orders(book, calibration_of(market), holdings)
    rows = ((each.bucket, [each.before, each.after], each.notional) for each in left)
    risk = _by_bucket(["risk_before", "risk_after"], rows, calibration_of(market), with_swaps)
    ticket = records(Order._fields, orders)
    both = side_by_side([row[:-2] for row in ticket], risk)
    if any(each.bpv is not None or each.coupon is not None for each in holdings):
        return side_by_side(both, [row[-2:] for row in ticket])
    return both


@worksheet_function
def CCBS_VAR(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    history: Annotated[Range, "Leave it blank: the built-in covariance of a day's moves is used."] = None,
    confidence: Annotated[Range, "The chance of losing no more than the VaR; 99% by default."] = None,
    days: Annotated[Range, "The horizon in business days; 1 by default."] = None,
    contracts: Annotated[
        Range, "The futures for hedged: columns contract and held, or the whole table from CCBS_ORDERS."
    ] = None,
    by: Annotated[
        Range,
        "total (default), or risk for the standard deviation from each currency's spot, rates and basis.",
    ] = None,
) -> Table:
    """The value at risk of a trade or book, alone and with its futures, from a built-in covariance.

    The columns are `measure, book, hedged`, and the rows `var, expected_shortfall, standard_deviation`, as
    positive losses in the domestic currency. `hedged` includes the lots `held` in `contracts`, or the
    `target` if that is the table from CCBS_ORDERS. The P&L is taken as normal, and linear in the moves.

    With `by` = `risk` the columns are `currency, risk, book, hedged`: the standard deviation from each
    currency's `spot`, `rates` and `basis` alone. These do not add up to the whole.
    """
    if not is_omitted(history):
        raise InputError("history: cannot be used yet: leave it blank for the built-in covariance")
    level = 0.99 if is_omitted(confidence) else read_one(confidence, "confidence", _confidence)
    horizon, breakdown = (
        read_count(days, "days", 1, 1, MAX_VAR_DAYS),
        read_choice(by, "by", ("total", "risk")),
    )
    book, market = load_whole(trade, model, quotes, fixings)
    require_dates(fitted(market).clock, "a day's moves")
    holdings = [] if is_omitted(contracts) else read_positions(contracts, calibration_of(market).quotes)
    named = named_contracts(fitted(market), holdings)
    lots = {
        each: row.held for each, row in named.items() if row.held and not has_expired(fitted(market), each)
    }
    profit = ProfitAndLoss(book, calibration_of(market), lots, horizon)
    if breakdown == "risk":
        return records(RiskSource._fields, profit.sources())
    return records(Measure._fields, profit.measures(level))


def _confidence(cell: Cell) -> float:
    """A level such as 99 can only be a percentage."""
    level = read_number(cell, size="small").to("")
    level = level / 100 if level > 50 else level
    if not 0.5 < level < 1:
        raise unexpected(cell, "a level above 50% and below 100%, such as 99%")
    return level


def _by_bucket(
    names: list[str],
    rows: Iterable[tuple[Bucket, list[float], float | None]],
    calibration: Calibration,
    with_swaps: bool,
) -> Table:
    """The last two columns are there only if something asks for them."""
    wanted = [True] * (3 + len(names)) + [calibration.has_term_rates, with_swaps]
    header = [*Bucket._fields[:3], *names, "index", "hedge_notional"]
    cells = ([*bucket[:3], *deltas, bucket.indices, swap] for bucket, deltas, swap in rows)
    return records([*compress(header, wanted)], ([*compress(row, wanted)] for row in cells))
