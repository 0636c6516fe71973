"""The Python end of the add-in: the one function that its wrappers call, and the server it starts."""

import os
import sys
from typing import Any

import xlwings as xw

from ccbs_udfs.excel.cells import ERROR_NUMBERS, answer, for_call_udf


@xw.func
@xw.arg("*values", "raw")
@xw.ret("raw")
def call(name: str, date1904: bool, *values: Any) -> list[list[Any]]:
    """Results hold no other integers, so an integer tells the wrapper which error value to show."""
    rows = answer(name, values, date1904)
    return for_call_udf(rows, lambda error: ERROR_NUMBERS.get(error.code, ERROR_NUMBERS["#VALUE!"]))


def serve(class_id: str) -> None:
    # Excel passes on its current folder, often a workbook's: neither load from it nor keep it locked.
    os.chdir(sys.prefix)
    from xlwings.com_server import serve as serve_excel

    serve_excel(class_id)


if __name__ == "__main__":
    serve(sys.argv[1])
