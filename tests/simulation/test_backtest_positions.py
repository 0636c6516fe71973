"""What a backtest holds along a path, beside what CCBS_HEDGE says to hold when it is asked on each day."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pytest

from ccbs_xl.flows.projection import Process
from ccbs_xl.functions import CCBS_BACKTEST, CCBS_CURVE, CCBS_HEDGE
from ccbs_xl.functions._inputs import fitted, load_one_pair
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.processes import growth, log_fx
from ccbs_xl.model import factors
from ccbs_xl.model.factors import DOMESTIC, FOREIGN, FX
from ccbs_xl.model.paths import Simulator
from ccbs_xl.simulation import backtest
from ccbs_xl.simulation.hedge.strategy import Strategy
from ccbs_xl.simulation.hedge.strip import Nodes, Strip
from tests.support import markets, screens
from tests.support.paper import MODEL, PAST, THIRD, TRADE, WILD, block, blotter, columns
from tests.support.strategies import KINDS

PATHS, SEED = 4, 5


class Purchase(NamedTuple):
    """A rebalance: the times of the periods on offer, their nodes, and the amounts bought, [path, node]."""

    starts: np.ndarray
    ends: np.ndarray
    nodes: Nodes
    amounts: np.ndarray


class Run:
    """A monthly backtest, with its paths and a note of all that it buys."""

    def __init__(self, monkeypatch, method, trade, model, quotes=None):
        self.model, self.purchases = model, []
        self._watch(monkeypatch)
        inputs = (trade, block(model), quotes, None)
        self.result = columns(CCBS_BACKTEST(*inputs, "monthly", method, PATHS, SEED, PATHS))
        market = fitted(load_one_pair(*inputs)[1])
        self.clock, self.pair = market.clock, market.pair
        self.paths = Simulator(market.factors, self.grid, SEED).draw(PATHS)
        self.log_fx, *self.log_accounts = (
            Process(market, each, self.grid).along(self.paths)
            for each in (log_fx(self.pair), *(growth(self.pair, code) for code in self.pair))
        )

    def _watch(self, monkeypatch):
        choose, buy, on_offer = Strip.nodes, backtest._Futures.buy, []

        def planned(*inputs):
            strategy = Strategy(*inputs)
            self.grid, self.knots = strategy.grid, strategy.knots
            return strategy

        def chosen(strip, periods, times):
            on_offer[:] = strip._start[periods], strip._end[periods], choose(strip, periods, times)
            return on_offer[-1]

        def bought(futures, sums, claims, units):
            buy(futures, sums, claims, units)
            # From today's money into the currency of each contract's margin, on the day.
            amounts = futures._amounts / units[:, 1 * (on_offer[-1].kind == FOREIGN)]
            self.purchases.append(Purchase(*on_offer, amounts.swapaxes(1, 2).reshape(PATHS, -1)))

        monkeypatch.setattr(backtest, "Strategy", planned)
        monkeypatch.setattr(Strip, "nodes", chosen)
        monkeypatch.setattr(backtest._Futures, "buy", bought)

    def time(self, when):
        return self.clock.time(np.array(self.clock.point(when))).item()

    def model_on(self, when, path):
        """Each rate has gone towards its mean, and by the path's shocks. The foreign has a quanto drift."""
        model, t = self.model, self.time(when)
        step = self.grid.searchsorted(t)
        _, states = np.split(self.paths[step, :, path], 2)
        later = {"valuation": when, "fx": np.exp(self.log_fx[step, path])}
        for name, factor in (("domestic", DOMESTIC), ("foreign", FOREIGN), ("collateral", factors.THIRD)):
            if f"{name}_rate" in model:
                rate, mean, speed = (model[f"{name}_{each}"] for each in ("rate", "mean", "reversion"))
                later[f"{name}_rate"] = mean + (rate - mean) * np.exp(-speed * t) + states[factor]
        speed = model["foreign_reversion"]
        quanto = model["corr_foreign_fx"] * model["foreign_vol"] * model["fx_vol"]
        later["foreign_rate"] -= quanto * (1 - np.exp(-speed * t)) / speed
        return block(model | later)

    def fixings_by(self, when, path):
        if self.clock.dated:
            rows = self.published(when, path)
            return blotter(rows) if rows else None
        rates = [np.diff(each[:, path]) / np.diff(self.grid) for each in self.log_accounts]
        rows = np.column_stack([self.grid[:-1], *rates, np.exp(self.log_fx[:-1, path])])
        return [PAST[0], *rows[rows[:, 0] <= when].tolist()]

    def published(self, when, path):
        """An overnight fixing is the growth until the next. An FX fixing is for value two days on."""
        clock, today, rows = self.clock, self.clock.point(when), {}

        def on(days, logs):
            return np.interp(clock.time(days), self.grid, logs[:, path])

        for code, logs in zip(self.pair, self.log_accounts, strict=True):
            days = clock.calendar(code, "fixing").days
            days = days[(clock.today <= days) & (days <= today)]
            rates = np.expm1(np.diff(on(days, logs))) * CURRENCIES[code].year / np.diff(days)
            spots = np.exp(on(clock.joint().advanced(2)[days], self.log_fx))
            for day, rate, spot in zip(days[:-1], rates, spots[:-1], strict=True):
                row = rows.setdefault(day, {"date": clock.when(day), "".join(self.pair[::-1]): spot})
                row[markets.INDEX[code]] = rate
        return [rows[day] for day in sorted(rows)]

    def gap(self, when, path, ladder):
        """The largest difference between the ladder and what was bought, as a share of the largest amount.

        The backtest counts a rate future as its growth over the period, which is its rate plus 1 / fraction.
        """
        starts, ends, nodes, bought = self.purchases[self.result["time"].index(when)]
        amounts, now = np.zeros((len(ends), 3)), self.time(when)
        for row in (dict(zip(ladder[0], cells, strict=True)) for cells in ladder[1:]):
            start, end = self.time(row["start"]), self.time(row["end"])
            if end <= now:
                assert row["domestic_futures"] == row["foreign_futures"] == row["fx_futures"] == 0
                continue
            # Contracts that are running differ only by a known factor, which the amount takes in.
            (same,) = np.nonzero((ends == end) & (np.maximum(starts, now) == max(start, now)))
            period = same[np.abs(starts[same] - start).argmin()]
            length = self.clock.point(row["end"]) - self.clock.point(row["start"])
            for kind, name in ((DOMESTIC, "domestic"), (FOREIGN, "foreign")):
                year = CURRENCIES[self.pair[kind]].year if self.clock.dated else 1
                amounts[period, kind] = row[f"{name}_futures"] * (row[f"{name}_rate"] + year / length)
            amounts[period, FX] = row["fx_futures"] * row["fx_price"]
        expected = (amounts[:, nodes.kind] * nodes.weights).sum(axis=0)
        return np.abs(bought[path] - expected).max() / np.abs(expected).max()


def largest_gap(monkeypatch, method, trade, model):
    """Over every rebalance, each on the next path in turn."""
    run, gaps = Run(monkeypatch, method, trade, model), []
    for place, when in enumerate(run.result["time"][:-1]):
        path = place % PATHS
        ladder = CCBS_HEDGE(trade, run.model_on(when, path), None, run.fixings_by(when, path), method)
        gaps.append(run.gap(when, path, ladder))
    assert len(gaps) > 5
    return max(gaps)


FORWARD = TRADE | {"start": 0.25, "end": 1, "frequency": "3M"}
# With no lag on spot, `fx` is the path's rate on the day, at which the backtest converts foreign margin.
ON_DATES = WILD | markets.VOLS | {"valuation": markets.TODAY, "domestic": "AUD", "foreign": "USD"}
ON_DATES |= {"fx_spot_lag": 0, "beta": 0.5}
# No rebalance falls between an FX fixing and the day for which it is quoted, when a path sets the rate.
DATED = {"domestic_notional": 1e7, "start": date(2027, 1, 22), "tenor": "6M"}
IRS = {"kind": "irs", "currency": "AUD", "index": "AONIA", "notional": 1e7, "fixed_rate": 0.04}
IRS |= {"start": DATED["start"], "tenor": "6M"}
CASES = {
    **{" ".join(kind.values()): (block(FORWARD | kind), WILD) for kind in KINDS},
    **{" ".join(["dated", *kind.values()]): (block(DATED | kind), ON_DATES) for kind in KINDS},
    "the paper's": (block(TRADE, fx_start=1.5), MODEL),
    "foreign collateral": (block(FORWARD), WILD | {"collateral": "foreign", "beta": 0.5}),
    "third collateral": (block(FORWARD), WILD | THIRD),
    "book": (
        blotter([FORWARD, FORWARD | {"start": 0, "frequency": "6M", "kind": "mtm", "side": "short"}]),
        WILD,
    ),
    "fixed, amortising and with a fee": (
        block(DATED, domestic_fixed_rate=0.04, amortisation="linear", fee=-1e4, fee_currency="USD"),
        ON_DATES,
    ),
    "shifted observation": (block(DATED, lookback=2, observation_shift=True), ON_DATES),
    "legs that differ": (block(DATED, tenor="1Y", foreign_frequency="6M", domestic_payment_lag=0), ON_DATES),
    "fx_forward": (block(DATED, kind="fx_forward", notional=6.5e6), ON_DATES),
    "irs": (block(IRS), ON_DATES),
}
either_method = pytest.mark.parametrize("method", ["period", "front"])


@either_method
@pytest.mark.parametrize("case", CASES)
def test_the_backtest_holds_the_positions_of_ccbs_hedge_on_every_date(case, method, monkeypatch):
    assert largest_gap(monkeypatch, method, *CASES[case]) < 1e-9


class QuotedRun(Run):
    """A backtest on a dealer's screen. The model's own curves say how a path has moved the quoted ones."""

    def __init__(self, monkeypatch, method, trade):
        self._screen = (ON_DATES | dict.fromkeys(OWN_CURVES), screens.aud_usd(long=()))
        super().__init__(monkeypatch, method, trade, *self._screen)
        self.model = ON_DATES
        self._days = [self.clock.when(self.clock.today + round(365 * time)) for time in self.knots]

    def market_on(self, when, path):
        """The model and the quotes, which are each curve's values on the trade's days."""
        days, later = [[when], *([day] for day in self._days if day > when)], self.model_on(when, path)
        quoted, own, moved = (
            columns(CCBS_CURVE(days, *market))
            for market in ((block(self._screen[0]), self._screen[1]), [block(self.model)], [later])
        )
        quotes = [screens.HEADER[:5]]
        for instrument, currency, index, name, like in CURVES:
            forwards = np.divide(quoted[name], own[like])
            values = forwards / forwards[0] * moved[like]
            quotes += [
                [instrument, currency, *day, value, index] for day, value in zip(days, values, strict=True)
            ][1:]
        return block(dict(later) | dict.fromkeys(OWN_CURVES)), quotes

    def bbsw(self, start, path):
        """The fixing is what that day's curve gives."""
        rate = columns(CCBS_CURVE([[start]], *self.market_on(start, path)))["BBSW3M_forward"][0]
        return {"date": start, "BBSW3M": rate}


OWN_CURVES = ("domestic_rate", "domestic_mean", "foreign_rate", "foreign_mean", "fx_basis")
# A quote's instrument, currency and index; its column of CCBS_CURVE, and that of the curve it moves with.
CURVES = [
    ("discount", "AUD", None, "domestic_discount", "domestic_discount"),
    ("discount", "AUD", "BBSW3M", "BBSW3M_discount", "domestic_discount"),
    ("discount", "USD", None, "foreign_discount", "foreign_discount"),
    ("fx_forward", "USDAUD", None, "fx_forward", "fx_forward"),
]


@pytest.mark.parametrize(
    ("index", "method"), [("AONIA", "period"), ("BBSW3M", "period"), ("BBSW3M", "front")]
)
def test_it_holds_them_on_quoted_curves_and_after_a_term_rate_has_fixed(index, method, monkeypatch):
    # With a payment lag, the backtest's fixing would hold its convexity, which is 4e-8 of the positions.
    trade = block(DATED, kind="mtm", index=index, foreign_fixed_rate=0.04, payment_lag=0)
    run, path = QuotedRun(monkeypatch, method, trade), 1
    bbsw = [run.bbsw(start, path) for start in (DATED["start"], date(2027, 4, 22))]
    assert len(run.result["time"]) > 10
    for when in run.result["time"][:-1]:
        rows = {row["date"]: row for row in run.published(when, path)}
        rows |= {row["date"]: rows.get(row["date"], {}) | row for row in bbsw if row["date"] <= when}
        fixings = blotter([*rows.values()]) if rows else None
        assert run.gap(when, path, CCBS_HEDGE(trade, *run.market_on(when, path), fixings, method)) < 1e-9


@either_method
@pytest.mark.parametrize("index", ["AONIA", "BBSW3M"])
def test_it_opens_with_them_on_quoted_curves(index, method, monkeypatch):
    trade = block(DATED, tenor="5Y", kind="mtm", index=index, foreign_fixed_rate=0.04)
    model, quotes = markets.model(**markets.VOLS, fx_spot_lag=0), screens.aud_usd()
    run = Run(monkeypatch, method, trade, dict(model), quotes)
    assert run.gap(markets.TODAY, 0, CCBS_HEDGE(trade, model, quotes, None, method)) < 1e-9
