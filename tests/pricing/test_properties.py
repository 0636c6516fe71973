"""Identities that hold for every trade, valued at 1.25 so that they are running, spot and forward."""

from functools import cache
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccbs_xl.flows import resolve
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_PRICE, CCBS_SCENARIOS, CCBS_SPREAD
from tests.support.paper import MODEL, PAST, TRADE, block, blotter, columns
from tests.support.strategies import models, trades


def call(function, trade, model, *more):
    cells = blotter(trade) if isinstance(trade, list) else block(trade)
    return function(cells, block(model, valuation=1.25), None, PAST, *more)


@cache
def examples():
    """Drawn once for all the properties, since drawing takes longer than pricing."""
    drawn = []
    given(st.tuples(trades(), models))(lambda example: drawn.append(example))()
    return drawn


def on_each_example(check):
    def test():
        for trade, model in examples():
            check(trade, model)

    return test


@on_each_example
def test_a_trade_at_its_fair_spread_is_worth_zero(trade, model):
    fair = call(CCBS_SPREAD, trade, model)
    assert call(CCBS_PRICE, trade | {"spread_bp": fair}, model) == pytest.approx(0, abs=1e-6)


@on_each_example
def test_long_is_minus_short(trade, model):
    long, short = (call(CCBS_PRICE, trade | {"side": side}, model) for side in ("long", "short"))
    assert long == -short


@on_each_example
def test_cash_flows_and_parts_sum_to_the_price(trade, model):
    flows = columns(call(CCBS_CASHFLOWS, trade, model))
    names = ("total", "interest", "principal", "foreign_interest", "domestic_interest")
    total, interest, principal, foreign, domestic = (call(CCBS_PRICE, trade, model, name) for name in names)
    coupons = [
        value for value, kind in zip(flows["present_value"], flows["type"], strict=True) if kind == "interest"
    ]
    assert [sum(flows["present_value"]), interest + principal] == pytest.approx([total, total], abs=1e-6)
    side = 1 if trade["side"] == "long" else -1
    assert [sum(coupons), side * (foreign - domestic)] == pytest.approx([interest, interest], abs=1e-6)
    assert min(flows["date"]) > 1.25


@settings(max_examples=40)
@given(st.lists(trades(), min_size=1, max_size=12), models)
def test_a_book_equals_its_trades_one_by_one(many, model):
    many = [*many, *({**trade, "start": 0.25, "spread_bp": 3} for trade in many)]
    for function, more in ((CCBS_PRICE, ()), (CCBS_PRICE, ("accrued",)), (CCBS_SPREAD, ())):
        alone = [call(function, trade, model, *more) for trade in many]
        assert [row[0] for row in call(function, many, model, *more)] == pytest.approx(alone, abs=1e-6)


def test_a_book_priced_in_many_batches_is_the_same(monkeypatch):
    many = [TRADE | {"start": start / 4, "end": 3 + start / 2, "kind": "mtm"} for start in range(12)]
    whole = call(CCBS_PRICE, many, MODEL)
    monkeypatch.setattr(resolve, "_BATCH_PERIODS", 10)
    assert [row[0] for row in call(CCBS_PRICE, many, MODEL)] == pytest.approx(
        [row[0] for row in whole], abs=1e-6
    )


@on_each_example
def test_prices_are_continuous_as_reversion_goes_to_zero(trade, model):
    def price(speed):
        return call(CCBS_PRICE, trade, model | {"domestic_reversion": speed, "foreign_reversion": speed})

    for speed in (1e-14, 1e-10, 1e-7, 1e-4):
        assert abs(price(speed) - price(0)) < 1e-6 + 5 * trade["notional"] * speed


@given(trades(starts=(0.0, 1.25)), models)
def test_the_domestic_notional_alone_describes_the_same_trade(trade, model):
    rate = 1.27 if trade["start"] == 0 else model["fx"]
    domestic = trade | {"notional": None, "domestic_notional": trade["notional"] * rate}
    assert call(CCBS_PRICE, domestic, model) == pytest.approx(call(CCBS_PRICE, trade, model), abs=1e-6)


def test_each_scenario_is_the_price_with_its_values_typed_in():
    cases = [["fx_vol", "tenor", "beta"], [0.3, None, None], [None, "5Y", 0.5]]
    expected = [
        CCBS_PRICE(block(TRADE), block(MODEL, fx_vol=0.3)),
        CCBS_PRICE(block(TRADE, end=5), block(MODEL, beta=0.5)),
    ]
    assert columns(CCBS_SCENARIOS(cases, block(TRADE), block(MODEL)))["total"] == expected


def test_accrued_interest_is_the_growth_so_far():
    trade = {"notional": 1e7, "fx_start": 1.3, "start": 0.75, "end": 2.75, "frequency": "1Y", "spread_bp": 20}
    foreign = 1e7 * (exp(0.045 * 0.25 + 0.04 * 0.25) - 1)
    domestic = 1.3e7 * (exp(0.035 * 0.25 + 0.02 * 0.25) - 1 + 0.002 * 0.5)
    assert call(CCBS_PRICE, trade, MODEL, "accrued") == pytest.approx(1.5 * foreign - domestic)
