"""The hedge that comes by default: contracts that trade, less risk, and swaps for the rest."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS, CCBS_RISK, FUT_PRICE
from ccbs_xl.ranges.values.labels import words
from tests.hedging.tables import by_curve, lots, rows
from tests.support import markets, quantlib, screens
from tests.support.paper import blotter, columns
from tests.support.templates import Edited

MODEL = markets.model(**markets.VOLS)
MARKETS = {None: markets.quotes(), "BBSW3M": screens.aud_usd()}
LEGS = {"floating": {"spread_bp": 10}, "mtm": {"kind": "mtm"}, "fixed USD": {"foreign_fixed_rate": 0.04}}
FIXED = {"domestic_notional": 1e8, "domestic_fixed_rate": 0.045, "tenor": "10Y"}
RUNNING = {"start": date(2026, 10, 20)}
FIXINGS = screens.fixings()
BASIS = ("basis", "AUDUSD")
# What a lot of the smallest contracts, IB and IR, gains on a basis point, and half of 6A's on 1% of spot.
A_LOT, HALF_AN_FX_LOT = 25, 505


def basis_delta(code, model, quotes, fixings):
    """What a price gains on a basis point of the nearest AUDUSD basis swap, by repricing."""
    first = next(row for row in quotes if list(row[:2]) == ["basis", "AUDUSD"])
    up, down = (
        FUT_PRICE(code, model, [[*r[:3], r[3] + way, *r[4:]] if r is first else r for r in quotes], fixings)
        for way in (1, -1)
    )
    return (np.array(up) - np.array(down)) / 2


def assert_the_basis_moves_by_the_fx_contract_alone(table, a_lot):
    first, *later = (row[5] - row[4] for row in rows(table, "risk_before", "risk_after") if row[:2] == BASIS)
    assert first == pytest.approx(lots(table).get("6AH27", 0) * a_lot, abs=1e-3)
    assert later == pytest.approx([0] * len(later), abs=1e-3)


@cache
def fx_lot(index):
    """In AUD, on the nearest basis swap. A lot is AUD 100,000, priced in USD."""
    return 1e5 / 0.66 * basis_delta("6AH27", MODEL, MARKETS[index], FIXINGS)


@pytest.mark.parametrize("tenor", ["1Y", "2Y", "5Y", "10Y", "30Y"])
@pytest.mark.parametrize("legs", [*LEGS, "fixed AUD"])
@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
@pytest.mark.parametrize("index", MARKETS)
def test_no_curve_gains_risk_that_whole_lots_can_take(index, tenor, legs, start):
    trade = (
        FIXED if legs == "fixed AUD" else {"domestic_notional": 1e8, "index": index} | LEGS[legs]
    ) | start
    table = columns(CCBS_ORDERS(trade | {"tenor": tenor}, MODEL, MARKETS[index], FIXINGS))
    orders = lots(table)
    assert len(orders) <= 40
    before, after = by_curve(table, "risk_before"), by_curve(table, "risk_after")
    assert after["spot", None] <= min(before["spot", None], HALF_AN_FX_LOT) + 1e-6
    assert_the_basis_moves_by_the_fx_contract_alone(table, fx_lot(index))

    # A basis point of the currency bought forward, until 17 March. A new swap's is too little for a strip.
    carry = abs(orders.get("6AH27", 0)) * 1e5 * 1e-4 * 92 / 360
    lumps = A_LOT if start else min(2 * carry, 2 * A_LOT) + 1
    allowed = {("AUD", None): lumps, ("AUD", "AONIA"): lumps, ("AUD", "BBSW3M"): lumps}
    # A lot is discounted, or adjusted for convexity, on more curves than its own.
    allowed["AUD", "AONIA/BBSW3M"] = 1
    if index and start and legs == "fixed AUD":
        # Half of the six-month basis swap's rate risk is on a fixing that no future covers: see below.
        allowed["AUD", "BBSW3M"] = carry / 2
    for curve in (curve for curve in before if curve[0] in ("AUD", "USD")):
        assert after[curve] <= before[curve] + allowed.get(curve, 0) + 1e-6, curve


@pytest.mark.parametrize("index", MARKETS)
@pytest.mark.parametrize("notional", [1e9, 1e11])
def test_where_a_lot_is_small_no_rate_curve_of_a_floating_swap_gains_any_risk(index, notional):
    trade = {"domestic_notional": notional, "index": index, "tenor": "5Y"} | RUNNING
    table = columns(CCBS_ORDERS(trade, MODEL, MARKETS[index], FIXINGS))
    before, after = by_curve(table, "risk_before"), by_curve(table, "risk_after")
    assert not [c for c in before if c[0] in ("AUD", "USD") and after[c] > before[c] * (1 + 1e-3)]


@pytest.mark.parametrize("index", MARKETS)
def test_spot_cannot_be_hedged_without_taking_on_the_basis(index):
    """Only FX contracts feel the basis, all the same way, and the front one least."""
    others = [[code] for code in ("SR3Z26", "SR3H28", "SR1H27", "IBH27", "YTH27", "XTH27")]
    others += [["IRH27"]] * bool(index)
    assert basis_delta(others, MODEL, MARKETS[index], FIXINGS) == pytest.approx(0, abs=1e-12)

    def a_lot(code):
        moved = [[*row[:3], row[3] + 1, *row[4:]] if row[0] == "basis" else row for row in MARKETS[index]]
        return FUT_PRICE(code, MODEL, moved, FIXINGS) - FUT_PRICE(code, MODEL, MARKETS[index], FIXINGS)

    assert a_lot("6AZ27") < a_lot("6AM27") < a_lot("6AH27") < 0
    # 90 days, from spot to delivery.
    assert fx_lot(index) == pytest.approx(-1e5 * 1e-4 * 90 / 365, rel=0.02)


def test_the_fx_contracts_risk_to_the_next_bbsw_fixing_has_no_future():
    """With the basis quoted against BBSW, a forward has risk to today's fixing, and IRH27 is March's."""
    table = columns(CCBS_ORDERS(FIXED | RUNNING, MODEL, MARKETS["BBSW3M"], FIXINGS))
    curve = [
        row for row in rows(table, "risk_before", "risk_after") if row[3] == "BBSW3M" and row[1] == "AUD"
    ]
    (*_, was, fixing), *later = curve
    assert curve[0][0] == "deposit"
    assert abs(fixing) > 10 * abs(was)
    assert sum(abs(row[5]) for row in later) <= sum(abs(row[4]) for row in later)


@cache
def every_liquid_lot():
    """A running fixed leg's deltas, then those of a lot of each AUD contract that trades: [quote, owner]."""
    codes = [f"IB{month}" for month in ("Z26", "F27", "G27", "H27", "J27", "K27")]
    codes += [f"IR{month}{year}" for year in (27, 28) for month in "HMUZ"] + ["YTH27", "XTH27", "6AH27"]
    market = (FIXED | RUNNING, MODEL, MARKETS["BBSW3M"], FIXINGS)
    alone = rows(columns(CCBS_RISK(*market)), "delta")
    tables = (columns(CCBS_ORDERS(*market, [["contract", "held"], [code, 1]])) for code in codes)
    deltas = np.array(
        [[row[-1] for row in each] for each in (alone, *(rows(t, "risk_before") for t in tables))]
    )
    return [(row[1], row[3]) for row in alone], deltas[0], (deltas[1:] - deltas[0]).T


@pytest.mark.parametrize(
    ("curve", "most_lots", "spot_left", "rise"),
    [(("AUDUSD", "BBSW3M"), None, 0.9, 200), (("AUD", "BBSW3M"), 100, 0.02, 500)],
    ids=["basis", "BBSW"],
)
def test_no_orders_that_hedge_spot_can_keep_this_curves_risk_from_rising(curve, most_lots, spot_left, rise):
    """The least sum of absolute deltas, by a linear programme over all orders in the liquid AUD contracts."""
    curves, book, per_lot = every_liquid_lot()
    own = np.array([each == curve for each in curves])
    # The unknowns are the lots, then a bound on the size of each delta. The last row is spot.
    deltas, sizes = per_lot[own].round(6), np.eye(own.sum())
    spot = np.append(per_lot[-1], np.zeros(own.sum()))
    best = linprog(
        np.append(np.zeros(per_lot.shape[1]), np.ones(own.sum())),
        np.vstack([np.block([[deltas, -sizes], [-deltas, -sizes]]), spot, -spot]),
        [*-book[own], *book[own], *(spot_left * abs(book[-1]) + way * book[-1] for way in (-1, 1))],
        bounds=[(most_lots and -most_lots, most_lots)] * (per_lot.shape[1] - 1)
        + [(None, None)] * (1 + own.sum()),
    )
    assert best.success
    assert best.fun > np.abs(book[own]).sum() + rise


@cache
def the_sample():
    """The trades, the market and the orders of book.xlsx."""
    book = Edited("book")
    inputs = (book["trades"], *book.market())
    return inputs, columns(CCBS_ORDERS(*inputs, book["contracts"], True))


def test_the_sample_book_has_less_risk_on_each_curve_but_for_the_fx_contracts_own_basis():
    (_, *market), table = the_sample()
    before, after = by_curve(table, "risk_before"), by_curve(table, "risk_after")
    rises = {curve: after[curve] - before[curve] for curve in before if after[curve] > before[curve] + 1e-6}
    # No future is on that spread, but a lot's convexity feels it.
    assert rises.pop(("AUD", "BBSW3M/BBSW6M"), 0) < 1
    assert list(rises) == [("AUDUSD", "BBSW3M")]
    assert_the_basis_moves_by_the_fx_contract_alone(table, 1e5 / 0.66 * basis_delta("6AH27", *market))
    assert len(lots(table)) <= 60


def test_the_sample_books_orders_and_swaps_once_booked_leave_under_one_percent_of_each_curve():
    ((header, *book), model, quotes, fixings), table = the_sample()
    header = ["_".join(words(heading)) for heading in header]
    swaps = defaultdict(list)
    for row, quote in zip(rows(table, "hedge_notional")[:-1], quotes[1:], strict=True):
        if row[-1]:
            swaps[row[1] if row[1] in ("EURUSD", "NZDUSD") else "AUD"] += trades_of(*row, quote[3])
    trades = blotter([*(dict(zip(header, row, strict=True)) for row in book), *swaps.pop("AUD")])
    held = [["contract", "held"], *map(list, lots(table, "target").items())]
    booked = columns(CCBS_ORDERS(trades, model, quotes, fixings, held))
    places = {row[:3]: place for place, row in enumerate(rows(booked))}
    # A sheet's pairs all have its domestic currency, so these swaps are booked on sheets of their own.
    spots = {row[1]: row[3] for row in quotes if row[0] == "fx_spot"}
    for pair, own in swaps.items():
        screen = [quotes[0], *(row for row in quotes if row[1] in (pair, pair[:3], "USD") and row[2])]
        sheet = [
            ["valuation", markets.TODAY],
            ["domestic", pair[:3]],
            ["foreign", "USD"],
            [pair, spots[pair]],
        ]
        for *row, delta in rows(columns(CCBS_RISK(blotter(own), sheet, screen)), "delta")[:-1]:
            booked["risk_before"][places[tuple(row[:3])]] += delta * spots[pair] / 0.66
    before, left = by_curve(table, "risk_before"), by_curve(booked, "risk_before")
    assert len(before) == 13
    assert not {curve for curve in before if left[curve] >= 0.01 * before[curve]}


@pytest.mark.parametrize(("index", "curve"), [(None, None), ("BBSW3M", "BBSW6M")])
@pytest.mark.parametrize("start", [{}, RUNNING], ids=["new", "running"])
def test_bond_futures_take_two_thirds_of_a_ten_year_fixed_leg(index, curve, start):
    table = columns(CCBS_ORDERS(FIXED | start, MODEL, MARKETS[index], FIXINGS))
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
    orders = lots(columns(CCBS_ORDERS(book, MODEL, MARKETS["BBSW3M"], FIXINGS)))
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


def unchanged_market(today, index):
    others = set(FIXINGS[0]) - {"SOFR", "AONIA", "AUDUSD", index}
    fixings = screens.fixings(today, 99, without=others)
    return markets.model(today=today, **markets.VOLS), MARKETS[index], fixings


def daily_moves(trade, index, days):
    """As shares of the position. A roll is a day on which a position of over 20 lots is given up."""
    last, moves = None, {}
    for today in (markets.TODAY + timedelta(each) for each in days):
        if today.weekday() < 5:
            now = lots(columns(CCBS_ORDERS(trade, *unchanged_market(today, index))))
            if last and all(code in now for code, each in last.items() if abs(each) > 20):
                moved = sum(abs(now.get(code, 0) - last.get(code, 0)) for code in now | last)
                moves[today] = moved / sum(map(abs, last.values()))
            last = now
    return moves


@pytest.mark.parametrize(("index", "first"), [("BBSW3M", 0), (None, 182)])
@pytest.mark.long
def test_the_position_is_steady_from_day_to_day(index, first):
    """Half a year in each market."""
    trade = FIXED | RUNNING | {"foreign_fixed_rate": 0.04, "fx_start": 1.51}
    moves = daily_moves(trade, index, range(first, first + 183)).values()
    assert len(moves) > 117
    assert max(moves) < 0.05


FLOATING = {"domestic_notional": 1e8, "index": "BBSW3M", "tenor": "5Y", "spread_bp": 10, "fx_start": 1.51}
FIXING, AFTER_IT = date(2027, 1, 20), date(2027, 1, 21)


def test_a_floating_swaps_position_jumps_only_when_its_rate_is_fixed():
    moves = daily_moves(FLOATING | RUNNING, "BBSW3M", range(27, 42))
    assert [day for day, move in moves.items() if move >= 0.05] == [AFTER_IT]


def test_on_a_fixing_it_is_the_swaps_own_risk_that_jumps():
    trade, curve = FLOATING | RUNNING, ("AUD", "BBSW3M")
    first, second = (columns(CCBS_ORDERS(trade, *unchanged_market(d, "BBSW3M"))) for d in (FIXING, AFTER_IT))
    jump = by_curve(second, "risk_before")[curve] - by_curve(first, "risk_before")[curve]
    # A basis point on 90 days of a coupon that is now fixed, which is more than 5% of the lots can hold.
    assert jump == pytest.approx(1e8 * 1e-4 * 90 / 365, rel=0.1)
    assert jump > 0.05 * sum(map(abs, lots(first).values())) * A_LOT
    held = [["contract", "held"], *map(list, lots(first).items())]
    stale = columns(CCBS_ORDERS(trade, *unchanged_market(AFTER_IT, "BBSW3M"), held))
    assert by_curve(second, "risk_after")[curve] < 0.8 * by_curve(stale, "risk_before")[curve]


@pytest.mark.parametrize("held", [-900, -100, 100, 900])
def test_the_ten_year_bond_is_given_up_as_a_swap_ages_since_it_would_add_risk(held):
    market, curve = (FIXED | {"tenor": "9Y"}, MODEL, MARKETS["BBSW3M"], None), ("AUD", "BBSW6M")
    table = columns(CCBS_ORDERS(*market))
    assert abs(lots(table).get("XTH27", 0)) < 10
    with_bonds = columns(CCBS_ORDERS(*market, [["contract", "held"], ["XTH27", held]]))
    assert by_curve(with_bonds, "risk_before")[curve] > by_curve(table, "risk_before")[curve] + 70 * abs(held)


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


def trades_of(instrument, currency, tenor, index, notional, quote):
    """As a blotter holds them. A tenor basis swap is two swaps against no fixed rate."""
    if instrument == "tenor_basis":
        first, second = index.split("/")
        quarterly = {"frequency": "3M", "payment_lag": 0} if first == "AONIA" else {}
        return [
            swap_of("irs", currency, tenor, first, -notional, 0.0) | {"spread_bp": quote} | quarterly,
            swap_of("irs", currency, tenor, second, notional, 0.0),
        ]
    from_today = {"start": markets.TODAY} if instrument == "deposit" else {}
    return [swap_of(instrument, currency, tenor, index, notional, quote) | from_today]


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
    (_, model, quotes, _), _ = the_sample()
    checked = set()
    for instrument, currency, tenor, quote, index, *_ in quotes[1:]:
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
    (_, model, quotes, _), _ = the_sample()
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


@pytest.mark.parametrize("tenor", ["1Y", "10Y", "30Y"])
def test_a_strip_that_would_only_add_risk_is_left_out(tenor):
    inputs = ({"domestic_notional": 1e8, "tenor": tenor} | LEGS["fixed USD"], MODEL, MARKETS[None], None)
    table = columns(CCBS_ORDERS(*inputs))
    others = [[code, each] for code, each in lots(table).items() if not code.startswith(("IB", "IR"))]
    without = by_curve(columns(CCBS_ORDERS(*inputs, [["contract", "held"], *others])), "risk_before")
    assert by_curve(table, "risk_after")["AUD", None] <= without["AUD", None] + 1e-6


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
