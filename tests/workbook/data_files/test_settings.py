"""Settings that could go to the wrong row of a template."""

from functools import cache

import pytest

from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.data_files.changes import Changes
from tests.support.sheets import refusal
from tests.support.templates import path
from tests.support.workbooks import workbook


def price(values):
    return _price(tuple(values.items()))


@cache
def _price(settings):
    return calculate(path("trade"), Changes(dict(settings)))["price"]


@pytest.mark.parametrize(
    ("plain", "by_leg"),
    [
        ({"index": ""}, {"domestic_index": ""}),
        ({"index": "AONIA"}, {"domestic_index": ""}),
        ({"fixed_rate": ""}, {"foreign_fixed_rate": ""}),
        ({"fixed_rate": "5.5%"}, {"foreign_fixed_rate": "5.5%"}),
        (
            {"fixed_rate": "", "AUD fixed_rate": "5%"},
            {"foreign_fixed_rate": "", "domestic_fixed_rate": "5%"},
        ),
    ],
    ids=str,
)
def test_a_plain_term_of_one_leg_changes_that_legs_row(plain, by_leg):
    assert price(plain) == price(by_leg) != price({})


def test_a_term_that_could_be_either_legs_names_the_rows_to_set():
    values = {"domestic_fixed_rate": "5%", "fixed_rate": "4%"}
    assert "set domestic_fixed_rate or foreign_fixed_rate" in refusal(price, values)


def test_another_pairs_spot_does_not_take_the_models_row():
    assert "the fx_spot rows of quotes" in refusal(calculate, path("book"), Changes({"EURUSD": "1.2"}))


def test_a_settled_trade_calculates():
    found = calculate(path("trade"), Changes({"start": "2020-01-15"}))
    assert (found["price"], found.failures) == (0, [])


@pytest.mark.parametrize(
    ("label", "quote", "instead"),
    [
        ("fx_vol", ["fx_option", "AUDUSD", "1Y", 0.1], "the option quotes"),
        ("model.foreign_vol", ["swaption", "USD", "1Yx1Y", 90], "the option quotes"),
        ("domestic_rate", ["ois", "AUD", "1Y", 0.04], "domestic_shift_bp"),
        ("fx_basis", ["basis", "AUDUSD", "1Y", 10], "basis_shift_bp"),
    ],
)
def test_a_setting_that_the_quotes_replace_is_warned_of(label, quote, instead):
    def calculated(value, *quotes):
        model = [["valuation", "2026-12-15"], ["domestic", "AUD"], ["foreign", "USD"], ["AUDUSD", 0.66]]
        model += [["domestic_rate", 0.03], ["domestic_vol", 0.01], ["fx_vol", 0.1]]
        rows = [["instrument", "currency", "tenor", "quote"], ["ois", "USD", "2Y", 0.04], *quotes]
        cells = {
            "A1": model,
            "D1": rows,
            "I1": [["notional", 1e8], ["tenor", "1Y"], ["fx_start", 1.5], ["start", "2027-06-15"]],
        }
        cells["L1"] = "=CCBS_SWAPTION(I1:J4, model, quotes)"
        content = workbook({"S": cells}, {"model": "S!$A$1:$B$9", "quotes": "S!$D$1:$G$9"})
        found = calculate(content, Changes({label: value}))
        return found["S!L1"], [problem[1] for problem in found.warnings]

    price, (warning,) = calculated(0.02, quote)
    assert label in warning and instead in warning and price == pytest.approx(calculated(0.03, quote)[0])
    price, warnings = calculated(0.02)
    assert not warnings and price != calculated(0.03)[0]
