"""The Python API gives what the sheets give, and refuses what they refuse."""

from dataclasses import FrozenInstanceError, replace
from datetime import date
from decimal import Decimal

import pytest

from ccbs_xl import InputError, Leg, Market, Payment, Trade, cash_flows, price, risk
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_PRICE, CCBS_RISK
from tests.support import markets, quantlib, quantlib_legs
from tests.support.paper import MODEL, block, blotter
from tests.support.term_sheets import VARIED

QUOTES, FIXINGS = markets.quotes(), markets.fixings()
RANGES = (markets.model(**markets.VOLS, fx=None, AUDUSD=0.66), QUOTES, FIXINGS)
SERIES = {name: {row[0]: row[at] for row in FIXINGS[1:]} for at, name in enumerate(FIXINGS[0]) if at}
CERTAIN = {"valuation": markets.TODAY, "domestic": "AUD", "foreign": "USD", "AUDUSD": 0.66}
CERTAIN |= {"quotes": [tuple(row) for row in QUOTES[1:]], "fixings": SERIES}
MARKET = Market(**CERTAIN, **markets.VOLS)

AUD, USD, FIVE_YEARS = (
    Leg("AUD", Decimal("1e8")),
    Leg("USD", 6.6e7),
    {"start": date(2027, 1, 15), "tenor": "5Y"},
)
BOND = {"frequency": "6M", "roll": "unadjusted", "payment_lag": 0}
USD_BOND = {
    "pay": replace(AUD, spread_bp=112.5),
    "receive": replace(USD, fixed_rate=0.0475, day_count="30/360", **BOND),
}
KANGAROO = replace(AUD, fixed_rate=0.0485, day_count="ACT/ACT ICMA", **BOND)
AMORTISING = FIVE_YEARS | {
    "amortisation": {date(2028, 1, 15): 0.8, date(2029, 7, 15): 0.55, date(2031, 1, 15): 0.25},
    "payments": [Payment("USD", -125_000, date(2027, 2, 6), "fee")],
}
SETTLED = (date(2027, 9, 17), "final_exchange")
TRADES = {
    "USD bond": Trade(**USD_BOND, start=date(2027, 1, 15), tenor="10Y"),
    "running bond": Trade(**USD_BOND, start=date(2026, 3, 12), tenor="4Y", amortisation="linear"),
    "Kangaroo": Trade(pay=replace(USD, spread_bp=41), receive=KANGAROO, **FIVE_YEARS),
    "notional set at the start": Trade(
        pay=Leg("USD", spread_bp=41), receive=KANGAROO, start=date(2028, 1, 14), tenor="5Y"
    ),
    "two margins": Trade(
        pay=replace(AUD, spread_bp=95), receive=replace(USD, spread_bp=80, lookback=5), **FIVE_YEARS
    ),
    "amortising with a fee": Trade(
        pay=replace(AUD, spread_bp=14), receive=replace(USD, frequency="6M"), **AMORTISING
    ),
    "resetting and amortising": Trade(
        pay=replace(AUD, spread_bp=14, payment_lag=0),
        receive=Leg("USD", frequency="6M", resets=True),
        **AMORTISING,
    ),
    "amortising quanto": Trade(
        pay=replace(AUD, spread_bp=14),
        receive=Leg("USD", frequency="6M"),
        quanto=True,
        **AMORTISING | {"amortisation": "linear"},
    ),
    "roll day": Trade(
        pay=AUD, receive=USD, start=date(2027, 1, 7), end=date(2030, 6, 14), roll_day=28, calendars=["GBP"]
    ),
    "FX forward": Trade(payments=[Payment("AUD", -1e8, *SETTLED), Payment("USD", 6.55e7, *SETTLED)]),
}


@pytest.mark.parametrize("name", TRADES)
def test_a_trade_has_the_price_flows_and_risk_of_its_sheet(name):
    cells = block(VARIED[name])
    assert price(TRADES[name], MARKET) == pytest.approx(CCBS_PRICE(cells, *RANGES), abs=1e-6)
    for flow, row in zip(cash_flows(TRADES[name], MARKET), CCBS_CASHFLOWS(cells, *RANGES)[1:], strict=True):
        assert [*flow[:4]] == row[:4] and flow.amount == pytest.approx(row[6])
    deltas = [row[3] for row in CCBS_RISK(cells, *RANGES)[1:]]
    assert [each.delta for each in risk(TRADES[name], MARKET)] == pytest.approx(deltas, abs=1e-5)


@pytest.mark.parametrize("name", ["USD bond", "Kangaroo", "amortising with a fee"])
def test_a_price_is_quantlibs(name):
    expected = quantlib_legs.swap(quantlib.Oracle("AUD", "USD", QUOTES), VARIED[name]).NPV()
    assert price(TRADES[name], Market(**CERTAIN)) == pytest.approx(expected, abs=0.01)


def test_several_trades_give_a_list_of_prices_and_one_risk():
    cells = blotter([VARIED[name] for name in TRADES])
    assert price(TRADES.values(), MARKET) == pytest.approx(
        [row[0] for row in CCBS_PRICE(cells, *RANGES)], abs=1e-6
    )
    assert risk(TRADES.values(), MARKET)[-1].delta == pytest.approx(CCBS_RISK(cells, *RANGES)[-1][3])
    assert price([], MARKET) == cash_flows([], MARKET) == []


def test_the_papers_trade_is_priced_in_years():
    trade = Trade(pay=Leg("domestic", frequency="6M"), receive=Leg("foreign", 1e7, frequency="6M"), end=3)
    assert price(trade, Market(**MODEL)) == pytest.approx(-18_055, abs=4)


def test_a_trade_cannot_change_once_it_is_checked():
    dates = [date(2027, 1, 15), date(2028, 1, 14)]
    trade = Trade(pay=AUD, receive=USD, schedule=dates)
    dates.reverse()
    assert trade.schedule == (date(2027, 1, 15), date(2028, 1, 14)) and hash(trade)
    with pytest.raises(FrozenInstanceError):
        trade.tenor = "1Y"


def swap(**terms):
    return Trade(**{"pay": AUD, "receive": USD} | FIVE_YEARS | terms)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Leg("AUD", -1), "leg: notional: found -1"),
        (lambda: Leg("AUD", float("nan")), "leg: notional"),
        (lambda: Leg("XYZ"), "leg: currency"),
        (lambda: Leg("AUD", fixed_rate=4.35), "a rate as a decimal"),
        (lambda: Leg("AUD", day_count="ACT/364"), "leg: day_count"),
        (lambda: Leg("AUD", lookback=1.5), "whole number of business days"),
        (lambda: Leg("AUD", frequency="often"), "leg: frequency"),
        (lambda: Leg("AUD", resets="no"), "True or False"),
        (lambda: Payment("AUD", None), "payment: amount"),
        (lambda: swap(receive=None), "a Leg to pay and a Leg to receive"),
        (lambda: swap(receive=replace(AUD, resets=True)), "both legs are in AUD"),
        (lambda: swap(tenor=None), "end: missing"),
        (lambda: swap(tenor=None, end=date(2026, 1, 1)), "is not after the start"),
        (lambda: swap(tenor=None, end=5), "cannot be mixed"),
        (lambda: swap(pay=Leg("AUD"), receive=Leg("USD")), "notional: missing"),
        (lambda: swap(pay=replace(AUD, resets=True), receive=replace(USD, resets=True)), "only one can"),
        (lambda: swap(receive=replace(USD, resets=True), quanto=True), "neither can reset"),
        (lambda: swap(amortisation={date(2028, 1, 15): 75}), "from 0 to 1"),
        (lambda: swap(amortisation={date(2029, 1, 15): 0.7, date(2028, 1, 15): 0.5}), "out of order"),
        (lambda: swap(calendars="GBP"), "a list of currencies"),
        (lambda: Trade(payments=[Payment("USD", 1)], tenor="6M"), "no payment falls at its end"),
        (lambda: CCBS_PRICE(swap(), *RANGES), "expected its fields, as a dict"),
        (lambda: swap(beta=2), "a share from 0 to 1"),
        (lambda: price(swap(receive=Leg("EUR")), MARKET), "needs ois quotes for EUR and an fx_spot"),
        (lambda: price(swap(payments=[Payment("EUR", 1)]), MARKET), "one currency besides the domestic"),
        (lambda: price(swap(pay=Leg("AUD", 6.6e7), receive=Leg("USD", 1e8)), MARKET), "wrong way up"),
        (
            lambda: price([swap(), swap(start=date(2026, 3, 12))], Market(**CERTAIN | {"fixings": None})),
            "trade 2: fixings has no",
        ),
        (lambda: price({"tenor": "5Y"}, MARKET), "expected a Trade"),
        (lambda: price(swap(), RANGES), "expected a Market"),
        (lambda: Market(**CERTAIN, fx_vol=10), "model: fx_vol"),
        (lambda: Market(**CERTAIN, fx_volatilty=0.1), "did you mean fx_vol"),
        (lambda: Market(**CERTAIN | {"quotes": [("ois", "AUD", "1Y", 4.1)]}), "quotes"),
    ],
)
def test_bad_terms_are_refused_with_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_market_gives_the_warnings_of_the_check():
    short = [row for row in QUOTES if row[0] != "ois" or row[2] in ("12M", "24M")]
    # One doubt is the reader's, of a spike in the fixings, and the others are of the trade.
    fixings = [row[:] for row in FIXINGS]
    fixings[-9][1] += 0.02
    trade = {"domestic_notional": 1e8, "notional": 6.6e7} | FIVE_YEARS
    notes = CCBS_CHECK(trade, markets.model(fx=None, AUDUSD=0.66), short, fixings)
    expected = [message for level, message in notes if level == "warning"]
    market = Market(**CERTAIN | {"quotes": short, "fixings": fixings})
    assert market.warnings(Trade(pay=AUD, receive=USD, **FIVE_YEARS)) == expected
    assert {"fixings", "trade"} <= {message.partition(":")[0] for message in expected}
    assert Market(**CERTAIN | {"fixings": None}).warnings([Trade(pay=AUD, receive=USD, tenor="5Y")]) == []
    with pytest.raises(InputError, match="BBSW3M"):
        MARKET.warnings(replace(TRADES["USD bond"], pay=replace(AUD, index="BBSW3M")))


def test_a_trade_of_payments_alone_can_be_checked_for_warnings():
    quotes = markets.quotes("AUD")
    market = Market(valuation=markets.TODAY, domestic="AUD", foreign="USD", AUDUSD=0.66, quotes=quotes)
    forward = Trade(
        payments=[Payment("USD", 6.6e6, markets.TODAY, "fee"), Payment("AUD", -1e7, date(2027, 9, 17))]
    )
    assert market.warnings(forward) == [
        "trade: a payment is due at the valuation itself, and so counts as paid"
    ]
