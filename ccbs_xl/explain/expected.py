"""The fixings that one day's market expected: its forward rates, and its spot."""

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.dates.business_days import ORIGIN
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.fixings import Fixings, Series, StepFixings
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF, TERM_INDICES
from ccbs_xl.market.processes import overnight, rate_of
from ccbs_xl.market.spots import spot_of
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate

# In years a rate holds from row to row, so a curve is followed in this many steps.
_STEPS = 365


def expected_fixings(market: FittedMarket, fixings: Fixings | None, until: float) -> Fixings | None:
    """`fixings`, with those after the valuation and up to the point `until` replaced."""
    if fixings is None:
        return None
    if isinstance(fixings, StepFixings):
        return _in_years(market, fixings, until)
    return {name: _dated(market, name, series, until) for name, series in fixings.items()}


def expected_values(market: FittedMarket, name: str, days: Ints) -> Floats:
    """An index's forwards for those days' fixings, or a pair's spot. NaN where the market cannot say."""
    is_rate = name in CURRENCY_OF
    values = _forwards(market, name, days) if is_rate else spot_of(market.model, (name[3:], name[:3]))
    return np.full(len(days), values)


def _dated(market: FittedMarket, name: str, series: Series, until: float) -> Series:
    days, values = series.days - ORIGIN, series.values.copy()
    new = (days > market.clock.today) & (days <= until)
    if new.any():
        expected = expected_values(market, name, days[new])
        # A series of which the market knows nothing is one that no trade uses.
        values[new] = np.where(np.isnan(expected), values[new], expected)
    return Series(series.days, values)


def _forwards(market: FittedMarket, index: str, days: Ints) -> Floats | float:
    clock, currency, names = require_dates(market.clock), CURRENCY_OF[index], [index]
    if index in TERM_INDICES:
        rate = TermRate(TERM_INDICES[index], clock)
        start = rate.value_days(days)
        end = np.array([*map(rate.maturity, start.tolist())])
        # A stub may be fixed on a tenor that has no curve, and until then is read from a neighbour's.
        family = (name for name in TERM_INDICES if FAMILY_OF[name] == FAMILY_OF[index])
        names = sorted(family, key=lambda name: abs(TERM_INDICES[name].months - rate.index.months))
    else:
        start, end = days, clock.calendar(currency, "fixing").advanced(1)[days]
    curve = next((curve for curve in map(rate_of, names) if curve in market.blends), None)
    if curve is None:
        return np.nan
    grown = market.integral(curve, clock.time(end)) - market.integral(curve, clock.time(start))
    return np.expm1(grown) * CURRENCIES[currency].year / (end - start)


def _in_years(market: FittedMarket, fixings: StepFixings, until: float) -> StepFixings:
    clock, rows = market.clock, np.array(fixings)
    edges = np.linspace(clock.today, until, _STEPS + 1)
    rates = [
        np.diff(market.integral(overnight(each), clock.time(edges))) / np.diff(edges) for each in market.pair
    ]
    fx = np.full(_STEPS, market.spot)
    times = np.array([*map(clock.point, fixings.times)])
    # A row at the valuation itself has already set that moment's exchange rate.
    for stated in fixings.fx[(times == clock.today) & ~np.isnan(fixings.fx)]:
        fx[0] = stated
    return StepFixings(*np.hstack([rows[:, times < clock.today], np.array([edges[:-1], *rates, fx])]))
