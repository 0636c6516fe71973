"""The days on which a series has no fixing, and one history from several that may overlap."""

from datetime import date
from typing import Literal

import numpy as np

from ccbs_xl.dates.calendars import closed_days
from ccbs_xl.errors import InputError
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF


def is_holiday(name: str, ordinal: int) -> bool:
    day = date.fromordinal(ordinal)
    use: Literal["payment", "fixing"] = "payment" if name in FAMILY_OF else "fixing"
    currencies = [CURRENCY_OF[name]] if name in CURRENCY_OF else [name[:3], name[3:]]
    closed = (closed_days(currency, use, day.year, day.year) for currency in currencies)
    return day.weekday() > 4 or any(ordinal in days for days in closed)


def join_series(fixings: dict[str, Series], name: str, series: Series, source: str) -> None:
    """Add a series to what is known of it. Repeats must agree."""
    if not len(series.days):
        return
    tolerance, inverse = 1e-12, name[3:] + name[:3]
    if name not in CURRENCY_OF and inverse in fixings:
        # The two directions of a pair agree only as far as they were rounded.
        name, series, tolerance = inverse, Series(series.days, 1 / series.values), 2e-4
    if known := fixings.get(name):
        series = Series(np.append(known.days, series.days), np.append(known.values, series.values))
    days, first, slots = np.unique(series.days, return_index=True, return_inverse=True)
    values = series.values[first]
    if (clash := ~np.isclose(series.values, values[slots], rtol=tolerance, atol=1e-15)).any():
        at = clash.argmax()
        day, both = series.days[at], f"{values[slots[at]]:.10g} and {series.values[at]:.10g}"
        is_sample = known and source not in ("fixings", "history") and day in known.days
        advice = "; if the first is a template's sample, clear the sheet Fixings" if is_sample else ""
        raise InputError(
            f"{source}: {name} on {date.fromordinal(day)} is given as both {both}: keep one{advice}"
        )
    fixings[name] = Series(days, values)
