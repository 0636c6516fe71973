"""Labels and words, however they are spelled."""

import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from ccbs_xl.ranges.cells.tidy import JOINERS
from ccbs_xl.ranges.cells.types import Cell

# A percent sign changes what a label means, so it is not dropped with the punctuation.
_SPELLED_OUT = str.maketrans({"%": "pct", "€": "e"} | dict.fromkeys(JOINERS))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a label, in lower case and without punctuation."""
    plain = unicodedata.normalize("NFKC", text).replace("%", " % ").casefold().translate(_SPELLED_OUT)
    return tuple("".join(letter if letter.isalnum() else " " for letter in plain).split())


def key(cell: Cell) -> str:
    """What is compared of a label: "Spread (bp):" and "spread_bp" both give "spreadbp". Only text has one."""
    return "".join(words(cell)) if isinstance(cell, str) else ""


def vocabulary(synonyms: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """From the key of each name and of each of its synonyms to the name."""
    return {key(spelling): name for name, others in synonyms.items() for spelling in (name, *others)}


def nearest(cell: Cell, known: Mapping[str, str], cutoff: float = 0.6) -> str | None:
    """The name in a `vocabulary` that is most like a label, if any is like it at all."""
    from difflib import get_close_matches

    matches = get_close_matches(key(cell)[:60], known, n=1, cutoff=cutoff)
    return known[matches[0]] if matches else None


def offer(cell: Cell, known: Mapping[str, str]) -> str:
    """The end of a message that offers the nearest name, or nothing."""
    name = nearest(cell, known)
    return f"; did you mean {name}?" if name else ""


def one_slip_apart(first: str, second: str) -> bool:
    """Whether one letter added, dropped, changed or swapped with the next turns one key into the other."""
    if abs(len(first) - len(second)) > 1:
        return False
    at = next((i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), None)
    if at is None:
        return True
    a, b = first[at:], second[at:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
