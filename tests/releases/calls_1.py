"""The calls that were recorded of the first release."""

import random
from datetime import date, timedelta

from tests.support import markets, paper
from tests.support.paper import block, blotter

TODAY = markets.TODAY
SHAPES = [
    {},
    {"kind": "mtm"},
    {"kind": "mtm", "reset_leg": "domestic", "exchanges": "none"},
    {"kind": "quanto"},
    {"domestic_fixed_rate": 0.04, "spread_leg": "foreign", "exchanges": "final"},
    {"foreign_fixed_rate": 0.035, "kind": "mtm", "frequency": "6M"},
    {"domestic_fixed_rate": 0.04, "foreign_fixed_rate": 0.03, "exchanges": "initial", "beta": 0.4},
    {"collateral": "foreign", "collateral_rule": "direct", "collateral_spread": 0.001},
    {"collateral": "domestic", "frequency": "at maturity"},
]
CONVENTIONS = [
    {"payment_lag": 0, "roll": "following"},
    {"lookback": 5},
    {"lookback": 2, "observation_shift": True, "domestic_day_count": "30/360"},
    {"lockout": 2, "foreign_day_count": "ACT/ACT"},
    {"roll": "unadjusted", "lag_exchanges": True},
    {"roll": "unadjusted", "fx_reset_lag": 0, "end_of_month": False},
    {"fx_reset_lag": 4, "payment_lag": 5},
    {},
]


def dated_trades(count, spot, seed):
    draw = random.Random(seed)
    for place in range(count):
        start = TODAY + timedelta(draw.choice([2, -1, 1, -94]) if place % 4 == 0 else draw.randint(-300, 300))
        trade = {"id": f"T{place}", "side": draw.choice(["long", "short"]), "start": start}
        trade |= draw.choice([{"tenor": "1Y"}, {"tenor": "30M"}, {"end": start + timedelta(500)}])
        if "end" in trade:
            trade["stub"] = draw.choice([None, "long_front", "short_back", "long_back"])
        sizes = [{"notional": 1e7}, {"domestic_notional": 1e7}, {"notional": 1e7, "fx_start": spot * 1.02}]
        trade |= draw.choice([*sizes, {"notional": 1e7, "domestic_notional": 0.99e7 * spot}])
        yield trade | {"spread_bp": draw.randint(-30, 30)} | SHAPES[place % 9] | CONVENTIONS[place % 8]


def trades_in_years():
    for place, shape in enumerate(SHAPES * 2):
        start = (0, 0.5, 1.25, 2)[place % 4]
        yield {"notional": 1e7, "start": start, "end": start + 1.8, "spread_bp": place - 9} | shape


def calls(ranges):
    """A text that starts with @ names one of `ranges`, which are filled in on the way."""
    settings = {
        "years": (block(paper.WILD | paper.THIRD, valuation=1.25), None, paper.PAST),
        "aud": (
            markets.model(**markets.VOLS, beta=0.8, funding_spread=0.003),
            markets.MIXED,
            markets.fixings(),
        ),
        "eur": (
            markets.model(
                "USD", "EUR", **markets.VOLS, collateral="GBP", spot_lag=1, holidays=date(2027, 3, 17)
            ),
            markets.quotes("EUR", "GBP"),
            markets.fixings("USD", "EUR", with_today=True),
        ),
    }
    for name, setting in settings.items():
        parts = {
            f"{name}_{part}": rows for part, rows in zip(("model", "quotes", "fixings"), setting, strict=True)
        }
        ranges |= parts
        market = [f"@{part}" for part in parts]
        spot = markets.spot("AUD", "USD") if name == "aud" else markets.spot("USD", "EUR")
        trades = list(trades_in_years() if name == "years" else dated_trades(72, spot, name))
        few, plain = (
            f"@{name}_few",
            [each for each in trades if "collateral" not in each and "beta" not in each],
        )
        ranges |= {name: blotter(trades), few[1:]: blotter(trades[:10]), f"{name}_plain": blotter(plain[:5])}
        for part in ("total", "interest", "principal", "foreign_interest", "domestic_interest", "annuity"):
            yield "CCBS_PRICE", [f"@{name}", *market, part]
        yield from (("CCBS_PRICE", [f"@{name}", *market, part]) for part in ("accrued", "id"))
        for function in ("CCBS_SPREAD", "CCBS_RISK", "CCBS_SWAPTION", *["CCBS_ORDERS"] * (name != "years")):
            yield function, [f"@{name}", *market]
        yield from ((function, [few, *market]) for function in ("CCBS_CASHFLOWS", "CCBS_HEDGE", "CCBS_CHECK"))
        yield "CCBS_SCHEDULE", [few, market[0]]
        yield "CCBS_EXPOSURE", [few, *market, 40, 3]
        yield "CCBS_SIMULATE", [few, *market, "swap", 200, 1]
        yield "CCBS_BACKTEST", [f"@{name}_plain", *market, "quarterly", "front", 20]
        cases = [
            ["fx", "spread_bp", "basis_shift_bp", "beta"],
            [spot * 1.05, None, None, 0],
            [None, 9, 5, None],
        ]
        yield "CCBS_SCENARIOS", [cases, few, *market]
        for place, trade in enumerate(trades[:9]):
            one = [block(trade), *market]
            yield "CCBS_CHECK", one
            yield "CCBS_HEDGE", [*one, ("period", "front")[place % 2]]
            yield "CCBS_HEDGE", [*one, "period", "receiver"]
            yield "CCBS_SIMULATE", [*one, "payer", 200]
            if place % 4 == 1:
                yield "CCBS_BACKTEST", [*one, "quarterly", "period", 20, 0, 1]
                yield "CCBS_CASHFLOWS", one
                yield "CCBS_SCHEDULE", one[:2]
        times = [[1.5], [4.0]] if name == "years" else [[date(2027, 2, 1)], [date(2031, 7, 5)]]
        yield "CCBS_CURVE", [times, *market]
        yield "FUT_FX", [times, *market]
        yield "FUT_RATE", ["foreign", 1.0 if name == "years" else date(2026, 11, 2), times, *market]
    aud = ["@aud_model", "@aud_quotes", "@aud_fixings"]
    yield "FUT_PRICE", [[["SR3U26"], ["SR1F27"], ["IBZ26"], ["6AH27"]], *aud]
    yield "CCBS_ORDERS", ["@aud_few", *aud, [["contract", "held"], ["SR3", None], ["6AH27", 40]]]
    yield "CCBS_COMPOUND", ["SOFR", date(2026, 6, 1), date(2026, 9, 5), "@aud_fixings"]
    yield "CCBS_FIXINGS", [markets.fixings(days=9), markets.fixings("EUR", days=5)]
    yield (
        "CCBS_SCHEDULE",
        [block({"notional": 1, "pair": "EURUSD", "start": date(2027, 2, 26), "tenor": "1Y"})],
    )
    typed = {"Direction": "pay USD", "AUD notional": "A$100m", "USD fixed": "4.1%", "USD day count": "30/360"}
    yield (
        "CCBS_PRICE",
        [block(typed, schedule=[date(2027, 1, 16), date(2027, 9, 1), date(2028, 4, 30)]), *aud],
    )
