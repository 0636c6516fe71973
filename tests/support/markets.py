"""Made-up dated markets and trades. None of these figures was ever quoted."""

import math
from datetime import date, timedelta

from tests.support.paper import block

TODAY = date(2026, 12, 15)
INDEX = {
    "USD": "SOFR",
    "AUD": "AONIA",
    "EUR": "ESTR",
    "GBP": "SONIA",
    "JPY": "TONA",
    "CAD": "CORRA",
    "CHF": "SARON",
    "NZD": "NZIONA",
}
LEVEL = {"USD": 0.036, "AUD": 0.041, "EUR": 0.02, "GBP": 0.038, "JPY": 0.008, "CAD": 0.025, "CHF": -0.002}
IN_USD = {"USD": 1, "AUD": 0.66, "EUR": 1.16, "GBP": 1.33, "JPY": 1 / 152, "CAD": 0.72, "CHF": 1.25}
LEVEL["NZD"], IN_USD["NZD"] = 0.029, 0.58
BASIS = {"NZD": 7, "AUD": 12, "EUR": -9, "GBP": -3, "JPY": -35, "CAD": -6, "CHF": -22}
OIS_MONTHS = (1, 2, 3, 6, 9, 12, 18, 24, 36, 48, 60, 72, 84, 96, 108, 120, 144, 180, 240, 300, 372)
BASIS_MONTHS = OIS_MONTHS[2:]
VOLS = {
    "domestic_reversion": 0.05,
    "foreign_reversion": 0.03,
    "domestic_vol": 0.009,
    "foreign_vol": 0.011,
    "fx_vol": 0.1,
    "corr_rates": 0.55,
    "corr_domestic_fx": -0.15,
    "corr_foreign_fx": 0.25,
}
QUOTE_HEADER = ["instrument", "currency", "tenor", "quote"]


def spot(domestic, foreign):
    return IN_USD[foreign] / IN_USD[domestic]


def model(domestic="AUD", foreign="USD", today=TODAY, **changes):
    fields = {"valuation": today, "domestic": domestic, "foreign": foreign, "fx": spot(domestic, foreign)}
    return block(fields, **changes)


def usd_pair(currency):
    return currency + "USD" if currency in ("AUD", "EUR", "GBP", "NZD") else "USD" + currency


def ois(currency, months=OIS_MONTHS):
    def rate(years):
        return round(
            LEVEL[currency] + 0.006 * (1 - math.exp(-years / 8)) - 0.003 * years * math.exp(-years), 6
        )

    return [["ois", currency, f"{each}M", rate(each / 12)] for each in months]


def basis(currency, instrument="basis", months=BASIS_MONTHS):
    def spread(years):
        return round(BASIS[currency] * (0.4 + years / 6 * math.exp(-years / 12)), 3)

    return [[instrument, usd_pair(currency), f"{each}M", spread(each / 12)] for each in months]


def quotes(*currencies):
    """Overnight swaps in USD and these currencies, and each one's basis against USD."""
    others = [currency for currency in currencies or ("AUD",) if currency != "USD"]
    return [QUOTE_HEADER, *ois("USD"), *(row for each in others for row in ois(each) + basis(each))]


def fixing(currency, day):
    return round(LEVEL[currency] + 0.002 * math.sin(day.toordinal() / 11) + 0.0001 * (day.toordinal() % 7), 6)


def fx_fixing(domestic, foreign, day):
    return spot(domestic, foreign) * (1 + 0.05 * math.sin(day.toordinal() / 40))


def fixings(domestic="AUD", foreign="USD", today=TODAY, days=400, with_today=False):
    """Every weekday's rates. Those on holidays are never used."""
    dates = [today - timedelta(back) for back in range(days, -with_today, -1)]
    rows = [
        [day, fixing(domestic, day), fixing(foreign, day), fx_fixing(domestic, foreign, day)]
        for day in dates
        if day.weekday() < 5
    ]
    return [["date", INDEX[domestic], INDEX[foreign], foreign + domestic], *rows]


# One or more of every kind of quote. The first future has begun to accrue.
MIXED = [
    QUOTE_HEADER,
    ["future", "USD", "SR1Z26", 96.38],
    ["future", "USD", "SR3Z26", 96.42],
    ["future", "USD", "SR3H27", 96.5],
    ["future", "USD", "SR3M27", 96.51],
    *ois("USD", (12, 24, 36, 60)),
    ["zero", "USD", date(2037, 1, 5), 0.0405],
    ["future", "AUD", "IBF27", 95.94],
    ["future", "AUD", "IBH27", 96.0],
    ["discount", "AUD", date(2027, 6, 17), 0.9801],
    *ois("AUD", (12, 24, 36, 60, 126)),
    ["fx_points", "AUDUSD", date(2027, 1, 19), -2.5],
    ["fx_forward", "AUDUSD", date(2027, 3, 17), 0.6593],
    ["fx_forward", "USDAUD", date(2027, 6, 17), 1.5186],
    *basis("AUD", months=(12, 24, 60, 126)),
    *basis("AUD", "basis_constant", (36,)),
]


def asx_value(code, price):
    """A bill's or a bond's value by the ASX's formulas. Any other contract's price is given back."""
    product, rate = code[:-3], (100 - price) / 100
    if product == "IR":
        return 1e6 / (1 + rate * 90 / 365)
    if product in ("YT", "XT"):
        discount = (1 + rate / 2) ** (-6 if product == "YT" else -20)
        return 1000 * (3 * (1 - discount) / (rate / 2) + 100 * discount)
    return price
