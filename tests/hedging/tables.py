"""The markets that the orders are tested in, and reading the two tables of CCBS_ORDERS."""

from collections import Counter
from datetime import date

from tests.support import markets, screens

MODEL, FIXINGS = markets.model(**markets.VOLS), screens.fixings()
MARKETS = {None: markets.quotes(), "BBSW3M": screens.aud_usd()}
FIXED = {"domestic_notional": 1e8, "domestic_fixed_rate": 0.045, "tenor": "10Y"}
RUNNING = {"start": date(2026, 10, 20)}


def lots(table, column="lots"):
    return {code: each for code, each in zip(table["contract"], table[column], strict=True) if code}


def rows(table, *names):
    index = table.get("index", [None] * len(table["currency"]))
    found = zip(
        table["instrument"], table["currency"], table["tenor"], index, *map(table.get, names), strict=True
    )
    return [row for row in found if row[0]]


def by_curve(table, column):
    sums = Counter()
    for instrument, currency, _, index, delta in rows(table, column):
        if instrument not in ("swaption", "fx_option"):
            sums["spot" if "spot" in instrument else currency, index] += abs(delta)
    return sums
