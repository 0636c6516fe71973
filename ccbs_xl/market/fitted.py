"""Everything a price depends on but the trade: factors, curves, spot and past fixings."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.errors import InputError
from ccbs_xl.market.collateral import THIRD_CURRENCY, Collateral, usual_collateral
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.curves import Curve
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.processes import CurveId, Pair, basis, carry, overnight, rate_of, spread_of
from ccbs_xl.market.spots import SpotStep
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.model.factors import Factors

# A sum of named curves, each with a sign: a cross's basis is two fitted ones, and a shift is added on.
Blend = tuple[tuple[str, float], ...]
# More often than a trial market is asked in the course of a fit.
_OFTEN = 16
_MOST_COLLATERALS = 64
FUNDING = "funding"


def one(name: str) -> Blend:
    return ((name, 1.0),)


def collateral_spread_in(currency: str) -> str:
    """The name of that curve."""
    return f"{currency} collateral spread"


class Carry(NamedTuple):
    """The curves, each with its sign, that take an exchange rate from today to its spot, at `time`."""

    curves: tuple[CurveId, ...]
    signs: tuple[float, ...]
    time: float


@dataclass(frozen=True, eq=False)
class FittedMarket:
    """The market of one pair. Its spot is the product of those on its `route`.

    `blends` says which of the named `curves` make up the rate of each index and the basis of each currency.
    `others` gives the market of another pair, on the same curves. `fitted_vols` are the factors whose
    volatilities come from option quotes.
    """

    model: Model
    clock: Clock
    factors: Factors
    route: tuple[SpotStep, ...]
    curves: Mapping[str, Curve]
    blends: Mapping[CurveId, Blend]
    quoted: bool = False
    others: "Callable[[Pair], FittedMarket] | None" = None
    fitted_vols: tuple[int, ...] = ()
    _asked: dict[tuple[CurveId, ...], int] = field(default_factory=dict, init=False)
    _daily: dict[tuple[CurveId, ...], Floats] = field(default_factory=dict, init=False)
    # Nothing here may refer back to this market: a cycle would keep it, and its tables, long after its use.
    _kept: "dict[Pair, FittedMarket]" = field(default_factory=dict, init=False)
    _collaterals: dict[tuple[object, ...], Collateral] = field(default_factory=dict, init=False)

    @property
    def pair(self) -> Pair:
        return self.clock.currencies

    def of(self, pair: Pair) -> "FittedMarket":
        """It raises InputError if the quotes lack that pair's curves or spot."""
        if pair == self.clock.currencies:
            return self
        assert self.others
        found = self.others(pair)
        if self.pair == (self.model.domestic, self.model.foreign):
            self._kept[pair] = found
        return found

    @cached_property
    def spot(self) -> float:
        """Domestic units per foreign unit."""
        return math.prod(step.rate for step in self.route)

    @cached_property
    def carries(self) -> list[Carry]:
        """One for each spot on the route, since each is for value on a day of its own."""
        found = []
        for (near, far), *_ in self.route:
            signs = {overnight(near): 1.0, overnight(far): -1.0, basis(far): 1.0, basis(near): -1.0}
            signs = {curve: sign for curve, sign in signs.items() if self.blends.get(curve)}
            found.append(Carry(tuple(signs), tuple(signs.values()), self.clock.of((near, far)).spot_time))
        return found

    def integral(self, curve: CurveId, t: Floats) -> Floats:
        blend = self.blends[curve]
        if len(blend) == 1 and blend[0][1] == 1:
            return self.curves[blend[0][0]](t)
        total = np.zeros(t.shape)
        for name, sign in blend:
            total += sign * self.curves[name](t)
        return total

    def integrals(self, curves: tuple[CurveId, ...], t: Floats, days: Ints | None = None) -> Floats:
        """[curve, *t.shape]. With dates, curves that are asked for often are worked out once for each day.

        The caller may have the `days` of `t` to hand.
        """
        if self.clock.dated and curves:
            self._asked[curves] = asked = self._asked.get(curves, 0) + 1
            if asked > _OFTEN:
                days = self.factors.keys(t) if days is None else days
                try:
                    return self._daily[curves].take(days, axis=1)
                except (KeyError, IndexError):
                    every = np.arange(days.max(initial=0) + 2 * 366) / self.clock.year
                    table = self._daily[curves] = np.array([self.integral(curve, every) for curve in curves])
                    return table.take(days, axis=1)
        return np.array([self.integral(curve, t) for curve in curves])

    def log_carry(self, t: Floats) -> Floats:
        """The log of the FX forward for `t` over the rate for value today."""
        return sum((sign * self.integral(curve, t) for curve, sign in carry(self.pair).items()), 0 * t)

    @cached_property
    def log_fx(self) -> float:
        """log Q for value today."""
        return math.log(self.spot) - sum(
            sign * self.integral(curve, np.array([time])).item()
            for curves, signs, time in self.carries
            for curve, sign in zip(curves, signs, strict=True)
        )

    def collateral(self, *stated: Any) -> Collateral:
        """`_collateral`, remembered, since most trades state the same."""
        if (found := self._collaterals.get(stated)) is None:
            found = self._collateral(*stated)
            if len(self._collaterals) < _MOST_COLLATERALS:
                self._collaterals[stated] = found
        return found

    def _collateral(
        self,
        beta: float | None = None,
        held_in: str | None = None,
        rule: str | None = None,
        spread: float | None = None,
        alone_in: str | None = None,
    ) -> Collateral:
        """A trade's collateral terms: its own where given, else the model's, else the defaults.

        A swap that is `alone_in` one currency is by default cleared, with collateral in that currency.
        """
        model, pair = self.model, self.pair
        # The model's foreign currency may not be this pair's.
        stated = held_in or (model.collateral == "foreign" and model.foreign) or model.collateral
        usual_name, usual_rule = usual_collateral(pair[1], self.quoted)
        name = stated or alone_in or usual_name
        currency = pair[LEGS.index(name)] if name in LEGS else name
        usual = "swapped" if currency == alone_in else usual_rule
        spreads = (collateral_spread_in(currency), collateral_spread_in(pair[0]))
        quoted = next((name for name in spreads if spread_of(name) in self.blends), model.collateral_spread)
        collateral = Collateral(
            currency,
            "swapped" if (rule or model.collateral_rule or usual) == "swapped" else "direct",
            model.beta if beta is None else beta,
            quoted if spread is None else spread,
            FUNDING if spread_of(FUNDING) in self.blends else model.funding_spread,
        )
        if collateral.currency not in pair and collateral.beta:
            self._require_curve(collateral)
        return collateral

    def require_curve_of(self, index: str) -> None:
        """Say which quotes would give a term rate the curve that it lacks."""
        if rate_of(index) not in self.blends:
            currency = CURRENCY_OF[index]
            known = [
                each.name
                for each in self.blends
                if each.kind == "rate" and CURRENCY_OF.get(each.name) == currency
            ]
            linked = f", or tenor_basis quotes on {known[-1]}/{index}" if known else ""
            raise InputError(f"no quotes fix the curve of {index}: add irs quotes on it{linked}")

    def _require_curve(self, collateral: Collateral) -> None:
        code = collateral.currency
        name = "a third currency" if code == THIRD_CURRENCY else code
        if collateral.rule == "direct" and overnight(code) not in self.blends:
            raise InputError(
                f"collateral in {name} under the direct rule needs "
                "collateral_rate in the model, or quotes for that currency's curve"
            )
        if collateral.rule == "swapped" and basis(code) not in self.blends:
            needs = f"ois quotes for {code} and its basis or FX forwards"
            raise InputError(
                f"collateral in {name} under the swapped rule needs "
                f"{needs if name == code else 'its code, and its quotes'}; or set collateral_rule to direct"
            )
