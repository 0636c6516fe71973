"""book.xlsx: a blotter of swaps, with its values, risk, hedge orders, P&L, scenarios, exposure and CVA."""

from ccbs_xl.templates import sample_market, sample_trades
from ccbs_xl.templates.parts import inputs, styles
from ccbs_xl.templates.parts.headings import quantile
from ccbs_xl.templates.parts.page import FIRST_ROW, Spill
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import CHECKS, WORKINGS, Tab, Template
from ccbs_xl.templates.sheets import (
    credit_sheets,
    market_sheets,
    order_sheets,
    pnl_sheets,
    risk_sheet,
    sample_watch,
    summary_sheet,
    var_sheet,
)
from ccbs_xl.templates.sheets.scenarios_sheet import SCENARIOS

_TRADES, _EXPOSURE_DATES = 1_000, 55
_TABS = (
    summary_sheet.SUMMARY,
    Tab("Trades", "input", "The blotter, a row for each swap"),
    *market_sheets.INPUT_TABS,
    Tab("Values", "result", "Each trade's value, or what is wrong with it"),
    risk_sheet.RISK,
    *order_sheets.TABS,
    var_sheet.VAR,
    *pnl_sheets.TABS,
    SCENARIOS,
    Tab(
        "Exposure",
        "result",
        "Simulated exposure of the trades in the model's pair, before and after collateral",
    ),
    *credit_sheets.TABS,
    market_sheets.CURVES,
    CHECKS,
    *market_sheets.FIXINGS_TABS,
    WORKINGS,
)


def build(libreoffice: bool) -> bytes:
    template = Template(
        "book",
        "A book of cross-currency swaps",
        _TABS,
        "trades, model, quotes, history",
        dated=True,
        libreoffice=libreoffice,
    )
    template.guide(
        "Value, risk and hedge orders for swaps in any pairs against the domestic currency.",
        [
            "Fill in Trades. Type a row to add a trade, and head a spare column to add a field.",
            "Set the valuation date and spot on Model, and replace the quotes on Quotes.",
            "Clear Fixings and paste the publishers' downloads, one to a sheet.",
            "Read Summary and Orders. A bad trade shows its message on Values, and the totals fail.",
            "Next day, copy Model and Quotes to Model before and Quotes before, update them, and read P&L.",
            "For CVA, name each trade's counterparty and beta, fill in Credit spreads, and read Credit.",
        ],
        market_sheets.NOTES,
    )
    _blotter(template)
    others = sample_trades.OTHERS
    market_sheets.market(template, sample_market.BOOK_MODEL, sample_market.book_quotes(others), others)
    values, ladder = _values(template), risk_sheet.risk(template, pages=3)
    orders = order_sheets.orders(template)
    risk = var_sheet.daily_risk(template, orders)
    order_sheets.tickets(template, orders, risk)
    summary_sheet.summary(template, values, ladder, orders, risk, _exposure(template))
    pnl_sheets.pnl(template, others)
    credit_sheets.credit(template)
    template.checks("credit")
    return template.calculated()


def _blotter(template: Template) -> None:
    page = template["Trades"]
    page.titles(
        "Trades",
        '="Domestic notional is in "&domestic&". Notional is in the other currency, or in that of an irs."',
    )
    widths = {"counterparty": 22, "side": 13, "index": 18}
    columns = [SheetColumn(name, styles.TEXT, widths.get(name, 12)) for name in sample_trades.WORDS]
    columns += [SheetColumn(name, inputs.style_of(name, dated=True), 15) for name in sample_trades.FIGURES]
    rows = sample_trades.blotter()
    inputs.grid(template, page, "trades", columns, rows, _TRADES, inputs.ANY_TRADE_FIELD, spare_columns=6)
    cells = len(columns) + sum(entry is not None for row in rows for entry in row)
    sample_watch.trades(template, page, "trades", rows, cells)


def _values(template: Template) -> Spill:
    """The ids come from the function too, so that a blank row in the blotter cannot put them out of step."""
    page = template["Values"]
    page.titles("Values", template.valued("A value includes its accrued interest."))
    columns = [
        SheetColumn("id", styles.TEXT, 14),
        SheetColumn("accrued", styles.CENTS, 18, "Accrued interest"),
        SheetColumn("value", styles.CENTS, 18),
        SheetColumn("message", styles.ALERT | styles.INDENTED, 80, "What is wrong, if anything"),
    ]
    page.own_columns(0, columns)
    page.named_header(FIRST_ROW, 0, columns)
    top = FIRST_ROW + 1
    for left, part in enumerate(('"id"', '"accrued"')):
        first_column = f"INDEX({template.call('CCBS_PRICE', part)}, 0, 1)"
        page.spill(top, left, first_column, [[columns[left].style]] * _TRADES)
    cells = [[column.style for column in columns[2:]]] * _TRADES
    page.spill(top, 2, template.call("CCBS_PRICE"), cells)
    page.define("values", top, 0, _TRADES, len(columns))
    page.status(len(columns))
    page.freeze(FIRST_ROW)
    values = Spill(page, FIRST_ROW, 0, _TRADES, tuple(column.name for column in columns))
    page.alert(FIRST_ROW - 1, page.prints_first(1, values, sum(column.width for column in columns)))
    return values


def _exposure(template: Template) -> Spill:
    page = template["Exposure"]
    about = "The trades in the model's pair, as one netting set, undiscounted. Set the paths on Summary."
    page.titles("Exposure", template.valued(about))
    before = [SheetColumn(f"expected_{sign}", styles.AMOUNT, 14) for sign in ("positive", "negative")]
    before += [SheetColumn(name, styles.AMOUNT, 14, quantile(name)) for name in ("q05", "q50", "q95")]
    after = [
        SheetColumn(f"{each.name}_after_collateral", styles.AMOUNT, 17, f"{each.title} after collateral")
        for each in before
    ]
    columns = [SheetColumn("time", styles.DATE, 12, "Date"), *before, *after]
    call = template.call("CCBS_EXPOSURE", "paths", "0", "domestic&foreign")
    return page.long_table("exposure", call, columns, _EXPOSURE_DATES)
