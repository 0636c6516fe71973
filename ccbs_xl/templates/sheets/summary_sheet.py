"""The first sheet of book.xlsx: the book's value, its risk before and after the futures, and four charts."""

from collections.abc import Callable

from ccbs_xl.templates.parts import inputs, plots, styles
from ccbs_xl.templates.parts.page import FIRST_ROW, Page, Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import risk_sheet, var_sheet
from ccbs_xl.templates.sheets.scenarios_sheet import scenarios
from ccbs_xl.templates.sheets.var_sheet import DailyRisk

SUMMARY = Tab("Summary", "result", "The book's value, and its risk before and after the futures, with charts")
# The first column of the tables by currency, the first row of the lower one, and that of the charts.
_RIGHT = 4
_LOWER = FIRST_ROW + var_sheet.CURRENCY_ROWS + 4
_CHARTS = _LOWER + var_sheet.CURRENCY_ROWS + 5

# A table of deltas, and the name of its column: that of the swaps alone, and that with the futures.
Sources = tuple[tuple[Spill, str], tuple[Spill, str]]


def summary(
    template: Template, values: Spill, ladder: Spill, orders: Spill, risk: DailyRisk, exposure: Spill
) -> None:
    page, sources = template[SUMMARY.name], ((ladder, "delta"), (orders, "risk_after"))
    page.widths(34, 14, 14, 4, 11, *[12.7] * 6)
    page.titles("Book summary", template.valued())
    page.status(11)
    _figures(page, values, risk)
    var_sheet.deviations(page, FIRST_ROW, _RIGHT, risk)
    _whole_book_deltas(page, sources)
    _deltas_by_currency(page, sources, risk)
    _released_sums(template, sources)
    page.alert(_CHARTS - 1, ladder.message(orders.message(risk.totals.message(risk_sheet.left_out(ladder)))))

    var_sheet.chart(template, Place(page, _CHARTS, 0, 562), risk)
    risk_sheet.chart(template, Place(page, _CHARTS, 568, 562), ladder)
    row = _CHARTS + 16
    page.alert(row - 1, plots.why_empty(exposure))
    scenarios(template, Place(page, row, 0, 562, 330))
    _exposure_chart(template, Place(page, row, 568, 562, 330), exposure)
    page.notes(
        row + 17, "Futures leave the basis. The swaps on Orders hedge that, and the rest of the rates."
    )
    page.sheet.set_portrait()
    page.one_page()


def _figures(page: Page, values: Spill, risk: DailyRisk) -> None:
    top = FIRST_ROW
    page.put(top, 0, "The book", styles.HEADING)
    total, accrued = (values.unless_cut(f"SUM({values.whole(name)})") for name in ("value", "accrued"))
    page.figure(top + 1, "Value", total, styles.AMOUNT | styles.BOLD, "total")
    page.figure(top + 2, "Accrued interest within it", accrued, styles.AMOUNT, "accrued")
    page.figure(top + 3, "Trades priced", f"COUNT({values.whole('value')})", styles.AMOUNT, "priced")
    inputs.setting(page, top + 4, "Paths for exposure and CVA", 1_000, styles.AMOUNT, "paths")
    page.figure(top + 6, "A day's standard deviation", risk.total("book"), styles.AMOUNT | styles.BOLD)
    page.figure(top + 7, "The same, after the futures", risk.total("hedged"), styles.AMOUNT | styles.BOLD)


def _whole_book_deltas(page: Page, sources: Sources) -> None:
    page.put(_LOWER, 0, "Gain on a rise, before and after the futures", styles.HEADING)
    columns = [SheetColumn("Rise", styles.TEXT)]
    columns += [SheetColumn("Before", styles.AMOUNT | styles.NOTE), SheetColumn("After", styles.AMOUNT)]
    for at in range(len(columns)):
        page.put(_LOWER + 1, at, None, styles.HEADER | {"bottom": 0})
    page.header(_LOWER + 2, 0, columns)
    ladder = sources[0][0]
    last = f"INDEX({ladder.whole('currency')},COUNT({ladder.whole('delta')}))"
    rises = (
        (f'="1% in spot"&IF(ISERROR({ladder.corner}),"",", "&{last})', "spot", 1),
        ("1 bp in every tenor basis", "tenor_basis", 1),
        ("1 bp in every swaption's volatility", "swaption", 1),
        ("1% in every FX volatility", "fx_option", 100),
    )
    for row, (label, instrument, ticks) in enumerate(rises, _LOWER + 3):
        sums = (f"={ticks}*{risk_sheet.spot_delta(*each, instrument)}" for each in sources)
        page.line(row, 0, [label, *sums], columns)


def _deltas_by_currency(page: Page, sources: Sources, risk: DailyRisk) -> None:
    """Two currencies' bases or spots are never added up, since a rise in each may mean the opposite."""

    def rates(currency: str, side: int) -> str:
        return risk_sheet.sum_of(*sources[side], [('"??s"', currency), ('"deposit"', currency)])

    def on_its_pairs(instrument: str) -> Callable[[str, int], str]:
        def formula(currency: str, side: int) -> str:
            # A cross with the domestic currency counts for the other currency alone.
            pairs = [f'IF({currency}=domestic,{currency}&"USD",{currency}&"???")']
            pairs += [f'IF({currency}=domestic,"USD"&{currency},"???"&{currency})']
            table = sources[side][0]
            count = "+".join(
                f"COUNTIFS({table.whole('instrument')},{instrument},{table.whole('currency')},{each})"
                for each in pairs
            )
            total = risk_sheet.sum_of(*sources[side], [(instrument, each) for each in pairs])
            return f'IF(OR({currency}="USD",{count}=0),"",{total})'

        return formula

    figures = {"1 pip in its spot on Quotes": on_its_pairs('"fx_spot"'), "1 bp in its swap rates": rates}
    figures["1 bp in its basis"] = on_its_pairs('"basis*"')
    var_sheet.by_currency(page, _LOWER, _RIGHT, risk, "", figures)


def _released_sums(template: Template, sources: Sources) -> None:
    """Programs read these sums over all currencies by their name, `deltas`. No sheet shows them."""
    page, left = template.workings(2)
    for at, source in enumerate(sources, left):
        sums = [risk_sheet.spot_delta(*source)]
        sums += [risk_sheet.curve_delta(*source, each) for each in ("Domestic rates", "Foreign rates")]
        sums += [risk_sheet.spot_delta(*source, each) for each in ("basis*", "tenor_basis", "fx_spot")]
        for row, formula in enumerate(sums):
            page.put(row, at, "=" + formula)
    page.define("deltas", 0, left, 6, 2)


def _exposure_chart(template: Template, place: Place, exposure: Spill) -> None:
    names = {"q95": "95% quantile", "expected_positive": "Expected positive"}
    names |= {"expected_positive_after_collateral": "The same, after collateral", "q05": "5% quantile"}
    time, *profiles = plots.points(template, exposure, *names)
    colours = (styles.GREY, styles.BLUE, styles.ORANGE, styles.GREY)
    series = [
        Plotted(label, time, profile, colour, dashed=colour == styles.GREY)
        for label, profile, colour in zip(names.values(), profiles, colours, strict=True)
    ]
    x, y = Axis("Years from the valuation"), Axis("Domestic currency, millions", "#,##0,,")
    plots.lines(place, "Exposure in the model's pair", x, y, series)
