"""A book's hedge: the futures held, the table of CCBS_ORDERS, and the tickets drawn from it."""

from collections.abc import Sequence

from xlsxwriter.utility import xl_rowcol_to_cell

from ccbs_xl.ranges.market_data.contracts import CONTRACT_COLUMNS
from ccbs_xl.templates.parts import inputs, styles
from ccbs_xl.templates.parts.page import FIRST_ROW, Spill
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import risk_sheet, var_sheet

TABS = (
    Tab(
        "Orders", "result", "The ticket: the futures to trade, and beside them the swaps that hedge the rest"
    ),
    Tab("Hedge", "result", "The orders in full, and the risk to each quote before and after them"),
    Tab("Contracts", "input", "The futures to choose from, and the lots already held"),
)
_CONTRACTS, _LINES = 150, 90
_PRICE = styles.number("0.0000##")
_NOT_TWICE = "If these swaps already hedge debt, do not hedge them again: these orders would undo that hedge."
_SIDE, _SIZE = styles.TEXT | styles.BOLD, styles.AMOUNT | styles.BOLD


def orders(template: Template) -> Spill:
    _contracts(template)
    return _hedge(template)


def _contracts(template: Template) -> None:
    page = template["Contracts"]
    page.titles(
        "Contracts",
        "Add a row for each contract held, such as SR3H27, with its lots: negative if short. "
        "A bond future may have its BPV, and a swap future its coupon.",
    )
    columns = [SheetColumn("contract", styles.TEXT, 16), SheetColumn("held", styles.AMOUNT, 14)]
    columns += [SheetColumn("close", styles.GENERAL, 12), SheetColumn("bpv", styles.CENTS, 12, "BPV")]
    columns += [SheetColumn("coupon", styles.PERCENT, 12), SheetColumn("note", styles.REMARK, 80)]
    known = {field.name: field for field in CONTRACT_COLUMNS}
    usual = [
        "default",
        *[None] * 4,
        "Every contract that trades. Clear this row to use only those that you list",
    ]
    inputs.grid(template, page, "contracts", columns, [usual], _CONTRACTS, known)


def _hedge(template: Template) -> Spill:
    page = template["Hedge"]
    about = "Left: the futures. Right: the gain on a rise of 1 bp in each quote, or of 1% in spot."
    page.titles("Hedge", template.valued(about))
    columns = [
        SheetColumn("contract", styles.TEXT, 12),
        SheetColumn("price", _PRICE, 12),
        SheetColumn("exact", styles.number("#,##0.0"), 10, "Exact lots"),
        SheetColumn("lots", _SIZE, 9, "Lots to trade"),
        SheetColumn("side", styles.INDENTED | styles.BOLD, 7),
        SheetColumn("held", styles.AMOUNT, 8, "Lots held"),
        SheetColumn("target", styles.AMOUNT, 8, "Lots after"),
        risk_sheet.BUCKET[0]._replace(style=styles.INDENTED | {"indent": 3}, width=20),
        *risk_sheet.BUCKET[1:],
        SheetColumn("risk_before", styles.AMOUNT, 13, "Risk before the futures"),
        SheetColumn("risk_after", styles.AMOUNT, 13, "Risk after the futures"),
        # With no term rates among the quotes there is no index, and the notionals come a column sooner.
        risk_sheet.INDEX._replace(style=styles.AMOUNT | styles.INDENTED),
        SheetColumn("hedge_notional", styles.AMOUNT, 18),
    ]
    # These two are there only if Contracts states one of them.
    columns += [SheetColumn("bpv", styles.CENTS, 9, "BPV"), SheetColumn("coupon", styles.PERCENT, 9)]
    call = template.call("CCBS_ORDERS", "contracts", "TRUE")
    hedge = page.long_table("orders", call, columns, risk_sheet.ROWS, pages=2)
    hedge.show_as("instrument", risk_sheet.INSTRUMENTS)
    return hedge


def tickets(template: Template, hedge: Spill, risk: var_sheet.DailyRisk) -> None:
    """The futures to trade, then the swaps, under what the futures do for the book's risk."""
    page, below_risk = template["Orders"], FIRST_ROW + var_sheet.CURRENCY_ROWS + 6
    top = below_risk + 3
    about = "Prices are the model's, not limits. A cross-currency swap's notional is that of its non-USD leg."
    page.titles("Orders", template.as_at(about))
    page.status(11)
    page.put(FIRST_ROW, 0, _NOT_TWICE, styles.BOLD)
    var_sheet.deviations(page, FIRST_ROW + 2, 4, risk)
    page.put(FIRST_ROW + 2, 0, "The whole book", styles.HEADING)
    for row, (label, column) in enumerate((("Before", "book"), ("After", "hedged")), FIRST_ROW + 3):
        page.figure(row, label, risk.total(column), styles.AMOUNT | styles.BOLD)
    page.put(below_risk, 5, "Leave out swaps under")
    page.put(below_risk, 7, 5_000_000, styles.AMOUNT | styles.INPUT)
    page.define("smallest_swap", below_risk, 7)

    def cell(name: str) -> str:
        return f"INDEX({hedge.room(name)},@)"

    futures = [
        (SheetColumn("Side", _SIDE, 8), cell("side")),
        (SheetColumn("Lots", _SIZE, 12), f"ABS({cell('lots')})"),
        (SheetColumn("Contract", styles.INDENTED, 14), cell("contract")),
        (SheetColumn("Price", _PRICE, 12), f'IF(ISNUMBER({cell("price")}),{cell("price")},"")'),
    ]
    has_index = f'{hedge.page.address(hedge.top, hedge.columns.index("index"))}="index"'
    notional = f"IF({has_index},{cell('hedge_notional')},{cell('index')})"
    swaps = [
        (SheetColumn("Side", _SIDE, 12), f'IF({notional}>0,"Receive","Pay")'),
        (SheetColumn("Notional", _SIZE, 15), f"ABS(ROUND({notional},-5))"),
        (SheetColumn("Currency", styles.INDENTED, 13), cell("currency")),
        (SheetColumn("Tenor", styles.DATE | styles.TEXT, 13), cell("tenor")),
        (SheetColumn("Swap", styles.TEXT, 16), cell("instrument")),
        (SheetColumn("Index", styles.TEXT, 20), f'IF({has_index},{cell("index")}&"","")'),
    ]
    page.widths(*(each.width for each, _ in futures), 10, *(each.width for each, _ in swaps))
    page.put(top - 1, 0, "Futures", styles.HEADING)
    page.put(top - 1, 5, "Then swaps, to receive or pay the quoted rate or spread", styles.HEADING)
    counts = [
        _ticket(template, hedge, top, 0, futures, cell("lots"), "1"),
        _ticket(template, hedge, top, 5, swaps, notional, "MAX(smallest_swap,1)"),
    ]
    page.define("ticket", top, 0, _LINES + 1, len(futures))
    page.define("swap_ticket", top, 5, _LINES + 1, len(swaps))
    cut = f'IF(OR(MAX({",".join(counts)})>{_LINES},{hedge.outgrown}),"Not all lines fit here: see Hedge","")'
    page.alert(FIRST_ROW - 1, hedge.message(cut))
    page.show_as(risk_sheet.INSTRUMENTS, top + 1, 9, _LINES, 1)
    for left, gains, loses in ((0, "Buy", "Sell"), (5, "Receive", "Pay")):
        for side, colour in ((gains, styles.BLUE), (loses, styles.RED)):
            test = f'{xl_rowcol_to_cell(top + 1, left, col_abs=True)}="{side}"'
            page.colour_if(test, {"font_color": colour}, top + 1, left, _LINES, 2)
    page.sheet.set_portrait()
    page.one_page()


def _ticket(
    template: Template,
    hedge: Spill,
    top: int,
    left: int,
    shown: Sequence[tuple[SheetColumn, str]],
    size: str,
    least: str,
) -> str:
    """List the rows of `hedge` whose `size` reaches `least`, and return the cell that counts them.

    In the formulas of `shown` and `size`, @ stands for a row's number.
    """
    page, (workings, column) = template["Orders"], template.workings(2)
    workings.put(0, column, 0)
    for row in range(1, hedge.rows + 1):
        own = size.replace("@", str(row))
        counts = f"IF(ISNUMBER({own}),IF(ABS({own})>={least},1,0),0)"
        workings.put(row, column, f"={workings.address(row - 1, column)}+{counts}")
    count, running = workings.address(hedge.rows, column), workings.address(1, column, hedge.rows)
    columns = [each for each, _ in shown]
    page.header(top, left, columns)
    for line in range(1, _LINES + 1):
        workings.put(
            line, column + 1, f"=IF(OR({hedge.unusable},{count}<{line}),0,MATCH({line},{running},0))"
        )
        place = workings.address(line, column + 1)
        formulas = [f'=IF({place}=0,"",{each.replace("@", place)})' for _, each in shown]
        page.line(top + line, left, formulas, columns)
    return count
