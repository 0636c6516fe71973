"""A blotter's own columns that tell of collateral which the trades' beta does not reflect."""

from contextlib import suppress

from ccbs_xl.errors import BadValue, Note, show
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.form import is_note
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import read_number

_COVERED = frozenset({"secured", "margined", "margining", "collateralised", "collateralized", "csa", "vm"})
_UNCOVERED = frozenset(prefix + word for word in _COVERED for prefix in ("un", "non", "no", "not"))
_AMOUNTS = ("threshold", "thresh", "independentam", "minimumtransfer", "mintransfer", "haircut")
_SHORT_AMOUNTS = frozenset({"ia", "mta", "im", "mpor"})
_ANSWERS = {
    **dict.fromkeys(("y", "yes", "true"), True),
    **dict.fromkeys(("n", "no", "false", "none"), False),
}


def doubt_collateral(trades: Entries, usual: float) -> None:
    """One warning for each column. `usual` is the model's beta."""
    for label, cells in trades.ignored.items():
        if is_note(label):
            continue
        parts = {*words(label), key(label)}
        if any(each in key(label) for each in _AMOUNTS) or parts & _SHORT_AMOUNTS:
            implied = {cell: 0.0 for cell in set(cells) if _is_amount(cell)}
            advice = "collateral is only a share of the value, so set beta to allow for it"
        else:
            implied = _implied_betas(parts, set(cells))
            advice = "give beta 0 with no collateral, and 1 with it"
        if not implied:
            continue
        betas = [usual if beta is None else beta for beta in trades.column("beta")]
        # A beta between 0 and 1 was chosen with care.
        places = [at for at, cell in enumerate(cells) if cell in implied and betas[at] == 1 - implied[cell]]
        if places:
            at, more = places[0], f", and {len(places) - 1:,} more" * (len(places) > 1)
            found = f"{show(label)} is {show(cells[at])}, but is ignored and beta is {betas[at]:g}"
            advice += "; or add 'note' to its name"
            trades.notes.append(Note("warning", f"{trades.where(at)}{more}: {found}: {advice}"))


def _is_amount(cell: Cell) -> bool:
    with suppress(BadValue):
        return bool(read_number(cell).value)
    return bool(cell) and key(cell) not in ("", "n", "no", "none", "nil", "zero", "na")


def _implied_betas(label: set[str], cells: set[Cell]) -> dict[Cell, float]:
    """For each cell that says whether there is collateral, in a word or as an answer to its heading."""
    is_negative = bool(label & _UNCOVERED)
    is_question = is_negative or bool(label & {*_COVERED, "collateral"})
    betas: dict[Cell, float] = {}
    for cell in cells if is_question else (cell for cell in cells if type(cell) is str):
        text = key(cell)
        if text in _UNCOVERED or text == "nocollateral":
            betas[cell] = 0.0
        elif text in _COVERED:
            betas[cell] = 1.0
        elif is_question and (answer := bool(cell) if cell in (0, 1) else _ANSWERS.get(text)) is not None:
            betas[cell] = float(answer != is_negative)
    return betas
