"""The hedge in listed futures, as orders in whole lots, and the risk that they leave."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.flows.schedules import all_dates
from ccbs_xl.hedging.choosing import choose_contracts
from ccbs_xl.hedging.least_variance import least_variance_trades
from ccbs_xl.market.contracts import Holding
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market_risk.deltas import Bucket, CurveRisk, per_percent, quote_risk
from ccbs_xl.market_risk.factor_deltas import Positions, factor_deltas
from ccbs_xl.market_risk.notionals import to_trade
from ccbs_xl.trades.book import Book


class Order(NamedTuple):
    """`exact` and `lots` are the trade to do, positive to buy. Not every contract has a price.

    `bpv` and `coupon` are the user's, if they were stated.
    """

    contract: str
    price: float | None
    exact: float
    lots: float
    side: str
    held: float
    target: float
    bpv: float | None = None
    coupon: float | None = None


class Residual(NamedTuple):
    """The book's delta with the lots held, that with the orders too, and the swap that offsets the last."""

    bucket: Bucket
    before: float
    after: float
    notional: float | None


def hedge_orders(
    book: Book, calibration: Calibration, holdings: Sequence[Holding] = ()
) -> tuple[list[Order], list[Residual]]:
    """Orders in the contracts of `holdings`, or else in those of the book's currencies that trade."""
    horizon, currencies = _reach(book, require_dates(calibration.market.clock))
    listed, expired = choose_contracts(calibration.market, holdings, currencies, horizon)
    positions = Positions.of(book, calibration, [each.contract for each in listed])
    exact = least_variance_trades(listed, *factor_deltas(positions)).round(6) + 0.0
    held, lots = np.array([each.held for each in listed]), exact.round() + 0.0

    rows = zip(listed, positions.prices.tolist(), exact.tolist(), lots.tolist(), strict=True)
    orders = [
        Order(
            str(each.contract),
            None if np.isnan(price) else price,
            change,
            whole,
            _side(whole),
            each.held,
            each.held + whole,
            each.contract.bpv,
            each.contract.coupon,
        )
        for each, price, change, whole in rows
        if whole or each.named
    ]
    orders += [Order(str(each.contract), None, 0.0, 0.0, "Expired", each.held, 0.0) for each in expired]
    by_quote = CurveRisk.to_quotes(calibration, 1 + len(listed))
    for sensitivity, amounts in positions.parts:
        by_quote.add(sensitivity, amounts)
    with_forwards = per_percent(by_quote, calibration.market)
    buckets, deltas, notionals = quote_risk(by_quote, calibration)
    if any(quote.is_outright for quote in calibration.quotes):
        buckets.append(buckets[-1]._replace(instrument="spot_with_forwards"))
        deltas, notionals = np.vstack([deltas, with_forwards]), np.vstack([notionals, notionals[-1]])
    before, after = np.append(1.0, held), np.append(1.0, held + lots)
    swaps = to_trade(notionals @ after)
    columns = (buckets, (deltas @ before).tolist(), (deltas @ after).tolist(), swaps)
    return orders, [Residual(*row) for row in zip(*columns, strict=True)]


def _reach(book: Book, clock: Clock) -> tuple[int, list[str]]:
    """The book's last payment, and its currencies, of which the model's come first."""
    days, currencies = [], dict.fromkeys(clock.currencies)
    for plan, dates in all_dates(book, clock):
        currencies[plan.pair[1]], own = None, clock.of(plan.pair)
        days += [point for _, point in dates.payments]
        for leg, shape in zip(dates.legs, plan.shapes, strict=True):
            days.append(own.lay_out(leg.points[-2:-1], leg.points[-1:], shape.paying).payment.item())
    return max(days, default=clock.today), list(currencies)


def _side(lots: float) -> str:
    return "Buy" if lots > 0 else "Sell" if lots < 0 else "No trade"
