"""VBA run by pyOpenVBA's interpreter in its model of Excel, joined to xlwings' server as by COM."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from types import SimpleNamespace

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    _runtime,
    member,
    method,
)
from pyopenvba.interpreter._objects import MemberSpec

from tests.support.excel.xlwings_server import OMITTED, VT_ERROR, Variant, range_interface

VALUE_ERROR = VBAErrorValue(2015)
MACRO_OPTIONS = ("Macro", "Description", "Category", "ArgumentDescriptions")

# Most of the time to make an Excel goes in parsing the same modules, which running them does not change.
_parsed = cache(_runtime.parse_module)
# The interpreter cannot call a DLL, so each Declare is replaced by a call of the Windows stand-in.
_DECLARE = re.compile(r"^Private Declare .*$", re.MULTILINE)
_DLL = """
Function StrPtr(text)
    StrPtr = text
End Function
Function LoadLibraryW(path)
    LoadLibraryW = Application.StandIn.LoadLibrary(path)
End Function
Function XLPyDLLActivateAuto(result, commandLine, mode)
    result = Application.StandIn.Start(commandLine)
    If result = "" Then Set result = Application.StandIn Else XLPyDLLActivateAuto = -2147467259
End Function
"""


class Dispatch:
    """An object of the model, as pywin32 would show it to Python."""

    def __init__(self, target):
        self.target = target
        if target.vba_type_name == "Range":
            self._oleobj_ = range_interface()

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        if name in ("Cells", "Range", "CountA"):
            return lambda *args: to_python(self.target.vba_get(name, [to_vba(arg) for arg in args]))
        return to_python(self.target.vba_get(name))


def to_python(value):
    """A VARIANT as pywin32 converts it."""
    if isinstance(value, VBAArray):
        return tuple(
            tuple(map(to_python, item)) if isinstance(item, list) else to_python(item) for item in rows(value)
        )
    if isinstance(value, VBAErrorValue):
        return 0x800A0000 - 2**32 + value.number
    if isinstance(value, VBAObject):
        return Dispatch(value)
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBAInt | VBACurrency):
        return int(value) if isinstance(value, VBAInt) else Decimal(str(value))
    return OMITTED if value is MISSING else None if value is EMPTY else value


def to_vba(value):
    """A Python value as pywin32 converts it."""
    if isinstance(value, list) and isinstance(value[0], list):
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if isinstance(value, list):
        return VBAArray([(0, len(value) - 1)], items=[to_vba(item) for item in value])
    if isinstance(value, Variant):
        # Whatever value it is given, pywin32 sends "argument not found", which VBA calls Error 448.
        assert value.varianttype == VT_ERROR
        return VBAErrorValue(448)
    if isinstance(value, Dispatch):
        return value.target
    return VBAInt(value, "Long") if type(value) is int else value


def rows(value):
    """An array as lists; anything else as it is."""
    if not isinstance(value, VBAArray):
        return value
    if value.dimensions == 1:
        return value.elements()
    down, across = (range(low, high + 1) for low, high in value.bounds)
    return [[value.get([row, column]) for column in across] for row in down]


class Windows(VBAObject):
    """The DLL, and the server object that it returns."""

    def __init__(self, xlwings):
        self.server = xlwings.com_server.XLPython()
        self.libraries, self.commands, self.calls = [], [], []
        self.has_dll, self.start_error, self.call_error = True, "", ""

    @method
    def LoadLibrary(self, path):
        self.libraries.append(path)
        return to_vba(int(self.has_dll))

    @method
    def Start(self, command):
        self.commands.append(command)
        return self.start_error

    @method
    def CallUDF(self, module, function, args, book=MISSING, caller=MISSING):
        if self.call_error:
            raise VBARuntimeError(1000, self.call_error)
        self.calls.append(to_python(args))
        caller = None if caller is MISSING else to_python(caller)
        return to_vba(self.server.CallUDF(module, function, to_python(args), None, caller))


class _Counted(VBAObject):
    def __init__(self, count):
        self.count = count

    @member
    def Count(self):
        return to_vba(self.count)


class Excel:
    """One workbook with `modules` loaded. What pyOpenVBA's model lacks is added here, through `patch`.

    `windows` answers the add-in's calls of the DLL. The workbook is the file at `path`, or a new one.
    """

    def __init__(self, modules, windows, patch, path=None):
        self.app = ExcelApplication()
        self.book = self.app.open_workbook(path) if path else self.app.add_workbook()
        self.sheet = self.book.sheets_[0]
        self.windows, self.patch = windows, patch
        self.state = SimpleNamespace(
            date1904=False, caller=self.range("Z1"), links=[], has_macros=False, protected_windows=0
        )
        application, state = self.app.application, self.state
        self.add_member(application, "StandIn", lambda _: self.windows)
        self.add_member(application, "Hwnd", lambda _: to_vba(1))
        self.add_member(application, "Caller", lambda _: state.caller)
        self.add_member(application, "ProtectedViewWindows", lambda _: _Counted(state.protected_windows))
        self.add_member(application, "MacroOptions", lambda *_: EMPTY, MACRO_OPTIONS)
        self.add_member(self.book, "Date1904", lambda _: state.date1904)
        self.add_member(self.book, "HasVBProject", lambda _: state.has_macros)
        self.add_member(self.book, "LinkSources", lambda *_: to_vba(state.links or EMPTY), ("Type",))
        self._read_ranges_whole()
        patch.setattr(_runtime, "parse_module", _parsed)
        self.app.add_module(_DLL, name="StandIns")
        for name, source in modules.items():
            kind = "document" if name in ("ThisWorkbook", "Sheet1") else "standard"
            # The interpreter has no events either: a test calls the handler itself.
            runnable = _DECLARE.sub("", source).replace("WithEvents ", "")
            self.app.add_module(runnable, name=name, kind=kind)

    def _read_ranges_whole(self):
        """The model leaves out a large range's unused end, which Excel does not."""
        members = type(self.range("A1"))._vba_members
        given = members["value2"].getter

        def whole(cells):
            height, width = (int(cells.vba_get(line).vba_get("Count")) for line in ("Rows", "Columns"))
            if height * width == 1:
                return given(cells)
            part = rows(given(cells))
            part = part if isinstance(part, list) else [[part]]
            part += [[]] * (height - len(part))
            items = [row[at] if at < len(row) else EMPTY for at in range(width) for row in part]
            return VBAArray([(1, height), (1, width)], items=items)

        self.patch.setitem(members, "value2", replace(members["value2"], getter=whole))

    def add_member(self, owner, name, getter, parameters=()):
        spec = MemberSpec(name, "method" if parameters else "property", getter, parameters=parameters)
        self.patch.setitem(type(owner)._vba_members, name.lower(), spec)

    def range(self, address):
        return self.sheet.vba_get("Range", [address])

    def fill(self, corner, table):
        """Write `table` at `corner`, and return its range."""
        block = self.range(corner).vba_get("Resize", [to_vba(len(table)), to_vba(len(table[0]))])
        block.vba_set("Value", to_vba([[EMPTY if cell is None else cell for cell in row] for row in table]))
        return block

    def run(self, name, *args):
        return rows(self.app.interpreter.run(name, list(args)))
