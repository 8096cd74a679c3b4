"""Each library's calls, against what its documentation and source say they do."""

import pytest
from support import cli

pytestmark = pytest.mark.slow

BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=7,PWMDRV=9,FAILFLAG=2"}
DIM = {"board": "BD6583MUV-A", "pins": "PWMDRV=9", "before": ["allow pin.idle"]}
# Each makes `en`, and gives the lines that set it low and high, and the default cost.
WRITERS = {
    "MicroPython": ("from machine import Pin; en = Pin(5, Pin.OUT)", "en(0)", "en.value(1)", 1000),
    "CircuitPython": (
        "import board, digitalio; en = digitalio.DigitalInOut(board.D5); en.switch_to_output()",
        "en.value = False",
        "en.value = True",
        1000,
    ),
    "RPi.GPIO": (
        "import RPi.GPIO as G; G.setmode(G.BCM); G.setup(5, G.OUT)",
        "G.output(5, 0)",
        "G.output(5, G.HIGH)",
        250,
    ),
    "gpiozero": ("from gpiozero import LED; en = LED(5)", "en.off()", "en.on()", 2000),
}


@pytest.mark.parametrize("library", WRITERS)
def test_a_driver_with_no_delays_has_pulses_as_wide_as_a_call(drive, library):
    setup, low, high, cost = WRITERS[library]
    source = f"{setup}\n{high}\nfor _ in range(4):\n    {low}\n    {high}\n"
    default = drive(source)
    assert default.widths() == [cost] * 8
    assert f"the default for {library}" in default.run.notes[0]
    assert drive(source, gpio_ns=300, after=["expect step 60"]).ok().widths() == [300] * 8
    assert [v.rule for v in drive(source, gpio_ns=299).run.violations] == ["t_lo.min"] * 4


def test_micropython_pins(drive):
    result = drive(
        """
        from machine import I2C, Pin, Signal
        import gc, ustruct; gc.disable()
        HIGH = const(1)
        @micropython.native
        def main():
            en = Pin("GP5")
            en.value(HIGH)
            assert en.value() == 0, "an input only takes note"
            en.init(Pin.OUT)
            assert Pin(5).value() == 1
            en.toggle(); en.high(); en.low(); en.on()
            signal = Signal(en, invert=True)
            signal.on()
            assert (signal.value(), en()) == (1, 0)
            signal.off()
            en.init(Pin.OPEN_DRAIN)
            assert en() == 0, "the board pulls it down"
            en.init(Pin.OPEN_DRAIN, Pin.PULL_UP)
            assert (Pin(6, Pin.IN, Pin.PULL_UP)(), Pin("LED", Pin.IN)()) == (1, 0)
        main()
    """,
        before=["allow host.pull_only"],
    ).ok()
    assert [width // 1000 for width in result.widths()] == [2, 1, 1, 1, 1, 3, 1, 2]
    assert "6, LED" in result.run.notes[1]


def test_circuitpython_pins(drive):
    result = drive("""
        import board, microcontroller, pwmio
        from digitalio import DigitalInOut, Direction, DriveMode, Pull
        def refused(error, code):
            try: exec(code)
            except error: return True
        with DigitalInOut(board.D5) as en:
            assert (en.direction, en.pull, en.value) == (Direction.INPUT, None, False)
            assert refused(AttributeError, "en.value = True") and refused(AttributeError, "en.drive_mode")
            assert refused(ValueError, "DigitalInOut(board.D5)") and refused(TypeError, "DigitalInOut(5)")
            en.switch_to_output(True)
            assert refused(AttributeError, "en.pull = Pull.UP") and en.drive_mode == DriveMode.PUSH_PULL
            microcontroller.delay_us(7)
            en.direction = Direction.OUTPUT
            en.value = 1
            assert en.value is True
        assert refused(ValueError, "en.value")
        pwm = pwmio.PWMOut(board.D5)
        assert (pwm.frequency, pwm.duty_cycle) == (500, 0)
        assert refused(AttributeError, "pwm.frequency = 9") and refused(ValueError, "pwm.duty_cycle = 65536")
    """).ok()
    assert result.widths() == [8000, 1000, 2000]


def test_rpi_gpio_pins(drive):
    source = """
        import RPi.GPIO as GPIO
        def refused(error, code):
            try: exec(code)
            except error: return True
        assert GPIO.getmode() is None and refused(RuntimeError, "GPIO.setup(29, GPIO.OUT)")
        GPIO.setmode(GPIO.BOARD)
        assert refused(ValueError, "GPIO.setmode(GPIO.BCM)") and refused(ValueError, "GPIO.setup(6, GPIO.OUT)")
        assert refused(RuntimeError, "GPIO.output(29, 1)") and refused(RuntimeError, "GPIO.input(29)")
        assert refused(ValueError, "GPIO.setup(29, GPIO.OUT, GPIO.PUD_UP)")
        assert refused(ValueError, "GPIO.setup(29, GPIO.IN, initial=1)")
        GPIO.setup([29, 31], GPIO.OUT, initial=GPIO.HIGH)
        assert refused(RuntimeError, "GPIO.output([29, 31], [1])") and refused(ValueError, "GPIO.output(29, 0.5)")
        GPIO.output((29, 31), (0, 1))
        GPIO.output([31, 29], True)
        assert (GPIO.input(29), GPIO.gpio_function(29)) == (1, GPIO.OUT)
        GPIO.cleanup()
        assert GPIO.getmode() is None
    """
    for name in ("29", "GPIO5", "board29"):
        assert drive(source, pins=f"EN={name}").ok().widths() == [500, 750, 500]
    assert "pin.idle" in drive(source, pins="EN=5").reasons[0]


def test_gpiozero_is_the_real_library(drive):
    result = drive("""
        import gpiozero
        assert "site-packages" in gpiozero.__file__ or "dist-packages" in gpiozero.__file__
        en = gpiozero.LED("BOARD29", active_high=False, initial_value=True)
        try: gpiozero.LED(5)
        except gpiozero.GPIOPinInUse: print(gpiozero.Device.pin_factory.board_info.model)
        en.blink(0.003, 0.00005, n=3, background=False)
        assert not en.is_lit
        en.close()
    """).ok()
    assert result.out == "4B\n"
    assert result.widths()[:4] == [52_000, 3_002_000] * 2
    assert result.run.verdict.endings[0].state == "off"


# Each starts 1 kHz at a quarter on pin 9, and can change to a half, or to nothing.
PWMS = {
    "duty_u16": ("from machine import *; p = PWM(Pin(9), freq=1000, duty_u16=16384)", "p.duty_u16({u16})"),
    "duty_ns": ("from machine import *; p = PWM(9); p.freq(1000); p.duty_ns(250000)", "p.duty_ns({ns})"),
    "pwmio": (
        "from board import *; import pwmio; p = pwmio.PWMOut(GP9, frequency=1000, duty_cycle=16384)",
        "p.duty_cycle = {u16}",
    ),
    "RPi.GPIO": (
        "from RPi import GPIO as G; G.setmode(G.BCM); G.setup(9, G.OUT); p = G.PWM(9, 1000); p.start(25)",
        "p.ChangeDutyCycle({share} * 100)",
    ),
    "gpiozero": (
        "import gpiozero, time; p = gpiozero.PWMLED(9, frequency=1000, initial_value=0.25); time.sleep(0.001)",
        "p.value = {share}",
    ),
}


@pytest.mark.parametrize("library", PWMS)
def test_a_pwm_changes_only_between_periods(drive, library):
    start, change = PWMS[library]
    half, none = (change.format(u16=round(65535 * s), ns=int(1e6 * s), share=s) for s in (0.5, 0))
    wait = "time.sleep(0.002)"
    result = drive("\n".join([start, "import time", wait, half, wait, none]), **DIM).ok()
    quarter = [250_000, 750_000]
    assert result.widths("PWMDRV") == pytest.approx([*quarter * 3, *[500_000] * 3], abs=10)


def test_a_pwm_outlives_its_program_with_its_last_setting(drive):
    source = (
        "from machine import PWM\np = PWM(9, freq=2000, duty_ns=9000)\np.init(duty_ns=100_000, invert=True)"
    )
    widths = drive(source, **DIM).ok().widths("PWMDRV")
    assert widths[:6] == [9000, 491_000 + 100_000, 400_000, 100_000, 400_000, 100_000]
    assert len(widths) > 70


def test_pwms_end_as_their_libraries_end_them(drive):
    start = PWMS["RPi.GPIO"][0] + "\nimport time; time.sleep(0.0011)\n"
    for end in ("p.stop()", "del p"):
        assert drive(start + end, **DIM).widths("PWMDRV") == [250_000, 750_000, 250_000]
    assert drive(start + "G.cleanup()", **DIM).widths("PWMDRV") == [250_000, 750_000, 100_250]
    start = PWMS["duty_ns"][0] + "\nimport time; time.sleep_us(100)\n"
    assert drive(start + "p.deinit()", **DIM).widths("PWMDRV") == [101_000]


RPI = "import time; from RPi import GPIO as G; G.setmode(G.BCM); G.setup(2, G.IN); G.setup([7, 9], G.OUT)\n"
RPI_ON = "G.output(7, 1); time.sleep(0.002); G.output(9, 1)\n"
MICRO = "import time; from machine import *; power, dim = Pin(7, Pin.OUT), Pin(9, Pin.OUT)\n"
MICRO_ON = "power.on(); time.sleep_ms(2); dim.on()\n"
ZERO = "import time, gpiozero as z; flag = z.Button(2); power, dim = z.LED(7), z.LED(9)\n"
ZERO_ON = "power.on(); time.sleep(0.002); dim.on()\n"


@pytest.mark.parametrize(
    ("source", "calls"),
    [
        (f"{MICRO}Pin(2, Pin.IN).irq(lambda p: power.off(), Pin.IRQ_FALLING)\n{MICRO_ON}while True: pass", 1),
        (f"{MICRO}Pin(2).irq(lambda p: p.irq().flags() == 4 and power(0))\n{MICRO_ON}lightsleep()", 2),
        (f"{RPI}G.add_event_detect(2, G.FALLING, lambda c: G.output(7, 0))\n{RPI_ON}time.sleep(1)", 1),
        (f"{RPI}{RPI_ON}assert G.wait_for_edge(2, G.FALLING, timeout=500) == 2\nG.output(7, 0)", 1),
        # gpiozero reads the clock and the pin before it calls back.
        (f"{ZERO}flag.when_pressed = power.off\n{ZERO_ON}import signal; signal.pause()", 3),
        (f"{ZERO}{ZERO_ON}assert flag.wait_for_press(1)\npower.off()", 3),
    ],
)
def test_failflag_wakes_the_driver_on_its_nanosecond(drive, source, calls):
    # As the supply sinks, the coil reaches its current limit.
    result = drive(
        source,
        **BOOST,
        span="60ms",
        before=["ramp VBAT 4.3V over 50ms"],
        gpio_ns=100,
        options=(("rocp", "36k"),),
    )
    assert result.trial.errors == (), result.err
    fell = result.changes("FAILFLAG")[0]
    assert 7_000_000 < fell < 50_000_000
    assert result.changes("PWMPOW")[1] == fell + 100 * calls


def test_polling_and_waiting_for_an_edge_that_never_comes(drive):
    source = f"""{RPI}{RPI_ON}
began = time.monotonic_ns()
print(G.input(2), G.wait_for_edge(2, G.FALLING, timeout=20), (time.monotonic_ns() - began) // 10**6)
G.add_event_detect(2, G.BOTH)
print(G.event_detected(2))
"""
    assert drive(source, **BOOST).ok().out == "1 None 20\nFalse\n"
    assert drive(source, **BOOST, before=["fault open diode"]).out.startswith("0 None 20")


def test_timers_call_back_on_time_unless_interrupts_are_disabled(drive):
    result = drive("""
        import machine, time
        en = machine.Pin(5, machine.Pin.OUT)
        timer = machine.Timer(period=2, callback=lambda _: en.toggle())
        time.sleep_ms(7)
        state = machine.disable_irq()
        time.sleep_us(1500)
        machine.enable_irq(state)
        timer.init(mode=machine.Timer.ONE_SHOT, freq=250, callback=lambda _: en.on())
        machine.lightsleep(20)
    """).ok()
    assert result.widths() == [2_000_000, 2_000_000, 2_500_000, 4_002_000]


@pytest.mark.parametrize(
    "wait", ["while button(): pass\nen(0)", "button.irq(lambda _: en(0), Pin.IRQ_FALLING); time.sleep_ms(9)"]
)
def test_a_line_presses_a_button(tmp_path, wait):
    source = f"{MICRO}en, button = Pin(5, Pin.OUT, value=1), Pin(3, Pin.IN, Pin.PULL_UP)\n{wait}"
    (tmp_path / "driver.py").write_text(source)
    lines = ("--at", "4900us", "expect EN 1", "--at", "5ms", "host GP3 0", "--at", "5100us", "expect EN 0")
    done = cli("exec", "bd1754", "--pin", "EN=5", *lines, "--", "driver.py", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
