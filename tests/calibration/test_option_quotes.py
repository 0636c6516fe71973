"""Volatilities from option quotes. All the quotes are made up."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql

from ccbs_xl.functions import (
    CCBS_CHECK,
    CCBS_CURVE,
    CCBS_EXPLAIN,
    CCBS_ORDERS,
    CCBS_PRICE,
    CCBS_RECONCILE,
    CCBS_RISK,
    CCBS_SCENARIOS,
    CCBS_SOLVE,
    CCBS_SWAPTION,
    FUT_PRICE,
)
from tests.support import markets, quantlib, screens
from tests.support.paper import blotter, columns
from tests.support.sheets import refusal

TODAY = markets.TODAY
MODEL = markets.model(**markets.VOLS)


def swaptions(currency, index=None, **vols):
    return [["swaption", currency, name[1:], vol, index, None] for name, vol in vols.items()]


def fx_options(pair="AUDUSD", **vols):
    return [["fx_option", pair, name[1:], vol, None, None] for name, vol in vols.items()]


OPTIONS = [
    *swaptions("AUD", "BBSW3M", _1Mx2Y=70),
    *swaptions("AUD", "BBSW6M", _1Yx5Y=95, _10Yx10Y=74),
    *swaptions("AUD", _5Yx5Y=88),
    *swaptions("USD", _3Mx1Y=60, _2Yx10Y=104, _7Yx3Y=92),
    *fx_options(_1W=0.13, _6M=0.09, _2Y=0.105),
    *fx_options("USDAUD", _10Y=0.125),
]
FUTURES = [["future", "USD", "SR3Z30", 95.9, None, None], ["future", "AUDUSD", "6AU27", 0.6578, None, None]]
CURVES = [*screens.aud_usd((5, 10, 20)), *FUTURES]
SCREEN = [*CURVES, *OPTIONS]


def years(day):
    return (day - TODAY).days / 365


def swap_dates(currency, index, expiry):
    """The expiry and the start, on QuantLib's calendars."""
    calendar, lag = quantlib.joint(currency, currency), 1 if currency == "AUD" else 2
    start = calendar.advance(
        calendar.advance(quantlib.day(TODAY), lag, ql.Days), ql.Period(expiry), ql.ModifiedFollowing, True
    )
    return calendar.advance(start, -lag, ql.Days).to_date(), start.to_date()


def fx_dates(tenor, pair=("AUD", "USD")):
    """The expiry, by trying every day's spot, and the delivery."""
    both, roll = quantlib.joint(*pair), ql.Following if tenor.endswith("W") else ql.ModifiedFollowing
    delivery = both.advance(quantlib.fx_spot(*pair, TODAY), ql.Period(tenor), roll)
    days = (delivery.to_date() - timedelta(back) for back in range(10))
    open_days = (day for day in days if quantlib.joint(pair[0], pair[0]).isBusinessDay(quantlib.day(day)))
    return next(day for day in open_days if quantlib.fx_spot(*pair, day) <= delivery), delivery.to_date()


def normal_vol(row, model, quotes):
    """Bachelier's, from the price of the option on the swap as a trade."""
    (expiry, term), index = row[2].split("x"), row[4] or markets.INDEX[row[1]]
    expires, start = swap_dates(row[1], index, expiry)
    swap = {"kind": "irs", "currency": row[1], "index": index, "notional": 1e8, "side": "pay fixed"}
    swap |= {"start": start, "tenor": term}
    strike = CCBS_SOLVE("fixed_rate", swap, model, quotes)
    annuity = 100 * CCBS_PRICE(swap | {"fixed_rate": strike - 0.01}, model, quotes)
    price = CCBS_SWAPTION(swap | {"fixed_rate": strike}, model, quotes)
    return 1e4 * price / annuity / math.sqrt(years(expires) / math.tau)


def black_vol(row, model, quotes):
    expires, delivery = fx_dates(row[2])
    forward = {"kind": "fx_forward", "notional": 1e8, "end": delivery, "collateral": "USD"}
    strike = CCBS_SOLVE("domestic_notional", forward, model, quotes)
    leg = 10 * CCBS_PRICE(forward | {"domestic_notional": 0.9 * strike}, model, quotes)
    price = CCBS_SWAPTION(forward | {"domestic_notional": strike}, model, quotes)
    deviation = ql.blackFormulaImpliedStdDev(ql.Option.Call, 1, 1, price / leg, 1, 0, 0.1, 1e-14, 100)
    return deviation / math.sqrt(years(expires))


FLAT = {"domestic_rate": 0.04, "foreign_rate": 0.035, "foreign_mean": 0.045}
OVERNIGHT_OPTIONS = [screens.HEADER, *(row for row in OPTIONS if not row[4])]
MARKETS = {
    "a screen": (MODEL, SCREEN),
    "no reversion": (markets.model(), SCREEN),
    "a moving basis": (markets.model(**markets.VOLS, basis_vol=0.004, basis_reversion=0.1), SCREEN),
    "USD domestic": (markets.model("USD", "AUD", **markets.VOLS, basis_vol=0.004), SCREEN),
    "unquoted curves": (markets.model(**markets.VOLS, **FLAT), OVERNIGHT_OPTIONS),
}


@pytest.mark.parametrize("name", MARKETS)
def test_each_option_quote_comes_back_from_its_trade(name):
    model, quotes = MARKETS[name]
    for row in quotes:
        if row[0] in ("swaption", "fx_option"):
            implied = (normal_vol if row[0] == "swaption" else black_vol)(row, model, quotes)
            assert implied == pytest.approx(row[3], rel=1e-8), row


@pytest.mark.parametrize("name", ["a screen", "a moving basis"])
def test_the_curves_still_give_back_their_quotes_with_the_fitted_convexity(name):
    model, quotes = MARKETS[name]
    points = [["fx_points", "AUDUSD", "3M", -8.3, None, None]]
    found = list(screens.repriced(model, quotes + points))
    assert len(found) == len(CURVES)
    assert [each[1] for each in found] == pytest.approx([each[2] for each in found], abs=1e-10)


def zero_curve(rate):
    ql.Settings.instance().evaluationDate = quantlib.day(TODAY)
    return ql.YieldTermStructureHandle(ql.FlatForward(quantlib.day(TODAY), rate, ql.Actual365Fixed()))


def zeros(currency, rate, index=None):
    return [["zero", currency, "40Y", rate, index, None]]


def quantlib_swaption(expiry, term, engine, strike=None):
    """On BBSW6M, with flat curves. It gives the price and Bachelier's volatility."""
    calendar, (expires, start) = (
        quantlib.joint("AUD", "AUD"),
        map(quantlib.day, swap_dates("AUD", None, expiry)),
    )
    curve, count = zero_curve(0.04), ql.Actual365Fixed()
    index = ql.IborIndex(
        "BBSW", ql.Period("6M"), 0, ql.AUDCurrency(), calendar, ql.ModifiedFollowing, False, count, curve
    )
    schedule = ql.MakeSchedule(
        start, start + ql.Period(term), ql.Period("6M"), calendar=calendar, convention=ql.ModifiedFollowing
    )

    def swap_at(rate, side=ql.Swap.Payer):
        swap = ql.VanillaSwap(side, 1e8, schedule, rate, count, schedule, index, 0, count)
        swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
        return swap

    def option_at(rate, side):
        option = ql.Swaption(swap_at(rate, side), ql.EuropeanExercise(expires))
        option.setPricingEngine(engine)
        return option.NPV()

    # Gsr's engine projects over the index's own period, which moves the swap a little: the strike follows it.
    swap = swap_at(strike := strike or swap_at(0).fairRate())
    annuity = -1e4 * swap.fixedLegBPS()
    moved = option_at(strike, ql.Swap.Payer) - option_at(strike, ql.Swap.Receiver) - swap.NPV()
    value = option_at(strike + moved / annuity, ql.Swap.Payer)
    return value, 1e4 * value / annuity / math.sqrt(years(expires.to_date()) / math.tau)


FLAT_CURVES = [screens.HEADER, *zeros("AUD", 0.04), *zeros("AUD", 0.04, "BBSW6M"), *zeros("USD", 0.03)]
TERMS = [("1Y", "9Y"), ("3Y", "5Y"), ("6Y", "4Y")]
EXPIRIES = [swap_dates("AUD", None, expiry)[0] for expiry, _ in TERMS]


def fitted_to(engine):
    rows = [
        ["swaption", "AUD", f"{expiry}x{term}", quantlib_swaption(expiry, term, engine)[1], "BBSW6M", None]
        for expiry, term in TERMS
    ]
    quotes = FLAT_CURVES + rows
    return quotes, columns(CCBS_CURVE([[day] for day in EXPIRIES], MODEL, quotes))["domestic_vol"]


def payer(expiry, term, strike):
    swap = {"kind": "irs", "currency": "AUD", "index": "BBSW6M", "notional": 1e8, "side": "pay fixed"}
    return swap | {"start": swap_dates("AUD", None, expiry)[1], "tenor": term, "fixed_rate": strike}


def test_quotes_from_quantlibs_hull_white_give_its_volatility_and_its_prices_at_other_strikes():
    engine = ql.JamshidianSwaptionEngine(ql.HullWhite(zero_curve(0.04), 0.05, 0.012))
    quotes, vols = fitted_to(engine)
    # QuantLib finds its boundary to 1e-8 in the rate.
    assert vols == pytest.approx([0.012] * 3, rel=1e-5)
    for terms in (("2Y", "7Y", 0.055), ("8Y", "2Y", 0.03)):
        expected = quantlib_swaption(*terms[:2], engine, terms[2])[0]
        assert CCBS_SWAPTION(payer(*terms), MODEL, quotes) == pytest.approx(expected, rel=1e-5)


def test_quotes_from_quantlibs_gsr_give_its_pieces_and_its_prices_between_them():
    pieces, quote = [0.02, 0.004, 0.013], lambda value: ql.QuoteHandle(ql.SimpleQuote(value))
    steps = [*map(quantlib.day, EXPIRIES[:-1])]
    gsr = ql.Gsr(zero_curve(0.04), steps, [*map(quote, pieces)], [quote(0.05)], 20.0)
    engine = ql.Gaussian1dSwaptionEngine(gsr, 4096, 8.0)
    quotes, vols = fitted_to(engine)
    # Its engine integrates on a grid.
    assert vols == pytest.approx(pieces, rel=2e-4)
    for terms in (("2Y", "7Y", 0.055), ("8Y", "2Y", 0.03)):
        expected = quantlib_swaption(*terms[:2], engine, terms[2])[0]
        assert CCBS_SWAPTION(payer(*terms), MODEL, quotes) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("correlation", [0.0, -0.5, 0.6])
def test_an_fx_option_with_one_random_rate_agrees_with_quantlibs_analytic_engine(correlation):
    """That engine delivers at expiry, so spot here has no lag."""
    domestic, foreign, expiry = zero_curve(0.04), zero_curve(0.03), date(2036, 12, 15)
    vol = ql.BlackConstantVol(quantlib.day(TODAY), ql.NullCalendar(), 0.1, ql.Actual365Fixed())
    spot, forward = 1 / 0.66, math.exp(0.01 * years(expiry)) / 0.66
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)), foreign, domestic, ql.BlackVolTermStructureHandle(vol)
    )
    engine = ql.AnalyticBSMHullWhiteEngine(correlation, process, ql.HullWhite(domestic, 0.05, 0.015))

    def call(strike):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(quantlib.day(expiry)))
        option.setPricingEngine(engine)
        return option.NPV()

    discount = domestic.discount(quantlib.day(expiry))
    deviation = ql.blackFormulaImpliedStdDev(
        ql.Option.Call, forward, forward, call(forward), discount, 0, 0.3, 1e-14
    )
    quotes = FLAT_CURVES + fx_options(_10Y=deviation / math.sqrt(years(expiry)))
    model = markets.model(
        domestic_vol=0.015, domestic_reversion=0.05, corr_domestic_fx=correlation, fx_spot_lag=0
    )
    assert columns(CCBS_CURVE(expiry, model, quotes))["fx_vol"] == pytest.approx([0.1], rel=1e-9)
    trade = {"kind": "fx_forward", "notional": 1e8, "domestic_notional": 2e8, "end": expiry}
    assert CCBS_SWAPTION(trade, model, quotes) == pytest.approx(1e8 * call(2.0), rel=1e-8)


def test_the_curve_shows_each_piece_up_to_its_expiry_and_grows_only_with_option_quotes():
    quotes = FLAT_CURVES + fx_options(_1Y=0.2, _2Y=0.15)
    first, second = fx_dates("1Y")[0], fx_dates("2Y")[0]
    days = [[TODAY], [first], [first + timedelta(1)], [date(2060, 1, 1)]]
    later = math.sqrt((0.15**2 * years(second) - 0.2**2 * years(first)) / (years(second) - years(first)))
    table = CCBS_CURVE(days, markets.model(fx_vol=0.5), quotes)
    assert columns(table)["fx_vol"] == pytest.approx([0.2, 0.2, later, later], rel=1e-12)
    plain = CCBS_CURVE(days, MODEL, FLAT_CURVES)[0]
    assert table[0] == [*plain, "domestic_vol", "foreign_vol", "fx_vol"]


def test_futures_take_the_fitted_volatilities():
    """Ho and Lee's convexity, with the variance of each piece."""
    model, quotes = markets.model(), FLAT_CURVES + swaptions("USD", _1Yx1Y=250, _3Yx1Y=150)
    ends = [TODAY, *(swap_dates("USD", None, each)[0] for each in ("1Y", "3Y"))]
    vols = columns(CCBS_CURVE([[day] for day in ends[1:]], model, quotes))["foreign_vol"]
    start, end = years(date(2031, 3, 19)), years(date(2031, 6, 18))
    spans = pairwise([0, years(ends[1]), start])
    convexity = vols[1] ** 2 * (end - start) ** 3 / 3
    convexity += sum(
        v**2 * (end - start) * ((end - a) ** 2 - (end - b) ** 2) / 2
        for v, (a, b) in zip(vols, spans, strict=True)
    )
    rate = math.expm1(0.03 * (end - start) + convexity) * 360 / 91
    assert FUT_PRICE("SR3H31", model, quotes) == pytest.approx(100 - 100 * rate, abs=1e-10)


BOOK = blotter(
    [
        {"kind": "quanto", "domestic_notional": 1e8, "tenor": "12Y", "index": "BBSW3M"},
        {"kind": "mtm", "notional": 2e8, "start": date(2028, 3, 1), "tenor": "7Y", "collateral": "AUD"},
        {"notional": 1e8, "tenor": "15Y", "domestic_fixed_rate": 0.045, "side": "short", "lookback": 2},
    ]
)


def bumped(quotes, at, by):
    return [[*row[:3], row[3] + by, *row[4:]] if place == at else row for place, row in enumerate(quotes)]


@pytest.mark.parametrize("name", ["a moving basis", "unquoted curves"])
def test_risk_equals_central_differences_with_curves_and_volatilities_refitted(name):
    model, quotes = MARKETS[name]
    book = (
        BOOK if quotes is SCREEN else [[None if cell == "BBSW3M" else cell for cell in row] for row in BOOK]
    )
    past = screens.fixings(days=10)
    risk = CCBS_RISK(book, model, quotes, past)
    ticks = {"swaption": 1, "fx_option": 1e-4, "ois": 1e-4, "irs": 1e-4, "basis": 1, "tenor_basis": 1}
    checked = [at for at, row in enumerate(quotes) if row[0] in ticks and (row in OPTIONS or row[2] == "10Y")]
    for at in checked:
        step = ticks[quotes[at][0]] / 50
        up, down = (np.sum(CCBS_PRICE(book, model, bumped(quotes, at, by), past)) for by in (step, -step))
        assert risk[at][:3] == quotes[at][:3]
        assert risk[at][3] == pytest.approx(25 * (up - down), rel=1e-6, abs=1e-4), quotes[at]
    assert sum(abs(risk[at][3]) > 1 for at in checked) > len(checked) / 2


def test_a_parallel_move_of_an_unquoted_curve_holds_the_option_quotes():
    _, quotes = MARKETS["unquoted curves"]
    trade = {"kind": "quanto", "domestic_notional": 1e8, "tenor": "12Y"}

    def model(by):
        return markets.model(**markets.VOLS, **FLAT | {"domestic_rate": 0.04 + by})

    delta = next(row[3] for row in CCBS_RISK(trade, model(0), quotes) if row[:2] == ["zero", "AUD"])
    up, down = (CCBS_PRICE(trade, model(by), quotes) for by in (1e-5, -1e-5))
    assert delta == pytest.approx(5 * (up - down), rel=1e-6)


def test_orders_show_the_vegas_and_offer_no_swap_for_them():
    past = screens.fixings(days=40)
    risk, orders = (
        columns(call(BOOK, MODEL, SCREEN, past, notionals=True)) for call in (CCBS_RISK, CCBS_ORDERS)
    )
    rows = slice(len(CURVES) - 1, len(SCREEN) - 1)
    assert orders["risk_before"][rows] == pytest.approx(risk["delta"][rows], rel=1e-9, abs=1e-7)
    assert not any(risk["hedge_notional"][rows])


def test_a_move_in_option_quotes_is_explained_by_volatility_alone():
    past, moved = screens.fixings(days=10), bumped(bumped(SCREEN, len(CURVES) + 5, 4), len(SCREEN) - 1, 0.01)
    causes = {row[0]: row[1] for row in CCBS_EXPLAIN(BOOK, MODEL, SCREEN, MODEL, moved, past)[1:]}
    change = np.sum(CCBS_PRICE(BOOK, MODEL, moved, past)) - causes.pop("opening")
    assert abs(change) > 1000
    assert causes.pop("volatility") == pytest.approx(change)
    assert [value for cause, value in causes.items() if cause != "closing"] == [0] * 7


def test_no_convexity_sets_the_option_quotes_aside():
    trade, model = (
        {"kind": "quanto", "domestic_notional": 1e8, "tenor": "12Y"},
        markets.model(corr_foreign_fx=0.4),
    )
    theirs = CCBS_PRICE(trade, model, FLAT_CURVES)
    quotes = FLAT_CURVES + swaptions("USD", _5Yx5Y=90) + fx_options(_5Y=0.1)
    assert CCBS_RECONCILE(theirs, trade, model, quotes)[1][0] == "No convexity (zero volatilities)"


TRADE = {"notional": 1e8, "tenor": "5Y"}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            swaptions("AUD", _5Yx5Y=0.0085),
            "swaption AUD 5Yx5Y: found 0.0085, expected a normal volatility in basis",
        ),
        (swaptions("AUD", _5Yx5Y=0.85), "in basis points"),
        (swaptions("AUD", _5Yx5Y="22%"), "lognormal percentage"),
        (swaptions("AUD", _5Yx5Y=0), "swaption AUD 5Yx5Y"),
        (swaptions("AUD", _5Y=85), "as in 5Yx5Y"),
        (swaptions("AUD", _ATM=85), "such as 5Yx5Y"),
        (swaptions("AUDUSD", _5Yx5Y=85), "one currency"),
        (
            swaptions("AUD", "BBSW3M", _5Yx5Y=85),
            "swaption AUD 5Yx5Y BBSW3M: no quotes fix the curve of BBSW3M",
        ),
        (swaptions("AUD", _5Yx5Y=85, _5Yx10Y=80), "5Yx5Y and swaption AUD 5Yx10Y both expire on 2031-12-15"),
        (
            swaptions("AUD", _4Yx5Y=120, _5Yx5Y=60),
            "5Yx5Y at 60 would need a negative variance: given swaption AUD 4Y",
        ),
        (swaptions("AUD", _20Yx20Y=900), "no volatility can fit swaption AUD 20Yx20Y at 900"),
        (
            fx_options(_5Y=10.5),
            "fx_option AUDUSD 5Y: found 10.5, expected a lognormal volatility as a decimal",
        ),
        (fx_options(_5Y=-0.1), "fx_option AUDUSD 5Y"),
        (fx_options("AUD", _5Y=0.1), "a pair"),
        (fx_options(_1Y=0.2, _2Y=0.1), "fx_option AUDUSD 2Y at 0.1 would need a negative variance"),
        (fx_options(_30Y=0.03), "given the rates' volatilities, it must be above"),
        ([["swaption", "AUD", "5Yx5Y", 85, None, "2Y"]], "has its own"),
    ],
)
def test_an_impossible_quote_or_one_in_the_wrong_unit_is_named(rows, said):
    assert said in refusal(CCBS_PRICE, TRADE, MODEL, FLAT_CURVES + rows)


@pytest.mark.parametrize("rows", [swaptions("AUD", _4Yx5Y=120, _5Yx5Y=60), fx_options(_1Y=0.2, _2Y=0.1)])
def test_the_least_quote_that_a_refusal_gives_is_the_least_that_fits(rows):
    least = float(refusal(CCBS_PRICE, TRADE, MODEL, FLAT_CURVES + rows).split("above ")[1].split(". ")[0])

    def at(multiple):
        return [*FLAT_CURVES, rows[0], [*rows[1][:3], least * multiple, None, None]]

    assert math.isfinite(CCBS_PRICE(TRADE, MODEL, at(1.001)))
    assert "negative variance" in refusal(CCBS_PRICE, TRADE, MODEL, at(0.999))


def fitted(rows, header=screens.HEADER, model=MODEL):
    quotes = [header, *([*row[:3], "4%", *row[4:]] for row in FLAT_CURVES[1:]), *rows]
    return CCBS_CURVE(date(2030, 1, 1), model, quotes)[1][-3:]


@pytest.mark.parametrize(
    ("tenor", "quote", "start"),
    [
        *(
            (tenor, 85, None)
            for tenor in ("5y10y", "5Y x 10Y", "5Y×10Y", "5x10", "60M/10Y", "5 years into 10 years")
        ),
        ("10Y", "85bp", "5Y"),
        ("10Y", "0.85%", date(2031, 12, 16)),
    ],
)
def test_a_swaption_is_read_as_screens_write_it(tenor, quote, start):
    assert fitted([["Swaption", "AUD", tenor, quote, None, start]]) == fitted(swaptions("AUD", _5Yx10Y=85))


def test_under_a_heading_in_percent_an_fx_volatility_is_too_and_a_swaption_is_not():
    header = [*screens.HEADER[:3], "Mid (%)", *screens.HEADER[4:]]
    rows = swaptions("AUD", _5Yx5Y=85)
    assert fitted(rows + fx_options(_5Y=10.5), header) == fitted(rows + fx_options(_5Y=0.105))


def test_a_swaptions_index_and_fixed_leg_count():
    plain = fitted(swaptions("AUD", "BBSW6M", _5Yx5Y=85))
    assert fitted(swaptions("AUD", "BBSW", _5Yx5Y=85)) == plain != fitted(swaptions("AUD", _5Yx5Y=85))
    on_360 = fitted([[*swaptions("AUD", "BBSW6M", _5Yx5Y=85)[0], "ACT/360"]], [*screens.HEADER, "day_count"])
    assert on_360 == pytest.approx(fitted(swaptions("AUD", "BBSW6M", _5Yx5Y=85 * 365 / 360)), rel=1e-9)


def test_swaptions_in_the_currency_of_direct_collateral_fit_its_rate():
    quotes = FLAT_CURVES + zeros("EUR", 0.02) + swaptions("EUR", _5Yx5Y=80)
    third = markets.model(collateral="EUR", collateral_rule="direct", collateral_reversion=0.05)
    own = markets.model("EUR", "USD", domestic_reversion=0.05)
    found, expected = (columns(CCBS_CURVE(TODAY, model, quotes)) for model in (third, own))
    assert found["collateral_vol"] == pytest.approx(expected["domestic_vol"], rel=1e-9)


def said(trade, model, quotes, level):
    return "\n".join(message for each, message in CCBS_CHECK(trade, model, quotes)[1:] if each == level)


def test_check_says_what_was_fitted_replaced_and_passed_over():
    rows = fx_options(_1Y=0.1, _2Y=0.11) + fx_options("EURUSD", _1Y=0.08) + swaptions("EUR", _1Yx1Y=70)
    quotes = [*FLAT_CURVES, *rows, ["swaption", "AUD", "5Y", 80, None, date(2026, 12, 16)]]
    notes = said(TRADE, MODEL, quotes, "info")
    assert (
        f"in place of the model's 0.1; the last, fx_option AUDUSD 2Y, expires on {fx_dates('2Y')[0]}" in notes
    )
    assert "fx_option EURUSD 1Y is outside the model's pair" in notes
    assert "swaption EUR 1Yx1Y is outside" in notes
    assert "swaption AUD 2026-12-16 x 5Y has expired" in notes
    assert [row[3] for row in CCBS_RISK(TRADE, MODEL, quotes)[6:9]] == [0, 0, 0]


@pytest.mark.parametrize(
    ("rows", "changes", "doubt"),
    [
        (swaptions("AUD", _5Yx5Y=21), {}, "21 is unlikely for a normal volatility"),
        (
            swaptions("AUD", _5Yx5Y=85),
            {"domestic_reversion": 2},
            "which is unlikely: check it, and the speed",
        ),
        (fx_options(_1Y=0.1, _18M=0.25), {}, "fx_vol jumps from 0.1 for fx_option AUDUSD 1Y to"),
    ],
)
def test_check_doubts_an_unlikely_volatility(rows, changes, doubt):
    assert doubt in said(TRADE, markets.model(**changes, beta=0), FLAT_CURVES + rows, "warning")


def test_a_scenario_cannot_move_a_volatility_that_quotes_replace():
    quotes = FLAT_CURVES + fx_options("USDAUD", _5Y=0.1) + swaptions("USD", _5Yx5Y=90)
    cases = [
        ["fx_vol", "foreign_vol", "domestic_vol"],
        [0.2, None, None],
        [None, 0.02, None],
        [None, None, 0.012],
    ]
    rows = [" ".join(map(str, row)) for row in CCBS_SCENARIOS(cases, TRADE, MODEL, quotes)[1:]]
    assert ["the quotes replace" in row for row in rows] == [True, True, False]


def test_an_expiry_may_have_a_column_of_its_own_with_tenors_or_dates():
    expected = fitted(swaptions("AUD", _2Yx10Y=90, _5Yx5Y=85) + fx_options(_1D=0.15, _1M=0.1, _5Y=0.11))
    rows = [
        ["swaption", "AUD", "10Y", 90, None, "2Y"],
        ["swaption", "AUD", "5Y", 85, None, swap_dates("AUD", None, "5Y")[0]],
        ["fx_option", "AUDUSD", None, 0.15, None, "ON"],
        ["fx_option", "AUDUSD", "1M", 0.1, None, fx_dates("1M")[0]],
        ["fx_option", "AUDUSD", None, 0.11, None, fx_dates("5Y")[0]],
    ]
    assert fitted(rows, [*screens.HEADER[:5], "Expiry"]) == expected
    header = ["instrument", "currency", "Expiry", *screens.HEADER[3:]]
    dated = [["fx_option", "AUDUSD", fx_dates("5Y")[0], 0.11, None, None]]
    assert fitted(dated, header) == fitted(fx_options(_5Y=0.11)) != fitted(dated)


@pytest.mark.parametrize(
    ("heading", "row", "wrong", "right"),
    [
        ("Vol type", swaptions("AUD", _5Yx5Y=35)[0], "Lognormal", "Normal"),
        ("Strike", swaptions("AUD", _5Yx5Y=85)[0], "ATM+100", "ATM"),
        ("Delta", fx_options(_5Y=0.1)[0], "25D put", "ATMF"),
    ],
)
def test_a_column_that_says_it_is_another_volatility_is_refused(heading, row, wrong, right):
    header = [*screens.HEADER, heading]
    assert f"{heading}: found {wrong!r}, but" in refusal(fitted, [[*row, wrong]], header)
    assert fitted([[*row, right]], header) == fitted([row])


def test_check_doubts_a_swaption_in_percent_and_an_exposure_far_past_the_last_option():
    quotes = [[*screens.HEADER[:3], "Mid (%)"], ["zero", "AUD", "9Y", 4], ["zero", "USD", "9Y", 3]]
    assert "read as 35 basis points" in said(
        TRADE, MODEL, [*quotes, ["swaption", "AUD", "1Yx5Y", 35]], "warning"
    )
    warned = [
        "runs far past the last option"
        in said(trade, MODEL, FLAT_CURVES + fx_options(**{tenor: 0.1}), "warning")
        for trade, tenor in ((TRADE | {"beta": 0}, "_1Y"), (TRADE | {"beta": 0}, "_3Y"), (TRADE, "_1Y"))
    ]
    assert warned == [True, False, False]


def test_the_pnl_is_explained_when_a_tenor_rolls_onto_a_dated_option():
    quotes, next_day = FLAT_CURVES + fx_options(_1Y=0.1), markets.model(today=date(2026, 12, 16))
    before = [*quotes, ["fx_option", "AUDUSD", date(2027, 12, 20), 0.1, None, None]]
    trade = TRADE | {"start": date(2027, 3, 1), "fx_start": 1.5}
    closing = CCBS_EXPLAIN(trade, markets.model(), before, next_day, quotes)[-1][1]
    assert closing == pytest.approx(CCBS_PRICE(trade, next_day, quotes))
