"""A leg on a term rate, against its schedule and the conventions that only an overnight rate has."""

from collections.abc import Sequence
from typing import Any

from ccbs_xl.findings import Findings
from ccbs_xl.market.indices import FAMILY_OF, TERM_INDICES
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.rules import months_of_periods

_OF_OVERNIGHT_RATES = ("lookback", "observation_shift", "lockout")


def scheduled_index(name: str | None, schedule: Sequence[Any] | None) -> str | None:
    """A bare term rate takes the tenor of most of a schedule's periods."""
    for months, count in months_of_periods(schedule).most_common(1):
        if f"{name}{months}M" in TERM_INDICES and 2 * count >= len(schedule or ()):
            return f"{name}{months}M"
    return name


def settle_term_rates(book: Book, findings: Findings) -> None:
    for leg, columns in enumerate(book.legs):
        if FAMILY_OF.keys().isdisjoint(columns.get("index", ())):
            continue
        if "schedule" in book.terms:
            rows = zip(columns["index"], book.column("frequency", leg), book.terms["schedule"], strict=True)
            columns["index"] = [
                name if frequency else scheduled_index(name, schedule) for name, frequency, schedule in rows
            ]
        for name in _OF_OVERNIGHT_RATES:
            for at, days in enumerate(columns.get(name, ())):
                index = columns["index"][at]
                # Given once for both legs, it is meant for the other.
                if days and index in FAMILY_OF and not _takes(book, at, 1 - leg, name):
                    findings.warn(at, name, f"has no effect on {index}, which is fixed once, in advance")


def _takes(book: Book, at: int, leg: int, name: str) -> bool:
    is_overnight = book.value(at, "fixed_rate", leg) is None and book.value(at, "index", leg) not in FAMILY_OF
    return is_overnight and bool(book.value(at, name, leg))
