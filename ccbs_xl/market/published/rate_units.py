"""Whether a column of overnight rates is in decimals or in percent. In doubt it is refused."""

import math
from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.published import published_table
from ccbs_xl.market.published.doubts import quoted
from ccbs_xl.market.quotes import Quote

UnitMark = Literal["", "decimal", "%", "bp"]

# Decimals that need no second look, and the size past which a number is no decimal rate of these currencies.
_USUAL_LOW, _USUAL_HIGH, _SURELY_PERCENT = -0.015, 0.12, 0.25
# Neighbours this many times apart are in different units.
JUMP = 30.0
_LARGEST_RATE = 0.5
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


class _Evidence:
    """What each number of a series, none of them zero, says of its unit."""

    def __init__(self, index: str, series: Series) -> None:
        days, values = self.series = series
        table, currency = published_table("low_rates"), CURRENCY_OF[index]
        low, high = np.full((2, len(days)), np.nan)
        for first, last, least, most in table["stayed"].get(currency, ()):
            within = (first.toordinal() <= days) & (days <= last.toordinal())
            # A term rate is low when its currency's overnight rate is, though not as low.
            low[within], high[within] = least, most + 0.2 * (index in FAMILY_OF)
        self.may_be_low: Flags = np.zeros(len(days), dtype=bool)
        for first, last in table["dipped"].get(currency, ()):
            self.may_be_low |= (first.toordinal() <= days) & (days <= last.toordinal())
        self.was_low = ~np.isnan(low)
        self.was_not_low = ~self.was_low & (days <= table["known_until"].toordinal())
        self.low_as_percent = (low <= values) & (values <= high)
        self.low_as_decimal = (low <= 100 * values) & (100 * values <= high)
        self.too_fine = _finer_than(table["places"].get(index, 5), values)
        self.like_low_percent = self.low_as_percent & ~self.low_as_decimal & ~self.too_fine
        self.unusual = (values < _USUAL_LOW) | (values > _USUAL_HIGH)


def short_rate_of(series: str, model: Model, quotes: tuple[Quote, ...], today: int) -> ShortRate | None:
    """From the currency's shortest quote, since quotes replace the model's rates; else from the model."""
    currency = CURRENCY_OF.get(series)

    def years(quote: Quote) -> float:
        if isinstance(quote.tenor, date):
            return (quote.tenor.toordinal() - today) / 365
        return quote.tenor.years if isinstance(quote.tenor, Tenor) else 0.5

    rated = [quote for quote in quotes if quote.currency == currency and years(quote) > 0]
    if rated := [quote for quote in rated if quote.instrument == "discount" or quote.rate is not None]:
        quote = min(rated, key=years)
        return ShortRate(today, -math.log(quote.quote) / years(quote) if quote.rate is None else quote.rate)
    rate = {model.domestic: model.domestic_rate, model.foreign: model.foreign_rate}.get(currency)
    if rate is None and model.collateral == currency:
        rate = model.collateral_rate
    return None if rate is None else ShortRate(today, rate)


def to_decimals(values: Floats, unit: UnitMark) -> Floats:
    """Rounded so that 4.35% is the very number 0.0435."""
    return np.round(values / {"%": 1e2, "bp": 1e4}[unit], 15) if unit in ("%", "bp") else values


def how_to_mark(series: str) -> str:
    return f'head the column "{series} (%)" or "{series} (decimal)"'


def as_decimals(
    index: str,
    given: Series,
    signed: Flags,
    stated: Reading,
    hints_percent: bool,
    short_rate: ShortRate | None,
) -> tuple[Series, Reading]:
    """A series of rates as decimals. Those that are `signed`, as 4.33% is, are decimals already."""
    # Clipped so that nothing overflows before it is refused.
    days, values = given.days, given.values.clip(-1e6, 1e6)
    reading = Reading("%", "its cells say so")
    if not signed.all():
        bare = Series(days[~signed], values[~signed])
        reading = settle_unit(index, bare, stated, hints_percent, short_rate)
        values = np.where(signed, values, to_decimals(values, reading.unit))
    size = np.abs(values)
    smaller, larger = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
    if (jumps := (signed[1:] != signed[:-1]) & (smaller > 0) & (larger > JUMP * smaller)).any():
        day = date.fromordinal(days[jumps.argmax()])
        raise InputError(f"cells with and without a % sign disagree after {day}: use one unit for the column")
    if size.max() > _LARGEST_RATE:
        raise InputError(
            f"found {quoted(given, size.argmax())}, expected an overnight rate within {_LARGEST_RATE:.0%}: "
            "check the unit, and that this is the rate and not its compounded index"
        )
    return Series(days, values), reading


def heading_for(name: str, series: Series) -> str:
    """The series' name, with its unit where the numbers alone would not read back as decimals."""
    if name not in CURRENCY_OF:
        return name
    with suppress(InputError):
        if settle_unit(name, series, Reading("", ""), False, None).unit == "decimal":
            return name
    return f"{name} (decimal)"


def settle_unit(
    index: str, bare: Series, stated: Reading, hints_percent: bool, short_rate: ShortRate | None
) -> Reading:
    """The unit of `bare`, numbers with no sign of their own. `stated` is what their heading says."""
    days, values = series = Series(*(part[bare.values != 0] for part in bare))
    if stated.unit == "bp" or not len(days):
        return stated if stated.unit else Reading("decimal", "every number is zero")
    seen, model = _Evidence(index, series), _models_reading(series, short_rate) if short_rate else ""
    _refuse_mixture(index, seen, marked=bool(stated.unit))
    if stated.unit:
        return _check_percent(index, seen, stated, model) if stated.unit == "%" else stated
    value, largest = values[np.abs(values).argmax()], quoted(series, np.abs(values).argmax())
    low_percent = bool(seen.was_low.all() and not seen.too_fine.any() and seen.like_low_percent.mean() > 0.5)
    if model == "decimal":
        return Reading("decimal", "it then agrees with the model's short rate", unlikely=low_percent)
    low_for_years = seen.may_be_low.all() and days[-1] - days[0] > 365 and seen.unusual.any()
    if abs(value) > _SURELY_PERCENT or low_for_years:
        return Reading("%", f"{largest} is too large for a decimal")
    if low_percent and (model == "%" or hints_percent):
        return Reading("%", f"{index} was near zero then, and the {'model' if model else 'layout'} agrees")
    if low_percent or seen.unusual.any() or (model == "%" and not seen.too_fine.any()):
        raise InputError(f"{largest} may mean {value:.10g}% or {100 * value:.10g}%: {how_to_mark(index)}")
    return Reading("decimal", "a plain table holds decimals")


def _finer_than(places: int, values: Floats) -> Flags:
    return np.abs(values - np.round(values, places)) > 1e-8


def _models_reading(series: Series, short_rate: ShortRate) -> UnitMark:
    """The unit in which the fixings next to the valuation date are plainly nearer to the model's rate."""
    age = short_rate.day - series.days
    if not (recent := sorted(series.values[(age >= 0) & (age <= _NEAR_DAYS)][-5:])):
        return ""
    as_decimal, as_percent = (abs(recent[len(recent) // 2] / scale - short_rate.rate) for scale in (1, 100))
    if as_decimal < as_percent / 2:
        return "decimal"
    return "%" if as_percent < min(as_decimal / 4, 0.005) and as_decimal > 0.005 else ""


def _refuse_mixture(index: str, seen: _Evidence, marked: bool) -> None:
    """A small number shows a decimal only if the rate was not near zero then, or is not printed so finely."""
    size = np.abs(seen.series.values)
    large = size > _SURELY_PERCENT
    percent = large | seen.like_low_percent
    fine_decimal = ~seen.unusual & seen.too_fine & (seen.low_as_decimal | ~seen.was_low)
    decimal = fine_decimal | (~seen.unusual & ~seen.may_be_low)
    steps = np.diff(np.log(size))
    jumps = np.where(steps < 0, percent[:-1] & decimal[1:], decimal[:-1] & percent[1:])
    # Not even a rate that dips to zero moves just a hundredfold in a week.
    is_hundredfold = (np.abs(np.abs(steps) - np.log(100)) < 0.3) & (np.diff(seen.series.days) <= 7)
    jumps |= is_hundredfold & (large[:-1] | large[1:]) & ~seen.was_low[1:]
    jumps &= np.abs(steps) > np.log(JUMP)
    conflicts = [(jumps, np.append(False, jumps))]
    if not marked:
        conflicts += [
            (large, decimal & ~seen.was_low),
            (seen.was_low & percent[seen.was_low].all(), fine_decimal),
        ]
    for first, second in conflicts:
        if first.any() and second.any():
            raise InputError(
                f"found {quoted(seen.series, first.argmax())} but {quoted(seen.series, second.argmax())}, so "
                f"percent and decimals seem to be mixed: use one unit, and {how_to_mark(index)}"
            )


def _check_percent(index: str, seen: _Evidence, stated: Reading, model: str) -> Reading:
    """Cells that show 4.33% hold 0.0433, whatever the heading above them says."""
    if seen.unusual.any() or model == "%":
        return stated
    fits_decimal = ~seen.was_low | seen.low_as_decimal
    only_decimal = seen.too_fine | (seen.was_low & ~seen.low_as_percent)
    only_decimal |= seen.was_not_low & _finer_than(2, seen.series.values)
    if fits_decimal.all() and (only_decimal.any() or (model == "decimal" and not seen.was_low.any())):
        raise InputError(
            f"{quoted(seen.series, only_decimal.argmax())} should be in percent, as {stated.reason}, but "
            f'looks like a decimal: head the column "{index} (decimal)", or give each cell as text with its %'
        )
    return stated._replace(unlikely=bool(seen.was_not_low.any()))
