"""Ours beside QuantLib, on the same trades in one process.

We are timed from raw ranges to results, with volatilities on. QuantLib is handed typed trades, curves that
are already bootstrapped and fixings that are already loaded, except where the work is the bootstrap.
"""

from typing import Any

import numpy as np

from benchmarks.timing import race, report
from benchmarks.trades import Trade, book
from ccbs_xl.functions import CCBS_CURVE, CCBS_EXPOSURE, CCBS_ORDERS, CCBS_PRICE, CCBS_RISK, CCBS_XVA
from tests.support import markets, quantlib, quantlib_terms, screens
from tests.support.paper import block, blotter, columns

MODEL, CERTAIN, FIXINGS = markets.model(**markets.VOLS), markets.model(), markets.fixings()
TEN_TENORS = (3, 6, 12, 24, 36, 60, 120, 180, 240, 372)


def price() -> None:
    quotes = markets.quotes()
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)
    books = [(trades, blotter(trades)) for trades in (book(1000, seed) for seed in range(8))]
    times, (_, theirs) = race(
        [
            lambda each: CCBS_PRICE(each[1], MODEL, quotes, FIXINGS),
            lambda each: [oracle.swap(trade).NPV() for trade in each[0]],
        ],
        books,
    )
    trades, cells = books[-1]
    gaps = np.abs(np.ravel(CCBS_PRICE(cells, CERTAIN, quotes, FIXINGS)) - theirs) / _notionals(trades)
    assert gaps.max() < 1e-10
    report("Build and price 1,000 trades", *times)


def exposure() -> None:
    """QuantLib has no exposure: its time is that of one valuation of the same trades."""
    quotes = markets.quotes()
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)
    credit = [["name", "spread_bp"], ["own", 60], *([f"Client {number}", 120] for number in range(10))]

    def with_clients(trades: list[Trade]) -> list[Trade]:
        return [each | {"beta": 0, "counterparty": f"Client {at % 10}"} for at, each in enumerate(trades)]

    books = (book(1000, seed) for seed in range(30, 36))
    times, _ = race(
        [
            lambda each: CCBS_EXPOSURE(each[1], MODEL, quotes, FIXINGS, 2000),
            lambda each: CCBS_XVA(each[2], MODEL, quotes, FIXINGS, credit, 2000),
            lambda each: [oracle.swap(trade).NPV() for trade in each[0]],
        ],
        [(trades, blotter(trades), blotter(with_clients(trades))) for trades in books],
    )
    report("Exposure of 1,000 trades on 2,000 paths, beside pricing them once", times[0], times[2])
    report("Their CVA and DVA with 10 counterparties, beside the same", times[1], times[2])


def risk() -> None:
    ois = markets.ois("USD", TEN_TENORS) + markets.ois("AUD", TEN_TENORS)
    quotes = [markets.QUOTE_HEADER, *ois, *markets.basis("AUD", months=TEN_TENORS)]
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)

    def bump_and_reprice(each: tuple[list[Trade], Any]) -> list[float]:
        swaps = [oracle.swap(trade) for trade in each[0]]
        base, deltas = sum(swap.NPV() for swap in swaps), []
        for quote in oracle.quotes:
            level = quote.value()
            quote.setValue(level + 1e-6)
            deltas.append(100 * (sum(swap.NPV() for swap in swaps) - base))
            quote.setValue(level)
        return deltas

    books = [(trades, blotter(trades)) for trades in (book(1000, seed) for seed in range(10, 13))]
    times, (_, theirs) = race(
        [lambda each: CCBS_RISK(each[1], MODEL, quotes, FIXINGS), bump_and_reprice], books
    )
    ours = columns(CCBS_RISK(books[-1][1], CERTAIN, quotes, FIXINGS))["delta"][:-1]
    assert np.abs(np.subtract(ours, theirs)).max() < 1e-3 * np.abs(theirs).max()
    report("Their risk to 30 quotes", *times)


def orders() -> None:
    """QuantLib has no hedge: its time is that of one valuation of the same trades."""
    quotes = markets.quotes()
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)
    books = (book(1000, seed) for seed in range(40, 46))
    fixed = {"foreign_fixed_rate": 0.04}, {"domestic_fixed_rate": 0.045}, {}
    times, _ = race(
        [
            lambda each: CCBS_ORDERS(each[1], MODEL, quotes, FIXINGS),
            lambda each: [oracle.swap(trade).NPV() for trade in each[0]],
        ],
        [(trades, blotter([each | fixed[at % 3] for at, each in enumerate(trades)])) for trades in books],
    )
    report("The orders that hedge 1,000 trades, beside pricing them once", *times)


def fit() -> None:
    def moved(seed: int) -> list[list[Any]]:
        return [
            markets.QUOTE_HEADER,
            *([*row[:3], row[3] * (1 + seed / 1e3)] for row in markets.quotes()[1:]),
        ]

    far = markets.TODAY.replace(year=2050)
    times, (ours, theirs) = race(
        [
            lambda quotes: CCBS_CURVE(far, MODEL, quotes),
            lambda quotes: quantlib.Oracle("AUD", "USD", quotes).discounts["AUD"].discount(quantlib.day(far)),
        ],
        [moved(seed) for seed in range(1, 22)],
    )
    ours = columns(CCBS_CURVE([[markets.TODAY], [far]], CERTAIN, moved(21)))
    assert abs(ours["foreign_discount"][1] * ours["fx_forward"][0] / ours["fx_forward"][1] - theirs) < 1e-10
    report(f"Fit two OIS curves and a basis curve, {len(moved(0)) - 1} quotes", *times)


def screen() -> None:
    def moved(seed: int) -> list[list[Any]]:
        header, *rows = screens.aud_usd()
        return [header, *([*row[:3], row[3] * (1 + seed / 1e3), *row[4:]] for row in rows)]

    far = markets.TODAY.replace(year=2050)
    times, (_, theirs) = race(
        [
            lambda quotes: CCBS_CURVE(far, MODEL, quotes),
            lambda quotes: (
                quantlib_terms.TermOracle("AUD", "USD", quotes).discounts["AUD"].discount(quantlib.day(far))
            ),
        ],
        [moved(seed) for seed in range(1, 10)],
    )
    ours = columns(CCBS_CURVE([[markets.TODAY], [far]], CERTAIN, moved(9)))
    assert abs(ours["foreign_discount"][1] * ours["fx_forward"][0] / ours["fx_forward"][1] - theirs) < 1e-10
    report(f"Fit the AUD/USD screen: five curves, {len(moved(0)) - 1} quotes", *times)


def one_cell() -> None:
    quotes = markets.quotes()
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)
    trades = [(trade, block(trade)) for trade in book(2000, 20, years=5)]
    times, _ = race(
        [
            lambda some: [CCBS_PRICE(cells, MODEL, quotes, FIXINGS) for _, cells in some],
            lambda some: [oracle.swap(trade).NPV() for trade, _ in some],
        ],
        [trades[first : first + 100] for first in range(0, len(trades), 100)],
    )
    report("One 5Y trade in one cell", times[0] / 100, times[1] / 100)


def _notionals(trades: list[Trade]) -> list[float]:
    return [trade["domestic_notional"] for trade in trades]
