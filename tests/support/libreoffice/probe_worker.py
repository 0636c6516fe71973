"""The LibreOffice worker with extra functions that show what it was sent, or misbehave on request."""

import json
import os
import sys
import time
from datetime import date
from pathlib import Path
from typing import Annotated

from ccbs_udfs.libreoffice import worker
from ccbs_xl import CellError
from ccbs_xl.functions._declare import worksheet_function
from ccbs_xl.ranges.cells.types import Range

Anything = Annotated[Range, "Any cell or range: <&> é."]


@worksheet_function
def PROBE_ECHO(first: Anything = None, second: Anything = None):
    """The arguments as text."""
    print("noise on standard output", flush=True)
    return repr([first, second])


@worksheet_function
def PROBE_TABLE(code: Anything):
    """A row of values and a failed row."""
    return [[0.1 + 0.2, date(2027, 3, 15), "=é"], [CellError(code), "the message", None]]


@worksheet_function
def PROBE_PID():
    """The worker's process id."""
    return os.getpid()


@worksheet_function
def PROBE_SURROUNDINGS():
    """The worker's folder, module path and environment."""
    return json.dumps([os.getcwd(), sys.path, dict(os.environ)])


@worksheet_function
def PROBE_HANG(marker: Anything = None):
    """Never returns."""
    if marker:
        Path(marker).write_text(str(os.getpid()))
    time.sleep(600)


@worksheet_function
def PROBE_WORK(seconds: Anything, then_hang: Anything = None):
    """Uses the processor in short bursts."""
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        sum(range(200_000))
        time.sleep(0.01)
    return PROBE_HANG() if then_hang else seconds


@worksheet_function
def PROBE_CRASH(marker: Anything = None):
    """Ends the process, unless the file `marker` shows that it has done so before."""
    if marker and Path(marker).exists():
        return 1
    if marker:
        Path(marker).touch()
    os._exit(3)


if __name__ == "__main__":
    worker.PULSE_SECONDS = 0.05
    worker.main()
