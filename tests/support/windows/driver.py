"""Runs in Windows' Python, where ccbs-xl is installed, and does what each line of JSON on stdin asks.

`tests.support.windows.session` is the other end.
"""

import contextlib
import gc
import hashlib
import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import traceback
from pathlib import Path

import pytest
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import MISSING, VBAErrorValue, VBAObject, member, method

import ccbs_udfs
import ccbs_xl
from ccbs_udfs.excel.machine import this_machine

# Last, so that the product is the installed one and not the checkout's.
sys.path.append(str(Path(__file__).parents[3]))

from tests.support.excel.cells import Cells
from tests.support.excel.model import Excel, to_vba
from tests.support.windows.com import RealWindows, packed


@contextlib.contextmanager
def excel_with(addin, workbook=None, rewrite_command=str):
    """The model of Excel, running the VBA of the file `addin` against the real DLL."""
    with ExcelFile(addin) as file:
        modules = file.vba_modules()
    dll = re.search(r'Lib "(xlwings64[^"]*)"', modules["CcbsPython"])[1]
    # VBA passes a bare variable by reference, and the interpreter does not tell.
    by_reference = bool(re.search(r'CallUDF\(.*", \w+\)', modules["CcbsCalls"]))
    with pytest.MonkeyPatch.context() as patch:
        yield Excel(modules, RealWindows(dll, by_reference, rewrite_command), patch, workbook)


class Toolbar(VBAObject):
    """Version 1's VBA asks whether one of its buttons is greyed out."""

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return True


class Driver:
    def digests(self):
        """Of each installed source file, by its path within site-packages."""
        folders = [Path(package.__file__).parent for package in (ccbs_xl, ccbs_udfs)]
        return {
            path.relative_to(folder.parent).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for folder in folders
            for path in folder.rglob("*")
            if path.suffix in (".py", ".bas")
        }

    def new_folder(self, name):
        folder = Path(tempfile.mkdtemp(dir=os.environ["APPDATA"]), name)
        folder.mkdir()
        return str(folder)

    def launcher(self):
        machine = this_machine()
        return [str(machine.dll_folder() / f"xlwings64-{machine.xlwings}.dll"), machine.server_command()]

    def command(self, words, environment):
        """The exit code and output of `ccbs-xl …` or `python …`."""
        program = sys.executable if words[0] == "python" else Path(sysconfig.get_path("scripts"), words[0])
        run = subprocess.run(
            [program, *words[1:]],
            env=os.environ | {"PYTHONUTF8": "1"} | environment,
            input="",
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=200,
        )
        return [run.returncode, run.stdout + run.stderr]

    def open(self, path):
        """Open a workbook with the installed add-in."""
        with excel_with(this_machine().addin, path) as excel:
            cells = Cells(excel)
            cells.open()
            asks_to_save = not excel.book.saved
            values = [[*place, value] for place, value in cells.values().items()]
            return {"values": values, "called": cells.called, "asks_to_save": asks_to_save}

    def call(self, function, arguments, date1904=False, room=None, kill_first=False):
        """A list of rows is put on a sheet of its own, and passed as a range of `room` rows and columns."""
        with excel_with(this_machine().addin) as excel:
            excel.state.date1904 = date1904
            if kill_first:
                excel.run("XLPy")
                with contextlib.suppress(VBARuntimeError):
                    excel.windows.invoke("Exec", packed("import os; os._exit(1)"))
            passed = []
            for argument in arguments:
                if isinstance(argument, list):
                    excel.sheet = excel.book.vba_get("Worksheets").vba_get("Add")
                    argument = excel.fill("A1", argument)
                    if room:
                        argument = argument.vba_get("Resize", [*map(to_vba, room)])
                        argument.vba_get("Cells", [*map(to_vba, room)]).vba_set("NumberFormat", "0.00")
                passed.append(MISSING if argument is None else argument)
            result = excel.run(function, *passed)
            return {"result": result, "sent": excel.windows.sent, "by_reference": excel.windows.by_reference}

    def time_calls(self, contenders, function, names, rounds):
        """For each [add-in, workbook, folders to import from]: its result, cells, and each call's seconds."""
        with contextlib.ExitStack() as stack:
            runs = []
            for addin, workbook, folders in contenders:
                start = f"import runpy, sys; sys.path[:0] = {folders!r}; runpy.run_module(sys.argv.pop(1), "
                start += "run_name='__main__')"
                rewrite = (
                    (lambda command, start=start: command.replace("-m", f'-c "{start}"')) if folders else str
                )
                excel = stack.enter_context(excel_with(addin or this_machine().addin, workbook, rewrite))
                excel.add_member(excel.app.application, "CommandBars", lambda *_: Toolbar(), ("Index",))
                runs.append((excel, [excel.app.application.vba_get("Range", [name]) for name in names], []))
            results = []
            for _ in range(rounds):
                results.clear()
                for excel, ranges, seconds in runs:
                    # The model keeps what we add to it by class, so each takes its turn at being the one.
                    excel.add_member(excel.app.application, "StandIn", lambda _, excel=excel: excel.windows)
                    excel.windows.seconds = excel.windows.sent = 0
                    result = excel.run(function, *ranges)
                    seconds.append(excel.windows.seconds)
                    results.append([result, excel.windows.sent, seconds])
            return results


def main():
    # The model of a workbook is millions of small objects, which the collector would go through too often.
    gc.set_threshold(50_000)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # So that the user's own Excel is left alone.
        os.environ["APPDATA"] = str(Path(profile, "Zoë d'Été & Co"))
        os.mkdir(os.environ["APPDATA"])
        for line in sys.stdin:
            action, arguments = json.loads(line)
            try:
                reply = {"result": getattr(Driver(), action)(**arguments)}
            except Exception:
                reply = {"failure": traceback.format_exc(-4)}
            print(json.dumps(reply, default=_error), flush=True)


def _error(value):
    assert isinstance(value, VBAErrorValue), value
    return {"error": value.number}


if __name__ == "__main__":
    main()
