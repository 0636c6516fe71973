"""The worksheet function that adjusts values for the chance of default."""

from typing import Annotated

from ccbs_xl.functions._arguments import (
    FixingsRange,
    ModelRange,
    OnePair,
    QuotesRange,
    Seed,
    TradeRange,
    read_draws,
)
from ccbs_xl.functions._declare import REQUIRED, worksheet_function
from ccbs_xl.functions._inputs import fitted, load_one_pair
from ccbs_xl.functions._results import records
from ccbs_xl.ranges.arguments import read_switch
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.market_data.credit import netting_sets, read_credit
from ccbs_xl.simulation.credit.parties import OWN, TOTAL
from ccbs_xl.simulation.credit.xva import Adjustment, adjustments


@worksheet_function
def CCBS_XVA(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    credit: Annotated[
        Range, "A table of name and spread_bp, and optionally tenor and recovery. The name own gives the DVA."
    ] = REQUIRED,
    paths: Annotated[Range, "How many paths; 2,000 by default."] = None,
    seed: Seed = None,
    pair: OnePair = None,
    once: Annotated[
        Range,
        "TRUE, with pair, to put each swap in the domestic currency alone in just one pair's run, so that "
        "the runs of a book add up. It goes with its counterparty's first other trade, or else the book's.",
    ] = None,
) -> Table:
    """CVA and DVA by counterparty: counterparty, value, cva, dva, adjusted, standard_error, peak_exposure.

    There is a row for each counterparty, whose trades are netted, and then `total`. `adjusted` is `value`
    less `cva` plus `dva`, and `standard_error` is its error. Only the 1 − β of each trade that collateral
    leaves uncovered is at risk, and β is 1 by default. See [credit](credit.md#cva-and-dva).
    """
    draws = read_draws(paths, 2_000, seed)
    book, market = load_one_pair(trade, model, quotes, fixings, pair, once=read_switch(once, "once"))
    if not book.size:
        return records(Adjustment._fields, [Adjustment(TOTAL, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)])
    curves = read_credit(credit, fitted(market).clock, book)
    sets = netting_sets(book, curves)
    return records(Adjustment._fields, adjustments(book, fitted(market), sets, curves.get(OWN), *draws))
