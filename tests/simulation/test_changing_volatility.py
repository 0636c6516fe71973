"""Volatilities that change sharply in time, and a basis that moves. All the quotes are made up."""

import math
from datetime import date

import numpy as np
import pytest
from scipy.integrate import quad

from ccbs_xl.functions import (
    CCBS_BACKTEST,
    CCBS_CHECK,
    CCBS_CURVE,
    CCBS_PRICE,
    CCBS_SIMULATE,
    CCBS_SOLVE,
    CCBS_SWAPTION,
    FUT_FX,
)
from tests.support import markets
from tests.support.paper import columns

TODAY = markets.TODAY
CURVES = markets.quotes()
# AUD is calm and then wild, and USD and FX the other way round.
SHARP = [
    *CURVES,
    ["swaption", "AUD", "2Yx5Y", 30],
    ["swaption", "AUD", "4Yx5Y", 220],
    ["swaption", "USD", "1Yx5Y", 290],
    ["swaption", "USD", "5Yx5Y", 135],
    ["fx_option", "AUDUSD", "18M", 0.3],
    ["fx_option", "AUDUSD", "6Y", 0.21],
]
CORRELATIONS = {"corr_rates": 0.4, "corr_domestic_fx": -0.3, "corr_foreign_fx": 0.5}
MODEL = CORRELATIONS | {"domestic_reversion": 0.05, "foreign_reversion": 0.02}
MOVING = {"basis_vol": 0.01, "basis_reversion": 0.1}
LATER = date(2029, 12, 17)
FORWARD_START = {"notional": 1e8, "start": LATER, "tenor": "5Y", "frequency": "1Y"}
TRADES = {
    "quanto": {"kind": "quanto", "domestic_notional": 1e8, "tenor": "8Y", "frequency": "1Y"},
    "resetting": FORWARD_START | {"kind": "mtm", "collateral": "AUD", "domestic_fixed_rate": 0.04},
    "direct": FORWARD_START | {"collateral_rule": "direct", "exchanges": "final", "beta": 0.6},
}


def errors_apart(closed, simulated):
    price, error = simulated[1]
    return abs(price - closed) / error


@pytest.mark.parametrize("basis", [{}, MOVING], ids=["still", "moving"])
@pytest.mark.parametrize("name", TRADES)
def test_flows_paid_along_paths_agree_with_the_closed_form(name, basis):
    market = (markets.model(**MODEL, **basis), SHARP)
    assert errors_apart(CCBS_PRICE(TRADES[name], *market), CCBS_SIMULATE(TRADES[name], *market)) < 4


@pytest.mark.parametrize("day", [TODAY, date(2040, 1, 1)], ids=["first", "last"])
def test_that_agreement_would_fail_with_either_end_taken_as_constant(day):
    model = markets.model(**MODEL)
    vols = {name: each[0] for name, each in columns(CCBS_CURVE(day, model, SHARP)).items() if "_vol" in name}
    closed = CCBS_PRICE(TRADES["quanto"], markets.model(**MODEL, **vols), CURVES)
    assert errors_apart(closed, CCBS_SIMULATE(TRADES["quanto"], model, SHARP)) > 4


@pytest.mark.parametrize("basis", [{}, MOVING], ids=["still", "moving"])
@pytest.mark.parametrize("terms", [{"kind": "mtm"}, {"domestic_fixed_rate": 0.045, "fx_start": 1.5}])
def test_a_swaption_valued_at_expiry_on_each_path_agrees_with_quadrature(terms, basis):
    """The simulation needs the variance that is left after expiry, under the later volatilities."""
    trade, market = FORWARD_START | terms, (markets.model(**MODEL, **basis), SHARP)
    trade["foreign_spread_bp"] = CCBS_SOLVE("foreign_spread_bp", trade, *market)
    for payoff in ("payer", "receiver"):
        closed = CCBS_SWAPTION(trade, *market, payoff=payoff)
        assert errors_apart(closed, CCBS_SIMULATE(trade, *market, payoff=payoff)) < 4


def spread_of(table):
    last = {name: values[-1] for name, values in columns(table).items()}
    return last["q75"] - last["q25"], last["mean"]


def test_the_futures_hedge_still_replicates_and_is_fair():
    trade = {"notional": 1e8, "tenor": "3Y", "frequency": "1Y", "domestic_fixed_rate": 0.04}
    inputs = (trade, markets.model(**MODEL), SHARP)
    (bare, _), (hedged, mean) = (
        spread_of(CCBS_BACKTEST(*inputs, rebalance=each, paths=400)) for each in ("none", "daily")
    )
    assert hedged < bare / 500
    assert abs(mean) < 4 * hedged / math.sqrt(200)


def decay(speed, t):
    return -math.expm1(-speed * t) / speed


def basis_variance(t):
    return quad(lambda u: (MOVING["basis_vol"] * decay(MOVING["basis_reversion"], u)) ** 2, 0, t)[0]


@pytest.mark.parametrize(
    "legs", [{}, {"domestic": "AUD", "foreign": "USD"}, {"domestic": "USD", "foreign": "AUD"}]
)
def test_with_no_quotes_the_basis_is_its_stated_level_plus_a_state_of_mean_zero(legs):
    model = {"fx": 1.0, "domestic_rate": 0.0, "foreign_rate": 0.0, "fx_basis": 0.002} | legs | MOVING
    half = basis_variance(10) / 2
    assert FUT_FX(10, model) == pytest.approx(math.exp(0.02 + half), rel=1e-12)
    # Foreign collateral takes the basis out of the foreign amount, and puts it in the domestic.
    forward = {"kind": "fx_forward", "notional": 1, "domestic_notional": 1, "end": 10}
    swapped = forward | {"collateral": "foreign", "collateral_rule": "swapped"}
    assert CCBS_PRICE(forward, model) == pytest.approx(math.exp(0.02 + half) - 1, rel=1e-11)
    assert CCBS_PRICE(swapped, model) == pytest.approx(1 - math.exp(-0.02 + half), rel=1e-11)


@pytest.mark.parametrize("pair", [("AUD", "USD"), ("USD", "AUD")])
def test_quoted_forwards_come_back_from_trades_whichever_currency_is_domestic(pair):
    quotes = [markets.QUOTE_HEADER, *markets.ois("USD"), *markets.ois("AUD")]
    quotes.append(["fx_forward", "AUDUSD", date(2036, 12, 17), 0.61])
    trade = {"kind": "fx_forward", "AUD notional": 1e8, "USD notional": 6.1e7, "end": date(2036, 12, 17)}
    assert CCBS_PRICE(trade, markets.model(*pair, **markets.VOLS, **MOVING), quotes) == pytest.approx(
        0, abs=0.01
    )


def test_under_a_third_currencys_collateral_the_value_is_the_same_from_either_side():
    quotes, trade = markets.quotes("AUD", "EUR"), {"start": LATER, "tenor": "10Y", "collateral": "EUR"}
    trade |= {"AUD notional": 1.5e8, "USD notional": 1e8, "receive": "USD", "AUD spread_bp": 25}
    in_aud, in_usd = (markets.model(*pair, **MOVING) for pair in (("AUD", "USD"), ("USD", "AUD")))
    today = columns(CCBS_CURVE(TODAY, in_usd, quotes))["fx_forward"][0]
    for call in (CCBS_PRICE, CCBS_SWAPTION):
        assert today * call(trade, in_aud, quotes) == pytest.approx(call(trade, in_usd, quotes), rel=1e-7)


BASIS_OPTION = {"kind": "mtm", "domestic_notional": 1e8, "start": date(2027, 12, 17), "tenor": "5Y"}


@pytest.mark.parametrize("speed", [1e-9, 0.3])
def test_an_option_at_the_money_on_the_basis_is_near_its_bachelier_value(speed):
    model = markets.model(**markets.VOLS, basis_vol=0.002, basis_reversion=speed)
    strike = CCBS_SOLVE("spread_bp", BASIS_OPTION, model, CURVES)
    annuity = 1e4 * abs(CCBS_PRICE(BASIS_OPTION | {"spread_bp": strike + 1}, model, CURVES))
    # The spread is the state's average over the swap, weighted by discount factors at about 4.4%.
    weight = decay(speed + 0.044, 5) / decay(0.044, 5)
    bachelier = annuity * weight * 0.002 * math.sqrt(decay(2 * speed, 367 / 365) / math.tau)
    option = BASIS_OPTION | {"spread_bp": strike}
    assert CCBS_SWAPTION(option, model, CURVES) == pytest.approx(bachelier, rel=0.015)
    assert CCBS_SWAPTION(option, markets.model(**markets.VOLS), CURVES) < bachelier / 50


def test_the_backtest_leaves_the_basis_risk_that_no_future_hedges():
    """With next to nothing else moving, the P&L is the basis swap's own."""
    trade = {"kind": "mtm", "domestic_notional": 1e8, "tenor": "5Y"}
    model = markets.model(domestic_vol=1e-6, foreign_vol=1e-6, fx_vol=1e-6, basis_vol=0.002)
    table = columns(CCBS_BACKTEST(trade, model, CURVES, rebalance="monthly", paths=2000, method="front"))
    at = int(np.searchsorted(table["time"], date(2027, 3, 10)))
    t = (table["time"][at] - TODAY).days / 365
    deviation = 1e8 * decay(0.044, 5 - t / 2) * 0.002 * math.sqrt(t)
    assert table["q95"][at] - table["q05"][at] == pytest.approx(2 * 1.645 * deviation, rel=0.08)


def warnings(trade, **model):
    rows = CCBS_CHECK(trade, markets.model(**model), CURVES)[1:]
    return "\n".join(message for level, message in rows if level == "warning")


SPOT_START = {"notional": 1e8, "tenor": "5Y"}
IRS = {
    "kind": "irs",
    "currency": "USD",
    "notional": 1e8,
    "tenor": "5Y",
    "fixed_rate": 0.04,
    "side": "pay fixed",
}
NO_FX_VOL = markets.VOLS | {"fx_vol": 0}


@pytest.mark.parametrize(
    ("trade", "model", "warning"),
    [
        (BASIS_OPTION, markets.VOLS, "with no basis_vol the basis is held still, so an option"),
        (BASIS_OPTION, markets.VOLS | MOVING, ""),
        (BASIS_OPTION | {"domestic_fixed_rate": 0.04}, markets.VOLS, ""),
        (SPOT_START | {"beta": 0}, markets.VOLS, ""),
        (
            SPOT_START | {"beta": 0},
            {},
            "fx_vol is 0, so an option on it, its exposure and its CVA mean little",
        ),
        (SPOT_START, NO_FX_VOL, "fx_vol is 0"),
        (SPOT_START, {}, ""),
        (IRS | {"start": LATER}, {}, "foreign_vol is 0"),
        (IRS | {"start": LATER}, {"foreign_vol": 0.01}, ""),
        (SPOT_START | {"domestic_fixed_rate": 0.04}, {"fx_vol": 0.1}, "domestic_vol is 0"),
    ],
)
def test_check_warns_where_a_missing_volatility_empties_an_option_or_an_exposure(trade, model, warning):
    """But only where there is no collateral: otherwise it is a note."""
    found = CCBS_CHECK(trade, markets.model(**model), CURVES)
    notes = [(level, text) for level, text in found if "is 0, so" in text or "held still" in text]
    level = "warning" if "beta" in trade else "info"
    assert any(note[0] == level and warning in note[1] for note in notes) if warning else not notes
    assert level == "warning" or not warnings(trade, **model)


def test_option_quotes_count_as_volatilities():
    rows = CCBS_CHECK(SPOT_START | {"beta": 0, "domestic_fixed_rate": 0.04}, markets.model(**MODEL), SHARP)
    assert not [message for _, message in rows if "is 0" in message]
