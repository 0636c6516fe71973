"""A book's value, trade by trade, in domestic currency."""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, sum_by
from ccbs_xl.flows.columns import Flows
from ccbs_xl.flows.resolve import resolve
from ccbs_xl.market.conventions import spread_currency
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book


class Valuation(NamedTuple):
    """Each field has a value a trade. The legs' interest and the annuity do not depend on the side.

    The domestic and foreign legs are the book's first and second, as a sheet has them. The annuity is that of
    the leg whose spread is reported. Payments count as principal.
    """

    domestic_interest: Floats
    foreign_interest: Floats
    annuity: Floats
    interest: Floats
    principal: Floats
    total: Floats


def value_book(book: Book, market: FittedMarket) -> Valuation:
    """A trade with no flows left is worth 0. Bad trades are failed in the book."""
    # By leg and trade: the leg's interest, its annuity, its exchanges and its sign.
    legs, payments = np.zeros((2, 4, book.size)), np.zeros(book.size)
    for batch in resolve(book, market, values_only=True):
        for flows in batch:
            values = flows.unit_values()
            floating, coupon, opening, closing = values[0], values[1], values[2], values[3]
            closing *= flows.returned
            if flows.labels:
                payments += sum_by(flows.trade, flows.sign * closing, book.size)
                continue
            # The four sums are worked out in the place of the values.
            coupon *= (accrual := flows.notional * flows.fraction)
            floating *= accrual
            floating += flows.rate * coupon
            opening *= flows.lent
            np.subtract(closing, opening, out=opening)
            sums = np.add.reduceat(values, flows.tops, axis=1)
            sums[3] = flows.sign[flows.tops]
            trades = flows.trade[flows.tops] if book.size > 1 else slice(None)
            legs[flows.leg][:, trades] = sums
    signed = legs[0] * legs[0, 3] + legs[1] * legs[1, 3]
    interest, principal = signed[0], signed[2] + payments
    annuity = legs[int(spread_currency(market.pair) == market.pair[1]), 1]
    if "spread_leg" in book.terms:
        annuity = np.where(_spread_is_second(book, market), legs[1, 1], legs[0, 1])
    return Valuation(legs[0, 0], legs[1, 0], annuity, interest, principal, interest + principal)


def _spread_is_second(book: Book, market: FittedMarket) -> list[bool]:
    usual = spread_currency(market.pair) == market.pair[1]
    return [usual if leg is None else leg == 1 for leg in book.column("spread_leg")]


def fair_spreads(book: Book, market: FittedMarket, valuation: Valuation) -> Floats:
    """The spread in basis points, on the leg whose spread is reported, at which each trade is worth 0."""
    on_second = _spread_is_second(book, market)
    spread, sign = (
        np.nan_to_num(np.where(on_second, *np.array([book.column(name, leg) for leg in (1, 0)], dtype=float)))
        for name in ("spread_bp", "sign")
    )
    return spread - 1e4 * valuation.total / (sign * valuation.annuity)


def accrued_interest(book: Book, market: FittedMarket) -> Floats:
    """Net interest earned before the valuation and not yet paid, with the foreign leg's converted at spot."""
    result = np.zeros(book.size)
    for batch in resolve(book, market, values_only=True):
        for flows in batch:
            fx = 1.0 if flows.shape.paid_in == market.pair[0] else flows.market.spot
            result += sum_by(flows.trade, fx * flows.sign * flows.notional * _accrued(flows), book.size)
    return result


def _accrued(flows: Flows) -> Floats:
    """By row, on a notional of 1."""
    shape, clock, (start, end, *_) = flows.shape, flows.market.clock, flows.periods
    fraction, rate = flows.accrued, flows.rate
    if fraction is None:
        fraction = clock.fraction(shape.currency, shape.day_count, start, np.clip(clock.today, start, end))
        fraction = fraction[flows.period]
    if shape.term:
        rate = rate + np.divide(flows.known - 1, flows.observed)[flows.period]
    elif shape.floating:
        growth, observed = clock.growth(shape.currency, start, end, flows.observation, so_far=True)
        rate = rate + np.where(start < clock.today, (growth.known - 1) / observed, 0.0)[flows.period]
    return fraction * rate
