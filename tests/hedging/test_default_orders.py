"""The hedge that comes by default: contracts that trade, less risk, and swaps for the rest."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS, CCBS_RISK, FUT_PRICE
from ccbs_xl.templates import sample_market, sample_trades
from tests.support import markets, quantlib, screens
from tests.support.paper import blotter, columns

MODEL = markets.model(**markets.VOLS)
MARKETS = {None: markets.quotes(), "BBSW3M": screens.aud_usd()}
LEGS = {"floating": {"spread_bp": 10}, "mtm": {"kind": "mtm"}, "fixed USD": {"foreign_fixed_rate": 0.04}}
FIXED = {"domestic_notional": 1e8, "domestic_fixed_rate": 0.045, "tenor": "10Y"}
RUNNING = {"start": date(2026, 10, 20)}
# What a lot of the largest contract, XT, gains on a basis point.
A_LOT = 90


def lots(table, column="lots"):
    return {code: each for code, each in zip(table["contract"], table[column], strict=True) if code}


def rows(table, *names):
    index = table.get("index", [None] * len(table["currency"]))
    found = zip(
        table["instrument"], table["currency"], table["tenor"], index, *map(table.get, names), strict=True
    )
    return [row for row in found if row[0]]


def by_curve(table, column):
    sums = Counter()
    for instrument, currency, _, index, delta in rows(table, column):
        sums["spot" if "spot" in instrument else currency, index] += abs(delta)
    return sums


def sample_book():
    book = [[*sample_trades.WORDS, *sample_trades.FIGURES], *sample_trades.blotter()]
    others = sample_trades.OTHERS
    quotes = [screens.HEADER[:5], *sample_market.quotes(others)]
    series = [name + " (%)" * (not name.endswith("USD")) for name in sample_market.series(others)]
    return (
        book,
        [*map(list, sample_market.MODEL.items())],
        quotes,
        [["date", *series], *sample_market.fixings(others)],
    )


@pytest.mark.parametrize("index", MARKETS)
@pytest.mark.parametrize("tenor", ["1Y", "2Y", "5Y", "10Y", "30Y"])
@pytest.mark.parametrize("legs", [*LEGS, "fixed AUD"])
@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
def test_no_curve_has_more_risk_than_a_lot_or_the_fx_contract_brings(index, tenor, legs, start):
    trade = (
        FIXED if legs == "fixed AUD" else {"domestic_notional": 1e8, "index": index} | LEGS[legs]
    ) | start
    table = columns(CCBS_ORDERS(trade | {"tenor": tenor}, MODEL, MARKETS[index], screens.fixings()))
    orders = lots(table)
    assert len(orders) <= 40
    # A basis point of the currency bought forward, until 17 March.
    carry = abs(orders.get("6AH27", 0)) * 1e5 * 1e-4 * 92 / 360
    before, after = by_curve(table, "risk_before"), by_curve(table, "risk_after")
    assert all(
        after[curve] <= before[curve] + A_LOT * (not start) + carry for curve in before if curve[0] != "spot"
    )


def test_the_sample_book_has_less_risk_on_each_curve():
    table = columns(CCBS_ORDERS(*sample_book()))
    before, after = by_curve(table, "risk_before"), by_curve(table, "risk_after")
    # The FX contract is itself a short basis position.
    assert all(round(after[curve]) <= round(before[curve]) for curve in before if curve[0] != "AUDUSD")
    assert after["AUDUSD", "BBSW3M"] < 1.01 * before["AUDUSD", "BBSW3M"]
    assert len(lots(table)) <= 60


@pytest.mark.parametrize(("index", "curve"), [(None, None), ("BBSW3M", "BBSW6M")])
@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
def test_bond_futures_take_two_thirds_of_a_ten_year_fixed_leg(index, curve, start):
    table = columns(CCBS_ORDERS(FIXED | start, MODEL, MARKETS[index], screens.fixings()))
    assert by_curve(table, "risk_after")["AUD", curve] < by_curve(table, "risk_before")["AUD", curve] / 3
    orders = lots(table)
    # 78,000 a basis point, and about 80 a lot.
    assert 700 < orders["XTH27"] < 1100
    assert {code for code in orders if code.startswith("6A")} <= {"6AH27"}
    assert max((abs(each) for code, each in orders.items() if code.startswith("IB")), default=0) < 100


def test_only_the_liquid_part_of_each_strip_is_used():
    book = blotter(
        [FIXED | RUNNING | {"tenor": f"{n}M", "foreign_fixed_rate": 0.04} for n in (6, 15, 24, 60, 120)]
    )
    orders = lots(columns(CCBS_ORDERS(book, MODEL, MARKETS["BBSW3M"], screens.fixings())))
    liquid = {f"IB{month}" for month in ("Z26", "F27", "G27", "H27", "J27", "K27")} | {
        "YTH27",
        "XTH27",
        "6AH27",
    }
    liquid |= {f"IR{month}{year}" for month in "HMUZ" for year in (27, 28)}
    liquid |= {f"SR3{month}{year}" for month in "HMUZ" for year in range(26, 32)} - {"SR3U31", "SR3Z31"}
    assert orders.keys() <= liquid
    assert {code[:-3] for code in orders} == {"SR3", "IB", "IR", "YT", "XT", "6A"}


@pytest.mark.parametrize(
    ("today", "ending"),
    [(date(2027, 1, 28), {"IBF27"}), (date(2027, 3, 10), {"6AH27", "XTH27", "YTH27", "IRH27", "SR3Z26"})],
)
def test_nothing_is_opened_in_its_last_week(today, ending):
    trade = FIXED | RUNNING | {"foreign_fixed_rate": 0.04}
    orders = lots(
        columns(CCBS_ORDERS(trade, markets.model(today=today), MARKETS[None], screens.fixings(today)))
    )
    assert len(orders) > 5
    assert not ending & orders.keys()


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


@pytest.mark.parametrize("index", MARKETS)
def test_the_position_is_steady_from_day_to_day(index):
    """Over a year. A roll is a day on which a position of over 20 lots is given up."""
    trade, last, moves = FIXED | RUNNING | {"foreign_fixed_rate": 0.04}, None, []
    for today in (markets.TODAY + timedelta(days) for days in range(365)):
        if today.weekday() < 5:
            model = markets.model(today=today, **markets.VOLS)
            now = lots(columns(CCBS_ORDERS(trade, model, MARKETS[index], screens.fixings(today, 450))))
            if last and all(code in now for code, each in last.items() if abs(each) > 20):
                moves.append(
                    sum(abs(now.get(code, 0) - last.get(code, 0)) for code in now | last)
                    / sum(map(abs, last.values()))
                )
            last = now
    assert len(moves) > 235
    assert max(moves) < 0.05


def swap_of(instrument, currency, tenor, index, notional, quote):
    """The quote's own swap, which receives the quote if the notional is positive."""
    side, terms = "receive" if notional > 0 else "pay", {"tenor": tenor, "index": index}
    if instrument == "basis":
        terms["index"] = index if index and index[-2].isdigit() else None
        own = {
            f"{currency[:3]} notional": abs(notional),
            "spread_bp": quote,
            "side": f"{side} {currency[:3]}",
        }
        return terms | own | {"kind": "mtm", "pair": currency}
    own = {"kind": "irs", "currency": currency, "notional": abs(notional), "side": f"{side} fixed"}
    return terms | own | {"fixed_rate": quote, "index": index or markets.INDEX[currency]}


@pytest.mark.parametrize("tenor", ["1Y", "10Y", "30Y"])
@pytest.mark.parametrize(
    "legs", [{}, {"domestic_fixed_rate": 0.045, "foreign_fixed_rate": 0.04}], ids=["floating", "fixed"]
)
def test_the_swaps_take_all_that_the_futures_leave(tenor, legs):
    market = (MODEL, MARKETS[None], markets.fixings())
    table = columns(
        CCBS_ORDERS({"domestic_notional": 1e8, "tenor": tenor} | legs | RUNNING, *market, None, True)
    )
    quoted = zip(rows(table, "hedge_notional")[:-1], MARKETS[None][1:], strict=True)
    swaps = blotter([swap_of(*row, quote[3]) for row, quote in quoted if row[-1]])
    before, after = (
        np.array([row[-1] for row in rows(table, name)[:-1]]) for name in ("risk_before", "risk_after")
    )
    left = after + columns(CCBS_RISK(swaps, *market))["delta"][:-1]
    assert np.abs(left).sum() < 0.01 * np.abs(before).sum()
    assert rows(table, "hedge_notional")[-1][-1] is None


def test_each_quotes_own_swap_is_hedged_by_its_opposite():
    _, model, quotes, _ = sample_book()
    checked = set()
    for instrument, currency, tenor, quote, index in quotes[1:]:
        if (
            tenor == "5Y"
            and instrument in ("ois", "irs", "basis")
            and currency in ("AUD", "USD", "EUR", "NZD", "AUDUSD")
        ):
            swap = swap_of(instrument, currency, tenor, index, 1e8, quote)
            found = {
                row[:3]: row[4]
                for row in rows(columns(CCBS_RISK(swap, model, quotes, None, True)), "hedge_notional")
            }
            assert found[instrument, currency, tenor] == pytest.approx(-1e8, rel=1e-3)
            checked.add(currency)
    assert len(checked) == 5


def test_the_notional_of_another_pairs_basis_is_in_its_currency_that_is_not_usd():
    _, model, quotes, _ = sample_book()
    (quote,) = (row[3] for row in quotes if row[:3] == ["basis", "EURUSD", "5Y"])
    swap = {"pair": "EURAUD", "notional": 1e8, "tenor": "5Y", "side": "receive EUR", "EUR margin": quote}
    found = {
        row[:3]: row[4] for row in rows(columns(CCBS_RISK(swap, model, quotes, None, True)), "hedge_notional")
    }
    assert found["basis", "EURUSD", "5Y"] == pytest.approx(-1e8, rel=0.02)


@pytest.mark.parametrize("pair", [("AUD", "USD"), ("USD", "AUD"), ("JPY", "USD")], ids="".join)
def test_a_forward_is_hedged_by_the_fx_swap_of_its_own_size(pair):
    code, model = next(each for each in pair if each != "USD"), markets.model(*pair)
    quotes = [row for row in markets.quotes(*pair) if row[0] != "basis"] + [
        ["fx_points", markets.usd_pair(code), "6M", -10]
    ]
    forward = {"kind": "fx_forward", "tenor": "6M", f"{code} notional": 1e8, "side": f"buy {code}"}
    forward["forward_rate"] = 152 if code == "JPY" else 0.66
    risk = columns(CCBS_RISK(forward, model, quotes, None, True))
    place = risk["instrument"].index("fx_points")
    assert abs(risk["hedge_notional"][place]) == pytest.approx(1e8, rel=5e-3)
    # To receive the quote is to lose when it rises.
    assert risk["hedge_notional"][place] * risk["delta"][place] > 0


def test_a_tenor_basis_swap_offsets_its_row():
    risk = columns(CCBS_RISK(FIXED, MODEL, MARKETS["BBSW3M"], None, True))
    (row,) = (
        each
        for each in rows(risk, "delta", "hedge_notional")
        if each[0] == "tenor_basis" and each[2] == "10Y" and "6M" in each[3]
    )
    # Ten years of a basis point, at about 4.5%.
    assert row[4] / row[5] == pytest.approx(8e-4, rel=0.03)


def test_lots_held_are_netted_and_a_far_contract_is_kept_only_if_named():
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


def test_a_strip_that_would_only_add_risk_is_left_out():
    trade = {"domestic_notional": 1e8, "tenor": "30Y"} | LEGS["fixed USD"]
    orders = lots(columns(CCBS_ORDERS(trade, MODEL, MARKETS[None])))
    assert orders
    assert not [code for code in orders if code.startswith(("IB", "IR"))]


def test_with_one_quote_to_a_curve_a_short_swap_is_still_hedged_in_its_own_term():
    quotes = [row for row in MARKETS[None] if row[2] in ("tenor", "60M")]
    orders = lots(columns(CCBS_ORDERS(FIXED | {"tenor": "1Y", "foreign_fixed_rate": 0.04}, MODEL, quotes)))
    assert {code[:-3] for code in orders} - {"6A"} == {"SR3", "IB", "IR"}
    assert max(code[-2:] for code in orders) == "27"


def test_a_position_that_is_rolled_early_stays_rolled():
    market = (FIXED | RUNNING, MODEL, MARKETS[None], markets.fixings())
    header = [["contract", "held", "close"], ["default", None, None]]
    size = lots(columns(CCBS_ORDERS(*market)))["6AH27"]
    rolled = lots(columns(CCBS_ORDERS(*market, [*header, ["6AH27", size, "yes"]])))
    assert (rolled["6AH27"], rolled["6AM27"]) == (-size, pytest.approx(size, rel=0.02))
    after = lots(columns(CCBS_ORDERS(*market, [*header, ["6AM27", size, None], ["6AH27", 0, None]])))
    assert (after["6AH27"], after["6AM27"]) == (0, rolled["6AM27"] - size)


@pytest.mark.parametrize("contracts", [["YT", "XT"], ["IB", "IR", "YT", "XT"]], ids=["alone", "with strips"])
@pytest.mark.parametrize(("years", "share_of_xt"), [(3, 0), (5, 2 / 7), (7, 4 / 7), (20, 1)])
def test_bond_futures_that_are_asked_for_share_the_risk_by_term(contracts, years, share_of_xt):
    swap = {"kind": "irs", "currency": "AUD", "notional": 1e8, "tenor": f"{years}Y", "fixed_rate": 0.045}
    table = columns(CCBS_ORDERS(swap, MODEL, MARKETS["BBSW3M"], None, [contracts]))
    before, after = (
        sum(row[-1] for row in rows(table, name) if row[0] in ("ois", "irs", "deposit"))
        for name in ("risk_before", "risk_after")
    )
    assert abs(after) < 0.02 * abs(before)
    assert 85 * lots(table).get("XTH27", 0) / before == pytest.approx(share_of_xt, abs=0.05)


def test_a_bond_future_follows_the_term_rate_that_is_quoted():
    quotes = [
        screens.HEADER[:5],
        ["irs", "AUD", "10Y", 0.05, "BBSW3M"],
        ["ois", "AUD", "10Y", 0.045, "AONIA"],
    ]
    assert FUT_PRICE("XTH27", [*MODEL, ["foreign_rate", 0.04]], quotes) == pytest.approx(95)
