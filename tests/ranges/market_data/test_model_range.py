from dataclasses import fields
from datetime import date

import pytest

from ccbs_xl import CellError
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.market_data.model import MODEL, read_model
from ccbs_xl.ranges.market_data.quote_columns import QUOTES
from ccbs_xl.ranges.schema import MODEL_FIELDS, QUOTE_COLUMNS, TRADE_ALTERNATIVES, TRADE_FIELDS
from ccbs_xl.ranges.trades.cases import CASES
from ccbs_xl.ranges.trades.reading import TRADE
from ccbs_xl.ranges.values.kinds import Neighbours
from tests.support.sheets import DATED, YEARS, block, refusal, said, sideways

PLAIN = {"fx": 1.5, "domestic_rate": 0.02, "foreign_rate": 0.03}
PAIR = {"valuation": date(2026, 3, 2), "domestic": "AUD", "foreign": "USD"}


def in_years(**changes):
    return read_model(block(**PLAIN | changes), quoted=False)


def dated(**changes):
    return read_model(block(**PAIR | changes), quoted=True)


def test_the_schema_covers_the_typed_inputs():
    assert {field.name for field in MODEL_FIELDS} == {field.name for field in fields(Model)} - {
        "fx_inverted",
        "other_spots",
    }


@pytest.mark.parametrize(
    ("form", "schema"),
    [
        (MODEL, MODEL_FIELDS),
        (TRADE, TRADE_FIELDS + TRADE_ALTERNATIVES),
        (CASES, MODEL_FIELDS + TRADE_FIELDS + TRADE_ALTERNATIVES),
        (QUOTES, QUOTE_COLUMNS[:4]),
    ],
)
def test_each_synonym_means_one_field_and_each_choice_reads(form, schema):
    for field in schema:
        assert {form.find(spelling).name for spelling in (field.name, *field.synonyms)} == {field.name}
        assert None not in [field.kind.read(choice, Neighbours([], [])) for choice in field.choices]


def test_an_untidy_block_reads_as_the_clean_one():
    rows = [
        ["Market on Monday", None, None, None],
        [None, "Parameter", "Value", "Notes"],
        [None, "FX Spot:", "1,5", "fx"],
        [None, "Rates", None, None],
        [None, "Domestic\xa0rate", "2 %", CellError()],
        [None, None, None, None],
        [None, "rate (foreign)", "300bp", 12],
        [None, "beta", None, "default"],
    ]
    assert read_model(rows, quoted=False)[0] == YEARS
    assert read_model(sideways(rows), quoted=False)[0] == YEARS


def test_every_problem_is_listed_at_once():
    rows = [*block(domestic_rate=4.35, fx_vol=True, domestic_vool=0.01, beta=CellError("#N/A")), ["Beta", 1]]
    text = refusal(read_model, [*rows, [None, 3], ["corr_rates", 2], ["foreign_mean", "#REF!"]], quoted=False)
    for part in (
        "model: domestic_rate: found 4.35, expected a rate as a decimal",
        "fx_vol: found TRUE",
        "did you mean domestic_vol?",
        "beta is given twice",
        "row 6: found 3 with no label",
        "corr_rates: found 2",
        "foreign_mean: found the error #REF!",
        "fx: missing",
        "foreign_rate: missing",
    ):
        assert part in text
    assert "domestic_rate: missing" not in text


@pytest.mark.parametrize(
    ("label", "rate", "fx", "inverted"),
    [("fx", 1.6, 1.6, False), ("USDAUD", 1.6, 1.6, False), ("AUD/USD spot", 0.625, 1.6, True)],
)
def test_a_pair_label_gives_spot_in_its_direction(label, rate, fx, inverted):
    model, notes = dated(**{label: rate})
    assert (model.fx, model.fx_inverted, said(notes, "warning")) == (fx, inverted, "")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fx": 1.5, "AUDUSD": 0.66}, "fx is given twice"),
        ({"EURUSD": 1.1}, "found the label EURUSD, expected USDAUD or AUDUSD"),
        ({"domestic": "JPY", "USDJPY": 0.0067}, "wrong way up, for 149.254"),
        ({"domestic": "JPY", "fx": 0.0067}, "expected JPY per USD"),
        ({"AUDUSD": 66}, "expected USD per AUD"),
        ({"fx": 1.5, "domestic": "SEK"}, "domestic: found 'SEK', expected a currency"),
        ({"fx": 1.5, "domestic": "USD"}, "other than the domestic"),
        ({"fx": 1.5, "foreign": None}, "foreign: missing"),
        ({"fx": 1.5, "valuation": 2026}, "valuation: found 2026"),
        ({"fx": 1.5, "valuation": "03/04/2026"}, "may be 2026-04-03 or 2026-03-04"),
        ({"fx": 1.5, "domestic rate (%)": 0.5}, "a unit goes in the cell"),
    ],
)
def test_a_bad_dated_model_is_refused(changes, message):
    assert message in refusal(dated, **changes)


@pytest.mark.parametrize("changes", [{"AUDUSD": 1.5}, {"fx": 0.66}])
def test_an_unlikely_spot_is_kept_with_a_warning(changes):
    assert "wrong way up" in said(dated(**changes)[1], "warning")


@pytest.mark.parametrize(
    "changes",
    [{"fx_vol": 10}, {"domestic_vol": 1}, {"foreign_vol": -0.01}, {"foreign_rate": 1}, {"fx": 0},
     {"beta": 50}, {"fx_basis": -15}, {"domestic_reversion": -1}, {"collateral": "USD"},
     {"collateral": "none"}, {"spot_lag": 2}, {"holidays": date(2027, 1, 4)}],
)  # fmt: skip
def test_the_impossible_is_an_error_that_names_its_field(changes):
    assert f"model: {next(iter(changes))}: " in refusal(in_years, **changes)


@pytest.mark.parametrize(
    ("name", "value"),
    [("domestic_vol", 0.2), ("fx_vol", 1.0), ("foreign_reversion", 100.0), ("domestic_rate", -0.99)],
)
def test_a_stress_is_only_a_warning(name, value):
    model, notes = in_years(**{name: value})
    assert getattr(model, name) == value
    assert name in said(notes, "warning")


@pytest.mark.parametrize(
    ("typed", "held"), [("usd", "foreign"), ("AUD", "domestic"), ("EUR", "EUR"), ("Third", "third")]
)
def test_collateral_of_the_pair_becomes_its_leg(typed, held):
    assert dated(fx=1.5, collateral=typed)[0].collateral == held


@pytest.mark.parametrize(
    "holidays", [[date(2027, 1, 5), "4-Jan-27"], "2027-01-04; 2027-01-05", "4 Jan 27, 5 Jan 27"]
)
def test_holidays_run_down_or_share_a_cell(holidays):
    assert dated(holidays=holidays, fx=1.5)[0].holidays == (date(2027, 1, 4), date(2027, 1, 5))


def test_notes_give_readings_and_defaults():
    model, notes = dated(spot=1.5)
    assert model == DATED
    assert "read 'spot' as fx" in said(notes, "info")
    assert "default collateral_rule: swapped" in said(notes, "info")
    assert "the quotes replace fx_basis" in said(dated(fx=1.5, fx_basis=0.001)[1], "info")


def test_values_that_would_pass_as_notes_are_refused():
    beside = [["fx", 1.5, "fx_vol", 0.1], ["domestic_rate", 0.02], ["foreign_rate", 0.03]]
    assert "'fx_vol' outside the column of labels" in refusal(read_model, beside, quoted=False)
    twice = [list(PLAIN), list(PLAIN.values()), list(PLAIN.values())]
    assert "second row of values" in refusal(read_model, twice, quoted=False)
