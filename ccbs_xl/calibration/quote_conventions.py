"""The rates and the conventions that a quote has unless it states its own."""

from datetime import date
from functools import lru_cache
from typing import Any

from ccbs_xl.dates.tenor import ONE_PERIOD, Tenor
from ccbs_xl.errors import BadValue, either, show, unexpected
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY, quoted_spread_currency
from ccbs_xl.market.indices import (
    CURRENCY_OF,
    FAMILIES,
    FAMILY_OF,
    FIXED_INDICES,
    TERM_INDICES,
    family_in,
    swap_convention,
    swap_index,
    usual_index,
)
from ccbs_xl.market.quotes import Quote

# The instruments whose rate is quoted with each convention.
TAKES = {"frequency": ("ois", "irs", "swaption"), "day_count": ("ois", "irs", "swaption", "deposit")}


def years_of(quote: Quote, today: Any) -> float:
    """Roughly how long it runs."""
    if isinstance(quote.tenor, Tenor):
        return quote.tenor.years
    start: Any = quote.start if isinstance(quote.start, date) else today
    return (quote.tenor - start).days / 365.25


@lru_cache(maxsize=1024)
def indices_of(
    instrument: str, currency: str, named: tuple[str, ...], years: float, frequency: Tenor | None
) -> tuple[str, ...]:
    """Those that are `named`, with any default taken; BadValue if they do not suit the instrument."""
    for name in named:
        if CURRENCY_OF[name] not in (currency[:3], currency[3:]):
            raise BadValue(f"found {name}, which is a rate in {CURRENCY_OF[name]}, not {currency}")
        if name not in FIXED_INDICES and name not in FAMILIES:
            raise BadValue(f"found {name}, which has no curve of its own: quote {FAMILY_OF[name]}")
    if len(currency) == 6:
        return _of_basis(currency, named)
    overnight = CURRENCIES[currency].index
    if instrument == "tenor_basis":
        # Against the overnight rate, a bare name is its usual short tenor.
        named = tuple(
            usual_index(currency, 0, name) if name in FAMILIES and overnight in named else name
            for name in named
        )
        if len(set(named)) != 2 or not set(named) <= set(FIXED_INDICES):
            raise unexpected("/".join(named) or None, "two rates, as in AONIA/BBSW3M or BBSW3M/BBSW6M")
        return named
    if len(named) > 1:
        raise unexpected("/".join(named), "one rate: a spread between two is a tenor_basis")
    name = named[0] if named else overnight
    if instrument == "ois" and name != overnight:
        raise BadValue(f"found {name}, but an ois is on {overnight}: a swap against a term rate is an irs")
    if instrument == "irs" or (instrument == "swaption" and name in FAMILIES):
        return (swap_index(currency, named[0] if named else None, frequency, years),)
    if instrument == "deposit":
        return (_of_deposit(currency, named[0] if named else None, years),)
    if name in FAMILIES:
        raise unexpected(name, f"a tenor too, as in {name}3M")
    return (name,)


def _of_basis(pair: str, named: tuple[str, ...]) -> tuple[str, ...]:
    """The leg with the spread, and the other too if that is on a term rate. In a cross, one index chooses."""
    first = CURRENCY_OF[named[0]] if len(named) == 1 and "USD" not in pair else quoted_spread_currency(pair)
    by_currency = {CURRENCY_OF[name]: f"{name}3M" if name in FAMILIES else name for name in named}
    if len(by_currency) < len(named):
        raise unexpected("/".join(named), "one rate for each currency: a spread in one is a tenor_basis")
    other = by_currency.get(pair.replace(first, ""))
    return by_currency.get(first, CURRENCIES[first].index), *([other] if other and other in FAMILY_OF else [])


def _of_deposit(currency: str, name: str | None, years: float) -> str:
    overnight, family, months = CURRENCIES[currency].index, family_in(currency), round(12 * years)
    # No term rate is shorter than a month.
    if name in (None, overnight) and not months:
        return overnight
    if name == overnight:
        raise BadValue(f"a deposit on {overnight} is for a week or two at most: for longer, quote an ois")
    if family is None:
        raise BadValue(
            f"{currency} has no term rate, so its deposits are for two weeks at most: quote an ois"
        )
    index = f"{family}{months}M"
    if index not in FIXED_INDICES or name not in (None, family, index):
        tenors = either(f"{each}M" for each in FAMILIES[family].tenors)
        found = f"{show(name or family)} for {f'{months}M' if months else 'less than a month'}"
        raise BadValue(f"a deposit is for its rate's own tenor, {tenors}, but found {found}")
    return index


def is_usual(quote: Quote, field: str, value: Any) -> bool:
    """Whether a convention beside a quote that cannot take it agrees with ours, or does not matter."""
    if quote.instrument == "zero":
        return value == (quote.frequency if field == "frequency" else quote.day_count or "ACT/365F")
    if quote.instrument not in ("basis", "basis_constant", "tenor_basis"):
        return True
    if field == "day_count":
        return value in {CURRENCIES[code].day_count for code in (quote.currency[:3], quote.currency[-3:])}
    tenors = [Tenor(TERM_INDICES[index].months) for index in quote.indices if index in TERM_INDICES]
    return value in (tenors or [FREQUENCY])


def agrees(quote: Quote, field: str, value: Any, today: Any, *, either_leg: bool) -> bool:
    """Whether the quote has this value: on its fixed leg, or if `either_leg` on the other."""
    if field == "index":
        # A basis has the overnight rate of a currency in which it names none.
        codes = {quote.currency[:3], quote.currency[-3:]}
        others = codes if either_leg else codes - {CURRENCY_OF[index] for index in quote.indices}
        overnight = [CURRENCIES[code].index for code in others]
        return value in (*quote.indices, *map(FAMILY_OF.get, quote.indices), *overnight)
    if value in (quote.tenor, quote.start):
        # The column may only label the rows.
        return True
    if quote.instrument not in TAKES[field]:
        return is_usual(quote, field, value)
    years = years_of(quote, today)
    usual, floating = swap_convention(quote.indices[0], years), CURRENCIES[quote.currency].day_count
    if field == "day_count":
        fixed = quote.day_count or (floating if quote.instrument == "deposit" else usual.fixed_day_count)
        return value == fixed or (either_leg and value == floating)
    period = quote.frequency or Tenor(usual.fixed_months)
    pays_once = value in ONE_PERIOD.values() and years <= period.years
    return value == period or pays_once or (either_leg and value == Tenor(usual.floating_months))
