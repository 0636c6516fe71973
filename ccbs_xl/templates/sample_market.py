"""The made-up market of the dated templates. None of these figures was ever quoted or fixed."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from ccbs_xl.dates.business_days import calendar, to_day
from ccbs_xl.market.conventions import CURRENCIES, market_pair
from ccbs_xl.market.indices import CURRENCY_OF, usual_index
from ccbs_xl.templates.parts.page import Entry

TODAY = date(2026, 12, 15)
# US dollars to the unit.
SPOTS = {"AUD": 0.66, "EUR": 1.16, "NZD": 0.58}
TENORS = ("1M", "3M", "6M", "9M", "1Y", "18M", *(f"{n}Y" for n in (2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30)))
_SHORT, _YEARS = TENORS[:4], (TENORS[4], *TENORS[6:])
_FEW = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y")

MODEL: dict[str, Entry] = {
    "valuation": TODAY,
    "domestic": "AUD",
    "foreign": "USD",
    "AUDUSD": SPOTS["AUD"],
    "domestic_reversion": 0.05,
    "domestic_vol": 0.009,
    "foreign_reversion": 0.03,
    "foreign_vol": 0.01,
    "fx_vol": 0.1,
    "corr_rates": 0.55,
    "corr_domestic_fx": -0.15,
    "corr_foreign_fx": 0.25,
    "beta": 1,
    "collateral": None,
    "collateral_rule": "swapped",
}
# The book's volatilities are fitted to options, and its basis moves.
BOOK_MODEL = MODEL | dict.fromkeys(("domestic_vol", "foreign_vol", "fx_vol"))
BOOK_MODEL |= {"basis_vol": 0.0012, "basis_reversion": 0.1}
_OPTIONS = {
    ("swaption", "AUD", "BBSW6M"): {"1Yx5Y": 84.0, "2Yx5Y": 83.0, "5Yx5Y": 79.5, "10Yx10Y": 68.0},
    ("swaption", "USD", "SOFR"): {"1Yx5Y": 96.0, "2Yx5Y": 94.5, "5Yx5Y": 90.0, "10Yx10Y": 78.5},
    ("fx_option", "AUDUSD", None): {"3M": 0.0925, "1Y": 0.0975, "2Y": 0.1, "5Y": 0.105, "10Y": 0.1125},
}
# Each currency's overnight rate, how far its swaps rise from that, and how far they dip first.
_CURVES = {
    "AUD": (0.041, 0.007, 0.002),
    "USD": (0.036, 0.006, 0.005),
    "EUR": (0.02, 0.011, 0.001),
    "NZD": (0.027, 0.016, 0.0),
}
# Basis points, at five years: a term rate over its overnight one, and each currency's basis against USD.
_OVER_OVERNIGHT = {"BBSW3M": 16, "BBSW6M": 38, "BKBM3M": 14}
_BASIS = {"AUD": ("BBSW3M", 7), "EUR": ("ESTR", -8), "NZD": ("BKBM3M", 5)}
_DAY_BEFORE = TODAY - timedelta(1)
# How much higher the quotes were then, by instrument or else by currency.
_SINCE = {"AUD": -0.0002, "USD": -0.00015, "EUR": 0.0001, "NZD": -0.0001, "AUDUSD": 0.25}
_SINCE |= {"tenor_basis": 0, "swaption": -0.5, "fx_option": 0.001}


def _years(tenor: str) -> float:
    return int(tenor[:-1]) / (12 if tenor.endswith("M") else 1)


def _spread_bp(level: float, years: float) -> float:
    return round(4 * level * (0.6 + 0.12 * years * math.exp(-years / 14))) / 4


def par_rate(index: str, years: float) -> float:
    start, rise, dip = _CURVES[CURRENCY_OF[index]]
    rate = start + rise * (1 - math.exp(-years / 7)) - dip * years * math.exp(-years)
    return round(rate + _spread_bp(_OVER_OVERNIGHT.get(index, 0), years) / 1e4, 5)


def basis_bp(currency: str, years: float) -> float:
    return _spread_bp(_BASIS[currency][1], years)


def in_usd(currency: str, day: date) -> float:
    ago, phase = (TODAY - day).days, 1 + list(SPOTS).index(currency) / 5
    return round(SPOTS[currency] * (1 + 0.03 * math.sin(phase * ago / 130) - 0.008 * math.sin(ago / 17)), 4)


def _swaps(instrument: str, currency: str, tenors: Sequence[str]) -> list[list[Entry]]:
    rows: list[list[Entry]] = []
    for tenor, years in zip(tenors, map(_years, tenors), strict=True):
        by_instrument = {"ois": CURRENCIES[currency].index, "irs": usual_index(currency, years)}
        index = by_instrument.get(instrument, f"BBSW{tenor}")
        rows.append([instrument, currency, tenor, par_rate(index, years), index])
    return rows


def _basis(currency: str, tenors: Sequence[str]) -> list[list[Entry]]:
    pair, index = market_pair(currency, "USD"), _BASIS[currency][0]
    return [["basis", pair, tenor, basis_bp(currency, _years(tenor)), index] for tenor in tenors]


def quotes(others: Sequence[str] = ()) -> list[list[Entry]]:
    """Instrument, currency, tenor, quote and index: the AUD/USD screen, and then those of `others`."""
    rows = (
        _swaps("ois", "AUD", _SHORT) + _swaps("deposit", "AUD", ("3M", "6M")) + _swaps("irs", "AUD", _YEARS)
    )
    for first, second in (("AONIA", "BBSW3M"), ("BBSW3M", "BBSW6M")):
        level = _OVER_OVERNIGHT[second] - _OVER_OVERNIGHT.get(first, 0)
        rows += [
            ["tenor_basis", "AUD", each, _spread_bp(level, _years(each)), f"{first}/{second}"]
            for each in _YEARS
        ]
    rows += _swaps("ois", "USD", TENORS) + _basis("AUD", ("6M", *_YEARS))
    for currency in others:
        rows += [["fx_spot", f"{currency}USD", "SPOT", SPOTS[currency], None], *_swaps("ois", currency, _FEW)]
        rows += _swaps("irs", currency, _FEW) * (_BASIS[currency][0] in _OVER_OVERNIGHT) + _basis(
            currency, _FEW
        )
    return rows


def book_quotes(others: Sequence[str]) -> list[list[Entry]]:
    options: list[list[Entry]] = [
        [instrument, currency, tenor, vol, index]
        for (instrument, currency, index), vols in _OPTIONS.items()
        for tenor, vol in vols.items()
    ]
    return quotes(others) + options


def model_before() -> dict[str, Entry]:
    return BOOK_MODEL | {"valuation": _DAY_BEFORE, "AUDUSD": in_usd("AUD", _DAY_BEFORE)}


def quotes_before(others: Sequence[str]) -> list[list[Entry]]:
    """The screen of the day before, with each kind of quote a little apart from today's."""
    rows = book_quotes(others)
    for row in rows:
        instrument, currency, quote = str(row[0]), str(row[1]), float(str(row[3]))
        moved = quote + _SINCE.get(instrument, _SINCE.get(currency, 0))
        row[3] = in_usd(currency[:3], _DAY_BEFORE) if instrument == "fx_spot" else round(moved, 5)
    return rows


def series(others: Sequence[str] = ()) -> list[str]:
    """What the sample's fixings hold."""
    more = (name for currency in others for name in (_BASIS[currency][0], f"{currency}USD"))
    return ["AONIA", "SOFR", "AUDUSD", "BBSW3M", "BBSW6M", *more]


def _fixing(name: str, day: date) -> float | None:
    """A rate is in percent: a step down every 150 days, and a little noise in all but AONIA."""
    if name not in CURRENCY_OF:
        return in_usd(name[:3], day)
    currency, is_term = CURRENCY_OF[name], name in _OVER_OVERNIGHT
    if not calendar((currency,), "term fixing" if is_term else "fixing").is_open[to_day(day)]:
        return None
    noise = (0.0037 if is_term else 0.01) * (day.toordinal() * 7 % 5 - 2) * (name != "AONIA")
    level = 100 * _CURVES[currency][0] + 0.006 * _OVER_OVERNIGHT.get(name, 0)
    return round(level + 0.25 * ((TODAY - day).days // 150) + noise, 4 if is_term else 2)


def fixings(others: Sequence[str] = ()) -> list[list[Entry]]:
    """The date and each of `series` for the last 400 days, newest first."""
    days, names = (TODAY - timedelta(ago) for ago in range(1, 401)), series(others)
    return [[day, *(_fixing(name, day) for name in names)] for day in days if day.weekday() < 5]
