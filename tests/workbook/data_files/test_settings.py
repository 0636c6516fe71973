"""Settings that could go to the wrong row of a template."""

import pytest

from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.data_files.changes import Changes
from tests.support.sheets import refusal
from tests.support.templates import path


def price(values):
    return calculate(path("trade"), Changes(values))["price"]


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
