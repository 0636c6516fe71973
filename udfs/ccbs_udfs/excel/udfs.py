"""Every declared function as an xlwings UDF, for its "Import Functions" button."""

import inspect
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from ccbs_udfs.excel.cells import answer, for_call_udf
from ccbs_udfs.excel.wrappers import CATEGORY, argument_help, parameter_name
from ccbs_xl.errors import CellError, InputError
from ccbs_xl.functions._declare import Declaration
from ccbs_xl.functions._hosting import DECLARATIONS
from ccbs_xl.functions._results import HostCell

# pywin32 can send VBA an error, but always the one that means "argument not found", which no cell is
# known to show. Only VBA can make #VALUE!, and the one place where xlwings' wrapper takes VBA of ours is
# a hidden argument. So the last of these ends the call, mends the errors, and comments out xlwings' ending.
_LAST_ARGUMENT = """ThisWorkbook.Date1904), ThisWorkbook, Application.Caller)
        Dim ccbsTable, ccbsRow As Long, ccbsColumn As Long
        ccbsTable = {name}
        If IsArray(ccbsTable) Then
            For ccbsRow = 0 To UBound(ccbsTable, 1)
                For ccbsColumn = 0 To UBound(ccbsTable, 2)
                    If IsError(ccbsTable(ccbsRow, ccbsColumn)) Then _
                        ccbsTable(ccbsRow, ccbsColumn) = CVErr(xlErrValue)
                Next
            Next
            {name} = ccbsTable
        End If
        '"""
_HIDDEN = {"calling_cell": "Application.Caller", "book_is_1904": _LAST_ARGUMENT}
# From Python every question to Excel is slow, so a smaller range is quicker read whole than measured.
_MEASURED_ABOVE = 10_000


class _Untouched(Accessor):
    """Takes the place of xlwings' converters, which read errors as blanks and round currency cells."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Pipeline:
        def read(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return Pipeline([read])

    @classmethod
    def writer(cls, options: dict[str, Any]) -> Pipeline:
        def write(context: Any) -> None:
            context.value = for_call_udf(context.value, _com_error)

        return Pipeline([write])


def udf(declaration: Declaration) -> Callable[..., list[list[HostCell]]]:
    """The function that xlwings imports and calls for `declaration`."""
    names = [parameter_name(argument.name) for argument in declaration.arguments]
    # All are optional to VBA, so that a forgotten one gets our message and not a bare #VALUE!.
    signature = inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
            for name in [*names, *_HIDDEN]
        ]
    )

    def function(*args: Any, **kwargs: Any) -> list[list[HostCell]]:
        given = signature.bind(*args, **kwargs).arguments
        # Nothing may be raised: xlwings would put the traceback in the cell, as text.
        try:
            values = [_value(name, given.get(name)) for name in names]
            date1904 = _is_1904(given.get("calling_cell"), given.get("book_is_1904"))
        except InputError as error:
            return [[CellError(), str(error)]]
        except Exception as error:
            return [[CellError(), f"{declaration.name} could not read its ranges from Excel: {error}"]]
        return answer(declaration.name, values, date1904)

    function.__name__ = function.__qualname__ = declaration.name
    function.__doc__ = declaration.summary
    function.__annotations__ = {}
    function.__signature__ = signature  # type: ignore[attr-defined]
    for name, argument in zip(names, declaration.arguments, strict=True):
        xw.arg(name, _Untouched, doc=argument_help(argument))(function)
    for name, vba in _HIDDEN.items():
        xw.arg(name, _Untouched, vba=vba.format(name=declaration.name))(function)
    # call_in_wizard stays on: xlwings' way of skipping a call leaves a 0 as the result.
    return xw.func(category=CATEGORY)(xw.ret(_Untouched)(function))


def _value(name: str, argument: Any) -> Any:
    """The twin of ValueOf in the add-in's VBA."""
    if not isinstance(argument, xw.Range):
        return argument
    cells = argument.api
    if cells.Areas.Count > 1:
        raise InputError(f"{name}: the range has several areas; select one block of cells")
    return (_filled(cells) if cells.CountLarge > _MEASURED_ABOVE else cells).Value2


def _filled(cells: Any) -> Any:
    """The twin of Filled in the add-in's VBA."""
    sheet, count = cells.Worksheet, cells.Application.WorksheetFunction.CountA
    corner, total = sheet.Cells(cells.Row, cells.Column), count(cells)
    top, left, height, width = cells.Row, cells.Column, cells.Rows.Count, cells.Columns.Count

    def first(rows: int, columns: int) -> Any:
        return sheet.Range(corner, sheet.Cells(top + rows - 1, left + columns - 1))

    height = bisect_left(range(height), total, min(2, height), key=lambda rows: count(first(rows, width)))
    width = bisect_left(range(width), total, min(2, width), key=lambda columns: count(first(height, columns)))
    return first(height, width)


def _is_1904(calling_cell: Any, book_is_1904: Any) -> bool:
    if isinstance(calling_cell, xw.Range):
        return bool(calling_cell.api.Worksheet.Parent.Date1904)
    return bool(book_is_1904)


def _com_error(error: CellError) -> object:
    import pythoncom
    from win32com.client import VARIANT

    return VARIANT(pythoncom.VT_ERROR, 0)


FUNCTIONS = {name: udf(declaration) for name, declaration in DECLARATIONS.items()}
