"""The committed templates, read and edited with openpyxl."""

import io
import tempfile
from datetime import date
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from openpyxl.formatting.formatting import ConditionalFormattingList

from ccbs_xl import CellError
from ccbs_xl.functions import CCBS_FIXINGS
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.templates import build
from tests.support.published import ROOT

# The only formulas in an input range.
_HEADINGS = {"=domestic": "domestic", "=foreign": "foreign"}
_FOLDER = tempfile.TemporaryDirectory()


def path(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


def released(version, name):
    """A template as a release saved it."""
    return ROOT / "tests" / "data" / f"version_{version}" / f"{name}.xlsx"


@cache
def padded(name):
    """The kind that is written for LibreOffice."""
    file = Path(_FOLDER.name, f"{name}.xlsx")
    file.write_bytes(build(name, libreoffice=True))
    return file


@cache
def opened(file, data_only=False):
    """For reading only, since tests share it."""
    return openpyxl.load_workbook(file, data_only=data_only)


def filled(sheet):
    """The cells that the file holds. Going through a sheet's rows would make every cell between them."""
    return list(sheet._cells.values())


def serial(cell):
    return float(cell.toordinal() - date(1899, 12, 30).toordinal()) if isinstance(cell, date) else cell


def trimmed(rows):
    """Without the blank rows and columns at the end, and with dates as serials and None for a blank."""
    rows = [[None if cell == "" else serial(cell) for cell in row] for row in rows]
    while rows and all(cell is None for cell in rows[-1]):
        rows.pop()
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell is not None), default=0)
    return [row[:width] for row in rows]


def assert_same_table(found, expected):
    found, expected = trimmed(found), trimmed(expected)
    assert len(found) == len(expected) > 0
    for row, wanted in zip(found, expected, strict=True):
        assert row == [pytest.approx(c, rel=1e-9, abs=1e-6) if isinstance(c, float) else c for c in wanted]


def assert_same_cells(found, calculation):
    """`found` holds every cell that is not blank, by sheet, row and column, with an error as its code."""
    expected = {
        (name, row, column): value.code if isinstance(value, CellError) else value
        for name, sheet in calculation.book.sheets.items()
        for column, rows in sheet.cells.items()
        for row, value in rows.items()
        if value not in (None, "")
    }
    differing = {
        place: (found.get(place), expected.get(place))
        for place in found.keys() | expected.keys()
        if found.get(place) != expected.get(place)
        and not (
            isinstance(expected.get(place), int | float)
            and found.get(place) == pytest.approx(expected[place], rel=1e-9, abs=1e-5)
        )
    }
    assert len(expected) > 100
    assert not differing, sorted(differing.items())[:12]


@cache
def _filled(file):
    """Without the charts, colours and blank cells, which are most of the work of loading and saving."""
    book, content = openpyxl.load_workbook(file), io.BytesIO()
    for sheet in book:
        sheet._cells = {place: cell for place, cell in sheet._cells.items() if cell.value is not None}
        sheet._charts, sheet.conditional_formatting = [], ConditionalFormattingList()
        sheet.data_validations.dataValidation = []
    book._differential_styles.styles = []
    book.save(content)
    return content.getvalue()


class Edited:
    """A template as a user changes it. The same changes can be saved, or handed to LibreOffice."""

    def __init__(self, name, kind=path):
        self.path, self.book, self.typed = (
            kind(name),
            openpyxl.load_workbook(io.BytesIO(_filled(kind(name)))),
            {},
        )

    def _area(self, name):
        sheet, address = next(self.book.defined_names[name].destinations)
        return self.book[sheet], *openpyxl.utils.range_boundaries(address)

    def __getitem__(self, name):
        """An input range, as the functions take it from Python."""
        sheet, left, top, right, bottom = self._area(name)
        bottom, right = min(bottom, sheet.max_row), min(right, sheet.max_column)
        rows = sheet.iter_rows(top, bottom, left, right, values_only=True)
        return trimmed([[_HEADINGS.get(cell, cell) for cell in row] for row in rows]) or None

    def type(self, name, row, column, *cells):
        """Type along a row, from a place within the named range."""
        sheet, left, top, *_ = self._area(name)
        for at, cell in enumerate(cells, left + column):
            sheet.cell(top + row, at).value = cell
            self.typed[f"{sheet.title}!{sheet.cell(top + row, at).coordinate}"] = serial(cell)

    def set(self, name, label, *values):
        """One value, or one for each leg."""
        self.type(name, [key(row[0]) for row in self[name]].index(key(label)), 1, *values)

    def append(self, name, *cells, gap=0):
        self.type(name, len(self[name]) + gap, 0, *cells)

    def market(self):
        """The model, quotes and fixings of a dated template."""
        return self["model"], self["quotes"], CCBS_FIXINGS(self["fixings"], all_series=True)

    def saved(self):
        content = io.BytesIO()
        self.book.save(content)
        return content.getvalue()
