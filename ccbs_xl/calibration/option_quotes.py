"""At-the-money option quotes, each as the variance that it asks of the model at its expiry.

An option expires on the last day whose spot date is its delivery, or its swap's start.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.calibration.instruments import Instruments, clock_of, first_day
from ccbs_xl.calibration.pair_quotes import value_days
from ccbs_xl.calibration.rate_quotes import rate_instruments
from ccbs_xl.dates.business_days import to_date, to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import swap_convention
from ccbs_xl.market.processes import Pair, factor_of, log_fx
from ccbs_xl.market.quotes import Quote
from ccbs_xl.model.factors import FX

_ITERATIONS = 50
# Convergence is quadratic, so after a step this small the error is rounding.
_LAST_STEP = 1e-8


def expiry_of(market: FittedMarket, quote: Quote) -> int:
    clock = clock_of(market)
    if quote.expiry:
        return to_day(quote.expiry)
    if quote.instrument == "fx_option":
        return clock.fx_expiry(_settles(market, quote))
    lag = swap_convention(quote.indices[0], 0).spot_lag
    return clock.joint((quote.currency,)).dealt(_settles(market, quote), lag)


def _settles(market: FittedMarket, quote: Quote) -> int:
    """An FX option's delivery, or the start of a swaption's swap."""
    clock = clock_of(market)
    if quote.instrument == "fx_option":
        return clock.fx_spot(to_day(quote.expiry)) if quote.expiry else value_days(market, quote)[1]
    lag, calendar = swap_convention(quote.indices[0], 0).spot_lag, clock.joint((quote.currency,))
    if quote.expiry:
        return calendar.spot(to_day(quote.expiry), lag)
    return first_day(quote, clock.spot_in(quote.currency, lag), calendar)


def factor_moved(pair: Pair, quote: Quote) -> int:
    return FX if quote.instrument == "fx_option" else factor_of(pair, quote.currency)


def why_not_fitted(market: FittedMarket, quote: Quote) -> str | None:
    """Beside its pair's, the model has a factor only for collateral under the direct rule."""
    model = market.model
    third = [model.collateral] * (model.collateral_rule == "direct" and quote.instrument == "swaption")
    if not {quote.currency[:3], quote.currency[-3:]} <= {*market.pair, *third}:
        return f"is outside the model's pair, {market_pair(*market.pair)}, which alone has volatilities"
    return "has expired" if expiry_of(market, quote) <= market.clock.today else None


class FxOptions:
    """The forward is lognormal, so a quote is its variance, whatever the curves and the collateral."""

    factor = FX

    def __init__(self, market: FittedMarket, quotes: Sequence[Quote]) -> None:
        self.quotes, self.expiries = quotes, np.array([expiry_of(market, quote) for quote in quotes])
        self._years = market.clock.time(self.expiries)
        waits = market.clock.time(np.array([_settles(market, quote) for quote in quotes])) - self._years
        loads = log_fx(market.pair).on_factors(market.factors.count)
        # Of what has the variance: [quote, factors then states].
        self.loads = np.hstack([np.tile(loads, (len(quotes), 1)), loads * market.factors.decays(waits).T])
        vols = np.array([quote.quote for quote in quotes])
        self.variances, self.to_quotes = vols**2 * self._years, 2 * vols * self._years

    def quotes_at(self, variances: Floats) -> Floats:
        return np.sqrt(variances / self._years)

    def sensitivity(self) -> None:
        return None


class _Exercise(NamedTuple):
    """By swaption, its price and that's derivative to the state's deviation; by claim, its share."""

    price: Floats
    slope: Floats
    shares: Floats


class Swaptions:
    """Payers on one kind of swap. They turn on the rate's state at expiry alone, as Jamshidian showed.

    `variances` are that state's, and `to_quotes` their derivatives to the quotes.
    """

    def __init__(self, market: FittedMarket, quotes: Sequence[Quote]) -> None:
        self.quotes, self.expiries = quotes, np.array([expiry_of(market, quote) for quote in quotes])
        self._market, self.factor = market, factor_of(market.pair, quotes[0].currency)
        count, years = market.factors.count, market.clock.time(self.expiries)
        self.loads = np.tile(np.eye(2 * count)[count + self.factor], (len(quotes), 1))

        swaps = _underlying(market, quotes)
        self._legs = [*swaps.misfits, swaps.slope]
        self._annuity = -swaps.slope.values(market)
        self._strike = sum(leg.values(market) for leg in swaps.misfits) / self._annuity
        self._units = [leg.weights * leg.claims.values(market) for leg in self._legs]
        fixed = self._units[-1] * self._strike[swaps.slope.owner]
        self._values = np.concatenate([each.ravel() for each in (*self._units[:-1], fixed)])
        self._owner: Ints = np.concatenate([np.tile(leg.owner, len(leg.weights)) for leg in self._legs])
        on_state = [
            leg.claims.exponents.kernel.loads[:, :, self.factor]
            @ market.factors.decays(np.maximum(leg.claims.times - years[leg.owner], 0.0))[self.factor]
            for leg in self._legs
        ]
        self._on_state = np.concatenate([each.ravel() for each in on_state])

        # Bachelier's price at the money, for each basis point of volatility.
        self._per_quote = self._annuity * np.sqrt(years / math.tau) / 1e4
        self._prices = self._per_quote * [quote.quote for quote in quotes]
        deviations = self._deviations()
        self._exercise = self._exercised(deviations)
        self._per_price = 2 * deviations / self._exercise.slope
        self.variances, self.to_quotes = deviations**2, self._per_price * self._per_quote

    def quotes_at(self, variances: Floats) -> Floats:
        return self._exercised(np.sqrt(variances)).price / self._per_quote

    def sensitivity(self) -> Sensitivity:
        """That of `variances`, as the curves move the swap, its strike and its annuity."""
        cuts = np.cumsum([each.size for each in self._units])[:-1]
        *floating, fixed = (each.reshape(2, -1) for each in np.split(self._exercise.shares, cuts))
        owner = self._legs[-1].owner
        exercised = -sum_by(owner, (self._units[-1] * fixed).sum(axis=0), len(self.quotes)) / self._annuity
        # The strike moves by the swap's value over the annuity, and is paid where the option is exercised.
        scales = [exercised[leg.owner] - shares for leg, shares in zip(self._legs, floating, strict=False)]
        scales.append(
            (exercised[owner] - fixed) * self._strike[owner] - (self._prices / self._annuity)[owner]
        )
        parts = (
            leg._replace(weights=leg.weights * scale * self._per_price[leg.owner]).sensitivity(self._market)
            for leg, scale in zip(self._legs, scales, strict=True)
        )
        return reduce(Sensitivity.plus, parts)

    def _total(self, by_claim: Floats) -> Floats:
        return sum_by(self._owner, by_claim, len(self.quotes))

    def _deviations(self) -> Floats:
        """Newton's method. The price is concave, so from below it never overshoots."""
        deviations = self._prices * math.sqrt(math.tau) / self._total(self._values * self._on_state)
        with np.errstate(all="ignore"):
            for _ in range(_ITERATIONS):
                exercise = self._exercised(deviations)
                step = (self._prices - exercise.price) / exercise.slope
                deviations = deviations + step
                if (settled := np.abs(step) < _LAST_STEP * deviations).all():
                    return deviations
        quote = self.quotes[int(np.argmin(settled))]
        raise InputError(
            f"quotes: no volatility can fit {quote} at {quote.quote:g}: the option would be worth more than "
            "its swap's floating leg can ever pay. Check its value and unit"
        )

    def _exercised(self, deviations: Floats) -> _Exercise:
        from scipy.special import ndtr

        loadings, owner = self._on_state * deviations[self._owner], self._owner
        levels, boundary = self._values * np.exp(-(loadings**2) / 2), np.zeros(len(deviations))
        for _ in range(_ITERATIONS):
            claims = levels * np.exp(loadings * boundary[owner])
            step = self._total(claims) / self._total(claims * loadings)
            boundary -= step
            if not (np.abs(step) > _LAST_STEP).any():
                break
        above = loadings - boundary[owner]
        shares, density = ndtr(above), np.exp(-(above**2) / 2) / math.sqrt(math.tau)
        return _Exercise(
            self._total(self._values * shares), self._total(self._values * self._on_state * density), shares
        )


def _underlying(market: FittedMarket, quotes: Sequence[Quote]) -> Instruments:
    """The swaps at a fixed rate of 0."""
    try:
        market.require_curve_of(quotes[0].indices[0])
    except InputError as error:
        raise InputError(f"quotes: {quotes[0]}: {error}") from None
    (swaps,) = rate_instruments(
        market, [quote._replace(start=to_date(_settles(market, quote)), quote=0.0) for quote in quotes]
    )
    return swaps
