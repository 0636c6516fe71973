"""The fixings that a later valuation needs, and that are not yet known."""

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.dates.business_days import ORIGIN
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fixings import DatedFixings, Series
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES
from ccbs_xl.market.processes import rate_of
from ccbs_xl.market.spots import spot_of
from ccbs_xl.market.timeline.clock import When
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate


def fixings_until(valuation: When, base: Calibration) -> DatedFixings:
    """From today to the eve of `valuation`, a missing rate is its forward, and an exchange rate is spot."""
    market, clock = base.market, require_dates(base.market.clock)
    days, fixings = np.arange(clock.today, clock.point(valuation)), dict(clock.fixings)
    if not len(days):
        return fixings
    for index, currency in CURRENCY_OF.items():
        if rate_of(index) not in market.blends or currency not in market.curves:
            continue
        if index in TERM_INDICES:
            rate = TermRate(TERM_INDICES[index], clock)
            fixed_on = days[rate.calendar.is_open[days]]
            start = rate.value_days(fixed_on)
            end = np.array([*map(rate.maturity, start.tolist())], dtype=np.int64)
        else:
            calendar = clock.calendar(currency, "fixing")
            start = fixed_on = days[calendar.is_open[days]]
            end = calendar.advanced(1)[start]
        if len(fixed_on):
            first, last = market.integral(rate_of(index), clock.time([start, end]))
            forwards = np.expm1(last - first) * CURRENCIES[currency].year / (end - start)
            fixings[index] = _filled(fixings.get(index), fixed_on, forwards)
    domestic = market.pair[0]
    for foreign in CURRENCIES.keys() & market.curves.keys() - {domestic}:
        spot = spot_of(market.model, (domestic, foreign))
        if np.isfinite(spot):
            # The user's own may be the other way up, or a cross of two others.
            unfixed = days[np.isnan(clock.of((domestic, foreign)).fx[days])]
            pair = foreign + domestic
            fixings[pair] = _filled(fixings.get(pair), unfixed, np.full(len(unfixed), spot))
    return fixings


def _filled(series: Series | None, days: Ints, values: Floats) -> Series:
    """What the series has already is kept."""
    if series is None:
        return Series(days + ORIGIN, values)
    every, first = np.unique(np.append(series.days, days + ORIGIN), return_index=True)
    return Series(every, np.append(series.values, values)[first])
