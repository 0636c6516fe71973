"""One set of curves, seen from any pair of its currencies."""

from collections.abc import Mapping
from weakref import WeakValueDictionary

import numpy as np

from ccbs_xl.errors import InputError
from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.curves import Curve, flat
from ccbs_xl.market.fitted import Blend, FittedMarket, one
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.processes import CurveId, Pair, basis, overnight
from ccbs_xl.market.spots import own_spot, spot_route
from ccbs_xl.market.stated_factors import factors_of
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.model.factors import Factors

# For a pair other than the model's, whose volatilities are unknown.
CERTAIN = Factors([0.0] * 3, [0.0] * 3, np.eye(3), daily=True)
# The curve that the model's own basis has when no quotes give it one.
FX_BASIS = "fx_basis"
SHIFT = "shift of "


def _less(first: Blend, second: Blend) -> Blend:
    kept = tuple(part for part in first if part not in second)
    return kept + tuple((name, -sign) for name, sign in second if (name, sign) not in first)


class LinkedCurves:
    """The named `curves`, and what they make up. A fit fills them in.

    A currency's overnight curve has its name. `blends` has the rates and spreads, which are the same from
    every pair. The quoted pairs form trees: `links` has each currency's root, and its basis against that.
    """

    def __init__(self, model: Model, clock: Clock, quoted: bool) -> None:
        self.model, self.clock, self.quoted = model, clock, quoted
        self.factors = factors_of(model)
        self.fitted_vols: tuple[int, ...] = ()
        self.curves: dict[str, Curve] = {}
        self.blends: dict[CurveId, Blend] = {}
        self.links: dict[str, tuple[str, Blend]] = {}
        # Each market refers to these curves, so they must not keep it alive in turn.
        self._markets: WeakValueDictionary[Pair, FittedMarket] = WeakValueDictionary()

    def copy(self, model: Model) -> "LinkedCurves":
        """The same curves under another model, free to change: a sheet's are shared between calls."""
        copy = LinkedCurves(model, self.clock, self.quoted)
        copy.curves, copy.blends, copy.links = dict(self.curves), dict(self.blends), dict(self.links)
        copy.factors, copy.fitted_vols = self.factors, self.fitted_vols
        return copy

    def quoted_basis(self, currency: str, against: str) -> Blend | None:
        first, second = self.links.get(currency), self.links.get(against)
        return _less(first[1], second[1]) if first and second and first[0] == second[0] else None

    def basis(self, currency: str, against: str) -> Blend | None:
        """From the quotes, with the model's own basis to bridge a gap between its two currencies."""
        found, pair = self.quoted_basis(currency, against), self.clock.currencies
        for sign, (near, far) in ((1.0, pair), (-1.0, pair[::-1])) if found is None else ():
            first, last = self.quoted_basis(currency, near), self.quoted_basis(far, against)
            if first is not None and last is not None:
                return (*first, (FX_BASIS, sign), *last)
        return found

    def trial(self, blends: Mapping[CurveId, Blend]) -> FittedMarket:
        """The model's pair with no shifts, for fitting a curve."""
        model = self.model
        return FittedMarket(
            model, self.clock, self.factors, (own_spot(model),), self.curves, blends, self.quoted
        )

    def market(self, pair: Pair) -> FittedMarket:
        """Any other pair is as it would be in a model of its own that had no volatilities."""
        if (found := self._markets.get(pair)) is None:
            found = self._markets[pair] = self._seen_from(pair)
        return found

    def _seen_from(self, pair: Pair) -> FittedMarket:
        model, route = self.model, spot_route(self.model, pair)
        lacking = [f"ois quotes for {currency}" for currency in pair if currency not in self.curves]
        if route is None:
            other = next(
                each for each in pair[::-1] if spot_route(model, (self.clock.currencies[0], each)) is None
            )
            partner = "USD" if "USD" in self.clock.currencies else self.clock.currencies[0]
            lacking.append(f"an fx_spot quote for {market_pair(other, partner)}")
        if lacking or route is None:
            raise InputError(
                f"{market_pair(*pair)} is not the model's pair, so it needs {' and '.join(lacking)}"
            )
        blends = dict(self.blends)
        for currency in self.links.keys() & self.curves.keys() - {pair[0]}:
            if (blend := self.basis(pair[0], currency)) is not None:
                blends[basis(currency)] = blend
        # A currency whose basis is not quoted is taken to have none against the US dollar.
        blends.setdefault(basis(pair[1]), self.basis(pair[0], "USD") or ())
        self._shift(blends, pair)
        factors, fitted = (self.factors, self.fitted_vols) if pair == self.clock.currencies else (CERTAIN, ())
        return FittedMarket(
            model, self.clock.of(pair), factors, route, self.curves, blends, self.quoted, self.market, fitted
        )

    def _shift(self, blends: dict[CurveId, Blend], pair: Pair) -> None:
        """A currency's term rates move with its overnight rate."""
        model, domestic = self.model, self.clock.currencies[0]
        shifts = {basis(pair[1]): model.basis_shift_bp * (pair[0] == domestic)}
        for currency in pair:
            rates = (
                curve for curve in blends if curve.kind == "rate" and CURRENCY_OF.get(curve.name) == currency
            )
            shift = model.domestic_shift_bp if currency == domestic else model.foreign_shift_bp
            shifts |= dict.fromkeys((overnight(currency), *rates), shift)
        for curve, shift in shifts.items():
            if shift:
                name = f"{SHIFT}{shift!r} bp"
                self.curves[name] = flat(shift / 1e4)
                blends[curve] += one(name)
