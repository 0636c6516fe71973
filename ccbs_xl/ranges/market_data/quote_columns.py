"""The columns of a dealer's screen: which hold the quote and its terms, and in what unit."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ccbs_xl.errors import show
from ccbs_xl.market.exchange_rates import traded_range
from ccbs_xl.market.quotes import IN_BASIS_POINTS, Quote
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
from ccbs_xl.ranges.values.numbers import read_number
from ccbs_xl.ranges.values.tenors import looks_like_tenor, with_headings_unit
from ccbs_xl.ranges.values.text import if_readable

KINDS = {field.name: field.kind for field in QUOTE_COLUMNS}
QUOTES = Form("quotes", [field for field in QUOTE_COLUMNS if field.default == "required"])
_HEADER = "the columns instrument, currency, tenor and quote"
# A heading without one of these words, such as From or Benchmark, may mean something else.
_PLAIN = {"start": {"start"}, "index": {"index", "indices"}}
_HELD = ("points", "outrights")
_PERCENT, _BP = {"pct", "percent"}, {"bp", "bps"}


class Figures(NamedTuple):
    """A column that may hold quotes. `unit` is the one that its heading gives to rates: "", "%" or "bp".

    Its heading may say that it `holds` only points, or only outrights.
    """

    cells: Column
    role: str = "mid"
    unit: str = ""
    holds: str = ""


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

    def keep_figures_of(self, quote: Quote) -> None:
        """Choose between the row's plain columns and those headed as points or outrights.

        The plain ones are kept unless they are blank, or the quote is FX points and they hold an outright.
        """
        if not any(each.holds for each in (*self.figures, *self.sides)):
            return
        is_points, is_spread = quote.instrument == "fx_points", quote.instrument in IN_BASIS_POINTS
        plain, own = self._holding(""), self._holding("points" if is_points or is_spread else "outrights")
        figure, other = (row.quoted_in(is_spread=is_spread)[0].cells[self.at] for row in (plain, own))
        takes_own = figure is None and (is_points or is_spread or quote.is_outright)
        if is_points and (number := if_readable(read_number, figure)):
            low, high = traded_range(quote.currency)
            takes_own = low <= number.value <= high
        chosen = own if takes_own and other is not None else plain
        self.figures, self.sides = chosen.figures, chosen.sides

    def _holding(self, what: str) -> "Row":
        figures, sides = ([each for each in own if each.holds == what] for own in (self.figures, self.sides))
        return replace(self, figures=figures, sides=sides)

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
    sides: dict[tuple[str, str], Figures] = {}
    ignored, guessed = {}, {}
    for label, cells in entries.ignored.items():
        role, parts = role_of(label), set(words(label))
        unit = "%" if parts & _PERCENT else "bp" if parts & _BP else ""
        holds = next((each for each in _HELD if not parts.isdisjoint(word_set(each))), "")
        if role in ("mid", "figure", "spread"):
            figures.append(Figures(cells, role, unit, holds))
        elif role in ("bid", "ask"):
            sides.setdefault((holds, role), Figures(cells, role, unit, holds))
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
    pairs = [[sides.get((holds, role)) for role in ("bid", "ask")] for holds in ("", *_HELD)]
    both = [side for pair in pairs if all(pair) for side in pair if side]
    if by_expiry := "expiry" in terms and "tenor" not in terms:
        terms["tenor"] = terms["expiry"]
    if "length" in terms and "tenor" not in terms and any(role_of(label) == "length" for label in ignored):
        entries.fault("found tenors in two columns of bare numbers: keep one")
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
    marks = word_set("points") | word_set("outrights")
    if not marks.isdisjoint(words(label)):
        idle |= marks | word_set("beside_points")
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
