"""Quotes under the headings and the names that a screen gives them."""

from datetime import date

import pytest

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.functions import CCBS_SOLVE
from ccbs_xl.ranges.market_data.quotes import read_quotes
from tests.support import markets
from tests.support.sheets import DATED, refusal, said

WHAT = ["instrument", "currency", "tenor"]
OIS, BASIS, IRS = ["ois", "USD", "5Y"], ["basis", "AUDUSD", "5Y"], ["irs", "AUD", "5Y"]


def read(header, *rows):
    return read_quotes([[*WHAT, *header], *rows], DATED)


@pytest.mark.parametrize(
    ("header", "rate", "spread"),
    [
        (["Rate (%)"], [3.5], [12]),
        (["Mid %"], ["3.5%"], ["12bp"]),
        (["Rate in percent"], ["3,5"], [12]),
        (["Par Rate"], [0.035], [12]),
        (["PX_LAST"], [0.035], [12]),
        (["Bid", "Ask"], [0.034, 0.036], [11, 13]),
        (["Bid (%)", "Offer (%)"], [3.4, 3.6], [11, 13]),
        (["Rate (%)", "Spread (bp)"], [3.5, None], [None, 12]),
        (["Bid", "Ask", "Mid"], [0.03, 0.036, 0.035], [11, 13, None]),
        (["Bid (%)", "Ask (%)", "Spread (bp)"], [3.4, 3.6, 20], [11, 13, 2]),
        (["Bid (%)", "Ask (%)", "Spread (bp)"], [3.4, 3.6, 20], [None, None, 12]),
        (["Close", "Mid (%)"], [0.01, 3.5], [1, 12]),
        (["Last", "Bid", "Ask"], [0.01, 0.034, 0.036], [12, 11, None]),
        (["Rate", "Bid", "Ask"], [0.035, "n/a", 0.036], [12, "-", "-"]),
        (["Last", "quote"], [0.01, 0.035], [1, 12]),
    ],
    ids=str,
)
def test_the_quote_is_found_under_any_usual_heading(header, rate, spread):
    quotes, notes = read(header, OIS + rate, BASIS + spread)
    assert [each.quote for each in quotes] == pytest.approx([0.035, 12], rel=1e-15)
    assert not said(notes, "warning")


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        (["Bid"], [0.035], "bid needs ask"),
        (["Bid", "Ask"], [0.035, None], "found a blank"),
        (["Rate", "Spread"], [None, 0.05], "found a blank"),
        (["Par Rate"], [3.5], "expected a rate as a decimal"),
    ],
)
def test_a_quote_that_is_only_half_there_is_refused(header, cells, message):
    assert message in refusal(read, header, OIS + cells)


def test_decimals_under_a_heading_in_percent_are_doubted():
    assert "is read as 0.035%, as its heading says" in said(read(["Rate (%)"], [*OIS, 0.035])[1], "warning")


@pytest.mark.parametrize(
    ("what", "typed", "indices"),
    [
        (IRS, None, "BBSW6M"),
        (["irs", "AUD", "3Y"], "BBSW", "BBSW3M"),
        (["irs", "AUD", date(2029, 3, 5)], None, "BBSW3M"),
        (IRS, "3M", "BBSW3M"),
        (IRS, "AUD-BBR-BBSW 3M", "BBSW3M"),
        (IRS, "90 day bank bill", "BBSW3M"),
        (IRS, "3-month BBSW", "BBSW3M"),
        (IRS, "BBSW3M Index", "BBSW3M"),
        (["irs", "EUR", "5Y"], "Euribor 1Y", "EURIBOR12M"),
        (["irs", "NZD", "5Y"], "NZD-BBR-FRA", "BKBM3M"),
        (["irs", "USD", "5Y"], None, "SOFR"),
        (OIS, "USD-SOFR-OIS Compound", "SOFR"),
        (["ois", "EUR", "5Y"], "€STR", "ESTR"),
        (["deposit", "AUD", "6M"], None, "BBSW6M"),
        (["deposit", "USD", "O/N"], None, "SOFR"),
        (["zero", "AUD", "5Y"], "bbsw 6m", "BBSW6M"),
        (["tenor_basis", "AUD", "5Y"], "3s6s", "BBSW3M/BBSW6M"),
        (["tenor_basis", "AUD", "5Y"], "6M vs 3M", "BBSW6M/BBSW3M"),
        (["tenor_basis", "AUD", "5Y"], "BOB", "AONIA/BBSW3M"),
        (["tenor_basis", "AUD", "5Y"], "OIS/BBSW", "AONIA/BBSW3M"),
        (BASIS, "BBSW/SOFR", "BBSW3M"),
        (BASIS, "SOFR v 3M BBSW", "BBSW3M"),
        (["basis", "USDAUD", "5Y"], "3M", "BBSW3M"),
        (BASIS, "SOFR", "AONIA"),
    ],
    ids=str,
)
def test_an_index_is_read_under_its_usual_names(what, typed, indices):
    spread = -12 if indices == "BBSW6M/BBSW3M" else 12
    (quote,), notes = read(["quote", "Index"], [*what, spread if "basis" in what[0] else 0.04, typed])
    assert "/".join(quote.indices) == indices and not said(notes, "warning")


@pytest.mark.parametrize(
    ("what", "typed", "message"),
    [
        (OIS, "FEDFUNDS", "a rate that ccbs-xl does not price"),
        (OIS, "Term SOFR", "a rate that ccbs-xl does not price"),
        (OIS, "AONIA", "a rate in AUD, not USD"),
        (["ois", "AUD", "5Y"], "BBSW3M", "a swap against a term rate is an irs"),
        (IRS, "BBSW9M", "BBSW5M or BBSW6M"),
        (IRS, "BBSY3M", "no curve of its own"),
        (IRS, "BBSW3M/BBSW6M", "is a tenor_basis"),
        (BASIS, "BBWS3M", "did you mean BBSW3M?"),
        (BASIS, "AONIA/BBSW3M", "one rate for each currency"),
        (["tenor_basis", "AUD", "5Y"], None, "two rates, as in"),
        (["tenor_basis", "AUD", "5Y"], "3M/3M", "two rates, as in"),
        (["deposit", "AUD", "3M"], "BBSW6M", "its rate's own tenor"),
        (["deposit", "USD", "3M"], None, "quote an ois"),
        (["zero", "AUD", "5Y"], "BBSW", "a tenor too"),
    ],
    ids=str,
)
def test_an_index_that_does_not_suit_its_quote_is_refused(what, typed, message):
    assert message in refusal(read, ["quote", "index"], [*what, 0.04, typed])


def test_columns_that_say_nothing_new_pass_as_they_always_did():
    header = ["quote", "index", "Bid", "End Date", "Day Count", "Pay Freq", "Effective Date"]
    rest = [0.5, date(2031, 3, 4)]
    quotes, notes = read(
        header,
        [*OIS, 0.04, 0, *rest, "ACT/360", "Annual", "spot"],
        [*BASIS, 12, 1, *rest, "ACT/365", "Q", None],
        ["zero", "AUD", "1Y", 0.04, 2, *rest, None, None, date(2026, 3, 4)],
    )
    assert [(each.tenor, each.start) for each in quotes] == [(Tenor(60), None)] * 2 + [(Tenor(12), None)]
    assert not said(notes, "warning")


def test_a_description_that_names_another_rate_is_flagged():
    def doubts(row, *index):
        return said(read(["quote", "Description", *["index"] * len(index)], [*row, *index])[1], "warning")

    assert "is taken to be on AONIA" in doubts([*BASIS, 12, "AUD BBSW/SOFR 5Y"])
    assert "is taken to be on BBSW6M" in doubts([*IRS, 0.04, "Quarterly vs 3M BBSW"])
    assert doubts([*BASIS, 12, "AUD BBSW/SOFR 5Y"], "BBSW") == doubts([*IRS, 0.04, "5Y vs BBSW"]) == ""
    assert doubts([*BASIS, 12, "not BBSW"], "AONIA") == ""


def test_a_swaps_frequency_and_day_count_are_used_and_any_others_compared():
    terms = {"frequency": "6M", "day_count": "30/360"}
    quotes = [[*WHAT, "quote", *terms], [*OIS, 0.04, *terms.values()], ["ois", "AUD", "5Y", 0.04, None, None]]
    swap = {"kind": "irs", "currency": "USD", "notional": 1, "tenor": "5Y"}
    assert CCBS_SOLVE("fixed_rate", swap | terms, markets.model(), quotes) == pytest.approx(0.04, abs=1e-12)
    doubts = said(
        read(["quote", *terms], [*BASIS, 12, *terms.values()], [*OIS, 0.04, "Q/Q?", None])[1], "warning"
    )
    assert all(f"{text!r} is ignored" in doubts for text in ("6M", "30/360", "Q/Q?"))


def test_what_cannot_start_forward_is_refused():
    assert "zero cannot start forward" in refusal(read, ["quote", "start"], ["zero", "AUD", "1Y", 0.04, "1Y"])
    assert "start: found 'soon'" in refusal(read, ["quote", "start"], [*OIS, 0.04, "soon"])


def warned(header, *rows):
    return said(read(header, *rows)[1], "warning")


@pytest.mark.parametrize(("heading", "cell"), [("From", "Bloomberg"), ("Benchmark", "ACGB")])
def test_a_heading_that_may_mean_something_else_is_judged_by_its_cells(heading, cell):
    quotes, notes = read(["quote", heading], [*OIS, 0.04, cell], [*BASIS, 12, cell])
    assert quotes == read(["quote"], [*OIS, 0.04], [*BASIS, 12])[0]
    assert heading in said(notes, "info") and not said(notes, "warning")


def test_under_such_a_heading_the_cells_that_suit_are_read_and_the_rest_doubted():
    rows = [*IRS, 0.04, "1Y", "BBSW3M"], [*BASIS, 12, "Bloomberg", "ACGB"]
    quotes, notes = read(["quote", "From", "Benchmark"], *rows)
    assert [(each.start, *each.indices) for each in quotes] == [(Tenor(12), "BBSW3M"), (None, "AONIA")]
    assert all(f"{heading}: is ignored" in said(notes, "warning") for heading in ("From", "Benchmark"))
    assert "BBSW9M" in refusal(read, ["quote", "Benchmark"], [*IRS, 0.04, "BBSW9M"])


def test_a_quote_outside_its_bid_and_ask_is_used_and_doubted():
    (quote,), notes = read(["Rate", "Bid (%)", "Ask (%)"], [*OIS, 0.04, 3.4, 3.6])
    assert quote.quote == 0.04 and "outside its bid and ask, 0.034 to 0.036" in said(notes, "warning")


def test_the_width_is_not_taken_for_a_quote_with_one_side():
    assert "found a blank" in refusal(read, ["Bid", "Ask", "Spread (bp)"], [*BASIS, 11, None, 2])


def test_decimals_under_a_heading_in_percent_are_judged_for_each_currency():
    assert "if the USD cells hold decimals" in warned(["Mid (%)"], [*IRS, 4.23], [*OIS, 0.035])


def test_a_bid_and_ask_that_are_crossed_are_never_averaged_in_silence():
    sides = ["Bid", "Ask"]
    assert "type their signs" in refusal(read, sides, ["fx_points", "AUDUSD", "1Y", 11.5, 10.5])
    assert "side that is missing" in refusal(read, sides, [*BASIS, 7.25, 0])
    assert "side that is missing" in warned(sides, [*BASIS, 0, 7.25])
    assert "crossed" in warned(sides, [*OIS, 0.036, 0.034])
    assert not warned(sides, [*BASIS, 0, 2], ["fx_points", "AUDUSD", "1Y", -11.5, -10.5])


@pytest.mark.parametrize(
    ("currency", "typed", "index"),
    [("AUD", None, "BBSW3M"), ("AUD", "BBSW", "BBSW3M"), ("AUD", "6M", "BBSW6M"), ("EUR", None, "EURIBOR6M")],
)
def test_a_quoted_swaps_frequency_gives_its_index_as_a_trades_does(currency, typed, index):
    (quote,), _ = read(["quote", "Frequency", "index"], ["irs", currency, "5Y", 0.04, "Quarterly", typed])
    assert quote.indices == (index,)


def test_naming_only_the_dollar_rate_does_not_confirm_an_overnight_basis():
    def doubts(index):
        return warned(["quote", "index"], [*IRS, 0.04, None], [*BASIS, 12, index])

    assert "is blank" in doubts(None) and "names no rate in AUD" in doubts("SOFR")
    assert doubts("AONIA/SOFR") == doubts("AONIA") == doubts("3M") == ""


@pytest.mark.parametrize(
    ("index", "spreads", "doubt"),
    [
        ("BBSW/OIS", (11, 13), "did you mean AONIA/BBSW3M?"),
        ("6s3s", (15, 17), "puts BBSW3M above BBSW6M"),
        ("3s6s", (-15, -17), "puts BBSW3M above BBSW6M"),
        ("BOB", (-2, 13), ""),
    ],
)
def test_a_tenor_basis_that_is_upside_down_throughout_is_doubted(index, spreads, doubt):
    rows = [["tenor_basis", "AUD", f"{years}Y", each, index] for years, each in enumerate(spreads, 1)]
    found = warned(["quote", "index"], *rows)
    assert doubt in found and bool(found) == bool(doubt)


EUR_IRS = ["irs", "EUR", "5Y"]


@pytest.mark.parametrize(
    ("what", "heading", "cell", "field"),
    [
        (OIS, "Basis", "30/360", "day_count"),
        (OIS, "Accrual", "Actual/365 Fixed", "day_count"),
        (OIS, "Pays", "Quarterly", "frequency"),
        (OIS, "Pays", "at maturity", "frequency"),
        (OIS, "Period", "6M", "frequency"),
        (OIS, "Convention", "S/A", "frequency"),
        (OIS, "Convention", "Annual, 30/360", "day_count"),
        (OIS, "Comment", "Semi ACT/360", "frequency"),
        (OIS, "Curve", "SONIA", "index"),
        (IRS, "Curve", "AUD-AONIA-OIS-COMPOUND", "index"),
        (IRS, "Pays", "Q/Q", "frequency"),
        (BASIS, "Curve", "90 day bank bill", "index"),
        (EUR_IRS, "Basis", "ACT/360", "day_count"),
        (EUR_IRS, "Float leg", "3M", "frequency"),
        (BASIS, "Curve", "ESTR/SOFR", "index"),
        (BASIS, "Pays", "Semi-annual", "frequency"),
        (["deposit", "EUR", "3M"], "Basis", "30E/360", "day_count"),
    ],
    ids=str,
)
def test_a_term_under_any_heading_is_doubted_once_if_the_quote_has_another(what, heading, cell, field):
    row = [*what, 12 if what is BASIS else 0.04, cell]
    quotes, notes = read(["quote", heading], row, row)
    assert quotes == read(["quote"], row[:-1], row[:-1])[0]
    [doubt] = [message for level, message in notes if level == "warning"]
    assert f"row 2: {heading}: is ignored, but says {cell!r}" in doubt and doubt.endswith(f"under {field}")


@pytest.mark.parametrize(
    ("what", "columns"),
    [
        (OIS, {"Basis": "ACT/360", "Pays": "Annual", "Curve": "SOFR", "Convention": "A/A"}),
        (OIS, {"Bucket": "10Y", "Source": "BBG", "Ticker": "USOSFR5 Curncy", "Name": "A 5Y swap"}),
        (["ois", "USD", "3M"], {"Label": "3M", "Pays": "at maturity"}),
        (["ois", "CAD", "5Y"], {"Pays": "Semi"}),
        (EUR_IRS, {"Convention": "A/S", "Basis": "30/360", "Float leg": "6M", "Floating basis": "ACT/360"}),
        (EUR_IRS, {"frequency": "1Y", "Resets": "6M", "index": "6M", "Discounting": "ESTR"}),
        (OIS, {"day_count": "30/360", "Basis": "30/360", "Old note": "ACT/365"}),
        (BASIS, {"Curve": "AONIA/SOFR", "Pays": "Q/Q", "Basis": "ACT/365"}),
        (["deposit", "EUR", "3M"], {"Basis": "ACT/360"}),
    ],
    ids=str,
)
def test_other_columns_that_agree_with_the_quote_pass(what, columns):
    assert not warned(["quote", *columns], [*what, 12 if what is BASIS else 0.04, *columns.values()])


def test_a_column_of_expiries_may_stand_for_that_of_tenors():
    day = date(2027, 3, 5)
    rows = [["instrument", "currency", "Expiry", "quote"], ["fx_option", "AUDUSD", day, 0.1], [*OIS, 0.04]]
    option, swap = read_quotes(rows, DATED)[0]
    assert (option.expiry, swap.tenor) == (day, Tenor(60))
    assert "expiry by term" in refusal(read_quotes, [rows[0], ["swaption", "USD", "5Y", 85]], DATED)


def test_a_column_of_terms_is_not_taken_for_frequencies():
    rows = ["ois", "USD", date(2026, 9, 4), 0.04, "6M"], ["ois", "USD", date(2031, 3, 4), 0.04, "5Y"]
    assert not warned(["quote", "Label"], *rows)
