"""The model's parameters, as the user states them."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

CollateralRule = Literal["direct", "swapped"]
# In the order of the factors.
VOLATILITIES = ("domestic_vol", "foreign_vol", "fx_vol", "collateral_vol", "basis_vol")
# These move curves once they are fitted.
SHIFTS = ("domestic_shift_bp", "foreign_shift_bp", "basis_shift_bp")


@dataclass(frozen=True, kw_only=True)
class Model:
    """The `model` range, typed. None stands for a default that depends on other inputs.

    `fx` is always domestic units per foreign unit; `fx_inverted` records that it was given the other
    way up, so that spot risk is reported in the user's direction. `other_spots` are the fx_spot quotes.
    `domestic_move` has yet to be applied to any of them: see `spots.after_domestic_move`.
    """

    fx: float
    fx_inverted: bool = False
    valuation: float | date = 0.0
    domestic: str | None = None
    foreign: str | None = None
    domestic_rate: float | None = None
    foreign_rate: float | None = None
    domestic_mean: float | None = None
    foreign_mean: float | None = None
    domestic_reversion: float = 0.0
    foreign_reversion: float = 0.0
    domestic_vol: float = 0.0
    foreign_vol: float = 0.0
    fx_vol: float = 0.0
    corr_rates: float = 0.0
    corr_domestic_fx: float = 0.0
    corr_foreign_fx: float = 0.0
    fx_basis: float = 0.0
    basis_vol: float = 0.0
    basis_reversion: float = 0.0
    beta: float = 1.0
    collateral: str | None = None
    collateral_rule: CollateralRule | None = None
    collateral_spread: float = 0.0
    funding_spread: float = 0.0
    collateral_rate: float | None = None
    collateral_mean: float | None = None
    collateral_reversion: float = 0.0
    collateral_vol: float = 0.0
    corr_collateral_domestic: float = 0.0
    corr_collateral_foreign: float = 0.0
    corr_collateral_fx: float = 0.0
    domestic_shift_bp: float = 0.0
    foreign_shift_bp: float = 0.0
    basis_shift_bp: float = 0.0
    domestic_move: float = 0.0
    spot_lag: int | None = None
    fx_spot_lag: int | None = None
    holidays: tuple[date, ...] = ()
    domestic_holidays: tuple[date, ...] = ()
    foreign_holidays: tuple[date, ...] = ()
    other_spots: tuple[tuple[str, float], ...] = ()

    @property
    def dated(self) -> bool:
        return isinstance(self.valuation, date)


def currencies_of(model: Model | None) -> tuple[str, str]:
    """Domestic and foreign: their codes, or those two words where no model names them."""
    return (model and model.domestic) or "domestic", (model and model.foreign) or "foreign"
