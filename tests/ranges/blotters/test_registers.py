"""Made-up trades in the layouts of a clearing house's register, an FX blotter and a confirmation."""

from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_PRICE
from tests.support import markets, screens
from tests.support.paper import blotter

MARKET = (markets.model(), screens.everything(), screens.fixings(without=("AUDUSD", "EURUSD", "NZDUSD")))
CENTRES = {"USD": "USNY", "AUD": "AUSY", "EUR": "EUTA"}
# The fixed leg's frequency and day count, and the payment lag; then the index, its tenor and its fixing.
SWAPS = {
    "USD": ("1Y", "ACT/360", "2D", "USD-SOFR-COMPOUND", "1D", "END_PER", "0D"),
    "AUD": ("6M", "ACT/365.FIXED", "0D", "AUD-BBR-BBSW", "6M", "BEG_PER", "0D"),
    "EUR": ("1Y", "30/360", "0D", "EUR-EURIBOR-Reuters", "6M", "BEG_PER", "-2D"),
}


def cleared(code, **changes):
    frequency, count, lag, index, tenor, fixed_at, offset = SWAPS[code]
    both = {"CCY": code, "START_DATE": "09/17/2026", "MAT_DATE": "09/17/2031", "NOTIONAL": 1e8}
    both |= {"ROLL_CONV": 17, "PAY_REL_TO": "END_PER", "PAYMENT_DAYS_OFFSET": lag, "STUB_TYPE": "NONE"}
    both |= {"START_DATE_ADJ_BUS_DAY_CONV": "NONE", "COMP_METHOD": "None", "NOTIONAL_TYPE": "Bullet"}
    both |= {"CURRENT_NOTIONAL": 1e8, "ACCRUED_INT": 12_345.6, "NPV": -1_234_567.8}
    for dates in ("MAT_DATE", "PAY", "CALC_PER"):
        both |= {f"{dates}_ADJ_BUS_DAY_CONV": "MODFOLLOWING", f"{dates}_ADJ_CAL": CENTRES[code]}
    fixed = {"TYPE": "FIXED", "DIRECTION": "P", "FIXED_RATE": 0.03792, "DAYCOUNT": count}
    fixed |= {"PAY_FREQ": frequency, "CALC_FREQ": frequency}
    floating = {"TYPE": "FLOAT", "DIRECTION": "R", "INDEX": index, "INDEX_TENOR": tenor}
    floating |= dict.fromkeys(("PAY_FREQ", "CALC_FREQ", "RESET_FREQ"), frequency if tenor == "1D" else tenor)
    floating |= {"DAYCOUNT": "ACT/365.FIXED" if code == "AUD" else "ACT/360", "RESET_REL_TO": fixed_at}
    floating |= {"RESET_DATE_ADJ_BUS_DAY_CONV": "MODFOLLOWING", "RESET_DATE_ADJ_CAL": CENTRES[code]}
    floating |= {"FIXING_DATE_OFFSET": offset, "FIXING_DAY_TYPE": "Business", "CURRENT_PERIOD_RATE": 0.036}
    floating |= {"FIXING_DATE_BUS_DAY_CONV": "PRECEDING", "FIXING_DATE_CAL": "USGS"}
    row = {"Value Date": "12/15/2026", "Cleared Trade ID": 1234567, "Currency": code, "Status": "CLEARED"}
    row |= {"Effective Date": "09/17/2026", "Maturity Date": "09/17/2031", "Notional": 1e8, "Direction": "P"}
    row |= {"Fixed Rate": 3.792, "Floating Rate": 0.036, "PAI Rate": 3.6, "PAYMENT_DATE": "12/16/2026"}
    for number, leg in enumerate((both | fixed, both | floating), 1):
        row |= {f"LEG{number}_{name}": cell for name, cell in leg.items()}
    return row | changes


def plain(code, **changes):
    swap = {"kind": "irs", "currency": code, "side": "pay fixed", "notional": 1e8, "fixed_rate": 0.03792}
    return swap | {"start": date(2026, 9, 17), "end": date(2031, 9, 17)} | changes


def said(trade):
    return [text for level, text in CCBS_CHECK(trade, *MARKET)[1:] if level != "info"]


def on_both(name, cell):
    return {f"LEG{number}_{name}": cell for number in (1, 2)}


def test_a_register_that_states_the_usual_is_read_in_silence():
    register = blotter([*map(cleared, SWAPS)])
    assert CCBS_PRICE(register, *MARKET) == CCBS_PRICE(blotter([*map(plain, SWAPS)]), *MARKET)
    assert said(register) == []


@pytest.mark.parametrize(
    ("columns", "terms"),
    [
        (on_both("ROLL_CONV", 9) | on_both("STUB_TYPE", "ShortInitial"), {"roll_day": 9}),
        (on_both("PAYMENT_DAYS_OFFSET", "5D"), {"payment_lag": 5}),
        (on_both("CALC_PER_ADJ_BUS_DAY_CONV", "NONE"), {"roll": "unadjusted"}),
        (on_both("PAY_ADJ_CAL", "USNY JPTO"), {"calendars": "Tokyo"}),
    ],
    ids=str,
)
def test_its_conventions_are_used(columns, terms):
    ((found,),) = CCBS_PRICE(blotter([cleared("USD", **columns)]), *MARKET)
    assert found == CCBS_PRICE(plain("USD", **terms), *MARKET) != CCBS_PRICE(plain("USD"), *MARKET)


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        ("LEG1_PAY_REL_TO", "BEG_PER"),
        ("LEG2_RESET_REL_TO", "END_PER"),
        ("LEG1_PAY_ADJ_BUS_DAY_CONV", "PRECEDING"),
        ("LEG2_FIXING_DATE_OFFSET", "-2D"),
        ("LEG1_NOTIONAL_TYPE", "Amortizing"),
        ("LEG2_CALC_FREQ", "3M"),
    ],
)
def test_one_that_is_not_priced_does_not_pass(label, cell):
    assert any(label in text for text in said(blotter([cleared("AUD", **{label: cell})])))


FORWARD = {"kind": "fx_forward", "side": "buy USD", "USD notional": 6.5e6, "AUD notional": 1e7}
DAY = date(2027, 6, 15)


@pytest.mark.parametrize("label", ["Payment Date", "Pay date", "Settlement Date"])
@pytest.mark.parametrize(
    "row", [FORWARD, {"Buy Ccy": "USD", "Buy Amount": 6.5e6, "Sell Ccy": "AUD", "Sell Amount": 1e7}], ids=str
)
def test_a_forward_ends_on_its_payment_date(row, label):
    assert CCBS_PRICE(blotter([row | {label: DAY}]), *MARKET) == [
        [CCBS_PRICE(FORWARD | {"end": DAY}, *MARKET)]
    ]
    assert said(blotter([row | {label: DAY}])) == []


def test_so_does_one_in_a_block():
    assert CCBS_PRICE(FORWARD | {"Payment Date": DAY}, *MARKET) == CCBS_PRICE(FORWARD | {"end": DAY}, *MARKET)


def test_a_forward_with_two_dates_draws_a_warning():
    (warning,) = said(blotter([FORWARD | {"Value Date": date(2026, 12, 17), "Payment Date": DAY}]))
    assert "'Payment Date' is 2027-06-15, but is ignored" in warning


def test_a_swap_does_not_end_on_its_payment_date():
    swap = {"side": "receive USD", "USD notional": 6.5e6, "spread_bp": 50, "Payment Date": date(2027, 3, 17)}
    book = blotter([FORWARD | {"Payment Date": DAY}, swap | {"tenor": "5Y"}, swap])
    forward, long, endless = CCBS_PRICE(book, *MARKET)
    assert forward[0] == CCBS_PRICE(FORWARD | {"end": DAY}, *MARKET)
    assert long[0] == CCBS_PRICE({"notional": 6.5e6, "spread_bp": 50, "tenor": "5Y"}, *MARKET)
    assert "end: missing" in endless[1]


CONFIRMED = [
    ["Currency Amount", "USD 66,000,000", "AUD 100,000,000"],
    ["Currency", "USD", "AUD"],
    ["Fixed Rate", "4.75% p.a.", None],
    ["Floating Rate Option", None, "AUD-BBR-BBSW"],
    ["Spread", None, "1.20% per annum"],
    ["Payment Frequency", "Semi-annual", "Quarterly"],
    ["Day Count Fraction", "30/360", "ACT/365"],
    ["Effective Date", date(2027, 2, 28), None],
    ["Termination Date", date(2032, 2, 28), None],
    ["Business Days", "Sydney, New York and London", None],
]
TYPED = {"notional": 6.6e7, "domestic_notional": 1e8, "start": date(2027, 2, 28), "end": date(2032, 2, 28)}
TYPED |= {"USD fixed_rate": 0.0475, "USD frequency": "6M", "USD day_count": "30/360", "calendars": "GBLO"}
TYPED |= {"index": "BBSW3M", "spread_bp": 120}


@pytest.mark.parametrize(
    ("top", "side"),
    [
        (["leg", "Receive", "Pay"], "receive USD"),
        (["Leg", "Pay", "Receive"], "pay USD"),
        ([None, "Pay leg", "Receive leg"], "pay USD"),
        ([None, "We pay", "We receive"], "pay USD"),
        (["Direction", "Payer", "Receiver"], "pay USD"),
    ],
)
def test_a_term_sheet_with_isdas_labels(top, side):
    assert CCBS_CASHFLOWS([top, *CONFIRMED], *MARKET) == CCBS_CASHFLOWS(TYPED | {"side": side}, *MARKET)


def test_a_heading_that_may_be_from_the_other_side_draws_a_warning():
    assert any(
        "'You pay' is ignored" in text for text in said([[None, "You pay", "You receive"], *CONFIRMED])
    )


def test_both_its_legs_cannot_be_paid():
    with pytest.raises(InputError, match="pay is given twice"):
        CCBS_PRICE([["leg", "Pay", "Pay"], *CONFIRMED], *MARKET)


@pytest.mark.parametrize("name", ["A\u200d1", "\U0001f468\u200d\U0001f4bb", "می\u200cخر"])
def test_an_id_keeps_its_joiners(name):
    book = [["i\u200dd", "notional", "tenor"], [name, "1\u200d0m", "5\u200dY"]]
    assert CCBS_PRICE(book, *MARKET, "id") == [[name]]
    assert CCBS_PRICE(book, *MARKET) == [[CCBS_PRICE({"notional": 1e7, "tenor": "5Y"}, *MARKET)]]
