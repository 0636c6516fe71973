"""What a blotter or a term sheet may say about a term rate that the trade is not priced on."""

from datetime import date

import pytest

from ccbs_xl import InputError, Leg, Trade
from ccbs_xl.functions import CCBS_SCENARIOS
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support import markets, screens
from tests.support.sheets import DATED, block, refusal, said

IRS = {"kind": "irs", "currency": "AUD", "notional": 1e8, "fixed_rate": 0.04, "side": "pay fixed"}
FIVE_YEARS = IRS | {"tenor": "5Y"}
SWAP = {"notional": 1e7}
HALF_YEARS = "2026-12-17; 2027-06-17; 2027-12-17"


def read(fields):
    return read_trades(block(**fields), DATED)


def as_blotter(fields):
    return read_trades([list(fields), *[list(fields.values())] * 2], DATED)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Float Leg", "quarterly, against 3M BBSW"),
        ("Float", "3M"),
        ("Versus", "3M BBSW"),
        ("Versus", "AONIA"),
        ("Versus", "BBSY"),
    ],
)
def test_an_ignored_column_that_denies_the_floating_rate_is_doubted(heading, cell):
    book, _, notes = as_blotter(FIVE_YEARS | {heading: cell})
    assert not book.problems and heading in said(notes, "warning") and "BBSW6M" in said(notes, "warning")


@pytest.mark.parametrize(
    "fields",
    [
        FIVE_YEARS | {"Float Leg": "6M BBSW", "Benchmark": "BBSW", "In Arrears": "N", "Discounting": "AONIA"},
        FIVE_YEARS | {"index": "AONIA", "Floating": "AONIA", "In Arrears": "Y"},
        SWAP | {"tenor": "5Y", "Benchmark": "AONIA/SOFR"},
        SWAP | {"tenor": "5Y", "index": "BBSW", "Float Leg": "3M BBSW", "Benchmark": "SOFR"},
    ],
    ids=str,
)
def test_an_ignored_column_that_agrees_is_not(fields):
    book, _, notes = as_blotter(fields)
    assert not book.problems and not said(notes, "warning")


@pytest.mark.parametrize("trade", [IRS, SWAP])
def test_a_schedule_of_another_tenor_is_refused_and_a_bare_rate_follows_it(trade):
    trade = trade | {"schedule": HALF_YEARS}
    assert "periods of 6M with BBSW3M" in refusal(read, trade | {"index": "BBSW3M"})
    book = read(trade | {"index": "BBSW"}).book
    assert "BBSW6M" in [book.value(0, "index", leg) for leg in range(2)]


def test_the_typed_api_refuses_that_schedule_too():
    days = [date(2026, 12, 17), date(2027, 6, 17), date(2027, 12, 17)]
    with pytest.raises(InputError, match="periods of 6M with BBSW3M"):
        Trade(pay=Leg("AUD", 1e8, index="BBSW3M"), receive=Leg("USD"), schedule=days)


def test_a_schedule_may_have_stubs():
    trade = SWAP | {"index": "BBSW3M"}
    assert not said(
        read(trade | {"schedule": "2026-12-17; 2027-01-18; 2027-04-19; 2027-05-19"}).notes, "warning"
    )
    assert "each is a stub" in said(read(trade | {"schedule": "2026-12-17; 2027-06-17"}).notes, "warning")


@pytest.mark.parametrize("index", ["BBSY mid", "BBSW bid", "3M BBSY ask"])
def test_a_side_that_the_rate_does_not_have_is_refused(index):
    assert "BBSY is the bid, 5 bp over BBSW" in refusal(read, FIVE_YEARS | {"index": index})


@pytest.mark.parametrize(("typed", "index"), [("BBSY bid", "BBSY6M"), ("BBSW mid", "BBSW6M")])
def test_a_rates_own_side_is_read(typed, index):
    assert read(FIVE_YEARS | {"index": typed}).book.value(0, "index", 1) == index


@pytest.mark.parametrize("name", ["lookback", "lockout"])
def test_an_overnight_convention_on_a_term_rate_is_doubted_unless_the_other_leg_takes_it(name):
    swap = SWAP | {"tenor": "5Y", "index": "BBSW3M"}
    for idle in (FIVE_YEARS | {name: 2}, swap | {f"AUD {name}": 2}):
        assert f"{name}: has no effect on BBSW" in said(read(idle).notes, "warning")
    assert not said(read(swap | {name: 2}).notes, "warning")


@pytest.mark.parametrize(
    ("heading", "advice"),
    [
        ("Reset Frequency", "use index"),
        ("Designated Maturity", "use index"),
        ("First Fixing Rate", "goes in fixings"),
    ],
)
def test_a_confirmations_heading_is_pointed_to_its_field(heading, advice):
    assert advice in refusal(as_blotter, FIVE_YEARS | {heading: "3M"})


def test_an_ois_is_pointed_to_its_index():
    assert "irs with an overnight index, such as AONIA" in refusal(read, FIVE_YEARS | {"kind": "OIS"})


def test_a_case_that_moves_a_cross_is_told_which_spots_there_are():
    quotes = [*screens.aud_usd((5,)), ["fx_spot", "EURUSD", "SPOT", 1.17, None, None]]
    result = CCBS_SCENARIOS([["EURAUD"], [1.8]], SWAP | {"tenor": "2Y"}, markets.model(), quotes)
    assert "head the column AUDUSD or EURUSD" in str(result)
