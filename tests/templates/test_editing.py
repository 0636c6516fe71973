"""What a user types reaches the results: outside a spreadsheet, and in LibreOffice through the extension."""

from datetime import date
from itertools import chain

import pytest

from ccbs_xl import CellError
from ccbs_xl import functions as f
from ccbs_xl.workbook.calculation import calculate
from tests.support.templates import Edited, assert_same_table, trimmed
from tests.support.term_sheets import NAMED

MADE_UP = "WARNING: The quotes and fixings are still the made-up sample's"
NEW_TRADE = ("NEW", "Dealer F", "mtm", None, None, "short", "BBSW", 3e7, 1.98e7, date(2026, 12, 17), "30Y", 9)


def test_the_paper_follows_its_trade_model_and_fixings(edit, recalculated):
    book = edit("paper")
    book.set("model", "fx_vol", 0.2)
    book.set("model", "valuation", 0.25)
    book.set("trade", "kind", "mtm")
    book.append("trade", "beta", 0.5)
    book.append("fixings", 0, 0.025, 0.015, 1.45)
    book.type("backtest_paths", 0, 0, 100)
    found, inputs = recalculated(book), (book["trade"], book["model"], None, book["fixings"])

    assert found["status"].startswith("OK")
    assert found["price"] == pytest.approx(f.CCBS_PRICE(*inputs), abs=1e-6)
    assert found["price"] != pytest.approx(-18_052.3, abs=1_000)
    assert found["fair_spread"] == pytest.approx(f.CCBS_SPREAD(*inputs))
    assert found["foreign_future"] == pytest.approx(f.FUT_RATE("foreign", 0.75, 1.25, book["model"]))
    assert_same_table(found["ladder"], f.CCBS_HEDGE(*inputs))
    assert_same_table(found["table_2"], f.CCBS_SCENARIOS(book["cases_2"], *inputs))
    assert found["payer"] - found["receiver"] == pytest.approx(found["forward"])
    assert found["fair_payer"] == pytest.approx(found["fair_receiver"])
    monthly = f.CCBS_BACKTEST(*inputs, "monthly", "front", 100)
    assert found["hedging_error"][4][1:7] == pytest.approx(monthly[-1][1:])


def test_a_thirty_year_trade_fits_and_follows_a_new_quote(edit, recalculated):
    book = edit("trade")
    book.set("trade", "tenor", "30Y")
    book.set("model", "AUDUSD", 0.68)
    book.append("quotes", "basis", "AUDUSD", "27Y", 7.5, "BBSW3M", gap=1)
    found, inputs = recalculated(book), (book["trade"], *book.market())

    assert found["status"].startswith(MADE_UP)
    assert found["price"] == pytest.approx(f.CCBS_PRICE(*inputs), abs=1e-5)
    assert found["cash_flow_total"] == pytest.approx(found["price"], abs=1e-4)
    assert len(trimmed(found["periods"])) == 1 + 120 + 60
    assert_same_table(found["cash_flows"], f.CCBS_CASHFLOWS(*inputs))
    assert_same_table(found["ladder"], f.CCBS_HEDGE(*inputs))
    assert_same_table(found["risk"], f.CCBS_RISK(*inputs))
    assert trimmed(found["reconciled"]) == []
    assert "27Y" in [row[2] for row in found["risk"]]
    dates = [row[:1] for row in found["curves"][1:]]
    assert_same_table(found["curves"], f.CCBS_CURVE(dates, *inputs[1:]))


def test_a_bond_swap_is_typed_leg_by_leg_and_its_margin_solved(edit, recalculated):
    book, trade = edit("trade"), NAMED["USD bond"]
    for label in ("side", "kind", "start", "tenor"):
        book.set("trade", label, trade.get(label))
    book.set("trade", "notional", trade["domestic_notional"], trade["notional"])
    for label in ("fixed_rate", "spread_bp", "frequency", "day_count", "roll", "payment_lag"):
        book.set("trade", label, trade.get(f"domestic_{label}"), trade.get(f"foreign_{label}"))
    book.set("trade", "index", None, None)
    book.type("target", 0, 0, -50_000)
    book.type("solve_for", 0, 0, "Foreign fixed rate")
    found, market = recalculated(book), book.market()

    assert found["price"] == pytest.approx(f.CCBS_PRICE(trade, *market), abs=1e-5)
    solved = {f"{leg}_spread_bp": f"solved_{leg}_margin" for leg in ("domestic", "foreign")}
    for field, name in (solved | {"foreign_fixed_rate": "solved"}).items():
        assert f.CCBS_PRICE(trade | {field: found[name]}, *market) == pytest.approx(-50_000, abs=1e-3)
    assert found["Trade!B3:C3"][0][0] == f"AUD {found['solved_domestic_margin']:.2f}"
    assert_same_table(found["periods"], f.CCBS_SCHEDULE(trade, market[0]))


def test_an_fx_forward_has_no_spread_and_that_is_no_failure(host, edit, recalculated):
    book = edit("trade")
    book.set("trade", "kind", "fx_forward")
    for label in ("index", "fixed_rate", "spread_bp", "frequency", "day_count", "roll"):
        book.set("trade", label, None, None)
    found = recalculated(book)
    assert (found if host == "calc" else calculate(book.saved())).failures == []
    assert found["fair_spread"] == found["solved_domestic_margin"] == "none"
    assert not found["solved"]


@pytest.mark.parametrize("leg", [0, 1], ids=["AUD", "USD"])
def test_an_irs_is_typed_in_its_currencys_column(edit, recalculated, leg):
    book, terms = edit("trade"), {"notional": 5e7, "fixed_rate": 0.04, "index": ("BBSW6M", "SOFR")[leg]}
    book.set("trade", "kind", "irs")
    book.set("trade", "side", "receive fixed")
    for label in (
        "notional",
        "index",
        "fixed_rate",
        "spread_bp",
        "frequency",
        "day_count",
        "roll",
        "payment_lag",
    ):
        book.set("trade", label, *(terms.get(label) if column == leg else None for column in range(2)))
    found = recalculated(book)

    swap = terms | {"kind": "irs", "side": "receive fixed", "start": date(2026, 4, 15), "tenor": "5Y"}
    assert found["price"] == pytest.approx(f.CCBS_PRICE(swap, *book.market()), abs=1e-5)
    margins = [found[f"solved_{name}_margin"] for name in ("domestic", "foreign")]
    assert (margins[leg], margins[1 - leg]) == (pytest.approx(found["fair_spread"]), "none")


def test_a_typed_row_joins_the_book(edit, recalculated):
    book = edit("book")
    book.append("trades", *NEW_TRADE, gap=2)
    book.set("model", "AUDUSD", 0.65)
    for strip in (("SR3",), ("IB",), ("6AH27", 100)):
        book.append("contracts", *strip)
    book.type("paths", 0, 0, 20)
    found, inputs = recalculated(book), (book["trades"], *book.market())

    prices = [price for (price,) in f.CCBS_PRICE(*inputs)]
    ids, _, values = zip(*trimmed(found["values"]), strict=True)
    assert found["status"].startswith("WARNING: The quotes and fixings are still the made-up")
    assert (len(ids), ids[-1]) == (51, "NEW")
    assert values == pytest.approx(prices)
    assert found["total"] == pytest.approx(sum(prices))
    assert_same_table(found["orders"], f.CCBS_ORDERS(*inputs, book["contracts"], True))
    assert_same_table(found["exposure"], f.CCBS_EXPOSURE(*inputs, 20, 0, "AUDUSD"))

    risk = f.CCBS_RISK(*inputs)[1:]
    kinds = [row[0] if row[0] not in ("ois", "irs", "deposit") else row[1] == "AUD" for row in risk]
    order = ("spot", True, False, "basis", "tenor_basis", "fx_spot")
    sums = [sum(row[3] for row, own in zip(risk, kinds, strict=True) if own == kind) for kind in order]
    assert all(sums)
    assert [row[0] for row in found["deltas"]] == pytest.approx(sums)
    up = f.CCBS_SCENARIOS([["domestic_move"], [0.01]], *inputs)[1][2]
    assert found["scenarios"][1][4] == pytest.approx(up - sum(prices))


def test_a_bad_row_fails_alone_and_makes_every_total_an_error(edit, recalculated):
    book = edit("book")
    book.type("trades", 3, 10, "soon")
    found = recalculated(book)

    rows = trimmed(found["values"])
    name, _, value, message = rows.pop(2)
    assert (name, value) == ("XC-1003", CellError())
    assert "'soon'" in message
    assert len(rows) == found["priced"] == 49
    assert all(isinstance(row[2], float) for row in rows)
    totals = [found["total"], found["accrued"], found["scenarios"][1][4], *chain(*found["deltas"])]
    assert all(isinstance(total, CellError) for total in totals)
    assert found["status"] == f"ERROR 1 of 1: {message}"

    # One changed cell is enough: the sample's day before and credit spreads serve no other book.
    assert trimmed(found["explained"]) == trimmed(found["xva"]) == [["none"]]
    assert not found["day_pnl"]
    assert "Replace the made-up rows" in found["xva_message"]


def test_a_bad_strike_fails_the_swaption_with_its_message(edit, recalculated):
    book = edit("paper")
    book.type("strike_bp", 0, 0, "wide")
    book.type("backtest_paths", 0, 0, 4)
    found = recalculated(book)

    value, message = found["Swaption!B6:C6"][0]
    assert value == CellError()
    assert "spread_bp" in message and "'wide'" in message
    assert found["price"] == pytest.approx(-18_052.3, abs=0.05)


def test_a_bad_input_gives_an_error_value_and_its_message(edit, recalculated):
    book = edit("trade")
    book.set("model", "corr_rates", 1.5)
    found = recalculated(book)

    value, message = found["Price!B6:C6"][0]
    assert value == CellError()
    assert "corr_rates" in message and "1.5" in message
    assert found["status"] == f"ERROR 1 of 1: {message}"
    assert found["ladder"][0][:2] == [value, message]
    assert isinstance(found["cash_flow_total"], CellError)


def test_a_result_that_outgrows_its_room_is_never_added_up_or_charted_in_part(edit, recalculated):
    book = edit("trade")
    book.set("trade", "tenor", "20Y")
    book.set("trade", "index", None, None)
    book.set("trade", "frequency", "1M", "1M")
    found = recalculated(book)

    # The table spills in full where it can, and is an error where it cannot.
    total = found["cash_flow_total"]
    assert total == CellError("#N/A") or total == pytest.approx(found["price"], abs=1e-4)
    assert isinstance(total, CellError) == ("rows" in str(found["cash_flows"][0][1]))
    assert "rows" in found["chart_message"]


@pytest.mark.long
def test_the_status_is_amber_until_the_made_up_market_is_replaced(edit, recalculated):
    book = edit("trade")
    book.set("trade", "start", None)
    book.set("trade", "notional", 1e8, None)
    assert recalculated(book)["status"].startswith(MADE_UP)
    for row, (_, _, _, quote, *_) in enumerate(book["quotes"][1:], 1):
        book.type("quotes", row, 3, quote * 1.01)
    assert calculate(book.saved())["status"].startswith("WARNING: The fixings are still")
    for row in range(len(book["fixings"])):
        book.type("fixings", row, 0, *[None] * 6)
    assert recalculated(book)["status"] == "OK: CCBS_CHECK finds no error or warning"


def test_a_clash_of_fixings_names_the_sheets(edit, recalculated):
    book = edit("trade")
    book.type("fixings2", 0, 0, "date", "SOFR (%)")
    book.type("fixings2", 1, 0, date(2026, 12, 14), 3.33)
    status = recalculated(book)["status"]
    assert status.startswith("ERROR: sheet Fixings2: SOFR") and "clear the sheet Fixings" in status


def test_a_cell_past_the_edge_of_a_range_is_reported():
    book = Edited("trade")
    book.type("quotes", 201, 0, "ois", "AUD", "40Y", 0.05)
    assert (
        calculate(book.saved())["status"]
        == "ERROR: cells are filled outside the range quotes, and are not read"
    )


def test_a_swap_that_has_not_started_needs_no_fixings():
    book = Edited("trade")
    book.set("trade", "start", None)
    book.book["Fixings"].delete_rows(1, 1_000)
    found = calculate(book.saved())
    assert found.failures == []
    assert found["price"] == pytest.approx(f.CCBS_PRICE(book["trade"], book["model"], book["quotes"]))


def test_a_history_that_cannot_be_read_says_why():
    book = Edited("trade")
    book.type("fixings", 5, 2, "high")
    found = calculate(book.saved())
    assert found["price"] == CellError()
    assert found["status"].startswith("ERROR") and "'high'" in found["status"]
