"""The process behind a spreadsheet lives all day, so what a call leaves behind is counted in bytes."""

import gc
import random
import re
import tracemalloc
from contextlib import contextmanager
from datetime import timedelta

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_BACKTEST, CCBS_CASHFLOWS, CCBS_CHECK, CCBS_HEDGE, CCBS_PRICE, CCBS_RISK
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.pricing import cashflows
from ccbs_xl.simulation.hedge import strategy
from tests.releases.calls_2 import swaps
from tests.support import markets, paper, screens
from tests.support.paper import block, blotter

MEGABYTE = 2**20
BBSW = ["BBSW3M"]


@contextmanager
def counting_bytes():
    """With no garbage collector, so that whatever is in a cycle stays."""
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        yield tracemalloc.get_traced_memory
    finally:
        tracemalloc.stop()
        gc.enable()


def test_a_ticking_spot_leaves_no_markets_behind():
    pairs = [trade for pair in ("AUDUSD", "EURAUD", "NZDAUD") for trade in swaps(pair, 2, BBSW, pair=pair)]
    book, quotes, fixings = blotter(pairs), screens.everything(), screens.fixings()

    def tick(first, count):
        for step in range(first, first + count):
            for function in (CCBS_PRICE, CCBS_RISK, CCBS_CHECK)[: 3 if step % 8 == 0 else 1]:
                function(book, markets.model(fx=1.5 + step / 1e5), quotes, fixings)
        return sum(isinstance(each, FittedMarket) for each in gc.get_objects())

    tick(0, 1)
    with counting_bytes() as traced:
        # Sixteen markets are remembered.
        alive, held = tick(1, 16), traced()[0]
        assert tick(17, 16) == alive
        assert traced()[0] < held + 2 * MEGABYTE < 60 * MEGABYTE


def test_the_hedge_of_a_book_with_many_conventions_keeps_no_table_for_each():
    draw = random.Random(1)
    trades = [
        {
            "notional": 1e7,
            "start": (start := markets.TODAY + timedelta(draw.randint(2, 700))),
            "end": start + timedelta(draw.randint(700, 3600)),
            "stub": draw.choice(["short_front", "long_front", "short_back", "long_back"]),
            "domestic_lookback": draw.randint(0, 5),
            "foreign_lockout": draw.randint(0, 3),
            "domestic_day_count": draw.choice(["ACT/360", "ACT/365F", "30/360", "ACT/ACT"]),
            "foreign_day_count": draw.choice(["ACT/360", "ACT/365F", "30/360", "ACT/ACT"]),
        }
        for _ in range(400)
    ]
    market = markets.model(), markets.quotes()
    total = sum(value for (value,) in CCBS_PRICE(blotter(trades), *market))
    with counting_bytes() as traced:
        assert sum(row[8] for row in CCBS_HEDGE(blotter(trades), *market)[1:]) == pytest.approx(total)
        assert traced()[1] < 50 * MEGABYTE


def test_the_number_of_paths_that_a_refusal_offers_is_accepted(monkeypatch):
    def refusal(paths):
        with pytest.raises(InputError) as error:
            CCBS_BACKTEST(block(paper.TRADE), block(paper.MODEL), None, None, "daily", "period", paths)
        return str(error.value)

    def only_check(*arguments, check=strategy.require_affordable):
        check(*arguments)
        raise InputError("accepted")

    monkeypatch.setattr(strategy, "require_affordable", only_check)
    most = int(re.search(r"use at most ([\d,]+)", refusal(2_000_000))[1].replace(",", ""))
    assert refusal(most) == "accepted" != refusal(most + 1)


def test_too_many_flows_are_refused_before_any_is_listed(monkeypatch):
    book = blotter([*swaps("flows", 16, BBSW)])
    market = markets.model(), screens.everything(), screens.fixings()
    count = len(CCBS_CASHFLOWS(book, *market)) - 1
    monkeypatch.setattr(cashflows, "MAX_RESULT_ROWS", count)
    assert len(CCBS_CASHFLOWS(book, *market)) == count + 1
    monkeypatch.setattr(cashflows, "MAX_RESULT_ROWS", count - 1)
    monkeypatch.delattr(cashflows, "_listed")
    with pytest.raises(InputError, match="more rows than a sheet's"):
        CCBS_CASHFLOWS(book, *market)
