"""Whether a blotter's own columns can be ignored. terms.toml has the rules, and says how to read them."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.ranges.blotters.wording import answers, heading, plain, table
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.market_data.model import MODEL
from ccbs_xl.ranges.values.dates import looks_like_date, read_date
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place
from ccbs_xl.ranges.values.labels import words

_BLANK = ("n a", "na", "null", "-", "")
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

    def fits(self, text: str, said: str) -> bool:
        """`said` is the heading for a yes, that after "not" for a no, and otherwise the cell's `text`."""
        if not self.cells:
            return True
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
def _rules(group: str) -> list[Rule]:
    return [Rule(**entry) for entry in table("terms")[group]]


def advice(label: Cell) -> str | None:
    """For an unknown label whose nearest field would mislead."""
    text = heading(label).text if isinstance(label, str) else ""
    return next((rule.say for rule in _rules("confusing") if re.search(rule.heading, text)), None)


@lru_cache(maxsize=512)
def _rules_for(label: str, form: Form) -> list[Rule]:
    text, as_typed = heading(label).text, " ".join(words(label))
    is_name = re.search(table("terms")["names"], text)
    is_lenient = is_name or re.search(table("terms")["lenient"], text)
    rules = [*_rules("harmless"), *_rules("confusing"), *_slips(label, form), *_rules("by_heading")]
    return [
        # Only a heading that is plain without further splitting is grounds to refuse.
        rule._replace(refuse=rule.refuse and not is_lenient and bool(re.search(rule.heading, as_typed)))
        for rule in (*rules, *(() if is_name else _rules("by_cells")))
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
    elif not (field or form.find(heading(label).core) or re.match("amorti|collaterali", plain(label))):
        # Those others have rules of their own.
        yield from (
            Rule(".", refuse=True, say=f"did you mean {name}?") for name in [form.near_miss(label)] if name
        )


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
        left = _Cells(label, cells, today)
        for rule in rules:
            fitting = left.fitting(rule)
            odd = {cell for cell in fitting if rule.say and not rule.is_usual(left.texts(cell)[0])}
            rows = (each for each in enumerate(cells if odd else ()) if each[0] not in unread)
            found = {
                at: told
                for at, cell in rows
                if cell in odd and (told := conflict(rule, cell, at)) is not None
            }
            if found:
                _report(trades, label, found, rule)
            left.drop(fitting if rule.heading else {cells[at] for at in found})


class _Cells:
    """A column's distinct cells that no rule has yet settled."""

    def __init__(self, label: str, cells: Column, today: object) -> None:
        self._left: dict[Cell, None] = dict.fromkeys(
            cell for cell in dict.fromkeys(cells) if cell is not None
        )
        said = {
            cell: "not " * (not yes) + heading(label).text for cell, yes in answers(set(self._left)).items()
        }
        self.texts = cache(lambda cell: ((text := _text(cell, today)), said.get(cell, text)))

    def fitting(self, rule: Rule) -> set[Cell]:
        sample = [each for each in map(self.texts, islice(self._left, _SAMPLE)) if each[0] not in _BLANK]
        count = sum(rule.fits(*each) for each in sample)
        # Trades dealt on the valuation date do start at spot, so that date counts for neither side.
        if not count or (rule.instead_of and 2 * count <= sum(text != "today" for text, _ in sample)):
            return set()
        return {
            cell for cell in self._left if self.texts(cell)[0] not in _BLANK and rule.fits(*self.texts(cell))
        }

    def drop(self, cells: set[Cell]) -> None:
        for cell in cells:
            del self._left[cell]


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
        trades.faults.append(f"trade: ignoring the column {show(label)} could misprice: {say}")
    elif rule.refuse:
        for at in found:
            trades.fail(at, label[:40], f"found {show(cells[at])}, which cannot be ignored: {say}")
    else:
        at, more = min(found), f", and {len(found) - 1:,} more" * (len(found) > 1)
        doubt = f"{show(label)} is {show(cells[at])}, but is ignored{found[at]}: {say}"
        trades.notes.append(Note("warning", f"{trades.where(at)}{more}: {doubt}"))
