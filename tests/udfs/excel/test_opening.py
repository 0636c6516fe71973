"""What the add-in does as a workbook opens, with no button pressed."""

import pytest
from pyopenvba.exceptions import VBARuntimeError

from ccbs_xl.workbook.calculation import calculate
from tests.support.excel.cells import Cells
from tests.support.excel.model import Excel, Windows, to_vba
from tests.support.templates import assert_same_cells, path

HERE, ELSEWHERE = r"C:\Users\me\ccbs.xlam", r"'C:\Users\Zoë d''Été\XLSTART\CCBS.xlam'!"
CALL = "FUT_FX(0,1)"


def saved_with(excel, formulas, links=()):
    """A workbook as it is loaded: each formula shows the value that it was saved with, 7."""
    for address, formula in formulas.items():
        excel.range(address).vba_set("Formula2", f"=IF(TRUE,7,{formula})")
    excel.state.links, excel.book.saved = list(links), True
    return Cells(excel)


@pytest.fixture(autouse=True)
def _never_saved_and_quiet(excel):
    for name in ("Save", "SaveAs"):
        excel.add_member(excel.book, name, lambda _: pytest.fail("the add-in saved the workbook"))
    yield
    assert excel.app.dialogs == []
    assert excel.app.application.vba_get("EnableEvents") is True


def test_a_template_is_bound_and_calculated_and_does_not_ask_to_be_saved(built, xlwings, monkeypatch):
    excel = Excel(built.modules, Windows(xlwings), monkeypatch, path("trade"))
    cells = Cells(excel)
    cells.open()
    found = cells.values()
    # Two formulas wait for a term to solve for, and for the bank's figure.
    assert len(cells.entered) == len(set(cells.entered)) == len(cells.called) + 2 > 10
    assert_same_cells(found, calculate(path("trade")))
    assert excel.book.saved and excel.app.dialogs == []


def test_with_no_link_to_an_add_in_every_call_is_unbound_and_nothing_else_is_touched(excel):
    cells = saved_with(excel, {"A1:A2": CALL, "B1": "SUM(1,2)", "B2": f'"{CALL}"', "C1": f"MY_{CALL}"})
    excel.fill("D1", [[f"'={CALL}"]])
    excel.book.saved = True
    calculation = excel.app.application.vba_get("Calculation")
    cells.open()
    assert cells.entered == [("Sheet1", 1, 1), ("Sheet1", 2, 1)]
    assert excel.book.saved and excel.app.application.vba_get("Calculation") == calculation


@pytest.mark.parametrize(("links", "has_macros"), [([HERE], False), ([], True)], ids=["linked", "its own"])
def test_a_bound_workbook_is_left_alone(excel, links, has_macros):
    cells = saved_with(excel, {"A1": CALL}, links)
    excel.state.has_macros = has_macros
    excel.add_member(excel.app.application, "Calculation", lambda _: pytest.fail("calculation was paused"))
    cells.open()
    assert cells.entered == []


def test_among_bound_calls_those_that_are_not_are_found(excel, hold_any_formula):
    formulas = {"A1": CALL, "A2": f"ccbs.xlam!{CALL}", "A3": f"_xludf.{CALL}", "A4": f"vendor.xlam!{CALL}"}
    excel.range("A5").vba_set("Formula2", f"={CALL}")
    cells = saved_with(excel, formulas, [HERE])
    cells.open()
    assert [row for _, row, _ in cells.entered] == [2, 3, 5]
    assert excel.range("A2").vba_get("Formula2") == f"=IF(TRUE,7,{CALL})"


@pytest.mark.parametrize(
    ("qualifier", "ours"),
    [
        (ELSEWHERE, True),
        ("'https://desk.example/tools/ccbs.xlam'!", True),
        (r"'C:\ccbs.xlam\vendor.xlam'!", False),
        ("notccbs.xlam!", False),
        ("'My book.xlsm'!", False),
    ],
)
def test_only_another_copy_of_this_add_in_is_replaced(excel, qualifier, ours):
    formula = f"={qualifier}{CALL}"
    assert excel.run("CcbsUnbound", formula, False, True) == (f"={CALL}" if ours else formula)


def test_changes_made_before_it_was_bound_still_ask_to_be_saved(excel):
    cells = saved_with(excel, {"A1": CALL})
    excel.book.saved = False
    cells.open()
    assert cells.entered and not excel.book.saved


def test_after_enable_editing_it_waits_for_the_workbook_to_come_to_the_front_and_binds_once(excel):
    cells = saved_with(excel, {"A1": CALL})
    excel.state.protected_windows = 1
    excel.run("ThisWorkbook.Host_WorkbookOpen", excel.book)
    assert cells.entered == []
    for _ in range(2):
        excel.run("ThisWorkbook.Host_WorkbookActivate", excel.book)
    assert len(cells.entered) == 1 and excel.book.saved


def test_a_workbook_that_excel_was_not_ready_for_is_tried_again(excel):
    cells = saved_with(excel, {"A1": CALL})

    def refuse(_):
        raise VBARuntimeError(1004, "Unable to set the Calculation property")

    with pytest.MonkeyPatch.context() as excel.patch:
        excel.add_member(excel.app.application, "Calculation", refuse)
        excel.run("ThisWorkbook.Host_WorkbookOpen", excel.book)
    assert cells.entered == []
    excel.run("ThisWorkbook.Host_WorkbookActivate", excel.book)
    assert len(cells.entered) == 1


def test_a_workbook_that_was_open_before_the_add_in_is_bound_too(excel):
    cells = saved_with(excel, {"A1": CALL})
    excel.run("ThisWorkbook.Workbook_Open")
    assert len(cells.entered) == 1


def test_a_block_of_formulas_larger_than_one_batch_is_read_to_its_end(built, xlwings, monkeypatch):
    small = {name: code.replace("= 50000", "= 6") for name, code in built.modules.items()}
    assert small != built.modules
    excel = Excel(small, Windows(xlwings), monkeypatch)
    cells = saved_with(excel, {"B2:C8": CALL})
    cells.open()
    assert sorted(cells.entered) == [("Sheet1", row, column) for row in range(2, 9) for column in (2, 3)]


def test_manual_calculation_stays_manual(excel):
    cells = saved_with(excel, {"A1": CALL})
    excel.app.application.vba_set("Calculation", to_vba(-4135))
    cells.open()
    assert cells.entered and excel.app.application.vba_get("Calculation") == -4135
