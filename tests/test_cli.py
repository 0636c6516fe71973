"""The command as a user runs it."""

import io
import json
import os
import subprocess
import sys
import threading
import types
from pathlib import Path

import openpyxl
import pytest

from ccbs_xl import __version__
from ccbs_xl.cli import main
from ccbs_xl.workbook.output import progress
from ccbs_xl.workbook.xlsx.addresses import Area
from tests.support.workbooks import Array, Styled, calls, workbook  # noqa: F401

pytestmark = pytest.mark.usefixtures("calls")

CELLS = {"A1": 2, "C1": Array("=CCBS_SQUARES(size)"), "F1": Styled("=46461", "d-mmm-yy"), "H1": "=1/0"}
BOOK = workbook({"S": CELLS}, {"size": "S!$A$1"})


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("book.xlsx").write_bytes(BOOK)

    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run


def test_version_and_help(run):
    assert run("--version") == (0, f"ccbs-xl {__version__}\n", "")
    status, out, _ = run("--help")
    assert status == 0 and all(command in out for command in ("calc", "new", "addin", "doctor"))
    assert run("")[0] == 2


def test_json_has_every_cell_name_and_spill(run):
    status, out, err = run("calc book.xlsx --json --set size=1")
    assert (status, err) == (0, "")
    cells = {
        "A1": 1,
        "C1": "n",
        "D1": "square",
        "C2": 1,
        "D2": 1,
        "F1": "2027-03-15",
        "H1": {"error": "#DIV/0!"},
    }
    assert json.loads(out) == {
        "sheets": {"S": cells},
        "names": {"size": 1},
        "spills": {"S!C1": "C1:D2"},
        "failures": [],
        "warnings": [],
    }


def test_a_copy_is_written_and_the_input_is_not_changed(run):
    assert run("calc book.xlsx --set size=3 -o copy.xlsx")[0] == 0
    assert openpyxl.load_workbook("copy.xlsx", data_only=True)["S"]["D4"].value == 9
    assert Path("book.xlsx").read_bytes() == BOOK
    assert sorted(os.listdir()) == ["book.xlsx", "copy.xlsx"]


def test_a_failure_names_its_cell_and_leaves_an_earlier_copy_alone(run):
    Path("copy.xlsx").write_bytes(b"yesterday")
    status, out, err = run("calc book.xlsx --set size=lots -o copy.xlsx")
    assert status == 1 and "#VALUE!" in out
    assert err.splitlines() == [
        "ccbs-xl: error: S!C1: CCBS_SQUARES: count: found lots, expected a number from 0",
        "ccbs-xl: copy.xlsx was not written",
    ]
    assert Path("copy.xlsx").read_bytes() == b"yesterday"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("calc missing.xlsx", 1, "missing.xlsx: "),
        ("calc .", 1, "is a folder"),
        ("calc book.xlsx -o ./book.xlsx", 1, "is never changed"),
        ("calc book.xlsx -o link.xlsx", 1, "is never changed"),
        ("calc book.xlsx -o no/copy.xlsx", 1, "there is no folder no"),
        ("calc book.xlsx -o copy.csv", 1, "ends in .xlsx"),
        ("calc book.xlsx --set size", 2, "expected NAME=VALUE"),
        ("calc book.xlsx --set size=1 --set size=2", 1, "given twice"),
        ("calc book.xlsx --set sise=1", 1, "did you mean size?"),
        ("calc book.xlsx --trades a.csv --trades b.csv", 2, "only once"),
        ("calc book.xlsx --credit a.csv --credit b.csv", 2, "only once"),
        ("calc book.xlsx --quotes missing.csv", 1, "missing.csv: "),
    ],
)
def test_a_mistake_gets_a_plain_message(run, line, status, cause):
    os.link("book.xlsx", "link.xlsx")
    outcome = run(line)
    assert outcome[:2] == (status, "") and cause in outcome[2]
    assert Path("book.xlsx").read_bytes() == BOOK


@pytest.fixture
def templates(monkeypatch):
    module = types.SimpleNamespace(NAMES=("paper", "book"), build=lambda name, _: name.encode())
    monkeypatch.setitem(sys.modules, "ccbs_xl.templates", module)
    return module


@pytest.mark.parametrize("line", ["calc book.xlsx -o copy.xlsx", "new paper"])
def test_a_full_disk_leaves_no_file(run, templates, monkeypatch, line):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, _, err = run(line)
    assert status == 1 and "No space left on device" in err
    assert os.listdir() == ["book.xlsx"]


def test_new_writes_a_template_and_never_overwrites(run, templates):
    os.mkdir("desk")
    for line, path in (
        ("new paper", "paper.xlsx"),
        ("new paper desk", "desk/paper.xlsx"),
        ("new paper a.xlsx", "a.xlsx"),
    ):
        assert run(line)[0] == 0 and Path(path).read_bytes() == b"paper"
    status, _, err = run("new book")
    assert status == 1 and "already exists" in err and Path("book.xlsx").read_bytes() == BOOK
    assert "choose from paper, book" in run("new papers")[2]


@pytest.mark.parametrize("has_links", [True, False])
def test_new_keeps_a_file_that_appears_while_it_works(run, templates, monkeypatch, has_links):
    def build(name, libreoffice):
        Path("paper.xlsx").write_bytes(b"theirs")
        return b"ours"

    def no_links(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    assert run("new book b.xlsx")[0] == 0 and Path("b.xlsx").read_bytes() == b"book"
    templates.build = build
    assert run("new paper")[0] == 1
    assert Path("paper.xlsx").read_bytes() == b"theirs"


def test_a_console_without_unicode_gets_plain_letters(run):
    Path("book.xlsx").write_bytes(workbook({"S": {"A1": "σ − é 円", "B1": "=1+1"}}))
    command = [sys.executable, "-m", "ccbs_xl", "calc", "book.xlsx"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"sigma - e ?" in done.stdout


@pytest.mark.parametrize(("formula", "status", "lines"), [("=1+1", 0, 0), ("=NOSUCH()", 1, 1)])
def test_a_closed_pipe_changes_neither_the_status_nor_the_messages(run, formula, status, lines):
    Path("book.xlsx").write_bytes(workbook({"S": {"A1": formula}}))
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "ccbs_xl", "calc", "book.xlsx"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, len(done.stderr.splitlines())) == (status, lines)


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.drawn = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if "S!B2, formula 3 of 9" in text:
            self.drawn.set()
        return super().write(text)


def test_progress_shows_only_on_a_terminal_in_a_long_run_and_is_wiped(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
    with progress.ProgressLine(short := Terminal()):
        pass
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with progress.ProgressLine(file := io.StringIO()), progress.ProgressLine(long := Terminal()) as line:
        line.calculating(2, 9, Area.at("S", 2, 2))
        assert long.drawn.wait(60)
    assert short.getvalue() == file.getvalue() == ""
    assert long.getvalue().endswith("  \r")
