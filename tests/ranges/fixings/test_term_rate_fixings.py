from datetime import date

import pytest

from ccbs_xl.functions import CCBS_FIXINGS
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


@pytest.mark.parametrize("heading", ["BBSW", "BBSY3M", "BBSW3M spread"])
def test_a_term_rate_that_cannot_be_used_is_not_dropped_in_silence(heading):
    fixings, notes = read_fixings([["date", "AONIA", heading], [DAY, 0.0385, 0.0399]], DATED)
    assert list(fixings) == ["AONIA"] and "head a term rate with its tenor" in said(notes, "warning")


def test_a_download_merges_no_wider_than_it_ever_did_unless_asked():
    f11 = [["Title", "A$1=USD", "A$1=NZD"], [DAY, 0.66, 1.14]]
    assert CCBS_FIXINGS(F1, f11)[0] == ["date", "AONIA", "AUDUSD"]
    assert CCBS_FIXINGS(F1, f11, all_series=1)[1] == [DAY, 0.0385, 0.0399, 0.66, 1.14]
    assert CCBS_FIXINGS([["date", "AONIA", "BBSW3M"], [DAY, 0.0385, 0.0399]])[0] == [
        "date",
        "AONIA",
        "BBSW3M",
    ]


def test_a_fault_in_the_bank_bills_leaves_the_overnight_rate_usable():
    fixings, notes = read_fixings([F1[0], [DAY, 3.85, "withdrawn"]], DATED)
    assert list(fixings) == ["AONIA"] and "BBSW3M is left out" in said(notes, "warning")
    assert "withdrawn" in refusal(read_fixings, [["date", "BBSW3M"], [DAY, "withdrawn"]], DATED)


def test_a_low_term_rate_in_percent_is_not_taken_for_a_decimal():
    assert "may mean 0.0312% or 3.12%" in refusal(
        CCBS_FIXINGS, [["date", "BBSW3M"], [date(2021, 6, 1), 0.0312]]
    )
