"""Trades whose legs differ are worth what QuantLib says, to a cent in 100 million, at zero volatility."""

import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_PRICE
from tests.support import markets, quantlib, quantlib_legs
from tests.support.paper import block, blotter, columns
from tests.support.term_sheets import NAMED

CENT = 0.01
MARKETS = [("AUD", "USD"), ("USD", "AUD"), ("USD", "EUR"), ("JPY", "USD"), ("GBP", "USD")]


def set_up(domestic="AUD", foreign="USD"):
    quotes, fixings = markets.quotes(domestic, foreign), markets.fixings(domestic, foreign)
    return quantlib.Oracle(domestic, foreign, quotes, fixings=fixings), (
        markets.model(domestic, foreign),
        quotes,
        fixings,
    )


def drawn_leg(draw, may_be_fixed):
    terms = {
        "frequency": draw.choice(["1M", "3M", "6M", "12M"]),
        "spread_bp": draw.randint(-40, 150),
        "payment_lag": draw.randint(0, 5),
        "roll": draw.choice(["modified_following", "following", "preceding", "modified_preceding"]),
        "stub": draw.choice(["short_front", "short_back", "long_front", "long_back"]),
    }
    if may_be_fixed and draw.random() < 0.5:
        terms |= {
            "fixed_rate": draw.randint(50, 600) / 1e4,
            "day_count": draw.choice([*quantlib_legs.DAY_COUNTS]),
        }
        # A bond's coupon dates are not rolled.
        return (
            terms | {"roll": "unadjusted"} if "ICMA" in terms["day_count"] or draw.random() < 0.3 else terms
        )
    observed = [{}, {"lookback": 5}, {"lookback": 2, "observation_shift": True}, {"lockout": 3}]
    return terms | draw.choice(observed)


def drawn_trade(draw, oracle, kind):
    """Running or forward, whole or with stubs. Days of the month stay clear of its end, and of each other."""
    trade = {"kind": kind, "side": draw.choice(["long", "short"])}
    if kind == "constant" and draw.random() < 0.4:
        trade["calendars"] = "; ".join(draw.sample([*quantlib_legs.CENTRES], 2))
    calendar, years = quantlib_legs.calendar_of(oracle, trade), draw.randint(3, 20)
    month = markets.TODAY + timedelta(draw.randint(-330, 330))
    start = calendar.adjust(quantlib.day(month.replace(day=draw.randint(3, 9)))).to_date()
    trade |= {
        "start": start,
        "domestic_notional": 1e8,
        "notional": 1e8 / oracle.spot.value() * draw.uniform(0.95, 1.05),
    }
    for leg in ("domestic", "foreign"):
        trade |= {f"{leg}_{name}": value for name, value in drawn_leg(draw, kind == "constant").items()}
    if draw.random() < 0.5:
        trade["end"] = date(start.year + years, draw.randint(1, 12), draw.randint(21, 23))
    else:
        trade["tenor"] = f"{years}Y"
    if kind == "mtm":
        # Its resetting swap exchanges both notionals on the later of the legs' ends, so they must agree.
        trade.pop("tenor", None)
        trade["end"] = calendar.adjust(ql.Date(21, draw.randint(1, 12), start.year + years)).to_date()
        del trade["domestic_notional" if oracle.pair[0] == "USD" else "notional"]
        return trade
    if "tenor" in trade and draw.random() < 0.7:
        shares = sorted(draw.sample(range(5, 100), years - 1), reverse=True)
        steps = (f"{start.replace(year=start.year + year)} {share}%" for year, share in enumerate(shares, 1))
        trade["amortisation"] = "; ".join(steps)
    if draw.random() < 0.4:
        trade |= {"fee": draw.uniform(-1e6, 1e6), "fee_currency": draw.choice(oracle.pair)}
        trade |= draw.choice([{}, {"fee_date": start + timedelta(draw.randint(1, 700))}])
    return trade | {
        "exchanges": draw.choice(["both", "both", "final", "initial", "none"]),
        "lag_exchanges": draw.random() < 0.3,
    }


@pytest.mark.parametrize("pair", MARKETS, ids="".join)
@pytest.mark.parametrize(
    ("kind", "theirs", "count"),
    [("constant", quantlib_legs.swap, 80), ("mtm", quantlib_legs.resetting_swap, 20)],
    ids=["constant", "mtm"],
)
def test_generated_trades_with_every_term_of_a_leg_tie_out(pair, kind, theirs, count):
    oracle, inputs = set_up(*pair)
    draw = random.Random("".join(pair))
    trades = [drawn_trade(draw, oracle, kind) for _ in range(count)]
    for trade, (ours, *_) in zip(trades, CCBS_PRICE(blotter(trades), *inputs), strict=True):
        assert ours == pytest.approx(theirs(oracle, trade).NPV(), abs=CENT), trade


@pytest.mark.parametrize("name", [name for name, trade in NAMED.items() if "kind" not in trade])
def test_an_everyday_trade_ties_out(name):
    oracle, inputs = set_up()
    expected = quantlib_legs.swap(oracle, NAMED[name]).NPV()
    assert CCBS_PRICE(block(NAMED[name]), *inputs) == pytest.approx(expected, abs=CENT)


def test_an_annual_eur_bond_swapped_to_semi_annual_fixed_aud_ties_out():
    trade = {"start": date(2027, 1, 14), "tenor": "7Y", "notional": 1e8, "domestic_notional": 1.76e8}
    trade |= {"foreign_fixed_rate": 0.03125, "foreign_frequency": "12M", "foreign_day_count": "ACT/ACT ICMA"}
    trade |= {"foreign_roll": "unadjusted", "domestic_fixed_rate": 0.0565, "domestic_frequency": "6M"}
    # QuantLib fits each currency against USD, which is the collateral.
    euro, _ = set_up("EUR", "USD")
    oracle, _ = set_up("AUD", "USD")
    oracle.pair, oracle.calendar = ("AUD", "EUR"), quantlib.joint("AUD", "EUR")
    handles = [
        ql.YieldTermStructureHandle(curve) for curve in (oracle.discounts["AUD"], euro.discounts["EUR"])
    ]
    spot = ql.QuoteHandle(ql.SimpleQuote(markets.spot("AUD", "EUR")))
    oracle.engines["constant"] = ql.DiscountingConstNotionalCrossCurrencySwapEngine(
        ql.AUDCurrency(),
        handles[0],
        ql.EURCurrency(),
        handles[1],
        spot,
        False,
        ql.Date(),
        ql.Date(),
        oracle.start_date,
    )
    ours = CCBS_PRICE(
        block(trade), markets.model("AUD", "EUR", collateral="USD"), markets.quotes("AUD", "EUR")
    )
    assert ours == pytest.approx(quantlib_legs.swap(oracle, trade).NPV(), abs=CENT)


def test_a_kangaroos_coupons_are_exactly_half_its_rate():
    flows = columns(CCBS_CASHFLOWS(block(NAMED["Kangaroo"]), *set_up()[1]))
    rows = zip(flows["leg"], flows["type"], flows["amount"], strict=True)
    coupons = [amount for leg, kind, amount in rows if (leg, kind) == ("domestic", "interest")]
    assert coupons == pytest.approx([1e8 * 0.0485 / 2] * 10, abs=1e-6)


@pytest.mark.parametrize("side", ["long", "short"])
def test_an_fx_forward_ties_out(side):
    oracle, inputs = set_up()
    trade = NAMED["FX forward"] | {"side": side}
    amounts = (trade["domestic_notional"], ql.AUDCurrency(), trade["notional"], ql.USDCurrency())
    forward = ql.FxForward(*amounts, quantlib.day(trade["end"]), side == "long", 2, oracle.calendar)
    curves = [ql.YieldTermStructureHandle(oracle.discounts[code]) for code in oracle.pair]
    forward.setPricingEngine(ql.DiscountingFxForwardEngine(*curves, ql.QuoteHandle(ql.SimpleQuote(0.66))))
    assert CCBS_PRICE(block(trade), *inputs) == pytest.approx(forward.NPV(), abs=CENT)


@pytest.mark.parametrize("name", ["USD bond", "Kangaroo", "two margins"])
def test_accrued_interest_ties_out_on_each_legs_own_terms(name):
    oracle, inputs = set_up()
    trade = NAMED[name] | {"start": date(2026, 7, 21)}
    swap = quantlib_legs.swap(oracle, trade)
    domestic, foreign = (ql.CashFlows.accruedAmount(swap.leg(leg), False, oracle.today) for leg in range(2))
    expected = (foreign * oracle.spot.value() - domestic) * (-1 if trade.get("side") == "short" else 1)
    assert CCBS_PRICE(block(trade), *inputs, "accrued") == pytest.approx(expected, abs=CENT)
