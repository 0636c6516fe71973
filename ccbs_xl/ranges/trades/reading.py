"""The `trade` range: one trade as a block, or a book as a table."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from ccbs_xl.errors import InputError, Note
from ccbs_xl.limits import MAX_TRADES
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.block import read_block
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import bounded_columns, find_layout, too_many, transposed
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.layout.table import HeadedTable, split_table
from ccbs_xl.ranges.schema import (
    ALL_TRADE_FIELDS,
    COUNTERPARTY,
    CURRENCY_LABELS,
    MODEL_FIELDS,
    PAIR_LABELS,
    TRADE_FIELDS,
)
from ccbs_xl.ranges.trades.collateral_columns import doubt_collateral
from ccbs_xl.ranges.trades.columns import to_book
from ccbs_xl.ranges.trades.extra_columns import ADVICE, disguised_columns, objection
from ccbs_xl.ranges.trades.ignored_cells import check_ignored, check_rates_named, without_totals
from ccbs_xl.ranges.trades.irs import fold_leg, irs_book
from ccbs_xl.ranges.trades.legs import NOTIONALS, place_currencies, place_plain_terms
from ccbs_xl.ranges.trades.parts import Part, split
from ccbs_xl.ranges.trades.term_rates import settle_term_rates
from ccbs_xl.ranges.trades.terms import settle_terms
from ccbs_xl.ranges.trades.times import settle_times
from ccbs_xl.trades import rules
from ccbs_xl.trades.book import Book

# Blotters have columns such as Counterparty LEI, which are no slips for counterparty.
_UNOFFERED = (*CURRENCY_LABELS, COUNTERPARTY)
TRADE = Form("trade", ALL_TRADE_FIELDS, _UNOFFERED, ("model", (*MODEL_FIELDS, *PAIR_LABELS)), ADVICE)
_REQUIRED = (("notional", "domestic_notional"), ("end", "tenor", "schedule"))
# The fields whose defaults no longer apply once another is given.
_STANDS_FOR = {
    **dict.fromkeys(
        ("spread", *(f"{leg}_spread{unit}" for leg in LEGS for unit in ("", "_bp"))), ("spread_bp",)
    ),
    "rate_cutoff": ("lockout",),
    "receive": ("side",),
    "pay": ("side",),
    "initial_exchange": ("exchanges",),
    "final_exchange": ("exchanges",),
    "observation_shift": ("lookback",),
    "schedule": ("start", "frequency", "stub", "end_of_month"),
}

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
        return read_block(columns, line, TRADE)
    table = split_table(columns, line, TRADE, partial(objection, TRADE))
    if _is_one_trade(table, [column[line] for column in columns]):
        return read_block(transposed(columns), line, TRADE)
    table = without_totals(table)
    entries = table.entries
    if entries.size > MAX_TRADES:
        raise too_many("trade", MAX_TRADES, "trades")
    entries.faults += disguised_columns(table)
    headed = {"notional" if name in NOTIONALS else name for name in table.columns}
    for names in _REQUIRED:
        if headed.isdisjoint(names):
            entries.faults.append(f"trade: the header has no {' or '.join(names)}")
    if not entries.size:
        entries.faults.append("trade: found a header and no trades beneath it")
    entries.require_sound()
    return table.read()


def build_trades(entries: Entries, model: Model | None, restate: Restate | None = None) -> TradeRows:
    """The fields checked against each other and the model. `entries` is used up.

    `restate` may change each part's fields, once they are under their legs' names.
    """
    if entries.ignored:
        check_ignored(entries, model)
        doubt_collateral(entries, model.beta if model else 1.0)
        if entries.faults:
            raise InputError(*entries.faults)
    notes: tuple[Note, ...] = ()
    parts, books, dated = split(entries, model), [], True
    for part in parts:
        places, trades, own, alone_in = part
        place_currencies(trades, own)
        if own and alone_in:
            fold_leg(trades, own, alone_in)
        if restate:
            restate(part)
        given = tuple(trades.values)
        if own and alone_in:
            book = irs_book(trades, own, alone_in)
        else:
            place_plain_terms(trades, own)
            settle_terms(trades, own)
            dated = settle_times(trades, own)
            book, notes = to_book(trades, own), _defaults(given, dated)
        settle_term_rates(trades, book)
        rules.check(book, trades, own, dated)
        check_rates_named(trades, book)
        if own and own is not model:
            usual = int(own.domestic == "USD")
            book.terms["spread_leg"] = [usual if leg is None else leg for leg in book.column("spread_leg")]
            book.terms["foreign"] = [own.foreign] * book.size
        entries.take_back(places, trades)
        books.append((places, book))
    book = book if len(parts) == 1 else Book.joined(entries.size, books)
    if entries.rows is None:
        entries.require_sound()
    else:
        if None in book.column("id"):
            book.terms["id"] = [
                name or f"row {row}" for name, row in zip(book.column("id"), entries.rows, strict=True)
            ]
        for at in sorted(entries.problems):
            first, *others = entries.problems[at].values()
            book.problems[at] = str(InputError(f"{entries.where(at)}: {first}", *others))
        _check_ids(entries)
    return TradeRows(book, entries.rows is not None, [*entries.all_notes(), *notes])


def _is_one_trade(table: HeadedTable, header: Column) -> bool:
    """Whether a table is a block on its side, with a list such as its schedule running on."""
    lists = [(field, cells) for field, cells in table.columns.values() if field.kind.is_list]
    if not lists or not table.entries.size:
        return False
    if table.entries.size > 1:
        return all(is_blank(cells[1:]) for field, cells in table.columns.values() if not field.kind.is_list)
    places = (([*map(TRADE.find, header)].index(field) + 1, field.kind, cells[0]) for field, cells in lists)
    return any(
        after < len(header) and header[after] is None and kind.could_hold(cell)
        for after, kind, cell in places
    )


def _check_ids(entries: Entries) -> None:
    ids = entries.values.get("id", ())
    if len(set(ids)) < len(ids):
        seen = set()
        for at, name in enumerate(ids):
            if name and name in seen:
                entries.warn(at, "id", "is used by an earlier row too")
            seen.add(name)


@lru_cache(maxsize=256)
def _defaults(given: tuple[str, ...], dated: bool) -> tuple[Note, ...]:
    stated = {*given, *(name for alternative in given for name in _STANDS_FOR.get(alternative, ()))}
    stated |= {field.name for field in TRADE_FIELDS if all(f"{leg}_{field.name}" in given for leg in LEGS)}
    defaults = [
        f"{field.name}: {field.default}"
        for field in TRADE_FIELDS
        if field.name not in stated
        and field.default
        not in ("", "the model's", "the start's", "floating", "no", "none", "its overnight rate")
        and not field.default.endswith("required")
        and ("kind" in stated or "reset" not in field.name)
        and ("fee" in stated or not field.name.startswith("fee"))
        and (dated or not field.dated_only)
    ]
    return tuple(Note("info", f"trade: default {default}") for default in defaults)
