"""Whole files in place of a template's ranges, and whole downloads pasted into it."""

import csv
import json
from datetime import date

import pytest

from ccbs_xl import functions as f
from ccbs_xl.cli import main
from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.data_files.changes import Changes
from ccbs_xl.workbook.data_files.files import read_table
from ccbs_xl.workbook.output.report import report
from tests.support import markets, paper
from tests.support.published import published
from tests.support.templates import Edited, assert_same_table, padded, path, released, serial, trimmed

RUNNING = {
    "notional": 66e6,
    "domestic_notional": 1e8,
    "start": date(2026, 2, 17),
    "tenor": "4Y",
    "kind": "mtm",
}


def test_the_command_takes_a_trade_quotes_and_fixings_and_writes_a_copy(tmp_path, capsys):
    tables = {"trades": paper.block(RUNNING), "quotes": markets.quotes(), "fixings": markets.fixings()}
    command = ["calc", str(path("trade")), "--set", "spot=0.67", "--json", "-o", str(tmp_path / "copy.xlsx")]
    for name, rows in tables.items():
        with open(tmp_path / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
        command += [f"--{name}", file.name]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)

    book = Edited("trade")
    book.set("model", "AUDUSD", 0.67)
    expected = f.CCBS_PRICE(tables["trades"], book["model"], tables["quotes"], tables["fixings"])
    assert calculate(tmp_path / "copy.xlsx")["price"] == pytest.approx(expected, abs=1e-5)


def test_the_command_takes_credit_spreads_for_a_cva_on_ones_own_trades(tmp_path, capsys):
    trades = [["notional", "tenor", "beta", "counterparty"], [1e7, "1Y", 0, "Mine"]]
    credit = [["name", "spread_bp"], ["Mine", 150]]
    command = ["calc", str(path("book")), "--set", "paths=4", "--json"]
    for name, rows in {"trades": trades, "credit": credit}.items():
        with open(tmp_path / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
        command += [f"--{name}", file.name]
    assert main(command) == 0
    expected = f.CCBS_XVA(trades, *Edited("book").market(), credit, 4)
    assert expected[1][2] > 0
    assert_same_table(json.loads(capsys.readouterr().out)["names"]["xva"], expected)


@pytest.fixture(scope="module")
def long_blotter():
    trades = paper.blotter([{"tenor": "1Y", "spread_bp": n % 20, "notional": 1e6} for n in range(1_200)])
    return trades, calculate(path("book"), Changes(trades=trades, values={"paths": 4}))


@pytest.mark.xdist_group("long_blotter")
def test_a_hedge_notional_is_printed_beside_its_quote(long_blotter):
    (heading,) = (line for line in report(long_blotter[1], 119) if "hedge_notional" in line)
    assert heading.split()[:3] == ["instrument", "currency", "tenor"]


@pytest.mark.xdist_group("long_blotter")
def test_a_blotter_longer_than_its_range_is_all_in_the_total(long_blotter):
    trades, found = long_blotter
    assert found.failures == []
    assert found["status"].startswith("WARNING") and "The quotes and fixings are still" in found["status"]
    assert found["priced"] == 1_200
    assert found["total"] == pytest.approx(
        sum(row[0] for row in f.CCBS_PRICE(trades, *Edited("book").market()))
    )


def test_several_trades_are_sent_to_the_book():
    trades = paper.blotter([{"tenor": "1Y", "notional": 1e6}] * 2)
    assert "use the template book" in calculate(path("trade"), Changes(trades=trades))["status"]


def test_settings_switch_the_pair_and_add_a_field():
    quotes = [["instrument", "currency", "tenor", "quote"], ["ois", "EUR", "5Y", 0.02]]
    quotes += [["ois", "USD", "5Y", 0.035], ["basis", "EURUSD", "5Y", -5]]
    trade = [["notional", 1e7], ["tenor", "3Y"]]
    values = {"domestic": "EUR", "EURUSD": "1.18", "spread_bp": "-9"}
    found = calculate(path("trade"), Changes(values, trade, quotes, [[["date", "ESTR"]]]))

    book = Edited("trade")
    book.set("model", "domestic", "EUR")
    book.type("model", 3, 0, "EURUSD", 1.18)
    assert found["status"] == "OK: CCBS_CHECK finds no error or warning"
    assert found.value("Price", "A2") == "Values are in EUR, at 2026-12-15."
    assert found["price"] == pytest.approx(f.CCBS_PRICE([*trade, ["spread_bp", -9]], book["model"], quotes))


@pytest.fixture(scope="module")
def both_layouts():
    """Version 1's trade with its legs side by side and as a plain block, and its market."""
    old, book = Edited("trade", lambda name: released(1, name)), Edited("trade")
    for label in ("index", "fixed_rate", "day_count", "roll", "payment_lag"):
        book.set("trade", label, None, None)
    stated = {label: value for label, value, *_ in old["trade"]}
    for label, *cells in (("side", "long"), ("kind", "mtm"), ("frequency", "3M", "3M"), ("spread_bp", 12.5)):
        book.set("trade", label, *cells)
    book.set("trade", "notional", stated["domestic_notional"], stated["notional"])
    return (book.saved(), old.saved()), {"quotes": old["quotes"], "fixings": [old["fixings"]]}


@pytest.mark.xdist_group("both_layouts")
@pytest.mark.parametrize(
    "values",
    [
        {"frequency": "6M", "lookback": "5", "spread_bp": "20", "notional": "65m"},
        {"spread_leg": "USD"},
        {"spread_bp": "-7", "trade.spread_leg": "foreign", "foreign_day_count": "30/360"},
        {"domestic": "USD", "foreign": "AUD", "notional": "1e8", "domestic_notional": "6.6e7"},
        {"foreign_frequency": "12M", "frequency": "6M", "foreign_spread_bp": "30"},
    ],
    ids=str,
)
def test_settings_mean_the_same_with_legs_side_by_side_as_in_a_plain_block(both_layouts, values):
    files, market = both_layouts
    now, plain = (calculate(each, Changes(values, **market))["price"] for each in files)
    assert now == pytest.approx(plain, abs=1e-5)


def test_a_setting_may_name_a_leg_by_its_currency():
    by_currency = {"AUD notional": "110m", "USD notional": "72m", "AUD margin": "20"}
    by_leg = {"domestic_notional": "110m", "notional": "72m", "spread_bp": "20"}
    first, second = (calculate(path("trade"), Changes(values))["price"] for values in (by_currency, by_leg))
    assert first == pytest.approx(second)


def test_one_cause_is_printed_once_whichever_function_meets_it(capsys):
    assert main(["calc", str(path("book")), "--set", "corr_rates=2"]) == 1
    # The P&L has a message of its own, since to it that model is model2.
    assert capsys.readouterr().err.count(" model: corr_rates") == 1


def test_the_publishers_downloads_fit_as_they_come():
    names = ("nyfed_sofr.csv", "rba_f1_2026.csv", "fred_DEXUSAL.csv", "boe_sonia.csv")
    files, trade = (
        [read_table(published(name)) for name in names],
        paper.block(RUNNING, start=date(2024, 5, 15)),
    )
    changes = Changes(trades=trade, fixings=files, values={"valuation": date(2025, 1, 15)})
    found = calculate(path("trade"), changes)

    book = Edited("trade")
    book.set("model", "valuation", date(2025, 1, 15))
    assert all(edit.before.joined(edit.filled) == edit.before for edit in found.edits.replaced)
    assert found["price"] == pytest.approx(f.CCBS_PRICE(trade, *book.market()[:2], f.CCBS_FIXINGS(*files)))


def test_libreoffice_keeps_the_latest_dates_of_a_long_history(office, tmp_path):
    book = Edited("trade", padded)
    days = [day for day, *_ in markets.fixings(days=3_200)[1:]]
    for row, cells in enumerate([["date", "SONIA (%)"], *([day, 4.0] for day in days)]):
        book.type("fixings2", row, 0, *cells)
    (tmp_path / "long.xlsx").write_bytes(book.saved())
    found = office.calculate(tmp_path / "long.xlsx", in_full=False)

    merged = trimmed(found["Merged!A5:L2005"])
    assert [row[0] for row in merged] == ["date", *map(serial, days[-2_000:])]
    assert found["price"] == pytest.approx(f.CCBS_PRICE(book["trade"], *book.market()), abs=1e-5)
