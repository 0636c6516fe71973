"""The basis curves at many other spots, fitted together. No other curve, and no volatility, rests on a spot.

The log of a claim is linear in the curves' pillars and in log spot. So its loads on those are measured once,
and Newton's method then takes every case at a time, from the fit that is already made.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.bootstrap import LARGEST_FORWARD, Fit
from ccbs_xl.calibration.calibrate import Calibration, refit_bases
from ccbs_xl.calibration.pair_quotes import require_right_way_up
from ccbs_xl.errors import InputError
from ccbs_xl.market.curves import Pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.processes import basis

# Convergence is quadratic, so after a step this small the error is rounding.
_LAST_STEP = 1e-9
_ITERATIONS = 12
# Two fits whose pillars are this near are the same.
_SAME = 1e-12
# The most numbers in the cases' Jacobians, or in their claims on one quote.
_BLOCK = 1_000_000

# By curve, its values at its pillars: [case, pillar].
Bases = dict[str, Floats]


def spots_of(model: Model) -> tuple[float, ...]:
    return model.fx, *(rate for _, rate in model.other_spots)


def basis_curves(base: Calibration) -> dict[str, Pillars]:
    return {name: curve for fit in base.basis_fits for name, curve in fit.curves.items()}


def bases_at(base: Calibration, models: Sequence[Model]) -> Bases:
    """For models that have other spots than the base's. A row is NaN if its case cannot be fitted."""
    spots = np.array([*map(spots_of, (base.linked.model, *models))])
    _, first, which = np.unique(spots, axis=0, return_index=True, return_inverse=True)
    (moved,) = first.nonzero()
    bases = {name: np.tile(curve.values, (len(first), 1)) for name, curve in basis_curves(base).items()}
    if bases and len(moved):
        for name, values in _at_distinct(base, [models[at - 1] for at in first[moved]]).items():
            bases[name][moved] = values
    return {name: values[which.ravel()[1:]] for name, values in bases.items()}


def _at_distinct(base: Calibration, models: Sequence[Model]) -> Bases:
    bases = {
        name: np.full((len(models), len(each.times)), np.nan) for name, each in basis_curves(base).items()
    }

    def refit(case: int) -> bool:
        """It says whether that changed nothing."""
        try:
            found = {name: each.values for name, each in refit_bases(base, models[case]).items()}
        except InputError:
            found = dict.fromkeys(bases, np.array(np.nan))
        same = all(np.abs(found[name] - values[case]).max() < _SAME for name, values in bases.items())
        for name, values in bases.items():
            values[case] = found[name]
        return same

    distances = np.abs(np.log(np.array([*map(spots_of, models)]) / spots_of(base.linked.model)))
    # Whether a spare quote still agrees with the others is for the full fit to say.
    if len(models) > 2 and not any(fit.spare for fit in base.basis_fits):
        together: Bases = {}
        for fit in base.basis_fits:
            together |= _fitted_together(fit, base, models, together)
        fitted = ~np.isnan(np.hstack([*together.values()])).any(axis=1)
        for name, values in together.items():
            bases[name][fitted] = values[fitted]
        # A basis swap is free of spot unless a past fixing set its notionals, which the farthest case shows.
        farthest = {int((each * fitted).argmax()) for each in distances.T if (each * fitted).any()}
        if all(map(refit, farthest)):
            for case in np.flatnonzero(~fitted).tolist():
                refit(case)
            return bases
    for case in range(len(models)):
        refit(case)
    return bases


class _Misfit(NamedTuple):
    """One quote's: `worth` · (exp(moves @ `loads`) − 1), for moves of log spot and then of the pillars."""

    worth: Floats  # [claim]
    loads: Floats  # [move, claim]


def _fitted_together(fit: Fit, base: Calibration, models: Sequence[Model], earlier: Bases) -> Bases:
    """One pair's basis. It may rest on those fitted `earlier`."""
    ((name, curve),), (step,), curves = fit.curves.items(), fit.market.route, basis_curves(base)
    is_own = fit.market.pair == base.market.pair
    rates = [each.fx if is_own else dict(each.other_spots).get(step.name, step.rate) for each in models]
    moved = {other: values for other, values in earlier.items() if (values != curves[other].values).any()}
    if not moved and (set(rates) == {step.rate} or all(group.spot_free for group in fit.instruments)):
        return {name: np.tile(curve.values, (len(models), 1))}
    misfits, size = _misfits(fit, {other: curves[other] for other in (*moved, name)}), len(curve.times)
    moves = np.column_stack(
        [
            np.log(np.divide(rates, step.rate)),
            *(values - curves[other].values for other, values in moved.items()),
            np.zeros((len(models), size)),
        ]
    )
    rows = max(_BLOCK // max(size**2, *(len(each.worth) for each in misfits)), 1)
    for top in range(0, len(models), rows):
        _solve(misfits, moves[top : top + rows])
    values = curve.values + moves[:, -size:]
    forwards = np.diff(values, prepend=0.0) / np.diff(curve.times, prepend=0.0)
    values[np.abs(forwards).max(axis=1) >= LARGEST_FORWARD] = np.nan
    outrights = [quote for group in fit.instruments for quote in group.quotes if quote.is_outright]
    without = {**fit.market.blends, basis(fit.market.pair[1]): ()}
    for case, rate in enumerate(rates if outrights else ()):
        try:
            require_right_way_up(replace(_at_spot(fit.market, rate), blends=without), outrights)
        except InputError:
            values[case] = np.nan
    return {name: values}


def _at_spot(market: FittedMarket, rate: float) -> FittedMarket:
    return replace(market, route=(market.route[0]._replace(rate=rate),))


def _misfits(fit: Fit, curves: Mapping[str, Pillars]) -> list[_Misfit]:
    market, found = fit.market, []
    bumped = [
        replace(market, curves={**market.curves, name: Pillars(curve.times, curve.values + bump)})
        for name, curve in curves.items()
        for bump in np.eye(len(curve.times))
    ]
    for group in fit.instruments:
        # A swap's notionals were set at the base's spot, so it has to be valued there.
        probes = [market if group.spot_free else _at_spot(market, math.e * market.spot), *bumped]
        parts = []
        for claims, weights, owner, _ in group.misfits:
            held = weights != 0
            loads = np.array([claims.log_forwards(probe)[held] for probe in probes])
            loads -= claims.log_forwards(market)[held]
            parts.append((owner[held.nonzero()[1]], (weights * claims.values(market))[held], loads))
        owner, worth, loads = map(np.hstack, zip(*parts, strict=True))
        found += [_Misfit(worth[owner == at], loads[:, owner == at]) for at in range(len(group.quotes))]
    return found


def _solve(misfits: Sequence[_Misfit], moves: Floats) -> None:
    """Fill in the last columns of `moves[case, move]`, one for each quote; with NaN where that fails."""
    size = len(misfits)
    gaps, slopes = np.empty((len(moves), size, 1)), np.empty((len(moves), size, size))
    for _ in range(_ITERATIONS):
        for quote, (worth, loads) in enumerate(misfits):
            # Summing the changes alone keeps the rounding of a swap's large flows out of the cases.
            growth = np.expm1(moves @ loads)
            gaps[:, quote, 0] = growth @ worth
            slopes[:, quote] = (1 + growth) @ (worth * loads[-size:]).T
        try:
            step = np.linalg.solve(slopes, gaps)[:, :, 0]
        except np.linalg.LinAlgError:
            moves[:, -size:] = np.nan
            return
        moves[:, -size:] -= np.clip(step, -0.5, 0.5)
        unsettled = np.abs(step).max(axis=1) > _LAST_STEP
        if not unsettled.any():
            return
    moves[unsettled, -size:] = np.nan
