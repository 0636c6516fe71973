from datetime import date
from itertools import product

import pytest
import QuantLib as ql

from ccbs_xl import CellError, InputError
from ccbs_xl.functions import CCBS_CURVE, CCBS_PRICE, CCBS_SOLVE, CCBS_SPREAD
from tests.support import markets, quantlib, quantlib_legs
from tests.support.paper import MODEL, TRADE, block, blotter, columns
from tests.support.term_sheets import NAMED, VARIED

MARKET = (markets.model(**markets.VOLS), markets.quotes(), markets.fixings())
FIELDS = ["domestic_spread_bp", "foreign_spread_bp", "domestic_fixed_rate", "foreign_fixed_rate", "fee"]


@pytest.fixture(scope="module")
def oracle():
    return quantlib.Oracle("AUD", "USD", markets.quotes())


@pytest.mark.parametrize("target", [None, -250_000.0])
@pytest.mark.parametrize(
    ("name", "field"),
    [
        *product(["USD bond", "Kangaroo", "amortising with a fee"], FIELDS),
        *product(["USD bond", "Kangaroo"], ["notional", "domestic_notional"]),
    ],
)
def test_quantlib_prices_the_solved_trade_at_the_target(name, field, target, oracle):
    solved = CCBS_SOLVE(field, block(NAMED[name]), markets.model(), markets.quotes(), None, target)
    ql.Settings.instance().evaluationDate = oracle.today
    assert quantlib_legs.swap(oracle, NAMED[name] | {field: solved}).NPV() == pytest.approx(
        target or 0, abs=0.01
    )


@pytest.mark.parametrize("field", FIELDS[:4])
@pytest.mark.parametrize("name", [name for name in VARIED if name not in NAMED])
def test_with_volatilities_the_solved_trade_is_worth_the_target(name, field):
    solved = CCBS_SOLVE(field, block(VARIED[name]), *MARKET, 1e5)
    assert CCBS_PRICE(block(VARIED[name] | {field: solved}), *MARKET) == pytest.approx(1e5, abs=1e-3)


def test_the_papers_fair_spread_is_found():
    assert CCBS_SOLVE("spread_bp", block(TRADE), block(MODEL)) == pytest.approx(-4.37, abs=0.005)


@pytest.mark.parametrize("field", ["margin", "Spread (bp)", "AUD spread", "domestic_spread_bp"])
def test_a_field_is_named_as_on_a_term_sheet(field):
    trade = block(NAMED["USD bond"])
    assert CCBS_SOLVE(field, trade, *MARKET) == pytest.approx(CCBS_SPREAD(trade, *MARKET))


def test_a_forwards_fair_notional_is_at_the_forward_rate():
    trade = NAMED["FX forward"]
    (forward,) = columns(CCBS_CURVE(trade["end"], *MARKET))["fx_forward"]
    assert CCBS_SOLVE("USD notional", block(trade, notional=None), *MARKET) == pytest.approx(1e8 / forward)


def test_a_lone_notional_scales_the_trade():
    trade = block({"domestic_notional": 1e8, "tenor": "5Y", "spread_bp": 50})
    assert CCBS_SOLVE("domestic_notional", trade, *MARKET, 3 * CCBS_PRICE(trade, *MARKET)) == pytest.approx(
        3e8
    )


def test_in_a_book_each_trade_has_its_own_target_and_fails_alone():
    trades = [NAMED["USD bond"], NAMED["FX forward"], NAMED["Kangaroo"]]
    first, second, third = CCBS_SOLVE("domestic_spread_bp", blotter(trades), *MARKET, [[0], [0], [5e5]])
    assert first[0] == pytest.approx(CCBS_SOLVE("domestic_spread_bp", block(trades[0]), *MARKET))
    assert third[0] == pytest.approx(CCBS_SOLVE("domestic_spread_bp", block(trades[2]), *MARKET, 5e5))
    assert second[0] == CellError() and "fx_forward" in second[1]


@pytest.mark.parametrize(
    ("field", "trade", "target", "message"),
    [
        ("tenor", NAMED["IMM"], 0, "field: found 'tenor', expected spread_bp, fee"),
        ("EUR notional", NAMED["IMM"], 0, "it has no leg in EUR"),
        ("fee", VARIED["running bond"], 0, "give a later fee_date"),
        (
            "spread_bp",
            NAMED["IMM"] | {"start": date(2025, 3, 19), "end": date(2026, 3, 18)},
            0,
            "no interest is left",
        ),
        ("domestic_fixed_rate", NAMED["IMM"], 1e9, "no possible fixed rate"),
        ("notional", NAMED["FX forward"], -2e8, "a notional is above zero"),
        ("notional", {"notional": 1e8, "tenor": "5Y"}, 0, "give the other notional, or a target"),
        ("notional", VARIED["amortising quanto"], 0, "does not depend on it"),
        ("fee", NAMED["IMM"], "par", "target: found 'par'"),
        ("fee", NAMED["IMM"], [[1], [2]], "target"),
    ],
)
def test_a_solve_with_no_solution_says_why(field, trade, target, message):
    with pytest.raises(InputError, match=message):
        CCBS_SOLVE(field, block(trade), *MARKET, target)
