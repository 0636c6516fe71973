"""Condensed values against those claim by claim, and the dates chosen against every day."""

import math
import random
import tracemalloc
from dataclasses import replace
from datetime import date, timedelta
from statistics import NormalDist

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.flows import resolve
from ccbs_xl.flows.projection import Process, time_grid
from ccbs_xl.functions import CCBS_EXPOSURE, CCBS_PRICE, CCBS_SWAPTION
from ccbs_xl.market.processes import growth
from ccbs_xl.model.paths import Simulator
from ccbs_xl.simulation.credit.integration import between_events, by_outline
from ccbs_xl.simulation.credit.parties import CreditCurve
from ccbs_xl.simulation.exposure import condensing, dates
from ccbs_xl.simulation.exposure import portfolio as portfolios
from ccbs_xl.simulation.exposure.condensing import Condensed
from ccbs_xl.simulation.exposure.outline import Outline, day_of, outline
from ccbs_xl.simulation.exposure.portfolio import Portfolio
from ccbs_xl.simulation.exposure.profile import telling_times
from ccbs_xl.simulation.exposure.revaluing import revalue
from ccbs_xl.simulation.samples import quantiles
from tests.simulation.books import MARKET, claim_by_claim, generated, loaded
from tests.support import markets
from tests.support.paper import MODEL, THIRD, TRADE, WILD, block, blotter, columns


def with_own_collateral(trades):
    draw = random.Random(0)
    return [
        trade
        | {"beta": draw.random(), "collateral_spread": draw.uniform(0, 0.01)}
        | {"collateral": draw.choice(["domestic", "foreign"])}
        | {"collateral_rule": draw.choice(["direct", "swapped"])}
        for trade in trades
    ]


def in_years(trades):
    draw = random.Random(0)
    return [trade | {"start": draw.uniform(0, 3), "lookback": None, "reset_leg": None} for trade in trades]


def assert_condensed_is_exact(book, market, notional, room=portfolios.MOST_KEPT):
    portfolio = Portfolio(book, market, (0, 1), room)
    times = np.union1d(
        dates.marks(market.clock, portfolio.last)[::2], dates.around(market.clock, portfolio.events[9::150])
    )
    grid, condensed = time_grid([times, portfolio.knots]), Condensed(portfolio, times)
    values = np.array([value for _, _, value, _ in revalue([condensed], grid, 20, 1)])
    expected = claim_by_claim(book, market, grid, times, Simulator(market.factors, grid, 1).draw(20))
    assert np.abs(values - expected).max() < 1e-6 * notional
    return max(sum(len(pool.nodes) for pool in pools.values()) for pools in condensed.pools)


@pytest.mark.parametrize(
    ("trades", "market"),
    [
        (generated(40, 0), MARKET),
        (with_own_collateral(generated(30, 1)), MARKET),
        (
            with_own_collateral(generated(20, 2)),
            (markets.model(**markets.VOLS, basis_vol=0.003), *MARKET[1:]),
        ),
        (in_years(generated(20, 3)), [block(WILD)]),
        (in_years(generated(20, 4, longest=8)), [block(WILD | THIRD, valuation=-0.1)]),
    ],
    ids=["dated", "own collateral", "moving basis", "years", "third currency"],
)
def test_condensed_values_equal_those_claim_by_claim_on_every_path(trades, market):
    notional = sum(trade["domestic_notional"] for trade in trades)
    assert assert_condensed_is_exact(*loaded(trades, *market), notional) < 300


def test_rounding_error_in_the_outline_chooses_no_dates():
    clock, ramp = loaded(generated(1, 0), *MARKET)[1].clock, np.linspace(0, 1e6, 731)
    regular, noise = dates.marks(clock, 2.0), np.random.default_rng(0).random(731) * 1e-7
    rough = Outline(np.array([ramp, noise]), np.array([ramp, noise]))
    assert np.array_equal(dates.with_extremes(clock, regular, rough), regular)


def test_a_small_book_is_not_condensed_and_so_is_exact():
    book, market = loaded(generated(12, 0), *MARKET)
    portfolio = Portfolio(book, market, (0, 1))
    times = telling_times(portfolio)
    assert condensing.is_cheap([(portfolio, times)], 2_000)
    assert not condensing.is_cheap([(portfolio, times)], 200_000)
    grid = time_grid([times, portfolio.knots])
    values = [value for _, _, value, _ in revalue([Condensed(portfolio, times, exact=True)], grid, 4, 1)]
    expected = claim_by_claim(book, market, grid, times, Simulator(market.factors, grid, 1).draw(4))
    assert np.abs(values - expected).max() < 1e-4


def test_condensing_holds_under_volatilities_that_change_sharply():
    book, market = loaded(generated(20, 5), *MARKET)
    vols = [[0.02, 0.001, 0.3], [0.001, 0.02, 0.02], [0.01, 0.01, 0.15]]
    factors = market.factors.with_vol(np.array(vols), np.array([0, 200, 1500]) / 365)
    assert_condensed_is_exact(book, replace(market, factors=factors), 1e9)


def test_a_book_in_many_parcels_that_are_not_kept_gives_the_same(monkeypatch):
    book, market = loaded(with_own_collateral(generated(20, 6)), *MARKET)
    whole = outline(Portfolio(book, market, (0, 1)))
    monkeypatch.setattr(resolve, "_BATCH_PERIODS", 100)
    monkeypatch.setattr(portfolios, "_PARCEL", 100)
    monkeypatch.setattr(condensing, "_AT_ONCE", 30)
    assert_condensed_is_exact(book, market, 1e9, room=500)
    parted = Portfolio(book, market, (0, 1), room=500)
    assert (parted.kept, len([*parted]) > 3) == (0, True)
    assert np.array(outline(parted)) == pytest.approx(np.array(whole), abs=1e3)


def test_the_work_on_a_path_does_not_grow_with_the_book():
    def nodes(size):
        draw = random.Random(0)
        trades = [
            {"notional": 1e7, "domestic_notional": 1.5e7, "tenor": f"{draw.randint(1, 30)}Y"}
            | {"start": markets.TODAY + timedelta(draw.randint(3, 300))}
            for _ in range(size)
        ]
        (pools,) = Condensed(Portfolio(*loaded(trades, *MARKET), (0,)), np.array([5.0])).pools
        return sum(len(pool.nodes) for pool in pools.values())

    assert nodes(30) < 70 > nodes(1_000)


@pytest.mark.parametrize(("size", "seed"), [(4, 5), (30, 7), (60, 3)])
def test_peaks_and_integrals_are_those_of_a_daily_grid(size, seed):
    book, market = loaded(generated(size, seed, longest=3), *MARKET)
    portfolio = Portfolio(book, market, (0, 1))
    assert (len(portfolio.events) > dates.FEW_EVENTS) == (size > 10)
    # On the same paths, since otherwise the difference would be mostly noise.
    days = np.arange(round(365 * portfolio.last) + 1) / 365
    account, profiles, discounted = Process(market, growth(market.pair, "AUD"), days), [], []
    for _, day, values, state in revalue([Condensed(portfolio, days)], days, 2_000, 0):
        sides = np.maximum([values, -values], 0)
        profiles.append(np.ravel([*sides.mean(axis=2), *quantiles(values, 0.05, 0.95) * [[-1], [1]]]))
        discounted.append(sides[:, 1] @ np.exp(-account.at(day, state)))
    profiles, discounted = np.array(profiles), np.array(discounted)
    assert profiles[day_of(telling_times(portfolio))].max(axis=0) == pytest.approx(
        profiles.max(axis=0), rel=0.05
    )

    loss = CreditCurve("Client", np.array([1.0, 3.0]), np.array([0.02, 0.06]), 0.4).loss
    for times, weights in (
        between_events(market.clock, portfolio.events, portfolio.last, (loss, loss)),
        by_outline(Portfolio(book, market, (1,)), (loss, loss)),
    ):
        integrals = (weights.T * discounted[day_of(times)]).sum(axis=0)
        assert integrals == pytest.approx(np.diff(loss(days)) @ discounted[:-1], rel=0.02)


def test_the_outline_of_a_resetting_swap_and_a_rate_swap_is_near_the_simulation():
    swap = {"kind": "irs", "currency": "AUD", "notional": 1e8, "fixed_rate": 0.04, "index": "AONIA"}
    for trade in (swap | {"side": "pay fixed"}, {"kind": "mtm", "domestic_notional": 1e8}):
        portfolio = Portfolio(*loaded([trade | {"tenor": "6Y"}], *MARKET), (0,))
        days = np.array([40, 400, 450, 465, 1500, 2150])
        simulated = revalue(
            [Condensed(portfolio, days / 365)], np.union1d(0, [*days / 365, *portfolio.knots]), 10_000, 0
        )
        deviations = [values.std() for _, _, values, _ in simulated]
        assert outline(portfolio).deviation[0, days] == pytest.approx(deviations, rel=0.1)


def test_the_table_keeps_each_columns_peak_in_the_rows_that_the_released_book_has():
    trades = generated(6, 4, longest=6)
    book, market = loaded(trades, *MARKET)
    every = [
        [markets.TODAY + timedelta(day)]
        for day in day_of(telling_times(Portfolio(book, market, (0,)))).tolist()
    ]
    shown, whole = (
        columns(CCBS_EXPOSURE(blotter(trades), *MARKET, 200, dates=each)) for each in (None, every)
    )
    assert len(shown["time"]) == 55 < len(whole["time"])
    assert shown["time"] == sorted(set(shown["time"]))
    assert (shown["time"][0], shown["time"][-1]) == (markets.TODAY, whole["time"][-1])
    for name in shown.keys() - {"time"}:
        assert (min(shown[name]), max(shown[name])) == (min(whole[name]), max(whole[name]))
    assert shown["q50"][0] == pytest.approx(np.sum(CCBS_PRICE(blotter(trades), *MARKET)), abs=1e-5)


@pytest.mark.parametrize("dated", [False, True])
def test_a_large_short_trade_is_seen_beside_a_small_long_one(dated):
    flat = {"fx": 1, "domestic_rate": 0, "foreign_rate": 0, "fx_vol": 0.1}
    model = markets.model(**flat) if dated else block(flat)
    book = blotter([{"notional": 5e8, "tenor": "9M"}, {"notional": 1e6, "tenor": "30Y"}])
    lognormal = 5.01e8 * math.expm1(NormalDist().inv_cdf(0.95) * 0.1 * 0.75**0.5 - 0.01 * 0.75 / 2)
    assert max(columns(CCBS_EXPOSURE(book, model, paths=10_000))["q95"]) == pytest.approx(lognormal, rel=0.03)


def test_discounted_expected_exposure_is_the_swaption_on_the_remaining_swap():
    model = block(WILD, funding_spread=0, beta=0)
    swap = {"notional": 1e7, "fx_start": 1.5, "end": 5, "frequency": "6M", "foreign_fixed_rate": 0.01}
    book, market = loaded([swap], model)
    portfolio, times = Portfolio(book, market, (1,)), np.array([1.0, 2.5, 4.0])
    grid = time_grid([portfolio.knots])
    account = Process(market, growth(market.pair, "domestic"), grid)
    for _, at, (values,), state in revalue([Condensed(portfolio, times)], grid, 100_000, 0):
        remaining = block(swap, start=times[at].item(), exchanges="final")
        discounted = values / np.exp(account.at(grid.searchsorted(times[at]), state))
        for sign, payoff in ((1, "payer"), (-1, "receiver")):
            pairs = np.maximum(sign * discounted, 0).reshape(2, -1).mean(axis=0)
            error = pairs.std() / len(pairs) ** 0.5
            assert error < 0.01 * pairs.mean()
            assert pairs.mean() == pytest.approx(
                CCBS_SWAPTION(remaining, model, payoff=payoff), abs=4 * error
            )


def test_dates_are_shown_as_they_are_asked_for():
    table = CCBS_EXPOSURE(block(TRADE), block(MODEL), paths=50, dates=[["time"], [2], [0.3], [2], [7]])
    assert [row[0] for row in table[1:]] == [2, 0.3, 2, 7]
    assert table[1] == table[3] != table[2]
    assert table[4][1:] == [0] * 10


def test_the_same_seed_gives_the_same_profile():
    first, again, other = (CCBS_EXPOSURE(blotter(generated(30, 1)), *MARKET, 20, seed) for seed in (3, 3, 4))
    assert first == again != other


def test_quantiles_are_numpys():
    values = np.random.default_rng(0).normal(size=(2, 38))
    assert quantiles(values, 0.05, 0.5, 0.95) == pytest.approx(np.quantile(values, [0.05, 0.5, 0.95], axis=1))


@pytest.mark.parametrize(
    ("trades", "arguments", "message"),
    [
        (
            generated(1, 0),
            {"dates": date(2026, 1, 5)},
            "dates: found 2026-01-05, expected 2026-12-15 or later",
        ),
        (generated(1, 0), {"dates": [[markets.TODAY]] * 20_001}, "more than the limit of 20,000 dates"),
        (generated(30, 0), {"paths": 2_000_000}, r"steps is past the limit of 400,000,000: use at most"),
        (generated(200, 0, 1), {"paths": 500_000}, r"running periods began is past the limit of 24,000,000"),
    ],
)
def test_what_is_past_a_limit_is_refused(trades, arguments, message):
    with pytest.raises(InputError, match=message):
        CCBS_EXPOSURE(blotter(trades), *MARKET, **arguments)


def test_paths_are_not_kept():
    CCBS_EXPOSURE(block(TRADE), block(MODEL), paths=4)
    tracemalloc.start()
    try:
        CCBS_EXPOSURE(block(TRADE), block(MODEL), paths=20_000)
        # Their values on its 45 dates alone would take 7 MB, and the factors 43 MB.
        assert tracemalloc.get_traced_memory()[1] < 7e6
    finally:
        tracemalloc.stop()
