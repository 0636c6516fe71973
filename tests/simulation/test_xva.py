"""CVA and DVA against strips of options, and figures by hand."""

import math
import statistics
from datetime import date, timedelta

import numpy as np
import pytest
from QuantLib import Option, blackFormula
from scipy.integrate import quad

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_EXPOSURE, CCBS_PRICE, CCBS_SWAPTION, CCBS_XVA
from ccbs_xl.simulation.credit import xva
from tests.simulation.books import MARKET, generated
from tests.support import markets
from tests.support.paper import WILD, block, blotter, columns

RATES = {"fx": 1.5, "domestic_rate": 0.05, "foreign_rate": 0.02, "beta": 0}
FLAT = RATES | {"fx_vol": 0.15}
FORWARD = {"kind": "fx_forward", "notional": 1e7, "domestic_notional": 1.6e7, "end": 3, "counterparty": "A"}
CREDIT = [["name", "spread_bp", "recovery"], ["A", 300, 0.25], ["B", 100, None], ["own", 80, 0.5]]


def adjusted(trades, model=FLAT, credit=CREDIT, **arguments):
    market = [block(model), None, None] if isinstance(model, dict) else model
    header, *rows = CCBS_XVA(blotter(trades), *market, credit, **arguments)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def over_default(exposure, spread, recovery, end, points=None):
    hazard = spread / (1 - recovery)
    return quad(lambda t: spread * math.exp(-hazard * t) * exposure(t), 0, end, points=points)[0]


def black(kind, end, strike=1.6):
    """The option, expiring at t, on a forward of one unit that settles at `end`."""
    forward = 1.5 * math.exp(0.03 * end)
    return lambda t: blackFormula(kind, strike, forward, 0.15 * t**0.5, math.exp(-0.05 * end))


def test_an_fx_forwards_cva_and_dva_are_strips_of_black_options():
    row = adjusted([FORWARD], paths=100_000)["A"]
    cva = 1e7 * over_default(black(Option.Call, 3), 0.03, 0.25, 3)
    dva = 1e7 * over_default(black(Option.Put, 3), 0.008, 0.5, 3)
    assert (row["cva"], row["dva"]) == pytest.approx((cva, dva), rel=0.01)
    assert row["value"] == pytest.approx(CCBS_PRICE(block(FORWARD), block(FLAT)), rel=1e-12)
    assert row["adjusted"] == pytest.approx(row["value"] - cva + dva, abs=4 * row["standard_error"])
    assert row["adjusted"] == row["value"] - row["cva"] + row["dva"]
    peak = 1e7 * (1.5 * math.exp(0.09 + 1.6449 * 0.15 * 3**0.5 - 0.15**2 * 1.5) - 1.6)
    assert row["peak_exposure"] == pytest.approx(peak, rel=0.015)


def test_the_cva_of_a_forward_under_random_rates_is_its_strip_of_swaptions():
    model, forward = WILD | {"funding_spread": 0, "beta": 0}, FORWARD | {"end": 10}
    roots, weights = np.polynomial.legendre.leggauss(8)
    roots = (roots + 1) / 2 * 10**0.5
    options = [CCBS_SWAPTION(block(forward, start=root**2), block(model)) for root in roots.tolist()]
    cva = 10**0.5 * weights @ (roots * 0.03 * np.exp(-0.04 * roots**2) * options)
    row = adjusted([forward], model, CREDIT[:2], paths=40_000)["A"]
    assert row["standard_error"] < 0.01 * cva
    assert row["cva"] == pytest.approx(cva, abs=4 * row["standard_error"])


@pytest.mark.parametrize("years", [2, 40], ids=["every reset", "by the outline"])
def test_the_exposure_that_grows_after_each_reset_is_integrated(years):
    # With no rates, the swap is worth the move in the exchange rate since its last reset.
    model = FLAT | {"domestic_rate": 0, "foreign_rate": 0}
    swap = {
        "kind": "mtm",
        "reset_leg": "foreign",
        "domestic_notional": 1e7,
        "end": years,
        "counterparty": "A",
    }
    first = over_default(lambda t: 1e7 * blackFormula(Option.Call, 1, 1, 0.15 * t**0.5), 0.03, 0.25, 0.25)
    expected = first * sum(math.exp(-0.04 * quarter / 4) for quarter in range(4 * years))
    assert adjusted([swap], model, paths=20_000)["A"]["cva"] == pytest.approx(expected, rel=0.015)


def test_a_small_short_trade_is_integrated_beside_a_huge_long_one():
    small = FORWARD | {"end": 0.04, "domestic_notional": 1.5e7}
    huge = {"notional": 1e10, "end": 40, "counterparty": "B"}
    expected = 1e7 * over_default(black(Option.Call, 0.04, 1.5), 0.03, 0.25, 0.04)
    assert adjusted([huge, small], paths=20_000)["A"]["cva"] == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("seed", range(4))
def test_netting_never_raises_the_cva_or_the_dva(seed):
    credit = [["name", "spread_bp"], *([name, 150] for name in ("A", "B", "own"))]
    trades = [trade | {"beta": 0.3} for trade in generated(4, seed, longest=3)]
    trades.append(trades[0] | {"side": "long" if trades[0]["side"] == "short" else "short"})
    netted, apart = (
        adjusted(
            [trade | {"counterparty": name} for trade, name in zip(trades, names, strict=True)],
            MARKET,
            credit,
            paths=4,
        )["total"]
        for names in ("AAAAA", "AABBB")
    )
    assert netted["value"] == pytest.approx(apart["value"])
    assert 0 < apart["cva"] - netted["cva"] == pytest.approx(apart["dva"] - netted["dva"], rel=1e-5)


def test_the_standard_error_is_the_scatter_between_seeds_and_a_seed_repeats():
    trades = [FORWARD | {"end": 0.3}, FORWARD | {"end": 0.3, "counterparty": "B", "domestic_notional": 1.5e7}]
    runs = [adjusted(trades, paths=200, seed=seed) for seed in range(100)]
    assert runs[7] == adjusted(trades, paths=200, seed=7) != runs[8]
    for name in ("A", "total"):
        scatter = statistics.stdev(run[name]["adjusted"] for run in runs)
        assert statistics.mean(run[name]["standard_error"] for run in runs) == pytest.approx(scatter, rel=0.2)


def test_the_total_adds_the_rows_up_but_for_errors_that_offset():
    credit = [["name", "spread_bp"], *([name, 150] for name in ("A", "B", "own"))]
    rows = adjusted([FORWARD, FORWARD | {"side": "short", "counterparty": "B"}], credit=credit, paths=100)
    assert list(rows) == ["A", "B", "total"]
    assert list(rows["A"]) == [
        "counterparty",
        "value",
        "cva",
        "dva",
        "adjusted",
        "standard_error",
        "peak_exposure",
    ]
    for name in ("value", "cva", "dva", "adjusted", "peak_exposure"):
        assert rows["total"][name] == pytest.approx(rows["A"][name] + rows["B"][name], abs=1e-6)
    assert rows["total"]["standard_error"] < 1e-6 < 100 < rows["A"]["standard_error"]


# With no volatility this is worth the same today whenever the default comes.
CERTAIN_VALUE = 1.5e7 * math.exp(-0.06) - 1.6e7 * math.exp(-0.15)


@pytest.mark.parametrize(
    ("rows", "spread_to_3y", "recovery"),
    [
        ([["A", 120, None, None]], 0.012, 0.4),
        ([["A", 120, "5Y", 0.1]], 0.012, 0.1),
        ([["A", 120, None, 0]], 0.012, 0.0),
        ([["A", 0, None, None]], 0.0, 0.4),
        ([["A", 50, "1Y", None], ["A", 200, "3Y", 0.2]], 0.02, 0.2),
        ([["A", 200, "5Y", None], ["A", 100, "12M", None]], (0.01 + 2 * 0.0225) / 3, 0.4),
        ([["A", 100, 1, None], ["A", 150, 2, None]], (0.01 + 2 * 0.02) / 3, 0.4),
    ],
)
def test_spreads_tenors_and_recovery_give_the_loss_by_hand(rows, spread_to_3y, recovery):
    header = ["name", "spread_bp", "tenor", "recovery"]
    loss = CERTAIN_VALUE * (1 - recovery) * -math.expm1(-3 * spread_to_3y / (1 - recovery))
    row = adjusted([FORWARD], RATES, [header, *rows], paths=4)["A"]
    assert (row["cva"], row["dva"], row["standard_error"]) == pytest.approx((loss, 0, 0), rel=1e-9)
    ours = [header, ["A", 999, None, None], *(["Own", *row[1:]] for row in rows)]
    row = adjusted([FORWARD | {"side": "short"}], RATES, ours, paths=4)["A"]
    assert (row["cva"], row["dva"], row["peak_exposure"]) == pytest.approx((0, loss, 0), rel=1e-9)


def test_without_a_row_of_our_own_there_is_no_dva():
    assert adjusted([FORWARD], credit=CREDIT[:2], paths=20)["A"]["dva"] == 0


def test_only_what_collateral_leaves_is_at_risk_and_a_paid_trade_has_nothing():
    whole = adjusted([FORWARD], paths=20)["A"]
    trades = [FORWARD | {"beta": 0.75}, FORWARD | {"beta": 1, "side": "short", "end": 2}]
    trades += [
        FORWARD | {"beta": 1, "counterparty": "B"},
        FORWARD | {"start": -2, "end": -1, "counterparty": "C"},
    ]
    rows = adjusted(trades, credit=[*CREDIT, ["C", 100, None]], paths=20)
    for name in ("cva", "dva", "standard_error", "peak_exposure"):
        assert (rows["A"][name], rows["B"][name]) == (pytest.approx(whole[name] / 4), 0)
    assert rows["B"]["adjusted"] == pytest.approx(whole["value"])
    assert list(rows["C"].values()) == ["C", 0, 0, 0, 0, 0, 0]


def test_the_peak_is_that_of_the_exposure_after_collateral():
    trades = generated(25, 2, longest=5)
    row = adjusted(trades, MARKET, CREDIT[:2], paths=10_000)["A"]
    profile = columns(CCBS_EXPOSURE(blotter(trades), *MARKET, 10_000))
    assert row["peak_exposure"] == pytest.approx(max(profile["q95_after_collateral"]), rel=0.05)


def test_sets_that_are_simulated_apart_have_the_same_paths(monkeypatch):
    trades = [FORWARD, FORWARD | {"counterparty": "B", "end": 1}]
    together = adjusted(trades, paths=20)
    monkeypatch.setattr(xva, "_GROUP_DATES", 10)
    assert adjusted(trades, paths=20) == together


def test_a_bad_trade_fails_the_whole_even_if_it_is_collateralised():
    old = {"notional": 1e7, "start": markets.TODAY - timedelta(30), "tenor": "1Y", "counterparty": "B"}
    new = {"notional": 1e7, "end": date(2028, 1, 5), "counterparty": "A", "beta": 0}
    with pytest.raises(InputError, match="trade row 3: fixings has no"):
        adjusted([new, old], (*MARKET[:2], None))


def test_too_many_counterparties_or_paths_are_refused():
    names = [f"Client {number}" for number in range(501)]
    credit = [["name", "spread_bp"], *([name, 100] for name in names)]
    with pytest.raises(InputError, match="501 counterparties that are not fully collateralised"):
        adjusted([FORWARD | {"counterparty": name} for name in names], credit=credit)
    with pytest.raises(InputError, match=r"paths: 2,000,000 paths × .* use at most"):
        adjusted([FORWARD], paths=2_000_000)


def test_a_set_with_too_many_events_to_simulate_has_the_strips_of_options_too(monkeypatch):
    """Forwards at one forward value are an option on all that are left. The two spreads fall and rise."""
    used = []
    monkeypatch.setattr(xva, "by_outline", lambda *each, own=xva.by_outline: used.append(1) or own(*each))
    ends, model = np.arange(1, 151) / 5, FLAT | {"domestic_rate": 0.15, "foreign_rate": 0.15}
    book = [FORWARD | {"end": end} for end in ends.tolist()]
    row = adjusted(book, model, [CREDIT[0], ["A", 900, 0.25], CREDIT[3]], paths=40_000)["A"]

    def strip(kind, spread, recovery):
        def exposure(t):
            return 1e7 * np.exp(-0.15 * ends[ends > t]).sum() * blackFormula(kind, 1.6, 1.5, 0.15 * t**0.5)

        times = np.arange(0.005, 30, 0.01)
        return 0.01 * spread * np.exp(-spread / (1 - recovery) * times) @ [*map(exposure, times)]

    assert used
    assert row["cva"] == pytest.approx(strip(Option.Call, 0.09, 0.25), rel=0.015)
    assert row["dva"] == pytest.approx(strip(Option.Put, 0.008, 0.5), rel=0.015)
