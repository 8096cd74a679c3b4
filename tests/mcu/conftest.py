import hashlib
import struct
import subprocess
from itertools import pairwise

import pytest
from support import ROOT, need, split, unavailable

from ledtwin import InputError
from ledtwin.clients import files
from ledtwin.clients.hosts.mcu import binary, pool
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.rp2040 import image
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS
from ledtwin.protocol.units import duration

RUNTIME = ROOT / "examples/rp2040/runtime"
COMPILE = [
    "arm-none-eabi-gcc",
    "-mcpu=cortex-m0plus",
    "-Os",
    "-g",
    "-ffreestanding",
    "-nostdlib",
    f"-I{RUNTIME}",
]
HEADER = """#include "rp2040.h"
#define ASM(text) __asm__ volatile(".syntax unified\\n" text ::: "r0", "r1", "r2", "r3", "r4", "r5", "lr", "memory")
static inline void show(uint32_t value) {
    static char text[10] = {[8] = '\\n'};
    for (int at = 0; at < 8; at++) text[at] = "0123456789abcdef"[value >> (28 - 4 * at) & 15];
    print(text);
}
static inline void quick_uart(void) { REG(0x40034024) = 1; REG(0x40034028) = 0; }
"""


class Pico:
    """Builds firmware on the examples' runtime, which sets 125 MHz, and runs it in this process."""

    def __init__(self, folder):
        self.folder = folder
        subprocess.run([*COMPILE, "-c", RUNTIME / "start.c", "-o", folder / "start.o"], check=True)

    def build(self, path, flags=()):
        elf = self.folder / f"{path.stem}.elf"
        if not elf.exists():
            link = [
                "-Wl,--nmagic,--no-warn-rwx-segments",
                "-T",
                RUNTIME / "memory.ld",
                self.folder / "start.o",
            ]
            subprocess.run([*COMPILE, *flags, *link, path, "-lgcc", "-o", elf], check=True)
        return elf

    def example(self, name):
        return self.build(ROOT / f"examples/rp2040/{name}.c")

    def c(self, main, top="", flags=()):
        text = f"{HEADER}{top}\nint main(void) {{\n{main}\nfor (;;) wait_for_interrupt();\n}} // {flags}\n"
        path = self.folder / f"{hashlib.sha1(text.encode()).hexdigest()[:12]}.c"
        path.write_text(text)
        return self.build(path, flags)

    @staticmethod
    def uf2(elf, family=0xE48BFF56):
        """Its blocks, as in the format's specification."""
        subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", elf, elf.with_suffix(".bin")], check=True)
        data = elf.with_suffix(".bin").read_bytes()
        pages = [data[at : at + 256] for at in range(0, len(data), 256)]
        return [
            struct.pack(
                "<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000100 + 256 * n, 256, n, len(pages), family
            )
            + page.ljust(476, b"\0")
            + struct.pack("<I", 0x0AB16F30)
            for n, page in enumerate(pages)
        ]

    @staticmethod
    def firmware(path, span="1ms", board="BD1754HFN", pins="EN=GP5", before=(), after=(), at=()):
        return Firmware(
            files.board(board, {}),
            path.name,
            binary.load(str(path), image.parse),
            (pins,),
            duration(span),
            tuple(("before", line) for line in before),
            tuple(("after", line) for line in after),
            tuple((duration(time), "at", line) for time, line in at),
            elf=str(path),
        )

    def run(self, *arguments, sources=False, **options):
        return self.firmware(*arguments, **options).check(*split(trace=True, sources=sources))

    @staticmethod
    def changes(trial, name="EN"):
        """The times at which a logic level changed."""
        assert trial.errors == ()
        wave = trial.runs[0].waveforms[name]
        return [t for t, a, b in zip(wave.times[1:], wave.values, wave.values[1:], strict=False) if a != b]

    def widths(self, trial, name="EN"):
        """In cycles of 125 MHz."""
        return [(b - a) / 8 for a, b in pairwise(self.changes(trial, name))]

    @staticmethod
    def shown(trial):
        assert trial.errors == ()
        return [int(line.split()[-1], 16) for line in trial.runs[0].printed]


@pytest.fixture(scope="session")
def pico(tmp_path_factory):
    for tool in ("node", "arm-none-eabi-gcc"):
        need(tool)
    try:
        RP2040JS.find()
    except InputError as error:
        unavailable(str(error))
    yield Pico(tmp_path_factory.mktemp("rp2040"))
    pool.close()
