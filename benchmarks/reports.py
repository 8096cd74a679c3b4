"""What keeping waveforms costs: in a large pytest suite, and in a long VCD."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import Row, medians

SUITE = """
import pytest

@pytest.mark.twin(trace={trace})
@pytest.mark.parametrize("number", range({tests}))
def test_a_step(twin, number):
    board = twin("BD1754HFN")
    board.pulse("EN", 1 + number % 64)
    assert board.read("step") == 64 - number % 64
"""
DIMMING = "board BD6150MUV\nset PWMPOW 1\nwait 2ms\npwm PWMDRV freq=25kHz duty=50%\nwait {seconds}s\n"


class Cost(NamedTuple):
    seconds: float  # of the CPU
    megabytes: float


def cost(folder: Path, *arguments: str) -> Cost:
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", *arguments]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(arguments)} failed")
    return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def suite(folder: Path, tests: int, trace: bool) -> Cost:
    (folder / "test_steps.py").write_text(SUITE.format(trace=trace, tests=tests))
    return cost(folder, "pytest", "-p", "ledtwin", "-p", "no:cacheprovider", "-q")


def vcd(folder: Path, seconds: int) -> Cost:
    (folder / "dimming.twin").write_text(DIMMING.format(seconds=seconds))
    return cost(folder, "ledtwin", "run", "dimming.twin", "--vcd", "dimming.vcd")


def growth(measure: str, large: Cost, small: Cost) -> Row:
    detail = f"{large.megabytes:.0f} MB against {small.megabytes:.0f}; the larger takes {large.seconds:.1f} s"
    return Row(measure, large.megabytes / small.megabytes, "×", 1.5, False, detail)


def measure(quick: bool) -> list[Row]:
    tests, seconds = (200, 10) if quick else (1000, 20)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        took = medians(
            {
                "traced": lambda: suite(folder, tests, trace=True).seconds,
                "untraced": lambda: suite(folder, tests, trace=False).seconds,
            },
            1 if quick else 3,
        )
        return [
            Row(
                f"{tests:,} pytest tests, against `trace=False`",
                took["traced"] / took["untraced"],
                "×",
                1.5,
                False,
                f"{took['traced']:.2f} s against {took['untraced']:.2f}",
            ),
            growth(
                f"Memory of {tests:,} pytest tests, against a tenth as many",
                suite(folder, tests, trace=True),
                suite(folder, tests // 10, trace=True),
            ),
            growth(
                f"Memory of a VCD of {seconds} s of dimming at 25 kHz, against a tenth as long",
                vcd(folder, seconds),
                vcd(folder, seconds // 10),
            ),
        ]
