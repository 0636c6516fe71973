"""Each release's calls, program and workbooks give what they gave then, under the same headers.

The exceptions are those of docs/upgrading.md. The choice of orders has changed, with the risk that they
leave, and so has the wording of CCBS_CHECK. Exposure is shown on other dates than in the first release, so
it is asked for on the old ones.
"""

import json
import re
from functools import cache

import openpyxl
import pytest

from ccbs_xl import CellError
from ccbs_xl.functions._hosting import respond
from ccbs_xl.workbook.calculation import calculate
from tests.releases import calls_2
from tests.support.templates import released, serial

RECORDS = {
    version: [*map(json.loads, released(version, "").with_name("calls.jsonl").read_text().splitlines())]
    for version in (1, 2)
}
CALLS = [(version, *call) for version, record in RECORDS.items() for call in record[1:]]

CHANGED_NOTES = re.compile(
    r"with no basis_vol|no CVA|is added to the fixed|today's spot sets its notionals|14 days or fewer"
    r"|^(trade|model): default |ignored the columns 'counterparty'"
    r"|a bond's day count|collateral is blank|last quote of USD collateral spread"
)
# By version, workbook and sheet, the columns that follow the orders or the dates of exposure.
MOVED = {
    (1, "book", "Orders"): [*range(1, 8), 12],
    (1, "book", "Summary"): [6],
    (1, "book", "Workings"): [26, 27, *range(30, 35)],
    (1, "book", "Exposure"): range(1, 12),
    (2, "book", "Orders"): range(1, 12),
    (2, "book", "Summary"): [6],
    (2, "book", "Hedge"): [*range(1, 8), 12, 14],
    (2, "book", "Workings"): [26, 27, 29, 30, 40],
}
# The most, in AUD, that a figure has moved. One NZD swap now pays a coupon on an anniversary day.
CORRECTED = {(2, "book"): 3.0}


@cache
def program():
    return dict(calls_2.program())


@pytest.mark.parametrize(("version", "count"), [(1, 19), (2, 23)])
def test_every_released_function_is_among_the_calls(version, count):
    assert len({function for function, *_ in RECORDS[version][1:]} - {"program"}) == count


@pytest.mark.parametrize(
    ("version", "function", "arguments", "then"), CALLS, ids=[f"{call[0]}-{call[1]}" for call in CALLS]
)
def test_a_call_gives_the_same_result(version, function, arguments, then):
    if (version, function) == (1, "CCBS_EXPOSURE"):
        arguments = [*arguments, None, [row[:1] for row in then[1:]]]
    if function == "program":
        now = program()[arguments]
    else:
        ranges = RECORDS[version][0]
        now = respond(function, [ranges[each[1:]] if str(each)[0] == "@" else each for each in arguments])
    if function == "CCBS_ORDERS":
        assert now[0] == then[0]
        now, then = ([row[7:11] for row in table if row[7]] for table in (now, then))
    if function == "CCBS_CHECK":
        now, then = (
            sorted([level == "error", text] for level, text in table if not CHANGED_NOTES.search(text))
            for table in (now, then)
        )
    assert (len(now), len(now[0])) == (len(then), len(then[0]))
    for new, old in zip(zip(*now, strict=True), zip(*then, strict=True), strict=True):
        # Rounding is relative to the largest figure of a column, or to the notionals of ten million.
        largest = max((abs(cell) for cell in old if isinstance(cell, float)), default=0)
        slack = 1e-9 * largest + (1e-6 if largest > 100 or largest < 1e-6 else 0)
        shown = [str(cell) if isinstance(cell, CellError) else cell for cell in new]
        assert shown == [pytest.approx(cell, abs=slack) if isinstance(cell, float) else cell for cell in old]


@pytest.mark.parametrize("name", ["paper", "trade", "book"])
@pytest.mark.parametrize("version", RECORDS)
def test_a_workbook_calculates_whole_to_its_saved_values(version, name):
    now, compared = calculate(released(version, name)), 0
    assert now.failures == []
    for sheet in openpyxl.load_workbook(released(version, name), data_only=True):
        moved = MOVED.get((version, name, sheet.title), ())
        if sheet.title == "Checks":
            found = [now.book.sheets["Checks"].get(row, 2) for row in range(1, sheet.max_row + 40)]
            assert unchanged_notes(found) == unchanged_notes(cell.value for cell in sheet["B"])
            continue
        for cell in (cell for row in sheet for cell in row if cell.column not in moved):
            found, saved = now.book.sheets[sheet.title].get(cell.row, cell.column), serial(cell.value)
            if str(saved).startswith("OK: CCBS_CHECK") and (version, name) == (2, "book"):
                # Its sample has bonds' legs on the default lag, and pairs whose default collateral differs.
                assert found.startswith("WARNING 1 of 4")
            elif saved is None:
                assert found in (None, ""), (sheet.title, cell.coordinate)
            elif isinstance(saved, str):
                # A sentence may tell a figure that has been corrected.
                assert found in (saved, saved.replace("1,967,754", "1,967,756")), (
                    sheet.title,
                    cell.coordinate,
                )
            elif found != saved:
                slack = 1e-4 + min(CORRECTED.get((version, name), 0), 1e-3 * abs(saved))
                assert found == pytest.approx(saved, rel=1e-7, abs=slack), (sheet.title, cell.coordinate)
            compared += saved is not None
    assert compared > 2_000
    if (version, name) == (1, "book"):
        assert_same_exposure(now)


def unchanged_notes(cells):
    return sorted(cell for cell in cells if cell and not CHANGED_NOTES.search(cell))


def assert_same_exposure(now):
    """The paths are not those of the release, so figures agree to about 5 standard errors of its 1,000."""
    sheet = openpyxl.load_workbook(released(1, "book"), data_only=True)["Exposure"]
    header, *rows = ([serial(cell.value) for cell in row] for row in sheet["A5:K60"] if row[0].value)
    assert now["exposure"][0] == header
    inputs = [now[name] for name in ("trades", "model", "quotes", "history")]
    found = respond("CCBS_EXPOSURE", [*inputs, 4_000, None, None, [row[:1] for row in rows]])[1:]
    for new, old in zip(found, rows, strict=True):
        for first in (1, 6):
            spread = old[first + 4] - old[first + 2]
            assert new[first : first + 2] == pytest.approx(old[first : first + 2], abs=0.035 * spread + 1e-4)
            assert new[first + 2 : first + 5] == pytest.approx(
                old[first + 2 : first + 5], abs=0.12 * spread + 1e-4
            )


@pytest.mark.parametrize("version", RECORDS)
def test_the_self_test_still_passes(version):
    assert calculate(released(version, "selftest"))["verdict"] == "PASS"
