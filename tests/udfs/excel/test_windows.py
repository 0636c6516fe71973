"""On Windows' own Python: the installed wheel, the installed add-in's VBA, and xlwings' real DLL and server.

Only Excel is a model here. The figures to match are worked out by the Python that runs the tests.
"""

from datetime import date

import pytest

from ccbs_xl import functions
from ccbs_xl.templates.selftest_cases import CASES
from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.data_files.changes import Changes
from ccbs_xl.workbook.data_files.files import read_table
from ccbs_xl.workbook.output.copying import refreshed
from tests.support import paper
from tests.support.published import published
from tests.support.templates import assert_same_cells, path, released
from tests.support.windows.session import as_windows_path, started

# One Windows serves them all.
pytestmark = [pytest.mark.dll, pytest.mark.xdist_group("windows")]

TRADE, MODEL = paper.block(paper.TRADE), paper.block(paper.MODEL)
PRICE = pytest.approx(-18_052.3, abs=0.05)


@pytest.fixture(scope="module")
def windows():
    with started() as session:
        yield session


def opened(windows, file):
    found = windows.open(path=as_windows_path(file))
    return found | {"values": {tuple(place): value for *place, value in found["values"]}}


def test_the_doctor_makes_a_real_call_even_with_a_temporary_folder_outside_the_code_page(windows):
    folder = windows.new_folder(name="田中")
    code, report = windows.run("ccbs-xl", "doctor", TEMP=folder, TMP=folder)
    assert code == 0, report
    assert "ok   Trial call" in report and "ok   Add-in" in report and "x64" in report


def test_the_trial_call_fails_where_only_the_dlls_way_of_starting_python_does(windows):
    """The older entry loads pywin32 before it can mend the temporary folder."""
    folder, (dll, command) = windows.new_folder(name="田中"), windows.launcher()
    trial = ("python", "-m", "ccbs_udfs.excel.trial", dll, command.replace(".server", ".bridge"))
    assert windows.run(*trial) == [0, ""]
    code, cause = windows.run(*trial, TEMP=folder, TMP=folder)
    assert code == 1 and "Python process exited" in cause


def test_the_self_test_passes_as_it_opens_and_calls_every_function(windows):
    found = opened(windows, path("selftest"))
    assert [found["values"]["Self-test", row, 2] for row in (5, 6)] == ["PASS", len(CASES)]
    assert set(found["called"]) == set(functions.__all__)
    assert not found["asks_to_save"]


@pytest.mark.parametrize(
    "file", [path("book"), released(1, "trade"), released(2, "trade")], ids=["book", "version 1", "version 2"]
)
def test_a_workbook_opens_with_the_same_figures(windows, file):
    found = opened(windows, file)
    assert len(found["called"]) >= 10
    assert_same_cells(found["values"], calculate(file))


def test_a_running_swap_is_priced_and_hedged_from_the_publishers_downloads(windows, tmp_path):
    downloads = [
        read_table(published(name)) for name in ("nyfed_sofr.csv", "rba_f1_2026.csv", "fred_DEXUSAL.csv")
    ]
    changes = Changes({"start": date(2024, 5, 15), "valuation": date(2025, 1, 15)}, fixings=downloads)
    here = calculate(path("trade"), changes)
    assert here.failures == [] and {"SOFR", "AONIA", "AUDUSD"} <= set(here["history"][0])
    (tmp_path / "pasted.xlsx").write_bytes(refreshed(here))

    found = opened(windows, tmp_path / "pasted.xlsx")
    assert {"CCBS_FIXINGS", "CCBS_PRICE", "CCBS_HEDGE", "CCBS_RISK"} <= set(found["called"])
    assert_same_cells(found["values"], here)


def test_only_the_filled_part_of_a_formatted_range_is_sent_and_by_value(windows):
    reply = windows.call(function="CCBS_PRICE", arguments=[TRADE, MODEL, None, [[None]]], room=[15_000, 26])
    assert reply == {"result": PRICE, "sent": 2 * len(TRADE + MODEL) + 4, "by_reference": False}


def test_an_error_crosses_both_ways_inside_an_array(windows):
    book = [["notional", "end", "frequency"], [1e7, 3.0, "6M"], ["=NA()", 3.0, "6M"]]
    good, (error, message) = windows.call(function="CCBS_PRICE", arguments=[book, MODEL])["result"]
    assert good == [PRICE, ""]
    assert error == {"error": 2015} and "#N/A" in message


def test_dates_count_from_1904_where_the_workbook_does(windows):
    """15 March to 15 June 2027 is 92 days."""
    trade = [["notional", 1e7], ["start", 44_999.0], ["tenor", "3M"]]
    model = [["valuation", "'2027-03-01"], ["domestic", "AUD"], ["foreign", "USD"], ["AUDUSD", 0.66]]
    _, period = windows.call(function="CCBS_SCHEDULE", arguments=[trade, model], date1904=True)["result"]
    assert period[:2] == [44_999, 44_999 + 92]


def test_a_python_that_has_died_is_started_again(windows):
    assert windows.call(function="CCBS_PRICE", arguments=[TRADE, MODEL], kill_first=True)["result"] == PRICE
