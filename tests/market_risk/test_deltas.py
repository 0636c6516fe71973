from datetime import date

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_PRICE, CCBS_RISK
from tests.market_risk.differences import directions, slope
from tests.support import markets
from tests.support.markets import MIXED, QUOTE_HEADER, VOLS, basis, model, ois
from tests.support.paper import MODEL, TRADE, block, blotter, columns

BASIS_POINT = {"future": 0.01, "fx_points": 1, "basis": 1, "basis_constant": 1}
BOOK = [
    {
        "domestic_notional": 1e8,
        "start": date(2026, 8, 20),
        "tenor": "4Y",
        "kind": "mtm",
        "domestic_fixed_rate": 0.04,
    },
    {
        "notional": 4e7,
        "start": date(2026, 3, 26),
        "tenor": "9Y",
        "spread_bp": 15,
        "side": "short",
        "beta": 0.4,
    },
    {"notional": 6e7, "start": date(2027, 6, 18), "tenor": "13Y", "foreign_fixed_rate": 0.035, "lookback": 5},
    {"notional": 3e7, "start": date(2026, 11, 3), "tenor": "2Y", "kind": "quanto", "lockout": 2},
]
SHORT = (3, 12, 36, 120)
WITH_EUR = [
    QUOTE_HEADER,
    *(row for code in ("AUD", "USD", "EUR") for row in ois(code, SHORT)),
    *basis("AUD", months=SHORT),
    *basis("EUR", months=SHORT[1:]),
    ["fx_spot", "EURUSD", "SPOT", 1.16],
    ["fx_forward", "EURUSD", "3M", 1.1648],
]


@pytest.mark.parametrize(
    ("pair", "changes", "quotes"),
    [
        (("AUD", "USD"), {}, MIXED),
        (("USD", "AUD"), {"collateral": "AUD", "collateral_rule": "direct", "domestic_shift_bp": 20}, MIXED),
        (("AUD", "USD"), {"collateral": "EUR"}, WITH_EUR),
        (
            ("AUD", "USD"),
            {"collateral": "EUR", "collateral_rule": "direct", "collateral_vol": 0.01},
            WITH_EUR,
        ),
        (("AUD", "EUR"), {"collateral": "USD"}, WITH_EUR),
    ],
    ids=["every kind of quote", "USD domestic", "swapped EUR collateral", "direct EUR collateral", "a cross"],
)
def test_deltas_equal_central_differences_with_recalibration(pair, changes, quotes):
    fixings, spot = markets.fixings(*pair), markets.spot(*pair)

    def value(quotes=quotes, fx=spot):
        return np.sum(CCBS_PRICE(blotter(BOOK), model(*pair, fx=fx, **VOLS | changes), quotes, fixings))

    risk = columns(CCBS_RISK(blotter(BOOK), model(*pair, **VOLS | changes), quotes, fixings))
    assert risk["instrument"] == [row[0] for row in quotes[1:]] + ["spot"]
    *deltas, to_spot = risk["delta"]
    ticks = [BASIS_POINT.get(row[0], 1e-4) for row in quotes[1:]]
    for way in directions(len(ticks)):
        expected = slope(value, quotes, way * ticks, 0.01)
        assert way @ deltas == pytest.approx(expected, abs=1e-6 * np.abs(deltas).max())
    assert to_spot == pytest.approx(500 * (value(fx=spot * 1.00001) - value(fx=spot * 0.99999)), rel=1e-6)


def test_spot_risk_is_in_the_direction_typed():
    trade, rest = block(BOOK[1]), (markets.quotes(), markets.fixings())
    usdaud, audusd = (CCBS_RISK(trade, cells, *rest)[-1] for cells in (model(), model(fx=None, AUDUSD=0.66)))
    assert (usdaud[1], audusd[1]) == ("USDAUD", "AUDUSD")
    assert audusd[3] == pytest.approx(-usdaud[3])


def test_curves_without_quotes_have_a_parallel_delta():
    def value(**changes):
        return CCBS_PRICE(block(TRADE, fx_start=1.5, domestic_fixed_rate=0.03), block(MODEL, **changes))

    shifts = ("domestic_shift_bp", "foreign_shift_bp", "basis_shift_bp")
    expected = [(value(**{name: 1}) - value(**{name: -1})) / 2 for name in shifts] + [
        value(fx=1.515) - value()
    ]
    ours = columns(CCBS_RISK(block(TRADE, domestic_fixed_rate=0.03), block(MODEL)))["delta"]
    assert ours == pytest.approx(expected, rel=1e-6)
