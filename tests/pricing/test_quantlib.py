"""At zero volatility, curves and values equal QuantLib's from the same par quotes."""

import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from ccbs_xl.functions import CCBS_CURVE, CCBS_PRICE, CCBS_SCHEDULE, FUT_PRICE
from tests.support import markets, quantlib
from tests.support.paper import block, blotter, columns

NOTIONAL = 1e8
MARKETS = [
    ("AUD", "USD", markets.TODAY),
    ("USD", "AUD", date(2026, 7, 29)),
    ("USD", "EUR", date(2025, 4, 10)),
    ("EUR", "USD", markets.TODAY),
    ("JPY", "USD", markets.TODAY),
    ("USD", "GBP", markets.TODAY),
    ("CAD", "USD", markets.TODAY),
    ("CHF", "USD", date(2026, 12, 20)),
    ("NZD", "USD", date(2026, 11, 10)),
]
TERMS = [
    {},
    {"payment_lag": 0},
    {"lookback": 5},
    {"lookback": 2, "observation_shift": True},
    {"lockout": 2},
    {"frequency": "6M"},
]


def set_up(domestic, foreign, today, with_today=False):
    quotes, fixings = (
        markets.quotes(domestic, foreign),
        markets.fixings(domestic, foreign, today, 400, with_today),
    )
    if fixings[-1][0] == today:
        # Rates alone: an exchange rate for today leaks into QuantLib's bootstrap of the basis.
        fixings[-1][3] = None
    # Its quoted swaps reset first at the forward for their start, and ours at spot. On this Sunday those are
    # far enough apart to show, so spot is taken for the start's day.
    lag = 3 if domestic == "CHF" else None
    oracle = quantlib.Oracle(domestic, foreign, quotes, today, fixings, spot_at_start=bool(lag))
    return oracle, (markets.model(domestic, foreign, today, fx_spot_lag=lag), quotes, fixings)


def generate(oracle, terms, count, seed):
    """Spot, forward and running trades of 1 to 30 years, both kinds."""
    draw, domestic = random.Random(seed), oracle.pair[0]
    for place in range(count):
        start = oracle.calendar.adjust(oracle.start_date + (0, 1, -1)[place % 3] * draw.randint(1, 340))
        if start == oracle.start_date != oracle.spot_date and place % 2:
            # It would reset the first period at the forward for the start, where we take spot.
            start = oracle.calendar.advance(start, 1, ql.Days)
        trade = terms | {
            "start": start.to_date(),
            "tenor": f"{draw.randint(1, 30)}Y",
            "spread_bp": draw.randint(-40, 40),
        }
        trade |= {"kind": ("constant", "mtm")[place % 2], "side": draw.choice(["long", "short"])}
        if trade["kind"] == "constant" or domestic != "USD":
            trade["domestic_notional"] = NOTIONAL
        if trade["kind"] == "constant" or domestic == "USD":
            trade["notional"] = NOTIONAL / oracle.spot.value() * draw.uniform(0.95, 1.05)
        yield trade


def assert_tied(market, trades, theirs):
    for trade, (ours,) in zip(trades, CCBS_PRICE(blotter(trades), *market), strict=True):
        assert ours == pytest.approx(theirs(trade), abs=0.01), trade


@pytest.mark.parametrize("market", MARKETS, ids=lambda market: market[0] + market[1])
def test_curves_equal_its_bootstrap(market):
    oracle, (model, quotes, _) = set_up(*market)
    dates = [market[2] + timedelta(days) for days in range(0, 13_000, 17)]
    ours = columns(CCBS_CURVE([[each] for each in dates], model, quotes))
    days = [quantlib.day(each) for each in dates]
    for leg, code in zip(("domestic", "foreign"), oracle.pair, strict=True):
        assert ours[f"{leg}_discount"] == pytest.approx(
            [oracle.curves[code].discount(day) for day in days], abs=1e-11
        )
    domestic, foreign = (oracle.discounts[code].discount for code in oracle.pair)
    today = oracle.spot.value() * domestic(oracle.spot_date) / foreign(oracle.spot_date)
    assert ours["fx_forward"] == pytest.approx(
        [today * foreign(day) / domestic(day) for day in days], rel=1e-10
    )


@pytest.mark.parametrize("market", MARKETS, ids=lambda market: market[0] + market[1])
def test_generated_trades_tie_out(market):
    oracle, inputs = set_up(*market)
    trades = [
        each
        for seed, terms in enumerate(TERMS)
        for each in generate(oracle, terms, 12 if terms else 60, seed)
    ]
    trades += (
        each | {"lag_exchanges": True} for each in generate(oracle, {}, 12, 9) if each["kind"] == "constant"
    )
    assert_tied(inputs, trades, lambda trade: oracle.swap(trade).NPV())


@pytest.mark.parametrize("today", [markets.TODAY, date(2026, 12, 18), date(2026, 12, 19)], ids=str)
def test_trades_tie_out_with_the_days_own_fixing(today):
    oracle, inputs = set_up("AUD", "USD", today, with_today=True)
    trades = [each for terms in TERMS for each in generate(oracle, terms, 9, 3)]
    assert_tied(inputs, trades, lambda trade: oracle.swap(trade).NPV())


@pytest.mark.parametrize("market", MARKETS[:5], ids=lambda market: market[0] + market[1])
@pytest.mark.parametrize(
    ("name", "day_count"),
    [("ACT/365F", ql.Actual365Fixed()), ("30/360", ql.Thirty360(ql.Thirty360.BondBasis))],
    ids=["ACT/365F", "30/360"],
)
def test_fixed_legs_tie_out(market, name, day_count):
    oracle, inputs = set_up(*market)
    terms = {"domestic_fixed_rate": 0.0375, "domestic_day_count": name, "spread_leg": "foreign"}
    domestic, foreign = oracle.pair

    def theirs(trade):
        paying = (ql.Following, 2, oracle.calendar)
        fixed = (
            trade["domestic_notional"],
            quantlib.currency(domestic),
            oracle.schedule(trade),
            0.0375,
            day_count,
        )
        floating = (
            trade["notional"],
            quantlib.currency(foreign),
            oracle.schedule(trade),
            oracle.indices[foreign],
        )
        side = ql.Swap.Payer if trade["side"] == "long" else ql.Swap.Receiver
        swap = ql.ConstNotionalCrossCurrencyFixedVsFloatingSwap(
            side, *fixed, *paying, *floating, trade["spread_bp"] / 1e4, *paying
        )
        swap.setPricingEngine(oracle.engines["constant"])
        return swap.NPV()

    assert_tied(
        inputs,
        [each for each in generate(oracle, terms, 24, 5) if each["kind"] == "constant"],
        theirs,
    )


@pytest.mark.parametrize("terms", [{}, {"lookback": 5}], ids=str)
def test_accrued_interest_ties_out(terms):
    oracle, inputs = set_up(*MARKETS[0])
    trade = {
        "notional": 6.5e7,
        "domestic_notional": 1e8,
        "start": date(2026, 7, 21),
        "tenor": "2Y",
        "spread_bp": 9,
    }
    swap = oracle.swap(trade | terms)
    domestic, foreign = (ql.CashFlows.accruedAmount(swap.leg(leg), False, oracle.today) for leg in range(2))
    expected = foreign * oracle.spot.value() - domestic
    assert CCBS_PRICE(block(trade | terms), *inputs, "accrued") == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("roll", quantlib.ROLLS)
@pytest.mark.parametrize("stub", ["short_front", "short_back"])
def test_schedules_with_stubs_equal_its_schedules(roll, stub):
    draw, calendar = random.Random(4), quantlib.joint("AUD", "USD")
    rule = ql.DateGeneration.Backward if stub == "short_front" else ql.DateGeneration.Forward
    for _ in range(60):
        start = markets.TODAY + timedelta(draw.randint(0, 700))
        end, frequency = start + timedelta(draw.randint(20, 2000)), draw.choice(["1M", "3M", "1Y", "2W"])
        trade = {
            "notional": 1,
            "start": start,
            "end": end,
            "frequency": frequency,
            "roll": roll,
            "stub": stub,
        }
        ours = columns(CCBS_SCHEDULE(block(trade, end_of_month=False), markets.model()))
        rolls = [quantlib.ROLLS[roll]] * 2
        theirs = ql.Schedule(
            *map(quantlib.day, (start, end)), ql.Period(frequency), calendar, *rolls, rule, False
        )
        days = list(dict.fromkeys(theirs))
        assert [ours["start"][0], *ours["end"]] == [day.to_date() for day in days], trade
        assert ours["payment"] == [calendar.advance(day, 2, ql.Days).to_date() for day in days[1:]]


@pytest.mark.parametrize(
    ("name", "day_count"),
    [
        ("ACT/360", ql.Actual360()),
        ("30/360", ql.Thirty360(ql.Thirty360.BondBasis)),
        ("30E/360", ql.Thirty360(ql.Thirty360.European)),
        ("ACT/ACT", ql.ActualActual(ql.ActualActual.ISDA)),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_day_counts_equal_its_day_counts(name, day_count):
    ends = [
        date(2027, 1, 30),
        date(2027, 3, 31),
        date(2027, 8, 31),
        date(2028, 2, 29),
        date(2028, 5, 31),
        date(2031, 1, 2),
    ]
    ours = columns(
        CCBS_SCHEDULE(block({"notional": 1, "schedule": ends, "domestic_day_count": name}), markets.model())
    )
    days = [quantlib.day(each) for each in ends]
    assert ours["domestic_fraction"] == pytest.approx(
        list(map(day_count.yearFraction, days[:-1], days[1:])), abs=1e-13
    )


@pytest.mark.parametrize(
    ("code", "currency", "start", "end", "averaging"),
    [
        ("SR3H27", "USD", date(2027, 3, 17), date(2027, 6, 16), ql.RateAveraging.Compound),
        ("SR3U6", "USD", date(2026, 9, 16), date(2026, 12, 16), ql.RateAveraging.Compound),
        ("SR1H27", "USD", date(2027, 3, 1), date(2027, 4, 1), ql.RateAveraging.Simple),
        ("IBF27", "AUD", date(2027, 1, 1), date(2027, 2, 1), ql.RateAveraging.Simple),
    ],
)
def test_listed_futures_equal_its_futures(code, currency, start, end, averaging):
    oracle, inputs = set_up(*MARKETS[0])
    days = map(quantlib.day, (start, end))
    future = ql.OvernightIndexFuture(oracle.indices[currency], *days, ql.QuoteHandle(), averaging)
    assert FUT_PRICE(code, *inputs) == pytest.approx(future.NPV(), abs=1e-8)
