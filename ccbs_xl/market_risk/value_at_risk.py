"""Value at risk, for a P&L that is linear in normal moves with the built-in covariance."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.market.contracts import Contract
from ccbs_xl.market_risk.covariance import FactorKind, RiskFactor, independent_profits
from ccbs_xl.market_risk.factor_deltas import Positions, factor_deltas
from ccbs_xl.trades.book import Book

# The risks that results show, and the factors that each takes in.
RISKS: dict[str, tuple[FactorKind, ...]] = {
    "spot": ("spot",),
    "rates": ("swap rate", "forward rate", "bond spread"),
    "basis": ("basis", "tenor basis"),
}


class Measure(NamedTuple):
    """A loss, as a positive amount in the domestic currency, of the book alone and with its futures."""

    measure: str
    book: float
    hedged: float


class RiskSource(NamedTuple):
    """The standard deviation of the P&L from one currency's spot, rates or basis alone."""

    currency: str
    risk: str
    book: float
    hedged: float


class ProfitAndLoss:
    """The P&L over so many business `days` of a book, and of that book with `lots` of futures."""

    def __init__(
        self, book: Book, calibration: Calibration, lots: Mapping[Contract, float], days: int
    ) -> None:
        self._factors, deltas = factor_deltas(Positions.of(book, calibration, list(lots)))
        self._deltas = np.column_stack([deltas[:, 0], deltas @ [1.0, *lots.values()]])
        self._days = days
        self._pair = calibration.market.pair

    def measures(self, confidence: float) -> list[Measure]:
        quantile, deviations = NormalDist().inv_cdf(confidence), self._deviations(self._factors)
        shortfall = NormalDist().pdf(quantile) / (1 - confidence)
        multiples = {"var": quantile, "expected_shortfall": shortfall, "standard_deviation": 1.0}
        return [Measure(name, *(multiple * deviations).tolist()) for name, multiple in multiples.items()]

    def sources(self) -> list[RiskSource]:
        """The model's currencies come first. The domestic has no spot, and the US dollar no basis."""
        found = []
        for currency in dict.fromkeys([*self._pair, *sorted(each.currency for each in self._factors)]):
            for risk, kinds in RISKS.items():
                if own := [
                    each for each in self._factors if each.currency == currency and each.kind in kinds
                ]:
                    found.append(RiskSource(currency, risk, *self._deviations(own).tolist()))
        return found

    def _deviations(self, moving: list[RiskFactor]) -> Floats:
        """The standard deviations, alone and hedged, when only these factors move."""
        chosen = set(moving)
        deltas = self._deltas * np.array([each in chosen for each in self._factors])[:, None]
        return self._days**0.5 * np.linalg.norm(independent_profits(self._factors, deltas), axis=0)
