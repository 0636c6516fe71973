"""New Zealand's anniversary days, US holidays in a cross, and the day counts of 30 days a month."""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
import QuantLib as ql

from ccbs_xl.dates.business_days import to_day
from ccbs_xl.dates.day_counts import year_fraction
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CURVE, CCBS_PRICE, CCBS_SCHEDULE
from tests.support import markets, quantlib, screens
from tests.support.paper import columns

MARKET = (markets.model(), screens.everything(), screens.fixings(days=900))
WELLINGTON, AUCKLAND = date(2027, 1, 25), date(2027, 2, 1)
NZD = {"kind": "irs", "currency": "NZD", "side": "pay fixed", "notional": 1e8, "fixed_rate": 0.03}


def ends(trade, model=MARKET[0]):
    return columns(CCBS_SCHEDULE(trade, model))["end"]


@pytest.mark.parametrize(
    ("day", "calendars", "is_open"),
    [
        (WELLINGTON, None, True),
        (AUCKLAND, "NZBD", True),
        (WELLINGTON, "NZWE", False),
        (WELLINGTON, "Auckland", True),
        (AUCKLAND, "NZAU", False),
        (AUCKLAND, "Wellington", True),
        (AUCKLAND, "NZAU, NZWE", False),
        (date(2025, 1, 20), None, False),
    ],
)
def test_nzd_pays_on_an_anniversary_day_unless_that_city_is_added(day, calendars, is_open):
    swap = NZD | {"start": day - timedelta(60), "end": day, "calendars": calendars}
    assert ends(swap)[-1] == day + timedelta(not is_open)


def test_bkbm_is_fixed_on_an_anniversary_day():
    day, today = date(2025, 1, 20), date(2025, 2, 3)
    swap = NZD | {"schedule": f"{day}; 2025-04-22"}
    flows = CCBS_CASHFLOWS(swap, markets.model(today=today), MARKET[1], screens.fixings(today))
    assert [row[5] for row in flows if row[1] == "floating"] == [
        pytest.approx(screens.term_fixing("BKBM3M", day))
    ]


@pytest.mark.parametrize("term", [{"tenor": "1M"}, {"end": date(2027, 1, 18)}], ids=str)
def test_a_forward_in_a_cross_does_not_deliver_on_a_us_holiday(term):
    forward = {
        "kind": "fx_forward",
        "pair": "EURAUD",
        "side": "buy EUR",
        "notional": 1e7,
        "forward_rate": 1.76,
    }
    assert set(columns(CCBS_CASHFLOWS(forward | term, *MARKET))["date"]) == {date(2027, 1, 19)}


def test_nor_does_a_quoted_one():
    quotes = [
        markets.QUOTE_HEADER,
        *markets.ois("AUD"),
        *markets.ois("EUR"),
        ["fx_forward", "EURAUD", "1M", 1.765],
    ]
    model = markets.model("AUD", "EUR")
    assert columns(CCBS_CURVE(date(2027, 1, 19), model, quotes))["fx_forward"] == [pytest.approx(1.765)]
    dealt = {"kind": "fx_forward", "side": "buy EUR", "notional": 1e7, "forward_rate": 1.765, "tenor": "1M"}
    assert CCBS_PRICE(dealt, model, quotes) == pytest.approx(0, abs=0.01)


def test_a_euribor_swaps_fixed_leg_is_on_the_bond_basis():
    swap = NZD | {"currency": "EUR", "start": date(2027, 3, 15), "end": date(2028, 5, 31)}
    flows = CCBS_CASHFLOWS(swap, *MARKET)
    # From the 15th, the 31st counts in full. On 30E/360 it would be the 30th.
    assert next(row[6] for row in flows if row[1] == "fixed") == pytest.approx(-3e6 * 76 / 360)


def test_30_360_us_is_quantlibs():
    days = [date(2028, 2, 28), date(2028, 2, 29), date(2028, 8, 30), date(2028, 8, 31), date(2029, 2, 28)]
    pairs = [(a, b) for a, b in product([*days, date(2029, 3, 31)], repeat=2) if a < b]
    theirs = [ql.Thirty360(ql.Thirty360.USA).yearFraction(*map(quantlib.day, each)) for each in pairs]
    starts, last = np.array([[*map(to_day, each)] for each in pairs]).T
    assert year_fraction("30/360 US", starts, last) == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("spelling", "years"),
    [("30/360 US", 180 / 360), ("30U/360", 180 / 360), ("30/360", 182 / 360), ("ACT/365.ISDA", 184 / 366)],
)
def test_each_spelling_reaches_the_coupon(spelling, years):
    swap = {"notional": 1, "schedule": "2028-02-29; 2028-08-31", "USD day_count": spelling}
    assert columns(CCBS_SCHEDULE(swap, MARKET[0]))["foreign_fraction"] == [pytest.approx(years)]
