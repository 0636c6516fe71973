"""The committed templates, read and edited with openpyxl."""

import io
from datetime import date

import openpyxl
import pytest

from ccbs_xl.functions import CCBS_FIXINGS
from tests.support.published import ROOT


def path(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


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


class Edited:
    """A template as a user changes it. The same changes can be saved, or handed to LibreOffice."""

    def __init__(self, name):
        self.path, self.book, self.typed = path(name), openpyxl.load_workbook(path(name)), {}

    def _area(self, name):
        sheet, address = next(self.book.defined_names[name].destinations)
        return self.book[sheet], *openpyxl.utils.range_boundaries(address)

    def __getitem__(self, name):
        """An input range, as the functions take it from Python."""
        sheet, left, top, right, bottom = self._area(name)
        bottom, right = min(bottom, sheet.max_row), min(right, sheet.max_column)
        return trimmed(sheet.iter_rows(top, bottom, left, right, values_only=True)) or None

    def type(self, name, row, column, *cells):
        """Type along a row, from a place within the named range."""
        sheet, left, top, *_ = self._area(name)
        for at, cell in enumerate(cells, left + column):
            sheet.cell(top + row, at).value = cell
            self.typed[f"{sheet.title}!{sheet.cell(top + row, at).coordinate}"] = serial(cell)

    def set(self, name, label, value):
        self.type(name, [row[0] for row in self[name]].index(label), 1, value)

    def append(self, name, *cells, gap=0):
        self.type(name, len(self[name]) + gap, 0, *cells)

    def market(self):
        """The model, quotes and fixings of a dated template."""
        return self["model"], self["quotes"], CCBS_FIXINGS(self["fixings"])

    def saved(self):
        content = io.BytesIO()
        self.book.save(content)
        return content.getvalue()
