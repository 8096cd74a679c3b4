"""`ledtwin test` on a Python driver: only what the entry points reach need import."""

import textwrap

import pytest
from project import kit
from support import cli

from ledtwin.clients.checks.explore.calls import INIT, SET, Call
from ledtwin.clients.checks.results import Variation
from ledtwin.clients.project import python, reading

PROJECT = """format = 1
board = "BD1754HFN"
pins = { EN = "5" }
[driver]
platform = "python"
sources = ["light.py"]
levels = "0..1"
"""
LIGHT = "import time\nfrom machine import I2C, Pin, Timer\nen = Pin(5, Pin.OUT)\ndef show(level): en(level)\n"
LAMP = "import cal\nclass Lamp:\n    top = 1\n    def tune(self, top): pass\nlamp = Lamp()\n"
MS = 10**6


@pytest.fixture
def project(tmp_path):
    def write(source, keys='set = "show(level)"', **modules):
        for name, text in {"light": source, **modules}.items():
            (tmp_path / f"{name}.py").write_text(textwrap.dedent(text))
        (tmp_path / "ledtwin.toml").write_text(f"{PROJECT}{keys}\n")
        return tmp_path / "ledtwin.toml"

    return write


def lit(path):
    """The trial of `init` and then `set(1)`."""
    (path.parent / "build").mkdir()
    built = python.build(reading.read(path), path.parent / "build")
    return built.host.check(Variation(calls=(Call(INIT, gap_ns=2 * MS), Call(SET, 1, 5 * MS))))


def said(trial):
    run = trial.runs[0]
    failures = [f"{each.place}: {each.message}" for each in run.failures]
    return " ".join([*trial.errors, *failures, *(finding.rule for finding in run.verdict.findings)])


@pytest.mark.parametrize(
    "rest",
    [
        "import display, os\nscreen = display.Screen(I2C(0))\nscreen.clear()",
        "from display import *\nclear()",
        "class Log:\n    def odd(self):\n        print 'text'\n\n        return 1\n    LATER = 2\nassert Log.LATER",
        "import web\n@web.route('/')\ndef page(x: uint): pass\nclass Page(web.Page): pass",
        "settings = open('/flash/settings.json').read()\nimport gc; gc.mem_free()",
        "def main():\n    while True: show(0)\nmain()\nshow(0); 1 / 0",
        "try:\n    import display\nexcept ImportError:\n    display = None\nassert display is None",
        f"{LAMP}lamp.font = cal.FONT\nassert lamp.top",
        "top = 0\ndef load():\n    global top\n    top = 1\n    import display\nload()\nassert top",
        "running = True\nwhile running:\n    show(0)\n    time.sleep(1)",
        "left = 2\nwhile left:\n    left -= 1\n    show(0)\nlater = show\ndef show(level): en(level and later and 1)",
        "import helper\nassert helper.Sizes.WIDE == 3 and __name__ != '__main__'",
    ],
)
def test_what_is_not_reached_need_not_run(project, rest):
    helper = "import framebuf\nclass Sizes:\n    MODE = framebuf.RGB565\n    WIDE = 3"
    trial = lit(project(LIGHT + rest, helper=helper))
    assert (said(trial), trial.runs[0].verdict.endings[0].step) == ("", 64)


@pytest.mark.parametrize(
    "rest, cause",
    [
        (
            "import gamma\ndef show(level):\n    try: en(gamma.of(level))\n    except BaseException: pass",
            "light.py:7: not modelled: gamma, since light.py:5 fails here: No module named 'gamma'",
        ),
        (
            "from helper import TABLE\ndef show(level): TABLE",
            "helper.py:1 fails here: No module named 'ulab'",
        ),
        ("bus = None\nbus = I2C(0)\ndef show(level): bus and 1", "not modelled: bus, since machine.I2C"),
        ("def show(level):\n    print 'text'", "not modelled: this function, since line 6 does not parse"),
        ("def show(level): import gamma", "No module named 'gamma'"),
        ("import cal\nTABLE = [0, 1]\nTABLE[1] = cal.TOP\ndef show(level): TABLE", "TABLE, since light.py:5"),
        ("import cal\nSET = {}\nSET.update(cal.read())\ndef show(level): SET", "SET, since light.py:5"),
        (
            "top = 1\ndef load():\n    global top\n    top = open('/no/top')\nload()\ndef show(level): top",
            "top, since light.py:9",
        ),
        (f"{LAMP}lamp.top = cal.TOP\ndef show(level): lamp.top", "top, since light.py:5"),
        ("import cal, light\nlight.en = cal.PIN", "en, since light.py:5"),
        (f"{LAMP}lamp.pin = en\nlamp.tune(cal.TOP)", "host.skipped_code"),
        ("import display\nscreen = display.Screen(light=en)", "host.skipped_code"),
        ("import display\ndef begin(): display.begin(); Pin(5).on()\nbegin()", "host.skipped_code"),
    ],
)
def test_what_is_reached_is_never_made_up(project, rest, cause):
    trial = lit(project(LIGHT + rest, helper="import ulab\nTABLE = ulab.zeros(3)"))
    assert cause in said(trial) and not trial.runs[0].failures


@pytest.mark.parametrize(
    "body, failure",
    [
        ("en(1 // (level - 1))", "light.py:6: ZeroDivisionError"),
        ("while True: time.sleep_ms(100)", "has not returned"),
        ("while True: en(1)", "has not returned"),
    ],
)
def test_a_crash_or_a_hang_is_the_drivers(project, body, failure):
    trial = lit(project(f"{LIGHT}def show(level):\n    {body}"))
    assert failure in said(trial) and (trial.errors, trial.runs[0].call_times[-1].ended_ns) == ((), None)


def test_entry_points_share_the_sources_scope_and_poll_in_the_gaps(project):
    keys = """declare = "wanted = 0"
        defines = ["TOP=1"]
        init = "timer = Timer(mode=0, period=30, callback=id)"
        set = "wanted = min(level, TOP)"
        poll = "en(wanted)"
        poll_every = "3ms"
    """
    run = lit(project(LIGHT, keys)).runs[0]
    assert run.verdict.endings[0].step == 64
    assert [time.timer_ns for time in run.call_times] == [pytest.approx(30 * MS, abs=5000)] * 2


@pytest.mark.parametrize(
    "source, keys, message",
    [
        (LIGHT, 'set = "shw(level)"', "driver.set: unknown name 'shw'; did you mean show?"),
        (LIGHT, 'set = "show(level"', "driver.set: '(' was never closed"),
        (LIGHT, 'set = "show(level, 1)"', "driver.set does not fit the driver"),
        (LIGHT + "def (", 'set = "show(level)"', "light.py:5: invalid syntax"),
        ("import gpiod\ndef show(level): pass", 'set = "show(level)"', "nothing imports machine"),
    ],
)
def test_bad_input(project, source, keys, message):
    done = cli("test", project(source, keys))
    assert done.returncode == 2 and message in done.stdout + done.stderr


def test_an_inverter_is_refused_and_not_taken_for_a_pins_name(project):
    path = project(LIGHT)
    path.write_text(path.read_text().replace('"5"', '"5:active-low"'))
    done = cli("test", path)
    assert done.returncode == 2 and "python has no `:active-low`" in done.stderr


def test_a_period_that_only_the_pace_of_the_calls_brings_near_its_limit_is_no_doubt(here):
    (here / "light.py").write_text(
        "import board, pwmio\npwm = pwmio.PWMOut(board.D5, frequency=500)\n"
        "def show(level): pwm.duty_cycle = level * 30000\n"
    )
    (here / "ledtwin.toml").write_text(PROJECT.replace("BD1754HFN", "generic-pwm") + 'set = "show(level)"\n')
    # One pulse in every five periods of 2 ms is just at the limit of 10 ms.
    done = kit.run("--calls", "set 1, 1999us, set 0, 7999us, " * 4 + "set 1")
    assert (done.status, done.rules) == (0, [])
