"""The machine's trouble is one line and status 2, and leaves no report that says "pass"."""

import json
import os
import shlex
import signal
import subprocess
import threading
from pathlib import Path

import pytest
from support import LEDTWIN

from ledtwin.clients.checks.bench import Scripts
from ledtwin.clients.checks.replay import Replayer

PULSES = "board BD1754HFN; pulse EN 3"


def result():
    return json.loads(Path("r.json").read_text())["result"]


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_stdout_that_takes_nothing(ledtwin, redirection):
    assert ledtwin("run a.twin --json r.json", PULSES).status == 0
    command = f"{shlex.join(LEDTWIN)} run a.twin --json r.json {redirection}"
    done = subprocess.run(command, shell=True, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), result()) == (2, 1, "error")
    assert "the output cannot be written" in done.stderr


def _killed(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def _out_of_memory(*_):
    raise MemoryError


def _out_of_threads(*_):
    raise RuntimeError("can't start new thread")


@pytest.mark.parametrize(
    ("owner", "name", "stand_in", "cause"),
    [
        (Replayer, "trial", _killed, "a worker of the sweep was killed"),
        (Replayer, "trial", _out_of_memory, "run out of memory"),
        (Scripts, "check", _out_of_memory, "run out of memory"),
        (threading.Thread, "start", _out_of_threads, "can't start new thread"),
    ],
)
def test_a_sweep_in_trouble(ledtwin, monkeypatch, owner, name, stand_in, cause):
    monkeypatch.setattr(owner, name, stand_in)  # the workers are forked, so they have it too
    done = ledtwin("run a.twin --sweep corners --json r.json", PULSES)
    assert (done.status, done.err.count("\n"), result()) == (2, 1, "error")
    assert cause in done.err
    assert "PASS" not in done.out


@pytest.mark.parametrize(
    "line",
    [
        "run a.twin --json r.json --strct",
        "run a.twin --jsno=r.json",
        "rnu a.twin --json r.json",
        "run a.twin --json r.json --sweep",
        "run a.twin --json r.json --sweep corner",
        "run --json r.json",
    ],
)
def test_a_mistyped_flag_leaves_no_earlier_pass(ledtwin, line):
    ledtwin("run a.twin --json r.json", PULSES)
    assert result() == "pass"
    assert (ledtwin(line).status, result()) == (2, "error")


def test_the_repeated_run_leaves_the_sweeps_reports(ledtwin):
    done = ledtwin("run a.twin --json r.json --junit=r.xml --sweep stall=1.5ms --vcd r.vcd --jobs 1", PULSES)
    assert done.repeat == "run a.twin --stall 1500us@2"
