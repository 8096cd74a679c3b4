"""Sweeps of the Uno's firmware, and the lines that they name."""

import random

import pytest
from firmware_support import hold_quick_runs_to_plain_ones
from support import ROOT, cli, split

from ledtwin.clients import files
from ledtwin.clients.checks.results import Variation
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.uno import image

pytestmark = pytest.mark.slow

TOP = """volatile uint8_t ticks, noted;
ISR(TIMER0_OVF_vect) { ticks++; }
ISR(INT0_vect) { PINB = 1; UDR0 = '!'; }"""
START = """DDRD = PORTD = 1 << 7; DDRB = 3; TCCR0B = 3; TIMSK0 = 1; EICRA = EIMSK = 1; UCSR0B = 8; SMCR = 1;
ICR1 = 2000; TCCR1A = 0x82; TCCR1B = 0x19; sei();"""
STATEMENTS = [
    "PORTB = 0; _delay_us({n}); PORTB = 1;",
    "cli(); PINB = 1; _delay_us({n}); PINB = 1; sei();",
    "_delay_us({n}0);",
    "for (uint8_t then = ticks; ticks == then;);",
    "sleep_cpu();",
    "OCR1A = {n} * ticks;",
    "OCR1A = TCNT0;",
    "while (!(UCSR0A & 0x20)); UDR0 = 'a' + ticks;",
    "if (!(PIND & 4)) PIND = 1 << 7;",
    "EEDR = ticks; EECR = 4; EECR = 6;",
]


def firmware(path, board, pins, span, at=()):
    schedule = tuple((time, "at", line) for time, line in at)
    return Firmware(
        files.board(board, {}),
        path.name,
        image.parse(path.read_bytes()),
        (pins,),
        span,
        (),
        (),
        schedule,
        elf=str(path),
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_quick_sweep_gives_what_a_plain_one_does(uno, seed):
    chance = random.Random(seed)
    body = "".join(each.format(n=chance.randrange(1, 90)) for each in chance.choices(STATEMENTS, k=14))
    # After a program that ends asleep, runs rejoin. After one that goes round, few do.
    # For a while, only `noted` tells two of them apart.
    ending = "noted = TCNT0; for (;;) { sleep_cpu(); if (ticks == 9) OCR1A = noted; }" if seed % 2 else ""
    program = uno.c(f"{START} for (;;) {{ PINB = 1; {body} {ending} }}", TOP)
    faults = [(chance.randrange(3, 9) * 10**6 + 77, "fault open diode"), (9_500_001, "repair diode")]
    pins = "PWMPOW=D7,PWMDRV=D9,FSEL=D8" + ",FAILFLAG=D2" * (seed > 1)
    hold_quick_runs_to_plain_ones(firmware(program, "BD6150MUV", pins, 12_000_000, faults), chance)


def test_a_run_that_is_too_long_to_remember_whole(uno):
    """Its edges pass the bound on what a sweep keeps."""
    program = uno.c("DDRD = 1 << 5; sei(); for (;;) { PIND = 1 << 5; }")
    check = firmware(program, "BD1754HFN", "EN=D5", 200_000_000).check
    plain, *quick = (
        check(*split(output=not swept, sources=False)).runs[0].verdict for swept in (False, True, True)
    )
    assert quick == [plain, plain]


def lines_of(name, *texts):
    lines = (ROOT / "examples/uno" / name).read_text().splitlines()
    return [max(number for number, line in enumerate(lines, 1) if text in line) for text in texts]


def test_a_sweep_names_the_sketchs_lines_and_not_the_cores(uno):
    fell, rose = lines_of("naive.ino", "digitalWrite(EN, LOW)", "digitalWrite(EN, HIGH)")
    flags = (
        "--pin",
        "EN=D5",
        "--for",
        "5ms",
        "--before",
        "allow t_hi.max",
        "--sweep",
        "stall=200us",
        "--jobs",
        "1",
    )
    done = cli("firmware", "bd1754", uno.example("naive"), *flags)
    assert (done.returncode, f"EN fell at naive.ino:{fell} and rose at naive.ino:{rose}." in done.stdout) == (
        1,
        True,
    )
    bare = cli("firmware", "bd1754", uno.hex(uno.example("naive")), *flags)
    assert (bare.returncode, ".max" in bare.stdout, "naive.ino" in bare.stdout) == (1, True, False)


def test_a_pwm_width_names_the_write_of_its_duty(uno):
    program = uno.sketch("pinMode(7, OUTPUT); digitalWrite(7, HIGH); delay(2);\nanalogWrite(6, 254);")
    [run] = firmware(program, "BD6150MUV", "PWMPOW=D7,PWMDRV=D6", 8_000_000).check(Variation()).runs
    assert {(source.rule, source.line) for source in run.sources} == {("pwmdrv.low_min", 4)}


def test_a_sketch_that_takes_a_dark_chip_for_granted_fails_the_start_sweep(uno):
    program = uno.c("DDRD = PORTD = 1 << 5; for (;;);")
    done = cli(
        "firmware", "bd1754", program, "--pin", "EN=D5", "--for", "5ms", "--sweep", "start", "--jobs", "1"
    )
    assert (done.returncode, "wrong after a start from steps 1 to 63" in done.stdout) == (1, True), (
        done.stdout
    )
