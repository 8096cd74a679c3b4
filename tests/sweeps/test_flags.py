"""No flag and no file is dropped in silence, and bad input is refused before anything runs."""

import json
import os
from pathlib import Path

import pytest

PULSES = "board BD1754HFN; pulse EN 3"
EXEC = "exec BD1754HFN --pin EN=5"
FLAGS = "sweep corner stall start level inject jobs with pin before after expect for settle gpio-cost timeout json vcd"
TOUCH = "-- touch ran"


def test_each_sweep_runs_and_the_json_lists_them(ledtwin):
    assert ledtwin("run a.twin --sweep corners --sweep stall=1.5ms --json r.json", PULSES).status == 1
    report = json.loads(Path("r.json").read_text())
    assert [sweep["name"] for sweep in report["sweeps"]] == ["corners", "stall=1500us"]


@pytest.mark.parametrize("flag", FLAGS.split())
@pytest.mark.parametrize("value", ["''", "' '"])
def test_an_empty_flag_is_refused(ledtwin, flag, value):
    done = ledtwin(f"{EXEC} --{flag} {value} {TOUCH}")
    assert (done.status, os.listdir()) == (2, [])


@pytest.mark.parametrize("words", ["''", "a.twin ''", "a.twin --port ''"])
def test_an_empty_script_or_port_is_refused(ledtwin, words):
    assert ledtwin(f"run {words}", PULSES).status == 2


@pytest.mark.parametrize("flags", ["--stall 400us@3 --stall 1us@3", "--start 'step 1' --start 'step 2'"])
def test_a_flag_that_names_one_run_cannot_be_given_twice(ledtwin, flags):
    done = ledtwin(f"run a.twin {flags}", PULSES)
    assert done.status == 2
    assert "only once" in done.err


@pytest.mark.parametrize("flags", ["--jobs 1 --jobs 2", "--with riset=60k --with RISET=120k"])
def test_a_setting_that_replaces_another_says_so(ledtwin, flags):
    done = ledtwin(f"run a.twin {flags}", PULSES)
    assert done.status == 0
    assert "more than once" in done.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"--sweep levels= {TOUCH} {{level}}", "the lowest and the highest"),
        (f"--sweep levels {TOUCH} {{level}}", "the lowest and the highest"),
        (f"--sweep levels=0..1.5 {TOUCH} {{level}}", "whole numbers"),
        (f"--sweep levels=9..1 {TOUCH} {{level}}", "backwards"),
        (f"--sweep levels=0..100000 {TOUCH} {{level}}", "limit of 100000 runs"),
        (f"--sweep levels=0..{10**17} {TOUCH} {{level}}", "limit of 100000 runs"),
        (f"--sweep levels=0..316 {TOUCH} {{from}} {{level}}", "316 levels in pairs"),
        (f"--sweep levels=0..9 {TOUCH}", "put {level} among"),
        (f"--sweep levels=0..9 {TOUCH} {{from}}", "put {level} among"),
        (f"{TOUCH} {{level}}", "nothing takes the place"),
        (f"--sweep all {TOUCH} {{level}}", "nothing takes the place"),
        (f"--expect 'step {{level}}' {TOUCH}", "nothing takes the place"),
        (f"--level 1,2 {TOUCH} {{level}}", "not of the form LEVEL"),
        (f"--sweep gpio=5us..5ns {TOUCH}", "the shortest cost and then the longest"),
        (f"--sweep stall=0ns {TOUCH}", "above 0 ns"),
        (f"--sweep start=3 {TOUCH}", "takes no value"),
        (f"--sweep corners --sweep stal {TOUCH}", "did you mean stall"),
        (f"--sweep corners --jobs many {TOUCH}", "jobs"),
        (f"--sweep stall --stall 1us@0 {TOUCH}", "cannot go with"),
        (f"--stall 1us {TOUCH}", "DURATION@POINT"),
        (f"--inject 'open LED1' {TOUCH}", "open LED3@20ms"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(ledtwin, words, cause):
    done = ledtwin(f"{EXEC} {words}")
    assert (done.status, done.out, os.listdir()) == (2, "", [])
    assert cause in done.err


@pytest.mark.parametrize(
    ("command", "sweeps"),
    [
        ("run a.twin", "levels=0..3 faults gpio=5ns..1us"),
        ("check BD1754HFN a.csv", "stall start levels=0..3 faults gpio=5ns..1us"),
    ],
)
def test_a_sweep_with_no_meaning_is_refused_with_the_reason(ledtwin, command, sweeps):
    for sweep in sweeps.split():
        done = ledtwin(f"{command} --sweep {sweep}", PULSES)
        assert (done.status, done.out) == (2, "")
        assert f"has no {sweep.partition('=')[0]} sweep, as " in done.err


def test_a_linked_subfolder_is_read_once_and_a_broken_link_is_refused(ledtwin):
    for folder, script in (("suite", PULSES), ("elsewhere", f"{PULSES} low=1ns")):
        os.mkdir(folder)
        Path(folder, "a.twin").write_text(script.replace("; ", "\n"))
    os.symlink("../elsewhere", "suite/linked")
    os.symlink(".", "suite/loop")
    assert "FAIL: 1 of 2 boards" in ledtwin("run suite").out
    os.rename("elsewhere", "gone")
    done = ledtwin("run suite")
    assert (done.status, "suite/linked" in done.err) == (2, True)


def test_an_unreadable_subfolder_is_refused(ledtwin, monkeypatch):
    os.mkdir("secret")
    listdir = os.listdir

    def refusing(path):  # the tests may run as root, whom no mode keeps out
        if path.endswith("secret"):
            raise PermissionError(13, "Permission denied", path)
        return listdir(path)

    monkeypatch.setattr(os, "listdir", refusing)
    done = ledtwin("run .", PULSES)
    assert (done.status, "secret: Permission denied" in done.err) == (2, True)
