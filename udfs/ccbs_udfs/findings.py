"""A line of the doctor's report."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    status: Literal["ok", "note", "warn", "FAIL"]
    topic: str
    text: str
    fix: str = ""

    def __str__(self) -> str:
        line = f"{self.status:<5}{self.topic}: {self.text}"
        return f"{line}\n     Fix: {self.fix}" if self.fix else line
