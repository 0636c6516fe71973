"""Finding the cell that --set means: a defined name, or a field of the trade or the model."""

from typing import NamedTuple

from ccbs_xl.errors import InputError
from ccbs_xl.ranges.cells import is_blank, tidy_columns
from ccbs_xl.ranges.form import Form
from ccbs_xl.ranges.labels import key, offer
from ccbs_xl.ranges.layout import find_layout
from ccbs_xl.ranges.model import MODEL
from ccbs_xl.ranges.trade import TRADE
from ccbs_xl.workbook.addresses import Area
from ccbs_xl.workbook.book import Book, Name
from ccbs_xl.workbook.references import fixed_area

_FORMS = {"trade": TRADE, "model": MODEL}


class _Entry(NamedTuple):
    block: str
    label: str
    cell: Area

    def answers_to(self, label: str) -> bool:
        # Fields are compared whole, so that fx never sets a cell labelled USDAUD, which may be its inverse.
        form = _FORMS[self.block]
        field = form.find(label)
        return key(label) == key(self.label) or (field is not None and field is form.find(self.label))


def defined(book: Book, name: str) -> Name | None:
    """The workbook's name, or the name of the only sheet that has one so called."""
    if found := book.name(name):
        return found
    local = [found for (_, other), found in book.names.items() if other == name.lower()]
    if len(local) > 1:
        raise InputError(f"{name} is defined on several sheets: {', '.join(str(n.scope) for n in local)}")
    return local[0] if local else None


def cell_called(book: Book, label: str, replaced: list[Area]) -> Area:
    """A name that points into a `replaced` range has lost its meaning, so there the label decides."""
    name = defined(book, label)
    area = fixed_area(book, name) if name else None
    if name and (area is None or area.size > 1):
        raise InputError(f"--set {label}: that name is {area or '=' + name.text}, not a single cell")
    if area and not any(area.overlap(other) for other in replaced):
        return area

    block, dot, field = label.partition(".")
    blocks, field = ([block.lower()], field) if dot and block.lower() in _FORMS else ([*_FORMS], label)
    entries = [entry for block in blocks for entry in _entries(book, block, _FORMS[block])]
    matches = [entry for entry in entries if entry.answers_to(field)]
    if len(matches) == 1:
        return matches[0].cell
    if len({entry.block for entry in matches}) > 1:
        raise InputError(f"--set {label}: both trade and model have it: write trade.{field} or model.{field}")
    if matches:
        raise InputError(f"--set {label}: {matches[0].block} has that field more than once")
    for block in blocks:
        if _FORMS[block].find(field) and any(entry.block == block for entry in entries):
            raise InputError(f"--set {label}: the {block} range has no row with that label: add one")
    known = {key(entry.label): entry.label for entry in entries}
    known |= {key(other.name): other.name for other in book.names.values() if other != name}
    raise InputError(
        f"--set {label}: the workbook has no such name, and no such field in a single trade or the model"
        + offer(field, known)
    )


def _entries(book: Book, block: str, form: Form) -> list[_Entry]:
    """Each label of a named range, with the cell in which the functions look for its value."""
    name = defined(book, block)
    area = fixed_area(book, name) if name else None
    if area is None:
        return []
    sheet = book.sheets[area.sheet]
    # A formula is not yet calculated, but its cell is not blank.
    rows = sheet.rows(sheet.bounded(area))
    for row, column in filter(lambda position: area.holds(*position), sheet.formulas):
        rows[row - area.top][column - area.left] = 0.0
    columns = tidy_columns(rows)
    try:
        down, line = find_layout(columns, form, "labels")
    except InputError:
        return []
    lines = columns if down else list(zip(*columns, strict=True))
    first = next(at for at, label in enumerate(lines[line]) if form.find(label))
    filled = [at for at in range(line + 1, len(lines)) if not is_blank(lines[at][first:])]
    values = filled[0] if filled else line + 1
    if values >= (area.width if down else area.height) or (not down and len(filled) > 1):
        return []
    places = ((at, values) if down else (values, at) for at in range(len(lines[line])))
    return [
        _Entry(block, label, Area.at(area.sheet, area.top + row, area.left + column))
        for label, (row, column) in zip(lines[line], places, strict=True)
        if isinstance(label, str)
    ]
