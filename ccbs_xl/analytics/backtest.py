"""A self-financing futures hedge, run along simulated paths.

Wealth starts at the price. It accrues at the effective rate, takes the futures' gains (foreign ones at that
day's exchange rate) and pays out the swap's flows. The P&L is wealth less price.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.analytics.hedge import (
    TOO_FAR,
    Method,
    contracts_for,
    distinct_periods,
    first_open,
    hedged_in,
    positions,
)
from ccbs_xl.analytics.projection import Process, Projection, View, require_affordable, time_grid
from ccbs_xl.arrays import Floats
from ccbs_xl.errors import InputError
from ccbs_xl.market.clock import Points
from ccbs_xl.market.market import Market
from ccbs_xl.market.tenor import Tenor
from ccbs_xl.model.paths import Simulator, chunks
from ccbs_xl.products.batch import Batch
from ccbs_xl.products.book import resolve_within
from ccbs_xl.products.claims import LOG_FX, MEASURE, log_discount
from ccbs_xl.products.schedule import every
from ccbs_xl.products.swap import Swap

REBALANCE: dict[str, Tenor | None] = {
    "weekly": Tenor(days=7),
    "none": None,
    "daily": Tenor(business_days=1),
    "monthly": Tenor(months=1),
    "quarterly": Tenor(months=3),
    "semiannual": Tenor(months=6),
}
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
# Past this product of speed and time, a far contract's moves are lost in rounding.
_FARTHEST = 25.0


class Backtest(NamedTuple):
    """The P&L's mean and `QUANTILES` at each time, and single paths, [path, time]."""

    time: Points
    mean: Floats
    quantiles: Floats
    prices: Floats
    wealth: Floats


def backtest(
    swaps: Sequence[Swap],
    market: Market,
    step: Tenor | None,
    method: Method,
    paths: int,
    seed: int,
    samples: int,
) -> Backtest:
    """Rebalance every `step`, at each payment and as each contract expires; or never, if `step` is None."""
    batches = resolve_within(
        swaps, market, lambda periods: require_affordable(paths, 1, periods), merge=False
    )
    if not batches:
        raise InputError("trade: every flow has been paid, so there is nothing to hedge")
    if len({batch.collateral for batch in batches}) > 1:
        raise InputError(
            "trade: one hedge accrues at one rate, so the trades must share their collateral terms"
        )
    strategy = _Strategy(batches, step, method, paths)
    simulator = Simulator(market.factors, strategy.grid, seed)
    profit = np.empty((len(strategy.dates), paths + paths % 2))
    done, shown = 0, []
    for size in chunks(paths, max(simulator.width, strategy.width)):
        price, wealth = strategy.run(simulator.draw(size))
        np.subtract(wealth, price, out=profit[:, done : done + size])
        if done < samples:
            shown.append(np.array([price[:, : samples - done].T, wealth[:, : samples - done].T]))
        done += size
    mean = profit.mean(axis=1)
    # Sorting first is several times faster than the selection that numpy's quantile makes.
    profit.sort(axis=1)
    place = np.array(QUANTILES) * (profit.shape[1] - 1)
    below = place.astype(int)
    quantiles = profit[:, below] + (place - below) * (profit[:, below + 1] - profit[:, below])
    prices, wealths = np.concatenate(shown, axis=1) if shown else np.empty((2, 0, len(mean)))
    return Backtest(strategy.dates, mean, quantiles.T, prices, wealths)


class _Date(NamedTuple):
    """What is needed on one date, whatever the path."""

    # For each batch: its terms, and the matrix from those to flows, value and each contract's three risks.
    swaps: list[tuple[View, Floats]]
    futures: list[View]  # of the contracts held until now, or from now on
    held: int  # how many of those, from the first, were held until now
    bought: slice | None  # which are held from now on, if the hedge is rebalanced


class _Strategy:
    def __init__(self, batches: list[Batch], step: Tenor | None, method: Method, paths: int) -> None:
        market, clock = batches[0].market, batches[0].market.clock
        periods = [batch.periods for batch in batches]
        events = np.concatenate([days for each in periods for days in (each.opening, each.end, each.payment)])
        last, opens = events.max(), first_open(market)
        rebalances = (
            np.union1d(every(step, clock, last), events[events > clock.today]) if step else np.empty(0)
        )
        # Monthly marks show how the P&L spreads between rare rebalances.
        marks = [] if step and step.years < 1 / 12 else every(Tenor(months=1), clock, last)
        self.dates = np.unique(np.concatenate([rebalances, marks, events[events > clock.today]])).astype(
            events.dtype
        )
        times = clock.time(self.dates)

        starts, ends = (np.concatenate([each[column] for each in periods]) for column in (0, 1))
        if ends.max() < last or last <= opens:
            # One more set of contracts covers the wait for the last payment.
            starts, ends = np.append(starts, max(ends.max(), opens)), np.append(ends, max(last, opens + 1))
        start, end, which = distinct_periods(starts, ends)
        if (
            step
            and method == "period"
            and market.factors.reversion[:2].max() * clock.time(start).max() > _FARTHEST
        ):
            raise InputError(TOO_FAR)
        contracts = contracts_for(market, start, end) if step else ()
        claims = [each.claims for each in (*batches, *contracts)]
        self.grid = grid = time_grid([times, *(each.times for each in claims)])
        require_affordable(paths, len(grid), len(starts), len(times))
        self.width = 8 * len(starts)
        self._steps = grid.searchsorted(times)
        self._processes = [
            Process(market, loads, grid)
            for loads in (log_discount(batches[0].collateral), LOG_FX, MEASURE[1])
        ]

        self._futures = [Projection(each.claims, each.weights != 0, market, grid) for each in contracts]
        self._swaps = []
        for batch, own in zip(
            batches, np.split(which, np.cumsum([len(each.end) for each in periods])), strict=False
        ):
            weights = batch.weights()
            kept = weights != 0
            projection = Projection(batch.claims, kept, market, grid)
            self._swaps.append((projection, weights[kept], batch.paid()[kept], own[hedged_in(batch)][kept]))
        fronts = end.searchsorted(np.maximum(self.dates, opens), "right")
        stops = np.minimum(fronts + 1, len(end)) if method == "front" else np.full_like(fronts, len(end))
        trading = np.isin(self.dates, rebalances) & (self.dates < last) & (stops > fronts)
        self._contracts = np.arange(len(end))
        self._plan, held = [], range(0)
        for place, step_number in enumerate(self._steps.tolist()):
            bought = range(fronts[place], stops[place]) if trading[place] else None
            self._plan.append(self._date(step_number, held, bought))
            held = held if bought is None else bought

    def _date(self, step: int, held: range, bought: range | None) -> _Date:
        now = self.grid[step]
        swaps = []
        for projection, weights, paid, contract in self._swaps:
            view = projection.view(step, paid >= now)
            weights, due = weights[view.terms], paid[view.terms] == now
            rows = [weights * due, weights * ~due]
            if bought:
                owner = np.clip(contract[view.terms], bought[0], bought[-1]) == np.array(bought)[:, None]
                rows += list((view.slopes()[:, None] * owner * rows[1]).reshape(3 * len(bought), -1))
            swaps.append((view, np.array(rows)))
        needed = np.isin(self._contracts, [*held, *(bought or ())])
        futures = [projection.view(step, needed) for projection in self._futures] if needed.any() else []
        return _Date(swaps, futures, len(held), slice(needed.sum() - len(bought), None) if bought else None)

    def run(self, paths: Floats) -> tuple[Floats, Floats]:
        """The price and the hedge's wealth, each [date, path]."""
        discount, fx, density = (np.exp(process.along(paths, self._steps)) for process in self._processes)
        price, wealth = np.empty_like(discount), np.empty_like(discount)
        held = quoted = np.zeros((3, 0, paths.shape[2]))
        for place, date in enumerate(self._plan):
            # Everything is discounted to today, which is how the wealth accrues.
            sums = sum(matrix @ view.values(paths) for view, matrix in date.swaps)
            assert isinstance(sums, np.ndarray)
            price[place] = sums[1]
            wealth[place] = wealth[place - 1] - sums[0] if place else sums[1]
            if not date.futures:
                continue
            # A rate future is a constant plus a multiple of its term, so the terms serve as the contracts.
            quotes = np.array([view.values(paths) for view in date.futures])
            quotes[1] /= density[place]
            gains = np.einsum("fcp,fcp->fp", held, quotes[:, : date.held] - quoted)
            wealth[place] += discount[place] * (gains[0] + fx[place] * gains[1] + gains[2])
            if date.bought is None:
                quoted = quotes[:, : date.held]
                continue
            quoted = quotes[:, date.bought]
            slopes = [view.slopes()[:, date.bought, None] for view in date.futures]
            rates = quoted[:2] * np.array([slopes[0][0], slopes[1][1]])
            risk = sums[2:].reshape(quoted.shape) / discount[place]
            held = positions(risk, rates, slopes[2] * quoted[2], fx[place])
        return price / discount, wealth / discount
