"""The size of a day's P&L before and after the futures: its sheet, and the table and chart drawn from it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market_risk.value_at_risk import RISKS
from ccbs_xl.templates.parts import plots, styles
from ccbs_xl.templates.parts.headings import plain, plain_names
from ccbs_xl.templates.parts.page import FIRST_ROW, Page, Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template

VAR = Tab("VaR", "result", "A day's value at risk and standard deviation, before and after the futures")
# The currencies that a table has room for, and the risks that the chart shows.
CURRENCY_ROWS, _BARS = 6, 8
_MEASURES = {"var": "VaR at 99%", **plain_names(("expected_shortfall", "standard_deviation"))}
_BEFORE_AND_AFTER = [
    SheetColumn("book", styles.AMOUNT, 18, "Swaps alone"),
    SheetColumn("hedged", styles.AMOUNT, 18, "With the futures"),
]


class DailyRisk(NamedTuple):
    """The two tables of CCBS_VAR, and the cells that name the book's currencies or are empty."""

    totals: Spill
    sources: Spill
    currencies: list[str]

    def total(self, column: str) -> str:
        """A formula for the whole book's standard deviation."""
        return self.totals.unless_failed(f"INDEX({self.totals.room(column)},{len(_MEASURES)})")


def daily_risk(template: Template, orders: Spill) -> DailyRisk:
    """The futures are those held once the `orders` are done."""
    page = template[VAR.name]
    about = "It is rough: it takes round figures for an ordinary day's moves, and a normal distribution."
    page.titles("Value at risk over a day", template.valued(about))
    page.widths(22, 18, 18, 18, 40)
    page.status(5)
    measures = [SheetColumn("measure", styles.TEXT), *_BEFORE_AND_AFTER]
    totals = page.table(
        FIRST_ROW, 0, template.call("CCBS_VAR", "", "", "", "orders"), measures, len(_MEASURES)
    )
    page.define("value_at_risk", FIRST_ROW, 0, len(_MEASURES) + 1, len(measures))
    page.show_as(_MEASURES, FIRST_ROW + 1, 0, len(_MEASURES), 1)
    page.alert(FIRST_ROW - 1, orders.message(totals.message()))

    top = FIRST_ROW + len(_MEASURES) + 3
    page.put(top - 1, 0, "The standard deviation from each risk alone", styles.HEADING)
    columns = [SheetColumn("currency", styles.TEXT), SheetColumn("risk", styles.TEXT), *_BEFORE_AND_AFTER]
    call = template.call("CCBS_VAR", "", "", "", "orders", '"risk"')
    sources = page.table(top, 0, call, columns, len(RISKS) * len(CURRENCIES))
    page.define("risk_sources", top, 0, sources.rows + 1, len(columns))
    sources.show_as("risk", plain_names(RISKS))
    page.one_page()
    return DailyRisk(totals, sources, _currencies(template, sources))


def _currencies(template: Template, sources: Spill) -> list[str]:
    """Every currency has one row for its rates, so a running count of those finds each in turn."""
    page, left = template.workings(2)
    page.put(0, left, 0)
    for row in range(1, sources.rows + 1):
        page.put(
            row, left, f'={page.address(row - 1, left)}+IF(INDEX({sources.room("risk")},{row})="rates",1,0)'
        )
    for row in range(1, CURRENCY_ROWS + 2):
        found = f"INDEX({sources.room('currency')},MATCH({row},{page.address(1, left, sources.rows)},0))"
        page.put(row, left + 1, f'=IF({sources.unusable},"",IFERROR({found},""))')
    return [page.address(row, left + 1) for row in range(1, CURRENCY_ROWS + 2)]


def by_currency(
    page: Page,
    top: int,
    left: int,
    risk: DailyRisk,
    title: str,
    figures: Mapping[str, Callable[[str, int], str]],
) -> None:
    """A table with a row for each currency, and two columns for each of `figures`: before and after.

    Each gives a formula from the cell that names the currency, and 0 for before or 1 for after.
    """
    page.put(top, left, title, styles.HEADING)
    page.put(top + 1, left, None, styles.HEADER | {"bottom": 0})
    for at, heading in enumerate(figures):
        style = page.format(styles.HEADER | {"bottom": 0, "align": "center"})
        page.sheet.merge_range(top + 1, left + 1 + 2 * at, top + 1, left + 2 + 2 * at, heading, style)
    pair = [SheetColumn("Before", styles.AMOUNT | styles.NOTE), SheetColumn("After", styles.AMOUNT)]
    columns = [SheetColumn("Currency", styles.TEXT), *pair * len(figures)]
    page.header(top + 2, left, columns)
    *shown, next_one = risk.currencies
    for row, currency in enumerate(shown, top + 3):
        cells = (
            f'=IF({currency}="","",{each(currency, side)})' for each in figures.values() for side in (0, 1)
        )
        page.line(row, left, [f"={currency}", *cells], columns)
    more = f'=IF({next_one}="","","More currencies are on {VAR.name} and Hedge")'
    page.put(top + 3 + len(shown), left, more, styles.ALERT)


def deviations(page: Page, top: int, left: int, risk: DailyRisk) -> None:
    """The table of standard deviations, by currency and for spot, rates and the basis."""

    def of(name: str) -> Callable[[str, int], str]:
        def formula(currency: str, side: int) -> str:
            room = risk.sources.room
            criteria = f'{room("currency")},{currency},{room("risk")},"{name}"'
            return f'IF(COUNTIFS({criteria})=0,"",SUMIFS({room(_BEFORE_AND_AFTER[side].name)},{criteria}))'

        return formula

    title = "A day's standard deviation, before and after the futures"
    by_currency(page, top, left, risk, title, {plain(name): of(name) for name in RISKS})


def chart(template: Template, place: Place, risk: DailyRisk) -> None:
    """The largest risks first."""
    (page, left), sources = template.workings(5), risk.sources
    # A trifle for each row's number tells equal risks apart.
    for row in range(1, sources.rows + 1):
        own = "+".join(f"INDEX({sources.room(each.name)},{row})" for each in _BEFORE_AND_AFTER)
        page.put(row, left, f"=IFERROR({own},0)-{row}/1000")
    sizes = page.address(1, left, sources.rows)
    for row in range(1, _BARS + 1):
        page.put(row, left + 1, f"=IF(LARGE({sizes},{row})>0,MATCH(LARGE({sizes},{row}),{sizes},0),0)")
        found = page.address(row, left + 1)
        currency, name, *figures = (f"INDEX({sources.room(each)},{found})" for each in sources.columns)
        page.put(row, left + 2, f'=IF({found}=0,"",{currency}&" "&{name})')
        for column, figure in enumerate(figures, left + 3):
            page.put(row, column, f"=IF({found}=0,0,{figure})")
    labels, before, after = (page.address(1, column, _BARS) for column in range(left + 2, left + 5))
    series = [Plotted("Swaps alone", labels, before, styles.GREY), Plotted("With the futures", labels, after)]
    y = Axis("Domestic currency, thousands", plots.THOUSANDS)
    plots.bars(place, "The largest risks: a day's standard deviation", Axis(""), y, series)
