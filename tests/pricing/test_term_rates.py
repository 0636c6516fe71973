"""Legs on BBSW, EURIBOR and BKBM, and swaps in one currency."""

import math
import random
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
import QuantLib as ql

from ccbs_xl import InputError, Leg, Market, Trade, price
from ccbs_xl.functions import (
    CCBS_CASHFLOWS,
    CCBS_CHECK,
    CCBS_FIXINGS,
    CCBS_HEDGE,
    CCBS_PRICE,
    CCBS_RISK,
    CCBS_SCHEDULE,
    CCBS_SIMULATE,
    CCBS_SOLVE,
    CCBS_SPREAD,
    FUT_PRICE,
)
from tests.support import markets, quantlib, quantlib_legs, screens
from tests.support.histories import download
from tests.support.markets import TODAY, VOLS, model
from tests.support.paper import blotter, columns
from tests.support.quantlib_terms import TermOracle
from tests.support.term_sheets import NAMED

QUOTES = [row for row in screens.everything() if row[0] != "fx_spot"]
FIXINGS = screens.fixings()
MARKET = (model(), QUOTES, FIXINGS)
INDICES = {"AUD": ("BBSW3M", "BBSW6M"), "EUR": ("EURIBOR6M", "EURIBOR3M"), "NZD": ("BKBM3M",)}
RUNNING = {
    "domestic_notional": 1e8,
    "notional": 6.6e7,
    "start": date(2026, 8, 20),
    "tenor": "5Y",
    "index": "BBSW3M",
}
IRS = {
    "kind": "irs",
    "currency": "AUD",
    "notional": 1e8,
    "tenor": "5Y",
    "fixed_rate": 0.045,
    "side": "pay fixed",
}


def oracle_for(code, fixings=FIXINGS):
    oracle = _oracle(code)
    ql.Settings.instance().evaluationDate = oracle.today
    oracle.load(fixings)
    return oracle


@cache
def _oracle(code):
    return TermOracle(code, "USD", QUOTES)


def starts(calendar, count, draw):
    days = (TODAY + timedelta(draw.choice([1, 2, draw.randint(-330, 330)])) for _ in range(count))
    return [calendar.adjust(quantlib.day(day)).to_date() for day in days]


def said(trade, level, market=MARKET):
    return "\n".join(text for own, text in CCBS_CHECK(trade, *market) if own == level)


def coupons(trade, market=MARKET, leg="domestic"):
    rows = CCBS_CASHFLOWS(trade, *market)[1:]
    return [row for row in rows if row[1:3] == [leg, "interest"]]


@pytest.mark.parametrize("with_today", [False, True], ids=["before today's fixing", "after it"])
@pytest.mark.parametrize("code", INDICES)
def test_single_currency_swaps_equal_quantlibs_to_a_cent(code, with_today):
    fixings, draw = (
        screens.fixings(with_today=with_today, without=["AONIA", "ESTR", "NZIONA", "SOFR"]),
        random.Random(code),
    )
    # Today's EURIBOR would fix the first period of the quoted swaps, in both.
    quotes_see_it = with_today and code == "EUR"
    oracle = TermOracle(code, "USD", QUOTES) if quotes_see_it else _oracle(code)
    ql.Settings.instance().evaluationDate = oracle.today
    oracle.load(fixings)
    trades = [
        IRS
        | {
            "currency": code,
            "start": start,
            "tenor": f"{draw.randint(1, 25)}Y",
            "index": draw.choice(INDICES[code]),
        }
        | {"side": draw.choice(["pay fixed", "receive fixed"]), "spread_bp": draw.randint(-5, 90)}
        for start in [None, TODAY, *starts(oracle.screen.calendar, 40, draw)]
    ]
    ours = CCBS_PRICE(blotter(trades), model(code), QUOTES, fixings)
    assert np.ravel(ours) == pytest.approx([oracle.irs(trade).NPV() for trade in trades], abs=0.01)
    ql.IndexManager.instance().clearHistories()


@pytest.mark.parametrize("code", INDICES)
def test_swaps_against_sofr_equal_quantlibs_to_a_cent(code):
    oracle, draw = oracle_for(code), random.Random(code)
    trades = [
        {
            "domestic_notional": 1e8,
            "start": start,
            "tenor": f"{draw.randint(1, 25)}Y",
            "index": INDICES[code][code == "EUR"],
        }
        | {"side": draw.choice(["long", "short"]), "spread_bp": draw.randint(-30, 150)}
        | draw.choice([{"kind": "mtm"}, {"notional": 1.02e8 * markets.IN_USD[code]}])
        for start in starts(oracle.calendar, 40, draw)
    ]
    ours = CCBS_PRICE(blotter(trades), model(code), QUOTES, FIXINGS)
    assert np.ravel(ours) == pytest.approx([oracle.swap(trade).NPV() for trade in trades], abs=0.01)


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"start": date(2026, 3, 12), "amortisation": "2028-03-12 60%; 2031-09-12 25%"},
        {"domestic_index": "BBSW6M", "domestic_frequency": "6M", "domestic_payment_lag": 0},
        {"domestic_day_count": "ACT/360"},
        {"start": date(2026, 6, 13), "domestic_roll": "unadjusted"},
    ],
    ids=["new", "running and amortising", "6M", "its own day count", "unadjusted"],
)
def test_a_bond_swapped_to_bbsw_equals_quantlibs(terms):
    trade = NAMED["USD bond"] | {"domestic_index": "BBSW3M"} | terms
    assert CCBS_PRICE(trade, *MARKET) == pytest.approx(
        quantlib_legs.swap(oracle_for("AUD"), trade).NPV(), abs=0.01
    )


def between(start, end, short, long):
    """The rate of a stub, from each tenor's own fixing or forecast in QuantLib."""
    indices, day = [oracle_for("AUD").indices[name] for name in (short, long)], quantlib.day(start)
    return np.interp(
        (end - start).days,
        [index.maturityDate(day) - day for index in indices],
        [index.fixing(day) for index in indices],
    )


@pytest.mark.parametrize("start", [date(2026, 11, 5), date(2027, 2, 4)], ids=["fixed", "to come"])
@pytest.mark.parametrize(("index", "stub"), [("BBSW3M", "long_front"), ("BBSW6M", None)])
def test_a_stubs_rate_lies_between_the_tenors_on_each_side(start, index, stub):
    first = date(start.year + (start.month + 4) // 13, (start.month + 3) % 12 + 1, 22)
    trade = RUNNING | {
        "start": start,
        "tenor": None,
        "end": first.replace(year=2032),
        "index": index,
        "stub": stub,
    }
    assert coupons(trade)[0][5] == pytest.approx(between(start, first, "BBSW3M", "BBSW6M"), abs=1e-12)
    assert "of BBSW3M and" in said(trade, "info")


def test_a_short_stub_that_is_fixed_takes_the_overnight_rate_as_its_shortest_tenor():
    start, end = date(2026, 12, 10), date(2026, 12, 22)
    rates = [markets.fixing("AUD", start), screens.term_fixing("BBSW1M", start)]
    trade = RUNNING | {
        "start": start,
        "tenor": None,
        "end": end.replace(year=2030) + timedelta(0),
        "roll_day": 22,
    }
    assert coupons(trade)[0][5] == pytest.approx(np.interp(12, [1, 32], rates), abs=1e-12)


def test_a_stub_with_a_tenor_on_one_side_alone_takes_it_and_says_so():
    trade, market = (
        RUNNING | {"start": date(2026, 11, 5), "tenor": None, "end": date(2031, 12, 22)},
        (model(), QUOTES, screens.fixings(without=["BBSW1M"])),
    )
    assert coupons(trade, market)[0][5] == pytest.approx(screens.term_fixing("BBSW3M", date(2026, 11, 5)))
    assert "takes the fixing of BBSW3M: to interpolate it" in said(trade, "warning", market)
    assert "to interpolate" not in said(trade, "warning")
    later = trade | {"start": date(2027, 2, 5), "domestic_index": "BBSW3M"}
    assert CCBS_PRICE(later, *MARKET) == pytest.approx(
        quantlib_legs.swap(oracle_for("AUD"), {k: v for k, v in later.items() if v and k != "index"}).NPV(),
        abs=0.01,
    )


@pytest.mark.parametrize(
    "terms",
    [
        {"start": date(2027, 3, 17), "roll_day": "IMM"},
        {"start": date(2027, 8, 30)},
        {"start": date(2027, 4, 30), "roll": "following"},
        {"start": date(2026, 12, 26)},
    ],
)
def test_rolled_periods_are_no_stubs(terms):
    trade = RUNNING | {"tenor": "28Y"} | terms
    assert "stub" not in said(trade, "info").replace("default stub", "")


def test_a_fixed_coupon_is_the_fixing_and_carries_no_rate_risk():
    trade = IRS | {
        "start": date(2026, 11, 5),
        "tenor": "3M",
        "index": "BBSW3M",
        "fixed_rate": 0.0,
        "spread_bp": 10,
    }
    rate = screens.term_fixing("BBSW3M", date(2026, 11, 5)) + 0.001
    assert coupons(trade, leg="floating")[0][6] == pytest.approx(1e8 * rate * 92 / 365)
    assert CCBS_PRICE(trade, *MARKET, "accrued") == pytest.approx(1e8 * rate * 40 / 365)
    assert all(abs(row[3]) < 1e-6 for row in CCBS_RISK(trade, *MARKET)[1:] if row[0] == "deposit")


def test_a_missing_fixing_or_curve_is_named():
    with pytest.raises(InputError, match="no BBSW3M fixing for 2026-11-20"):
        CCBS_PRICE(RUNNING, model(), QUOTES, screens.fixings(without=["BBSW3M"]))
    with pytest.raises(InputError, match="no EURIBOR6M fixing for 2026-08-18"):
        CCBS_PRICE(IRS | {"currency": "EUR", "start": date(2026, 8, 20)}, model("EUR"), QUOTES)
    with pytest.raises(InputError, match="no quotes fix the curve of BBSW1M: add irs quotes"):
        CCBS_PRICE(RUNNING | {"index": "BBSW1M"}, *MARKET)


def test_the_reserve_banks_table_fixes_a_running_swap_with_a_note():
    f1, today = download("rba_f1_2026.csv"), date(2026, 3, 5)
    trade = RUNNING | {"start": date(2026, 3, 3), "foreign_fixed_rate": 0.04}
    for fixings in (f1, CCBS_FIXINGS(f1, all_series=True)):
        market = (model(today=today), QUOTES, fixings)
        assert coupons(trade, market)[0][5] == pytest.approx(0.0399)
        assert "BBSW3M has two decimals" in said(trade, "info", market)
        assert "two decimals" not in said(trade | {"index": None}, "info", market)
    assert "two decimals" not in said(RUNNING, "info")
    with pytest.raises(InputError, match="CCBS_FIXINGS needs all_series TRUE"):
        CCBS_PRICE(trade, model(today=today), QUOTES, CCBS_FIXINGS(f1))


def test_bbsy_is_bbsw_and_five_basis_points():
    assert CCBS_PRICE(RUNNING | {"index": "BBSY"}, *MARKET) == pytest.approx(
        CCBS_PRICE(RUNNING | {"spread_bp": 5}, *MARKET)
    )


def test_a_shift_of_the_overnight_curve_takes_the_term_rates_with_it():
    swap = IRS | {"index": "BBSW3M"}
    base, moved = (
        CCBS_SOLVE("fixed_rate", swap, model(domestic_shift_bp=shift), QUOTES) for shift in (0, 10)
    )
    assert moved - base == pytest.approx(0.001, rel=0.02)


def test_a_running_swap_is_hedged_with_no_overnight_fixings_for_its_term_leg():
    with_all, without = (
        columns(CCBS_HEDGE(RUNNING, model(**VOLS), QUOTES, screens.fixings(without=names)))
        for names in ([], ["AONIA"])
    )
    assert without["fx_futures"] == pytest.approx(with_all["fx_futures"])
    assert without["domestic_futures"][1:] == pytest.approx(with_all["domestic_futures"][1:])
    # The same risk in a contract of 69 days, and not 94.
    assert without["domestic_futures"][0] == pytest.approx(
        with_all["domestic_futures"][0] * 69 / 94, rel=0.005
    )


@pytest.mark.parametrize(
    "trade",
    [
        RUNNING | {"kind": "quanto", "notional": None, "beta": 0.3},
        IRS | {"start": date(2027, 2, 4), "tenor": None, "end": date(2032, 6, 22)},
    ],
    ids=["quanto", "irs with a stub"],
)
def test_simulation_agrees_with_the_closed_form(trade):
    market = (model(**VOLS | {"domestic_vol": 0.03, "foreign_vol": 0.03}), QUOTES, FIXINGS)
    (simulated, error) = CCBS_SIMULATE(trade, *market, "swap", 40_000)[1]
    assert simulated == pytest.approx(CCBS_PRICE(trade, *market), abs=4 * error)


def test_a_bill_futures_convexity_is_ho_and_lees_to_a_fiftieth_of_a_basis_point():
    """It is taken to move until its period's end, and in truth stops at its start."""
    flat = [
        screens.HEADER,
        *(
            ["zero", code, "10Y", 0.04, index, None]
            for code, index in (("USD", None), ("AUD", None), ("AUD", "BBSW3M"))
        ),
    ]
    s, t = ((day - TODAY).days / 365 for day in (date(2030, 3, 7), date(2030, 6, 7)))
    exact = (math.exp(0.04 * (t - s) + 1e-4 * s * (t - s) * (t - s / 2)) - 1) / (t - s)
    ours = 1 - FUT_PRICE("IRH30", model(domestic_vol=0.01), flat) / 100
    assert ours - exact == pytest.approx(1e-4 * (t - s) ** 2 / 3, rel=0.02)


@pytest.mark.parametrize(
    ("terms", "first", "periods"),
    [
        ({"tenor": "3Y"}, date(2026, 12, 16), (12, 12)),
        ({"tenor": "4Y"}, date(2026, 12, 16), (8, 8)),
        ({"tenor": "4Y", "frequency": "3M"}, date(2026, 12, 16), (16, 16)),
        ({"tenor": "4Y", "frequency": "12M", "index": "BBSW3M"}, date(2026, 12, 16), (4, 16)),
        ({"tenor": "4Y", "index": "AONIA"}, date(2026, 12, 16), (4, 4)),
        ({"tenor": "1Y", "currency": "EUR"}, date(2026, 12, 17), (1, 4)),
        (
            {"tenor": "2Y", "currency": "EUR", "index": "EURIBOR", "frequency": "12M"},
            date(2026, 12, 17),
            (2, 4),
        ),
        ({"tenor": "2Y", "currency": "NZD"}, date(2026, 12, 17), (4, 8)),
        ({"tenor": "2Y", "currency": "CAD"}, date(2026, 12, 16), (4, 4)),
        ({"tenor": "2Y", "currency": "GBP"}, date(2026, 12, 15), (2, 2)),
    ],
    ids=str,
)
def test_an_irs_takes_the_conventions_of_its_currencys_quoted_swap(terms, first, periods):
    schedule = columns(CCBS_SCHEDULE(IRS | terms, model()))
    assert (schedule["start"][0], schedule["leg"]) == (
        first,
        ["fixed"] * periods[0] + ["floating"] * periods[1],
    )


def test_an_irs_has_parts_a_spread_and_flows_that_agree():
    trade = IRS | {"spread_bp": 7, "fee": 1000, "amortisation": "linear"}
    part = {
        name: CCBS_PRICE(trade, *MARKET, name)
        for name in ("total", "interest", "principal", "domestic_interest", "foreign_interest")
    }
    assert part["interest"] == pytest.approx(part["foreign_interest"] - part["domestic_interest"])
    assert part["principal"] == pytest.approx(1000, rel=1e-3)
    flows = columns(CCBS_CASHFLOWS(trade, *MARKET))
    assert (set(flows["type"]), sum(flows["present_value"])) == (
        {"interest", "fee"},
        pytest.approx(part["total"]),
    )
    assert CCBS_PRICE(trade | {"spread_bp": CCBS_SPREAD(trade, *MARKET)}, *MARKET) == pytest.approx(
        0, abs=1e-6
    )


def test_an_irs_is_cleared_unless_its_collateral_is_stated():
    cleared, in_usd = (
        CCBS_PRICE(IRS | {"collateral": "AUD"}, *MARKET),
        CCBS_PRICE(IRS | {"collateral": "USD"}, *MARKET),
    )
    assert CCBS_PRICE(IRS, *MARKET) == cleared != pytest.approx(in_usd, abs=100)
    assert CCBS_PRICE(IRS, model(collateral="USD"), QUOTES) == in_usd


def test_typed_trades_take_an_index_and_two_legs_in_one_currency():
    market = Market(**dict(model()), quotes=[tuple(row) for row in QUOTES[1:]], fixings=FIXINGS)
    swap = Trade(
        pay=Leg("AUD", 1e8, index="BBSW"), receive=Leg("USD", 6.6e7), start=RUNNING["start"], tenor="5Y"
    )
    irs = Trade(pay=Leg("AUD", 1e8, fixed_rate=0.045), receive=Leg("AUD", index="BBSW"), tenor="5Y")
    assert price([swap, irs], market) == pytest.approx([CCBS_PRICE(each, *MARKET) for each in (RUNNING, IRS)])
    with pytest.raises(InputError, match="paid at its own tenor"):
        Trade(pay=Leg("AUD", 1e8, index="BBSW3M", frequency="6M"), receive=Leg("USD"), tenor="5Y")
