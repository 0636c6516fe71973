"""A blotter's own columns, used as the fields that their headings and cells agree on."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ccbs_xl.errors import BadValue
from ccbs_xl.ranges.blotters.blotter import Blotter
from ccbs_xl.ranges.blotters.wording import answers, heading, in_unit, number, plain, table
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.block import reading
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.schema import RIVALS, Field
from ccbs_xl.ranges.values.kinds import Neighbours

# With a word more, these are something else, as Counterparty ID is. A plain day count is an irs's.
_EXACT = ("id", "counterparty", "currency", "day_count", "pay", "receive")


def adopt(blotter: Blotter) -> None:
    """Each cell that can be used moves to its field's column. The others stay, to be judged."""
    given = set(blotter.fields)
    for label, cells in list(blotter.others.items()):
        for field, typed, pattern in () if is_note(label) else _candidates(label, cells, blotter):
            is_taken = field.name in blotter.fields or (
                not heading(label).unit and _has_rival(field.name, given)
            )
            if is_taken:
                continue
            readable = _readable(field, typed, label, pattern, has_irs="fixed_rate" in given)
            if readable:
                blotter.fields[field.name] = None, [readable.get(cell) for cell in typed]
                blotter.leave(
                    label, [None if new in readable else old for old, new in zip(cells, typed, strict=True)]
                )
                blotter.notes += reading(blotter.form.name, label, field.name)
                break


def _candidates(label: str, cells: Column, blotter: Blotter) -> Iterator[tuple[Field, Column, str]]:
    """Each field that the heading may name, the cells to read as it, and a pattern that they must have."""
    named, form = heading(label), blotter.form
    for entry in table("headings")["used"]:
        is_named = not named.unit and named.matches(entry["heading"])
        if (
            is_named
            and entry.get("beside") in (None, *blotter.fields)
            and (field := form.find(entry["field"]))
        ):
            yield field, cells, entry.get("cells", "")
    field = form.find(named.core)
    # A bare number under Spread ID is an id.
    may_be_id = not named.unit and any(map(number, set(cells)))
    if field and field.name not in _EXACT and not may_be_id:
        yield field, in_unit(cells, named.unit, field.name) or (), ""


def _has_rival(name: str, given: set[str]) -> bool:
    """Whether a column already has that term, for either leg or in other words."""
    term = re.sub("^(domestic|foreign|[A-Z]{3})_", "", name)
    rivals = {term}.union(*(each for each in RIVALS if term in each), ["schedule"] * (term == "roll_day"))
    return any(each in rivals or (name == term and each.endswith(f"_{term}")) for each in given)


def _readable(field: Field, cells: Column, label: str, pattern: str, *, has_irs: bool) -> dict[Cell, Cell]:
    """What to read for each cell that states the field. A yes says its heading, as under MtM or IMM."""
    distinct, neighbours = set(cells) - {None}, Neighbours(cells, cells)
    found: dict[Cell, Cell] = {}
    said = {cell: heading(label).core for cell, is_yes in answers(distinct).items() if is_yes}
    for cell in distinct:
        for text in (cell, *([said[cell]] if cell in said else ())):
            with suppress(BadValue):
                value = field.kind.read(text, neighbours)
                # With no fixed rate to go with it, IRS is only an asset class.
                if (
                    value not in (None, ())
                    and (has_irs or value != "irs")
                    and re.search(pattern, plain(text))
                ):
                    found.setdefault(cell, text)
    return found
