"""Monte Carlo prices. A swap's own cash flows are paid along each path, with no use of the closed form."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.flows.columns import CLOSING, COUPON, GROWN, OPENING, Netted, fx_powers, growth_of
from ccbs_xl.flows.projection import Process, time_grid
from ccbs_xl.market import processes
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.model.paths import Simulator, chunks
from ccbs_xl.pricing.swaption import Swaption
from ccbs_xl.simulation.budget import netted_book, period_count, require_affordable
from ccbs_xl.simulation.samples import standard_error
from ccbs_xl.trades.book import Book


class Estimate(NamedTuple):
    price: float
    standard_error: float


def simulate_book(book: Book, market: FittedMarket, paths: int, seed: int) -> Estimate:
    """The value of all the trades together."""
    parts = netted_book(book, market)
    grid = time_grid(part.claims.times for part in parts)
    require_affordable(paths, len(grid), (max(period_count(parts), 1), 1))
    payers = [_Payer(part, market, grid) for part in parts]
    return _average(
        lambda drawn: sum((payer.pay(drawn) for payer in payers), np.zeros(drawn.shape[2])),
        Simulator(market.factors, grid, seed),
        paths,
        max((part.claims.rows for part in parts), default=0),
    )


def simulate_swaption(swaption: Swaption, paths: int, seed: int) -> Estimate:
    """Simulate to expiry, and exercise if the swap is then worth having."""
    require_affordable(paths, len(swaption.grid), (period_count(swaption.batch), 1))
    (at_expiry,) = swaption.projection.views(swaption.grid[-1:])
    return _average(
        lambda drawn: np.maximum(swaption.weights @ at_expiry.values(drawn[-1], drawn), 0.0),
        Simulator(swaption.market.factors, swaption.grid, seed),
        paths,
        len(swaption.weights),
    )


def _average(payoff: Callable[[Floats], Floats], simulator: Simulator, paths: int, width: int) -> Estimate:
    drawn = (simulator.draw(size) for size in chunks(paths, simulator.width + 4 * width))
    pairs = np.concatenate([payoff(chunk).reshape(2, -1).mean(axis=0) for chunk in drawn])
    return Estimate(float(pairs.mean()), standard_error(pairs))


class _Payer:
    """Some flows, read off a path's exchange rate, bank account and discount factor."""

    def __init__(self, part: Netted, market: FittedMarket, grid: Floats) -> None:
        pair, shape, claims = market.pair, part.shape, part.claims
        self._knots, self._powers, self._steps = (
            part.knots,
            fx_powers(pair, shape),
            grid.searchsorted(claims.times),
        )
        self._weights = part.weights[..., None].copy()
        for correction in claims.corrections:
            self._weights[GROWN] *= np.exp(correction.by_row(market, claims.rows))[:, None]
        if claims.rediscount:
            self._weights *= np.exp(claims.rediscount.logs(market, part.paid()))[..., None]
        today = processes.log_discount(pair, part.collateral) + processes.log_fx(pair, shape.paid_in)
        self._today, self._fx = Process(market, today, grid), Process(market, processes.log_fx(pair), grid)
        self._account = Process(market, growth_of(pair, shape), grid)

    def pay(self, paths: Floats) -> Floats:
        weights, steps, knots = self._weights, self._steps, self._knots
        today, account = np.exp(self._today.along(paths)), self._account.along(paths)
        growth = np.exp(account[steps[knots.last_observed]] - account[steps[knots.first_observed]])
        flows = (weights[GROWN] * growth + weights[COUPON]) * today[steps[knots.payment]]
        flows += weights[OPENING] * today[steps[knots.opening]]
        flows += weights[CLOSING] * today[steps[knots.closing]]
        for knot, power in zip((knots.first_fx, knots.fx), self._powers, strict=True):
            if knot is not None:
                # A rate that is already fixed is in the weights.
                pending = steps[knot] > 0
                flows[pending] *= np.exp(power * self._fx.along(paths)[steps[knot, pending]])
        return flows.sum(axis=0)
