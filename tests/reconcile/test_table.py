import math
from datetime import date

import pytest

from ccbs_xl import CellError
from ccbs_xl.functions import CCBS_PRICE, CCBS_RECONCILE, CCBS_SOLVE
from ccbs_xl.reconcile.ranking import shortlist
from tests.reconcile.bank import FIXINGS, FLAT, Sheet, traded
from tests.support.sheets import refusal

SWAP = {"notional": 65e6, "domestic_notional": 100e6, "start": date(2026, 4, 15), "tenor": "2Y"}
SWAP |= {"spread_bp": 20}
IRS = {"kind": "irs", "currency": "AUD", "index": "AONIA", "notional": 5e7, "fixed_rate": 0.04, "tenor": "2Y"}
FORWARD = {"kind": "fx_forward", "notional": 20e6, "forward_rate": 0.64, "tenor": "6M"}
YEARS = {"fx": 1.5, "domestic_rate": 0.02, "foreign_rate": 0.03, "fx_basis": 0.001}


def test_the_table_is_bounded_ranked_and_always_has_the_trade_as_entered():
    sheet = Sheet(SWAP)
    theirs = 123.45 - sheet.value()
    header, *rows, _ = table = CCBS_RECONCILE(theirs, SWAP, *sheet.market)
    assert header == ["explanation", "value", "gap"]
    assert len(table) == 32
    assert ["As entered", pytest.approx(sheet.value()), pytest.approx(theirs - sheet.value())] in rows
    assert [gap for *_, gap in rows] == [theirs - value for _, value, _ in rows]
    distances = [round(abs(gap), 1) for *_, gap in rows]
    assert distances == sorted(distances)
    assert sum("; and" in words for words, *_ in rows) == 10


@pytest.mark.parametrize(
    ("trade", "leg"),
    [
        (SWAP, "AUD"),
        (SWAP | {"side": "short"}, "AUD"),
        (SWAP | {"spread_leg": "USD"}, "USD"),
        (IRS | {"side": "receive fixed"}, "floating"),
    ],
)
def test_the_last_row_is_the_margin_that_would_close_the_gap(trade, leg):
    sheet = Sheet(trade, FLAT, None)
    theirs = traded(spread_bp=trade.get("spread_bp", 0) + 3.5)(sheet).value()
    assert CCBS_RECONCILE(theirs, trade, *sheet.market)[-1] == [
        f"The gap as entered, in basis points of margin on the {leg} leg",
        None,
        pytest.approx(3.5),
    ]


def test_a_forward_has_no_margin_and_no_reading_without_effect():
    _, *rows, last = CCBS_RECONCILE(1000, FORWARD, FLAT)
    assert last == ["No interest is left to pay, so the gap is no margin", None, None]
    assert not [words for words, *_ in rows if "accrued" in words or "payments" in words]


def test_a_reading_that_lacks_its_fixings_is_left_out():
    # With no exchange rate on record, the running period's notional cannot have been reset.
    sheet = Sheet(SWAP, FLAT, None, [row[:3] for row in FIXINGS])
    assert not [words for words, *_ in sheet.reconcile(sheet.value()) if "resets" in words]


def test_a_reading_whose_dates_are_impossible_is_not_shown_as_worth_nothing():
    # On BBSW6M this repayment would fall inside a period.
    sheet = Sheet(SWAP | {"amortisation": "2027-01-15 50%"})
    assert not [words for words, *_ in sheet.reconcile(0) if "BBSW6M" in words]


def test_two_readings_of_one_thing_are_never_paired():
    sheet = Sheet(FORWARD, FLAT, None, None)
    rows = sheet.reconcile(sheet.value() * 0.66**2)
    assert max(words.lower().count("stated in") for words, *_ in rows) == 1


@pytest.mark.parametrize(
    ("target", "notional", "expected"),
    [
        (100.004, 1e6, ["a", "ab", "b", ""]),
        (100.304, 1e6, ["b", "a", "ab", ""]),
        (100.0, 1e6, ["a", "b", "ab", ""]),
        (100.004, 1, ["ab", "a", "b", ""]),
    ],
)
def test_the_simplest_comes_first_among_those_that_rounding_makes_equal(target, notional, expected):
    values = {(): 50.0, ("a",): 100.001, ("b",): 100.3, ("a", "b"): 100.004}
    assert ["".join(each) for each in shortlist(values, target, notional)] == expected


def test_times_in_years_on_a_notional_of_one():
    trade = {"notional": 1, "tenor": 5}
    theirs = -CCBS_PRICE(trade, YEARS | {"collateral": "foreign"})
    words, _, gap = CCBS_RECONCILE(theirs, trade, YEARS)[1]
    assert words == "The opposite sign (the bank's side); and collateral in the foreign currency"
    assert gap == pytest.approx(0, abs=1e-14)
    assert CCBS_RECONCILE(theirs, trade, YEARS)[-1][2] == pytest.approx(
        CCBS_SOLVE("spread_bp", trade, YEARS, None, None, theirs)
    )


def test_a_coupon_due_at_the_valuation_in_years():
    trade = {"notional": 1e6, "fx_start": 1.4, "start": 0, "end": 3, "frequency": 1}
    inputs = trade, YEARS | {"valuation": 1}, None, [["time", "domestic", "foreign"], [0, 0.02, 0.03]]
    theirs = CCBS_PRICE(*inputs) + 1.5e6 * math.expm1(0.03) - 1.4e6 * math.expm1(0.02)
    words, _, gap = CCBS_RECONCILE(theirs, *inputs)[1]
    assert (words, gap) == ("With the valuation day's payments", pytest.approx(0, abs=1e-4))


def test_the_sheets_market_is_left_as_it_was():
    before = CCBS_PRICE(FORWARD, FLAT)
    assert CCBS_RECONCILE(5, FORWARD, FLAT) == CCBS_RECONCILE(5, FORWARD, FLAT)
    assert CCBS_PRICE(FORWARD, FLAT) == before


@pytest.mark.parametrize("value", [None, "", "about 5", True, CellError("#N/A"), [[1, 2]]])
def test_a_value_that_is_not_one_number_is_refused(value):
    assert refusal(CCBS_RECONCILE, value, FORWARD, FLAT).startswith("value: found ")


def test_a_table_may_hold_one_trade_but_not_a_book():
    header, row = list(FORWARD), list(FORWARD.values())
    assert CCBS_RECONCILE(5, [header, row], FLAT) == CCBS_RECONCILE(5, FORWARD, FLAT)
    assert "found 2 trades, expected one" in refusal(CCBS_RECONCILE, 5, [header, row, row], FLAT)


def test_a_trade_that_cannot_be_priced_as_entered_fails():
    assert "no AONIA fixing for 2026-10-15" in refusal(CCBS_RECONCILE, 5, SWAP, FLAT)
