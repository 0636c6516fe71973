"""Arguments that several functions share, with their help."""

from typing import Annotated

from ccbs_xl.ranges.types import Range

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
Method = Annotated[
    Range, "period (default) hedges each period in its own contracts; front puts all risk in the nearest."
]
Payoff = Annotated[Range, "swap (default), or the payer or receiver option to enter it at its start."]
Seed = Annotated[Range, "A whole number that picks the random paths; 0 by default."]
