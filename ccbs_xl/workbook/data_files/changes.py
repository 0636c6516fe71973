"""New inputs for a workbook: whole ranges from files, and single values by name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.ranges.cells.types import Cell, Table
from ccbs_xl.ranges.trades.reading import TRADE
from ccbs_xl.workbook.data_files.both_legs import (
    by_leg,
    for_each_leg,
    leg_rows,
    on_its_leg,
    require_own_pair,
    shared_term,
    spread_column,
    value_called,
)
from ccbs_xl.workbook.data_files.delimited import names_a_trade
from ccbs_xl.workbook.data_files.entering import entered, entered_table
from ccbs_xl.workbook.data_files.naming import Target, cell_called, defined, leg_columns
from ccbs_xl.workbook.evaluator.references import fixed_area
from ccbs_xl.workbook.xlsx.addresses import Area, RowColumn, cell_name
from ccbs_xl.workbook.xlsx.document import Document, Formula, Name, Sheet, Value
from ccbs_xl.workbook.xlsx.formats import GENERAL, ISO_DATE, is_date_format, is_percent_format, serial_of
from ccbs_xl.workbook.xlsx.limits import MAX_TEXT_LENGTH

TRADE_NAMES = ("trades", "trade")


@dataclass(frozen=True)
class Changes:
    # By defined name or field label. Text is read as if typed, but is never a formula.
    values: Mapping[str, Cell] = field(default_factory=dict)
    trades: Table | None = None
    quotes: Table | None = None
    fixings: Sequence[Table] = ()
    credit: Table | None = None


class Replaced(NamedTuple):
    name: Name
    before: Area
    # The cells that the new table fills.
    filled: Area


class Edits:
    """Makes `changes` to `book`, and keeps what a copy of the file needs to know of them."""

    def __init__(self, book: Document, changes: Changes) -> None:
        self._book = book
        self.replaced: list[Replaced] = []
        # Names that grew to take a new field, as they were before.
        self.grown: list[Name] = []
        self.values: dict[str, Area] = {}
        # Cells that were written or cleared, by sheet.
        self.cells: dict[str, set[RowColumn]] = {name: set() for name in book.sheets}
        self.removed: list[Formula] = []
        # Styles made here: each one's number in `book.formats`, by the style it copies and its number format.
        self.styles: dict[tuple[int, str], int] = {}
        if changes.trades is not None:
            self._replace(self._name("--trades", *TRADE_NAMES), changes.trades)
        if changes.quotes is not None:
            self._replace(self._name("--quotes", "quotes"), changes.quotes)
        if changes.fixings:
            self._replace_fixings(changes.fixings)
        if changes.credit is not None:
            self._replace(self._name("--credit", "credit"), changes.credit)
        self._set_all(changes.values)

    def _set_all(self, values: Mapping[str, Cell]) -> None:
        book = self._book
        # These come last, since the other values may say which leg they are for.
        unplaced = [label for label in values if leg_rows(book, label)]
        others = {label: value for label, value in values.items() if label not in unplaced}
        if others and leg_columns(book):
            self._set_by_leg(others)
        else:
            for label, value in others.items():
                self._set(label, value)
        for label in unplaced:
            for row, value in on_its_leg(book, label, values[label], leg_rows(book, label)).items():
                # A leg's own value wins over a blank for both.
                if value is not None or cell_called(book, row, []).cell not in self.values.values():
                    self._set(row, value)
        for label in values:
            require_own_pair(book, label)

    def _set_by_leg(self, values: Mapping[str, Cell]) -> None:
        """As on a plain block: a leg's own term wins, and the spread follows spread_leg."""
        book, before = self._book, spread_column(self._book)
        # The model's currencies are set first, since they place a term such as AUD notional.
        for label in sorted(values, key=lambda label: TRADE.find(label) is not None):
            if not shared_term(label):
                self._set(by_leg(book, label) or label, values[label])
        own = set(self.values.values())

        def is_free(label: str) -> bool:
            return cell_called(book, label, []).cell not in own

        old, new = (f"{leg} spread_bp" for leg in (before, spread_column(book)))
        moves = before and old != new and value_called(book, new) is None
        if moves and (spread := value_called(book, old)) is not None and is_free(old) and is_free(new):
            self._set(new, spread)
            self._set(old, None)
            del self.values[new], self.values[old]
        for label, value in values.items():
            if term := shared_term(label):
                for each in filter(is_free, for_each_leg(book, term)):
                    self._set(each, value)

    def _name(self, option: str, *choices: str) -> Name:
        for choice in choices:
            if name := defined(self._book, choice):
                return name
        raise InputError(f"{option}: the workbook has no range named {' or '.join(choices)}")

    def _replace_fixings(self, tables: Sequence[Table]) -> None:
        names = [self._name("--fixings", "fixings")]
        names += filter(None, (defined(self._book, f"fixings{number}") for number in (2, 3, 4)))
        if len(tables) > len(names):
            raise InputError(
                f"--fixings: {len(tables)} files were given, but the workbook has room for {len(names)} "
                f"({', '.join(name.name for name in names)}): put several series in one file, "
                "with a date column and a column for each"
            )
        for index, name in enumerate(names):
            self._replace(name, tables[index] if index < len(tables) else [])

    def _replace(self, name: Name, table: Table) -> None:
        before = fixed_area(self._book, name)
        if before is None:
            raise InputError(f"{name.name} is ={name.text}, but a file can only replace plain cells")
        sheet = self._book.sheets[before.sheet]
        filled = Area.at(sheet.name, *before.corner, len(table) or 1, len(table[0]) if table else 1)
        after = before.joined(filled)
        if obstacle := self._obstacle(name, before, after):
            raise InputError(
                f"the file for {name.name} needs {filled}, but {obstacle} is in the way: "
                f"make room below and to the right of {before}"
            )
        self._clear(sheet, before)
        for row, cells in zip(filled.rows, entered_table(table), strict=False):
            for column, cell in zip(filled.columns, cells, strict=True):
                if cell is not None:
                    # The file's columns need not be the template's, so the old number formats do not apply.
                    style = sheet.style(min(row, before.bottom), min(column, before.right))
                    self._write(sheet, row, column, cell, style, GENERAL)
        if after != before:
            self._book.names[name.scope, name.name.lower()] = name._replace(text=after.absolute)
        if table:
            self.replaced.append(Replaced(name, before, filled))

    def _obstacle(self, name: Name, before: Area, after: Area) -> str | None:
        if not after.on_sheet:
            return "the edge of the sheet"
        sheet = self._book.sheets[after.sheet]
        for position in sheet.taken(after):
            if not before.holds(*position):
                return cell_name(*position)
        others = {f"the merged range {area.a1}": area for area in sheet.merged}
        for formula in sheet.formulas.values():
            if formula.stored and not before.holds(*formula.cell.corner):
                others[f"the result of {formula.cell.a1}"] = formula.stored
        for other in self._book.names.values():
            area = fixed_area(self._book, other)
            # Print areas and filters are names too.
            if area and not area.overlap(before) and not other.name.startswith("_xlnm"):
                others[f"the range {other.name}"] = area
        for table in self._book.tables.values():
            # Its column names are saved apart from its cells, and Excel refuses a file in which they differ.
            others[f"the Excel table at {table.area.a1} (convert it to a range)"] = table.area
        return next((what for what, area in others.items() if area.overlap(after)), None)

    def _clear(self, sheet: Sheet, area: Area) -> None:
        positions = list(sheet.taken(area))
        self.cells[sheet.name].update(positions)
        self.removed += [sheet.formulas.pop(position) for position in positions if position in sheet.formulas]
        sheet.clear(area)

    def _set(self, label: str, value: Cell) -> None:
        target = cell_called(self._book, label, [item.before for item in self.replaced])
        cell = target.cell
        sheet = self._book.sheets[cell.sheet]
        for formula in sheet.formulas.values():
            if formula.stored and formula.stored.size > 1 and formula.stored.overlap(cell):
                raise InputError(f"--set {label}: {cell} is part of the result of {formula.cell}")
        if twin := next((other for other, area in self.values.items() if area == cell), None):
            raise InputError(f"--set {label}: {cell} is already set as {twin}")
        if target.beside:
            self._label(target, target.beside)
        code = self._book.number_format(sheet, *cell.corner)
        if isinstance(value, str) and not names_a_trade(label):
            value = _typed(value, code)
        self._clear(sheet, cell)
        self.values[label] = cell
        if value is not None:
            keep = isinstance(value, str) or is_date_format(code) == isinstance(value, date)
            self._write(sheet, *cell.corner, value, sheet.style(*cell.corner), code if keep else GENERAL)

    def _label(self, target: Target, beside: Area) -> None:
        name = self._name("--set", target.block)
        before = fixed_area(self._book, name)
        assert before
        after = before.joined(target.cell)
        if after != before:
            if obstacle := self._obstacle(name, before, after):
                raise InputError(
                    f"--set {target.label}: the {target.block} range has no such row, and {obstacle} "
                    f"is in the way of a new one: make room after {before}"
                )
            self._book.names[name.scope, name.name.lower()] = name._replace(text=after.absolute)
            self.grown.append(name)
        sheet = self._book.sheets[beside.sheet]
        self._clear(sheet, beside)
        self._write(sheet, *beside.corner, target.label, sheet.style(*beside.corner), GENERAL)

    def _write(self, sheet: Sheet, row: int, column: int, cell: Cell, style: int, code: str) -> None:
        formats = self._book.formats
        value: Value
        if isinstance(cell, date):
            value, code = serial_of(cell, self._book.epoch), code if is_date_format(code) else ISO_DATE
        elif isinstance(cell, str):
            if len(cell) > MAX_TEXT_LENGTH:
                raise InputError(
                    f"{Area.at(sheet.name, row, column)}: a cell holds {MAX_TEXT_LENGTH:,} characters"
                )
            # The Text format keeps =cmd from becoming a formula when someone later edits the cell.
            value, code = cell, "@" if cell.lstrip().startswith(("=", "+", "-", "@")) else code
        else:
            value = cell if cell is None or isinstance(cell, bool | CellError) else float(cell)
        if 0 <= style < len(formats) and formats[style] != code:
            if (style, code) not in self.styles:
                self.styles[style, code] = len(formats)
                formats.append(code)
            style = self.styles[style, code]
        sheet.cells.setdefault(column, {})[row] = value
        sheet.styles.setdefault(column, {})[row] = style
        self.cells[sheet.name].add((row, column))


def _typed(text: str, code: str) -> Cell:
    """What a cell with the number format `code` would hold if `text` were typed into it."""
    plain = text.strip()
    if not plain:
        return None
    if code == "@":
        return text
    if plain.upper() in ("TRUE", "FALSE"):
        return plain.upper() == "TRUE"
    if re.fullmatch(r"[-+]?([0-9]{1,15}[eE][0-9]{1,2}|\.[0-9]+)|\+[0-9]{1,15}(\.[0-9]+)?", plain):
        return float(plain)
    if is_percent_format(code) and re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]+)?%", plain):
        return float(plain[:-1] + "e-2")
    return entered(text)
