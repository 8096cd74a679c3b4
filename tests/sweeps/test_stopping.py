"""A long sweep shows that it is alive, and stops when it is told to."""

import os
import signal
import subprocess
import time

import pytest
from support import LEDTWIN
from sweeps.kit import driver

from ledtwin.clients.checks.sweeps import progress

pytestmark = pytest.mark.slow
EXEC = "exec BD1601MUV --pin EN=en --sweep levels=1..3"
# It leaves a file behind, and at level 1 it never ends.
HANGS = 'if (level == 1) { close(creat("hung", 0600)); pause(); } PULSES(level);'


def test_what_the_budget_leaves_untried_is_no_pass(ledtwin):
    done = ledtwin(f"{EXEC} --budget 1s --jobs 1 -- {driver(HANGS)} {{level}}")
    assert (done.status, done.out.splitlines()[-1].startswith("UNSURE")) == (2, True), done.out
    assert "levels that pass: none" in done.out


def test_a_log_gets_a_line_now_and_then(ledtwin, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_EVERY", 0)
    done = ledtwin("run a.twin --sweep start", "board BD1601MUV; set EN 0; wait 1ms; set EN 1")
    assert done.err.startswith("ledtwin: start: 0 of 64 runs\n")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_it_in_mid_run_and_leaves_nothing(tmp_path, number, status):
    (scratch := tmp_path / "t").mkdir()
    command = [*LEDTWIN, *EXEC.split(), "--timeout", "1000s", "--", driver(HANGS), "{level}"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        while not (tmp_path / "hung").exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        assert (process.wait(60), process.stderr.readlines()[-1]) == (status, "ledtwin: interrupted\n")
    assert os.listdir(scratch) == []
