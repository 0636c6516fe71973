"""Beside trades that are whole in our own fields, columns that only keep a record change nothing."""

from datetime import date

import pytest

from ccbs_xl.ranges.trades.reading import read_trades
from tests.support.sheets import DATED, held, said

END = date(2029, 3, 19)
BARE = {"notional": 1e7, "end": END}
SWAP = BARE | {"kind": "constant", "side": "long"}
IRS = BARE | {"kind": "irs", "currency": "AUD", "side": "pay fixed", "fixed_rate": 0.04}
FORWARD = BARE | {"kind": "fx_forward", "side": "buy USD", "domestic_notional": 1.5e7}
NUMBERED, PAID = {"Ccy 1": "AUD", "Ccy 2": "USD"}, {"Paid Ccy": "AUD", "Received Ccy": "USD"}
DEALT = {"Buy Ccy": "AUD", "Buy Amount": 1.5e7, "Sell Ccy": "USD", "Sell Amount": 1e7}


def read(*trades):
    header = list(dict.fromkeys(label for each in trades for label in each))
    return read_trades([header, *([*map(each.get, header)] for each in (*trades, *trades))], DATED)


@pytest.mark.parametrize(
    ("trade", "record", "doubt"),
    [
        (SWAP | NUMBERED, {"Leg 1 ID": 1, "Leg 2 ID": 2}, ""),
        (SWAP | NUMBERED, {"Ref 1": "A7", "Ref 2": "B7"}, ""),
        (SWAP | PAID, {"Paid Amount": 3e5, "Received Amount": 2e5}, "is the notional"),
        (SWAP | PAID, {"Paid Interest": 3e5, "Received Interest": 2e5}, "is the notional"),
        (SWAP, DEALT, ""),
        (BARE, DEALT, "for an FX forward, give kind"),
        (IRS, {"Ccy 1": "AUD", "Ccy 2": "AUD"}, ""),
        (IRS, {"Ccy 1": "AUD", "Ccy 2": None}, ""),
        (FORWARD, {"Benchmark": "SOFR"}, "'Benchmark' is 'SOFR', but is ignored"),
        (SWAP, {"Adjustment": "None"}, ""),
        (BARE, {"Sign": 1}, ""),
        (BARE, {"Rec Status": "P"}, ""),
    ],
)
def test_a_record_changes_nothing(trade, record, doubt):
    trades = read(trade | record)
    assert not trades.book.problems and held(trades) == held(read(trade))
    warnings = said(trades.notes, "warning")
    assert doubt in warnings and bool(doubt) == bool(warnings)


def test_amounts_that_include_the_notional_are_the_notionals():
    trade, _ = held(read(SWAP | NUMBERED | {"Amount 1": 1.4e7, "Amount 2": 1e7}))
    assert (trade["domestic_notional"], trade["notional"]) == (1.4e7, 1e7)


def test_a_column_of_day_counts_is_used_only_where_there_is_a_fixed_rate():
    trades = read(SWAP | {"DCC": "ACT/360"}, IRS | {"DCC": "30/360"})
    assert not trades.book.problems and held(trades) == held(read(SWAP, IRS | {"day_count": "30/360"}))
