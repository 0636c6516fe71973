"""Sensitivity to market quotes, by the chain rule back through the calibration: nothing is repriced."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.bootstrap import Fit, jacobian
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import Instruments
from ccbs_xl.calibration.volatilities import VolatilityFit
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.linked import FX_BASIS, SHIFT
from ccbs_xl.market.quotes import Quote
from ccbs_xl.market_risk.notionals import to_trade, unit_notionals
from ccbs_xl.market_risk.vega import to_vols
from ccbs_xl.model.factors import Factors
from ccbs_xl.trades.book import Book

# The pillars at which each named curve is allowed to move.
Grids = Mapping[str, Floats]

# One pillar a year out moves a whole curve in parallel.
_PARALLEL = np.ones(1)


class Bucket(NamedTuple):
    """What a delta is a delta to. `indices` are a quote's rates, as in AONIA/BBSW3M."""

    instrument: str
    currency: str
    tenor: str | date | None
    indices: str | None = None


class Offset(NamedTuple):
    """The `weights` of a group's misfits, [owner, quote], that offset each owner's risk to those quotes."""

    fit: Fit
    group: Instruments
    misfit: Sensitivity
    weights: Floats

    def deltas(self) -> Floats:
        """Each owner's derivative to each quote, in its own unit, with the curves following their quotes."""
        return self.weights * self.group.slope.values(self.fit.market)


class CurveRisk:
    """Several owners' derivatives to each curve's pillars, [owner, pillar], and to each log spot, [owner].

    The spots go by their names on a market's route. Given `factors`, `vols` has the derivatives to their
    volatilities too: [owner, piece, factor].
    """

    def __init__(self, grids: Grids, owners: int, factors: Factors | None = None) -> None:
        self.grids, self.owners, self._factors = grids, owners, factors
        self.vols = np.zeros((owners, *(factors.vol.shape if factors else (0, 0))))
        self.curves = {name: np.zeros((owners, len(pillars))) for name, pillars in grids.items()}
        self.spots: dict[str, Floats] = {}

    @classmethod
    def to_quotes(cls, calibration: Calibration, owners: int) -> "CurveRisk":
        """On all that the quotes move."""
        return cls(
            own_grids(calibration), owners, calibration.market.factors if calibration.vol_fit else None
        )

    def add_options(self, fit: VolatilityFit) -> None:
        """One more owner for each option: the model's variance less that which its quote asks for."""
        more = len(fit.options)
        self.curves = {name: np.pad(each, ((0, more), (0, 0))) for name, each in self.curves.items()}
        self.spots = {name: np.pad(each, (0, more)) for name, each in self.spots.items()}
        self.vols, self.owners = np.concatenate([self.vols, fit.to_vols()]), self.owners + more
        for group in fit.groups:
            if sensitivity := group.sensitivity():
                mix = np.zeros((self.owners, len(group.quotes)))
                mix[-more:] = [[-(option.quote == quote) for quote in group.quotes] for option in fit.options]
                self.add(sensitivity, mix)

    def to_spot(self, name: str) -> Floats:
        return self.spots.get(name, np.zeros(self.owners))

    def add(self, sensitivity: Sensitivity, mix: Floats, *, with_spot: bool = True) -> None:
        """Give each of our owners `mix[owner]` of the sensitivity's owners."""
        for name in sensitivity.names() & self.grids.keys():
            self.curves[name] += mix @ sensitivity.to_pillars(name, self.grids[name])
        if self._factors:
            self.vols += np.tensordot(mix, to_vols(sensitivity, self._factors), 1)
        for step in sensitivity.market.route if with_spot else ():
            self.spots[step.name] = self.to_spot(step.name) + step.sign * (mix @ sensitivity.log_spot)

    def offsets(self, fits: Sequence[Fit]) -> list[Offset]:
        """Hedge the risk on each fit's curves, last first, with the instruments that built them."""
        found = []
        for fit in reversed(fits):
            misfits = [group.sensitivity(fit.market) for group in fit.instruments]
            risk = np.concatenate([self.curves[name] for name in fit.curves], axis=1)
            hedges = -np.linalg.solve(jacobian(misfits, fit.curves).T, risk.T).T
            for group, misfit in zip(fit.instruments, misfits, strict=True):
                hedge, hedges = np.split(hedges, [len(group.quotes)], axis=1)
                self.add(misfit, hedge, with_spot=not group.spot_free)
                found.append(Offset(fit, group, misfit, hedge))
        return found


def own_grids(calibration: Calibration) -> dict[str, Floats]:
    """Each fitted curve's pillars, and a parallel move of each curve that the model's parameters give."""
    grids = {name: _PARALLEL for name in calibration.market.curves if not name.startswith(SHIFT)}
    return grids | {name: curve.times for fit in calibration.fits for name, curve in fit.curves.items()}


def book_sensitivities(book: Book, calibration: Calibration) -> Iterable[Sensitivity]:
    batches = resolve_all(book, calibration.market, values_only=True)
    return (flows.position().sensitivity(flows.market) for batch in batches for flows in batch)


def per_percent(risk: CurveRisk, market: FittedMarket) -> Floats:
    """For a rise of 1% in the model's spot, as it was typed."""
    return risk.to_spot(market.route[0].name) * (-0.01 if market.model.fx_inverted else 0.01)


def quote_risk(risk: CurveRisk, calibration: Calibration) -> tuple[list[Bucket], Floats, Floats]:
    """The deltas per basis point of each quote and unquoted curve, then per 1% of spot: [bucket, owner].

    Beside them are the notionals of the swaps that offset them, NaN where there is no swap.
    `risk` must be `to_quotes`, and is used up.
    """
    market, quotes, vol_fit = calibration.market, calibration.quotes, calibration.vol_fit
    by_quote: dict[Quote, Floats] = {}
    if vol_fit:
        risk.add_options(vol_fit)
        for own, option in zip(np.eye(risk.owners)[-len(vol_fit.options) :], vol_fit.options, strict=True):
            by_quote[option.quote] = -own * option.group.to_quotes[option.place]
    swaps: dict[Quote | None, Floats] = {}
    for each in risk.offsets(calibration.fits):
        by_quote.update(zip(each.group.quotes, each.deltas().T, strict=True))
        swaps.update(
            zip(
                each.group.quotes,
                (each.weights * unit_notionals(each.fit, each.group, market)).T,
                strict=True,
            )
        )
    nothing = np.zeros(risk.owners)
    by_quote |= {
        each: risk.to_spot(each.currency) / each.quote for each in quotes if each.instrument == "fx_spot"
    }
    buckets = [
        Bucket(
            quote.instrument,
            quote.currency,
            quote.label,
            "/".join(quote.indices) or None,
        )
        for quote in quotes
    ]
    deltas = [quote.tick * by_quote.get(quote, nothing) for quote in quotes]
    pair = "".join(market.pair if market.model.fx_inverted else market.pair[::-1])
    pair = "fx" if market.model.domestic is None else pair
    for name, pillars in risk.grids.items():
        if pillars is _PARALLEL:
            labels = (FX_BASIS, pair) if name == FX_BASIS else ("zero", name)
            buckets.append(Bucket(*labels, "parallel"))
            deltas.append(risk.curves[name][:, 0] / 1e4)
    buckets.append(Bucket("spot", pair, None))
    deltas.append(per_percent(risk, market))
    notionals = [
        swaps.get(quote, np.nan + nothing) for quote in (*quotes, *[None] * (len(deltas) - len(quotes)))
    ]
    mix = _with_vols_refitted(risk, vol_fit) if vol_fit else np.eye(risk.owners)
    return buckets, np.array(deltas) @ mix + 0.0, np.array(notionals) @ mix + 0.0


def _with_vols_refitted(risk: CurveRisk, fit: VolatilityFit) -> Floats:
    """Each first owner with the options that offset its risk to the volatilities: [owner, first owner]."""
    firsts, options = np.split(np.tensordot(risk.vols, fit.owned, ((1, 2), (1, 2))), [-len(fit.options)])
    return np.vstack([np.eye(len(firsts)), -np.linalg.solve(options.T, firsts.T)])


def book_risk(book: Book, calibration: Calibration) -> list[tuple[Bucket, float, float | None]]:
    """The book's delta to each bucket, in the order of the quotes, and the notional that offsets it."""
    risk = CurveRisk.to_quotes(calibration, 1)
    for sensitivity in book_sensitivities(book, calibration):
        risk.add(sensitivity, np.ones((1, 1)))
    buckets, deltas, notionals = quote_risk(risk, calibration)
    swaps = to_trade(notionals[:, 0])
    return list(zip(buckets, deltas[:, 0].tolist(), swaps, strict=True))
