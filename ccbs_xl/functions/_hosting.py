"""The one door through which every spreadsheet host calls a function."""

import logging
from collections.abc import Sequence
from datetime import date

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.functions._declare import DECLARATIONS
from ccbs_xl.functions._results import HostCell, host_cell
from ccbs_xl.ranges.cells.types import EPOCH_1900, Range, serials_from

__all__ = ["DECLARATIONS", "respond"]


def respond(name: str, values: Sequence[Range], epoch: date = EPOCH_1900) -> list[list[HostCell]]:
    """Call the function `name`, and never raise: a failure is an error value with its message beside it.

    The result is always a rectangle of floats, text and errors, with dates as serials from `epoch`.
    """
    try:
        with serials_from(epoch):
            result = DECLARATIONS[name].call(*_arguments(name, values))
    except InputError as error:
        return [[CellError(), str(error)]]
    except MemoryError:
        return [[CellError(), f"{name} ran out of memory: use fewer trades or paths"]]
    except Exception as error:
        logging.getLogger("ccbs_xl").debug("%s failed", name, exc_info=True)
        return [[CellError(), f"{name} met a fault in ccbs-xl, not in your input: {error!r}"]]
    rows = result if isinstance(result, list) else [[result]]
    return [[host_cell(cell, epoch) for cell in row] for row in rows]


def _arguments(name: str, values: Sequence[Range]) -> list[Range]:
    declared = DECLARATIONS[name].arguments
    if len(values) > len(declared):
        names = ", ".join(argument.name for argument in declared)
        raise InputError(f"{name} takes at most {len(declared)} arguments ({names}), but got {len(values)}")
    padded = [*values, *[None] * (len(declared) - len(values))]
    # Some hosts deliver a skipped argument or a blank cell as 0, which no optional argument tells apart.
    return [
        None if argument.optional and _is_zero(value) else value
        for argument, value in zip(declared, padded, strict=True)
    ]


def _is_zero(value: Range) -> bool:
    return type(value) in (int, float) and value == 0
