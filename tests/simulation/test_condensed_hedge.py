"""The backtest's nodes, returns and mirrors, beside every claim and contract valued on every path."""

from datetime import date

import numpy as np
import pytest

from ccbs_xl.flows.claims import Claims, Exponents
from ccbs_xl.flows.projection import Process, Projection
from ccbs_xl.functions import CCBS_BACKTEST
from ccbs_xl.hedging.periods import distinct_periods, hedge_periods
from ccbs_xl.market.processes import NOTHING, growth, log_discount, log_fx, measure
from ccbs_xl.model.paths import Simulator
from ccbs_xl.simulation import backtest
from ccbs_xl.simulation.hedge import nodes, owed, strategy, strip
from tests.simulation import test_changing_volatility as changing
from tests.support import markets, screens
from tests.support.paper import MODEL, PAST, THIRD, TRADE, WILD, block, blotter, columns

CHUNKS = (6, 4)


def prices(projection, grid, paths, steps=slice(None)):
    """At each of the steps, every claim's value, [claim, path], and its log's slopes, [3, claim, 1]."""
    for view, state in zip(projection.views(grid[steps]), paths[steps], strict=True):
        yield view.values(state, paths), view.slopes()[:, :, None]


def plain_hedge(batch, step, method, dates, grid, paths):
    """Price and wealth, [2, path, date], from numbers of contracts and the changes in their prices."""
    market, pair, clock = batch[0].market, batch[0].market.pair, batch[0].market.clock
    starts, ends, of_claims = hedge_periods(batch)
    if ends.max() < dates[-1]:
        starts, ends = np.append(starts, ends.max()), np.append(ends, dates[-1])
    start, end, which = distinct_periods(starts, ends)
    loads = [[-growth(pair, each), growth(pair, each) + measure(pair, each)] for each in pair]
    futures = Claims(
        Exponents([*loads, [NOTHING, log_fx(pair)]]), clock.time(np.array([start, end])), market.factors
    )
    parts = [flows.netted() for flows in batch]
    weights = np.concatenate([part.weights.ravel() for part in parts])[:, None]
    paid = np.concatenate([part.paid().ravel() for part in parts])
    period = np.concatenate([which[each].ravel() for each in of_claims])
    swaps = Projection([(part.claims, np.ones(part.weights.shape, bool)) for part in parts], market, grid)
    contracts = Projection([(futures, np.ones((3, len(end)), bool))], market, grid)
    discount, fx, density = (
        np.exp(Process(market, each, grid).along(paths))
        for each in (log_discount(pair, batch[0].collateral), log_fx(pair), measure(pair, pair[1]))
    )
    events = [days for flows in batch for days in (flows.periods.opening, flows.periods.end)]
    events += [flows.periods.payment for flows in batch]
    rebalances = set(np.concatenate([clock.every(step, dates[-1]), *events]).tolist())
    on = dict(zip(clock.time(dates).tolist(), dates.tolist(), strict=True))

    held = before = np.zeros((3, len(end), paths.shape[2]))
    rows, wealth = [], 0.0
    on_dates = prices(swaps, grid, paths, grid.searchsorted(list(on)))
    for at, (now, (quotes, moves)) in enumerate(zip(grid, prices(contracts, grid, paths), strict=True)):
        quotes, moves = quotes.reshape(held.shape), moves.reshape(3, 3, -1, 1)
        # The foreign contract is its claim over the density, which takes out its slope to log Q.
        quotes[1] /= density[at]
        moves[2, 1] -= 1
        gains, before = (held * (quotes - before)).sum(axis=1), quotes
        wealth = wealth + discount[at] * (gains[0] + fx[at] * gains[1] + gains[2])
        if now not in on:
            continue
        values, slopes = next(on_dates)
        worth = weights * values
        price = worth[paid > now].sum(axis=0)
        wealth = wealth - worth[paid == now].sum(axis=0) if now else price
        rows.append(np.array([price, wealth]) / discount[at])
        if on[now] in rebalances:
            live = np.flatnonzero(end > max(on[now], clock.first_open()))[: 1 if method == "front" else None]
            held = np.zeros(held.shape)
            for each in live:
                own = (paid > now) & (period.clip(live[0], live[-1]) == each)
                risk = (slopes * worth)[:, own].sum(axis=1) / discount[at]
                exposures = moves[:, :, each] * quotes[:, each]
                exposures[:, 1] *= fx[at]
                held[:, each] = np.linalg.solve(exposures.transpose(2, 0, 1), risk.T[:, :, None])[:, :, 0].T
    return np.transpose(rows, (1, 2, 0))


def singles(*inputs, **options):
    """Price and wealth, [2, path, date]."""
    table = columns(CCBS_BACKTEST(*inputs, paths=sum(CHUNKS), samples=sum(CHUNKS), **options))
    return np.array([[table[f"{name}_{k + 1}"] for k in range(sum(CHUNKS))] for name in ("price", "wealth")])


@pytest.fixture(autouse=True)
def in_chunks(monkeypatch):
    monkeypatch.setattr(backtest, "chunks", lambda *_: CHUNKS)


@pytest.fixture
def savings(monkeypatch):
    """For claims and for contracts, how many fewer nodes there were each time that they were condensed."""
    saved = {owed: [], strip: []}
    for module, counts in saved.items():

        def counted(values, counts=counts):
            found = nodes.condense(values)
            counts.append(values.shape[1] - len(found[0]) if found else 0)
            return found

        monkeypatch.setattr(module, "condense", counted)
    return saved


DATED = {"domestic_notional": 1e7, "tenor": "5Y"}
RUNNING = DATED | {"start": date(2026, 9, 14), "kind": "mtm", "lookback": 2}
SCREEN = (markets.model(**markets.VOLS), markets.quotes(), markets.fixings())
CASES = {
    "wild": (block(TRADE, end=6, frequency="3M"), block(WILD, valuation=1.25, beta=0.5), None, PAST),
    "third currency": (block(TRADE, end=5, frequency="3M", kind="mtm"), block(WILD | THIRD)),
    "no reversion": (
        block(TRADE, end=5, frequency="3M"),
        block(WILD, domestic_reversion=0, foreign_reversion=1, foreign_vol=0),
    ),
    "resets and lags": (RUNNING, *SCREEN),
    "rate set at the start": (DATED | {"start": date(2027, 3, 17)}, *SCREEN),
    "book": (blotter([RUNNING, DATED | {"tenor": "3Y", "domestic_fixed_rate": 0.04}]), *SCREEN),
    "five factors in pieces": (
        DATED | {"kind": "mtm", "collateral": "AUD"},
        markets.model(**changing.MODEL, **changing.MOVING),
        changing.SHARP,
    ),
}


@pytest.mark.parametrize(
    ("case", "method", "rebalance"),
    [
        *((case, "period", "monthly") for case in CASES),
        ("wild", "period", "semiannual"),
        ("wild", "front", "weekly"),
        ("book", "front", "quarterly"),
    ],
)
def test_each_path_is_that_of_the_plain_calculation(case, method, rebalance, savings, monkeypatch):
    made = []

    def noted(*inputs):
        made.extend([inputs[:3], strategy.Strategy(*inputs)])
        return made[1]

    monkeypatch.setattr(backtest, "Strategy", noted)
    fast = singles(*CASES[case], method=method, rebalance=rebalance, seed=3)
    (batch, step, _), dates, grid = made[0], made[1].dates, made[1].grid
    simulator = Simulator(batch[0].market.factors, grid, 3)
    paths = np.concatenate([simulator.draw(size) for size in CHUNKS], axis=2)
    # A hundredth of a cent on ten million.
    assert np.abs(fast - plain_hedge(batch, step, method, dates, grid, paths)).max() < 1e-4
    assert max(savings[owed]) > 5 and (method == "front" or max(savings[strip]) > 5)


@pytest.mark.parametrize("model", [MODEL, WILD], ids=["fast reversion", "wild"])
def test_nodes_change_nothing_over_thirty_years(model, monkeypatch):
    inputs = (block(TRADE, end=30), block(model))
    condensed = singles(*inputs, rebalance="quarterly")
    for module in (owed, strip):
        monkeypatch.setattr(module, "condense", lambda _: None)
    plain = singles(*inputs, rebalance="quarterly")
    assert np.abs(condensed - plain).max() < 1e-11 * np.abs(plain).max()


def test_nor_do_they_as_term_rates_fix(savings, monkeypatch):
    running = DATED | {"start": date(2026, 10, 14), "index": "BBSW6M", "kind": "mtm"}
    inputs = (
        blotter([running, DATED | {"index": "BBSW3M"}]),
        SCREEN[0],
        screens.aud_usd(),
        screens.fixings(),
    )
    condensed = singles(*inputs, rebalance="monthly")
    assert max(savings[owed]) > 5
    monkeypatch.setattr(owed, "condense", lambda _: None)
    assert np.abs(condensed - singles(*inputs, rebalance="monthly")).max() < 1e-4


def test_huge_positions_in_contracts_that_hardly_move_add_no_rounding():
    """They reach 1e16, so that a difference of two prices would be out by whole dollars."""
    one, other = (
        singles(block(TRADE, end=8), block(MODEL, domestic_reversion=speed), rebalance="monthly")
        for speed in (4.9, 4.9 + 1e-13)
    )
    assert np.abs(one - other).max() < 1e-5


def test_stages_that_there_is_no_room_to_keep_are_worked_out_again(monkeypatch):
    kept = singles(block(TRADE), block(WILD))
    monkeypatch.setattr(strategy, "_KEPT", 5_000)
    assert np.array_equal(singles(block(TRADE), block(WILD)), kept)


def test_functions_with_too_little_in_common_are_left_whole():
    assert nodes.condense(np.random.default_rng(1).random((128, 200))) is None
    # These agree wherever they are fitted, and not where they are checked.
    values = np.ones((128, 9))
    values[-1, 4] += 1e-9
    assert nodes.condense(values) is None
