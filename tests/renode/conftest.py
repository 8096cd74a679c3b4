"""Firmware of our own, on one Renode for the whole session, since each start takes some ten seconds."""

import os
from argparse import Namespace
from pathlib import Path

import building
import pytest
from support import need, split

from ledtwin.clients import files
from ledtwin.clients.hosts.mcu import pool, renode
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.renode import host, process, settings
from ledtwin.protocol.units import duration

SOURCES = Path(__file__).with_name("firmware")
# The start of the flash, the clock, and the pins for EN, a PWM and FAILFLAG.
MCUS = {
    "stm32f4": (0x08000000, "16MHz", {"EN": "gpioPortA.5", "PWM": "gpioPortA.6", "FLAG": "gpioPortB.5"}),
    "stm32f103": (0x08000000, "8MHz", {"EN": "gpioPortA.5", "PWM": "gpioPortA.6", "FLAG": "gpioPortB.5"}),
    "nrf52840": (0, "64MHz", {"EN": "gpio0.5", "PWM": "gpio0.6", "FLAG": "gpio1.5"}),
}


class Lent:
    """A process that outlives its borrower."""

    def __init__(self, running):
        self.send, self.answer = running.send, running.answer

    def close(self):
        pass


class Workshop:
    def __init__(self, folder):
        self.folder, self.running, self.loans = folder, None, 0
        self.owner = os.getpid()

    def lend(self, installation):
        if not (self.running and self.running.alive):
            self.running = process.RenodeProcess(installation)
        assert os.getpid() == self.owner, "a sweep's worker would start a second Renode"
        self.loans += 1
        return Lent(self.running)

    def build(self, main, top="", mcu="stm32f4", cpu="cortex-m3"):
        text = f'#include "{mcu}.h"\n{top}\nint main(void) {{\n{main}\nreturn 0;\n}}\n'
        flags = [f"-mcpu={cpu}", "-mthumb", "-Os", "-g", "-nostdlib", *building.STRICT, f"-I{SOURCES}"]
        linking = [f"-Wl,--defsym=FLASH={MCUS[mcu][0]},--nmagic", f"-T{SOURCES}/link.ld"]
        sources = [building.source(text, "firmware.c"), SOURCES / "start.c"]
        return building.compiled("arm-none-eabi-gcc", *flags, *sources, *linking, name="firmware.elf")

    def firmware(
        self, elf, mcu="stm32f4", board="BD1754HFN", pins="EN={EN}", span="3ms", at=(), after=(), **flags
    ):
        """Unless `slow_cpu` is given, it runs on the quick CPU alone."""
        _, clock, names = MCUS[mcu]
        usual = {"renode": mcu, "cpu_clock": clock, "slow_cpu": "1", "latency": None, "uart": None}
        chosen = Namespace(**usual | flags)
        return Firmware(
            files.board(board, {}),
            elf.name,
            renode.machine(renode.parse(elf.read_bytes()), chosen.renode, settings.read(chosen)),
            (pins.format(**names),),
            duration(span),
            after=tuple(("after", line) for line in after),
            schedule=tuple((duration(time), "at", line) for time, line in at),
            timeout=600,
            elf=str(elf),
        )

    def run(self, main, top="", mcu="stm32f4", **options):
        elf = self.build(main, top, mcu)
        return self.firmware(elf, mcu, **options).check(*split(trace=True, sources=False))


@pytest.fixture(scope="session")
def firmware_files(tmp_path_factory):
    workshop = Workshop(tmp_path_factory.mktemp("renode"))
    yield workshop
    if workshop.running:
        workshop.running.close()


@pytest.fixture
def workshop(firmware_files, monkeypatch):
    need("renode")
    monkeypatch.setattr(host, "RenodeProcess", firmware_files.lend)
    yield firmware_files
    pool.close()
