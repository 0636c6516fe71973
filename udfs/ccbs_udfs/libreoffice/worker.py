"""The process that calculates for LibreOffice, in the package's own Python. `link` is the other end."""

import json
import os
import queue
import threading
import time
from collections.abc import Callable
from datetime import date
from typing import BinaryIO

from ccbs_udfs.libreoffice.link import PULSE, READY, WANTS_PULSES
from ccbs_xl import CellError
from ccbs_xl.functions._hosting import respond

PULSE_SECONDS = 1.0
# Less of the processor's time than this between pulses, in seconds, is not work.
_IDLE = 0.001


def answer(request: bytes) -> bytes:
    # Calc fails a call itself if an input holds an error. Were one let through, it would be a NaN.
    name, values, epoch = json.loads(request, parse_constant=lambda _: CellError("#NUM!"))
    rows = respond(name, values, date(*epoch))
    return json.dumps(rows, default=lambda error: {"error": error.code}).encode() + b"\n"


def main() -> None:
    incoming, outgoing = _take_pipes()
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    lock = threading.Lock()

    def send(line: bytes) -> None:
        with lock:
            outgoing.write(line)
            outgoing.flush()

    send(READY)
    if WANTS_PULSES in os.environ:
        threading.Thread(target=_pulse, args=(send,), daemon=True).start()
    while True:
        send(answer(requests.get()))


def _pulse(send: Callable[[bytes], None]) -> None:
    """This thread would run on beside a call that is blocked, so it speaks only if the others have worked."""
    reported = 0.0
    while True:
        time.sleep(PULSE_SECONDS)
        worked = time.process_time() - time.thread_time()
        if worked - reported > _IDLE:
            send(PULSE)
        reported = worked


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes off the standard streams, so that nothing a library prints is taken for a reply."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _listen(incoming: BinaryIO, requests: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the office ends, however it ends: leave then, even in mid-calculation."""
    try:
        for request in incoming:
            requests.put(request)
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
