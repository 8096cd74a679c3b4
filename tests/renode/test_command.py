"""`ledtwin firmware --renode`: sweeps, reports and bad input."""

import os
import subprocess
import sys

import pytest
from renode.kit import ON, PULSES, UP, survivors

from ledtwin.clients import cli
from ledtwin.clients.hosts.mcu import skipping
from ledtwin.clients.hosts.mcu.renode import process

pytestmark = pytest.mark.slow

STM32 = ["--renode", "stm32f4", "--cpu-clock", "16MHz", "--pin", "EN=gpioPortA.5", "--for", "2ms"]
NRF = ["--renode", "nrf52840", "--cpu-clock", "64MHz", "--pin", "EN=gpio0.5", "--for", "2ms"]


@pytest.fixture
def command(capsys):
    def run(elf, *flags, board="BD1754HFN"):
        status = cli.main(["firmware", board, str(elf), *map(str, flags)])
        return status, " ".join("".join(capsys.readouterr()).split())

    return run


def replaced(flags, flag, value):
    at = flags.index(flag) + 1
    return [*flags[:at], value, *flags[at + 1 :]]


def test_the_report_says_what_its_times_rest_on(workshop, command):
    status, text = command(workshop.build(UP + PULSES), *STM32, "--expect", "step 60", "--strict")
    assert status == 0, text
    for words in ("Renode counts instructions", "the quick CPU", "the slow CPU", "SysTick 16 MHz"):
        assert words in text


def test_a_violation_names_its_lines(workshop, command):
    elf = workshop.build(f"{UP}\nCLEAR = EN_CLEAR;\nSET = EN_SET;")
    status, text = command(elf, *STM32, "--slow-cpu", "1")
    assert status == 1
    assert "EN fell at firmware.c:5 and rose at firmware.c:6" in text


@pytest.mark.parametrize(("mcu", "flags"), [("stm32f4", STM32), ("nrf52840", NRF)])
def test_a_stall_sweep_finds_the_unmasked_pulse_on_one_renode(workshop, command, mcu, flags):
    elf = workshop.build(f"{UP}\nCLEAR = EN_CLEAR; wait_us(5);\nSET = EN_SET;", mcu=mcu)
    before = workshop.loans
    status, text = command(elf, *flags, "--slow-cpu", "1", "--sweep", "stall=300us")
    assert status == 1
    assert "t_lo.max" in text
    assert "firmware.c:6" in text
    assert workshop.loans - before == 1


def test_masked_pulses_pass_a_stall_sweep(workshop, command):
    elf = workshop.build(f"MASK(); {UP} {PULSES} UNMASK();")
    status, text = command(elf, *STM32, "--sweep", "stall=300us", "--expect", "step 60")
    assert status == 0, text


@pytest.mark.parametrize(
    ("main", "cause"),
    [
        ('__asm__("udf 0");', "an undefined instruction"),
        ('MASK(); __asm__("udf 0");', "hard fault at 0x0800"),
        ('__asm__("bkpt 0");', "a breakpoint"),
        ("NVIC_ISER = AT(0xE000E200) = 1 << 6;", "interrupt 6 has no handler"),
        ("AT(0xDEADBEE0) = 1;", "it wrote 0xDEADBEE0"),
        ("(void)AT(0x20040000);", "it read 0x20040000"),
        ("((void (*)(void))0x30000001)();", "hard fault at 0x30000000"),
        ("AT(0xE000ED0C) = 0x05FA0004;", "the MCU was reset"),
    ],
)
def test_a_fault_ends_the_run(workshop, command, main, cause):
    status, text = command(workshop.build(UP + main, 'void pin_handler(void) { __asm__("bkpt"); }'), *STM32)
    assert status == 2
    assert "at 1." in text
    assert cause in text


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--renode", "stm32f44", "stm32f4"),
        ("--renode", "nrf52840", "memory at 0x08000000, where the platform has none"),
        ("--renode", "sifive-fe310", "another CPU"),
        ("--pin", "EN=PA5", "such as gpioPortA.5"),
        ("--pin", "EN=gpioPortZ.5", "its ports are: gpioPortA, gpioPortB"),
        ("--pin", "EN=gpioPortA.16", "from 0 to 15"),
        ("--cpu-clock", "16", "from 1MHz to 1GHz"),
    ],
)
def test_a_wrong_flag_is_named(workshop, command, flag, value, cause):
    status, text = command(workshop.build(ON), *replaced(STM32, flag, value))
    assert status == 2
    assert cause in text


def test_a_file_that_is_no_firmware(workshop, command, tmp_path):
    whole = workshop.build(ON).read_bytes()
    with open(sys.executable, "rb") as native:
        causes = {
            b"": "empty",
            b":00000001FF\n": "nothing to load",
            whole[:-99]: "cut short",
            native.read(99): "another CPU",
        }
    for data, cause in causes.items():
        (tmp_path / "bad.elf").write_bytes(data)
        status, text = command(tmp_path / "bad.elf", *STM32)
        assert status == 2
        assert cause in text


def test_a_users_own_platform(workshop, command, tmp_path):
    (folder := tmp_path / "my board").mkdir()
    (folder / "board.repl").write_text('using "platforms/cpus/stm32f4.repl"\n')
    script = folder / "board.resc"
    script.write_text(
        "mach create\nmachine LoadPlatformDescription $ORIGIN/board.repl\nsysbus LoadELF $bin\n"
    )
    flags = [*replaced(STM32, "--renode", script), "--slow-cpu", "1", "--expect", "step 60"]
    status, text = command(workshop.build(UP + PULSES), *flags)
    assert status == 0, text
    (folder / "board.repl").write_text('using "platforms/cpus/stm32f4.repl"\n\nodd: No.Such @ sysbus 0x0\n')
    status, text = command(workshop.build(UP + PULSES), *flags)
    assert status == 2
    assert "board.repl:3" in text
    assert "No.Such" in text


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "which is not on PATH; install it with `micromamba create"),
        ("echo no runtime; exit 3", "Renode exited with status 3 (no runtime)"),
        ("/bin/sleep 99 & /bin/sleep 99", "Renode had not started"),
    ],
    ids=["missing", "dies", "hangs"],
)
def test_a_renode_that_does_not_start(firmware_files, command, tmp_path, monkeypatch, script, cause):
    elf = firmware_files.build(ON)
    (tmp_path / "platforms").mkdir()
    (tmp_path / "board.repl").touch()
    if script:
        (tmp_path / "renode").write_text(f"#!/bin/sh\necho $$ >{tmp_path}/pid\n{script}\n")
        (tmp_path / "renode").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(process, "START_SECONDS", 2 if "started" in cause else 60)
    status, text = command(elf, *replaced(STM32, "--renode", tmp_path / "board.repl"))
    assert status == 2
    assert cause in text
    if script:
        assert survivors(int((tmp_path / "pid").read_text())) == []


def test_a_run_that_takes_too_long_is_killed(workshop, command):
    workshop.run(ON)
    session = workshop.running.pid
    folder = os.readlink(f"/proc/{session}/cwd")
    status, text = command(
        workshop.build("for (;;) {}"), *replaced(STM32, "--for", "1000s"), "--timeout", "1s"
    )
    assert status == 2
    assert "still running after 1 s of real time" in text
    assert survivors(session) == []
    assert not os.path.exists(folder)


@pytest.mark.parametrize("kind", ["ihex", "binary"])
def test_hex_and_bin_run_as_their_elf(workshop, command, tmp_path, kind):
    elf = workshop.build(UP + PULSES)
    subprocess.run(["arm-none-eabi-objcopy", "-O", kind, elf, tmp_path / "image"], check=True)
    status, text = command(tmp_path / "image", *STM32, "--slow-cpu", "1", "--expect", "step 60")
    assert status == 0, text


def test_firmware_that_waits_is_named_and_can_be_skipped_or_answered(workshop, command):
    top = "__attribute__((noipa)) void wait_for_key(void) { while (!(PORT_B(IDR) & 1)) {} }"
    elf = workshop.build("en_output(); PORT_A(MODER) |= 1; SET = 1; wait_for_key(); SET = EN_SET;", top)
    flags = [*STM32, "--slow-cpu", "1"]
    status, text = command(elf, *flags)
    assert status == 1
    assert "in wait_for_key (firmware.c:2). The pins that it drove high are gpioPortA.0." in text
    assert command(elf, *flags, "--skip", "wait_for_key")[0] == 0
    assert command(elf, *flags, "--at", "1ms", "expect EN 0", "--at", "1ms", "host gpioPortB.0 1")[0] == 0


@pytest.mark.parametrize(("kind", "code"), [("int", "00207047"), ("wide", "002000217047"), ("void", "7047")])
def test_a_skipped_function_changes_only_the_registers_of_its_result(workshop, kind, code):
    """By ARM's manual, 2000 and 2100 clear r0 and r1, and 4770 returns."""
    top = f"typedef long long wide; __attribute__((noipa)) {kind} key(void) {{ for (;;) PORT_B(IDR); }}"
    before = workshop.build("key();", top).read_bytes()
    after = skipping.without(before, ["key"])
    start = next(index for index, byte in enumerate(after) if byte != before[index]) & ~1
    assert after[start:] == bytes.fromhex(code) + before[start + len(code) // 2 :]


def test_text_on_the_uart_gives_the_level(workshop, command):
    main = """AT(0x4000440C) = 0x2004; while (!(AT(0x40004400) & 32)) {}
    en_output(); SET = EN_SET; wait_us(5);
    for (int at = AT(0x40004404); at < '9'; at++) { CLEAR = EN_CLEAR; wait_us(5); SET = EN_SET; wait_us(5); }"""
    flags = [*STM32, "--slow-cpu", "1", "--at", "1ms", "uart {level}", "--level", "6", "--expect", "step 61"]
    status, text = command(workshop.build(main), *flags)
    assert status == 0, text
