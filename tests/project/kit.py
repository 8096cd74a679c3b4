"""Small projects on the platform `none`, for the tests of `ledtwin test`."""

import contextlib
import io
import json
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients import cli

# BD6150MUV, dimmed at 200 Hz in steps of 20 µs.
BOOST = """#include <ledtwin.h>
#define PIN(name) ledtwin_pin_named(name)
static void start(void) { ledtwin_write(PIN("d"), 0), ledtwin_write(PIN("p"), 1), ledtwin_delay(2000000); }
static void show(int level) { ledtwin_pwm(PIN("d"), 5000000, 20000 * level); }
"""
# BD1601MUV, whose every rise is one step up.
COUNTER = """#include <ledtwin.h>
static void en(int level, int ns) { ledtwin_write(ledtwin_pin_named("e"), level), ledtwin_delay(ns); }
static void count(int rises) { while (rises--) en(0, 1000), en(1, 1000); }
static void start(void) { en(0, 700000); }
static void show(int level) { start(), ledtwin_critical_begin(), count(level), ledtwin_critical_end(); }
"""
_BOARDS = {
    BOOST: ('board = "BD6150MUV"\npins = { PWMPOW = "p", PWMDRV = "d" }', "0..250"),
    COUNTER: ('board = "BD1601MUV"\npins = { EN = "e" }', "0..64"),
}


class Done(NamedTuple):
    status: int
    printed: str
    report: dict | None

    @property
    def problems(self):
        """Those that no waiver excuses."""
        return [each for each in self.report["problems"] if not each["waived"]]

    @property
    def rules(self):
        return [each["rule"] for each in self.problems]

    def topic(self, name):
        return next((each["result"], each["text"]) for each in self.report["topics"] if each["name"] == name)


def write(kit=BOOST, code="", top="", end="", **keys):
    """ledtwin.toml and light.c, in the present folder. `top` and `end` are more lines of the first."""
    board, levels = _BOARDS[kit]
    driver = {
        "platform": "none",
        "sources": ["light.c"],
        "levels": levels,
        "init": "start()",
        "set": "show(level)",
    }
    table = "".join(
        f"{key} = {json.dumps(value)}\n" for key, value in (driver | keys).items() if value is not None
    )
    Path("light.c").write_text(kit + code + "\n")
    Path("ledtwin.toml").write_text(f"format = 1\n{board}\n{top}\n[driver]\n{table}{end}\n")


def run(*words):
    """In this process, which spares each test the imports."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        status = cli.main(["test", *words, "--json", "report.json"])
    return Done(status, printed.getvalue(), json.loads(Path("report.json").read_text())["project"])
