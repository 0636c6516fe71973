"""The `trade` range: one trade as a block, or a book as a table."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ccbs_xl.errors import InputError, Note
from ccbs_xl.limits import MAX_TRADES
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.blotters.adopting import adopt, adopt_deliveries
from ccbs_xl.ranges.blotters.agreement import Priced
from ccbs_xl.ranges.blotters.judging import advice, judge
from ccbs_xl.ranges.blotters.leg_columns import leg_term
from ccbs_xl.ranges.blotters.leg_rows import read_legs
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column, Range
from ccbs_xl.ranges.layout.block import read_block
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import bounded_columns, find_layout, too_many, transposed
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.schema import (
    ALL_TRADE_FIELDS,
    COUNTERPARTY,
    CURRENCY_LABELS,
    ENDS,
    MODEL_FIELDS,
    PAIR_LABELS,
    Field,
)
from ccbs_xl.ranges.spellings import spellings
from ccbs_xl.ranges.trades.columns import to_book
from ccbs_xl.ranges.trades.forwards import FORWARD
from ccbs_xl.ranges.trades.irs import fold_leg, irs_book
from ccbs_xl.ranges.trades.legs import NOTIONALS, place_currencies, place_plain_terms
from ccbs_xl.ranges.trades.parts import Part, split
from ccbs_xl.ranges.trades.terms import settle_terms
from ccbs_xl.ranges.trades.times import settle_times
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.trades import rules
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.term_rates import settle_term_rates


class _TradeForm(Form):
    def name_of(self, label: Cell) -> object:
        """A header may have little but its legs' columns."""
        return super().name_of(label) or (leg_term(label, self) if isinstance(label, str) else None)


def _as_confirmed(field: Field, labels: dict[str, list[str]]) -> Field:
    """The field with the further labels that it has in a block."""
    term = re.sub("^(domestic|foreign|[A-Z]{3})_", "", field.name)
    legs = ("", "foreign") if field.name == "notional" else (field.name.removesuffix(term),)
    more = (f"{each} {label}" for each in legs for label in labels.get(term, ()))
    return field._replace(also=", ".join((*field.synonyms, *more)))


@cache
def _term_sheet(is_forward: bool) -> Form:
    labels = spellings()["term_sheet"] | (spellings()["forward_sheet"] if is_forward else {})
    offered, unoffered = (
        [_as_confirmed(each, labels) for each in own] for own in (ALL_TRADE_FIELDS, _UNOFFERED)
    )
    return Form("trade", offered, unoffered, _OF_THE_MODEL, advice)


def _read_term_sheet(columns: list[Column], line: int) -> Entries:
    entries = read_block(columns, line, _term_sheet(False))
    is_forward = entries.faults and FORWARD in entries.column("kind")
    return read_block(columns, line, _term_sheet(True)) if is_forward else entries


# Blotters have columns such as Counterparty LEI, which are no slips for counterparty.
_UNOFFERED = (*CURRENCY_LABELS, COUNTERPARTY)
_OF_THE_MODEL = "model", (*MODEL_FIELDS, *PAIR_LABELS)
TRADE = _TradeForm("trade", ALL_TRADE_FIELDS, _UNOFFERED, _OF_THE_MODEL, advice)
_REQUIRED = (("notional", "domestic_notional"), ENDS)
_TOTALS = ("total", "totals", "subtotal", "sum", "net")
_MOST_SHOWN = 20

Restate = Callable[[Part], None]


class TradeRows(NamedTuple):
    """A book with a trade for each row. `is_book` is false if the range is one trade's block."""

    book: Book
    is_book: bool
    notes: list[Note]


def read_trades(cells: Range, model: Model | None) -> TradeRows:
    """A bad header or a bad single trade raises. With no model, only what a schedule needs is settled."""
    return build_trades(trade_entries(cells), model)


def trade_entries(cells: Range) -> Entries:
    """The range's fields, each read alone."""
    columns = bounded_columns(cells, "trade", MAX_TRADES, "trades")
    down, line = find_layout(columns, TRADE, "labels such as notional and tenor, with their values")
    if down:
        return _read_term_sheet(columns, line)
    table = HeadedTable(columns, line, TRADE, numbered=True)
    if _is_one_trade(table, [column[line] for column in columns]):
        return _read_term_sheet(transposed(columns), line)
    if table.ignored:
        adopt(table)
        read_legs(table)
        adopt_deliveries(table)
    _skip_totals(table.close())
    if table.size > MAX_TRADES:
        raise too_many("trade", MAX_TRADES, "trades")
    headed = {"notional" if name in NOTIONALS else name for name in table.columns}
    if absent := [names for names in _REQUIRED if headed.isdisjoint(names)]:
        # One of its own columns may be what is missing.
        judge(table, TRADE, headed, None, lambda *_: "")
        table.faults += [f"trade: the header has no {' or '.join(names)}" for names in absent]
    if not table.size:
        table.fault("found a header and no trades beneath it")
    if table.faults:
        raise InputError(*table.faults)
    return table.read()


def build_trades(entries: Entries, model: Model | None, restate: Restate | None = None) -> TradeRows:
    """The fields checked against each other and the model. `entries` is used up.

    `restate` may change each part's fields, once they are under their legs' names.
    """
    given = set(entries.values)
    parts, books, typed, dated = split(entries, model), [], [], True
    for part in parts:
        places, trades, own, alone_in = part
        place_currencies(trades, own)
        if own and alone_in:
            fold_leg(trades, own, alone_in)
        if restate:
            restate(part)
        if own and alone_in:
            typed.append((places, dict(trades.values)))
            book = irs_book(trades, own, alone_in)
        else:
            place_plain_terms(trades, own)
            settle_terms(trades, own)
            dated = settle_times(trades, own)
            book = to_book(trades, own)
        typed.append((places, trades.values))
        settle_term_rates(book, trades)
        rules.check(book, trades, own, dated)
        if own and own is not model:
            usual = int(own.domestic == "USD")
            book.terms["spread_leg"] = [usual if leg is None else leg for leg in book.column("spread_leg")]
            book.terms["foreign"] = [own.foreign] * book.size
        entries.take_back(places, trades)
        books.append((places, book))
    book = book if len(parts) == 1 else Book.joined(entries.size, books)
    book.typed = typed
    if entries.rows is None:
        entries.require_sound()
    else:
        if entries.ignored:
            judge(entries, TRADE, given, model and model.valuation, Priced(book, model, TRADE).conflict)
            if entries.faults:
                raise InputError(*entries.faults)
        if None in book.column("id"):
            book.terms["id"] = [
                name or f"row {row}" for name, row in zip(book.column("id"), entries.rows, strict=True)
            ]
        for at in sorted(entries.problems):
            found = entries.problems[at]
            # If its legs could not be read, all else follows from that.
            first, *others = [found["legs"]] if "legs" in found else found.values()
            book.problems[at] = str(InputError(f"{entries.where(at)}: {first}", *others))
        _check_ids(entries)
    return TradeRows(book, entries.rows is not None, entries.all_notes())


def _is_one_trade(table: HeadedTable, header: Column) -> bool:
    """Whether a table is a block on its side, with a list such as its schedule running on."""
    lists = [name for name in table.columns if TRADE.kind_of(name).is_list]
    if not lists or not table.size:
        return False
    if table.size > 1:
        return all(is_blank(cells[1:]) for name, cells in table.columns.items() if name not in lists)
    runs_on = TRADE.names_in(label for label, following in pairwise(header) if following is None)
    return any(TRADE.kind_of(name).could_hold(table.columns[name][0]) for name in lists if name in runs_on)


def _skip_totals(table: HeadedTable) -> None:
    """Rows that are called a total and have no maturity are left out."""
    ends = [table.columns[name] for name in ENDS if name in table.columns]
    if not ends or any(None not in cells for cells in ends):
        return
    columns = [*table.columns.values(), *table.ignored.values()]
    endless = (at for at, row in enumerate(zip(*ends, strict=True)) if is_blank(row))
    if totals := {at for at in endless if any(_is_total(cells[at]) for cells in columns)}:
        rows = [str(row) for at, row in enumerate(table.rows or ()) if at in totals]
        table.note("info", f"skipped the total in row {', '.join(rows[:_MOST_SHOWN])}")
        table.keep([at for at in range(table.size) if at not in totals])


def _is_total(cell: Cell) -> bool:
    return key(cell) in _TOTALS or (isinstance(cell, str) and bool({"total", "subtotal"} & set(words(cell))))


def _check_ids(entries: Entries) -> None:
    ids = entries.values.get("id", ())
    if len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        for at, name in enumerate(ids):
            if name and first.setdefault(name, at) != at:
                entries.warn(at, "id", "is used by an earlier row too")
