"""Currencies and the standard cross-currency swap, as data.

A new currency is a row of `CURRENCIES` and a calendar in `dates/calendars.py`.
"""

from dataclasses import dataclass
from typing import Literal

from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.tenor import Tenor

LegName = Literal["domestic", "foreign"]

LEGS: tuple[LegName, LegName] = ("domestic", "foreign")


@dataclass(frozen=True)
class Currency:
    """A currency's overnight index and the swaps quoted on it. Lags are in business days.

    Of two currencies, the lower `rank` is named first. `traded` is roughly the least and most US dollars that
    a unit has bought since the 1980s, and `lately` the same since about 2015. Swaps of over a year pay every
    `months`, and spot against the US dollar is in `fx_spot_lag` days.
    """

    index: str
    day_count: DayCount
    spot_lag: int
    payment_lag: int
    rank: int
    traded: tuple[float, float]
    lately: tuple[float, float]
    months: int = 12
    fx_spot_lag: int = 2

    @property
    def year(self) -> float:
        return 360.0 if self.day_count == "ACT/360" else 365.0


CURRENCIES = {
    "USD": Currency("SOFR", "ACT/360", 2, 2, 5, (1.0, 1.0), (1.0, 1.0)),
    "AUD": Currency("AONIA", "ACT/365F", 1, 2, 3, (0.47, 1.11), (0.55, 0.83)),
    "EUR": Currency("ESTR", "ACT/360", 2, 1, 1, (0.82, 1.61), (0.95, 1.26)),
    "GBP": Currency("SONIA", "ACT/365F", 0, 0, 2, (1.03, 2.12), (1.03, 1.6)),
    "JPY": Currency("TONA", "ACT/365F", 2, 2, 8, (1 / 265, 1 / 75), (1 / 165, 1 / 99)),
    "CAD": Currency("CORRA", "ACT/365F", 1, 1, 6, (0.61, 1.11), (0.67, 0.86), months=6, fx_spot_lag=1),
    "CHF": Currency("SARON", "ACT/360", 2, 2, 7, (0.34, 1.42), (0.96, 1.35)),
    "NZD": Currency("NZIONA", "ACT/365F", 2, 2, 4, (0.39, 0.89), (0.54, 0.78)),
}
INDEX_CURRENCY = {currency.index: code for code, currency in CURRENCIES.items()}

# Cross-currency swaps, in business days of both payment calendars.
SPOT_LAG = 2
FREQUENCY = Tenor(months=3)
PAYMENT_LAG = 2
FX_RESET_LAG = 2

# A basis quote's spread is on the currency that is not USD, or else the first named, but for these.
_QUOTED_ON = {"EURGBP": "GBP"}


def pip(pair: str) -> float:
    """One forward point of `pair`, such as AUDUSD."""
    return 0.01 if pair.endswith("JPY") else 0.0001


def fx_spot_lag(pair: tuple[str, str]) -> int:
    other = spread_currency(pair)
    return CURRENCIES[other].fx_spot_lag if "USD" in pair else SPOT_LAG


def spread_currency(pair: tuple[str, str]) -> str:
    """Of the domestic and the foreign: the market puts the spread on the leg that is not USD."""
    return pair[pair[0] == "USD"]


def quoted_spread_currency(pair: str) -> str:
    """The leg that carries the spread of a basis quote on `pair`, as it is typed, if no index chooses it."""
    currencies = pair[:3], pair[3:]
    return _QUOTED_ON.get(market_pair(*currencies)) or spread_currency(currencies)


def reset_currency(pair: tuple[str, str]) -> str:
    """The market resets the USD leg; without one, we take the foreign."""
    return pair[pair[0] != "USD"]


def market_pair(first: str, second: str) -> str:
    """The two currencies in the order in which the market quotes them."""
    return first + second if CURRENCIES[first].rank <= CURRENCIES[second].rank else second + first
