"""The worksheet function that explains a profit or loss."""

from dataclasses import replace
from typing import Annotated

from ccbs_xl.api.market import read_market
from ccbs_xl.explain.attribution import Cause, explain, require_comparable, second_day
from ccbs_xl.explain.steps import Inputs
from ccbs_xl.functions._arguments import TradeRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._results import records
from ccbs_xl.market.spots import after_domestic_move
from ccbs_xl.ranges.arguments import is_omitted
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.market_data.contracts import read_contracts
from ccbs_xl.ranges.trades.reading import read_trades


@worksheet_function
def CCBS_EXPLAIN(
    trade: TradeRange,
    model: Annotated[Range, "The first day's model: labels and values in two columns."],
    quotes: Annotated[Range, "The first day's quotes; blank if its model has the rates."],
    model2: Annotated[Range, "The second day's model, in the same currencies and on the same day or later."],
    quotes2: Annotated[Range, "The second day's quotes; blank if its model has the rates."],
    fixings: Annotated[Range, "Past rates up to the second day, which serve for both days."] = None,
    contracts: Annotated[
        Range, "The futures held between the two days: columns contract and held, in lots."
    ] = None,
) -> Table:
    """Why a trade or book, and the futures held against it, moved between two days' markets, by cause.

    The columns are `cause, swaps, futures, net`, and the rows `opening, carry, fixings, spot, domestic_rates,
    foreign_rates, basis, volatility, paid, closing`. Each step is a full revaluation, so the rows between add
    up to `closing` less `opening`. The profit is the sum from `carry` to `volatility`; `paid` is minus the
    cash and margin received, at the second day's spot. A trade whose start or first exchange rate is left to
    default is held as it stood on the first day.
    """
    first = _read(model, quotes, fixings)
    book = read_trades(trade, first.calibration.market.model).book
    book.require_sound()
    with second_day():
        last = _read(model2, quotes2, None)
    require_comparable(first.model, last.model)
    with second_day():
        last = _read(model2, quotes2, fixings)
        if last.model.valuation == first.model.valuation:
            last = replace(last, fixings=first.fixings)
        _ = last.calibration
    holdings = [] if is_omitted(contracts) else read_contracts(contracts, (*first.quotes, *last.quotes))
    return records(Cause._fields, explain(book, holdings, first, last))


def _read(model: Range, quotes: Range, fixings: Range) -> Inputs:
    parameters, listed, past = read_market(model, quotes, fixings)
    parameters, moved = after_domestic_move(parameters, listed)
    return Inputs(parameters, tuple(moved), past, quoted=bool(listed))
