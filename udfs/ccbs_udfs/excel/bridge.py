"""The Python end of the add-in: the one function that its wrappers call."""

import sys
from typing import Any

import xlwings as xw

from ccbs_udfs.excel.cells import answer, for_call_udf
from ccbs_xl.errors import ERROR_NUMBERS


@xw.func
@xw.arg("*values", "raw")
@xw.ret("raw")
def call(name: str, date1904: bool, *values: Any) -> list[list[Any]]:
    """Results hold no other integers, so an integer tells the wrapper which error value to show."""
    rows = answer(name, values, date1904)
    return for_call_udf(rows, lambda error: ERROR_NUMBERS.get(error.code, ERROR_NUMBERS["#VALUE!"]))


# The first release's add-in starts this module, until it is installed again.
if __name__ == "__main__":
    from ccbs_udfs.excel.server import serve

    serve(sys.argv[1])
