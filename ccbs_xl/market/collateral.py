"""How a trade is collateralised, which settles the rate that discounts it."""

from typing import Literal, NamedTuple

from ccbs_xl.market.parameters import CollateralRule


class Collateral(NamedTuple):
    """Flows are discounted at β r_c + (1 − β)(r_d + α_h). `currency` names a third currency, if known."""

    held_in: Literal["domestic", "foreign", "third"] = "domestic"
    rule: CollateralRule = "swapped"
    beta: float = 1.0
    spread: float = 0.0
    funding_spread: float = 0.0
    currency: str | None = None

    @property
    def has_own_factor(self) -> bool:
        """Whether the value moves with a fourth rate, which the three futures cannot hedge."""
        return self.held_in == "third" and self.rule == "direct" and self.beta > 0
