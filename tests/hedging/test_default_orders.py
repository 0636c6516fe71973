"""The hedge that comes by default: few lines, in contracts that trade, for the least variance."""

from datetime import date

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS, CCBS_VAR, FUT_PRICE
from tests.hedging.revaluing import BONDS, SWAPS
from tests.hedging.tables import FIXED, FIXINGS, MARKETS, MODEL, RUNNING, lots
from tests.support import markets, quantlib, screens
from tests.support.paper import blotter, columns

SCREEN = screens.everything(screens.YEARS)
LEGS = {
    "floating": {"index": "BBSW3M"},
    "overnight mtm": {"kind": "mtm"},
    "fixed USD": {"index": "BBSW3M", "foreign_fixed_rate": 0.04},
    "fixed AUD": {"domestic_fixed_rate": 0.045},
    "fixed AUD and EUR": {"domestic_fixed_rate": 0.045, "foreign_fixed_rate": 0.025, "pair": "EURAUD"},
}
# Roughly the years of each product's rate risk on 100,000, for telling large positions from small.
DURATIONS = {"SR3": 2.5, "ER3": 2.5, "IB": 2.5, "IR": 2.5, "YT": 3, "XT": 8} | SWAPS
DURATIONS |= {code: size / 1e5 * years for code, (_, size, years, _) in BONDS.items()}
IN_CURRENCY = {
    "AUD": ("IB", "IR", "YT", "XT"),
    "EUR": ("ER3", "FGB"),
    "USD": ("SR3", "YI", "Er", "Z", "TN", "UB"),
}


def deviation(trade, contracts, quotes=SCREEN):
    """Of a day's P&L, with those futures."""
    return CCBS_VAR(trade, MODEL, quotes, FIXINGS, contracts=contracts)[3][2]


def holding(position, *more):
    return [["contract", "held"], *map(list, position.items()), *more]


@pytest.mark.parametrize("tenor", ["1Y", "27M", "3Y", "5Y", "10Y", "20Y", "30Y"])
@pytest.mark.parametrize("legs", LEGS)
@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
def test_a_swap_needs_few_lines_with_no_large_offsets_and_its_variance_falls(tenor, legs, start):
    trade = {"domestic_notional": 1e8, "tenor": tenor} | LEGS[legs] | start
    table = CCBS_ORDERS(trade, MODEL, SCREEN, FIXINGS)
    orders = lots(columns(table))
    assert len(orders) <= 15
    assert deviation(trade, table) <= deviation(trade, None)
    for starts in IN_CURRENCY.values():
        sizes = np.array([n * DURATIONS[code[:-3]] for code, n in orders.items() if code.startswith(starts)])
        # What offsets the rest is no more than the FX future's own rate risk: a quarter on 1,000 lots.
        assert min(sizes[sizes > 0].sum(), -sizes[sizes < 0].sum()) <= 300


@pytest.mark.parametrize("notional", [1e5, 3e5, 1e6, 3e6])
@pytest.mark.parametrize("tenor", ["1Y", "3Y", "20Y"])
def test_whole_lots_never_raise_a_small_swaps_variance(notional, tenor):
    trade = {"domestic_notional": notional, "tenor": tenor} | LEGS["fixed AUD and EUR"]
    assert deviation(trade, CCBS_ORDERS(trade, MODEL, SCREEN, FIXINGS)) <= deviation(trade, None)


@pytest.mark.parametrize("legs", ["fixed USD", "fixed AUD", "fixed AUD and EUR"])
def test_no_other_size_of_any_order_lowers_the_variance_by_more_than_trading_costs(legs):
    trade = {"domestic_notional": 1e8, "tenor": "7Y"} | LEGS[legs] | RUNNING
    orders = lots(columns(CCBS_ORDERS(trade, MODEL, SCREEN, FIXINGS)))
    least = deviation(trade, holding(orders))
    assert least < 0.15 * deviation(trade, None)
    for code, size in orders.items():
        for times in (0.8, 0.95, 1.05, 1.25):
            assert deviation(trade, holding(orders | {code: round(times * size)})) > 0.995 * least


def test_a_swap_a_hundred_times_the_size_gets_the_same_hedge_a_hundred_times_over():
    trade = LEGS["fixed AUD and EUR"] | RUNNING | {"tenor": "7Y"}
    small, large = (
        lots(columns(CCBS_ORDERS(trade | {"domestic_notional": each}, MODEL, SCREEN, FIXINGS)))
        for each in (1e8, 1e10)
    )
    assert small == pytest.approx({code: each / 100 for code, each in large.items()}, abs=1.5)


@pytest.mark.parametrize(
    ("legs", "tenor", "products"),
    [
        ("fixed USD", "10Y", {"YIY"}),
        ("fixed USD", "30Y", {"UB"}),
        ("fixed AUD", "6Y", {"YT", "XT"}),
        ("fixed AUD", "20Y", {"XT"}),
        ("fixed AUD and EUR", "15Y", {"XT", "FGBL", "FGBX"}),
    ],
)
def test_a_long_leg_is_hedged_in_the_contracts_on_either_side_of_its_end(legs, tenor, products):
    orders = lots(
        columns(CCBS_ORDERS({"domestic_notional": 1e8, "tenor": tenor} | LEGS[legs], MODEL, SCREEN))
    )
    assert {code[:-3] for code, each in orders.items() if abs(each) > 100} == products


@pytest.mark.parametrize(
    ("currency", "code"), [("GBP", "GILT"), ("JPY", "JGB"), ("CHF", "CONF"), ("CAD", "CGB")]
)
def test_each_currency_has_a_bond_future_for_a_ten_year_swap(currency, code):
    swap = {"kind": "irs", "currency": currency, "notional": 1e10, "tenor": "10Y", "side": "receive fixed"}
    inputs = swap | {"fixed_rate": markets.LEVEL[currency]}, markets.model(currency), markets.quotes(currency)
    table = CCBS_ORDERS(*inputs)
    assert lots(columns(table))[f"{code}H27"] < 0
    _, alone, hedged = CCBS_VAR(*inputs, contracts=table)[3]
    assert hedged < 0.25 * alone


def test_a_curve_position_is_hedged_on_both_sides():
    swap = {"kind": "irs", "currency": "USD", "fixed_rate": 0.04}
    book = blotter(
        [
            swap | {"tenor": "10Y", "notional": 1e8, "side": "receive fixed"},
            swap | {"tenor": "3Y", "notional": 2e8, "side": "pay fixed"},
        ]
    )
    table = CCBS_ORDERS(book, MODEL, SCREEN, FIXINGS)
    assert lots(columns(table))["YIYH27"] == pytest.approx(-1000, rel=0.1)
    assert deviation(book, table) < 0.15 * deviation(book, None)


def test_no_currencys_rates_are_hedged_with_anothers_contracts():
    swap = {"kind": "irs", "currency": "NZD", "notional": 1e8, "tenor": "10Y", "fixed_rate": 0.04}
    orders = lots(columns(CCBS_ORDERS(swap, MODEL, SCREEN, FIXINGS)))
    assert {code[:-3] for code in orders} <= {"6A", "6N"}


def test_only_the_liquid_contracts_are_used():
    book = blotter(
        [FIXED | RUNNING | {"tenor": f"{n}M", "foreign_fixed_rate": 0.04} for n in (6, 15, 24, 48, 144, 360)]
    )
    orders = lots(columns(CCBS_ORDERS(book, MODEL, MARKETS["BBSW3M"], FIXINGS)))
    liquid = {f"IB{month}" for month in ("Z26", "F27", "G27", "H27", "J27", "K27")}
    liquid |= {f"{code}H27" for code in ("YT", "XT", "6A", *SWAPS, *BONDS)}
    liquid |= {f"IR{month}{year}" for month in "HMUZ" for year in (27, 28)}
    liquid |= {f"SR3{month}{year}" for month in "HMUZ" for year in range(26, 32)} - {"SR3U31", "SR3Z31"}
    assert len(orders) > 3
    assert orders.keys() <= liquid


@pytest.mark.parametrize(
    ("today", "tenor", "opened"),
    [
        (date(2027, 2, 19), "30Y", {"UBH27", "XTH27", "6AH27"}),
        (date(2027, 2, 22), "30Y", {"UBM27", "XTH27", "6AH27"}),
        (date(2027, 3, 8), "10Y", {"YIYH27", "XTH27", "6AH27"}),
        (date(2027, 3, 10), "10Y", {"YIYM27", "XTM27", "6AM27"}),
    ],
)
def test_nothing_is_opened_within_a_week_of_its_end_its_start_or_its_delivery_month(today, tenor, opened):
    trade = FIXED | RUNNING | {"foreign_fixed_rate": 0.04, "tenor": tenor}
    market = markets.model(today=today), MARKETS[None], screens.fixings(today)
    assert {code for code, n in lots(columns(CCBS_ORDERS(trade, *market))).items() if abs(n) > 200} == opened


@pytest.mark.parametrize(("today", "ending"), [(date(2027, 1, 28), "IBF27"), (date(2027, 3, 10), "SR3Z26")])
def test_a_rate_contract_is_not_opened_in_its_last_week(today, ending):
    trade = FIXED | {"tenor": "3M", "foreign_fixed_rate": 0.04, "domestic_notional": 1e10}
    market = trade, markets.model(today=today), MARKETS[None], screens.fixings(today)
    assert lots(columns(CCBS_ORDERS(*market, [ending])))[ending]
    assert ending not in lots(columns(CCBS_ORDERS(*market)))


def test_a_bond_future_is_rolled_before_its_delivery_month_and_a_swap_future_is_kept():
    today, trade = date(2027, 3, 18), {"domestic_notional": 1e8, "foreign_fixed_rate": 0.04, "tenor": "15Y"}
    held = holding({"YIYH27": -170, "ZBH27": -420, "ZNZ26": 5}, ["default", None])
    table = columns(CCBS_ORDERS(trade, markets.model(today=today), MARKETS[None], None, held))
    targets = lots(table, "target")
    assert (targets["ZBH27"], targets["ZBM27"]) == (0, pytest.approx(-420, rel=0.1))
    assert targets["YIYH27"] == pytest.approx(-170, rel=0.2)
    assert lots(table, "side")["ZNZ26"] == "Expired"


def test_a_swap_future_that_has_started_is_reduced_but_not_added_to():
    trade = {"domestic_notional": 1e8, "foreign_fixed_rate": 0.04, "tenor": "10Y"}
    few, many = (
        lots(
            columns(CCBS_ORDERS(trade, MODEL, MARKETS[None], None, holding({"YIYU26": n}, ["default", None])))
        )
        for n in (-300, -900)
    )
    assert (few["YIYU26"], few["YIYH27"]) == (0, pytest.approx(-350, rel=0.1))
    assert many["YIYU26"] > 200


def test_orders_that_have_been_done_are_not_asked_for_again():
    for legs in LEGS.values():
        trade = {"domestic_notional": 1e8, "tenor": "4Y"} | legs | RUNNING
        done = lots(columns(CCBS_ORDERS(trade, MODEL, SCREEN, FIXINGS)))
        again = lots(columns(CCBS_ORDERS(trade, MODEL, SCREEN, FIXINGS, holding(done, ["default", None]))))
        assert sum(map(abs, again.values())) <= 2


def test_lots_that_the_hedge_does_not_need_are_traded_back():
    held = holding({"SR3H28": 500, "SR3H30": -500, "YTH27": -300}, ["default", None])
    targets = lots(columns(CCBS_ORDERS(FIXED, MODEL, SCREEN, FIXINGS, held)), "target")
    assert [targets[code] for code in ("SR3H28", "SR3H30")] == pytest.approx([0, 0], abs=2)
    assert abs(targets["YTH27"]) < 100


@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
def test_the_orders_are_the_same_for_the_same_curves_typed_as_points(start):
    rates, months = [row for row in markets.quotes() if row[0] != "basis"], (3, 6, 9, 12, 18, 24)
    swaps = [*rates, *markets.basis("AUD", months=months)]
    spot = quantlib.fx_spot("AUD", "USD", markets.TODAY)
    ends = [quantlib.joint("AUD", "USD").advance(spot, n, 2, 1).to_date() for n in months]
    forwards = columns(CCBS_CURVE([[day] for day in ends], MODEL, swaps))["fx_forward"]
    points = [
        ["fx_points", "AUDUSD", f"{n}M", 1e4 * (1 / each - 0.66)]
        for n, each in zip(months, forwards, strict=True)
    ]
    trade = {"domestic_notional": 1e8, "tenor": "1Y"} | start
    first, second = (
        lots(columns(CCBS_ORDERS(trade, MODEL, each, markets.fixings()))) for each in (swaps, rates + points)
    )
    assert all(abs(first.get(code, 0) - second.get(code, 0)) <= 1 for code in first | second)
    assert bool(first) == bool(second) == bool(start)


def test_lots_held_are_netted():
    market = (FIXED | RUNNING, MODEL, MARKETS[None], markets.fixings())
    fresh = lots(columns(CCBS_ORDERS(*market)))
    held = [["contract", "held"], ["default", None], ["XTH27", 500], ["6AH27", 1000]]
    topped_up = columns(CCBS_ORDERS(*market, held))
    assert lots(topped_up, "target") == fresh
    assert lots(topped_up)["XTH27"] == fresh["XTH27"] - 500


def test_a_bond_futures_price_is_its_quote_or_else_near_the_swap_rate():
    quotes = MARKETS["BBSW3M"]
    (swap,) = (row[3] for row in quotes if row[:3] == ["irs", "AUD", "10Y"])
    assert FUT_PRICE("XTH27", MODEL, quotes) == pytest.approx(100 - 100 * swap, abs=0.05)
    assert FUT_PRICE(
        "XTH27", MODEL, [*quotes, ["future", "AUD", "XTH27", 95.4, None, None]]
    ) == pytest.approx(95.4)


def test_a_rate_contract_that_is_held_runs_to_its_expiry_unless_closed():
    today = date(2027, 1, 28)
    market = (FIXED | RUNNING, markets.model(today=today), MARKETS[None], markets.fixings(today=today))
    for close, target in ((None, 400), ("yes", 0)):
        held = [["contract", "held", "close"], ["default", None, None], ["IBF27", 400, close]]
        assert lots(columns(CCBS_ORDERS(*market, held)), "target")["IBF27"] == target


def test_with_one_quote_to_a_curve_a_short_swap_is_still_hedged_in_its_own_term():
    quotes = [row for row in MARKETS[None] if row[2] in ("tenor", "60M")]
    orders = lots(columns(CCBS_ORDERS(FIXED | {"tenor": "1Y", "foreign_fixed_rate": 0.04}, MODEL, quotes)))
    assert {"SR3"} < {code[:-3] for code in orders} <= {"SR3", "IB", "IR", "6A"}
    assert max(code[-2:] for code in orders) == "27"


def test_a_position_that_is_rolled_early_stays_rolled():
    market = (FIXED | RUNNING, MODEL, MARKETS[None], markets.fixings())
    header = [["contract", "held", "close"], ["default", None, None]]
    size = lots(columns(CCBS_ORDERS(*market)))["6AH27"]
    rolled = lots(columns(CCBS_ORDERS(*market, [*header, ["6AH27", size, "yes"]])))
    assert (rolled["6AH27"], rolled["6AM27"]) == (-size, pytest.approx(size, rel=0.02))
    after = lots(columns(CCBS_ORDERS(*market, [*header, ["6AM27", size, None], ["6AH27", 0, None]])))
    assert (after["6AH27"], after["6AM27"]) == (0, rolled["6AM27"] - size)


@pytest.mark.parametrize("years", [3, 5, 7, 20])
def test_bond_futures_that_are_asked_for_take_all_the_risk_that_they_can(years):
    swap = {"kind": "irs", "currency": "AUD", "notional": 1e8, "tenor": f"{years}Y", "fixed_rate": 0.045}
    table = CCBS_ORDERS(swap, MODEL, SCREEN, None, [["YT", "XT"]])
    assert set(lots(columns(table))) == {3: {"YTH27"}, 20: {"XTH27"}}.get(years, {"YTH27", "XTH27"})
    assert deviation(swap, table) < 0.35 * deviation(swap, None)


def test_a_bond_future_follows_the_term_rate_that_is_quoted():
    quotes = [
        screens.HEADER[:5],
        ["irs", "AUD", "10Y", 0.05, "BBSW3M"],
        ["ois", "AUD", "10Y", 0.045, "AONIA"],
    ]
    assert FUT_PRICE("XTH27", [*MODEL, ["foreign_rate", 0.04]], quotes) == pytest.approx(95)


@pytest.mark.parametrize(("short", "long", "ratio"), [("10Y", "30Y", 2), ("5Y", "20Y", 3)])
def test_a_trade_on_the_curves_slope_is_not_hedged_with_an_outright_position(short, long, ratio):
    swap = {"kind": "irs", "currency": "AUD", "fixed_rate": 0.044}
    paying = swap | {"side": "pay fixed", "notional": ratio * 1e8, "tenor": short}
    book = blotter([paying, swap | {"side": "receive fixed", "notional": 1e8, "tenor": long}])
    table = columns(CCBS_ORDERS(book, MODEL, SCREEN, FIXINGS))
    is_rate = np.isin(table["instrument"], ("ois", "irs", "deposit"))
    before, after = (sum(np.array(table[name])[is_rate]) for name in ("risk_before", "risk_after"))
    # Either leg alone has a delta of over 130,000.
    assert abs(after) < abs(before) + 2_000


@pytest.mark.parametrize(("near", "far"), [("SR3H29", "SR3M29"), ("IRH29", "IRM29"), ("SR3M30", "SR3U30")])
def test_a_calendar_spread_has_risk_and_is_traded_back(near, far):
    swap, spread = {"domestic_notional": 1e8, "tenor": "7Y"} | LEGS["fixed USD"], {near: 5_000, far: -5_000}
    # A lot moves by about 25 a basis point, and such a spread by a little under one a day.
    assert 0.3 < deviation({"notional": 1e-6, "tenor": "1Y"}, holding(spread)) / (25 * 5_000) < 1.5
    table = columns(CCBS_ORDERS(swap, MODEL, SCREEN, FIXINGS, holding(spread, ["default", None])))
    assert max(abs(lots(table, "target").get(code, 0)) for code in spread) < 250


def test_no_more_bond_futures_are_opened_in_their_delivery_month():
    swap = {"domestic_notional": 1e8, "tenor": "15Y"} | LEGS["fixed USD"]
    model = markets.model(today=date(2027, 3, 10))
    assert lots(columns(CCBS_ORDERS(swap, model, SCREEN, None, holding({"ZBH27": -300}))), "target") == {
        "ZBH27": -300
    }


def test_the_table_of_orders_is_not_mistaken_for_the_lots_held():
    swap = {"domestic_notional": 1e8, "tenor": "7Y"} | LEGS["fixed USD"]
    table = CCBS_ORDERS(swap, MODEL, SCREEN, FIXINGS)
    assert deviation(swap, [[row[0], row[6]] for row in table]) == deviation(swap, table)
    with pytest.raises(InputError, match="found orders with no column target"):
        deviation(swap, [row[:4] for row in table])
    with pytest.raises(InputError, match="copy its columns contract and target"):
        CCBS_ORDERS(swap, MODEL, SCREEN, FIXINGS, table)
