"""The risk to each quote, and the same risk laid out by tenor for a chart."""

from collections.abc import Sequence
from typing import get_args

from ccbs_xl.market.quotes import Instrument
from ccbs_xl.templates import sample_market
from ccbs_xl.templates.parts import plots, styles
from ccbs_xl.templates.parts.headings import plain_names
from ccbs_xl.templates.parts.page import Spill
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets.market_sheets import QUOTES

RISK = Tab("Risk", "result", "The change in value for a rise of 1 bp in each quote, and of 1% in spot")
INSTRUMENTS = plain_names((*get_args(Instrument), "spot"))
BUCKET = [SheetColumn("instrument", styles.TEXT, 17), SheetColumn("currency", styles.TEXT, 10)]
# A tenor may be a date.
BUCKET += [SheetColumn("tenor", styles.DATE | styles.TEXT, 12)]
# A row for each quote, for spot, and for any curve that has no quotes.
ROWS = QUOTES + 5
INDEX = SheetColumn("index", styles.INDENTED, 20)
# Each group of quotes, as pairs of criteria on their instrument and currency. Both ois and irs match ??s.
_CURVES = {
    "Domestic rates": [('"??s"', "domestic"), ('"deposit"', "domestic")],
    "Foreign rates": [('"??s"', '"<>"&domestic'), ('"deposit"', '"<>"&domestic')],
    "Domestic basis": [('"basis*"', '"*"&domestic&"*"')],
    "Tenor basis": [('"tenor_basis"', "")],
}


def risk(template: Template, pages: int) -> Spill:
    page = template[RISK.name]
    about = "The rise is of 1 bp in a quote, 1 pip in an FX quote, or 1% in the model's spot."
    page.titles("Risk ladder", template.valued(about))
    columns = [*BUCKET, SheetColumn("delta", styles.AMOUNT, 22, "Delta: gain on a rise"), INDEX]
    ladder = page.long_table("risk", template.call("CCBS_RISK"), columns, ROWS, pages)
    ladder.show_as("instrument", INSTRUMENTS)
    return ladder


def spot_delta(ladder: Spill, column: str, instrument: str = "spot") -> str:
    return ladder.unless_failed(f'SUMIFS({ladder.whole(column)},{ladder.whole("instrument")},"{instrument}")')


def curve_delta(ladder: Spill, column: str, curve: str, tenor: str = "") -> str:
    """The sum of a curve's deltas: all of them, or those of the tenor in the given cell."""
    return sum_of(ladder, column, _CURVES[curve], tenor)


def sum_of(ladder: Spill, column: str, groups: Sequence[tuple[str, str]], tenor: str = "") -> str:
    """The sum of the deltas that meet any of `groups`, each a criterion on instrument and currency."""
    sums = []
    for instrument, currency in groups:
        criteria = {"instrument": instrument, "currency": currency, "tenor": tenor}
        pairs = (f"{ladder.whole(name)},{value}" for name, value in criteria.items() if value)
        sums.append(f"SUMIFS({ladder.whole(column)},{','.join(pairs)})")
    return ladder.unless_failed("+".join(sums))


def left_out(ladder: Spill) -> str:
    """A formula for a line that owns up to quotes in other units, which cannot be added to swaps' deltas."""
    instrument = ladder.whole("instrument")
    known = "-".join(
        f'COUNTIF({instrument},"{name}")' for name in ("??s", "deposit", "*basis*", "*spot", "*ption")
    )
    count = f'(COUNTIF({instrument},"?*")-{known})'
    omitted = "are not swaps, deposits or options: these sums and charts omit them"
    warning = f'{count}&" rows of {ladder.page.name} {omitted}"'
    return ladder.message(f'IF({count}>0,{warning},"")')


def chart(template: Template, place: Place, ladder: Spill) -> None:
    """Each curve's deltas by tenor. `other` takes the unusual tenors."""
    page, left = template.workings(1 + len(_CURVES))
    title, count = "Risk of the swaps", len(sample_market.TENORS)
    for row, tenor in enumerate((title, *sample_market.TENORS, "other")):
        page.put(row, left, tenor)
    series: list[Plotted] = []
    for at, curve in enumerate(_CURVES, left + 1):
        page.put(0, at, curve, styles.HEADER)
        for row in range(1, count + 1):
            page.put(row, at, "=" + curve_delta(ladder, "delta", curve, page.address(row, left)))
        rest = f"{curve_delta(ladder, 'delta', curve)}-SUM({page.address(1, at, count)})"
        page.put(count + 1, at, f"=ROUND({rest},2)")
        x, y = page.address(1, left, count + 1), page.address(1, at, count + 1)
        series.append(Plotted(curve, x, y, plots.COLOURS[len(series)]))
    plots.bars(place, title, Axis("Tenor of the quote"), Axis("Domestic currency per bp", "#,##0"), series)
