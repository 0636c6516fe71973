"""selftest.xlsx: every function against an expected value, with one verdict.

Only the expected values are saved, so that it can never show a PASS that the user's own program did not earn.
The add-in runs it in Excel, by entering its calls again as it opens.
"""

from datetime import date
from typing import cast

from ccbs_xl.ranges.schema import CREDIT_COLUMNS, MODEL_FIELDS, QUOTE_COLUMNS, TRADE_FIELDS
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.file import closed, new_book
from ccbs_xl.templates.parts.headings import plain
from ccbs_xl.templates.parts.page import Entry, Page
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.selftest_cases import CASES, DATA
from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.evaluator.engine import can_calculate
from ccbs_xl.workbook.xlsx.document import Rows

_UNCALCULATED = "NOT RUN"
_LABELS = {field.name for field in (*TRADE_FIELDS, *MODEL_FIELDS, *QUOTE_COLUMNS, *CREDIT_COLUMNS)}
_FIGURE = styles.number("#,##0.000000")
_COLUMNS = [
    SheetColumn("test", styles.TEXT, 42),
    SheetColumn("result", {"align": "center"}, 15),
    SheetColumn("calculated", _FIGURE, 20),
    SheetColumn("expected", _FIGURE, 20),
    SheetColumn("tolerance", styles.GENERAL, 14),
    SheetColumn("expected value from", styles.INDENTED, 32),
]
# `ccbs-xl calc` reports any failed call, so those that fail on purpose are made only in Excel and
# LibreOffice. They turn a number into text with 15 digits, and calc's engine with more.
_IN_SPREADSHEET = 'LEN((1/3)&"")<=17'


def build(libreoffice: bool) -> bytes:
    """No result here is a table, so the same file serves LibreOffice."""
    expected: list[object] = [_UNCALCULATED] * len(CASES)
    if can_calculate():
        expected = [row[3] for row in cast(Rows, calculate(_written(expected))["tests"])]
    return _written(expected)


def _written(expected: list[object]) -> bytes:
    book = new_book("ccbs-xl self-test")
    _tests(Page(book, "Self-test"), expected)
    _data(Page(book, "Data"))
    return closed(book)


def _formula(page: Page, row: int, column: int, formula: str, style: styles.Style) -> None:
    page.sheet.write_formula(row, column, formula, page.format(style), _UNCALCULATED)


def _tests(page: Page, expected: list[object]) -> None:
    page.widths(*(column.width for column in _COLUMNS))
    page.titles(
        "Self-test",
        "It runs as it opens, once editing is enabled. Ctrl+Alt+F9 runs it again, or Ctrl+Shift+F9 in Calc.",
    )
    page.notes(
        2,
        "On FAIL, or if it stays NOT RUN while calculation is automatic, run ccbs-xl doctor.",
    )
    top, count = 7, len(CASES)
    results = page.address(top + 1, 1, count)
    passed, skipped = (f'COUNTIF({results},"{word}")' for word in ("pass", "skipped"))
    large = {"bold": True, "font_size": 16, "valign": "vcenter"}
    page.sheet.set_row(4, 30)
    page.put(4, 0, "Verdict", large)
    _formula(page, 4, 1, f'=IF({passed}+{skipped}={count},"PASS","FAIL")', large | {"align": "center"})
    page.define("verdict", 4, 1)
    page.put(5, 0, f"Tests passed, of {count}")
    _formula(page, 5, 1, f"={passed}", {"align": "center"})
    page.define("passed", 5, 1)

    page.header(top, 0, _COLUMNS)
    page.define("tests", top + 1, 0, count, len(_COLUMNS))
    for row, (case, saved) in enumerate(zip(CASES, expected, strict=True), top + 1):
        n = row + 1
        page.line(row, 0, [case.tries, None, None, case.expected, case.tolerance, case.source], _COLUMNS)
        got = f'IF({_IN_SPREADSHEET},{case.got},"skipped")' if case.in_spreadsheet else case.got
        page.sheet.write_dynamic_array_formula(row, 2, row, 2, "=" + got, page.format(_FIGURE), _UNCALCULATED)
        if isinstance(case.expected, str):
            page.sheet.write_formula(row, 3, "=" + case.expected, page.format(_FIGURE), saved)
        result = f'IF(ISNUMBER(C{n}),IF(ABS(C{n}-D{n})<=E{n},"pass","FAIL"),"FAIL")'
        if case.in_spreadsheet:
            result = f'IF({_IN_SPREADSHEET},{result},"skipped")'
        _formula(page, row, 1, f'=IFERROR({result},"FAIL")', _COLUMNS[1].style)
    for word, style in (("PASS", styles.GOOD), ("FAIL", styles.BAD), (_UNCALCULATED, styles.DOUBTFUL)):
        page.colour_if(f'$B5="{word}"', style, 4, 1, top + count - 3, 1)
    page.freeze(top)
    page.one_page()


def _data(page: Page) -> None:
    page.widths(22, *[16] * 3, 30)
    page.titles(
        "Data",
        "What the tests read: figures from arXiv 2410.08477, and made-up ones. Some are wrong on purpose.",
    )
    top = 3
    for name, rows in DATA.items():
        page.put(top, 0, plain(name), styles.HEADING)
        for row, entries in enumerate(rows):
            for column, entry in enumerate(entries):
                _datum(page, top + 1 + row, column, entry, may_be_label=0 in (row, column))
        page.define(name, top + 1, 0, len(rows), len(rows[0]))
        top += len(rows) + 2
    page.sheet.set_portrait()


def _datum(page: Page, row: int, column: int, entry: Entry, may_be_label: bool) -> None:
    style = (styles.GENERAL if column else styles.TEXT) | {"border": 1, "border_color": styles.RULE}
    if isinstance(entry, date):
        page.put(row, column, entry, style | styles.DATE)
    elif not isinstance(entry, str):
        page.put(row, column, entry, style | (styles.AMOUNT if (entry or 0) >= 1_000 else {}))
    elif entry.startswith("="):
        page.sheet.write_formula(row, column, entry, page.format(style), "#N/A")
    else:
        page.put(row, column, plain(entry) if may_be_label and entry in _LABELS else entry, style)
