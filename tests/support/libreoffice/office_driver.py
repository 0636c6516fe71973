"""Runs in a Python that has `uno`: starts an office, and does what each line of JSON on stdin asks.

`tests.support.libreoffice.office` is the other end. The office ends when stdin closes.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
import uuid

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException
from com.sun.star.sheet.FormulaResult import ERROR

FILTERS = {"pdf": "calc_pdf_Export", "xlsx": "Calc MS Excel 2007 XML", "ods": "calc8"}


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe, process):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    while process.poll() is None:
        try:
            return resolver.resolve(f"uno:{pipe};StarOffice.ComponentContext")
        except (NoConnectException, DisposedException):
            time.sleep(0.1)
    raise SystemExit(f"the office ended with code {process.returncode}")


class Driver:
    def __init__(self, context):
        self.create = lambda service: context.ServiceManager.createInstanceWithContext(service, context)
        self.desktop = self.create("com.sun.star.frame.Desktop")
        self.folder = tempfile.TemporaryDirectory()

    def calculate(self, path, inputs, save, in_full):
        # A copy, since another worker's office may have the file locked.
        url = uno.systemPathToFileUrl(shutil.copy(path, self.folder.name))
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=True))
        try:
            document.enableAutomaticCalculation(False)
            for target, rows in inputs.items():
                write(locate(document, target), rows)
            (document.calculateAll if in_full else document.calculate)()
            # As a user has it: otherwise conditional formats and cells that nothing changed stay
            # uncalculated.
            document.enableAutomaticCalculation(True)
            for copy in save:
                kind = FILTERS[copy.rpartition(".")[2]]
                document.storeToURL(uno.systemPathToFileUrl(copy), properties(FilterName=kind))
            names = {name.Name: name.ReferredCells for name in document.NamedRanges}
            return {
                "sheets": {sheet.Name: read(sheet) for sheet in document.Sheets},
                "names": {name: place(cells) for name, cells in names.items() if cells},
            }
        finally:
            document.close(True)

    def wizard(self, names):
        descriptions = self.create("com.sun.star.sheet.FunctionDescriptions")
        found = {}
        for name in names:
            entry = {item.Name: item.Value for item in descriptions.getByName(name)}
            found[name] = [entry["Description"], [[a.Name, a.Description] for a in entry["Arguments"]]]
        return found


def locate(document, target):
    sheet, _, address = target.rpartition("!")
    if sheet:
        return document.Sheets.getByName(sheet.strip("'")).getCellRangeByName(address)
    return document.NamedRanges.getByName(target).ReferredCells


def place(cells):
    at = cells.RangeAddress
    return [cells.Spreadsheet.Name, at.StartRow, at.StartColumn, at.EndRow, at.EndColumn]


def write(cells, rows):
    sheet, at = cells.Spreadsheet, cells.RangeAddress
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            cell = sheet.getCellByPosition(at.StartColumn + c, at.StartRow + r)
            if value is None or (isinstance(value, str) and value.startswith("=")):
                cell.setFormula(value or "")
            elif isinstance(value, str):
                cell.setString(value)
            else:
                cell.setValue(value)


def read(sheet):
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    used = sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)
    rows = [list(row) for row in used.getDataArray()]
    for at in used.queryFormulaCells(ERROR).RangeAddresses:
        for r in range(at.StartRow, at.EndRow + 1):
            for c in range(at.StartColumn, at.EndColumn + 1):
                rows[r][c] = {"error": sheet.getCellByPosition(c, r).String}
    return rows


def main(soffice):
    if hasattr(os, "sched_setaffinity"):
        # The office, its worker and this script take turns, and waking another core is slow on a virtual one.
        cores, worker = sorted(os.sched_getaffinity(0)), os.environ.get("PYTEST_XDIST_WORKER", "gw0")
        os.sched_setaffinity(0, [cores[int(worker[2:]) % len(cores)]])
    pipe = f"pipe,name=ccbs{uuid.uuid4().hex};urp"
    command = [soffice, "--headless", "--norestore", "--nologo", f"--accept={pipe};"]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr)
    driver = Driver(connect(pipe, process))
    for line in sys.stdin:
        action, arguments = json.loads(line)
        try:
            reply = {"result": getattr(driver, action)(**arguments)}
        except Exception:
            reply = {"failure": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
    try:
        driver.desktop.terminate()
    finally:
        process.wait()


if __name__ == "__main__":
    main(sys.argv[1])
