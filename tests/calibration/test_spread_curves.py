"""The paper's funding and collateral spreads, as curves in time."""

import math
from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CHECK, CCBS_CURVE, CCBS_PRICE, CCBS_SCENARIOS, CCBS_SIMULATE
from tests.support import markets
from tests.support.markets import TODAY, VOLS, model
from tests.support.paper import columns

QUOTES = markets.quotes()
SWAP = {"domestic_notional": 1e8, "notional": 6e7, "tenor": "7Y", "foreign_fixed_rate": 0.05, "beta": 0.4}
FUNDING = [["funding", "AUD", "2Y", 40], ["funding", "AUD", "5Y", 70]]


@pytest.mark.parametrize(("instrument", "field"), [("funding", "funding_spread"), ("collateral_spread",) * 2])
def test_a_flat_curve_is_the_models_constant_and_replaces_it(instrument, field):
    quotes = [*QUOTES, *([instrument, "AUD", tenor, 35] for tenor in ("1Y", "4Y"))]
    expected = CCBS_PRICE(SWAP, model(**VOLS, **{field: 0.0035}), QUOTES)
    assert abs(expected - CCBS_PRICE(SWAP, model(**VOLS), QUOTES)) > 1e4
    assert CCBS_PRICE(SWAP, model(**VOLS, **{field: 0.01}), quotes) == pytest.approx(expected, abs=1e-5)
    assert ["info", f"model: the quotes replace {field}"] in CCBS_CHECK(SWAP, model(**{field: 0.01}), quotes)
    assert f"the quotes replace {field}" in CCBS_SCENARIOS([[field], [0.002]], SWAP, model(), quotes)[1][1]


@pytest.mark.parametrize(
    "paid", [date(2027, 6, 15), date(2028, 12, 15), date(2030, 2, 15), date(2034, 2, 15)]
)
def test_each_quote_is_the_average_to_its_tenor_with_the_spread_flat_between(paid):
    fee = {
        "kind": "irs",
        "currency": "AUD",
        "notional": 1e-9,
        "tenor": "1Y",
        "fixed_rate": 0,
        "index": "AONIA",
    }
    fee |= {"fee": 1e6, "fee_date": paid, "beta": 0.25}
    t, two, five = ((day - TODAY).days / 365 for day in (paid, date(2028, 12, 15), date(2031, 12, 15)))
    integral = 0.004 * min(t, two) + max(t - two, 0) * (0.007 * five - 0.004 * two) / (five - two)
    plain, funded = (CCBS_PRICE(fee, model(), quotes) for quotes in (QUOTES, QUOTES + FUNDING))
    assert funded / plain == pytest.approx(math.exp(-0.75 * integral), rel=1e-12)
    assert columns(CCBS_CURVE(paid, model(), QUOTES + FUNDING))["funding_bp"] == pytest.approx(
        [1e4 * integral / t]
    )


def test_a_collateral_currencys_own_spread_wins_and_a_trades_own_wins_over_that():
    quotes = [*QUOTES, ["collateral_spread", "AUD", "5Y", 10], ["collateral_spread", "USD", "5Y", -20]]
    for terms, spread in (({}, -0.002), ({"collateral": "AUD"}, 0.001), ({"collateral_spread": 0}, 0)):
        expected = CCBS_PRICE(SWAP | terms | {"collateral_spread": spread}, model(), QUOTES)
        assert CCBS_PRICE(SWAP | terms, model(), quotes) == pytest.approx(expected, abs=1e-5)


def test_simulation_discounts_along_the_curve():
    market = (model(), [*QUOTES, *FUNDING])
    assert CCBS_SIMULATE(SWAP, *market, None, "swap", 4)[1][0] == pytest.approx(
        CCBS_PRICE(SWAP, *market), abs=1e-4
    )


def test_funding_is_in_the_domestic_currency():
    with pytest.raises(InputError, match="expected AUD: funding is domestic"):
        CCBS_PRICE(SWAP, model(), [*QUOTES, ["funding", "USD", "5Y", 40]])
