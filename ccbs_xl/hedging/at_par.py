"""Standard swaps at par on a market's curves, so that a hedge does not depend on how those were typed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ccbs_xl.calibration.bootstrap import Fit
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import Instruments
from ccbs_xl.calibration.pair_quotes import pair_instruments
from ccbs_xl.calibration.pillars import place_pillars
from ccbs_xl.calibration.rate_quotes import rate_instruments
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES, quoted_spread_currency
from ccbs_xl.market.curves import Pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import FAMILIES, family_in
from ccbs_xl.market.processes import rate_of
from ccbs_xl.market.quotes import Quote

_TENORS = [Tenor(3), Tenor(6), *(Tenor(12 * years) for years in (1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30))]


def with_standard_swaps(calibration: Calibration) -> Calibration:
    """The same curves, with each basis from the swaps that dealers quote, and ois for an unquoted curve."""
    market, linked = calibration.market, calibration.linked
    quoted = {name for fit in calibration.rate_fits for name in fit.curves}
    rate_fits = []
    for code in (code for code in market.pair if code not in quoted):
        quotes = [Quote("ois", code, tenor, 0.0, (CURRENCIES[code].index,)) for tenor in _TENORS]
        rate_fits.append(_at_par(code, market, quotes, partial(rate_instruments, market)))
    basis_fits = []
    for fit in calibration.basis_fits:
        code = quoted_spread_currency(fit.name)
        family = family_in(code)
        is_on_term = family and FAMILIES[family].in_basis and rate_of(f"{family}3M") in market.blends
        index = f"{family}3M" if is_on_term else CURRENCIES[code].index
        # A swap that ends well before the curve's first pillar is not one that the curve can tell apart.
        first = min(curve.times[0] for curve in fit.curves.values())
        tenors = [each for each in _TENORS if each.months >= min(round(12 * first), 12)]
        quotes = [Quote("basis", fit.name, tenor, 0.0, (index,)) for tenor in tenors]
        own = replace(fit.market, curves=market.curves)
        build = partial(pair_instruments, own, collateral=linked.links[code][0])
        basis_fits.append(_at_par(fit.name, own, quotes, build))
    return calibration._replace(rate_fits=rate_fits + calibration.rate_fits, basis_fits=basis_fits)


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
