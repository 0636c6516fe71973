"""What a reader sees of each sheet, on the screen and on paper."""

import io
import os
import re
import shutil
import subprocess
import zipfile
from collections import defaultdict

import pytest

from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, MODEL_FIELDS
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.templates import NAMES
from ccbs_xl.templates.parts.headings import plain
from ccbs_xl.workbook.calculation import calculate
from ccbs_xl.workbook.data_files.changes import Changes
from ccbs_xl.workbook.output.copying import refreshed
from tests.support.libreoffice.office import profile, programs
from tests.support.published import unavailable
from tests.support.templates import filled, opened, padded, path

SNAKE_CASE = r"[A-Za-z0-9]{2,}(?:_[a-z0-9]+)+"
# Not headings: the instruments as they are typed on Quotes, and the self-test's typing slip.
TYPED = {"tenor_basis", "fx_spot", "fx_option", "fx_forward", "sprad_bp"}
CUT = "The print area was set for"
IDS = [f"LONG-{n:03}" for n in range(150)]


def test_a_label_in_plain_words_is_still_its_fields():
    assert (plain("fx_spot_lag"), plain("spread_bp")) == ("FX spot lag", "Spread (bp)")
    assert all(key(plain(field.name)) == key(field.name) for field in (*ALL_TRADE_FIELDS, *MODEL_FIELDS))


def test_programs_read_the_released_names_over_results():
    book = opened(path("book"), data_only=True)
    headings = [*book["Values"][5][:4], book["Curves"]["A5"]]
    assert [cell.value for cell in headings] == ["id", "accrued", "value", "message", "years"]
    assert all(map(is_shown_otherwise, headings))


def is_shown_otherwise(cell):
    return any(
        rule.formula == [f'"{cell.value}"'] and "_" not in rule.dxf.numFmt.formatCode
        for area in cell.parent.conditional_formatting
        if cell.coordinate in area.sqref
        for rule in area.rules
    )


@pytest.mark.parametrize("name", NAMES)
def test_no_heading_or_label_is_in_snake_case(name):
    found = [
        (sheet.title, cell.value)
        for sheet in opened(path(name), data_only=True)
        if sheet.sheet_state == "visible"
        for cell in filled(sheet)
        if re.fullmatch(SNAKE_CASE, str(cell.value)) and not is_shown_otherwise(cell)
    ]
    assert [
        each for each in found if each[1] not in TYPED or not each[0].startswith(("Quotes", "Data"))
    ] == []


@pytest.mark.parametrize("name", NAMES)
def test_excel_has_no_print_area_to_cut_a_sheet_and_room_for_its_number_formats(name):
    with zipfile.ZipFile(path(name)) as archive:
        assert b"Print_Area" not in archive.read("xl/workbook.xml")
        # Some languages of Excel allow only 200, and the user needs a few.
        assert len(set(re.findall(rb'formatCode="([^"]*)', archive.read("xl/styles.xml")))) < 170


def printed(pdf):
    """By sheet, the lines of each page less its footer."""
    if not shutil.which("pdftotext"):
        unavailable("needs pdftotext, of the package poppler-utils")
    text = subprocess.run(
        ["pdftotext", "-layout", pdf, "-"], capture_output=True, text=True, check=True
    ).stdout
    sheets = defaultdict(list)
    for page in text.split("\f")[:-1]:
        *lines, footer = (" ".join(line.split()) for line in page.splitlines() if line.strip())
        sheets[re.search(r"xlsx, (.*) Page", footer)[1]].append(lines)
    return sheets


def blank_pages(sheets):
    """Those with nothing but the headings that the page before has too."""
    return [
        (sheet, number)
        for sheet, pages in sheets.items()
        for number, (before, page) in enumerate(zip([[], *pages], pages, strict=False), 1)
        if set(page) <= set(before)
    ]


def words(pages):
    return " ".join(line for page in pages for line in page)


def as_saved(content, folder):
    """Excel's kind in print: with its saved values, which LibreOffice would calculate again."""
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(folder / "saved.xlsx", "w") as copy:
        for part in source.namelist():
            xml = re.sub(rb'<f[ >][^<]*</f>| cm="1"', b"", source.read(part))
            # Excel prints as far as the last formula, even one that shows nothing.
            copy.writestr(part, xml.replace(b't="str"><v></v>', b't="str"><f>""</f><v></v>'))
    command = [programs()[0], "--headless", "--convert-to", "pdf", "--outdir", folder, folder / "saved.xlsx"]
    subprocess.run(command, env=os.environ | profile(folder), capture_output=True, check=True, timeout=300)
    return printed(folder / "saved.pdf")


@pytest.mark.parametrize("kind", ["excel", "libreoffice"])
@pytest.mark.parametrize("name", NAMES)
def test_a_sample_prints_whole_with_no_blank_page(office, tmp_path, name, kind):
    if kind == "excel":
        sheets = as_saved(path(name).read_bytes(), tmp_path)
    else:
        office.calculate(padded(name), save=[tmp_path / "padded.pdf"], in_full=False)
        sheets = printed(tmp_path / "padded.pdf")

    visible = [sheet for sheet in opened(path(name), data_only=True) if sheet.sheet_state == "visible"]
    assert list(sheets) == [sheet.title for sheet in visible if filled(sheet)]
    assert blank_pages(sheets) == []
    assert [sheet for sheet in sheets if re.search(f"###|#VALUE|{CUT}", words(sheets[sheet]))] == []
    if name == "book":
        assert "FX vol" in words(sheets["Curves"]) and "Hedge notional" in words(sheets["Hedge"])
        assert "Spot AUDUSD" in words(sheets["Risk"])


@pytest.mark.office
def test_a_longer_blotter_prints_to_its_end(tmp_path):
    trades = [["id", "notional", "tenor"], *([each, 1e6, "1Y"] for each in IDS)]
    sheets = as_saved(refreshed(calculate(path("book"), Changes({"paths": 4}, trades))), tmp_path)
    assert blank_pages(sheets) == []
    for sheet in ("Trades", "Values"):
        assert re.findall(r"LONG-\d+", words(sheets[sheet])) == IDS


def test_libreoffice_says_when_a_longer_blotter_outgrows_the_print_area(office, tmp_path):
    more = [[each, None, None, None, None, "long", None, None, 1e6, None, "1Y"] for each in IDS[:20]]
    typed = {"Trades!A55": more, "paths": 4}
    office.calculate(padded("book"), typed, save=[tmp_path / "long.pdf"], in_full=False)

    sheets = printed(tmp_path / "long.pdf")
    assert blank_pages(sheets) == []
    assert re.findall(r"LONG-\d+", words(sheets["Trades"])) == IDS[:20]
    rows = sum(line.startswith(("LONG-", "XC-", "IR-")) for page in sheets["Values"] for line in page)
    assert f"{CUT} {rows} rows" in words(sheets["Values"])
