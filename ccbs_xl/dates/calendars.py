"""The days on which each currency's indices are not fixed, and those on which it makes no payments."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.errors import InputError
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR

# "fixing" is that of the overnight rate.
Purpose = Literal["fixing", "term fixing", "payment"]
# The day of a year that a rule names, if that year has one.
Rule = Callable[[int], date | None]


class _Source(NamedTuple):
    """A calendar of the `holidays` package."""

    module: str
    name: str
    subdivision: str | None = None
    categories: tuple[str, ...] = ("public",)


class _Holidays(NamedTuple):
    source: _Source
    also_closed: tuple[Rule, ...] = ()
    but_open: tuple[Rule, ...] = ()


def _from_easter(days: int) -> Rule:
    def rule(year: int) -> date:
        from dateutil.easter import easter

        return easter(year) + timedelta(days)

    return rule


def _first_monday(month: int, day: int = 1) -> Rule:
    """On or after that day of the month."""
    return lambda year: date(year, month, day) + timedelta(-date(year, month, day).weekday() % 7)


def _once(day: date) -> Rule:
    return lambda year: day if year == day.year else None


def _before(limit: date, rule: Rule) -> Rule:
    return lambda year: day if (day := rule(year)) and day < limit else None


_NEW_ZEALAND = _Source("countries.new_zealand", "NewZealand")
# Auckland's and Wellington's. They closed New Zealand's payments until its national calendar began.
_ANNIVERSARIES = (_first_monday(1, 26), _first_monday(1, 19))
_NATIONAL_FROM = date(2025, 10, 6)
_SYDNEY = _Source("countries.australia", "Australia", "NSW", ("public", "bank"))
# Given in place of Anzac Day when it fell on Easter Monday.
_EASTER_TUESDAY_2011 = _once(date(2011, 4, 26))
_PAYMENT = {
    "USD": _Holidays(_Source("financial.federal_reserve", "FederalReserve")),
    "AUD": _Holidays(_SYDNEY, also_closed=(_EASTER_TUESDAY_2011,)),
    "EUR": _Holidays(_Source("financial.european_central_bank", "EuropeanCentralBank")),
    "GBP": _Holidays(_Source("countries.united_kingdom", "UnitedKingdom", "ENG")),
    "JPY": _Holidays(_Source("countries.japan", "Japan", None, ("public", "bank"))),
    "CAD": _Holidays(
        _Source("countries.canada", "Canada", "ON", ("public", "optional", "government")),
        but_open=(_from_easter(1),),
    ),
    "CHF": _Holidays(
        _Source("countries.switzerland", "Switzerland", "ZH"), also_closed=(lambda year: date(year, 1, 2),)
    ),
    "NZD": _Holidays(_NEW_ZEALAND, tuple(_before(_NATIONAL_FROM, each) for each in _ANNIVERSARIES)),
    "NZAU": _Holidays(_NEW_ZEALAND, _ANNIVERSARIES[:1]),
    "NZWE": _Holidays(_NEW_ZEALAND, _ANNIVERSARIES[1:]),
}
# Where the rates' calendars differ from that of payments.
_FIXING = {
    # No SOFR on any Good Friday, even when the bond market only closes early.
    "USD": _Holidays(_Source("financial.sifma", "SIFMA"), also_closed=(_from_easter(-2),)),
    # AONIA is fixed when Sydney alone is closed: its bank holiday, its Labour Day and two Anzac Mondays.
    "AUD": _Holidays(
        _SYDNEY,
        also_closed=(_EASTER_TUESDAY_2011,),
        but_open=(_first_monday(8), _first_monday(10), _once(date(2026, 4, 27)), _once(date(2027, 4, 26))),
    ),
    "NZD": _Holidays(_NEW_ZEALAND, _ANNIVERSARIES),
}
_TERM_FIXING = {"NZD": _Holidays(_NEW_ZEALAND)}
# Each payment calendar's other names: its FpML code, and its city. Most are known by their currency.
CENTRES = {
    "USD": ("USNY", "New York", "NY", "NYC"),
    "AUD": ("AUSY", "Sydney", "SYD"),
    "EUR": ("EUTA", "TARGET", "TARGET2", "T2", "TGT"),
    "GBP": ("GBLO", "London", "LON", "LDN"),
    "JPY": ("JPTO", "Tokyo", "TKY", "TOK"),
    "CAD": ("CATO", "Toronto", "TOR"),
    "CHF": ("CHZU", "Zurich", "Zürich", "ZUR"),
    "NZD": ("NZBD", "New Zealand"),
    "NZAU": ("NZAU", "Auckland", "AKL"),
    "NZWE": ("NZWE", "Wellington", "WLG"),
}
_CALENDARS = {"fixing": _FIXING, "term fixing": _TERM_FIXING, "payment": _PAYMENT}


def closed_days(currency: str, purpose: Purpose, first_year: int, last_year: int) -> NDArray[np.int64]:
    """The holidays of those years inclusive, as sorted `date.toordinal()`. Some fall on weekends."""
    if currency not in _PAYMENT:
        raise InputError(f"no calendar for the currency {currency}: expected one of {', '.join(_PAYMENT)}")
    if first_year < FIRST_YEAR or last_year > LAST_YEAR:
        outside = first_year if first_year < FIRST_YEAR else last_year
        raise InputError(f"no calendar for the year {outside}: expected {FIRST_YEAR} to {LAST_YEAR}")
    calendar = _CALENDARS[purpose].get(currency, _PAYMENT[currency])
    days = [day for year in range(first_year, last_year + 1) for day in _closed_in(calendar, year)]
    return np.array(days, dtype=np.int64)


@cache
def _closed_in(calendar: _Holidays, year: int) -> list[int]:
    closed = _listed(calendar.source, year) | {rule(year) for rule in calendar.also_closed}
    closed -= {rule(year) for rule in calendar.but_open}
    return sorted(day.toordinal() for day in closed if day)


@cache
def _listed(source: _Source, year: int) -> frozenset[date | None]:
    listing = _unbounded(source)(years=year, subdiv=source.subdivision, categories=source.categories)
    return frozenset(listing)


@cache
def _unbounded(source: _Source) -> Any:
    """The package's class, made to apply its rules to all our years: outside its own it lists nothing."""
    base = getattr(import_module(f"holidays.{source.module}"), source.name)
    changes: dict[str, object] = {"start_year": FIRST_YEAR, "end_year": LAST_YEAR}
    # Only dates are wanted, and looking for translations of their names takes longer than they do.
    changes |= {"tr": str, "_init_translation": lambda self: None}
    if source.name == "Japan":
        # Its table of equinoxes ends in 2099.
        changes["_vernal_equinox_date"] = property(lambda self: _equinox(self._year, 3, 20.8431))
        changes["_autumnal_equinox_date"] = property(lambda self: _equinox(self._year, 9, 23.2488))
    return type(source.name, (base,), changes)


def _equinox(year: int, month: int, day_in_1980: float) -> tuple[int, int]:
    """The month and day in Tokyo, counting mean tropical years from 1980."""
    day = date(1980, month, 1) + timedelta(int(day_in_1980 - 1 + 365.242194 * (year - 1980)))
    return day.month, day.day
