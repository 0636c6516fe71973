"""Cash flows as columns: all that the analytics see of a book."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints, sum_by
from ccbs_xl.flows.claims import Claims, Exponents, Position
from ccbs_xl.flows.plans import Shape
from ccbs_xl.market import processes
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import NOTHING, Loads, Pair
from ccbs_xl.market.timeline.clock import Periods
from ccbs_xl.market.timeline.compounding import PLAIN, Observation

# A period's claims, each for one unit of notional: growth paid with the coupon, one paid with the coupon, and
# one paid as the period opens and as it closes.
GROWN, COUPON, OPENING, CLOSING = range(4)


class Knots(NamedTuple):
    """Which row of the claims' times holds each of a period's dates; None where no claim needs it.

    `first_fx` sets the trade's notionals, and `fx` the period's own. The rate is observed from
    `first_observed` to `last_observed`.
    """

    first_fx: int | None
    fx: int | None
    first_observed: int
    opening: int
    last_observed: int
    closing: int
    payment: int

    @property
    def paid(self) -> list[int]:
        """The knot at which each claim is paid."""
        return [self.payment, self.payment, self.opening, self.closing]


def fx_powers(pair: Pair, shape: Shape) -> tuple[int, int]:
    """The powers in a leg's notional of the first exchange rate, were it needed, and of the period's own."""
    into = {pair[0]: 1, pair[1]: -1}
    return into[shape.notional_in], into[shape.paid_in]


def growth_of(pair: Pair, shape: Shape) -> Loads:
    """∫r of a floating leg's index."""
    return processes.growth(pair, shape.currency, shape.term.name if shape.term else None)


@lru_cache(maxsize=512)
def exponents(pair: Pair, shape: Shape, collateral: Collateral, knots: Knots) -> Exponents:
    today = processes.log_discount(pair, collateral) + processes.log_fx(pair, shape.paid_in)
    claims = [[NOTHING] * (knots.payment + 1) for _ in knots.paid]
    for claim, knot in zip(claims, knots.paid, strict=True):
        claim[knot] += today
        for fixing, power in zip((knots.first_fx, knots.fx), fx_powers(pair, shape), strict=True):
            if fixing is not None:
                claim[fixing] += power * processes.log_fx(pair)
    if shape.floating:
        claims[GROWN][knots.first_observed] -= growth_of(pair, shape)
        claims[GROWN][knots.last_observed] += growth_of(pair, shape)
    return Exponents(claims)


class Netted(NamedTuple):
    """Flows added up by distinct period, without the columns that grow with the trades."""

    shape: Shape
    collateral: Collateral
    knots: Knots
    claims: Claims
    weights: Floats  # [claim, period]

    def paid(self) -> Floats:
        """The time at which each claim is paid: [claim, period]."""
        return self.claims.times[self.knots.paid]


@dataclass(kw_only=True, slots=True)
class Flows:
    """The unpaid periods of legs of one shape, a row each, leg after leg.

    A payment is a period with no interest. Trades share most of their periods, so each row points to a
    distinct `period`, which is valued once. Amounts are in the currency paid, and hold all that has been
    fixed. `sign` is 1 in a leg whose interest is received.

    Where trades differ in their lags, lookbacks or collateral, `shape` and `collateral` have only stand-ins:
    the truth is in `periods`, `observation` and the claims' `rediscount`.
    """

    market: FittedMarket
    shape: Shape
    collateral: Collateral
    knots: Knots
    leg: int = 0  # which of the book's two

    # By distinct period. The floating rate is (known × the growth to come − 1) / observed.
    periods: Periods
    claims: Claims
    known: Floats | float = 1.0
    observed: Floats | float = 1.0
    observation: Observation = PLAIN

    # By row.
    period: Ints
    trade: Ints  # its place in the book
    tops: Ints  # not by row: the rows at which a new leg or payment begins
    first: Flags  # whether the period is its leg's first
    sign: Floats
    notional: Floats
    fraction: Floats
    rate: Floats  # the fixed rate and the spread
    lent: Floats  # as the period opens
    returned: Floats  # as it closes
    repaid: Floats  # the part of `returned` that is not lent again at a new exchange rate
    # The fraction accrued by the valuation, where the period's dates alone do not give it.
    accrued: Floats | None = None
    # What each row is called, if they are payments.
    labels: Sequence[str] = ()

    @property
    def beta(self) -> Floats | float:
        """By distinct period."""
        more = self.claims.rediscount
        return self.collateral.beta + (more.beta if more else 0.0)

    def unit_values(self) -> Floats:
        """By row, the value of the floating rate, and of 1 paid with the coupon, at opening and closing."""
        values = self.claims.values(self.market)
        grown = values[GROWN]
        if self.shape.floating:
            grown *= self.known
            grown -= values[COUPON]
            grown /= self.observed
        else:
            grown[:] = 0.0
        return values if len(self.period) == self.claims.rows else values.take(self.period, axis=1)

    def weights(self) -> Floats:
        """All the trades' weights on each claim: [claim, period]."""
        accrual = self.sign * self.notional * self.fraction
        amounts = (accrual, accrual * self.rate, -self.sign * self.lent, self.sign * self.returned)
        weights = np.array([sum_by(self.period, each, self.claims.rows) for each in amounts])
        floating = self.shape.floating * weights[GROWN] / self.observed
        weights[GROWN] = floating * self.known
        weights[COUPON] -= floating
        return weights

    def netted(self) -> Netted:
        return Netted(self.shape, self.collateral, self.knots, self.claims, self.weights())

    def position(self) -> Position:
        """The trades together, as one owner."""
        return Position(self.claims, self.weights(), np.zeros(self.claims.rows, dtype=np.int64), np.zeros(1))


# The flows of some trades, with all of each trade's among them.
Batch = list[Flows]
