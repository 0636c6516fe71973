"""A book revalued under moves of spot and of the fitted curves."""

from ccbs_xl.templates.parts import plots, styles
from ccbs_xl.templates.parts.page import FIRST_ROW
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template

SCENARIOS = Tab(
    "Scenarios", "result", "The book revalued under moves of spot, rates and the basis, which you set"
)
_ROOM = 15
_ABOUT = (
    "A domestic move raises the domestic currency against all others, whose own crosses stay still. "
    "Foreign is every other currency. A future trade with one notional is struck anew."
)
# Name, move of the domestic currency, and shifts of the domestic, foreign and basis curves.
_CASES = (
    ("Domestic FX +1%", 0.01, None, None, None),
    ("Domestic FX −1%", -0.01, None, None, None),
    ("Domestic FX +5%", 0.05, None, None, None),
    ("Domestic FX −5%", -0.05, None, None, None),
    ("Domestic +100 bp", None, 100, None, None),
    ("Domestic −100 bp", None, -100, None, None),
    ("Foreign +100 bp", None, None, 100, None),
    ("Foreign −100 bp", None, None, -100, None),
    ("Both +100 bp", None, 100, 100, None),
    ("Basis +10 bp", None, None, None, 10),
    ("Basis −10 bp", None, None, None, -10),
    ("Stress", -0.1, -75, -50, -25),
)


def scenarios(template: Template, place: Place) -> None:
    page, top = template[SCENARIOS.name], FIRST_ROW
    page.titles("Scenarios", template.valued(_ABOUT))
    shifts = [f"{curve}_shift_bp" for curve in ("domestic", "foreign", "basis")]
    typed = [
        SheetColumn("scenario", styles.TEXT, 20),
        SheetColumn("domestic_move", styles.number("0.0%"), 16),
    ]
    typed += [SheetColumn(name, styles.GENERAL, 18) for name in shifts]
    number = SheetColumn("id", styles.GENERAL, 6, "No.")
    results = [SheetColumn(name, styles.AMOUNT, 15) for name in ("interest", "principal")]
    results += [
        SheetColumn("total", styles.AMOUNT, 15, "Value"),
        SheetColumn("spread_bp", styles.BP, 16, "Fair spread of a single trade (bp)"),
    ]
    change = SheetColumn("change", styles.AMOUNT | styles.BOLD, 16, "Change in value")
    columns = [*typed, number, *results, change]
    page.widths(*(column.width for column in columns))
    page.header(top, 0, typed)
    for at, column in ((5, number), (10, change)):
        page.put(top, at, column.name, column.header_style)
    page.show_headings(top, 5, [number])
    page.show_headings(top, 10, [change])
    page.define("cases", top, 1, _ROOM + 1, 5)
    revalued = page.table(top, 6, f"CCBS_SCENARIOS(cases, {template.arguments})", results, _ROOM)
    page.define("scenarios", top, 6, _ROOM + 1, 5)

    typed = [column._replace(style=column.style | styles.INPUT) for column in typed]
    last = top + _ROOM + 1
    for row, case in enumerate([*_CASES, *[(None,) * 5] * (_ROOM - len(_CASES))], top + 1):
        n = row + 1
        page.line(row, 0, case, typed)
        # A gap gets a number too: an empty case would be skipped, and put the results out of step.
        page.put(row, 5, f'=IF(COUNTA(A{n}:E${last})=0,"",{row - top})', number.style)
        page.put(row, 10, f'=IF(COUNTA(A{n}:E${last})=0,"",IF(ISNUMBER(I{n}),I{n}-total,NA()))', change.style)
    template.strays["cases"] = f"COUNTA({page.address(last, 0, 200, 6)})"
    page.status(len(columns))
    page.alert(top - 1, revalued.message())
    page.freeze(top)
    page.one_page()

    series = Plotted("Change", page.address(top + 1, 0, _ROOM), page.address(top + 1, 10, _ROOM))
    y = Axis("Domestic currency, millions", plots.MILLIONS)
    plots.bars(place, "Change in value, by scenario", Axis(""), y, [series], across=True)
