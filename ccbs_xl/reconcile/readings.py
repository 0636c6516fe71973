"""A reading: one way in which a counterparty's valuation may differ from ours."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Literal

# A field of one of a book's two legs, or with None of the trade.
Term = tuple[int | None, str]
Basis = Literal["as quoted", "none", "quoted at zero"]


@dataclass(frozen=True, eq=False)
class OtherReading:
    """Two readings that share a topic contradict each other, and are never paired.

    It restates `terms` of the trade, fields of the `model` or the `basis`; or else it only shows the same
    price another way: with the `opposite` sign, `clean` of accrued interest, with `todays_flows`, or
    `shown_in` another currency, converted `at_spot` or at the rate for value today.
    """

    words: str
    topics: tuple[str, ...]
    terms: Mapping[Term, Any] = field(default_factory=dict)
    model: Mapping[str, Any] = field(default_factory=dict)
    basis: Basis = "as quoted"
    opposite: bool = False
    clean: bool = False
    todays_flows: bool = False
    shown_in: str | None = None
    at_spot: bool = True

    @property
    def moves_market(self) -> bool:
        return bool(self.model) or self.basis != "as quoted"


# Readings taken together. With none it is the trade as entered.
Explanation = tuple[OtherReading, ...]


def singly_and_in_pairs(readings: Sequence[OtherReading]) -> Iterator[Explanation]:
    yield ()
    yield from combinations(readings, 1)
    yield from (pair for pair in combinations(readings, 2) if set(pair[0].topics).isdisjoint(pair[1].topics))


def in_words(explanation: Explanation) -> str:
    text = "; and ".join(reading.words for reading in explanation) or "as entered"
    return text[0].upper() + text[1:]
