"""The futures that hedge each period: a domestic rate's, a foreign rate's and an FX one.

A rate future is a constant plus a multiple of its currency's growth over the period, so that growth serves as
the contract. Each contract is then a lognormal martingale, and a step's return follows from the step's shock
alone. No price is needed, nor the difference of two, which for a contract that hardly moves is mostly
rounding.
"""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import log_fx
from ccbs_xl.model.factors import DOMESTIC, FOREIGN, FX, decay
from ccbs_xl.simulation.hedge.nodes import FEW, condense, trial_points

# Those that settle in the foreign currency come first.
KINDS = (FOREIGN, DOMESTIC, FX)


class Nodes(NamedTuple):
    """Contracts that stand in for others: a unit in one of those gains what its `weights` in these do."""

    kind: Ints  # [node]
    period: Ints  # [node]
    weights: Floats  # [period, node]


class Strip:
    """`start` and `end` are the times of the periods."""

    def __init__(self, market: FittedMarket, start: Floats, end: Floats) -> None:
        self._factors, self._start, self._end = market.factors, start, end
        self._fx = log_fx(market.pair).on_factors(market.factors.count)

    def slopes(self, times: Floats, periods: Ints) -> tuple[Floats, Floats]:
        """The derivatives of the logs of live contracts, each [derivative, time, period].

        First each rate future's to its own rate, and then the FX future's to (r_d, r_f, log Q).
        """
        count, loads = self._factors.count, {kind: self._loads(kind, times, periods) for kind in KINDS}
        rates = np.array([loads[rate][..., count + rate] for rate in (DOMESTIC, FOREIGN)])
        return rates, np.array([loads[FX][..., each] for each in (count + DOMESTIC, count + FOREIGN, FX)])

    def returns(self, nodes: Nodes, grid: Floats) -> tuple[Floats, Floats]:
        """Over each step of the grid, log returns are `loads[step] @ shock + drifts[step]`: [step, node]."""
        loads = np.hstack([self._loads(kind, grid[1:], nodes.period[nodes.kind == kind]) for kind in KINDS])
        with_shocks = loads @ self._factors.joint_covariance(grid[1:], grid[:-1])
        # The foreign contract is a martingale under the foreign measure.
        drifts = -(with_shocks * loads).sum(axis=2) / 2 - (nodes.kind == FOREIGN) * with_shocks[:, :, FX]
        return loads, drifts

    def nodes(self, periods: Ints, times: Floats) -> Nodes:
        """For the contracts of `periods`, if they are held only from each of `times` until the next."""
        ends = np.array([self._start[periods], self._end[periods]])
        turning = (times[0] < ends) & (ends < times[-1])
        kinds, chosen, weights = [], [], []
        for kind in KINDS:
            # Until it starts or ends, a contract's loads are those of the last time, carried back.
            steady = np.flatnonzero(~turning[1] if kind == FX else ~turning.any(axis=0))
            found = self._condense(kind, periods[steady], times) if len(steady) > FEW else None
            if found is None:
                steady, found = steady[:0], (steady[:0], np.empty((0, 0)))
            plain = np.delete(np.arange(len(periods)), steady)
            own = np.zeros((len(periods), len(plain) + len(found[0])))
            own[plain, np.arange(len(plain))], own[steady, len(plain) :] = 1.0, found[1]
            kinds.append(np.full(own.shape[1], kind))
            chosen += [periods[plain], periods[steady[found[0]]]]
            weights.append(own)
        return Nodes(np.concatenate(kinds), np.concatenate(chosen), np.hstack(weights))

    def _condense(self, kind: int, periods: Ints, times: Floats) -> tuple[Ints, Floats] | None:
        transition = self._factors.transition(times[-1] - times[1:])
        moves = transition @ self._factors.joint_covariance(times[1:], times[:-1]) * transition
        deviations = np.sqrt(np.abs(moves.sum(axis=2)).max(axis=0))
        returns = np.expm1(trial_points(deviations) @ self._loads(kind, times[-1:], periods)[0].T)
        # A contract that hardly moves is held in huge amounts, so each is fitted to a share of its own size.
        size = np.maximum(np.abs(returns).max(axis=0), 1e-200)
        found = condense(returns / size)
        return found and (found[0], found[1] * size[:, None] / size[found[0]])

    def _loads(self, kind: int, times: Floats, periods: Ints) -> Floats:
        """Of each log on the shock of a step that ends at each time: [time, period, factors then states]."""
        factors, now, start, end = self._factors, times[:, None], self._start[periods], self._end[periods]
        loads = np.zeros((len(times), len(periods), 2, factors.count))
        if kind == FX:
            loads[:, :, 0] = (now <= end)[:, :, None] * self._fx
            loads[:, :, 1] = factors.decays(np.maximum(end - now, 0.0)).transpose(1, 2, 0) * self._fx
        else:
            speed, begins = factors.reversion[kind], np.maximum(start, now)
            loads[:, :, 0, kind] = (start < now) & (now <= end)
            loads[:, :, 1, kind] = np.exp(speed * (now - begins)) * decay(
                speed, np.maximum(end - begins, 0.0)
            )
        return loads.reshape(len(times), len(periods), 2 * factors.count)
