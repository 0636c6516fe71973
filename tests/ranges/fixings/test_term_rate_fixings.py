from datetime import date

import pytest

from ccbs_xl.functions import CCBS_COMPOUND, CCBS_FIXINGS
from ccbs_xl.ranges.fixings.reading import read_fixings
from tests.support.sheets import DATED, refusal, said

DAY = date(2026, 2, 27)
F1 = [["Series ID", "FIRMMCRID", "FIRMMBAB90D"], [DAY, 3.85, 3.99]]


@pytest.mark.parametrize(
    ("heading", "series"),
    [
        ("BBSW3M", "BBSW3M"),
        ("3-month BBSW (%)", "BBSW3M"),
        ("Euribor 12M", "EURIBOR12M"),
        ("BKBM 90 days", "BKBM3M"),
        ("NZIONA", "NZIONA"),
        ("INM.DP1.N", "NZIONA"),
    ],
)
def test_a_rate_is_read_under_its_usual_headings(heading, series):
    assert CCBS_FIXINGS([["date", heading], [DAY, 3.9912]]) == [["date", series], [DAY, 0.039912]]


@pytest.mark.parametrize(
    ("heading", "advice"),
    [("BBSW", "lacks a tenor"), ("BBSY3M", "enter BBSW's own"), ("BBSW3M spread", "with its tenor alone")],
)
def test_a_term_rate_that_cannot_be_used_is_not_dropped_in_silence(heading, advice):
    fixings, notes = read_fixings([["date", "AONIA", heading], [DAY, 0.0385, 0.0399]], DATED)
    assert list(fixings) == ["AONIA"] and advice in said(notes, "warning")
    assert advice in refusal(read_fixings, [["date", heading], [DAY, 0.0399]], DATED)


def test_a_download_merges_no_wider_than_it_ever_did_unless_asked():
    f11 = [["Title", "A$1=USD", "A$1=NZD"], [DAY, 0.66, 1.14]]
    assert CCBS_FIXINGS(F1, f11)[0] == ["date", "AONIA", "AUDUSD"]
    assert CCBS_FIXINGS(F1, f11, all_series=1)[1] == [DAY, 0.0385, 0.0399, 0.66, 1.14]
    named = [["date", "AONIA", "BBSW3M", "NZDUSD"], [DAY, 0.0385, 0.0399, 0.58]]
    assert CCBS_FIXINGS(named) == [row[:2] for row in named]
    assert CCBS_FIXINGS(named, all_series=True) == named


def test_an_overnight_rate_compounds_whatever_stands_in_a_term_rates_column():
    table = [["date", "AONIA", "BBSW3M"], [DAY, 0.0385, "tba"]]
    assert CCBS_COMPOUND("AONIA", DAY, date(2026, 3, 2), table) == pytest.approx(0.0385, abs=1e-12)
    assert "tba" in refusal(lambda: CCBS_FIXINGS(table, all_series=True))


def test_a_fault_in_the_bank_bills_leaves_the_overnight_rate_usable():
    fixings, notes = read_fixings([F1[0], [DAY, 3.85, "withdrawn"]], DATED)
    assert list(fixings) == ["AONIA"] and "BBSW3M is left out" in said(notes, "warning")
    assert "withdrawn" in refusal(read_fixings, [["date", "BBSW3M"], [DAY, "withdrawn"]], DATED)


def test_a_low_term_rate_in_percent_is_not_taken_for_a_decimal():
    assert "may mean 0.0312% or 3.12%" in refusal(
        CCBS_FIXINGS, [["date", "BBSW3M"], [date(2021, 6, 1), 0.0312]]
    )
