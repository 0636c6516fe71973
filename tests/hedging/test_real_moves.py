"""Long fixed legs and their default orders, revalued in full under real daily moves of US Treasury yields.

The covariance and the costs were set with the years up to 2009 in view. These are the later years.
"""

import csv
from functools import cache

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_ORDERS, CCBS_PRICE
from tests.hedging.revaluing import currency_of, lot_values
from tests.hedging.tables import lots
from tests.support import markets, screens
from tests.support.paper import blotter, columns
from tests.support.published import published

MODEL = markets.model(**markets.VOLS)
QUOTES = [
    *screens.aud_usd(),
    *([*row, None, None] for row in markets.ois("EUR") + markets.basis("EUR")),
    ["fx_spot", "EURUSD", None, markets.IN_USD["EUR"], None, None],
]
LEGS = {
    "USD": {"index": "BBSW3M", "foreign_fixed_rate": 0.045},
    "EUR": {"index": "BBSW3M", "foreign_fixed_rate": 0.028, "pair": "EURAUD"},
    "AUD": {"domestic_fixed_rate": 0.048},
}
YEARS = (3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30)


@cache
def daily_moves():
    """The tenors in years, and every eighth day's moves from 2010 to 2022, as decimals: [day, tenor]."""
    with published("us_treasury_yields.csv").open(encoding="utf-8-sig") as file:
        header, *days = csv.reader(file)
    # The two-month bill is too recent.
    wanted = [at for at, name in enumerate(header) if name not in ("Date", "2 Mo")]
    tenors = [int(header[at].split()[0]) / (12 if "Mo" in header[at] else 1) for at in wanted]
    yields = [[day[at] for at in wanted] for day in reversed(days) if day[0][-4:] >= "2010"]
    return tenors, np.diff(np.array([day for day in yields if all(day)], dtype=float), axis=0)[::8] / 100


def moved(currency, tenors, move):
    return [
        [*row[:3], row[3] + np.interp(screens.years(row[2]), tenors, move), *row[4:]]
        if row[0] in ("ois", "irs", "deposit") and row[1] == currency
        else row
        for row in QUOTES
    ]


def shares_left(currency):
    """By tenor, the standard deviation with the orders as a share of that without."""
    tenors, moves = daily_moves()
    years = [each for each in YEARS if each <= 20 or currency != "AUD"]
    swaps = [{"domestic_notional": 1e8, "tenor": f"{each}Y"} | LEGS[currency] for each in years]
    orders = [lots(columns(CCBS_ORDERS(swap, MODEL, QUOTES))) for swap in swaps]
    codes = sorted({code for each in orders for code in each})
    in_aud = [[own.get(code, 0) * markets.spot("AUD", currency_of(code)) for own in orders] for code in codes]
    alone, futures = [], []
    for quotes in (moved(currency, tenors, move) for move in moves):
        alone.append(np.ravel(CCBS_PRICE(blotter(swaps), MODEL, quotes)))
        futures.append(np.dot([*map(lot_values(codes, QUOTES, MODEL, quotes, None).get, codes)], in_aud))
    return dict(zip(years, np.add(alone, futures).std(axis=0) / np.std(alone, axis=0), strict=True))


@pytest.mark.long
@pytest.mark.parametrize("currency", LEGS)
def test_the_orders_leave_at_most_35_percent_of_a_fixed_legs_risk_and_20_at_the_median(currency):
    shares = shares_left(currency)
    print(currency, {years: f"{share:.1%}" for years, share in shares.items()})
    assert max(shares.values()) <= 0.35
    assert np.median([*shares.values()]) <= 0.20
