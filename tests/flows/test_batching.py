"""However a book's trades are batched, each is worth what it is alone, where no short cut is taken."""

import random
from datetime import date, timedelta

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.flows import legs, regular, resolve
from ccbs_xl.functions import (
    CCBS_BACKTEST,
    CCBS_CASHFLOWS,
    CCBS_EXPOSURE,
    CCBS_HEDGE,
    CCBS_PRICE,
    CCBS_RISK,
    CCBS_SIMULATE,
)
from ccbs_xl.ranges.values import lists
from tests.support import markets, screens
from tests.support.paper import blotter, columns

TODAY, FIXINGS = markets.TODAY, screens.fixings(days=800)
QUOTES = [*screens.aud_usd((5, 10)), *screens.eur()]
SPREAD_CURVES = [["funding", "AUD", "5Y", 60, None, None], ["collateral_spread", "USD", "5Y", 8, None, None]]
MARKETS = {
    "constant spreads": (
        markets.model(**markets.VOLS, funding_spread=0.004, collateral_spread=0.001),
        QUOTES,
    ),
    "spread curves": (markets.model(**markets.VOLS, beta=0.7), QUOTES + SPREAD_CURVES),
    "a moving basis": (markets.model(**markets.VOLS, basis_vol=0.003, funding_spread=0.004), QUOTES),
    "options": (
        markets.model(**markets.VOLS, basis_vol=0.003),
        [
            *QUOTES,
            ["swaption", "USD", "1Yx2Y", 150, None, None],
            ["fx_option", "AUDUSD", "1Y", 0.2, None, None],
        ],
    ),
}
KINDS = [
    {"notional": 6.6e7, "domestic_notional": 1e8},
    {"kind": "mtm", "domestic_notional": 1e8},
    {"kind": "mtm", "domestic_notional": 1e8, "collateral_rule": "direct", "lag_exchanges": True},
    {"notional": 6.6e7, "observation_shift": True, "collateral": "EUR"},
    {"notional": 6.6e7, "domestic_notional": 1e8, "lockout": 2, "domestic_index": "BBSW3M", "fee": 1e6},
    {"kind": "quanto", "domestic_notional": 1e8, "roll": "unadjusted"},
]


def varied(count, seed):
    draw = random.Random(seed)

    def own_terms():
        lags = draw.choice([["payment_lag"], ["domestic_payment_lag", "foreign_payment_lag"]])
        return {name: draw.choice([None, 0, 1, 5, 12]) for name in lags} | {
            "beta": draw.choice([None, 0, 1, draw.random(), draw.random()]),
            "collateral_spread": draw.choice([None, 0, draw.uniform(-0.002, 0.01)]),
            "foreign_lookback": draw.choice([1, 2, 7]),
        }

    starts = [TODAY + timedelta(days) for days in (-372, -96, -92, -91, -4, 2, 40)]
    trades = [
        draw.choice(KINDS) | own_terms() | {"start": draw.choice(starts), "tenor": "2Y", "spread_bp": 30}
        for _ in range(count)
    ]
    forward = {"kind": "fx_forward", "notional": 6e7, "domestic_notional": 1e8, "tenor": "3Y"}
    return trades + [forward | {"beta": beta, "collateral_spread": beta / 100} for beta in (0.2, 0.9)]


def alone(function, trades, *arguments):
    return [
        function({name: value for name, value in trade.items() if value is not None}, *arguments)
        for trade in trades
    ]


@pytest.mark.parametrize("name", MARKETS)
def test_trades_with_their_own_collateral_lags_and_lookbacks(name):
    trades, market = varied(60, 1), (*MARKETS[name], FIXINGS)
    for part in ("total", "accrued"):
        expected = alone(CCBS_PRICE, trades, *market, part)
        # Repeated, so that they have periods in common.
        assert np.ravel(CCBS_PRICE(blotter(trades * 3), *market, part)) == pytest.approx(
            expected * 3, abs=1e-5
        )
        assert np.ravel(CCBS_PRICE(blotter(trades), *market, part)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", ["constant spreads", "spread curves", "options"])
def test_their_risk_cash_flows_hedge_and_simulation(name):
    trades, market = varied(24, 2), (*MARKETS[name], FIXINGS)
    deltas = np.sum([columns(each)["delta"] for each in alone(CCBS_RISK, trades, *market)], axis=0)
    assert columns(CCBS_RISK(blotter(trades), *market))["delta"] == pytest.approx(deltas, abs=1e-6)
    amounts = [
        amount for each in alone(CCBS_CASHFLOWS, trades, *market) for amount in columns(each)["amount"]
    ]
    assert columns(CCBS_CASHFLOWS(blotter(trades), *market))["amount"] == pytest.approx(amounts, abs=1e-5)
    cash = sum(sum(columns(each)["cash"]) for each in alone(CCBS_HEDGE, trades, *market))
    assert sum(columns(CCBS_HEDGE(blotter(trades), *market))["cash"]) == pytest.approx(cash, abs=1e-4)
    curves = [row for row in market[1] if not row[0].endswith("ption")]
    certain = (markets.model(funding_spread=0.004), curves, FIXINGS)
    price = CCBS_SIMULATE(blotter(trades), *certain, paths=4)[1][0]
    assert price == pytest.approx(sum(alone(CCBS_PRICE, trades, *certain)), abs=1e-4)


@pytest.mark.parametrize("name", ["constant spreads", "spread curves"])
def test_their_exposure_with_no_volatility(name):
    trades, days = varied(16, 3), [[TODAY + timedelta(days)] for days in (0, 100, 400)]
    market = (
        [row for row in MARKETS[name][0] if "_vol" not in row[0]],
        MARKETS[name][1],
        FIXINGS,
        4,
        0,
        None,
        days,
    )
    found, each = columns(CCBS_EXPOSURE(blotter(trades), *market)), alone(CCBS_EXPOSURE, trades, *market)
    for column in ("q50", "q50_after_collateral"):
        expected = np.sum([columns(table)[column] for table in each], axis=0)
        assert found[column] == pytest.approx(expected, abs=1e-6 * 1e8)


def test_a_backtest_still_needs_one_collateral_however_it_is_stated():
    def run(*betas):
        book = blotter([{"notional": 1e6, "tenor": "6M", "beta": beta} for beta in betas])
        return CCBS_BACKTEST(book, markets.model(beta=0.5, fx_vol=0.1), QUOTES, paths=4)[-1][1:]

    assert run(None, 0.5) == pytest.approx(run(0.5, 0.5))
    with pytest.raises(InputError, match="share their collateral"):
        run(0.4, 0.5)


def test_a_missing_fixing_is_named_by_each_trades_own_lookback():
    start, past = date(2026, 12, 1), screens.fixings(days=16)
    trades = [
        {"notional": 1e6, "fx_start": 1.5, "start": start, "tenor": "1Y", "lookback": days}
        for days in (1, 2, 4)
    ]
    rows = CCBS_PRICE(blotter(trades), markets.model(), QUOTES, past)
    assert isinstance(rows[0][0], float)
    assert "no SOFR fixing for 2026-11-27" in rows[1][1]
    assert "no SOFR fixing for 2026-11-24" in rows[2][1]


CONVENTIONS = [
    {},
    {"kind": "mtm", "notional": None, "end_of_month": False},
    {
        "foreign_fixed_rate": 0.05,
        "foreign_frequency": "6M",
        "foreign_day_count": "ACT/ACT ICMA",
        "index": "BBSW3M",
    },
    {"domestic_fixed_rate": 0.05, "domestic_roll": "unadjusted", "domestic_frequency": "1Y"},
    {"roll": "preceding", "stub": "long_front", "calendars": "GBLO", "frequency": "6M"},
    {"domestic_frequency": "4M", "foreign_frequency": "6M", "pair": "EURAUD", "notional": 5.7e7},
    {
        "kind": "irs",
        "currency": "AUD",
        "index": "AONIA",
        "fixed_rate": 0.04,
        "side": "pay fixed",
        "domestic_notional": None,
    },
]


def dated(draw):
    """Whole periods mostly, from any day, with months' ends often; and now and then something impossible."""
    first = date(draw.choice([2025, 2026, 2027]), draw.randint(1, 12), 1)
    start = first + timedelta(draw.choice([-4, -3, -2, -1, draw.randint(0, 27)]))
    months = draw.choice([12, 24, 24, 36, 36, 14])

    def later(count, slack=(0,)):
        year, month = divmod(start.year * 12 + start.month - 1 + count, 12)
        last = date(year + (month == 11), (month + 1) % 12 + 1, 1) - timedelta(1)
        return last.replace(day=min(start.day, last.day)) + timedelta(draw.choice(slack))

    term = draw.choice(
        [{"tenor": f"{months}M"}, {"end": later(months, (0, 0, 1, 2))}, {"tenor": "2Y", "end": later(24)}]
    )
    steps = f"{later(12, (0, 0, 0, 1, 9))} 60.5%" + f"; {later(draw.choice([18, 24]))} 0%" * draw.randint(
        0, 1
    )
    spot = {"start": None} if "end" not in term and draw.random() < 0.1 else {}
    return {"start": start, "amortisation": draw.choice([None, None, "linear", steps])} | term | spot


@pytest.mark.parametrize("terms", CONVENTIONS)
def test_schedules_made_all_at_once_are_those_made_one_by_one(terms, monkeypatch):
    draw, taken = random.Random(str(terms)), []
    book = blotter(
        [
            {"notional": 6.6e7, "domestic_notional": 1e8, "spread_bp": 50} | terms | dated(draw)
            for _ in range(400)
        ]
    )

    def priced():
        return [
            CCBS_PRICE(book, *MARKETS["constant spreads"], FIXINGS, part) for part in ("total", "accrued")
        ]

    def counted(trades, *arguments, **options):
        taken.append(len(trades.places))
        return legs.leg_flows(trades, *arguments, **options)

    at_once = priced()
    monkeypatch.setattr(resolve, "leg_flows", counted)
    monkeypatch.setattr(resolve, "_BATCH_PERIODS", 1000)
    monkeypatch.setattr(resolve, "trade_dates", lambda *_: ())
    priced()
    assert sum(taken) > 100
    monkeypatch.undo()
    monkeypatch.setattr(regular, "FEWEST", 1000)
    monkeypatch.setattr(lists, "_plain_steps", lambda _: None)
    for found, expected in zip(at_once, priced(), strict=True):
        assert sum(isinstance(row[0], float) for row in expected) > 150
        assert found == [
            [pytest.approx(row[0], abs=1e-6), *row[1:]] if isinstance(row[0], float) else row
            for row in expected
        ]


def test_a_long_strip_of_basis_quotes_with_odd_tenors_among_them_is_fitted():
    strip = markets.basis("AUD", months=[4, 5, *range(6, 216, 3)])
    quotes = [markets.QUOTE_HEADER, *markets.ois("USD"), *markets.ois("AUD"), *strip]
    trades = [
        {"kind": "mtm", "domestic_notional": 1e8, "tenor": row[2], "spread_bp": row[3]} for row in strip
    ]
    assert np.ravel(CCBS_PRICE(blotter(trades), markets.model(), quotes)) == pytest.approx(0, abs=1e-4)
