"""The worksheet function that says what is wrong, what is doubtful and what was assumed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

import numpy as np

from ccbs_xl.api.analytics import valuation
from ccbs_xl.api.market import calibration_of, market_from
from ccbs_xl.errors import OVERFLOW, InputError, Note
from ccbs_xl.functions._arguments import FixingsRange, ModelRange, QuotesRange, TradeRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._results import records
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market.spots import after_domestic_move, with_spots
from ccbs_xl.pricing.review import review
from ccbs_xl.pricing.review_defaults import review_defaults
from ccbs_xl.ranges.arguments import is_omitted
from ccbs_xl.ranges.cells.types import Range, Table
from ccbs_xl.ranges.fixings.reading import read_fixings
from ccbs_xl.ranges.market_data.credit_layout import review_credit
from ccbs_xl.ranges.market_data.model import outline_model, read_model
from ccbs_xl.ranges.market_data.quotes import read_quotes
from ccbs_xl.ranges.trades.reading import read_trades
from ccbs_xl.simulation.credit.parties import review_collateral

_LEVELS = ("error", "warning", "info")


@worksheet_function
def CCBS_CHECK(
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    credit: Annotated[Range, "That of CCBS_XVA, to be warned of terms in it that are not used."] = None,
) -> Table:
    """Every error and warning in the inputs, then the defaults and readings used: level, message.

    The levels are `error`, `warning` and `info`. A warning means that a figure may be wrong, and says what to
    do. Trades with the same note share one row. It does not fail itself, so it can stand beside any result.
    """
    notes: list[Note] = []

    @contextmanager
    def noting_errors() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            notes.extend(Note("error", problem) for problem in error.problems)

    # Each range is read even if another is wrong, so that one look shows all there is to mend.
    parameters = market = None
    listed: tuple[Quote, ...] = ()
    with noting_errors():
        parameters, found = read_model(model, quoted=not is_omitted(quotes))
        notes += found
    if parameters:
        with noting_errors():
            listed, found = read_quotes(quotes, parameters)
            notes, parameters = notes + found, with_spots(parameters, listed)
        with noting_errors():
            notes += read_fixings(fixings, parameters, listed)[1]
        with noting_errors():
            market = market_from(model, quotes, fixings)
        parameters = after_domestic_move(parameters, listed)[0]
    # What is wrong with it is for CCBS_XVA to say, since no other figure depends on it.
    with suppress(InputError):
        notes += [] if is_omitted(credit) else review_credit(credit)
    with noting_errors():
        book, _, found = read_trades(trade, parameters or outline_model(model))
        notes += found
        if market:
            notes += review_defaults(book, calibration_of(market).market)
            notes += review(book, calibration_of(market))
            notes += review_collateral(book, calibration_of(market).market)
            for place in np.flatnonzero(~np.isfinite(valuation(book, market).total)).tolist():
                book.problems.setdefault(place, OVERFLOW)
        notes += (Note("error", book.problems[place]) for place in sorted(book.problems))
    ordered = sorted(dict.fromkeys(notes), key=lambda note: _LEVELS.index(note.level))
    return records(Note._fields, ordered)
