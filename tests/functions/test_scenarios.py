"""Each case of CCBS_SCENARIOS against CCBS_PRICE with the case's values typed in."""

import random
from datetime import date, timedelta

import pytest

from ccbs_xl import InputError
from ccbs_xl.errors import CellError
from ccbs_xl.functions import CCBS_PRICE, CCBS_SCENARIOS, CCBS_SPREAD
from ccbs_xl.scenarios import cases as reader
from ccbs_xl.scenarios import pricing
from tests.support import markets, paper, screens
from tests.support.markets import TODAY, VOLS
from tests.support.paper import block, blotter

SPOT = markets.spot("AUD", "USD")
MODEL = {"valuation": TODAY, "domestic": "AUD", "foreign": "USD", "fx": SPOT, "basis_shift_bp": 3} | VOLS
SHIFTS = ("domestic_shift_bp", "foreign_shift_bp", "basis_shift_bp")
SIZE = 1e8
NEW = {"domestic_notional": SIZE, "tenor": "4Y", "spread_bp": 12}
RUNNING = NEW | {"start": date(2026, 8, 20)}
OWN_PAIR = [
    # Spot sets one notional or the other, or stands in for a fixing that is today's or is missing.
    NEW,
    {"notional": SIZE, "tenor": "9Y", "side": "short"},
    {"notional": SIZE, "tenor": "3Y", "kind": "mtm"},
    NEW | {"kind": "mtm", "reset_leg": "domestic", "amortisation": "linear"},
    NEW | {"start": TODAY + timedelta(1)},
    RUNNING | {"kind": "mtm", "start": date(2026, 9, 15), "fx_reset_lag": 0},
    # It does not: these share their periods with the first.
    NEW | {"fx_start": 1.49, "side": "short"},
    NEW | {"notional": 0.7 * SIZE},
    NEW | {"start": date(2027, 6, 1), "kind": "mtm"},
    RUNNING | {"kind": "quanto", "fee": 1e5, "fee_currency": "USD", "fee_date": date(2027, 3, 1)},
    # These are not linear in a shift.
    RUNNING | {"lookback": 5, "beta": 0.3, "collateral_spread": 0.001},
    RUNNING | {"lookback": 2, "beta": 0.8, "collateral_spread": 0.002, "payment_lag": 1},
    RUNNING | {"lockout": 4, "payment_lag": 0, "collateral": "AUD"},
    {"kind": "fx_forward", "side": "buy USD", "notional": SIZE, "forward_rate": 0.65, "tenor": "9M"},
]
BOOK = [
    *OWN_PAIR,
    NEW | {"index": "BBSW6M", "tenor": None, "end": date(2030, 4, 30), "foreign_fixed_rate": 0.04},
    NEW | {"pair": "EURAUD", "collateral": "USD"},
    {"pair": "NZDAUD", "notional": SIZE, "tenor": "3Y", "kind": "mtm", "index": "BBSW/BKBM"},
    RUNNING | {"collateral": "EUR"},
    {
        "kind": "irs",
        "currency": "EUR",
        "notional": SIZE,
        "tenor": "7Y",
        "fixed_rate": 0.026,
        "side": "pay fixed",
    },
]
FIXINGS = screens.fixings()
FIXINGS[-1][FIXINGS[0].index("AUDUSD")] = None
CURVES = screens.everything((5, 10))
FORWARDS = [
    ["fx_points", "AUDUSD", "1M", -2.5, None, None],
    ["fx_forward", "USDAUD", "2M", 1.5166, None, None],
    ["future", "AUDUSD", "6AH27", 0.6593, None, None],
    ["fx_points", "EURUSD", "3M", 45, None, None],
]
OPTIONS = [["swaption", "USD", "2Yx5Y", 104, None, None], ["fx_option", "AUDUSD", "2Y", 0.12, None, None]]


def moves(count=6, most=300, **spots):
    draw = random.Random(count)
    return [
        {name: rate * draw.uniform(0.97, 1.03) for name, rate in spots.items()}
        | {name: draw.uniform(-most, most) for name in SHIFTS}
        for _ in range(count)
    ]


def typed_in(case, trades, model, quotes, fixings):
    """The interest, the principal and the total; or the first error."""
    quotes = quotes and [
        [*row[:3], case.get(row[1], row[3]), *row[4:]] if row[0] == "fx_spot" else row for row in quotes
    ]
    of_trades = {name: value for name, value in case.items() if name in ("spread_bp", "tenor")}
    model = block(model, **{k: v for k, v in case.items() if not k.isupper() and k not in of_trades})
    book = blotter([trade | of_trades for trade in trades])
    try:
        parts = [CCBS_PRICE(book, model, quotes, fixings, part) for part in ("interest", "principal")]
    except InputError as error:
        return str(error)
    failures = [row[1] for row in parts[0] if row[0] == CellError()]
    if failures:
        return failures[0]
    interest, principal = (sum(row[0] for row in part) for part in parts)
    return [interest, principal, interest + principal]


def failures_beside_prices(cases, trades, model, quotes=None, fixings=None):
    """It checks every case, and says which failed."""
    rows = CCBS_SCENARIOS(blotter(cases), blotter(trades), block(model), quotes, fixings)[1:]
    for case, row in zip(cases, rows, strict=True):
        expected = typed_in(case, trades, model, quotes, fixings)
        if isinstance(expected, str):
            assert row[0] == CellError() and expected in row[1]
        else:
            assert row[:3] == pytest.approx(expected, rel=1e-13, abs=1e-14 * SIZE * len(trades))
    return [at for at, row in enumerate(rows) if row[0] == CellError()]


@pytest.mark.parametrize("more", [[], FORWARDS + OPTIONS], ids=["swaps", "forwards and options"])
def test_spots_and_shifts_on_a_book_of_every_kind(more):
    cases = [*moves(fx=SPOT, EURUSD=1.16, NZDUSD=0.58), {"EURUSD": 1.2}, {"foreign_shift_bp": 1e-6}]
    assert not failures_beside_prices(cases, BOOK, MODEL, CURVES + more, FIXINGS)


def test_shifts_alone_however_large():
    assert not failures_beside_prices(moves(14, 5000), BOOK[10:15], MODEL, screens.aud_usd((5,)), FIXINGS)


def test_a_basis_that_rests_on_another_follows_it():
    quotes = [
        *markets.quotes("AUD"),
        ["fx_points", "AUDUSD", "1M", -2.5],
        *markets.ois("NZD", (12, 60)),
        ["basis", "AUDNZD", "2Y", 5],
        ["fx_points", "AUDNZD", "6M", -60],
        ["fx_spot", "AUDNZD", None, 1.14],
    ]
    trades = [NEW, NEW | {"pair": "AUDNZD"}]
    assert not failures_beside_prices(moves(fx=SPOT, AUDNZD=1.14), trades, MODEL, quotes)


def test_a_quoted_swap_whose_notionals_a_past_fixing_set_depends_on_spot():
    start = [["basis", "AUDUSD", "18M", 9, None, TODAY + timedelta(1)]]
    cases, trades = moves(fx=SPOT), OWN_PAIR[:3]
    assert not failures_beside_prices(cases, trades, MODEL, CURVES + start, screens.fixings())


def test_a_model_in_years():
    trades = [
        {"notional": SIZE, "start": start, "end": start + 3, "kind": kind}
        for start in (0, 0.25, 1.25, 2)
        for kind in ("constant", "mtm", "quanto")
    ]
    model = paper.WILD | paper.THIRD | {"valuation": 1.25, "beta": 0.6}
    assert not failures_beside_prices(moves(fx=1.5), trades, model, None, paper.PAST)


def test_one_trade_has_its_spread():
    cases, quotes = moves(fx=SPOT), CURVES + FORWARDS
    rows = CCBS_SCENARIOS(blotter(cases), block(NEW), block(MODEL), quotes)[1:]
    expected = [CCBS_SPREAD(block(NEW), block(MODEL, **case), quotes) for case in cases]
    assert [row[3] for row in rows] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("first", [0, 1])
def test_a_spot_at_which_a_trade_or_a_quote_looks_inverted_fails_alone(first):
    spots = [{"fx": fx} for fx in (0.7, 1.5, 1.4, 0.68, 3.4, 1.55, 1.45, 1.52, 1.3, 1.35)][first:]
    low = [at for at, case in enumerate(spots) if case["fx"] < 1]
    high = [at for at in range(len(spots)) if at not in low]
    assert failures_beside_prices(spots, [NEW, NEW | {"fx_start": 0.66}], MODEL, CURVES) == high
    outright = [["fx_forward", "USDAUD", "5Y", 1.53]]
    quotes = [*markets.quotes()[: -len(markets.BASIS_MONTHS)], *outright]
    assert failures_beside_prices(spots, OWN_PAIR[:2], MODEL, quotes) == low


def test_a_spot_that_no_curve_can_fit_fails_alone():
    cases = [*moves(fx=SPOT), {"fx": 1.2}]
    assert failures_beside_prices(cases, OWN_PAIR[:2], MODEL, CURVES + FORWARDS[1:2]) == [6]


def test_a_missing_fixing_fails_every_case():
    assert len(failures_beside_prices(moves(fx=SPOT), [NEW, RUNNING], MODEL, CURVES)) == 6


def test_cases_read_and_fit_only_what_they_change(monkeypatch):
    calls = []

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: calls.append(name) or real(*given))

    count(reader, "build_trades")
    count(pricing, "calibrate")
    others = [{}, {"fx_vol": 0.2}, {"spread_bp": 40}, {"funding_spread": 0.01, "spread_bp": 40}]
    cases = [move | other for move in moves(fx=SPOT) for other in others]
    trades = [NEW, NEW | {"kind": "mtm", "beta": 0.5}]
    assert not failures_beside_prices(cases, trades, MODEL, markets.quotes())
    assert sorted(calls) == ["build_trades"] * 2 + ["calibrate"] * 2
