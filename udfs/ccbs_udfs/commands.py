"""The `addin` and `doctor` commands. Each imports what it needs when run, since every command loads this."""

import argparse
import zipfile
from pathlib import Path

from ccbs_xl import InputError


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    about = "install, remove or build the add-in for Excel or LibreOffice"
    actions = subparsers.add_parser("addin", help=about, description=about).add_subparsers(
        dest="action", required=True, metavar="install|remove|build"
    )
    for name, run, about in (
        ("install", _change, "build the add-in for this Python and put it where Excel loads it"),
        ("remove", _change, "take the add-in away"),
        ("build", _build, "write the add-in for this Python to a file"),
    ):
        action = actions.add_parser(name, help=about, description=about)
        action.add_argument("--libreoffice", action="store_true", help="for LibreOffice Calc, not Excel")
        action.set_defaults(run=run)
    build = actions.choices["build"]
    build.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="an .xlam, or an .oxt for LibreOffice",
    )
    build.add_argument("--force", action="store_true", help="replace FILE even if ccbs-xl did not build it")

    about = "check Python and the add-ins, and say how to fix what is wrong"
    subparsers.add_parser("doctor", help=about, description=about).set_defaults(run=_doctor)


def _change(args: argparse.Namespace) -> int:
    installing = args.action == "install"
    if args.libreoffice:
        from ccbs_udfs.libreoffice import extension

        print(extension.install() if installing else extension.remove())
    else:
        from ccbs_udfs.excel import install, machine

        here = machine.this_machine()
        print(install.install(here) if installing else install.remove(here))
    return 0


def _build(args: argparse.Namespace) -> int:
    from ccbs_udfs.excel import addin, machine

    path: Path = args.output
    host, suffix = ("LibreOffice", ".oxt") if args.libreoffice else ("Excel", ".xlam")
    if path.is_dir() or path.suffix.lower() != suffix:
        raise InputError(f"{host} needs a file whose name ends in {suffix}, but got {path}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists() and not args.force:
        ours = _is_our_extension(path) if args.libreoffice else addin.read_stamp(path) is not None
        if not ours:
            raise InputError(f"{path} was not built by ccbs-xl: choose another name, or add --force")

    here = machine.this_machine()
    if args.libreoffice:
        from ccbs_udfs.libreoffice import extension

        extension.build(path)
    else:
        addin.build(path, here)
    print(f"Wrote {path}, which runs {here.python} and so works on this computer only.")
    if not args.libreoffice and not here.windows:
        print("It can be inspected but not used here: the Excel add-in needs Windows.")
    return 0


def _is_our_extension(path: Path) -> bool:
    from ccbs_udfs.libreoffice.package import IDENTIFIER

    try:
        with zipfile.ZipFile(path) as package:
            return IDENTIFIER.encode() in package.read("description.xml")
    except (zipfile.BadZipFile, KeyError):
        return False


def _doctor(args: argparse.Namespace) -> int:
    from ccbs_udfs import doctor
    from ccbs_udfs.excel import machine

    findings = doctor.examine(machine.this_machine())
    print(*findings, sep="\n")
    return int(any(finding.status == "FAIL" for finding in findings))
