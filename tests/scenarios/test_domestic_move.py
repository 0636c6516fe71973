"""The domestic currency against all the others, however their spots were typed."""

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_EXPLAIN, CCBS_PRICE, CCBS_SCENARIOS
from tests.support import markets, screens
from tests.support.paper import blotter

SWAP = {"domestic_notional": 1e8, "tenor": "5Y", "collateral": "USD", "exchanges": "final"}
BOOK = blotter([SWAP | {"notional": 6.6e7}, SWAP | {"pair": "EURAUD", "notional": 5.7e7}])
CURVES = [row for row in screens.everything() if row[0] != "fx_spot" and "NZD" not in row[1]]
SPOTS = {"EURUSD": lambda growth: 1.16, "EURAUD": lambda growth: 1.16 / 0.66 / growth}
SPOTS["AUDEUR"] = lambda growth: 0.66 * growth / 1.16


def market(pair, growth=1.0, outright=False, **changes):
    rows = [["fx_spot", pair, None, SPOTS[pair](growth), None, None]]
    if outright:
        rows += [["fx_forward", "USDAUD", "1M", 1.5158 / growth, None, None]]
        rows += [["future", "AUDUSD", "6AH27", 0.6591 * growth, None, None]]
    return markets.model(fx=1 / 0.66 / growth, **changes), [*CURVES, *rows]


def total(model, quotes):
    return sum(value for (value,) in CCBS_PRICE(BOOK, model, quotes))


@pytest.mark.parametrize("outright", [False, True])
@pytest.mark.parametrize("pair", SPOTS)
def test_it_is_the_market_with_every_rate_against_the_domestic_retyped(pair, outright):
    moves = [-0.2, -0.1, -0.01, 0.0, 0.01, 0.05, 0.1]
    expected = [total(*market(pair, 1 + move, outright)) for move in moves]
    found = CCBS_SCENARIOS([["domestic_move"], *([move] for move in moves)], BOOK, *market(pair, 1, outright))
    assert [row[2] for row in found[1:]] == pytest.approx(expected, abs=0.01)
    assert total(*market(pair, 1, outright, domestic_move="10%")) == pytest.approx(expected[-1], abs=0.01)
    # The foreign legs are worth about 100 million each.
    assert expected[-1] - expected[3] == pytest.approx(2e8 * (1 / 1.1 - 1), rel=0.03)


def test_a_case_replaces_the_models_own_move():
    found = CCBS_SCENARIOS([["domestic_move"], [0.05]], BOOK, *market("EURAUD", domestic_move=0.1))
    assert found[1][2] == pytest.approx(total(*market("EURAUD", 1.05)), abs=0.01)


def test_it_is_explained_as_spot():
    rows = CCBS_EXPLAIN(BOOK, *market("EURAUD"), *market("EURAUD", domestic_move=0.1))
    assert [row[0] for row in rows[2:-1] if abs(row[1]) > 0.01] == ["spot"]


def test_a_percentage_needs_its_sign():
    with pytest.raises(InputError, match="domestic_move: found 10, expected a rise or a fall as a decimal"):
        total(*market("EURUSD", domestic_move=10))
