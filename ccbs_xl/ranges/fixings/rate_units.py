"""Whether a column of overnight rates is in decimals or in percent. In doubt it is refused."""

from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.arrays import Flags
from ccbs_xl.errors import InputError
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF
from ccbs_xl.ranges.fixings.series_names import UnitMark

# Decimal places of each index, in percent, as it is published, where we know it.
_PLACES = {"SOFR": 2, "AONIA": 2, "ESTR": 3, "SONIA": 4, "TONA": 3, "CORRA": 4, "SARON": 6}
# When each index was so low that its percent could pass for a decimal: first day, last day, and roughly
# its usual range in percent.
_LOW_ERAS = {
    "SOFR": [("2008-10-01", "2015-12-16", 0.0, 0.3), ("2020-03-16", "2022-03-16", 0.0, 0.3)],
    "AONIA": [("2020-03-20", "2022-05-03", 0.0, 0.3)],
    "ESTR": [("2017-03-15", "2022-09-13", -0.7, -0.05)],
    "SONIA": [("2016-08-04", "2017-11-01", 0.1, 0.3), ("2020-03-11", "2022-02-02", 0.0, 0.3)],
    "TONA": [
        ("1998-09-01", "2001-03-18", 0.01, 0.3),
        ("2001-03-19", "2006-07-13", 0.0, 0.05),
        ("2008-10-01", "2016-02-15", 0.03, 0.3),
        ("2016-02-16", "2024-03-20", -0.09, 0.02),
        ("2024-03-21", "2024-07-31", 0.05, 0.3),
    ],
    "NZIONA": [("2020-03-17", "2021-10-05", 0.2, 0.3)],
    "CORRA": [("2009-04-21", "2010-06-01", 0.1, 0.3), ("2020-03-27", "2022-03-02", 0.1, 0.3)],
    "SARON": [
        ("2003-03-01", "2004-09-30", 0.0, 0.3),
        ("2008-11-01", "2015-01-21", -0.3, 0.3),
        ("2015-01-22", "2022-09-22", -1.7, -0.15),
        ("2025-03-21", "2025-06-19", 0.1, 0.3),
        ("2025-06-20", "2027-12-31", -0.3, 0.002),
    ],
}
_ERAS_KNOWN_UNTIL = date(2026, 4, 30).toordinal()
# Decimals that need no second look, and the size past which a number is no decimal rate of these currencies.
_USUAL_LOW, _USUAL_HIGH, _SURELY_PERCENT = -0.015, 0.12, 0.25
LARGEST_RATE = 0.5
# Neighbours this many times apart are in different units.
JUMP = 30.0
# The model's short rate speaks only for fixings this many days from its valuation date.
_NEAR_DAYS = 120


class ShortRate(NamedTuple):
    """The model's own overnight rate, a decimal, on its valuation day."""

    day: int
    rate: float


class Reading(NamedTuple):
    unit: UnitMark
    reason: str
    unlikely: bool = False


class _Evidence(NamedTuple):
    """Of each number that is not zero, in order of date."""

    days: NDArray[np.int64]
    values: NDArray[np.float64]
    low_era: Flags
    usual_as_percent: Flags
    usual_as_decimal: Flags
    too_fine: Flags  # more decimal places than the published percent has

    @property
    def like_low_percent(self) -> Flags:
        return self.usual_as_percent & ~self.usual_as_decimal & ~self.too_fine

    @property
    def unusual(self) -> Flags:
        return (self.values < _USUAL_LOW) | (self.values > _USUAL_HIGH)

    def quote(self, at: int | np.intp) -> str:
        return f"{self.values[at]:.10g} on {date.fromordinal(self.days[at])}"


def to_decimals(values: NDArray[np.float64], unit: UnitMark) -> NDArray[np.float64]:
    """Rounded so that 4.35% is the very number 0.0435."""
    return np.round(values / {"%": 1e2, "bp": 1e4}[unit], 15) if unit in ("%", "bp") else values


def how_to_mark(series: str) -> str:
    return f'head the column "{series} (%)" or "{series} (decimal)"'


def settle_unit(
    index: str, bare: Series, stated: Reading, hints_percent: bool, short_rate: ShortRate | None
) -> Reading:
    """The unit of `bare`, numbers with no sign of their own. `stated` is what their heading says."""
    seen = _gather(index, bare)
    if stated.unit == "bp" or not len(seen.values):
        return stated if stated.unit else Reading("decimal", "every number is zero")
    _refuse_mixture(index, seen, marked=bool(stated.unit))
    model = _models_reading(seen, short_rate)
    if stated.unit == "%":
        return _check_percent(index, seen, stated, model)
    if stated.unit:
        return stated
    largest = np.abs(seen.values).argmax()
    low_percent = bool(seen.low_era.all() and not seen.too_fine.any() and seen.like_low_percent.mean() > 0.5)
    if model == "decimal":
        return Reading("decimal", "it then agrees with the model's short rate", unlikely=low_percent)
    if abs(seen.values[largest]) > _SURELY_PERCENT:
        return Reading("%", f"{seen.quote(largest)} is too large for a decimal")
    if low_percent and (model == "%" or hints_percent):
        witness = "the model's short rate" if model else "the layout"
        return Reading("%", f"{index} was near zero then, and {witness} agrees")
    if low_percent or seen.unusual.any() or (model == "%" and not seen.too_fine.any()):
        value = seen.values[largest]
        raise InputError(
            f"{seen.quote(largest)} may mean {value:.10g}% or {100 * value:.10g}%: {how_to_mark(index)}"
        )
    return Reading("decimal", "a plain table holds decimals")


def _gather(index: str, bare: Series) -> _Evidence:
    days, values = (part[bare.values != 0] for part in bare)
    low, high = np.full(len(days), np.nan), np.full(len(days), np.nan)
    # A term rate is low when its currency's overnight rate is, though not as low.
    above = 0.2 * (index in FAMILY_OF)
    for first, last, least, most in _LOW_ERAS.get(CURRENCIES[CURRENCY_OF[index]].index, ()):
        within = (days >= date.fromisoformat(first).toordinal()) & (
            days <= date.fromisoformat(last).toordinal()
        )
        low[within], high[within] = least, most + above
    return _Evidence(
        days,
        values,
        ~np.isnan(low),
        (low <= values) & (values <= high),
        (low <= 100 * values) & (100 * values <= high),
        np.abs(values - np.round(values, _PLACES.get(index, 5))) > 1e-8,
    )


def _models_reading(seen: _Evidence, short_rate: ShortRate | None) -> Literal["", "decimal", "%"]:
    """The unit in which the fixings next to the valuation date are plainly nearer to the model's rate."""
    if short_rate is None:
        return ""
    past = seen.values[(seen.days <= short_rate.day) & (seen.days >= short_rate.day - _NEAR_DAYS)]
    if not len(past):
        return ""
    recent = sorted(past[-5:])
    value = recent[len(recent) // 2]
    as_decimal, as_percent = abs(value - short_rate.rate), abs(value / 100 - short_rate.rate)
    if as_decimal < as_percent / 2:
        return "decimal"
    return "%" if as_percent < min(as_decimal / 4, 0.005) and as_decimal > 0.005 else ""


def _refuse_mixture(index: str, seen: _Evidence, marked: bool) -> None:
    size = np.abs(seen.values)
    large = size > _SURELY_PERCENT
    percent = large | seen.like_low_percent
    decimal = ~seen.unusual & (~seen.low_era | (seen.too_fine & seen.usual_as_decimal))
    falls = percent[:-1] & decimal[1:] & (size[:-1] > JUMP * size[1:])
    rises = decimal[:-1] & percent[1:] & (size[1:] > JUMP * size[:-1])
    if (falls | rises).any():
        first = (falls | rises).argmax()
        second = first + 1
    elif marked:
        return
    elif large.any() and (decimal & ~seen.low_era).any():
        first, second = large.argmax(), (decimal & ~seen.low_era).argmax()
    elif seen.low_era.any() and percent[seen.low_era].all() and (decimal & seen.too_fine).any():
        first, second = seen.low_era.argmax(), (decimal & seen.too_fine).argmax()
    else:
        return
    raise InputError(
        f"found {seen.quote(first)} but {seen.quote(second)}, so percent and decimals seem to be mixed: "
        f"use one unit, and {how_to_mark(index)}"
    )


def _check_percent(index: str, seen: _Evidence, stated: Reading, model: str) -> Reading:
    """Cells that show 4.33% hold 0.0433, whatever the heading above them says."""
    if seen.unusual.any() or model == "%":
        return stated
    fits_decimal = np.where(seen.low_era, seen.usual_as_decimal & ~seen.like_low_percent, True)
    not_low = ~seen.low_era & (seen.days <= _ERAS_KNOWN_UNTIL)
    past_two_places = np.abs(seen.values - np.round(seen.values, 2)) > 1e-8
    only_decimal = seen.too_fine | (not_low & past_two_places) | (seen.low_era & ~seen.usual_as_percent)
    if fits_decimal.all() and (only_decimal.any() or (model == "decimal" and not seen.low_era.any())):
        raise InputError(
            f"{seen.quote(only_decimal.argmax())} should be in percent, as {stated.reason}, but looks like a "
            f'decimal: head the column "{index} (decimal)", or give each cell as text with its % sign'
        )
    return stated._replace(unlikely=bool(not_low.any()))
