"""A block with a column for each leg, from a row such as `leg | AUD | USD` on."""

from collections.abc import Iterator
from typing import NamedTuple

from ccbs_xl.errors import BadValue, show
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.labels import words as words_of

LEG_LABELS = ("leg", "legs", "currency", "ccy")
_BARE = frozenset({"pay", "receive", "rec"})


class LegHeading(NamedTuple):
    """`legs` are domestic and foreign, or their currencies, in the order of their columns."""

    row: int
    legs: tuple[str, str]

    def splits(self, label: Cell, form: Form) -> bool:
        """Whether a row beneath with this label has a value for each leg."""
        return all(form.find(f"{leg} {label}") for leg in self.legs)


def leg_heading(labels: Column, first: Column, second: Column) -> LegHeading | None:
    for at, label in enumerate(labels):
        if second[at] is not None and (label is None or key(label) in LEG_LABELS):
            try:
                legs = _leg(first[at]), _leg(second[at])
            except BadValue:
                continue
            if legs[0] != legs[1]:
                return LegHeading(at, legs)
    return None


def _leg(cell: Cell) -> str:
    """A heading may say whether its leg is paid, as in Pay AUD."""
    return words.side(cell)[0][1] if _verb(cell) else words.leg(cell)


def _verb(cell: Cell) -> str:
    first = words_of(cell)[:1] if isinstance(cell, str) else ()
    return first[0] if first and first[0] in _BARE else ""


def _side(cells: tuple[Cell, Cell], heading: LegHeading) -> str | None:
    """From Pay and Receive over the legs' columns."""
    said = [f"{_verb(cell)} {leg}" for cell, leg in zip(cells, heading.legs, strict=True) if _verb(cell)]
    return ", ".join(said) or None


def labelled_cells(
    labels: Column, beside: list[Column], heading: LegHeading, form: Form, faults: list[str]
) -> Iterator[tuple[int, Cell, Cell, bool]]:
    """Each row's number, label and value, and whether it is a leg's. Such a row comes twice, relabelled."""
    for at, (label, cell) in enumerate(zip(labels, beside[0], strict=True)):
        if at < heading.row or (label is None and at > heading.row):
            yield at, label, cell, False
        elif at == heading.row:
            side = _side((cell, beside[1][at]), heading)
            yield at, "side" if side else LEG_LABELS[0], side, True
        elif key(label) in ("side", "direction", "payreceive") and all(
            each is None or key(each) in _BARE for each in (cell, beside[1][at])
        ):
            yield at, "side", _side((cell, beside[1][at]), heading), True
        elif heading.splits(label, form):
            yield from (
                (at, f"{leg} {label}", column[at], True)
                for leg, column in zip(heading.legs, beside, strict=False)
            )
        elif key(label) == "fee" and cell is None and beside[1][at] is not None:
            # Under the second leg, it is in that leg's currency.
            yield from ((at, label, beside[1][at], True), (at, "fee_currency", heading.legs[1], True))
        else:
            field, other = form.find(label), beside[1][at]
            if field and other not in (None, cell) and (cell is None or not field.kind.is_list):
                faults.append(
                    f"{form.name}: {field.name} is for both legs, but found {show(other)} for one; "
                    "give it once, in the first column"
                )
            # Under either leg, a value with an unknown label is a fault.
            yield at, label, other if cell is None and not field else cell, False
