"""A swap whose legs share one currency takes the conventions of that currency's quoted swaps."""

from datetime import date
from typing import Any

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.indices import FAMILIES, FAMILY_OF, TERM_INDICES, swap_convention, usual_index
from ccbs_xl.trades.book import Book


def term_in_years(book: Book, place: int, today: Any) -> float:
    """Roughly, from start to end: enough to say which conventions apply."""
    start, end, tenor, schedule = (book.value(place, name) for name in ("start", "end", "tenor", "schedule"))
    start, end = (schedule[0], schedule[-1]) if schedule else (start or today, end)
    if tenor:
        return tenor.years
    return (end - start).days / 365.25 if isinstance(start, date) and isinstance(end, date) else 0.0


def take_conventions(book: Book, today: Any) -> None:
    """Fill in what each such swap leaves blank. A bare term rate gets its tenor."""
    currencies = zip(book.column("currency", 0), book.column("currency", 1), strict=True)
    places = [place for place, (code, other) in enumerate(currencies) if code == other and code in CURRENCIES]
    if not places:
        return
    names = ("notional", "index", "frequency", "day_count", "payment_lag", "roll")
    legs = [{name: list(book.column(name, leg)) for name in names} for leg in range(2)]
    spot_lags: list[int | None] = [None] * book.size
    for place in places:
        stated = [{name: book.value(place, name, leg) for name in (*names, "fixed_rate")} for leg in range(2)]
        currency, years = book.value(place, "currency", 0), term_in_years(book, place, today)
        tenor = book.value(place, "tenor")
        spot_lags[place] = _fill(stated, currency, years, in_days=bool(tenor and not tenor.months))
        for columns, own in zip(legs, stated, strict=True):
            for name, column in columns.items():
                column[place] = own[name]
    book.terms["spot_lag"] = spot_lags
    for leg, columns in zip(book.legs, legs, strict=True):
        leg |= columns


def _fill(legs: list[dict[str, Any]], currency: str, years: float, *, in_days: bool) -> int:
    """Returns the days to the start."""
    for leg in legs:
        name, frequency = leg["index"], leg["frequency"]
        if name in FAMILY_OF and name not in TERM_INDICES and FAMILIES[FAMILY_OF[name]].currency == currency:
            leg["index"] = name if frequency else usual_index(currency, years, name)
            if frequency and f"{name}{frequency.months}M" in TERM_INDICES:
                leg["index"] = f"{name}{frequency.months}M"
    terms = [leg["index"] for leg in legs if leg["index"] in TERM_INDICES]
    convention = swap_convention(terms[0] if terms else CURRENCIES[currency].index, years)
    for leg, other in (legs, legs[::-1]):
        is_fixed, term = leg["fixed_rate"] is not None, TERM_INDICES.get(leg["index"])
        months = convention.fixed_months if is_fixed else convention.floating_months
        defaults = {
            "notional": other["notional"],
            "frequency": Tenor(term.months if term else months),
            "day_count": convention.fixed_day_count if is_fixed else None,
            "payment_lag": convention.payment_lag,
            "roll": "following" if in_days else None,
        }
        leg |= {name: value for name, value in defaults.items() if leg[name] is None}
    return convention.spot_lag
