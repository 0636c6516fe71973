"""Term rates such as BBSW, and the single-currency swaps quoted on any index, as data.

A new term rate is a row of `FAMILIES`. Its fixing days are in `dates/calendars.py`.
"""

from functools import lru_cache
from typing import NamedTuple

from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY


class Family(NamedTuple):
    """A term rate in all its `tenors`, which are months. It accrues in its currency's day count.

    Its swaps start in `spot_lag` days. Their fixed leg pays every `fixed_months`, or if that is None with the
    floating leg, whose usual tenor is `short` up to `short_years` and `long` beyond. Dealers quote the
    cross-currency basis on it if it is `in_basis`.
    """

    currency: str
    tenors: tuple[int, ...]
    fixing_lag: int
    spot_lag: int
    fixed_day_count: DayCount
    fixed_months: int | None
    short: int
    short_years: float
    long: int
    in_basis: bool = False
    also_called: tuple[str, ...] = ()


FAMILIES = {
    "BBSW": Family(
        "AUD",
        (1, 2, 3, 4, 5, 6),
        0,
        1,
        "ACT/365F",
        None,
        3,
        3,
        6,
        True,
        ("AUD BBR", "bank bill swap", "bank bill"),
    ),
    "EURIBOR": Family("EUR", (1, 3, 6, 12), 2, 2, "30/360", 12, 3, 1, 6),
    "BKBM": Family("NZD", (1, 3, 6), 0, 2, "ACT/365F", 6, 3, 0, 3, True, ("NZD BBR",)),
}
# Rates that stand at a fixed margin over a family's: BBSY is taken as its bid.
OVER_ANOTHER = {"BBSY": ("BBSW", 0.0005)}
# A swap's dates may roll by this much, in years, without changing what it is called.
_ROLLING = 0.02


class TermIndex(NamedTuple):
    """One tenor of a family, plus `margin`."""

    family: str
    months: int
    margin: float = 0.0

    @property
    def name(self) -> str:
        """That of its curve and its fixings."""
        return f"{self.family}{self.months}M"


_BARE = {name: (name, 0.0) for name in FAMILIES} | OVER_ANOTHER
TERM_INDICES = {
    f"{name}{months}M": TermIndex(family, months, margin)
    for name, (family, margin) in _BARE.items()
    for months in FAMILIES[family].tenors
}
# Each term rate, under its name with a tenor and without one.
FAMILY_OF = {name: index.family for name, index in TERM_INDICES.items()}
FAMILY_OF |= {name: family for name, (family, _) in _BARE.items()}
# Every index that a leg can name, and those of them that have fixings of their own.
CURRENCY_OF = INDEX_CURRENCY | {name: FAMILIES[family].currency for name, family in FAMILY_OF.items()}
FIXED_INDICES = (*INDEX_CURRENCY, *(name for name, index in TERM_INDICES.items() if not index.margin))


def family_in(currency: str) -> str | None:
    return next((name for name, family in FAMILIES.items() if family.currency == currency), None)


def with_tenor(name: str, months: int) -> TermIndex | None:
    """A term rate's own tenor, or for a bare name that of `months`, if there is one."""
    return TERM_INDICES.get(name) or TERM_INDICES.get(f"{name}{months}M")


def usual_index(currency: str, years: float, bare: str | None = None) -> str:
    """The floating rate of the currency's quoted swap of that term, or the usual tenor of a `bare` name."""
    name = bare or family_in(currency)
    if name is None:
        return CURRENCIES[currency].index
    family = FAMILIES[FAMILY_OF[name]]
    return f"{name}{family.short if years <= family.short_years + _ROLLING else family.long}M"


def swap_index(currency: str, name: str | None, frequency: Tenor | None, years: float) -> str:
    """By default the market's at that term. Where both legs pay together, the frequency gives the tenor."""
    name = name or family_in(currency)
    if name not in FAMILY_OF or name in TERM_INDICES:
        return name or usual_index(currency, 0)
    in_step = f"{name}{frequency.months}M" if frequency and not FAMILIES[FAMILY_OF[name]].fixed_months else ""
    return in_step if in_step in TERM_INDICES else usual_index(currency, years, name)


class SwapConvention(NamedTuple):
    """Of a swap of a fixed rate against an index. Lags are in business days."""

    spot_lag: int
    payment_lag: int
    fixed_months: int
    floating_months: int
    fixed_day_count: DayCount


@lru_cache(maxsize=1024)
def swap_convention(index: str, years: float) -> SwapConvention:
    if term := TERM_INDICES.get(index):
        family = FAMILIES[term.family]
        fixed_months = family.fixed_months or term.months
        return SwapConvention(family.spot_lag, 0, fixed_months, term.months, family.fixed_day_count)
    currency = CURRENCIES[CURRENCY_OF[index]]
    months = currency.months if years > 1 + _ROLLING else 12
    return SwapConvention(currency.spot_lag, currency.payment_lag, months, months, currency.day_count)
