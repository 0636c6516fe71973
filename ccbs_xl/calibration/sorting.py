"""A screen's quotes, sorted by the fit that each belongs to."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ccbs_xl.calibration.instruments import clock_of, contract_of
from ccbs_xl.calibration.option_quotes import why_not_fitted
from ccbs_xl.calibration.pair_quotes import value_days
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.errors import InputError
from ccbs_xl.flows.futures import has_expired
from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.fitted import FUNDING, FittedMarket, collateral_spread_in
from ccbs_xl.market.indices import TERM_INDICES
from ccbs_xl.market.linked import LinkedCurves
from ccbs_xl.market.quotes import OPTIONS, SPREADS, Quote
from ccbs_xl.market.timeline.term_rates import TermRate


class SortedQuotes:
    """`rates` are by currency, `spreads` by curve, and `pairs` and `spots` by the market's name for a pair.

    `passed_over` has the quotes that belong to no fit, each with the reason.
    """

    def __init__(self, linked: LinkedCurves, quotes: Sequence[Quote]) -> None:
        self._linked, self._quotes = linked, quotes
        self.rates: dict[str, list[Quote]] = {}
        self.spreads: dict[str, list[Quote]] = {}
        self.pairs: dict[str, list[Quote]] = {}
        self.options: list[Quote] = []
        self.spots: dict[str, Quote] = {}
        self.passed_over: dict[Quote, str] = {}
        for quote in quotes:
            if reason := self._why_past(quote):
                self.passed_over[quote] = reason
            else:
                self._file(quote)

    def _why_past(self, quote: Quote) -> str | None:
        """A screen keeps its rows as the days go by."""
        if quote.instrument in OPTIONS:
            return why_not_fitted(self._linked.trial({}), quote)
        if (
            quote.start
            and isinstance(quote.tenor, date)
            and to_day(quote.tenor) <= self._linked.clock.today + 1
        ):
            return "has no fixing left"
        if not isinstance(quote.tenor, str):
            return None
        market = self._linked.trial({})
        if quote.instrument == "future" and has_expired(market, contract_of(market, quote)):
            return "has expired"
        if quote.instrument == "future" and contract_of(market, quote).product.years:
            return "gives that contract's own price, but is on no curve of ours"
        if quote.instrument == "future" and quote.on_term_rate and (deposit := self._twin(market, quote)):
            return f"settles today on the rate that {deposit} gives"
        if len(quote.currency) == 6:
            near, far = value_days(replace(market, clock=market.clock.of(quote.pair)), quote)
            if far <= near:
                return (
                    "is for a day no later than spot"
                    if quote.is_outright
                    else "spans no day, since tomorrow is spot"
                )
        return None

    def _twin(self, market: FittedMarket, future: Quote) -> Quote | None:
        """On its last day, a future on a term rate is for the same period as today's deposit."""
        rate = TermRate(TERM_INDICES[future.indices[0]], clock_of(market))
        if rate.fixing_days(np.array(to_day(contract_of(market, future).start))) > market.clock.today:
            return None
        deposits = (quote for quote in self._quotes if quote.instrument == "deposit")
        today = clock_of(market).when(market.clock.today)
        return next((q for q in deposits if q.indices == future.indices and q.start in (None, today)), None)

    def _file(self, quote: Quote) -> None:
        if quote.instrument in OPTIONS:
            self.options.append(quote)
            return
        if quote.instrument in SPREADS:
            name = FUNDING if quote.instrument == "funding" else collateral_spread_in(quote.currency)
            self.spreads.setdefault(name, []).append(quote)
            return
        if len(quote.currency) == 3:
            # A pasted curve usually opens with today's discount factor, which says nothing.
            if (quote.instrument, quote.tenor, quote.quote) != ("discount", self._linked.model.valuation, 1):
                self.rates.setdefault(quote.currency, []).append(quote)
            return
        pair = market_pair(quote.currency[:3], quote.currency[3:])
        if quote.instrument != "fx_spot":
            self.pairs.setdefault(pair, []).append(quote)
        elif pair == market_pair(*self._linked.clock.currencies):
            raise InputError(f"quotes: the spot of {quote.currency} belongs in the model, as its fx")
        elif self.spots.setdefault(pair, quote) is not quote:
            raise InputError(f"quotes: found two fx_spot quotes for {pair}: keep one")
