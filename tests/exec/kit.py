"""Builds C programs against the client, and runs them on a board in this process."""

import itertools

import building
from support import split

from ledtwin.clients import files
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.native.program import Program

US, MS = 1000, 1_000_000
HEADERS = {
    None: "ledtwin.h signal.h stdio.h stdlib.h",
    "host": "stdio.h stdlib.h",
    "arduino": "util/atomic.h",
    "linux": "linux/module.h",
    "zephyr": "zephyr/drivers/gpio.h zephyr/drivers/pwm.h zephyr/drivers/led.h zephyr/logging/log.h",
    "stm32": "stm32f4xx_hal.h stdio.h",
    "esp-idf": "driver/ledc.h freertos/task.h esp_timer.h unistd.h",
}


def build(source, hal=None, language="c", defines=(), flags=()):
    """The path of a program. The HAL `host` stands for the virtual host alone."""
    headers = "".join(f"#include <{name}>\n" for name in HEADERS[hal].split())
    path = building.source(f"#ifndef _DEFAULT_SOURCE\n#define _DEFAULT_SOURCE\n#endif\n{headers}{source}\n")
    hal = None if hal == "host" else hal
    return building.program(path, hal=hal, language=language, defines=defines, flags=flags)


def main(body, hal=None, language="c", top="", flags=()):
    return build(f"{top}\nint main(void) {{\n{body}\nreturn 0;\n}}", hal, language, flags=flags)


def bare(body, language="c", top=""):
    """With no HAL. `en` is the host's pin 5."""
    return main(f'ledtwin_pin *en = ledtwin_pin_named("5"); (void)en;\n{body}', None, language, top)


def program_of(
    program, pins="EN=5", board="BD1754HFN", words=(), before=(), after=(), span=0, settle=0, at=()
):
    """`at` has pairs of a time and a line."""
    lines = [tuple((line, line) for line in group) for group in (before, after)]
    schedule = tuple((time, line, line) for time, line in at)
    return Program(
        files.board(board, {}), (program, *words), (pins,), *lines, span, settle, schedule=schedule
    )


def run(
    program,
    pins="EN=5",
    board="BD1754HFN",
    words=(),
    before=(),
    after=(),
    span=0,
    settle=0,
    at=(),
    **variation,
):
    check = program_of(program, pins, board, words, before, after, span, settle, at).check
    return check(*split(**{"trace": True} | variation))


def reasons(trial):
    return trial.reasons(Policy(strict=True))


def edges(trial, pin="EN"):
    """The times at which a pin changed. It starts low, so the first is a rise."""
    assert not trial.errors
    wave = trial.runs[0].waveforms[pin]
    before = [0, *wave.values]
    return [time for time, value, last in zip(wave.times, wave.values, before, strict=False) if value != last]


def widths(trial, pin="EN"):
    return [b - a for a, b in itertools.pairwise(edges(trial, pin))]


def ending(trial):
    return trial.runs[0].verdict.endings[0]


def error(trial):
    (message,) = trial.errors
    return message
