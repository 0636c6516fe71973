"""The ranges that most functions share, read into a calibrated market and a book."""

from collections.abc import Container
from datetime import date

import numpy as np

from ccbs_xl.api.market import Market, calibration_of, market_from
from ccbs_xl.errors import InputError
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.limits import MAX_YEARS_AWAY
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.ranges.arguments import is_omitted, read_one, read_times
from ccbs_xl.ranges.cells.tidy import raw_rows, tidy_cell
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.trades.reading import TradeRows, read_trades
from ccbs_xl.ranges.values import words
from ccbs_xl.simulation.credit.parties import name_key
from ccbs_xl.trades.book import Book


def fitted(market: Market) -> FittedMarket:
    return calibration_of(market).market


def load(trade: Range, model: Range, quotes: Range, fixings: Range) -> tuple[TradeRows, Market]:
    """For a result with a row for each trade, in which a bad trade fails alone."""
    market = market_from(model, quotes, fixings)
    return read_trades(trade, fitted(market).model), market


def load_whole(trade: Range, model: Range, quotes: Range, fixings: Range) -> tuple[Book, Market]:
    """For a result that adds up a book, and so fails if any trade does."""
    trades, market = load(trade, model, quotes, fixings)
    trades.book.require_sound()
    return trades.book, market


def load_one_pair(
    trade: Range, model: Range, quotes: Range, fixings: Range, pair: Range = None, *, once: bool = False
) -> tuple[Book, Market]:
    """For a result that needs volatilities. Naming the model's `pair` leaves out the trades of others.

    That may leave none. With `once`, it also leaves out the domestic swaps that another pair's run takes.
    """
    book, market = load_whole(trade, model, quotes, fixings)
    own, others = fitted(market), outside_the_pair(book, market)
    if not is_omitted(pair):
        named = read_one(pair, "pair", words.pair)
        if {named[:3], named[3:]} != set(own.pair):
            raise InputError(
                f"pair: found {named}, but only the model's has volatilities: {' against '.join(own.pair)}"
            )
        left_out = others.keys() | (_taken_by_others(book, own.pair[0], others) if once else set())
        return book.only(*(place for place in range(book.size) if place not in left_out)), market
    if others:
        caution = f"Keep swaps in {own.pair[0]} alone to one run, or they count twice. Pairs are not netted"
        raise InputError(f"{next(iter(others.values()))}. {caution}")
    return book, market


def outside_the_pair(book: Book, market: Market) -> dict[int, str]:
    """The refusal of each trade that is not in the model's currencies, by its place."""
    domestic, foreign = fitted(market).pair
    advice = f"but this function takes one pair at a time, the model's {domestic} against {foreign}"
    return {
        place: book.about(place, f"it is in {code}, {advice}: run each pair with its own model")
        for place, code in enumerate(book.terms.get("foreign", ()))
        if code not in (None, foreign)
    }


def _taken_by_others(book: Book, domestic: str, others: Container[int]) -> set[int]:
    """The swaps in the domestic currency alone that go with one of the trades at `others`.

    Each goes with its counterparty's first trade in a foreign currency, or else with the book's first. That
    depends on the book alone, so the runs of all its pairs agree on who takes it.
    """
    legs = zip(book.column("currency", 0), book.column("currency", 1), strict=True)
    sole_currencies = [first if first == second else None for first, second in legs]
    for place, sole in enumerate(sole_currencies):
        if not (sole or book.value(place, "pair")):
            book.fail(place, "pair: missing. A blank is the model's pair, so it would be in every run")
    book.require_sound()
    is_domestic = [sole == domestic for sole in sole_currencies]
    parties = [name_key(name) if isinstance(name, str) else "" for name in book.column("counterparty")]
    firsts: dict[str, int] = {}
    for place, party in enumerate(parties):
        if not is_domestic[place]:
            firsts.setdefault(party, place)
    first_of_all = min(firsts.values(), default=-1)
    return {
        place
        for place, party in enumerate(parties)
        if is_domestic[place] and firsts.get(party, first_of_all) in others
    }


def is_settled(book: Book, market: Market) -> bool:
    """Whether no flow is left to pay. A trade that cannot be priced raises InputError, or gives False."""
    return not any(resolve_all(book, fitted(market), values_only=True))


def read_points(cells: Range, name: str, clock: Clock, *, future: bool = False) -> tuple[Points, bool]:
    """A cell or a column of times, and whether it was a single cell."""
    times, single = read_times(cells, name, dated=clock.dated)
    points = np.array([clock.point(time) for time in times])
    if future and points.min() < clock.today:
        raise InputError(
            f"{name}: found {clock.when(points.min())}, expected {clock.when(clock.today)} or later"
        )
    if not clock.dated and np.abs(points - clock.today).max() > MAX_YEARS_AWAY:
        raise InputError(
            f"{name}: found {np.abs(points).max():g}, "
            f"expected years, within {MAX_YEARS_AWAY} of the valuation"
        )
    return points, single


def read_periods(start: Range, finish: Range, clock: Clock) -> tuple[Points, Points, bool]:
    """Periods from two cells or columns; a single cell serves every row of the other."""
    (starts, one_start), (ends, one_end) = (
        read_points(start, "start", clock),
        read_points(finish, "finish", clock),
    )
    if not (one_start or one_end):
        if len(starts) != len(ends):
            raise InputError(
                f"start has {len(starts)} values and finish has {len(ends)}: expected as many of each"
            )
        if _gaps(start, len(starts)).isdisjoint(_gaps(finish, len(ends))):
            raise InputError("start and finish are blank in different rows: expected both or neither in each")
    starts, ends = np.broadcast_arrays(starts, ends)
    if (ends <= starts).any():
        first, last = (clock.when(points[np.argmax(ends <= starts)]) for points in (starts, ends))
        raise InputError(f"finish: found {last}, expected one after the start, {first}")
    return starts, ends, one_start and one_end


def _gaps(cells: Range, count: int) -> set[tuple[int, ...]]:
    """Where a line's `count` values stand, counted from its top and from below its header."""
    line = (cell for row in raw_rows(cells) for cell in row)
    filled = [place for place, cell in enumerate(line) if tidy_cell(cell) is not None]
    below_header = filled[0] + 1 if len(filled) > count else 0
    return {tuple(place - top for place in filled[-count:]) for top in (0, below_header)}


def shown(points: Points, clock: Clock) -> list[float | date]:
    return [clock.when(point) for point in points.tolist()]
