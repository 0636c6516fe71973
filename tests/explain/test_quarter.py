"""A quarter of daily markets, against prices, cash flows and futures prices that are asked for apart."""

from datetime import date, timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_EXPLAIN, CCBS_PRICE, FUT_PRICE
from tests.support import markets, screens
from tests.support.paper import blotter, columns

DAYS = [day for day in (date(2027, 1, 11) + timedelta(n) for n in range(92)) if day.weekday() < 5]
SERIES = ["AONIA", "SOFR", "ESTR", "BBSW3M", "BBSW6M", "AUDUSD", "EURUSD"]
BOOK = blotter(
    [
        {"id": "resets", "notional": 5e7, "start": date(2026, 11, 10), "tenor": "2Y", "kind": "mtm"},
        {"id": "matures", "notional": 2e7, "start": date(2026, 9, 3), "tenor": "6M", "fx_start": 1.5},
        {"id": "starts", "notional": 3e7, "start": date(2027, 2, 24), "tenor": "1Y", "fee": 25_000},
        {"id": "bills", "notional": 4e7, "start": date(2026, 10, 20), "tenor": "2Y", "fx_start": 1.49}
        | {"domestic_index": "BBSW3M", "amortisation": "linear", "side": "short"},
        {"id": "euro", "pair": "EURAUD", "notional": 1e7, "start": date(2026, 12, 8), "tenor": "1Y"}
        | {"fx_start": 1.75, "frequency": "1M", "lookback": 2, "payment_lag": 0},
        {"id": "irs", "kind": "irs", "currency": "AUD", "notional": 6e7, "fixed_rate": 0.043}
        | {"start": date(2026, 11, 18), "tenor": "2Y", "side": "pay fixed"},
        {"id": "sofr", "kind": "irs", "currency": "USD", "notional": 2e7, "fixed_rate": 0.03}
        | {"start": date(2026, 9, 22), "end": date(2027, 3, 22), "side": "receive fixed"},
        {"id": "quanto", "kind": "quanto", "notional": 1e7, "start": date(2026, 10, 27), "tenor": "1Y"}
        | {"fx_start": 1.5},
        {"id": "lagged", "kind": "mtm", "notional": 1e7, "start": date(2027, 1, 30), "tenor": "1Y"}
        | {"fx_start": 1.5, "frequency": "1M", "roll": "unadjusted", "lag_exchanges": True, "lockout": 2},
        {"id": "forward", "kind": "fx_forward", "notional": 1e7, "fx_start": 1.52, "end": date(2027, 3, 10)},
    ]
)
HELD = {"SR3Z26": 40, "SR3M27": -25, "IBG27": 30, "IRH27": -50, "6AH27": 60, "6AM27": -10, "XTM27": 15}
LAST_DAY_OF_6AH27 = date(2027, 3, 15)


@cache
def moves(day):
    """A random walk in AUD, USD and EUR rates, the basis, two spots and volatility."""
    steps = np.random.default_rng(7).normal(size=(400, 7)) * [2e-4, 2e-4, 2e-4, 0.2, 0.004, 0.004, 5e-4]
    return steps[: (day - date(2026, 9, 1)).days].sum(axis=0).tolist()


def in_usd(day):
    return {"AUD": 0.66 * (1 + moves(day)[4]), "EUR": 1.16 * (1 + moves(day)[5]), "USD": 1}


def fixed(day):
    aud, usd, eur, *_ = moves(day)
    rates = [0.041 + aud, 0.036 + usd, 0.02 + eur, 0.0422 + aud, 0.0441 + aud]
    # On that day one trade starts at spot, which CCBS_EXPLAIN holds and a later CCBS_PRICE cannot know.
    off_spot = 1.0 if day == date(2027, 2, 22) else 1.001
    return [day, *rates, in_usd(day)["AUD"] * off_spot, in_usd(day)["EUR"] * 0.999]


PAST = (date(2026, 9, 1) + timedelta(n) for n in range(230))
FIXINGS = [["date", *SERIES], *(fixed(day) for day in PAST if day.weekday() < 5)]


@cache
def market(day):
    aud, usd, eur, basis, _, _, vol = moves(day)
    swaps = [
        *screens.swaps("ois", "USD", ("1Y", "3Y")),
        *screens.swaps("ois", "AUD", ("3M", "1Y", "3Y")),
        *screens.swaps("ois", "EUR", ("2Y",)),
        *screens.swaps("irs", "AUD", ("1Y", "3Y"), "BBSW3M"),
    ]
    rows = [[*row[:3], row[3] + {"AUD": aud, "USD": usd, "EUR": eur}[row[1]], *row[4:]] for row in swaps]
    rows += [
        ["future", "USD", "SR3H27", 96.35 - 100 * usd, None, None],
        ["future", "AUD", "IRH27", 95.75 - 100 * aud, None, None],
        ["future", "AUD", "XTM27", 95.3 - 90 * aud, None, None],
        ["future", "AUDUSD", "6AM27", in_usd(day)["AUD"] * (1 - 1.5e-5 * (date(2027, 6, 16) - day).days)]
        + [None] * 2,
        ["basis", "AUDUSD", "2Y", 8 + basis, "BBSW3M", None],
        ["basis", "EURUSD", "2Y", -9 - basis, None, None],
        ["fx_spot", "EURUSD", None, in_usd(day)["EUR"], None, None],
    ]
    changes = markets.VOLS | {"fx": 1 / in_usd(day)["AUD"], "fx_vol": 0.1 + vol}
    return markets.model(today=day, **changes), [screens.HEADER, *rows]


@cache
def price(day):
    return sum(value for (value,) in CCBS_PRICE(BOOK, *market(day), FIXINGS))


@cache
def flows(before, after):
    """With the day's own fixings in, what is paid by the next weekday is known."""
    listed = columns(CCBS_CASHFLOWS(BOOK, *market(before), FIXINGS))
    rows = zip(*map(listed.get, ("date", "currency", "amount", "type")), strict=True)
    return [row[1:] for row in rows if row[0] <= after]


@cache
def lot(code, day):
    """By the exchanges' own formulas."""
    if code == "6AH27" and day > LAST_DAY_OF_6AH27:
        return 100_000 * fixed(LAST_DAY_OF_6AH27)[6]
    quoted = FUT_PRICE(code, *market(day), FIXINGS)
    if code.startswith("IR"):
        return 1e6 / (1 + (100 - quoted) / 100 * 90 / 365)
    if code.startswith("XT"):
        half = (100 - quoted) / 200
        return 1000 * (3 * (1 - (1 + half) ** -20) / half + 100 * (1 + half) ** -20)
    return quoted * {"SR": 2500, "IB": 2466, "6A": 100_000}[code[:2]]


def check(first, last, paid, held):
    def in_aud(currency):
        return in_usd(last)[currency] / in_usd(last)["AUD"]

    table = columns(CCBS_EXPLAIN(BOOK, *market(first), *market(last), FIXINGS, [*map(list, held.items())]))
    cash = sum(amount * in_aud(currency) for currency, amount, _ in paid)
    margin = sum(
        lots * (lot(code, last) - lot(code, first)) * in_aud("USD" if code[0] in "S6" else "AUD")
        for code, lots in held.items()
    )
    opening, *causes, out, closing = table["swaps"]
    assert [opening, closing, out] == pytest.approx([price(first), price(last), -cash], abs=1e-5, rel=0)
    assert sum(causes) == pytest.approx(price(last) - price(first) + cash, abs=1e-5, rel=0)
    opening, *causes, out, closing = table["futures"]
    assert [opening, closing, out, sum(causes)] == pytest.approx([0, 0, -margin, margin], abs=1e-5, rel=0)
    assert table["net"] == [a + b for a, b in zip(table["swaps"], table["futures"], strict=True)]


@pytest.mark.long
def test_each_day_adds_up_to_the_change_in_value_and_the_cash():
    for first, last in pairwise(DAYS):
        check(first, last, flows(first, last), HELD)


def test_the_quarter_in_one_call_counts_every_flow_and_expiry_in_it():
    paid = [flow for days in pairwise(DAYS) for flow in flows(*days)]
    kinds = {"interest", "reset", "initial_exchange", "final_exchange", "repayment", "fee"}
    assert {kind for *_, kind in paid} >= kinds
    check(DAYS[0], DAYS[-1], paid, HELD)
