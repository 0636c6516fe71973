"""The one trade that is reconciled, with its defaults settled so that no reading moves them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ccbs_xl.flows.amounts import AmountsTable, first_rates
from ccbs_xl.flows.schedules import all_dates
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.reconcile.readings import Term
from ccbs_xl.trades.book import Book


class Subject:
    """`market` is that of the trade's own pair. An FX forward's `plan` has no shapes."""

    def __init__(self, book: Book, market: FittedMarket) -> None:
        ((self.plan, self._dates),) = all_dates(book, market.clock)
        self.market, self.start = market.of(self.plan.pair), self._dates.start
        self.terms: dict[Term, Any] = {
            (leg, name): column[0]
            for leg, columns in ((None, book.terms), *enumerate(book.legs))
            for name, column in columns.items()
            if column
        }
        self._hold_start()
        if self.plan.shapes and not self.alone_in:
            self._hold_first_rate(book)

    @property
    def alone_in(self) -> str | None:
        return self.plan.collateral[-1]

    @property
    def size(self) -> float:
        """The larger notional, against which an amount is only rounding."""
        return max(self.terms.get((leg, "notional")) or 0.0 for leg in range(2))

    def leg_name(self, leg: int) -> str:
        shape = self.plan.shapes[leg]
        return f"the {shape.name(self.plan.pair) if shape.single else shape.currency} leg"

    def variants(self, changes: Sequence[Mapping[Term, Any]]) -> Book:
        """A book of the trade, once with each of the `changes`."""
        rows = [{**self.terms, **each} for each in changes]
        parts: dict[int | None, dict[str, Any]] = {None: {}, 0: {}, 1: {}}
        for leg, name in dict.fromkeys(term for row in rows for term in row):
            parts[leg][name] = [row.get((leg, name)) for row in rows]
        return Book(len(rows), parts[None], (parts[0], parts[1]), (str, str))

    def _hold_start(self) -> None:
        terms, when = self.terms, self.market.clock.when
        if terms.get((None, "start")) is not None or terms.get((None, "schedule")):
            return
        if self.plan.shapes or terms.get((None, "tenor")):
            terms[None, "start"] = when(self.start)
        else:
            # A forward with only an end may settle before spot, so it can be given no start.
            dues = self._dates.payments
            terms[None, "payments"] = tuple(due._replace(date=when(point)) for due, point in dues)

    def _hold_first_rate(self, book: Book) -> None:
        amounts, shape = AmountsTable(book).of([0]), self.plan.shapes[0]
        starts, first_is_domestic = np.array([self.start]), shape.currency == self.plan.pair[0]
        rate, to_come = first_rates(amounts, starts, first_is_domestic, shape.fx_reset_lag, self.market)
        if to_come is None and math.isfinite(rate.item()):
            self.terms[None, "fx_start"] = rate.item()


def currency_name(currency: str) -> str:
    """A model in years may name no currencies."""
    return f"the {currency} currency" if currency in LEGS else currency
