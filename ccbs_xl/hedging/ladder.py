"""The replicating hedge in a period's three futures (the paper's Proposition 4.7).

Only the FX future moves with the exchange rate, so it is settled first; the rate futures then take what is
left of each rate's sensitivity. No volatility is divided by, so the hedge exists without any.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Claims, Position
from ccbs_xl.flows.columns import Batch, Flows
from ccbs_xl.flows.futures import fx_futures, lacks_fixings, rate_futures
from ccbs_xl.hedging.periods import distinct_periods, hedge_periods
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.model.factors import decay

Method = Literal["period", "front"]

# An FX forward rises with the domestic rate and falls with the foreign.
_CARRY = (1.0, -1.0)
_TOO_FAR = (
    "with reversion this fast the far contracts hardly move, and the positions in them are too large to "
    "compute: use the method front"
)


class Ladder(NamedTuple):
    """Columns, with a row for each set of three contracts."""

    start: Points
    end: Points
    domestic_futures: Floats
    foreign_futures: Floats
    fx_futures: Floats
    domestic_rate: Floats
    foreign_rate: Floats
    fx_price: Floats
    value: Floats
    cash: Floats


class _BatchRisk(NamedTuple):
    """One batch, by period.

    The table's rows are the derivatives to r_d and r_f that the period's FX future leaves, the derivative to
    log Q, the value and the cash.
    """

    start: Points
    end: Points
    table: Floats
    last_payment: float


def _contracts(market: FittedMarket, start: Points, end: Points) -> tuple[Position, Position, Position]:
    """The domestic, foreign and FX futures of each period."""
    domestic, foreign = (_rate_contracts(market, currency, start, end) for currency in market.pair)
    return domestic, foreign, fx_futures(market, np.maximum(end, market.clock.today))


def _rate_contracts(market: FittedMarket, currency: str, start: Points, end: Points) -> Position:
    """A fixed or term-rate leg needs no overnight fixings. Without them, a contract accrues from now."""
    futures = rate_futures(market, currency, start, end)
    lacking, opens = lacks_fixings(futures), market.clock.first_open()
    if not lacking.any():
        return futures
    return rate_futures(
        market, currency, np.where(lacking, opens, start), np.where(lacking, np.maximum(end, opens + 1), end)
    )


def replicate(
    market: FittedMarket, holdings: Iterable[tuple[Batch, Sequence[Floats]]], method: Method
) -> Ladder:
    """The hedge of unmerged batches, each with the weights on its flows' claims."""
    parts = [_by_period(batch, weights) for batch, weights in holdings]
    if not parts:
        raise InputError("trade: every flow has been paid, so there is nothing to hedge")
    start, end, which = distinct_periods(
        np.concatenate([part.start for part in parts]), np.concatenate([part.end for part in parts])
    )
    table = np.array([sum_by(which, row, len(start)) for row in np.hstack([part.table for part in parts])])

    opens, clock = market.clock.first_open(), market.clock
    if end[-1] <= opens:
        # Only payments are left, so the contracts run from now until those.
        last = max(*(part.last_payment for part in parts), opens + 1)
        start, end, table = np.append(start, opens), np.append(end, last), np.pad(table, ((0, 0), (0, 1)))
        method = "front"
    # A period that has ended but is not yet paid has no contracts left: the next one hedges it.
    front = int(np.searchsorted(end, opens, "right"))
    moved = slice(None) if method == "front" else slice(front + 1)
    expiry = np.maximum(clock.time(end), 0.0)
    for leg in range(2):
        carry = _CARRY[leg] * _rise(market, leg, expiry[front], expiry[moved])
        table[leg, front] = table[leg, moved].sum() + carry @ table[2, moved]
    table[2, front] = table[2, moved].sum()
    if method == "front":
        table[3:, front] = table[3:].sum(axis=1)
        start, end, table, front = start[[front]], end[[front]], table[:, [front]], 0

    contracts = _contracts(market, start, end)
    prices = [futures.values(market) for futures in contracts]
    slopes = [_rate_slope(market, leg, contracts[leg]) for leg in range(2)]
    held = np.zeros((3, len(start)))
    held[:, front:] = table[:3, front:] / np.array([slopes[0], slopes[1] * market.spot, prices[2]])[:, front:]
    if np.isfinite(table).all() and not np.isfinite(held).all():
        raise InputError(_TOO_FAR)
    return Ladder._make([start, end, *held, *prices, table[3], table[4] + 0.0])


def _by_period(batch: Batch, weights: Sequence[Floats]) -> _BatchRisk:
    periods = hedge_periods(batch)
    start, end, which = distinct_periods(periods.start, periods.end)
    expiry = np.maximum(batch[0].market.clock.time(end), 0.0)
    table = np.zeros((5, len(start)))
    for flows, own, period in zip(batch, weights, periods.of_claims, strict=True):
        used, among_used = np.unique(which[period], return_inverse=True)
        table[:, used] += _table(flows, own, among_used.reshape(period.shape), expiry[used])
    return _BatchRisk(start, end, table, max(flows.periods.payment.max() for flows in batch))


def _table(flows: Flows, weights: Floats, period: Ints, expiry: Floats) -> Floats:
    market, claims = flows.market, flows.claims
    worth = weights * claims.values(market)
    # Collateral funds the rest of the value.
    multiples = (
        *(_left(market, leg, claims, expiry[period]) for leg in range(2)),
        claims.fx_power,
        1,
        1 - flows.beta,
    )
    return np.array([sum_by(period.ravel(), (worth * each).ravel(), len(expiry)) for each in multiples])


def _rise(market: FittedMarket, leg: int, start: Floats, end: Floats) -> Floats:
    """B(end) − B(start), which keeps its digits however close both are to B's limit."""
    speed = market.factors.reversion[leg]
    return np.sign(end - start) * np.exp(-speed * np.minimum(start, end)) * decay(speed, np.abs(end - start))


def _left(market: FittedMarket, leg: int, claims: Claims, expiry: Floats) -> Floats:
    """Each claim's relative derivative to the leg's rate, once FX futures for `expiry` take its FX risk.

    It is measured from the expiry, so that what cancels does so exactly: a far position is this over a
    contract's slope, and both can be smaller than the rounding error of B.
    """
    loads = claims.exponents.kernel.loads[:, :, leg, None] * (claims.times > 0)
    around = (loads * _rise(market, leg, expiry[:, None], claims.times)).sum(axis=1)
    until = (loads.sum(axis=1) - _CARRY[leg] * claims.fx_power) * decay(market.factors.reversion[leg], expiry)
    for each in claims.corrections:
        if each.currency == market.pair[leg]:
            rises = (each.slopes(market) * _rise(market, leg, *each.spans.times.swapaxes(0, 1))).sum(axis=0)
            around[each.claim] += each.spans.by_row(rises, claims.rows)
    return around + until


def _rate_slope(market: FittedMarket, leg: int, futures: Position) -> Floats:
    """Each rate future's derivative to its own rate."""
    claims = futures.claims
    return (futures.weights * claims.values(market) * _left(market, leg, claims, claims.times[-1:]))[0]
