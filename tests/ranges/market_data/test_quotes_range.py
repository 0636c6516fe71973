from datetime import date

import pytest

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.quotes import Quote
from ccbs_xl.ranges.market_data.quotes import read_quotes
from tests.support.sheets import DATED, YEARS, refusal, said, sideways

HEADER = ["instrument", "currency", "tenor", "quote"]


def test_untidy_quotes_read_either_way_up():
    rows = [
        ["Closing levels", None, None, None, None],
        ["Type", "Ccy", "Maturity", "Mid", "Source"],
        ["OIS", "aud", "O/N", "4.35%", "broker"],
        ["Futures", "SOFR", "sr3 h27", "96,125", None],
        [None] * 5,
        ["DF", "USD", "15-Mar-27", 0.96, None],
        ["FX points", "AUD/USD", "1W", "(1.5)", None],
        ["basis", "AUDUSD", "1Y6M", "−4bp", None],
        ["spot", "EURUSD", "SPOT", 1.1, None],
        ["spot", "USDAUD", None, 1.5, None],
    ]
    expected = (
        Quote("ois", "AUD", Tenor(business_days=1), 0.0435, ("AONIA",)),
        Quote("future", "USD", "SR3H27", 96.125, ("SOFR",)),
        Quote("discount", "USD", date(2027, 3, 15), 0.96, ("SOFR",)),
        Quote("fx_points", "AUDUSD", Tenor(days=7), -1.5),
        Quote("basis", "AUDUSD", Tenor(months=18), -4.0, ("AONIA",)),
        Quote("fx_spot", "EURUSD", Tenor(), 1.1),
    )
    assert read_quotes(rows, DATED)[0] == read_quotes(sideways(rows), DATED)[0] == expected


@pytest.mark.parametrize("cells", [None, [[None, ""]], [HEADER]])
def test_an_empty_range_gives_no_quotes(cells):
    assert read_quotes(cells, YEARS)[0] == ()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["ois", "AUD", "1Y", 4.35], "quotes row 2: quote of ois AUD 1Y: found 4.35"),
        (["ois", "AUD", "1Y", None], "found a blank"),
        (["future", "USD", "SR3H27", 0.96], "exchange price"),
        (["future", "USD", "3M", 96], "contract code"),
        (["discount", "USD", "1Y", 96], "discount factor"),
        (["ois", "AUDUSD", "1Y", 0.04], "one currency"),
        (["basis", "AUD", "1Y", 4], "a pair"),
        (["basis", "SEKUSD", "1Y", 4], "currency that ccbs-xl knows"),
        (["basiss", "AUDUSD", "1Y", 4], "did you mean basis?"),
        (["ois", "AUD", 5, 0.04], "expected a tenor"),
        (["fx_forward", "AUDUSD", "ON", 0.66], "ON and TN are for fx_points"),
        (["fx_forward", "USDJPY", "1Y", 0.0067], "wrong way up"),
        (["fx_spot", "AUDUSD", None, 0.7], "the model's fx says"),
    ],
)
def test_a_bad_quote_is_refused(row, message):
    assert message in refusal(read_quotes, [HEADER, row], DATED)


def test_a_basis_typed_as_a_decimal_is_a_warning():
    assert "unlikely" in said(read_quotes([HEADER, ["basis", "AUDUSD", "5Y", 0.0005]], DATED)[1], "warning")


def test_a_bad_table_is_refused():
    row = ["ois", "AUD", "1Y", 0.04]
    assert "has no quote" in refusal(read_quotes, [HEADER[:3], row[:3]], DATED)
    assert "could misprice" in refusal(read_quotes, [[*HEADER, "Include"], [*row, "no"]], DATED)
    assert "500 quotes" in refusal(read_quotes, [HEADER, *[row] * 501], DATED)
    assert "must be a date" in refusal(read_quotes, [HEADER, row], YEARS)
