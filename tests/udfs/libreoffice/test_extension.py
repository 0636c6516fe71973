"""Installing, checking and removing: in a real LibreOffice's throw-away profile, and in stand-in folders."""

import ast
import io
import os
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest

from ccbs_udfs.libreoffice import extension, installation, package
from ccbs_udfs.libreoffice.link import READY
from ccbs_xl import CellError, InputError
from ccbs_xl.functions._hosting import DECLARATIONS
from tests.support.libreoffice.office import profile, programs, running

posix = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in unopkg is a shell script")


@pytest.fixture
def own_profile(tmp_path, monkeypatch):
    programs()
    environment = profile(tmp_path / "Zoë d'Été")
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    return environment


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Lays out an installation whose unopkg runs `script`, and returns the file that logs its arguments."""
    worker = [sys.executable, "-c", f"import os; os.write(1, {READY})"]
    monkeypatch.setattr(package, "worker_command", lambda: worker)

    def make(script="", version="25.2", python=True, programs="program", resources="program"):
        root = tmp_path / "Libre Öffice"
        for folder in (programs, resources):
            (root / folder).mkdir(parents=True, exist_ok=True)
        (root / programs / "unopkg").write_text(f'#!/bin/sh\necho "$@" >> "$0.log"\n{script}\n')
        (root / programs / "unopkg").chmod(0o755)
        (root / resources / "bootstraprc").write_text(f"[Bootstrap]\nProductKey=LibreOffice {version}\n")
        if python:
            (root / resources / "pythonloader.py").touch()
        monkeypatch.setenv(installation.FOLDER_VARIABLE, str(root))
        return root / programs / "unopkg.log"

    return make


def test_install_and_remove_work_twice_over(own_profile, monkeypatch):
    assert extension.status()[0] is None
    for _ in range(2):
        assert sys.executable in extension.install()
    assert extension.status()[0] is True
    with monkeypatch.context() as patch:
        patch.delitem(DECLARATIONS, "FUT_FX")
        healthy, text = extension.status()
        assert healthy is False and "another version" in text and "addin install --libreoffice" in text
    assert extension.remove().startswith("Removed")
    assert "not installed" in extension.remove()
    assert extension.status()[0] is None


def test_installing_under_a_running_office_takes_effect_at_its_restart(
    own_profile, workbook, tmp_path, monkeypatch
):
    # The interpreter is reached through a folder with a space and an accent, which is then taken away.
    prefix = tmp_path / "mon é env"
    prefix.symlink_to(sys.prefix)
    python = str(prefix / os.path.relpath(sys.executable, sys.prefix))
    monkeypatch.setattr(sys, "executable", python)
    path = workbook({"A1:B1": "=FUT_FX()"})
    with running(own_profile) as office:
        assert office.calculate(path)["S!A1"] == CellError("#NAME?")
        assert "Restart LibreOffice" in extension.install()
    prefix.unlink()
    with running(own_profile) as office:
        ((error, message),) = office.calculate(path)["S!A1:B1"]
        assert error == CellError("#VALUE!") and f"cannot run its Python, {python}" in message
        assert extension.remove().startswith("Removed")


def test_the_built_file_is_the_same_each_time_and_needs_an_oxt_name(tmp_path):
    extension.build(tmp_path / "é a.oxt")
    assert (tmp_path / "é a.oxt").read_bytes() == package.archive()
    with pytest.raises(InputError, match=r"end in \.oxt"):
        extension.build(tmp_path / "ccbs.zip")
    with pytest.raises(InputError, match="cannot write"):
        extension.build(tmp_path / "missing" / "ccbs.oxt")


def test_the_version_tells_environments_apart_but_not_one_interpreter_s_names(monkeypatch):
    before = package.version()
    monkeypatch.setattr(sys, "executable", sys.executable + "3")
    assert package.version() == before
    monkeypatch.setattr(sys, "prefix", sys.prefix + "-other")
    assert package.version() != before


def test_code_for_the_office_s_python_suits_an_older_one_without_our_packages():
    allowed = {*sys.stdlib_module_names, "uno", "unohelper", "org", "ccbs_xl_link"}
    with zipfile.ZipFile(io.BytesIO(package.archive())) as oxt:
        sources = [oxt.read(name) for name in oxt.namelist() if name.endswith(".py")]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source, feature_version=(3, 9)))]
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert imported and {name.partition(".")[0] for name in imported} <= allowed


def test_without_libreoffice_each_command_says_so(monkeypatch):
    monkeypatch.delenv(installation.FOLDER_VARIABLE, raising=False)
    monkeypatch.setattr(installation, "_usual_folders", list)
    with pytest.raises(InputError, match="LibreOffice was not found"):
        extension.install()
    assert "nothing to remove" in extension.remove()
    assert extension.status()[0] is None


def test_a_wrong_folder_in_the_variable_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv(installation.FOLDER_VARIABLE, str(tmp_path))
    with pytest.raises(InputError, match=r"CCBS_XL_LIBREOFFICE is .* holds no unopkg"):
        extension.install()


@posix
@pytest.mark.parametrize(("user", "command"), [(0, "add --force --shared /"), (1000, "add --force /")])
def test_only_root_installs_for_all_users(stand_in, monkeypatch, user, command):
    log = stand_in()
    monkeypatch.setattr(os, "geteuid", lambda: user)
    assert ("all users" in extension.install()) == (user == 0)
    assert log.read_text().startswith(command)


@posix
def test_a_user_sees_the_shared_copy_but_is_told_who_can_remove_it(stand_in, monkeypatch):
    entry = f"Identifier: {package.IDENTIFIER}\n  Version: {package.version()}"
    stand_in(f'[ "$2" != --shared ] || echo "{entry}"')
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    assert extension.status()[0] is True
    with pytest.raises(InputError, match="remove it as root"):
        extension.remove()


@posix
def test_an_office_without_python_is_refused_with_the_package_to_add(stand_in):
    log = stand_in(python=False)
    with pytest.raises(InputError, match="python3-uno"):
        extension.install()
    assert not log.exists()


@posix
def test_a_worker_that_cannot_start_is_found_before_installing(stand_in, monkeypatch):
    log = stand_in()
    monkeypatch.setattr(package, "worker_command", lambda: [sys.executable, "-m", "not_installed"])
    with pytest.raises(InputError, match=r"No module named not_installed.*with pip"):
        extension.install()
    assert not log.exists()


@posix
@pytest.mark.parametrize(
    ("version", "warned"), [("7.4", True), ("24.2", True), ("25.2", False), ("26.2", False)]
)
def test_an_old_office_gets_a_warning(stand_in, version, warned):
    stand_in(version=version)
    assert (f"LibreOffice {version} may show #NAME?" in extension.install()) == warned


@posix
def test_unopkg_s_own_complaint_is_passed_on(stand_in):
    stand_in("echo 'ERROR: the lock file' >&2; exit 1")
    with pytest.raises(InputError, match="close it and try again: ERROR: the lock file"):
        extension.install()
    assert extension.status()[0] is False


@posix
def test_a_mac_application_is_read(stand_in):
    stand_in(programs="Contents/MacOS", resources="Contents/Resources", version="25.8")
    found = installation.find()
    assert found.unopkg.parent.name == "MacOS" and found.version == (25, 8) and found.runs_python


@pytest.mark.parametrize("registered", [True, False])
def test_windows_is_searched_by_registry_and_program_files(tmp_path, monkeypatch, registered):
    program = tmp_path / ("Ailleurs é" if registered else "LibreOffice") / "program"
    program.mkdir(parents=True)
    (program / "unopkg.com").touch()
    (program / "bootstrap.ini").write_bytes(b"[Bootstrap]\r\nProductKey=LibreOffice 25.2\r\n")

    def query(hive, key):
        if registered and hive == "machine":
            return str(program)
        raise FileNotFoundError(key)

    registry = SimpleNamespace(HKEY_CURRENT_USER="user", HKEY_LOCAL_MACHINE="machine", QueryValue=query)
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(installation, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.delenv(installation.FOLDER_VARIABLE, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    found = installation.find()
    assert found.unopkg == (program / "unopkg.com").resolve() and found.version == (25, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="only a distribution's LibreOffice borrows a Python")
def test_installing_from_an_active_virtual_environment_works_and_warns(own_profile, tmp_path, monkeypatch):
    assert "Warning" not in extension.install()
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "active"], check=True)
    monkeypatch.setenv("PATH", str(tmp_path / "active/bin"), prepend=":")
    assert "Warning: start LibreOffice from the desktop" in extension.install()
    well, text = extension.status()
    assert well
    assert "virtual environment active" in text
