"""A bug in one turn of a long loop is found, though a few turns stand for the rest."""

import pytest
from sweeps.kit import driver

OFF = "set EN 0; wait 1ms"


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("wait 3ms", "wait 3ms; expect step 3"),
        ("wait 3ms; expect state on", "wait 3ms; expect step 3"),
        ("wait 10700us", "wait 11400us"),  # only this level outlasts the stall by 10 ms
    ],
)
def test_the_one_turn_of_a_script_that_is_looked_at(ledtwin, usual, odd):
    turns = "; ".join(f"{OFF}; pulse EN 3; {odd if turn == 61 else usual}" for turn in range(120))
    done = ledtwin("run a.twin --sweep stall=1.5ms", f"board BD1601MUV; {turns}; {OFF}")
    assert done.status == 1
    assert int(done.repeat.rpartition("@")[2]) // 7 == 61  # each turn writes the pin 7 times


def fade(again):
    """It fades up to step 24 and down. After a count that took too long, it counts to the step `again`."""
    return driver(f"""
        for (int turn = 1; turn < 48; turn++) {{
            for (int step = turn < 24 ? turn : 48 - turn, n = step;; n = {again}) {{
                SET(en, 0); US(1100);
                long long began = ledtwin_clock();
                PULSES(n);
                if ((long long)ledtwin_clock() - began < 90000) break;
            }}
            US(15000);
        }}""")


@pytest.mark.slow
@pytest.mark.parametrize(("again", "status"), [("step", 0), ("step == 8 ? 7 : step", 1)])
def test_a_count_that_is_made_again_wrongly_at_one_level(ledtwin, again, status):
    assert ledtwin(f"exec BD1601MUV --pin EN=en --sweep stall=200us -- {fade(again)}").status == status


@pytest.mark.slow
def test_a_stall_that_goes_unnoticed_only_at_the_top_of_a_fade(ledtwin):
    # It counts again after any stall, but at step 24 it takes a long count for a short one.
    top = driver("""
        for (int turn = 1; turn < 48; turn++) {
            long long began;
            int step = turn < 24 ? turn : 48 - turn;
            do { SET(en, 0); US(1100); began = ledtwin_clock(); PULSES(step); }
            while ((long long)ledtwin_clock() - began > (step < 24 ? 90000 : 9000000));
            US(15000);
        }""")
    assert ledtwin(f"exec BD1601MUV --pin EN=en --sweep stall=1.5ms -- {top}").status == 1
