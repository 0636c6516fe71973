"""The paper's four tables as live formulas, beside the printed figures."""

from ccbs_xl.templates.paper_figures import TABLES, THIRD, PrintedTable
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.headings import plain
from ccbs_xl.templates.parts.inputs import style_of
from ccbs_xl.templates.parts.page import FIRST_ROW, Page
from ccbs_xl.templates.parts.styles import SheetColumn, Style
from ccbs_xl.templates.parts.template import Template

_OURS = [
    *(SheetColumn(name, styles.AMOUNT) for name in ("interest", "principal", "total")),
    SheetColumn("spread_bp", styles.BP),
]
_COMPARED = [
    SheetColumn("printed total", styles.AMOUNT | styles.NOTE),
    SheetColumn("printed spread_bp", styles.BP | styles.NOTE, 15),
    SheetColumn("largest difference", styles.number("#,##0.0"), 13),
    SheetColumn("difference in spread_bp", styles.number("0.000"), 13),
]
_PARTS = [SheetColumn(f"printed {name}", styles.AMOUNT | styles.NOTE) for name in ("interest", "principal")]


def tables(template: Template) -> None:
    page = template["Tables"]
    page.widths(10, 9, 13, 13, 12, 12, 14, 15, 13, 13, 2, 16, 17)
    page.titles(
        "The paper's tables, recalculated",
        "Our figures follow Trade and Model. The largest difference from the print is over interest, "
        "principal and total.",
    )
    page.status(13)
    page.sheet.freeze_panes(3, 0)
    row = FIRST_ROW
    for number, table in enumerate(TABLES, 1):
        row = _table(page, row, number, table) + 1
    _third_currency(template, page, row)
    page.one_page()
    page.sheet.set_portrait()


def _case_style(field: str) -> Style:
    style = style_of(field, dated=False)
    return style if style == styles.GENERAL else styles.PERCENT


def _table(page: Page, row: int, number: int, table: PrintedTable) -> int:
    top, count, left = row + 2, len(table.rows), 2 - len(table.inputs)
    has_parts = table.rows[0].interest is not None
    inputs = [
        SheetColumn(symbol, _case_style(field) | styles.INPUT, heading=symbol)
        for symbol, field in table.inputs.items()
    ]
    page.put(row, 0, table.title, styles.HEADING)
    page.header(top, 0, [SheetColumn("row")] * left + inputs)
    if has_parts:
        page.define(f"cases_{number}", top, left, count + 1, len(inputs))
        page.header(top, 11, _PARTS)
    result = page.table(top, 2, f"CCBS_SCENARIOS(cases_{number}, trade, model, , fixings)", _OURS, count)
    page.define(f"table_{number}", top, 2, count + 1, len(_OURS))
    page.alert(row + 1, result.message())
    page.header(top, 6, _COMPARED)
    for at, printed in enumerate(table.rows, top + 1):
        n = at + 1
        page.line(at, 0, [at - top] * left + [*printed.case], [SheetColumn("row")] * left + inputs)
        largest = f"MAX(ABS(C{n}-L{n}),ABS(D{n}-M{n}),ABS(E{n}-G{n}))" if has_parts else f"ABS(E{n}-G{n})"
        diffs = [f"=IF(ISNUMBER(E{n}),{formula},NA())" for formula in (largest, f"F{n}-H{n}")]
        page.line(at, 6, [printed.total, printed.spread_bp, *diffs], _COMPARED)
        if has_parts:
            page.line(at, 11, [printed.interest, printed.principal], _PARTS)
    page.define(f"diffs_{number}", top + 1, 8, count, 2)
    if not has_parts:
        page.define("third_means", top + 1, 1, count)
    return page.notes(top + count + 1, *table.notes)


def _third_currency(template: Template, page: Page, row: int) -> None:
    """Table 4 has more inputs than fit beside it: they stand beneath it, and the workings join the two."""
    count = len(TABLES[-1].rows)
    workings, left = template.workings(1 + len(THIRD))
    workings.define("cases_4", 0, left, count + 1, 1 + len(THIRD))
    workings.put(0, left, "collateral_mean", styles.HEADER)
    for case in range(1, count + 1):
        workings.put(case, left, f"=INDEX(third_means,{case})")
    page.put(row, 0, "Table 4's other inputs", styles.HEADING)
    for at, (label, value) in enumerate(THIRD.items(), 1):
        page.put(row + at, 0, plain(label))
        page.put(row + at, 3, value, _case_style(label) | styles.INPUT)
        workings.put(0, left + at, label, styles.HEADER)
        for case in range(1, count + 1):
            workings.put(case, left + at, "=" + page.address(row + at, 3))
