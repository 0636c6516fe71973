"""Made-up tables in which more than its heading says what a column holds, or which day it is for."""

from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_FIXINGS

DAY = date(2025, 6, 2)


def merged(text):
    return CCBS_FIXINGS([[line] for line in text.split("\n")], all_series=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Value Date,Fixing Date,EURIBOR3M\n2025-06-04,2025-06-02,1.9", {"EURIBOR3M": 0.019}),
        ("Date,Observation Date,SOFR\n2025-06-09,2025-06-02,4.3", {"SOFR": 0.043}),
        ("Settlement Date,Trade Date,AUDUSD\n2025-06-04,2025-06-02,0.65", {"AUDUSD": 0.65}),
        ("Fixing Date,Notional,Payment Date,BBSW3M\n2025-06-02,1000000,2025-09-02,3.7", {"BBSW3M": 0.037}),
        ("Payment Date,BBSW3M\n2025-06-02,3.7", {"BBSW3M": 0.037}),
        ("Date,SOFR,Value Date,AONIA\n2025-06-02,4.3,2025-06-02,3.8", {"SOFR": 0.043, "AONIA": 0.038}),
        ("Date (dd/mm/yyyy),SOFR\n02/06/2025,4.3", {"SOFR": 0.043}),
        ("Date (MM/DD/YYYY),SOFR\n06/02/2025,4.3", {"SOFR": 0.043}),
        (
            "Date,Index Name,Tenor,Rate\n2025-06-02,BBSW,3M,3.7\n"
            "2025-06-02,BBSW,6M,3.8\n2025-06-02,SOFR,1D,4.3",
            {"BBSW3M": 0.037, "BBSW6M": 0.038, "SOFR": 0.043},
        ),
        ("Date,Tenor,BBSW\n2025-06-02,3M,3.7", {"BBSW3M": 0.037}),
        ("Date,Type,SOFR\n2025-06-02,Actual,4.3", {"SOFR": 0.043}),
        ("Date,Tenor,BBSW3M,AUDUSD\n2025-06-02,3M,3.7,0.65", {"BBSW3M": 0.037, "AUDUSD": 0.65}),
        ("Price,High,Close\nTicker,AUDUSD=X,AUDUSD=X\nDate,,\n2025-06-02,0.66,0.65", {"AUDUSD": 0.65}),
        ("AUD/USD Historical Data\nDate,Price,Open\n2025-06-02,0.65,0.66", {"AUDUSD": 0.65}),
        ("Date,CHF/EUR (CHF per EUR)\n2025-06-02,0.94", {"EURCHF": 0.94}),
        ("Per EUR\nDate,USD,JPY\n2025-06-02,1.15,168.5", {"EURUSD": 1.15, "EURJPY": 168.5}),
        # What a publisher prints beside the rate is not reported as left out.
        ("SYMBOL,SARON,SCRON\nDate,Close,Close\n2025-06-02,0.3,0.29", {"SARON": 0.003}),
    ],
)
def test_the_right_series_is_read_on_the_right_day(text, expected):
    assert merged(text) == [["date", *expected], [DAY, *expected.values()]]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Date,Index,Tenor,Rate\n2025-06-02,SOFR,3M,4.3", "SOFR 3M"),
        ("Date,Tenor,SOFR\n2025-06-02,3M,4.3", "SOFR 3M"),
        ("Date,Index,Type,Rate\n2025-06-02,SOFR,30-day average,4.3", "30-day average"),
        ("Date,Pair,Tenor,Rate\n2025-06-02,AUDUSD,1M,0.66", "AUDUSD 1M"),
        ("date,ticker,field,value\n2025-06-02,AUDUSD Curncy,PX_HIGH,0.66", "PX_HIGH"),
        ("3M Term SOFR\nDate,SOFR\n2025-06-02,4.3", "3M Term SOFR"),
        (",Compounded 3M\nDate,SARON\n2025-06-02,0.3", "Compounded 3M"),
        ("SOFR\nDate,Rate\n2025-06-02,4.3\n2025-06-03,4.3\nAONIA\nDate,Rate\n2025-06-04,4.1", "row 5.*AONIA"),
        ("Base currency: CHF\nDate,USD,JPY\n2025-06-02,1.23,178.5", "found 'USD'"),
        ("Date,Base,USD,JPY\n2025-06-02,GBP,1.27,160.5", "found 'USD'"),
    ],
)
def test_another_figure_is_not_taken_for_the_series(text, named):
    with pytest.raises(InputError, match=named):
        merged(text)


@pytest.mark.parametrize(
    ("heading", "value"), [("Kiwi cash", 3), ("Aussie (bp)", 385), ("Overnight (volume-weighted)", 0.477)]
)
def test_a_column_of_unknown_rates_is_named(heading, value):
    assert merged(f"Date,SOFR,{heading}\n2025-06-02,4.3,{value}")[0][0] == f"date; not used: '{heading}'"
