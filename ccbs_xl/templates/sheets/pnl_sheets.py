"""Why a book moved since an earlier market, and the two sheets that hold that market."""

from collections.abc import Sequence

from ccbs_xl.templates import sample_market
from ccbs_xl.templates.parts import inputs, plots, styles
from ccbs_xl.templates.parts.headings import WAITING, plain, plain_names
from ccbs_xl.templates.parts.page import FIRST_ROW, Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import market_sheets, sample_watch

TABS = (
    Tab("P&L", "result", "Why the book and the futures held have moved since the market before, by cause"),
    Tab("Model before", "input", "For P&L: copy Model here before you change it"),
    Tab("Quotes before", "input", "For P&L: copy Quotes here before you change it"),
)
_CAUSES = ("carry", "fixings", "spot", "domestic_rates", "foreign_rates", "basis", "volatility")
_MEANINGS = (
    "The value on the market before",
    "Time passing, on unchanged quotes",
    "Fixings and resets that differed from their forwards",
    "Exchange rates",
    "The domestic currency's quotes",
    "The other currencies' quotes",
    "Cross-currency basis, FX points, and funding and collateral spreads",
    "Option quotes, volatilities and correlations, through convexity",
    "Less the cash and the futures' margin received",
    "The value now",
)


def pnl(template: Template, others: Sequence[str]) -> None:
    """Call it once the sample's trades are watched."""
    quotes = sample_market.quotes_before(others)
    subtitle = "The earlier day's. Copy the whole of {} and paste it here."
    inputs.model_sheet(
        template, sample_market.model_before(), "AUDUSD", subtitle.format("Model"), "model_before"
    )
    market_sheets.quotes_sheet(template, quotes, "quotes_before", subtitle.format("Quotes"))
    is_sample = sample_watch.quotes_in_place(template, "Quotes before", quotes)
    # A made-up yesterday would explain a real book quietly and wrongly.
    is_stale = f"AND({is_sample}=1,OR(sample_quotes=0,{template.sample_misused}))"
    idle = f"OR(COUNT(model_before)=0,{is_stale})"
    template.book.define_name("no_market_before", "=" + idle)

    page, top = template["P&L"], FIRST_ROW
    columns = [SheetColumn("cause", styles.TEXT, 18)]
    columns += [SheetColumn(name, styles.AMOUNT, 16) for name in ("swaps", "futures", "net")]
    page.widths(*(each.width for each in columns), 66)
    page.titles("P&L", template.valued("The change is since the valuation on Model before."))
    page.status(5)
    call = "CCBS_EXPLAIN(trades, model_before, quotes_before, model, quotes, history, contracts)"
    table = page.table(top, 0, f'IF(no_market_before,{{"none"}},{call})', columns, len(_MEANINGS))
    page.define("explained", top, 0, len(_MEANINGS) + 1, len(columns))
    page.show_as(WAITING, top, 0, 1, len(columns))
    table.show_as("cause", plain_names(("opening", *_CAUSES, "paid", "closing")))
    page.header(top, len(columns), [SheetColumn("What it is", styles.INDENTED)])
    waiting = 'IF(no_market_before,"Paste the earlier day\'s market on Model before and Quotes before.","")'
    page.alert(top - 1, table.message(waiting))
    for row, meaning in enumerate(_MEANINGS, top + 1):
        page.put(row, 4, meaning, styles.REMARK)
    row = top + len(_MEANINGS) + 2
    page.put(row, 0, "P&L", styles.BOLD)
    for at in range(1, len(columns)):
        total = table.unless_failed(f"SUM({page.address(top + 2, at, len(_CAUSES))})")
        page.put(row, at, f'=IF(no_market_before,"",{total})', styles.AMOUNT | styles.BOLD)
    page.put(row, 4, "From carry to volatility: the change in value, plus cash", styles.REMARK)
    page.define("day_pnl", row, 3)
    _waterfall(template, table, Place(page, row + 2, 0, 940, 330))
    page.one_page()


def _waterfall(template: Template, table: Spill, place: Place) -> None:
    """Stacked bars on an unseen one. A stack grows each way from 0, so a bar across it has two parts."""
    page, left = template.workings(9)
    page.put(0, left + 2, 0)
    for row, label in enumerate((*map(plain, _CAUSES), "P&L"), 1):
        start, end = (page.address(row, left + at) for at in (1, 2))
        reached, step = page.address(row - 1, left + 2), table.page.address(table.top + 1 + row, 3)
        low, high, is_total = f"MIN({start},{end})", f"MAX({start},{end})", row > len(_CAUSES)
        parts = (f"MAX({high},0)-MAX({low},0)", f"MIN({low},0)-MIN({high},0)")
        formulas = [
            "0" if is_total else reached,
            reached if is_total else f"{reached}+IF(ISNUMBER({step}),{step},0)",
            f"MAX({low},0)+MIN({high},0)",
            *(f"IF({end}{way}{start},{part},0)" if not is_total else "0" for way in "><" for part in parts),
            end if is_total else "0",
        ]
        for at, entry in enumerate((label, *("=" + each for each in formulas)), left):
            page.put(row, at, entry)
    x, count = page.address(1, left, len(_CAUSES) + 1), len(_CAUSES) + 1
    looks = [("", ""), ("Gain", styles.GREEN), ("", styles.GREEN), ("Loss", styles.RED), ("", styles.RED)]
    series = [
        Plotted(name, x, page.address(1, at, count), colour)
        for at, (name, colour) in enumerate([*looks, ("Total", styles.BLUE)], left + 3)
    ]
    plots.stacks(
        place, "P&L of swaps and futures, by cause", Axis(""), Axis("Domestic currency", "#,##0"), series
    )
