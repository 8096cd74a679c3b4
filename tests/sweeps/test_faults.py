"""`--sweep faults`."""

import re

import pytest
from sweeps.kit import driver

pytestmark = pytest.mark.slow
EXEC = "exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim,FAILFLAG=flag --sweep faults"


def watching(answer):
    """It lights the chip, and looks at FAILFLAG each millisecond for 100."""
    return driver(f"""
        SET(power, 1); US(2000); SET(dim, 1);
        for (int ms = 0; ms < 100; ms++) {{
            US(1000);
            if (!ledtwin_read(PIN("flag"))) {{ {answer} }}
        }}""")


def test_it_says_what_the_board_did_and_when_the_driver_answered(ledtwin):
    done = ledtwin(f"{EXEC} --expect 'state on' -- {watching('SET(dim, 0); SET(power, 0); break;')}")
    assert done.status == 0
    [line] = [line for line in done.out.splitlines() if "open diode" in line]
    assert re.search(r"FAILFLAG falls .* the host answers on PWM\w+ [\d. ]+ [µn]s later.* ends off", line)


def test_a_driver_that_never_answers_is_told_so(ledtwin):
    done = ledtwin(f"{EXEC} -- {watching('')}")
    assert (done.status, "the host answers none" in done.out) == (0, True)


def test_a_driver_that_never_sees_the_flag_fall_fails(ledtwin):
    once = driver('ledtwin_read(PIN("flag")); SET(power, 1); US(2000); SET(dim, 1); US(50000);')
    done = ledtwin(f"{EXEC} -- {once}")
    assert (done.status, "the host never reads it low" in done.out) == (1, True)
    assert ledtwin(done.repeat).status == 1


@pytest.mark.parametrize(
    ("answer", "reason"),
    [("abort();", "SIGABRT"), ("SET(dim, 0); US(1); SET(dim, 1); break;", "pwmdrv.low_min")],
)
def test_a_crash_or_a_broken_rule_in_the_answer_fails(ledtwin, answer, reason):
    done = ledtwin(f"{EXEC} -- {watching(answer)}")
    again = ledtwin(done.repeat)
    assert (done.status, bool(again.status)) == (1, True)
    assert reason in done.out
    assert reason in again.out + again.err


def test_a_time_out_in_the_answer_is_no_pass_and_no_failure(ledtwin):
    # A chip with one sink and no converter has few faults, and each hang takes its whole time-out.
    hangs = driver('SET(en, 1); US(30000); while (ledtwin_reading("LED1") == 0) US(1000);')
    done = ledtwin(f"exec BD1754HFN --pin EN=en --sweep faults --timeout 2s -- {hangs}")
    assert (done.status, "still running" in done.out) == (2, True)


def test_with_no_light_there_is_no_time_for_a_fault(ledtwin):
    done = ledtwin(f"exec BD1754HFN --pin EN=en --sweep faults -- {driver('PULSES(1); SET(en, 0);')}")
    assert (done.status, "the light is never held" in done.err) == (2, True)
