"""A sweep that forks at each point must give what one that starts afresh gives."""

import gc
import os
import random

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, bare, program_of

from ledtwin.clients.checks.results import SWEPT, Variation
from ledtwin.clients.checks.rig import Rig
from ledtwin.clients.hosts.native import program as native

pytestmark = pytest.mark.slow

BASE = Variation()
# It does what its seed says, with a second task, an interrupt, ranged waits, readings and expectations.
RANDOM = r"""
    srand((unsigned)atoi(getenv("SEED")));
    start(0, other, 1);
    alarm_at(0, busy, 0, 30 * US, 700 * US);
    for (int i = 0; i < 24; i++) {
        int what = rand() % 12;
        if (what < 5) SET(!en->latch), ledtwin_delay(300 + rand() % 5000);
        if (what == 5) ledtwin_mask(!ledtwin_is_masked());
        if (what == 6 && !ledtwin_is_masked()) SLEEP(ledtwin_range("nap", US, 20 * US, 150 * US));
        if (what == 7 && ledtwin_clock() > 200 * US) SET(1);
        if (what == 8) ledtwin_expect("step", "> 61");
        if (what == 9 && ledtwin_reading("step") == 64) ledtwin_note("Still 64.");
        if (what == 10 && ledtwin_uptime() > 3 * MS) abort();
        if (what == 11) ledtwin_line_pwm(en, 4000, 1000, 0), ledtwin_delay(9000);
    }
    ledtwin_halt();"""
TOP = """void other(void *unused) { (void)unused; SLEEP(900 * US); SET(0); ledtwin_delay(US); SET(1); }
         void busy(void *unused) { (void)unused; ledtwin_delay(5 * US); }"""
PULSES = "for (int i = 0; i < 6; i++) { ledtwin_write(en, ~i & 1); ledtwin_delay(1000); %s }"


def stalls(program, lengths):
    points = range(program.check(BASE).stall_points + 1)  # and one that is never reached
    return [
        BASE._replace(stall_point=point, stall_ns=length, overtime_ns=length if program.span else 0)
        for point in points
        for length in lengths
    ]


@pytest.fixture
def starts(monkeypatch):
    """The processes that were started."""
    started, attempt = [], native.Process
    monkeypatch.setattr(native, "Process", lambda *a, **k: started.append(1) or attempt(*a, **k))
    return started


@pytest.mark.parametrize("seed", range(6))
def test_forking_changes_no_trial(seed, monkeypatch):
    monkeypatch.setenv("SEED", str(seed))
    draw = random.Random(seed)
    at = [(draw.randrange(MS), "fault open LED2"), (draw.randrange(MS), "expect step 63")]
    program = program_of(hosted(RANDOM, TOP), span=2 * MS, at=at, after=["wait 1ms", "expect state on"])
    variations = stalls(program, [draw.randrange(1, 200 * US), draw.randrange(200 * US, 5 * MS)])
    assert list(program.check_stalls(variations, SWEPT)) == [
        program.check(each, SWEPT) for each in variations
    ]


def test_one_process_serves_every_point(starts):
    program = program_of(bare(PULSES % ""))
    variations = stalls(program, [400 * US])[:-1]
    starts.clear()  # 400 µs is too long for a low, and for a high that a pulse follows
    failed = [bool(trial.runs[0].verdict.failing()) for trial in program.check_stalls(variations, SWEPT)]
    assert (failed, len(starts)) == ([False, True, True, True, True, False], 1)


@pytest.mark.parametrize("way", ["file", "shell"])
def test_a_program_that_a_copy_could_not_stand_for_starts_afresh(way):
    reads = 'static FILE *f; if (!f) setbuf(f = fopen(__FILE__, "r"), NULL); ledtwin_delay(500 * getc(f));'
    alone = bare(PULSES % reads) if way == "file" else bare(PULSES % "")
    program = (
        program_of(alone) if way == "file" else program_of("sh", words=["-c", f"{alone}; {alone}; true"])
    )
    variations = stalls(program, [50 * US])
    assert list(program.check_stalls(variations, SWEPT)) == [
        program.check(each, SWEPT) for each in variations
    ]


def test_runs_leave_no_descriptors_and_no_boards():
    program = program_of(bare(PULSES % 'ledtwin_reading("step");'))
    variations = stalls(program, [400 * US])
    gc.collect()
    before = len(os.listdir("/dev/fd"))
    boards = sum(isinstance(each, Rig) for each in gc.get_objects())
    gc.disable()
    try:
        list(program.check_stalls(variations, SWEPT))
        next(program.check_stalls(variations, SWEPT))  # one that is dropped half way
        assert len(os.listdir("/dev/fd")) == before
        assert sum(isinstance(each, Rig) for each in gc.get_objects()) == boards
    finally:
        gc.enable()
