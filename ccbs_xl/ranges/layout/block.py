"""A block: labels down one column, values in the next, and notes in any others."""

from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import count, pairwise, repeat
from typing import Any

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.side_by_side import labelled_cells, leg_heading
from ccbs_xl.ranges.schema import LEG_TERMS, Field
from ccbs_xl.ranges.values.kinds import Kind, Neighbours, Quantity
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.times import looks_like_time

_VALUE_HEADINGS = ("value", "values", "input", "inputs", "setting")


def read_block(columns: list[Column], line: int, form: Form) -> Entries:
    """The fields whose labels are in `columns[line]`. An unknown label is a fault if it has a value."""
    entries = Entries(form.name)
    labels, beside = columns[line], columns[line + 1 :]
    if len(columns) == 2 and not line and _read_plain(entries, labels, beside[0], form):
        return entries
    if len(beside) != 1:
        # A title may stand over a column that the block itself leaves blank.
        top = next(at for at, label in enumerate(labels) if form.find(label))
        if form.has_legs and len(beside) > 1 and (legs := leg_heading(labels, *beside[:2])):
            top = min(top, legs.row)
        beside = [column for column in beside if not is_blank(column[top:])] or [[None] * len(labels)]
    values, notes = beside[0], beside[1:]

    found: dict[str, tuple[Kind, Any]] = {}
    times: list[Cell] = []
    open_list: list[Cell] | None = None
    started, kind = False, Kind()
    heading = leg_heading(labels, values, notes[0]) if notes and form.has_legs else None
    plain = zip(count(), labels, values, repeat(False))
    cells = labelled_cells(labels, beside, heading, form, entries) if heading else plain
    for at, label, cell, is_of_a_leg in cells:
        field = form.find(label)
        if field is None:
            if label is None and open_list is not None:
                open_list += () if cell is None else (cell,)
                open_list += _more_beside(kind, notes, at) if kind.has_pairs else ()
                continue
            open_list = None
            if cell is not None and (fault := _stray(form, label, cell, at, started)):
                entries.faults.append(fault)
            continue
        started, kind, name, open_list = True, field.kind, field.name, None
        if notes and not kind.is_list and not is_of_a_leg:
            _check_note(entries, field, cell, notes[0][at], has_legs=form.has_legs)
        if cell is None and not kind.is_list:
            continue
        if name in found and found[name][1] != []:
            entries.fault(f"{name} is given twice, again as {show(label)}; keep one")
        if label != name and not is_of_a_leg:
            entries.notes += reading(form.name, label, name)
        if kind.is_list:
            open_list = [] if cell is None else [cell]
            if notes and (kind.has_pairs or _stands_alone(labels, values, at)):
                open_list += _more_beside(kind, notes, at)
        elif kind.is_time:
            times.append(cell)
        found[name] = kind, cell if open_list is None else open_list

    if len(columns) > 2:
        entries.faults += _second_block(columns, line, form)
    neighbours = Neighbours(values, times)
    for name, (kind, content) in found.items():
        if kind.is_list and not (content := tuple(content)):
            continue
        entries.values[name] = (entries.read_cell(0, name, kind, content, neighbours),)
    return entries


def _read_plain(entries: Entries, labels: Column, values: Column, form: Form) -> bool:
    """A sheet of one trade to a cell repeats one plain block, so what its labels say is worked out once."""
    fields = _plain_fields(form, tuple(labels))
    if fields is None:
        return False
    times = [cell for (_, kind, _), cell in zip(fields, values, strict=True) if kind.is_time]
    neighbours = Neighbours(values, times)
    for (name, kind, notes), cell in zip(fields, values, strict=True):
        if cell is not None:
            entries.notes += notes
            entries.values[name] = (entries.read_cell(0, name, kind, cell, neighbours),)
    return True


@lru_cache(maxsize=256)
def _plain_fields(form: Form, labels: tuple[Cell, ...]) -> list[tuple[str, Kind, tuple[Note, ...]]] | None:
    """None unless each label is of a different field, and none of them takes a list."""
    fields = [(label, field) for label in labels if (field := form.find(label)) and not field.kind.is_list]
    plain = [(field.name, field.kind, reading(form.name, label, field.name)) for label, field in fields]
    return plain if len({name for name, *_ in plain}) == len(labels) else None


@lru_cache(maxsize=512)
def reading(name: str, label: str, field: str) -> tuple[Note, ...]:
    """The note that a label was taken for a field, unless that is plain to see."""
    return () if key(label) == key(field) else (Note("info", f"{name}: read {show(label)} as {field}"),)


def _stray(form: Form, label: Cell, cell: Cell, at: int, started: bool) -> str | None:
    """What is wrong with a value that has no known label; titles, headings and notes pass."""
    if label is None:
        if not started and not looks_like_time(cell):
            return None
        return f"{form.name} row {at + 1}: found {show(cell)} with no label beside it"
    if not isinstance(label, str):
        return f"{form.name} row {at + 1}: found {show(label)}, expected a label"
    return None if key(cell) in _VALUE_HEADINGS or is_note(label) else form.unknown(label)


def _check_note(entries: Entries, field: Field, cell: Cell, note: Cell, *, has_legs: bool) -> None:
    """What stands beside a value may be a value that slipped, a second trade, or the other leg's."""
    name, kind, neighbours = field.name, field.kind, Neighbours([cell, note], ())
    if type(note) is float and isinstance(kind, Quantity) and (cell is None or name == "notional"):
        advice = "" if cell is None else "; a book has its labels along the top"
        entries.warn(0, name, f"{show(note)} stands past the column of values and is ignored{advice}")
    if has_legs and name in LEG_TERMS and note is not None:
        with suppress(BadValue):
            other = kind.read(note, neighbours)
            if cell is None or other != kind.read(cell, neighbours):
                advice = "if it is the other leg's, head the two columns with a row such as leg, AUD, USD"
                entries.warn(0, name, f"{show(note)} is taken for a note: {advice}")


def _second_block(columns: list[Column], line: int, form: Form) -> list[str]:
    """Fields with numbers of their own beside the block, which would otherwise pass as notes."""
    own = form.names_in(columns[line])
    return [
        f"{form.name}: found {show(label)} outside the column of labels; put every field in one block"
        for at, (left, right) in enumerate(pairwise(columns))
        if at not in (line, line + 1)
        for label, value in zip(left, right, strict=True)
        if isinstance(value, float | date) and (field := form.find(label)) and field.name not in own
    ]


def _stands_alone(labels: Column, values: Column, at: int) -> bool:
    """Whether nothing continues beneath a list's first row."""
    for below in range(at + 1, len(labels)):
        if labels[below] is not None or values[below] is not None:
            return labels[below] is not None
    return True


def _more_beside(kind: Kind, notes: list[Column], at: int) -> list[Cell]:
    """The rest of a list that runs to the right: up to its last item, so that a bad cell is not skipped."""
    cells = [column[at] for column in notes if column[at] is not None]
    while cells and isinstance(cells[-1], str) and not kind.could_hold(cells[-1]):
        cells.pop()
    return cells if cells and (not isinstance(cells[0], str) or kind.could_hold(cells[0])) else []
