"""What a cell and a range are."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from decimal import Decimal

from ccbs_xl.errors import CellError

Cell = float | bool | Decimal | str | date | CellError | None
# A list of rows; a single cell may come bare.
Range = Sequence[Sequence[Cell]] | Cell
Table = list[list[Cell]]
Column = Sequence[Cell]
BLANK = type(None)

EPOCH_1900 = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)

# The day that serial 0 stands for in the calling workbook: part of the call, though no cell shows it.
EPOCH: ContextVar[date] = ContextVar("epoch", default=EPOCH_1900)


@contextmanager
def serials_from(epoch: date) -> Iterator[None]:
    token = EPOCH.set(epoch)
    try:
        yield
    finally:
        EPOCH.reset(token)
