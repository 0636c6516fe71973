"""The `calc` and `new` commands. Each imports what it needs when run, since every command loads this."""

import argparse
import errno
import importlib
import json
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ccbs_xl.errors import InputError
from ccbs_xl.workbook.output.saving import create_file, replace_file, require_writable

if TYPE_CHECKING:
    from ccbs_xl.workbook.data_files.changes import Changes


class _Once(argparse.Action):
    """argparse would quietly keep the last of two files."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        args: argparse.Namespace,
        value: object,
        option: str | None = None,
    ) -> None:
        if getattr(args, self.dest) is not None:
            parser.error(f"{option} can be given only once")
        setattr(args, self.dest, value)


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    about = "calculate a workbook without Excel, and print its results"
    calc = subparsers.add_parser("calc", help=about, description=about, allow_abbrev=False)
    calc.add_argument("book", type=Path, metavar="BOOK", help="an .xlsx or .xlsm file; it is never changed")
    calc.add_argument("--json", action="store_true", help="print every value, as JSON")
    calc.add_argument(
        "-o",
        "--output",
        type=Path,
        action=_Once,
        metavar="COPY",
        help="write a copy with fresh values, unless a formula fails",
    )
    calc.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a named cell, or a field of the trade or model; may be repeated",
    )
    for option in ("trades", "quotes", "credit"):
        about = f"a CSV or xlsx file in place of the workbook's {option}"
        calc.add_argument(f"--{option}", type=Path, action=_Once, metavar="FILE", help=about)
    about = "a CSV or xlsx file in place of the workbook's fixings; may be repeated"
    calc.add_argument("--fixings", type=Path, action="append", default=[], metavar="FILE", help=about)
    calc.set_defaults(run=_calc)

    about = "write a template workbook"
    new = subparsers.add_parser("new", help=about, description=about)
    new.add_argument("template", metavar="paper|trade|book|selftest")
    about = "a new .xlsx file, or a folder; by default the template's name, here"
    new.add_argument("path", type=Path, nargs="?", default=Path(), metavar="PATH", help=about)
    about = "pad each result for LibreOffice Calc, whose arrays cannot grow"
    new.add_argument("--libreoffice", action="store_true", help=about)
    new.set_defaults(run=_new)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, such as fx=0.65, but got {text!r}")
    if any("\ud800" <= letter <= "\udfff" for letter in value):
        raise argparse.ArgumentTypeError(f"the value of {name} is not text in this console's encoding")
    return name.strip(), value


def _calc(args: argparse.Namespace) -> int:
    from ccbs_xl.workbook.calculation import calculate
    from ccbs_xl.workbook.output.copying import refreshed
    from ccbs_xl.workbook.output.export import exported
    from ccbs_xl.workbook.output.progress import ProgressLine
    from ccbs_xl.workbook.output.report import report, summarised

    if args.output:
        _check_copy(args.output, args.book, [args.trades, args.quotes, args.credit, *args.fixings])
    with ProgressLine(sys.stderr) as progress:
        calculation = calculate(args.book, _changes(args), progress.calculating)
        if args.output and not calculation.failures:
            progress.stage = "writing the copy"
            replace_file(args.output, refreshed(calculation))

    notes = [*summarised("warning", calculation.warnings), *summarised("error", calculation.failures)]
    if args.output:
        notes.append(f"{args.output} was not written" if calculation.failures else f"wrote {args.output}")
    try:
        if args.json:
            print(json.dumps(exported(calculation)), flush=True)
        else:
            width = max(shutil.get_terminal_size((120, 24)).columns - 1, 60)
            print("\n".join(report(calculation, width)).rstrip(), flush=True)
    except OSError as error:
        # A reader that stops early, as head does, must not hide a failure. Windows calls that EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
    for note in notes:
        print(f"ccbs-xl: {note}", file=sys.stderr)
    return 1 if calculation.failures else 0


def _check_copy(copy: Path, book: Path, files: list[Path | None]) -> None:
    require_writable(copy)
    for source in filter(None, [book, *files]):
        if copy.exists() and copy.samefile(source):
            raise InputError(f"-o {copy} is the input {source}, which is never changed: choose another name")
    # Excel refuses a file whose name does not match its kind.
    suffix = book.suffix.lower()
    if suffix in (".xlsx", ".xlsm") and copy.suffix.lower() != suffix:
        raise InputError(f"-o {copy}: the copy of an {suffix} workbook needs a name that ends in {suffix}")


def _changes(args: argparse.Namespace) -> "Changes":
    from ccbs_xl.workbook.data_files.changes import TRADE_NAMES, Changes
    from ccbs_xl.workbook.data_files.files import read_data

    values: dict[str, str] = {}
    for name, value in args.set:
        if values.setdefault(name, value) != value:
            raise InputError(f"--set {name} is given twice, as {values[name]} and as {value}")
    return Changes(
        values,
        trades=read_data(args.trades, *TRADE_NAMES) if args.trades else None,
        quotes=read_data(args.quotes, "quotes") if args.quotes else None,
        fixings=[read_data(path, "fixings") for path in args.fixings],
        credit=read_data(args.credit, "credit") if args.credit else None,
    )


def _new(args: argparse.Namespace) -> int:
    templates = importlib.import_module("ccbs_xl.templates")
    if args.template not in templates.NAMES:
        raise InputError(f"there is no template {args.template}: choose from {', '.join(templates.NAMES)}")
    path: Path = args.path / f"{args.template}.xlsx" if args.path.is_dir() else args.path
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} is neither a folder nor a name that ends in .xlsx")
    try:
        if path.exists():
            raise FileExistsError
        require_writable(path)
        create_file(path, templates.build(args.template, args.libreoffice))
    except FileExistsError:
        raise InputError(f"{path} already exists, and is never overwritten: choose another name") from None
    print(f"Wrote {path}")
    return 0
