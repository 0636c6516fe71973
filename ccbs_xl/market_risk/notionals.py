"""How much of a quote's own swap offsets its delta."""

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.bootstrap import Fit
from ccbs_xl.calibration.instruments import Instruments
from ccbs_xl.errors import InputError
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import overnight

_SWAPS = ("ois", "irs", "deposit", "tenor_basis", "basis", "basis_constant", "fx_points")


def unit_notionals(fit: Fit, group: Instruments, market: FittedMarket) -> Floats:
    """By quote, the notional to receive that does what a weight of 1 on its misfit does to a domestic value.

    It is NaN for a quote that is no swap, and where the currency's spot is not known.
    """
    instrument, name, ones = group.quotes[0].instrument, group.quotes[0].currency, np.ones(len(group.quotes))
    if instrument not in _SWAPS:
        return np.nan * ones
    # Each misfit pays the quote on a notional of 1.
    if len(name) == 3:
        return -ones / _today(market, name)
    code = group.quotes[0].spread_currency
    if instrument != "fx_points":
        return -ones * _today(fit.market, code) / _today(market, code)
    # Points are per unit of the first currency, in the second, and are not discounted.
    first, second, own = name[:3], name[3:], fit.market
    t = own.clock.time(group.days.ends)
    in_usd = own.integral(overnight("USD" if "USD" in own.pair else own.pair[0]), t)
    other = own.log_carry(t) * (1 if second == own.pair[0] else -1)
    discount = np.exp(-in_usd - other * ("USD" in own.pair and second != "USD"))
    amounts = -ones / discount / _today(market, second)
    return amounts if code == first else amounts * (own.spot if second == own.pair[0] else 1 / own.spot)


def to_trade(notionals: Floats) -> list[float | None]:
    """To ten figures of the largest: a small one is a difference of large ones, and the rest is rounding."""
    largest = np.nanmax(np.abs(notionals), initial=0.0)
    decimals = 9 - int(np.floor(np.log10(largest))) if 0 < largest < np.inf else 0
    return [None if np.isnan(each) else round(each, decimals) + 0.0 for each in notionals.tolist()]


def _today(market: FittedMarket, currency: str) -> float:
    """What a unit of the currency is worth in the market's domestic one, for value today."""
    if currency == market.pair[0]:
        return 1.0
    try:
        return float(np.exp(market.of((market.pair[0], currency)).log_fx))
    except InputError:
        return np.nan
