"""Worksheet functions for options, and those that simulate."""

from typing import Annotated

import numpy as np

from ccbs_xl.errors import InputError
from ccbs_xl.functions._arguments import (
    FixingsRange,
    MethodChoice,
    ModelRange,
    OnePair,
    PayoffChoice,
    QuotesRange,
    Seed,
    TradeRange,
    read_draws,
    read_method,
    read_option,
)
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import (
    fitted,
    is_settled,
    load,
    load_one_pair,
    outside_the_pair,
    read_points,
    shown,
)
from ccbs_xl.functions._results import by_trade, records, table
from ccbs_xl.limits import MAX_EXPOSURE_DATES, MAX_SAMPLES
from ccbs_xl.pricing.swaption import Swaption
from ccbs_xl.ranges.arguments import is_omitted, read_choice, read_count
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.layout.finding import too_many
from ccbs_xl.simulation.backtest import QUANTILES, REBALANCE, backtest
from ccbs_xl.simulation.exposure.profile import Exposure, Profile, exposure
from ccbs_xl.simulation.simulate import Estimate, simulate_book, simulate_swaption


@worksheet_function
def CCBS_SWAPTION(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    payoff: Annotated[
        Range, "payer (default) may enter the trade as stated; receiver may enter its opposite."
    ] = None,
) -> float | Table:
    """The option to enter a swap at its start, struck at its spread; for a book, a row for each trade.

    Payer less receiver is the swap's price. The swap entered has all its flows, the first exchange of
    notionals included; set `exchanges` to `final` for an option on the later flows alone. If `quotes` has
    options, it expires as they do, on the day whose spot date is the start. An option on an `fx_forward`
    expires on its `start`, or with none on the day whose spot date is its delivery.
    """
    option = read_option(payoff, ("payer", "receiver")) or "payer"
    (book, is_book, _), market = load(trade, model, quotes, fixings)
    values, book.problems = np.zeros(book.size), outside_the_pair(book, market) | book.problems
    for place in range(book.size):
        try:
            if place not in book.problems:
                values[place] = Swaption(book.only(place), fitted(market), option).price()
        except InputError as error:
            book.problems[place] = str(error)
    return by_trade(values, book.problems, is_book)


@worksheet_function
def CCBS_SIMULATE(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    payoff: PayoffChoice = None,
    paths: Annotated[Range, "How many paths; 100,000 by default."] = None,
    seed: Seed = None,
) -> Table:
    """A Monte Carlo price and its standard_error, as a check on CCBS_PRICE and CCBS_SWAPTION.

    A swap's own flows are paid along each path. A book of swaps is added up.
    """
    option, draws = read_option(payoff), read_draws(paths, 100_000, seed)
    book, market = load_one_pair(trade, model, quotes, fixings)
    if option is None:
        return records(Estimate._fields, [simulate_book(book, fitted(market), *draws)])
    if book.size > 1:
        raise InputError(f"trade: found {book.size:,} trades, expected one, since an option is on one swap")
    return records(Estimate._fields, [simulate_swaption(Swaption(book, fitted(market), option), *draws)])


@worksheet_function
def CCBS_BACKTEST(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    rebalance: Annotated[Range, "none, daily, weekly (default), monthly, quarterly or semiannual."] = None,
    method: MethodChoice = None,
    paths: Annotated[Range, "How many paths; 4,000 by default."] = None,
    seed: Seed = None,
    samples: Annotated[Range, "How many single paths of price and wealth to add; none by default."] = None,
) -> Table:
    """The P&L of a self-financing futures hedge along simulated paths: time, mean, q05, q25, q50, q75, q95.

    The P&L is the hedge's wealth less the swap's price, just after each date's flows. The hedge is also
    rebalanced at each payment, as each contract expires and as a term rate fixes; `none` holds no futures.
    Each sample adds the columns `price_1, wealth_1` and so on.
    """
    step, how = REBALANCE[read_choice(rebalance, "rebalance", tuple(REBALANCE))], read_method(method)
    count, start = read_draws(paths, 4_000, seed)
    singles = read_count(samples, "samples", 0, 0, min(MAX_SAMPLES, count))
    book, market = load_one_pair(trade, model, quotes, fixings)
    result = backtest(book, fitted(market), step, how, count, start, singles)
    columns = {
        f"q{round(100 * level):02d}": values
        for level, values in zip(QUANTILES, result.quantiles, strict=True)
    }
    for number, (price, wealth) in enumerate(zip(result.prices, result.wealth, strict=True), 1):
        columns |= {f"price_{number}": price, f"wealth_{number}": wealth}
    return table({"time": shown(result.time, fitted(market).clock), "mean": result.mean, **columns})


@worksheet_function
def CCBS_EXPOSURE(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    paths: Annotated[Range, "How many paths; 2,000 by default."] = None,
    seed: Seed = None,
    pair: OnePair = None,
    dates: Annotated[
        Range, "A column of dates, or of times in years, to show in place of those chosen from the flows."
    ] = None,
) -> Table:
    """Expected exposure and quantiles of a trade's or netted book's value through time.

    The columns are `time, expected_positive, expected_negative, q05, q50, q95`, then the same five ending in
    `_after_collateral`, for the 1 − β of each trade's value that is not covered. Values are undiscounted and
    risk-neutral, and there is no margin period of risk. There are at most 55 rows: today, regular dates, and
    those before and after payments and resets at which a column peaks. See [exposure](credit.md#exposure).
    """
    draws = read_draws(paths, 2_000, seed)
    book, market = load_one_pair(trade, model, quotes, fixings, pair)
    clock = fitted(market).clock
    asked = None if is_omitted(dates) else read_points(dates, "dates", clock, future=True)[0]
    if asked is not None and len(asked) > MAX_EXPOSURE_DATES:
        raise too_many("dates", MAX_EXPOSURE_DATES, "dates")
    if is_settled(book, market):
        points = np.array([clock.today]) if asked is None else asked
        nothing = Profile._make(np.zeros((len(Profile._fields), len(points))))
        result = Exposure(points, nothing, nothing)
    else:
        result = exposure(book, fitted(market), *draws, asked)
    after = {f"{name}_after_collateral": values for name, values in result.after._asdict().items()}
    return table({"time": shown(result.time, clock), **result.before._asdict(), **after})
