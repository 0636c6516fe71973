"""Who may default and how likely it is, and which of a book's trades are with each of them."""

import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import Note, show
from ccbs_xl.findings import Findings
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.simulation.exposure.portfolio import collateralised_shares
from ccbs_xl.trades.book import Book

OWN, TOTAL = "own", "total"
RECOVERY = 0.4
_MOST_NAMED = 5


def name_key(name: str) -> str:
    """What is compared of a party's name: neither case nor spacing counts."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(each for each in letters if not (each.isspace() or unicodedata.category(each) == "Cf"))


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


def credit_curve(findings: Findings, places: list[int], *columns: list[Any]) -> CreditCurve:
    """From one party's `places` in the columns of names, spreads in bp, tenors in years and recoveries."""
    names, spreads, tenors, recoveries = columns
    name = names[places[0]]
    stated = [at for at in places if recoveries[at] is not None]
    recovery = recoveries[stated[0]] if stated else RECOVERY
    for at in stated:
        if abs(recoveries[at] - recovery) > 1e-12:
            found = f"found {show(recoveries[at])}, but an earlier row gives {show(name)} {show(recovery)}"
            findings.fail(at, "recovery", f"{found}: expected one recovery for each name")
    places = sorted(places, key=lambda at: tenors[at] or 0.0)
    for before, at in pairwise(places):
        if tenors[before] is None:
            problem = f"{show(name)} has several rows: expected one, or a tenor in each"
            findings.fail(at if tenors[at] is None else before, "tenor", problem)
        elif tenors[at] - tenors[before] < 1e-9:
            findings.fail(at, "tenor", f"{show(name)} has two rows at {tenors[at]:.4g} years; keep one")
        elif spreads[at] < (least := spreads[before] * tenors[before] / tenors[at]) - 1e-9:
            fall = f"{show(name)} falls from {spreads[before]:g} to {spreads[at]:g} bp"
            expected = f"expected at least {least:.4g}, since a spread is the average to its tenor"
            findings.fail(at, "spread_bp", f"{fall}, which would need a negative hazard rate: {expected}")
    times = np.array([tenors[at] or 1.0 for at in places])
    return CreditCurve(name, times, np.array([spreads[at] for at in places]) / 1e4, recovery)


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
