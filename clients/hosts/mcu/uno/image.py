"""Reads an ELF or Intel HEX file into an ATmega328P's memories. A damaged file is refused whole."""

import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.mcu.binary import Contents, Piece
from ledtwin.clients.hosts.mcu.interface import Emulator, Pins
from ledtwin.clients.hosts.mcu.uno import emulator, header
from ledtwin.protocol.errors import InputError

FLASH, EEPROM = 32 << 10, 1 << 10
_EEPROM_AT, _FUSES_AT = 0x810000, 0x820000  # the GNU tools' addresses
_BOOT_AT = 0x7000
_RAM_END = 0x8FF
_AVR5 = 5
_REBUILD = "the Uno has an ATmega328P, so build with avr-gcc -mmcu=atmega328p"
_NO_AVR = "for another microcontroller than the Uno or the RP2040, add --renode PLATFORM"
# avr-libc's note on the device: its header, eight numbers, and a table of strings.
_DEVICE = re.compile(rb"\x04\0\0\0.{4}\x01\0\0\0AVR\0.{32}\0(\w+)\0", re.DOTALL)
# avr-libc starts by clearing r1 and SREG, and loading r28 and r29 with the end of RAM.
_START = re.compile(rb"\x11\x24\x1f\xbe([\xc0-\xcf][\xe0-\xef][\xd0-\xdf][\xe0-\xef])\xde\xbf\xcd\xbf")
_VECTORS = re.compile(rb"(?:\x0c\x94..|.[\xc0-\xcf]\0\0)*", re.DOTALL)  # each a jmp, or an rjmp and a nop
_EXIT = b"\xf8\x94\xff\xcf"  # cli, then a jump to itself


class Uno(NamedTuple):
    """A `Microcontroller`. `exit` is the word address of the C library's `_exit`, if there is one."""

    flash: bytes
    eeprom: bytes
    exit: int | None

    @property
    def label(self) -> str:
        return "the Uno"

    @property
    def speeds(self) -> tuple[str, ...]:
        return ("16 MHz",)

    def pin(self, word: str) -> str:
        return header.pin(word)

    def start(self, pins: Pins) -> AbstractContextManager[Emulator]:
        return emulator.started(
            {"flash": self.flash.hex(), "eeprom": self.eeprom.hex(), "exit": self.exit}, pins
        )


def _check_cpu(program: Contents, data: bytes) -> None:
    if program.cpu != "AVR":
        raise InputError(f"this ELF file is for another CPU, {program.cpu}; {_NO_AVR}")
    device = found[1].decode() if (found := _DEVICE.search(data)) else ""
    if device not in ("", "atmega328", "atmega328p") or program.architecture != _AVR5:
        raise InputError(
            f"this ELF file is for another CPU, {device or f'avr{program.architecture}'}; {_REBUILD}"
        )


def _check_gaps(pieces: Iterable[Piece]) -> None:
    """A HEX file that has lost a line is still well formed."""
    end = 0
    for address, body in pieces:
        if end < address < _BOOT_AT:
            raise InputError(
                f"addresses {end:#x} to {address - 1:#x} are missing, so a line is lost; "
                "if the gap is meant, give the ELF file"
            )
        end = address + len(body)


def _place(pieces: Iterable[Piece]) -> Uno:
    flash, eeprom = bytearray(b"\xff" * FLASH), bytearray(b"\xff" * EEPROM)
    for address, body in pieces:
        if address >= _FUSES_AT and address + len(body) <= _FUSES_AT + 0x30000:
            continue
        memory, start = (eeprom, address - _EEPROM_AT) if address >= _EEPROM_AT else (flash, address)
        if start + len(body) > len(memory):
            cure = _NO_AVR if address > _FUSES_AT else _REBUILD
            raise InputError(f"the data at {address:#x} does not fit the Uno's memory; {cure}")
        memory[start : start + len(body)] = body
    if flash[:2] == b"\xff\xff":
        raise InputError("there is no program at address 0")
    end = -1
    if start_up := _START.search(flash, 0, _BOOT_AT):
        nibbles = [byte & 15 for byte in start_up[1]]
        ram_end = sum(nibble << 4 * place for place, nibble in enumerate(nibbles))
        if ram_end != _RAM_END:
            raise InputError(f"this firmware is for another CPU, whose RAM ends at {ram_end:#x}; {_REBUILD}")
        # The ATmega328P has 26. Data that follows them may look like one more.
        if (vectors := len(_VECTORS.findall(flash, 0, 1024)[0]) // 4) not in (26, 27):
            raise InputError(
                f"this firmware is for another CPU, with {vectors} interrupt vectors; {_REBUILD}"
            )
        # The linker puts _exit after all other code. A boot loader is not part of the program.
        has_boot = flash[_BOOT_AT - 16 : _BOOT_AT] == b"\xff" * 16
        end = flash.rfind(_EXIT, 0, _BOOT_AT if has_boot else FLASH)
    return Uno(bytes(flash), bytes(eeprom), end // 2 if end > 0 and end % 2 == 0 else None)


def parse(data: bytes) -> Uno:
    program = binary.program(data)
    if program.cpu:
        _check_cpu(program, data)
    else:
        _check_gaps(program.pieces)
    return _place(program.pieces)
