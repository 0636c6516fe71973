"""Volatilities that are constant in pieces, fitted expiry by expiry, with speeds and correlations held."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.bootstrap import Disagreement
from ccbs_xl.calibration.instruments import grouped
from ccbs_xl.calibration.option_quotes import FxOptions, Swaptions
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.quotes import Quote
from ccbs_xl.model.factors import BASIS, FX, Factors

# Of a variance, and so twice that of a quote.
_TOLERANCE = 2e-10


class Option(NamedTuple):
    """A quote, with its `place` in its group. Its piece of its factor's volatility ends at its `expiry`."""

    group: FxOptions | Swaptions
    place: int
    quote: Quote
    factor: int
    expiry: int


class VolatilityFit:
    """The `options` on one market's curves, rates first, since an FX option's variance includes theirs.

    `owned[option, piece, factor]` marks the volatilities that each one fixes.
    """

    def __init__(self, market: FittedMarket, quotes: Sequence[Quote]) -> None:
        self.groups = [
            (FxOptions if each[0].instrument == "fx_option" else Swaptions)(market, each)
            for each in grouped(quotes, lambda quote: (quote.instrument, quote.indices, quote.day_count))
        ]
        self.options = sorted(
            (
                Option(group, place, quote, group.factor, group.expiries.item(place))
                for group in self.groups
                for place, quote in enumerate(group.quotes)
            ),
            key=lambda each: (each.factor == FX, each.factor, each.expiry),
        )
        self._factors = factors = market.factors
        self._variances = np.array([each.group.variances[each.place] for each in self.options])
        years = market.clock.time(np.array([each.expiry for each in self.options]))
        self._starts = np.union1d(0.0, years)[:-1]
        self.owned = self._ownership(years)

        # An option's variance is σᵀ `forms[option, piece]` σ, added over the pieces.
        n, loads = factors.count, np.array([each.group.loads[each.place] for each in self.options])
        cut = factors.with_vol(np.ones((len(self._starts), n)), self._starts)
        option, piece, unit = cut.by_piece(0 * years, years)
        unit *= loads[option, :, None] * loads[option, None]
        self._forms = np.zeros((len(years), len(self._starts), n, n))
        self._forms[option, piece] = unit.reshape(-1, 2, n, 2, n).sum(axis=(1, 3)) * factors.correlation

    def _ownership(self, years: Floats) -> Flags:
        """The last option of a factor also owns all that comes after it."""
        owned = np.zeros((len(years), len(self._starts), self._factors.count), dtype=bool)
        clashes = {}
        for at, option in enumerate(self.options):
            before = self._before(at)
            if before and before.expiry == option.expiry:
                clashes[option.quote] = (
                    f"quotes: {before.quote} and {option.quote} both expire on {to_date(option.expiry)}, and "
                    "the model has one volatility for each expiry: keep the one most like your trades"
                )
            owned[at, :, option.factor] = self._starts >= (years[at - 1] if before else 0)
            if before:
                owned[at - 1] &= ~owned[at]
        if clashes:
            raise Disagreement(clashes)
        return owned

    def _before(self, at: int) -> Option | None:
        return self.options[at - 1] if at and self.options[at - 1].factor == self.options[at].factor else None

    @property
    def holds(self) -> bool:
        """Whether the market's own volatilities already give back every quote."""
        if not np.array_equal(self._factors.starts, self._starts):
            return False
        variances = (self.to_vols() * self._factors.vol).sum(axis=(1, 2)) / 2
        return bool((np.abs(variances / self._variances - 1) < _TOLERANCE).all())

    def to_vols(self) -> Floats:
        """Each variance's derivative to the market's own volatilities: [option, piece, factor]."""
        return 2 * np.einsum("opij,pj->opi", self._forms, self._factors.vol)

    def fitted(self) -> Factors:
        """A factor with no quotes keeps its volatility."""
        vol = self._factors.vol[self._factors.piece_at(self._starts)]
        for at, (forms, own, wanted) in enumerate(zip(self._forms, self.owned, self._variances, strict=True)):
            vol[own] = 0.0
            square, cross, rest = (
                np.einsum("pi,pij,pj", left, forms, right).item()
                for left, right in ((own, own), (own, vol), (vol, vol))
            )
            # With a negative correlation a little volatility lowers the variance, so take the larger root.
            least = rest - min(cross, 0.0) ** 2 / square
            if wanted <= least:
                raise self._refusal(at, least)
            vol[own] = (math.sqrt(cross**2 + square * (wanted - rest)) - cross) / square
        return self._factors.with_vol(vol, self._starts)

    def _refusal(self, at: int, least: float) -> Disagreement:
        group, place, quote, factor, _ = self.options[at]
        floor = group.quotes_at(np.where(np.arange(len(group.quotes)) == place, least, group.variances))[
            place
        ]
        causes = [f"{before.quote} at {before.quote.quote:g}"] if (before := self._before(at)) else []
        causes += ["the rates' volatilities"] * (factor == FX)
        causes += ["basis_vol"] * (factor == FX and self._factors.count > BASIS)
        problem = (
            f"quotes: {quote} at {quote.quote:g} would need a negative variance: "
            f"given {' and '.join(causes)}, it must be above {floor:.4g}. "
            "Check the quotes, and the speeds of reversion"
        )
        return Disagreement({quote: problem})
