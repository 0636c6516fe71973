"""What is wrong with, or doubtful about, the rows of a table."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from ccbs_xl.errors import Note

Level = Literal["warning", "info"]

# Notes that differ only in these say the same of different rows: a quoted cell, a figure, a date, a tenor.
_PARTICULARS = re.compile(r"(?<!\w)'[^']*'|(?<!\w)-?\d[\d.,e+-]*[A-Z]?\b")
_MOST_NAMED = 5


class RowNote(NamedTuple):
    """What there is to say of each of some rows, which may be none."""

    rows: Sequence[int]
    text: str
    level: Level = "warning"


def grouped(notes: Iterable[RowNote], name_of: Callable[[int], str]) -> list[Note]:
    """One note for all the rows that have the same, in the words of the first. It names a few of the rest.

    `name_of` gives a row's range and its name, as in "trade A" or "quotes row 7".
    """
    groups: dict[tuple[Level, str], dict[int, str]] = {}
    for rows, text, level in notes:
        texts = groups.setdefault((level, _PARTICULARS.sub("", text)), {})
        for row in rows:
            if texts.setdefault(row, text) != text:
                # Two of one row are no repeats.
                groups.setdefault((level, text), {})[row] = text
    found = []
    for (level, _), texts in groups.items():
        if texts:
            first, *others = sorted(texts)
            names = ", ".join(name_of(row).partition(" ")[2] for row in others[:_MOST_NAMED])
            more = f" (and {len(others):,} more: {names}{', ...' * (len(others) > _MOST_NAMED)})"
            found.append(Note(level, f"{name_of(first)}: {texts[first]}{more * bool(others)}"))
    return found


class Findings:
    """Rows count from 0. Each row's problems are kept by field."""

    def __init__(self) -> None:
        self.problems: dict[int, dict[str, str]] = {}
        # In the order found, and each once.
        self.warnings: dict[tuple[int, str], Level] = {}

    def fail(self, at: int, field: str, problem: object) -> None:
        """A field's first problem is its cause; later ones would only follow from it."""
        self.problems.setdefault(at, {}).setdefault(field, f"{field}: {problem}")

    def missing(self, at: int, fields: Sequence[str], expected: str) -> None:
        """Fail a row for want of all of `fields`, unless one was there and could not be read."""
        if self.problems.get(at, {}).keys().isdisjoint(fields):
            self.fail(at, fields[0], f"missing, expected {expected}")

    def warn(self, at: int, field: str, doubt: str) -> None:
        """A figure may be wrong, and the user should act."""
        self.warnings[at, f"{field}: {doubt}"] = "warning"

    def remark(self, at: int, field: str, text: str) -> None:
        """It is worth knowing, but can change no figure."""
        self.warnings[at, f"{field}: {text}"] = "info"
