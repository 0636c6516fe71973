"""Made-up dealers' screens, and each quote on them as the public functions give it back."""

import math
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

import QuantLib as ql

from ccbs_xl import Leg, Market, Trade, price
from ccbs_xl.functions import CCBS_CURVE, CCBS_SOLVE, FUT_PRICE
from tests.support import markets, quantlib
from tests.support.paper import blotter, columns

HEADER = ["instrument", "currency", "tenor", "quote", "index", "start"]
# Over each currency's overnight rate.
MARGINS = {"BBSW1M": 0.0004, "BBSW3M": 0.0012, "BBSW6M": 0.0031, "EURIBOR3M": 0.001, "EURIBOR6M": 0.0022}
MARGINS |= {"BKBM3M": 0.0015}
YEARS = (4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)
MEETINGS = {
    "USD": [date(2027, 1, 28) + timedelta(days) for days in (0, 49, 91, 133, 182, 231, 273, 315)],
    "AUD": [date(2027, 2, 10) + timedelta(days) for days in (0, 42, 84, 133, 182, 231, 266, 308)],
}


def rate(currency, start, end, index=None):
    """A smooth forward rate, averaged between two times and rounded as a screen has it."""

    def area(t):
        return markets.LEVEL[currency] * t + 0.006 * (t - 6 * (1 - math.exp(-t / 6)))

    period = min(end - start, int(index[-2]) / 12 if index else 1)
    average = (area(end) - area(start)) / (end - start) + MARGINS.get(index, 0)
    return round(math.expm1(average * period) / period, 5)


def years(tenor):
    return int(tenor[:-1]) / {"W": 52, "M": 12, "Y": 1}[tenor[-1]]


def swaps(instrument, currency, tenors, index=None):
    return [
        [instrument, currency, each, rate(currency, 0, years(each), index), index, None] for each in tenors
    ]


def spreads(instrument, currency, tenors, index, level):
    return [
        [
            instrument,
            currency,
            each,
            round(level * (0.7 + 0.1 * years(each) * math.exp(-years(each) / 12)), 2),
            index,
            None,
        ]
        for each in tenors
    ]


def in_years(*counts):
    return [f"{count}Y" for count in counts]


def aud(long=YEARS):
    """AONIA, 3M and 6M, which lean on one another beyond three years."""
    return [
        *swaps("ois", "AUD", ("1M", "2M", "3M", "6M", "9M")),
        *swaps("deposit", "AUD", ["3M"], "BBSW3M"),
        *swaps("deposit", "AUD", ["6M"], "BBSW6M"),
        *swaps("irs", "AUD", in_years(1, 2, 3), "BBSW3M"),
        *swaps("irs", "AUD", in_years(*long), "BBSW6M"),
        *spreads("tenor_basis", "AUD", in_years(1, 2, 3, *long), "BBSW3M/BBSW6M", 19),
        *spreads("tenor_basis", "AUD", in_years(1, 2, 3, *long), "AONIA/BBSW3M", 14),
    ]


def aud_usd(long=YEARS):
    return [
        HEADER,
        *swaps("ois", "USD", ("1M", "2M", "3M", "6M", "9M", "1Y", "18M", *in_years(2, 3, *long))),
        *aud(long),
        *spreads("basis", "AUDUSD", ("6M", *in_years(1, 2, 3, *long)), "BBSW3M", 8),
    ]


def eur():
    tenors = in_years(2, 3, 5, 10, 20, 30)
    return [
        *swaps("ois", "EUR", ("3M", "1Y", *tenors)),
        *swaps("deposit", "EUR", ["6M"], "EURIBOR6M"),
        *swaps("irs", "EUR", ["1Y"], "EURIBOR3M"),
        *swaps("irs", "EUR", tenors, "EURIBOR6M"),
        *spreads("tenor_basis", "EUR", tenors, "EURIBOR3M/EURIBOR6M", 12),
        *spreads("basis", "EURUSD", ("1Y", *tenors), "ESTR", -9),
        ["fx_spot", "EURUSD", None, markets.IN_USD["EUR"], None, None],
    ]


def nzd():
    tenors = in_years(1, 2, 5, 10, 20, 30)
    return [
        *swaps("ois", "NZD", ("3M", *tenors)),
        *swaps("irs", "NZD", tenors, "BKBM3M"),
        *spreads("basis", "NZDUSD", tenors, "BKBM3M", 6),
        ["fx_spot", "NZDUSD", None, markets.IN_USD["NZD"], None, None],
    ]


def everything(long=(5, 10, 20, 30)):
    return [*aud_usd(long), *eur(), *nzd()]


def dense(today):
    """From 1W to 50Y, with meeting dates, three strips of futures, and points from today."""

    def between(currency, start, end, index=None):
        return rate(
            currency, *(max((day - today).days, 0.01 * n) / 365 for n, day in enumerate((start, end))), index
        )

    def strip(currency, product, months, first, index=None):
        days = [date(2027 + month // 12, month % 12 + 1, first) for month in months]
        codes = [f"{product}{'FGHJKMNQUVXZ'[day.month - 1]}{day.year % 100}" for day in days]
        return [
            [
                "future",
                currency,
                code,
                round(100 - 100 * between(currency, day, day + timedelta(91), index), 3),
                None,
                None,
            ]
            for code, day in zip(codes, days, strict=True)
        ]

    short, long = ("1W", "2W", "3W", "1M", "2M", "3M", "4M", "5M", "6M", "9M"), (*YEARS, 40, 50)
    rows = [HEADER]
    for currency, days in MEETINGS.items():
        rows += swaps("ois", currency, short)
        rows += [
            ["ois", currency, end, between(currency, start, end), None, start]
            for start, end in pairwise(days)
        ]
    rows += strip("USD", "SR3", range(11, 35, 3), 17) + swaps("ois", "USD", in_years(*long))
    rows += [
        row
        for row in aud(long)
        if row[0] != "ois" and row[:3] not in (["irs", "AUD", "1Y"], ["irs", "AUD", "2Y"])
    ]
    rows += strip("AUD", "IR", range(2, 26, 3), 11, "BBSW3M")
    points = {"ON": -0.09, "TN": -0.09, "1W": -0.6, "1M": -2.8, "3M": -8.3}
    rows += [["fx_points", "AUDUSD", tenor, quote, None, None] for tenor, quote in points.items()]
    rows += [
        [
            "future",
            "AUDUSD",
            "6AU27",
            round(0.66 * (1 - 0.0048 * (date(2027, 9, 15) - today).days / 365), 5),
            None,
            None,
        ]
    ]
    return rows + spreads("basis", "AUDUSD", in_years(1, 2, 3, *long), "BBSW3M", 8)


def term_fixing(index, day):
    currency = {"BB": "AUD", "EU": "EUR", "BK": "NZD"}[index[:2]]
    return round(markets.fixing(currency, day) + MARGINS[index] + 1e-6 * (day.toordinal() % 13), 6)


def fixings(today=markets.TODAY, days=400, with_today=False, without=()):
    """Every weekday's overnight rates, term rates, and exchange rates against USD."""
    series = {markets.INDEX[code]: partial(markets.fixing, code) for code in ("USD", "AUD", "EUR", "NZD")}
    series |= {index: partial(term_fixing, index) for index in MARGINS}
    series |= {f"{code}USD": partial(markets.fx_fixing, "USD", code) for code in ("AUD", "EUR", "NZD")}
    series = {name: value for name, value in series.items() if name not in without}
    dates = (today - timedelta(back) for back in range(days, -with_today, -1))
    return [
        ["date", *series],
        *([day, *(value(day) for value in series.values())] for day in dates if day.weekday() < 5),
    ]


def repriced(model, quotes, past=None):
    """Each row with what is given back for it, in rate or as a share of spot, and what should be."""
    market, rows = (model, quotes, past), quotes[1:]

    def solved(field, instruments, fields, unit):
        own = [row for row in rows if row[0] in instruments]
        terms = [{"notional": 1e8, "tenor": row[2], "start": row[5]} | fields(row) for row in own]
        found = CCBS_SOLVE(field, blotter(terms), *market) if own else []
        return [(row, each[0] / unit, row[3] / unit) for row, each in zip(own, found, strict=True)]

    def irs(row):
        index = row[4] or markets.INDEX[row[1]] if row[0] == "ois" else row[4]
        return {"kind": "irs", "currency": row[1], "index": index, "side": "pay fixed"}

    def basis(row):
        return {"kind": "mtm", "index": row[4], "notional": None, "domestic_notional": 1e8}

    yield from solved("fixed_rate", ("ois", "irs"), irs, 1)
    yield from solved("spread_bp", ("basis",), basis, 1e4)
    futures = [row for row in rows if row[0] == "future"]
    for row, (found,) in zip(
        futures, futures and FUT_PRICE([[row[2]] for row in futures], *market), strict=True
    ):
        yield row, found / max(row[3], 1), row[3] / max(row[3], 1)
    typed, links = (
        Market(**dict(model), quotes=quotes, fixings=past),
        [row for row in rows if row[0] == "tenor_basis"],
    )
    flat, spread = (price([_tenor_swap(row, each) for row in links], typed) for each in (0, 100))
    yield from (
        (row, first / (first - second) / 100, row[3] / 1e4)
        for row, first, second in zip(links, flat, spread, strict=True)
    )
    yield from _read_from_curves(market, dict(model)["valuation"])


def _tenor_swap(row, spread):
    first, second = row[4].split("/")
    return Trade(
        pay=Leg(row[1], 1e8, index=first, spread_bp=spread), receive=Leg(row[1], index=second), tenor=row[2]
    )


def _read_from_curves(market, today):
    both, spot = quantlib.joint("AUD", "USD"), quantlib.fx_spot("AUD", "USD", today)
    tomorrow = both.advance(quantlib.day(today), 1, ql.Days)
    for row in market[1][1:]:
        if row[0] == "deposit" and row[1] == "AUD":
            yield row, columns(CCBS_CURVE(today, *market))[f"{row[4]}_forward"][0], row[3]
        elif row[0] == "fx_points":
            days = {"ON": (quantlib.day(today), tomorrow), "TN": (tomorrow, spot)}.get(row[2])
            roll = ql.Following if row[2].endswith("W") else ql.ModifiedFollowing
            days = days or (spot, both.advance(spot, ql.Period(row[2]), roll, row[2].endswith("M")))
            near, far = columns(CCBS_CURVE([[day.to_date()] for day in days], *market))["fx_forward"]
            if days[0] != days[1]:
                yield row, 1 / far - 1 / near, row[3] / 1e4
