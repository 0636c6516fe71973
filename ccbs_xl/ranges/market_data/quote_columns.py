"""The columns of a dealer's screen: which hold the quote and its terms, and in what unit."""

import re
from typing import NamedTuple

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import find_table
from ccbs_xl.ranges.schema import QUOTE_COLUMNS
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place, read_indices
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.tenors import looks_like_tenor

_REQUIRED = [field for field in QUOTE_COLUMNS if field.default == "required"]
QUOTES = Form("quotes", _REQUIRED)
_HEADER = "the columns instrument, currency, tenor and quote"
# What any other heading stands for, by its words less any unit. Where several match, the earlier wins.
_ROLES = {
    "mid": r"(px )?(quote|mid)( (rate|price|px|quote))?",
    "figure": r"(px )?last( price)?|(par|swap|market|fixed) rate"
    r"|rate|price|value|level|((atm|implied|normal) )*vol(atility)?"
    r"|(basis )?spread|close|settle(ment price)?",
    "bid": r"(px )?bid( (rate|price|px|quote))?",
    "ask": r"(px )?(ask|offer)( (rate|price|px|quote))?",
    "index": r"(floating |float )?(rate )?(index|indices)( name)?|benchmark|reference rate",
    "start": r"(forward )?start( date)?|effective( date)?|from( date)?|(accrual|period) start",
    "tenor": r"(end|maturity|termination)( date)?|to( date)?|(accrual|period) end",
    "expiry": r"(option )?expir(y|ation)( date)?",
    "frequency": r"(fixed (leg )?)?(pay(ment)? |coupon )?freq(uency)?",
    "day_count": r"(fixed (leg )?)?(day ?count( (basis|convention|fraction))?|dcf|dcc)",
}
# A heading without one of these words, such as From or Benchmark, may mean something else.
_PLAIN = {"start": {"start"}, "index": {"index", "indices"}}
_PERCENT = frozenset({"pct", "percent"})
_UNITS = _PERCENT | {"bp", "bps", "in", "decimal"}
# Columns that say which rows count.
_NOT_IGNORED = ("use", "include", "active", "enabled", "exclude")


class Figures(NamedTuple):
    """A column of quotes, and the unit that its heading gives to rates: "", "%" or "bp"."""

    cells: Column
    unit: str = ""
    only_spreads: bool = False


class Screen(NamedTuple):
    """`terms` has a column for each field and `expiry`; `guessed` has the headings that may mean another.

    A row's quote is the first of its `mids`, or else is between `bid_and_ask`, or else the first of `others`.
    """

    entries: Entries
    terms: dict[str, Column]
    guessed: dict[str, str]
    mids: list[Figures]
    bid_and_ask: list[Figures]
    others: list[Figures]
    ignored: dict[str, Column]

    def quoted_in(self, at: int, *, is_spread: bool) -> list[Figures]:
        """The column that has a row's quote, or its bid and its ask."""
        mids, sides, others = (
            [column for column in group if column.cells[at] is not None]
            for group in (self.mids, self.bid_and_ask, self.others)
        )
        if mids or len(sides) == 2:
            return mids[:1] or sides
        # Beside a bid or an ask, a spread is the width between them.
        suited = [column for column in others if not column.only_spreads or (is_spread and not sides)]
        return suited[:1] or self.bid_and_ask or [Figures(self.terms["quote"])]


def read_screen(columns: list[Column]) -> Screen:
    entries, found, others = find_table(columns, QUOTES, _HEADER, _objection)
    terms = {name: cells for name, (_, cells) in found.items()}
    roles: dict[str, list[Figures]] = {"mid": [Figures(terms.pop("quote"))] if "quote" in terms else []}
    ignored, guessed = {}, {}
    for label, cells in others.items():
        role, parts = _role(label), set(words(label))
        if role in ("mid", "figure", "bid", "ask"):
            unit = "%" if parts & _PERCENT else "bp" if parts & {"bp", "bps"} else ""
            roles.setdefault(role, []).append(Figures(cells, unit, "spread" in parts))
        elif role is None or role in terms or (role == "index" and _are_numbers(cells)):
            # It may only repeat another column, or number the rows.
            ignored[label] = cells
        elif role not in _PLAIN or parts & _PLAIN[role]:
            terms[role] = cells
        elif any(_could_be(role, cell) for cell in set(cells)):
            terms[role], guessed[role] = cells, label
        else:
            ignored[label] = cells
    entries.notes = [note for note in entries.notes if "ignored the columns" not in note.message]
    if ignored:
        entries.notes.append(Note("info", f"quotes: ignored the columns {', '.join(map(show, ignored))}"))
    sides = [roles[side][0] for side in ("bid", "ask") if side in roles]
    if "expiry" in terms:
        terms.setdefault("tenor", terms["expiry"])
    present = {*terms, *["quote"] * bool(roles["mid"] or "figure" in roles or len(sides) == 2)}
    if absent := [field.name for field in _REQUIRED if field.name not in present]:
        hint = "; bid needs ask, to give a mid" * (len(sides) == 1)
        entries.faults.append(f"quotes: the header has no {' or '.join(absent)}, expected {_HEADER}{hint}")
    blank: list[Cell] = [None] * entries.size
    terms = {name: terms.get(name, blank) for name in ("expiry", *(field.name for field in QUOTE_COLUMNS))}
    sides = sides if len(sides) == 2 else []
    return Screen(entries, terms, guessed, roles["mid"], sides, roles.get("figure", []), ignored)


def _role(label: str) -> str | None:
    spelled = " ".join(word for word in words(label) if word not in _UNITS)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, spelled)), None)


def _could_be(role: str, cell: Cell) -> bool:
    if role == "start":
        return looks_like_date(cell) or looks_like_tenor(cell)
    try:
        # Any currency with a term rate will do, to read a tenor alone.
        return names_term_rate(cell) or bool(read_indices(cell, "AUD"))
    except BadValue:
        return False


def _are_numbers(cells: Column) -> bool:
    return not is_blank(cells) and all(
        cell is None or type(cell) is float or key(cell).isdecimal() for cell in cells
    )


def _objection(label: str) -> str | None:
    if names_term_rate(label) and not is_note(label):
        return f"quotes: {out_of_place(label)}"
    if key(label) in _NOT_IGNORED:
        return f"quotes: ignoring the column {show(label)} could misprice: every row is fitted"
    return None
