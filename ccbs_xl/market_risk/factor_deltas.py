"""The deltas of a book, and of a lot of each of some futures, to standard risk factors.

The deltas of CCBS_RISK are to the quotes as they were typed, so the same curves give different deltas if they
are typed as futures and not as swaps, or as FX points and not as a basis. A covariance needs factors that are
the same for every screen. These are, for each currency:

- its spot against the domestic currency, with the FX forwards moving too;
- its par swap rates at the tenors in `YEARS`. All the currency's curves move with them;
- its quarterly forward rates between those tenors, out to ten years. Each rises as the next one falls, which
  moves no par rate of `YEARS`. Without them, a spread of two neighbouring futures would show no risk;
- its cross-currency basis against the US dollar;
- the tenor basis of its three-month term rate over the overnight rate, and of any other tenor over that;
- the spread of its government bonds over swaps, which only bond futures feel.

A position's derivatives to the integral I(t) = −log P(t) of each curve are known at every time that it reads
the curve. They are gathered onto `YEARS`, as if I moved linearly between those tenors. The par rate of a swap
with yearly coupons is S(T) = (1 − P(T)) / Σ δ P(t), and its Jacobian J = ∂S/∂I turns derivatives to I into
derivatives to S: the solution d of Jᵀ d = ∂V/∂I. A basis is taken to be paid quarterly.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, ragged, sum_by
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.market.contracts import Contract
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.curves import onto_pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, TERM_INDICES, family_in
from ccbs_xl.market.processes import CurveId, overnight, rate_of
from ccbs_xl.market_risk.covariance import RiskFactor
from ccbs_xl.market_risk.deltas import book_sensitivities
from ccbs_xl.pricing.listed import in_domestic, marked
from ccbs_xl.trades.book import Book

# The tenors that dealers quote, and a few more for the longest trades.
_MONTHS = (1, 2, 3, 6, 9, 12, 18)
YEARS = np.array([*np.divide(_MONTHS, 12), *range(2, 11), 12, 15, 20, 25, 30, 40, 50, 70, 100])
_QUARTERS = np.append(np.arange(1, 41) / 4, YEARS[-1])
_BETWEEN_YEARS = np.flatnonzero(~np.isin(_QUARTERS, YEARS))


class Positions(NamedTuple):
    """A book, which is owner 0, and then one lot of each of `contracts`.

    Each of `parts` is a sensitivity of some positions, with the amount of each that every owner holds, in
    the domestic currency: [owner, position]. `prices` are NaN where they are not known, and `bond_deltas` are
    the derivatives to the yield of a bond future's bond. Both are [contract].
    """

    market: FittedMarket
    contracts: Sequence[Contract]
    parts: list[tuple[Sensitivity, Floats]]
    prices: Floats
    bond_deltas: Floats

    @classmethod
    def of(cls, book: Book, calibration: Calibration, contracts: Sequence[Contract]) -> "Positions":
        identity = np.eye(1 + len(contracts))
        parts = [(each, identity[:, :1]) for each in book_sensitivities(book, calibration)]
        prices, bond_deltas = np.zeros((2, len(contracts)))
        for product in dict.fromkeys(each.product for each in contracts):
            rows = [row for row, each in enumerate(contracts) if each.product == product]
            marks = marked(calibration, [contracts[row] for row in rows])
            point_values = in_domestic(calibration.market, product) * marks.point_values
            prices[rows] = marks.prices
            if product.is_on_bonds:
                # A point is a fall of 0.01 in the yield.
                bond_deltas[rows] = -100 * point_values
            parts.append((marks.sensitivity, identity[:, 1:][:, rows] * point_values))
        return cls(calibration.market, contracts, parts, prices, bond_deltas)


def factor_deltas(positions: Positions) -> tuple[list[RiskFactor], Floats]:
    """The factors that any owner feels, and the derivatives to them: [factor, owner]."""
    market, owners = positions.market, 1 + len(positions.contracts)
    deltas: dict[RiskFactor, Floats] = defaultdict(lambda: np.zeros(owners))
    # By curve, as its factor with no tenor, the derivatives to its integral: [owner, tenor].
    to_integrals: dict[RiskFactor, Floats] = defaultdict(lambda: np.zeros((owners, len(YEARS))))
    on_quarters: dict[str, Floats] = defaultdict(lambda: np.zeros((owners, len(_QUARTERS))))
    for sensitivity, holdings in positions.parts:
        # A pair's spot is its foreign currency's spot against ours, over its domestic currency's.
        for currency, sign in zip(sensitivity.market.pair, (-1, 1), strict=True):
            if currency != market.pair[0]:
                deltas[RiskFactor(currency, "spot")] += sign * holdings @ sensitivity.log_spot
        for curves, position, times, amounts in sensitivity.slopes:
            for curve, own_amounts in zip(curves, amounts, strict=True):
                slopes = position, times, own_amounts, holdings.shape[1]
                on_tenors = holdings @ onto_pillars(YEARS, *slopes)
                for factor, sign in _factors_that_move(curve, sensitivity.market):
                    to_integrals[factor] += sign * on_tenors
                    if factor.kind == "swap rate":
                        on_quarters[factor.currency] += holdings @ onto_pillars(_QUARTERS, *slopes)
    for factor, to_integral in to_integrals.items():
        # Tenors beyond the last that anyone feels are left out.
        count = np.flatnonzero(to_integral.any(axis=0)).max(initial=-1) + 1
        jacobian = _par_rate_jacobian(market, factor.currency, 1 if factor.kind == "swap rate" else 4)
        to_par_rates = np.linalg.solve(jacobian[:count, :count].T, to_integral.T[:count])
        for years, row in zip(YEARS.tolist(), to_par_rates, strict=False):
            deltas[factor._replace(years=years)] = row
    for currency, to_integral in on_quarters.items():
        for at in _BETWEEN_YEARS[to_integral[:, _BETWEEN_YEARS].any(axis=0)].tolist():
            deltas[RiskFactor(currency, "forward rate", _QUARTERS.item(at))] = to_integral[:, at] / 4
    for row in np.flatnonzero(positions.bond_deltas).tolist():
        product = positions.contracts[row].product
        bond_spread = RiskFactor(product.currency, "bond spread", product.years)
        deltas[bond_spread][1 + row] = positions.bond_deltas[row]
    return list(deltas), np.array([*deltas.values()]).reshape(-1, owners)


def _factors_that_move(curve: CurveId, market: FittedMarket) -> list[tuple[RiskFactor, int]]:
    """The curves of factors that move one of the market's curves, each with the sign of that move."""
    if curve.kind == "spread":
        # Funding and collateral spreads do not move.
        return []
    if curve.kind == "basis":
        sides = ((market.pair[0], 1), (curve.name, -1))
        return [(factor, sign) for code, sign in sides for factor in _basis_factors(code, market)]
    code = CURRENCY_OF.get(curve.name, curve.name)
    # A term rate is the overnight rate, plus the 3M rate's basis, plus any basis of its own over that.
    indices = dict.fromkeys((f"{family_in(code)}3M", curve.name)) if curve.name in TERM_INDICES else ()
    factors = [RiskFactor(code, "swap rate"), *(RiskFactor(code, "tenor basis", 0, each) for each in indices)]
    return [(factor, 1) for factor in factors]


def _basis_factors(currency: str, market: FittedMarket) -> list[RiskFactor]:
    """Where dealers quote the basis on a term rate, the basis over the overnight rate moves with that too."""
    if currency == "USD":
        return []
    family = family_in(currency)
    is_on_term_rate = family and FAMILIES[family].in_basis and rate_of(f"{family}3M") in market.blends
    tenor_basis = [RiskFactor(currency, "tenor basis", 0, f"{family}3M")] if is_on_term_rate else []
    return [RiskFactor(currency, "basis"), *tenor_basis]


def _par_rate_jacobian(market: FittedMarket, currency: str, coupons_a_year: int) -> Floats:
    """The derivative of the par rate to each of `YEARS`, to the curve's integral at each: [rate, tenor]."""
    count, curve = len(YEARS), overnight(currency)
    swap, periods_back = ragged(np.ceil(coupons_a_year * YEARS).astype(np.int64))
    times = YEARS[swap] - periods_back / coupons_a_year
    year = CURRENCIES[currency].year if currency in CURRENCIES else 365
    accruals = np.minimum(times, 1 / coupons_a_year) * 365 / year
    coupons = accruals * np.exp(-market.integral(curve, times))
    annuities, discounts = sum_by(swap, coupons, count), np.exp(-market.integral(curve, YEARS))
    rates = (1 - discounts) / annuities
    to_coupons = onto_pillars(YEARS, swap, times, rates[swap] * coupons, count)
    return (np.diag(discounts) + to_coupons) / annuities[:, None]
