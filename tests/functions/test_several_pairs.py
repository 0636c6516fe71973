"""One book in several pairs: each trade is as it would be in a model of its own pair."""

from datetime import date

import numpy as np
import pytest

from ccbs_xl import CellError, InputError, Leg, Market, Payment, Trade, price
from ccbs_xl.functions import (
    CCBS_BACKTEST,
    CCBS_CASHFLOWS,
    CCBS_CHECK,
    CCBS_CURVE,
    CCBS_EXPOSURE,
    CCBS_HEDGE,
    CCBS_ORDERS,
    CCBS_PRICE,
    CCBS_RISK,
    CCBS_SCENARIOS,
    CCBS_SCHEDULE,
    CCBS_SIMULATE,
    CCBS_SOLVE,
    CCBS_SPREAD,
    CCBS_SWAPTION,
    CCBS_XVA,
)
from tests.hedging.revaluing import currency_of, lot_values
from tests.market_risk.differences import directions, slope
from tests.support import markets, screens
from tests.support.markets import VOLS, model
from tests.support.paper import blotter, columns

QUOTES, FIXINGS = screens.everything(), screens.fixings()
MARKET = (model(), QUOTES, FIXINGS)
RUNNING = {"domestic_notional": 1e8, "start": date(2026, 8, 20), "tenor": "6Y"}
SWAPS = [
    RUNNING | {"id": "usd", "index": "BBSW3M", "spread_bp": 95, "foreign_fixed_rate": 0.045},
    RUNNING | {"id": "eur", "pair": "EURAUD", "side": "pay EUR", "EUR fixed_rate": 0.03, "collateral": "USD"},
    RUNNING | {"id": "nzd", "pair": "NZD/AUD", "kind": "mtm", "index": "BBSW/BKBM", "spread_bp": 4},
    {
        "id": "new",
        "pair": "AUDEUR",
        "side": "receive EUR",
        "notional": 3e7,
        "tenor": "3Y",
        "index": "EURIBOR6M",
        "beta": 0.4,
    },
    {
        "id": "fwd",
        "pair": "EURAUD",
        "kind": "fx_forward",
        "side": "buy EUR",
        "notional": 1e7,
        "forward_rate": 1.78,
        "tenor": "9M",
    },
    {
        "id": "irs",
        "kind": "irs",
        "currency": "EUR",
        "notional": 5e7,
        "tenor": "7Y",
        "fixed_rate": 0.026,
        "side": "receive fixed",
    },
    {
        "id": "own",
        "kind": "irs",
        "currency": "AUD",
        "notional": 4e7,
        "tenor": "2Y",
        "fixed_rate": 0.044,
        "side": "pay fixed",
    },
]
FOREIGN = ["USD", "EUR", "NZD", "EUR", "EUR", "EUR", "USD"]
BOOK = blotter(SWAPS)


def alone(foreign, **changes):
    """The market with that foreign currency, on the same spots."""
    quotes = [row for row in QUOTES if row[:2] != ["fx_spot", f"{foreign}USD"]]
    return model("AUD", foreign, **changes), quotes, FIXINGS


def total(book=BOOK, cells=None, quotes=QUOTES):
    return sum(row[0] for row in CCBS_PRICE(book, cells or model(), quotes, FIXINGS))


def with_quote(place, value):
    return [[*row[:3], value, *row[4:]] if at == place else row for at, row in enumerate(QUOTES)]


@pytest.mark.parametrize("part", ["total", "principal", "annuity", "accrued"])
@pytest.mark.parametrize(
    "shifts",
    [{}, {"domestic_shift_bp": 7, "foreign_shift_bp": 20, "basis_shift_bp": -5}],
    ids=["plain", "shifted"],
)
def test_each_trade_is_worth_what_it_is_in_a_model_of_its_own_pair(part, shifts):
    expected = [
        CCBS_PRICE(trade, *alone(foreign, **shifts), part)
        for trade, foreign in zip(SWAPS, FOREIGN, strict=True)
    ]
    assert np.ravel(CCBS_PRICE(BOOK, model(**shifts), QUOTES, FIXINGS, part)) == pytest.approx(
        expected, abs=1e-5
    )


def test_spreads_flows_and_schedules_are_those_of_each_trade_alone():
    for function, given in ((CCBS_CASHFLOWS, 3), (CCBS_SCHEDULE, 1)):
        rows = function(BOOK, *MARKET[:given])[1:]
        for trade, foreign in zip(SWAPS, FOREIGN, strict=True):
            own = function(trade, *alone(foreign)[:given])[1:]
            listed = [row for row in rows if trade["id"] in row]
            assert [row[:3] for row in listed] == [row[:3] for row in own]
            assert [row[3:5] for row in listed] == [pytest.approx(row[3:5]) for row in own]
    assert sum(columns(CCBS_CASHFLOWS(BOOK, *MARKET))["present_value"]) == pytest.approx(total())
    for trade, foreign, row in zip(SWAPS, FOREIGN, CCBS_SPREAD(BOOK, *MARKET), strict=True):
        assert row[0] == (
            CellError() if trade["id"] == "fwd" else pytest.approx(CCBS_SPREAD(trade, *alone(foreign)))
        )


def test_a_solve_is_by_trade_and_fails_those_that_lack_the_leg():
    rows = CCBS_SOLVE("EUR fixed_rate", BOOK, *MARKET)
    assert [isinstance(row[0], float) for row in rows] == [False, True, False, True, False, True, False]
    assert "it has no leg in EUR" in rows[0][1]
    assert CCBS_PRICE(SWAPS[5] | {"fixed_rate": rows[5][0]}, *MARKET) == pytest.approx(0, abs=1e-5)
    amount = CCBS_SOLVE("domestic_notional", BOOK, *MARKET)[4][0]
    assert CCBS_PRICE(SWAPS[4] | {"forward_rate": amount / 1e7}, *MARKET) == pytest.approx(0, abs=1e-5)


def test_a_basis_against_the_domestic_dollar_reprices_in_every_pair():
    quotes = [
        *(row for row in QUOTES if row[0] != "fx_spot"),
        ["fx_spot", "EURUSD", None, 1.16],
        ["fx_spot", "USDNZD", None, 1.72],
    ]
    rows = [row for row in quotes if row[0] == "basis"]
    book = blotter(
        [{"pair": row[1], "tenor": row[2], "index": row[4], "kind": "mtm", "notional": 1} for row in rows]
    )
    found = CCBS_SPREAD(book, model("USD", "AUD", **VOLS), quotes)
    assert np.ravel(found) == pytest.approx([row[3] for row in rows], abs=1e-6)


def test_a_cross_allows_for_spots_that_settle_on_different_days():
    quotes = [*markets.quotes("AUD", "CAD"), ["fx_spot", "USDCAD", None, 1.39]]
    today = {
        code: columns(CCBS_CURVE(markets.TODAY, model(code, fx=fx), quotes[:-1]))["fx_forward"][0]
        for code, fx in (("AUD", 1 / 0.66), ("CAD", 1.39))
    }
    paid = date(2026, 12, 16)
    market = Market(**dict(model(collateral="CAD")), quotes=quotes)
    discount = CCBS_CURVE(paid, model("CAD", fx=1.39), quotes[:-1])[1][1]
    assert price(Trade(payments=[Payment("CAD", 1, paid)]), market) == pytest.approx(
        discount * today["AUD"] / today["CAD"], rel=1e-12
    )


@pytest.mark.parametrize("cross", [False, True], ids=["spots against USD", "a cross's own spot"])
def test_risk_to_every_quote_equals_central_differences(cross):
    extra = [
        ["fx_points", "EURUSD", "3M", 44, None, None],
        ["future", "AUD", "IRM27", 95.7, None, None],
        ["future", "AUDUSD", "6AH27", 0.659, None, None],
    ]
    extra += [
        ["funding", "AUD", "5Y", 60, None, None],
        ["collateral_spread", "USD", "2Y", -5, None, None],
        ["fx_points", "AUDUSD", "TN", -0.1, None, None],
    ]
    extra += [["ois", "USD", date(2027, 4, 29), 0.0366, None, date(2027, 3, 18)]]
    quotes = [*screens.everything((5, 10)), *extra, *[["fx_spot", "EURAUD", None, 1.758, None, None]] * cross]
    stub = RUNNING | {
        "start": date(2027, 2, 4),
        "tenor": None,
        "end": date(2031, 6, 22),
        "index": "BBSW6M",
        "notional": 6.6e7,
    }
    book, cells = blotter([*SWAPS[:3], SWAPS[3] | {"fx_start": 1.75}, *SWAPS[4:], stub]), model(**VOLS)
    risk = columns(CCBS_RISK(book, cells, quotes, FIXINGS))
    assert risk["instrument"] == [row[0] for row in quotes[1:]] + ["spot"]
    assert (
        risk["index"][quotes.index(next(row for row in quotes if row[0] == "tenor_basis")) - 1]
        == "BBSW3M/BBSW6M"
    )
    deltas = risk["delta"][:-1]
    in_decimals = dict.fromkeys(("ois", "irs", "deposit", "fx_spot", "future"), 1e-4)
    ticks = [0.01 if row[:2] == ["future", "AUD"] else in_decimals.get(row[0], 1) for row in quotes[1:]]
    for way in directions(len(ticks)):
        expected = slope(lambda moved: total(book, cells, moved), quotes, way * ticks, 0.01)
        assert way @ deltas == pytest.approx(expected, abs=1e-6 * np.abs(deltas).max())
    up, down = (
        total(book, model(**VOLS, fx=markets.spot("AUD", "USD") * step), quotes)
        for step in (1.00001, 0.99999)
    )
    assert risk["delta"][-1] == pytest.approx(500 * (up - down), rel=1e-6)


def test_a_scenario_moves_any_spot_and_any_currencys_terms():
    book, place = (
        blotter([SWAPS[0], SWAPS[1], SWAPS[5]]),
        QUOTES.index(["fx_spot", "EURUSD", None, 1.16, None, None]),
    )
    cases = [
        ["USDEUR", "AUDUSD", "foreign_shift_bp", "EUR fixed_rate"],
        [0.8, None, None, None],
        [0.8, 0.7, 25, None],
        [None, None, None, 0.02],
    ]
    restated = blotter([SWAPS[0], SWAPS[1] | {"EUR fixed_rate": 0.02}, SWAPS[5] | {"fixed_rate": 0.02}])
    expected = [
        total(book, model(), with_quote(place, 1.25)),
        total(book, model(fx=1 / 0.7, foreign_shift_bp=25), with_quote(place, 1.25)),
        total(restated),
    ]
    assert columns(CCBS_SCENARIOS(cases, book, *MARKET))["total"] == pytest.approx(expected)
    assert "no trade has a leg in that currency" in CCBS_SCENARIOS([["GBP margin"], [5]], book, *MARKET)[1][1]


@pytest.mark.parametrize("moved", ["AUDUSD", "EURUSD", "NZDUSD", "EUR"])
def test_the_orders_offset_each_currency(moved):
    """By full revaluation of the book and of the futures."""
    book = blotter([SWAPS[0], SWAPS[1], SWAPS[2] | {"kind": None}, SWAPS[4], SWAPS[5] | {"tenor": "3Y"}])
    orders = {row[0]: row[3] for row in CCBS_ORDERS(book, *MARKET)[1:] if row[0]}
    cells = model(fx=1 / 0.6666) if moved == "AUDUSD" else model()
    step = {
        ("fx_spot", moved): lambda quote: quote * 1.01,
        **{(kind, moved): lambda quote: quote + 0.0005 for kind in ("ois", "irs", "deposit")},
    }
    quotes = [[*row[:3], step.get(tuple(row[:2]), lambda quote: quote)(row[3]), *row[4:]] for row in QUOTES]
    before, after = (lot_values(orders, QUOTES, *each, FIXINGS) for each in (MARKET[:2], (cells, quotes)))
    in_aud = {code: markets.spot("AUD", currency_of(code)) for code in orders}
    gains = sum(lots * in_aud[code] * (after[code] - before[code]) for code, lots in orders.items())
    change = total(book, cells, quotes) - total(book)
    if moved == "EUR":
        # The book is long one part of that curve and short another, so its level is not what varies most.
        reported = sum(
            row[11] - row[10] for row in CCBS_ORDERS(book, *MARKET)[1:] if row[7:9] == ["ois", "EUR"]
        )
        assert gains == pytest.approx(5 * reported, rel=0.05)
        assert abs(change + gains) < 0.25 * abs(change)
    else:
        assert gains == pytest.approx(-change, rel=0.05)


def test_a_bill_future_that_is_held_counts_for_its_tick():
    trade, quotes = SWAPS[6] | {"notional": 1e-6}, [*QUOTES, ["future", "AUD", "IRM27", 96.0, None, None]]
    risk = columns(CCBS_ORDERS(trade, model(), quotes, None, [["contract", "held"], ["IRM27", 1]]))
    assert risk["risk_before"][risk["tenor"].index("IRM27")] == pytest.approx(24.18, abs=0.005)


@pytest.mark.parametrize("function", [CCBS_SIMULATE, CCBS_BACKTEST, CCBS_EXPOSURE, CCBS_HEDGE])
def test_what_needs_volatilities_takes_one_pair_and_says_so(function):
    with pytest.raises(
        InputError,
        match=r"trade eur: it is in EUR, but .* one pair at a time.* count twice. Pairs are not netted",
    ):
        function(BOOK, *MARKET)


def test_an_option_in_another_pair_fails_alone():
    later = {"notional": 1e7, "start": date(2027, 6, 15), "tenor": "2Y"}
    first, second = CCBS_SWAPTION(blotter([later, later | {"pair": "EURAUD"}]), model(**VOLS), QUOTES)
    assert first[0] > 0 and "one pair at a time" in second[1]


def test_exposure_can_take_the_models_pair_out_of_a_book():
    market = (model(**VOLS), QUOTES, FIXINGS)
    assert CCBS_EXPOSURE(BOOK, *market, 20, 0, "USDAUD") == CCBS_EXPOSURE(
        blotter([SWAPS[0], SWAPS[6]]), *market, 20
    )
    with pytest.raises(InputError, match="only the model's has volatilities"):
        CCBS_EXPOSURE(BOOK, *market, 20, 0, "EURAUD")


IN_USD, IN_EUR = (
    {"pair": pair, "notional": 1e7, "tenor": "1Y", "spread_bp": 9} for pair in ("AUDUSD", "EURAUD")
)
IN_AUD = SWAPS[6] | {"index": "AONIA"}
CREDIT = {"A": 100, "B": 150, "C": 200}


def xva(trades, foreign, once=None):
    """The rows of one pair's run, by counterparty."""
    fields = {"domestic_rate": 0.04, "foreign_rate": 0.03, "beta": 0} | VOLS
    other = {"USD": "EUR", "EUR": "USD"}[foreign]
    quotes = [markets.QUOTE_HEADER, ["ois", other, "1Y", 0.03], ["fx_spot", "EURUSD", None, 1.16]]
    rows = CCBS_XVA(
        blotter(trades), model("AUD", foreign, **fields), quotes, None, CREDIT, 20, 0, f"AUD{foreign}", once
    )
    return {row[0]: row[1:] for row in rows[1:]}


def test_once_puts_a_domestic_swap_in_its_counterpartys_run_or_else_the_books_first():
    parties = [
        (IN_AUD, "b "),
        (IN_EUR, "B"),
        (IN_USD, "A"),
        (IN_AUD, "A"),
        (IN_AUD, "C"),
        (IN_USD, "B"),
    ]
    book = [trade | {"id": str(at), "counterparty": name} for at, (trade, name) in enumerate(parties)]
    assert xva(book, "EUR", True) == xva([book[0], book[1], book[4]], "EUR")
    assert xva(book, "USD", True) == xva([book[2], book[3], book[5]], "USD")
    assert "C" in xva(book, "USD")


def test_once_refuses_a_trade_that_would_be_in_every_pair():
    book = [IN_EUR | {"counterparty": "A"}, IN_USD | {"id": "x", "pair": None, "counterparty": "A"}]
    with pytest.raises(InputError, match="trade x: pair: missing"):
        xva(book, "USD", True)


def test_a_pair_with_no_trade_has_no_exposure_and_no_cva():
    assert xva([IN_EUR | {"counterparty": "A"}], "USD") == {"total": [0] * 6}
    days = [date(2027, 1, 4), date(2027, 6, 1)]
    found = CCBS_EXPOSURE(blotter([IN_EUR]), *MARKET, 20, 0, "AUDUSD", [[day] for day in days])
    assert found[1:] == [[day, *[0] * 10] for day in days]


def test_a_settled_trade_has_no_exposure_and_no_hedge():
    settled, today = IN_USD | {"start": date(2020, 1, 15), "fx_start": 1.5}, markets.TODAY
    for function, row in (
        (CCBS_EXPOSURE, [today, *[0] * 10]),
        (CCBS_HEDGE, [today, today, 0, 0, 0, None, None, None, 0, 0]),
    ):
        header, *running = function(blotter([settled, IN_USD]), *MARKET)
        assert function(settled, *MARKET) == [header, row] and len(running) > 1
        with pytest.raises(InputError, match="fixings"):
            function(blotter([settled, RUNNING]), *MARKET[:2])


def test_the_check_says_which_pairs_have_no_volatilities_or_no_basis():
    def said(quotes):
        return "\n".join(row[1] for row in CCBS_CHECK(BOOK, model(**VOLS), quotes, FIXINGS))

    assert "no volatilities for EURAUD, AUDNZD" in said(QUOTES)
    assert "no trade depends" not in said(QUOTES) and "no basis" not in said(QUOTES)
    assert "no basis or FX forwards for EUR" in said(
        [row for row in QUOTES if row[:2] != ["basis", "EURUSD"]]
    )
    assert "fx_spot EURUSD is 1.16, but the other spots make it 1.188" in said(
        [*QUOTES, ["fx_spot", "EURAUD", None, 1.8]]
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (
            {"pair": "GBPAUD"},
            "GBPAUD is not the model's pair, so it needs ois quotes for GBP and an fx_spot quote for GBPUSD",
        ),
        ({"pair": "EURUSD"}, "expected the domestic currency, AUD, against another"),
        ({"pair": "EURAUD", "USD notional": 1e7}, "USD is not one of the trade's currencies, AUD and EUR"),
        ({"pair": "EURAUD", "index": "SOFR"}, "found SOFR, but USD is not one of the trade's currencies"),
        ({"pair": "EURAUD", "notional": 1.76e8}, "wrong way up"),
        ({"pair": "EURAUD", "start": date(2024, 1, 15), "tenor": "9Y"}, "no EURAUD fixing for 2024-01-11"),
    ],
)
def test_a_bad_trade_in_another_pair_fails_alone(terms, message):
    rows = CCBS_PRICE(blotter([SWAPS[0], RUNNING | terms, SWAPS[2]]), *MARKET)
    assert [isinstance(row[0], float) for row in rows] == [True, False, True]
    assert message in rows[1][1] and "row 3" in rows[1][1]


def test_typed_trades_may_be_in_any_pair():
    trade = Trade(
        pay=Leg("EUR", fixed_rate=0.03),
        receive=Leg("AUD", 1e8),
        start=RUNNING["start"],
        tenor="6Y",
        collateral="USD",
    )
    market = Market(**dict(model()), quotes=QUOTES, fixings=FIXINGS)
    assert price(trade, market) == pytest.approx(CCBS_PRICE(SWAPS[1], *MARKET))
