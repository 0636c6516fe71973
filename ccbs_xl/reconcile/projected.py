"""The fixings that a later valuation needs, and that are not yet known."""

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.dates.business_days import ORIGIN
from ccbs_xl.explain.expected import expected_values
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fixings import DatedFixings, Series
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES
from ccbs_xl.market.timeline.clock import When
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate


def fixings_until(valuation: When, base: Calibration) -> DatedFixings:
    """From today to the eve of `valuation`, a missing rate is its forward, and an exchange rate is spot."""
    market, clock = base.market, require_dates(base.market.clock)
    days, fixings = np.arange(clock.today, clock.point(valuation)), dict(clock.fixings)
    if not len(days):
        return fixings
    wanted: dict[str, Ints] = {}
    for index, currency in CURRENCY_OF.items():
        if currency in market.curves:
            term = TERM_INDICES.get(index)
            calendar = TermRate(term, clock).calendar if term else clock.calendar(currency, "fixing")
            wanted[index] = days[calendar.is_open[days]]
    domestic = market.pair[0]
    for foreign in CURRENCIES.keys() & market.curves.keys() - {domestic}:
        # The user's own may be the other way up, or a cross of two others.
        wanted[foreign + domestic] = days[np.isnan(clock.of((domestic, foreign)).fx[days])]
    for name, unfixed in wanted.items():
        if len(unfixed) and np.isfinite(values := expected_values(market, name, unfixed)).all():
            fixings[name] = _filled(fixings.get(name), unfixed, values)
    return fixings


def _filled(series: Series | None, days: Ints, values: Floats) -> Series:
    """What the series has already is kept."""
    if series is None:
        return Series(days + ORIGIN, values)
    every, first = np.unique(np.append(series.days, days + ORIGIN), return_index=True)
    return Series(every, np.append(series.values, values)[first])
