from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_HEDGE, CCBS_PRICE, CCBS_SWAPTION, FUT_FX, FUT_RATE
from tests.support import markets
from tests.support.paper import CERTAIN, MODEL, PAST, TRADE, WILD, block, blotter, columns
from tests.support.strategies import KINDS, models, trades
from tests.support.term_sheets import VARIED


def assert_replicates(price, trade, model, fixings, method, payoff=None):
    """For a small move of each rate and of spot, the futures gain what the trade does."""
    ladder = columns(CCBS_HEDGE(block(trade), block(model), None, fixings, method, payoff))
    live = [place for place, end in enumerate(ladder["end"]) if end > model["valuation"]]
    start, end = ([[ladder[name][place]] for place in live] for name in ("start", "end"))
    held = np.array([ladder[f"{name}_futures"] for name in ("domestic", "foreign", "fx")])[:, live]
    held[1] *= model["fx"]

    def moved(field, step):
        cells = block(model, **{field: model[field] + step})
        rates = [FUT_RATE(leg, start, end, cells, None, fixings) for leg in ("domestic", "foreign")]
        futures = np.array([np.ravel(each) for each in (*rates, FUT_FX(end, cells))])
        return np.array([price(block(trade), cells, None, fixings, payoff), (held * futures).sum()])

    for field in ("domestic_rate", "foreign_rate", "fx"):
        swap, hedge = (moved(field, 2e-6) - moved(field, -2e-6)) / 4e-6
        assert hedge == pytest.approx(swap, rel=1e-6, abs=1 + 1e-9 * np.abs(held).max())
    assert sum(ladder["value"]) == pytest.approx(
        price(block(trade), block(model), None, fixings, payoff), abs=1e-6
    )
    assert sum(ladder["cash"]) == pytest.approx((1 - model.get("beta", 1)) * sum(ladder["value"]), abs=1e-6)


@pytest.mark.parametrize("vols", [{}, CERTAIN], ids=["volatile", "certain"])
@settings(max_examples=25)
@given(trade=trades(), model=models)
def test_positions_agree_with_finite_differences(vols, trade, model):
    spot_start = {"fx_start": model["fx"]} if trade["start"] == 1.25 else {}
    past = [*PAST, [1.25, 0.02, 0.04, model["fx"]]]
    for method in ("period", "front"):
        assert_replicates(CCBS_PRICE, trade | spot_start, model | vols | {"valuation": 1.25}, past, method)


@pytest.mark.parametrize("payoff", ["payer", "receiver"])
@pytest.mark.parametrize("fx_start", [None, 1.45])
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_swaptions_positions_agree_with_finite_differences(kind, fx_start, payoff):
    trade = TRADE | kind | {"start": 1, "fx_start": fx_start, "domestic_fixed_rate": 0.03}
    assert_replicates(CCBS_SWAPTION, trade, WILD | {"valuation": 0}, None, "front", payoff)


@pytest.mark.parametrize("method", ["period", "front"])
@pytest.mark.parametrize("terms", [{}, {"lookback": 5, "lockout": 2}, {"start": date(2026, 9, 14)}], ids=str)
def test_dated_positions_agree_with_finite_differences(terms, method):
    """The trade from 14 September has a period that has ended and is not yet paid."""
    trade = {"domestic_notional": 1e8, "start": date(2026, 8, 20), "tenor": "2Y", "kind": "mtm"} | terms
    model = WILD | {"valuation": markets.TODAY, "domestic": "AUD", "foreign": "USD", "beta": 0.5}
    assert_replicates(CCBS_PRICE, trade, model, markets.fixings(with_today=True), method)


@pytest.mark.parametrize("method", ["period", "front"])
@pytest.mark.parametrize("trade", VARIED.values(), ids=VARIED)
def test_positions_for_legs_that_differ_and_for_payments_agree_with_finite_differences(trade, method):
    model = WILD | {"valuation": markets.TODAY, "domestic": "AUD", "foreign": "USD", "beta": 0.5}
    assert_replicates(CCBS_PRICE, trade, model, markets.fixings(with_today=True), method)


def test_a_repayment_is_hedged_in_its_own_period():
    trade = block(TRADE, foreign_fixed_rate=0, amortisation="1 75%; 2 25%")
    model = block({"fx": 1.5, "domestic_rate": 0.04, "foreign_rate": 0})
    ladder = columns(CCBS_HEDGE(trade, model))
    # With certain rates a future is a forward whose gains are paid at once, so it is discounted.
    repaid = np.array([0, 2.5e6, 0, 5e6, 0, 2.5e6])
    assert ladder["fx_futures"] == pytest.approx(repaid * np.exp(-0.04 * np.arange(1, 7) / 2), abs=1e-3)


def test_a_spot_starts_notionals_are_held_fixed():
    assert CCBS_HEDGE(block(TRADE), block(MODEL)) == CCBS_HEDGE(block(TRADE, fx_start=1.5), block(MODEL))


def test_a_books_ladder_is_the_sum_of_its_trades():
    many = [TRADE, TRADE | {"end": 2, "side": "short", "notional": 4e6}]
    first, second = (columns(CCBS_HEDGE(block(trade), block(WILD)))["fx_futures"] for trade in many)
    netted = columns(CCBS_HEDGE(blotter(many), block(WILD)))["fx_futures"]
    assert netted == pytest.approx(np.add(first, [*second, 0, 0]))


def test_a_trade_with_only_its_last_coupon_to_come_is_hedged_until_that_is_paid():
    trade = block({"notional": 1e8, "start": date(2026, 9, 14), "tenor": "3M"})
    inputs = (trade, markets.model(**markets.VOLS), markets.quotes(), markets.fixings())
    ladder = columns(CCBS_HEDGE(*inputs))
    assert ladder["end"] == [date(2026, 12, 16)]
    coupon = CCBS_PRICE(*inputs, "foreign_interest")
    assert ladder["fx_futures"][0] * ladder["fx_price"][0] == pytest.approx(coupon)


def test_positions_too_large_to_compute_are_refused_with_the_remedy():
    trade, model = block(TRADE, end=100), block(MODEL, domestic_reversion=10)
    with pytest.raises(InputError, match="use the method front"):
        CCBS_HEDGE(trade, model)
    assert len(CCBS_HEDGE(trade, model, method="front")) == 2


def test_far_positions_keep_their_digits_under_fast_reversion():
    """A foreign coupon is its period's growth less one, so its future hedges the value of that growth."""
    trade, model = block(TRADE, end=30), block(MODEL | CERTAIN, collateral_spread=0)
    ladder = columns(CCBS_HEDGE(trade, model))
    flows = [row for row in CCBS_CASHFLOWS(trade, model) if row[1:3] == ["foreign", "interest"]]
    expected = [value / rate / 1.5 for *_, rate, _, value in flows]
    assert ladder["foreign_futures"][:-1] == pytest.approx(expected[:-1], rel=1e-9)
