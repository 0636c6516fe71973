"""The ccbs-xl command."""

import argparse
import codecs
import io
import logging
import os
import sys
import unicodedata
from collections.abc import Sequence
from importlib.metadata import entry_points

from ccbs_xl._version import __version__
from ccbs_xl.errors import InputError
from ccbs_xl.workbook import commands

_PLAIN_SIGNS = dict.fromkeys("−–—", "-") | dict.fromkeys("‘’", "'") | dict.fromkeys("“”", '"')
_PLAIN_SIGNS |= {"×": "x", "≤": "<=", "≥": ">=", "→": "->", "±": "+/-"}


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, 1 if the command failed, 2 if it was misused, or 130 if it was interrupted."""
    _prepare_streams()
    try:
        return _run(argv)
    except BrokenPipeError:
        return 1
    except InputError as error:
        return _failed(*error.problems)
    except OSError as error:
        return _failed(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _failed("out of memory: use a smaller workbook or file")
    except KeyboardInterrupt:
        _failed("interrupted")
        return 130
    except Exception as error:
        logging.getLogger("ccbs_xl").debug("the command failed", exc_info=True)
        return _failed(f"met a fault in ccbs-xl itself: {error!r}")
    finally:
        _flush_output()


def _run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="ccbs-xl", description="Price and hedge cross-currency basis swaps from a spreadsheet."
    )
    parser.add_argument("--version", action="version", version=f"ccbs-xl {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    commands.register(subparsers)
    for entry in entry_points(group="ccbs_xl.commands"):
        entry.load()(subparsers)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return 2
    return args.run(args)


def _failed(*problems: str) -> int:
    for problem in problems:
        print(f"ccbs-xl: error: {problem}", file=sys.stderr)
    return 1


def _prepare_streams() -> None:
    codecs.register_error("ccbs_xl.spell", _spelled)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # Under pythonw, or when the caller closed it.
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ccbs_xl.spell")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """ASCII for what the console cannot show: sigma for σ, e for é."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK"):
        plain = name.split()[-1].lower().replace("lamda", "lambda")
    else:
        plain = (
            _PLAIN_SIGNS.get(letter)
            or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        )
    return plain or "?", error.start + 1


def _flush_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # The reader has gone. Python would try again on exit, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
