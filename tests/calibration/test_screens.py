"""A dealer's whole screen: curves that lean on one another, meeting dates, futures and points from today."""

import math
from datetime import date, timedelta

import pytest
import QuantLib as ql

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CHECK, CCBS_CURVE, CCBS_PRICE, CCBS_RISK, CCBS_SOLVE, FUT_PRICE
from tests.support import quantlib, screens
from tests.support.markets import TODAY, VOLS, model
from tests.support.paper import columns
from tests.support.quantlib_terms import Screen, TermOracle, term_index
from tests.support.screens import HEADER, spreads, swaps

SHORT = screens.aud_usd((5, 10))
SWAP = {"domestic_notional": 1e8, "tenor": "5Y"}
USD = swaps("ois", "USD", ["1Y", "5Y"])
AUD = swaps("ois", "AUD", ["1Y", "5Y"])


def curve(days, quotes, **changes):
    return columns(CCBS_CURVE([[day] for day in days], model(**changes), quotes))


def notes(quotes, level, trade=SWAP, **changes):
    return "\n".join(text for own, text in CCBS_CHECK(trade, model(**changes), quotes) if own == level)


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_a_dense_screen_reprices_on_each_of_sixty_days(first):
    for today in (TODAY + timedelta(first + step) for step in range(15)):
        market = (model(today=today, **VOLS), screens.dense(today), screens.fixings(today, 60))
        checks = "\n".join(row[1] for row in CCBS_CHECK(SWAP, *market))
        found = list(screens.repriced(*market))
        assert len(found) >= len(market[1]) - 2 >= 137
        assert "forward rate jumps" not in checks
        for row, ours, theirs in found:
            # On a few days two tenors end on meeting dates, and one then follows from the rest.
            follows = f"today {' '.join(map(str, row[:3]))} follows from" in checks
            assert ours == pytest.approx(theirs, abs=5e-5 if follows else 1e-10), (today, row)


def test_every_quote_reprices_whichever_currency_is_domestic():
    for row, ours, theirs in screens.repriced(
        model("USD", "AUD", **VOLS), [row for row in SHORT if row[0] != "basis"]
    ):
        assert ours == pytest.approx(theirs, abs=1e-10), row


@pytest.mark.parametrize("today", [TODAY, date(2027, 3, 30)], ids=["mid-month", "spot at a month's end"])
@pytest.mark.parametrize("code", ["AUD", "EUR", "NZD"])
def test_curves_equal_quantlibs_fitted_together(code, today):
    quotes = [row for row in screens.everything(screens.YEARS) if row[0] != "fx_spot"]
    days = [today + timedelta(step) for step in range(1, 11_500, 97)]
    ours, theirs = curve(days, quotes, domestic=code, today=today), Screen(code, quotes, today)
    assert len(theirs.curves) == (2 if code == "NZD" else 3)
    for name, own in theirs.curves.items():
        for day, factor in zip(days, ours.get(f"{name}_discount") or ours["domestic_discount"], strict=True):
            gap = math.log(factor / own.discount(quantlib.day(day))) * 365 / (day - today).days
            assert abs(gap) < 1e-10, (name, day)


def test_the_basis_against_bbsw_equals_quantlibs():
    oracle, days = TermOracle("AUD", "USD", SHORT), [TODAY + timedelta(step) for step in range(0, 3650, 73)]
    ours = curve(days, SHORT)
    found = [
        usd * ours["fx_forward"][0] / fx
        for usd, fx in zip(ours["foreign_discount"], ours["fx_forward"], strict=True)
    ]
    assert found == pytest.approx(
        [oracle.discounts["AUD"].discount(quantlib.day(day)) for day in days], abs=1e-11
    )


def test_the_forwards_shown_are_quantlibs_fixings_to_come():
    index, days = Screen("AUD", SHORT).indices["BBSW6M"], [TODAY, date(2027, 8, 31), date(2031, 3, 14)]
    assert curve(days, SHORT)["BBSW6M_forward"] == pytest.approx(
        [index.fixing(quantlib.day(day), True) for day in days], abs=1e-11
    )


def test_the_order_of_the_rows_does_not_matter():
    days = [date(2028, 5, 1), date(2034, 1, 1)]
    for name, values in curve(days, [HEADER, *SHORT[:0:-1]]).items():
        assert (
            values == pytest.approx(curve(days, SHORT)[name], rel=1e-11) if name != "date" else values == days
        )


def test_a_tenor_basis_between_the_swaps_fixes_the_curve_that_has_none_there():
    quotes = [
        *SHORT,
        *spreads("tenor_basis", "AUD", ["7Y"], "BBSW3M/BBSW6M", 19),
        *spreads("tenor_basis", "AUD", ["8Y"], "AONIA/BBSW3M", 14),
    ]
    counts = {
        name: f"the {name} curve fits {count} quotes"
        for name, count in (("AUD", 11), ("BBSW3M", 7), ("BBSW6M", 6))
    }
    assert all(text in notes(quotes, "info") for text in counts.values())
    assert all(
        ours == pytest.approx(theirs, abs=1e-10) for _, ours, theirs in screens.repriced(model(), quotes)
    )


def test_bill_futures_fit_as_quantlibs_do_from_their_last_trading_days():
    prices = {
        "IRH27": (date(2027, 3, 11), 95.7),
        "IRM27": (date(2027, 6, 10), 95.62),
        "IRU27": (date(2027, 9, 9), 95.55),
    }
    rows = [["future", "AUD", code, price, None, None] for code, (_, price) in prices.items()]
    quotes = [HEADER, *USD, *AUD, ["deposit", "AUD", "3M", 0.042, None, None], *rows]
    ql.Settings.instance().evaluationDate = quantlib.day(TODAY)
    index = term_index("BBSW3M", ql.YieldTermStructureHandle())
    helpers = [
        ql.FuturesRateHelper(price, quantlib.day(day), index, 0.0, ql.Futures.Custom)
        for day, price in prices.values()
    ]
    theirs = ql.PiecewiseLogLinearDiscount(
        quantlib.day(TODAY), [ql.DepositRateHelper(0.042, index), *helpers], ql.Actual365Fixed()
    )
    days = [TODAY + timedelta(step) for step in range(10, 350, 20)]
    assert curve(days, quotes)["BBSW3M_discount"] == pytest.approx(
        [theirs.discount(quantlib.day(day)) for day in days], abs=1e-11
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            swaps("irs", "AUD", ["5Y"]),
            "none fixes the curve of AONIA, which discounts AUD: add ois quotes, or tenor_basis",
        ),
        (
            spreads("tenor_basis", "AUD", ["5Y"], "AONIA/BBSW3M", 14),
            "no quote fixes either: add irs or ois quotes",
        ),
        (
            AUD + spreads("tenor_basis", "AUD", ["5Y"], "BBSW3M/BBSW6M", 14),
            "add irs or ois quotes on BBSW3M or BBSW6M",
        ),
        (
            AUD + swaps("irs", "AUD", ["5Y"]) + spreads("basis", "AUDUSD", ["5Y"], "BBSW3M", 8),
            "no quotes fix the curve of BBSW3M: add irs quotes on it, or tenor_basis quotes on BBSW6M/BBSW3M",
        ),
        (
            spreads("tenor_basis", "AUD", ["1Y"], "AONIA/BBSW3M", 14) + AUD + swaps("irs", "AUD", ["1Y"]),
            "tenor_basis AUD 1Y AONIA/BBSW3M already follows from ois AUD 1Y and irs AUD 1Y BBSW3M: drop one",
        ),
        (
            AUD + swaps("irs", "AUD", ["2Y", "24M"]),
            "irs AUD 2Y BBSW3M and irs AUD 2Y BBSW3M are two quotes for one pillar",
        ),
        (
            [*AUD, ["ois", "AUD", date(2027, 12, 16), 0.05, None, None]],
            "are two quotes for one pillar, 2027-12-16: keep one",
        ),
        (
            [*screens.aud((5, 10)), ["irs", "AUD", "11Y", 0.19, None, None]],
            "no curve can fit irs AUD 11Y BBSW6M at 0.19 after irs AUD 10Y BBSW6M",
        ),
        (
            [*AUD, ["ois", "AUD", "3M", 0.04, None, date(2026, 11, 4)]],
            "has begun, but fixings has no AONIA fixing for 2026-11-04",
        ),
    ],
)
def test_too_few_quotes_or_too_many_say_which_to_add_or_drop(rows, message):
    with pytest.raises(InputError, match=message):
        CCBS_PRICE(SWAP, model(), [HEADER, *USD, *rows])


def test_a_term_rate_may_rest_on_the_models_own_overnight_rate():
    quotes, swap = (
        [HEADER, *USD, *swaps("irs", "AUD", ["5Y"])],
        {"kind": "irs", "currency": "AUD", "notional": 1, "tenor": "5Y"},
    )
    assert CCBS_SOLVE("fixed_rate", swap, model(domestic_rate=0.04), quotes) == pytest.approx(
        quotes[-1][3], abs=1e-12
    )


def test_a_quote_that_starts_forward_sets_the_rate_of_its_own_period():
    start, end = date(2027, 3, 17), date(2027, 4, 28)
    quotes = [
        [*HEADER[:4], "Effective Date"],
        *(row[:5] for row in AUD),
        ["ois", "USD", "3M", 0.039, None],
        ["ois", "USD", end, 0.035, start],
    ]
    first, last = curve([start, end], quotes)["foreign_discount"]
    assert (first / last - 1) * 360 / 42 == pytest.approx(0.035, abs=1e-12)


@pytest.mark.parametrize(
    "row",
    [["irs", "AUD", "2Y", 0.047, "BBSW3M", "4Y"], ["basis", "AUDUSD", "2Y", 11, "BBSW3M", "5Y"]],
    ids=["irs", "basis"],
)
def test_a_start_may_be_a_tenor_from_spot(row):
    start = date(2030, 12, 16) if row[0] == "irs" else date(2031, 12, 17)
    (found,) = (
        ours for own, ours, _ in screens.repriced(model(**VOLS), [*SHORT, [*row[:5], start]]) if own[5]
    )
    assert found == pytest.approx(row[3] / (1 if row[0] == "irs" else 1e4), abs=1e-10)
    days = [date(2033, 1, 1)]
    assert curve(days, [*SHORT, row]) == curve(days, [*SHORT, [*row[:5], start]])


@pytest.mark.parametrize("gap", [1, 2, -1, -3])
def test_a_tenor_and_a_meeting_date_a_day_or_two_apart_both_fit(gap):
    quotes = [
        HEADER,
        *AUD,
        *USD,
        ["ois", "USD", "3M", 0.036, None, None],
        ["ois", "USD", date(2027, 3, 17) + timedelta(gap), 0.036, None, None],
    ]
    assert all(
        ours == pytest.approx(theirs, abs=1e-10) for _, ours, theirs in screens.repriced(model(), quotes)
    )
    assert "jumps" not in notes(quotes, "warning")


def test_a_tenor_that_ends_on_a_meeting_date_and_agrees_is_passed_over():
    quotes = [
        HEADER,
        *AUD,
        *USD,
        ["ois", "USD", "3M", 0.03602, None, None],
        ["ois", "USD", date(2027, 3, 17), 0.036, None, None],
    ]
    assert "today ois USD 3M follows from the others, to 0.20 bp" in notes(quotes, "info")


def test_points_before_spot_give_todays_rate():
    rows = [["fx_points", "EURUSD", tenor, pips, None, None] for tenor, pips in (("ON", 0.5), ("T/N", 0.7))]
    quotes = [HEADER, *USD, *swaps("ois", "EUR", ["1Y"]), *rows]
    days = [TODAY + timedelta(step) for step in range(3)]
    assert curve(days, quotes, domestic="USD", foreign="EUR", fx=1.1)["fx_forward"] == pytest.approx(
        [1.09988, 1.09993, 1.1], abs=1e-12
    )


def test_where_spot_is_tomorrow_tom_next_is_the_day_after_it():
    rows = [["fx_points", "USDCAD", tenor, pips, None, None] for tenor, pips in (("ON", -0.4), ("TN", -0.5))]
    quotes, days = (
        [HEADER, *USD, *swaps("ois", "CAD", ["1Y"]), *rows],
        [TODAY + timedelta(step) for step in range(3)],
    )
    assert curve(days, quotes, domestic="CAD", fx=1.4)["fx_forward"] == pytest.approx(
        [1.40004, 1.4, 1.39995], abs=1e-12
    )


def test_points_typed_as_a_price_are_doubted_with_their_unit():
    def doubts(points):
        rows = [["ois", "USD", "1Y", 0.04], ["ois", "EUR", "1Y", 0.02], ["fx_points", "EURUSD", "1Y", points]]
        return notes(
            [HEADER[:4], *rows], "warning", {"notional": 1, "tenor": "1Y"}, domestic="EUR", fx=1 / 1.16
        )

    assert "is read as 0.0225 pips of 0.0001" in doubts(0.0225) and "did you mean 225?" in doubts(0.0225)
    assert "did you mean 225?" in doubts(2250)
    assert doubts(225) == doubts(280) == ""


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ({}, ["future", "AUDUSD", "6AH27", 0.6592]),
        ({}, ["future", "AUD", "ADH7 Curncy", 0.6592]),
        ({"domestic": "JPY"}, ["future", "USDJPY", "6JM27", 0.00667]),
        ({}, ["future", "USD", "SFRH7", 96.4]),
        ({}, ["future", "USD", "SQH27", 96.4]),
    ],
)
def test_a_future_is_fitted_under_any_usual_code(changes, row):
    code = {"SF": "SR3H27", "SQ": "SR3H27", "AD": "6AH27"}.get(row[2][:2], row[2])
    quotes, cells = (
        [HEADER, *USD, *swaps("ois", changes.get("domestic", "AUD"), ["1Y"]), row],
        model(**changes, **VOLS),
    )
    assert FUT_PRICE(code, cells, quotes) == pytest.approx(row[3], rel=1e-12)
    assert columns(CCBS_RISK(SWAP, cells, quotes))["tenor"][3] == code


@pytest.mark.parametrize(
    "row",
    [
        ["future", "USD", "SR3M26", 96.0, None, None],
        ["future", "AUD", "IRZ26", 95.8, None, None],
        ["future", "AUDUSD", "6AZ26", 0.66, None, None],
        ["ois", "USD", date(2026, 12, 10), 0.036, None, date(2026, 10, 29)],
    ],
    ids=lambda row: str(row[2]),
)
def test_what_has_expired_is_passed_over_with_a_note_and_keeps_its_row(row):
    assert CCBS_PRICE(SWAP, model(), [*SHORT, row]) == CCBS_PRICE(SWAP, model(), SHORT)
    assert "and is passed over" in notes([*SHORT, row], "info")
    assert CCBS_RISK(SWAP, model(), [*SHORT, row])[-2][2:4] == [row[2], 0]


def test_corra_swaps_of_over_a_year_pay_twice_a_year():
    quotes = [HEADER, *USD, ["ois", "CAD", "10Y", 0.03, None, None]]
    assert curve([date(2036, 12, 16)], quotes, domestic="CAD")["domestic_zero"] == pytest.approx(
        [2 * math.log(1.015)], abs=1e-6
    )


def test_a_basis_with_no_index_beside_bbsw_swaps_is_doubted():
    def doubts(index):
        return notes(
            [*(row for row in SHORT if row[0] != "basis"), ["basis", "AUDUSD", "5Y", 20, index, None]],
            "warning",
        )

    assert "dealers quote it on BBSW3M" in doubts(None)
    assert doubts("AONIA") == doubts("BBSW") == ""


@pytest.mark.parametrize("today", [date(2026, 5, 1), date(2026, 5, 2)])
def test_a_quote_from_spot_needs_no_past_fixing_on_a_closed_day(today):
    euro = [
        *swaps("ois", "EUR", ["1Y", "5Y"]),
        *swaps("irs", "EUR", ["6M", "1Y", "5Y"], "EURIBOR6M"),
        *spreads("tenor_basis", "EUR", ["1Y", "5Y"], "EURIBOR3M/EURIBOR6M", 8),
        *spreads("basis", "EURUSD", ["1Y", "5Y"], "EURIBOR3M", -5),
    ]
    found = curve([date(2026, 5, 5)], [*SHORT, *euro], today=today)
    assert found["EURIBOR6M_forward"][0] == pytest.approx(euro[2][3] * 180 / 184, abs=1e-12)


def test_on_its_last_day_a_bill_future_gives_way_to_the_deposit():
    quotes = [*SHORT, ["future", "AUD", "IRH27", 95.78, None, None]]
    assert "IRH27" not in notes(quotes, "info", today=date(2027, 3, 10))
    last = {"today": date(2027, 3, 11)}
    assert "IRH27 settles today on the rate that deposit AUD 3M gives" in notes(quotes, "info", **last)
    assert CCBS_PRICE(SWAP, model(**last), quotes) == CCBS_PRICE(SWAP, model(**last), SHORT)
    alone = [row for row in quotes if row[:3] != ["deposit", "AUD", "3M"]]
    assert FUT_PRICE("IRH27", model(**last), alone) == pytest.approx(95.78, abs=1e-9)


def test_a_basis_beyond_its_term_rates_last_quote_is_doubted_whatever_the_trade_pays():
    fixed = SWAP | {"domestic_fixed_rate": 0.04}
    long_aud = swaps("ois", "AUD", ["1Y", "5Y", "10Y"])
    quotes = [*(row for row in SHORT if row[0] != "tenor_basis" and row[:2] != ["ois", "AUD"]), *long_aud]
    assert "basis AUDUSD 5Y BBSW3M runs past the last quote of BBSW3M" in notes(quotes, "warning", fixed)
    assert "runs past" not in notes(SHORT, "warning", fixed)
