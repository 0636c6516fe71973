"""A change in value, split by cause with a full revaluation for each."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ccbs_xl.errors import InputError
from ccbs_xl.explain.cash import cash_received
from ccbs_xl.explain.held import as_it_stood
from ccbs_xl.explain.margin import lot_value, lots_held, margin, require_quoted_prices, still_to_trade
from ccbs_xl.explain.steps import CAUSES, Inputs, steps
from ccbs_xl.market.contracts import Holding
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.parameters import Model
from ccbs_xl.pricing.price import value_book
from ccbs_xl.trades.book import Book


class Cause(NamedTuple):
    cause: str
    swaps: float
    futures: float
    net: float


class _Worth(NamedTuple):
    """The book's value, and the cash and margin received since the first day."""

    value: float
    cash: float = 0.0
    margin: float = 0.0


@contextmanager
def second_day() -> Iterator[None]:
    """The readers and the engine speak of model and quotes, which for the second day have other names."""
    try:
        yield
    except InputError as error:
        renamed = (re.subn(r"^(model|quotes)\b", r"\g<1>2", problem) for problem in error.problems)
        raise InputError(
            *(text if count else f"with model2 and quotes2: {text}" for text, count in renamed)
        ) from None


def require_comparable(first: Model, last: Model) -> None:
    if first.dated != last.dated:
        kind = "a date" if first.dated else "a time in years"
        raise InputError(f"model2: valuation: found {last.valuation}, expected {kind}, as in model")
    if last.valuation < first.valuation:  # type: ignore[operator]
        raise InputError(
            f"model2: valuation: found {last.valuation}, expected model's {first.valuation} or later"
        )
    for leg in ("domestic", "foreign"):
        expected, found = (getattr(model, leg) or "none" for model in (first, last))
        if found != expected:
            raise InputError(f"model2: {leg}: found {found}, expected {expected}, as in model")


def explain(book: Book, holdings: Sequence[Holding], first: Inputs, last: Inputs) -> list[Cause]:
    """From the opening value to the closing. Futures settle daily, and so are worth nothing at either."""
    market = first.calibration.market
    opening = _Worth(_value(book, market))
    held, lots = as_it_stood(book, market), lots_held(holdings, first.calibration)
    require_quoted_prices(lots, first.calibration, last.calibration)
    values = {contract: lot_value(contract, first.calibration) for contract in lots}

    def worth(inputs: Inputs) -> _Worth:
        own = inputs.calibration.market
        cash = float(cash_received(held, own, market.clock.today).sum())
        held.require_sound()
        moving = lots if inputs.fixings is last.fixings else still_to_trade(lots, market)
        return _Worth(_value(held, own), cash, margin(moving, values, inputs.calibration))

    # First, so that a fault in the user's own inputs is not laid to a market made up from them.
    with second_day():
        closing = worth(last)
    rows, path = [_row("opening", opening.value, 0.0)], steps(first, last)
    previous, before = first, opening
    for cause in CAUSES:
        try:
            inputs = next(path)
            after = before if inputs.is_like(previous) else closing if inputs.is_like(last) else worth(inputs)
        except InputError as error:
            where = f"in the {cause} step, which mixes model and quotes with model2 and quotes2"
            raise InputError(*(f"{where}: {problem}" for problem in error.problems)) from None
        swaps = (after.value - before.value) + (after.cash - before.cash)
        rows.append(_row(cause, swaps, after.margin - before.margin))
        previous, before = inputs, after
    return [*rows, _row("paid", -closing.cash, -closing.margin), _row("closing", closing.value, 0.0)]


def _value(book: Book, market: FittedMarket) -> float:
    values = value_book(book, market).total
    book.require_sound()
    return float(values.sum())


def _row(cause: str, swaps: float, futures: float) -> Cause:
    # Adding 0 turns a negative zero into a plain one.
    return Cause(cause, swaps + 0.0, futures + 0.0, swaps + futures + 0.0)
