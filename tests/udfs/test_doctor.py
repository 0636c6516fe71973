"""Each check of `ccbs-xl doctor` finds its fault and gives its fix."""

import shutil
import sys
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import pytest

from ccbs_udfs.excel import addin
from ccbs_udfs.libreoffice import extension
from ccbs_xl.functions._hosting import DECLARATIONS
from tests.support.windows_profile import run_command, stand_in, windows_machine

REINSTALL = "Fix: Close Excel and run `ccbs-xl addin install`."


def fake_python(path, script="exit 0"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A healthy installation."""
    machine = stand_in(monkeypatch, windows_machine(tmp_path))
    fake_python(machine.python)
    monkeypatch.setattr(extension, "status", lambda: (None, "LibreOffice was not found"))
    run_command("addin", "install")
    return machine


@pytest.fixture
def doctor(capsys):
    """Runs the command, checks its exit code, and returns what it found wrong."""

    def run():
        capsys.readouterr()
        code = run_command("doctor")
        findings = capsys.readouterr().out.replace("\n     ", " ").splitlines()
        assert code == any(finding.startswith("FAIL") for finding in findings)
        return [finding for finding in findings if finding.startswith(("FAIL", "warn"))]

    return run


def test_a_fresh_installation_is_healthy(machine, doctor):
    assert doctor() == []


def test_this_very_python_passes_where_there_is_no_excel(machine, doctor, monkeypatch):
    stand_in(monkeypatch, replace(machine, windows=False, python=Path(sys.executable)))
    assert doctor() == []


@pytest.mark.parametrize(
    ("script", "cause", "fix"),
    [
        (f'exec "{sys.executable}" "$@"', "pywin32", "pip install --force-reinstall pywin32"),
        (f'exec "{sys.executable}" -S "$@"', "No module named", "Install ccbs-xl again"),
        ("exit 3", "exit code 3", "Install ccbs-xl again"),
    ],
    ids=["no pywin32", "no package", "crash"],
)
def test_an_interpreter_that_cannot_serve(machine, doctor, script, cause, fix):
    fake_python(machine.python, script)
    [finding] = doctor()
    problem, _, remedy = finding.partition("Fix:")
    assert problem.startswith("FAIL Python") and cause in problem and fix in remedy


def test_an_interpreter_that_may_not_run(machine, doctor):
    machine.python.chmod(0o644)
    [finding] = doctor()
    assert "does not start" in finding and "security software" in finding


def test_dlls_of_another_version(machine, doctor):
    for dll in list(machine.dll_folders[0].glob("*.dll")):
        dll.rename(dll.with_name(dll.name.replace(machine.xlwings, "0.30.0")))
    [finding] = doctor()
    assert "Found only xlwings32-0.30.0.dll, xlwings64-0.30.0.dll" in finding
    assert f"--force-reinstall xlwings=={machine.xlwings}" in finding


def _move_dlls(machine, monkeypatch):
    for dll in list(machine.dll_folders[0].glob("*.dll")):
        dll.rename(machine.dll_folders[1] / dll.name)


def _move_python(machine, monkeypatch):
    _add_python(machine, monkeypatch)
    machine.python.unlink()


def _add_python(machine, monkeypatch):
    stand_in(monkeypatch, replace(machine, python=fake_python(machine.home / "new" / "python.exe")))


def _built_with(**fields):
    def rebuild(machine, monkeypatch):
        stamp = addin.Stamp
        with monkeypatch.context() as patch:
            patch.setattr(addin, "Stamp", lambda *values: replace(stamp(*values), **fields))
            addin.build(machine.addin, machine)

    return rebuild


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        (lambda machine, patch: machine.addin.unlink(), "There is no"),
        (lambda machine, patch: patch.delitem(DECLARATIONS, "FUT_FX"), "functions differ"),
        (_built_with(ccbs_xl="0.0.1"), "built by ccbs-xl 0.0.1"),
        (_built_with(xlwings="0.30.0"), "built for xlwings 0.30.0"),
        (_move_dlls, "where there is none"),
        (_move_python, "no longer exists"),
        (_add_python, "another Python"),
    ],
)
def test_installing_again_mends_an_add_in_that_is_absent_or_stale(
    machine, doctor, monkeypatch, fault, problem
):
    fault(machine, monkeypatch)
    [finding] = doctor()
    assert finding.startswith("FAIL Add-in") and problem in finding and finding.endswith(REINSTALL)
    run_command("addin", "install")
    assert doctor() == []


def test_a_damaged_add_in(machine, doctor):
    machine.addin.write_bytes(machine.addin.read_bytes()[:500])
    [finding] = doctor()
    assert "damaged" in finding and "Move it away" in finding


def test_an_add_in_that_the_store_python_hid(machine, doctor):
    private = machine.home / "Packages" / "Python" / "LocalCache"
    private.mkdir(parents=True)
    machine.addin.symlink_to(machine.addin.rename(private / "ccbs.xlam"))
    [finding] = doctor()
    assert "Microsoft Store" in finding and "File Explorer" in finding


def test_a_second_copy_under_any_name(machine, doctor):
    copy = machine.appdata / "Microsoft" / "AddIns" / "old.xlam"
    copy.parent.mkdir()
    shutil.copy(machine.addin, copy)
    copy.with_name("solver.xlam").write_text("another add-in")
    [finding] = doctor()
    assert finding.startswith("warn") and str(copy) in finding and "delete it" in finding


@pytest.mark.parametrize(
    ("folder", "problem"), [("OneDrive - Bank", "OneDrive, which"), ("田中", "cannot pass")]
)
def test_an_unsafe_place_for_python(machine, doctor, monkeypatch, folder, problem):
    stand_in(monkeypatch, replace(machine, python=fake_python(machine.home / folder / "python.exe")))
    finding = doctor()[0]
    assert problem in finding and "plain local path" in finding


def test_the_settings_of_import_functions(machine, doctor):
    settings = machine.home / ".xlwings" / "xlwings.conf"
    settings.parent.mkdir()
    settings.write_text('"UDF MODULES","theirs"\n')
    assert doctor() == []

    settings.write_text('"UDF MODULES","theirs;ccbs_udfs"\n')
    path, python, version = doctor()
    assert 'untick "Add workbook to PYTHONPATH"' in path
    assert f'"Interpreter" to {machine.python}' in python
    assert "xlwings addin install" in version

    fixes = f'"ADD_WORKBOOK_TO_PYTHONPATH","False"\n"INTERPRETER_WIN","{machine.python}"\n'
    settings.write_text(settings.read_text() + fixes, encoding=machine.code_page)
    shutil.copy(
        metadata.distribution("xlwings").locate_file("xlwings/addin/xlwings.xlam"), machine.startup_folder
    )
    assert doctor() == []


def test_libreoffice_is_reported_and_can_stand_in_for_excel(machine, doctor, monkeypatch):
    monkeypatch.setattr(extension, "status", lambda: (False, "stale: install it again"))
    assert doctor() == ["FAIL LibreOffice: stale: install it again"]
    monkeypatch.setattr(extension, "status", lambda: (True, "up to date"))
    machine.addin.unlink()
    assert doctor() == []
