"""A blotter with columns for each leg has the cash flows of the same trades under our own headings."""

from datetime import date
from pathlib import Path

import pytest

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_PRICE
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support import markets, screens
from tests.support.docs.examples import typed
from tests.support.sheets import DATED, held, said

MARKET = (markets.model(), screens.aud_usd((5,)))
START, END = date(2027, 3, 17), date(2029, 3, 19)
TERM = {"start": START, "end": END}
FLOATING = TERM | {"AUD notional": 1e8, "USD notional": 6.6e7, "AUD index": "BBSW3M", "AUD spread_bp": 12.5}
FIXED = FLOATING | {"side": "receive USD", "USD fixed_rate": 0.0475, "USD frequency": "6M"}
FIXED |= {"USD day_count": "30/360"}
IRS = TERM | {"kind": "irs", "currency": "AUD", "notional": 5e7, "fixed_rate": 0.042, "index": "BBSW6M"}
FORWARD = {"kind": "fx_forward", "side": "buy AUD", "AUD notional": 1e7, "USD notional": 7e6, "end": START}

PAID = TERM | {
    "Pay Ccy": "AUD", "Pay Notional": 1e8, "Pay Index": "BBSW3M", "Pay Spread (bp)": 12.5, "Pay Freq": "3M",
    "Rec Ccy": "USD", "Rec Notional": 6.6e7, "Rec Fixed Rate": 0.0475, "Rec Freq": "6M", "Rec DCC": "30/360",
}  # fmt: skip
# Made-up trades, under the headings of DTCC's public file.
REPORTED = {
    "Dissemination Identifier": 901, "Action type": "NEWT", "Event type": "TRAD", "Asset Class": "IR",
    "Event timestamp": "2026-12-15T03:10:11Z", "Amendment indicator": None, "Cleared": "N",
    "Effective Date": "2027-03-17", "Expiration Date": "2029-03-19", "Maturity date of the underlier": None,
    "Non-standardized term indicator": False, "Platform identifier": "BILT",
    "Large notional off-facility swap election indicator": True,
    "Notional amount-Leg 1": "100,000,000", "Notional amount-Leg 2": "66,000,000",
    "Notional currency-Leg 1": "AUD", "Notional currency-Leg 2": "USD", "Notional quantity-Leg 1": None,
    "Notional amount in effect on associated effective date-Leg 1": None, "Call amount": None,
    "Exchange rate": 0.66, "Exchange rate basis": "AUD/USD", "Fixed rate-Leg 1": None,
    "Fixed rate-Leg 2": None,
    "Price": None, "Spread-Leg 1": "0.00125", "Spread-Leg 2": 0, "Spread currency-Leg 1": None,
    "Strike Price": None, "Spread notation-Leg 1": 3, "Spread notation-Leg 2": 3,
    "Fixed rate day count convention-leg 1": None, "Fixed rate day count convention-leg 2": None,
    "Floating rate day count convention-leg 1": "A005", "Floating rate day count convention-leg 2": "A004",
    "Floating rate reset frequency period-leg 1": "MNTH",
    "Floating rate reset frequency period-leg 2": "DAIL",
    "Floating rate reset frequency period multiplier-leg 1": 3,
    "Floating rate reset frequency period multiplier-leg 2": 1, "Other payment amount": None,
    "Fixed rate payment frequency period-Leg 1": None, "Floating rate payment frequency period-Leg 1": "MNTH",
    "Fixed rate payment frequency period-Leg 2": None, "Floating rate payment frequency period-Leg 2": "MNTH",
    "Fixed rate payment frequency period multiplier-Leg 1": None,
    "Floating rate payment frequency period multiplier-Leg 1": 3,
    "Fixed rate payment frequency period multiplier-Leg 2": None,
    "Floating rate payment frequency period multiplier-Leg 2": 3, "Settlement currency-Leg 1": "USD",
    "Underlier ID-Leg 1": None, "Underlier ID source-Leg 1": "ISDA", "Package indicator": False,
    "Delivery Type": "PHYS", "Unique Product Identifier": "QZ0000000001",
    "UPI FISN": "NA/Swap Flt Flt AUD USD",
    "UPI Underlier Name": "AUD-BBR-BBSW vs USD-SOFR-OIS Compound",
}  # fmt: skip
REPORTED_FIXED = REPORTED | {
    "Fixed rate-Leg 2": 0.0475, "Fixed rate day count convention-leg 2": "A001",
    "UPI Underlier Name": "AUD-BBSW",
    "Fixed rate payment frequency period-Leg 2": "MNTH",
    "Fixed rate payment frequency period multiplier-Leg 2": 6,
}  # fmt: skip
REPORTED_IRS = REPORTED | {
    "Notional amount-Leg 1": 5e7, "Notional amount-Leg 2": 5e7, "Notional currency-Leg 2": "AUD",
    "Fixed rate-Leg 2": 0.042, "Spread-Leg 1": None, "Fixed rate day count convention-leg 2": "A005",
    "Floating rate reset frequency period multiplier-leg 1": 6, "Exchange rate": None,
    "Floating rate payment frequency period multiplier-Leg 1": 6, "Exchange rate basis": None,
    "Fixed rate payment frequency period-Leg 2": "MNTH",
    "Fixed rate payment frequency period multiplier-Leg 2": 6,
    "Settlement currency-Leg 1": "AUD", "UPI Underlier Name": "AUD-BBSW", "side": "receive fixed",
}  # fmt: skip
BARE = TERM | {
    "Notional amount-Leg 1": 1e8, "Notional currency-Leg 1": "AUD", "Spread-Leg 1": 0.00125,
    "Notional amount-Leg 2": 6.6e7, "Notional currency-Leg 2": "USD", "Spread-Leg 2": None, "index": "BBSW3M",
}  # fmt: skip

SAME = {
    "pay and receive": (PAID, FIXED),
    "the other way": (
        {key.replace("Pay", "Receive").replace("Rec ", "Pay "): cell for key, cell in PAID.items()},
        FIXED | {"side": "pay USD"},
    ),
    "a signed notional": (PAID | {"Pay Notional": -1e8}, FIXED),
    "rates in words": (
        TERM | {"PayLegNotional": "AUD 100m", "PayLegRate": "3M BBSW + 12.5bp", "RecLegNotional": "USD 66m"}
        | {"RecLegRate": "4.75%", "RecLegFrequency": "Semi", "RecLegBasis": "30/360"},
        FIXED,
    ),
    "units in headings": (
        TERM | {"Pay Currency": "AUD", "Pay Amount (m)": 100, "Pay Type": "Float", "Pay Index": "BBSW"}
        | {"Pay Margin (%)": 0.125, "Receive Currency": "USD", "Receive Amount (m)": 66}
        | {"Receive Type": "Fixed", "Receive Rate (%)": 4.75, "Receive Frequency": "6M"}
        | {"Receive Day Count": "30/360"},
        FIXED,
    ),
    "a lag for each": (PAID | {"Pay Lag": 1, "Rec Lag": 0}, FIXED | {"payment_lag": 0, "AUD payment_lag": 1}),
    "the AUD leg resets": (
        PAID | {"Pay MtM": "Y", "Rec MtM": "N"}, FIXED | {"kind": "mtm", "reset_leg": "AUD"},
    ),
    "a margin below the index": (
        PAID | {"Pay Index": "BBSW3M - 12.5bp", "Pay Spread (bp)": None}, FIXED | {"AUD spread_bp": -12.5},
    ),
    "one column for the rate or the margin": (
        PAID | {"Pay Spread (bp)": None, "Rec Fixed Rate": None, "Pay Rate/Spread": "12.5bp"}
        | {"Rec Rate/Spread": "4.75%"},
        FIXED,
    ),
    "one fixed rate for the trade": (
        PAID | {"Rec Fixed Rate": None, "Rec Type": "Fixed", "Fixed Rate": 0.0475}, FIXED,
    ),
    "codes for a year and for day counts": (
        PAID | {"Rec Freq": "YEAR", "Rec DCC": "A006", "Pay DCC": "A007"},
        FIXED | {"USD frequency": "12M", "USD day_count": "ACT/ACT ICMA", "AUD day_count": "30E/360"},
    ),
    "an irs with one currency and two frequencies": (
        TERM | {"Ccy 1": "AUD", "Notional 1": 5e7, "Rate 1": 0.042, "Freq 1": "6M", "Direction 1": "Pay"}
        | {"Notional 2": 5e7, "Type 2": "Float", "Freq 2": "6M"},
        IRS | {"side": "pay fixed"},
    ),
    "an irs whose floating leg gives the tenor": (
        TERM | {"Pay Ccy": "AUD", "Pay Notional": 5e7, "Pay Rate": 0.042, "Pay Freq": "6M"}
        | {"Rec Rate": "BBSW", "Rec Freq": "3M"},
        IRS | {"side": "pay fixed", "index": "BBSW3M", "frequency": "6M"},
    ),
    "rates in percent": (PAID | {"Rec Fixed Rate": 4.75}, FIXED),
    "a fee that is paid": (PAID | {"Pay Fee": 2.5e5}, FIXED | {"fee": -2.5e5}),
    "a fee that is received": (PAID | {"Rec Fee": 2.5e5}, FIXED | {"fee": 2.5e5, "fee_currency": "USD"}),
    "an index and its term": (PAID | {"Pay Index": "AUD/BBSW", "Pay Freq": None, "Pay Term": "3M"}, FIXED),
    "a regulator's report": (
        TERM | {"Notional currency 1": "AUD", "Notional amount of leg 1": 1e8, "Notional currency 2": "USD"}
        | {"Notional amount of leg 2": 6.6e7, "Direction 2-Leg 1": "TAKE", "Direction of leg 2": "MAKE"}
        | {"Identifier of the floating rate-Leg 1": "AUD/BBSW/3M", "Spread of leg 1": "12.5bp"}
        | {"Name of the floating rate-Leg 1": "BBSW"},
        FLOATING | {"side": "receive AUD"},
    ),
    "numbered, with a direction": (
        TERM | {"Ccy1": "USD", "Notional1": 6.6e7, "Leg 1 Pay/Rec": "Pay", "Leg 1 MtM": "Y", "Ccy2": "AUD"}
        | {"Notional2": 1e8, "Index2": "BBSW3M", "Spread2": 12.5, "Leg 2 Lag": None, "Leg 2 Payment Lag": 0},
        FLOATING | {"side": "short", "kind": "mtm", "AUD payment_lag": 0},
    ),
    "terms of the trade by leg": (
        {key: cell for key, cell in PAID.items() if key not in TERM}
        | {"Pay Start": START, "Rec Start": START, "Pay Maturity": END, "Pay Calendar": "Sydney"}
        | {"Rec Calendar": "London"},
        FIXED | {"calendars": "GBP"},
    ),
    "an irs": (
        TERM | {"Ccy": "AUD", "Pay Notional": 5e7, "Pay Rate": 0.042, "Rec Notional": 5e7, "Rec Rate": "BBSW"}
        | {"Pay Freq": "6M", "Rec Freq": "6M"},
        IRS | {"side": "pay fixed"},
    ),
    "a forward": (
        {"Buy Ccy": "AUD", "Buy Amount": 1e7, "Sell Ccy": "USD", "Sell Amount": 7e6, "Value Date": START}
        | {"Trade Date": date(2026, 12, 1), "Contract Rate": 0.7, "Points": -12},
        FORWARD,
    ),
    "reported": (REPORTED | {"side": "receive USD"}, FLOATING),
    "reported in bp": (REPORTED | {"side": "long", "Spread-Leg 1": 12.5,
    "Spread notation-Leg 1": 4}, FLOATING),
    "reported, fixed": (REPORTED_FIXED | {"side": "long"}, FIXED),
    "reported, irs": (REPORTED_IRS, IRS | {"side": "receive fixed"}),
}  # fmt: skip


def read(*trades):
    return read_trades([list(trades[-1]), *([*map(each.get, trades[-1])] for each in trades)], DATED)


def flows(trade):
    return [row[:-1] for row in CCBS_CASHFLOWS([trade], *MARKET)]


def doubts(*trades):
    found = CCBS_CHECK(list(trades), *MARKET)
    return [text for level, text in found[1:] if level != "info" and "bond's day count" not in text]


@pytest.mark.parametrize(("theirs", "ours"), SAME.values(), ids=SAME)
def test_the_flows_are_the_same(theirs, ours):
    assert flows(theirs) == flows(ours)
    assert doubts(theirs) == doubts(ours) == []


def test_a_spread_with_no_unit_is_a_decimal_if_it_is_small_enough():
    assert flows(BARE) == flows(FLOATING)
    unit, side = doubts(BARE)
    assert "read as a decimal" in unit and "nothing says which is paid" in side
    confirmed = {key.replace("Spread", "Spread (decimal)"): cell for key, cell in BARE.items()}
    assert flows(confirmed) == flows(FLOATING) and not doubts(confirmed | {"side": "long"})


@pytest.mark.parametrize("spreads", [(0.02, 0.03), (0.005, 0.08)])
def test_spreads_that_could_be_in_percent_are_not_taken_for_decimals(spreads):
    problems = read(*(BARE | {"Spread-Leg 1": each} for each in spreads)).book.problems
    assert ["add (bp), (%) or (decimal)" in each for each in problems.values()] == [True, True]


@pytest.mark.parametrize(
    "change",
    [{"Pay Spread (bp)": None, "Pay Spread (%)": 0.00125}, {"Pay Notional": None, "Pay Notional (m)": 1e8}],
    ids=str,
)
def test_a_headings_unit_may_be_only_the_cells_format(change):
    assert flows(PAID | change) == flows(FIXED) and "do not look to be in" in doubts(PAID | change)[-1]


def test_pay_frequency_alone_is_that_of_both_legs():
    trade = TERM | {"Pay Ccy": "USD", "Rec Ccy": "AUD", "Pay Notional": 6.6e7, "Pay Frequency": "6M"}
    assert flows(trade) == flows(TERM | {"notional": 6.6e7, "side": "short", "frequency": "6M"})
    assert "taken for both legs" in doubts(trade)[0]


def test_two_amounts_with_no_rate_are_a_forward_unless_they_have_a_start():
    trade = {"Pay Ccy": "USD", "Pay Amount": 7e6, "Rec Ccy": "AUD", "Rec Amount": 1e7, "Maturity": START}
    assert flows(trade) == flows(FORWARD) and "taken for an FX forward" in doubts(trade)[0]
    assert "a swap of overnight rates" in doubts(trade | {"start": date(2026, 12, 17)})[0]
    assert flows(trade | {"Product": "FEC"}) == flows(FORWARD) and not doubts(trade | {"Product": "FEC"})


def test_a_margin_that_may_be_in_percent_is_doubted():
    assert "type 1.12% or 1.12bp" in doubts(PAID | {"Pay Spread (bp)": None, "Pay Index": "BBSW3M + 1.12"})[0]
    assert not doubts(PAID | {"Pay Spread (bp)": 1.12})


def test_a_bare_direction_is_that_of_leg_1():
    trade = REPORTED | {"Direction": "Receive"}
    assert flows(trade) == flows(FLOATING | {"side": "receive AUD"})
    assert "said of leg 1" in doubts(trade)[0]


def test_but_that_of_an_irs_is_its_fixed_legs():
    trade = REPORTED_IRS | {"side": "Pay"}
    assert flows(trade) == flows(IRS | {"side": "pay fixed"}) and "of the fixed leg" in doubts(trade)[0]


@pytest.mark.parametrize(
    ("trade", "change", "message"),
    [
        (BARE, {"Spread-Leg 1": 0.125}, "add (bp), (%) or (decimal)"),
        (REPORTED, {"Spread notation-Leg 1": 1}, "a spread's unit"),
        (REPORTED, {"Notional amount-Leg 1": "250,000,000+"}, "found '250,000,000+'"),
        (REPORTED, {"Notional currency-Leg 1": "MXN"}, "found 'MXN'"),
        (REPORTED, {"Notional currency-Leg 2": "AUD", "UPI Underlier Name": None}, "one must be fixed"),
        (REPORTED, {"UPI Underlier Name": "AUD-BBSW vs USD-LIBOR-BBA"}, "UPI Underlier Name"),
        (REPORTED, {"UPI Underlier Name": "EUR-EURIBOR"}, "neither leg is in EUR"),
        (REPORTED, {"Floating rate reset frequency period multiplier-leg 1": 1}, "at its own tenor"),
        (
            REPORTED,
            {"Notional amount in effect on associated effective date-Leg 1": 5e7},
            "cannot be ignored",
        ),
        (REPORTED, {"Strike Price": 0.04}, "Strike Price"),
        (REPORTED_IRS, {"Floating rate day count convention-leg 1": "A004"}, "its index's day count"),
        (REPORTED_IRS, {"Notional amount-Leg 2": 4e7}, "which is for the whole trade"),
        (REPORTED_IRS, {"Spread-Leg 2": 0.001}, "on the fixed leg"),
        (PAID, {"Pay Index": "BBSW3M+10", "Pay Spread (bp)": 12}, "keep one"),
        (PAID | {"Rec Type": "Fixed"}, {"Rec Fixed Rate": None}, "a fixed leg with no rate"),
        (PAID | {"Rec Type": "Fixed"}, {"Rec Type": "Float"}, "on a floating leg"),
        (PAID | {"side": "long"}, {"side": "pay USD"}, "one leg received and the other paid"),
        (PAID, {"Rec Maturity": date(2028, 3, 17)}, "which is for the whole trade"),
        (PAID | {"FX Rate": 0.66}, {"FX Rate": 0.72}, "FX Rate"),
        (PAID, {"Rec Fixed Rate": 4.75}, "as a decimal"),
        (PAID | {"Pay End": END, "Rec End": END}, {"Rec End": START}, "which is for the whole trade"),
    ],
)
def test_a_row_that_cannot_be_read_fails_alone(trade, change, message):
    book = read(trade | {"Spread-Leg 1": 12} if trade is BARE else trade, trade | change).book
    assert list(book.problems) == [1] and message in book.problems[1] and len(book.problems[1]) < 255


def test_a_blotter_may_mix_kinds_under_titles_and_over_a_total():
    trades = [theirs for name, (theirs, _) in SAME.items() if name.startswith("reported")]
    header = list(trades[0])
    rows = [["Rates swaps"], [], header, *([each[name] for name in header] for each in trades), [], ["Total"]]
    expected = [CCBS_PRICE(ours, *MARKET) for name, (_, ours) in SAME.items() if name.startswith("reported")]
    assert [value for (value,) in CCBS_PRICE(rows, *MARKET)] == pytest.approx(expected, abs=1e-6)


def test_the_legs_give_the_pair():
    (trade,) = held(read(PAID | {"Rec Ccy": "EUR", "Rec Notional": 6e7}))
    assert (trade["foreign"], trade["notional"]) == ("EUR", 6e7)


def test_numbered_columns_that_make_no_legs_are_a_blotters_own():
    trades = read({"notional": 1e7, "tenor": "5Y", "Amount 1": 5e3, "Amount 2": 6e3, "Paid": "Y"})
    assert held(trades)[0]["notional"] == 1e7 and "ignored the columns" in said(trades.notes, "info")


def test_the_manuals_blotter_is_read():
    page = (Path(__file__).parents[3] / "docs" / "blotters.md").read_text("utf-8")
    lines = [line for line in page.splitlines() if line.startswith(("| id ", "| A ", "| B "))]
    swap, irs = held(
        read_trades([[typed(cell.strip()) for cell in line.split("|")[1:-1]] for line in lines], DATED)
    )
    assert (swap["domestic_spread_bp"], swap["foreign_fixed_rate"], swap.get("side")) == (112, 0.0475, None)
    assert (irs["domestic_fixed_rate"], irs["foreign_index"]) == (0.042, "BBSW3M")


def test_a_row_that_is_all_legs_is_not_lost_with_a_slip_in_one():
    header = ["Pay Ccy", "Pay Notional", "Pay Index", "Pay Maturity", "Rec Ccy", "Rec Notional"]
    rows = [["AUD", 1e8, index, "5Y", "USD", 6.6e7] for index in ("BBSW3M", "BSBW3M")]
    book = read_trades([header, *rows, [None, 2e8, None, "-", None, None]], DATED).book
    assert (book.size, list(book.problems)) == (2, [1])
    assert book.problems[1].startswith("trade row 3: legs: found 'BSBW3M'")
