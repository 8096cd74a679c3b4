"""Sweeps of a Python program."""

import sys

import pytest
from exec.kit import US, program_of
from support import ROOT, cli

from ledtwin.clients.checks.results import SWEPT, Variation

PULSES = """import random, sys, time, machine
{}
random.seed(1); pauses = [random.randrange(50) for _ in range(3)]
en = machine.Pin(5, machine.Pin.OUT, value=1)
for pause in pauses:
    en(0); time.sleep_us(pause); en(1)
"""


@pytest.mark.parametrize("start", ["", "log = open(sys.argv[0])"])
def test_forked_stalls_give_the_verdicts_of_fresh_runs(tmp_path, start):
    runs = tmp_path / "runs"
    (tmp_path / "driver.py").write_text(PULSES.format(f"open({str(runs)!r}, 'a').write('.'); {start}"))
    program = program_of(sys.executable, words=[str(tmp_path / "driver.py")])
    stalls = [Variation(stall_ns=60 * US, stall_point=point) for point in range(7)]
    quick = [trial.runs[0].verdict for trial in program.check_stalls(stalls, SWEPT)]
    assert runs.read_text() == "." * (8 if start else 1)
    assert quick == [program.check(stall, SWEPT).runs[0].verdict for stall in stalls]
    assert {bool(verdict.findings) for verdict in quick} == {False, True}


def sweep(*words, cwd=ROOT):
    return cli("exec", "--jobs", "1", *words, cwd=cwd)


def test_the_interrupt_budget(tmp_path):
    source = PULSES.format("").replace("random.randrange(50)", "1").replace("range(3)", "range(1)")
    (tmp_path / "naive.py").write_text(source)
    naive = sweep("bd1754", "--pin", "EN=5", "--sweep", "stall", "--", tmp_path / "naive.py")
    assert naive.returncode == 1
    assert "interrupt of up to 98 µs" in naive.stdout and "naive.py:6" in naive.stdout, naive.stdout


def test_levels(tmp_path):
    source = """import sys, time, machine
machine.Pin(4, machine.Pin.OUT, value=1); time.sleep_ms(3)
machine.PWM(5, freq=1000, duty_ns=int(sys.argv[1]) * 2000); time.sleep_ms(30)"""
    (tmp_path / "dim.py").write_text(source)
    words = ("--pin", "PWMPOW=4,PWMDRV=5", "--sweep", "levels=0..4", "--", "dim.py", "{level}")
    assert "levels that pass: 0, 3 to 4" in sweep("BD6150MUV", *words, cwd=tmp_path).stdout


def test_faults():
    words = ("--pin", "PWMPOW=D7,PWMDRV=D9,FAILFLAG=D2", "--for", "60ms", "--sweep", "faults")
    done = sweep("BD6150MUV", *words, "--", "examples/python/circuitpython_fade.py")
    assert done.returncode == 0, done.stdout
