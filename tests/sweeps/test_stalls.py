"""What a stalled run is held to."""

import pytest
from sweeps.kit import driver

OFF = "set EN 0; wait 1ms"


def step(number, held):
    """A BD1601MUV counts up from off. A low of 1.5 ms switches it off, and breaks no rule."""
    return f"{OFF}; pulse EN {number}; wait {held}"


def failing(ledtwin, lines, flags="--sweep stall=1.5ms"):
    return int(ledtwin(f"run a.twin {flags}", f"board BD1601MUV; {lines}").out.split("us: ")[1].split()[0])


@pytest.mark.parametrize(("held", "failures"), [("10ms", 2), ("9ms", 0)])
def test_a_level_is_compared_if_it_is_held_for_10_ms(ledtwin, held, failures):
    assert failing(ledtwin, f"{step(3, held)}; {OFF}") == failures


def test_a_wrong_level_is_not_excused_by_the_same_level_later(ledtwin):
    assert failing(ledtwin, f"{step(2, '20ms')}; {step(2, '20ms')}; {step(1, '20ms')}") == 2


def test_a_wrong_level_is_not_excused_by_a_fade_that_passes_through_it(ledtwin):
    fade = "; ".join(step(number, "3ms") for number in (1, 2, 3))
    assert failing(ledtwin, f"{fade}; {step(3, '100ms')}; {fade}; {OFF}") == 2


def test_a_level_is_compared_though_the_stall_is_longer(ledtwin):
    lines = f"{step(1, '5ms')}; {step(2, '11ms')}; {OFF}; wait 20ms"
    assert failing(ledtwin, lines, "--sweep stall=15001us") == 1


def test_dimming_is_compared_by_its_mean(ledtwin):
    # BD6583MUV-A is dimmed by hand. A stall in it stretches one period, which is no other level.
    dimmed = (
        "board BD6583MUV-A; set RSTB 1; set PWMPOW 1; wait 5ms; pulse PWMDRV 20 low=3ms high=1ms; wait 30ms"
    )
    assert ledtwin("run a.twin --sweep stall=1.5ms", dimmed).status == 0


def test_a_host_that_keeps_to_a_clock_may_lose_a_short_level(ledtwin):
    ticks = driver("""
        for (int tick = 0; tick < 4; tick++) {
            ledtwin_critical_begin(); SET(en, 0); US(700); PULSES(tick + 1); ledtwin_critical_end();
            long long left = (tick + 1) * 15000000LL - (long long)ledtwin_clock();
            if (left > 0) ledtwin_delay(left);
        }""")
    assert "of any length" in ledtwin(f"exec BD1601MUV --pin EN=en --sweep stall -- {ticks}").out


@pytest.mark.parametrize(("mask", "status"), [(True, 0), (False, 1)])
def test_a_host_that_keeps_to_a_clock_may_show_its_last_level_late(ledtwin, mask, status):
    # Held up at 50 ms, it shows step 3 only after the run's end, and has gone on to step 4 by 75 ms.
    ticks = driver(f"""
        for (int tick = 1;; tick++) {{
            if ({mask:d} || tick != 3) ledtwin_critical_begin();
            SET(en, 0); US(700); PULSES(tick);
            if ({mask:d} || tick != 3) ledtwin_critical_end();
            long long left = tick * 25000000LL - (long long)ledtwin_clock();
            if (left > 0) ledtwin_delay(left);
        }}""")
    done = ledtwin(f"exec BD1601MUV --pin EN=en --for 65ms --sweep stall=20ms -- {ticks}")
    assert done.status == status


def test_a_fade_that_is_cut_off_may_show_its_last_level_for_one_period(ledtwin):
    fade = driver("""
        SET(power, 1); US(2000);
        for (int tick = 1;; tick++) {
            ledtwin_pwm(PIN("dim"), 2000000, tick * 200000);
            long long left = (tick + 1) * 10000000LL - (long long)ledtwin_clock();
            if (left > 0) ledtwin_delay(left);
        }""")
    command = f"exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim --for 49ms --sweep stall=7ms -- {fade}"
    assert ledtwin(command).status == 0


@pytest.mark.parametrize("part", ["BD1601MUV", "BD1754HFN"])
@pytest.mark.parametrize(("limit", "status"), [(90_000, 0), (10**9, 1)])
def test_a_host_that_starts_over_may_show_anything_while_it_is_held_up(ledtwin, part, limit, status):
    retries = driver(f"""
        long long began;
        do {{ SET(en, 0); US(1100); began = ledtwin_clock(); PULSES(3); }}
        while ((long long)ledtwin_clock() - began > {limit});
        US(30000); SET(en, 0);""")
    assert ledtwin(f"exec {part} --pin EN=en --sweep stall=20ms -- {retries}").status == status


@pytest.mark.parametrize(
    ("script", "summary"),
    [
        (
            "board BD1601MUV; pulse EN 2; pulse EN 1 low=30123ns",
            "up to 69.877 µs; the weakest place is a.twin:3",
        ),
        ("board BD1601MUV; pulse EN 2 low=100us", "no interrupt at all; the weakest place is a.twin:2"),
        ("board BD1601MUV; set EN 1; wait 20ms", "of any length"),
        # A high within a burst may last 100 us, like a low.
        ("board BD82103GWL; set EN 1; wait 1ms; pulse EN 3 low=1us high=7us; wait 1ms", "up to 93 µs"),
    ],
)
def test_the_budget_is_exact(ledtwin, script, summary):
    done = ledtwin("run a.twin --sweep stall", script)
    assert summary in done.out
    assert done.status == (summary != "of any length")


def test_a_driver_that_notices_the_stall_and_counts_again_passes(ledtwin):
    def counting(limit):
        return driver(f"""
            long long began;
            do {{ SET(en, 0); US(1000); began = ledtwin_clock(); PULSES(4); }}
            while ((long long)ledtwin_clock() - began > {limit});""")

    assert ledtwin(f"exec BD1601MUV --pin EN=en --sweep stall -- {counting(80_000)}").status == 0
    # This one takes a low of 150 us for a short one.
    assert ledtwin(f"exec BD1601MUV --pin EN=en --sweep stall -- {counting(150_000)}").status == 1


def test_a_count_that_is_soon_made_again_anyway_still_breaks_its_rule(ledtwin):
    done = ledtwin("run a.twin --sweep stall=200us", f"board BD1601MUV; {step(3, '1ms')}; {step(3, '20ms')}")
    assert (done.status, "t_lo.max" in done.out) == (1, True)


def test_a_difference_blames_neither_run(ledtwin):
    # The plain run's low of 90 us resets nothing, so it is the stalled run that shows the step that was meant.
    script = f"board BD1601MUV; {step(3, '20ms')}; set EN 0; wait 90us; pulse EN 1; wait 20ms"
    assert "either may be the wrong one" in ledtwin("run a.twin --sweep stall=1.5ms", script).out


def test_a_stall_in_the_last_period_of_a_software_pwm_changes_no_level(ledtwin):
    dims = driver("SET(power, 1); US(3000); for (;;) { SET(dim, 1); US(1500); SET(dim, 0); US(2500); }")
    command = f"exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim --for 63ms --sweep stall=300us -- {dims}"
    assert ledtwin(command).status == 0


def test_too_many_points_are_refused_before_the_script_runs(ledtwin):
    done = ledtwin("run a.twin --sweep all", "board BD1601MUV; repeat 1000000; pulse EN 1000000; end")
    assert (done.status, done.out, "this run has 2000000000000" in done.err) == (2, "", True)


def test_a_software_pwm_stands_still_during_the_stall(ledtwin):
    dimmed = (
        "board BD6583MUV-A; set RSTB 1; set PWMPOW 1; wait 5ms; pulse PWMDRV 20 low=4ms high=1ms; wait 30ms"
    )
    assert ledtwin("run a.twin --sweep stall=7ms", dimmed).status == 0


def test_a_low_of_a_software_pwm_is_not_the_light_that_it_ends_on(ledtwin):
    # It catches up with its clock after a stall, so the run may end in a low that is longer than the others.
    dims = driver("""
        SET(power, 1); US(4000);
        for (long long due = 4000000;; due += 4000000) {
            long long left = due - (long long)ledtwin_clock();
            if (left < -100000) continue;
            if (left > 0) ledtwin_delay(left);
            SET(dim, 1); US(2500); SET(dim, 0);
        }""")
    command = f"exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim --for 64ms --sweep stall=3ms -- {dims}"
    assert ledtwin(command).status == 0


def test_a_software_pwm_may_stand_still_in_its_first_high(ledtwin):
    dimmed = "board BD6150MUV; set PWMPOW 1; wait 9ms; pulse PWMDRV 12 low=3500us high=500us"
    assert ledtwin("run a.twin --sweep stall=15ms", dimmed).status == 0
