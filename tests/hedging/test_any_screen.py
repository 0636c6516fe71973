"""The default orders on screens with any tenors: sparse, dense, odd or dated."""

from datetime import date, timedelta

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS, CCBS_VAR
from tests.hedging.tables import FIXINGS, MODEL, lots
from tests.support import markets, quantlib, screens
from tests.support.paper import columns

FLOATING = {"domestic_notional": 1e8, "index": "BBSW3M", "spread_bp": 10}
FIXED = {"domestic_notional": 1e8, "domestic_fixed_rate": 0.045}
MONTHS = (3, 4, 5, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48, 60, 84, 96, 120)


def screen(usd=MONTHS, aonia=(1, 3, 6), irs=MONTHS[3:], spread=(12, 36, 120), basis=MONTHS):
    def tenors(months):
        return [f"{each}M" for each in months]

    return [
        screens.HEADER,
        *screens.swaps("ois", "USD", tenors(usd)),
        *screens.swaps("ois", "AUD", tenors(aonia)),
        *screens.swaps("deposit", "AUD", ["3M"], "BBSW3M"),
        *screens.swaps("irs", "AUD", tenors(irs), "BBSW3M"),
        *screens.spreads("tenor_basis", "AUD", tenors(spread), "AONIA/BBSW3M", 14),
        *screens.spreads("basis", "AUDUSD", tenors(basis), "BBSW3M", 8),
    ]


def generated(seed):
    """A running swap, and a screen with few, some or all tenors of each kind. Every third basis is dated."""
    random = np.random.default_rng(seed)

    def some(months):
        share = random.choice([0.15, 0.5, 1])
        return [each for each in months if each == 120 or random.random() < share]

    quotes = screen(*map(some, (MONTHS, (1, 2, 3, 6, 9), MONTHS[3:], (12, 18, 24, 36, 60, 120), MONTHS)))
    for row in (row for row in quotes if row[0] == "basis" and seed % 3 == 0):
        row[2] = markets.TODAY + timedelta(round(365 * screens.years(row[2]) + random.uniform(0, 12)))
    start = markets.TODAY - timedelta(int(random.choice([7, 28, 56, 89, 91, 92, 182])))
    legs = (FLOATING, FLOATING | {"foreign_fixed_rate": 0.04}, FIXED)[random.integers(3)]
    return legs | {"start": start, "tenor": f"{random.choice([1, 2, 3, 5])}Y"}, quotes


def with_months_left(months):
    return FLOATING | {"start": date(2026, 9, 17), "tenor": f"{months + 3}M"}


@pytest.mark.parametrize("seed", range(16))
def test_the_orders_hardly_depend_on_which_tenors_are_quoted(seed):
    trade, quotes = generated(seed)
    own, on_all_tenors = (CCBS_ORDERS(trade, MODEL, each, FIXINGS) for each in (quotes, screen()))
    (_, alone, first), (*_, second) = (
        CCBS_VAR(trade, MODEL, screen(), FIXINGS, contracts=each)[3] for each in (own, on_all_tenors)
    )
    assert first < second + 0.005 * alone
    assert len(lots(columns(own))) <= 15


@pytest.mark.parametrize("months", [(3, 6, 9, 12, 18, 24), (1, 2, 4, 9, 15, 24), (12, 24)], ids=str)
@pytest.mark.parametrize("dated", [False, True], ids=["tenors", "dates"])
def test_the_orders_are_the_same_if_that_basis_is_typed_as_points(months, dated):
    swaps, spot = screen(basis=months), quantlib.fx_spot("AUD", "USD", markets.TODAY)
    ends = [quantlib.joint("AUD", "USD").advance(spot, n, 2, 1).to_date() for n in months]
    forwards = columns(CCBS_CURVE([[day] for day in ends], MODEL, swaps))["fx_forward"]
    points = screen(basis=()) + [
        ["fx_points", "AUDUSD", day if dated else f"{n}M", 1e4 * (1 / each - 0.66), None, None]
        for n, day, each in zip(months, ends, forwards, strict=True)
    ]
    trade = with_months_left(9) | {"foreign_fixed_rate": 0.04}
    first, second = (lots(columns(CCBS_ORDERS(trade, MODEL, each, FIXINGS))) for each in (swaps, points))
    assert max(abs(first.get(code, 0) - second.get(code, 0)) for code in first | second) <= 2


@pytest.mark.parametrize("tenors", [["ON"], ["ON", "TN", "1W", "2W", "1M"]], ids=str)
def test_points_for_a_few_days_are_enough_to_hedge_spot(tenors):
    points = [["fx_points", "AUDUSD", each, -0.1 * n, None, None] for n, each in enumerate(tenors, 1)]
    orders = lots(columns(CCBS_ORDERS(with_months_left(12), MODEL, screen(basis=()) + points, FIXINGS)))
    assert orders["6AH27"] == pytest.approx(1000, rel=0.05)
    # The rest offsets the FX future's own rate risk, which is a quarter's on its notional.
    assert sum(abs(each) for code, each in orders.items() if code != "6AH27") < 200
