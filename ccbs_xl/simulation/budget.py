"""Simulations too large to finish are refused at once."""

from collections.abc import Iterable, Iterator

from ccbs_xl.errors import InputError
from ccbs_xl.flows.columns import Batch, Flows, Netted
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.limits import (
    MAX_EXPOSURE_STEPS,
    MAX_PATH_DATES,
    MAX_PATH_STEPS,
    MAX_PATH_WORK,
    MAX_SIMULATED_PERIODS,
    MAX_VALUATIONS,
)
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.trades.book import Book

# Fewer paths than this take hardly less time.
_FEW_PATHS = 200
# And likewise for a condensed book.
_FEW_VALUED = 2_500


def period_count(parts: Iterable[Flows | Netted]) -> int:
    """The limits count a period of both legs as one."""
    return (sum(part.claims.rows for part in parts) + 1) // 2


def within(batches: Iterable[Batch], most: int) -> Iterator[Batch]:
    """The batches, refused as soon as they have more than `most` periods."""
    periods = 0
    for batch in batches:
        periods += period_count(batch)
        if periods > most:
            raise InputError(f"trade: the book has more than {most:,} periods to simulate: give fewer trades")
        yield batch


def netted_book(book: Book, market: FittedMarket) -> list[Netted]:
    return [
        flows.netted()
        for batch in within(resolve_all(book, market), MAX_SIMULATED_PERIODS)
        for flows in batch
    ]


def require_affordable(paths: int, steps: int, *valued: tuple[int, int]) -> None:
    """Refuse a simulation of `steps` steps. Each of `valued` is so many periods, on each of so many dates."""
    limits = [(steps, f"{steps:,} steps", MAX_PATH_STEPS)]
    for periods, dates in valued:
        work = f"{dates:,} dates × " * (dates > 1) + f"{periods:,} periods"
        limits += [(dates, f"{dates:,} dates", MAX_PATH_DATES), (dates * periods, work, MAX_PATH_WORK)]
    _require_within(paths, limits)


def require_valuations(paths: int, steps: int, dates: int) -> None:
    """Refuse to value condensed books on so many `dates` in all, along paths of so many `steps`."""
    if dates * _FEW_VALUED > MAX_VALUATIONS:
        raise InputError(
            f"trade: the counterparties need more than {MAX_VALUATIONS // _FEW_VALUED:,} dates between them, "
            "which is the limit: give fewer counterparties"
        )
    _require_within(
        paths, [(steps, f"{steps:,} steps", MAX_EXPOSURE_STEPS), (dates, f"{dates:,} dates", MAX_VALUATIONS)]
    )


def _require_within(paths: int, limits: list[tuple[int, str, int]]) -> None:
    """Each limit is a count, its words, and the most that paths × count may be. The tightest is told."""
    count, what, most = max(limits, key=lambda each: each[0] / each[2])
    if max(paths, _FEW_PATHS) * count > most:
        remedy = (
            f"use at most {most // count:,} paths" if most // count >= _FEW_PATHS else "give fewer trades"
        )
        raise InputError(f"paths: {paths:,} paths × {what} is past the limit of {most:,}: {remedy}")
