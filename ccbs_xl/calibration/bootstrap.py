"""Curves that lean on one another, fitted to all their quotes at once by Newton's method.

The derivatives are the kernel's own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.instruments import Instruments
from ccbs_xl.calibration.pillars import Placed, place_pillars
from ccbs_xl.errors import InputError
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.market.curves import Pillars, flat
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.quotes import Quote

# Convergence is quadratic, so after a step this small the error is rounding.
_LAST_STEP = 1e-7
_ITERATIONS = 40
# A forward rate beyond ±100% a year is not a fit.
LARGEST_FORWARD = 1.0
# A quote that follows from others does not conflict with them if it is within this many ticks.
_AGREEMENT = 0.5


class Disagreement(InputError):
    """`quotes` cannot stand beside the others, as may happen when a tenor rolls onto another's fixed date."""

    def __init__(self, conflicts: Mapping[Quote, str]) -> None:
        super().__init__(*conflicts.values())
        self.quotes = frozenset(conflicts)


class Fit(NamedTuple):
    """The `curves` of a currency, a pair or a spread, and the market that values their instruments."""

    name: str
    curves: dict[str, Pillars]
    placed: dict[str, Placed]
    market: FittedMarket
    instruments: list[Instruments]
    # The quotes that follow from the others, each with the ticks by which it differs from that.
    spare: dict[Quote, float]

    def by_pillar(self, curve: str) -> list[Quote]:
        quotes = [quote for group in self.instruments for quote in group.quotes]
        return [quotes[place] for place in self.placed[curve].places.tolist()]


def jacobian(misfits: Sequence[Sensitivity], curves: Mapping[str, Pillars]) -> Floats:
    """[quote, each curve's pillars in turn]"""
    rows = [[misfit.to_pillars(name, curve.times) for name, curve in curves.items()] for misfit in misfits]
    return np.concatenate([np.concatenate(row, axis=1) for row in rows])


def fit_curves(
    name: str,
    market: FittedMarket,
    quotes: Sequence[Quote],
    build: Callable[[Sequence[Quote]], list[Instruments]],
) -> Fit:
    """Fit the curves that the quotes' instruments name, or say which quote no curve can fit."""
    instruments = build(quotes)
    placed, spare = place_pillars(instruments)
    if spare:
        fit = fit_curves(name, market, [quote for quote in quotes if quote not in spare], build)
        return fit._replace(spare=fit.spare | _agreeing(build(list(spare)), fit.market, spare))
    solved = _solve(market, instruments, placed, np.ones(len(quotes), dtype=bool))
    if solved is None:
        raise _refusal(market, instruments, placed)
    return Fit(name, solved[0], placed, solved[1], instruments, {})


def _agreeing(
    instruments: list[Instruments], market: FittedMarket, conflicts: Mapping[Quote, str]
) -> dict[Quote, float]:
    """How far each quote is from what the others make it, in basis points or pips, if that is little."""
    gaps: dict[Quote, float] = {}
    for group in instruments:
        apart = group.sensitivity(market).value / group.slope.values(market)
        gaps |= {
            quote: abs(gap) / quote.tick for quote, gap in zip(group.quotes, apart.tolist(), strict=True)
        }
    if problems := {quote: conflicts[quote] for quote, gap in gaps.items() if gap > _AGREEMENT}:
        raise Disagreement(problems)
    return gaps


def _refusal(
    market: FittedMarket, instruments: list[Instruments], placed: Mapping[str, Placed]
) -> InputError:
    """It names the first quote, by its end, with which the fit fails."""
    quotes = [quote for group in instruments for quote in group.quotes]
    order = np.argsort(np.concatenate([group.days.ends for group in instruments]), kind="stable")
    rank = np.argsort(order)
    good, bad = 0, len(quotes)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if _solve(market, instruments, placed, rank < middle) else (good, middle)
    culprit = quotes[order[good]]
    places = next(each.places.tolist() for each in placed.values() if order[good] in each.places)
    before = [quotes[place] for place in places[: places.index(order[good])]][-1:]
    context = "".join(f" after {quote} at {quote.quote:g}" for quote in before)
    return InputError(
        f"quotes: no curve can fit {culprit} at {culprit.quote:g}{context}: "
        "it needs a forward rate beyond 100% a year. Check its value, unit and tenor"
    )


def _first_guess(instruments: list[Instruments], market: FittedMarket, used: Flags) -> Floats:
    """Each quote's zero rate, roughly. One that states no rate takes it from those around it."""
    times = market.clock.time(np.concatenate([group.days.payments for group in instruments]))
    quotes = (quote for group in instruments for quote in group.quotes)
    rates = np.array(
        [
            -np.log(quote.quote) / t if quote.instrument == "discount" else quote.rate
            for quote, t in zip(quotes, times.tolist(), strict=True)
        ],
        dtype=float,
    )
    (stated,) = (used & (rates == rates)).nonzero()
    stated = stated[np.argsort(times[stated])]
    return np.interp(times, times[stated], rates[stated]) if len(stated) else 0 * times


def _solve(
    market: FittedMarket, instruments: list[Instruments], placed: Mapping[str, Placed], used: Flags
) -> tuple[dict[str, Pillars], FittedMarket] | None:
    """Fit the quotes that are `used`. A curve that then has none is flat."""
    guess = _first_guess(instruments, market, used)
    kept = {name: used[each.places] for name, each in placed.items()}
    times = {name: market.clock.time(placed[name].days[own]) for name, own in kept.items() if own.any()}
    values = np.concatenate([t * guess[placed[name].places[kept[name]]] for name, t in times.items()])
    known = {**market.curves, **dict.fromkeys(placed, flat(guess[used].mean()))}
    cuts, step = np.cumsum([0, *map(len, times.values())]).tolist(), np.ones(1)
    for _ in range(_ITERATIONS):
        curves = {
            name: Pillars(t, values[at : at + len(t)])
            for (name, t), at in zip(times.items(), cuts, strict=False)
        }
        market = replace(market, curves=known | curves)
        if np.abs(step).max() < _LAST_STEP:
            sane = all(np.abs(curve.forwards()).max() < LARGEST_FORWARD for curve in curves.values())
            return (curves, market) if sane else None
        misfits = [group.sensitivity(market) for group in instruments]
        gaps = np.concatenate([misfit.value for misfit in misfits])
        try:
            step = np.linalg.solve(jacobian(misfits, curves)[used], gaps[used])
        except np.linalg.LinAlgError:
            return None
        values = values - np.clip(step, -0.5, 0.5)
    return None
