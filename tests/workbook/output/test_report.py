from datetime import date

import pytest

from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.output.report import report, summarised
from ccbs_xl.workbook.xlsx.formats import shown
from tests.support.workbooks import Array, Styled, workbook

pytestmark = pytest.mark.usefixtures("calls")


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (1234567.891, "#,##0.00", "1,234,567.89"),
        (2.5, "0", "3"),
        (1.005, "0.00", "1.01"),
        (-0.001, "0.00", "0.00"),
        (-1234.0, "#,##0_);[Red](#,##0)", "(1,234)"),
        (0.0, '#,##0;-#,##0;"-"', "0"),
        (0.04355, "0.00%", "4.36%"),
        (-4.37, '0.0" bp"', "-4.4 bp"),
        (12_500_000.0, '0.0,,"m"', "12.5m"),
        (1.5, "[$€-407] 0.0##", "€ 1.5"),
        (0.000012, "0.0E+00", "1.2E-05"),
        (46461.0, "[$-409]d\\-mmm\\-yy;@", "2027-03-15"),
        (0.5, "dd/mm/yyyy", "0.5"),
        (0.5, "[<1000]0.00;yyyy-mm-dd", "0.50"),
        (46461.0, "[<1000]0.00;yyyy-mm-dd", "2027-03-15"),
        (0.75, "# ?/?", "0.75"),
        (0.1 + 0.2, "General", "0.3"),
        (123456789012.345, "General", "123456789012.35"),
        (True, "0.00", "TRUE"),
    ],
)
def test_a_value_is_shown_in_its_number_format(value, code, expected):
    assert shown(value, code, date(1899, 12, 30)) == expected


def printed(sheets, width=80):
    return "\n".join(report(calculate(workbook(sheets)), width))


def test_each_block_of_results_is_a_table_under_its_title():
    cells = {
        "A1": "Value",
        "A2": [["total"], ["a long label"]],
        "B2": Styled("=1234.5", "#,##0.00"),
        "B3": Styled("=0.02", "0.0%"),
        "D2": [["an input", 1]],
        "A6": "Squares, with a title far wider than the table",
        "A8": Array("=CCBS_SQUARES(2)"),
    }
    assert printed({"Read me": {"A1": "text"}, "Results": cells}).splitlines() == [
        "Results",
        "=======",
        "",
        "Value",
        "  total         1,234.50",
        "  a long label      2.0%",
        "",
        "Squares, with a title far wider than the table",
        "  n  square",
        "  -  ------",
        "  1       1",
        "  2       4",
        "",
        "Not shown (no results, or hidden): Read me",
    ]


def test_a_long_table_is_abridged_and_says_so():
    lines = printed({"S": {"A1": Array("=CCBS_SQUARES(5000)")}}).splitlines()
    assert len(lines) < 25
    assert "  ... 4,985 more rows; --json has them all" in lines
    assert lines[-1].split() == ["5000", "25000000"]


def test_a_wide_table_and_a_long_message_fit_the_terminal():
    wide = [[f"column_{n}" for n in range(12)], list(range(12))]
    notes = [["level", "message"], ["info", "word " * 30 + "\x1b[2J"]]
    results = {"A1": Array("=CCBS_ECHO(In!A1:L2)"), "A5": Array("=CCBS_ECHO(In!A4:B5)")}
    text = printed({"In": {"A1": wide, "A4": notes}, "S": results}, width=60)
    assert max(map(len, text.splitlines())) <= 60
    assert all(f"column_{n}" in text for n in range(12)) and text.count("word") == 30
    assert "\x1b" not in text


def test_formulas_that_fail_for_one_cause_share_a_line():
    result = calculate(workbook({"S": {f"A{row}": "=CCBS_SQUARES(-1)" for row in range(1, 8)}}))
    (line,) = summarised("error", result.failures)
    assert line.startswith("error: S!A1, S!A2, S!A3, S!A4 and 3 more: CCBS_SQUARES: count")


def test_a_long_header_stays_over_its_numbers():
    table = [["time", "expected_positive_after_collateral", "q05"], [1, 2, 3]]
    header, _, row = printed({"S": {"A1": Array("=CCBS_ECHO(In!A1:C2)")}, "In": {"A1": table}}).splitlines()[
        3:6
    ]
    assert len(header) == len(row)


def test_a_status_is_printed_once_and_the_price_comes_last():
    status = '="All is " & "well"'
    sheets = {"One": {"A1": status, "A3": Styled("=1234.5", "#,##0.00")}, "Two": {"A1": status}}
    lines = list(report(calculate(workbook(sheets, {"price": "One!$A$3"})), 100))
    assert [line.strip() for line in lines].count("All is well") == 1
    assert lines[-1] == "price = 1,234.50"


def test_a_status_under_a_calculated_subtitle_is_printed_once_and_widens_no_column():
    def sheet(subtitle):
        return {"A1": f'="In AUD, "&"{subtitle}"', "A2": '="All is "&"well"', "A3": Array("=CCBS_SQUARES(1)")}

    lines = printed({"One": sheet("today"), "Two": sheet("tomorrow")}).splitlines()
    assert [lines.count(line) for line in ("  All is well", "  In AUD, tomorrow", "  n  square")] == [1, 1, 2]
