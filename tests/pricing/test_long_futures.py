"""Swap futures and deliverable bond futures: their codes, dates, prices, risk and margin."""

from datetime import date

import pytest
import QuantLib as ql

from ccbs_xl import InputError
from ccbs_xl.functions import (
    CCBS_CHECK,
    CCBS_CURVE,
    CCBS_EXPLAIN,
    CCBS_ORDERS,
    CCBS_PRICE,
    CCBS_VAR,
    FUT_PRICE,
)
from tests.hedging.revaluing import BONDS, deliverable_value
from tests.hedging.tables import lots, rows
from tests.support import markets, quantlib
from tests.support.markets import TODAY
from tests.support.paper import columns

MODEL, QUOTES = markets.model(), markets.quotes()
NOTHING = {"notional": 1e-6, "tenor": "1Y"}
SWAP = {"notional": 1e8, "tenor": "7Y", "foreign_fixed_rate": 0.04}
ERIS = {"YIA": 1, "YIT": 2, "YIC": 3, "YID": 4, "YIW": 5, "Eris YIB": 7, "YIY": 10, "YII": 12, "YIL": 15}
ERIS |= {"YIO": 20, "YIE": 30}


def shifted(quotes, currency, by):
    return [[*row[:3], row[3] + by] if row[:2] == ["ois", currency] else row for row in quotes]


def with_price(code, price, quotes=QUOTES):
    return [*quotes, ["future", "USD", code, price]]


def in_quantlib(years, coupon):
    """The March 2027 swap, receiving fixed, on our discount factors for every day."""
    days = [quantlib.day(TODAY) + each for each in range(366 * (years + 1))]
    discounts = columns(CCBS_CURVE([[day.to_date()] for day in days], MODEL, QUOTES))["foreign_discount"]
    ql.Settings.instance().evaluationDate = days[0]
    curve = ql.YieldTermStructureHandle(ql.DiscountCurve(days, discounts, ql.Actual365Fixed()))
    start, calendar = ql.Date(17, 3, 2027), ql.UnitedStates(ql.UnitedStates.FederalReserve)
    rule = ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(start, start + ql.Period(years, ql.Years), ql.Period("1Y"), calendar, *rule)
    terms = (
        ql.Swap.Receiver,
        100,
        schedule,
        coupon,
        ql.Actual360(),
        ql.Sofr(curve),
        0,
        2,
        ql.Following,
        calendar,
    )
    swap = ql.OvernightIndexedSwap(*terms)
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    return swap


@pytest.mark.parametrize("code", ERIS)
def test_a_swap_future_is_100_plus_its_swap_at_the_nearest_quarter_percent_or_the_coupon_given(code):
    stated = in_quantlib(ERIS[code], 0.05)
    assert FUT_PRICE(f"{code}H27", MODEL, QUOTES, None, "5%") == pytest.approx(100 + stated.NPV(), abs=1e-7)
    usual = in_quantlib(ERIS[code], round(400 * stated.fairRate()) / 400)
    assert FUT_PRICE(f"{code}H27", MODEL, QUOTES) == pytest.approx(100 + usual.NPV(), abs=1e-7)


def test_yib_is_still_the_cash_rate_future_unless_only_the_swap_future_can_be_meant():
    assert FUT_PRICE("YIBH27", MODEL, QUOTES) == FUT_PRICE("IBH27", MODEL, QUOTES)
    assert FUT_PRICE("YIBH27", MODEL, QUOTES, None, 0.05) == FUT_PRICE(
        "Eris YIBH27", MODEL, QUOTES, None, 0.05
    )
    assert FUT_PRICE("eris yib h7", MODEL, with_price("YIBH27", 101.5)) == 101.5
    assert FUT_PRICE("YIBH27", MODEL, with_price("YIBH27", 101.5)) == 101.5
    assert FUT_PRICE("Eris YIWH27", MODEL, QUOTES) == FUT_PRICE("YIWH27", MODEL, QUOTES)
    quoted = CCBS_ORDERS(NOTHING, MODEL, with_price("YIBH27", 101.5), None, [["YIBH27", -5]])
    assert columns(quoted)["contract"][0] == "Eris YIBH27"
    held = [["contract", "held", "coupon"], ["YIBH27", 1, 0.04], ["YIBJ27", 1, None]]
    assert list(lots(columns(CCBS_ORDERS(NOTHING, MODEL, QUOTES, None, held)))) == ["Eris YIBH27", "IBJ27"]


def rate_delta(held, currency="USD"):
    """What the lots gain, in their own currency, when all its swap rates rise by a basis point."""
    pair = (currency, "USD" if currency != "USD" else "AUD")
    table = columns(CCBS_ORDERS(NOTHING, markets.model(*pair), markets.quotes(*pair), None, held))
    return sum(row[-1] for row in rows(table, "risk_before") if row[:2] == ("ois", currency))


@pytest.mark.parametrize("coupon", [0.01, 0.07])
def test_a_swap_futures_risk_follows_its_coupon(coupon):
    up, down = (FUT_PRICE("YIYH27", MODEL, shifted(QUOTES, "USD", by), None, coupon) for by in (1e-4, -1e-4))
    found = rate_delta([["contract", "held", "coupon"], ["YIYH27", 1, coupon]])
    assert found == pytest.approx(1000 * (up - down) / 2, rel=1e-5)


def test_a_quoted_swap_future_takes_the_coupon_that_gives_its_price():
    price, held = FUT_PRICE("YIYH27", MODEL, QUOTES, None, 0.02), [["contract", "held", "coupon"]]
    quoted, stated = (
        CCBS_VAR(NOTHING, MODEL, with_price("YIYH27", price + 0.1), contracts=[*held, ["YIYH27", 1, coupon]])
        for coupon in (None, 0.02)
    )
    assert quoted == stated


@pytest.mark.parametrize("code", BONDS)
def test_a_bond_future_moves_like_a_par_bond_over_its_conversion_factor(code):
    currency = BONDS[code][0]
    quotes = markets.quotes(currency)
    up, down = (deliverable_value(code, quotes, shifted(quotes, currency, by)) for by in (1e-4, -1e-4))
    # Our bond has the swap's day count and annuity, where that one is semi-annual on a flat curve.
    found = rate_delta([["contract", "held"], [f"{code}H27", 1]], currency)
    assert found == pytest.approx((up - down) / 2, rel=0.035)


def test_a_stated_bpv_sets_a_bond_futures_risk_and_its_lots():
    # The Ultra bond's term is a quoted tenor, so its rate rises by just that basis point.
    assert rate_delta([["contract", "held", "bpv"], ["UBH27", 2, 170]]) == pytest.approx(-340, rel=1e-6)
    tables = [
        CCBS_ORDERS(SWAP, MODEL, QUOTES, None, [["contract", "bpv"], ["ZN", each]]) for each in (50, 100)
    ]
    small, large = (columns(each) for each in tables)
    assert small["lots"][0] == pytest.approx(2 * large["lots"][0], abs=1)
    assert (small["price"][0], small["bpv"][0], tables[0][0][-2:]) == (None, 50, ["bpv", "coupon"])
    first, second = (CCBS_VAR(SWAP, MODEL, QUOTES, contracts=each)[3][2] for each in tables)
    assert first == pytest.approx(second, rel=1e-3)


def test_bpv_and_coupon_beside_other_futures_are_ignored_and_add_no_column():
    plain = [["contract", "held"], ["XTH27", 5], ["SR3H27", 5]]
    more = [["bpv", "coupon"], [-410, 6], ["n/a", "none"]]
    beside = [[*row, *cells] for row, cells in zip(plain, more, strict=True)]
    assert CCBS_ORDERS(SWAP, MODEL, QUOTES, None, beside) == CCBS_ORDERS(SWAP, MODEL, QUOTES, None, plain)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["ZNH27", 0.065, None], "ZNH27: bpv: found 0.065, expected about 6"),
        (["ZNH27", -65, None], "bpv: found -65"),
        (["YIWH27", None, 3.75], "coupon: found 3.75, expected a rate as a decimal"),
        (["ZNF27", None, None], "ZNF27 is not listed: expected the month H, M, U or Z"),
        (["YIWH28", None, None], "YIWH28 is not listed yet"),
    ],
)
def test_bad_terms_of_a_contract_are_named(row, message):
    with pytest.raises(InputError, match=message):
        CCBS_ORDERS(SWAP, MODEL, QUOTES, None, [["contract", "bpv", "coupon"], row])


@pytest.mark.parametrize(
    ("typed", "price"),
    [(112.5, 112.5), ("112-16", 112.5), ("112-16+", 112.515625), ("112'167", 112.5234375), (162, 162)],
)
def test_a_bond_futures_price_is_its_quote_in_points_or_32nds(typed, price):
    quotes = with_price("TYH7 Comdty", typed)
    assert FUT_PRICE("ZNH27", MODEL, quotes) == price
    assert CCBS_PRICE(SWAP, MODEL, quotes) == CCBS_PRICE(SWAP, MODEL, QUOTES)
    assert {row[0] for row in CCBS_CHECK(SWAP, MODEL, quotes)[1:] if "ZNH27" in row[1]} == {"info"}


def test_bloombergs_ub_is_the_buxl_and_the_exchanges_is_the_ultra_bond():
    market = markets.model("EUR"), markets.quotes("EUR"), None
    assert list(lots(columns(CCBS_ORDERS(NOTHING, *market, ["UBH7 Comdty", "UBH7"])))) == ["UBH27", "FGBXH27"]


@pytest.mark.parametrize(
    ("code", "currency", "last"),
    [
        ("ZNU26", "USD", "2026-09-21"),
        ("ZTU26", "USD", "2026-09-30"),
        ("FGBLZ26", "EUR", "2026-12-08"),
        ("GILTU26", "GBP", "2026-09-28"),
        ("JGBM26", "JPY", "2026-06-15"),
        ("YITU4", "USD", "2026-09-17"),
    ],
)
def test_a_contract_stops_trading_by_its_exchanges_rule(code, currency, last):
    pair = (currency, "USD" if currency != "USD" else "AUD")
    with pytest.raises(InputError, match=f"stopped trading on {last}"):
        FUT_PRICE(code, markets.model(*pair), markets.quotes(*pair))


@pytest.mark.parametrize(("code", "why"), [("ZNH27", "cheapest bond"), ("YIWU26", "started on 2026-09-16")])
def test_a_price_that_must_be_quoted_is_asked_for(code, why):
    with pytest.raises(InputError, match=f"no price for {code}, which .*{why}.*future, USD, {code}"):
        FUT_PRICE(code, MODEL, QUOTES, markets.fixings())


def margin(held, quotes, quotes2, later=date(2026, 12, 16), fixings=None):
    """By cause, in USD."""
    table = CCBS_EXPLAIN(NOTHING, MODEL, quotes, markets.model(today=later), quotes2, fixings, held)
    return {cause: 0.66 * futures for cause, _, futures, _ in table[1:]}


@pytest.mark.parametrize(("code", "point"), [("ZTH27", 2000), ("ZNH27", 1000), ("YIWU26", 1000)])
def test_the_margin_on_a_quoted_future_is_its_change_in_price(code, point):
    found = margin([[code, -10]], with_price(code, 104), with_price(code, 104.25))
    assert (found["foreign_rates"], found["paid"]) == pytest.approx((-2.5 * point, 2.5 * point))
    with pytest.raises(InputError, match=f"quotes2: found no price for {code}, which quotes has"):
        margin([[code, -10]], with_price(code, 104), QUOTES)


def test_the_margin_on_a_bond_future_that_is_not_quoted_is_refused():
    with pytest.raises(InputError, match="no price for ZNH27"):
        margin([["ZNH27", 1]], QUOTES, QUOTES)


def test_a_swap_future_keeps_its_coupon_when_rates_move_far():
    later = markets.model(today=date(2026, 12, 16)), shifted(QUOTES, "USD", 0.005)
    coupon = round(400 * in_quantlib(5, 0).fairRate()) / 400
    change = FUT_PRICE("YIWH27", *later, None, coupon) - FUT_PRICE("YIWH27", MODEL, QUOTES)
    assert -margin([["YIWH27", 1]], QUOTES, later[1])["paid"] == pytest.approx(1000 * change)


def test_the_margin_on_a_swap_future_that_has_started_is_its_swaps_profit_across_a_payment():
    later, quotes2 = date(2026, 12, 23), shifted(QUOTES, "USD", 0.001)
    held, fixings = [["contract", "held", "coupon"], ["YIWZ25", 1000, 0.05]], markets.fixings(today=later)
    swap = {"kind": "irs", "currency": "USD", "notional": 1e8, "side": "receive fixed", "fixed_rate": 0.05}
    swap |= {"start": date(2025, 12, 17), "tenor": "5Y"}
    table = CCBS_EXPLAIN(swap, MODEL, QUOTES, markets.model(today=later), quotes2, fixings, held)
    assert table[-2][1] < -1e6
    assert sum(row[2] for row in table[2:-2]) == pytest.approx(sum(row[1] for row in table[2:-2]), rel=1e-3)
    with pytest.raises(InputError, match="YIWZ25 started on 2025-12-17, but fixings has no SOFR"):
        margin(held, QUOTES, quotes2)
