"""Firmware on a Renode platform, as a `Microcontroller`."""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.mcu.interface import Pins
from ledtwin.clients.hosts.mcu.renode import install, platforms, settings
from ledtwin.clients.hosts.mcu.renode.emulator import Renode
from ledtwin.clients.hosts.mcu.renode.process import RenodeProcess
from ledtwin.clients.hosts.mcu.rp2040 import uf2
from ledtwin.protocol.errors import InputError, quote

# For each kind of ELF file, what Renode calls the CPUs that run it.
_ARCHITECTURES = {
    "ARM": ("ARM", "arm-m"),
    "RISC-V": ("RISC-V", "riscv", "riscv64"),
    "Xtensa": ("Xtensa", "xtensa"),
}
# Thumb's CPSID, and its MSR to PRIMASK, BASEPRI, BASEPRI_MAX or FAULTMASK.
_MASKING = re.compile(rb"(?=[\x71-\x73]\xb6|[\x80-\x8f]\xf3[\x10-\x13]\x88)")
_COPY = "firmware"
_PIN = re.compile(r"(?:sysbus\.)?([A-Za-z_]\w*)[.@](\d{1,4})", re.ASCII)


class Load(NamedTuple):
    """What goes into the platform's memory. `data` is the file's content."""

    data: bytes
    program: binary.Contents

    def facts(self, folder: Path) -> Iterator[str]:
        """The bridge's settings for it. Those of files name copies that are made in `folder`."""
        yield from (f"architecture={name}" for name in _ARCHITECTURES[self.program.cpu or "ARM"])
        if self.program.cpu:
            yield f"elf={folder / _COPY}"
        (folder / _COPY).write_bytes(self.data)
        for address, content in self.program.pieces:
            yield from (f"segment={address}", f"segment={address + len(content) - 1}")
            if not self.program.cpu:
                (folder / str(address)).write_bytes(content)
                yield f"piece={address},{folder / str(address)}"
        # Where code may mask interrupts. Data that only looks so is never run.
        for address, content in self.program.running:
            places = (address + found.start() for found in _MASKING.finditer(content))
            yield from (f"masking={place}" for place in places if place % 2 == 0)


def parse(data: bytes) -> Load:
    if data.startswith(uf2.MAGIC):
        raise InputError("--renode takes an ELF, Intel HEX or BIN file, and no UF2")
    program = binary.program(data)
    if program.cpu and program.cpu not in _ARCHITECTURES:
        raise InputError(
            f"this ELF file is for another CPU, {program.cpu}; --renode takes Cortex-M, RISC-V and Xtensa"
        )
    if not program.pieces:
        raise InputError("the file has nothing to load")
    return Load(data, program)


class Machine(NamedTuple):
    installation: install.Installation
    platform: Path
    load: Load
    settings: settings.RenodeSettings

    @property
    def label(self) -> str:
        return "the MCU"

    @property
    def speeds(self) -> tuple[str, ...]:
        return self.settings.speeds

    def pin(self, word: str) -> str:
        if not (found := _PIN.fullmatch(word)):
            raise InputError(
                f"{quote(word)} is no pin; on Renode a pin is a port of the platform and a number, "
                "such as gpioPortA.5 or gpio0.13"
            )
        return f"{found[1]}.{int(found[2])}"

    @contextlib.contextmanager
    def start(self, pins: Pins) -> Iterator[Renode]:
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ledtwin-platform-")))
            copies = platforms.Copies(folder, self.installation.root)
            facts = f"script={copies.script(self.platform, folder / _COPY)}", *self.load.facts(folder)
            process = stack.enter_context(contextlib.closing(RenodeProcess(self.installation)))
            yield Renode(process, copies, facts, pins, self.settings)


def machine(load: Load, platform: str, chosen: settings.RenodeSettings) -> Machine:
    installation = install.find()
    return Machine(installation, platforms.find(platform, installation.root), load, chosen)
