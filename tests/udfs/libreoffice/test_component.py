"""What passes between Calc and the worker, seen through probe functions in a real office."""

import json
import os
import signal
from datetime import date

import openpyxl
import pytest

from ccbs_xl import CellError
from tests.support.libreoffice.office import running
from tests.support.processes import eventually, has_ended


@pytest.mark.parametrize(
    ("arguments", "received"),
    [
        ("block", [[[1.5, "é"], ["", 1.0]], None]),
        ("block!A1:B1,block!B1:B2", [[[1.5, "é"]], [["é"], [1.0]]]),
        ("block!A1,block!B1", [1.5, "é"]),
        ("block!A2,1E15", [None, 1e15]),
        (',"x"', [None, "x"]),
        ("", [None, None]),
        ('{1,"a";2,3}', [[[1.0, "a"], [2.0, 3.0]], None]),
    ],
)
def test_arguments_arrive_as_typed(probed, workbook, arguments, received):
    path = workbook({"A1": f"=PROBE_ECHO({arguments})"}, block=[[1.5, "é"], [None, True]])
    assert probed.calculate(path)["S!A1"] == repr(received)


@pytest.mark.parametrize(
    "argument",
    ["block", "block!A2", "block!A1:A2", "block!A2:A3", "block*1", "IF({1},block)", 'PROBE_TABLE("#N/A")'],
)
def test_an_error_among_the_inputs_never_reads_as_a_blank_or_a_number(probed, workbook, argument):
    formulas = {"A1:B1": f"=PROBE_ECHO({argument})", "A2:B2": f"=PROBE_ECHO(1,{argument})"}
    values = probed.calculate(workbook(formulas, block=[[1], ["=1/0"], ["=NA()"]]))
    assert isinstance(values["S!A1"], CellError) and isinstance(values["S!A2"], CellError)


def test_an_error_pasted_as_a_value_stops_the_call_too(probed, tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, "#N/A", "=PROBE_ECHO(A1:B1)"])
    book.save(tmp_path / "pasted.xlsx")
    assert probed.calculate(tmp_path / "pasted.xlsx")["Sheet!C1"] == CellError("Err:504")


@pytest.mark.parametrize("code", ["#VALUE!", "#N/A", "#NUM!", "#DIV/0!", "#REF!", "#NAME?", "#NULL!"])
def test_an_array_keeps_every_digit_its_text_and_real_errors(probed, workbook, code):
    values = probed.calculate(workbook({"A1:C2": f'=PROBE_TABLE("{code}")', "E1": "=SUM(A1:A2)"}))
    assert values["S!A1:C2"] == [[0.30000000000000004, 46461, "=é"], [CellError(code), "the message", ""]]
    assert values["S!E1"] == CellError(code)


@pytest.mark.parametrize("date_1904", [False, True])
def test_dates_come_back_in_the_document_s_own_system(probed, workbook, date_1904):
    formulas = {"A1": '=TEXT(INDEX(PROBE_TABLE("#N/A"),1,2),"yyyy-mm-dd")', "A2": "=days!A1"}
    values = probed.calculate(workbook(formulas, date_1904, days=[[date(2027, 3, 15)]]))
    assert values["S!A1:A2"] == [["2027-03-15"], [44999 if date_1904 else 46461]]


def test_help_keeps_markup_and_accents(probed):
    assert probed.wizard(["PROBE_TABLE"])["PROBE_TABLE"][1] == [["code", "Any cell or range: <&> é."]]


def test_a_killed_worker_is_replaced_unnoticed(probed, workbook):
    path = workbook({"A1": "=PROBE_PID()"})
    first = probed.calculate(path)["S!A1"]
    assert probed.calculate(path)["S!A1"] == first
    os.kill(int(first), signal.SIGKILL)
    second = probed.calculate(path)["S!A1"]
    assert isinstance(second, float) and second != first


def test_the_pulses_of_a_long_call_reach_no_cell(probed, workbook):
    values = probed.calculate(workbook({"A1": "=PROBE_WORK(0.5)", "A2": "=PROBE_ECHO(A1)"}))
    assert values["S!A1:A2"] == [[0.5], ["[0.5, None]"]]


def test_a_stuck_call_fails_alone_and_no_worker_outlives_the_office(probe_profile, workbook, tmp_path):
    marker = tmp_path / "pid"
    path = workbook(
        {"A1:B1": "=IF(mode!A1=1,PROBE_HANG(mode!B1),0)", "A2": "=PROBE_PID()"}, mode=[[0, str(marker)]]
    )
    with running({**probe_profile(), "CCBS_XL_TIMEOUT": "1"}) as office:
        values = office.calculate(path, {"mode!A1": 1})
        assert values["S!A1"] == CellError("#VALUE!") and "stopped after 1 s" in values["S!B1"]
        assert has_ended(marker.read_text())
        pid = office.calculate(path)["S!A2"]
        assert isinstance(values["S!A2"], float) and not has_ended(pid)
        office.quit()
        assert eventually(lambda: has_ended(pid))


def test_the_office_s_python_settings_stay_out_of_the_worker(probed, workbook):
    path = workbook({"A1": "=PROBE_SURROUNDINGS()"})
    folder, modules, environment = json.loads(probed.calculate(path)["S!A1"])
    assert not {"PYTHONHOME", "PYTHONPATH"} & set(environment)
    assert str(path.parent) not in [folder, *modules] and folder != os.getcwd()
