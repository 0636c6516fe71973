"""Dicts and DataFrames give what the same cells give."""

import io
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

from ccbs_xl import InputError, Market, Payment, Trade, price
from ccbs_xl.functions import CCBS_CURVE, CCBS_PRICE
from tests.support import markets
from tests.support.paper import block, blotter
from tests.support.term_sheets import VARIED

MODEL, QUOTES, FIXINGS = RANGES = markets.model(**markets.VOLS), markets.quotes(), markets.fixings()
TRADES = [*VARIED.values()]


def frame(table):
    return pd.DataFrame(table[1:], columns=table[0])


def test_a_dict_is_a_block_and_a_list_of_them_a_book():
    assert CCBS_PRICE(TRADES[0], dict(MODEL), QUOTES) == CCBS_PRICE(block(TRADES[0]), MODEL, QUOTES)
    assert CCBS_PRICE(trade=TRADES, model=MODEL, quotes=QUOTES, fixings=FIXINGS) == CCBS_PRICE(
        blotter(TRADES), *RANGES
    )


def test_a_dicts_list_is_a_schedule_or_an_amortisation():
    dates = [date(2027, 1, 15), date(2027, 7, 15), date(2028, 1, 14)]
    trade = {"notional": 1e8, "schedule": dates, "amortisation": {dates[1]: 0.5}}
    expected = CCBS_PRICE(block(trade, amortisation="2027-07-15 50%"), *RANGES)
    assert CCBS_PRICE(trade, *RANGES) == expected == CCBS_PRICE([trade], *RANGES)[0][0]


def test_a_frame_is_a_table_whose_gaps_are_blanks():
    history = frame(FIXINGS).astype({"date": "datetime64[ns]"})
    expected = CCBS_PRICE(blotter(TRADES), *RANGES)
    for trades in (
        pd.DataFrame(TRADES),
        pd.DataFrame(TRADES).convert_dtypes(),
        pd.DataFrame(TRADES, index=pd.Index(VARIED, name="id")),
    ):
        for fixings in (history, history.set_index("date")):
            assert CCBS_PRICE(trades, pd.Series(dict(MODEL)), frame(QUOTES), fixings) == expected


def test_a_frame_read_from_a_file_and_filtered_is_taken():
    trades = pd.read_csv(io.StringIO(pd.DataFrame(TRADES).to_csv(index=False)))
    assert CCBS_PRICE(trades[trades["tenor"] == "4Y"], *RANGES) == [
        [CCBS_PRICE(VARIED["running bond"], *RANGES)]
    ]


def test_a_column_of_dates_may_be_an_index():
    days = pd.date_range("2027-01-01", periods=3, freq="YS")
    assert CCBS_CURVE(days, MODEL, QUOTES) == CCBS_CURVE([[day.date()] for day in days], MODEL, QUOTES)


def test_a_market_takes_frames():
    forward = Trade(payments=[Payment("USD", 1e6, date(2028, 1, 14))])
    markets_ = [Market(**dict(MODEL), quotes=quotes) for quotes in (frame(QUOTES), QUOTES)]
    assert price(forward, markets_[0]) == price(forward, markets_[1])


def test_a_frames_slips_are_refused_as_a_sheets_are():
    with pytest.raises(InputError, match="did you mean spread_bp"):
        CCBS_PRICE(pd.DataFrame([{"notional": 1e8, "tenor": "5Y", "sprad_bp": 5}]), *RANGES)


def test_pandas_is_never_imported():
    code = "import sys, ccbs_xl.functions; from ccbs_xl import *; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_series_with_several_levels_of_index_is_a_table():
    series = frame(QUOTES).set_index(QUOTES[0][:3])["quote"]
    assert CCBS_CURVE(date(2028, 1, 14), MODEL, series) == CCBS_CURVE(date(2028, 1, 14), MODEL, QUOTES)
