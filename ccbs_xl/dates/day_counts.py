"""Year fractions."""

from typing import Literal

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.dates.business_days import MONTH_OF, MONTH_START

DayCount = Literal["ACT/360", "ACT/365F", "30/360", "30E/360", "ACT/ACT", "ACT/ACT ICMA", "30/360 US"]
# This one needs the whole schedule: see `schedule.icma_years`.
ICMA = "ACT/ACT ICMA"
# A period of one year can count for nearly this much, by its day count and its rolls.
OVER_A_YEAR = 1.04


def year_fraction(day_count: DayCount, start: Ints, end: Ints) -> Floats:
    """30/360 is the bond basis, 30/360 US also takes February's end as its 30th, and ACT/ACT is ISDA's."""
    assert day_count != ICMA
    if day_count == "ACT/360":
        return (end - start) / 360
    if day_count == "ACT/365F":
        return (end - start) / 365
    if day_count == "ACT/ACT":
        return _years(end) - _years(start)
    first, last = (days - MONTH_START[MONTH_OF[days]] + 1 for days in (start, end))
    if day_count == "30/360 US":
        last = np.where(_ends_february(start) & _ends_february(end), 30, last)
        first = np.where(_ends_february(start), 30, first)
    first = np.minimum(first, 30)
    last = np.where((day_count == "30E/360") | (first == 30), np.minimum(last, 30), last)
    return (30 * (MONTH_OF[end] - MONTH_OF[start]) + last - first) / 360


def _ends_february(days: Ints) -> Flags:
    return (MONTH_OF[days] % 12 == 1) & (MONTH_OF[days + 1] != MONTH_OF[days])


def _years(days: Ints) -> Floats:
    year = MONTH_OF[days] // 12
    january, next_january = MONTH_START[12 * year], MONTH_START[12 * year + 12]
    return (days - january) / (next_january - january) + year


def compounded_yearly(rate: Floats, years: Floats) -> tuple[Floats, Floats]:
    """The interest on 1, and its derivative to the rate. It is simple for up to a year."""
    is_long = years > OVER_A_YEAR
    interest = np.where(is_long, np.expm1(years * np.log1p(rate)), rate * years)
    return interest, years * np.where(is_long, (1 + interest) / (1 + rate), 1.0)
