"""The line to the worker, with real processes and no office."""

import json
import math
import os
import signal
import struct
import subprocess
import sys
import time

import pytest

from ccbs_udfs.libreoffice import link
from tests.support.processes import eventually, has_ended

EPOCH = (1899, 12, 30)

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and ps")


@pytest.fixture
def now():
    return [0.0]


@pytest.fixture
def connect(probe_command, now):
    links = []

    def make(command=probe_command):
        links.append(link.Link(command, os.path.abspath("/office"), clock=lambda: now[0]))
        return lambda name, *values: links[-1].call(name, values, EPOCH)

    yield make
    for each in links:
        each.close()


def message(result):
    ((error, text),) = result
    # 519 is Calc's number for #VALUE!.
    assert math.isnan(error) and struct.pack("<d", error)[:4] == (519).to_bytes(4, "little")
    return text


def test_one_worker_serves_every_call_whatever_it_prints(connect):
    call = connect()
    pid = call("PROBE_PID")
    assert call("PROBE_ECHO", "a\nb é", ((1.5, ""),)) == (("['a\\nb é', [[1.5, '']]]",),)
    assert call("PROBE_PID") == pid


def test_text_printed_before_the_worker_starts_is_passed_over(connect, probe_command):
    worker = f"import runpy; runpy.run_path({probe_command[-1]!r}, None, '__main__')"
    script = f"print('hello', end='', flush=True); {worker}"
    assert connect([sys.executable, "-c", script])("PROBE_ECHO", 2.0) == (("[2.0, None]",),)


def test_a_nan_reaches_the_function_as_an_error_cell(connect):
    assert "CellError" in connect()("PROBE_ECHO", ((1.0, math.nan),))[0][0]


def test_a_call_lost_with_its_worker_is_repeated_once(connect, tmp_path):
    call = connect()
    assert call("PROBE_CRASH", str(tmp_path / "crashed")) == ((1.0,),)
    assert "ended twice while calculating PROBE_CRASH (exit code 3)" in message(call("PROBE_CRASH"))
    assert call("PROBE_ECHO") == (("[None, None]",),)


@posix
def test_a_frozen_worker_is_killed_though_the_request_overfills_the_pipe(connect, monkeypatch):
    call = connect()
    ((pid,),) = call("PROBE_PID")
    os.kill(int(pid), signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setenv(link.TIMEOUT_VARIABLE, "0.2")
        assert "PROBE_ECHO was stopped after 0.2 s" in message(call("PROBE_ECHO", "x" * 2_000_000))
    assert has_ended(pid)
    assert call("PROBE_PID")[0][0] > 0


@pytest.fixture
def impatient(connect, monkeypatch):
    monkeypatch.delenv(link.TIMEOUT_VARIABLE, raising=False)
    monkeypatch.setattr(link, "SILENCE_TIMEOUT", 0.6)
    return connect()


def test_by_default_a_call_lasts_for_as_long_as_it_works(impatient):
    pid = impatient("PROBE_PID")
    assert impatient("PROBE_WORK", 1.5) == ((1.5,),)
    # By now the pulse for the last of that work is waiting, and must not be taken for a reply.
    time.sleep(0.15)
    assert impatient("PROBE_PID") == pid


def test_by_default_a_call_that_stops_working_is_given_up(impatient):
    ((pid,),) = impatient("PROBE_PID")
    text = message(impatient("PROBE_WORK", 0.2, 1.0))
    assert "PROBE_WORK was stopped, since ccbs-xl's Python process did no work for 0.6 s" in text
    assert has_ended(pid) and impatient("PROBE_PID")[0][0] > 0


@posix
def test_by_default_a_frozen_worker_is_given_up(impatient):
    ((pid,),) = impatient("PROBE_PID")
    os.kill(int(pid), signal.SIGSTOP)
    assert "did no work" in message(impatient("PROBE_ECHO", "x" * 2_000_000))
    assert has_ended(pid)


def test_the_user_s_time_limit_holds_whether_or_not_the_call_works(impatient, monkeypatch):
    monkeypatch.setattr(link, "SILENCE_TIMEOUT", 0.01)
    monkeypatch.setenv(link.TIMEOUT_VARIABLE, "0.3")
    assert "PROBE_HANG was stopped after 0.3 s" in message(impatient("PROBE_HANG"))
    assert "PROBE_WORK was stopped after 0.3 s" in message(impatient("PROBE_WORK", 30.0))


def test_two_failures_running_skip_the_rest_of_that_recalculation_only(connect, monkeypatch, now):
    call = connect()
    with monkeypatch.context() as patch:
        patch.setenv(link.TIMEOUT_VARIABLE, "0.1")
        for _ in range(2):
            assert message(call("PROBE_HANG")).startswith("PROBE_HANG was stopped")
    for _ in range(5):
        now[0] += link.RECALCULATION_GAP / 2
        assert "PROBE_ECHO was skipped, since earlier calls failed: PROBE_HANG" in message(call("PROBE_ECHO"))
    now[0] += link.RECALCULATION_GAP
    assert call("PROBE_ECHO") == (("[None, None]",),)


def test_bad_input_is_not_a_failure_of_the_worker(connect):
    call = connect()
    for _ in range(4):
        assert "takes at most" in message(call("PROBE_PID", 1.0))


def test_a_missing_interpreter_is_named_with_the_fix(connect, tmp_path):
    python = str(tmp_path / "gone é" / "python")
    text = message(connect([python])("PROBE_PID"))
    assert python in text and "ccbs-xl addin install --libreoffice" in text


def test_a_python_without_the_package_gives_its_own_reason(connect):
    text = message(connect([sys.executable, "-m", "not_installed"])("PROBE_PID"))
    assert "does not start" in text and "No module named not_installed" in text


def test_a_worker_that_never_starts_is_given_up(connect, monkeypatch):
    monkeypatch.setattr(link, "START_TIMEOUT", 0.1)
    text = message(connect([sys.executable, "-c", "import time; time.sleep(600)"])("PROBE_PID"))
    assert "no answer in 0.1 s" in text


@pytest.mark.parametrize("seconds", ["soon", "0", "-1", "nan"])
def test_an_unusable_time_limit_is_named(connect, monkeypatch, seconds):
    monkeypatch.setenv(link.TIMEOUT_VARIABLE, seconds)
    assert f"CCBS_XL_TIMEOUT is '{seconds}'" in message(connect()("PROBE_PID"))


def test_the_office_s_python_libraries_and_folder_stay_out_of_the_worker(connect, monkeypatch, tmp_path):
    program, kept = os.path.abspath("/office/program"), os.path.abspath("/office-tools")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONHOME", program)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("LD_LIBRARY_PATH", os.pathsep.join([program, "", ".", kept]))
    folder, path, environment = json.loads(connect()("PROBE_SURROUNDINGS")[0][0])
    # On Windows a Python's own folder is always on its path.
    assert not {"", str(tmp_path), folder} & (set(path) - {sys.prefix}) and folder != str(tmp_path)
    assert not [name for name in environment if name.startswith("PYTHON")]
    assert environment["LD_LIBRARY_PATH"] == kept or sys.platform == "win32"


@posix
def test_a_busy_worker_ends_when_its_parent_is_killed(probe_command, tmp_path):
    marker = tmp_path / "pid"
    script = (
        "import sys; from ccbs_udfs.libreoffice.link import Link;"
        f"Link(sys.argv[2:], '/office').call('PROBE_HANG', sys.argv[1:2], {EPOCH})"
    )
    with subprocess.Popen([sys.executable, "-c", script, marker, *probe_command]) as parent:
        busy = eventually(lambda: marker.exists() and marker.read_text())
        parent.kill()
    assert busy and eventually(lambda: has_ended(marker.read_text()))


def test_a_roomy_range_is_sent_without_its_empty_end():
    filled, empty = ((1.0, ""),) * 70 + (("", ""), ("", 0.0)), (("", ""),) * 5000
    assert link._trimmed(filled + empty) == link._trimmed(filled) == filled
    assert link._trimmed(empty) == empty[:64]


def test_an_extension_that_asks_for_no_pulses_gets_none(probe_command):
    """The first release's reads each line as a reply, and must go on working after an upgrade."""
    with subprocess.Popen(probe_command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdout.readline() == b"ccbs-xl worker 1\n"
        worker.stdin.write(json.dumps(["PROBE_WORK", [0.3], EPOCH]).encode() + b"\n")
        worker.stdin.flush()
        assert json.loads(worker.stdout.readline()) == [[0.3]]
