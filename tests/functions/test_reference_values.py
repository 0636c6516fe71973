"""Values from two quadratures of the model that share no code with the engine: one stored, one run here."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings

from ccbs_xl import functions
from tests.support import strategies
from tests.support.paper import block, columns
from tests.support.quadrature import Dynamics

STORED = (Path(__file__).parents[1] / "data" / "reference_values.jsonl").read_text().splitlines()
TOLERANCES = {
    "CCBS_PRICE": {"abs": 0.01},
    "CCBS_SPREAD": {"abs": 1e-5},
    "FUT_RATE": {"abs": 1e-10},
    "FUT_FX": {"abs": 1e-10},
    "CCBS_SWAPTION": {"rel": 1e-4, "abs": 0.01},
    # The stored positions were found by numerical differentiation.
    "CCBS_HEDGE": {"rel": 1e-5, "abs": 5},
}


@pytest.mark.parametrize("case", [json.loads(line) for line in STORED], ids=lambda case: case["function"])
def test_stored_values(case):
    arguments = [block(each) if isinstance(each, dict) else each for each in case["arguments"]]
    result, tolerance = getattr(functions, case["function"])(*arguments), TOLERANCES[case["function"]]
    if isinstance(case["expected"], dict):
        for name, expected in case["expected"].items():
            assert columns(result)[name] == pytest.approx(expected, **tolerance)
    else:
        assert result == pytest.approx(case["expected"], **tolerance)


@settings(max_examples=120)
@given(strategies.trades(), strategies.models)
def test_generated_swaps_equal_quadrature(trade, model):
    schedule = [trade["start"], *columns(functions.CCBS_SCHEDULE(block(trade)))["end"]]
    fixed = {
        leg: trade[f"{leg}_fixed_rate"] for leg in ("domestic", "foreign") if f"{leg}_fixed_rate" in trade
    }
    terms = (trade["kind"], trade.get("reset_leg"), trade["spread_bp"] / 1e4, trade["spread_leg"], fixed)
    expected = (
        Dynamics(model).price(schedule, *terms) * trade["notional"] * (1 if trade["side"] == "long" else -1)
    )
    assert functions.CCBS_PRICE(block(trade), block(model)) == pytest.approx(expected, abs=0.01)
