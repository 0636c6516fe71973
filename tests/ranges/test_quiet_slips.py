"""Slips that would give a wrong price if nothing were said."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.fixings.reading import merge_histories, read_fixings
from ccbs_xl.ranges.market_data.model import read_model
from ccbs_xl.ranges.market_data.quotes import read_quotes
from ccbs_xl.ranges.trades.reading import read_trades
from ccbs_xl.scenarios.cases import read_cases
from ccbs_xl.workbook.data_files.files import read_table
from tests.support.published import published
from tests.support.sheets import DATED, YEARS, block, held, refusal, said

TODAY, EARLIER = date(2026, 3, 2), date(2025, 8, 12)
EURO = Model(fx=0.96, valuation=TODAY, domestic="EUR", foreign="USD")


def book(columns, model=DATED):
    size = len(next(iter(columns.values())))
    columns = {"notional": [1e7] * size, "tenor": ["5Y"] * size} | columns
    return read_trades([list(columns), *zip(*columns.values(), strict=True)], model)


@pytest.mark.parametrize(
    ("label", "cells", "field", "values"),
    [
        ("B/S", ["B", "S"], "side", [None, "short"]),
        ("Eff Date", [EARLIER], "start", [EARLIER]),
        ("From", [EARLIER], "start", [EARLIER]),
        ("Sprd", [14, -3], "domestic_spread_bp", [14, -3]),
        ("Type", ["MTM XCCY", "non-MtM basis swap"], "foreign_resets", [True, None]),
        ("AUD Notional", [1.5e7], "domestic_notional", [1.5e7]),
        ("Fixed rate (USD)", ["4%", None], "foreign_fixed_rate", [0.04, None]),
        ("AUD day count", ["30/360"], "domestic_day_count", ["30/360"]),
    ],
)
def test_a_desks_heading_is_read(label, cells, field, values):
    trades = book({label: cells})
    assert [trade.get(field) for trade in held(trades)] == values
    assert not trades.book.problems and not said(trades.notes, "warning")


@pytest.mark.parametrize(
    ("label", "cells", "message"),
    [
        ("Settle Date", [EARLIER], "label it start"),
        ("Value Date", [EARLIER], "use start"),
        ("bps", [14, 9.5], "label it spread_bp"),
        ("Dir", [1, -1], "label it side"),
        ("3M BBSW", [0.04], "read only under index"),
    ],
)
def test_a_column_that_is_plainly_a_missing_field_is_refused(label, cells, message):
    assert message in refusal(book, {label: cells})


@pytest.mark.parametrize(
    ("label", "cells", "field", "stated"),
    [
        ("Us", ["P", "R"], "side", "long"),
        ("Booked", ["12/08/2025", "22/10/2025"], "start", EARLIER),
        ("Trade date", [EARLIER, TODAY], "start", EARLIER),
        ("Level", [14, "9.5bp"], "spread_bp", 5),
        ("Flavour", ["vanilla", "USD resetting"], "kind", "mtm"),
    ],
)
def test_a_column_that_could_be_a_missing_field_is_doubted(label, cells, field, stated):
    assert f"label it {field}" in said(book({label: cells}).notes, "warning")
    assert not said(book({label: cells, field: [stated] * 2}).notes, "warning")
    assert not said(book({f"{label} note": cells}).notes, "warning")


def test_a_blotters_own_columns_pass_without_a_word():
    own = {"Counterparty": ["P", "S", "B"], "Desk": [12] * 3, "Book": ["MTM BBSW"] * 3, "Trader": ["R"] * 3}
    own |= {"Trade date": [TODAY] * 3, "Status": ["Live"] * 3, "#": [1, 2, 3], "Product": ["XCCY"] * 3}
    trades = book(own | {"Ticket": [48211, 48377, 91000], "PV": [12.5] * 3})
    assert not trades.book.problems and not said(trades.notes, "warning")


@pytest.mark.parametrize(
    ("label", "cells", "message"),
    [
        ("P/R", ["receive USD", "P"], "as in 'receive USD'"),
        ("Versus", ["AONIA", "3M BBSW"], "read only under index"),
        ("side", ["long", "receive BBSW"], "read only under index"),
        ("Status", ["Live", "Cancelled"], "remove the row"),
        ("Active", [True, False], "remove the row"),
        ("EUR notional", [None, 1e7], "not one of the trade's currencies"),
        ("USD notional", [None, 1e7], "given twice"),
    ],
)
def test_a_row_that_would_misprice_fails_alone(label, cells, message):
    problems = book({label: cells}).book.problems
    assert list(problems) == [1] and message in problems[1]


def test_a_blank_side_among_filled_ones_is_doubted():
    assert "row 3: side: is blank" in said(book({"side": ["short", None]}).notes, "warning")


def test_notionals_by_currency_follow_the_model_and_its_cases():
    trade = block(**{"AUD Notional": 1.5e7, "USD Notional": 1e7, "tenor": "5Y"})
    turned = replace(DATED, domestic="USD", foreign="AUD", fx=1 / 1.5)
    assert [held(read_trades(trade, model))[0]["notional"] for model in (DATED, turned)] == [1e7, 1.5e7]
    assert held(read_trades(trade, None))[0]["notional"]
    assert "no model says which leg" in refusal(read_trades, trade, YEARS)
    model = block(valuation=TODAY, domestic="AUD", foreign="USD", fx=1.5)
    ((trades, *_),) = read_cases([["notional"], [1.01e7]], trade, model, quoted=True)
    assert held(trades)[0]["notional"] == 1.01e7


def test_a_total_row_is_skipped_with_a_note():
    rows = [["Cpty", "notional", "tenor"], ["Total", 1e7, "5Y"], [], ["B", 1e7, None], ["Grand total", 2e7]]
    trades = read_trades(rows, DATED)
    assert trades.book.column("id") == ["row 2", "row 4"] and list(trades.book.problems) == [1]
    assert "skipped the total in row 5" in said(trades.notes, "info")


def history(name, values):
    return [["date", name], *([TODAY - timedelta(len(values) - at), each] for at, each in enumerate(values))]


def fixing_warnings(cells, model=DATED):
    return said(read_fixings(cells, model)[1], "warning")


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("AUDUSD", [0.667, 0.767, 0.669], "is 0.767 on 2026-02-28, between 0.667"),
        ("AUDUSD", [0.667, 0.367, 0.669], "has traded from"),
        ("SOFR (%)", [3.66, 36.6, 3.66], "is 36.6% on 2026-02-28"),
        ("SOFR (%)", [3.66, 3.66, 0.366], "jumps from 3.66%"),
    ],
)
def test_a_fixing_unlike_its_neighbours_is_doubted(name, values, message):
    assert message in fixing_warnings(history(name, values))
    assert not fixing_warnings(history(name, values), replace(DATED, valuation=TODAY - timedelta(3)))


def test_a_fixing_with_its_point_misplaced_is_refused():
    assert "has traded from" in refusal(merge_histories, [history("AUDUSD", [0.707, 0.0708, 0.709])])


def test_an_old_fixing_far_from_spot_is_doubted():
    cells = [["date", "AUDUSD"], [TODAY - timedelta(390), 1.02], [TODAY - timedelta(1), 0.669]]
    assert "1.02 on 2025-02-05" in fixing_warnings(cells)


@pytest.mark.parametrize(
    "name", ["nyfed_sofr.csv", "rba_f1_2026.csv", "boe_sonia.csv", "ecb_estr.csv", "fred_DEXUSAL.csv"]
)
def test_a_real_history_raises_no_doubt(name):
    cells = merge_histories([read_table(published(name))])
    for year in range(2022, 2027):
        assert not fixing_warnings(cells, replace(DATED, valuation=date(year, 1, 15), fx=1.45))


def test_an_inverted_spot_is_blamed_and_not_the_fixings():
    message = refusal(read_fixings, history("AUDUSD", [0.66]), replace(DATED, fx=0.66))
    assert message.startswith("model: fx: 0.66 is the wrong way up")


def test_a_clash_between_histories_names_the_sheet_to_clear():
    assert "clear the sheet Fixings" in refusal(merge_histories, [history("SOFR", [r]) for r in (0.03, 0.04)])


def basis(*values):
    rows = [["basis", "AUDUSD", f"{years}Y", value] for years, value in enumerate(values, 1)]
    return [["instrument", "currency", "tenor", "quote"], *rows]


@pytest.mark.parametrize("values", [(0.08, 0.1, 0.12), (10, 0.11, 12), (-0.45, -50), (10, 0.11, 0.11, 12)])
def test_a_basis_in_percent_is_doubted(values):
    assert "confirm it as" in said(read_quotes(basis(*values), DATED)[1], "warning")


@pytest.mark.parametrize("values", [(-4, 0.11, 12), (0.25, 2, 5), ("0.5bp", "0.75bp"), ("0.1%", 0)])
def test_a_small_basis_may_be_real(values):
    assert not said(read_quotes(basis(*values), DATED)[1], "warning")


def test_a_dated_spread_in_percent_is_doubted():
    assert "for 0.14% type 14" in said(book({"spread_bp": [12, 0.14]}).notes, "warning")
    assert not said(book({"spread_bp": [0, "0.14bp", "0.14%"]}).notes, "warning")
    assert not said(book({"spread_bp": [0.14]}, YEARS).notes, "warning")


def test_a_term_rate_named_outside_the_index_of_a_quote_is_refused():
    header, row = basis(10)
    for cells in (
        [header, ["BBSW/SOFR basis", *row[1:]]],
        [header, ["ois", "Euribor", "1Y", 0.02]],
        [[*header, "Floating leg"], [*row, "BBSW3M"]],
        [[*header, "BBSW/SOFR"], [*row, 20]],
    ):
        assert "read only under index" in refusal(read_quotes, cells, DATED)


def test_a_rate_in_the_markets_direction_and_not_ours_is_doubted():
    def warnings(**spot):
        cells = block(valuation=TODAY, domestic="EUR", foreign="USD", **spot)
        return said(read_model(cells, quoted=True)[1], "warning")

    assert "label it EURUSD" in warnings(spot=1.18)
    assert not warnings(fx=0.85) + warnings(EURUSD=1.18) + warnings(USDEUR=1.18)
    assert "wrong way up" in said(book({"fx_start": [0.9, 1.18]}, EURO).notes, "warning")
    assert not said(book({"fx_start": [0.85, 1.03]}, EURO).notes, "warning")


def test_a_suggestion_does_not_mislead():
    trade = {"notional": 1, "tenor": "5Y"}
    assert "'fx_vol' belongs in model" in refusal(read_trades, block(**trade, fx_vol=0.1), DATED)
    assert "'spread_bp' belongs in trade" in refusal(read_model, block(fx=1.5, spread_bp=5), quoted=True)
    assert "index swap is ois" in refusal(read_quotes, [basis()[0], ["swap", "AUD", "1Y", 0.04]], DATED)
