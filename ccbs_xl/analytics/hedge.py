"""The replicating hedge in a period's three futures (the paper's Proposition 4.7).

Only the FX future moves with the exchange rate, so it is settled first; the rate futures then take what is
left of each rate's sensitivity. No volatility is divided by, so the hedge exists without any.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.errors import InputError
from ccbs_xl.market.clock import Points
from ccbs_xl.market.history import DatedHistory
from ccbs_xl.market.market import Market
from ccbs_xl.model.factors import decay
from ccbs_xl.products.batch import OPENING, Batch
from ccbs_xl.products.claims import Position, Sensitivity
from ccbs_xl.products.futures import fx_futures, rate_futures, require_fixings

Method = Literal["period", "front"]

TOO_FAR = (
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


def positions(risk: Floats, rates: Floats, fx: Floats, exchange_rate: Floats | float) -> Floats:
    """Solve the triangular system.

    `risk` and `fx` hold the value's and the FX future's derivatives to (r_d, r_f, log Q), and `rates` holds
    each rate future's derivative to its own rate.
    """
    in_fx = risk[2] / fx[2]
    domestic, foreign = (risk[:2] - in_fx * fx[:2]) / rates
    return np.array([domestic, foreign / exchange_rate, in_fx])


def hedged_in(batch: Batch) -> Ints:
    """The row whose contracts hedge each term of an unmerged batch: principal goes in its trade's last."""
    return np.array([batch.row if term < OPENING else batch.last_row() for term in range(4)] * 2)


def first_open(market: Market) -> float:
    """A contract must end after this to have any fixing left."""
    if isinstance(market.history, DatedHistory):
        return max(market.history.index(currency).cut for currency in market.clock.currencies)
    return market.clock.today


def _contracts(market: Market, start: Points, end: Points) -> tuple[Position, Position, Position]:
    """The domestic, foreign and FX futures of each period."""
    rates = [rate_futures(market, leg, start, end) for leg in range(2)]
    for leg, futures in enumerate(rates):
        require_fixings(futures, market, leg, start)
    return rates[0], rates[1], fx_futures(market, np.maximum(end, market.clock.today))


def distinct_periods(start: Points, end: Points) -> tuple[Points, Points, Ints]:
    """The periods in order of their ends, and which of them each given one is."""
    periods, which = np.unique(np.column_stack([end, start]), axis=0, return_inverse=True)
    return periods[:, 1], periods[:, 0], which.ravel()


def replicate(market: Market, holdings: Iterable[tuple[Batch, Floats]], method: Method) -> Ladder:
    """The hedge of unmerged batches, each with its terms' weights."""
    parts = [_by_period(batch, weights) for batch, weights in holdings]
    if not parts:
        raise InputError("trade: every flow has been paid, so there is nothing to hedge")
    start, end, which = distinct_periods(
        *(np.concatenate([part[column] for part in parts]) for column in (0, 1))
    )
    table = np.array([sum_by(which, row, len(start)) for row in np.hstack([part[2] for part in parts])])

    opens = first_open(market)
    if end[-1] <= opens:
        # Only payments are left, so the contracts run from now until those.
        last = max(*(part[3] for part in parts), opens + 1)
        start, end, table = np.array([opens]), np.array([last]), table.sum(axis=1, keepdims=True)
    front = int(np.searchsorted(end, opens, "right"))
    if method == "front":
        start, end, table, front = start[[front]], end[[front]], table.sum(axis=1, keepdims=True), 0
    # A period that has ended but is not yet paid has no contracts left: the next one hedges it.
    risk, (value, cash) = table[:3], table[3:]
    risk[:, front] += risk[:, :front].sum(axis=1)

    domestic, foreign, fx = (futures.sensitivity(market) for futures in _contracts(market, start, end))
    slopes = np.array([_rate_slope(domestic, 0), _rate_slope(foreign, 1)])
    held = np.zeros_like(risk)
    held[:, front:] = positions(risk[:, front:], slopes[:, front:], _to_state(fx)[:, front:], market.spot)
    if np.isfinite(risk).all() and not np.isfinite(held).all():
        raise InputError(TOO_FAR)
    return Ladder(start, end, *held, domestic.value, foreign.value, fx.value, value, cash + 0.0)  # type: ignore[call-arg]


def _by_period(batch: Batch, weights: Floats) -> tuple[Points, Points, Floats, float]:
    """Each period's start and end; its three sensitivities, value and cash; and the batch's last payment."""
    start, end, which = distinct_periods(batch.periods.start, batch.periods.end)
    table = np.zeros((5, len(start)))
    rows = hedged_in(batch)
    is_principal = (np.arange(8) % 4 >= OPENING)[:, None]
    for terms, owner in ((~is_principal, rows[0]), (is_principal, rows[OPENING])):
        part = Position(batch.claims, weights * terms, which[owner], np.zeros(len(start)))
        sensitivity = part.sensitivity(batch.market)
        table[:4] += [*_to_state(sensitivity), sensitivity.value]
    # Collateral funds the rest of the value.
    table[4] = (1 - batch.collateral.beta) * table[3]
    return start, end, table, batch.periods.payment.max()


def _to_state(sensitivity: Sensitivity) -> Floats:
    """Derivatives to (r_d, r_f, log Q): [3, owner]."""
    speeds = sensitivity.market.factors.reversion
    rates = [sensitivity.to_shift(leg, decay(speeds[leg], sensitivity.times)) for leg in range(2)]
    return np.array([*rates, sensitivity.log_spot])


def _rate_slope(futures: Sensitivity, leg: int) -> Floats:
    """A rate future's derivative to its own rate."""
    speed = futures.market.factors.reversion[leg]
    # Its amounts sum to zero, so B(t) less its limit serves, and keeps its digits for a far contract.
    shift = -np.exp(-speed * futures.times) / speed if speed > 0.1 else decay(speed, futures.times)
    return futures.to_shift(leg, shift)
