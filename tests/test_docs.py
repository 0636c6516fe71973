"""Every example in the docs runs, and every link leads somewhere."""

import doctest
import json
import re
import runpy
import shlex
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from tests.support.libreoffice.office import profile
from tests.support.workbooks import Styled, workbook

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The worked examples are run by a test of their own.
EXAMPLES = sorted((ROOT / "docs" / "examples").glob("*.md"))


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(page):
    """The lines that use the installed command. Those that install it are run by .ci/run."""
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("ccbs-xl ")
    ]


def each_page(wanted=bool):
    return pytest.mark.parametrize("page", list(filter(wanted, PAGES)), ids=lambda page: page.name)


def as_typed(text):
    """What a spreadsheet makes of typed text: a number, a date or the text itself."""
    if re.fullmatch(r"[\d.]+%?", text):
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return Styled(date.fromisoformat(text), "yyyy-mm-dd")
    return text


def test_the_readme_formulas_give_what_is_shown(tmp_path):
    readme = PAGES[0].read_text(encoding="utf-8")
    cells = {
        f"{column}{number}": as_typed(text.strip())
        for number, row in re.findall(r"^\| \*\*(\d+)\*\* \|(.*)\|$", readme, re.MULTILINE)
        for column, text in zip("ABCDE", row.split("|"), strict=True)
        if text.strip()
    }
    formulas, shown = zip(*re.findall(r"`(=CCBS.*)` gives \*\*(.*?)\*\*", readme), strict=True)
    var = formulas[2].replace("ORDERS", "VAR").replace(")", f",,,,,{formulas[2][1:]})")
    path = tmp_path / "readme.xlsx"
    path.write_bytes(
        workbook({"Sheet": cells | dict(zip(("G1", "G2", "G10", "G4"), (*formulas, var), strict=True))})
    )
    command = [sys.executable, "-m", "ccbs_xl", "calc", path, "--json"]
    sheet = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["sheets"]["Sheet"]
    rows = (row for row in range(11, 30) if sheet.get(f"G{row}"))
    orders = ", ".join(f"{sheet[f'K{row}']} {abs(sheet[f'J{row}']):.0f} {sheet[f'G{row}']}" for row in rows)
    assert (f"{sheet['G1']:,.0f}", f"{sheet['G2']:.2f}", orders) == shown
    assert f"from {sheet['H7']:,.0f} to {sheet['I7']:,.0f}" in readme


@each_page(lambda page: blocks(page, "pycon"))
def test_python_examples_print_what_is_shown(page):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert results.attempted > 0 == results.failed


@each_page(commands)
def test_commands_succeed_in_an_empty_folder(page, tmp_path, monkeypatch):
    # So that the doctor does not look into this machine's own LibreOffice profile.
    for name, value in profile(tmp_path / "office").items():
        monkeypatch.setenv(name, value)
    for name, text in re.findall(
        r"^```csv (\S+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    ):
        (tmp_path / name).write_text(text, encoding="utf-8")
    # On Windows the doctor expects the add-in, and gets it in a profile of its own.
    monkeypatch.setenv("APPDATA", str(tmp_path))
    needs_add_in = sys.platform == "win32" and "ccbs-xl doctor" in commands(page)
    for line in ["ccbs-xl addin install"] * needs_add_in + commands(page):
        command = [sys.executable, "-m", "ccbs_xl", *shlex.split(line)[1:]]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{line}\n{done.stdout[-500:]}{done.stderr}"


@each_page()
def test_no_example_is_in_a_language_that_is_not_run(page):
    assert set(re.findall(r"^```(\w+)", page.read_text(encoding="utf-8"), re.MULTILINE)) <= {
        "sh",
        "pycon",
        "csv",
    }


@pytest.mark.parametrize("page", PAGES + EXAMPLES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_is_not_stale():
    generator = runpy.run_path(str(ROOT / "docs" / "reference.py"))
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["page"](), (
        "run python docs/reference.py"
    )
