"""The kind of template for each spreadsheet program, in its own and in the other; and those of version 1."""

import io
import os
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from ccbs_xl import CellError
from ccbs_xl.cli import main
from ccbs_xl.templates import NAMES
from ccbs_xl.workbook.calculation import calculate
from tests.support.libreoffice.office import profile, programs
from tests.support.templates import Edited, filled, opened, padded, path, released

CALL = r"(?:CCBS|FUT)_[A-Z]+\("
VOLATILE = r"\b(?:OFFSET|INDIRECT|NOW|TODAY|RAND\w*|CELL|INFO|FORMULATEXT)\(|:INDEX\("
HEADLINES = {"paper": "price", "trade": "price", "book": "total"}


def formulas(file):
    book = opened(file)
    found = {name: defined.value for name, defined in book.defined_names.items()}
    for sheet in book:
        for cell in (cell for cell in filled(sheet) if cell.data_type == "f"):
            found[f"{sheet.title}!{cell.coordinate}"] = getattr(cell.value, "text", cell.value)
    return found


def saved_value(file, name):
    book = opened(file, data_only=True)
    sheet, address = next(book.defined_names[name].destinations)
    return book[sheet][address].value


@pytest.mark.parametrize("name", NAMES)
def test_nothing_in_the_plain_kind_makes_excel_recalculate_it_as_it_opens(name):
    found = formulas(path(name))
    assert [where for where, formula in found.items() if re.search(VOLATILE, formula)] == []
    with zipfile.ZipFile(path(name)) as archive:
        assert b'<calcPr calcId="191029"/>' in archive.read("xl/workbook.xml")
    calls = [formula for formula in found.values() if re.search(CALL, formula)]
    assert len(calls) >= 10
    assert name == "selftest" or all(
        re.fullmatch(rf'=(INDEX\(|IF\([^"]*("")?,\{{"\w*"\}},)?{CALL}[^()]*\)(, 0, 1)?\)?', each)
        for each in calls
    )


def test_a_price_is_the_formula_that_a_user_would_type_and_a_table_is_saved_at_its_size():
    assert formulas(path("trade"))["Price!B6"] == "=CCBS_PRICE(trade, model, quotes, history)"
    # Twenty quarters, ten half-years and a header.
    assert opened(path("trade"))["Schedule"]["A5"].value.ref == "A5:F35"


@pytest.mark.long
def test_the_command_writes_the_padded_kind_which_gives_the_same_price(tmp_path):
    assert main(["new", "trade", str(tmp_path), "--libreoffice"]) == 0
    assert formulas(tmp_path / "trade.xlsx")["Price!B6"].startswith("=_xlfn.LET(")
    assert saved_value(tmp_path / "trade.xlsx", "price") == pytest.approx(saved_value(path("trade"), "price"))


@pytest.mark.office
@pytest.mark.filterwarnings("ignore:Print area cannot be set")
def test_as_libreoffice_opens_a_file_it_does_not_show_a_saved_ok(tmp_path):
    soffice, _ = programs()
    files = [path("book"), padded("trade")]
    command = [soffice, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, *files]
    subprocess.run(command, env=os.environ | profile(tmp_path), capture_output=True, check=True, timeout=300)
    assert "the add-in is not loaded" in saved_value(tmp_path / "trade.xlsx", "status")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=True)
    for sheet in (
        "Guide",
        "Summary",
        "Values",
        "Risk",
        "Orders",
        "Hedge",
        "P&L",
        "Scenarios",
        "Exposure",
        "Curves",
        "Checks",
    ):
        assert book[sheet]["A3"].value.endswith("run: ccbs-xl new book --libreoffice")
    # Which is what turns the line red.
    assert book["Summary"]["A3"].value.startswith("ERROR")


def test_libreoffice_adds_up_no_table_of_the_plain_kind_that_it_may_have_cut(office):
    book = Edited("paper")
    book.set("trade", "tenor", "5Y")
    found = office.calculate(book.path, book.typed, in_full=False)
    assert found["status"].startswith("ERROR: This copy is for Excel")
    assert found["cash_flow_total"] == CellError("#N/A")


@pytest.mark.parametrize("name", HEADLINES)
def test_a_workbook_of_version_1_calculates_in_libreoffice(office, name):
    """Later versions have a copy for each host, and those that are recorded are Excel's."""
    found = office.calculate(released(1, name))
    assert found["status"].startswith("OK")
    assert found[HEADLINES[name]] == pytest.approx(saved_value(released(1, name), HEADLINES[name]), abs=1e-4)


@pytest.mark.long
def test_without_formualizer_a_template_is_left_to_excel_and_calc_says_what_is_missing(tmp_path):
    def run(*words):
        code = "import sys; sys.modules['formualizer'] = None; from ccbs_xl.cli import main; sys.exit(main())"
        return subprocess.run(
            [sys.executable, "-c", code, *words], cwd=tmp_path, capture_output=True, text=True
        )

    assert [run("new", name).returncode for name in ("trade", "selftest")] == [0, 0]
    content = (tmp_path / "trade.xlsx").read_bytes()
    assert saved_value(io.BytesIO(content), "price") is None
    assert openpyxl.load_workbook(io.BytesIO(content)).calculation.fullCalcOnLoad
    assert calculate(content)["price"] == pytest.approx(saved_value(path("trade"), "price"))
    refused = run("calc", "trade.xlsx")
    assert refused.returncode == 1 and "needs the package formualizer" in refused.stderr


@pytest.mark.parametrize("name", HEADLINES)
def test_a_chart_leaves_no_default_to_the_program_that_opens_it(name):
    charts = [chart for sheet in opened(path(name)) for chart in sheet._charts]
    assert len(charts) >= 3
    for chart in charts:
        axes = (chart.x_axis, chart.y_axis)
        titled = [each.title for each in (chart, *axes) if each.title]
        flags = [chart.varyColors, *(axis.delete for axis in axes), *(title.overlay for title in titled)]
        flags += [each.smooth if each.yVal else each.invertIfNegative for each in chart.series]
        assert {*flags, chart.legend.overlay if chart.legend else False} == {False}
