"""The results for one swap: its price, schedule, cash flows and hedge."""

from ccbs_xl.market.conventions import LEGS
from ccbs_xl.templates.parts import inputs, plots, styles
from ccbs_xl.templates.parts.headings import plain, plain_names
from ccbs_xl.templates.parts.page import FIRST_ROW, Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template

TABS = (
    Tab("Schedule", "result", "Each period's dates and accrual fractions"),
    Tab("Cash flows", "result", "Every unpaid flow; the present values sum to the price"),
    Tab("Hedge", "result", "The futures positions that replicate the swap, period by period"),
)
# Thirty years of quarters with a stub; each has two coupons and two exchanges.
_PERIODS = 125
_FLOWS = 4 * _PERIODS + 5
_CHART_ROWS = 15
_SPREAD = styles.number("0.000") | styles.BOLD
_FLOW_TYPES = ("initial_exchange", "interest", "reset", "repayment", "final_exchange", "fee")
_SOLVABLE = ("domestic_fixed_rate", "foreign_fixed_rate", "fee", "domestic_notional", "foreign_notional")


def price_figures(template: Template) -> int:
    """Start the Price sheet, and return its next free row."""
    page = template["Price"]
    page.widths(38, 20, 102)
    page.status(3)
    page.put(FIRST_ROW, 0, "Value", styles.HEADING)
    page.figure(FIRST_ROW + 1, "Price", template.call("CCBS_PRICE"), styles.CENTS | styles.BOLD, "price")
    parts = [
        ("Interest", "interest"),
        ("Principal", "principal"),
    ]
    if template.dated:
        parts.append(("Accrued interest, within the price", "accrued"))
    for row, (label, part) in enumerate(parts, FIRST_ROW + 2):
        page.figure(row, label, template.call("CCBS_PRICE", f'"{part}"'), styles.CENTS, part)
    several = "there is no single price. If Trade holds several trades, use the template book"
    template.failures.append(("ISERROR(price)", f'"ERROR: {several}"'))
    row = FIRST_ROW + 2 + len(parts)
    spread = template.call("CCBS_SPREAD")
    label = "Fair spread, on the spread leg (bp)" if template.dated else "Fair spread (bp)"
    page.figure(row, label, _if_interest(spread) if template.dated else spread, _SPREAD, "fair_spread")
    annuity = template.call("CCBS_PRICE", '"annuity"')
    page.figure(row + 1, "Annuity: the value of a spread of 100%", annuity, styles.CENTS, "annuity")
    _schedule(template)
    flows = _cash_flows(template)
    total = flows.unless_failed(f"SUM({flows.whole('present_value')})")
    page.figure(row + 2, "Sum of the cash flows' present values", total, styles.CENTS, "cash_flow_total")
    return row + 4


def solved(template: Template, row: int) -> int:
    """The margins, and any one other term, that give a price. Returns the Price sheet's next free row."""
    page = template["Price"]
    page.put(row, 0, "The margin, or another term, that gives a price", styles.HEADING)
    inputs.setting(page, row + 1, "The price to reach", 0, styles.CENTS, "target")
    for at, leg in enumerate(LEGS, row + 2):
        # An irs has a leg in one currency alone, and its schedule shows which.
        name, fraction = (template["Schedule"].address(FIRST_ROW + 1, at) for at in (5, 3 + LEGS.index(leg)))
        template.book.define_name(f"no_{leg}_leg", f'=IFERROR(AND({name}="fixed",{fraction}=""),FALSE)')
        call = _if_interest(f'CCBS_SOLVE("{leg}_spread_bp", {template.arguments}, target)', f"no_{leg}_leg")
        page.figure(at, f'="Margin on the "&{leg}&" leg (bp)"', call, _SPREAD, f"solved_{leg}_margin")
    page.put(row + 1, 2, "Each figure below would take the place of the term sheet's.", styles.REMARK)
    inputs.setting(page, row + 4, "Another term to solve for", None, styles.GENERAL, "solve_for")
    inputs.offer(page, [*map(plain, _SOLVABLE)], row + 4, 1)
    call = f'IF(solve_for="",{{""}},CCBS_SOLVE(solve_for, {template.arguments}, target))'
    page.figure(row + 5, "Its value", call, styles.number("[>=1]#,##0.00;[<=-1]-#,##0.00;0.00000%"), "solved")
    return row + 7


def _if_interest(call: str, *unless: str) -> str:
    """An FX forward has no spread, and that is no failure. LibreOffice can pad only an array."""
    test = "+".join(["(IFERROR(annuity,1)=0)", *unless])
    return f'IF({test},{{"none"}},{call})'


def _schedule(template: Template) -> None:
    page = template["Schedule"]
    page.titles("Schedule", "Paid periods are listed too. Legs whose dates differ are listed in turn.")
    columns = [SheetColumn(name, template.time_style, 16) for name in ("start", "end", "payment")]
    columns += [
        SheetColumn(f"{leg}_fraction", styles.FACTOR, 24, f"{leg.title()} year fraction") for leg in LEGS
    ]
    columns.append(SheetColumn("leg", styles.INDENTED, 12))
    periods = page.long_table("periods", "CCBS_SCHEDULE(trade, model)", columns, 2 * _PERIODS)
    periods.show_as("leg", plain_names(LEGS))


def _cash_flows(template: Template) -> Spill:
    page = template["Cash flows"]
    page.titles(
        "Cash flows", template.valued("An amount is in its own currency, and is positive when received.")
    )
    columns = [
        SheetColumn("date", template.time_style, 12),
        SheetColumn("leg", styles.INDENTED, 12),
        SheetColumn("type", styles.TEXT, 17),
        SheetColumn("currency", styles.TEXT, 10),
        SheetColumn("notional", styles.AMOUNT, 18),
        SheetColumn("rate", styles.RATE, 11),
        SheetColumn("amount", styles.CENTS, 20),
        SheetColumn("present_value", styles.CENTS, 20),
    ]
    flows = page.long_table("cash_flows", template.call("CCBS_CASHFLOWS"), columns, _FLOWS)
    flows.show_as("type", plain_names(_FLOW_TYPES))
    flows.show_as("leg", plain_names(LEGS))
    return flows


def _hedge_columns(template: Template) -> list[SheetColumn]:
    return [
        *(SheetColumn(name, template.time_style, 11) for name in ("start", "end")),
        *(
            SheetColumn(f"{leg}_futures", styles.AMOUNT, 18, f"Position in {leg} rate futures")
            for leg in LEGS
        ),
        SheetColumn("fx_futures", styles.AMOUNT, 15, "Position in FX futures"),
        *(SheetColumn(f"{leg}_rate", styles.RATE, 12, f"{leg.title()} futures rate") for leg in LEGS),
        SheetColumn("fx_price", styles.FX, 11, "FX futures price"),
        SheetColumn("value", styles.AMOUNT, 14),
        SheetColumn("cash", styles.AMOUNT, 15, "Value not collateralised"),
    ]


def hedge(template: Template, row: int, *notes: str) -> None:
    """The ladder on its own sheet, and its charts from `row` of the Price sheet, which they end."""
    page = template["Hedge"]
    about = (
        "These positions copy the swap, so hold their opposite. "
        "A rate position gains its size times the rate's change. FX is in foreign units."
    )
    page.titles("Hedge ladder", template.as_at(about))
    ladder = page.long_table("ladder", template.call("CCBS_HEDGE"), _hedge_columns(template), _PERIODS)
    names = ("domestic_futures", "foreign_futures", "fx_futures")
    end, *positions = plots.points(template, ladder, *names, time="end")

    price = template["Price"]
    price.put(row, 0, "Hedge ladder", styles.HEADING)
    price.alert(row + 1, plots.why_empty(ladder))
    price.define("chart_message", row + 1, 0)
    x = Axis("End of period, years" + " from the valuation" * template.dated)
    charts = (
        ("Domestic rate futures", "Domestic currency, millions"),
        ("Foreign rate futures", "Foreign currency, millions"),
        ("Currency futures", "Foreign currency, millions"),
    )
    for at, (title, unit) in enumerate(charts):
        series = Plotted(title, end, positions[at], plots.COLOURS[at])
        plots.stems(
            template, Place(price, row + 2, 377 * at, 371), title, x, Axis(unit, plots.MILLIONS), series
        )
    price.notes(row + 2 + _CHART_ROWS, *notes)
    price.one_page()
