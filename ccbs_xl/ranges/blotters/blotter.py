"""A blotter's columns while they are put under our own headings."""

from collections.abc import Iterator

from ccbs_xl.errors import Note
from ccbs_xl.findings import Findings
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.layout.table import HeadedTable, split_table


class Blotter(Findings):
    """The cells beneath the header, in `columns[...][header]`. Its findings count rows from there.

    `fields` has the heading and the cells of each field, and `others` the cells under each other heading.
    """

    def __init__(self, columns: list[Column], header: int, form: Form) -> None:
        super().__init__()
        self.form, self.size = form, len(columns[0]) - header - 1
        self.fields: dict[str, tuple[str | None, Column]] = {}
        self.others: dict[str, Column] = {}
        self.notes: list[Note] = []
        self._columns, self._header = columns, header
        # Where each heading first stands. What has no heading or repeats a field is left to `split_table`.
        self._places: dict[str, int] = {}
        for place, column in enumerate(columns):
            label, cells = column[header], column[header + 1 :]
            field = form.find(label)
            if not isinstance(label, str) or (field and field.name in self.fields):
                continue
            if field:
                self.fields[field.name] = label, cells
            else:
                label += f" (column {place + 1})" * (label in self.others)
                self.others[label] = cells
            self._places[label] = place

    def leave(self, label: str, cells: Column) -> None:
        """What is still unused of another column."""
        self.others[label] = cells
        if is_blank(cells):
            del self.others[label]

    def table(self) -> HeadedTable:
        table = split_table(list(self._headed()), self._header, self.form, lambda label: None)
        table.entries.notes[:0] = self.notes
        return table

    def hand_over(self, table: HeadedTable) -> None:
        """The findings, to the rows that the table has kept."""
        places = {row - self._header - 2: at for at, row in enumerate(table.entries.rows or ())}
        table.entries.problems |= {places[at]: found for at, found in self.problems.items() if at in places}
        table.entries.warnings |= {(places[at], text): None for at, text in self.warnings if at in places}

    def _headed(self) -> Iterator[Column]:
        """Each column stays in its place, with any titles above it. New ones follow."""
        now = {label or name: cells for name, (label, cells) in self.fields.items()} | self.others
        labels = {place: label for label, place in self._places.items()}
        for place, column in enumerate(self._columns):
            label = labels.get(place)
            if label is None:
                yield column
            else:
                below = [label, *now.pop(label)] if label in now else [None] * (self.size + 1)
                yield [*column[: self._header], *below]
        for label, cells in now.items():
            yield [*[None] * self._header, label, *cells]
