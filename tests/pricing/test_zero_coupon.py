"""A fixed rate that is paid once: simple at maturity, or compounded yearly as a zero coupon."""

from datetime import date

import pytest
import QuantLib as ql

from ccbs_xl import Leg, Market, Trade, price
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_CURVE, CCBS_PRICE, CCBS_RISK, CCBS_SOLVE
from tests.support import markets, quantlib
from tests.support.paper import blotter, columns

MARKET = (markets.model(), markets.quotes(), markets.fixings())
IRS = {"kind": "irs", "currency": "AUD", "index": "AONIA", "side": "receive fixed", "notional": 1e8}
IRS |= {"fixed_rate": 0.044, "start": date(2026, 12, 16), "tenor": "10Y"}
ZERO = IRS | {"frequency": "zero coupon"}


def fixed_interest(trade, leg="fixed"):
    (amount,) = (row[6] for row in CCBS_CASHFLOWS(trade, *MARKET) if row[1:3] == [leg, "interest"])
    return amount


def grown(start, end, rate=0.044, count=None):
    yearly = ql.InterestRate(rate, count or ql.Actual365Fixed(), ql.Compounded, ql.Annual)
    return 1e8 * (yearly.compoundFactor(quantlib.day(start), quantlib.day(end)) - 1)


def warnings(trade, quotes=MARKET[1]):
    return [text for level, text in CCBS_CHECK(trade, MARKET[0], quotes) if level == "warning"]


def test_a_zero_coupon_compounds_yearly():
    assert fixed_interest(ZERO) == pytest.approx(grown(IRS["start"], date(2036, 12, 16)), abs=0.01)
    assert round(fixed_interest(ZERO), -5) == 53.9e6
    assert warnings(ZERO) == []


def test_so_does_one_leg_of_a_cross_currency_swap_in_its_own_day_count():
    swap = {"notional": 1e8, "start": date(2027, 3, 17), "tenor": "5Y", "USD fixed_rate": 0.044}
    expected = grown(date(2027, 3, 17), date(2032, 3, 17), count=ql.Actual360())
    swap |= {"USD frequency": "ZC"}
    assert fixed_interest(swap, "foreign") == pytest.approx(expected, abs=0.01)
    with_spread = fixed_interest(swap | {"USD spread_bp": 10}, "foreign")
    assert with_spread == pytest.approx(expected + 1e5 * 1827 / 360, abs=0.01)


def test_at_maturity_stays_simple_with_a_warning_past_a_year():
    simple = IRS | {"frequency": "at maturity"}
    assert fixed_interest(simple) == pytest.approx(4.4e6 * 3653 / 365)
    (warning,) = warnings(simple)
    assert "simple interest" in warning and "zero coupon" in warning
    assert warnings(IRS | {"frequency": "10Y"}) == [warning]
    assert warnings(simple | {"tenor": "1Y"}) == []
    assert warnings(IRS | {"tenor": None, "schedule": "2026-12-16; 2036-12-16"}) == []


@pytest.mark.parametrize("tenor", ["6M", "1Y"])
def test_up_to_a_year_there_is_nothing_to_compound(tenor):
    swap = ZERO | {"tenor": tenor, "currency": "USD", "index": "SOFR"}
    assert fixed_interest(swap) == pytest.approx(fixed_interest(swap | {"frequency": "at maturity"}))


def test_accrued_interest_has_compounded_so_far():
    running = {"notional": 1e8, "fx_start": 1.5, "start": date(2022, 3, 15), "tenor": "10Y"}
    running |= {"AUD fixed_rate": 0, "USD fixed_rate": 0.044, "USD frequency": "zero coupon"}
    expected = grown(date(2022, 3, 15), markets.TODAY, count=ql.Actual360()) / 0.66
    assert CCBS_PRICE(running, *MARKET, "accrued") == pytest.approx(expected, abs=0.01)


def test_the_solved_rate_gives_the_target():
    book = [ZERO, ZERO | {"tenor": "30Y"}, IRS]
    rates = CCBS_SOLVE("fixed_rate", blotter(book), *MARKET, 250_000)
    solved = blotter([trade | {"fixed_rate": rate} for trade, (rate,) in zip(book, rates, strict=True)])
    assert CCBS_PRICE(solved, *MARKET) == [[pytest.approx(250_000, abs=0.01)]] * 3


def test_the_typed_interface_has_it_too():
    market = Market(**dict(MARKET[0]), quotes=MARKET[1])
    fixed, floating = (
        Leg("AUD", 1e8, fixed_rate=0.044, frequency="zero coupon"),
        Leg("AUD", frequency="at maturity"),
    )
    swap = Trade(receive=fixed, pay=floating, start=IRS["start"], tenor="10Y")
    assert price(swap, market) == pytest.approx(CCBS_PRICE(ZERO, *MARKET), abs=0.01)


def quoted(frequency, rate=0.044):
    rest = [[*row, None] for row in MARKET[1][1:] if row[:2] != ["ois", "AUD"]]
    return [[*markets.QUOTE_HEADER, "frequency"], ["ois", "AUD", "40Y", rate, frequency], *rest]


def test_a_quoted_zero_coupon_swap_gives_its_own_discount_factor_and_delta():
    end, quotes = date(2066, 12, 16), quoted("zero coupon")
    first, last = columns(CCBS_CURVE([[IRS["start"]], [end]], MARKET[0], quotes))["domestic_discount"]
    assert 1e8 * (first / last - 1) == pytest.approx(grown(IRS["start"], end), rel=1e-9)
    up, down = (CCBS_PRICE(IRS, MARKET[0], quoted("zero coupon", 0.044 + each)) for each in (1e-6, -1e-6))
    assert CCBS_RISK(IRS, MARKET[0], quotes)[1][3] == pytest.approx(50 * (up - down), rel=1e-6)
    assert "is taken as simple interest" in warnings(IRS, quoted("at maturity"))[0]
