"""A market quote, as the user states it."""

from collections.abc import Iterable
from datetime import date
from typing import Literal, NamedTuple

from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.contracts import as_swap_future, product_of
from ccbs_xl.market.conventions import pip, quoted_spread_currency
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES

Instrument = Literal[
    "ois",
    "irs",
    "deposit",
    "tenor_basis",
    "future",
    "discount",
    "zero",
    "fx_spot",
    "fx_forward",
    "fx_points",
    "basis",
    "basis_constant",
    "funding",
    "collateral_spread",
    "swaption",
    "fx_option",
]
# The paper's α_h and α_c.
SPREADS = ("funding", "collateral_spread")
OPTIONS = ("swaption", "fx_option")
IN_BASIS_POINTS = ("tenor_basis", "basis", "basis_constant", *SPREADS)


class Quote(NamedTuple):
    """A row of the `quotes` range.

    `currency` is a code, or a pair in the quote's direction: AUDUSD is USD per AUD. `tenor` is text only
    for a future's contract code, and for the FX points ON and TN. `fx_spot` gives the spot of a pair other
    than the model's, with `Tenor()`. `indices` are the rates that it is quoted on, with any default taken;
    the first carries a spread. `frequency` and `day_count` are those of a swap's fixed leg, if stated,
    or those of a zero rate's compounding. A deposit `is_fra` if its start and tenor were typed as in 6x12.
    A swaption has the `start` and the `tenor` of its swap, and an FX option the tenor of its delivery.
    If either is given by its `expiry`, that date stands in for the start or the delivery.
    """

    instrument: Instrument
    currency: str
    tenor: Tenor | date | str
    quote: float
    indices: tuple[str, ...] = ()
    start: Tenor | date | None = None
    frequency: Tenor | None = None
    day_count: DayCount | None = None
    expiry: date | None = None
    is_fra: bool = False

    def __str__(self) -> str:
        named = self.on_term_rate and self.instrument not in ("future", "deposit")
        forward = bool(self.start) and self.instrument != "swaption" and not self.is_fra
        index, start = f" {'/'.join(self.indices)}" * named, f" from {self.start}" * forward
        return f"{self.instrument} {self.currency} {self.label}{index}{start}"

    @property
    def label(self) -> str | date:
        """Its tenor, as results show it."""
        if self.instrument == "swaption":
            between = "x" if isinstance(self.start, Tenor) and isinstance(self.tenor, Tenor) else " x "
            return f"{self.start}{between}{self.tenor}"
        if self.is_fra and isinstance(self.tenor, Tenor):
            near = self.start.months if isinstance(self.start, Tenor) else 0
            return f"{near}x{near + self.tenor.months}"
        return self.tenor if isinstance(self.tenor, date) else str(self.tenor)

    @property
    def pair(self) -> tuple[str, str]:
        """Of a quote on two currencies, as a model's domestic and foreign: USD and AUD for AUDUSD."""
        return self.currency[3:], self.currency[:3]

    @property
    def priced_as(self) -> str:
        """The pair in the direction of its exchange rate. A future is always in US dollars to the unit."""
        return self.currency.replace("USD", "") + "USD" if self.instrument == "future" else self.currency

    @property
    def spread_currency(self) -> str:
        """Of a quote on two currencies, that of the leg which carries a basis."""
        return CURRENCY_OF[self.indices[0]] if self.indices else quoted_spread_currency(self.currency)

    @property
    def on_term_rate(self) -> bool:
        return not TERM_INDICES.keys().isdisjoint(self.indices)

    @property
    def is_outright(self) -> bool:
        """Whether it is an exchange rate for a later day, which does not move with spot."""
        return self.instrument == "fx_forward" or (self.instrument == "future" and len(self.currency) == 6)

    @property
    def is_in_points(self) -> bool:
        """Whether it is the price of a swap future or a deliverable bond future, in percent of its size."""
        product = product_of(str(self.tenor)) if self.instrument == "future" else None
        return product is not None and product.settles in ("bond", "swap")

    @property
    def tick(self) -> float:
        """One basis point, or one pip, in the quote's own unit."""
        if self.instrument == "future":
            # A yen future is quoted in dollars to the yen.
            return 0.01 if not self.is_outright else 1e-6 if "JPY" in self.currency else 1e-4
        if self.instrument in ("fx_forward", "fx_spot"):
            return pip(self.currency)
        return 1.0 if self.instrument in ("fx_points", "swaption", *IN_BASIS_POINTS) else 1e-4

    @property
    def rate(self) -> float | None:
        """The interest rate that it states outright, if it states one."""
        if self.instrument in ("ois", "irs", "deposit", "zero"):
            return self.quote
        is_100_less_a_rate = self.instrument == "future" and not (self.is_outright or self.is_in_points)
        return 1 - self.quote / 100 if is_100_less_a_rate else None


def as_quoted(code: str, quotes: Iterable[Quote]) -> str:
    """A contract's code, in which YIB is the swap future if the quotes have a price of that in USD."""
    is_quoted = any(each.currency == "USD" and "YIB" in str(each.tenor) for each in quotes)
    return as_swap_future(code) if is_quoted else code
