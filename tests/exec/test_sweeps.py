"""Sweeps of compiled drivers."""

import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, bare, run, widths
from support import cli

from ledtwin.clients import files
from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.hosts.native.program import Program

pytestmark = pytest.mark.slow

EXEC = ["exec", "BD1754HFN", "--pin", "EN=5", "--before", "allow t_hi.max"]
PULSE = "ledtwin_delay(1000); ledtwin_write(en, 0); ledtwin_delay(1000); ledtwin_write(en, 1);"
NAIVE = f"ledtwin_write(en, 1); for (int i = 0; i < 4; i++) {{ {PULSE} }}"
CORRECT = f"ledtwin_critical_begin(); {NAIVE} ledtwin_critical_end();"
NO_DELAYS = (
    "ledtwin_write(en, 1); for (int i = 0; i < 4; i++) { ledtwin_write(en, 0); ledtwin_write(en, 1); }"
)
# It times each low, and starts over after one that was too long.
NOTICES = """
    ledtwin_write(en, 1);
    for (int left = 4; left; left--) {
        uint64_t began;
        ledtwin_delay(1000);
        %s
        ledtwin_delay(1000);
        ledtwin_write(en, 1);
        if (ledtwin_clock() - began > 100000) {
            ledtwin_delay(1000); ledtwin_write(en, 0); ledtwin_delay(1000000); ledtwin_write(en, 1);
            left = 5;
        }
    }"""
TIMED = "began = ledtwin_clock(); ledtwin_write(en, 0);"
TIMED_TOO_LATE = "ledtwin_write(en, 0); began = ledtwin_clock();"
LOWS_ONLY = "allow t_hi.max"  # these tests are about the lows


def swept(body, plan, same_ending=True, **policy):
    check = Program(files.board("BD1754HFN", {}), (bare(body),), ("EN=5",), ((LOWS_ONLY, LOWS_ONLY),)).check
    with ThreadPoolExecutor(2) as pool:
        trial, policy = check(Variation()), Policy(**policy)
        return sweep.sweep(
            check, sweep.parse(plan), Variation(), trial, policy, same_ending=same_ending, executor=pool
        )


def failed(result):
    return [int(case.label.partition("@")[2]) for case in result.failed]


def test_a_stall_fails_the_naive_driver_in_each_low():
    result = swept(NAIVE, "stall=400us")
    assert (len(result.cases), failed(result)) == (9, [2, 4, 6, 8])
    assert all("t_lo.max" in case.reasons[0] for case in result.failed)


def test_a_stall_spares_a_critical_section_but_comes_before_it():
    result = swept(CORRECT, "stall=400us", strict=True)
    assert (len(result.cases), failed(result)) == (1, [])


def test_a_stall_can_come_between_two_critical_sections():
    each = "ledtwin_critical_begin(); ledtwin_write(en, %d); ledtwin_critical_end(); ledtwin_delay(1000);"
    assert failed(swept(each % 1 + each % 0 + each % 1, "stall=400us")) == [2]


def test_a_stall_that_breaks_no_rule_fails_on_the_ending():
    result = swept(NAIVE, "stall=1.5ms")
    assert failed(result) == [2, 4, 6, 8]
    assert "BD1754HFN ends on at step 61, but on at step 60 when undisturbed" in result.failed[0].reasons[0]
    assert failed(swept(NAIVE, "stall=1.5ms", same_ending=False)) == []


def test_a_stall_lengthens_one_width_by_its_span():
    assert widths(run(bare(NAIVE), stall_ns=7 * US, stall_point=2))[:3] == [1020, 8020, 1020]


def test_a_busy_wait_has_few_points():
    program = bare("ledtwin_write(en, 1); while (ledtwin_clock() < 100000) {} ledtwin_write(en, 0);")
    assert run(program, settle=MS).stall_points == 4


def test_a_stall_before_a_mask_lets_in_what_falls_due(capfd):
    top = 'void timer_fires(void *unused) { (void)unused; SAY("timer"); }'
    body = """alarm_at(0, timer_fires, 0, 50 * US, 0); ledtwin_delay(US);
        ledtwin_mask(1); SAY("masked"); SET(1); ledtwin_mask(0); SLEEP(MS);"""
    run(hosted(body, top), stall_ns=100 * US, stall_point=1)
    assert capfd.readouterr().out == "timer@101020 masked@101020 "


def test_a_loop_of_masks_has_few_points():
    body = "for (int i = 0; i < 999; i++) ledtwin_mask(1), ledtwin_charge(), ledtwin_mask(0);\nSET(1);"
    assert run(hosted(body)).stall_points <= 4


def test_a_driver_that_starts_over_passes():
    assert swept(NOTICES % TIMED, "stall=400us").failed == []


@pytest.mark.parametrize("body", [NAIVE, NOTICES % TIMED_TOO_LATE], ids=["naive", "timed too late"])
def test_a_stall_that_goes_unnoticed_is_not_recovered(body):
    assert len(swept(body, "stall=400us", allow_recovered=True).failed) == 4


def test_the_gpio_sweep_finds_both_limits_of_a_low():
    assert swept(NO_DELAYS, "gpio=5ns..500us").passing == ((300, 100 * US),)


@pytest.mark.parametrize(
    ("body", "flags", "first"),
    [
        (NAIVE, ["--sweep", "stall=1.5ms"], "stall=1500us@2"),
        (NO_DELAYS, ["--gpio-cost", "1us", "--sweep", "gpio=299ns..301ns"], "gpio=299ns"),
        (NAIVE, ["--expect", "LED1 < 31mA", "--sweep=corners"], "corner=max"),  # 30 mA, and 7 % more at most
    ],
    ids=["stall", "gpio", "corners"],
)
def test_the_printed_command_repeats_the_first_failure(tmp_path, body, flags, first):
    done = cli(*EXEC, *flags, "--", bare(body))
    assert done.returncode == 1
    label, reason, repeat = re.search(
        r"the first is (.*):\n +(.*)\n(?s:.*)repeat it with: (.*)", done.stdout
    ).groups()
    assert label == first
    words = shlex.split(repeat)
    again = cli(words[1], "--json", tmp_path / "r.json", *words[2:])
    assert again.returncode == 1
    assert reason in again.stdout
    assert not json.loads((tmp_path / "r.json").read_text()).get("sweep")


def test_a_run_that_crashes_fails_its_case():
    result = swept(f"{CORRECT} if (ledtwin_clock() > 1000000) abort();", "stall=1.5ms")
    assert failed(result) == [0, 1]
    assert "SIGABRT" in result.failed[0].reasons[0]
