"""Generated books for exposure, and their value along paths worked out claim by claim."""

import random
from datetime import timedelta

import numpy as np

from ccbs_xl.flows.projection import Process, Projection
from ccbs_xl.functions._inputs import fitted, load_one_pair
from ccbs_xl.market.processes import log_discount
from ccbs_xl.simulation.budget import netted_book
from tests.support import markets
from tests.support.paper import blotter

MARKET = (markets.model(**markets.VOLS), markets.quotes(), markets.fixings())


def generated(size, seed, longest=20):
    """Short and long, large and small, resetting, amortising, running and starting forward."""
    draw, trades = random.Random(seed), []
    for _ in range(size):
        months = draw.choice([1, 4, 9, 18, 2 * longest, 3 * longest, 6 * longest, 12 * longest])
        ahead = draw.choice([draw.randint(-20, -5), draw.randint(3, 90), draw.randint(3, 45 * longest)])
        notional = round(10 ** draw.uniform(7, 8.7) / max(months / 12, 1) ** 0.5)
        trade = {"domestic_notional": notional, "start": markets.TODAY + timedelta(ahead)}
        trade |= {"tenor": f"{months}M", "side": draw.choice(["long", "short"])}
        trade |= {"frequency": draw.choice(["3M", "3M", "6M", "12M"]), "beta": draw.choice([0, 0, 0.5, 1])}
        stated = {"notional": round(notional * draw.uniform(0.6, 0.72))}
        kinds = [
            {"kind": "mtm"},
            {"kind": "mtm", "reset_leg": "AUD", "lookback": 3},
            {"amortisation": "linear" if months > 17 else None, **stated},
            {"domestic_fixed_rate": draw.uniform(0.02, 0.07), **stated},
            {"kind": "quanto", "foreign_fixed_rate": 0.04},
            {"spread_bp": draw.uniform(-50, 50)},
        ]
        trades.append(trade | draw.choice(kinds))
    return trades


def loaded(trades, model, quotes=None, fixings=None):
    book, market = load_one_pair(blotter(trades), model, quotes, fixings)
    return book, fitted(market)


def claim_by_claim(book, market, grid, times, paths):
    """[time, before or after collateral, path], by the projection that swaptions and backtests use."""
    values = np.zeros((len(times), 2, paths.shape[2]))
    for part in (part for place in range(book.size) for part in netted_book(book.only(place), market)):
        kept = part.weights != 0
        weights, paid = part.weights[kept], part.paid()[kept]
        discount = Process(market, log_discount(market.pair, part.collateral), grid)
        views = Projection([(part.claims, kept)], market, grid).views(times)
        for value, step, view in zip(values, grid.searchsorted(times), views, strict=True):
            unpaid = paid > grid[step]
            worth = weights[unpaid] @ view.only(unpaid).values(paths[step], paths)
            value += np.outer([1, 1 - part.collateral.beta], worth / np.exp(discount.at(step, paths[step])))
    return values
