from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.scenarios.cases import read_cases
from tests.support.sheets import block, held, refusal, sideways

TRADE = block(notional=1e7, end=date(2031, 3, 4), beta=0.25)
MODEL = block(valuation=date(2026, 3, 2), domestic="AUD", foreign="USD", AUDUSD=0.625)


def cases(rows, trade=TRADE):
    found = read_cases(rows, trade, MODEL, quoted=True)
    return [case if isinstance(case, InputError) else case[:2] for case in found]


def test_each_case_starts_from_the_base():
    rows = [["Scenario", "beta", "tenor", "fx"], ["a", "50%", "2Y", 1.4], ["base", None, None, None]]
    (changed, moved), (kept, base) = cases(rows)
    assert (moved.beta, moved.fx, moved.fx_inverted, base.fx) == (0.5, 1.4, False, 1.6)
    assert held(changed) == [{"notional": 1e7, "tenor": Tenor(months=24)}]
    assert held(kept) == [{"notional": 1e7, "end": date(2031, 3, 4), "beta": 0.25}]
    assert [(held(each), model) for each, model in cases(sideways(rows))] == [
        (held(changed), moved),
        (held(kept), base),
    ]


def test_values_that_spell_labels_do_not_turn_the_table():
    rows = [["collateral"], ["domestic"], ["foreign"]]
    assert [model.collateral for _, model in cases(rows)] == ["domestic", "foreign"]
    (mtm, _), (quanto, _) = cases([["kind"], ["mtm"], ["quanto"]])
    assert held(mtm)[0]["foreign_resets"] and held(quanto)[0]["quanto"]


def test_a_trade_field_applies_to_the_whole_book():
    book = [["notional", "tenor", "spread"], [1, "1Y", 5], [2, "2Y", None]]
    ((trades, _),) = cases([["spread_bp"], [7]], book)
    assert [trade["domestic_spread_bp"] for trade in held(trades)] == [7.0, 7.0]


def test_a_bad_case_fails_alone():
    rows = [["fx_vol", "domestic_rate", "start"], [10], [None, 0.05], [None, None, 0.5], [0.1]]
    first, second, third, (_, model) = cases(rows)
    assert all(isinstance(case, InputError) for case in (first, second, third))
    assert "cases row 2: fx_vol" in str(first)
    assert "domestic_shift_bp" in str(second)
    assert "cases row 4: trade: start" in str(third)
    assert model.fx_vol == 0.1


def test_cases_may_supply_what_the_base_lacks():
    assert held(cases([["tenor"], ["1Y"]], block(notional=1, side="long"))[0][0])[0]["tenor"] == Tenor(
        months=12
    )
    assert "end: missing" in refusal(cases, [["beta"], [1]], block(notional=1, side="long"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["beta", "fx_voll"], [1, 0.1]], "did you mean fx_vol?"),
        ([["beta", "fx_vol"]], "no cases"),
        ([["beta"], *[[1]] * 1001], "1,000 cases"),
    ],
)
def test_a_bad_table_raises(rows, message):
    assert message in refusal(cases, rows)


@pytest.mark.parametrize("label", ["index", "domestic_index", "AUD index"])
def test_a_case_may_name_the_index_of_an_irs_by_its_leg(label):
    swap = {"kind": "irs", "currency": "AUD", "notional": 1e7, "tenor": "5Y", "fixed_rate": 0.04}
    ((trades, _),) = cases([[label], ["BBSW3M"]], block(**swap))
    assert trades.book.value(0, "index", 1) == "BBSW3M"
