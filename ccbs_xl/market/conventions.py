"""Market conventions, as data."""

from dataclasses import dataclass
from typing import Literal

DayCount = Literal["ACT/360", "ACT/365F", "30/360", "30E/360", "ACT/ACT"]
Roll = Literal["modified_following", "following", "preceding", "modified_preceding", "unadjusted"]
Stub = Literal["short_front", "long_front", "short_back", "long_back"]
Leg = Literal["domestic", "foreign"]

LEGS: tuple[Leg, Leg] = ("domestic", "foreign")


@dataclass(frozen=True)
class Currency:
    """A currency's overnight index and the swaps quoted on it. Lags are in business days."""

    index: str
    day_count: DayCount
    spot_lag: int
    payment_lag: int

    @property
    def year(self) -> float:
        return 360.0 if self.day_count == "ACT/360" else 365.0


CURRENCIES = {
    "USD": Currency("SOFR", "ACT/360", 2, 2),
    "AUD": Currency("AONIA", "ACT/365F", 1, 2),
    "EUR": Currency("ESTR", "ACT/360", 2, 1),
    "GBP": Currency("SONIA", "ACT/365F", 0, 0),
    "JPY": Currency("TONA", "ACT/365F", 2, 2),
    "CAD": Currency("CORRA", "ACT/365F", 1, 1),
    "CHF": Currency("SARON", "ACT/360", 2, 2),
}
INDEX_CURRENCY = {currency.index: code for code, currency in CURRENCIES.items()}
_PRECEDENCE = ("EUR", "GBP", "AUD", "USD", "CAD", "CHF", "JPY")

# Cross-currency swaps, in business days of both payment calendars.
SPOT_LAG = 2
PAYMENT_LAG = 2
FX_RESET_LAG = 2

# Calendars are built for these years, and no date outside them is accepted.
FIRST_YEAR, LAST_YEAR = 1990, 2200


def pip(pair: str) -> float:
    """One forward point of `pair`, such as AUDUSD."""
    return 0.01 if pair.endswith("JPY") else 0.0001


def market_pair(first: str, second: str) -> str:
    """The two currencies in the order in which the market quotes them."""
    return "".join(sorted((first, second), key=_PRECEDENCE.index))
