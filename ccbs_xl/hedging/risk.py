"""Sensitivity to market quotes, by the chain rule back through the calibration: nothing is repriced."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.bootstrap import Fit, jacobian
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.instruments import Instruments
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.hedging.notionals import to_trade, unit_notionals
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.linked import FX_BASIS, SHIFT
from ccbs_xl.market.quotes import Quote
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

    The spots go by their names on a market's route.
    """

    def __init__(self, grids: Grids, owners: int) -> None:
        self.grids, self.owners = grids, owners
        self.curves = {name: np.zeros((owners, len(pillars))) for name, pillars in grids.items()}
        self.spots: dict[str, Floats] = {}

    def to_spot(self, name: str) -> Floats:
        return self.spots.get(name, np.zeros(self.owners))

    def add(self, sensitivity: Sensitivity, mix: Floats, *, with_spot: bool = True) -> None:
        """Give each of our owners `mix[owner]` of the sensitivity's owners."""
        for name in sensitivity.names() & self.grids.keys():
            self.curves[name] += mix @ sensitivity.to_pillars(name, self.grids[name])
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
    batches = resolve_all(book, calibration.market)
    return (flows.position().sensitivity(flows.market) for batch in batches for flows in batch)


def per_percent(risk: CurveRisk, market: FittedMarket) -> Floats:
    """For a rise of 1% in the model's spot, as it was typed."""
    return risk.to_spot(market.route[0].name) * (-0.01 if market.model.fx_inverted else 0.01)


def quote_risk(risk: CurveRisk, calibration: Calibration) -> tuple[list[Bucket], Floats, Floats]:
    """The deltas per basis point of each quote and unquoted curve, then per 1% of spot: [bucket, owner].

    Beside them are the notionals of the swaps that offset them, NaN where there is no swap.
    `risk` must be on `own_grids`, and is used up.
    """
    market, quotes = calibration.market, calibration.quotes
    by_quote: dict[Quote, Floats] = {}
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
            quote.tenor if isinstance(quote.tenor, date) else str(quote.tenor),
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
    return buckets, np.array(deltas) + 0.0, np.array(notionals) + 0.0


def book_risk(book: Book, calibration: Calibration) -> list[tuple[Bucket, float, float | None]]:
    """The book's delta to each bucket, in the order of the quotes, and the notional that offsets it."""
    risk = CurveRisk(own_grids(calibration), 1)
    for sensitivity in book_sensitivities(book, calibration):
        risk.add(sensitivity, np.ones((1, 1)))
    buckets, deltas, notionals = quote_risk(risk, calibration)
    swaps = to_trade(notionals[:, 0])
    return list(zip(buckets, deltas[:, 0].tolist(), swaps, strict=True))
