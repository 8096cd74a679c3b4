"""Reads a UF2, ELF or Intel HEX file into an RP2040's memories."""

import re
import struct
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.mcu.binary import Piece
from ledtwin.clients.hosts.mcu.interface import Emulator, Pins
from ledtwin.clients.hosts.mcu.rp2040 import emulator, uf2
from ledtwin.protocol.errors import InputError, quote

FLASH, RAM = range(0x10000000, 0x11000000), range(0x20000000, 0x20042000)
_SECOND_STAGE = 256  # bytes at the start of flash, of which the last four are a checksum
_ARMV6_M = (None, 11, 12)
_PIN = re.compile(r"(?:GP|GPIO)?([12]?[0-9])", re.IGNORECASE)
_RENODE = "for another Cortex-M, add --renode PLATFORM"


class Rp2040(NamedTuple):
    """A `Microcontroller`. A program in RAM starts at `entry`; one in flash has None, and starts by its vectors."""

    pieces: tuple[Piece, ...]
    entry: int | None

    @property
    def label(self) -> str:
        return "the RP2040"

    @property
    def speeds(self) -> tuple[str, ...]:
        return ("its own clock",)

    def pin(self, word: str) -> str:
        if not (found := _PIN.fullmatch(word)):
            raise InputError(f"the RP2040 has no pin {quote(word)}; it has GP0 to GP29")
        return f"GP{found[1]}"

    def start(self, pins: Pins) -> AbstractContextManager[Emulator]:
        boots = self.entry is not None or _is_sealed(self.pieces[0][1][:_SECOND_STAGE])
        return emulator.started(self.pieces, self.entry, pins, boots)


def _is_sealed(stage: bytes) -> bool:
    """The checksum is CRC-32/MPEG-2."""
    crc = 0xFFFFFFFF
    for byte in stage[:-4]:
        crc ^= byte << 24
        for _ in range(8):
            crc = (crc << 1 ^ 0x104C11DB7) if crc >> 31 else crc << 1
    return crc == int.from_bytes(stage[-4:], "little")


def _joined(pieces: Iterable[Piece]) -> list[Piece]:
    """One piece for each memory that is used. That of the flash begins where the flash does."""
    memories: dict[range, tuple[int, bytearray]] = {}
    for address, body in sorted(pieces):
        if (
            memory := next((m for m in (FLASH, RAM) if address in m and address + len(body) <= m.stop), None)
        ) is None:
            raise InputError(
                f"the data at {address:#010x} is in neither the RP2040's flash nor its RAM; {_RENODE}"
            )
        start, data = memories.setdefault(memory, (FLASH.start if memory is FLASH else address, bytearray()))
        if address < start + len(data):
            raise InputError(f"address {address:#010x} is given twice")
        data += (b"\xff" if memory is FLASH else b"\0") * (address - start - len(data)) + body
    if not memories:
        raise InputError("the file holds no program")
    return [(start, bytes(data)) for start, data in memories.values()]


def _check_vectors(flash: bytes) -> None:
    stack, reset = struct.unpack_from("<II", flash.ljust(_SECOND_STAGE + 8, b"\xff"), _SECOND_STAGE)
    if stack - 1 not in RAM or not reset & 1 or reset not in FLASH:
        raise InputError(
            f"there is no RP2040 vector table at {FLASH.start + _SECOND_STAGE:#010x}, after the "
            f"{_SECOND_STAGE} bytes of the second boot stage; {_RENODE}"
        )


def is_meant(program: binary.Contents) -> bool:
    """Whether a file that names no platform is to be taken for an RP2040's."""
    return program.cpu == "ARM" or (not program.cpu and any(at in FLASH for at, _ in program.pieces[:1]))


def parse(data: bytes) -> Rp2040:
    program = binary.Contents(uf2.pieces(data), ()) if data.startswith(uf2.MAGIC) else binary.program(data)
    if program.architecture not in _ARMV6_M:
        raise InputError(f"this ELF file is for another CPU than the RP2040's Cortex-M0+; {_RENODE}")
    pieces = tuple(_joined(program.pieces))
    if pieces[0][0] in RAM:
        return Rp2040(pieces, program.entry or pieces[0][0])
    _check_vectors(pieces[0][1])
    return Rp2040(pieces, None)
