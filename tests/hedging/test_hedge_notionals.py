"""The swaps that hedge what the futures leave."""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_ORDERS, CCBS_RISK
from ccbs_xl.ranges.values.labels import words
from tests.hedging.tables import FIXED, MARKETS, MODEL, RUNNING, by_curve, lots, rows
from tests.support import markets
from tests.support.paper import blotter, columns
from tests.support.templates import Edited


@cache
def the_sample():
    """The trades, the market and the orders of book.xlsx."""
    book = Edited("book")
    inputs = (book["trades"], *book.market())
    return inputs, columns(CCBS_ORDERS(*inputs, book["contracts"], True))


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
