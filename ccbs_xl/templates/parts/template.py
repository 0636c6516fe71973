"""A template as a whole: its sheets, its guide, the checks on its inputs, and its cached values."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.file import closed, new_book
from ccbs_xl.templates.parts.padding import IN_LIBREOFFICE, RESULT
from ccbs_xl.templates.parts.page import FIRST_ROW, Page, Spill
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.evaluator.engine import can_calculate
from ccbs_xl.workbook.output.copying import refreshed

_TABS = {"input": "#F2C744", "result": styles.BLUE, "hidden": styles.GREY}
_CHECK_ROWS = 200
_EVERYWHERE = (
    "A failed call shows an error value, with its message to the right.",
    "A format shows each result's headings in plain words. A lookup needs the function's own, "
    "such as present_value.",
)
_IN_EXCEL = (
    "To recalculate you need the add-in: ccbs-xl addin install. Without a spreadsheet: ccbs-xl calc FILE.",
    "If #NAME? stays once editing is enabled, press Formulas > ccbs-xl > Rebind.",
)
_IN_LIBREOFFICE = (
    "To recalculate you need the add-in: ccbs-xl addin install --libreoffice. "
    "Without a spreadsheet: ccbs-xl calc FILE.",
    "Each call stands at the start of a LET(…). The rest of that formula pads the result, "
    "since LibreOffice's arrays cannot grow.",
)


class Tab(NamedTuple):
    name: str
    kind: Literal["input", "result", "hidden"]
    holds: str


class Sample(NamedTuple):
    """Formulas: whether the made-up market is in place, whether it prices other trades, and what to say."""

    in_place: str
    misused: str
    caution: str


CHECKS = Tab(
    "Checks", "result", "Every error and warning, then how the inputs were read and the defaults used"
)
WORKINGS = Tab(
    "Workings", "hidden", "Hidden: the points that the charts plot, and what the status line compares"
)


class Template:
    """`arguments` is the start of most calls, such as "trade, model, quotes, history"."""

    def __init__(
        self, name: str, title: str, tabs: Sequence[Tab], arguments: str, *, dated: bool, libreoffice: bool
    ) -> None:
        self._name, self.libreoffice = name, libreoffice
        self._title, self._tabs, self.arguments, self.dated = title, tabs, arguments, dated
        self.book = new_book(title)
        sheets = ("Guide", *(tab.name for tab in tabs))
        self.pages = {sheet: Page(self.book, sheet, libreoffice) for sheet in sheets}
        if not libreoffice:
            self.book.define_name("in_libreoffice", "=" + IN_LIBREOFFICE)
        if dated:
            # TEXT's codes for a date depend on the spreadsheet's language.
            day = 'YEAR(valuation)&"-"&TEXT(MONTH(valuation),"00")&"-"&TEXT(DAY(valuation),"00")'
            self.book.define_name("valued_at", f'=IF(ISNUMBER(valuation),{day},valuation&"")')
        for tab in tabs:
            self[tab.name].sheet.set_tab_color(_TABS[tab.kind])
            if tab.kind == "hidden":
                self[tab.name].sheet.hide()
        self.time_style = styles.DATE if dated else styles.YEARS
        # For each input range, a formula that counts the cells filled past its edges.
        self.strays: dict[str, str] = {}
        # Calls that feed the others, and whose own message says more than theirs.
        self.sources: list[Spill] = []
        # Tests for failures that CCBS_CHECK cannot see, each with its message.
        self.failures: list[tuple[str, str]] = []
        self.sample: Sample | None = None
        self._workings = 0

    def __getitem__(self, name: str) -> Page:
        return self.pages[name]

    def call(self, function: str, *more: str) -> str:
        return f"{function}({', '.join([self.arguments, *more])})"

    def valued(self, more: str = "") -> str:
        """A subtitle that starts with the currency and the date, which a printed sheet must carry."""
        if not self.dated:
            return f"Values are in the domestic currency. {more}".rstrip()
        return f'="Values are in "&domestic&", at "&valued_at&"{f". {more}".rstrip()}"'

    def as_at(self, text: str) -> str:
        """A subtitle that starts with the date, for a sheet of several currencies."""
        return f'="At "&valued_at&". {text}"' if self.dated else text

    @property
    def sample_misused(self) -> str:
        assert self.sample, "the sample's trades are not yet watched"
        return self.sample.misused

    def workings(self, columns: int) -> tuple[Page, int]:
        """The hidden sheet, and the first of that many free columns on it."""
        self._workings += columns + 1
        return self[WORKINGS.name], self._workings - columns - 1

    def guide(self, subtitle: str, steps: Sequence[str], notes: Sequence[str]) -> None:
        page = self["Guide"]
        page.widths(16, 118)
        page.titles(self._title, subtitle)
        if not self.libreoffice:
            page.put(2, 0, f'=IF(in_libreoffice,{self._wrong_host()},"")', styles.ALERT | styles.BOLD)
        page.put(3, 0, "How to use it", styles.HEADING)
        page.put(4, 0, "Input", styles.INPUT)
        page.put(
            4, 1, "Type only in cells like this one, on yellow. The rest is calculated.", styles.INDENTED
        )
        for row, step in enumerate(steps, 5):
            page.put(row, 0, f"Step {row - 4}")
            page.put(row, 1, step, styles.INDENTED)
        top = len(steps) + 6
        page.header(
            top, 0, [SheetColumn("Sheet", styles.TEXT), SheetColumn("What it holds", styles.INDENTED)]
        )
        for row, tab in enumerate(self._tabs, top + 1):
            if tab.kind == "hidden":
                page.put(row, 0, tab.name, styles.NOTE)
            else:
                link = page.format({"font_color": styles.BLUE, "underline": 1})
                page.sheet.write_url(row, 0, f"internal:'{tab.name}'!A1", link, tab.name)
            page.put(row, 1, tab.holds, styles.INDENTED)
        hosts = _IN_LIBREOFFICE if self.libreoffice else _IN_EXCEL
        page.notes(top + len(self._tabs) + 2, *notes, *_EVERYWHERE, *hosts)
        page.one_page()

    def checks(self, *more: str) -> None:
        """CCBS_CHECK, with any `more` arguments, and the one-line `status` that the other sheets repeat."""
        page = self[CHECKS.name]
        limit = f" LibreOffice shows the first {_CHECK_ROWS} rows." if self.libreoffice else ""
        page.titles("Checks", "Errors and warnings come first, then how the inputs were read." + limit)
        columns = [SheetColumn("level", styles.TEXT, 10), SheetColumn("message", styles.TEXT, 140)]
        page.own_columns(0, columns)
        found = page.table(FIRST_ROW, 0, self.call("CCBS_CHECK", *more), columns, _CHECK_ROWS, f'{RESULT}&""')
        page.define("checks", FIRST_ROW, 0, _CHECK_ROWS + 1, 2)
        for level, style in (("error", styles.BAD), ("warning", styles.DOUBTFUL)):
            page.colour_if(f'$A{FIRST_ROW + 2}="{level}"', style, FIRST_ROW + 1, 0, _CHECK_ROWS, 2)
        page.status(2, self._status(found))
        page.define("status", 2, 0)
        page.freeze(FIRST_ROW)
        page.alert(FIRST_ROW - 1, page.prints_first(1, found, sum(each.width for each in columns)))

    def _wrong_host(self, lead: str = "") -> str:
        return (
            f'"{lead}This copy is for Excel, and LibreOffice would cut its tables short. '
            f'Close it without saving, and run: ccbs-xl new {self._name} --libreoffice"'
        )

    def _status(self, found: Spill) -> str:
        level, message = (found.page.address(found.top + 1, column) for column in (0, 1))

        def first(kind: str) -> tuple[str, str]:
            count = f'COUNTIF({found.whole("level")},"{kind}")'
            return f'{level}="{kind}"', f'"{kind.upper()} 1 of "&{count}&": "&{message}'

        def failed(result: Spill) -> tuple[str, str]:
            beside = result.page.address(result.top, result.left + 1)
            unsaid = '"an input cell holds an error value, or the add-in is not loaded"'
            if result in self.sources:
                # The function knows its arguments' names, and the user only the sheets'.
                said = f'SUBSTITUTE({beside},"history","Fixings",1)'
                said = f'IF(LEFT({beside},7)="history","sheet "&{said},{beside})'
            else:
                said = beside
            return f"ISERROR({result.corner})", f'"ERROR: "&IF(ISTEXT({beside}),{said},{unsaid})'

        strays = [
            (f"{count}>0", f'"ERROR: cells are filled outside the range {name}, and are not read"')
            for name, count in self.strays.items()
        ]
        formula = '"OK: CCBS_CHECK finds no error or warning"'
        warned, warning = first("warning")
        if self.sample:
            made_up, misused, caution = self.sample
            sound = f'{formula}&IF({made_up},". "&{caution},"")'
            formula = f'IF(AND({made_up},{misused}),"WARNING: "&{caution},{sound})'
            warning += f'&IF({made_up}," | "&{caution},"")'
        errors = [*strays, *map(failed, [*self.sources, found]), first("error"), *self.failures]
        if not self.libreoffice:
            errors.insert(0, ("in_libreoffice", self._wrong_host("ERROR: ")))
        for test, text in reversed([*errors, (warned, warning)]):
            formula = f"IF({test},{text},{formula})"
        return "=" + formula

    def calculated(self) -> bytes:
        """The file, with the value of every formula saved in it if they can be calculated here."""
        content = closed(self.book)
        if not can_calculate():
            return content
        calculation = calculate(content)
        if calculation.failures:
            raise RuntimeError(f"the template does not calculate: {calculation.failures[0]}")
        return refreshed(calculation)
