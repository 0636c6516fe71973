"""What --set means by a term of both legs, on a term sheet that has a column for each."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from ccbs_xl.errors import BadValue, InputError
from ccbs_xl.market.conventions import LEGS, spread_currency
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.ranges.cells.tidy import tidy_cell
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.market_data.model import MODEL
from ccbs_xl.ranges.schema import SHARED_TERMS
from ccbs_xl.ranges.trades.legs import placed
from ccbs_xl.ranges.trades.reading import TRADE
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.indices import read_indices
from ccbs_xl.ranges.values.kinds import PairQuote
from ccbs_xl.ranges.values.text import if_readable
from ccbs_xl.workbook.data_files.naming import cell_called, defined, leg_columns
from ccbs_xl.workbook.xlsx.document import Document

# Plain, these are for an irs or find their own leg, and so do not stand for both legs.
_OF_ONE_LEG = ("index", "fixed_rate", "day_count")


def shared_term(label: str) -> str | None:
    field = TRADE.find(label.removeprefix("trade."))
    name = field and ("spread_bp" if field.name == "spread" else field.name)
    return name if name in SHARED_TERMS else None


def leg_rows(book: Document, label: str) -> dict[str, str]:
    """The legs' cells for a plain term of one leg that has no row itself: by leg, the label of each."""
    field = TRADE.find(label.removeprefix("trade."))
    if field is None or field.name not in _OF_ONE_LEG or _has_row(book, label):
        return {}
    return {
        leg: f"{name} {field.name}"
        for leg, code in zip(LEGS, _currencies(book), strict=True)
        for name in (leg, code)
        if name and _has_row(book, f"{name} {field.name}")
    }


def on_its_leg(book: Document, label: str, value: Cell, rows: Mapping[str, str]) -> dict[str, Cell]:
    """A blank clears the `rows`. An index goes to its currency's leg, and another term to the filled one."""
    if tidy_cell(value) is None:
        return dict.fromkeys(rows.values())
    legs = dict(zip(_currencies(book), LEGS, strict=True))
    with suppress(BadValue, KeyError):
        named = {legs[CURRENCY_OF[name]]: name for name in read_indices(value)}
        if named and all(row.endswith("index") for row in rows.values()):
            return {rows.get(leg, f"{leg} index"): name for leg, name in named.items()}
    filled = [row for row in rows.values() if value_called(book, row) is not None]
    if len(filled) != 1:
        choices = " or ".join(row.replace(" ", "_") for row in rows.values())
        raise InputError(f"--set {label}: the trade has it by leg: set {choices}")
    return {filled[0]: value}


def require_own_pair(book: Document, label: str) -> None:
    """Another pair's label would take the place of the model's spot."""
    field, (domestic, foreign) = MODEL.find(label.removeprefix("model.")), _currencies(book)
    if field and isinstance(field.kind, PairQuote) and domestic and foreign and not defined(book, label):
        pair = field.kind.pair
        if {pair[:3], pair[3:]} != {domestic, foreign}:
            raise InputError(
                f"--set {label}: the model's spot is of {domestic} against {foreign}: for another pair's, "
                "change the fx_spot rows of quotes, in the workbook or with --quotes"
            )


def _currencies(book: Document) -> list[str | None]:
    return [_leg(value_called(book, f"model.{leg}")) for leg in LEGS]


def _has_row(book: Document, label: str) -> bool:
    try:
        return cell_called(book, label, []).beside is None
    except InputError:
        return False


def by_leg(book: Document, label: str) -> str | None:
    """A term labelled by its currency, under its leg's name; None for any other label."""
    field = TRADE.find(label.removeprefix("trade."))
    if field is None or leg_columns(book) != LEGS:
        return None
    name = placed(field.name, _currencies(book))
    return None if name == field.name else f"trade.{name}" + "_bp" * name.endswith("spread")


def value_called(book: Document, label: str) -> Cell:
    try:
        cell = cell_called(book, label, []).cell
    except InputError:
        return None
    return tidy_cell(book.sheets[cell.sheet].rows(cell)[0][0])


def spread_column(book: Document) -> str | None:
    """The heading of the leg on which a plain spread_bp would fall; None unless legs are side by side."""
    headings = leg_columns(book)
    if not headings:
        return None
    domestic, foreign = (_leg(value_called(book, f"model.{leg}")) or leg for leg in LEGS)
    leg = _leg(value_called(book, "trade.spread_leg")) or spread_currency((domestic, foreign))
    names = (LEGS[1], foreign) if leg in (LEGS[1], foreign) else (LEGS[0], domestic)
    return next((heading for heading in headings if heading in names), None)


def _leg(cell: Cell) -> str | None:
    return if_readable(words.leg, cell)


def for_each_leg(book: Document, term: str) -> Sequence[str]:
    """The labels that take the place of a term of both legs."""
    spread = spread_column(book) if term == "spread_bp" else None
    return [f"{leg} {term}" for leg in ([spread] if spread else leg_columns(book))]
