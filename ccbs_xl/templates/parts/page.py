"""A sheet of a template, and the results on it. Rows and columns count from 0."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.padding import padded
from ccbs_xl.templates.parts.styles import SheetColumn, Style

Entry = str | float | date | None

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
# Below the title, the subtitle, the status and a gap.
FIRST_ROW = 4
_MESSAGE_WIDTH = 110
_TWO_LINES, _THREE_LINES = 32, 46
# An upright A4 page, scaled to a table's width, holds about this many rows for each character of that width.
_ROWS_BY_WIDTH = 0.52


def unprinted(extent: str) -> str:
    """The warning, as text in a formula, that a table goes on past its print area in LibreOffice."""
    remedy = "To print more, select it all, then Format > Print Ranges > Define."
    return f'"The print area was set for {extent}. {remedy}"'


class Page:
    """`libreoffice` pads each call's result to the room that it is given.

    A sheet has no print area, and so prints whatever is on it, but for a padded table: see `prints_first`.
    """

    def __init__(self, book: Workbook, name: str, libreoffice: bool = False) -> None:
        self.libreoffice = libreoffice
        self.book, self.name, self.sheet = book, name, book.add_worksheet(name)
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._column_styles: dict[int, Style] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)
        self.sheet.set_landscape()
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.sheet.set_footer("&L&F, &A&RPage &P of &N")
        self.sheet.fit_to_pages(1, 0)

    def format(self, style: Style) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "vcenter"} | style)
        return self._formats[key]

    def address(self, top: int, left: int, rows: int = 1, columns: int = 1) -> str:
        return f"{quote_sheetname(self.name)}!{xl_range_abs(top, left, top + rows - 1, left + columns - 1)}"

    def define(self, name: str, top: int, left: int, rows: int = 1, columns: int = 1) -> None:
        self.book.define_name(name, "=" + self.address(top, left, rows, columns))

    def put(self, row: int, column: int, entry: Entry, style: Style | None = None) -> None:
        """Text that starts with = is a formula."""
        if isinstance(entry, str) and entry.startswith("="):
            # No saved value, where XlsxWriter would save a 0.
            self.sheet.write_formula(row, column, entry, self.format(style or {}), "")
        else:
            self.sheet.write(row, column, entry, self.format(style or {}))

    def line(self, row: int, left: int, entries: Sequence[Entry], columns: Sequence[SheetColumn]) -> None:
        for at, (entry, column) in enumerate(zip(entries, columns, strict=True), left):
            self.put(row, at, entry, column.style)

    def header(self, row: int, left: int, columns: Sequence[SheetColumn]) -> None:
        for at, column in enumerate(columns, left):
            self.put(row, at, column.title, column.header_style)
        self._fit_header(row, columns)

    def named_header(self, row: int, left: int, columns: Sequence[SheetColumn]) -> None:
        """Over results: programs read the columns' names, as they do in a function's own header."""
        for at, column in enumerate(columns, left):
            self.put(row, at, column.name, column.header_style)
        self.show_headings(row, left, columns)

    def _fit_header(self, row: int, columns: Sequence[SheetColumn]) -> None:
        if any(column.takes_two_lines for column in columns):
            self.sheet.set_row(row, _TWO_LINES)

    def show_as(
        self,
        texts: Mapping[str, str],
        top: int,
        left: int,
        rows: int,
        columns: int,
        style: Style | None = None,
    ) -> None:
        """Show each name as its text, wherever it stands in this area.

        Only the number format changes, so formulas and programs still read the function's own name, and
        an error's message is not masked. LibreOffice applies one rule to a cell, so it takes `style` too.
        """
        for name, text in texts.items():
            shown = self.book.add_format({"num_format": f';;;"{text}"'} | (style or {}))
            rule = {"type": "cell", "criteria": "==", "value": f'"{name}"', "format": shown}
            self.sheet.conditional_format(top, left, top + rows - 1, left + columns - 1, rule)

    def show_headings(self, row: int, left: int, columns: Sequence[SheetColumn]) -> None:
        """For a header whose cells hold the columns' names."""
        self.show_as({each.name: each.title for each in columns if each.name}, row, left, 1, len(columns))
        self._fit_header(row, columns)

    def open_header(self, row: int, left: int, columns: int) -> None:
        """Columns that may stay empty are headed only when they are not, so that they do not print."""
        self.colour_if(f'{xl_rowcol_to_cell(row, left)}<>""', styles.HEADER, row, left, 1, columns)

    def widths(self, *widths: float) -> None:
        for at, width in enumerate(widths):
            self.sheet.set_column(at, at, width)

    def own_columns(self, left: int, columns: Sequence[SheetColumn]) -> None:
        """Format whole columns, so that rows which come later look right too."""
        for at, column in enumerate(columns, left):
            self.sheet.set_column(at, at, column.width, self.format(column.style))
            self._column_styles[at] = column.style

    def titles(self, title: str, subtitle: str) -> None:
        self.put(0, 0, title, styles.TITLE)
        self.put(1, 0, subtitle, styles.NOTE)
        self.sheet.set_row(0, 24)

    def status(self, columns: int, formula: str = "=status") -> None:
        """The verdict on the inputs, in a coloured band with room for a long message."""
        self.sheet.merge_range(2, 0, 2, columns - 1, "", self.format(styles.WRAPPED))
        self.put(2, 0, formula, styles.WRAPPED)
        self.sheet.set_row(2, _THREE_LINES)
        for start, style in (("OK", styles.GOOD), ("WA", styles.DOUBTFUL), ("ER", styles.BAD)):
            self.colour_if(f'LEFT($A$3,2)="{start}"', style, 2, 0, 1, columns)

    def colour_if(self, test: str, style: Style, top: int, left: int, rows: int, columns: int) -> None:
        rule = {"type": "formula", "criteria": "=" + test, "format": self.book.add_format(style)}
        self.sheet.conditional_format(top, left, top + rows - 1, left + columns - 1, rule)

    def alert(self, row: int, formula: str) -> None:
        """A line in red, for a formula that is empty while all is well."""
        if formula != '""':
            self.put(row, 0, "=" + formula, styles.ALERT)

    def notes(self, row: int, *lines: str) -> int:
        for at, line in enumerate(lines, row):
            self.put(at, 0, line, styles.NOTE)
        return row + len(lines)

    def freeze(self, header_row: int, columns: int = 0) -> None:
        self.sheet.freeze_panes(header_row + 1, columns)
        self.sheet.repeat_rows(header_row)

    def one_page(self) -> None:
        self.sheet.fit_to_pages(1, 1)

    def prints_first(self, pages: int, table: "Spill", width: float) -> str:
        """Print a long table, `width` characters wide, upright. Returns a formula for a line above it.

        LibreOffice would print the padding as blank pages, and its print areas cannot follow a result.
        So there the area is of `pages` pages, and the line says when the table is longer.
        """
        self.sheet.set_portrait()
        self.sheet.repeat_rows(table.top - 1, table.top)
        rows = pages * (int(_ROWS_BY_WIDTH * width) - 2) - table.top
        if not self.libreoffice or table.rows <= rows:
            return '""'
        # Whole rows, so that a long message is not cut at the table's edge.
        # XlsxWriter's print_area would write them as $1:$9, of which openpyxl warns.
        area = self.address(0, 0, table.top + rows + 1, LAST_COLUMN + 1)
        self.book.define_name(f"{quote_sheetname(self.name)}!_xlnm.Print_Area", "=" + area)
        beyond = self.address(table.top + rows + 1, 0, 1, len(table.columns))
        return f'IF(COUNTBLANK({beyond})<{len(table.columns)},{unprinted(f"{rows} rows")},"")'

    def array(self, top: int, left: int, formula: str, cells: Sequence[Sequence[Style]]) -> None:
        """A dynamic array, with the room that `cells` gives the styles of. LibreOffice fills all of it."""
        bottom, right = (top + len(cells) - 1, left + len(cells[0]) - 1) if self.libreoffice else (top, left)
        first = self.format(cells[0][0])
        self.sheet.write_dynamic_array_formula(top, left, bottom, right, formula, first, "")
        for row, line in enumerate(cells, top):
            for column, style in enumerate(line, left):
                # Blank cells are most of the work of opening a file, and Excel needs none that looks as its
                # column does.
                is_needed = self.libreoffice or style != self._column_styles.get(column, styles.GENERAL)
                if is_needed and (row, column) != (top, left):
                    self.put(row, column, None, style)

    def spill(
        self, top: int, left: int, call: str, cells: Sequence[Sequence[Style]], too_tall: str = ""
    ) -> None:
        """A call of ours, with the room that `cells` gives the styles of."""
        formula = padded(call, len(cells), len(cells[0]), too_tall) if self.libreoffice else call
        self.array(top, left, "=" + formula, cells)

    def figure(self, row: int, label: str, call: str, style: Style, name: str = "") -> None:
        """A label and one number, with room on its right for an error's message."""
        self.put(row, 0, label, {"bold": style.get("bold", False)})
        if "CCBS_" in call or "FUT_" in call:
            self.spill(row, 1, call, [[style, styles.ALERT | styles.INDENTED]])
        else:
            self.put(row, 1, "=" + call, style)
        if name:
            self.define(name, row, 1)

    def table(
        self, top: int, left: int, call: str, columns: Sequence[SheetColumn], rows: int, too_tall: str = ""
    ) -> "Spill":
        """A call that returns a header and up to `rows` rows beneath it."""
        cells = [[each.header_style for each in columns], *[[each.style for each in columns]] * rows]
        self.spill(top, left, call, cells, too_tall)
        self.show_headings(top, left, columns)
        return Spill(self, top, left, rows, tuple(column.name for column in columns))

    def long_table(
        self, name: str, call: str, columns: Sequence[SheetColumn], rows: int, pages: int = 1
    ) -> "Spill":
        """The sheet's one table, with a frozen header and nothing beneath it to stop it growing.

        `pages` is how many the sample fills.
        """
        self.own_columns(0, columns)
        result = self.table(FIRST_ROW, 0, call, columns, rows)
        self.define(name, FIRST_ROW, 0, rows + 1, len(columns))
        # A narrow table gets an empty column, to make the status line long enough for a message.
        width = sum(column.width for column in columns)
        short = max(0, _MESSAGE_WIDTH - width)
        self.own_columns(len(columns), [SheetColumn("", width=short)] * bool(short))
        self.status(len(columns) + bool(short))
        self.freeze(FIRST_ROW)
        self.alert(FIRST_ROW - 1, result.message(self.prints_first(pages, result, width + short)))
        return result


class Spill(NamedTuple):
    """Where a table's formula stands. Its methods give pieces of other formulas."""

    page: Page
    top: int
    left: int
    rows: int
    columns: tuple[str, ...]

    @property
    def corner(self) -> str:
        """The formula's own cell, which holds the error if the call fails."""
        return self.page.address(self.top, self.left)

    @property
    def unusable(self) -> str:
        """Whether the call failed, or LibreOffice may have cut its result short."""
        failed = f"ISERROR({self.corner})"
        return failed if self.page.libreoffice else f"OR({failed},in_libreoffice)"

    @property
    def outgrown(self) -> str:
        last = self.page.address(self.top + self.rows + 1, self.left, 1, len(self.columns))
        return f"COUNTA({last})>0"

    def room(self, name: str) -> str:
        return self.page.address(self.top + 1, self.left + self.columns.index(name), self.rows)

    def whole(self, name: str) -> str:
        """A column to the foot of the sheet, so that a total covers a result that outgrows its room."""
        return self.page.address(self.top + 1, self.left + self.columns.index(name), LAST_ROW - self.top)

    def show_as(self, name: str, texts: Mapping[str, str]) -> None:
        """Plain words for the names in one column, however long it grows."""
        self.page.show_as(texts, self.top + 1, self.left + self.columns.index(name), LAST_ROW - self.top, 1)

    def unless_failed(self, formula: str) -> str:
        """A failed call leaves its other cells blank, and their sum would be a quiet 0."""
        return f"IF({self.unusable},NA(),{formula})"

    def unless_cut(self, formula: str) -> str:
        return formula if self.page.libreoffice else f"IF(in_libreoffice,NA(),{formula})"

    def message(self, otherwise: str = '""') -> str:
        """A failure's message, for a cell with more room than the one beside the error."""
        beside = self.page.address(self.top, self.left + 1)
        return f'IF(ISERROR({self.corner}),IFERROR({beside}&"",""),{otherwise})'
