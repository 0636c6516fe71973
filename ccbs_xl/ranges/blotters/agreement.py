"""Whether a trade is priced as an ignored cell says that it should be."""

import math
import re
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

from ccbs_xl.errors import BadValue, as_text
from ccbs_xl.flows.plans import Plan, plans
from ccbs_xl.flows.taken import OF_ONE_TRADE, all_terms
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import Model, currencies_of
from ccbs_xl.ranges.blotters.judging import Rule
from ccbs_xl.ranges.blotters.wording import plain, table
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.values import indices, words
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.text import if_readable
from ccbs_xl.trades.book import Book

# The field that reads each term which is not one itself.
_READ_AS = {
    "date": "end",
    "rate": "fx_start",
    "index_tenor": "frequency",
    "floating_frequency": "frequency",
    "floating_day_count": "day_count",
}
# The terms that a message tells beside the cell.
_SHOWN = ("beta", "kind", "frequency", "day_count", "roll", "stub", "floating_index")
_SHOWN_AS = dict.fromkeys(("index", "index_tenor"), "floating_index")


class Priced:
    """A book's terms, with every default taken, worked out only for the trades that are asked about."""

    def __init__(self, book: Book, model: Model | None, form: Form) -> None:
        self._book, self._model, self._form = book, model, form
        self._read = lru_cache(maxsize=1024, typed=True)(self._values_in)
        self._terms = lru_cache(maxsize=1024)(lambda at: all_terms(book, at, self._plans[at], model))

    def conflict(self, rule: Rule, cell: Cell, at: int) -> str | None:
        """None if the trade is as the cell says. Otherwise what it has in its place, if that can be told."""
        if not (rule.field or rule.unless):
            return ""
        # For most terms, a plan's first trade stands for them all.
        is_shared = OF_ONE_TRADE.isdisjoint((rule.field, rule.unless))
        terms = self._terms(self._plans[at].places[0] if is_shared else at)
        if rule.unless and (terms[rule.unless] or at in self._book.stated[rule.unless]):
            return None
        values = self._read(rule.field, cell) if rule.field and rule.means is None else {rule.means}
        if values and all(_is_among(value, terms[rule.field], rule.within) for value in values):
            return None
        name = _SHOWN_AS.get(rule.field, rule.field)
        own = sorted(map(as_text, terms[name])) if name in _SHOWN else ()
        return f" and {name.removeprefix('floating_')} is {' and '.join(own)}" if own else ""

    def _values_in(self, field: str, cell: Cell) -> set[Any]:
        """If the cell cannot be read, none that a trade could have."""
        text = plain(cell)
        if field == "family":
            return {None} if indices.names_other_rate(cell) else set(indices.families_named(cell))
        if field == "index":
            with suppress(BadValue):
                return set(indices.read_indices(cell)) or {"fixed"}
            return {None} if indices.names_other_rate(cell) else indices.rates_named(text)
        if field == "kind":
            return {name for name, pattern in table("terms")["kinds"].items() if re.search(pattern, text)}
        kind = self._form.kind_of(_READ_AS.get(field, field))
        value = if_readable(kind.read, cell, Neighbours([cell], [cell]))
        if field == "side":
            return {(received, name.removeprefix(words.DEALT) or LEGS[1]) for received, name in value or ()}
        if field in ("pair", "currency"):
            return set(re.findall("...", value or ""))
        return set(value) if field == "calendars" and value else {value}

    @cached_property
    def _plans(self) -> dict[int, Plan]:
        found = plans(self._book, currencies_of(self._model), range(self._book.size))
        return {at: plan for plan in found for at in plan.places}


def _is_among(value: Any, values: set[Any], within: float) -> bool:
    numbers = (each for each in values if isinstance(each, float) and isinstance(value, float))
    return value in values or any(math.isclose(value, each, rel_tol=within) for each in numbers)
