"""A user who follows the default orders every day, while the quotes stand still."""

from collections import Counter
from datetime import date, timedelta

import pytest

from ccbs_xl.functions import CCBS_ORDERS
from tests.hedging.tables import lots
from tests.support import markets, screens
from tests.support.paper import columns

QUOTES = screens.everything((5, 7, 10, 15, 20))
RUNNING = {"domestic_notional": 1e8, "start": date(2026, 10, 20), "fx_start": 1.51}
SWAPS = {
    "10Y USD bond": {"tenor": "10Y", "index": "BBSW3M", "foreign_fixed_rate": 0.045},
    "7Y Kangaroo": {"tenor": "7Y", "domestic_fixed_rate": 0.048},
    "15Y EUR bond": {"tenor": "15Y", "index": "BBSW3M", "foreign_fixed_rate": 0.03, "pair": "EURAUD"},
    "3Y fixed for fixed": {"tenor": "3Y", "domestic_fixed_rate": 0.045, "foreign_fixed_rate": 0.04},
}
SWAPS["15Y EUR bond"]["fx_start"] = 1.76


def followed(swap, days):
    """For each day after the first: the date, the lots held, and the lots traded."""
    held = {}
    for today in (markets.TODAY + timedelta(each) for each in range(days)):
        if today.weekday() < 5:
            contracts = [["contract", "held"], ["default", None], *map(list, held.items())]
            market = markets.model(today=today), QUOTES, screens.fixings(today, 190)
            table = columns(CCBS_ORDERS(swap, *market, contracts))
            if held:
                yield today, held, {code: each for code, each in lots(table).items() if each}
            held = {code: each for code, each in lots(table, "target").items() if each}


def apart_from_rolls(held, traded):
    """The lots traded, less those that move a whole FX or bond position into the next contract."""
    net = Counter()
    for code, each in traded.items():
        is_rolled = any(old[:-3] == code[:-3] and traded.get(old) == -size for old, size in held.items())
        net[code[:-3] if is_rolled and code[:2] not in ("SR", "IB", "IR", "ER") else code] += each
    return sum(map(abs, net.values()))


@pytest.mark.long
@pytest.mark.parametrize("name", SWAPS)
def test_a_year_of_orders_trades_little_apart_from_rolls_and_fixings(name):
    days = list(followed(RUNNING | SWAPS[name], 366))
    position = sum(sum(map(abs, held.values())) for _, held, _ in days) / len(days)
    shares = {day: apart_from_rolls(held, traded) / position for day, held, traded in days}
    # The swaps fix and pay around the 20th of every third month.
    ordinary = [share for day, share in shares.items() if not (day.month % 3 == 1 and 19 <= day.day <= 26)]
    print(f"{name}: {position:.0f} lots; a year {sum(shares.values()):.0%}, ordinary {sum(ordinary):.0%}")
    print(f"worst day {max(ordinary):.1%}; lines held {max(len(held) for _, held, _ in days)}")
    assert len(days) > 250
    assert sum(ordinary) / len(ordinary) < 0.005
