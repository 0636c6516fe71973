"""Terms that differ from trade to trade without changing the shape of a claim, held as columns.

Trades that differ only in these are resolved together. Their plan has a stand-in for each such term.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.flows.claims import Rediscount
from ccbs_xl.flows.plans import Shape
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.conventions import PAYMENT_LAG
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import TIME, CurveId, Loads, log_discount
from ccbs_xl.model.factors import BASIS, FACTORS
from ccbs_xl.trades.book import Book, Columns

# A stand-in keeps what does change the shape: whether there is any collateral, lookback or stated spread.
_STAND_INS: dict[str, Callable[[Any], Any]] = {
    "beta": lambda beta: beta and 1.0,
    "collateral_spread": lambda spread: spread and 0.0,
    "lookback": lambda days: 1 if days else None,
}


def beta_is_key(market: FittedMarket, collateral: Collateral, *, values_only: bool) -> bool:
    """Whether β weighs random factors in a way that a column cannot serve.

    A column gives such claims their values, but not their paths, nor their risk to a rate's volatility.
    """
    weighed = _covered(market, collateral).keys() & market.factors.moving
    return bool(weighed - {BASIS} and market.fitted_vols) if values_only else bool(weighed)


def _covered(market: FittedMarket, collateral: Collateral) -> Loads:
    """What each unit of β adds to the log discount factor."""
    whole, none = (log_discount(market.pair, collateral._replace(beta=beta)) for beta in (1.0, 0.0))
    return whole - none


class Variation(NamedTuple):
    """For some trades, the terms that their group has only stand-ins for; None where it has the real one.

    `kind` numbers the distinct sets of them. A spread that is the group's own is NaN, and so is a β.
    """

    kind: Ints
    beta: Floats
    spread: Floats
    lags: Ints | None  # [leg, trade]
    lookbacks: Ints | None  # [leg, trade]

    def shape(self, shape: Shape, leg: int, owner: Ints | slice) -> Shape:
        """With a lag and a lookback for each of `owner`, and so no longer fit to be a key."""
        if self.lags is not None:
            shape = shape._replace(paying=shape.paying._replace(lag=self.lags[leg][owner]))
        if self.lookbacks is not None and shape.observation.lookback:
            shape = shape._replace(
                observation=shape.observation._replace(lookback=self.lookbacks[leg][owner])
            )
        return shape

    def collateral(self, market: FittedMarket, stand_in: Collateral) -> tuple[Collateral, Rediscount | None]:
        """The first trade's collateral and, unless all have that, how each one's discounting differs."""
        beta = np.where(np.isnan(self.beta), stand_in.beta, self.beta)
        on_curve = isinstance(stand_in.spread, str)
        spread = np.where(np.isnan(self.spread), 0.0 if on_curve else stand_in.spread, self.spread)
        first = stand_in._replace(beta=beta.item(0), spread=stand_in.spread if on_curve else spread.item(0))
        if np.ptp(beta) == np.ptp(spread) == 0:
            return first, None
        covered, more = _covered(market, first), beta - beta[0]
        curves = {key: load for key, load in covered.items() if isinstance(key, CurveId)}
        rate = more * covered.get(TIME, 0.0) - beta * (spread - spread[0])
        moving = market.factors.moving if more.any() else []
        on_factors = tuple(covered.get(factor, 0.0) * (factor in moving) for factor in range(FACTORS))
        return first, Rediscount(tuple(curves), np.array([*curves.values()]), on_factors, more, rate)


def _differing(book: Book) -> set[str]:
    parts, names = (book.terms, *book.legs), (*_STAND_INS, "payment_lag")
    return {name for columns in parts for name in names if len(set(columns.get(name, ()))) > 1}


class Varied:
    """A book's such terms. `keyed` is the book with the stand-ins."""

    def __init__(self, book: Book) -> None:
        self._book, self._names = book, _differing(book) if book.size > 1 else set()
        self.keyed = self._with_stand_ins() if self._names else book

    def _with_stand_ins(self) -> Book:
        book = self._book
        parts: list[Columns] = [dict(columns) for columns in (book.terms, *book.legs)]
        for columns in parts:
            for name in self._names & _STAND_INS.keys() & columns.keys():
                columns[name] = [*map(_STAND_INS[name], columns[name])]
        if "payment_lag" in self._names:
            # Only whether the legs pay together is left.
            parts[1].pop("payment_lag", None)
            parts[2]["payment_lag"] = [None if same else 0 for same in np.equal(*self._lags).tolist()]
        return Book(book.size, parts[0], (parts[1], parts[2]), book.labels, book.problems)

    def beta_of(self, place: int) -> float | None:
        return self._book.value(place, "beta") if "beta" in self._names else None

    def of(self, places: Ints) -> Variation | None:
        if not self._names:
            return None
        table = self._table.take(places, axis=1)
        kind = np.unique(self._kinds[places], return_inverse=True)[1]
        lags, lookbacks = (
            rows.astype(np.int64) if name in self._names else None
            for name, rows in (("payment_lag", table[2:4]), ("lookback", table[4:]))
        )
        return Variation(kind, table[0], table[1], lags, lookbacks)

    def _of_legs(self, name: str, default: int) -> Floats:
        both = np.array([self._book.column(name, leg) for leg in range(2)], dtype=float)
        return np.where(np.isnan(both), default, both)

    @cached_property
    def _lags(self) -> Floats:
        return self._of_legs("payment_lag", PAYMENT_LAG)

    @cached_property
    def _table(self) -> Floats:
        """By row: β, the spread, two lags and two lookbacks."""
        terms = [
            self._book.column(name if name in self._names else "") for name in ("beta", "collateral_spread")
        ]
        return np.vstack([np.array(terms, dtype=float), self._lags, self._of_legs("lookback", 0)])

    @cached_property
    def _kinds(self) -> Ints:
        # As bytes, NaN equals itself.
        rows = np.ascontiguousarray(self._table.T)
        return np.unique(rows.view(f"V{rows.strides[0]}").ravel(), return_inverse=True)[1]
