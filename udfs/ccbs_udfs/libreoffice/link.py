"""The office's end of the line to the worker process: it starts, questions and replaces the worker.

This file is copied into the extension and runs in LibreOffice's own Python, which may be older than
ours and has none of our packages: it imports the standard library alone.

A request is a line of JSON, `[name, values, [year, month, day]]`, and a reply is a line holding rows,
in which an error cell is `{"error": "#N/A"}`. An empty line is a pulse: the worker sends one every so often
for as long as it is using the processor.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import os
import queue
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

# The worker's first line. Change the number with the form of requests and replies.
READY = b"ccbs-xl worker 1\n"
PULSE = b"\n"
# An older extension would take a pulse for a reply, so the worker sends them only if this is set.
WANTS_PULSES = "CCBS_XL_WORKER_PULSES"
REINSTALL = "run `ccbs-xl addin install --libreoffice` and restart LibreOffice"

TIMEOUT_VARIABLE = "CCBS_XL_TIMEOUT"
# The largest calls that the limits allow take hours, so unless the user sets a time, only silence ends one.
SILENCE_TIMEOUT = 60.0
# A first import from a cold or scanned disk is slow, however short the time allowed to a call.
START_TIMEOUT = 30.0
# Calls closer together than this many seconds are taken to be of one recalculation.
RECALCULATION_GAP = 2.0
# However empty they are, so that a range stays a range.
_ROWS_KEPT = 64

# Inside an array Calc holds an error as a NaN with the error's number in its low bits.
ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_QUIET_NAN = 0x7FF8 << 48


class WorkerError(Exception):
    """The worker gave no answer. The text is for the user."""


class _Died(WorkerError):
    pass


class Link:
    """Calls functions in one long-lived worker, started at the first call."""

    def __init__(
        self, command: Sequence[str], office: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """`office` is LibreOffice's own folder, whose libraries the worker must not load."""
        self._command = command
        self._office = office
        self._clock = clock
        self._worker: _Worker | None = None
        self._lock = threading.Lock()
        self._failures = 0
        self._last_failure = ""
        self._last_call = -math.inf

    def call(self, name: str, values: Sequence[Any], epoch: Sequence[int]) -> Sequence[Sequence[Any]]:
        """The function's rows as Calc takes them; an error value and a message if the worker fails."""
        with self._lock:
            try:
                if self._clock() - self._last_call >= RECALCULATION_GAP:
                    self._failures = 0
                # A sheet has thousands of cells: waiting out a broken worker in each would hang it.
                if self._failures >= 2:
                    return failure(f"{name} was skipped, since earlier calls failed: {self._last_failure}")
                request = json.dumps([name, [*map(_trimmed, values)], epoch])
                reply = self._ask(name, request.encode() + b"\n")
                self._failures = 0
                rows = json.loads(reply, object_hook=lambda cell: error_value(cell["error"]))
                return tuple(map(tuple, rows))
            except WorkerError as error:
                self._failures += 1
                self._last_failure = str(error)
                return failure(str(error))
            finally:
                self._last_call = self._clock()

    def start(self) -> _Worker:
        """The worker, started if there is none. Raises WorkerError."""
        if self._worker is None:
            self._worker = _Worker(self._command, self._office)
        return self._worker

    def close(self) -> None:
        if self._worker is not None:
            self._worker.stop()
            self._worker = None

    def _ask(self, name: str, request: bytes) -> bytes:
        timeout = _timeout()
        # Functions have no side effects, so a call that a dead worker took with it is safe to repeat.
        for _ in range(2):
            try:
                return self.start().exchange(request, timeout)
            except _Died as death:
                self.close()
                cause = death
            except queue.Empty:
                self.close()
                if timeout is None:
                    raise WorkerError(
                        f"{name} was stopped, since ccbs-xl's Python process did no work for "
                        f"{SILENCE_TIMEOUT:g} s: recalculate, and if it happens again run `ccbs-xl doctor`"
                    ) from None
                raise WorkerError(
                    f"{name} was stopped after {timeout:g} s: use fewer trades or paths, or start "
                    f"LibreOffice with more seconds in the environment variable {TIMEOUT_VARIABLE}"
                ) from None
        raise WorkerError(f"ccbs-xl's Python process ended twice while calculating {name} ({cause})")


class _Worker:
    """One process. A thread does the talking, since writing to a stuck process blocks as reading does."""

    def __init__(self, command: Sequence[str], office: str) -> None:
        python = command[0]
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                # The office's current folder may be a document's, and Windows looks there for libraries.
                cwd=os.path.dirname(python),
                env={**_environment(office), WANTS_PULSES: "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._log.close()
            raise WorkerError(
                f"ccbs-xl cannot run its Python, {python} ({error.strerror}): {REINSTALL}"
            ) from None
        threading.Thread(target=self._talk, daemon=True).start()
        try:
            self._reply(START_TIMEOUT)
        except (_Died, queue.Empty) as error:
            self.stop()
            cause = str(error) or f"no answer in {START_TIMEOUT:g} s"
            raise WorkerError(f"ccbs-xl does not start in {python} ({cause}): {REINSTALL}") from None

    def exchange(self, request: bytes, timeout: float | None) -> bytes:
        """Raises queue.Empty after `timeout` seconds in all or, if that is None, after a long silence."""
        self._requests.put(request)
        started, line = time.monotonic(), PULSE
        while line == PULSE:
            left = SILENCE_TIMEOUT if timeout is None else timeout - (time.monotonic() - started)
            line = self._reply(max(left, 0.0))
        return line

    def stop(self) -> None:
        self._requests.put(None)
        self._process.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._log.close()

    def _reply(self, timeout: float) -> bytes:
        line = self._replies.get(timeout=timeout)
        if not line.endswith(b"\n"):
            raise _Died(self._last_words())
        return line

    def _last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1][:200] if lines else f"exit code {self._process.returncode}"

    def _talk(self) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with contextlib.suppress(OSError), replies, requests:
            # A site's start-up script may print before the worker does.
            if any(line.endswith(READY) for line in replies):
                self._replies.put(READY)
                for request in iter(self._requests.get, None):
                    requests.write(request)
                    requests.flush()
                    line = PULSE
                    while line == PULSE:
                        line = replies.readline()
                        self._replies.put(line)
        self._replies.put(b"")


def _trimmed(value: Any) -> Any:
    """A long range less the empty rows at its end, which cost more to send than the call to calculate."""
    if not (isinstance(value, tuple) and len(value) > _ROWS_KEPT and isinstance(value[-1], tuple)):
        return value
    last, same = next(itertools.groupby(reversed(value)))
    if any(cell not in ("", None) for cell in last):
        return value
    return value[: max(len(value) - len([*same]), _ROWS_KEPT)]


def failure(message: str) -> Sequence[Sequence[Any]]:
    return ((error_value("#VALUE!"), message),)


def error_value(code: str) -> float:
    number = ERROR_NUMBERS.get(code, ERROR_NUMBERS["#VALUE!"])
    return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | number))[0]


def _timeout() -> float | None:
    text = os.environ.get(TIMEOUT_VARIABLE)
    if not text:
        return None
    with contextlib.suppress(ValueError):
        if float(text) > 0:
            return min(float(text), threading.TIMEOUT_MAX)
    raise WorkerError(
        f"the environment variable {TIMEOUT_VARIABLE} is {text!r}: expected seconds, such as 300"
    )


def _environment(office: str) -> dict[str, str]:
    """Ours, less what points at LibreOffice's Python and libraries or at the current folder."""
    inside = os.path.normcase(os.path.join(office, ""))
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(("PYTHON", "__PYVENV"))
    }
    for name in ("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        folders = [
            folder
            for folder in environment.pop(name, "").split(os.pathsep)
            if os.path.isabs(folder) and not os.path.normcase(os.path.join(folder, "")).startswith(inside)
        ]
        if folders:
            environment[name] = os.pathsep.join(folders)
    return environment
