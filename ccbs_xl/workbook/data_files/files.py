"""A CSV or xlsx file as a table of cells, left as they are for `ccbs_xl.ranges` to interpret."""

from collections import Counter
from itertools import islice
from pathlib import Path

from ccbs_xl.errors import InputError
from ccbs_xl.ranges.cells.types import Cell, Table
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.workbook.data_files.delimited import read_delimited
from ccbs_xl.workbook.evaluator.references import fixed_area
from ccbs_xl.workbook.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area
from ccbs_xl.workbook.xlsx.document import Document, Sheet
from ccbs_xl.workbook.xlsx.formats import date_of
from ccbs_xl.workbook.xlsx.limits import MAX_CELLS, MAX_TEXT_FILE_BYTES
from ccbs_xl.workbook.xlsx.package import OLE_MARK, ZIP_MARK, Package, read_bytes
from ccbs_xl.workbook.xlsx.reading import read_book


def read_table(path: Path | str, names: tuple[str, ...] = ()) -> Table:
    """The cells of a file, as a rectangle with no blank rows or columns at its end.

    Of a workbook: the range or sheet that has one of the `names`, or else its one visible sheet of figures.
    """
    path = Path(path)
    content = read_bytes(path, MAX_TEXT_FILE_BYTES)
    if content.startswith((ZIP_MARK, OLE_MARK)) or path.suffix.lower() in (".xlsx", ".xlsm"):
        table = _from_workbook(Package(content, str(path)), names)
    else:
        table = read_delimited(content, str(path), has_amounts="fixings" not in names)
    for row in table:
        while row and row[-1] is None:
            row.pop()
    while table and not table[-1]:
        table.pop()
    if not table:
        raise InputError(f"{path} is empty")
    width = max(map(len, table))
    if width * len(table) > MAX_CELLS:
        raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells")
    return [row + [None] * (width - len(row)) for row in table]


def read_data(path: Path, *names: str) -> Table:
    """A file for a run. A header alone, as a failed export leaves, must not pass for having no quotes."""
    table = read_table(path, names)
    if not any(looks_like_number(cell) for row in table for cell in row):
        raise InputError(f"{path} has no row of figures")
    return table


def _from_workbook(package: Package, names: tuple[str, ...]) -> Table:
    book = read_book(package)
    area = _chosen(book, names, package.label)
    if area is None:
        return []
    sheet = book.sheets[area.sheet]
    if sheet.formulas:
        _calculate(book, sheet, area, package.label)
    area = sheet.trimmed(sheet.bounded(area))
    table: Table = [[*row] for row in sheet.rows(area)]
    for row, column in sheet.taken(area):
        table[row - area.top][column - area.left] = _cell(book, sheet, row, column)
    return table


def _chosen(book: Document, names: tuple[str, ...], label: str) -> Area | None:
    for name in names:
        if (defined := book.name(name)) and (area := fixed_area(book, defined)):
            return area
    in_use = [sheet for sheet in book.sheets.values() if sheet.visible and any(sheet.cells.values())]
    named = [sheet for sheet in in_use if sheet.name.lower() in names]
    sheets = named or [sheet for sheet in in_use if _holds_figures(sheet)] or in_use[:1]
    if len(sheets) > 1 and "fixings" in names:
        sheets = [sheet for sheet in sheets if _holds_a_history(sheet)] or sheets
    if len(sheets) > 1:
        advice = f"call the one to read {names[0]}, or " if names else ""
        listed = ", ".join(sheet.name for sheet in sheets)
        raise InputError(f"{label} has figures on several sheets ({listed}): {advice}keep only one")
    return Area(sheets[0].name, 1, 1, LAST_ROW, LAST_COLUMN) if sheets else None


def _holds_figures(sheet: Sheet) -> bool:
    """A sheet of notes has at most a lone number, such as its date."""
    values = (value for column in sheet.cells.values() for value in column.values())
    figures = (value for value in values if value is None or looks_like_number(value))
    return len(list(islice(figures, 2))) == 2


def _holds_a_history(sheet: Sheet) -> bool:
    """It has rows with a date and a rate, where a publisher's notes have at most one number in a row."""
    figures = Counter(
        row
        for column in sheet.cells.values()
        for row, value in column.items()
        if value is None or looks_like_number(value) or looks_like_date(value)
    )
    return sum(count > 1 for count in figures.values()) > len(figures) / 2


def _calculate(book: Document, sheet: Sheet, area: Area, label: str) -> None:
    from ccbs_xl.workbook.evaluator.evaluation import Evaluation

    evaluation = Evaluation(book)
    evaluation.run([formula for position, formula in sheet.formulas.items() if area.holds(*position)])
    for formula, causes in evaluation.failures.items():
        raise InputError(
            f"{label}, {formula.cell}: {causes[0]}. Save a copy with values in place of formulas"
        )


def _cell(book: Document, sheet: Sheet, row: int, column: int) -> Cell:
    """A date is told from a number here, since its serial means another day in a 1904 workbook."""
    value = sheet.get(row, column)
    moment = date_of(value, book.number_format(sheet, row, column), book.epoch)
    return moment or (None if value == "" else value)
