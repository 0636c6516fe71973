"""Conventions that move a figure only a little, or only for one currency."""

import math
from datetime import date

import pytest
import QuantLib as ql

from ccbs_xl import functions as f
from tests.support import markets, quantlib
from tests.support.paper import block, columns

MARKET = markets.model(), markets.quotes(), markets.fixings()
RUNNING = {"domestic_notional": 1e8, "start": date(2026, 7, 21), "tenor": "2Y", "kind": "mtm"}
# Its second period, the running one, starts on a Wednesday with no holiday near.
RESET = date(2026, 10, 21)


@pytest.mark.parametrize(
    ("leg", "day_count", "ratio"), [("foreign", "ACT/365F", 360 / 365), ("domestic", "ACT/360", 365 / 360)]
)
def test_a_floating_legs_own_day_count_scales_its_interest(leg, day_count, ratio):
    usual, own = (
        f.CCBS_PRICE(block(RUNNING, **{f"{leg}_day_count": each}), *MARKET, f"{leg}_interest")
        for each in (None, day_count)
    )
    assert own == pytest.approx(usual * ratio, rel=1e-12)


@pytest.mark.parametrize(("lag", "day"), [(None, 19), (0, 21), (1, 20), (5, 14)])
def test_the_notional_is_reset_from_the_fixing_that_many_days_before(lag, day):
    flows = columns(f.CCBS_CASHFLOWS(block(RUNNING, fx_reset_lag=lag), *MARKET))
    fixing = markets.fx_fixing("AUD", "USD", RESET.replace(day=day))
    running = [*zip(flows["leg"], flows["type"], strict=True)].index(("foreign", "interest"))
    assert flows["notional"][running] == pytest.approx(1e8 / fixing, rel=1e-12)


@pytest.mark.parametrize(("lag", "day"), [(None, 17), (0, 15), (1, 16), (4, 21)])
def test_the_spot_lag_sets_the_start_and_the_day_for_which_spot_is_quoted(lag, day):
    model, spot_day = markets.model(spot_lag=lag), date(2026, 12, day)
    assert f.CCBS_SCHEDULE(block({"notional": 1, "tenor": "1Y"}), model)[1][0] == spot_day
    assert f.FUT_FX(spot_day, model, markets.quotes()) == pytest.approx(1 / 0.66, rel=1e-13)


@pytest.mark.parametrize(
    ("code", "pair", "outright"), [("JPY", "USDJPY", 148), ("CAD", "USDCAD", 1 / 0.72 - 0.04)]
)
def test_a_pip_is_a_hundredth_of_a_yen_and_a_ten_thousandth_of_the_others(code, pair, outright):
    day = date(2027, 12, 17)
    quotes = [markets.QUOTE_HEADER, *markets.ois("USD"), *markets.ois(code), ["fx_points", pair, day, -400]]
    assert f.FUT_FX(day, markets.model(code), quotes) == pytest.approx(outright, rel=1e-12)


@pytest.mark.parametrize(
    ("code", "product", "size"),
    # CME's contract specifications.
    [
        ("AUD", "6A", 100_000),
        ("EUR", "6E", 125_000),
        ("GBP", "6B", 62_500),
        ("JPY", "6J", 12_500_000),
        ("CAD", "6C", 100_000),
        ("CHF", "6S", 125_000),
        ("NZD", "6N", 100_000),
    ],
)
def test_a_loan_of_a_thousand_contracts_takes_a_thousand_lots(code, product, size):
    loan = block({"domestic_notional": 1000 * size, "tenor": "3M", "exchanges": "final"})
    orders = columns(f.CCBS_ORDERS(loan, markets.model(code), markets.quotes(code)))
    lots = [n for name, n in zip(orders["contract"], orders["lots"], strict=True) if name and product in name]
    assert sum(lots) == pytest.approx(1000, abs=15)


def test_accrued_interest_is_on_the_notional_as_it_was_reset():
    trade = block(RUNNING, domestic_fixed_rate=0, foreign_fixed_rate=0.05)
    notional = 1e8 / markets.fx_fixing("AUD", "USD", RESET.replace(day=19))
    fraction = ql.Actual360().yearFraction(quantlib.day(RESET), quantlib.day(markets.TODAY))
    assert f.CCBS_PRICE(trade, *MARKET, "accrued") == pytest.approx(notional * 0.05 * fraction / 0.66)


def test_exposure_is_the_value_on_the_day_and_not_discounted_to_today():
    model = block({"fx": 1.5, "domestic_rate": 0.06, "foreign_rate": 0.01})
    loan = block({"notional": 1e7, "end": 4, "domestic_fixed_rate": 0, "foreign_fixed_rate": 0})
    profile = columns(f.CCBS_EXPOSURE(loan, model, paths=4))
    at_the_end = 1.5e7 * math.expm1(0.05 * 4)
    expected = [at_the_end * math.exp(-0.06 * (4 - time)) for time in profile["time"][:-1]]
    assert profile["expected_positive"] == pytest.approx([*expected, 0], rel=1e-10)


@pytest.mark.parametrize(
    ("start", "ends"),
    [
        # A Friday, and so April's last business day in a year when the 30th is a Sunday.
        (date(2028, 4, 28), [date(2028, 10, 30), date(2028, 10, 28)]),
        (date(2027, 4, 30), [date(2027, 10, 29), date(2027, 10, 31)]),
    ],
)
def test_beside_an_unadjusted_leg_only_a_months_very_last_day_keeps_to_month_end(start, ends):
    trade = {"notional": 1, "start": start, "tenor": "6M", "frequency": "6M", "foreign_roll": "unadjusted"}
    assert columns(f.CCBS_SCHEDULE(trade, markets.model()))["end"] == ends


def test_a_forward_for_a_weekend_at_month_end_settles_within_the_month():
    trade = {"kind": "fx_forward", "notional": 6.6e7, "domestic_notional": 1e8, "end": date(2027, 7, 31)}
    assert (
        columns(f.CCBS_CASHFLOWS(trade, markets.model(), markets.quotes()))["date"] == [date(2027, 7, 30)] * 2
    )


@pytest.mark.parametrize("kind", ["constant", "mtm", "quanto"])
def test_an_amortising_swap_is_the_sum_of_swaps_that_end_at_its_steps(kind):
    market = (markets.model(**markets.VOLS), markets.quotes())
    trade = {"kind": kind, "start": date(2027, 1, 15), "spread_bp": 30, "foreign_frequency": "6M"}
    parts = {"1Y": 2e7, "3Y": 5e7, "4Y": 3e7}
    expected = sum(
        f.CCBS_PRICE(trade | {"tenor": tenor, "domestic_notional": size}, *market)
        for tenor, size in parts.items()
    )
    trade |= {"tenor": "4Y", "domestic_notional": 1e8, "amortisation": "2028-01-15 80%; 2030-01-15 30%"}
    assert f.CCBS_PRICE(trade, *market) == pytest.approx(expected, abs=1e-4)
