"""Whether a blotter's own columns can be ignored. terms.toml has the rules, and says how to read them."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.ranges.blotters.wording import NOTHING, answers, heading, plain, table
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.market_data.model import MODEL
from ccbs_xl.ranges.values.dates import looks_like_date, read_date
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place
from ccbs_xl.ranges.values.labels import words

_OFF = re.compile("^(no?|none|nil|zero|false|0|0 pct|0 0+( pct)?)$")
_DENIED = r"\b(?:not|non|no) "
# A rule that none of a column's first distinct cells meets is not tried on the rest.
_SAMPLE = 1000


class Rule(NamedTuple):
    heading: str = ""
    cells: str = ""
    not_under: str = ""
    usual: str = ""
    optional: bool = False
    denied: bool = False
    field: str = ""
    means: Any = None
    within: float = 1e-9
    unless: str = ""
    instead_of: Sequence[str] = ()
    refuse: bool = False
    say: str = ""

    def fits(self, text: str, said: str | None) -> bool:
        """Of a cell's `text`. If that is a yes, `said` is its heading, and for a no that after "not"."""
        if not self.cells:
            return True
        said = text if said is None else said
        found = re.search(self.cells, said) or (not self.denied and re.search(self.cells, text))
        if not found:
            return False
        is_no = said != text and said.startswith("not ") and found.string is said
        return self.denied == (is_no or bool(re.search(f"{_DENIED}$", found.string[: found.start()])))

    def is_usual(self, text: str) -> bool:
        return bool((self.optional and _OFF.match(text)) or (self.usual and re.search(self.usual, text)))


# As `Priced.conflict`.
Conflict = Callable[[Rule, Cell, int], str | None]


@cache
def rules_of(group: str) -> list[Rule]:
    return [_rule(entry) for entry in table("terms")[group].values()]


def _rule(entry: dict[str, Any]) -> Rule:
    """With its default advice, and whatever it names written out."""
    named = table("terms")["patterns"] | table("terms")["advice"]
    parts = {"say": table("terms")["advice"].get(entry.get("field") or entry.get("unless"), "")} | entry
    for part in parts.keys() & {"heading", "cells", "not_under", "usual", "say"}:
        parts[part] = re.sub(r"<(\w+)>", lambda name: named[name[1]], parts[part])
    return Rule(**parts)


def advice(label: Cell) -> str | None:
    """For an unknown label whose nearest field would mislead."""
    text = heading(label).text if isinstance(label, str) else ""
    return next((rule.say for rule in rules_of("confusing") if re.search(rule.heading, text)), None)


@lru_cache(maxsize=512)
def _rules_for(label: str, form: Form) -> list[Rule]:
    text, as_typed = heading(label).text, " ".join(words(label))
    is_name, is_result, is_id = (
        re.search(table("terms")[each], text) for each in ("names", "results", "lenient")
    )
    is_lenient, rules = is_name or is_result or is_id, [*rules_of("harmless")]
    if not is_result:
        rules += [*rules_of("confusing"), *_slips(label, form), *rules_of("by_heading")]
    if not is_name:
        rules += [rule for rule in rules_of("by_cells") if not (is_result and rule.instead_of)]
    return [
        # Only a heading that is plain without further splitting is grounds to refuse.
        rule._replace(refuse=rule.refuse and not is_lenient and bool(re.search(rule.heading, as_typed)))
        for rule in rules
        if re.search(rule.heading, text) and not (rule.not_under and re.search(rule.not_under, text))
    ]


def _slips(label: str, form: Form) -> Iterator[Rule]:
    if names_term_rate(label):
        yield Rule(".", refuse=True, say=out_of_place(label))
    elif (field := MODEL.find(label)) and field.name == "fx":
        say = "it is the model's fx, and a trade's own rate is fx_start"
        yield Rule(".", field="rate", within=0.05, refuse=True, say=say)
    elif field and field.name not in ("domestic", "foreign"):
        yield Rule(".", refuse=True, say=f"it is the model's {field.name}, which no trade overrides")
    elif field or form.find(heading(label).core) or re.match("amorti|collaterali", plain(label)):
        return  # these have rules of their own
    elif name := form.near_miss(label):
        yield Rule(".", refuse=True, say=f"did you mean {name}?")


def judge(trades: Entries, form: Form, given: Collection[str], today: object, conflict: Conflict) -> None:
    """`given` are the fields that have columns."""
    terms = {*given, *(name.partition("_")[2] for name in given)}
    # A row that could not be read agrees with nothing. One that only lacks a term may have it here.
    unread = {
        at for at, found in trades.problems.items() if not all(": missing" in each for each in found.values())
    }
    for label, cells in trades.ignored.items():
        is_count = len(cells) > 2 and list(cells) == list(range(1, len(cells) + 1))
        if is_count or (is_note(label) and "description" not in words(label)):
            continue
        rules = [rule for rule in _rules_for(label, form) if terms.isdisjoint(rule.instead_of)]
        for rule, found in _objections(label, cells, rules, today, conflict, unread):
            _report(trades, label, found, rule)


def _objections(
    label: str, cells: Column, rules: list[Rule], today: object, conflict: Conflict, unread: set[int]
) -> Iterator[tuple[Rule, dict[int, str]]]:
    """Each rule that some of a column's rows break, with those rows' conflicts."""
    # The distinct cells that no rule has yet settled, in order.
    left: dict[Cell, None] = {cell: None for cell in dict.fromkeys(cells) if cell is not None}
    said = {cell: "not " * (not yes) + heading(label).text for cell, yes in answers(set(left)).items()}
    text = cache(lambda cell: _text(cell, today))
    for rule in rules:
        sample = [cell for cell in islice(left, _SAMPLE) if text(cell) not in NOTHING]
        count = sum(rule.fits(text(cell), said.get(cell)) for cell in sample)
        # Trades dealt on the valuation date do start at spot, so that date counts for neither side.
        if not count or (rule.instead_of and 2 * count <= sum(text(cell) != "today" for cell in sample)):
            continue
        filled = (cell for cell in left if text(cell) not in NOTHING)
        fitting = {cell for cell in filled if rule.fits(text(cell), said.get(cell))}
        odd = {cell for cell in fitting if rule.say and not rule.is_usual(text(cell))}
        rows = (at for at, cell in enumerate(cells if odd else ()) if cell in odd and at not in unread)
        if found := {at: told for at in rows if (told := conflict(rule, cells[at], at)) is not None}:
            yield rule, found
        for cell in fitting if rule.heading else {cells[at] for at in found}:
            del left[cell]


def _text(cell: Cell, today: object) -> str:
    is_serial = type(cell) is float and (30_000 < cell < 80_000 or 19_900_000 < cell < 21_000_000)
    if isinstance(cell, date) or is_serial or (isinstance(cell, str) and looks_like_date(cell)):
        with suppress(BadValue):
            return "today" if read_date(cell) == today else "date"
        return plain(cell) if is_serial else "date"
    return plain(cell)


def _report(trades: Entries, label: str, found: dict[int, str], rule: Rule) -> None:
    """A column that fails every row is a fault of the range."""
    cells, note = trades.ignored[label], "add 'note' to the column's name"
    say = f"{rule.say} If not, {note}" if rule.say.endswith("?") else f"{rule.say}; or {note}"
    if rule.refuse and (rule.instead_of or len(found) == trades.size):
        trades.fault(f"ignoring the column {show(label)} could misprice: {say}")
    elif rule.refuse:
        for at in found:
            trades.fail(at, label[:40], f"found {show(cells[at])}, which cannot be ignored: {say}")
    else:
        at, more = min(found), f", and {len(found) - 1:,} more" * (len(found) > 1)
        doubt = f"{show(label)} is {show(cells[at])}, but is ignored{found[at]}: {say}"
        trades.notes.append(Note("warning", f"{trades.where(at)}{more}: {doubt}"))
