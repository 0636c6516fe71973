"""The market's curves, as a desk reads them."""

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.market.fitted import FUNDING, FittedMarket, collateral_spread_in
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES
from ccbs_xl.market.parameters import VOLATILITIES
from ccbs_xl.market.processes import CurveId, basis, overnight, rate_of, spread_of
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate
from ccbs_xl.model.factors import DOMESTIC, FOREIGN, FX


def curve_columns(market: FittedMarket, points: Points) -> dict[str, Floats]:
    """The pair's overnight curves, then any term rates, spreads and fitted volatilities.

    Averages are continuous, ACT/365.
    """
    t, rates = market.clock.time(points), dict(zip(LEGS, map(overnight, market.pair), strict=True))

    def average(curve: CurveId) -> Floats:
        # Today's is the overnight rate.
        later = np.maximum(t, 1 / 365)
        return market.integral(curve, later) / later

    columns = {f"{leg}_discount": np.exp(-market.integral(rate, t)) for leg, rate in rates.items()}
    columns["fx_forward"] = np.exp(market.log_fx + market.log_carry(t))
    columns |= {f"{leg}_zero": average(rate) for leg, rate in rates.items()}
    columns["basis_bp"] = 1e4 * average(basis(market.pair[1]))
    for name in TERM_INDICES:
        if rate_of(name) in market.blends:
            columns[f"{name}_discount"] = np.exp(-market.integral(rate_of(name), t))
            columns[f"{name}_forward"] = _forwards(market, name, points)
    spreads = {FUNDING: "funding_bp"}
    spreads |= {collateral_spread_in(code): f"{code}_collateral_spread_bp" for code in CURRENCIES}
    columns |= {
        label: 1e4 * average(spread_of(name))
        for name, label in spreads.items()
        if spread_of(name) in market.blends
    }
    if market.fitted_vols:
        # That of the day before, so that an option's expiry shows its own piece.
        vols = market.factors.vol[market.factors.piece_at(np.maximum(t - 0.5 / 365, 0.0))]
        columns |= {
            VOLATILITIES[each]: vols[:, each] for each in (DOMESTIC, FOREIGN, FX, *market.fitted_vols)
        }
    return columns


def _forwards(market: FittedMarket, name: str, days: Ints) -> Floats:
    """The rate for a deposit from each day, or from the next business day."""
    rate = TermRate(TERM_INDICES[name], require_dates(market.clock))
    start = rate.calendar.advanced(0)[days]
    end = np.array([*map(rate.maturity, start.tolist())])
    first, last = market.integral(rate_of(name), market.clock.time(np.array([start, end])))
    return np.expm1(last - first) * CURRENCIES[CURRENCY_OF[name]].year / (end - start)
