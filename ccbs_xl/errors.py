"""How anything that goes wrong, or is worth knowing, reaches the user."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class InputError(ValueError):
    """The inputs cannot be used. `problems` holds each cause; the text joins the first few."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        shown, rest = self.problems[:3], len(self.problems) - 3
        return " | ".join(shown) + (f" | and {rest} more: see CCBS_CHECK" if rest > 0 else "")


@dataclass(frozen=True)
class CellError:
    """A spreadsheet's error value, going in or coming out."""

    code: str = "#VALUE!"

    def __str__(self) -> str:
        return self.code


class Note(NamedTuple):
    """A row of CCBS_CHECK."""

    level: Literal["error", "warning", "info"]
    message: str
