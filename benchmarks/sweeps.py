"""`--sweep all` against one plain run, on the drivers in workloads/; and on runs that are ten times as long.

Each time is that of a whole command, from its start to its exit.
"""

import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from harness import Row, Usage, medians, usage

WORKLOADS = Path(__file__).resolve().parent / "workloads"
EXAMPLES = WORKLOADS.parent.parent / "examples"
LEDTWIN = shlex.join([sys.executable, "-m", "ledtwin"])
LONGER = 10
_SKETCH = f"c++ -g -DSCALE={{scale}} $({LEDTWIN} cflags arduino) -o driver {WORKLOADS}/"
_COUNTS = "exec BD1601MUV --pin EN=4 --for {scale}s -- ./driver"
_DIMS = "BD6150MUV --for {scale}s --pin"
_ARM = "arm-none-eabi-gcc -mcpu=cortex-m4 -Os -g -nostdlib -Wl,-n,-e,reset,--section-start=.vectors=0x8000000"
# For each step it resets nothing, so a stall anywhere changes all that follows.
_SCRIPT = (
    "(echo board BD1601MUV; echo allow en.pwm; for n in $(seq 0 $(({scale} * 1000 - 1))); do "
    "echo pulse EN 1; echo wait 30us; echo expect step $((n % 64 + 1)); done) > steps.twin"
)


class Workload(NamedTuple):
    """`build` is a shell's command. `{scale}` in it and in `command` is 1, or LONGER. `target` is in plain runs."""

    name: str
    target: int
    build: str
    command: str


ALL = (
    Workload("a sketch that counts, with interrupts on", 20, f"{_SKETCH}counted.cpp -DGUARDED=0", _COUNTS),
    Workload("the same, masked", 20, f"{_SKETCH}counted.cpp -DGUARDED=1", _COUNTS),
    Workload(
        "a sketch that fades", 20, f"{_SKETCH}breathing.cpp", f"exec {_DIMS} PWMPOW=8,PWMDRV=10 -- ./driver"
    ),
    Workload(
        "a sketch that polls a clock and FAILFLAG",
        20,
        f"{_SKETCH}polling.cpp",
        f"exec {_DIMS} PWMPOW=8,PWMDRV=10,FAILFLAG=3 -- ./driver",
    ),
    Workload(
        "a Python driver", 20, "", f"exec BD6150MUV --pin PWMPOW=2,PWMDRV=3 -- {WORKLOADS}/ramp.py {{scale}}"
    ),
    Workload("a script with 1,000 expectations", 20, _SCRIPT, "run steps.twin"),
    Workload(
        "a fade on the Uno",
        20,
        f"cp {WORKLOADS}/breathing.cpp fade.ino; OUT=. {EXAMPLES}/uno/build fade.ino",
        f"firmware {_DIMS} PWMPOW=D8,PWMDRV=D10 fade.elf",
    ),
    Workload(
        "a count on the RP2040",
        20,
        f"OUT=. {EXAMPLES}/rp2040/build {EXAMPLES}/rp2040/naive.c",
        "firmware BD1754HFN naive.elf --pin EN=GP5 --for {scale}00ms",
    ),
    Workload(
        "a fade under `--devices`",
        5,
        f"cc -g -DSCALE={{scale}} {WORKLOADS}/ramp_sysfs.c -o driver",
        "exec BD6150MUV --devices --pin PWMPOW=22,PWMDRV=pwm0 -- ./driver",
    ),
    Workload(
        "a count on Renode",
        5,
        f"{_ARM},-Ttext=0x8000200 {WORKLOADS}/steps_f4.c -o steps.elf",
        "firmware BD1601MUV steps.elf --renode stm32f4 --cpu-clock 16MHz --pin EN=gpioPortA.1 --for {scale}0ms",
    ),
)


def _usage(command: str, folder: str) -> Usage:
    return usage(["sh", "-c", f"exec {LEDTWIN} {command}"], (0, 1), cwd=folder)


def _commands(workload: Workload, scale: int, folder: str) -> tuple[str, str]:
    """Builds it. Returns the plain command, and the one that sweeps."""
    build, command = (text.replace("{scale}", str(scale)) for text in (workload.build, workload.command))
    subprocess.run(build, shell=True, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return command, command.replace(" ", " --sweep all ", 1)


def _rows(workload: Workload, quick: bool, folder: str) -> Iterator[Row]:
    plain, swept = _commands(workload, 1, folder)
    contenders = {
        "plain": lambda: _usage(plain, folder).seconds,
        "swept": lambda: _usage(swept, folder).seconds,
    }
    times = medians(contenders, 1 if quick else 3)
    detail = f"{times['swept']:.1f} s against {times['plain']:.2f} s"
    ratio = times["swept"] / times["plain"]
    yield Row(
        f"`--sweep all` on {workload.name}, against one run", ratio, "×", workload.target, False, detail
    )
    if not quick:
        short, long = _usage(swept, folder), _usage(_commands(workload, LONGER, folder)[1], folder)
        detail = f"{long.seconds:.1f} s; {long.megabytes:.0f} MB against {short.megabytes:.0f}"
        yield Row("The same, ten times as long", long.seconds / times["swept"], "×", 12, False, detail)


def measure(quick: bool) -> Iterator[Row]:
    for workload in ALL:
        with tempfile.TemporaryDirectory() as folder:
            yield from _rows(workload, quick, folder)
