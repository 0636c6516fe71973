"""A blotter's own columns, used as the fields that their headings and cells agree on."""

import re
from collections.abc import Iterator

from ccbs_xl.ranges.blotters.wording import answers, heading, in_unit, number, plain, table
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.block import reading
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.schema import ENDS, RIVALS, Field
from ccbs_xl.ranges.values import terms_of_art
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.text import if_readable

# With a word more, these are something else, as Counterparty ID is. A plain day count is an irs's.
_EXACT = ("id", "counterparty", "currency", "day_count", "pay", "receive")
# An FX forward has none of these, so in its row such a cell is only judged.
_OF_A_SWAP = ("index", "amortisation", "exchanges")


def adopt(blotter: HeadedTable) -> None:
    """Each cell that can be used moves to its field's column. The others stay, to be judged."""
    given = set(blotter.columns)
    for label, cells in list(blotter.ignored.items()):
        for field, typed, pattern in () if is_note(label) else _candidates(label, cells, blotter):
            typed = _less_forwards(typed, blotter) if field.name.endswith(_OF_A_SWAP) else typed
            if field.name in blotter.columns or (not heading(label).unit and _has_rival(field.name, given)):
                continue
            if readable := _readable(field, typed, label, pattern, has_irs="fixed_rate" in given):
                blotter.columns[field.name] = [readable.get(cell) for cell in typed]
                blotter.notes += reading(blotter.name, label, field.name)
                left = [None if new in readable else old for old, new in zip(cells, typed, strict=True)]
                blotter.ignored[label] = left
                if is_blank(left):
                    del blotter.ignored[label]
                break


def adopt_deliveries(blotter: HeadedTable) -> None:
    """An FX forward with no end takes the date of its payment. The legs must have been read."""
    are_forwards = _are_forwards(blotter)
    for label, cells in list(blotter.ignored.items()) if any(are_forwards) else ():
        if heading(label).matches(table("headings")["delivery"]):
            ends = [blotter.columns[name] for name in ENDS if name in blotter.columns]
            wanted = [
                is_forward and is_blank(own) for is_forward, *own in zip(are_forwards, *ends, strict=True)
            ]
            if any(wanted):
                rows = list(zip(wanted, cells, blotter.columns.get("end", [None] * len(cells)), strict=True))
                blotter.columns["end"] = [cell if takes else end for takes, cell, end in rows]
                blotter.ignored[label] = [None if takes else cell for takes, cell, _ in rows]
                blotter.notes += reading(blotter.name, label, "end")


def _candidates(label: str, cells: Column, blotter: HeadedTable) -> Iterator[tuple[Field, Column, str]]:
    """Each field that the heading may name, the cells to read as it, and a pattern that they must have."""
    named, form = heading(label), blotter.form
    for entry in table("headings")["used"]:
        beside = blotter.columns.get(entry["beside"]) if "beside" in entry else cells
        if beside and not named.unit and named.matches(entry["heading"]):
            own = [None if other is None else cell for cell, other in zip(cells, beside, strict=True)]
            if field := form.find(entry["field"]):
                yield field, own, entry.get("cells", "")
    field = form.find(named.core)
    # A bare number under Spread ID is an id.
    may_be_id = not named.unit and any(map(number, set(cells)))
    if field and field.name not in _EXACT and not may_be_id:
        yield field, in_unit(cells, named.unit, field.name) or (), ""


def _are_forwards(blotter: HeadedTable) -> list[bool]:
    """By row; empty if no column gives the kind."""
    kinds = blotter.columns.get("kind", ())
    forwards = {each for each in set(kinds) if if_readable(terms_of_art.kind, each) == "fx_forward"}
    return [kind in forwards for kind in kinds]


def _less_forwards(cells: Column, blotter: HeadedTable) -> Column:
    if not (cells and (are_forwards := _are_forwards(blotter))):
        return cells
    return [None if is_forward else cell for cell, is_forward in zip(cells, are_forwards, strict=True)]


def _has_rival(name: str, given: set[str]) -> bool:
    """Whether a column already has that term, for either leg or in other words."""
    term = re.sub("^(domestic|foreign|[A-Z]{3})_", "", name)
    rivals = {term}.union(*(each for each in RIVALS if term in each), ["schedule"] * (term == "roll_day"))
    return any(each in rivals or (name == term and each.endswith(f"_{term}")) for each in given)


def _readable(field: Field, cells: Column, label: str, pattern: str, *, has_irs: bool) -> dict[Cell, Cell]:
    """What to read for each cell that states the field. A yes says its heading, as under MtM or IMM."""
    distinct, neighbours = set(cells) - {None}, Neighbours(cells, cells)

    def states_it(text: Cell) -> bool:
        value = if_readable(field.kind.read, text, neighbours)
        # With no fixed rate to go with it, IRS is only an asset class.
        is_usable = value not in (None, ()) and (has_irs or value != "irs")
        return is_usable and re.search(pattern, plain(text)) is not None

    said = heading(label).core
    found: dict[Cell, Cell] = {
        cell: said for cell, yes in answers(distinct).items() if yes and states_it(said)
    }
    return found | {cell: cell for cell in distinct if states_it(cell)}
