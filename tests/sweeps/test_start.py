"""`--sweep start`."""

import pytest
from sweeps.kit import driver

RESET = "set EN 0; wait 1ms"


@pytest.mark.parametrize(
    ("script", "runs", "wrong"),
    [
        (f"board BD1601MUV; {RESET}; pulse EN 9", 64, ""),
        # From its last step it wraps, and so counts as from off.
        ("board BD1601MUV; pulse EN 9", 64, "steps 1 to 63"),
        # This one promises to count on only after a high of at most 100 us.
        ("board BD1754HFN; pulse EN 9", 64, "steps 1 to 64"),
        (f"board BD1601MUV; pulse EN 9; wait 20ms; {RESET}", 64, "steps 1 to 63"),
        (f"board BD1601MUV; pulse EN 9; wait 5ms; {RESET}", 64, "steps 1 to 63"),
        # A burst sets the step, whatever it was. With none, the old step stays.
        ("board BD82103GWL; set EN 1; wait 1ms; pulse EN 4; wait 1ms", 16, ""),
        # 600 us switches a typical chip off, but not every one.
        ("board BD1601MUV; set EN 0; wait 600us; pulse EN 9", 64, "steps 1 to 64"),
        ("board BD6150MUV; set PWMPOW 1; wait 2ms; pwm PWMDRV freq=200Hz duty=25%; wait 50ms", 4, ""),
    ],
)
def test_the_starts_from_which_the_light_ends_up_wrong(ledtwin, script, runs, wrong):
    done = ledtwin("run a.twin --sweep start", script)
    assert f" of {runs} runs failed" in done.out
    assert (f"wrong after a start from {wrong}\n" if wrong else "the same from every start") in done.out
    assert done.status == bool(wrong)
    if wrong:
        assert ledtwin(done.repeat).status == 1


def test_a_level_that_is_wrong_only_for_a_while_is_seen(ledtwin):
    script = f"board BD1601MUV; pulse EN 9; wait 30ms; {RESET}; pulse EN 20; wait 30ms"
    done = ledtwin("run a.twin --sweep start", script)
    assert (done.status, "shows step 10" in done.out, "but step 9" in done.out) == (1, True, True)


def test_a_rule_that_is_broken_only_on_a_lit_chip_counts(ledtwin):
    script = "board BD6150MUV; set PWMDRV 0; set PWMPOW 0; wait 49us; set PWMPOW 1; wait 2ms; set PWMDRV 1"
    assert ledtwin("run a.twin", script).status == 0
    assert "pwmpow.low_min" in ledtwin("run a.twin --sweep start").out


def test_a_pin_that_the_program_has_not_taken_keeps_the_chip_as_it_was(ledtwin):
    late = driver("US(5000); PULSES(9);")
    done = ledtwin(f"exec BD1601MUV --pin EN=en --start 'step 30' -- {late}")
    assert "ends on at step 39, but on at step 9 from a cold board" in done.out


def test_a_blackout_after_a_warm_start_is_a_note_unless_it_is_asked_for(ledtwin):
    script = "board BD1601MUV; set EN 0; wait 40ms; pulse EN 9; wait 50ms"
    noted, asked = ledtwin("run a.twin --sweep start", script), ledtwin("run a.twin --sweep start --visible")
    assert (noted.status, asked.status) == (0, 1)
    assert "note: A start from steps 1 to 64 can be seen" in noted.out
    assert "shows a dropout" in asked.out


def test_what_it_takes_to_reach_a_start_is_not_seen(ledtwin):
    script = f"board BD1754HFN; {RESET}; pulse EN 9; wait 50ms"
    assert ledtwin("run a.twin --sweep start --visible", script).status == 0


def test_a_line_with_a_time_of_its_own_goes_with_a_start_or_a_stall(ledtwin):
    script = "board BD1601MUV; set EN 0; at 1ms set EN 1; at 2ms expect step 1; wait 20ms"
    assert ledtwin("run a.twin --sweep all", script).status == 0
