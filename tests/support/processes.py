"""Waiting on other processes."""

import subprocess
import time


def eventually(condition):
    """Whether `condition` comes true; the limit only keeps a failing test from hanging."""
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def has_ended(pid):
    """An orphan that nothing has reaped yet counts as ended."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(int(pid))], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")
