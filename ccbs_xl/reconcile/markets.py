"""The market under some readings."""

from dataclasses import replace
from functools import lru_cache

from ccbs_xl.calibration.calibrate import Calibration, calibrate
from ccbs_xl.market.curves import flat
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.linked import FX_BASIS, LinkedCurves
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import OPTIONS
from ccbs_xl.reconcile.projected import fixings_until
from ccbs_xl.reconcile.readings import Explanation


def curves_under(readings: Explanation, base: Calibration, fixings: Fixings | None) -> LinkedCurves:
    """The same quotes and spot, fitted again if need be. It raises InputError if they cannot be."""
    own, bases = base.market.model, {reading.basis for reading in readings}
    model = replace(own, **{name: value for each in readings for name, value in each.model.items()})
    calibration, at_zero = base, "quoted at zero" in bases
    certain = any("convexity" in reading.topics for reading in readings)
    if model != own or at_zero or certain:
        fits = _fits_from(base.linked)
        if (model, at_zero, certain) not in fits:
            fits[model, at_zero, certain] = _refitted(base, model, fixings, at_zero=at_zero, certain=certain)
        calibration = fits[model, at_zero, certain]
    if "none" not in bases:
        return calibration.linked
    # Dropping the quotes instead would also drop the links that collateral in a third currency needs.
    linked = calibration.linked
    without = linked.copy(replace(linked.model, basis_shift_bp=0.0))
    names = (FX_BASIS, *(name for fit in calibration.basis_fits for name in fit.curves))
    without.curves |= dict.fromkeys(names, flat(0.0))
    return without


@lru_cache(maxsize=1)
def _fits_from(base: LinkedCurves) -> dict[tuple[Model, bool, bool], Calibration]:
    """Kept for the latest market, since a statement's trades are reconciled one after another."""
    return {}


def _refitted(
    base: Calibration, model: Model, fixings: Fixings | None, *, at_zero: bool, certain: bool
) -> Calibration:
    today = base.market.model.valuation
    quotes = [
        quote._replace(quote=0.0) if at_zero and quote.instrument.startswith("basis") else quote
        for quote in base.quotes
        # A discount factor of 1 for today holds on no other day.
        if (quote.instrument, quote.tenor) != ("discount", today)
        and not (certain and quote.instrument in OPTIONS)
    ]
    if model.valuation != today:
        fixings = fixings_until(model.valuation, base)
    return calibrate(model, quotes, fixings, quoted=base.market.quoted)
