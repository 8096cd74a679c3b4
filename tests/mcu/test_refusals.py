"""RP2040 files that cannot be used, firmware that goes wrong, and an emulator that does."""

import os
import subprocess
import sys
import time

import pytest
from renode.kit import processes
from support import ROOT, cli

from ledtwin import InputError
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu.rp2040 import image
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS

pytestmark = pytest.mark.slow

EN = ("--pin", "EN=GP5", "--for", "3ms")


def test_a_uf2_in_any_order_and_with_another_family_runs_as_its_elf(pico, tmp_path):
    elf = pico.example("naive")
    (tmp_path / "any name").write_bytes(b"".join(reversed(pico.uf2(elf) + pico.uf2(elf, 0xE48BFF59)[1:])))
    first, second = (pico.run(path, "3ms").runs[0].verdict for path in (elf, tmp_path / "any name"))
    assert first == second
    assert first.endings[0].step == 56


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda own, other: own[:-1], "cut short: it has 3 of its 4 blocks"),
        (lambda own, other: [own[0], own[1][:100]], "cut short: it ends within block 1"),
        (lambda own, other: own + own, "mixed"),
        (lambda own, other: [own[0], own[0], own[2]], "mixed"),
        (lambda own, other: [own[0], other[1], *own[2:]], "it has 3 of its 4 blocks"),
        (lambda own, other: other, "is for the RP2350, not for the RP2040"),
        (lambda own, other: [own[0], bytes(512), own[2]], "block 1 of the UF2 file is damaged"),
        (lambda own, other: [block[:9] + b"\0" + block[10:] for block in own], "is for no family"),
        (
            lambda own, other: [block[:15] + b"\x08" + block[16:] for block in own],
            "neither the RP2040's flash",
        ),
        (lambda own, other: [block[:14] + b"\x01" + block[15:] for block in own], "no RP2040 vector table"),
    ],
)
def test_a_damaged_uf2(pico, damage, cause):
    elf = pico.example("naive")
    with pytest.raises(InputError, match=cause):
        image.parse(b"".join(damage(pico.uf2(elf), pico.uf2(elf, 0xE48BFF59))))


def test_an_elf_cut_anywhere_is_refused(pico):
    data = pico.example("naive").read_bytes()
    for length in [*range(4, 60, 5), *range(60, len(data), 997), len(data) - 1]:
        with pytest.raises(InputError, match="cut short"):
            image.parse(data[:length])


def test_an_elf_for_another_cortex_m_points_to_renode(pico, tmp_path):
    (tmp_path / "a.c").write_text("void _start(void) { for (;;); }")
    for flags in (["-mcpu=cortex-m33", "-Wl,-Ttext=0x10000000"], ["-mcpu=cortex-m0", "-Wl,-Ttext=0x8000000"]):
        subprocess.run(["arm-none-eabi-gcc", "-nostdlib", *flags, "a.c"], cwd=tmp_path, check=True)
        with pytest.raises(InputError, match="--renode"):
            image.parse((tmp_path / "a.out").read_bytes())


def test_a_hex_file_in_the_rp2040s_flash_is_taken_for_its(pico, tmp_path):
    subprocess.run(
        ["arm-none-eabi-objcopy", "-O", "ihex", pico.example("naive"), tmp_path / "a.hex"], check=True
    )
    done = cli("firmware", "bd1754", tmp_path / "a.hex", *EN, "--expect", "step 56")
    assert done.returncode == 0, done.stdout


def test_a_program_in_ram(pico, tmp_path):
    source = (
        '#include "rp2040.h"\nvoid _start(void) { CLEAR(RESETS) = -1; output(5); GPIO_SET = 32; for (;;); }'
    )
    (tmp_path / "a.c").write_text(source)
    runtime = ROOT / "examples/rp2040/runtime"
    flags = ["-mcpu=cortex-m0plus", "-Os", "-nostdlib", f"-I{runtime}", "-Wl,--nmagic,-Ttext=0x20000000"]
    subprocess.run(["arm-none-eabi-gcc", *flags, "a.c"], cwd=tmp_path, check=True)
    assert pico.run(tmp_path / "a.out", after=["expect step 64"]).reasons(Policy()) == []


@pytest.mark.parametrize(
    ("checksum", "sealed"),
    # CRC-32/MPEG-2 of "123456789" is the catalogues' 0x0376e6e7.
    [(0x0376E6E7, True), (0x0376E6E6, False)],
)
def test_the_second_stages_checksum(checksum, sealed):
    assert image._is_sealed(b"123456789" + checksum.to_bytes(4, "little")) == sealed


CAUSES = {
    "(void)REG(0x30000000);": "hard fault at 0x1000",
    "REG(0x60000000) = 1;": "nothing answers at 0x60000000",
    'ASM("ldr r0, =0x20000002\\nldr r0, [r0]");': "which is not aligned",
    'ASM("udf #0");': "undefined instruction",
    'ASM(".hword 0xb100");': "no Cortex-M0+ instruction",
    "((void (*)(void))0x10000200)();": "no Thumb address",
    "((void (*)(void))0x40000001)();": "there is no code there",
    "NVIC_ENABLE = REG(0xe000e200) = 2;": "interrupt 1 has no handler",
    "return 3;": "exited with status 3",
    "REG(0xd0000054) = 0;": "the second core",
    "REG(0x40058004) = 100; REG(0x40058000) = 1 << 30;": "reset by its watchdog",
    "REG(0xe000ed0c) = 0x05fa0004;": "reset itself",
    "REG(0x40028004) = 0x2d;": "stopped its own clock",
    "REG(0x40024008) = 0x636f6d61;": "DORMANT",
    "GPIO_CTRL(7) = 1;": "gave GP7 to SPI",
    "output(2);": "made GP2 an output, but the chip drives it",
    "PWM_CSR(0) = 0x11;": "PWM slice 0 with its B pin as an input",
    "PIO_EXECCTRL = 1 << 17;": "OUT_STICKY",
    "REG(0x50000004) = 0xd0000014; REG(0x50000008) = 1; REG(0x5000000c) = 9;": "which only a core can reach",
    "REG(0x50000004) = 0x20000002; REG(0x50000008) = 1; REG(0x5000000c) = 9;": "0x20000002, which is not aligned",
    "REG(0x21000000) = 1;": "the non-striped addresses of RAM, which is not emulated",
    "REG(0x50000434) = 1;": "register 0x434 of DMA",
}


def test_firmware_that_goes_wrong_is_an_error_and_the_board_is_still_reported(pico):
    """One program does them all: it picks by the time at which FAILFLAG falls."""
    cases = "".join(f"case {index}: {main} break;\n" for index, main in enumerate(CAUSES))
    start = "output(7); GPIO_SET = 1 << 7; while (GPIO_IN & 4) wait_for_interrupt();"
    wake = "mask_interrupts(); GPIO_INTE(2) = GPIO_FELL(2); NVIC_ENABLE = 1 << IRQ_GPIO;"
    calm = "REG(0xe000e180) = -1; unmask_interrupts();"
    program = pico.c(f"{wake} {start} {calm} switch (MICROS / 1000 - 10) {{ {cases} }}")
    for index, cause in enumerate(CAUSES.values()):
        at = [(f"{10 + index}.1ms", "fault open diode")]
        before = ["set PWMDRV 1", "allow pwmdrv.after_pwmpow"]
        trial = pico.run(program, "40ms", "BD6150MUV", "PWMPOW=GP7,FAILFLAG=GP2", before, at=at)
        assert cause in trial.errors[0]
        assert 10 + index < trial.runs[0].verdict.time_ns / 1e6 < 11 + index


def test_a_clean_exit_keeps_the_pins(pico):
    trial = pico.run(pico.c("output(5); GPIO_SET = 1 << 5; return 0;"), after=["expect step 64"])
    assert trial.reasons(Policy(strict=True)) == []
    assert "exited" in trial.runs[0].notes[0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--pin", "EN=GP30", "--for", "1ms"), "the RP2040 has no pin 'GP30'"),
        ((*EN, "--cpu-clock", "16MHz"), "--cpu-clock goes with --renode"),
    ],
)
def test_bad_flags(pico, flags, cause):
    done = cli("firmware", "bd1754", pico.example("naive"), *flags)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("library", "cause"),
    [
        (None, "the RP2040 emulator is not set up; run `ledtwin firmware --setup`"),
        ("process.kill(process.pid, 'SIGKILL')", "the RP2040 emulator stopped (it crashed with SIGKILL"),
        (
            "require('fs').writeFileSync(process.env.MARK, `${process.pid}`);"
            "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)",
            "still running after",
        ),
    ],
)
def test_an_emulator_that_is_missing_dies_or_hangs(pico, tmp_path, library, cause):
    if library:
        folder = tmp_path / "ledtwin" / RP2040JS.folder().name / "dist/cjs"
        folder.mkdir(parents=True)
        (folder / "index.js").write_text(library)
    mark = tmp_path / "pid"
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "MARK": str(mark)}
    patience = "2s" if "running" in cause else "60s"
    done = cli("firmware", "bd1754", pico.example("naive"), *EN, "--timeout", patience, env=environment)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    if mark.exists() and sys.platform == "linux":
        assert not os.path.exists(f"/proc/{mark.read_text()}")


def test_setup_pins_both_emulators_and_says_if_one_is_not_to_be_had(pico, tmp_path):
    """This npm asks no server. It keeps the lock that it was given, and has rp2040js only if told so."""
    (tmp_path / "npm").write_text(
        f"#!/bin/sh\n[ $1 = ci ] && cat package-lock.json >> '{tmp_path}/locks'\n"
        "for name in avr8js $ALSO; do at=node_modules/$name/dist/cjs; mkdir -p $at; : > $at/index.js; done"
    )
    (tmp_path / "npm").chmod(0o755)
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    half = cli("firmware", "--setup", env=environment)
    assert "only the Uno is set up, and not the RP2040: npm could not fetch rp2040js 1.4.1" in half.stderr
    whole = cli("firmware", "--setup", env=environment | {"ALSO": "rp2040js"})
    assert (whole.returncode, whole.stderr, whole.stdout.count("is ready")) == (0, "", 2)
    locks = (tmp_path / "locks").read_text()
    for version in ("0.21.1", "1.4.1"):
        assert f'"version": "{version}", "integrity": "sha512-' in locks


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_sweeps_emulators_end_with_the_command(pico, tmp_path):
    (tmp_path / "node").write_text(
        f"#!/bin/sh\necho $$ >> '{tmp_path}/pids'\nexec '{RP2040JS.find()[0]}' \"$@\""
    )
    (tmp_path / "node").chmod(0o755)
    flags = (*EN, "--sweep", "stall=5us", "--jobs", "2")
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert cli("firmware", "bd1754", pico.example("naive"), *flags, env=environment).returncode == 0
    pids = (tmp_path / "pids").read_text().split()
    assert 2 <= len(pids) <= 3
    deadline = time.monotonic() + 5  # the guard of a killed worker needs a moment
    while any(processes(session=int(pid)) for pid in pids):
        assert time.monotonic() < deadline
        time.sleep(0.02)
