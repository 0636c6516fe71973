"""Publishers' layouts through `ccbs-xl calc --fixings`, against the same made-up figures in a plain table."""

import json
from datetime import date

import pytest

from ccbs_xl.cli import main
from tests.support.histories import weekdays
from tests.support.templates import path

DAYS = weekdays(date(2026, 10, 1), 54)
TRADE = "notional,tenor,start,kind\n100000000,1Y,2026-10-15,mtm\n"


def lines(header, cells):
    return "\n".join([header, *(f"{day},{cells}" for day in DAYS)])


def test_downloads_give_the_price_of_a_plain_table_and_name_what_they_leave_out(tmp_path, capsys):
    def calculated(*files):
        (tmp_path / "trade.csv").write_text(TRADE)
        command = ["calc", str(path("trade")), "--json", "--trades", str(tmp_path / "trade.csv")]
        for number, text in enumerate(files):
            (tmp_path / f"{number}.csv").write_text(text, encoding="cp932")
            command += ["--fixings", str(tmp_path / f"{number}.csv")]
        assert main(command) == 0
        return json.loads(capsys.readouterr().out)

    plain = calculated(lines("date,SOFR,AONIA,AUDUSD", "0.036,0.0385,0.6875"))
    # The ECB's file is wider than the template's range, with AUD past its edge.
    others = ",".join(f"X{letter}X" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    downloads = calculated(
        lines(f"Date,USD,JPY,{others},AUD,", "1.1,170.5," + "N/A," * 26 + "1.6,"),
        lines("Dates,SOFRRATE Index,RBACOR Index,FEDL01 Index", "3.6,3.85,3.63"),
        lines("データコード,FM01'STRDCLUCON\n単位,年％\n最終更新日,2026/12/15", "0.477"),
    )
    assert downloads["names"]["price"] == pytest.approx(plain["names"]["price"], abs=1e-5)
    assert "FEDL01" in downloads["names"]["status"] and "FEDL01" not in str(plain)
