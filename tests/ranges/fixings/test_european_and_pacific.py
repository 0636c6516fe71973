"""Made-up rates in the layouts of the Bundesbank and the Reserve Bank of New Zealand."""

from datetime import date, timedelta

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_FIXINGS
from ccbs_xl.workbook.data_files.files import read_table
from tests.support.workbooks import workbook

DAYS = [date(2026, 11, 2) + timedelta(each) for each in range(14)]
RATES = {day: round(2.1 + day.day / 1000, 3) for day in DAYS if day.weekday() < 5}


def expected(name):
    return [["date", name], *([day, pytest.approx(rate / 100)] for day, rate in RATES.items())]


@pytest.mark.parametrize("months", [1, 3, 6, 12])
@pytest.mark.parametrize(("between", "mark"), [(",", "."), (";", ",")], ids=["English", "German"])
def test_the_bundesbanks_euribor(tmp_path, months, between, mark):
    code = f"BBIG1.D.D0.EUR.MMKT.EURIBOR.M{months:02d}.BID._Z"
    rows = [['""', code, f"{code}_FLAGS"], ['""', "Money market rates / EURIBOR / Daily quotations", ""]]
    rows += [["Decimals", "3", ""], ["unit", "PROZENT", ""], ["unit multiplier", "One", ""]]
    rows += [["last update", "2026-11-16 12:59:53", ""]]
    for day in DAYS:
        figures = [str(RATES[day]).replace(".", mark), ""] if day in RATES else [".", "No value available"]
        rows.append([str(day), *figures])
    file = tmp_path / "euribor.csv"
    file.write_text("\n".join(map(between.join, rows)))
    assert CCBS_FIXINGS(read_table(file, ("fixings",))) == expected(f"EURIBOR{months}M")


def test_tonas_short_name():
    rows = [["date", "TONR_Fixing"], *([day, rate / 100] for day, rate in RATES.items())]
    assert CCBS_FIXINGS(rows) == expected("TONA")


def test_a_workbook_whose_other_sheet_has_a_date_and_numbered_notes(tmp_path):
    data = [
        [None, "Bank bill yields"],
        ["Unit", "%pa"],
        ["Series Id", "INM.DB03.NZZV"],
        *map(list, RATES.items()),
    ]
    notes = [["Published Date", DAYS[-1]], [1, "Yields are at 11:00."], [2, "They are rounded."]]
    file = tmp_path / "hb2.xlsx"
    file.write_bytes(workbook({"Description": {"A1": notes}, "Table": {"A1": data}}))
    assert CCBS_FIXINGS(read_table(file, ("fixings",))) == expected("BKBM3M")
    file.write_bytes(workbook({"Old": {"A1": data}, "New": {"A1": data}}))
    with pytest.raises(InputError, match="figures on several sheets"):
        read_table(file, ("fixings",))
