"""The Uno's time, against the ATmega328P datasheet's instruction summary and timer formulas."""

import json
import subprocess
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu.uno import image, install

pytestmark = pytest.mark.slow

CYCLE = 62.5
ON = "DDRD = 1 << 5; PORTD = 1 << 5; _delay_us(10);"


def assembly(*lines):
    return 'asm volatile("' + "\\n".join(lines) + '");'


def widths(times):
    """In cycles. Times are rounded down to the nanosecond."""
    return [round((b - a) / CYCLE) for a, b in pairwise(times)]


def low_of(cycles, how):
    """A pin changes as its instruction ends; cbi and sbi take two cycles, and out one."""
    if how == "sbi":
        return assembly("cbi 0x0b, 5", *["nop"] * (cycles - 2), "sbi 0x0b, 5")
    return assembly("ldi r24, 32", "out 0x0b, r1", *["nop"] * (cycles - 1), "out 0x0b, r24")


@pytest.mark.parametrize("how", ["sbi", "out"])
def test_a_low_of_four_cycles_is_too_short(uno, how):
    trial = uno.run(uno.c(f"{ON} {low_of(4, how)} for (;;);"))
    assert [(v.rule, v.measured) for v in trial.runs[0].violations] == [("t_lo.min", 250)]
    assert trial.reasons(Policy())


@pytest.mark.parametrize("how", ["sbi", "out"])
def test_a_low_of_five_cycles_is_a_step(uno, how):
    trial = uno.run(uno.c(f"{ON} {low_of(5, how)} for (;;);"), after=["expect step 63"])
    assert trial.reasons(Policy(strict=True)) == []
    _, fall, rise = uno.changes(trial, "EN")
    assert rise - fall in (312, 313)


INSTRUCTIONS = {
    "add r2, r3": 1, "ldi r18, 1": 1, "movw r2, r4": 1, "in r2, 0x1e": 1, "out 0x1e, r2": 1, "swap r2": 1,
    "adiw r26, 0": 2, "sbiw r26, 0": 2, "mul r2, r3": 2, "muls r18, r19": 2, "fmul r18, r19": 2,
    "cbi 0x1e, 0": 2, "sbi 0x1e, 0": 2, "lds r2, 0x200": 2, "sts 0x200, r2": 2, "push r2": 2, "pop r2": 2,
    "ld r2, X": 2, "ld r2, X+": 2, "ld r2, -X": 2, "st X, r2": 2, "st X+, r2": 2, "st -X, r2": 2,
    "ldd r2, Z+1": 2, "std Z+1, r2": 2, "lpm r2, Z": 3, "rjmp .+0": 2, "jmp 1f\\n1:": 3,
    "rcall 9f": 3 + 4, "call 9f": 4 + 4, "sez\\nbreq .+0": 1 + 2, "clz\\nbreq .+0": 1 + 1,
    "cpse r2, r2\\nnop": 2, "cpse r2, r2\\nlds r2, 0x200": 3, "sbis 0x1e, 0\\nnop": 2,
    "sbic 0x1e, 0\\nrjmp .+0": 1 + 2, "sbrc r24, 0\\nrjmp .+0": 2,
    "ldi r30, pm_lo8(9f)\\nldi r31, pm_hi8(9f)\\nicall": 2 + 3 + 4,
}  # fmt: skip


def test_instructions_take_the_datasheets_cycles(uno):
    toggle = "out 0x09, r24"
    timed = [line for instruction in INSTRUCTIONS for line in (instruction, toggle)]
    start = ["ldi r24, 32", "ldi r26, 0", "ldi r27, 2", "movw r30, r26", toggle]
    trial = uno.run(uno.c(f"DDRD = 1 << 5; {assembly(*start, *timed, 'rjmp .-2', '9: ret')}"))
    taken = [width - 1 for width in widths(uno.changes(trial, "EN"))]
    assert dict(zip(INSTRUCTIONS, taken, strict=True)) == INSTRUCTIONS


def test_an_interrupt_takes_four_cycles_to_enter_and_waits_one_instruction_after_sei(uno):
    handler = "ISR(TIMER0_OVF_vect, ISR_NAKED) { reti(); }"
    pending = "TIMSK0 = 1; TCCR0B = 1; _delay_us(20); TCCR0B = 0;"
    toggles = assembly("sbi 0x09, 5", "sei", "sbi 0x09, 5", "sbi 0x09, 5")
    trial = uno.run(uno.c(f"DDRD = 1 << 5; {pending} {toggles} for (;;);", handler))
    entry, jump, back = 4, 3, 4
    assert widths(uno.changes(trial, "EN")) == [1 + 2, entry + jump + back + 2]


# The core runs timer 0 in fast PWM, and timers 1 and 2 phase correct, all with TOP 255 and the clock over 64.
@pytest.mark.parametrize("pin", [3, 5, 6, 9, 10, 11])
def test_analog_write_has_the_datasheets_duty_and_frequency(uno, pin):
    values = (1, 64, 200, 254)
    sketch = uno.sketch(
        f"const int pins[] = {{3, 5, 6, 9, 10, 11}}, values[] = {{{', '.join(map(str, values))}}};"
        "for (int value : values) { for (int pin : pins) analogWrite(pin, value); delay(10); }"
    )
    period = 64 * (256 if pin in (5, 6) else 510)
    frequency = f"expect PWMDRV.frequency {16e6 / period}Hz +-0.0001%"
    lines = {
        "before": ["allow pin.idle"],
        "at": [("34ms", "mark")],
        "after": [frequency],
    }  # the chip stays off
    trial = uno.run(sketch, "45ms", "BD6583MUV-A", f"PWMDRV=D{pin}", **lines)
    assert trial.runs[0].failures == ()
    times = uno.changes(trial, "PWMDRV")
    for index, value in enumerate(values):
        rise = next(i for i in range(0, len(times), 2) if times[i] > (10 * index + 4) * 10**6)
        high = 64 * (value + 1 if pin in (5, 6) else 2 * value)
        assert widths(times[rise : rise + 3]) == [high, period - high]


@pytest.mark.parametrize(
    ("setup", "expected"),
    [
        # Fast PWM to ICR1: 16 MHz / (1 + 799), high for OCR1A + 1.
        ("TCCR1A = 0x82; TCCR1B = 0x18; ICR1 = 799; OCR1A = 199; TCCR1B = 0x19;", [200, 600]),
        # Phase and frequency correct, inverted, over 8: a period of 2 × 8 × 100.
        ("TCCR1A = 0xc0; TCCR1B = 0x10; ICR1 = 100; OCR1A = 30; TCCR1B = 0x12;", [16 * 70, 16 * 30]),
        # CTC that toggles: each level lasts 8 × (1 + OCR1A).
        ("OCR1A = 49; TCCR1A = 0x40; TCCR1B = 0x0a;", [400, 400]),
    ],
)
def test_timer_modes(uno, setup, expected):
    trial = uno.run(uno.c(f"DDRB = 2; {setup} for (;;);"), "1ms", "BD6583MUV-A", "PWMDRV=D9")
    assert widths(uno.changes(trial, "PWMDRV")[4:9]) == expected * 2


def test_time_does_not_drift(uno):
    """An odd number of cycles is no whole number of nanoseconds."""
    loop = assembly("1: sbi 0x09, 5", "nop", "rjmp 1b")
    times = uno.changes(uno.run(uno.c(f"DDRD = 1 << 5; {loop}"), "20ms"), "EN")
    assert times[60_000] - times[0] == 60_000 * 5 * CYCLE


def test_idle_sleep_wakes_on_a_timer(uno):
    handler = "ISR(TIMER0_OVF_vect) { PIND = 1 << 5; }"
    program = uno.c("DDRD = 1 << 5; TIMSK0 = 1; TCCR0B = 2; sei(); for (;;) sleep_mode();", handler)
    assert set(widths(uno.changes(uno.run(program), "EN"))) == {8 * 256}


@pytest.mark.parametrize("seed", range(3))
def test_blocks_and_quiet_clocks_change_nothing(uno, tmp_path, seed):
    """Arithmetic, masked stretches and changes of the timers, in a loop under two interrupts."""
    random = Random(seed)
    choices = (
        "sum = sum * {n} + micros(); PINB = sum & 1;",
        "noInterrupts(); for (byte i = {n}; i; i /= 2) sum ^= sum << 3; PINB = 1; interrupts();",
        "analogWrite(9, {n}); analogWrite(5, sum);",
        "TCCR1B = 1 + {n} % 3 | {n} & 8; delayMicroseconds({n});",
        "TCNT1 = {n}; OCR2A = sum | 32;",
        "if (TCNT0 < {n}) sum += sqrt(sum);",
    )
    loop = "".join(random.choice(choices).format(n=random.randrange(1, 255)) for _ in range(14))
    top = "volatile unsigned long sum = 1; ISR(TIMER2_COMPA_vect) { sum += TCNT1; }"
    elf = uno.sketch("DDRB = DDRD = 255; TCCR2B = 2; TIMSK2 = 2;", loop, top)
    (tmp_path / "flash").write_bytes(image.parse(elf.read_bytes()).flash)
    command = [
        install.find()[0],
        Path(__file__).with_name("short_cuts.mjs"),
        install.find()[1],
        tmp_path / "flash",
    ]
    plain, quick = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (plain.pop("compiled"), plain["fault"]) == (0, None)
    assert quick.pop("compiled") > 20
    assert len(plain["words"]) > 200
    assert quick == plain
