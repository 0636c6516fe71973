"""trade.xlsx: one dated swap, from its term sheet to its price and hedge."""

from ccbs_xl.templates import sample_market, sample_trades
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.template import CHECKS, WORKINGS, Tab, Template
from ccbs_xl.templates.sheets import market_sheets, risk_sheet, sample_watch, swap_sheets
from ccbs_xl.templates.sheets.reconcile_sheet import RECONCILE, reconcile
from ccbs_xl.templates.sheets.term_sheet import term_sheet

_TABS = (
    Tab("Trade", "input", "The term sheet. The sample is a running USD bond, swapped to BBSW"),
    *market_sheets.INPUT_TABS,
    Tab("Price", "result", "Price, accrued interest, the solved margin, and the hedge's charts"),
    RECONCILE,
    *swap_sheets.TABS,
    risk_sheet.RISK,
    market_sheets.CURVES,
    CHECKS,
    *market_sheets.FIXINGS_TABS,
    WORKINGS,
)


def build(libreoffice: bool) -> bytes:
    template = Template(
        "trade",
        "One cross-currency swap",
        _TABS,
        "trade, model, quotes, history",
        dated=True,
        libreoffice=libreoffice,
    )
    template.guide(
        "A dated swap, valued on curves fitted to market quotes.",
        [
            "Enter the term sheet on Trade, each leg under its currency. A blank takes the convention.",
            "Set the valuation date and spot on Model, and replace the quotes on Quotes.",
            "If the swap has started, clear Fixings and paste the publishers' downloads, one to a sheet.",
            "Read Price. The coloured line on each result sheet shows the first error or warning.",
            "If the bank's valuation differs, type it on Reconcile.",
        ],
        market_sheets.NOTES,
    )
    rows, cells = term_sheet(template, sample_trades.trade())
    sample_watch.trades(template, template["Trade"], "trade", rows, cells)
    market_sheets.market(template, sample_market.MODEL, sample_market.quotes())
    page = template["Price"]
    page.titles("Price", template.valued())
    row = swap_sheets.price_figures(template)
    ladder = risk_sheet.risk(template, pages=2)
    page.figure(
        row - 1, "Gain if spot, as on Model, rises 1%", risk_sheet.spot_delta(ladder, "delta"), styles.CENTS
    )
    note = "These positions copy the swap, so hold their opposite. A fixed leg may need no rate futures."
    swap_sheets.hedge(template, swap_sheets.solved(template, row + 1), note)
    reconcile(template)
    template.checks()
    return template.calculated()
