"""What the cells of a blotter's own columns give away: a total, a dead trade, or a field in disguise."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY
from ccbs_xl.market.indices import CURRENCY_OF, FAMILY_OF, TERM_INDICES
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.trades.extra_columns import RESULTS, refusal
from ccbs_xl.ranges.values.dates import looks_like_date, read_date
from ccbs_xl.ranges.values.indices import (
    families_named,
    mentions_rate,
    names_other_rate,
    names_term_rate,
    out_of_place,
    read_indices,
    term_rates_named,
)
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import read_number
from ccbs_xl.trades.book import Book


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ENDS = ("end", "tenor", "schedule")
_TOTALS = _set("total totals subtotal sum net")
# Columns of names, which may spell anything.
_NAMES = _set("counterparty cpty cp client customer desk book portfolio trader dealer broker sales entity")
_COUNTERS = _set("no number num row line ref version seq")
_STATUS = _set("status state event action")
_DEAD = _set(
    "cancelled canceled cancel cxl cxld void voided terminated unwound deleted rejected dead inactive"
)
_LIVE_FLAGS, _DEAD_FLAGS = _set("live active include"), _set("cancelled canceled terminated exclude")
_SIDES = _set("b s l p r buy sell bought sold long short pay payer rec recv rcv receive receiver lend borrow")
_RESETS = re.compile(
    r"(?<!non )\b(?:mtm|mark(?:ed)? to market|reset(?:ting|table)?|quanto|fwd|fx forward|outright)\b"
)
_FLOATING = _set("float floating flt benchmark")
# Columns that name the rate at which a trade is discounted, and not one that it pays.
_DISCOUNTING = _set("discount discounting disc collateral csa funding")
_YES = ("y", "yes", "true")
_SAMPLE = 20


def without_totals(table: HeadedTable) -> HeadedTable:
    """Rows that are called a total and have no maturity are left out."""
    ends = [table.columns[name][1] for name in _ENDS if name in table.columns]
    if not ends or any(None not in cells for cells in ends):
        return table
    columns = [*(cells for _, cells in table.columns.values()), *table.ignored.values()]
    totals = {
        at
        for at, row in enumerate(zip(*ends, strict=True))
        if row.count(None) == len(row) and any(_is_total(cells[at]) for cells in columns)
    }
    if not totals:
        return table
    assert table.entries.rows is not None
    rows = ", ".join(str(table.entries.rows[at]) for at in sorted(totals)[:_SAMPLE])
    table.entries.notes.append(Note("info", f"trade: skipped the total in row {rows}"))
    return table.keeping([at for at in range(table.entries.size) if at not in totals])


def _is_total(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return key(cell) in _TOTALS or not {"total", "subtotal"}.isdisjoint(words(cell))


def check_ignored(trades: Entries, model: Model | None) -> None:
    """Fail the rows that are not ours to price, and doubt each default that a column seems to deny."""
    # A term that is labelled by its currency is as good as one that is labelled by its leg.
    given = {re.sub("^[A-Z]{3}_", "foreign_", name) for name in trades.values}
    for label, cells in trades.ignored.items():
        parts = words(label)
        if _says_nothing(label):
            continue
        _fail_rows(trades, label, cells)
        for name, guise in _GUISES.items():
            if given.isdisjoint(guise.fields) and guise.fits(label, cells, model):
                if not guise.hints.isdisjoint(parts):
                    trades.faults.append(refusal(label, f"if it is the {name}, label it {name}"))
                    continue
                doubt = (
                    f"trade: the column {show(label)} is ignored and there is no {name}, so {guise.default}: "
                    f"if it is the {name}, label it {name}; if not, add 'note' to its name"
                )
                trades.notes.append(Note("warning", doubt))


def _says_nothing(label: str) -> bool:
    return is_note(label) or not (_NAMES.isdisjoint(words(label)) and RESULTS.isdisjoint(words(label)))


def check_rates_named(trades: Entries, book: Book) -> None:
    """Fail the rows in which an ignored cell names a term rate that neither leg is on; doubt lesser gaps."""
    for label, cells in trades.ignored.items():
        if _says_nothing(label):
            continue
        parts, texts = set(words(label)), "\n".join(cell for cell in set(cells) if type(cell) is str)
        if "arrears" in parts and parts.isdisjoint(("pay", "paid", "payment")):
            _doubt_arrears(trades, book, label, cells)
        if parts & _FLOATING or (mentions_rate(texts) and not parts & _DISCOUNTING):
            _doubt_other_rates(trades, book, label, cells)
        for at, cell in enumerate(cells if names_term_rate(texts) else ()):
            used = {FAMILY_OF.get(book.value(at, "index", leg)) for leg in range(2)}
            if names_other_rate(cell) or not families_named(cell) <= used:
                trades.fail(at, label[:40], out_of_place(cell))


def _floating_rates(book: Book, at: int) -> dict[str, str]:
    """By currency."""
    rates = {}
    for leg in range(2):
        code, index = book.value(at, "currency", leg), book.value(at, "index", leg)
        if code in CURRENCIES and book.value(at, "fixed_rate", leg) is None:
            in_step = f"{index}{(book.value(at, 'frequency', leg) or FREQUENCY).months}M"
            rates[code] = in_step if in_step in TERM_INDICES else index or CURRENCIES[code].index
    return rates


def _doubt_arrears(trades: Entries, book: Book, label: str, cells: Column) -> None:
    for at, cell in enumerate(cells):
        if cell == 1 or key(cell) in _YES:
            for rate in FAMILY_OF.keys() & _floating_rates(book, at).values():
                trades.warn(
                    at, label[:40], f"is ignored: {rate} is priced as fixed in advance, not in arrears"
                )


def _doubt_other_rates(trades: Entries, book: Book, label: str, cells: Column) -> None:
    """Another tenor, BBSY for BBSW, or the overnight rate for a term rate."""
    is_floating = not _FLOATING.isdisjoint(words(label))
    for at, cell in enumerate(cells):
        if not isinstance(cell, str) or at in trades.problems:
            continue
        rates = _floating_rates(book, at)
        # Under such a heading, a tenor alone names the rate of a swap that has only one.
        named = _rates_named(cell, next(iter(rates)) if is_floating and len(rates) == 1 else None)
        for code, rate in rates.items():
            own = [name for name in named if CURRENCY_OF[name] == code]
            if own and not any(map(rate.startswith, own)):
                advice = "name its rate under index, or add 'note' to the column's name"
                trades.warn(at, label[:40], f"says {show(cell)}, but the trade is priced on {rate}: {advice}")


@lru_cache(maxsize=1024)
def _rates_named(text: str, currency: str | None) -> Collection[str]:
    try:
        return read_indices(text, currency)
    except BadValue:
        return term_rates_named(text)


def _fail_rows(trades: Entries, label: str, cells: Column) -> None:
    distinct = set(cells)
    texts = [cell for cell in distinct if type(cell) is str]
    dead: list[Cell] = []
    if not _STATUS.isdisjoint(words(label)):
        dead = [text for text in texts if not _DEAD.isdisjoint(words(text))]
    elif key(label) in _LIVE_FLAGS:
        dead = [cell for cell in distinct if cell == 0 or key(cell) in ("n", "no", "false")]
    elif key(label) in _DEAD_FLAGS:
        dead = [cell for cell in distinct if cell == 1 or key(cell) in _YES]
    advice = "but every row is priced as live: remove the row, or add 'note' to the column's name"
    problems = {cell: f"found {show(cell)}, {advice}" for cell in dead}
    for at, cell in enumerate(cells if problems else ()):
        if cell in problems:
            trades.fail(at, label[:40], problems[cell])


def _sample(cells: Column) -> list[Cell]:
    return list(islice(filter(None, cells), _SAMPLE))


def _mostly(verdicts: Sequence[bool]) -> bool:
    return 2 * sum(verdicts) > len(verdicts)


def _could_be_sides(label: str, cells: Column, model: Model | None) -> bool:
    sample = _sample(cells)
    if set(sample) <= {1.0, -1.0, "+", "-"}:
        return -1.0 in cells or ("-" in cells and "+" in cells)
    return _STATUS.isdisjoint(set(words(label)) - {"action"}) and _mostly(
        [isinstance(cell, str) and not _SIDES.isdisjoint(words(cell)[:1]) for cell in sample]
    )


def _could_be_starts(label: str, cells: Column, model: Model | None) -> bool:
    """Trades dealt on the valuation date do start at spot."""
    if not _mostly(list(map(looks_like_date, _sample(cells)))):
        return False
    days = []
    for cell in set(filter(None, cells)):
        try:
            days.append(read_date(cell))
        except BadValue:
            days += [date.min] * (isinstance(cell, str) and looks_like_date(cell))
        if days and (model is None or days[-1] != model.valuation):
            return type(cell) is not float or 30_000 < cell < 80_000 or cell > 19_900_000
    return False


def _could_be_spreads(label: str, cells: Column, model: Model | None) -> bool:
    if not key(label) or not _COUNTERS.isdisjoint(words(label)):
        return False
    numbers = []
    for cell in (sample := _sample(cells)):
        try:
            numbers.append(read_number(cell).value)
        except BadValue:
            continue
    counts = len(numbers) > 2 and all(after - before == 1 for before, after in pairwise(numbers))
    return not (counts and numbers[0] == 1) and 2 * sum(abs(each) <= 500 for each in numbers) > len(sample)


def _could_be_kinds(label: str, cells: Column, model: Model | None) -> bool:
    texts = islice((cell for cell in dict.fromkeys(cells) if type(cell) is str), 5 * _SAMPLE)
    return any(_RESETS.search(" ".join(words(text))) for text in texts)


def _spelt(*parts: str) -> Callable[[str, Column, Model | None], bool]:
    """A test that the label, or one of the first cells, holds any of these."""
    pattern = re.compile("|".join(parts))

    def fits(label: str, cells: Column, model: Model | None) -> bool:
        sample = _sample(cells)
        return bool(sample) and any(pattern.search(key(cell)) for cell in (label, *sample))

    return fits


class _Guise(NamedTuple):
    """Without any of `fields`, a column that `fits` is doubted, or refused if its label has a hint too."""

    fields: tuple[str, ...]
    fits: Callable[[str, Column, Model | None], bool]
    hints: frozenset[str]
    default: str


_GUISES = {
    "side": _Guise(
        ("side", "pay", "receive"), _could_be_sides, _set("dir way sign buy sell rec"), "every trade is long"
    ),
    "start": _Guise(
        ("start", "schedule"),
        _could_be_starts,
        _set("settle settlement value val begin first near issue accrual"),
        "every trade starts at spot",
    ),
    "spread_bp": _Guise(
        tuple(f"{leg}spread{unit}" for leg in ("", "domestic_", "foreign_") for unit in ("", "_bp")),
        _could_be_spreads,
        _set("bp bps sprd spd"),
        "every spread is 0",
    ),
    "kind": _Guise(
        ("kind",),
        _could_be_kinds,
        _set("product instrument structure type"),
        "every trade is a swap on constant notionals",
    ),
    "amortisation": _Guise(
        ("amortisation",),
        _spelt("^amort", "^repayment", "^sinking", "^linear$"),
        _set(""),
        "nothing amortises",
    ),
    "day_count of a leg": _Guise(
        ("domestic_day_count", "foreign_day_count", "day_count"),
        _spelt("^30e?360", "^act(ual)?(36[05]|act)"),
        _set(""),
        "each leg has its index's",
    ),
    "fee": _Guise(("fee",), _spelt("^premium$"), _set(""), "none is paid"),
    "calendars": _Guise(
        ("calendars",), _spelt("^business(cent|days$)"), _set(""), "only the pair's holidays count"
    ),
    "roll_day": _Guise(
        ("roll_day", "schedule"), _spelt("^imm(dates?|rolls?)?$"), _set(""), "dates roll on the start's day"
    ),
}
