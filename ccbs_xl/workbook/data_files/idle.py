"""Settings that change nothing, because the quotes take the place of the model's field."""

from collections.abc import Callable, Iterable

from ccbs_xl.api.market import calibration_of, market_from
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.errors import InputError
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import VOLATILITIES
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.market_data.model import MODEL, REPLACED_BY_QUOTES


def idle_settings(labels: Iterable[str], named: Callable[[str], Range]) -> dict[str, str]:
    """By the label of each such setting, what to change in its place. `named` gives a range's cells."""
    fields = {
        label: field.name
        for label in labels
        if (field := MODEL.find(label.lower().removeprefix("model.")))
        and field.name in (*VOLATILITIES, *REPLACED_BY_QUOTES)
    }
    if not fields:
        return {}
    try:
        # The templates call their merged fixings history.
        market = market_from(named("model"), named("quotes"), named("history") or named("fixings"))
    except InputError:
        return {}  # The formulas that read this market have said what is wrong.
    instead = _replaced(calibration_of(market))
    return {label: instead[name] for label, name in fields.items() if name in instead}


def _replaced(calibration: Calibration) -> dict[str, str]:
    pair = calibration.market.pair
    instead = {VOLATILITIES[factor]: "the option quotes" for factor in calibration.market.fitted_vols}
    for leg, currency in zip(LEGS, pair, strict=True):
        if any(fit.name == currency for fit in calibration.rate_fits):
            instead |= dict.fromkeys((f"{leg}_rate", f"{leg}_mean"), f"{leg}_shift_bp")
    if all(any(currency in fit.name for fit in calibration.basis_fits) for currency in pair):
        instead["fx_basis"] = "basis_shift_bp"
    return instead
