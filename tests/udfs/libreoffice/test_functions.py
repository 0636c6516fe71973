"""The real functions, through the extension as it is installed, in a real office."""

import math
import re
import zipfile
from datetime import date

import pytest

from ccbs_xl import CellError, InputError, functions
from ccbs_xl.functions._hosting import DECLARATIONS, respond
from tests.support.libreoffice.office import installed, running
from tests.support.published import ROOT

TRADE = [["notional", 1e7], ["end", 3.0], ["frequency", "6M"], [None, None], ["spread_bp", 5.0]]
MODEL = [["fx", 1.5], ["domestic_rate", 0.04], ["foreign_rate", 0.01]]
# With no volatility a currency future is the forward of covered interest parity.
FORWARD = 1.5 * math.exp((0.04 - 0.01) * 2)


def test_every_function_is_found_by_its_bare_name_and_answers_as_the_engine_does(office, workbook):
    formulas = {f"A{row}:B{row}": f"={name}()" for row, name in enumerate(DECLARATIONS, 1)}
    rows = office.calculate(workbook(formulas)).sheets["S"]
    for name, row in zip(DECLARATIONS, rows, strict=True):
        expected = respond(name, [])[0][:2]
        assert row[: len(expected)] == expected, name


def test_the_function_wizard_shows_the_declared_help(office):
    assert office.wizard(DECLARATIONS) == {
        name: [each.summary, [[argument.name, argument.help] for argument in each.arguments]]
        for name, each in DECLARATIONS.items()
    }


def test_names_addresses_and_skipped_arguments_give_the_engine_s_values(office, workbook):
    formulas = {
        "A1": "=CCBS_PRICE(trade,model)",
        "A2": '=CCBS_PRICE(trade!A1:D40,model!A1:B3,,,"interest")',
        "A3": "=2*CCBS_SPREAD(trade,model,Z1,Z1:Z9)",
        "A4": "=FUT_FX(2,model)",
    }
    values = office.calculate(workbook(formulas, trade=TRADE, model=MODEL))
    assert values["S!A1"] == functions.CCBS_PRICE(TRADE, MODEL)
    assert values["S!A2"] == functions.CCBS_PRICE(TRADE, MODEL, None, None, "interest")
    assert values["S!A3"] == 2 * functions.CCBS_SPREAD(TRADE, MODEL)
    assert values["S!A4"] == pytest.approx(FORWARD, rel=1e-13)


def test_a_typed_formula_follows_a_changed_input(office, workbook):
    values = office.calculate(workbook({}, model=MODEL), {"S!A1": "=FUT_FX(2;model)", "model!B1": 3.0})
    assert values["S!A1"] == pytest.approx(2 * FORWARD, rel=1e-13)


def test_a_table_fills_an_array_formula(office, workbook):
    hedge = functions.CCBS_HEDGE(TRADE, MODEL)
    area = f"A1:{chr(ord('@') + len(hedge[0]))}{len(hedge)}"
    values = office.calculate(workbook({area: "=CCBS_HEDGE(trade,model)"}, trade=TRADE, model=MODEL))
    assert len(hedge) == 7 and values[f"S!{area}"] == hedge


@pytest.mark.parametrize("end", [1.0, 100.0])
def test_the_documented_formula_pads_a_short_table_and_refuses_a_tall_one(office, workbook, end):
    formula = re.search(r"=LET\(.*?\n\n", (ROOT / "docs/libreoffice.md").read_text(), re.DOTALL)[0]
    stored = re.sub(r"\s", "", formula).replace("res", "_xlpm.res")
    stored = re.sub("LET|SEQUENCE", r"_xlfn.\g<0>", stored)
    trade = [["notional", 1e7], ["end", end]]
    shown = office.calculate(workbook({"A1:E130": stored}, trade=trade))["S!A1:E130"]
    padded = functions.CCBS_SCHEDULE(trade) + [[""] * 5] * 125
    assert shown == (padded if end == 1 else [[CellError("#N/A")] * 5] * 130)


@pytest.mark.parametrize("date_1904", [False, True])
def test_dates_mean_the_same_days_in_either_date_system(office, workbook, date_1904):
    trade = [["notional", 1e7], ["start", date(2027, 3, 15)], ["tenor", "1Y"]]
    # The date as text does not move with the system, so a misread serial would change the price.
    model = [["valuation", "2027-03-01"], ["domestic", "AUD"], ["foreign", "USD"], *MODEL]
    formulas = {
        "A1": '=TEXT(INDEX(CCBS_SCHEDULE(trade,model),2,2),"yyyy-mm-dd")',
        "A2": "=CCBS_PRICE(trade,model)",
    }
    values = office.calculate(workbook(formulas, date_1904, trade=trade, model=model))
    assert values["S!A1:A2"] == [["2027-06-15"], [functions.CCBS_PRICE(trade, model)]]


def test_bad_input_is_an_error_value_with_the_engine_s_message_beside_it(office, workbook):
    trade = [*TRADE[:-1], ["sprad_bp", 5.0]]
    with pytest.raises(InputError, match="spread_bp") as refusal:
        functions.CCBS_PRICE(trade, MODEL)
    formulas = {
        "A1:B1": "=CCBS_PRICE(trade,model)",
        "A2": "=SUM(A1:B1)",
        "B2": "=INDEX(CCBS_PRICE(trade,model),1,2)",
    }
    values = office.calculate(workbook(formulas, trade=trade, model=MODEL))
    assert values["S!A1:B2"] == [[CellError("#VALUE!"), str(refusal.value)]] * 2


def test_only_the_bad_row_of_a_book_fails(office, workbook):
    book = [["id", "notional", "end"], ["good", 1e7, 3.0], ["bad", "lots", 3.0]]
    values = office.calculate(workbook({"A1:B2": "=CCBS_PRICE(book,model)"}, book=book, model=MODEL))
    assert values["S!A1"] == functions.CCBS_PRICE(book, MODEL)[0][0]
    assert values["S!A2"] == CellError("#VALUE!") and "lots" in values["S!B2"]


def test_an_error_in_an_optional_field_is_not_taken_for_its_default(office, workbook):
    path = workbook({"A1": "=CCBS_PRICE(trade,model)"}, trade=TRADE, model=MODEL)
    assert office.calculate(path, {"trade!B5": "=NA()"})["S!A1"] == CellError("Err:504")


def test_saved_copies_calculate_again_and_xlsx_keeps_the_bare_name(office, workbook, tmp_path):
    xlsx, ods, pdf = (tmp_path / f"é copy.{kind}" for kind in ("xlsx", "ods", "pdf"))
    office.calculate(workbook({"A1": "=FUT_FX(2,model)"}, model=MODEL), save=[xlsx, ods, pdf])
    for copy in (xlsx, ods):
        assert office.calculate(copy, {"model!B1": 3.0})["S!A1"] == pytest.approx(2 * FORWARD, rel=1e-13)
    with zipfile.ZipFile(xlsx) as saved:
        assert b">FUT_FX(2,model)<" in saved.read("xl/worksheets/sheet1.xml")
    assert pdf.read_bytes().startswith(b"%PDF")


@pytest.mark.office
def test_a_module_beside_the_workbook_is_never_imported(workbook, tmp_path):
    path = workbook({"A1": "=FUT_FX(2,model)"}, model=MODEL)
    for module in ("numpy", "ccbs_udfs"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('imported from beside the workbook')")
    with running({**installed(tmp_path / "Zoë d'Été"), "PYTHONPATH": str(tmp_path)}, cwd=tmp_path) as office:
        assert office.calculate(path)["S!A1"] == pytest.approx(FORWARD, rel=1e-13)
