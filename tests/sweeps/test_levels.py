"""`--sweep levels`, for a program and for a Python function."""

import json
import re
from pathlib import Path

import pytest
from sweeps.kit import driver

from ledtwin.clients import files
from ledtwin.clients.checks.function import sweep_levels

pytestmark = pytest.mark.slow
EXEC = "exec BD1601MUV --pin EN=en"
RESET = "SET(en, 0); US(700);"
FULL = 4 * 0.030  # BD1601MUV's four sinks at step 64


def test_the_curve_has_each_levels_light(ledtwin):
    program = driver(f"{RESET} PULSES(level); US(20000); {RESET}")  # it switches off at the end
    done = ledtwin(f"{EXEC} --sweep levels=0,16,64 --json r.json -- {program} {{level}}")
    assert (done.status, "Levels that leave it dark: 0." in done.out) == (0, True)
    curve = dict(json.loads(Path("r.json").read_text())["sweeps"][0]["curve"])
    assert curve == pytest.approx({0: 0, 16: FULL / 4, 64: FULL}, rel=0.01)


@pytest.mark.parametrize(
    ("pulses", "passing"),
    [("10 - level", "1 to 8"), ("level == 5 ? 1 : level", "1 to 4, 6 to 8"), ("level / 2 + 1", "1 to 8")],
)
def test_the_light_may_go_either_way_but_not_turn_back(ledtwin, pulses, passing):
    done = ledtwin(f"{EXEC} --sweep levels=1..8 -- {driver(f'PULSES({pulses});')} {{level}}")
    assert f"levels that pass: {passing}\n" in done.out
    if done.status:
        assert "turns back" in ledtwin(done.repeat).out


def test_a_level_must_not_depend_on_the_one_before(ledtwin):
    only_up = driver("PULSES(from); US(20000); PULSES(level - from);")
    done = ledtwin(f"{EXEC} --sweep levels=1..3 -- {only_up} {{from}} {{level}}")
    assert "3 of 9 runs failed" in done.out
    assert "level 1 gives step 2" in done.out
    assert ledtwin(done.repeat).status == 1


def test_a_fade_that_counts_anew_for_each_step_is_no_dimming(ledtwin):
    fade = driver(f"for (int n = 4; n >= 0; n--) {{ US(50000); {RESET} PULSES(level + n * from); }}")
    assert ledtwin(f"{EXEC} --sweep levels=1..3 -- {fade} {{from}} {{level}}").status == 0


def test_a_level_that_crashes_fails(ledtwin):
    done = ledtwin(f"{EXEC} --sweep levels=0..2 -- {driver('if (!level) abort(); PULSES(level);')} {{level}}")
    assert (done.status, "levels that pass: 1 to 2" in done.out) == (1, True)


def test_an_expectation_may_name_the_level(ledtwin):
    command = f"{EXEC} --sweep levels=1..3 --expect 'step {{level}}' --"
    assert ledtwin(f"{command} {driver('PULSES(level);')} {{level}}").status == 0
    assert "levels that pass: none" in ledtwin(f"{command} {driver('PULSES(level + 1);')} {{level}}").out


@pytest.mark.parametrize("flags", ["--sweep levels=1..3", "--level 2", "--level 2 --sweep all"])
def test_a_wrong_pin_does_not_pass_for_a_dark_level(ledtwin, flags):
    assert ledtwin(f"exec BD1601MUV --pin EN=ne {flags} -- {driver('PULSES(level);')} {{level}}").status == 1


def test_a_pin_that_no_level_uses_fails_though_there_is_light(ledtwin):
    program = driver('SET(power, 1); US(2000); ledtwin_pwm(PIN("dim"), 5000000, level * 1000000);')
    command = "exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim,FAILFLAG=flag --sweep levels=0..2"
    assert "no level uses FAILFLAG" in ledtwin(f"{command} -- {program} {{level}}").out
    assert ledtwin(f"{command} --before 'allow pin.idle' -- {program} {{level}}").status == 0


def _dim(board, level):
    board.set("PWMPOW", 1)
    board.wait("2ms")
    board.pwm("PWMDRV", 1_000_000 * level // 255, 1_000_000 - 1_000_000 * level // 255)


def test_a_function_of_the_level():
    board = files.board("BD6150MUV", {})
    assert sweep_levels(board, _dim, [0, 1, 2, 253, 254, 255]).summary == "levels that pass: 0, 2, 253, 255"
    never_on = sweep_levels(board, lambda board, level: board.set("PWMDRV", 1), [1, 2])
    assert "no level uses" in never_on.failed[0].reasons[0]


def test_a_level_that_is_shown_only_briefly_is_still_compared(ledtwin):
    blink = driver(f"PULSES(level); US(5000); {RESET}")
    assert "levels that pass: 62 to 64\n" in ledtwin(f"{EXEC} --sweep levels=62..65 -- {blink} {{level}}").out


@pytest.mark.parametrize(
    ("pulses", "levels", "status", "said"),
    [
        ("level & 3", "0..4", 1, "level 4 is dark, though level 1"),
        ("4 - level", "0..4", 1, "level 4 is dark"),
        ("5 - level", "0..4", 0, "levels that pass: 0 to 4"),
        ("1 + level / 256", "1,255", 1, "every level from 1 to 255 gives step 1"),
        ("level / 4", "252..255", 2, "sweep a wider range"),
        ("level", "64..65", 1, "the count wraps: level 65 gives step 1"),
        ("level", "60,70", 1, "the count wraps: level 70 gives step 6"),
        ("64 + level", "1,64", 0, "levels that pass: 1, 64"),
    ],
)
def test_the_light_must_follow_the_level(ledtwin, pulses, levels, status, said):
    done = ledtwin(f"{EXEC} --sweep levels={levels} -- {driver(f'{RESET} PULSES({pulses});')} {{level}}")
    assert (done.status, said in done.out) == (status, True), done.out
    if status:
        assert ledtwin(done.repeat).status == status


def test_slow_dimming_is_compared_once_it_has_settled(ledtwin):
    dims = driver("""
        SET(power, 1); US(2000);
        ledtwin_pwm(PIN("dim"), 10000000, from * 100000);
        ledtwin_pwm(PIN("dim"), 10000000, level * 100000);""")
    command = "exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim --sweep levels=0,2,60,100"
    assert ledtwin(f"{command} -- {dims} {{from}} {{level}}").status == 0


def test_the_margins_are_the_tightest_of_all_levels(ledtwin):
    dims = driver('SET(power, 1); US(2000); ledtwin_pwm(PIN("dim"), 1000000, level * 1000); US(30000);')
    done = ledtwin(
        f"exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim --sweep levels=7,400,800 -- {dims} {{level}}"
    )
    assert re.search(r"pwmdrv.high_min +2 µs to spare.*level=7", done.out)  # it needs 5 us


def test_a_level_may_return_before_it_has_touched_the_board(ledtwin):
    assert ledtwin(f"{EXEC} --sweep levels=0..2 -- {driver('PULSES(level);')} {{level}}").status == 0
    assert ledtwin(f"{EXEC} --sweep levels=0..2 -- true {{level}}").status == 2
