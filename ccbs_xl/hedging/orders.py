"""The hedge in listed futures.

It is the position with the least variance under a simple picture of how markets move. Spot and the level of
each curve dominate, so they are matched. Forward rates also wander along each curve, and jitter bucket by
bucket: the jitter makes each contract match its own bucket, and the wandering stacks whatever lies beyond
a strip onto its far contracts. FX contracts all go one way, so they never form offsetting pairs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.flows.futures import listed_futures, market_of
from ccbs_xl.flows.schedules import all_dates
from ccbs_xl.hedging.risk import Bucket, CurveRisk, book_sensitivities, own_grids, per_percent, quote_deltas
from ccbs_xl.hedging.strips import Listed, choose_contracts
from ccbs_xl.market.contracts import Holding
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.spots import spot_of
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.trades.book import Book

# The sizes of the moves: only their ratios matter. Rates are in basis points.
_SPOT_PERCENT = 100.0
_LEVEL = 100.0
_WANDER_A_ROOT_YEAR = 5.0
_JITTER_A_QUARTER = 3.0
# Small costs, as moves in basis points, that favour fewer lots and the nearest FX contract.
_COST_OF_A_LOT = 0.1
_COST_OF_FAR_FX = 0.3


class Order(NamedTuple):
    """`exact` and `lots` are the trade to do, positive to buy. Not every contract has a price."""

    contract: str
    price: float | None
    exact: float
    lots: float
    side: str
    held: float
    target: float


class Residual(NamedTuple):
    """The deltas of the book with the lots held, and with the orders done too."""

    bucket: Bucket
    before: float
    after: float


def hedge_orders(
    book: Book, calibration: Calibration, holdings: Sequence[Holding] = ()
) -> tuple[list[Order], list[Residual]]:
    """Orders in the contracts of `holdings`, or else in the usual strips of the book's currencies."""
    market = calibration.market
    horizon, currencies = _reach(book, require_dates(market.clock))
    listed, expired = choose_contracts(market, holdings, currencies, horizon)
    currencies = list(dict.fromkeys([*currencies, *(each.contract.product.currency for each in listed)]))
    currencies += ["USD"] * ("USD" not in currencies and any(map(_is_fx, listed)))

    # Owner 0 is the book, and the others are one lot of each contract.
    owners, curves = np.eye(1 + len(listed)), {code: _curves_in(calibration, code) for code in currencies}
    fine = own_grids(calibration)
    for currency, names in curves.items():
        fine |= dict.fromkeys(names, _buckets(market, listed, currency, horizon))
    by_bucket, by_quote = CurveRisk(fine, len(owners)), CurveRisk(own_grids(calibration), len(owners))
    for sensitivity in book_sensitivities(book, calibration):
        for risk in (by_bucket, by_quote):
            risk.add(sensitivity, owners[:, :1])
    prices, point_values = np.zeros((2, len(listed)))
    for product in dict.fromkeys(each.contract.product for each in listed):
        places = [place for place, each in enumerate(listed) if each.contract.product == product]
        own = market_of(market, listed[places[0]].contract)
        futures = listed_futures(own, [listed[place].contract for place in places])
        prices[places] = futures.values(own)
        # Without its fixings an accruing contract has no price, but its risk hardly depends on them.
        no_growth = 100 - futures.cash[futures.owner]
        sensitivity = futures._replace(
            weights=np.where(np.isnan(futures.weights), no_growth, futures.weights)
        ).sensitivity(own)
        margin = spot_of(
            market.model, (market.pair[0], "USD" if product.settles == "fx" else product.currency)
        )
        point_values[places] = [margin * product.point_value(price) for price in prices[places]]
        for risk in (by_bucket, by_quote):
            risk.add(sensitivity, owners[:, 1:][:, places] * point_values[places])

    # The hedge is against a move of spot that takes the FX forwards with it, however they were quoted.
    spots, with_forwards = np.array([*by_bucket.spots.values()]), per_percent(by_bucket, market)
    by_bucket.refit(calibration.basis_fits)
    # A currency's term rates are taken to move with its overnight rate.
    moves = [
        _moves(fine[code]) @ np.sum([by_bucket.curves[name] for name in names], axis=0).T
        for code, names in curves.items()
    ]
    exact = _least_variance(market, listed, np.vstack(moves), spots.reshape(-1, len(owners)), point_values)
    held = np.array([each.held for each in listed])
    lots = np.round(exact - held) + 0.0

    orders = [
        Order(
            str(each.contract),
            None if np.isnan(price) else price,
            change,
            whole,
            _side(whole),
            each.held,
            each.held + whole,
        )
        for each, price, change, whole in zip(
            listed, prices.tolist(), (exact - held).tolist(), lots.tolist(), strict=True
        )
        if whole or each.named
    ]
    orders += [Order(str(each.contract), None, 0.0, 0.0, "Expired", each.held, 0.0) for each in expired]
    buckets, deltas = quote_deltas(by_quote, calibration)
    if any(quote.is_outright for quote in calibration.quotes):
        buckets.append(buckets[-1]._replace(instrument="spot_with_forwards"))
        deltas = np.vstack([deltas, with_forwards])
    before, after = ((deltas[:, 0] + deltas[:, 1:] @ position).tolist() for position in (held, held + lots))
    return orders, [Residual(*row) for row in zip(buckets, before, after, strict=True)]


def _reach(book: Book, clock: Clock) -> tuple[int, list[str]]:
    """The book's last payment, and its currencies, of which the model's come first."""
    days, currencies = [], dict.fromkeys(clock.currencies)
    for plan, dates in all_dates(book, clock):
        currencies[plan.pair[1]], own = None, clock.of(plan.pair)
        days += [point for _, point in dates.payments]
        for leg, shape in zip(dates.legs, plan.shapes, strict=True):
            days.append(own.lay_out(leg.points[-2:-1], leg.points[-1:], shape.paying).payment.item())
    return max(days, default=clock.today), list(currencies)


def _curves_in(calibration: Calibration, currency: str) -> list[str]:
    fitted = (name for fit in calibration.rate_fits if fit.name == currency for name in fit.curves)
    return list(dict.fromkeys([currency, *fitted]))


def _is_fx(listed: Listed) -> bool:
    return listed.contract.product.settles == "fx"


def _side(lots: float) -> str:
    return "Buy" if lots > 0 else "Sell" if lots < 0 else "No trade"


def _buckets(market: FittedMarket, listed: Sequence[Listed], currency: str, horizon: int) -> Floats:
    """The ends of the currency's contracts, then quarters to the book's last day."""
    contracts = [each.contract for each in listed if each.contract.product.settles != "fx"]
    today = market.clock.today
    days = {
        to_day(day)
        for each in contracts
        if each.product.currency == currency
        for day in (each.start, each.end)
    }
    days = {day for day in days if day > today}
    days |= set(range(max(days, default=today) + 91, max(horizon, today) + 183, 91))
    return market.clock.time(np.array(sorted(days)))


def _moves(pillars: Floats) -> Floats:
    """Independent moves of a curve, as the change in its integral at each pillar: [move, pillar]."""
    width = np.diff(pillars, prepend=0.0)
    wander = np.sqrt(np.diff(pillars - width / 2, prepend=0.0))[:, None] * np.triu(np.ones((len(width),) * 2))
    jitter = np.diag(np.sqrt(0.25 / width))
    forwards = np.vstack(
        [np.full(len(width), _LEVEL), _WANDER_A_ROOT_YEAR * wander, _JITTER_A_QUARTER * jitter]
    )
    return np.cumsum(forwards * width, axis=1) / 1e4


def _least_variance(
    market: FittedMarket, listed: Sequence[Listed], moves: Floats, spots: Floats, point_values: Floats
) -> Floats:
    """`moves` are the gains on each move of the curves, and `spots` those on each log spot: [move, owner]."""
    from scipy.optimize import lsq_linear

    exact = np.zeros(len(listed))
    usable = np.array([each.usable for each in listed], dtype=bool)
    if not usable.any():
        return exact
    gains, is_fx = np.vstack([moves, spots * _SPOT_PERCENT / 100]), np.array([*map(_is_fx, listed)])
    products = dict.fromkeys(each.contract.product for each in listed if each.usable and _is_fx(each))
    of_product = np.array([[each.contract.product == own for each in listed] for own in products], dtype=bool)
    of_product = of_product.reshape(-1, len(listed)) & usable
    fronts = of_product.argmax(axis=1)
    delivery = market.clock.time(np.array([to_day(each.contract.end) for each in listed]))
    far_fx = of_product * (delivery - delivery[fronts, None]) * np.linalg.norm(spots[:, 1:], axis=0)
    costs = np.vstack([np.diag(_COST_OF_A_LOT * point_values / 100 * ~is_fx), _COST_OF_FAR_FX / 1e4 * far_fx])
    matrix = np.vstack([gains[:, 1:], costs])[:, usable]
    target = np.concatenate([-gains[:, 0], np.zeros(len(costs))])
    # Each FX product goes the way that its front contract would, were there no others.
    buys = (np.linalg.lstsq(spots[:, 1 + fronts], -spots[:, 0], rcond=None)[0] > 0) @ of_product
    lower, upper = np.where(is_fx & buys, 0, -np.inf), np.where(is_fx & ~buys, 0, np.inf)
    columns, size = np.linalg.norm(matrix, axis=0), np.linalg.norm(target) or 1.0
    bounds = lower[usable], upper[usable]
    solution = lsq_linear(matrix / columns, target / size, bounds, method="bvls", tol=1e-15, max_iter=1000)
    exact[usable] = solution.x * size / columns
    return exact
