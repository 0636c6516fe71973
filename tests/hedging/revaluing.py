"""Futures revalued in full, by their exchanges' rules and by arithmetic of our own."""

import numpy as np

from ccbs_xl.functions import FUT_PRICE
from tests.support import markets, screens

# What one lot gains when its price rises by 1, and in which currency.
POINTS = {"SR3": (2500, "USD"), "SR1": (4167, "USD"), "IB": (2466, "AUD"), "ER3": (2500, "EUR")}
POINTS |= {"TOA3M": (250_000, "JPY"), **dict.fromkeys(("IR", "YT", "XT"), (1, "AUD"))}
POINTS |= {"6A": (1e5, "USD"), "6E": (125_000, "USD"), "6J": (12_500_000, "USD"), "6N": (1e5, "USD")}
SWAPS = {"YIT": 2, "YIC": 3, "YIW": 5, "Eris YIB": 7, "YIY": 10}
POINTS |= dict.fromkeys(SWAPS, (1000, "USD"))
# Currency, size, shortest term and notional coupon.
BONDS = {
    "ZT": ("USD", 2e5, 1.75, 0.06),
    "ZF": ("USD", 1e5, 4.17, 0.06),
    "ZN": ("USD", 1e5, 6.5, 0.06),
    "TN": ("USD", 1e5, 9.42, 0.06),
    "ZB": ("USD", 1e5, 15, 0.06),
    "UB": ("USD", 1e5, 25, 0.06),
    "FGBS": ("EUR", 1e5, 1.75, 0.06),
    "FGBM": ("EUR", 1e5, 4.5, 0.06),
    "FGBL": ("EUR", 1e5, 8.5, 0.06),
    "FGBX": ("EUR", 1e5, 24, 0.04),
    "GILT": ("GBP", 1e5, 8.75, 0.04),
    "JGB": ("JPY", 1e8, 7, 0.06),
    "CONF": ("CHF", 1e5, 8, 0.06),
    "CGB": ("CAD", 1e5, 8, 0.06),
}
COUPON = 0.0375


def currency_of(code):
    """That of its margin."""
    return BONDS[code[:-3]][0] if code[:-3] in BONDS else POINTS[code[:-3]][1]


def bond_price(coupon, rate, years):
    """Per unit, with two coupons a year."""
    discount = (1 + rate / 2) ** (-2 * years)
    return coupon * (1 - discount) / rate + discount


def swap_rate(quotes, currency, years):
    """Interpolated between the currency's ois quotes."""
    own = [(screens.years(row[2]), row[3]) for row in quotes if tuple(row[:2]) == ("ois", currency)]
    return np.interp(years, *zip(*own, strict=True))


def deliverable_value(product, opening, quotes):
    """A lot, as its cheapest bond, which was at par on the `opening` quotes, over the conversion factor."""
    currency, size, years, notional_coupon = BONDS[product]
    coupon, rate = (swap_rate(each, currency, years) for each in (opening, quotes))
    return size * bond_price(coupon, rate, years) / bond_price(coupon, notional_coupon, years)


def lot_values(codes, opening, model, quotes, fixings):
    """By code, in the currency of its margin. Only their changes from the `opening` quotes mean anything."""
    values = {code: deliverable_value(code[:-3], opening, quotes) for code in codes if code[:-3] in BONDS}
    if priced := [code for code in codes if code not in values]:
        prices = FUT_PRICE([[code] for code in priced], model, quotes, fixings, COUPON)
        for code, price in zip(priced, np.ravel(prices), strict=True):
            values[code] = POINTS[code[:-3]][0] * markets.asx_value(code, price)
    return values
