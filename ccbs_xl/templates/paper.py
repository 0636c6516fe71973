"""paper.xlsx: the swap of the paper's numerical study, with its tables, options and hedging errors."""

from ccbs_xl.templates import paper_figures
from ccbs_xl.templates.paper_tables import tables
from ccbs_xl.templates.parts import inputs, plots, styles
from ccbs_xl.templates.parts.headings import plain, quantile
from ccbs_xl.templates.parts.page import FIRST_ROW, Entry, Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import CHECKS, WORKINGS, Tab, Template
from ccbs_xl.templates.sheets import swap_sheets

_TABS = (
    Tab("Trade", "input", "The swap: USD 10 million against AUD for three years"),
    Tab("Model", "input", "The parameters, with the paper's symbols"),
    Tab("Fixings", "input", "Past rates, needed only if you move the valuation past the start"),
    Tab("Price", "result", "Price, fair spread, futures prices, a Monte Carlo check and the hedge's charts"),
    *swap_sheets.TABS,
    Tab("Tables", "result", "Tables 1 to 4, live, beside the printed figures"),
    Tab("Swaption", "result", "The option to enter the swap in a year"),
    Tab("Backtest", "result", "The hedging error at each frequency of rebalancing, and one path"),
    CHECKS,
    WORKINGS._replace(holds="Hidden: the backtests date by date, joined inputs, and the charts' points"),
)
# Rows for each frequency: thirty years of months, or ten of weeks.
_REBALANCE = {"none": 370, "semiannual": 370, "quarterly": 370, "monthly": 370, "weekly": 560}
_STATISTICS = ("mean", "q05", "q25", "q50", "q75", "q95")
_OPTION_ROWS = 14


def build(libreoffice: bool) -> bytes:
    template = Template(
        "paper",
        "The paper's cross-currency basis swap",
        _TABS,
        "trade, model, , fixings",
        dated=False,
        libreoffice=libreoffice,
    )
    template.guide(
        f"It reproduces {paper_figures.CREDIT}. Times are in years, and values in AUD.",
        [
            "Read Price, then Tables, which sets our figures beside the printed ones.",
            "Change a value on Trade or Model, and the results follow. Spare rows take more fields.",
            "Watch the coloured line on each result sheet: it shows the first error or warning.",
        ],
        ["The parameters are the paper's artificial ones. For dates and market quotes, use trade.xlsx."],
    )
    inputs.trade_sheet(
        template, paper_figures.TRADE, "Long receives USD interest and pays AUD. Times are in years."
    )
    inputs.model_sheet(
        template, paper_figures.MODEL, "fx", "Two Vasicek rates and a lognormal exchange rate."
    )
    _fixings(template)
    _price(template)
    tables(template)
    _swaption(template)
    _backtest(template)
    template.checks()
    return template.calculated()


def _fixings(template: Template) -> None:
    page = template["Fixings"]
    page.titles("Fixings", "For a running trade. A row's rates hold until the next row.")
    rates = [SheetColumn(leg, styles.RATE, 16) for leg in ("domestic", "foreign")]
    columns = [SheetColumn("time", styles.GENERAL, 12), *rates, SheetColumn("fx", styles.FX, 16)]
    inputs.grid(template, page, "fixings", columns, [], 500, {})


def _price(template: Template) -> None:
    page = template["Price"]
    page.titles("Price", "Values are in the domestic currency, AUD in the paper.")
    row = swap_sheets.price_figures(template)

    page.put(row, 0, "Futures prices", styles.HEADING)
    inputs.setting(page, row + 1, "Period starts in (years)", 0.5, styles.YEARS, "futures_start")
    inputs.setting(page, row + 2, "Period ends in (years)", 1, styles.YEARS, "futures_end")
    start, end = "valuation+futures_start", "valuation+futures_end"
    for at, leg in enumerate(("domestic", "foreign"), row + 3):
        call = f'FUT_RATE("{leg}", {start}, {end}, model, , fixings)'
        page.figure(at, f"{leg.title()} futures rate", call, styles.RATE, f"{leg}_future")
    page.figure(
        row + 5, "Currency future, at the period's end", f"FUT_FX({end}, model)", styles.FX, "fx_future"
    )

    row += 7
    page.put(row, 0, "Monte Carlo check", styles.HEADING)
    inputs.setting(page, row + 1, "Paths", 100_000, styles.AMOUNT, "paths")
    workings, left = template.workings(2)
    estimate = workings.table(
        0,
        left,
        template.call("CCBS_SIMULATE", '"swap"', "paths"),
        [SheetColumn("price"), SheetColumn("standard_error")],
        1,
    )
    figures = (
        ("Simulated price", estimate.unless_failed(estimate.room("price")), "simulated_price"),
        ("Standard error", estimate.unless_failed(estimate.room("standard_error")), "standard_error"),
        ("Simulated less exact price", "simulated_price-price", ""),
    )
    for at, (label, formula, name) in enumerate(figures, row + 2):
        page.figure(at, label, formula, styles.CENTS, name)
    page.put(row + 2, 2, "=" + estimate.message(), styles.ALERT | styles.INDENTED)
    swap_sheets.hedge(
        template,
        row + 6,
        "With fast reversion a far contract hardly moves, so a hedge in it needs a huge position.",
        'Add "front" as the last argument of CCBS_HEDGE to hedge in the nearest contracts, as a desk would.',
    )


def _swaption(template: Template) -> None:
    page = template["Swaption"]
    page.widths(38, 18, 104)
    page.titles("Swaption", "The option to enter the swap below at its start, struck at its spread.")
    page.status(3)

    def option(row: int, payoff: str, terms: str, name: str) -> None:
        page.figure(row, payoff.title(), f'CCBS_SWAPTION({terms}, model, , , "{payoff}")', styles.CENTS, name)

    row = FIRST_ROW
    page.put(row, 0, "At the strike", styles.HEADING)
    option(row + 1, "payer", "option", "payer")
    option(row + 2, "receiver", "option", "receiver")
    page.figure(
        row + 3, "The swap: payer less receiver", "CCBS_PRICE(option, model)", styles.CENTS, "forward"
    )
    page.put(row + 5, 0, "At the fair spread", styles.HEADING)
    page.figure(
        row + 6, "Fair spread (bp)", "CCBS_SPREAD(option, model)", styles.number("0.0000"), "fair_strike"
    )
    option(row + 7, "payer", "fair_option", "fair_payer")
    option(row + 8, "receiver", "fair_option", "fair_receiver")
    row = page.notes(
        row + 9,
        f"The paper prints {paper_figures.PAYER:,} and {paper_figures.RECEIVER:,}, "
        "which do not follow from its own definition of the option.",
        "They are within 2% of the mean positive part of the swap's realised flows: exercise with hindsight.",
    )

    page.put(row + 1, 0, "The swap", styles.HEADING)
    top = row + 2
    terms: dict[str, Entry] = {"spread_bp": paper_figures.STRIKE_BP, "start": "=valuation+1"}
    terms |= {name: value for name, value in paper_figures.TRADE.items() if name not in terms}
    terms |= {"fx_start": None, "exchanges": None}
    rows = _OPTION_ROWS + len(terms)
    inputs.fields(page, top, inputs.TRADE, terms, rows, dated=False)
    page.define("option", top, 0, rows, 2)
    page.define("strike_bp", top, 1)
    template.strays["option"] = f"COUNTA({page.address(top + rows, 0, 200, 2)})"

    workings, left = template.workings(2)
    workings.line(0, left, ["spread_bp", "=fair_strike"], [SheetColumn("")] * 2)
    rest = page.address(top + 1, 0, rows - 1, 2)
    workings.array(1, left, f'=IF({rest}="","",{rest})', [[styles.GENERAL] * 2] * (rows - 1))
    workings.define("fair_option", 0, left, rows, 2)


def _backtest(template: Template) -> None:
    page = template["Backtest"]
    page.widths(24, *[15] * 6, 20, 22)
    page.titles(
        "Hedging error", "Wealth of a self-financing futures hedge, less the price, in domestic currency."
    )
    page.status(9)
    inputs.setting(page, FIRST_ROW, "Paths", 1_000, styles.AMOUNT, "backtest_paths")
    inputs.setting(page, FIRST_ROW + 1, "Method", "front", styles.GENERAL, "method")
    inputs.offer(page, ("period", "front"), FIRST_ROW + 1, 1)
    inputs.setting(page, FIRST_ROW + 2, "Seed", 0, styles.GENERAL, "seed")

    top = FIRST_ROW + 5
    columns = [
        SheetColumn("rebalance", styles.TEXT, heading="Rebalanced"),
        SheetColumn("mean", styles.AMOUNT),
    ]
    columns += [SheetColumn(name, styles.AMOUNT, heading=quantile(name)) for name in _STATISTICS[1:]]
    columns += [SheetColumn("interquartile range", styles.AMOUNT)]
    page.put(top - 1, 0, "P&L at maturity", styles.HEADING)
    for at, column in enumerate(columns):
        page.put(top, at, column.name, column.header_style)
    page.show_headings(top, 0, columns)
    page.define("hedging_error", top, 0, len(_REBALANCE) + 1, len(columns))
    runs = {}
    for row, (rebalance, rows) in enumerate(_REBALANCE.items(), top + 1):
        runs[rebalance] = run = _run(template, rebalance, rows)
        last = [f"INDEX({run.whole(name)},COUNT({run.whole('time')}))" for name in _STATISTICS]
        formulas = [*("=" + run.unless_failed(each) for each in last), f"=F{row + 1}-D{row + 1}"]
        page.line(row, 0, [rebalance, *formulas], columns)
        page.put(row, len(columns), "=" + plots.why_empty(run), styles.ALERT | styles.INDENTED)
    _backtest_charts(template, runs, top + len(_REBALANCE) + 2)


def _run(template: Template, rebalance: str, rows: int) -> Spill:
    columns = [SheetColumn(name) for name in ("time", *_STATISTICS, "price_1", "wealth_1")]
    workings, left = template.workings(len(columns))
    workings.put(0, left, f"Rebalanced: {rebalance}", styles.HEADING)
    call = template.call("CCBS_BACKTEST", f'"{rebalance}"', "method", "backtest_paths", "seed", "1")
    return workings.table(1, left, call, columns, rows)


def _backtest_charts(template: Template, runs: dict[str, Spill], row: int) -> None:
    page, years = template["Backtest"], Axis("Years")
    millions = Axis("Domestic currency, millions", plots.MILLIONS)
    thousands = Axis("Domestic currency, thousands", plots.THOUSANDS)

    def quartiles(rebalance: str, colour: str) -> list[Plotted]:
        time, low, high = plots.points(template, runs[rebalance], "q25", "q75")
        return [Plotted(plain(rebalance), time, high, colour), Plotted("", time, low, colour)]

    time, price, wealth = plots.points(template, runs["weekly"], "price_1", "wealth_1")
    path = [Plotted("Price", time, price, broad=True), Plotted("Hedge's wealth", time, wealth, styles.RED)]
    plots.lines(Place(page, row, 0, 555), "One path, rebalanced weekly", years, millions, path)
    unhedged = [each._replace(name="") for each in quartiles("none", styles.GREY)]
    plots.lines(Place(page, row, 565, 555), "Quartiles of P&L, unhedged", years, millions, unhedged)
    hedged = [
        series
        for rebalance, colour in zip(list(runs)[1:], plots.COLOURS, strict=True)
        for series in quartiles(rebalance, colour)
    ]
    title = "Quartiles of P&L, by frequency of rebalancing"
    plots.lines(Place(page, row + 15, 0, 1120, 330), title, years, thousands, hedged)
    page.one_page()
