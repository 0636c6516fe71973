"""Finding LibreOffice on this machine, and running its extension manager, unopkg."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ccbs_xl import InputError

# For a LibreOffice in an unusual place, or one of several.
FOLDER_VARIABLE = "CCBS_XL_LIBREOFFICE"

_UNOPKG_SECONDS = 120


@dataclass(frozen=True)
class Installation:
    unopkg: Path

    @property
    def version(self) -> tuple[int, int] | None:
        for settings in self._files("bootstraprc", "bootstrap.ini"):
            found = re.search(rb"^ProductKey=.*?(\d+)\.(\d+)", settings.read_bytes(), re.MULTILINE)
            if found:
                return int(found[1]), int(found[2])
        return None

    @property
    def runs_python(self) -> bool:
        """Linux distributions ship the loader of Python extensions as a package apart."""
        return bool(self._files("pythonloader.py"))

    def run(self, *arguments: str) -> str:
        """What unopkg prints. Raises InputError if it fails."""
        try:
            done = subprocess.run(
                [self.unopkg, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=_UNOPKG_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"{self.unopkg} did not finish: close LibreOffice and try again") from None
        except OSError as error:
            raise InputError(f"cannot run {self.unopkg}: {error.strerror}") from None
        # On Windows it may write UTF-16; all that we look for is ASCII.
        output = done.stdout.replace(b"\0", b"").decode(errors="replace")
        if done.returncode:
            said = " ".join(output.split()) or f"exit code {done.returncode}"
            raise InputError(
                f"LibreOffice's unopkg failed; if LibreOffice is open, close it and try again: {said}"
            )
        return output

    def _files(self, *names: str) -> list[Path]:
        # A Mac application keeps its programs in MacOS and the rest in Resources.
        folders = (self.unopkg.parent, self.unopkg.parent.parent / "Resources")
        return [folder / name for folder in folders for name in names if (folder / name).is_file()]


def find() -> Installation | None:
    chosen = os.environ.get(FOLDER_VARIABLE)
    # On Windows only the .com program writes to the console.
    name = "unopkg.com" if sys.platform == "win32" else "unopkg"
    for folder in [Path(chosen)] if chosen else _usual_folders():
        for inside in ("program", "Contents/MacOS", "."):
            if (folder / inside / name).is_file():
                return Installation((folder / inside / name).resolve())
    if chosen:
        raise InputError(
            f"{FOLDER_VARIABLE} is {chosen}, which holds no {name}: expected LibreOffice's folder"
        )
    return None


def _usual_folders() -> Iterator[Path]:
    # Not unopkg itself, which on the path is often a script far from the installation.
    for command in ("soffice", "libreoffice"):
        if found := shutil.which(command):
            yield Path(found).resolve().parent
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with contextlib.suppress(OSError):
                yield Path(winreg.QueryValue(hive, r"SOFTWARE\LibreOffice\UNO\InstallPath"))
        for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)"):
            if variable in os.environ:
                yield Path(os.environ[variable], "LibreOffice")
    elif sys.platform == "darwin":
        yield Path("/Applications/LibreOffice.app")
        yield Path.home() / "Applications/LibreOffice.app"
    else:
        yield Path("/usr/lib/libreoffice")
        yield Path("/usr/lib64/libreoffice")
        yield from sorted(Path("/opt").glob("libreoffice*"), key=_numbers, reverse=True)


def _numbers(folder: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", folder.name)]
