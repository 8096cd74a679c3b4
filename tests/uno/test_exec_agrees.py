"""A sketch gets the same verdict on this computer, through the Arduino HAL, as its real binary on the emulated Uno.

Where the HAL cannot judge, it must say why with a `host.…` rule.
"""

import building
import pytest
from exec import kit
from support import ROOT

from ledtwin.protocol.units import duration

pytestmark = pytest.mark.slow
SKETCHES = ROOT / "tests/exec/sketches"
EXAMPLES = ROOT / "examples"
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=7,PWMDRV=9"}
FLAGGED = {"board": "BD6150MUV", "pins": "PWMPOW=7,PWMDRV=9,FAILFLAG=2", "at": [("20ms", "fault open LED3")]}
PUMP = {"board": "BD82103GWL", "span": "20ms"}
# How each is run, and then the rules that it breaks and the state that it ends in.
CASES = {
    "boot_light": (BOOST | {"span": "70ms"}, set(), "on"),
    "busy_loop": ({}, {"t_lo.max"}, "on"),
    "delay1_masked": (PUMP, {"t_acc"}, "on"),
    "delayus_wrap": ({}, {"t_lo.max"}, "on"),
    "dim_then_off": ({"span": "110ms"}, set(), "off"),
    "flag_isr": (FLAGGED, set(), "off"),
    "late_init": ({"board": str(SKETCHES / "pull_none.toml"), "span": "70ms"}, {"input.floating"}, "on"),
    "micros_masked": ({}, set(), "off"),
    "print_in_low": ({"span": "90ms"}, {"t_lo.max"}, "on"),
    "pull_up_by_write": ({}, {"host.pull_only"}, "on"),
    "slow_calls": ({}, {"t_lo.max"}, "on"),
    "print_number": ({}, {"t_lo.max"}, "on"),
    "map_in_low": ({}, {"t_lo.max"}, "on"),
    "long_low": ({}, set(), "on"),
    "pullup": (BOOST, set(), "on"),
    "read_stops_pwm": (BOOST, set(), "on"),
    "wrong_interrupt": (FLAGGED, set(), "on"),
    "failflag": (FLAGGED, set(), "off"),
    "naive": ({}, set(), "on"),
    "steps": ({}, set(), "on"),
    "bd82103gwl": (PUMP, set(), "on"),
    "bd82103gwl_naive": (PUMP, set(), "on"),
}
# Where `exec` cannot judge, and how it says so.
DOUBTS = {
    "busy_loop": {"host.delay_loop"},
    "micros_masked": {"host.clock_masked"},
    "pull_up_by_write": {"host.pull_only"},
}
PATHS = [*SKETCHES.glob("*.cpp"), *EXAMPLES.glob("uno/*.ino"), *EXAMPLES.glob("drivers/*.cpp")]
PATHS += [ROOT / f"tests/sweeps/cases/{name}.cpp" for name in ("boot_light", "dim_then_off")]


def verdict(trial):
    assert not trial.errors
    rules = {finding.rule for run in trial.runs for finding in run.verdict.findings}
    return rules, kit.ending(trial).state, kit.ending(trial).step, bool(kit.reasons(trial))


@pytest.mark.parametrize("path", sorted(PATHS), ids=lambda path: path.stem)
def test_exec_and_firmware_agree(uno, path):
    given, broken, state = CASES[path.stem]
    setup = {"board": "BD1754HFN", "pins": "EN=5", "span": "40ms", "at": []} | given
    real = verdict(uno.run(uno._build(building.source(path.read_text(), "sketch.ino")), **setup))
    in_ns = {"span": duration(setup["span"]), "at": [(duration(time), line) for time, line in setup["at"]]}
    ours = verdict(kit.run(kit.build(path.read_text(), "arduino", "c++"), **setup | in_ns))
    assert real[:2] == (broken, state)
    doubts = {rule for rule in ours[0] if rule.startswith("host.")}
    assert doubts == DOUBTS.get(path.stem, set())
    assert doubts or ours == real
