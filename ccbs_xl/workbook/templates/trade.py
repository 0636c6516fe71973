"""trade.xlsx: one dated swap, from its term sheet to its price and hedge."""

from ccbs_xl.workbook.templates import inputs, market_sheets, risk_sheet, sample, styles, swap_sheets
from ccbs_xl.workbook.templates.template import CHECKS, WORKINGS, Tab, Template

_TABS = (
    Tab("Trade", "input", "The term sheet: a running AUD/USD mark-to-market swap"),
    *market_sheets.INPUT_TABS,
    Tab("Price", "result", "Price, accrued interest, fair spread and the hedge's charts"),
    *swap_sheets.TABS,
    risk_sheet.RISK,
    market_sheets.CURVES,
    CHECKS,
    *market_sheets.FIXINGS_TABS,
    WORKINGS,
)


def build() -> bytes:
    template = Template("One cross-currency basis swap", _TABS, "trade,model,quotes,history", dated=True)
    template.guide(
        "A dated swap on overnight rates, valued on curves fitted to market quotes.",
        [
            "Enter the term sheet on Trade. A blank takes the market's convention.",
            "Set the valuation date and spot on Model, and replace the quotes on Quotes.",
            "If the swap has started, clear Fixings and paste the publishers' downloads, one to a sheet.",
            "Read Price. The coloured line on each result sheet shows the first error or warning.",
        ],
        market_sheets.NOTES,
    )
    inputs.trade_sheet(template, sample.trade(), "A made-up swap. Long receives USD SOFR and pays AUD AONIA.")
    market_sheets.market(template)
    page = template["Price"]
    page.titles("Price", f"Values are in the domestic currency. {market_sheets.CAUTION}")
    row = swap_sheets.price_figures(template)
    ladder = risk_sheet.risk(template)
    page.figure(
        row - 1, "Gain if spot, as on Model, rises 1%", risk_sheet.spot_delta(ladder, "delta"), styles.CENTS
    )
    swap_sheets.hedge(template, row + 1)
    template.checks()
    return template.calculated()
