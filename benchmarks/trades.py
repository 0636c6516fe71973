"""Made-up books: AUD/USD, 1 to 30 years, quarterly, half of them running and half mark-to-market."""

import random
from datetime import timedelta
from typing import Any

from tests.support import markets, quantlib

Trade = dict[str, Any]


def book(size: int, seed: int, years: int | None = None) -> list[Trade]:
    """Running trades began on any business day of their term so far, or of the last five years."""
    draw, calendar = random.Random(seed), quantlib.joint("AUD", "USD")
    today = markets.TODAY
    days = [today + timedelta(step) for step in range(-5 * 365, 30)]
    starts = [day for day in days if calendar.isBusinessDay(quantlib.day(day))]
    spot = starts.index(today) + 2
    trades = []
    for place in range(size):
        tenor = years or draw.randint(1, 30)
        running, kind = place % 2, ("constant", "mtm")[place // 2 % 2]
        start = starts[
            draw.randint(max(spot - 240 * tenor, 0), spot - 3) if running else draw.randint(spot, spot + 10)
        ]
        notional = 1e6 * draw.randint(5, 100)
        trades.append(
            {
                "id": f"T{seed}-{place}",
                "kind": kind,
                "side": draw.choice(["long", "short"]),
                "start": start,
                "tenor": f"{tenor}Y",
                "domestic_notional": notional,
                "spread_bp": round(draw.uniform(-10, 30), 2),
            }
            | ({"notional": round(notional * draw.uniform(0.62, 0.7))} if kind == "constant" else {})
        )
    return trades


def mixed(size: int, seed: int) -> list[Trade]:
    """The same, each with its own share of collateral, collateral spread, payment lag and lookback."""
    draw = random.Random(-seed)
    return [
        trade
        | {"beta": round(draw.random(), 4), "collateral_spread": round(draw.uniform(-0.001, 0.003), 6)}
        | {"payment_lag": draw.randint(0, 5), "lookback": draw.randint(0, 5)}
        for trade in book(size, seed)
    ]


def bond_swaps(size: int, seed: int) -> list[Trade]:
    """Semi-annual USD coupons into BBSW3M and a margin. Three in ten amortise, from half-way, each year."""
    draw, trades = random.Random(-seed), []
    for trade in book(size, seed):
        start, years = trade["start"], int(trade["tenor"][:-1])
        # The peer's schedules keep to the day of the month.
        start = start - timedelta(7) if start.day > 24 else start
        start = quantlib.joint("AUD", "USD").adjust(quantlib.day(start)).to_date()
        steps = range(max(years // 2, 1), years) if draw.random() < 0.3 else ()
        left = (f"{start.replace(start.year + n)} {100 * (years - n) / (len(steps) + 1):.4f}%" for n in steps)
        trades.append(
            {name: trade[name] for name in ("id", "side", "tenor", "domestic_notional")}
            | {"start": start, "notional": round(trade["domestic_notional"] * draw.uniform(0.62, 0.7))}
            | {"foreign_fixed_rate": round(draw.uniform(0.03, 0.06), 4), "foreign_frequency": "6M"}
            | {"foreign_day_count": "30/360", "domestic_index": "BBSW3M", "payment_lag": 0}
            | {"domestic_spread_bp": round(draw.uniform(50, 200), 1)}
            | ({"amortisation": "; ".join(left)} if steps else {})
        )
    return trades
