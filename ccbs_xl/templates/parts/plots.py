"""Native charts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.page import Page, Spill
from ccbs_xl.templates.parts.template import Template

MILLIONS, THOUSANDS = "#,##0.0,,", "#,##0,"
COLOURS = (styles.BLUE, styles.ORANGE, styles.GREEN, styles.RED)
_FONT = {"size": 9, "color": "#404040", "bold": False}


class Plotted(NamedTuple):
    """`x` and `y` are addresses. A series with no name is left out of the legend."""

    name: str
    x: str
    y: str
    colour: str = styles.BLUE
    dashed: bool = False
    # Broad and pale, for a line that another lies on.
    broad: bool = False


class Axis(NamedTuple):
    title: str
    number_format: str = "General"


class Place(NamedTuple):
    """A chart's row, and its distance from the sheet's left edge and its size in pixels."""

    page: Page
    row: int
    left: int
    width: int
    height: int = 290


def points(template: Template, result: Spill, *names: str, time: str = "time") -> list[str]:
    """The addresses of a result's times, in years from the valuation if dated, and of the named columns.

    They are copies in which the last point fills the spare rows, since a chart would plot empty text as 0.
    A result that has failed or outgrown its room is not plotted at all, in place of being plotted in part.
    """
    page, left = template.workings(1 + len(names))
    for column, name in enumerate((time, *names), left):
        room = result.room(name)
        values = f"IF(ISNUMBER({room}),{room},INDEX({room},COUNT({room})))"
        if name == time and template.dated:
            values = f"({values}-valuation)/365.25"
        unfit = f"OR({result.unusable},{result.outgrown},COUNT({room})=0)"
        page.put(0, column, name, styles.HEADER)
        page.array(1, column, f"=IF({unfit},NA(),{values})", [[styles.GENERAL]] * result.rows)
    return [page.address(1, column, result.rows) for column in range(left, left + 1 + len(names))]


def why_empty(result: Spill) -> str:
    """A formula for a line above a chart, which says why it is empty if it is."""
    outgrown = f'"Not charted: the table on {result.page.name} has more than {result.rows} rows"'
    return result.message(f'IF({result.outgrown},{outgrown},"")')


def lines(place: Place, title: str, x: Axis, y: Axis, series: Sequence[Plotted]) -> None:
    chart = place.page.book.add_chart({"type": "scatter", "subtype": "straight"})
    for each in series:
        line = {"color": each.colour, "width": 1.5, "dash_type": "dash" if each.dashed else "solid"}
        line |= {"width": 4, "transparency": 65} if each.broad else {}
        chart.add_series(_data(each) | {"line": line})
    _finish(chart, place, title, x, y, series)


def stems(template: Template, place: Place, title: str, x: Axis, y: Axis, series: Plotted) -> None:
    """Bars on a true time axis, so that 6 periods and 120 both fill the chart."""
    chart = place.page.book.add_chart({"type": "scatter"})
    colour = {"color": series.colour}
    stem = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0}
    marker = {"type": "circle", "size": 5, "fill": colour, "border": colour}
    chart.add_series(
        _data(series) | {"marker": marker, "y_error_bars": stem | {"line": colour | {"width": 2}}}
    )
    # An unseen point at the origin keeps the bars' feet on the chart.
    page, left = template.workings(1)
    page.put(0, left, 0)
    origin = Plotted("", page.address(0, left), page.address(0, left))
    chart.add_series(_data(origin) | {"marker": {"type": "none"}})
    _finish(chart, place, title, x, y, [series])


def bars(place: Place, title: str, x: Axis, y: Axis, series: Sequence[Plotted], across: bool = False) -> None:
    chart = place.page.book.add_chart({"type": "bar" if across else "column"})
    for each in series:
        chart.add_series(_data(each) | {"fill": {"color": each.colour}, "gap": 50})
    _finish(chart, place, title, x, y, series, across)


def stacks(place: Place, title: str, x: Axis, y: Axis, series: Sequence[Plotted]) -> None:
    """A series with no colour is unseen, and only lifts those after it."""
    chart = place.page.book.add_chart({"type": "column", "subtype": "stacked"})
    for each in series:
        fill = {"color": each.colour} if each.colour else {"none": True}
        chart.add_series(_data(each) | {"fill": fill, "gap": 50})
    _finish(chart, place, title, x, y, series)


def _data(series: Plotted) -> dict[str, Any]:
    return {"name": series.name or None, "categories": "=" + series.x, "values": "=" + series.y}


def _axis(axis: Axis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": axis.number_format,
        "label_position": "low",
        "major_tick_mark": "none",
        "line": {"color": "#A6A6A6"},
        "major_gridlines": {"visible": gridlines, "line": {"color": "#E8E8E8"}},
    }


def _finish(
    chart: Any, place: Place, title: str, x: Axis, y: Axis, series: Sequence[Plotted], across: bool = False
) -> None:
    chart.set_title({"name": title, "name_font": {"size": 11, "color": styles.NAVY, "bold": True}})
    if across:
        chart.set_y_axis(_axis(x, False) | {"reverse": True, "crossing": "max", "interval_unit": 1})
        chart.set_x_axis(_axis(y, True) | {"label_position": "next_to"})
    else:
        chart.set_x_axis(_axis(x, False))
        chart.set_y_axis(_axis(y, True))
    unnamed = [at for at, each in enumerate(series) if not each.name]
    legend = {"position": "bottom", "font": _FONT} | ({"delete_series": unnamed} if unnamed else {})
    chart.set_legend(legend if len(series) - len(unnamed) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": styles.RULE}, "fill": {"color": "#FFFFFF"}})
    chart.set_plotarea({"fill": {"none": True}})
    chart.set_size({"width": place.width, "height": place.height})
    place.page.sheet.insert_chart(
        place.row, 0, chart, {"x_offset": place.left + 2, "y_offset": 2, "description": title}
    )
