from datetime import date

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_BACKTEST, CCBS_PRICE
from ccbs_xl.simulation.hedge import strategy
from tests.support import markets, screens
from tests.support.paper import CERTAIN, MODEL, PAST, TRADE, WILD, block, blotter, columns
from tests.support.strategies import KINDS

# Interquartile ranges of the final P&L from an independent simulation of 4,000 paths.
RANGES = {
    "none": 3.7e6,
    "semiannual": 55e3,
    "quarterly": 27e3,
    "monthly": 9_400,
    "weekly": 2_600,
    "daily": 800,
}


def final_range(trade, model, quotes=None, fixings=None, **options):
    result = columns(CCBS_BACKTEST(trade, model, quotes, fixings, **options))
    return result["q75"][-1] - result["q25"][-1]


@pytest.mark.parametrize("method", ["period", "front"])
def test_the_papers_hedging_error_falls_as_rebalancing_quickens(method):
    ranges = [final_range(block(TRADE), block(MODEL), rebalance=each, method=method) for each in RANGES]
    assert ranges == pytest.approx(list(RANGES.values()), rel=0.1)


@pytest.mark.parametrize("wrong", [0, 1, 2], ids=["domestic", "foreign", "fx"])
def test_the_wrong_sign_on_any_one_position_spoils_the_hedge(wrong, monkeypatch):
    right = strategy.positions
    signs = np.where(np.arange(3) == wrong, -1, 1)[:, None]
    monkeypatch.setattr(strategy, "positions", lambda *inputs: signs * right(*inputs))
    assert final_range(block(TRADE), block(MODEL), method="front", paths=500) > 10 * RANGES["weekly"]


@pytest.mark.parametrize("method", ["period", "front"])
@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("start", [0, 1.5], ids=["running", "forward"])
def test_a_daily_hedge_removes_nearly_all_the_risk_of_any_swap(start, kind, method):
    trade = block(TRADE | kind, start=start, end=2.5, foreign_fixed_rate=0.02)
    inputs = (trade, block(WILD, valuation=1.25, collateral="foreign", beta=0.5), None, PAST)
    hedged, unhedged = (
        final_range(*inputs, rebalance=each, method=method, paths=200) for each in ("daily", "none")
    )
    # A front contract's sensitivity melts away in its last days, which misses about 0.55 of a day's rate
    # variance in each period of 126 days: 6.6% of the rate risk.
    assert hedged < (0.03 if method == "period" else 0.08) * unhedged


@pytest.mark.parametrize("method", ["period", "front"])
def test_a_dated_hedge_rolls_through_resets_and_payment_lags(method):
    trade = {
        "domestic_notional": 1e8,
        "start": date(2026, 9, 14),
        "tenor": "1Y",
        "kind": "mtm",
        "lookback": 2,
    }
    inputs = (
        block(trade, domestic_fixed_rate=0.04),
        markets.model(**markets.VOLS),
        markets.quotes(),
        markets.fixings(),
    )
    hedged, unhedged = (
        final_range(*inputs, rebalance=each, method=method, paths=200) for each in ("daily", "none")
    )
    assert hedged < 0.005 * unhedged


def test_a_term_rate_stops_moving_once_it_has_fixed():
    """One coupon's unhedged P&L is then normal, with the variance that its rate has by the first day."""
    start, volatility = date(2027, 1, 22), 0.009
    trade = {"kind": "irs", "currency": "AUD", "index": "BBSW3M", "notional": 1e7, "fixed_rate": 0.04}
    model = markets.model(domestic_vol=volatility, domestic_reversion=0)
    deviation = 1e7 * 90 / 365 * volatility * np.sqrt((start - markets.TODAY).days / 365)
    inputs = (block(trade, start=start, tenor="3M"), model, screens.aud_usd())
    assert final_range(*inputs, rebalance="none", paths=20_000) == pytest.approx(1.349 * deviation, rel=0.04)


def test_the_hedge_is_rebalanced_when_a_term_rate_fixes_between_its_other_dates():
    """The period starts on a Saturday, BBSW fixes on the Monday, and New York opens on the Tuesday."""
    trade = {"domestic_notional": 1e7, "start": date(2027, 1, 16), "tenor": "6M", "index": "BBSW3M"}
    market = (markets.model(**markets.VOLS), screens.aud_usd())
    unadjusted, rolled = (
        final_range(block(trade, roll=roll), *market, paths=1_000) for roll in ("unadjusted", "following")
    )
    assert unadjusted == pytest.approx(rolled, rel=0.2)


def test_wealth_starts_at_the_price_and_with_no_volatility_stays_there():
    inputs = (block(TRADE), block(MODEL | CERTAIN))
    result = columns(CCBS_BACKTEST(*inputs, rebalance="quarterly", paths=4, samples=2))
    assert result["price_1"][0] == pytest.approx(CCBS_PRICE(*inputs))
    assert result["wealth_2"] == pytest.approx(result["price_2"], abs=0.01)
    assert (result["time"][0], result["time"][-1], result["price_1"][-1]) == (0, 3, 0)


def test_what_cannot_be_computed_is_refused_at_once():
    with pytest.raises(InputError, match="past the limit"):
        CCBS_BACKTEST(block(TRADE), block(MODEL), rebalance="daily", paths=1_000_000)
    with pytest.raises(InputError, match="do not move"):
        CCBS_BACKTEST(block(TRADE, start=10, end=12), block(MODEL))
    with pytest.raises(InputError, match="more than 20,000 periods"):
        CCBS_BACKTEST(blotter([TRADE] * 4_000), block(MODEL), paths=4)


def test_periods_too_far_off_for_their_contracts_to_move_are_hedged_in_nearer_ones():
    inputs = (block(TRADE, end=8), block(MODEL))
    by_period, front = (final_range(*inputs, method=method, paths=400) for method in ("period", "front"))
    assert by_period == pytest.approx(front, rel=0.15)
