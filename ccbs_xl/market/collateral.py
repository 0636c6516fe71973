"""How a trade is collateralised, which settles the rate that discounts it."""

from typing import NamedTuple

from ccbs_xl.market.parameters import CollateralRule

# Collateral in a currency that is neither of the pair, and is not named.
THIRD_CURRENCY = "third"


class Collateral(NamedTuple):
    """Flows are discounted at β r_c + (1 − β)(r_d + α_h). A spread that is text names its curve."""

    currency: str
    rule: CollateralRule = "swapped"
    beta: float = 1.0
    spread: float | str = 0.0
    funding_spread: float | str = 0.0


def usual_collateral(foreign: str | None, quoted: bool) -> tuple[str, CollateralRule]:
    """What a cross-currency swap's collateral is held in, and its rule, where nothing says."""
    return "USD" if quoted and foreign == "USD" else "domestic", "swapped" if quoted else "direct"
