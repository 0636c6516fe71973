"""Time and memory of large books, and of the first call: each in a new process."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.peer import FIXINGS, MODEL
from benchmarks.trades import book, mixed
from tests.support import markets
from tests.support.paper import block, blotter

_FUNCTIONS = ("CCBS_PRICE", "CCBS_RISK", "CCBS_EXPOSURE")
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


def _run(function: str, cells: object) -> list[float]:
    market = (MODEL, markets.quotes(), FIXINGS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "arguments")
        path.write_bytes(pickle.dumps([(block(book(2, 0)[1]), *market), (cells, *market)]))
        output = subprocess.check_output([sys.executable, "-c", _RUN, path, function], text=True)
    return [float(word) for word in output.split()]


def scale() -> None:
    print(f"\n| Trades | {' | '.join(_FUNCTIONS)} |\n|---|---|---|---|")
    firsts = []
    for name, make in (("uniform", book), ("mixed", mixed)):
        for size in (10_000, 30_000, 100_000):
            cells = blotter(make(size, 1))
            runs = [_run(function, cells) for function in _FUNCTIONS]
            firsts.append(runs[0][0])
            shown = " | ".join(f"{seconds:.2f} s, {peak:,.0f} MB" for _, seconds, peak in runs)
            print(f"| {size:,} {name} | {shown} |", flush=True)
    print(f"\nThe first call in a new process, import and curve fit included: {max(firsts):.2f} s at worst.")
