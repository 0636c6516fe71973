"""The one trade that is reconciled, with its defaults settled so that no reading moves them."""

from collections.abc import Mapping, Sequence
from typing import Any

from ccbs_xl.explain.held import as_it_stood
from ccbs_xl.flows.schedules import all_dates
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.reconcile.readings import Term
from ccbs_xl.trades.book import Book


class Subject:
    """`market` is that of the trade's own pair. An FX forward's `plan` has no shapes."""

    def __init__(self, book: Book, market: FittedMarket) -> None:
        ((self.plan, dates),) = all_dates(book, market.clock)
        self.market, self.start = market.of(self.plan.pair), dates.start
        held = as_it_stood(book, market)
        self.terms: dict[Term, Any] = {
            (leg, name): column[0]
            for leg, columns in ((None, held.terms), *enumerate(held.legs))
            for name, column in columns.items()
            if column
        }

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


def currency_name(currency: str) -> str:
    """A model in years may name no currencies."""
    return f"the {currency} currency" if currency in LEGS else currency
