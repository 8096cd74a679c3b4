"""One table of rules, to which the host in C and the Python stand-ins are all held.

A row's program is a list of words, which each host spells in its own way. A host takes every row whose words it has.
A GPIO call takes 1 µs, and the times are worked out by hand.
"""

import re
import sys
from typing import NamedTuple

import pytest
from devices.kit import compiled
from exec.host_kit import TOP
from exec.kit import MS, US, edges, main, program_of, reasons, widths
from support import split

from ledtwin.protocol import messages as m

pytestmark = pytest.mark.slow

# `{0}` is a word's number. Pin 5 is `en`, 6 `dim` and 7 the flag. A handler sets `done`.
C = {
    "out": "en->latch = {0}; ledtwin_line_mode(en, LEDTWIN_PUSH_PULL);",
    "set": "SET({0});",
    "pull_up": "en->pull_up = 1; ledtwin_line_mode(en, LEDTWIN_INPUT);",
    "let_go": "en->pull_up = 0; ledtwin_line_mode(en, LEDTWIN_INPUT);",
    "sleep": "SLEEP({0} * US);",
    "late_sleep": 'SLEEP(ledtwin_range("sleep", {0} * US, {0} * US, ({0} + 50) * US));',
    "next_ms": "for (uint64_t t = ledtwin_ticks(1000); ledtwin_ticks(1000) == t;) continue;",
    "busy": "for (int i = 0; i < {0}; i++) ledtwin_charge();",
    "count": "for (volatile int i = 0; i < {0}; i++) continue;",
    "await": "while (!done) continue;",
    "mask": "ledtwin_mask({0});",
    "timer": "ledtwin_charge(); alarm_at(0, handler, 0, ledtwin_after({0} * US), 0);",
    "on_flag": 'irq.handler = handler; ledtwin_line_interrupt(ledtwin_line("7"), LEDTWIN_FALLING, &irq);',
    "dim": 'ledtwin_line("6")->latch = 1; ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_PUSH_PULL);',
    "pwm": "ledtwin_line_pwm(en, MS, {0} * US, 0);",
    "say": 'printf("said");',
}
PYTHON = {
    "count": "for _ in range({0}): pass",
    "await": "while not done: pass",
    "say": "print('said', end='')",
}
MICROPYTHON = PYTHON | {
    "": "import time; from machine import *; en = Pin(5); pwm = None",
    "out": "en.init(Pin.OUT, value={0})",
    "set": "en({0})",
    "pull_up": "en.init(Pin.IN, Pin.PULL_UP)",
    "let_go": "en.init(Pin.IN)",
    "sleep": "time.sleep_us({0})",
    "next_ms": "t = time.ticks_ms()\nwhile time.ticks_ms() == t: pass",
    "busy": "for _ in range({0}): Pin(8).on()",
    "mask": "disable_irq() if {0} else enable_irq(0)",
    "timer": "kept = Timer(mode=Timer.ONE_SHOT, period={0}, tick_hz=10**6, callback=handler, hard=True)",
    "on_flag": "Pin(7).irq(handler, Pin.IRQ_FALLING)",
    "dim": "Pin(6, Pin.OUT, value=1)",
    "pwm": "pwm = PWM(en, freq=1000, duty_ns={0}000)",
}
CIRCUITPYTHON = PYTHON | {
    "": "import time, board, digitalio as io, microcontroller as mcu, functools\n"
    "en = functools.cache(lambda: io.DigitalInOut(board.D5))",
    "out": "en().switch_to_output({0})",
    "set": "en().value = {0}",
    "pull_up": "en().switch_to_input(io.Pull.UP)",
    "let_go": "en().deinit()",
    "sleep": "mcu.delay_us({0})",
    "next_ms": "t = time.monotonic()\nwhile time.monotonic() == t: pass",
    "mask": "mcu.disable_interrupts() if {0} else mcu.enable_interrupts()",
}
RPI = PYTHON | {
    "": "import time; from RPi import GPIO as G; G.setmode(G.BCM)",
    "out": "G.setup(5, G.OUT, initial={0})",
    "set": "G.output(5, {0})",
    "pull_up": "G.setup(5, G.IN, G.PUD_UP)",
    "let_go": "G.cleanup(5)",
    "sleep": "time.sleep({0}e-6)",
    "late_sleep": "time.sleep({0}e-6)",
    "on_flag": "G.setup(7, G.IN); G.add_event_detect(7, G.FALLING, handler)",
    "dim": "G.setup(6, G.OUT, initial=1)",
}
DEVICES = {
    "out": "setup(OUT, {0});",
    "set": "set({0});",
    "pull_up": "setup(IN | GPIO_V2_LINE_FLAG_BIAS_PULL_UP, 0);",
    "let_go": "setup(IN | GPIO_V2_LINE_FLAG_BIAS_DISABLED, 0);",
    "sleep": "usleep({0} - 1);",  # its call takes the other microsecond
    "late_sleep": "usleep({0} - 1);",
    "count": "for (int i = 0; i < {0}; i++) continue;",
    "say": 'printf("said");',
}
HOSTS = {
    "--devices": DEVICES,
    "C": C,
    "MicroPython": MICROPYTHON,
    "CircuitPython": CIRCUITPYTHON,
    "RPi.GPIO": RPI,
}
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6,FAILFLAG=7", "before": ["allow led.headroom"]}
FLOATS = m.NewBoard("bare", (), '[chips.bl]\npart = "BD1754HFN"\n[nets.EN]\npull = "none"\n')


class Row(NamedTuple):
    """`widths` are the first ones on EN, in µs. `fails` is a pattern for why it fails, under --strict."""

    program: str
    widths: list[int] | None = None
    fails: str = ""
    handler: str = ""
    options: dict = {}  # noqa: RUF012


LOW = "out 1, set 0, {}, set 1"
ROWS = {
    "a pull acts while the pin does not drive": Row("out 0, pull_up, out 0, pull_up, let_go", [1, 1, 1]),
    "a pin that is let go takes the board's pull": Row("out 1, sleep 9, let_go", [10]),
    "a pull-up alone is weak": Row("pull_up, sleep 9", fails="host.pull_only"),
    "even if it has gone by the end": Row("pull_up, sleep 9, let_go", fails="host.pull_only"),
    "but not before the pin becomes an output": Row("pull_up, out 1"),
    "pins start released": Row("sleep 100, out 1", fails="input.floating", options={"floats": True}),
    "unless a line drives them": Row(
        "sleep 100, set 1", options={"floats": True, "before": ["set EN 0", "allow pin.idle"]}
    ),
    "a handler stretches work": Row("timer 6, " + LOW.format("busy 10"), [1, 14], handler="busy 3"),
    "but not a wait on a clock": Row("timer 6, " + LOW.format("sleep 10"), [1, 11], handler="busy 3"),
    "unless it runs past its end": Row(
        "timer 6, " + LOW.format("sleep 10"), [1, 205], "t_lo.max", handler="busy 200"
    ),
    "a mask holds it back": Row("timer 6, mask 1, " + LOW.format("busy 10"), [1, 11], handler="busy 3"),
    "until it ends": Row("timer 6, mask 1, " + LOW.format("busy 10, mask 0"), [1, 14], handler="busy 3"),
    "a wait that passes at both ends": Row(LOW.format("late_sleep 40"), [1, 41]),
    "a wait that breaks at its long end": Row(
        LOW.format("late_sleep 60"), [1, 61], r"t_lo.max.*111 µs.*sleep at its long end"
    ),
    "a tick may be nearly over": Row(
        "out 1, sleep 20, set 0, next_ms, sleep 200, set 1", fails="t_lo.max.*short end"
    ),
    "a delay loop in a width": Row(LOW.format("count 10000"), [1, 1], "host.delay_loop.*t_lo.max"),
    "a delay loop elsewhere": Row("count 1000, out 1, sleep 5000, count 1000, set 0"),
    "a loop waits for its interrupt": Row("out 1, timer 500, await, set 0", [502]),
    "a PWM changes between periods": Row(
        "pwm 50, sleep 1500, pwm 80", [50, 950, 50, 950, 80, 920], "t_lo.max"
    ),
    "a pin's interrupt answers a fault from --at": Row(
        "out 1, on_flag, sleep 2000, dim, await, set 0",
        options=BOOST
        | {"at": [(20 * MS, "fault open LED3")], "after": ["expect state off"], "span": 30 * MS},
    ),
}


def words(text):
    return [word.split() for word in text.split(", ") if word]


def spell(host, text):
    return [HOSTS[host][name].format(*number) for name, *number in words(text)]


def command(host, row, folder):
    program, handler = spell(host, row.program), spell(host, row.handler)
    if host == "--devices":
        top = """int en;
            void setup(uint64_t flags, int level) {
                if (en) configure(en, flags, level); else en = request(5, flags, level);
            }
            #define set(level) set(en, level)"""
        return [compiled("\n".join(program).replace("setup(", "setup("), top)]
    if host == "C":
        top = f"{TOP} volatile int done; struct ledtwin_irq irq;"
        top += f"void handler(void *unused) {{ (void)unused; {' '.join(handler)} done = 1; }}"
        return [main("\n".join(['en = ledtwin_line("5");', *program]), "host", top=top)]
    lines = [HOSTS[host][""], "done = False", "def handler(_):", "    global done"]
    lines += [f"    {line}" for line in [*handler, "done = True"]]
    (folder / "driver.py").write_text("\n".join([*lines, *program, ""]))
    return [sys.executable, str(folder / "driver.py")]


def check(host, row, folder, **variation):
    program, *arguments = command(host, row, folder)
    options = {"settle": MS} | row.options
    floats = options.pop("floats", False)
    if "busy" in row.program + row.handler:  # in Python, so many calls could take the width past its limit
        options["before"] = ["allow host.delay_loop"]
    plan = program_of(program, words=arguments, **options)
    plan = plan._replace(
        board=FLOATS if floats else plan.board, devices=host == "--devices", releases_pins=False
    )
    return plan.check(*split(trace=True, gpio_ns=US, **variation))


def can_run(host, row):
    # Only these can set a pin that is no output without an error.
    sets_input = "out" not in row.program and "set" in row.program
    known = all(word[0] in HOSTS[host] for word in words(row.program) + words(row.handler))
    return known and (not sets_input or host in ("C", "MicroPython"))


@pytest.mark.parametrize(
    ("name", "host"), [(name, host) for name, row in ROWS.items() for host in HOSTS if can_run(host, row)]
)
def test_rule(name, host, tmp_path):
    row = ROWS[name]
    trial = check(host, row, tmp_path)
    assert trial.errors == ()
    said = " ".join(reasons(trial))
    assert re.search(row.fails, said) if row.fails else said == "", said
    count = 8 if "pwm" in row.program else 0  # half a count of an RP2040's counter
    if row.widths:
        assert widths(trial)[: len(row.widths)] == pytest.approx(
            [width * US for width in row.widths], abs=count
        )


def test_every_rule_holds_c_and_python():
    for row in ROWS.values():
        assert can_run("C", row) and sum(can_run(host, row) for host in HOSTS) > 1


@pytest.mark.parametrize("host", ["C", "RPi.GPIO", "--devices"])
def test_output_shows_once_however_often_the_program_runs(host, tmp_path, capfd):
    assert reasons(check(host, Row("say, " + LOW.format("late_sleep 60")), tmp_path))
    assert capfd.readouterr().out == "said"


@pytest.mark.parametrize("host", ["C", "MicroPython", "CircuitPython"])
def test_a_stall_spares_what_is_masked(host, tmp_path):
    row = Row("out 1, mask 1, set 0, set 1, mask 0, set 0, set 1")
    points = range(check(host, row, tmp_path).stall_points)
    stalled = [edges(check(host, row, tmp_path, stall_ns=9 * US, stall_point=point)) for point in points]
    assert {(times[2] - times[1], times[4] - times[3]) for times in stalled} == {(US, US), (US, 10 * US)}
