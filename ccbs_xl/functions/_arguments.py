"""Arguments that several functions share, with their help."""

from typing import Annotated

from ccbs_xl.hedging.ladder import Method
from ccbs_xl.limits import MAX_PATHS
from ccbs_xl.pricing.swaption import Option
from ccbs_xl.ranges.arguments import read_choice, read_count
from ccbs_xl.ranges.cells.types import Range

TradeRange = Annotated[
    Range, "One trade as labels and values in two columns, or a book as a table with a row per trade."
]
ModelRange = Annotated[
    Range, "Labels and values in two columns: valuation, currencies, spot, rates, volatilities, collateral."
]
QuotesRange = Annotated[
    Range, "A table of instrument, currency, tenor and quote, to which the curves are fitted."
]
FixingsRange = Annotated[
    Range, "Past rates: a date column and a column per index or pair, or a publisher's download as it comes."
]
MethodChoice = Annotated[
    Range, "period (default) hedges each period in its own contracts; front puts all risk in the nearest."
]
PayoffChoice = Annotated[Range, "swap (default), or the payer or receiver option to enter it at its start."]
OnePair = Annotated[
    Range,
    "For a book of several pairs, the model's, as in AUDUSD, to take its trades alone. Swaps in the domestic "
    "currency alone are in every pair's run: to add runs up, keep them in one, as CCBS_XVA's once does. "
    "Pairs are not netted.",
]
Seed = Annotated[Range, "A whole number that picks the random paths; 0 by default."]


def read_draws(paths: Range, default: int, seed: Range) -> tuple[int, int]:
    # Two antithetic pairs are the fewest that have a standard error.
    return read_count(paths, "paths", default, 4, MAX_PATHS), read_count(seed, "seed", 0, 0, 2**53)


def read_method(method: Range) -> Method:
    return "front" if read_choice(method, "method", ("period", "front")) == "front" else "period"


def read_option(payoff: Range, choices: tuple[str, ...] = ("swap", "payer", "receiver")) -> Option | None:
    """None stands for the swap itself."""
    options: dict[str, Option] = {"payer": "payer", "receiver": "receiver"}
    return options.get(read_choice(payoff, "payoff", choices))
