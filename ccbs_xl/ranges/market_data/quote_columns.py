"""The columns of a dealer's screen: which hold the quote and its terms, and in what unit."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ccbs_xl.errors import show
from ccbs_xl.market.quotes import IN_BASIS_POINTS
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable, find_table
from ccbs_xl.ranges.schema import QUOTE_COLUMNS
from ccbs_xl.ranges.spellings import spellings, word_set
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place, read_indices
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.tenors import looks_like_tenor, with_headings_unit
from ccbs_xl.ranges.values.text import if_readable

KINDS = {field.name: field.kind for field in QUOTE_COLUMNS}
QUOTES = Form("quotes", [field for field in QUOTE_COLUMNS if field.default == "required"])
_HEADER = "the columns instrument, currency, tenor and quote"
# A heading without one of these words, such as From or Benchmark, may mean something else.
_PLAIN = {"start": {"start"}, "index": {"index", "indices"}}
_PERCENT, _BP = {"pct", "percent"}, {"bp", "bps"}


class Figures(NamedTuple):
    """A column that may hold quotes. `unit` is the one that its heading gives to rates: "", "%" or "bp".

    One that is `in_points` has FX points, where the others may have outrights.
    """

    cells: Column
    role: str = "mid"
    unit: str = ""
    in_points: bool = False


@dataclass(eq=False)
class Row:
    """A row's cells: its `terms` by field, and the rest by heading. `guessed` has the fields whose headings
    may mean something else. `figures` and `sides`, which are bids and asks, are whole columns.
    """

    entries: Entries
    at: int
    terms: dict[str, Cell]
    ignored: dict[str, Cell]
    guessed: dict[str, str]
    figures: list[Figures]
    sides: list[Figures]
    neighbours: Neighbours
    # Whether the column of expiries stands in for that of tenors.
    by_expiry: bool
    # Whether it took its heading's word that the quote is a rate in percent.
    in_percent: bool = False

    def fail(self, field: str, problem: object) -> None:
        self.entries.fail(self.at, field, problem)

    def warn(self, field: str, doubt: str) -> None:
        self.entries.warn(self.at, field, doubt)

    def keep_figures_of(self, instrument: str) -> None:
        """FX points are taken from columns of points if it has any, and a spread if it has no others."""
        filled = {each.in_points for each in (*self.figures, *self.sides) if each.cells[self.at] is not None}
        wanted = (
            True in filled
            if instrument == "fx_points"
            else filled == {True} and instrument in IN_BASIS_POINTS
        )
        self.figures = [each for each in self.figures if each.in_points == wanted]
        self.sides = [each for each in self.sides if each.in_points == wanted]

    def quoted_in(self, *, is_spread: bool) -> list[Figures]:
        """The column of its first mid; or else its bid and its ask; or else that of any other figure."""
        filled = [column for column in self.figures if column.cells[self.at] is not None]
        mids = [column for column in filled if column.role == "mid"]
        sides = [column for column in self.sides if column.cells[self.at] is not None]
        if mids or len(sides) == 2:
            return mids[:1] or sides
        # Beside a bid or an ask, a spread is the width between them.
        roles = ("figure", "spread") if is_spread and not sides else ("figure",)
        others = [column for column in filled if column.role in roles]
        return others[:1] or self.sides or [Figures([None] * self.entries.size)]


def read_screen(columns: list[Column]) -> tuple[HeadedTable, list[Row]]:
    """The entries have each row's instrument and currency to read, and the rows have the rest."""
    entries = find_table(columns, QUOTES, _HEADER, _objection)
    terms = entries.columns
    figures = [Figures(terms.pop("quote"))] if "quote" in terms else []
    sides: dict[tuple[bool, str], Figures] = {}
    ignored, guessed = {}, {}
    for label, cells in entries.ignored.items():
        role, parts = role_of(label), set(words(label))
        unit = "%" if parts & _PERCENT else "bp" if parts & _BP else ""
        in_points = not parts.isdisjoint(word_set("points"))
        if role in ("mid", "figure", "spread"):
            figures.append(Figures(cells, role, unit, in_points))
        elif role in ("bid", "ask"):
            sides.setdefault((in_points, role), Figures(cells, role, unit, in_points))
        elif role == "length" and not terms.keys() & {"tenor", "length"}:
            terms[role] = with_headings_unit(cells, label)
        elif (
            role in (None, "length", "compounding")
            or role in terms
            or (role == "index" and _are_numbers(cells))
        ):
            # It may only repeat another column, or number the rows.
            ignored[label] = cells
        elif role not in _PLAIN or parts & _PLAIN[role]:
            terms[role] = cells
        elif any(_could_be(role, cell) for cell in set(cells)):
            terms[role], guessed[role] = cells, label
        else:
            ignored[label] = cells
    entries.columns = {name: terms[name] for name in ("instrument", "currency") if name in terms}
    entries.ignored = ignored
    pairs = [[sides.get((in_points, role)) for role in ("bid", "ask")] for in_points in (False, True)]
    both = [side for pair in pairs if all(pair) for side in pair if side]
    if by_expiry := "expiry" in terms and "tenor" not in terms:
        terms["tenor"] = terms["expiry"]
    if "length" in terms:
        terms.setdefault("tenor", terms.pop("length"))
    absent = [name for name in ("instrument", "currency", "tenor") if name not in terms]
    if absent := absent if figures or both else [*absent, "quote"]:
        hint = "; bid needs ask, to give a mid" * (len(sides) == 1)
        entries.fault(f"the header has no {' or '.join(absent)}, expected {_HEADER}{hint}")
    neighbours = Neighbours(
        [cell for column in (*figures, *both) for cell in column.cells],
        [cell for name in ("tenor", "start", "expiry") for cell in terms.get(name, ())],
    )
    shared = guessed, figures, both, neighbours, by_expiry
    rows = [Row(entries, at, _across(terms, at), _across(ignored, at), *shared) for at in range(entries.size)]
    return entries, rows


def _across(columns: dict[str, Column], at: int) -> dict[str, Cell]:
    return {name: cells[at] for name, cells in columns.items() if cells[at] is not None}


def role_of(label: str) -> str | None:
    idle = {*_PERCENT, *_BP, "in", "decimal"}
    if not word_set("points").isdisjoint(words(label)):
        idle |= word_set("points") | word_set("beside_points")
    spelled = " ".join(word for word in words(label) if word not in idle) or "mid" * ("points" in idle)
    patterns = spellings()["quote_headings"].items()
    return next((role for role, pattern in patterns if re.fullmatch(pattern, spelled)), None)


def _could_be(role: str, cell: Cell) -> bool:
    if role == "start":
        return looks_like_date(cell) or looks_like_tenor(cell)
    # Any currency with a term rate will do, to read a tenor alone.
    return names_term_rate(cell) or bool(if_readable(read_indices, cell, "AUD"))


def _are_numbers(cells: Column) -> bool:
    return not is_blank(cells) and all(
        cell is None or type(cell) is float or key(cell).isdecimal() for cell in cells
    )


def _objection(label: str) -> str | None:
    if names_term_rate(label) and not is_note(label):
        return f"quotes: {out_of_place(label)}"
    if key(label) in ("use", "include", "active", "enabled", "exclude"):
        return f"quotes: ignoring the column {show(label)} could misprice: every row is fitted"
    return None
