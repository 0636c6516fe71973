"""Worksheet functions for risk and hedges."""

from collections.abc import Iterable
from itertools import compress
from typing import Annotated

from ccbs_xl.api.market import calibration_of
from ccbs_xl.calibration.calibrate import Calibration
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
from ccbs_xl.hedging.ladder import Ladder, replicate
from ccbs_xl.hedging.orders import Order, hedge_orders
from ccbs_xl.hedging.risk import Bucket, book_risk
from ccbs_xl.pricing.swaption import Swaption
from ccbs_xl.ranges.arguments import is_omitted, read_switch
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.market_data.contracts import read_contracts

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
        "The only contracts (SR3H27) or strips (SR3) to use, with optional columns held, in lots, and close. "
        "The row default adds all that trade.",
    ] = None,
    notionals: Notionals = None,
) -> Table:
    """The orders in listed futures that offset a trade or book, in whole lots, and the risk before and after.

    Two tables stand side by side. The orders are `contract, price, exact, lots, side, held, target`: `lots`
    is `exact` rounded, positive to buy, and is what to trade on top of the lots `held`. The risk is
    `instrument, currency, tenor, risk_before, risk_after`, as in CCBS_RISK, with the lots held and then with
    the orders too. So are `index` and `hedge_notional`, which is for the risk that the orders leave.
    """
    with_swaps = read_switch(notionals, "notionals")
    book, market = load_whole(trade, model, quotes, fixings)
    holdings = [] if is_omitted(contracts) else read_contracts(contracts)
    orders, left = hedge_orders(book, calibration_of(market), holdings)
    rows = ((each.bucket, [each.before, each.after], each.notional) for each in left)
    risk = _by_bucket(["risk_before", "risk_after"], rows, calibration_of(market), with_swaps)
    return side_by_side(records(Order._fields, orders), risk)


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
