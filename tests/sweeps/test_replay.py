"""The short cuts of a sweep change no verdict, budget or weakest place. The plain method is their reference."""

import gc
import os
import random
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import building
import pytest
from sweeps.kit import build, driver

from ledtwin.clients import files
from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.bench import Scripts
from ledtwin.clients.checks.results import SWEPT, Policy, Variation
from ledtwin.clients.checks.rig import Rig
from ledtwin.clients.checks.sweeps import corners, pool
from ledtwin.clients.hosts.native.program import Program

pytestmark = pytest.mark.slow

MS = 1_000_000


class Afresh(NamedTuple):
    """A host that keeps no tape and never forks, so that every trial runs it from its start."""

    host: object

    @property
    def abilities(self):
        return self.host.abilities._replace(forks=False)

    def check(self, variation, keep):
        return self.host.check(variation, keep._replace(tape=False))


def swept(host, text, policy=None):
    base = Variation()
    with ThreadPoolExecutor(1) as threads:
        plain = host.check(base, SWEPT)
        return sweep.sweep(
            host.check, sweep.parse(text), base, plain, policy or Policy(), executor=threads, workers=2
        )


def hold_to_the_plain_method(host, text, policy=None):
    quick, plain = swept(host, text, policy), swept(Afresh(host), text, policy)
    results = {case.label: case.result for case in plain.cases}
    assert [case for case in quick.cases if results.get(case.label, case.result) != case.result] == []
    assert (quick.result, quick.budget_ns, quick.first) == (plain.result, plain.budget_ns, plain.first)
    assert quick.summary == plain.summary
    return quick, plain


@pytest.fixture(autouse=True)
def few_seeds(monkeypatch):
    monkeypatch.setattr(corners, "SEEDS", 3)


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
                [f"pulse {net} 1 low={a}"],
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


@pytest.mark.parametrize("seed", range(int(os.environ.get("LEDTWIN_SEEDS", 40))))
def test_scripts(tmp_path, seed):
    draw = random.Random(seed)
    paths = [tmp_path / f"{number}.twin" for number in range(draw.randint(1, 2))]
    for path in paths:
        path.write_text("\n".join(line for _ in range(draw.randint(1, 2)) for line in _random_board(draw)))
    policy = Policy(*(draw.random() < 0.3 for _ in range(3)))
    text = draw.choice(
        ["stall=50us", "stall=400us", "stall=1.5ms", "stall=15ms", "stall", "start", "corners"]
    )
    quick, plain = hold_to_the_plain_method(Scripts(tuple(map(str, paths))), text, policy)
    assert [call.margin.room for call in quick.margins] == [call.margin.room for call in plain.margins]


@pytest.mark.parametrize("seed", range(int(os.environ.get("LEDTWIN_SEEDS", 12))))
def test_scripts_that_break_no_rule(tmp_path, seed):
    draw, lines = random.Random(seed), ["board BD1601MUV"]
    for _ in range(draw.randint(2, 4)):
        step = draw.randint(1, 4)
        lines += [
            "set EN 0",
            f"wait {draw.randint(1000, 1500)}us",
            f"pulse EN {step} low={draw.randint(1, 60)}us",
        ]
        lines += [f"wait {draw.choice([0, 1, 3, 9, 11, 30])}ms", draw.choice(["mark", f"expect step {step}"])]
    (tmp_path / "a.twin").write_text("\n".join(lines))
    hold_to_the_plain_method(
        Scripts((str(tmp_path / "a.twin"),)), draw.choice(["stall", "stall=1.5ms", "stall=15ms"])
    )


def _counts(draw):
    """It may mask its count, keep to a clock, or look at the step that it has reached."""
    mask, unmask = draw.choice([("", ""), ("ledtwin_critical_begin();", "ledtwin_critical_end();")])
    hold = draw.choice([3, 12])
    rest = draw.choice(
        [
            f"US({hold}000);",
            f"while (ledtwin_clock() < turn * {hold + 2}000000LL) US(500);",
            f'US(ledtwin_reading("step") == turn ? {hold}000 : 100);',
        ]
    )
    count = f"SET(en, 0); US(1000); {mask} PULSES(turn); {unmask}"
    return "BD1601MUV", "EN=en", driver(f"for (int turn = 1; turn <= 4; turn++) {{ {count} {rest} }}")


def _dims(draw):
    """It fades by hardware PWM or by hand, and may read FAILFLAG."""
    period = draw.choice([1000, 4000])
    dims = draw.choice(
        [
            f'ledtwin_pwm(PIN("dim"), {period}000, turn * 50000); US(6000);',
            f"SET(dim, 1); US(turn * 50); SET(dim, 0); US({period} - turn * 50);",
        ]
    )
    fade = f'for (int turn = 1; turn <= 9 && ledtwin_read(PIN("flag")); turn++) {{ {dims} }}'
    return "BD6150MUV", "PWMPOW=power,PWMDRV=dim,FAILFLAG=flag", driver(f"SET(power, 1); US(2000); {fade}")


TASKS = """
#include "driver/gpio.h"
#include "esp_rom_sys.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
static portMUX_TYPE lock = portMUX_INITIALIZER_UNLOCKED;
static void step_up(void *unused) {
    if (MASKED) portENTER_CRITICAL(&lock);
    gpio_set_level(5, 0); esp_rom_delay_us(LOW_US); gpio_set_level(5, 1);
    if (MASKED) portEXIT_CRITICAL(&lock);
}
static void task(void *unused) {
    for (int turn = 0; turn < 3; turn++) { vTaskDelay(2); step_up(0); }
    vTaskDelete(NULL);
}
void app_main(void) {
    esp_timer_handle_t timer;
    esp_timer_create_args_t arguments = {.callback = step_up};
    gpio_set_direction(5, GPIO_MODE_OUTPUT);
    esp_rom_delay_us(1000);
    step_up(0);
    esp_timer_create(&arguments, &timer);
    esp_timer_start_once(timer, 95000);
    xTaskCreate(task, "steps", 2048, NULL, 5, NULL);
}
"""


def _has_tasks(draw):
    flags = f"-DMASKED={draw.randint(0, 1)}", f"-DLOW_US={draw.randint(2, 50)}"
    return "BD1601MUV", "EN=5", build(building.source(TASKS), "esp-idf", *flags)


@pytest.mark.slow
@pytest.mark.parametrize("make", [_counts, _dims, _has_tasks])
@pytest.mark.parametrize("seed", range(int(os.environ.get("LEDTWIN_SEEDS", 3))))
def test_programs(make, seed):
    draw = random.Random(seed)
    part, pins, path = make(draw)
    host = Program(files.board(part, {}), (path,), (pins,), span=draw.choice([0, 130 * MS]))
    for text in ("stall", ("start", "corners")[seed % 2] if part == "BD1601MUV" else "start"):
        hold_to_the_plain_method(host, text)


def _stalls(tmp_path, pulses, text="stall=50us"):
    (tmp_path / "a.twin").write_text(
        "board BD1601MUV\nallow en.pwm\n" + "pulse EN 1\nwait 2ms\nexpect state on\n" * pulses
    )
    return swept(Scripts((str(tmp_path / "a.twin"),)), text)


@pytest.mark.parametrize("text", ["stall=50us", "stall=200us"])
def test_a_stall_costs_the_same_in_a_run_of_any_length(tmp_path, monkeypatch, text):
    monkeypatch.setattr(pool, "_TURN", 1000)  # each turn plays the tape from its start
    commands, start = [], Rig.start
    monkeypatch.setattr(Rig, "start", lambda rig, command: commands.append(0) or start(rig, command))
    assert len(_stalls(tmp_path, 30, text).cases) == 60
    few = len(commands)
    assert len(_stalls(tmp_path, 300, text).cases) == 600
    assert len(commands) - few < 12 * few


def test_finished_runs_are_freed_at_once(tmp_path):
    def held():
        return sum(isinstance(each, Rig) for each in gc.get_objects()), len(os.listdir("/dev/fd"))

    _stalls(tmp_path, 1)
    gc.collect()
    gc.disable()
    try:
        before = held()
        _stalls(tmp_path, 30, "stall=1.5ms")
        assert held() == before
    finally:
        gc.enable()
