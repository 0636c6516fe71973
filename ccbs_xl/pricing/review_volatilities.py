"""What the volatilities were fitted to, and where the lack of one empties an option or an exposure."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.errors import Note
from ccbs_xl.findings import Level, RowNote
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.schedules import TradeDates
from ccbs_xl.market.parameters import VOLATILITIES
from ccbs_xl.model.factors import BASIS, FX
from ccbs_xl.trades.book import Book

# A start within this many years of spot is only a late settlement, and no option's.
_SOON = 0.04
# A fitted rate volatility is doubted above this, as is a piece this many times the one beside it.
_HIGH_RATE_VOL, _ODD_STEP = 0.05, 2.5


def review_fitted_vols(calibration: Calibration, level: Level) -> Iterator[Note]:
    """`level` is that of what matters only to an option or a simulation."""
    fit, market = calibration.vol_fit, calibration.market
    for factor in market.fitted_vols if fit else ():
        assert fit
        name, own = VOLATILITIES[factor], [each for each in fit.options if each.factor == factor]
        vols = np.array([market.factors.vol[owned][0] for owned in fit.owned if owned[:, factor].any()])
        last = f"the last, {own[-1].quote}, expires on {to_date(own[-1].expiry)}"
        stated = getattr(market.model, name)
        count = f"{len(own)} quote" + "s" * (len(own) > 1)
        yield Note("info", f"quotes: {name} fits {count}, in place of the model's {stated:g}; {last}")
        for at in np.flatnonzero(np.abs(np.diff(np.log(vols))) > np.log(_ODD_STEP))[:1]:
            jump = f"from {vols[at]:.3g} for {own[at].quote} to {vols[at + 1]:.3g} for {own[at + 1].quote}"
            yield Note(level, f"quotes: the fitted {name} jumps {jump}: check both")
        if factor != FX and vols.max() > _HIGH_RATE_VOL:
            needs = f"{own[vols.argmax()].quote} needs a {name} of {vols.max():.3g}"
            yield Note("warning", f"quotes: {needs}, which is unlikely: check it, and the speed of reversion")


def review_still_factors(
    book: Book, plan: Plan, trades: Sequence[TradeDates], calibration: Calibration
) -> Iterator[RowNote]:
    """A forward start may be an option's, and a counterparty or a lack of collateral suggests an exposure.

    These are warnings only for a trade that is not fully collateralised, since no swap's price is at stake.
    """
    market = calibration.market
    clock, moving = market.clock, {*np.flatnonzero(market.factors.vol.any(axis=0)).tolist()}
    later = [each.place for each in trades if each.start > clock.start + _SOON * clock.year]
    uncovered = market.collateral(*plan.collateral).beta < 1
    level: Level = "warning" if uncovered else "info"
    felt = {*later, *(each.place for each in trades if uncovered or book.value(each.place, "counterparty"))}
    last_options = {each.factor: each for each in calibration.vol_fit.options} if calibration.vol_fit else {}
    for factor in sorted(_drivers(plan) & last_options.keys()):
        option, name = last_options[factor], VOLATILITIES[factor]
        far = option.expiry + (option.expiry - clock.today) + clock.year
        message = f"runs far past the last option, {option.quote}, after which {name} is held flat"
        yield RowNote(
            [each.place for each in trades if each.place in felt and each.end > far], message, level
        )
    for factor in sorted(_drivers(plan) - moving):
        name = VOLATILITIES[factor]
        if factor == BASIS:
            # It moves an exposure little, and most forward starts have no option on them.
            doubt = "with no basis_vol the basis is held still, so an option on it has next to no time value"
            yield RowNote(later, doubt, "info")
            continue
        remedy = f"give {name}" + f", or {'fx_option' if factor == FX else 'swaption'} quotes" * clock.dated
        doubt = f"{name} is 0, so an option on it, its exposure and its CVA mean little: {remedy}"
        # A model with other volatilities was meant to have this one too.
        yield RowNote(plan.places if moving else sorted(felt), doubt, level)


def _drivers(plan: Plan) -> set[int]:
    """The factors that do most to move such trades' values."""
    shapes = plan.shapes
    if shapes and shapes[0].single:
        return {plan.pair.index(shapes[0].currency)}
    fixed = {plan.pair.index(shape.currency) for shape in shapes if not shape.floating}
    if shapes and not shapes[0].exchanged:
        return {0, 1}
    return {FX} | (fixed or ({BASIS} if shapes else set()))
