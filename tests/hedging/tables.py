"""Reading the two tables of CCBS_ORDERS."""

from collections import Counter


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
