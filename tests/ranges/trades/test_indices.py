"""A leg's index, and the fields of a swap in one currency."""

import subprocess
import sys

import pytest

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.functions import CCBS_SCHEDULE
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support import markets
from tests.support.paper import blotter, columns
from tests.support.sheets import DATED, YEARS, block, held, refusal, said

SWAP = {"notional": 1e7, "tenor": "2Y"}
IRS = SWAP | {"kind": "irs", "currency": "AUD", "fixed_rate": 0.04, "side": "pay fixed"}


def read(fields, model=DATED):
    return read_trades(block(**fields), model)


@pytest.mark.parametrize(
    "fields",
    [
        {"domestic_index": "BBSW3M"},
        {"AUD index": "3M BBSW"},
        {"index": "AUD-BBSW 3M"},
        {"Floating Rate Index": "bbsw3m"},
        {"AUD floating rate": "3 month bank bill", "USD index": "fixed"},
    ],
    ids=str,
)
def test_an_index_finds_its_leg(fields):
    assert held(read(SWAP | fields))[0]["domestic_index"] == "BBSW3M"


@pytest.mark.parametrize(
    ("fields", "periods", "doubt"),
    [
        ({"index": "BBSW6M"}, (4, 8), ""),
        ({"index": "BBSW", "AUD frequency": "1M"}, (24, 8), ""),
        ({"index": "BBSW", "frequency": "6M", "USD payment_lag": 0}, (4, 4), ""),
        ({"index": "BBSW3M", "frequency": "6M"}, (8, 4), "6M is for the other leg alone"),
        ({"index": "BBSW6M", "domestic_fixed_rate": 0.04}, (4, 8), "no effect on a fixed leg"),
        ({"index": "BBSW6M", "domestic_lookback": 5}, (4, 8), "no effect on a term rate"),
    ],
    ids=str,
)
def test_a_tenor_sets_the_frequency_and_a_bare_name_takes_it(fields, periods, doubt):
    legs = columns(CCBS_SCHEDULE(SWAP | fields, markets.model()))["leg"]
    assert (legs.count("domestic"), legs.count("foreign")) == periods
    warnings = said(read(SWAP | fields).notes, "warning")
    assert doubt in warnings and bool(doubt) == bool(warnings)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (SWAP | {"foreign_index": "BBSW3M"}, "a rate in AUD, for a leg in USD"),
        (SWAP | {"index": "BBSW3M", "AUD frequency": "6M"}, "paid at its own tenor"),
        (SWAP | {"index": "BBSW", "frequency": "12M"}, "one of 1M, 2M, 3M, 4M, 5M, 6M"),
        (SWAP | {"index": "BBSW3M + 112"}, "with any margin given apart"),
        (SWAP | {"foreign_index": "3M Term SOFR"}, "does not price"),
        (SWAP | {"foreign_index": "SOFR 3M"}, "expected SOFR"),
        (SWAP | {"index": "BBSW3M", "domestic_index": "AONIA"}, "found two for the AUD leg"),
        (SWAP | {"fixed_rate": 0.04}, "use domestic_fixed_rate"),
        (SWAP | {"day_count": "30/360"}, "use domestic_day_count"),
        (SWAP | {"side": "pay fixed"}, "unless kind is irs"),
        (SWAP | {"kind": "XCCY IRS"}, "found 'XCCY IRS'"),
        (IRS | {"side": "long"}, "expected pay fixed or receive fixed"),
        (IRS | {"side": "pay fixed, pay floating"}, "expected pay fixed or receive fixed"),
        (IRS | {"currency": None}, "the one currency of an irs"),
        (IRS | {"fixed_rate": None}, "fixed_rate: missing"),
        (IRS | {"notional": None}, "notional: missing"),
        (IRS | {"notional": "USD 10m"}, "found an amount of USD, expected AUD"),
        (IRS | {"index": "EURIBOR6M"}, "a rate in EUR, for a leg in AUD"),
        (IRS | {"index": "BBSW3M/BBSW6M"}, "an irs is fixed against floating"),
        (IRS | {"foreign_fixed_rate": 0.03}, "an irs in AUD has no foreign leg"),
        (IRS | {"domestic_notional": 2e7}, "given twice"),
        (IRS | {"fx_start": 1.5}, "an irs has one currency"),
    ],
    ids=lambda each: str(each)[-50:],
)
def test_bad_terms_are_refused_with_the_cause(fields, message):
    assert message in refusal(read, fields)


def test_term_rates_and_swaps_in_one_currency_need_dates():
    assert "applies only to dates" in refusal(read, SWAP | {"domestic_index": "BBSW3M"}, YEARS)
    assert "the valuation must be a date" in refusal(read, IRS, YEARS)
    assert "an irs needs the model" in refusal(read, IRS, None)


@pytest.mark.parametrize(
    "fields",
    [
        {"side": "Payer"},
        {"side": "receive floating", "kind": "Interest Rate Swap"},
        {"side": "Fixed payer"},
        {"side": "we pay fixed and receive floating"},
        {"currency": None, "index": "BBSW"},
        {"currency": None, "notional": "A$10m"},
        {
            "currency": None,
            "notional": None,
            "fixed_rate": None,
            "AUD notional": 1e7,
            "domestic_fixed_rate": 0.04,
        },
        {"pair": "AUDUSD", "foreign_frequency": "6M", "exchanges": "none"},
    ],
    ids=str,
)
def test_an_irs_reads_alike_however_it_is_put(fields):
    trades = read(IRS | fields)
    assert held(trades) == held(read(IRS)) and not said(trades.notes, "warning")


def test_an_irs_gives_each_leg_its_own_terms():
    terms = {"side": "R", "day_count": "30/360", "frequency": "12M", "spread_bp": 20, "index": "BBSW1M"}
    fixed, floating = (
        {name: column[0] for name, column in leg.items()} for leg in read(IRS | terms).book.legs
    )
    assert (fixed["sign"], fixed["day_count"], fixed["frequency"], fixed.get("spread_bp")) == (
        1,
        "30/360",
        Tenor(12),
        None,
    )
    assert (floating["day_count"], floating["frequency"], floating["spread_bp"]) == (None, Tenor(1), 20)
    assert "is taken as pay fixed" in said(read(IRS | {"side": None}).notes, "warning")


def test_a_blotters_own_column_may_name_the_rate_that_the_trade_is_on():
    rows = [
        SWAP | {"index": "BBSW3M", "Deal": "Bond into BBSW"},
        SWAP | {"Deal": "Bond into BBSW"},
        IRS | {"Deal": "BBSW hedge"},
    ]
    assert list(read_trades(blotter(rows), DATED).book.problems) == [1]


def test_a_rate_cut_off_counts_the_day_whose_fixing_is_repeated():
    assert [held(read(SWAP | {"Rate Cut-off": days}))[0]["lockout"] for days in (2, 1, 0)] == [1, 0, 0]
    assert "given twice" in refusal(read, SWAP | {"rate cutoff": 2, "lockout": 1})


def test_a_new_currency_and_its_term_rate_are_two_rows_and_a_calendar():
    code = """
import importlib.util, sys
from ccbs_xl.dates import calendars as c
from ccbs_xl.market import conventions as k
c._PAYMENT["SEK"] = c._FIXING["SEK"] = c._Holidays(c._Source("countries.sweden", "Sweden"))
k.CURRENCIES["SEK"] = k.Currency("SWESTR", "ACT/360", 2, 1, 9, (0.08, 0.2), (0.08, 0.13))
k.INDEX_CURRENCY["SWESTR"] = "SEK"
spec = importlib.util.find_spec("ccbs_xl.market.indices")
row = 'FAMILIES = {"STIBOR": Family("SEK", (1, 3, 6), 2, 2, "30E/360", 12, 3, 0, 3),'
sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
exec(spec.loader.get_source(spec.name).replace("FAMILIES = {", row, 1), module.__dict__)

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_SPREAD
model = {"valuation": "2026-12-15", "domestic": "SEK", "foreign": "USD", "USDSEK": 9.5}
quotes = [["instrument", "currency", "tenor", "quote", "index"], ["ois", "USD", "5Y", 0.04]]
quotes += [["ois", "SEK", "5Y", 0.02], ["irs", "SEK", "5Y", 0.023], ["basis", "USDSEK", "5Y", -7, "STIBOR"]]
swap = {"SEK notional": "SEK 1bn", "tenor": "5Y", "kind": "mtm", "index": "3M Stibor"}
print(round(CCBS_SPREAD(swap, model, quotes), 6))
running = swap | {"start": "2026-11-05", "kind": None, "fx_start": 9.5, "USD fixed": 0.04}
fixings = [["date", "STIBOR 3M"], ["2026-11-03", 0.02123]]
print(round(CCBS_CASHFLOWS(running, model, quotes, fixings)[1][5], 6))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["-7.0", "0.02123"]
