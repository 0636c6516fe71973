"""A blotter with headings of its own, as a table under ours."""

from ccbs_xl.errors import Note
from ccbs_xl.ranges.blotters.adopting import adopt
from ccbs_xl.ranges.blotters.blotter import Blotter
from ccbs_xl.ranges.blotters.leg_rows import read_legs
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.values.labels import key, words

_ENDS = ("end", "tenor", "schedule")
_TOTALS = ("total", "totals", "subtotal", "sum", "net")
_MOST_SHOWN = 20


def read_blotter(columns: list[Column], header: int, form: Form) -> HeadedTable:
    blotter = Blotter(columns, header, form)
    adopt(blotter)
    read_legs(blotter)
    table = without_totals(blotter.table())
    blotter.hand_over(table)
    return table


def without_totals(table: HeadedTable) -> HeadedTable:
    """Rows that are called a total and have no maturity are left out."""
    ends = [table.columns[name][1] for name in _ENDS if name in table.columns]
    if not ends or any(None not in cells for cells in ends):
        return table
    columns = [*(cells for _, cells in table.columns.values()), *table.ignored.values()]
    totals = {
        at
        for at, row in enumerate(zip(*ends, strict=True))
        if row.count(None) == len(row) and any(_is_total(cells[at]) for cells in columns)
    }
    if not totals:
        return table
    assert table.entries.rows is not None
    rows = ", ".join(str(table.entries.rows[at]) for at in sorted(totals)[:_MOST_SHOWN])
    table.entries.notes.append(Note("info", f"trade: skipped the total in row {rows}"))
    return table.keeping([at for at in range(table.entries.size) if at not in totals])


def _is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and (
        key(cell) in _TOTALS or not {"total", "subtotal"}.isdisjoint(words(cell))
    )
