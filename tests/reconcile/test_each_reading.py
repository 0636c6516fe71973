from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_RECONCILE
from ccbs_xl.templates import sample_market
from tests.reconcile import bank
from tests.reconcile.bank import FLAT, HEADER, Sheet, modelled, shown, traded
from tests.support import markets

AMOUNTS = {"domestic_notional": 100e6, "notional": 65e6, "side": "receive USD"}
BASIS = AMOUNTS | {"start": date(2026, 4, 15), "tenor": "2Y", "spread_bp": 20}
BBSW = BASIS | {"domestic_index": "BBSW3M"}
BOND = BBSW | {"start": date(2026, 4, 17), "foreign_fixed_rate": 0.05, "foreign_frequency": "6M"}
BOND |= {"foreign_day_count": "30/360"}
# Its coupons of 11 December are paid on the 15th.
PAYING = BASIS | {"start": date(2026, 9, 11)}
AHEAD = BASIS | {"start": date(2027, 2, 15)}
IRS = {"kind": "irs", "currency": "AUD", "notional": 50e6, "fixed_rate": 0.04, "side": "pay fixed"}
IRS |= {"start": date(2026, 4, 15), "tenor": "5Y", "index": "BBSW6M"}
FORWARD = {"kind": "fx_forward", "notional": 20e6, "forward_rate": 0.64, "end": date(2027, 9, 15)}

READINGS = [
    (BASIS, shown(), "As entered"),
    (FORWARD, shown(sign=-1), "The opposite sign (the bank's side)"),
    (FORWARD, shown(in_usd="spot"), "Stated in USD, at spot"),
    (IRS, shown(in_usd="today"), "Stated in USD, at the rate for value today"),
    (BOND, shown(clean=True), "Without accrued interest"),
    (PAYING, shown(with_flows=True), "With the valuation day's payments"),
    (BASIS, traded(collateral="AUD", beta=1), "Collateral in AUD"),
    (IRS, traded(collateral="USD"), "Collateral in USD"),
    (IRS | {"collateral_spread": 0.001}, traded(beta=0), "No collateral"),
    (FORWARD | {"beta": 0}, traded(beta=1), "Fully collateralised in USD"),
    (FORWARD | {"beta": 0.5}, traded(beta=1), "Fully collateralised"),
    (BBSW, bank.no_basis, "No cross-currency basis"),
    (FORWARD, bank.zero_basis, "Basis swaps quoted at zero"),
    (BASIS | {"kind": "mtm"}, bank.no_convexity, "No convexity (zero volatilities)"),
    (FORWARD, modelled(fx_spot_lag=0), "AUDUSD spot taken as the rate for value today"),
    (BBSW, bank.a_day_earlier, "Valued a business day earlier, on 2026-12-14"),
    (BASIS, bank.a_day_later, "Valued a business day later, on 2026-12-16"),
    (BBSW | {"start": date(2026, 9, 15)}, bank.a_day_later, "Valued a business day later, on 2026-12-16"),
    (
        BASIS | {"start": date(2026, 9, 17), "kind": "mtm"},
        bank.a_day_later,
        "Valued a business day later, on 2026-12-16",
    ),
    (BASIS, traded(kind="mtm"), "The USD notional resets each period"),
    (BASIS | {"kind": "mtm"}, traded(reset_leg="AUD"), "The AUD notional resets each period"),
    (BASIS | {"kind": "mtm"}, traded(kind="constant"), "Notionals that do not reset"),
    (BASIS, traded(exchanges="none"), "No exchange of notionals"),
    (AHEAD, traded(exchanges="final"), "Notionals exchanged only at the end"),
    (BBSW, traded(domestic_index="AONIA"), "AONIA in place of BBSW3M"),
    (BASIS, traded(domestic_index="BBSW3M"), "BBSW3M in place of AONIA"),
    (BBSW, traded(domestic_index="BBSW6M"), "BBSW6M in place of BBSW3M"),
    (IRS, traded(index="BBSW3M", frequency="6M"), "BBSW3M in place of BBSW6M"),
    (IRS, traded(index="AONIA"), "AONIA in place of BBSW6M, on its usual conventions"),
    (BASIS, traded(domestic_day_count="ACT/360"), "ACT/360 in place of ACT/365F on the AUD leg"),
    (BOND, traded(foreign_day_count="ACT/ACT ICMA"), "ACT/ACT ICMA in place of 30/360 on the USD leg"),
    (BOND, traded(foreign_roll="unadjusted"), "The USD leg accrues between unadjusted dates"),
    (BASIS, traded(payment_lag=0), "No payment lag"),
    (IRS, traded(payment_lag=2), "A payment lag of 2 business days"),
    (BOND, traded(foreign_payment_lag=0), "No payment lag on the USD leg"),
    (BASIS, traded(lookback=5), "A lookback of 5 business days"),
    (
        BBSW,
        traded(lookback=2, observation_shift=True),
        "A lookback of 2 business days with observation shift",
    ),
    (BASIS | {"lookback": 5}, traded(lookback=0), "No lookback"),
]


def assert_first(sheet, theirs, words):
    explanation, value, gap = sheet.reconcile(theirs)[0]
    assert explanation == words
    assert (value, gap) == pytest.approx((theirs, 0), abs=1e-3, rel=0)


@pytest.mark.parametrize(("trade", "read", "words"), READINGS, ids=[each[2] for each in READINGS])
def test_a_reading_is_named_and_priced(trade, read, words):
    assert_first(Sheet(trade), read(Sheet(trade)).value(), words)


@pytest.mark.parametrize(
    ("unstated", "stated"),
    [
        ({"notional": 65e6, "kind": "mtm"}, {"start": date(2026, 12, 17), "fx_start": 1 / 0.66}),
        (IRS | {"start": None}, {"start": date(2026, 12, 16)}),
        (FORWARD | {"end": None}, {"start": date(2026, 12, 17)}),
        # Yesterday this was a spot start, but its rate has been fixed since.
        ({"notional": 65e6, "start": date(2026, 12, 16)}, {"fx_start": 1 / bank.FIXINGS[1][3]}),
    ],
)
def test_a_start_or_first_rate_left_to_default_stays_on_another_day(unstated, stated):
    trade = unstated | {"tenor": "2Y"}
    theirs = bank.a_day_earlier(Sheet(trade | stated)).value()
    assert_first(Sheet(trade), theirs, "Valued a business day earlier, on 2026-12-14")


def test_a_forward_that_settles_today_is_its_two_amounts():
    sheet = Sheet(FORWARD | {"end": bank.TODAY}, FLAT, None, None)
    theirs = 20e6 * sheet.rate_today() - 20e6 / 0.64
    assert_first(sheet, theirs, "With the valuation day's payments")


def test_a_notional_that_resets_today_is_among_the_days_payments():
    trade = BASIS | {"start": date(2026, 9, 15), "kind": "mtm", "fx_reset_lag": 0}
    sheet = Sheet(trade, FLAT, None)
    # The old USD notional comes back, and the new one goes out at spot. The coupons are two days off.
    theirs = sheet.value() + (65e6 - 100e6 * 0.66) * sheet.rate_today()
    assert_first(sheet, theirs, "With the valuation day's payments")


def test_a_trade_in_another_pair_is_stated_in_its_own_currency_or_collateralised_in_a_third():
    trade = {"pair": "EURAUD", "notional": 40e6, "domestic_notional": 72e6, "tenor": "2Y"}
    sheet = Sheet(trade, quotes=[HEADER, *sample_market.quotes(["EUR"])], fixings=None)
    theirs = traded(collateral="USD")(sheet).value() * 0.66 / 1.16
    assert_first(sheet, theirs, "Stated in EUR, at spot; and collateral in USD")


def test_a_value_that_names_another_currency_is_refused():
    model = markets.model(domestic_rate=0.04, foreign_rate=0.035)
    with pytest.raises(InputError, match="value: found an amount in USD"):
        CCBS_RECONCILE("USD 989,438.42", AHEAD, model)
    assert CCBS_RECONCILE("AUD 5,000", AHEAD, model) == CCBS_RECONCILE(5000, AHEAD, model)
