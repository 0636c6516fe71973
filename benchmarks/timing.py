"""Timing two things side by side."""

import gc
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any


def _sweep() -> None:
    """So that neither pays for the other's garbage: the C library, too, tidies freed memory only later."""
    gc.collect()
    for _ in range(2_000):
        bytearray(100_000)


def race(runners: Sequence[Callable[[Any], Any]], inputs: Sequence[Any]) -> tuple[list[float], list[Any]]:
    """Each runner's median seconds and its last result. They take turns on each input; the first warms up."""
    times: list[list[float]] = [[] for _ in runners]
    results: list[Any] = [None] * len(runners)
    for each in inputs:
        for place, run in enumerate(runners):
            _sweep()
            start = time.perf_counter()
            results[place] = run(each)
            times[place].append(time.perf_counter() - start)
    return [statistics.median(seconds[1:]) for seconds in times], results


def report(work: str, ours: float, peer: float) -> None:
    print(f"| {work} | {1e3 * ours:,.2f} ms | {1e3 * peer:,.2f} ms | {peer / ours:,.2f} × |", flush=True)
