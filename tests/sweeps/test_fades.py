"""A fade that takes its level from a clock passes a stall, and one that a stall harms does not."""

import pytest
from sweeps.kit import driver

pytestmark = pytest.mark.slow


def status(ledtwin, body, flags):
    """In `body`, `ms` is the clock, and DIM sets a duty in percent."""
    fade = driver(f"""
        #define ms ((long long)ledtwin_clock() / 1000000)
        #define DIM(percent) ledtwin_pwm(PIN("dim"), 1000000, (percent) * 10000)
        SET(power, 1); US(2000); {body}""")
    return ledtwin(f"exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim {flags} -- {fade}").status


@pytest.mark.parametrize("stall", ["990us", "7ms", "20ms"])
@pytest.mark.parametrize("flags", ["", "--for 170ms"])
def test_a_fade_by_the_clock(ledtwin, stall, flags):
    fade = "while (ms < 240) { DIM(90 - ms / 3); US(23000); } DIM(10); US(30000);"
    assert status(ledtwin, fade, f"{flags} --sweep stall={stall}") == 0


@pytest.mark.parametrize(
    "when_late",
    [
        "continue;",  # it loses a level
        "{ DIM(level / 2); continue; }",  # it shows one that is far off
        "{ DIM(level + 3); US(150000); break; }",  # it freezes
    ],
)
def test_a_fade_that_goes_wrong_when_it_is_late(ledtwin, when_late):
    fade = f"""
        for (int turn = 0; turn < 9; turn++) {{
            long long began = ms;
            US(20000);
            level = 40 + 6 * turn;
            if (turn == 4 && ms - began > 22) {when_late}
            DIM(level);
        }}
        US(20000); DIM(100); US(30000);"""
    assert status(ledtwin, fade, "--sweep stall=5ms") == 1


def test_a_fade_by_the_clock_must_end_on_its_level(ledtwin):
    assert status(ledtwin, "while (ms < 240) { DIM(90 - ms / 3); US(23000); }", "--sweep stall=7ms") == 1
