"""Building, installing, removing and checking the LibreOffice extension."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from ccbs_udfs.libreoffice import package
from ccbs_udfs.libreoffice.installation import FOLDER_VARIABLE, Installation, find
from ccbs_udfs.libreoffice.link import REINSTALL, Link, WorkerError
from ccbs_xl import InputError

# The oldest release seen to resolve an add-in's bare function names in .xlsx.
OLDEST = (25, 2)

_ABSENT = (
    f"LibreOffice was not found: install {OLDEST[0]}.{OLDEST[1]} or later (not as a Snap or Flatpak), "
    f"or set {FOLDER_VARIABLE} to its folder"
)
_NO_PYTHON = (
    "this LibreOffice cannot run Python extensions: install the system package python3-uno "
    "(Debian, Ubuntu) or libreoffice-pyuno (Fedora, openSUSE)"
)


def build(path: Path) -> None:
    """Write the extension, bound to this Python, for Tools > Extensions."""
    if path.suffix.lower() != ".oxt":
        raise InputError(f"LibreOffice needs an extension's name to end in .oxt, but got {path.name}")
    try:
        path.write_bytes(package.archive())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def install() -> str:
    """Install the extension, in place of any earlier one, and say what was done."""
    office = find()
    if office is None:
        raise InputError(_ABSENT)
    if problem := _cannot_calculate(office):
        raise InputError(problem)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ccbs-xl.oxt")
        build(path)
        office.run("add", "--force", *_scope(), str(path))
    whom = "all users, who must be able to run" if _scope() else "this user, calculating in"
    done = (
        f"Installed the LibreOffice extension for {whom} {sys.executable}. Restart LibreOffice if it is open."
    )
    return "\nWarning: ".join(filter(None, [done, _too_old(office), _active_environment()]))


def remove() -> str:
    office = find()
    if office is None:
        return "LibreOffice was not found, so there is nothing to remove."
    if _installed_version(office, *_scope()):
        office.run("remove", *_scope(), package.IDENTIFIER)
        return "Removed the LibreOffice extension. Restart LibreOffice if it is open."
    if not _scope() and _installed_version(office, "--shared"):
        raise InputError("the LibreOffice extension is installed for all users: remove it as root")
    return "The LibreOffice extension is not installed."


def status() -> tuple[bool | None, str]:
    """Whether the extension is in working order (None if there is none), and the fix if it is not."""
    try:
        office = find()
        if office is None:
            return None, _ABSENT
        # A user's own copy hides the one for all users.
        installed = _installed_version(office, *_scope())
        if not installed and not _scope():
            installed = _installed_version(office, "--shared")
    except InputError as error:
        return False, str(error)
    if not installed:
        return None, f"the LibreOffice extension is not installed: {REINSTALL}"
    if installed != package.version():
        return (
            False,
            f"the LibreOffice extension is from another version of ccbs-xl or another Python: {REINSTALL}",
        )
    if problem := _cannot_calculate(office) or _too_old(office):
        return False, problem
    well = f"the LibreOffice extension is up to date and calculates in {sys.executable}"
    return True, "; but ".join(filter(None, [well, _active_environment()]))


def _active_environment() -> str | None:
    """A distribution's LibreOffice takes the first python3 on PATH for its own, and then cannot find uno."""
    python = shutil.which("python3")
    if sys.platform == "linux" and python and Path(python).parent.with_name("pyvenv.cfg").is_file():
        return (
            "start LibreOffice from the desktop or another shell: with this virtual environment active, "
            "it cannot load Python extensions and may crash"
        )
    return None


def _scope() -> list[str]:
    """unopkg lets root manage only the extensions that all users share."""
    return ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []


def _installed_version(office: Installation, *scope: str) -> str | None:
    entry = rf"^Identifier: {re.escape(package.IDENTIFIER)}\s+Version: (\S+)"
    found = re.search(entry, office.run("list", *scope), re.MULTILINE)
    return found[1] if found else None


def _cannot_calculate(office: Installation) -> str | None:
    if not office.runs_python:
        return _NO_PYTHON
    link = Link(package.worker_command(), str(office.unopkg.parent.parent))
    try:
        link.start()
    except WorkerError as error:
        cause = str(error).removesuffix(REINSTALL)
        return f"{cause}install ccbs-xl into that Python with pip, since PYTHONPATH is not used"
    finally:
        link.close()
    return None


def _too_old(office: Installation) -> str | None:
    version = office.version
    if version is None or version >= OLDEST:
        return None
    return (
        f"LibreOffice {version[0]}.{version[1]} may show #NAME? for these functions in .xlsx files, "
        f"the templates among them: upgrade to {OLDEST[0]}.{OLDEST[1]} or later"
    )
