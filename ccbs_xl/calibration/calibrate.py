"""A market from the model's parameters and, where there are any, its quotes.

Each currency's curves are fitted together, by turns with the volatilities if options are quoted. The quoted
pairs then form a tree with USD at its root, and each pair's basis is fitted in turn, so that the basis
between any two linked currencies is a signed sum of those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.calibration.bootstrap import Fit, fit_curves
from ccbs_xl.calibration.option_quotes import factor_moved
from ccbs_xl.calibration.pair_quotes import pair_instruments, require_right_way_up
from ccbs_xl.calibration.rate_quotes import curve_name, rate_instruments, spread_instruments
from ccbs_xl.calibration.sorting import SortedQuotes
from ccbs_xl.calibration.volatilities import VolatilityFit
from ccbs_xl.errors import InputError
from ccbs_xl.market.collateral import THIRD_CURRENCY
from ccbs_xl.market.conventions import CURRENCIES, LEGS, market_pair
from ccbs_xl.market.curves import Curve, Pillars, Vasicek, flat
from ccbs_xl.market.fitted import FittedMarket, one
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.linked import CERTAIN, FX_BASIS, LinkedCurves
from ccbs_xl.market.parameters import SHIFTS, Model
from ccbs_xl.market.processes import basis, basis_sign, factor_of, overnight, rate_of, spread_of
from ccbs_xl.market.quotes import OPTIONS, Quote
from ccbs_xl.market.spots import SpotStep, after_domestic_move, with_spots
from ccbs_xl.market.stated_factors import factors_of
from ccbs_xl.market.timeline import clock_for
from ccbs_xl.model.factors import BASIS, THIRD, Factors

# Of curves and volatilities. Quoted curves hardly feel a volatility, and settle in three.
_MOST_TURNS = 100


class Calibration(NamedTuple):
    """The fits are in the order made, rates before bases. Other curves come from the model's parameters.

    `passed_over` has the quotes that are not fitted, each with the reason.
    """

    market: FittedMarket
    linked: LinkedCurves
    quotes: Sequence[Quote]
    rate_fits: list[Fit]
    basis_fits: list[Fit]
    passed_over: dict[Quote, str]
    vol_fit: VolatilityFit | None = None

    @property
    def fits(self) -> list[Fit]:
        return self.rate_fits + self.basis_fits

    @property
    def has_term_rates(self) -> bool:
        return any(quote.on_term_rate for quote in self.quotes)


def calibrate(
    model: Model, quotes: Sequence[Quote] = (), fixings: Fixings | None = None, *, quoted: bool | None = None
) -> Calibration:
    """Fit the model's curves to `quotes`; a curve that has none is the model's own.

    Collateral has other defaults in a market that is `quoted`, as one is by default if it has any quotes.
    """
    if quotes and not model.dated:
        raise InputError("quotes need dates, but the model's valuation is a time in years: give a date")
    if model.dated and not {model.domestic, model.foreign} <= set(CURRENCIES):
        raise InputError(f"model: domestic and foreign must each be one of {', '.join(CURRENCIES)}")
    quoted = bool(quotes) if quoted is None else quoted
    model, quotes = after_domestic_move(with_spots(model, quotes), quotes)
    return _Builder(LinkedCurves(model, clock_for(model, fixings), quoted), quotes).calibration()


def as_fitted(model: Model, quotes: Sequence[Quote]) -> Model:
    """The model less its spots and shifts, and less the collateral terms that no fit reads."""
    unread: dict[str, Any] = dict.fromkeys((*SHIFTS, "beta", "collateral_spread", "funding_spread"), 0.0)
    if not any(quote.instrument in OPTIONS for quote in quotes):
        unread |= {"collateral": None, "collateral_rule": None}
    return replace(model, fx=1.0, fx_inverted=False, other_spots=(), **unread)


def under(base: Calibration, model: Model) -> Calibration:
    """For a model that has the base's spots, and is the same `as_fitted`."""
    linked = base.linked.copy(model)
    return base._replace(market=linked.market(base.market.pair), linked=linked)


def refit_bases(base: Calibration, model: Model) -> dict[str, Pillars]:
    """The basis curves, for a model that is the same `as_fitted` but has other spots."""
    linked, spots = base.linked.copy(model), dict(model.other_spots)
    linked.links.clear()
    quotes = [
        quote._replace(quote=spots[quote.currency]) if quote.instrument == "fx_spot" else quote
        for quote in base.quotes
        if len(quote.currency) == 6 and quote.instrument not in OPTIONS
    ]
    return {name: curve for fit in _Builder(linked, quotes).fit_bases() for name, curve in fit.curves.items()}


class _Builder:
    def __init__(self, linked: LinkedCurves, quotes: Sequence[Quote]) -> None:
        self.model, self.quotes, self.linked = linked.model, quotes, linked
        self.legs, self.curves, self.blends = linked.clock.currencies, linked.curves, linked.blends
        self.sorted = SortedQuotes(linked, quotes)

    def calibration(self) -> Calibration:
        model = self.model
        rate_fits, vol_fit = (
            self._fit_with_volatilities() if self.sorted.options else (self._fit_currencies({}), None)
        )
        rate_fits += [self._fit_spread(name) for name in self.sorted.spreads]
        basis_fits = self.fit_bases()
        if self.linked.quoted_basis(*self.legs) is None:
            self.curves[FX_BASIS] = self._stated_basis()
        if model.collateral_rate is not None:
            self.curves["collateral"] = self._vasicek(model.collateral_rate, model.collateral_mean, THIRD)
            for currency in (*CURRENCIES, THIRD_CURRENCY):
                self.blends.setdefault(overnight(currency), one("collateral"))
        market = self.linked.market(self.legs)
        return Calibration(
            market, self.linked, self.quotes, rate_fits, basis_fits, self.sorted.passed_over, vol_fit
        )

    def _fit_with_volatilities(self) -> tuple[list[Fit], VolatilityFit]:
        """By turns, since futures have convexity and a swaption's value rests on the curves."""
        linked = self.linked
        linked.fitted_vols = tuple(sorted({factor_moved(self.legs, quote) for quote in self.sorted.options}))
        linked.factors = factors_of(self.model, with_third=THIRD in linked.fitted_vols)
        fits: dict[str, Fit] = {}
        for _ in range(_MOST_TURNS):
            rate_fits = self._fit_currencies(fits)
            vol_fit = VolatilityFit(linked.trial(dict(self.blends)), self.sorted.options)
            if vol_fit.holds:
                return rate_fits, vol_fit
            linked.factors = vol_fit.fitted()
            fits = {
                fit.name: fit for fit in rate_fits if factor_of(self.legs, fit.name) not in linked.fitted_vols
            }
        raise InputError(
            "quotes: the volatilities and the curves do not settle on one fit: check the swaptions, "
            "and quote the curve of each of their currencies"
        )

    def _fit_currencies(self, kept: Mapping[str, Fit]) -> list[Fit]:
        """Those that are `kept` from an earlier turn are not fitted again."""
        model = self.model
        # The curves that the model's parameters give come first, since a term rate's may rest on one.
        stated = ((model.domestic_rate, model.domestic_mean), (model.foreign_rate, model.foreign_mean))
        for leg, (currency, (rate, mean)) in enumerate(zip(self.legs, stated, strict=True)):
            self.blends[overnight(currency)] = one(currency)
            if not self._is_quoted(currency) and rate is not None:
                self.curves[currency] = self._vasicek(rate, mean, leg)
        fits = [kept.get(currency) or self._fit_rates(currency) for currency in self.sorted.rates]
        for currency, name in zip(self.legs, LEGS, strict=True):
            if currency not in self.curves:
                raise InputError(
                    f"quotes: found none for {currency}, the model's {name} currency: "
                    f"add its ois quotes, or give {name}_rate in the model"
                )
        return fits

    def _is_quoted(self, currency: str) -> bool:
        """Whether any quote names the currency's overnight rate."""
        return any(overnight(currency).name in quote.indices for quote in self.sorted.rates.get(currency, ()))

    def _vasicek(self, rate: float, mean: float | None, factor: int) -> Curve:
        factors = self.linked.factors
        if factor == factors.count:
            # A third rate with no volatility is no factor, but it still reverts.
            factors, factor = Factors([self.model.collateral_reversion, 0, 0], [0] * 3, np.eye(3)), 0
        return Vasicek(rate, rate if mean is None else mean, factors, factor)

    def _stated_basis(self) -> Curve:
        level = self.model.fx_basis
        if not self.model.basis_vol:
            return flat(level)
        return Vasicek(level, level, self.linked.factors, BASIS, basis_sign(self.legs))

    def _fit_rates(self, currency: str) -> Fit:
        quotes, name = self.sorted.rates[currency], overnight(currency).name
        indices = dict.fromkeys([name, *(index for quote in quotes for index in quote.indices)])
        if currency not in self.curves and not self._is_quoted(currency):
            raise InputError(
                f"quotes: none fixes the curve of {name}, which discounts {currency}: "
                f"add ois quotes, or tenor_basis quotes on {name}/{quotes[0].indices[0]}"
            )
        blends = {rate_of(index): one(curve_name(index)) for index in indices}
        market = self.linked.trial(blends)
        fit = fit_curves(currency, market, quotes, partial(rate_instruments, market))
        self.blends |= blends
        self.curves |= fit.curves
        return fit

    def _fit_spread(self, name: str) -> Fit:
        self.blends[spread_of(name)] = one(name)
        market = self.linked.trial(dict(self.blends))
        fit = fit_curves(
            name, market, self.sorted.spreads[name], partial(spread_instruments, market, name=name)
        )
        self.curves |= fit.curves
        return fit

    def fit_bases(self) -> list[Fit]:
        fits: list[Fit] = []
        waiting, links = dict(self.sorted.pairs), self.linked.links
        for root in ("USD", *self.legs, *CURRENCIES):
            reached = [] if root in links else [root]
            links.setdefault(root, (root, ()))
            for parent in reached:
                for pair in [pair for pair in waiting if parent in (pair[:3], pair[3:])]:
                    child = pair[3:] if pair[:3] == parent else pair[:3]
                    if child in links:
                        raise InputError(
                            f"quotes: the basis of {pair} already follows from the other pairs quoted: "
                            "leave out one pair"
                        )
                    links[child] = (root, links[parent][1] + one(pair))
                    fits.append(self._fit_basis(pair, waiting.pop(pair), root))
                    reached.append(child)
        return fits

    def _fit_basis(self, pair: str, quotes: list[Quote], root: str) -> Fit:
        for currency in (pair[:3], pair[3:]):
            if currency not in self.curves:
                raise InputError(f"quotes: {quotes[0]} needs a curve for {currency}: add its ois quotes")
        market = self.linked.trial({}) if pair == market_pair(*self.legs) else self._other_pair(pair, quotes)
        first, second = market.pair
        require_right_way_up(replace(market, blends=self.blends | {basis(second): ()}), quotes)
        bases = {basis(other): self.linked.quoted_basis(first, other) or () for other in (second, root)}
        market = replace(market, blends=self.blends | bases)
        fit = fit_curves(pair, market, quotes, partial(pair_instruments, market, collateral=root))
        self.curves |= fit.curves
        return fit

    def _other_pair(self, pair: str, quotes: list[Quote]) -> FittedMarket:
        """A pair that is not the model's. Its volatilities are unknown, so it is fitted with no convexity."""
        spot = self.sorted.spots.get(pair)
        outright = next((quote for quote in quotes if not quote.instrument.startswith("basis")), None)
        if spot is None and outright:
            raise InputError(f"quotes: {outright} needs that pair's spot: add an fx_spot quote for {pair}")
        name = spot.currency if spot else pair
        step = SpotStep((name[3:], name[:3]), spot.quote if spot else 1.0, name)
        return FittedMarket(
            self.model, self.linked.clock.of(step.pair), CERTAIN, (step,), self.curves, {}, True
        )
