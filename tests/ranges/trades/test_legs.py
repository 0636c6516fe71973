"""A leg's own terms, amortisation, a fee and an FX forward, as people type them."""

from datetime import date

import pytest

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_PRICE
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support import markets
from tests.support.paper import columns
from tests.support.sheets import DATED, YEARS, block, held, refusal, said

PLAIN = {"notional": 6.6e7, "domestic_notional": 1e8, "start": date(2027, 1, 15), "tenor": "3Y"}
MARKET = (markets.model(), markets.quotes())
STEPS = ((date(2028, 1, 15), 0.75), (date(2029, 1, 15), 0.5))


def read(*rows, **changes):
    return held(read_trades([*block(**PLAIN | changes), *rows], DATED))[0]


def flows(kind, leg="domestic", /, **changes):
    table = columns(CCBS_CASHFLOWS(block(**PLAIN | changes), *MARKET))
    rows = zip(table["leg"], table["type"], table["date"], table["amount"], strict=True)
    return {when: round(amount, 2) for *labels, when, amount in rows if labels == [leg, kind]}


def test_a_legs_own_term_wins_over_the_one_for_both():
    terms = read(["USD frequency", "semi-annual"], frequency="1M", lookback=5, domestic_lookback=0)
    assert (terms["domestic_frequency"], terms["foreign_frequency"]) == (Tenor(months=1), Tenor(months=6))
    assert (terms["domestic_lookback"], terms["foreign_lookback"]) == (0, 5)


@pytest.mark.parametrize("heading", [["leg", "AUD", "USD"], [None, "domestic", "foreign"]])
def test_legs_may_stand_side_by_side_either_way_round(heading):
    legs = [heading, ["Notional", 1e8, 6.6e7], ["Coupon", None, "4.75%"], ["Margin", 110, None]]
    legs += [["Frequency", "3M", "6M"], ["Day count", None, "30/360"]]
    expected = read(foreign_fixed_rate=0.0475, domestic_spread_bp=110, foreign_day_count="30/360",
                    domestic_frequency="3M", foreign_frequency="6M")  # fmt: skip
    for rows in (legs, [[label, second, first] for label, first, second in legs]):
        cells = [["start", PLAIN["start"], "a note"], *rows, ["tenor", "3Y"]]
        assert held(read_trades(cells, DATED)) == [expected]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["tenor", "3Y", "5Y"]], "tenor is for both legs, but found '5Y' for one"),
        ([["tenor", None, "5Y"]], "tenor is for both legs"),
        ([["tenor", "3Y"], ["amortisation", None, "linear"]], "amortisation is for both legs"),
        ([["tenor", "3Y"], ["side", "Pay", "Pay"]], "one leg received and the other paid"),
        ([["tenor", "3Y"], ["frequncy", None, "6M"]], "did you mean frequency?"),
        ([["tenor", "3Y"], ["frequency", "3M"], ["AUD frequency", "6M"]], "given twice"),
    ],
)
def test_a_slip_between_two_legs_is_refused(rows, message):
    assert message in refusal(read_trades, [["leg", "AUD", "USD"], ["notional", None, 1e7], *rows], DATED)


@pytest.mark.parametrize(
    "rows",
    [
        [["amortisation", "2028-01-15 75%; 2029-01-15 50%"]],
        [["Amortization", "15 Jan 2028 0.75; 15 Jan 2029 0.5"]],
        [["amortisation", date(2028, 1, 15), 0.75], [None, date(2029, 1, 15), 0.5]],
        [["amortisation", "2028-01-15 75%"], [None, "2029-01-15 50%"]],
    ],
)
def test_an_amortisation_shares_a_cell_or_runs_down(rows):
    assert read(*rows)["amortisation"] == STEPS


@pytest.mark.parametrize(
    "rows",
    [
        [["Leg", "Receive AUD", "Pay USD"]],
        [["Currency", "AUD", "USD"], ["Side", "Receive", "Pay"]],
        [[None, "AUD", "USD"], ["Direction", None, "Pay"]],
    ],
)
def test_the_legs_headings_may_give_the_side(rows):
    (trade,) = held(read_trades([["tenor", "3Y"], *rows, ["notional", 1e8, 6.6e7]], DATED))
    assert (trade["side"], trade["notional"]) == ("short", 6.6e7)


def test_a_second_leg_with_no_heading_is_doubted():
    cells = [["tenor", "5Y", "five years"], ["notional", "100m", "66m"], ["frequency", "3M", "quarterly"]]
    doubts = said(read_trades(cells, DATED).notes, "warning")
    assert "'66m' is taken for a note" in doubts and "frequency" not in doubts


def test_a_leg_with_nothing_under_it_keeps_its_column():
    cells = [["tenor", "3Y"], [None, "AUD", "USD"], ["notional", None, 1e7], ["spread", None, 10]]
    for rows in (cells, [*cells[1:], ["tenor", "3Y"]]):
        assert held(read_trades(rows, DATED))[0]["foreign_spread_bp"] == 10


def test_linear_repays_equal_parts_on_the_dates_that_both_legs_share():
    changes = {"amortisation": "linear", "foreign_frequency": "12M"}
    third = round(-1e8 / 3, 2)
    assert flows("repayment", **changes) == {date(2028, 1, 18): third, date(2029, 1, 16): third}
    assert flows("final_exchange", **changes) == {date(2030, 1, 15): third}
    assert flows("repayment", **changes, exchanges="initial") == {}


def test_a_fee_is_paid_at_the_start_in_domestic_currency_unless_it_says_otherwise():
    assert flows("fee", fee=5e4) == {date(2027, 1, 15): 5e4}
    assert flows("fee", "foreign", fee="USD -50,000", fee_date=date(2027, 2, 6), side="short") == {
        date(2027, 2, 8): -5e4
    }


def test_a_forward_may_state_its_rate_in_place_of_a_notional():
    forward = {
        "kind": "FX forward",
        "start": None,
        "tenor": "6M",
        "domestic_notional": None,
        "fx_start": 1.52,
    }
    assert flows("final_exchange", **forward) == {date(2027, 6, 17): -6.6e7 * 1.52}
    assert flows("final_exchange", "foreign", **forward) == {date(2027, 6, 17): 6.6e7}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"amortisation": "2029-01-15 75%; 2028-01-15 50%"}, "step 2 is out of order"),
        ({"amortisation": "2028-01-15 75; 2029-01-15 50"}, "for 75%, write the % sign"),
        ({"amortisation": "2028-01-15 120%"}, "from 0% to 100%"),
        ({"amortisation": "2028-01-15 75,000,000"}, "a share of the notionals"),
        ({"amortisation": "2028-01-15"}, "amortisation: "),
        ({"amortisation": "2028-02-20 50%"}, "falls inside a leg's period, from 2028-01-18 to 2028-04-18"),
        (
            {"amortisation": "2028-04-15 50%", "foreign_frequency": "6M"},
            "only where both legs start a period",
        ),
        ({"amortisation": "2031-01-15 50%"}, "is outside the trade"),
        ({"amortisation": "2027-01-15 50%"}, "is the start"),
        ({"amortisation": "linear", "foreign_frequency": "at maturity"}, "there is only the end"),
        ({"foreign_frequency": "6M", "USD frequency": "6M"}, "foreign_frequency: is given twice"),
        ({"foreign_spread_bp": 5, "foreign margin": 5}, "given twice"),
        ({"EUR frequency": "6M"}, "EUR is not one of the trade's currencies"),
        ({"roll_day": 32}, "from 1 to 31"),
        ({"roll_day": "IMM", "frequency": "2W"}, "needs periods of whole months"),
        ({"calendars": "Paris; Atlantis"}, "calendars: "),
        ({"domestic_day_count": "ACT/ACT ICMA", "frequency": "at maturity"}, "needs a frequency in months"),
        ({"fee": 1e5, "fee_currency": "EUR"}, "fee_currency: "),
        ({"fee": "USD 1m", "fee_currency": "AUD"}, "fee"),
        ({"kind": "fx_forward", "spread_bp": 5}, "one exchange of the two notionals"),
        ({"kind": "fx_forward", "notional": None}, "CCBS_SOLVE gives the fair one"),
        ({"kind": "fx_forward", "exchanges": "none"}, "its final exchange"),
    ],
    ids=str,
)
def test_bad_terms_are_refused_with_the_cause(changes, message):
    assert message in refusal(CCBS_PRICE, block(**PLAIN | changes), *MARKET)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"amortisation": "2028-01-15 25%; 2029-01-15 50%"}, "what is left, not what has been repaid"),
        ({"spread_bp": 5, "domestic_spread_bp": 7}, "has no effect, since domestic_spread_bp"),
        ({"fee_date": date(2027, 2, 1)}, "no effect without a fee"),
        ({"fee": 1e5, "fee_date": markets.TODAY}, "counts as paid"),
        ({"tenor": "2Y", "foreign_roll": "preceding"}, "exchange notionals apart"),
    ],
    ids=str,
)
def test_the_check_warns_of_what_is_doubtful(changes, message):
    rows = CCBS_CHECK(block(**PLAIN | changes), *MARKET)
    assert any(level == "warning" and message in text for level, text in rows), rows


def test_in_years_legs_may_differ_but_have_no_calendar():
    trade = {"notional": 1, "end": 2, "foreign_frequency": "1Y", "amortisation": "1 50%"}
    assert not said(read_trades(block(**trade), YEARS).notes, "warning")
    assert "only to dates" in refusal(read_trades, block(**trade, foreign_payment_lag=2), YEARS)
    assert "only to dates" in refusal(read_trades, block(**trade, roll_day="IMM"), YEARS)


def test_a_fee_under_the_second_leg_is_in_its_currency():
    cells = [["tenor", "3Y"], [None, "AUD", "USD"], ["notional", None, 1e7], ["fee", None, -5e4]]
    ((fee,),) = read_trades(cells, DATED).book.column("payments")
    assert (fee.currency, fee.amount) == ("USD", -5e4)


def test_a_fee_that_may_be_a_share_is_doubted_and_an_issue_price_is_pointed_to_it():
    trade = {"notional": 1e8, "tenor": "3Y"}
    assert "not a share" in said(read_trades(block(**trade, fee=0.0055), DATED).notes, "warning")
    assert not said(read_trades(block(**trade, fee=500), DATED).notes, "warning")
    assert "as a fee" in refusal(read_trades, block(**trade, issue_price=99.75), DATED)
