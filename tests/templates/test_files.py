"""The committed files: fresh, tidy, and right as they are opened."""

import io
import re
import zipfile
from functools import cache

import openpyxl
import pytest

from ccbs_xl import InputError
from ccbs_xl.ranges.schema import TRADE_FIELDS
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.templates import NAMES, build
from tests.support.templates import filled, opened, path

STALE = "run: python -m ccbs_xl.templates workbooks"
CALCULATED = ("paper", "trade", "book")


built = cache(build)


def cached(name):
    return opened(path(name), data_only=True)


def named(name, range_name):
    sheet, address = next(cached(name).defined_names[range_name].destinations)
    cells = cached(name)[sheet][address]
    return [[cell.value for cell in row] for row in cells] if isinstance(cells, tuple) else cells.value


def cells(book):
    return (((sheet.title, cell.coordinate), cell) for sheet in book for cell in filled(sheet))


def design(content):
    """What was written, but for cached values, in a form that does not depend on XlsxWriter's version."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    found = {name: defined.value for name, defined in book.defined_names.items()}
    for sheet in book:
        widths = {letter: round(column.width) for letter, column in sheet.column_dimensions.items()}
        lists = [(str(rule.sqref), rule.formula1) for rule in sheet.data_validations.dataValidation]
        found[sheet.title, "layout"] = (
            sheet.sheet_state,
            sheet.freeze_panes,
            sheet.print_area,
            widths,
            lists,
        )
        for where, entry in sheet.array_formulae.items():
            found[sheet.title, where, "array"] = entry, sheet[where].value.text
    for where, cell in cells(book):
        formula = cell.value if cell.data_type == "f" and isinstance(cell.value, str) else None
        found[where] = formula, cell.number_format
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.namelist():
            if "charts/chart" in part:
                found[part] = re.findall(r"<(?:a:t|c:f)>([^<]*)", archive.read(part).decode())
    return found


def differences(first, second):
    """Where two files differ, beyond the last digits of a result, which depend on the processor."""
    if first == second:
        return []
    new, old = design(first), design(second)
    found = [key for key in new.keys() | old.keys() if new.get(key) != old.get(key)]
    new, old = (
        {where: cell.value for where, cell in cells(openpyxl.load_workbook(io.BytesIO(each), data_only=True))}
        for each in (first, second)
    )
    for where, value in new.items():
        near = pytest.approx(value, rel=1e-6, abs=1e-4) if isinstance(value, int | float) else value
        found += [where] * (old.get(where) != near)
    return found


@pytest.mark.parametrize("name", NAMES)
def test_the_committed_file_is_what_the_code_writes(name):
    assert differences(built(name), path(name).read_bytes())[:5] == [], STALE


@pytest.mark.parametrize(("figure", "stale"), [("-18055.000001", False), ("-18056", True)])
def test_a_changed_figure_makes_a_file_stale_but_rounding_does_not(figure, stale):
    copy = io.BytesIO()
    with zipfile.ZipFile(path("selftest")) as source, zipfile.ZipFile(copy, "w") as target:
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(b">-18055<", f">{figure}<".encode()))
    assert bool(differences(path("selftest").read_bytes(), copy.getvalue())) == stale


def test_building_twice_gives_the_same_bytes():
    assert built("trade") == build("trade")


def test_an_unknown_template_is_refused():
    with pytest.raises(InputError, match="choose from paper, trade, book, selftest"):
        build("page")


@pytest.mark.parametrize("name", CALCULATED)
def test_a_sample_opens_with_no_error_or_warning(name):
    assert [where for where, cell in cells(cached(name)) if cell.data_type == "e"] == []
    assert {level for level, _ in named(name, "checks")[1:] if level} == {"info"}
    assert named(name, "status").startswith("OK")


@pytest.mark.parametrize("name", CALCULATED)
def test_every_chart_has_a_title_and_cached_points(name):
    with zipfile.ZipFile(path(name)) as archive:
        charts = [archive.read(part).decode() for part in archive.namelist() if "charts/chart" in part]
    assert len(charts) >= 6
    for chart in charts:
        assert "<c:chart><c:title>" in chart
        assert len(set(re.findall(r"<c:v>(-?[0-9][^<]*)", chart))) > 5


@pytest.mark.parametrize("name", NAMES)
def test_no_sheet_has_the_name_that_excel_reserves(name):
    assert "history" not in map(str.lower, cached(name).sheetnames)


@pytest.mark.parametrize("name", ["trade", "book"])
def test_a_dated_sample_says_that_it_is_made_up_and_which_basis_it_is(name):
    assert "made up" in cached(name)["Quotes"]["A2"].value
    assert {row[4] for row in named(name, "quotes") if row[:2] == ["basis", "AUDUSD"]} == {"BBSW3M"}
    assert "Made-up" in cached(name)["Fixings"]["A1"].value


def test_the_term_sheet_offers_the_choices_of_each_field():
    sheet = cached("trade")["Trade"]
    offered = {
        key(sheet.cell(next(iter(rule.sqref)).min_row, 1).value): tuple(rule.formula1.strip('"').split(","))
        for rule in sheet.data_validations.dataValidation
    }
    assert offered == {
        key(re.sub(r"^\w+_(day_count|index)", r"\1", field.name)): field.choices
        for field in TRADE_FIELDS
        if field.choices and "collateral" not in field.name
    }


def test_the_paper_opens_with_its_exact_figures():
    figures = [named("paper", name) for name in ("interest", "principal", "price", "cash_flow_total")]
    assert figures == pytest.approx([-763_166.8, 745_114.6, -18_052.3, -18_052.3], abs=0.05)
    assert named("paper", "fair_spread") == pytest.approx(-4.366, abs=5e-4)
    options = [named("paper", name) for name in ("payer", "receiver", "fair_payer", "fair_receiver")]
    assert options == pytest.approx([0, 2_675.933, 202.498, 202.498], abs=5e-4)
    assert abs(named("paper", "simulated_price") + 18_052.3) < 4 * named("paper", "standard_error")


@pytest.mark.parametrize(("table", "amount"), [(1, 4), (2, 4), (3, 8), (4, 70)])
def test_the_tables_agree_with_the_print_but_for_its_one_wrong_spread(table, amount):
    amounts, spreads = map(list, zip(*named("paper", f"diffs_{table}"), strict=True))
    if table == 3:
        assert spreads.pop(0) == pytest.approx(-11.17 + 10.35, abs=0.01)
    assert 0 < max(amounts) < amount
    assert max(map(abs, spreads)) < 0.01


def test_the_hedging_error_falls_as_rebalancing_quickens():
    ranges = [row[-1] for row in named("paper", "hedging_error")[1:]]
    # An independent simulation's, with four times the paths.
    assert ranges == pytest.approx([3_700_000, 55_000, 27_000, 9_400, 2_600], rel=0.2)
