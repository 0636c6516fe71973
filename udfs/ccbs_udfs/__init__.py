"""The spreadsheet hosts of ccbs-xl. This is also the name to give xlwings as its "UDF Modules"."""

from typing import Any


# xlwings finds functions with dir() and getattr(). Serving them on demand keeps its import, and the
# engine's, out of the command line and of the LibreOffice host.
def __getattr__(name: str) -> Any:
    if name.isupper():
        from ccbs_udfs.excel.udfs import FUNCTIONS

        if name in FUNCTIONS:
            return FUNCTIONS[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    from ccbs_udfs.excel.udfs import FUNCTIONS

    return [*globals(), *FUNCTIONS]
