"""A book of trades, held in columns so that its size costs little."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from typing import Any, Literal, NamedTuple

from ccbs_xl.errors import InputError
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline.clock import When

# A value for each trade, by field. A column that is absent, or a None in one, takes the default.
Columns = dict[str, Sequence[Any]]


class Due(NamedTuple):
    """A `Payment`, as a book holds it."""

    currency: str
    amount: float
    date: When | Literal["start", "end"]
    label: str


@dataclass
class Book:
    """`terms` has the fields of `Trade`, and each of `legs` those of `Leg`, with `sign` 1 if received.

    A trade of payments alone has no leg's currency. `foreign` is a trade's foreign currency, if that is not
    the model's, and `spot_lag` the days to the start of a swap in one currency. A sheet adds three terms:
    `fx_start`; `pair`; and `spread_leg`, which of the legs has the spread that is reported. `labels` give
    each leg's fields their names in messages. `problems` says why a trade cannot be priced, by its place;
    whatever finds one adds to it. `typed` has a sheet's own columns, each set with its trades' places.
    """

    size: int
    terms: Columns
    legs: tuple[Columns, Columns]
    labels: tuple[Callable[[str], str], Callable[[str], str]]
    problems: dict[int, str] = field(default_factory=dict)
    typed: Sequence[tuple[Sequence[int], Columns]] = ()

    @cached_property
    def stated(self) -> dict[str, set[int]]:
        """For each of a sheet's fields, the places of the trades that do not leave it blank."""
        found: dict[str, set[int]] = defaultdict(set)
        for places, columns in self.typed:
            for name, column in columns.items():
                found[name] |= {at for at, value in zip(places, column, strict=True) if value is not None}
        return found

    def column(self, name: str, leg: int | None = None) -> Sequence[Any]:
        return (self.terms if leg is None else self.legs[leg]).get(name) or [None] * self.size

    def value(self, place: int, name: str, leg: int | None = None) -> Any:
        column = (self.terms if leg is None else self.legs[leg]).get(name)
        return column[place] if column else None

    def rows(self, *names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(self.terms.get(name) or repeat(None, self.size) for name in names), strict=True)

    def only(self, *places: int) -> "Book":
        """A book of those trades, which have no problem."""
        if self.size == len(places):
            return Book(self.size, self.terms, self.legs, self.labels)

        def kept(columns: Columns) -> Columns:
            return {name: [column[place] for place in places] for name, column in columns.items() if column}

        return Book(len(places), kept(self.terms), (kept(self.legs[0]), kept(self.legs[1])), self.labels)

    @classmethod
    def joined(cls, size: int, parts: Sequence[tuple[Sequence[int], "Book"]]) -> "Book":
        """Books that have been checked, each with the places of its trades."""
        whole: tuple[dict[str, Any], ...] = ({}, {}, {})
        for places, part in parts:
            for columns, own in zip(whole, (part.terms, *part.legs), strict=True):
                for name, values in own.items():
                    column = columns.setdefault(name, [None] * size)
                    for place, value in zip(places, values, strict=True):
                        column[place] = value
        return cls(size, whole[0], (whole[1], whole[2]), (str, str))

    def name_currencies(self, model: Model) -> None:
        """Put the model's codes, if it has any, in place of the words domestic and foreign."""
        codes = dict(zip(LEGS, (model.domestic, model.foreign), strict=True))
        for leg in self.legs:
            leg["currency"] = [codes.get(name) or name for name in leg.get("currency", ())]
        self.terms["payments"] = [
            tuple(due._replace(currency=codes.get(due.currency) or due.currency) for due in dues or ())
            for dues in self.column("payments")
        ]

    def name_of(self, place: int) -> str:
        return f"trade {self.value(place, 'id') or ''}".rstrip()

    def about(self, place: int, message: str) -> str:
        """A message that says which trade it concerns."""
        return f"{self.name_of(place)}: {message}"

    def fail(self, place: int, message: object) -> None:
        self.problems.setdefault(place, self.about(place, str(message)))

    def require_sound(self) -> None:
        """For a result that adds the book up, and so fails whole if any trade does."""
        if self.problems:
            raise InputError(*(self.problems[place] for place in sorted(self.problems)))
