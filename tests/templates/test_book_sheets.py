"""The tickets, the P&L and the bank's figure show what the functions give."""

from datetime import date

import pytest

from ccbs_xl import functions as f
from tests.support.templates import assert_same_table, trimmed


@pytest.mark.parametrize("has_term_rates", [True, False])
@pytest.mark.long
def test_the_tickets_list_what_there_is_to_trade(edit, recalculated, has_term_rates):
    book = edit("book")
    if not has_term_rates:
        for name in ("trades", "quotes"):
            for row, cells in enumerate(book[name][1:], 1):
                book.type(name, row, 0, *[None] * len(cells))
        book.type(
            "trades", 1, 0, "A", None, None, None, None, "long", None, 1e8, None, date(2026, 10, 20), "9Y"
        )
        for row, quote in enumerate((("ois", "AUD", "9Y", 0.04), ("ois", "USD", "9Y", 0.03)), 1):
            book.type("quotes", row, 0, *quote)
        book.type("quotes", 3, 0, "basis", "AUDUSD", "9Y", 10)
    book.append("contracts", "6AH27", 300)
    book.append("contracts", "SR3H35", 0)
    book.type("smallest_swap", 0, 0, 2e7)
    book.type("paths", 0, 0, 100)
    found = recalculated(book)

    orders = f.CCBS_ORDERS(book["trades"], *book.market(), book["contracts"], True)[1:]
    futures = [[row[4], abs(row[3]), row[0]] for row in orders if row[3]]
    swaps = [
        ["Receive" if row[-1] > 0 else "Pay", abs(round(row[-1], -5)), row[8], row[9], row[7]]
        for row in orders
        if abs(row[-1] or 0) >= 2e7
    ]
    assert futures
    assert swaps
    assert [row[:3] for row in trimmed(found["ticket"])[1:]] == futures
    assert [row[:5] for row in trimmed(found["swap_ticket"])[1:]] == swaps


@pytest.mark.long
def test_summary_and_orders_show_each_currencys_risk_before_and_after_the_futures(edit, recalculated):
    book = edit("book")
    book.append("contracts", "TNH27", 100, None, 80)
    book.append("contracts", "YIYH27", 100, None, None, 0.02)
    book.type("paths", 0, 0, 20)
    found, inputs = recalculated(book), (book["trades"], *book.market())
    orders = f.CCBS_ORDERS(*inputs, book["contracts"], True)
    totals, sources = (f.CCBS_VAR(*inputs, contracts=orders, by=each) for each in (None, "risk"))
    assert_same_table(found["value_at_risk"], totals)
    assert_same_table(found["risk_sources"], sources)
    pairs = {(currency, risk): figures for currency, risk, *figures in sources[1:]}
    grid = [
        [code, *(each for risk in ("spot", "rates", "basis") for each in pairs.get((code, risk), [None] * 2))]
        for code in ("AUD", "USD", "EUR", "NZD")
    ]
    for table, whole in (("Summary!E8:K13", "Summary!B11:B12"), ("Orders!E10:K15", "Orders!B8:B9")):
        assert_same_table(found[table], grid)
        assert_same_table(found[whole], [[each] for each in totals[3][1:]])

    def deltas(instruments, currency):
        own = [row[10:12] for row in orders if row[7] in instruments and row[8] == currency]
        return [sum(column) for column in zip(*own, strict=True)] or [None] * 2

    held = [["contract", "held"], ["TNH27", 0]]
    alone = {tuple(row[7:10]) + tuple(row[12:13]): row[10] for row in f.CCBS_ORDERS(*inputs, held)}
    orders = [[*row[:10], alone[(*row[7:10], row[12])], row[11]] for row in orders if row[7]]
    swaps = ("ois", "irs", "deposit")
    expected = [
        [code, *deltas(["fx_spot"], f"{code}USD"), *deltas(swaps, code), *deltas(["basis"], f"{code}USD")]
        for code in ("AUD", "USD", "EUR", "NZD")
    ]
    assert_same_table(found["Summary!E18:K23"], expected)


@pytest.mark.long
def test_the_pnl_is_the_change_from_the_market_before(edit, recalculated):
    book = edit("book")
    book.append("contracts", "6AH27", 300)
    book.set("model_before", "AUDUSD", 0.65)
    book.type("paths", 0, 0, 100)
    found, (model, quotes, fixings) = recalculated(book), book.market()
    earlier = (book["model_before"], book["quotes_before"])
    expected = f.CCBS_EXPLAIN(book["trades"], *earlier, model, quotes, fixings, book["contracts"])
    assert_same_table(found["explained"], expected)
    net = {row[0]: row[3] for row in expected[1:]}
    assert net["closing"] == pytest.approx(found["total"])
    assert found["day_pnl"] == pytest.approx(net["closing"] - net["opening"] - net["paid"])


def test_the_banks_figure_is_reconciled(edit, recalculated):
    book = edit("trade")
    price, accrued = (f.CCBS_PRICE(book["trade"], *book.market(), part) for part in ("total", "accrued"))
    book.type("bank_value", 0, 0, accrued - price)
    explanation, _, gap = recalculated(book)["reconciled"][1]
    assert "accrued" in explanation
    assert gap == pytest.approx(0, abs=0.005)


def test_credit_shows_the_xva_and_owns_up_to_other_pairs(edit, recalculated):
    book = edit("book")
    book.type("credit", 1, 3, 90)
    # With no market before, the P&L waits.
    for row in range(len(book["model_before"])):
        book.type("model_before", row, 1, None)
    book.type("paths", 0, 0, 20)
    found = recalculated(book)
    assert trimmed(found["explained"]) == [["none"]]
    expected = f.CCBS_XVA(book["trades"], *book.market(), book["credit"], 20, 0, "AUDUSD")
    assert_same_table(found["xva"], expected)
    assert f"{found['total'] - expected[-1][1]:,.0f} in other pairs are left out" in found["xva_message"]
    covered = ["Fully collateralised" in (note or "") for (note,) in found["xva_notes"][: len(expected) - 1]]
    assert covered == [not row[0].startswith(("Client", "total")) for row in expected[1:]]
