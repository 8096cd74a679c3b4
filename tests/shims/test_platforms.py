"""Where a platform is less kind than plain Python. The figures come from each one's source."""

import re

import pytest
from support import cli

from ledtwin.clients.checks.results import Policy

pytestmark = pytest.mark.slow

MICRO = "import time, micropython; from machine import *\n"
CIRCUIT = "import time, board, digitalio, pwmio\n"
PI = "import time; from RPi import GPIO as G; G.setmode(G.BCM)\n"
MICRO_EN = f"{MICRO}en = Pin(5, Pin.OUT, value=1)\n"
CIRCUIT_EN = f"{CIRCUIT}en = digitalio.DigitalInOut(board.D5); en.switch_to_output(True)\n"
PI_EN = f"{PI}G.setup(5, G.OUT, initial=1)\n"
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=4,PWMDRV=5"}
DIM = {"board": "BD6583MUV-A", "pins": "PWMDRV=9", "before": ["allow pin.idle"]}


def strictly(result):
    return " ".join(result.trial.reasons(Policy(strict=True)))


def busy_wait(clock, span):
    return f"""{CIRCUIT_EN}
for _ in range(16):
    en.value = False
    began = time.{clock}()
    while time.{clock}() - began < {span}:
        pass
    en.value = True
"""


def test_circuitpythons_monotonic_counts_milliseconds(drive):
    assert "t_lo.max" in strictly(drive(busy_wait("monotonic", 20e-6), after=["expect step 48"]))


def test_its_nanoseconds_come_in_cycles_of_a_watch_crystal(drive):
    result = drive(busy_wait("monotonic_ns", 20_000), after=["expect step 48"])
    assert strictly(result) == ""
    assert result.widths()[3::2] == pytest.approx([10**9 / 32768 - 1000] * 15, abs=1000)


def test_its_sleep_may_be_two_cycles_short(drive):
    # 1 ms is 32.768 cycles, of which it waits for 31 whole ones.
    said = strictly(drive(f"{CIRCUIT_EN}en.value = 0; time.sleep(0.001); en.value = 1"))
    assert re.search(r"t_lo.max.*947(\.\d+)? µs", said)


def test_a_microcontrollers_time_is_whole_seconds(drive):
    for start in (MICRO_EN, CIRCUIT_EN):
        drive(f"{start}a = time.time(); time.sleep(0.5); assert time.time() - a in (0, 1)").ok()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f"{MICRO_EN}time.monotonic()", "MicroPython's module 'time' has no attribute 'monotonic'"),
        (f"{CIRCUIT_EN}time.sleep_us(1)", "CircuitPython's module 'time' has no attribute 'sleep_us'"),
        (f"{PI_EN}time.ticks_ms()", "no attribute 'ticks_ms'"),
        (f"{MICRO_EN}PWM(4, freq=7)", "freq too small"),
        (f"{MICRO_EN}PWM(32).duty(1024)", "duty must be from 0 to 1023"),
        (f"{MICRO_EN}p = PWM(32); p.deinit(); p.duty(1)", "PWM is inactive"),
        (f"{MICRO_EN}Pin(99)", "invalid pin"),
        (f"{MICRO_EN}Pin(6).irq(print, 1)", "not modelled: the trigger 1"),
        (f"{MICRO_EN}disable_irq()\nfor _ in range(9): micropython.schedule(id, 0)", "schedule queue full"),
        (f"{MICRO_EN}flag = False\nwhile not flag: pass", "driver.py:4: the program waits in a loop"),
        (f"{CIRCUIT}a = pwmio.PWMOut(board.GP4); pwmio.PWMOut(board.GP5, frequency=99)", "Conflicting"),
        (f"{CIRCUIT}a = pwmio.PWMOut(board.GP4); pwmio.PWMOut(board.GP20)", "Conflicting"),
    ],
)
def test_what_the_platform_refuses_is_refused(drive, source, cause):
    result = drive(source)
    assert cause in result.trial.errors[0] + result.err


def test_a_portable_driver_finds_the_clock_that_its_platform_has(drive):
    ask = "print(hasattr(time, 'monotonic'), hasattr(time, 'ticks_us')); import queue, subprocess"
    assert [drive(start + ask).ok().out for start in (MICRO_EN, PI_EN)] == ["False True\n", "True False\n"]


def test_deinit_leaves_a_full_duty_high(drive):
    source = f"""{MICRO}p = PWM(Pin(4), freq=200, duty_u16=65535); time.sleep_ms(5)
d = Pin(5, Pin.OUT, value=1); time.sleep_ms(20)
p.deinit(); Pin(4).off(); time.sleep_ms(100)"""
    assert strictly(drive(source, **BOOST, after=["expect state on"])) == ""


PULSING = f"{MICRO}p = PWM(9, freq=1000, duty_u16=32768); time.sleep_ms(3)\n"


@pytest.mark.parametrize(
    ("end", "said"),
    [
        ("p.deinit()", "PWMDRV.*PWM.deinit at its long end"),
        ("time.sleep_us(700); p.deinit()", "PWMDRV.*long end"),
        ("p.duty_u16(0); p.deinit()", "PWMDRV.*long end"),
        ("p.duty_u16(0); time.sleep_ms(2); p.deinit()", "^$"),
        ("time.sleep_us(200); p.deinit(); Pin(9, Pin.OUT, value=0)", "^$"),
        ("p.duty(512); time.sleep_us(200); p.deinit()", "^$"),  # only an ESP32 has duty()
        ("lightsleep(5); p.duty_u16(0)", "host.unmodelled.*lightsleep"),
        ("freq(250_000_000); p.duty_u16(0)", "host.unmodelled.*freq"),
    ],
)
def test_ways_to_stop_an_rp2040s_pwm(drive, end, said):
    assert re.search(said, strictly(drive(PULSING + end, **DIM, after=["expect PWMDRV 0"])))


def test_a_write_to_rpi_gpios_running_pwm_is_a_doubt_unless_it_stops(drive):
    source = f"{PI}G.setup(9, G.OUT); p = G.PWM(9, 1000); p.start(50); time.sleep(1e-4); G.output(9, 0)\n"
    assert "glitch" in strictly(drive(f"{source}time.sleep(0.01)", **DIM))
    assert strictly(drive(f"{source}p.stop(); time.sleep(0.01)", **DIM)) == ""


@pytest.mark.parametrize(
    ("other", "last"),
    [
        ("PWM(8, freq=500)", [1_000_000] * 2),
        ("PWM(25, freq=1000, duty_ns=100_000)", [100_000, 900_000]),
        ("PWM(10, freq=500)", [500_000] * 2),
        ("PWM(8, freq=500, duty=0)", [500_000] * 2),
    ],
)
def test_an_rp2040s_pins_share_counters(drive, other, last):
    assert drive(PULSING + other, **DIM).ok().widths("PWMDRV")[10:12] == pytest.approx(last, abs=20)


def test_a_pin_that_was_taken_back_stays_so(drive):
    drive(
        f"{PULSING}time.sleep_us(700); Pin(9, Pin.OUT); p.duty_u16(65535)", **DIM, after=["expect PWMDRV 0"]
    ).ok()


def test_a_duty_is_whole_counts(drive):
    # At 1 MHz a period has 125 counts, so 300 in 65535 is one count of 8 ns.
    assert drive(f"{MICRO}PWM(9, freq=10**6, duty_u16=300)", **DIM, span="1ms").widths("PWMDRV")[:2] == [
        8,
        992,
    ]


@pytest.mark.parametrize(("hard", "low"), [(False, 81_000), (True, 51_000)])
def test_a_soft_callback_comes_after_a_short_sleep(drive, hard, low):
    timer = f"t = Timer(mode=0, period=9, tick_hz=10**6, callback=lambda _: time.sleep_us(30), hard={hard})"
    assert drive(f"{MICRO_EN}{timer}; en(0); time.sleep_us(50); en(1)").widths()[1] == low


def test_an_interrupt_in_its_last_millisecond_may_end_sleep_ms(drive):
    source = (
        f"{MICRO_EN}Timer(mode=0, period=300, tick_hz=10**6, callback=id); en(0); time.sleep_ms(1); en(1)"
    )
    assert re.search("error t_lo.max", strictly(drive(source)))


def test_micropythons_timers_outlive_its_program(drive):
    source = f"{MICRO_EN}t = Timer(mode=0, period=50, callback=lambda _: en(0))"
    drive(source, span="60ms", after=["expect state off"]).ok()
    assert "status 3" in drive(f"{source}\nraise SystemExit(3)", span="60ms").trial.errors[0]


def test_a_dropped_pwmout_is_an_error_if_time_goes_on(drive):
    source = f"{CIRCUIT}pwmio.PWMOut(board.D9, duty_cycle=30000)\n"
    assert strictly(drive(source, **DIM)) == ""
    assert "host.collected" in strictly(drive(f"{source}time.sleep(1)", **DIM))


def test_each_half_of_rpi_gpios_pwm_is_a_sleep(drive):
    source = f"{PI}G.setup(9, G.OUT); p = G.PWM(9, 1000); p.start(10); time.sleep(0.01)"
    said = strictly(drive(source, **DIM, after=["mark", "wait 11ms", "expect PWMDRV.rises 11"]))
    assert re.search("is 10.*RPi.GPIO's PWM.*long end", said), said


@pytest.mark.parametrize(
    ("start", "width"),
    [(MICRO_EN, "en(0); {}; en(1)"), (PI_EN, "G.output(5, 0); time.sleep(1e-5); {}; G.output(5, 1)")],
)
def test_a_print_in_a_pulse_may_stretch_it(drive, start, width):
    assert re.search("error t_lo.max", strictly(drive(start + width.format("print('low')"))))
    assert strictly(drive(f"print('first')\n{start}{width.format('pass')}\nprint('last')")) == ""


@pytest.mark.parametrize(
    "wait",
    [
        "while not done: pass",
        "while not state.done:\n        continue",
        "n = 0\n    while not done: n += 1",
        "is_done = lambda: done\n    while not is_done(): pass",
        "while True:\n        if done: break\n        if not en: print()",
    ],
)
def test_loops_that_wait_for_a_callback(drive, wait):
    source = f"""{MICRO_EN}
class state: done = False
def main():
    done = False
    def tick(_):
        nonlocal done
        done = state.done = True
    timer = Timer(mode=0, period=3, callback=tick)
    {wait}
    en(0)
main()"""
    assert drive(source).ok().widths() == [pytest.approx(3_002_000, abs=1000)]


@pytest.mark.parametrize(
    ("source", "sentence"),
    [
        (f"{PI_EN}def low():\n    G.output(5, 0)\nlow()\nG.output(5, 1)",
         "EN fell at driver.py:4 and rose at driver.py:6."),
        ("import gpiozero, time\nen = gpiozero.LED(5, initial_value=True)\nen.off()\ntime.sleep(2e-4)\nen.on()",
         "EN fell at driver.py:3 and rose at driver.py:5."),
        (f"{MICRO}p = PWM(5)\np.init(freq=1000, duty_ns=500_000)\ntime.sleep_ms(3)",
         "EN was given its PWM at driver.py:3."),
    ],
)  # fmt: skip
def test_a_violation_names_the_drivers_own_lines(drive, source, sentence):
    assert drive(source).run.sources[0][-1] == sentence


def test_two_flags_can_both_have_callbacks(drive, tmp_path):
    chips = "".join(f'[chips.{name}]\npart = "BD6150MUV"\n' for name in "ab")
    (tmp_path / "two.toml").write_text(chips)
    source = f"""{MICRO}
for pin in (2, 3): Pin(pin).irq(print, Pin.IRQ_FALLING)
Pin(4, Pin.OUT, value=1); time.sleep_ms(3); Pin(5, Pin.OUT, value=1); time.sleep_ms(40)"""
    (tmp_path / "driver.py").write_text(source)
    pins = "a.PWMPOW=4,b.PWMPOW=4,a.PWMDRV=5,b.PWMDRV=5,a.FAILFLAG=2,b.FAILFLAG=3"
    faults = ("--at", "10ms", "fault open b.LED3", "--at", "20ms", "fault open a.LED3")
    done = cli("exec", "two.toml", "--pin", pins, *faults, "--", "driver.py", cwd=tmp_path)
    assert done.stdout.startswith("Pin(3)\nPin(2)\n"), done.stdout + done.stderr


@pytest.mark.parametrize(
    ("source", "state"),
    [(CIRCUIT_EN, "off"), ("import gpiozero; en = gpiozero.LED(5); en.on()", "off"), (MICRO_EN, "on"), (PI_EN, "on")],
)  # fmt: skip
def test_pins_at_the_programs_exit(tmp_path, source, state):
    (tmp_path / "driver.py").write_text(source)
    command = ("exec", "bd1754", "--pin", "EN=5", "--strict", "--expect")
    assert cli(*command, f"state {state}", "--", "driver.py", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("source", "widths"),
    [
        ("p = PWM(Pin(32))", [100_000] * 2),
        ("p = PWM(Pin(9), freq=1000)\ntime.sleep_ms(3); p.duty(256)", [500_000] * 2),
        ("p = PWM(Pin(9), duty=256)", [50_000, 150_000]),
        ("p = PWM(Pin(32), freq=20_000, duty_u16=30_000)", [22_876, 27_124]),  # 937 of 2048 counts
    ],
)
def test_an_esp32s_pwm_runs_from_its_making(drive, source, widths):
    pins = "PWMDRV=32" if "32" in source else "PWMDRV=9"
    assert drive(MICRO + source, **DIM | {"pins": pins}).widths("PWMDRV")[:2] == widths


def test_a_timer_that_nothing_keeps_matters_only_if_it_changes_a_pin(drive):
    source = MICRO_EN + "{}Timer({}mode=0, period=5, callback=lambda _: {}); time.sleep_ms(9)"
    assert "error host.collected" in strictly(drive(source.format("", "", "en(0)")))
    for kept in (("t = ", "", "en(0)"), ("", "0, ", "en(0)"), ("", "", "en(1)")):
        assert strictly(drive(source.format(*kept))) == ""


@pytest.mark.parametrize(
    ("line", "is_doubted"),
    [("x = [en]", True), ("x = n / 2", True), ("x = str(n)", True), ("x = n // 2", False)],
)
def test_a_hard_callback_must_not_allocate(drive, line, is_doubted):
    source = f"{MICRO_EN}n = 3\ndef tick(_): {line}\nt = Timer(mode=0, period=5, callback=tick, hard=True)"
    assert ("host.hard_allocation" in strictly(drive(source, span="9ms"))) == is_doubted


def test_light_sleep_lasts_until_its_alarm_and_stops_a_pwm(drive):
    sleep = "import alarm; alarm.light_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 2))\n"
    assert drive(f"{CIRCUIT_EN}{sleep}en.value = 0").ok().widths() == [pytest.approx(2e9, abs=1e6)]
    source = f"{CIRCUIT}p = pwmio.PWMOut(board.D9, duty_cycle=30000)\n{sleep}"
    assert "doubt host.unmodelled" in strictly(drive(source, **DIM))
