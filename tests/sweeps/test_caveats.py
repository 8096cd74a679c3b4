"""A pass says what it did not check."""

from pathlib import Path

import pytest
from support import cli, daemon
from sweeps.kit import driver

BOARD = "board BD1754HFN; pulse EN 3"


@pytest.mark.parametrize(
    ("script", "flags", "note"),
    [
        (f"{BOARD}; set EN 0; wait 999us", "", "EN is still low at the end"),
        (
            f"board BD1754HFN corner=min; pulse EN 3; {BOARD}",
            "--sweep corners",
            "a.twin:1 names its own corner",
        ),
        ("board BD1754HFN seed=3; pulse EN 3", "--sweep all --any-ending", "not tried: every board names"),
        (f"{BOARD}; set EN 0; wait 1ms", "--sweep stall=1us", "little to compare"),
        (f"{BOARD}; expect step 1", "--start 'step 64'", "no expectation applies"),
    ],
)
def test_a_note(ledtwin, script, flags, note):
    assert note in ledtwin(f"run a.twin {flags}", script).out


@pytest.mark.parametrize(
    ("script", "flags", "said"),
    [
        (f"{BOARD}; repeat 0; expect step 1; end", "", "a.twin:4: this expectation never ran"),
        (f"{BOARD}; board BD1601MUV; wait 1ms; read step", "", "a.twin:3: no line drives this board"),
        (f"{BOARD}; expect step 62; pwm EN high=1us low=299ns", "", "breaks t_lo.min at 7.299 µs"),
        ("board BD1754HFN corner=min; pulse EN 3", "--sweep corners", "no other chip can be tried"),
        ("board BD1601MUV; set EN 0; wait 1ms; set EN 1", "--sweep corners --budget 1ns", "UNSURE"),
    ],
)
def test_a_check_that_never_ran_is_no_pass(ledtwin, script, flags, said):
    done = ledtwin(f"run a.twin {flags}", script)
    assert (done.status, said in done.out + done.err) == (2, True), done


def test_a_script_that_ends_on_an_expectation_has_chosen_its_end(ledtwin):
    assert ledtwin("run a.twin", "board BD1754HFN supply=2.9V; set EN 1; expect step 64").status == 0


def test_a_low_that_has_switched_every_chip_off_needs_no_note(ledtwin):
    assert "note" not in ledtwin("run a.twin", f"{BOARD}; set EN 0; wait 1ms").out


def test_an_expectation_that_does_not_apply_is_not_counted(ledtwin):
    script = "board BD1754HFN; pulse EN 1 low=1ms; expect step 1"
    assert "PASS: 1 board, 0 expectations" in ledtwin("run a.twin --start 'step 5'", script).out


def test_what_the_daemons_earlier_client_left(ledtwin, served):
    run = f"run a.twin --port {served.port}"
    assert ledtwin(run, "pulse EN 2 low=1ns; allow t_lo.min").out.count("note") == 0
    done = ledtwin(run, "pulse EN 1 low=1ns")
    assert done.status == 2
    assert "came with a violation of t_lo.min" in done.out
    assert "an earlier client of the daemon allowed it" in done.out


def test_a_sweep_over_a_port_needs_a_board_line(ledtwin, served):
    port = f"--port {served.port}"
    for flags in ("--sweep stall=1.5ms", "--sweep corners", "--stall 1us@0"):
        done = ledtwin(f"run a.twin {port} {flags}", "pulse EN 3")
        assert (done.status, done.out) == (2, "")
        assert "begin with a `board` line" in done.err
    assert ledtwin(f"run a.twin {port}", "expect time 0ns").status == 0
    Path("b.twin").write_text("pulse EN 1")
    assert ledtwin(f"run a.twin b.twin {port} --sweep corners", BOARD).status == 2
    hidden = f"{BOARD}; wait 20ms; set EN 0; wait 2ms"
    # Two lows switch the chip off, and two highs are too long to count on from.
    assert "4 of 7 runs failed" in ledtwin(f"run a.twin {port} --sweep stall=1.5ms", hidden).out


def test_a_width_that_a_realtime_daemon_could_not_judge_is_no_pass(ledtwin):
    with daemon("BD1754HFN", "--clock", "realtime", "--link", "board.tty") as served:
        script = "board BD1754HFN; set EN 1; wait 1us; set EN 0; wait 1ns; set EN 1"
        for _ in range(20):  # a busy machine may stretch the low until it switches the chip off
            if "clock.realtime" in (done := ledtwin(f"run a.twin --port {served.port}", script)).out:
                break
    assert (done.status, "doubt clock.realtime" in done.out) == (2, True)


def test_a_program_that_needs_its_input_gets_it_in_every_run():
    program = driver("char digit = '1'; int got = read(0, &digit, 1); PULSES(digit - '0');")
    done = cli("exec", "BD1601MUV", "--pin", "EN=en", "--sweep", "gpio=1us..2us", "--", program, input="7")
    assert (done.returncode, "step 7" in done.stdout) == (0, True)


def test_a_program_that_differs_each_time_has_no_verdict(ledtwin):
    program = driver("US(getpid()); PULSES(1);")
    done = ledtwin(f"exec BD1601MUV --pin EN=en --sweep gpio=1us..1us -- {program}")
    assert (done.status, "does not do the same each time" in done.err) == (2, True)


@pytest.mark.parametrize(("flags", "noted"), [("", True), ("--at 2ms 'set PWMDRV 1'", False)])
def test_a_dimming_pin_that_nothing_drives_is_a_doubt(ledtwin, flags, noted):
    done = ledtwin(f"exec BD6150MUV --pin PWMPOW=en {flags} -- {driver('SET(en, 1); US(9000);')}")
    assert (done.status, "PWMDRV is not mapped and stays low" in done.out) == (2 * noted, noted)


def test_a_flag_after_the_dashes_is_refused(ledtwin):
    done = ledtwin(f"exec BD1601MUV --pin EN=en -- {driver('PULSES(1);')} --sweep all")
    assert (done.status, "--sweep comes after --" in done.err) == (2, True)
