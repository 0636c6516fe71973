"""The worksheet function that finds the margin, rate, fee or notional which gives a price."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np

from ccbs_xl.api.analytics import valuation
from ccbs_xl.api.market import market_from
from ccbs_xl.arrays import Floats
from ccbs_xl.dates.tenor import ONE_PERIOD
from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.functions._arguments import FixingsRange, ModelRange, QuotesRange, TradeRange
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.functions._inputs import fitted
from ccbs_xl.functions._results import by_trade
from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.ranges.arguments import read_amounts, read_one
from ccbs_xl.ranges.cells.types import Cell, Range, Table
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.trades.legs import FIXED_ADVICE
from ccbs_xl.ranges.trades.parts import Part
from ccbs_xl.ranges.trades.reading import TRADE, TradeRows, build_trades, trade_entries
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.scenarios.restating import name_in, restate
from ccbs_xl.trades import fields

# The price is a straight line in each of these terms, so two trial values find it. A notional's are
# multiples. Only a zero coupon's rate needs more.
_TRIALS = {"spread_bp": (0.0, 100.0), "fixed_rate": (0.0, 0.01), "fee": (0.0, 1e6), "notional": (1.0, 1.02)}
_EXPECTED = "spread_bp, fee, or a leg's spread_bp, fixed_rate or notional, as in domestic_fixed_rate"
_OTHER_NOTIONAL = {"notional": "domestic_notional", "domestic_notional": "notional"}
# A price or a notional below this share of the trial notional is only rounding.
_ROUNDING = 1e-12
_MOST_STEPS = 40


@worksheet_function
def CCBS_SOLVE(
    field: Annotated[
        Range,
        "What to find: spread_bp, fee, an irs's fixed_rate, or a leg's spread, fixed rate or notional, "
        "as in AUD fixed_rate.",
    ],
    trade: TradeRange,
    model: ModelRange,
    quotes: QuotesRange = None,
    fixings: FixingsRange = None,
    target: Annotated[
        Range, "The price to reach, 0 by default; for a book, it may be a column of them."
    ] = None,
) -> float | Table:
    """The spread, fixed rate, fee or notional at which the price is the target; for a book, a row a trade.

    The result is in the field's own unit, and takes the place of what the trade has there, which may be a
    blank. Solving for a floating leg's fixed rate makes it fixed. A notional is found with the other one
    held, if that is given, and then `fx_start` is set aside; otherwise both notionals grow together.
    """
    market = market_from(model, quotes, fixings)
    parameters = fitted(market).model
    name, term = read_one(field, "field", _unknown)
    entries = trade_entries(trade)
    targets, scale = np.array(read_amounts(target, "target", entries.size)), np.ones(entries.size)

    def trying(value: float | Floats) -> TradeRows:
        def apply(part: Part) -> None:
            own, trades = name_in(part, name), part.trades
            if own is None or (own == "fixed_rate" and not part.alone_in):
                why = (
                    f"it has no leg in {name.partition('_')[0]}"
                    if own is None
                    else f"say which leg: {FIXED_ADVICE}"
                )
                for at in range(trades.size):
                    trades.fail(at, name, why)
                return
            for problems in trades.problems.values():
                problems.pop(own, None)
                problems.pop(name, None)
            trades.problems = {at: problems for at, problems in trades.problems.items() if problems}
            if term == "notional":
                scale[part.places] = _trial_notionals(trades, own, part)
            restate(trades, {own: (value * scale)[part.places].tolist()})

        return build_trades(entries.copy(), parameters, apply)

    books = [*map(trying, _TRIALS[term])]
    trials = np.multiply.outer(_TRIALS[term], scale)
    low, high = (valuation(each.book, market).total for each in books)
    book = books[0].book
    book.problems |= books[1].book.problems
    solved = trials[0] + (targets - low) * (trials[1] - trials[0]) / (high - low)
    frequencies = {each for leg in range(2) for each in book.column("frequency", leg)}
    if term == "fixed_rate" and ONE_PERIOD["zero coupon"] in frequencies:
        solved = _by_secants(lambda rates: valuation(trying(rates).book, market).total - targets, solved)
    noise = _ROUNDING * scale * (term == "notional")
    for place in range(book.size):
        if abs(high[place] - low[place]) <= noise[place]:
            book.fail(place, f"no {name} gives a price of {show(targets.item(place))}: {_why_idle(term)}")
        elif problem := _impossible(term, solved.item(place), 1e6 * noise[place]):
            book.fail(place, f"no {name} gives a price of {show(targets.item(place))}: {problem}")
    return by_trade(solved, book.problems, books[0].is_book)


def _by_secants(misfit: Callable[[Floats], Floats], guess: Floats) -> Floats:
    """Each trade's rate with no misfit. The trials are possible rates, though the result may not be."""
    before, misfit_before = 0 * guess, misfit(np.zeros(len(guess)))
    for _ in range(_MOST_STEPS):
        trial = np.clip(np.nan_to_num(guess), -0.99, 0.99)
        found = misfit(trial)
        moving = np.abs(found - misfit_before) > 0
        step = np.where(moving, found * (trial - before) / np.where(moving, found - misfit_before, 1.0), 0.0)
        before, misfit_before, guess = trial, found, np.where(moving, trial - step, guess)
        if not (np.abs(step) > 1e-14).any():
            break
    return guess


def _unknown(cell: Cell) -> tuple[str, str]:
    """The field's name, and the term that it is."""
    found = TRADE.find("spread" if key(cell) == "margin" else cell)
    name = found.name if found else ""
    name += "_bp" * name.endswith("spread")
    leg, _, rest = name.partition("_")
    term = rest if leg in (*LEGS, *CURRENCIES) else name
    if term not in _TRIALS:
        is_rate = term in ("fx_start", "forward_rate")
        raise unexpected(cell, _EXPECTED + "; CCBS_CURVE gives the fair forward rate" * is_rate)
    return name, term


def _trial_notionals(entries: Entries, name: str, part: Part) -> Floats:
    """Near the other notional at spot, so that no rule doubts them.

    With that one given, fx_start is dropped.
    """
    others: Sequence[Any] = list(entries.column(_OTHER_NOTIONAL[name]))
    for field in entries.values.keys() & {"fx_start", "forward_rate"}:
        rates = zip(entries.values[field], others, strict=True)
        entries.values[field] = [None if other else rate for rate, other in rates]
    fx = part.model.fx if part.model and math.isfinite(part.model.fx) else 1.0
    spot = 1 / fx if name == "notional" else fx
    return np.array([other * spot if other else 1e6 for other in others])


def _why_idle(term: str) -> str:
    if term == "fee":
        return "the fee is paid by the valuation, so it is worth nothing; give a later fee_date"
    if term == "notional":
        return "the price does not depend on it"
    return "no interest is left to pay"


def _impossible(term: str, value: float, noise: float) -> str:
    if term == "notional" and value <= noise:
        if value >= -noise:
            return "only 0 does, since the price is in proportion to it; give the other notional, or a target"
        return f"it would have to be {value:,.0f}, and a notional is above zero"
    try:
        fields.CHECKS["amount" if term == "fee" else term](value)
    except BadValue:
        return f"it would have to be {value:.6g}, which is no possible {term.replace('_', ' ')}"
    return ""
