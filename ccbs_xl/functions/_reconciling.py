"""The worksheet function that looks for the reason why a counterparty's valuation differs from ours."""

from functools import partial
from typing import Annotated

from ccbs_xl.api.market import calibration_of, read_market
from ccbs_xl.errors import BadValue, InputError, unexpected
from ccbs_xl.functions._arguments import FixingsRange, ModelRange, QuotesRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import load
from ccbs_xl.functions._results import records
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.timeline.dated import DatedClock
from ccbs_xl.ranges.arguments import read_one
from ccbs_xl.ranges.cells.types import Cell, Range, Table
from ccbs_xl.ranges.values.kinds import AMOUNT, Neighbours
from ccbs_xl.reconcile.report import Lead, reconcile


@worksheet_function
def CCBS_RECONCILE(
    value: Annotated[Range, "The counterparty's valuation, as its statement shows it."],
    trade: Annotated[Range, "One trade, as labels and values in two columns or as a table with one row."],
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
) -> Table:
    """What might explain a counterparty's valuation, nearest first: explanation, value, gap.

    The trade is repriced under other readings, singly and in pairs: the other sign or currency, no accrued
    interest, other collateral, no basis, another index, day count, lag or day, and more. `gap` is the
    counterparty's value less the row's. Among equals the simplest comes first, and the trade as entered is
    always there. The last row gives its gap in basis points of margin. A match is a lead, not a proof.
    """
    theirs = read_one(value, "value", _amount)
    (book, _, _), market = load(trade, model, quotes, fixings)
    if book.size > 1:
        raise InputError(
            f"trade: found {book.size:,} trades, expected one: each may be read differently, "
            "so reconcile them one at a time"
        )
    calibration = calibration_of(market)
    read_one(value, "value", partial(_in_currency, calibration.market.pair[0]))
    clock = calibration.market.clock
    past = clock.fixings if isinstance(clock, DatedClock) else read_market(model, quotes, fixings).fixings
    return records(Lead._fields, reconcile(theirs, book, calibration, past))


def _in_currency(domestic: str, cell: Cell) -> None:
    """The currency is one of the things that are tried, so another would be lost and could match falsely."""
    text = str(cell).upper().replace("US$", "USD")
    if other := next((code for code in CURRENCIES if code != domestic and code in text), None):
        raise BadValue(
            f"found an amount in {other}: type the number alone, and look for a row stated in {other}"
        )


def _amount(cell: Cell) -> float:
    if cell is None:
        raise unexpected(cell, "the counterparty's valuation, as an amount")
    return float(AMOUNT.read(cell, Neighbours([cell], ())))
