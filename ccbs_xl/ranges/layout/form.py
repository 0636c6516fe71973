"""The labels that a range takes, and what to say of one that it does not."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

from ccbs_xl.errors import show
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.schema import Field
from ccbs_xl.ranges.spellings import known, word_set
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place
from ccbs_xl.ranges.values.kinds import Kind
from ccbs_xl.ranges.values.labels import key, nearest, offer, one_slip_apart, words

_FILLERS = ("in", "of", "the", "years", "decimal")
_UNITS = frozenset({"pct", "percent", "bp", "bps"})
_NOTE_WORDS, _NO_SLIPS = word_set("notes"), word_set("no_slips")


class Form:
    """`name` is the range's, for messages. The first field to claim a spelling keeps it.

    `unoffered` fields are never suggested. `sibling` is the range in which a stray label may belong. `advice`
    is for labels whose nearest field would mislead.
    """

    def __init__(
        self,
        name: str,
        fields: Iterable[Field],
        unoffered: Sequence[Field] = (),
        sibling: tuple[str, Sequence[Field]] = ("", ()),
        advice: Callable[[Cell], str | None] = lambda label: None,
    ) -> None:
        self.name, self._sibling, self._advice = name, sibling, advice
        self._by_key: dict[str, Field] = {}
        self._by_words: dict[tuple[str, ...], Field] = {}
        for field in (*fields, *unoffered):
            for spelling in (field.name, *field.synonyms):
                self._by_key.setdefault(key(spelling), field)
                self._by_words.setdefault(_in_any_order(spelling), field)
        hidden = {field.name for field in unoffered}
        self._names = {text: field.name for text, field in self._by_key.items() if field.name not in hidden}
        self.find = lru_cache(maxsize=2048)(self._find)
        self.has_legs = "foreignfrequency" in self._by_key

    def _find(self, label: Cell) -> Field | None:
        if not isinstance(label, str):
            return None
        return self._by_key.get(key(label)) or self._by_words.get(_in_any_order(label))

    def name_of(self, label: Cell) -> object:
        """What tells one of a range's labels from another; None for any other cell."""
        return (field := self.find(label)) and field.name

    def kind_of(self, name: str) -> Kind:
        return self._by_key[key(name)].kind

    def names_in(self, labels: Iterable[Cell]) -> set[str]:
        return {field.name for field in map(self.find, labels) if field}

    @cached_property
    def _elsewhere(self) -> "Form":
        return Form(*self._sibling)

    def unknown(self, label: Cell) -> str:
        """The message for a label that is not one of ours."""
        if advice := self._advice(label):
            return f"{self.name}: unknown field {show(label)}: {advice}"
        if field := self._elsewhere.find(label):
            hint = "; a trade's own rate is fx_start" if field.name == "fx" else ""
            return f"{self.name}: {show(label)} belongs in {self._elsewhere.name}{hint}"
        if names_term_rate(label):
            return f"{self.name}: {out_of_place(label)}"
        has_unit = isinstance(label, str) and not _UNITS.isdisjoint(words(label))
        takes_none = has_unit and not (nearest(label, self._names) or "").endswith("_bp")
        unit = " (a unit goes in the cell, as in 2% or 5bp)" if takes_none else ""
        return f"{self.name}: unknown field {show(label)}{unit}{offer(label, self._names)}"

    def near_miss(self, label: Cell) -> str | None:
        """The field that an unknown label was probably meant to be."""
        spelling = key(label)
        if len(spelling) < 3 or spelling in _NO_SLIPS or is_note(label):
            return None
        for own, name in self._names.items():
            # Among the shortest words, one changed letter is usually another word.
            close = len(own) > 3 or sorted(own) == sorted(spelling) or len(spelling) > len(own) == 3
            if close and one_slip_apart(spelling, own):
                return name
        return nearest(label, self._names, cutoff=0.84)


def is_note(label: Cell) -> bool:
    return isinstance(label, str) and not _NOTE_WORDS.isdisjoint(words(label))


def _in_any_order(label: str) -> tuple[str, ...]:
    in_full = known("abbreviations")
    return tuple(sorted(in_full.get(word, word) for word in words(label) if word not in _FILLERS))
