"""The default orders on screens with any tenors: sparse, dense, odd or dated."""

from datetime import date, timedelta

import numpy as np
import pytest

from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS
from tests.hedging.tables import by_curve, lots, rows
from tests.support import markets, quantlib, screens
from tests.support.paper import columns

MODEL, FIXINGS = markets.model(**markets.VOLS), screens.fixings()
FLOATING = {"domestic_notional": 1e8, "index": "BBSW3M", "spread_bp": 10}
FIXED = {"domestic_notional": 1e8, "domestic_fixed_rate": 0.045}
MONTHS = (3, 4, 5, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48, 60, 84, 96, 120)
A_LOT = 25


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


def in_aud_rates(orders):
    return {code: each for code, each in orders.items() if code[:2] in ("IB", "IR", "YT", "XT")}


@pytest.mark.parametrize("months", [9, 15, 18, 30, 96])
def test_a_floating_swap_that_ends_on_a_basis_quote_needs_next_to_no_aud_rate_futures(months):
    table = columns(CCBS_ORDERS(with_months_left(months), MODEL, screen(), FIXINGS))
    assert sum(map(abs, in_aud_rates(lots(table)).values())) < 30
    assert max(abs(row[-1]) for row in rows(table, "risk_after") if row[0] == "irs") < 200


@pytest.mark.parametrize("seed", range(32))
def test_the_curves_gain_no_more_risk_than_the_fx_contract_alone_would_give_them(seed):
    trade, quotes = generated(seed)
    table = columns(CCBS_ORDERS(trade, MODEL, quotes, FIXINGS))
    orders = lots(table)
    fx_alone = columns(
        CCBS_ORDERS(trade, MODEL, quotes, FIXINGS, [["contract", "held"], ["6AH27", orders["6AH27"]]])
    )
    before = by_curve(table, "risk_before")
    # Counters subtract to what has risen, curve by curve.
    rise = (by_curve(table, "risk_after") - before).total()
    assert rise <= (by_curve(fx_alone, "risk_before") - before).total() + A_LOT
    # A quarter's rate risk on the notional is 100 lots: far more in one contract is half a useless pair.
    assert max(abs(each) for code, each in orders.items() if code[:2] in ("IB", "IR", "SR")) < 250
    assert len(orders) <= 40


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
    assert sum(map(abs, in_aud_rates(orders).values())) < 50


def test_a_bond_future_between_two_quotes_is_not_geared_up_to_take_the_farther():
    quotes = screen(irs=(6, 12, 24, 60, 120))
    table = columns(CCBS_ORDERS(FIXED | {"tenor": "5Y"}, MODEL, quotes, FIXINGS))
    # A lot gains about 28 on a basis point.
    assert 0 < 28 * lots(table)["YTH27"] < by_curve(table, "risk_before")["AUD", "BBSW3M"]


def test_lots_that_would_raise_the_risk_shown_are_taken_back():
    """With one basis quote, the usual tenors ask for bills that this screen's deltas do not."""
    quotes = screen(
        aonia=(1, 2, 3, 6, 9), irs=(9, 18, 21, 30, 36, 120), spread=(12, 18, 24, 36, 60, 120), basis=(120,)
    )
    table = columns(CCBS_ORDERS(FIXED | {"start": date(2026, 9, 14), "tenor": "1Y"}, MODEL, quotes, FIXINGS))
    before, after = (by_curve(table, name)["AUD", "BBSW3M"] for name in ("risk_before", "risk_after"))
    assert after < before + 2 * A_LOT
