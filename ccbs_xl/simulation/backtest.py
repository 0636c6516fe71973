"""A self-financing futures hedge, run along simulated paths.

Wealth starts at the price. It accrues at the effective rate, takes the futures' gains each day (foreign ones
at that day's exchange rate) and pays out the swap's flows. The P&L is wealth less price.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.columns import Batch
from ccbs_xl.flows.futures import period_claims
from ccbs_xl.flows.projection import Process, Projection, View, time_grid
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.hedging.ladder import Method
from ccbs_xl.hedging.periods import distinct_periods, hedge_periods
from ccbs_xl.limits import MAX_BACKTEST_PERIODS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import log_discount, log_fx, measure
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.model.paths import Simulator, chunks
from ccbs_xl.simulation.budget import require_affordable, within
from ccbs_xl.trades.book import Book

_DAY, _MONTH = Tenor(business_days=1), Tenor(months=1)
# The first is the default.
REBALANCE: dict[str, Tenor | None] = {
    "weekly": Tenor(days=7),
    "none": None,
    "daily": _DAY,
    "monthly": _MONTH,
    "quarterly": Tenor(months=3),
    "semiannual": Tenor(months=6),
}
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
# Past this product of speed and time, a far contract's moves are lost in rounding. A period that
# far off is hedged in the last contract that is nearer, which has the same one factor.
_FARTHEST = 20.0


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
    """Rebalance every `step`, at each payment and as each contract expires; or never, if `step` is None."""
    batches = within(resolve_all(book, market, merge=False), MAX_BACKTEST_PERIODS)
    batch = [flows for each in batches for flows in each]
    if not batch:
        raise InputError("trade: every flow has been paid, so there is nothing to hedge")
    if len({flows.collateral for flows in batch}) > 1 or any(flows.claims.rediscount for flows in batch):
        raise InputError(
            "trade: one hedge accrues at one rate, so the trades must share their collateral terms"
        )
    strategy = _Strategy(batch, step, method, paths)
    simulator = Simulator(market.factors, strategy.grid, seed)
    profit = np.empty((len(strategy.dates), paths + paths % 2))
    singles = np.empty((2, samples, len(strategy.dates)))
    done = 0
    for size in chunks(paths, strategy.width):
        shown = singles[:, done : done + size]
        for place, (price, wealth) in enumerate(strategy.run(simulator.stream(size), size)):
            np.subtract(wealth, price, out=profit[place, done : done + size])
            shown[:, :, place] = price[: shown.shape[1]], wealth[: shown.shape[1]]
        done += size
    mean = profit.mean(axis=1)
    # Sorting is several times faster than the selection that numpy's quantile makes.
    profit.sort(axis=1)
    rank = np.array(QUANTILES) * (profit.shape[1] - 1)
    below = rank.astype(int)
    quantiles = profit[:, below] + (rank - below) * (profit[:, below + 1] - profit[:, below])
    return Backtest(strategy.dates, mean, quantiles.T, *singles)


def positions(risk: Floats, rates: Floats, fx: Floats, exchange_rate: Floats) -> Floats:
    """The hedge's triangular system, path by path.

    `risk` and `fx` hold the value's and the FX future's derivatives to (r_d, r_f, log Q), and `rates` holds
    each rate future's derivative to its own rate.
    """
    in_fx = risk[2] / fx[2]
    domestic, foreign = (risk[:2] - in_fx * fx[:2]) / rates
    return np.array([domestic, foreign / exchange_rate, in_fx])


class _Owed:
    """A batch's claims, each with the time at which it is paid and the contracts that hedge it."""

    def __init__(self, batch: Batch, contracts: Sequence[Ints], knots: Floats) -> None:
        parts = [flows.netted() for flows in batch]
        kept = [part.weights != 0 for part in parts]
        self.projection = Projection(
            [(part.claims, own) for part, own in zip(parts, kept, strict=True)], batch[0].market, knots
        )
        self._weights, self._paid, self._contract = (
            np.concatenate([each[own] for each, own in zip(column, kept, strict=True)])
            for column in ([part.weights for part in parts], [part.paid() for part in parts], contracts)
        )

    def sums(self, view: View, now: float, contracts: Ints, state: Floats, history: Floats) -> Floats:
        """Rows of what is paid now, the value of the rest, and its three risks in each contract."""
        from scipy.sparse import csc_array

        alive = np.flatnonzero(self._paid >= now)
        view, weights, later = view.only(alive), self._weights[alive], self._paid[alive] > now
        amounts, rows = [weights], [later * 1]
        if len(contracts):
            own = np.clip(self._contract[alive], contracts[0], contracts[-1]) - contracts[0]
            amounts += list(view.slopes() * weights * later)
            rows += [2 + risk * len(contracts) + own for risk in range(3)]
        columns = np.arange(len(alive) + 1) * len(rows)
        shape = (2 + 3 * len(contracts), len(alive))
        matrix = csc_array((np.ravel(amounts, "F"), np.ravel(rows, "F"), columns), shape)
        return matrix @ view.values(state, history)


class _Strategy:
    """The `grid` of simulated times holds the `dates` reported, and every day on which futures settle."""

    def __init__(self, batch: Batch, step: Tenor | None, method: Method, paths: int) -> None:
        market, clock = batch[0].market, batch[0].market.clock
        periods = [flows.periods for flows in batch]
        events = np.concatenate([days for each in periods for days in (each.opening, each.end, each.payment)])
        events, opens = events[events > clock.today], clock.first_open()
        last = events.max()
        rebalances = np.union1d(clock.every(step, last), events) if step else events[:0]
        # Monthly marks show how the P&L spreads between rare rebalances.
        marks = rebalances if step and not step.months else clock.every(_MONTH, last)
        self.dates = np.unique(np.concatenate([rebalances, marks, events]))
        self._times = clock.time(self.dates)

        starts, ends, of_claims = hedge_periods(batch)
        if ends.max() < last or last <= opens:
            # One more set of contracts covers the wait for the last payment.
            starts, ends = np.append(starts, max(ends.max(), opens)), np.append(ends, max(last, opens + 1))
        start, end, which = distinct_periods(starts, ends)
        reach = _FARTHEST / max(market.factors.reversion[:2].max(), 1e-9)
        if step and clock.time(start[0]) > reach:
            raise InputError(
                "trade: it starts so far off, for reversion this fast, that its futures do not move: "
                "there is no hedge to test"
            )
        contracts = period_claims(market, start, end)
        self._knots = time_grid([contracts.times, *(flows.claims.times for flows in batch)])
        days = clock.time(clock.every(_DAY, last)) if step else self._times
        self.grid = time_grid([self._times, self._knots, days])
        require_affordable(paths, len(self.grid), len(starts), len(self.dates))
        if method == "period":
            # Every live contract is valued every day, and on average half are live.
            require_affordable(paths, len(self.grid), len(end), len(self.grid) // 2)
        self.width = 4 * len(self._knots) + 8 * len(starts)

        self._count = market.factors.count
        pair = market.pair
        self._processes = [
            Process(market, loads, self.grid)
            for loads in (log_discount(pair, batch[0].collateral), log_fx(pair), measure(pair, pair[1]))
        ]
        self._futures = Projection([(contracts, np.ones((3, len(end)), dtype=bool))], market, self._knots)
        self._offsets = len(end) * np.arange(3)[:, None]
        self._owed = _Owed(batch, [which[period] for period in of_claims], self._knots)
        # The contracts bought on each date on which the hedge is rebalanced.
        self._bought = {}
        for now, front in zip(
            clock.time(rebalances), end.searchsorted(np.maximum(rebalances, opens), "right"), strict=True
        ):
            near = np.maximum.accumulate(clock.time(start[front:])) <= now + reach
            self._bought[now] = np.arange(front, len(end))[: 1 if method == "front" else max(near.sum(), 1)]

    def run(self, states: Iterator[Floats], paths: int) -> Iterator[tuple[Floats, Floats]]:
        """The price and the hedge's wealth on each date.

        Amounts are kept discounted to today, which is how the wealth accrues. A rate future is a constant
        plus a multiple of its claim, so the claims serve as the contracts.
        """
        history = np.empty((len(self._knots), self._count, paths))
        knots = {time: place for place, time in enumerate(self._knots.tolist())}
        dates = set(self._times.tolist())
        swap_views = self._owed.projection.views(self._times)
        contracts = nothing = np.empty(0, dtype=np.int64)
        wealth = held = marked = np.zeros(paths)
        timeline = zip(self.grid.tolist(), states, self._futures.views(self.grid), strict=True)
        for step, (now, state, futures) in enumerate(timeline):
            if now in knots:
                history[knots[now]] = state[: self._count]
            discount, fx, density = (np.exp(process.at(step, state)) for process in self._processes)
            if len(contracts):
                quotes = self._quotes(futures.only(self._claims(contracts)), state, history, density)
                worth = np.einsum("fcp,fcp->fp", held, quotes)
                gains, marked = worth - marked, worth
                wealth = wealth + discount * (gains[0] + fx * gains[1] + gains[2])
            if now not in dates:
                continue
            bought = self._bought.get(now, nothing)
            sums = self._owed.sums(next(swap_views), now, bought, state, history)
            wealth = wealth - sums[0] if step else sums[1]
            yield sums[1] / discount, wealth / discount
            if len(bought):
                view = futures.only(self._claims(bought))
                if not np.array_equal(bought, contracts):
                    quotes = self._quotes(view, state, history, density)
                slopes = view.slopes().reshape(3, 3, -1, 1)
                rates = quotes[:2] * slopes[[0, 1], [0, 1]]
                held = positions(sums[2:].reshape(quotes.shape), rates, slopes[:, 2] * quotes[2], fx)
                held /= discount
                marked = np.einsum("fcp,fcp->fp", held, quotes)
            if now in self._bought:
                contracts = bought

    def _claims(self, contracts: Ints) -> Ints:
        return (self._offsets + contracts).ravel()

    @staticmethod
    def _quotes(view: View, state: Floats, history: Floats, density: Floats) -> Floats:
        """[domestic, foreign or FX; contract; path]"""
        quotes = view.values(state, history).reshape(3, -1, state.shape[1])
        quotes[1] /= density
        return quotes
