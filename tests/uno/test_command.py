"""`ledtwin firmware` as a user runs it."""

import json
import os
import shlex
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from firmware_support import follow_guide
from support import LEDTWIN, cli

from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu.uno import install

pytestmark = pytest.mark.slow

EN = ("--pin", "EN=D5", "--for", "5ms")
ON = "DDRD = PORTD = 1 << 5; _delay_ms(1);"


def test_the_guides_commands(uno, tmp_path):
    assert len(list(follow_guide("uno.md", tmp_path))) >= 5


def test_elf_and_hex_run_alike(uno):
    elf = uno.example("steps")
    first, second = (uno.run(path).runs[0] for path in (elf, uno.hex(elf)))
    assert first.verdict == second.verdict
    assert first.printed == second.printed
    assert first.verdict.endings[0].step == 56


def test_a_stall_breaks_exactly_the_lows_outside_a_critical_section(uno):
    pulse = "PORTD = 0; _delay_us(1); PORTD = 1 << 5; _delay_us(1);"
    program = uno.c(f"sei(); {ON} {pulse} cli(); {pulse} {pulse} sei(); _delay_us(1); {pulse} for (;;);")
    calm = uno.run(program)
    falls = uno.changes(calm, "EN")[1::2]
    broken = set()
    for point in range(calm.stall_points):
        for violation in uno.run(program, stall_ns=200_000, stall_point=point).runs[0].violations:
            if violation.rule == "t_lo.max":
                assert 201_000 <= violation.measured < 201_200
                broken.add(violation.time_ns - violation.measured)
    assert broken == {falls[0], falls[3]}


def test_a_failed_stall_sweep_gives_a_command_that_repeats_it(uno):
    program = uno.c(f"sei(); {ON} PORTD = 0; _delay_us(1); PORTD = 1 << 5; for (;;);")
    done = cli("firmware", "bd1754", program, *EN, "--sweep", "stall=200us")
    assert done.returncode == 1
    again = cli(*shlex.split(done.stdout.partition("repeat it with: ledtwin")[2].splitlines()[0]))
    assert (again.returncode, "t_lo.max" in again.stdout) == (1, True)


def test_the_corner_sweep_finds_the_slow_chip(uno):
    """After a low of 600 µs, only a chip whose `t_off` is shorter starts again from 64."""
    program = uno.c(f"{ON} PORTD = 0; _delay_us(600); PORTD = 1 << 5; for (;;);")
    lines = ("--before", "allow t_lo.max", "--expect", "step 64")
    done = cli("firmware", "bd1754", program, *EN, *lines, "--sweep", "corners", timeout=600)
    assert done.returncode == 1
    assert "of 103 runs failed\n  the first is corner=max" in done.stdout


def test_reports(uno, tmp_path):
    paths = {kind: tmp_path / f"report.{kind}" for kind in ("json", "junit", "vcd", "html")}
    flags = [word for kind, path in paths.items() for word in (f"--{kind}", path)]
    done = cli("firmware", "bd1754", uno.example("steps"), *EN, "--expect", "step 55", *flags)
    assert done.returncode == 1
    assert "step 56" in json.dumps(json.loads(paths["json"].read_text()))
    assert ElementTree.parse(paths["junit"]).find(".//failure") is not None
    assert " EN $end" in paths["vcd"].read_text()
    assert "UART at" in paths["html"].read_text()


@pytest.mark.parametrize("pin", ["D5", "5", "d5", "PD5"])
def test_names_of_a_pin(uno, pin):
    assert uno.run(uno.example("steps"), pins=f"EN={pin}", after=["expect step 56"]).reasons(Policy()) == []


@pytest.mark.parametrize(
    ("pin", "port", "bit"), [("D8", "B", 0), ("13", "B", 5), ("A0", "C", 0), ("19", "C", 5)]
)
def test_the_other_ports(uno, pin, port, bit):
    program = uno.c(f"DDR{port} = PORT{port} = 1 << {bit}; for (;;);")
    assert uno.run(program, pins=f"EN={pin}", after=["expect step 64"]).reasons(Policy()) == []


@pytest.mark.parametrize(
    "main", ["DDRD = PORTD = 1 << 4;", "DDRD = 1 << 5;", "_delay_ms(5); DDRD = PORTD = 255;"]
)
def test_a_pin_that_never_changes_fails_unless_allowed(uno, main):
    program = uno.c(main + "for (;;);")
    assert ["pin.idle" in reason for reason in uno.run(program).reasons(Policy())] == [True]
    assert uno.run(program, after=["allow pin.idle"]).reasons(Policy()) == []


def test_a_flag_that_is_never_read_fails_unless_allowed(uno):
    board = {"board": "BD6150MUV", "pins": "PWMPOW=D5,FAILFLAG=D8"}
    program = uno.c(f"{ON} for (;;) PIND;")
    assert "never read" in uno.run(program, **board).reasons(Policy())[0]
    assert uno.run(program, before=["allow pin.idle"], **board).reasons(Policy()) == []


def test_a_chip_that_an_unmapped_pin_holds_off_fails(uno):
    program = uno.c("DDRB = PORTB = 2; for (;;);")
    [reason] = uno.run(program, "1ms", "BD6150MUV", "PWMDRV=D9").reasons(Policy())
    assert "PWMPOW is not mapped and stays low" in reason
    started = uno.run(program, "1ms", "BD6150MUV", "PWMDRV=D9", before=["set PWMPOW 1", "wait 10ms"])
    assert started.reasons(Policy()) == []


def test_a_forgotten_pin_mode_fails(uno):
    (reason,) = uno.run(uno.c("PORTD = 1 << 5; for (;;);")).reasons(Policy())
    assert "never made D5 an output" in reason


def test_eeprom_comes_from_the_elf_and_a_clean_exit_keeps_the_pins(uno):
    program = uno.c("DDRD = PORTD = eeprom_read_byte(&pins); return 0;", "uint8_t EEMEM pins = 1 << 4;")
    trial = uno.run(program, pins="EN=D4", after=["expect step 64"])
    assert trial.reasons(Policy()) == []
    assert "exited" in trial.runs[0].notes[0]
    assert "pin.idle" in uno.run(program).reasons(Policy())[0]


@pytest.mark.parametrize(
    ("main", "cause"),
    [
        ("((void (*)(void))0)();", "crashed: it jumped to address 0"),
        ("((void (*)(void))0x2000)();", "crashed: it ran to address 0x4000"),
        ('asm volatile(".word 0x9404");', "holds no ATmega328P instruction"),
        ('asm volatile("1: rcall 1b");', "crashed: its stack ran out"),
        ("TIMSK0 = TCCR0B = 1; sei();", "crashed: interrupt vector 16 has no handler"),
        ("return 3;", "exited with status 3"),
        ("__builtin_abort();", "exited with status 1"),
        ("wdt_enable(WDTO_15MS);", "the watchdog ran out"),
        ("CLKPR = 0x80; CLKPR = 1;", "only 16 MHz"),
        ("set_sleep_mode(SLEEP_MODE_PWR_DOWN); sleep_mode();", "deep sleep"),
        ("SPCR = 1 << SPE;", "gave D11 to SPI"),
        ("DDRD |= 4;", "made D2 an output, but the chip drives it"),
    ],
)
def test_firmware_that_goes_wrong_is_an_error_and_the_board_is_still_reported(uno, main, cause):
    trial = uno.run(uno.c(f"{ON} {main} for (;;);"), "30ms", "BD6150MUV", "PWMPOW=D5,FSEL=D11,FAILFLAG=D2")
    assert cause in trial.errors[0]
    assert trial.runs[0].verdict.endings[0].state == "on"


def test_a_crash_exits_with_2(uno):
    done = cli("firmware", "bd1754", uno.c(f"{ON} ((void (*)(void))0)();"), *EN)
    assert (done.returncode, "crashed" in done.stderr, "step 64" in done.stdout) == (2, True, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--pin EN=D5", "say how long it runs"),
        ("--for 5ms", "no pin is mapped"),
        ("--pin EN=D5 --for 5", "--for: the duration '5' has no unit"),
        ("--pin EN=D5 --for 0ms", "--for: it must be above 0"),
        ("--pin EN=D20 --for 5ms", "the Uno has no pin 'D20'"),
        ("--pin EM=D5 --for 5ms", "did you mean EN?"),
        ("--pin EN=D5 --for 5ms --at 6ms mark", "it would never run"),
        ("--pin EN=D5 --for 5ms --at 1ms 'wait 1ms'", "no line can take time"),
        ("--pin EN=D5 --for 5ms --at 1ms 'set en 0'", "two drivers on one net"),
        ("--pin EN=D5 --for 5ms --at 1ms 'fault open LED9'", "--at 1ms 'fault open LED9': unknown"),
        ("--pin EN=D5 --for 5ms --sweep gpio=1ns..2ns", "has no gpio sweep"),
        ("--pin EN=D5 --for 5ms --stall 1ms@999", "points to stall at"),
        ("--pin EN=D5 --for 1000s --timeout 300ms", "still running after 0.3 s"),
    ],
)
def test_bad_flags(uno, flags, cause):
    done = cli("firmware", "bd1754", uno.example("steps"), *shlex.split(flags))
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert "PASS" not in done.stdout


def test_without_the_emulator_the_error_gives_the_command(uno, tmp_path):
    arguments = ("firmware", "bd1754", uno.example("steps"), *EN)
    empty = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    for environment, cause in ((empty, "is not set up"), (empty | {"PATH": str(tmp_path)}, "needs node")):
        done = cli(*arguments, env=environment)
        assert (done.returncode, cause in done.stderr) == (2, True)
        assert "`ledtwin firmware --setup`" in done.stderr
    # `make test` has used the real npm. This one hands over the same files, and asks no server.
    (tmp_path / "npm").write_text(
        f"#!/bin/sh\nmkdir node_modules && cp -r '{install.folder()}' node_modules/avr8js\n"
    )
    (tmp_path / "npm").chmod(0o755)
    assert (
        cli("firmware", "--setup", env=empty | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}).returncode == 0
    )
    assert cli(*arguments, env=empty).returncode == 0
    (tmp_path / "ledtwin" / install.folder().name / "dist/cjs/cpu/cpu.js").unlink()
    done = cli(*arguments, env=empty)
    assert (done.returncode, "the AVR emulator stopped" in done.stderr) == (2, True)


def processes_with(mark):
    found = []
    for path in Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (path / "environ").read_bytes():
                found.append((path / "cmdline").read_bytes())
        except OSError:
            continue
    return found


def eventually(holds):
    return any(holds() or time.sleep(0.05) for _ in range(1200))


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="needs /proc")
def test_no_process_outlives_a_killed_run(uno, tmp_path):
    command = [*LEDTWIN, "firmware", "bd1754", uno.example("steps"), "--pin", "EN=5", "--for", "1000s"]
    with subprocess.Popen(command, env=os.environ | {"MARK": str(tmp_path)}) as process:
        try:
            assert eventually(lambda: any(b"main.mjs" in line for line in processes_with(f"MARK={tmp_path}")))
        finally:
            process.kill()
    assert eventually(lambda: not processes_with(f"MARK={tmp_path}"))
