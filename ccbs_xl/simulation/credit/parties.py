"""Who may default and how likely it is, and which of a book's trades are with each of them."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import Note, show
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.simulation.exposure.portfolio import collateralised_shares
from ccbs_xl.trades.book import Book

OWN, TOTAL = "own", "total"
RECOVERY = 0.4
_MOST_NAMED = 5


def name_key(name: str) -> str:
    """What is compared of a party's name: neither case nor spacing counts."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


class CreditCurve(NamedTuple):
    """Each of `spreads` is the average to its time, so the hazard rate is flat between them and after."""

    name: str
    times: Floats
    spreads: Floats
    recovery: float

    def loss(self, t: Floats) -> Floats:
        """The share of an exposure that is expected to be lost to a default before each time."""
        times, totals = np.append(0.0, self.times), np.append(0.0, self.times * self.spreads)
        last = (totals[-1] - totals[-2]) / (times[-1] - times[-2])
        total = np.interp(t, times, totals) + last * np.maximum(t - times[-1], 0.0)
        return (self.recovery - 1) * np.expm1(total / (self.recovery - 1))


class NettingSet(NamedTuple):
    name: str
    places: list[int]
    credit: CreditCurve


def review_collateral(book: Book, market: FittedMarket) -> Iterator[Note]:
    """Say which counterparties have no CVA or DVA, and why."""
    if "counterparty" not in book.terms:
        return
    names: dict[str, str] = {}
    at_risk = set()
    for name, beta in zip(book.column("counterparty"), collateralised_shares(book, market), strict=True):
        if name and isinstance(name, str):
            names.setdefault(name_key(name), name)
            at_risk |= {name_key(name)} if beta < 1 else set()
    if covered := [show(name) for key, name in names.items() if key not in at_risk]:
        rest = len(covered) - _MOST_NAMED
        listed = ", ".join(covered[:_MOST_NAMED]) + f" and {rest:,} more" * (rest > 0)
        yield Note(
            "info",
            f"trade: no CVA or DVA for {listed}: beta is 1, its default, so collateral covers all that a "
            "default could lose. Give beta 0 for a trade with no collateral",
        )
