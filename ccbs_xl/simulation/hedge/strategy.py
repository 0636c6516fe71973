"""When a backtest rebalances and into which contracts, worked out stage by stage for all its paths."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.flows.columns import Batch
from ccbs_xl.flows.projection import View, time_grid
from ccbs_xl.hedging.ladder import Method
from ccbs_xl.hedging.periods import distinct_periods, hedge_periods
from ccbs_xl.model.factors import FOREIGN
from ccbs_xl.simulation.budget import require_affordable
from ccbs_xl.simulation.hedge.fixing import fixing_days
from ccbs_xl.simulation.hedge.owed import Owed
from ccbs_xl.simulation.hedge.strip import Strip

DAY, MONTH = Tenor(business_days=1), Tenor(months=1)
# Past this product of speed and time, a far contract's moves are lost in its price's rounding. A period that
# far off is hedged in the last contract that is nearer, which has the same one factor.
_FARTHEST = 20.0
# Nodes are found once for a stage, but whatever passes a knot within it must be a node itself. So a stage
# ends with a period once it has the fewer of these steps, and anyhow at the greater or at this many knots.
_STAGE_STEPS, _STAGE_KNOTS = (50, 160), 16
# The most numbers that are kept from one chunk of paths for the next.
_KEPT = 20_000_000


class Mark(NamedTuple):
    """A date's sums, [sum, node], of the exponentials of the noise of the claims in `view`.

    They are what is paid, the value of the rest and, at a rebalance, the amount to have in each of the
    stage's contracts. All are in domestic units, discounted to today.
    """

    view: View
    sums: Floats
    same_past: bool  # the claims, and the knots that they have passed, are those of the mark before


class Stage(NamedTuple):
    """Some steps of the grid, which begin with a rebalance if there are any, and the contracts held in them.

    A step takes its mark, if it has one, and then goes on to the next time of the grid. On the way the
    contracts' log returns are `loads @ shock + drifts`.
    """

    steps: range
    marks: dict[int, Mark]
    foreign: int  # so many contracts, the first, settle in the foreign currency
    loads: Floats  # [step, contract, factors then states]
    drifts: Floats  # [step, contract]

    @property
    def claims(self) -> int:
        return len(self.marks[self.steps.start].view.level)

    @property
    def size(self) -> int:
        marks = sum(array.size for mark in self.marks.values() for array in (*mark.view, mark.sums))
        return self.loads.size + marks


def positions(risk: Floats, rates: Floats, fx: Floats) -> Floats:
    """The hedge's triangular system, for the amount to have in each of the three contracts.

    `risk` holds the value's derivatives to (r_d, r_f, log Q), and `fx` those of the FX future's log. `rates`
    holds the derivative of each rate future's log to its own rate.
    """
    in_fx = risk[2] / fx[2]
    return np.array([*((risk[:2] - in_fx * fx[:2]) / rates), in_fx])


class Strategy:
    """The `grid` of simulated times holds the `dates` reported, and every day on which futures settle."""

    def __init__(self, batch: Batch, step: Tenor | None, method: Method, paths: int) -> None:
        market, clock = batch[0].market, batch[0].market.clock
        periods = [flows.periods for flows in batch]
        events = np.concatenate([days for each in periods for days in (each.opening, each.end, each.payment)])
        events = np.concatenate([events, *(fixing_days(flows) for flows in batch if flows.shape.term)])
        events, opens = events[events > clock.today], clock.first_open()
        last = events.max()
        rebalances = np.union1d(clock.every(step, last), events) if step else events[:0]
        # Monthly marks show how the P&L spreads between rare rebalances.
        marks = rebalances if step and not step.months else clock.every(MONTH, last)
        self.dates = np.unique(np.concatenate([rebalances, marks, events]))
        times = clock.time(self.dates)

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
        contracts = np.maximum(clock.time(np.array([start, end])), 0.0)
        self.knots = time_grid([contracts, *(flows.claims.times for flows in batch)])
        days = clock.time(clock.every(DAY, last)) if step else times
        self.grid = time_grid([times, self.knots, days])
        # At worst every live contract is a node and is valued every day. On average half are live.
        contracts_valued = [(len(end), len(self.grid) // 2)] if method == "period" else []
        require_affordable(paths, len(self.grid), (len(starts), len(self.dates)), *contracts_valued)
        # This sets the chunks of paths, and so which of a seed's draws go to which path.
        self.width = 4 * len(self.knots) + 8 * len(starts)

        self._strip = Strip(market, *contracts)
        self._owed = Owed(batch, [which[period] for period in of_claims], self.knots)
        self._marked = self.grid.searchsorted(times)
        self._expiries = set(self.grid.searchsorted(contracts[1]).tolist())
        # By step, the first and the last period whose contracts are bought then. At the end there are none.
        self._bought: dict[int, tuple[int, int]] = {}
        fronts = end.searchsorted(np.maximum(rebalances, opens), "right")
        for now, front in zip(clock.time(rebalances), fronts.tolist(), strict=True):
            near = (
                1 if method == "front" else (np.maximum.accumulate(contracts[0, front:]) <= now + reach).sum()
            )
            self._bought[self.grid.searchsorted(now).item()] = front, min(front + max(near, 1), len(end)) - 1
        self._kept: dict[int, Stage] = {}
        self._room = _KEPT

    def stages(self, *, keep: bool) -> Iterator[Stage]:
        """They cover every time of the grid. `keep` them if more paths are to come."""
        for first, stop in pairwise(self._bounds()):
            stage = self._kept.get(first) or self._stage(range(first, stop))
            if keep and first not in self._kept and stage.size <= self._room:
                self._kept[first] = stage
                self._room -= stage.size
            yield stage

    def _bounds(self) -> list[int]:
        bounds, knots = [0], self.knots.searchsorted(self.grid).tolist()
        for step in self._bought or self._marked.tolist():
            enough = _STAGE_STEPS[step not in self._expiries]
            if step - bounds[-1] >= enough or knots[step] - knots[bounds[-1]] >= _STAGE_KNOTS:
                bounds.append(step)
        return [*bounds, len(self.grid)]

    def _stage(self, steps: range) -> Stage:
        marked = self._marked[(steps.start <= self._marked) & (self._marked < steps.stop)].tolist()
        times, grid = self.grid[marked], self.grid[steps.start : steps.stop + 1]
        bought = {step: self._bought[step] for step in marked if step in self._bought}
        spans = [np.arange(first, last + 1) for first, last in bought.values()]
        periods = np.unique(np.concatenate([np.empty(0, dtype=np.int64), *spans]))
        contracts = self._strip.nodes(periods, np.union1d(self.grid[list(bought)], grid[-1:]))
        rates, fx = self._strip.slopes(times, periods)
        unpaid, marks = self._owed.over(times), {}
        for date, step in enumerate(marked):
            sums = np.zeros((len(unpaid.period), 2 + len(contracts.kind) * (step in bought)))
            sums[:, 0] = unpaid.amounts[date] * unpaid.due[date]
            sums[:, 1] = value = unpaid.amounts[date] * unpaid.later[date]
            first, last = bought.get(step, (1, 0))
            if first <= last:
                # The hedge is linear in the claims, so each is hedged by itself, once for all paths.
                own = periods.searchsorted(unpaid.period.clip(first, last))
                amounts = positions(value * unpaid.slopes[:, date], rates[:, date, own], fx[:, date, own])
                np.multiply(contracts.weights[own], amounts[contracts.kind].T, out=sums[:, 2:])
            view = unpaid.nodes[date]
            same_past = date > 0 and np.array_equal(view.passed, unpaid.nodes[date - 1].passed)
            marks[step] = Mark(view, unpaid.on_nodes(sums).T.copy(), same_past)
        return Stage(
            steps, marks, int((contracts.kind == FOREIGN).sum()), *self._strip.returns(contracts, grid)
        )
