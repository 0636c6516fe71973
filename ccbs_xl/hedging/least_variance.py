"""The whole lots that leave a book the least variance, at a cost for trading.

Let d be the book's deltas to the risk factors, H those of one lot of each contract, and Σ the covariance of a
day's moves. The position x is chosen to minimise

    (d + H x)ᵀ Σ (d + H x)  +  a cost for each lot opened  +  a cost for each contract not yet held,

while no currency's net delta to a parallel move of its rates grows by more than a trifle. Without that bound,
a trade on a curve's slope would be hedged with an outright position, on a correlation that we only assume.

The costs are in units of variance, and grow with the book, so a swap ten times the size gets the same hedge
ten times over. Let σ be the standard deviation of one lot, and s that of the book's risk to the rates and
basis of the lot's currency. A twentieth of the book's whole risk counts in s too, so that trifles are left.

- A lot costs 2 λ s σ to open, so the hedge stops about λ s short of the whole risk. λ is smaller for FX than
  for rates. That pays for the round trip, and closing a lot is free. Lots held are kept while they serve, and
  traded back when they do not.
- A lot in a strip, and one that goes against the rest of its currency's hedge, each cost 2 κ r σ more, with a
  κ for each. Here r is the risk to that currency's rates which futures cannot take. Where futures match the
  book, r is small, and its curve positions are hedged in full. Where they do not, no large spread is opened,
  and no pile of short contracts is traded from week to week, to shave a little off what is left. A spread of
  short or FX contracts could also be opened against the basis, so for those r includes the basis.
- A new contract costs (μ s)², so it is on the ticket only if it takes a risk of about μ s.

With Σ = L Lᵀ, the variance is the sum of the squares of Lᵀ (d + H x). Each trade is split into lots bought,
lots sold and lots closed, none of them negative, which makes their cost linear. One more row holds that cost:
(K + cost / 2K)² is about K² + cost when K is large. A row for each currency holds its net delta, less an
unknown that may be anywhere within the bound, and weighs any excess as the loss in a large parallel move.
That is a least-squares problem with bounds, which scipy solves. A first solution, with κ = 0, gives r and the
direction of each currency's hedge.

Whole lots, and the cost of a new contract, are then settled one order at a time, from the smallest up. Each
is dropped if it does not pay for its line, or else rounded, and the rest are solved again to make up for it.
An order that was dropped early may pay once others have gone too. So the whole is repeated from the position
reached, and a user who has done the orders is not asked for more.
"""

from collections.abc import Sequence

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.hedging.choosing import Listed
from ccbs_xl.market_risk.covariance import RiskFactor, independent_profits

# λ. An FX future costs far less to trade, for the risk that it takes, than a rate future does.
_LOT_COST, _FX_LOT_COST = 0.005, 0.001
# κ, for a lot that offsets others and for one in a strip.
_OFFSETTING_COST, _STACKING_COST = 0.4, 0.2
# μ.
_LINE_COST = 0.025
# The share of the book's whole risk that counts in s.
_LEAST_SHARE = 0.05
# The parallel move that weighs a net delta beyond its bound. It is ten times an ordinary day's.
_LARGE_MOVE = 0.005
_MOST_ROUNDS = 3


def least_variance_trades(listed: Sequence[Listed], factors: Sequence[RiskFactor], deltas: Floats) -> Floats:
    """The lots to buy of each contract, before each is rounded to the nearest whole: [contract].

    `deltas` is [factor, owner], where owner 0 is the book and the others are one lot of each of `listed`.
    """
    exact = np.zeros(len(listed))
    for _ in range(_MOST_ROUNDS if listed else 0):
        done = [
            each._replace(held=each.held + lots) for each, lots in zip(listed, exact.round(), strict=True)
        ]
        more = _one_round(done, factors, deltas)
        # An order keeps the fraction that it was first rounded from, and later rounds add whole lots to it.
        exact = np.where(exact == 0, more, exact + more.round())
        if not more.round().any():
            break
    return exact


def _one_round(listed: Sequence[Listed], factors: Sequence[RiskFactor], deltas: Floats) -> Floats:
    objective = _Objective(listed, factors, deltas)
    forced = np.array([-each.held * (each.may == "close") for each in listed])
    free = np.array([each.may in ("trade", "reduce") for each in listed]) & (objective.lot_deviations > 0)
    first_solution = objective.best(forced.round(), free)
    objective.add_stacking_and_offsetting_costs(first_solution)
    trades = objective.best(forced.round(), free)
    free &= trades != 0
    exact = forced.copy()
    while free.any():
        smallest = np.where(free, np.abs(trades) * objective.lot_deviations, np.inf).argmin()
        free[smallest] = False
        exact[smallest] = trades[smallest] * objective.is_worth_a_line(smallest, trades, free)
        trades = objective.best(exact.round(), free)
    # Where the risk is only a few lots, rounding can undo all that they would gain.
    return exact if objective.variance(exact.round()) <= objective.variance(forced.round()) else forced


class _Objective:
    """The variance and the costs of `trades`, which are lots to buy on top of those held: [contract]."""

    def __init__(self, listed: Sequence[Listed], factors: Sequence[RiskFactor], deltas: Floats) -> None:
        self._held = np.array([each.held for each in listed])
        self._may_open = np.array([each.may == "trade" for each in listed])
        is_fx = np.array([each.contract.product.settles == "fx" for each in listed])
        currencies = np.array([each.contract.product.currency for each in listed])
        self._is_strip = np.array([each.contract.product.is_strip for each in listed])
        self._is_bond_or_swap = ~(self._is_strip | is_fx)
        self._moves = independent_profits(factors, deltas)
        factor_currencies = np.array([each.currency for each in factors])
        kinds = np.array([each.kind for each in factors])
        # Both are [contract, factor] or [factor].
        self._on_own_curves = (currencies[:, None] == factor_currencies) & (kinds != "spot")
        self._is_basis = np.isin(kinds, ("basis", "tenor basis"))
        # The rate contracts of a currency make one hedge, and its FX contracts another.
        self._in_same_hedge = (currencies[:, None] == currencies) & (is_fx[:, None] == is_fx)
        self._weights_in_hedge = np.where(is_fx, 1.0, -((kinds == "swap rate") @ deltas[:, 1:]))
        # The triangle of a QR factorisation gives the same variances with far fewer rows.
        triangle = np.linalg.qr(self._moves).R
        self._per_lot = triangle[:, 1:]
        self._before = triangle[:, 0] + self._per_lot @ self._held
        self.lot_deviations = np.linalg.norm(self._per_lot, axis=0)

        # The P&L from a large parallel move of each currency's rates: [currency, owner].
        moved = (np.unique(currencies)[:, None] == factor_currencies) & (kinds == "swap rate")
        parallel = _LARGE_MOVE * np.array([deltas[rows].sum(axis=0) for rows in moved])
        self._net_per_lot = parallel[:, 1:]
        self._net_before = parallel[:, 0] + self._net_per_lot @ self._held
        book = self._moves[:, 0] ** 2
        trifle = 1.0 + _LEAST_SHARE * np.sqrt(book.sum())
        self._net_bounds = np.maximum(np.abs(parallel[:, 0]) + trifle, np.abs(self._net_before))

        scales = np.sqrt(self._on_own_curves @ book + _LEAST_SHARE**2 * book.sum())
        lot_costs = 2 * np.where(is_fx, _FX_LOT_COST, _LOT_COST) * scales * self.lot_deviations
        self._long_costs, self._short_costs = lot_costs, lot_costs
        self._line_costs = (_LINE_COST * scales) ** 2 * (self._held == 0)
        # K, which is above any risk that is in play.
        self._large = 1.0 + np.sqrt(book.sum()) + np.linalg.norm(self._before)

    def add_stacking_and_offsetting_costs(self, trades: Floats) -> None:
        """Add the costs that depend on the risk which a first solution, `trades`, leaves."""
        position = self._held + trades
        left = (self._moves @ np.append(1.0, position)) ** 2
        in_rates, in_all = (np.sqrt(self._on_own_curves @ each) for each in (left * ~self._is_basis, left))
        offsetting = _OFFSETTING_COST * np.where(self._is_bond_or_swap, in_rates, in_all)
        stacking = _STACKING_COST * in_rates * self._is_strip
        is_long = self._in_same_hedge @ (position * self._weights_in_hedge) > 0
        self._long_costs = self._long_costs + 2 * self.lot_deviations * (stacking + offsetting * ~is_long)
        self._short_costs = self._short_costs + 2 * self.lot_deviations * (stacking + offsetting * is_long)

    def variance(self, trades: Floats) -> float:
        return np.square(self._before + self._per_lot @ trades).sum()

    def _variance_and_lot_costs(self, trades: Floats) -> float:
        after = self._held + trades
        bought = np.maximum(after - np.maximum(self._held, 0), 0)
        sold = np.maximum(np.minimum(self._held, 0) - after, 0)
        excess = np.maximum(np.abs(self._net_before + self._net_per_lot @ trades) - self._net_bounds, 0)
        return self.variance(trades) + self._long_costs @ bought + self._short_costs @ sold + excess @ excess

    def is_worth_a_line(self, contract: np.intp, trades: Floats, free: Flags) -> bool:
        """Whether one of the `trades` saves its line's cost, when the `free` ones could make up for it."""
        if not self._line_costs[contract]:
            return True
        without = self.best(np.where(np.arange(len(trades)) == contract, 0.0, trades), free)
        saving = self._variance_and_lot_costs(without) - self._variance_and_lot_costs(trades)
        return saving > self._line_costs[contract]

    def best(self, trades: Floats, free: Flags) -> Floats:
        """`trades`, with the `free` ones at their best in fractions of lots. Lines cost nothing here."""
        from scipy.optimize import lsq_linear

        trades = np.where(free, 0.0, trades)
        # The unknowns are the lots bought, sold and closed, each with its contract, sign, cost and limit.
        opening, closing = np.flatnonzero(free & self._may_open), np.flatnonzero(free & (self._held != 0))
        contracts = np.concatenate([opening, opening, closing])
        if not len(contracts):
            return trades
        ones = np.ones(len(opening))
        signs = np.concatenate([ones, -ones, -np.sign(self._held[closing])])
        costs = np.concatenate([self._long_costs[opening], self._short_costs[opening], 0 * closing])
        most = np.concatenate([np.inf * ones, np.inf * ones, np.abs(self._held[closing])])
        # Each is counted in the risk that its lots take, as a share of K, so that all are of one size.
        lots_per_unit = self._large / self.lot_deviations[contracts]
        effects = np.vstack([self._net_per_lot, self._per_lot])
        on_lots = np.vstack([effects[:, contracts] * signs, costs / (2 * self._large)]) * lots_per_unit
        target = -np.append(np.append(self._net_before, self._before) + effects @ trades, self._large)
        # The last unknowns take up each currency's net delta, as far as its bound.
        allowed = self._net_bounds / self._large
        matrix = np.hstack([on_lots / self._large, np.eye(len(target), len(allowed))])
        bounds = np.append(np.zeros(len(most)), -allowed), np.append(most / lots_per_unit, allowed)
        found = lsq_linear(matrix, target / self._large, bounds, "bvls", tol=1e-14).x
        np.add.at(trades, contracts, signs * lots_per_unit * found[: len(contracts)])
        return trades
