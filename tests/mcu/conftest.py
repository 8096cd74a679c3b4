import struct
import subprocess
from itertools import pairwise

import building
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
START = ("boot_stage.S", "start.c")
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

    @staticmethod
    def build(path, flags=()):
        runtime = [building.compiled(*COMPILE, "-c", RUNTIME / name, name="part.o") for name in START]
        link = ["-Wl,--nmagic,--no-warn-rwx-segments", f"-T{RUNTIME}/memory.ld", *runtime]
        return building.compiled(*COMPILE, "-w", *flags, *link, path, "-lgcc", name=f"{path.stem}.elf")

    def example(self, name):
        return self.build(ROOT / f"examples/rp2040/{name}.c")

    def c(self, main, top="", flags=()):
        text = f"{HEADER}{top}\nint main(void) {{\n{main}\nfor (;;) wait_for_interrupt();\n}}\n"
        return self.build(building.source(text), flags)

    def uf2(self, elf, family=0xE48BFF56):
        """Its blocks, as in the format's specification."""
        subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", elf, self.folder / "flash"], check=True)
        data = (self.folder / "flash").read_bytes()
        pages = [data[at : at + 256] for at in range(0, len(data), 256)]
        return [
            struct.pack(
                "<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + 256 * n, 256, n, len(pages), family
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
