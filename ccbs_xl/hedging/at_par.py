"""Standard swaps at par on a market's curves, so that a hedge does not depend on how those were typed."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from operator import is_

import numpy as np

from ccbs_xl.calibration.bootstrap import Fit
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import Instruments, clock_of
from ccbs_xl.calibration.pair_quotes import pair_instruments
from ccbs_xl.calibration.pillars import place_pillars
from ccbs_xl.calibration.rate_quotes import rate_instruments
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.dates.schedule import DAYS_A_MONTH
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES, quoted_spread_currency
from ccbs_xl.market.curves import Pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import FAMILIES, family_in
from ccbs_xl.market.processes import rate_of
from ccbs_xl.market.quotes import Quote

_MONTHS = (3, 6, *(12 * years for years in (1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30)))
# A pillar this many days from a usual tenor stands for it, and one this near to the last adds nothing.
_NEAR_A_TENOR, _NEAR_A_PILLAR = 30, 4


def with_standard_swaps(calibration: Calibration, last_day: int) -> tuple[Calibration, Calibration]:
    """The same curves, with each basis from the swaps that dealers quote, and ois for an unquoted curve.

    In the first, those swaps end on the basis curve's own pillars, so its risk is that which a user sees
    who types them. The second has the usual tenors between and beyond those too, so that a gap in the basis
    is not mistaken for rate risk. With no gap they are one.
    Both are good for flows up to `last_day`.
    """
    market = calibration.market
    quoted = {name for fit in calibration.rate_fits for name in fit.curves}
    rate_fits = []
    for code in (code for code in market.pair if code not in quoted):
        quotes = [Quote("ois", code, Tenor(months), 0.0, (CURRENCIES[code].index,)) for months in _MONTHS]
        rate_fits.append(_at_par(code, market, quotes, partial(rate_instruments, market)))
    on_pillars, filled = [], []
    for fit in calibration.basis_fits:
        own = _pillar_tenors(fit)
        every = _needed(own | _usual_tenors(fit, list(own)), last_day)
        few = _needed(own, last_day) or every
        on_pillars.append(_basis_swaps(calibration, fit, few))
        filled.append(on_pillars[-1] if few == every else _basis_swaps(calibration, fit, every))
    first = calibration._replace(rate_fits=rate_fits + calibration.rate_fits, basis_fits=on_pillars)
    return first, first if all(map(is_, on_pillars, filled)) else first._replace(basis_fits=filled)


def _pillar_tenors(fit: Fit) -> dict[int, Tenor | date]:
    """By day, the tenor or the end of a swap from spot to each pillar."""
    tenors: dict[int, Tenor | date] = {}
    last = clock_of(fit.market).spot
    for quote, day in zip(fit.by_pillar(fit.name), fit.placed[fit.name].days.tolist(), strict=True):
        if day - last > _NEAR_A_PILLAR:
            tenors[day] = to_date(day) if quote.start or isinstance(quote.tenor, str) else quote.tenor
            last = day
    return tenors


def _usual_tenors(fit: Fit, pillars: list[int]) -> dict[int, Tenor | date]:
    """Those that have no pillar, roughly by day."""
    spot = clock_of(fit.market).spot
    # A swap that ends well before the curve's first pillar is not one that the curve can tell apart.
    first = min(pillars[0], spot + 365) if pillars else spot
    days = {spot + round(DAYS_A_MONTH * months): Tenor(months) for months in _MONTHS}
    return {
        day: tenor
        for day, tenor in days.items()
        if day >= first and all(abs(day - pillar) > _NEAR_A_TENOR for pillar in pillars)
    }


def _needed(tenors: dict[int, Tenor | date], last_day: int) -> list[Tenor | date]:
    """In order, up to the first that is surely after `last_day`."""
    days = sorted(tenors)
    return [tenors[day] for day in days[: bisect(days, last_day + _NEAR_A_TENOR) + 1]]


def _basis_swaps(calibration: Calibration, fit: Fit, tenors: list[Tenor | date]) -> Fit:
    market, code = calibration.market, quoted_spread_currency(fit.name)
    family = family_in(code)
    is_on_term = family and FAMILIES[family].in_basis and rate_of(f"{family}3M") in market.blends
    index = f"{family}3M" if is_on_term else CURRENCIES[code].index
    quotes = [Quote("basis", fit.name, tenor, 0.0, (index,)) for tenor in tenors]
    if quotes == [each._replace(quote=0.0) for each in fit.by_pillar(fit.name)[: len(quotes)]]:
        # They are the very swaps that were typed.
        return fit
    own = replace(fit.market, curves=market.curves)
    build = partial(pair_instruments, own, collateral=calibration.linked.links[code][0])
    return _at_par(fit.name, own, quotes, build)


def _at_par(
    name: str,
    market: FittedMarket,
    quotes: list[Quote],
    build: Callable[[Sequence[Quote]], list[Instruments]],
) -> Fit:
    (at_zero,) = build(quotes)
    fair = -at_zero.sensitivity(market).value / at_zero.slope.values(market)
    instruments = build(
        [quote._replace(quote=value) for quote, value in zip(quotes, fair.tolist(), strict=True)]
    )
    placed, _ = place_pillars(instruments)
    times = market.clock.time(placed[name].days)
    return Fit(
        name, {name: Pillars(times, np.asarray(market.curves[name](times)))}, placed, market, instruments, {}
    )
