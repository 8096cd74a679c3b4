"""The driver's own code and its waits, as ranges. BD1754HFN's lows must be at most 100 µs, or at least 1 ms."""

import pytest

MICRO = "import gc, time; from machine import *\nen = Pin(5, Pin.OUT, value=1)\n"
PI = """import subprocess, time; from RPi import GPIO as G
G.setmode(G.BCM); G.setup(5, G.OUT, initial=1)
def en(level): G.output(5, level); time.monotonic()
"""
HELPERS = "def nothing(): pass\n"
LOOP, LOW = "host.delay_loop", "t_lo.max"


def rules(result):
    assert result.trial.errors == (), result.err
    return {finding.rule for run in result.trial.runs for finding in run.verdict.findings}


@pytest.mark.parametrize(
    ("start", "work", "found"),
    [
        (MICRO, "for _ in range(3): nothing()", None),
        (MICRO, "for _ in range(30): nothing()", LOOP),
        (MICRO, "n = 30\n    while n: n = n - 1", LOOP),
        (MICRO, "for _ in range(30): time.ticks_us()", LOOP),
        (MICRO, "sum(range(1000))", LOOP),
        ("from gc import collect\n" + MICRO, "collect()", LOOP),
        (MICRO + "data = bytes(9999)\n", "max(data)", LOOP),
        (MICRO, "max(0, abs(-1))", None),
        (MICRO + "queue = [0] + [1] * 30\n", "while queue.pop(): en()", LOOP),
        (MICRO, "text = f'{en}'", LOOP),
        (MICRO + "gc.disable()\n", "text = f'{en}'", None),
        (MICRO, "text = 'step %d' % id(en)", LOOP),
        (MICRO + "seen = []\n", "seen.append(1)", LOOP),
        (MICRO + "class State: pass\n", "State()", LOOP),
        (MICRO + "import math\n", "math.sqrt(2)", LOOP),
        (MICRO + "seen = [0] * 500\n", "1 in seen", LOOP),
        (MICRO + "seen = [0] * 5\n", "1 in seen", None),
        (MICRO, "en(1); en(0); gc.collect()", LOOP),
        (MICRO + "class Times: Low = 2\n", "time.sleep_us(Times.Low)", None),
        (MICRO + "counts = {'lows': 0}\n", "counts['lows'] += 1", None),
        (MICRO + "table = [0] * 500\n", "table[3] in (0, 1)", None),
        (MICRO, "import colorsys", LOOP),
        (MICRO, "time.sleep_ms(2); gc.collect()", None),
        # A loop that watches a clock is at most one turn late.
        (MICRO, "t = time.ticks_us()\n    while time.ticks_diff(time.ticks_us(), t) < 20: pass", None),
        (PI, "t = time.monotonic()\n    while time.monotonic() - t < 20e-6: time.sleep(1e-6)", None),
        (PI + "seen = [0] * 9999\n", "seen.append(1)", None),
        (PI, "subprocess.run(['true'])", LOOP),
        (PI + "import json\n", "json.dumps({n: [n] for n in 'abc'}, indent=1)", LOOP),
        (PI + "import sys; sys.settrace(None)\n", "pass", LOOP),
        # Both ends of these are legal, and the middle is not.
        (MICRO, "t = time.ticks_ms()\n    while time.ticks_ms() == t: pass", LOW),
        (PI, "\n    ".join(["time.sleep(1e-6)"] * 21), LOW),
    ],
)
def test_what_may_lengthen_a_low(drive, start, work, found):
    source = f"{HELPERS}{start}def pulse():\n    en(0)\n    {work}\n    en(1)\n"
    source += "en(0); time.sleep(0.002); en(1); pulse()"
    assert rules(drive(source)) - {"t_hi.max"} == ({found} if found else set())


def test_a_timers_edges_do_not_take_on_the_main_programs_delays(drive):
    source = f"""{MICRO}en(0); time.sleep_ms(2); edges = 5
def tick(timer):
    global edges
    en.toggle(); edges -= 1
    if not edges: timer.deinit()
t = Timer(period=40, tick_hz=10**6, callback=tick)
while edges: time.sleep_us(10); print("waiting", end="") if edges == 9 else gc.collect()
"""
    assert rules(drive(source)) == set()


@pytest.mark.parametrize(
    "wait",
    [
        "while time.ticks_diff(time.ticks_ms(), t) < 500: pass",
        "while True:\n    now = time.ticks_ms(); flag()\n    if now - t >= 500: break",
    ],
)
def test_a_polling_loop_ends_on_time_without_most_of_its_turns(drive, wait):
    source = f"{MICRO}flag = Pin(7, Pin.IN); t = time.ticks_ms()\n{wait}\nen(0)\n"
    result = drive(source + "from ledtwin.clients.hosts.python import start; print(start.host().looks)")
    assert result.widths() == [pytest.approx(5 * 10**8, abs=3000)] and int(result.out) < 25_000


def test_polling_failflag_costs_nothing_and_answers_within_a_turn(drive):
    source = """import time; from machine import Pin
power, dim, flag = Pin(7, Pin.OUT, value=1), Pin(9, Pin.OUT), Pin(2, Pin.IN)
time.sleep_ms(3); dim.on()
while flag.value(): pass
power.off()"""
    boost = {"board": "BD6150MUV", "pins": "PWMPOW=7,PWMDRV=9,FAILFLAG=2", "span": "100s"}
    result = drive(source, **boost, at=((90 * 10**9, "fault open LED3"),))
    assert 0 < result.changes("PWMPOW")[1] - result.changes("FAILFLAG")[0] <= 2000


def test_an_installed_import_hook_is_not_the_drivers_code(drive):
    source = """import sys, time
class Hook:
    def find_spec(self, *_):
        for _ in range(1000): pass
sys.meta_path.insert(0, Hook())
from RPi import GPIO as G; G.setmode(G.BCM); G.setup(5, G.OUT, initial=1)
G.output(5, 0); time.sleep(10e-6); G.output(5, 1)"""
    assert rules(drive(source)) == set()


@pytest.mark.parametrize(
    ("start", "clock", "counts", "found"),
    [
        (PI, "int(time.monotonic() * 1000)", 1, {LOW}),  # the low lasts from 0.2 to 1.2 ms
        (PI, "int(time.monotonic() * 1000)", 3, set()),
        (MICRO, "time.time()", 1, {LOW}),  # whole seconds
    ],
)
def test_a_clock_may_be_about_to_step(drive, start, clock, counts, found):
    pause = "time.sleep(2e-4)" if start is PI else "time.sleep_us(200)"
    source = (
        f"{start}time.sleep(0.0048); en(0); {pause}\nt = {clock}\nwhile {clock} - t < {counts}: pass\nen(1)"
    )
    assert rules(drive(source)) - {"t_hi.max"} == found
