"""Work that a sheet asks for in one cell: many scenarios, and a range that is far larger than its data."""

import random
from typing import Any

from benchmarks.peer import FIXINGS, MODEL
from benchmarks.timing import race, report
from benchmarks.trades import book
from ccbs_xl.functions import CCBS_PRICE, CCBS_SCENARIOS
from tests.support import markets, quantlib
from tests.support.paper import block, blotter, columns

POINTS = [["fx_points", "AUDUSD", f"{months}M", -2.5 * months] for months in (1, 2, 3, 6, 9)]
WITH_POINTS = [*markets.quotes()[: -len(markets.BASIS_MONTHS)], *POINTS, *markets.basis("AUD")[3:]]


def cases(count: int, seed: int) -> list[list[Any]]:
    """Each moves spot by up to 15%, both curves by up to 200 bp, and the basis by up to 25 bp."""
    draw, spot = random.Random(seed), markets.spot("AUD", "USD")
    rows = (
        [spot * draw.uniform(0.85, 1.15), *(draw.uniform(-most, most) for most in (200, 200, 25))]
        for _ in range(count)
    )
    return [["fx", "domestic_shift_bp", "foreign_shift_bp", "basis_shift_bp"], *rows]


def scenarios() -> None:
    """The peer builds and prices the trades once."""
    oracle = quantlib.Oracle("AUD", "USD", markets.quotes(), fixings=FIXINGS)
    books = [book(1000, seed) for seed in range(30, 36)]
    inputs = [(trades, blotter(trades), cases(250, seed)) for seed, trades in enumerate(books)]
    times, (*tables, _) = race(
        [
            lambda each: CCBS_SCENARIOS(each[2], each[1], MODEL, markets.quotes(), FIXINGS),
            lambda each: CCBS_SCENARIOS(each[2], each[1], MODEL, WITH_POINTS, FIXINGS),
            lambda each: [oracle.swap(trade).NPV() for trade in each[0]],
        ],
        inputs,
    )
    trades, cells, (header, *_, last) = inputs[-1]
    typed = markets.model(**markets.VOLS, **dict(zip(header, last, strict=True)))
    for table, quotes in zip(tables, (markets.quotes(), WITH_POINTS), strict=True):
        gap = columns(table)["total"][-1] - sum(row[0] for row in CCBS_PRICE(cells, typed, quotes, FIXINGS))
        assert abs(gap) < 1e-14 * sum(trade["domestic_notional"] for trade in trades)
    report("250 scenarios of spot and shifts on 1,000 trades, beside one pricing", times[0], times[2])
    report("The same, with FX points among the quotes", times[1], times[2])


def padded(rows: list[list[Any]]) -> list[list[Any]]:
    """15,000 rows by 26."""
    return [[*row, *[None] * (26 - len(row))] for row in (*rows, *[[]] * (15_000 - len(rows)))]


def blanks() -> None:
    """The peer is a loop that looks at each cell once. Each call has a new copy of the range."""
    trade, quotes = block(book(2, 0, years=5)[1]), markets.quotes()

    def one_pass(rows: list[list[Any]]) -> list[Any]:
        return [cell for row in rows for cell in row if cell is not None]

    for work, days in (
        ("new fixings, and so a new fit,", range(400, 470, 7)),
        ("the same fixings", [400] * 10),
    ):
        times, _ = race(
            [lambda fixings: CCBS_PRICE(trade, MODEL, quotes, fixings), one_pass],
            [padded(markets.fixings(days=each)) for each in days],
        )
        report(f"One trade with {work} in 15,000 by 26 cells, beside one pass over them", *times)
