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
