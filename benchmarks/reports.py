"""What keeping waveforms costs: in a large pytest suite, and in a long VCD."""

import os
import sys
import tempfile
from pathlib import Path

from harness import Row, Usage, medians, usage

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


def cost(folder: Path, *arguments: str) -> Usage:
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return usage([sys.executable, "-m", *arguments], cwd=folder, env=environment)


def suite(folder: Path, tests: int, trace: bool) -> Usage:
    (folder / "test_steps.py").write_text(SUITE.format(trace=trace, tests=tests))
    return cost(folder, "pytest", "-p", "ledtwin", "-p", "no:cacheprovider", "-q")


def vcd(folder: Path, seconds: int) -> Usage:
    (folder / "dimming.twin").write_text(DIMMING.format(seconds=seconds))
    return cost(folder, "ledtwin", "run", "dimming.twin", "--vcd", "dimming.vcd")


def growth(measure: str, large: Usage, small: Usage) -> Row:
    detail = f"{large.megabytes:.0f} MB against {small.megabytes:.0f}; the larger takes {large.seconds:.1f} s"
    return Row(measure, large.megabytes / small.megabytes, "×", 1.5, False, detail)


def measure(quick: bool) -> list[Row]:
    tests, seconds = (200, 10) if quick else (1000, 20)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        took = medians(
            {
                "traced": lambda: suite(folder, tests, trace=True).cpu_seconds,
                "untraced": lambda: suite(folder, tests, trace=False).cpu_seconds,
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
