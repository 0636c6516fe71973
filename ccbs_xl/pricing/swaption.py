"""The option to enter a trade at its start: the payer enters it as stated, the receiver its opposite."""

from typing import Literal

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import InputError
from ccbs_xl.flows.columns import Batch
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.projection import Projection, time_grid
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.flows.schedules import TradeDates, all_dates
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.model.exercise import exercise_shares
from ccbs_xl.model.paths import Simulator
from ccbs_xl.trades.book import Book

Option = Literal["payer", "receiver"]


def _expiry(book: Book, plan: Plan, dates: TradeDates, market: FittedMarket) -> float:
    """The trade's start. Beside option quotes it is the day whose spot date that is, as it is for those."""
    clock = market.clock
    if not dates.legs and book.value(0, "start") is None:
        if not clock.dated:
            raise InputError(
                book.about(0, "an option on a forward expires at its start: give start, that day")
            )
        expiry = require_dates(clock).fx_expiry(max(point for _, point in dates.payments))
    elif dates.start <= clock.today:
        problem = f"the swap started at {clock.when(dates.start)}, so the option to enter it has expired"
        raise InputError(book.about(0, f"{problem}: expected a start after the valuation"))
    elif dates.legs and market.fitted_vols:
        dated, spot = require_dates(clock), plan.recurrences[0].spot
        expiry = dated.joint(spot[:1] if spot else ()).dealt(dates.start, spot[1] if spot else dated.spot_lag)
    else:
        return dates.start
    if expiry < clock.today:
        raise InputError(book.about(0, f"the option to enter it expired on {clock.when(expiry)}"))
    return expiry


class Swaption:
    """On a book of one trade. Its claims are one flat list, with `weights` signed for the holder."""

    def __init__(self, book: Book, market: FittedMarket, option: Option) -> None:
        self.market, clock = market, market.clock
        ((plan, dates),) = all_dates(book, clock)
        last_day = _expiry(book, plan, dates, market)
        for payment, point in dates.payments:
            if clock.today < point < last_day:
                problem = (
                    f"the {payment.label} is due at {clock.when(point)}, before the option can be exercised"
                )
                raise InputError(book.about(0, f"{problem}: value it apart, or pay it at the start"))
        self.batch: Batch = [flows for batch in resolve_all(book, market) for flows in batch]
        if not self.batch:
            raise InputError(book.about(0, "every flow has been paid, so there is nothing to enter"))
        self._by_flows = [flows.weights() * (1 if option == "payer" else -1) for flows in self.batch]
        parts = [
            (flows.claims, weights != 0) for flows, weights in zip(self.batch, self._by_flows, strict=True)
        ]
        self.weights = np.concatenate([weights[weights != 0] for weights in self._by_flows])
        self._values = self.weights * np.concatenate([claims.values(market)[kept] for claims, kept in parts])
        expiry = clock.time(np.array([last_day]))
        # A lookback, or an early FX reset, is observed before expiry.
        self.grid = time_grid([*(claims.times[claims.times < expiry] for claims, _ in parts), expiry])
        self.projection = Projection(parts, market, self.grid)

    def _shares(self) -> Floats:
        """The share of each claim's value that falls where the option is exercised."""
        if not (len(self._values) and np.isfinite(self._values).all()):
            return np.ones(len(self._values))
        paths = Simulator(self.market.factors, self.grid).loadings()
        return exercise_shares(self._values, self.projection.noise(self.grid[-1], paths))

    def exercised_weights(self) -> list[Floats]:
        """For each of the flows, weights that give its claims the option's value and first derivatives."""
        exercised, shares = [weights.copy() for weights in self._by_flows], self._shares()
        for weights in exercised:
            own, shares = np.split(shares, [np.count_nonzero(weights)])
            weights[weights != 0] *= own
        return exercised

    def price(self) -> float:
        # Rounding can leave a worthless option a hair below zero.
        return float(np.maximum(self._values @ self._shares(), 0.0))
