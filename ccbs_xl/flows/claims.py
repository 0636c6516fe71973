"""Claims, and what they are worth and sensitive to in a market.

A claim pays exp(L), where L is loads on the market's processes at a few times, its knots. Every discounted
cash flow is a short sum of claims. Products choose the loads; the market supplies the means, and the kernel
the convexity.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.market.curves import onto_pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import LOG_FX_TODAY, TIME, CurveId, Loads, rate_of
from ccbs_xl.market.timeline.clock import KnotTimes
from ccbs_xl.market.timeline.compounding import Growth, Spans
from ccbs_xl.model.factors import FACTORS, Factors
from ccbs_xl.model.kernel import Kernel


class Exponents:
    """`loads[claim][knot]`, split once into the arrays that are used apart."""

    def __init__(self, loads: Sequence[Sequence[Loads]]) -> None:
        keys = dict.fromkeys(key for claim in loads for knot in claim for key in knot)
        self.curves = tuple(key for key in keys if isinstance(key, CurveId))
        processes = (*range(FACTORS), TIME, LOG_FX_TODAY, *self.curves)
        table = np.array([[[knot.get(key, 0.0) for key in processes] for knot in claim] for claim in loads])
        self.kernel = Kernel(table[:, :, :FACTORS])
        # These two are [claim, knot], or None if they would be all zeros.
        self.time = table[:, :, FACTORS].copy() if TIME in keys else None
        self.fx = table[:, :, FACTORS + 1].copy() if LOG_FX_TODAY in keys else None
        self.on_curves = table[:, :, FACTORS + 2 :].transpose(0, 2, 1).reshape(len(table), -1)


class Correction(NamedTuple):
    """The `spans` of a currency's curves that correct one claim's growth."""

    claim: int
    currency: str
    spans: Spans

    @property
    def curves(self) -> list[CurveId]:
        return [*map(rate_of, self.spans.indices)]

    def _growth(self, market: FittedMarket) -> Floats:
        logs = np.array([*map(market.integral, self.curves, self.spans.times)])
        return np.expm1(logs[:, 1] - logs[:, 0])

    def slopes(self, market: FittedMarket) -> Floats:
        """Each span's derivative to each curve's integral over it: [curve, span]."""
        spans, growth = self.spans, self._growth(market)
        return spans.sign * spans.share * (1 + growth) / (1 + (spans.share * growth).sum(axis=0))

    def by_row(self, market: FittedMarket, rows: int) -> Floats:
        spans = self.spans
        return spans.by_row(spans.sign * np.log1p((spans.share * self._growth(market)).sum(axis=0)), rows)


def corrections(claim: int, currency: str, growth: Growth) -> list[Correction]:
    return [Correction(claim, currency, spans) for spans in growth.spans]


class Rediscount(NamedTuple):
    """How each row's log discount factor differs from that in the exponents, where collateral differs by row.

    To a time t it has `rate` × t more, and `beta` times the `loads` on the `curves` and those `on_factors`:
    `beta` is how much more of the row is collateralised. Each claim is paid at its one of `knots`.
    """

    curves: tuple[CurveId, ...]
    loads: Floats
    on_factors: tuple[float, ...]
    beta: Floats
    rate: Floats
    knots: Sequence[int] = ()

    def of(self, rows: Ints | slice, knots: Sequence[int]) -> "Rediscount":
        return Rediscount(self.curves, self.loads, self.on_factors, self.beta[rows], self.rate[rows], knots)

    def logs(self, market: FittedMarket, t: Floats) -> Floats:
        """With the factors at zero, for times `t` whose last axis is the row."""
        logs = self.rate * t
        if self.curves:
            logs += self.beta * np.tensordot(self.loads, market.integrals(self.curves, t), 1)
        return logs


@lru_cache(maxsize=128)
def _either_way(kernel: Kernel, loads: tuple[float, ...], knots: tuple[int, ...]) -> Kernel:
    """The claims with those loads taken from each one's knot, as they are, and with them added."""
    step = np.zeros(kernel.loads.shape)
    step[np.arange(len(knots)), knots] = loads
    return Kernel(np.concatenate([kernel.loads - step, kernel.loads, kernel.loads + step]))


class Claims:
    """Every claim of `exponents` on every row of `times[knot, row]`.

    A knot before the valuation drops out: what it has settled belongs in the claim's weight.
    """

    def __init__(
        self,
        exponents: Exponents,
        times: Floats | KnotTimes,
        factors: Factors,
        corrections: Sequence[Correction] = (),
    ) -> None:
        self.rediscount: Rediscount | None = None
        self.exponents, self.corrections, self._factors = exponents, corrections, factors
        if not isinstance(times, KnotTimes):
            later = np.maximum(times, 0.0)
            times = KnotTimes(later, factors.keys(later), (times >= 0).astype(float))
        self.times, self._keys, ahead = times
        self.rows = ahead.shape[1]
        self._convexity: Floats | None = None
        # The power of today's exchange rate in each claim.
        self.fx_power: Floats | float = 0.0 if exponents.fx is None else exponents.fx.dot(ahead)

    def log_forwards(self, market: FittedMarket) -> Floats:
        """The exponents with every factor at zero: [claim, row]."""
        exponents = self.exponents
        logs = exponents.on_curves.dot(
            market.integrals(exponents.curves, self.times, self._keys).reshape(-1, self.rows)
        )
        if exponents.time is not None:
            logs += exponents.time @ self.times
        if exponents.fx is not None:
            logs += self.fx_power * market.log_fx
        for correction in self.corrections:
            logs[correction.claim] += correction.by_row(market, self.rows)
        if self.rediscount:
            by_knot = {
                knot: self.rediscount.logs(market, self.times[knot]) for knot in {*self.rediscount.knots}
            }
            for claim, knot in zip(logs, self.rediscount.knots, strict=True):
                claim += by_knot[knot]
        return logs

    def _convexities(self) -> Floats:
        kernel, more = self.exponents.kernel, self.rediscount
        if not (more and any(more.on_factors)):
            return kernel.at_keys(self._factors, self._keys)
        # It is quadratic in β, so three values give every one.
        either_way = _either_way(kernel, more.on_factors, tuple(more.knots))
        below, own, above = np.split(either_way.at_keys(self._factors, self._keys), 3)
        return own + more.beta * ((above - below) / 2 + more.beta * ((above + below) / 2 - own))

    def values(self, market: FittedMarket) -> Floats:
        """E exp(L): [claim, row]."""
        if self._convexity is None:
            self._convexity = self._convexities()
        logs = self.log_forwards(market)
        logs += self._convexity
        return np.exp(logs, out=logs)


def at_times(market: FittedMarket, loads: Loads, times: Floats) -> Claims:
    """One claim, on exp of `loads`, at each time."""
    return Claims(Exponents([[loads]]), times[None], market.factors)


class _Slopes(NamedTuple):
    """Derivatives to the integrals of some curves, at points that each have an owner and a time."""

    curves: Sequence[CurveId]
    owner: Ints
    times: Floats
    amounts: Floats  # [curve, point]


class Sensitivity(NamedTuple):
    """Each owner's value, and its derivatives to the curves and to log spot, with the spot quote held.

    `holdings` are positions whose weights are their claims' worth.
    """

    market: FittedMarket
    slopes: Sequence[_Slopes]
    log_spot: Floats  # [owner]
    value: Floats  # [owner]
    holdings: Sequence["Position"]

    def plus(self, other: "Sensitivity") -> "Sensitivity":
        slopes, holdings = [*self.slopes, *other.slopes], [*self.holdings, *other.holdings]
        return Sensitivity(
            self.market, slopes, self.log_spot + other.log_spot, self.value + other.value, holdings
        )

    def names(self) -> set[str]:
        """The named curves that it depends on."""
        blends = self.market.blends
        return {name for each in self.slopes for curve in each.curves for name, _ in blends[curve]}

    def to_curve(self, name: str) -> tuple[Ints, Floats, Floats]:
        """The owner, the time and the derivative of each point at which it reads the named curve."""
        points, blends = [(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))], self.market.blends
        for curves, owner, times, amounts in self.slopes:
            signs = [sum(sign for part, sign in blends[curve] if part == name) for curve in curves]
            if any(signs):
                points.append((owner, times, np.dot(signs, amounts)))
        owner, times, amounts = map(np.concatenate, zip(*points, strict=True))
        return owner, times, amounts

    def to_pillars(self, name: str, pillars: Floats) -> Floats:
        """[owner, pillar], were the named curve to move linearly between `pillars`."""
        owner, times, amounts = self.to_curve(name)
        if not len(owner):
            return np.zeros((len(self.value), len(pillars)))
        return onto_pillars(pillars, owner, times, amounts, len(self.value))


class Position(NamedTuple):
    """Holdings of claims. Owner k has `cash[k]` and, on the rows that are its own, `weights[claim, row]`."""

    claims: Claims
    weights: Floats
    owner: Ints
    cash: Floats

    def values(self, market: FittedMarket) -> Floats:
        return self._total(self.weights * self.claims.values(market))

    def sensitivity(self, market: FittedMarket) -> Sensitivity:
        """Analytic, since a claim's derivative is the claim times its load."""
        claims, exponents, owners = self.claims, self.claims.exponents, len(self.cash)
        worth = self.weights * claims.values(market)
        amounts = (exponents.on_curves.T @ worth).reshape(len(exponents.curves), claims.times.size)
        owner = np.concatenate([self.owner] * len(claims.times))
        slopes = [_Slopes(exponents.curves, owner, claims.times.ravel(), amounts)]
        log_spot = np.zeros(owners)
        if exponents.fx is not None:
            log_spot = sum_by(self.owner, (worth * claims.fx_power).sum(axis=0), owners)
            # Today's exchange rate is the spot quote less the carry to the spot day.
            for curves, signs, time in market.carries:
                amounts = -np.multiply.outer(signs, log_spot)
                slopes.append(_Slopes(curves, np.arange(owners), np.full(owners, time), amounts))
        if more := claims.rediscount:
            amounts = np.multiply.outer(more.loads, (more.beta * worth).ravel())
            times = claims.times.take(more.knots, axis=0).ravel()
            slopes.append(_Slopes(more.curves, np.tile(self.owner, len(worth)), times, amounts))
        for correction in claims.corrections:
            assert correction.spans.runs is None or owners == 1
            rows = correction.spans.row
            at_ends = correction.slopes(market) * correction.spans.by_span(worth[correction.claim])
            for curve, ends, at_end in zip(correction.curves, correction.spans.times, at_ends, strict=True):
                for times, amounts in zip(ends, (-at_end, at_end), strict=True):
                    slopes.append(_Slopes((curve,), self.owner[rows], times, amounts[None]))
        return Sensitivity(market, slopes, log_spot, self._total(worth), [self._replace(weights=worth)])

    def _total(self, worth: Floats) -> Floats:
        return self.cash + sum_by(self.owner, worth.sum(axis=0), len(self.cash))
