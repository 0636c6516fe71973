"""Time and memory of large books, and of the first call: each in a new process."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.peer import FIXINGS, MODEL
from benchmarks.trades import book
from tests.support import markets
from tests.support.paper import block, blotter

# The peak is read from the process's own status, since a child inherits its parent's in getrusage.
_RUN = """
import pickle, re, sys, time
arguments = pickle.load(open(sys.argv[1], "rb"))
start = time.perf_counter()
from ccbs_xl import functions
call = getattr(functions, sys.argv[2])
call(*arguments[0])
first = time.perf_counter()
call(*arguments[1])
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(first - start, time.perf_counter() - first, int(peak) / 1024)
"""


def _run(function: str, size: int) -> list[float]:
    market = (MODEL, markets.quotes(), FIXINGS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "arguments")
        path.write_bytes(pickle.dumps([(block(book(2, 0)[1]), *market), (blotter(book(size, 1)), *market)]))
        output = subprocess.check_output([sys.executable, "-c", _RUN, path, function], text=True)
    return [float(word) for word in output.split()]


def scale() -> None:
    print("\n| Work | Trades | Seconds | Peak memory of the process |\n|---|---|---|---|")
    firsts = []
    for function in ("CCBS_PRICE", "CCBS_RISK", "CCBS_EXPOSURE"):
        for size in (10_000, 30_000, 100_000):
            first, seconds, peak = _run(function, size)
            firsts.append(first)
            print(f"| {function} | {size:,} | {seconds:.2f} | {peak:,.0f} MB |", flush=True)
    print(f"\nThe first call in a new process, import and curve fit included: {max(firsts):.2f} s at worst.")
