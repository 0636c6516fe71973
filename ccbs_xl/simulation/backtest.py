"""A self-financing futures hedge, run along simulated paths.

Wealth starts at the price. It accrues at the effective rate, takes the futures' gains each day (foreign ones
at that day's exchange rate) and pays out the swap's flows. The P&L is wealth less price.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.projection import Process
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.hedging.ladder import Method
from ccbs_xl.limits import MAX_BACKTEST_PERIODS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import log_discount, log_fx
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.model.paths import Simulator, chunks
from ccbs_xl.simulation.budget import within
from ccbs_xl.simulation.hedge.strategy import DAY, MONTH, Stage, Strategy
from ccbs_xl.simulation.samples import quantiles
from ccbs_xl.trades.book import Book

# The first is the default.
REBALANCE: dict[str, Tenor | None] = {
    "weekly": Tenor(days=7),
    "none": None,
    "daily": DAY,
    "monthly": MONTH,
    "quarterly": Tenor(months=3),
    "semiannual": Tenor(months=6),
}
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Backtest(NamedTuple):
    """The P&L's mean and `QUANTILES` at each time, and single paths, [path, time]."""

    time: Points
    mean: Floats
    quantiles: Floats
    prices: Floats
    wealth: Floats


def backtest(
    book: Book,
    market: FittedMarket,
    step: Tenor | None,
    method: Method,
    paths: int,
    seed: int,
    samples: int,
) -> Backtest:
    """Rebalance every `step` and at each payment, expiry and term rate's fixing; never, if `step` is None."""
    batches = within(resolve_all(book, market, merge=False), MAX_BACKTEST_PERIODS)
    batch = [flows for each in batches for flows in each]
    if not batch:
        raise InputError("trade: every flow has been paid, so there is nothing to hedge")
    if len({flows.collateral for flows in batch}) > 1 or any(flows.claims.rediscount for flows in batch):
        raise InputError(
            "trade: one hedge accrues at one rate, so the trades must share their collateral terms"
        )
    strategy = Strategy(batch, step, method, paths)
    simulator = Simulator(market.factors, strategy.grid, seed)
    discount = log_discount(market.pair, batch[0].collateral)
    account = _Account(
        strategy,
        [Process(market, each, strategy.grid) for each in (discount, discount + log_fx(market.pair))],
    )
    profit = np.empty((len(strategy.dates), paths + paths % 2))
    singles = np.empty((2, samples, len(strategy.dates)))
    done = 0
    for size in chunks(paths, strategy.width):
        shown = singles[:, done : done + size]
        stages = strategy.stages(keep=done + size < paths)
        for place, (price, wealth) in enumerate(account.run(stages, simulator, size // 2)):
            np.subtract(wealth, price, out=profit[place, done : done + size])
            shown[:, :, place] = price[: shown.shape[1]], wealth[: shown.shape[1]]
        done += size
    mean = profit.mean(axis=1)
    return Backtest(strategy.dates, mean, quantiles(profit, *QUANTILES, overwrite=True), *singles)


class _Account:
    """The hedge along paths. Arrays are [the paths drawn and then their mirrors, ..., pair].

    Wealth is kept discounted to today, which is how it accrues. `units` are the logs of the discounted worth
    of a unit of each currency.
    """

    def __init__(self, strategy: Strategy, units: list[Process]) -> None:
        self._knots = {step: knot for knot, step in enumerate(strategy.grid.searchsorted(strategy.knots))}
        self._loads = np.array([each.loads for each in units])
        self._levels = np.exp([each.mean for each in units]).T[:, :, None]

    def run(
        self, stages: Iterable[Stage], simulator: Simulator, pairs: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """The price and the hedge's wealth on each date, for the simulator's next paths."""
        count, steps = self._loads.shape[1], simulator.steps(pairs)
        state, history = np.zeros((2 * count, pairs)), np.zeros((len(self._knots), 2 * count, pairs))
        wealth, units = np.zeros((2, pairs)), np.ones((2, 2, pairs)) * self._levels[0]
        for stage in stages:
            futures = _Futures(stage, pairs)
            claims, past = np.empty((2, stage.claims, pairs)), np.empty((stage.claims, pairs))
            for place, step in enumerate(stage.steps):
                if mark := stage.marks.get(step):
                    if not mark.same_past:
                        past.fill(0.0)
                        mark.view.add_past(past, history)
                    np.matmul(mark.view.now, state, out=claims[0])
                    claims[0] += past
                    _exponentiate(claims)
                    paid, value = mark.sums[0] @ claims, mark.sums[1] @ claims
                    wealth = wealth - paid if step else value
                    yield (value / units[:, 0]).ravel(), (wealth / units[:, 0]).ravel()
                    if len(mark.sums) > 2:
                        futures.buy(mark.sums[2:], claims, units)
                if place == len(stage.drifts):
                    return
                state, shock = next(steps)
                if step + 1 in self._knots:
                    history[self._knots[step + 1]] = state
                np.matmul(self._loads, state[:count], out=units[0])
                _exponentiate(units)
                units *= self._levels[step + 1]
                wealth += futures.settle(place, shock, units)


class _Futures:
    """The amount in each of a stage's contracts, which is the position times the price.

    Amounts are counted in what a unit of their currency was worth when they were bought.
    """

    def __init__(self, stage: Stage, pairs: int) -> None:
        self._stage, self._drifts, contracts = stage, stage.drifts[:, :, None], stage.drifts.shape[1]
        self._both, self._ones = np.expm1(2 * self._drifts), np.ones(contracts)
        self._amounts, self._gains = np.zeros((2, 2, contracts, pairs))
        self._spare, self._per_unit = np.empty((contracts, pairs)), np.zeros((2, 2, pairs))

    def buy(self, sums: Floats, claims: Floats, units: Floats) -> None:
        np.matmul(sums, claims, out=self._amounts)
        np.reciprocal(units, out=self._per_unit)

    def settle(self, step: int, shock: Floats, units: Floats) -> Floats:
        """The step's gains, discounted to today."""
        drawn, mirror = gains = self._gains
        np.matmul(self._stage.loads[step], shock, out=drawn)
        drawn += self._drifts[step]
        np.expm1(drawn, out=drawn)
        # A path's growth and its mirror's multiply to that of twice the drift.
        np.subtract(self._both[step], drawn, out=mirror)
        mirror /= np.add(drawn, 1.0, out=self._spare)
        gains *= self._amounts
        self._amounts += gains
        worth, foreign, ones = units * self._per_unit, self._stage.foreign, self._ones
        at_home, abroad = ones[foreign:] @ gains[:, foreign:], ones[:foreign] @ gains[:, :foreign]
        return at_home * worth[:, 0] + abroad * worth[:, 1]


def _exponentiate(both: Floats) -> None:
    """In place, from the noise of the paths drawn, which is in the first half."""
    np.reciprocal(np.exp(both[0], out=both[0]), out=both[1])
