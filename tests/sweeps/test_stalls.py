"""What a stalled run is held to, and that sharing the past changes none of it."""

import gc
import os
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sweeps.kit import driver

from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.bench import Scripts
from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.checks.rig import Rig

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


def _random_board(draw):
    part = draw.choice(["BD1601MUV", "BD1754HFN", "BD82103GWL", "BD6150MUV"])
    nets = ["PWMPOW", "PWMDRV"] if part == "BD6150MUV" else ["EN"]
    yield f"board {part}"
    for _ in range(draw.randint(3, 9)):
        net, level = draw.choice(nets), draw.randint(0, 1)
        a, b = (draw.choice(["0ns", "200ns", "1us", "2us", "90us", "600us", "3ms", "11ms"]) for _ in "ab")
        yield from draw.choice(
            [
                [f"set {net} {level}"],
                [f"set {net} 0", f"wait {a}", f"set {net.lower()} 1", f"wait {b}"],
                [f"set {net} 0", "wait 1us", f"set {net} 1", "wait 1us"] * 2,
                [f"pulse {net} 2", "wait 12ms"],
                [f"play {net} {level} 1us {a} {b}"],
                [f"pwm {net} high=1ms low=2ms", "wait 15ms"],
                ["repeat 2", f"set {net} z", "wait 1us", f"set {net} 1", f"wait {a}", "end"],
                [f"ramp {net} 1.8V over 1us", f"wait {a}"],
                [
                    draw.choice(
                        ["expect state on", "expect clean", "allow t_lo.max" if net == "EN" else "mark"]
                    )
                ],
            ]
        )


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_sweep_is_the_plain_one(tmp_path, seed):
    """A check that is no method cannot share a past, so each of its runs starts from nothing."""
    draw = random.Random(seed)
    paths = [tmp_path / f"{number}.twin" for number in range(draw.randint(1, 2))]
    for path in paths:
        path.write_text("\n".join(line for _ in range(draw.randint(1, 2)) for line in _random_board(draw)))
    quick, base = Scripts(tuple(map(str, paths))).check, Variation()
    plan = sweep.parse(f"stall={draw.choice(['50us', '400us', '1.5ms', '15ms'])}")
    policy = Policy(
        strict=draw.random() < 0.3, allow_recovered=draw.random() < 0.3, visible=draw.random() < 0.3
    )
    with ThreadPoolExecutor(1) as pool:
        shared, plain = (
            sweep.sweep(check, plan, base, quick(base), policy, executor=pool, workers=2)
            for check in (quick, lambda variation: quick(variation))
        )
    assert shared == plain


def _stalls(tmp_path, scripts, sets):
    paths = [tmp_path / f"{number}.twin" for number in range(scripts)]
    for path in paths:
        path.write_text("board BD1601MUV\n" + "set EN 0\nwait 1us\nset EN 1\nwait 1us\n" * (sets // 2))
    check = Scripts(tuple(map(str, paths))).check
    with ThreadPoolExecutor(1) as pool:
        plan = sweep.parse("stall=1.5ms")
        return sweep.sweep(check, plan, Variation(), check(Variation()), Policy(), executor=pool, workers=1)


@pytest.mark.parametrize(("scripts", "sets"), [(1, 200), (20, 10)])
def test_a_point_costs_a_few_commands_however_many_lines_and_scripts(tmp_path, monkeypatch, scripts, sets):
    commands, start = [], Rig.start
    monkeypatch.setattr(Rig, "start", lambda rig, command: commands.append(0) or start(rig, command))
    assert len(_stalls(tmp_path, scripts, sets).cases) == 200
    assert len(commands) < 25 * 200


def test_finished_runs_are_freed_at_once(tmp_path):
    def held():
        return sum(isinstance(each, Rig) for each in gc.get_objects()), len(os.listdir("/dev/fd"))

    _stalls(tmp_path, 1, 2)
    gc.collect()
    gc.disable()
    try:
        before = held()
        _stalls(tmp_path, 1, 60)
        assert held() == before
    finally:
        gc.enable()
