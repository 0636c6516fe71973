"""A book's hedge: the futures held, the table of CCBS_ORDERS, and the tickets drawn from it."""

from collections.abc import Sequence

from ccbs_xl.ranges.market_data.contracts import CONTRACT_COLUMNS
from ccbs_xl.templates.parts import inputs, styles
from ccbs_xl.templates.parts.page import FIRST_ROW, Spill
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import risk_sheet

TABS = (
    Tab(
        "Orders", "result", "The ticket: the futures to trade, and beside them the swaps that hedge the rest"
    ),
    Tab("Hedge", "result", "The orders in full, and the risk to each quote before and after them"),
    Tab("Contracts", "input", "The futures to choose from, and the lots already held"),
)
_CONTRACTS, _LINES = 150, 90
_PRICE = styles.number("0.0000##")
_SIDE, _SIZE = styles.TEXT | {"bold": True}, styles.AMOUNT | {"bold": True}


def orders(template: Template) -> Spill:
    _contracts(template)
    hedge = _hedge(template)
    _tickets(template, hedge)
    return hedge


def _contracts(template: Template) -> None:
    page = template["Contracts"]
    page.titles("Contracts", "Add a row for each contract that you hold, such as SR3H27, with its lots.")
    columns = [SheetColumn("contract", styles.TEXT, 16), SheetColumn("held", styles.AMOUNT, 14)]
    columns += [SheetColumn("close", styles.GENERAL, 12), SheetColumn("note", styles.INDENTED, 80)]
    known = {field.name: field for field in CONTRACT_COLUMNS}
    usual = [
        "default",
        None,
        None,
        "All that trade. Clear this row to use only the contracts or strips listed",
    ]
    inputs.grid(template, page, "contracts", columns, [usual], _CONTRACTS, known)


def _hedge(template: Template) -> Spill:
    page = template["Hedge"]
    page.titles(
        "Hedge",
        "Left: lots to trade, positive to buy. Right: risk per bp, and per 1% of spot, before and after.",
    )
    columns = [
        SheetColumn("contract", styles.TEXT, 11),
        SheetColumn("price", _PRICE, 12),
        SheetColumn("exact", styles.number("#,##0.0"), 11),
        SheetColumn("lots", _SIZE, 10),
        SheetColumn("side", styles.INDENTED | {"bold": True}, 11),
        *(SheetColumn(name, styles.AMOUNT, 9) for name in ("held", "target")),
        risk_sheet.BUCKET[0]._replace(style=styles.INDENTED | {"indent": 4}, width=20),
        *risk_sheet.BUCKET[1:],
        *(SheetColumn(name, styles.AMOUNT, 14) for name in ("risk_before", "risk_after")),
        # With no term rates among the quotes there is no index, and the notionals come a column sooner.
        risk_sheet.INDEX._replace(style=styles.AMOUNT | styles.INDENTED),
        SheetColumn("hedge_notional", styles.AMOUNT, 17),
    ]
    return page.long_table(
        "orders", template.call("CCBS_ORDERS", "contracts", "TRUE"), columns, risk_sheet.ROWS
    )


def _tickets(template: Template, hedge: Spill) -> None:
    page, top = template["Orders"], FIRST_ROW + 3
    page.titles(
        "Orders", "Prices are the model's, not limits. A swap's notional is in its currency that is not USD."
    )
    page.status(11)
    page.put(FIRST_ROW, 5, "Leave out swaps under")
    page.put(FIRST_ROW, 7, 5_000_000, styles.AMOUNT | styles.INPUT)
    page.define("smallest_swap", FIRST_ROW, 7)

    def cell(name: str) -> str:
        return f"INDEX({hedge.room(name)},@)"

    futures = [
        (SheetColumn("Side", _SIDE, 8), cell("side")),
        (SheetColumn("Lots", _SIZE, 9), f"ABS({cell('lots')})"),
        (SheetColumn("Contract", styles.INDENTED, 13), cell("contract")),
        (SheetColumn("Price", _PRICE, 12), f'IF(ISNUMBER({cell("price")}),{cell("price")},"")'),
    ]
    has_index = f'{hedge.page.address(hedge.top, hedge.columns.index("index"))}="index"'
    notional = f"IF({has_index},{cell('hedge_notional')},{cell('index')})"
    swaps = [
        (SheetColumn("Side", _SIDE, 10), f'IF({notional}>0,"Receive","Pay")'),
        (SheetColumn("Notional", _SIZE, 15), f"ABS(ROUND({notional},-5))"),
        (SheetColumn("Currency", styles.INDENTED, 13), cell("currency")),
        (SheetColumn("Tenor", styles.DATE | styles.TEXT, 12), cell("tenor")),
        (SheetColumn("Swap", styles.TEXT, 13), cell("instrument")),
        (SheetColumn("Index", styles.TEXT, 20), f'IF({has_index},{cell("index")}&"","")'),
    ]
    page.widths(*(each.width for each, _ in futures), 4, *(each.width for each, _ in swaps))
    page.put(top - 1, 0, "Futures", styles.HEADING)
    page.put(top - 1, 5, "Then swaps, to receive or pay the quoted rate or spread", styles.HEADING)
    counts = [
        _ticket(template, hedge, top, 0, futures, cell("lots"), "1"),
        _ticket(template, hedge, top, 5, swaps, notional, "MAX(smallest_swap,1)"),
    ]
    page.define("ticket", top, 0, _LINES + 1, len(futures))
    page.define("swap_ticket", top, 5, _LINES + 1, len(swaps))
    cut = f'IF(OR(MAX({",".join(counts)})>{_LINES},{hedge.outgrown}),"Not all lines fit here: see Hedge","")'
    page.put(FIRST_ROW - 1, 0, "=" + hedge.message(cut), styles.ALERT)
    for left, gains, loses in ((0, "Buy", "Sell"), (5, "Receive", "Pay")):
        for side, colour in ((gains, styles.BLUE), (loses, styles.RED)):
            test = f'${"AF"[bool(left)]}{top + 2}="{side}"'
            page.colour_if(test, {"font_color": colour}, top + 1, left, _LINES, 2)
    page.freeze(top)
    page.sheet.set_portrait()
    page.prints(11, top + 1 + _LINES)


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
