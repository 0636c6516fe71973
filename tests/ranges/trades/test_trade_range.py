from datetime import date

import pytest

from ccbs_xl import CellError
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.limits import MAX_TRADES
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support.sheets import DATED, YEARS, block, held, refusal, said, sideways

PLAIN = {"notional": 1e7, "tenor": "5Y"}
SWAP = {"notional": 1e7, "tenor": Tenor(months=60)}


def one(model=DATED, **changes):
    return read_trades(block(**PLAIN | changes), model)


def book(model=DATED, **columns):
    size = len(next(iter(columns.values())))
    columns = {name: [value] * size for name, value in PLAIN.items()} | columns
    return read_trades([list(columns), *zip(*columns.values(), strict=True)], model)


READINGS = [
    ({"notional": "USD 10m"}, {}),
    ({"tenor": None, "Maturity:": "5 years"}, {}),
    ({"tenor": "1y6m"}, {"tenor": Tenor(months=18)}),
    ({"tenor": "15-Mar-31"}, {"tenor": None, "end": date(2031, 3, 15)}),
    ({"Effective Date": 46461.5}, {"start": date(2027, 3, 15)}),
    ({"start": "Spot", "side": None, "foreign_fixed_rate": "floating"}, {}),
    ({"side": "receive USD"}, {}),
    ({"side": "Pay AUD / receive SOFR"}, {}),
    ({"direction": "rec domestic"}, {"side": "short"}),
    ({"pay": "USD", "receive": "AUD"}, {"side": "short"}),
    ({"frequency": "Semi-Annual"}, {"frequency": Tenor(months=6)}),
    ({"freq": "at maturity"}, {"frequency": Tenor()}),
    ({"Spread (bps)": "(4.37)"}, {"domestic_spread_bp": -4.37}),
    ({"spread_bp": "0.05%"}, {"domestic_spread_bp": 5.0}),
    ({"spread": -12}, {"domestic_spread_bp": -12.0}),
    ({"domestic_fixed_rate": "435bp"}, {"domestic_fixed_rate": 0.0435}),
    ({"kind": "MtM", "reset_leg": "AUD"}, {"domestic_resets": True}),
    ({"spread_leg": "USD leg", "collateral": "usd"}, {"spread_leg": 1, "collateral": "foreign"}),
    ({"pair": "aud/usd", "currency": "USD"}, {"pair": "AUDUSD"}),
    ({"domestic_notional": 1.5e7, "fx_start": 1.50001}, {"domestic_notional": 1.5e7, "fx_start": 1.50001}),
    ({"observation_shift": 2}, {"observation_shift": True, "lookback": 2}),
    ({"observation_shift": 1.0, "lookback": "5 days"}, {"observation_shift": True, "lookback": 5}),
    ({"observation_shift": False, "lookback": 5}, {"observation_shift": False, "lookback": 5}),
    ({"notional_exchange": 0.0}, {"exchanges": "none"}),
    ({"initial_exchange": "no"}, {"exchanges": "final"}),
    ({"EOM": False, "roll": "MF"}, {"end_of_month": False, "roll": "modified_following"}),
    ({"payment_lag": 0, "foreign_day_count": "Act/365"}, {"payment_lag": 0, "foreign_day_count": "ACT/365F"}),
]
REFUSALS = [
    ({"notional": -1e7}, "use side"),
    ({"notional": True}, "notional: found TRUE"),
    ({"notional": None}, "notional: missing"),
    ({"notional": "A$10m"}, "AUD goes in domestic_notional"),
    ({"currency": "AUD"}, "AUD goes in domestic_notional"),
    ({"tenor": None}, "end: missing"),
    ({"tenor": 5}, "such as 3M or 5Y"),
    ({"tenor": "101Y"}, "at most 100 years"),
    ({"tenor": "90D"}, "90BD if these are business days"),
    ({"maturity": "3Y"}, "found 3Y, but tenor is 5Y"),
    ({"start": 0.5}, "dates and years cannot be mixed"),
    ({"start": "3M"}, "start: found '3M', expected a date"),
    ({"start": "03/04/2027"}, "may be 2027-04-03 or 2027-03-04"),
    ({"frequency": 4}, "times a year"),
    ({"side": "pay"}, "expected long, short"),
    ({"side": "receive EUR"}, "expected domestic (AUD) or foreign (USD)"),
    ({"side": "pay USD receive USD"}, "one leg received and the other paid"),
    ({"kind": "quantto"}, "did you mean quanto?"),
    ({"pair": "EURUSD"}, "expected the domestic currency, AUD, against another"),
    ({"fx_start": 0.66}, "wrong way up"),
    ({"domestic_notional": 6.6e6}, "wrong way up"),
    ({"domestic_notional": 1.5e7, "fx_start": 1.4}, "domestic_notional / notional is 1.5"),
    ({"spread": 0.0005}, "label the field spread_bp"),
    ({"spread": 5, "spread_bp": 5}, "given twice"),
    ({"spread_bp": CellError("#N/A")}, "spread_bp: found the error #N/A"),
    ({"spread_bp": float("nan")}, "spread_bp: found the error NaN"),
    ({"domestic_fixed_rate": 4.35}, "as a decimal"),
    ({"lookback": 2, "observation_shift": 5}, "but lookback is 2"),
    ({"lockout": 1.5}, "whole number of business days"),
    ({"exchanges": "both", "final_exchange": "no"}, "say initial"),
]


@pytest.mark.parametrize(("typed", "terms"), READINGS, ids=str)
def test_a_field_reads_alike_in_a_block_and_in_a_book(typed, terms):
    expected = {name: value for name, value in (SWAP | terms).items() if value is not None}
    assert held(one(**typed)) == [expected] and not one(**typed).is_book
    trades = book(**{label: [cell] * 40 for label, cell in typed.items()})
    assert held(trades) == [expected | {"id": f"row {row}"} for row in range(2, 42)]


@pytest.mark.parametrize(("typed", "message"), REFUSALS, ids=str)
def test_a_bad_field_fails_one_trade_or_its_own_row(typed, message):
    assert message in refusal(one, **typed)
    trades = book(id=["A", 7], **{label: [PLAIN.get(label), cell] for label, cell in typed.items()})
    assert held(trades)[0].items() >= (SWAP | {"id": "A"}).items()
    assert list(trades.book.problems) == [1]
    assert trades.book.problems[1].startswith("trade 7: ") and message in trades.book.problems[1]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"spread_bp": 0.0005}, "0.0005 is unlikely"),
        ({"foreign_fixed_rate": 0.5}, "0.5 is unlikely"),
        ({"reset_leg": "USD"}, "unless kind is mtm"),
        ({"observation_shift": True}, "without lookback"),
        ({"fx_start": 4.0}, "4 is unlikely"),
    ],
)
def test_the_unlikely_is_a_warning(typed, message):
    assert message in said(one(**typed).notes, "warning")
    assert message in said(book(**{label: [None, cell] for label, cell in typed.items()}).notes, "warning")


@pytest.mark.parametrize(
    "schedule", [[0, 0.5, None, 1], "0; 0,5; 1", "0, 0.5, 1", "0,0.5,1", "0 0,5 1", [None, 0, 0.5, 1]]
)
def test_a_schedule_runs_down_or_shares_a_cell(schedule):
    trade = block(schedule=schedule, notional=1, start=0, end=1)
    assert held(read_trades(trade, YEARS))[0]["schedule"] == (0.0, 0.5, 1.0)


def test_a_schedule_may_run_sideways():
    for cells in (
        [["notional", 1], ["schedule", 0, 0.5, 1, "years"]],
        sideways(block(notional=1, schedule=[0, 0.5, 1])),
    ):
        trades = read_trades(cells, YEARS)
        assert held(trades) == [{"notional": 1.0, "schedule": (0.0, 0.5, 1.0)}] and not trades.is_book


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"schedule": [0, 1, 1]}, "boundary 3 is out of order"),
        ({"schedule": [0, CellError(), 1]}, "found the error"),
        ({"schedule": 1}, "two boundaries or more"),
        ({"schedule": [step / 20 for step in range(1202)]}, "at most 1,200"),
        ({"schedule": [0, date(2027, 1, 1)]}, "cannot be mixed"),
        ({"schedule": [date(2027, 1, 1), date(2028, 1, 1)]}, "make the model's valuation a date"),
        ({"schedule": [0, 1], "end": 2}, "the schedule runs from 0 to 1"),
        ({"schedule": [0, 1], "tenor": "2Y"}, "the schedule runs from 0 to 1"),
        ({"end": 3, "payment_lag": 2}, "payment_lag: applies only to dates"),
        ({"end": 3, "side": "pay USD"}, "the model names no currencies"),
        ({"end": 3, "desk": "X"}, "unknown field 'desk'"),
        ({"end": 3, "maturity": 3}, "end is given twice"),
    ],
)
def test_a_bad_trade_in_years_is_refused(typed, message):
    assert message in refusal(read_trades, block(notional=1, **typed), YEARS)


def test_bare_numbers_are_lengths_in_years():
    assert held(one(YEARS, tenor=5, frequency=0.5)) == [SWAP | {"frequency": Tenor(months=6)}]
    assert not one(YEARS, lookback=0).book.problems


def test_without_a_model_the_trade_says_whether_it_is_dated():
    assert held(one(None, pair="AUDUSD", payment_lag=1, side="pay USD"))[0]["payment_lag"] == 1
    assert "only to dates" in refusal(one, None, payment_lag=1)
    assert "cannot be mixed" in refusal(one, None, start=date(2027, 1, 4), end=5)


def test_the_smallest_book_is_still_a_book():
    trades = read_trades([["notional", "tenor"], [1e7, "5Y"]], DATED)
    assert held(trades) == [SWAP | {"id": "row 2"}] and trades.is_book


def test_a_blotter_keeps_its_titles_gaps_and_own_columns():
    own = ["Counterparty", "Desk", "Trader", "Trade date", "Book", "Status", "Fair spread", "Notes"]
    rows = [["Rates blotter"], [], [None, "Notional", *own, "Tenor"], [None, 1e7, *"abcdefgh", "5Y"], []]
    trades = read_trades([*rows, [None, "10m", *[None] * 8, "5Y"], [*[None] * 9, "check these"]], DATED)
    assert held(trades) == [SWAP | {"id": "row 4", "counterparty": "a"}, SWAP | {"id": "row 6"}]
    assert "ignored the columns 'Desk', 'Trader'" in said(trades.notes, "info")


@pytest.mark.parametrize(
    ("label", "cell", "message"),
    [
        ("sprad_bp", 5, "did you mean spread_bp?"),
        ("sdie", "short", "did you mean side?"),
        ("reset_lg", "AUD", "did you mean reset_leg?"),
        ("rate", 0.04, "use domestic_fixed_rate"),
        ("Amortising", "yes", "amortisation"),
        ("Notional (lots)", 10, "use notional"),
        ("Daycount basis", "30/360", "use domestic_day_count"),
        ("fx_vol", 0.1, "the model's fx_vol"),
        ("Structure", "MtM reset", "label it kind"),
        ("Hedged", "EURUSD", "label it pair"),
        ("Nominal", 1e7, "notional is given twice"),
    ],
)
def test_a_column_that_would_misprice_if_ignored_is_refused(label, cell, message):
    assert message in refusal(book, **{label: [cell]})


def test_a_column_settles_its_own_dates_and_separators():
    first, _ = held(book(start=["03/04/2027", "25/04/2027"], notional=["1.250", "2.000.000"]))
    assert (first["start"], first["notional"]) == (date(2027, 4, 3), 1250.0)
    assert "swapped" in book(start=[date(2027, 3, 4), "25/04/2027"]).book.problems[0]


def test_true_is_not_taken_for_the_one_above_it():
    assert list(book(beta=[1.0] * 40 + [True], lookback=[1.0] * 39 + [True, 1.0]).book.problems) == [39, 40]


def test_a_book_past_the_limit_is_refused():
    for size in (MAX_TRADES + 1, 2 * MAX_TRADES):
        assert "200,000 trades" in refusal(read_trades, [list(PLAIN), *[[1e7, "5Y"]] * size], DATED)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (None, "the range is empty"),
        (CellError("#REF!"), "found the error #REF!"),
        ([["notional", "tenor", "side"]], "no trades"),
        ([["notional", "side"], [1, "long"]], "no end or tenor or schedule"),
        ([["notionl", 1], ["tenr", "5Y"]], "did you mean notional?"),
    ],
)
def test_a_range_that_holds_no_trade_says_why(cells, message):
    assert message in refusal(read_trades, cells, DATED)
