"""A block with a column for each leg, from a row such as `leg | AUD | USD` on."""

from collections.abc import Iterator
from typing import NamedTuple

from ccbs_xl.errors import show
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.spellings import word_set
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.labels import words as words_of
from ccbs_xl.ranges.values.text import if_readable

LEG_LABELS = ("leg", "legs", "currency", "ccy")
_BARE = frozenset({"pay", "receive", "rec"})
_SIDES = ("side", "direction", "payreceive")
_RECEIVED = words.RECEIVES | {"received": True, "paid": False}


class LegHeading(NamedTuple):
    """`legs` are domestic and foreign, or their currencies, in the order of their columns.

    They are named in the row `named_in`. The two columns begin at `row`, which is higher if it says only
    which is paid.
    """

    row: int
    legs: tuple[str, str]
    named_in: int

    def splits(self, label: Cell, form: Form) -> bool:
        """Whether a row beneath with this label has a value for each leg."""
        return all(form.find(f"{leg} {label}") for leg in self.legs)


def leg_heading(labels: Column, first: Column, second: Column) -> LegHeading | None:
    for at, label in enumerate(labels):
        if second[at] is not None and (label is None or key(label) in LEG_LABELS):
            left, right = if_readable(_leg, first[at]), if_readable(_leg, second[at])
            if left and right and left != right:
                above = (row for row in range(at) if _are_sides(labels[row], first[row], second[row]))
                return LegHeading(next(above, at), (left, right), at)
    return None


def _leg(cell: Cell) -> str:
    """A heading may say whether its leg is paid, as in Pay AUD."""
    return words.side(cell)[0][1] if _verb(cell) else words.leg(cell)


def _verb(cell: Cell) -> str:
    first = words_of(cell)[:1] if isinstance(cell, str) else ()
    return first[0] if first and first[0] in _BARE else ""


def _are_sides(label: Cell, *cells: Cell) -> bool:
    """Whether a row is like `leg | Receive | Pay`."""
    return None not in map(_is_received, cells) and (label is None or key(label) in (*LEG_LABELS, *_SIDES))


def _is_received(cell: Cell) -> bool | None:
    """None unless the cell says just that its leg is received, or paid."""
    rest = [word for word in words_of(str(cell)) if word not in word_set("beside_a_side")]
    return _RECEIVED.get(rest[0]) if len(rest) == 1 and len(rest[0]) > 1 else None


def _side(cells: tuple[Cell, Cell], heading: LegHeading) -> str | None:
    """From Pay and Receive over the legs' columns."""
    said = [f"{_verb(cell)} {leg}" for cell, leg in zip(cells, heading.legs, strict=True) if _verb(cell)]
    return ", ".join(said) or None


def labelled_cells(
    labels: Column, beside: list[Column], heading: LegHeading, form: Form, entries: Entries
) -> Iterator[tuple[int, Cell, Cell, bool]]:
    """Each row's number, label and value, and whether it is a leg's. Such a row comes twice, relabelled."""
    for at, (label, cell, other) in enumerate(zip(labels, *beside[:2], strict=True)):
        is_side = key(label) in _SIDES
        if _are_sides(label, cell, other) and (at < heading.named_in or not is_side):
            for each, leg in zip((cell, other), heading.legs, strict=True):
                yield at, "receive" if _is_received(each) else "pay", leg, True
        elif at < heading.row or (label is None and at != heading.named_in):
            if label is None and all(_RECEIVED.keys() & words_of(str(each)) for each in (cell, other)):
                entries.warn(
                    0, "side", f"{show(cell)} is ignored: head the legs Pay and Receive, from your side"
                )
            yield at, label, cell, False
        elif at == heading.named_in:
            side = _side((cell, other), heading)
            yield at, "side" if side else LEG_LABELS[0], side, True
        elif is_side and all(each is None or key(each) in _BARE for each in (cell, other)):
            yield at, "side", _side((cell, other), heading), True
        elif heading.splits(label, form):
            yield at, f"{heading.legs[0]} {label}", cell, True
            yield at, f"{heading.legs[1]} {label}", other, True
        elif key(label) == "fee" and cell is None and other is not None:
            # Under the second leg, it is in that leg's currency.
            yield from ((at, label, other, True), (at, "fee_currency", heading.legs[1], True))
        else:
            field = form.find(label)
            if field and other not in (None, cell) and (cell is None or not field.kind.is_list):
                found = f"is for both legs, but found {show(other)} for one"
                entries.fault(f"{field.name} {found}; give it once, in the first column")
            # Under either leg, a value with an unknown label is a fault.
            yield at, label, other if cell is None and not field else cell, False
