"""Every function takes legs that differ, amortisation, a fee and an FX forward."""

from datetime import date

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import (
    CCBS_BACKTEST,
    CCBS_CASHFLOWS,
    CCBS_CHECK,
    CCBS_EXPOSURE,
    CCBS_HEDGE,
    CCBS_ORDERS,
    CCBS_PRICE,
    CCBS_RISK,
    CCBS_SCENARIOS,
    CCBS_SCHEDULE,
    CCBS_SIMULATE,
    CCBS_SPREAD,
    CCBS_SWAPTION,
)
from tests.support import markets
from tests.support.paper import WILD, block, blotter, columns
from tests.support.term_sheets import NAMED, VARIED

FIXINGS = markets.fixings()
MARKET = (markets.model(**markets.VOLS), markets.quotes(), FIXINGS)
WILD_VOLS = {name: value for name, value in WILD.items() if name in markets.VOLS}
every_trade = pytest.mark.parametrize("trade", VARIED.values(), ids=VARIED)


@every_trade
def test_the_cash_flows_and_the_parts_add_up_to_the_price(trade):
    price, interest, principal = (
        CCBS_PRICE(block(trade), *MARKET, part) for part in (None, "interest", "principal")
    )
    assert sum(columns(CCBS_CASHFLOWS(block(trade), *MARKET))["present_value"]) == pytest.approx(
        price, abs=1e-5
    )
    assert interest + principal == pytest.approx(price, abs=1e-5)


def test_a_book_of_them_all_is_worth_what_each_is_alone():
    alone = [CCBS_PRICE(block(trade), *MARKET) for trade in VARIED.values()]
    assert np.ravel(CCBS_PRICE(blotter([*VARIED.values()] * 3), *MARKET)) == pytest.approx(
        alone * 3, abs=1e-5
    )


@every_trade
def test_simulation_agrees_with_the_closed_form(trade):
    inputs = (block(trade), markets.model(**WILD_VOLS), markets.quotes(), FIXINGS)
    price, error = CCBS_SIMULATE(*inputs, paths=20_000)[1]
    assert abs(price - CCBS_PRICE(*inputs)) < 4 * error


def test_that_comparison_would_notice_the_convexity():
    trade = block(VARIED["amortising quanto"])
    price, error = CCBS_SIMULATE(trade, markets.model(**WILD_VOLS), markets.quotes(), FIXINGS, paths=40_000)[
        1
    ]
    assert abs(price - CCBS_PRICE(trade, markets.model(), markets.quotes(), FIXINGS)) > 8 * error


@every_trade
def test_the_risk_is_what_a_refit_gives(trade):
    quotes = markets.quotes()
    deltas = columns(CCBS_RISK(block(trade), *MARKET))["delta"][:-1]
    sizes = np.linspace(0.5, 1.5, len(deltas))

    def moved(step):
        rows = zip(quotes[1:], sizes.tolist(), strict=True)
        bumped = ([*row[:3], row[3] + step * size * (1e-4 if row[0] == "ois" else 1)] for row, size in rows)
        return CCBS_PRICE(block(trade), MARKET[0], [quotes[0], *bumped], FIXINGS)

    assert sizes @ deltas == pytest.approx((moved(0.01) - moved(-0.01)) / 0.02, abs=0.05)


@every_trade
def test_exposure_starts_at_the_price(trade):
    table = CCBS_EXPOSURE(block(trade), *MARKET, paths=100)
    assert columns(table)["q50"][0] == pytest.approx(CCBS_PRICE(block(trade), *MARKET), abs=1e-4)


@pytest.mark.parametrize("method", ["period", "front"])
@pytest.mark.parametrize(
    "name", ["Kangaroo", "amortising with a fee", "resetting and amortising", "FX forward"]
)
def test_a_weekly_hedge_removes_most_of_the_risk(name, method):
    def spread_of_results(rebalance):
        result = columns(CCBS_BACKTEST(block(VARIED[name]), *MARKET, rebalance, method, 100))
        return result["q75"][-1] - result["q25"][-1]

    assert spread_of_results("weekly") < 0.15 * spread_of_results("none")


def test_an_fx_forward_is_hedged_by_its_own_amount_of_futures():
    """A contract is 100,000 AUD, and the trade pays 100 million of them, discounted."""
    orders = CCBS_ORDERS(block(NAMED["FX forward"]), *MARKET)
    assert sum(row[3] for row in orders[1:] if str(row[0]).startswith("6A")) == pytest.approx(1000, rel=0.04)
    assert len(CCBS_HEDGE(block(NAMED["FX forward"]), *MARKET)) == 2


def test_a_forward_about_to_settle_takes_no_pile_of_an_expiring_contract():
    orders = CCBS_ORDERS(block(NAMED["FX forward"], end=date(2026, 12, 16)), *MARKET)
    # An SR3 is a million for a quarter, which is how long the 65 million of FX futures run.
    assert sum(abs(row[3]) for row in orders[1:] if str(row[0]).startswith("SR3")) == pytest.approx(66, abs=5)


@every_trade
def test_orders_scenarios_and_the_check_take_it(trade):
    before = [each for each in columns(CCBS_ORDERS(block(trade), *MARKET))["risk_before"] if each is not None]
    assert before == pytest.approx(columns(CCBS_RISK(block(trade), *MARKET))["delta"])
    flipped = "long" if trade.get("side") == "short" else "short"
    prices = columns(CCBS_SCENARIOS([["side", "fee"], [None, 0], [flipped, 0]], block(trade), *MARKET))[
        "total"
    ]
    assert prices[0] == pytest.approx(-prices[1])
    notes = CCBS_CHECK(block(trade), markets.model(**markets.VOLS, basis_vol=0.001), *MARKET[1:])
    assert {level for level, text in notes if text.startswith("trade")} == {"info"}


@pytest.mark.parametrize(
    "name", [name for name, trade in VARIED.items() if trade.get("start", date.min) > markets.TODAY]
)
def test_a_payer_less_a_receiver_is_the_swap_and_simulation_agrees(name):
    trade = block(VARIED[name])
    payer, receiver = (CCBS_SWAPTION(trade, *MARKET, payoff) for payoff in ("payer", "receiver"))
    assert payer - receiver == pytest.approx(CCBS_PRICE(trade, *MARKET), abs=0.01)
    price, error = CCBS_SIMULATE(trade, *MARKET, "payer", 4_000)[1]
    assert abs(price - payer) <= 4 * error + 0.01


@pytest.mark.parametrize(
    ("function", "trade", "message"),
    [
        (CCBS_SPREAD, NAMED["FX forward"], "pays no interest"),
        (CCBS_SWAPTION, NAMED["FX forward"] | {"end": date(2026, 12, 16)}, "expired on 2026-12-14"),
        (
            CCBS_SWAPTION,
            NAMED["IMM"] | {"fee": 1e5, "fee_date": date(2027, 1, 5)},
            "before the option can be",
        ),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(function, trade, message):
    with pytest.raises(InputError, match=message):
        function(block(trade), *MARKET)


def test_a_schedule_has_a_leg_column_only_if_the_legs_differ():
    shared = CCBS_SCHEDULE(block(NAMED["two margins"]), MARKET[0])
    assert "leg" not in shared[0] and len(shared) == 21
    apart = CCBS_SCHEDULE(block(NAMED["Kangaroo"]), MARKET[0])
    assert apart[0] == [*shared[0], "leg"]
    assert columns(apart)["leg"] == ["domestic"] * 10 + ["foreign"] * 20
    assert columns(apart)["domestic_fraction"][:10] == pytest.approx([0.5] * 10, abs=1e-14)


def test_a_scenarios_term_for_both_legs_overrides_a_legs_own():
    trade = NAMED["amortising with a fee"]
    (price,) = columns(CCBS_SCENARIOS([["frequency"], ["1M"]], block(trade), *MARKET))["total"]
    assert price == pytest.approx(CCBS_PRICE(block(trade, frequency="1M", foreign_frequency=None), *MARKET))
