"""Virtual time: sleeps, clocks, stalls, the end of a run, and what is refused."""

import os
import re
import shlex
import subprocess
import sys
import venv

import pytest
from support import LEDTWIN, ROOT, cli

pytestmark = pytest.mark.slow

MICRO = "import time, machine\nen = machine.Pin(5, machine.Pin.OUT, value=1)\n"
CIRCUIT = """import time, board, digitalio, microcontroller
pin = digitalio.DigitalInOut(board.D5); pin.switch_to_output(True)
def en(level): pin.value = level
"""
PI = """import time; from RPi import GPIO
GPIO.setmode(GPIO.BCM); GPIO.setup(5, GPIO.OUT, initial=1)
def en(level): GPIO.output(5, level)
"""
EARLY = "from time import sleep, monotonic_ns, sleep_us; from select import select as _\n"


def test_the_guides_commands():
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/python-drivers.md").read_text(), re.DOTALL)
    commands = "".join(blocks).replace("\\\n", "").splitlines()
    assert len(commands) >= 4
    for command in commands:
        done = cli(*shlex.split(command)[1:], cwd=ROOT)
        assert done.returncode == 0, (command, done.stdout, done.stderr)


@pytest.mark.parametrize(
    ("start", "sleeps"),
    [
        (MICRO, {"time.sleep_us(7)": 7000, "time.sleep_ms(3)": 3_000_000, "time.sleep(0.0019)": 1_000_000,
                 "time.sleep(0.029)": 29_000_000, "time.sleep(0.0009)": 10, "import utime; utime.sleep_us(-4)": 10}),
        (CIRCUIT, {"time.sleep(0.0016)": 2_000_000, "time.sleep(0.0004)": 10, "microcontroller.delay_us(3)": 3000}),
        (PI, {"time.sleep(15e-9)": 15, "time.sleep(86400 * 365 * 3)": 86400 * 365 * 3 * 10**9,
              "import threading; threading.Event().wait(0.25)": 250_000_000,
              "import select; select.select([], [], [], 0.5)": 500_000_000,
              "import subprocess; subprocess.run(['sleep', '0.05'], timeout=30)": 0,
              "sum(range(10**6))": 0}),
        (EARLY + PI, {"sleep(2)": 2 * 10**9, "monotonic_ns()": 10, "sleep_us(5)": 5000}),
    ],
)  # fmt: skip
def test_sleeps(drive, start, sleeps):
    result = drive(start + "".join(f"en(0)\n{sleep}\nen(1)\n" for sleep in sleeps), gpio_ns=10)
    assert result.trial.errors == (), result.err
    assert dict(zip(sleeps, (width - 10 for width in result.widths()[1::2]), strict=True)) == sleeps


@pytest.mark.parametrize(
    "clock",
    [
        "time.monotonic()",
        "time.perf_counter_ns() / 1e9",
        "time.time()",
        "time.clock_gettime(time.CLOCK_MONOTONIC)",
    ],
)
def test_a_busy_wait_ends(drive, clock):
    source = f"{PI}en(0)\nbegan = {clock}\nwhile {clock} - began < 50.5e-6: pass\nen(1)"
    assert drive(source, gpio_ns=1000).ok().widths()[1] == (1 + 51 + 1) * 1000


def test_time_before_the_import_counts_and_never_runs_backwards(drive):
    source = f"import time\nearly = time.monotonic()\ntime.sleep(0.003)\n{PI}assert time.monotonic() > early + 0.003"
    assert drive(source).ok().changes() == [3_000_250]


def test_ticks_wrap(drive):
    source = f"""{MICRO}
import supervisor
time.sleep_us(2**30 - 5)
a = time.ticks_us(); time.sleep_us(10); b = time.ticks_us()
print(a - 2**30, b, time.ticks_diff(b, a), time.ticks_diff(a, b), time.ticks_add(a, 11) == b)
print(time.ticks_ms(), supervisor.ticks_ms())
"""
    assert drive(source).ok().out.split() == ["-3", "8", "11", "-11", "True", "1073741", str(1073741 - 65536)]


@pytest.mark.parametrize(
    "forever",
    [
        "while True: time.sleep(1)",
        "while True: time.sleep(0)",
        "while True: en(1)",
        "while True:\n    pass",
        "import signal; signal.pause()",
        "import threading; threading.Event().wait()",
        "while True:\n    try: time.sleep(1)\n    except BaseException: en(0)",
    ],
)
def test_for_stops_a_program_on_its_nanosecond(drive, forever):
    source = f"{PI}import atexit; atexit.register(GPIO.cleanup); print('kept', end='')\n{forever}"
    result = drive(source, span="1234567ns", before=["wait 1ms"], after=["expect step 64"]).ok()
    assert (result.run.verdict.time_ns, result.out) == (2_234_567, "kept")


def test_with_no_for_a_pause_is_the_end(drive):
    assert "exited at 250 ns" in drive(f"from signal import pause\n{PI}pause()\nen(0)").ok().run.notes[1]


def test_more_edges_than_a_batch_holds(drive):
    source = f"{MICRO}for _ in range(5000):\n    en(0); en(1)\nimport os; os._exit(0)"
    result = drive(
        source,
        before=["allow en.pwm", "allow step.unsure"],
        after=["expect EN.rises 5001", f"expect step {64 - 5000 % 64}"],
    ).ok()
    assert set(result.widths()) == {1000}


@pytest.mark.parametrize(
    ("start", "disable", "enable"),
    [
        (
            MICRO,
            "a = machine.disable_irq(); b = machine.disable_irq(); machine.enable_irq(b)",
            "machine.enable_irq(a)",
        ),
        (
            CIRCUIT + "from microcontroller import disable_interrupts as off, enable_interrupts as on\n",
            "off(); off(); on()",
            "on()",
        ),
    ],
)
def test_a_stall_spares_critical_sections_but_not_the_gaps_between_them(drive, start, disable, enable):
    safe = f"{disable}; en(0); en(1); {enable}\n"
    torn = f"{disable}; en(0); {enable}; {disable}; en(1); {enable}\n"
    source = f"{start}{safe}en(0); en(1)\n{torn}{safe}"
    stretched = set()
    for point in range(drive(source).ok().trial.stall_points):
        lows = drive(source, stall_ns=200_000, stall_point=point).widths()[1::2]
        stretched |= {(index, low) for index, low in enumerate(lows) if low != 1000}
    assert stretched == {(1, 201_000), (2, 201_000)}


def test_a_stall_finds_a_driver_that_starts_its_stopwatch_too_late(tmp_path):
    example = (ROOT / "examples/python/rpi_steps.py").read_text()
    assert "- began >" in example
    (tmp_path / "late.py").write_text(example.replace("- began >", "- rising >").replace("(60)", "(63)"))
    done = cli(
        "exec", "bd1754", "--pin", "EN=17", "--sweep", "stall=1.5ms", "--jobs=1", "--", tmp_path / "late.py"
    )
    assert (done.returncode, "does not survive" in done.stdout) == (1, True), done.stdout


ZERO = "import gpiozero\nen = gpiozero.LED(5, initial_value=True)\n"
LOOP = "import asyncio\nasync def main(): {}\nasyncio.run(main())"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f"{MICRO}import _thread\ntry: _thread.start_new_thread(print, ())\nexcept BaseException: pass",
         "driver.py:4: not modelled: a thread"),
        (f"{PI}import threading; threading.Timer(1, print).start()", "driver.py:4: not modelled: a thread"),
        (f"import threading, time; threading.Thread(target=time.sleep, args=[9]).start()\n{PI}", "a thread"),
        (f"{MICRO}import uasyncio; uasyncio.run(uasyncio.sleep(1))", "driver.py:3: not modelled: an event loop"),
        (f"from _thread import start_new_thread as go\n{PI}go(en, (0,))", "a thread"),
        (LOOP.format("import machine"), "an event loop"),
        (f"{PI}import os; os.fork()", "a fork"),
        (f"{ZERO}en.blink()", "driver.py:3: not modelled: gpiozero's background thread"),
        (f"{ZERO}en.source = [1, 0]", "background thread"),
        (f"{ZERO}gpiozero.Button(6).when_held = print", "background thread"),
        (f"{MICRO}machine.I2C(0)", "not modelled: machine.I2C"),
        (f"{MICRO}machine.mem32[0] = 1", "not modelled: machine.mem32"),
        (f"{MICRO}machine.Timer(period=1, callback=lambda t: 1 / 0); time.sleep(1)", "a callback raised Zero"),
        (f"{MICRO}machine.Timer(period=1); machine.lightsleep()", "give --for"),
        (f"{PI}import queue; queue.Queue().get()", "give --for"),
        (f"{PI}time.sleep(1e12)", "past its limit"),
        (f"{MICRO}time.sleep_us(0.5)", "exited with status 1"),
        (f"{MICRO}raise SystemExit(3)", "exited with status 3"),
        ("import time; time.sleep(0.001)", "never connected"),
    ],
)  # fmt: skip
def test_what_cannot_be_judged_is_an_error(drive, source, cause):
    result = drive(source)
    assert cause in result.trial.errors[0]
    if source.startswith((MICRO, PI, ZERO)):
        assert result.run.verdict.endings[0].step == 64


def test_for_does_not_hide_a_crash(drive):
    result = drive(f"{PI}import atexit; atexit.register(time.sleep, 1)\n1 / 0", span="1ms")
    assert "while the program was exiting" in result.trial.errors[0]


def test_driving_failflag_is_an_error(drive):
    assert "two drivers on one net" in drive(MICRO, "BD6150MUV", "FAILFLAG=5").trial.errors[0]


def test_a_python_with_no_ledtwin_keeps_its_own_sitecustomize(drive, tmp_path, monkeypatch):
    venv.create(tmp_path / "bare", symlinks=True)
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text("print('theirs')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    python = str(tmp_path / "bare/bin/python")
    assert subprocess.run([python, "-c", "import ledtwin"], capture_output=True).returncode == 1
    assert drive(MICRO, python=[python], after=["expect step 64"]).ok().out == "theirs\n"


def test_programs_run_one_after_another(tmp_path):
    (tmp_path / "pulse.py").write_text(f"{PI}en(0); time.sleep(1e-6); en(1)")
    twice = f"{shlex.quote(sys.executable)} pulse.py\n" * 2
    done = cli(
        "exec", "bd1754", "--pin", "EN=5", "--expect", "step 62", "--", "sh", "-c", twice, cwd=tmp_path
    )
    assert done.returncode == 0, done.stdout


def test_outside_exec_the_modules_change_nothing_and_say_so():
    source = (
        "import time; from ledtwin.clients.hosts.python.path import machine, sitecustomize\n"
        "assert not hasattr(time, 'sleep_us'); machine.Pin(5)"
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("LEDTWIN_")}
    done = subprocess.run([LEDTWIN[0], "-c", source], capture_output=True, text=True, env=environment)
    assert "run this program under `ledtwin exec`" in done.stderr
