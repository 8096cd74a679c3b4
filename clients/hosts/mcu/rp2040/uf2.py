"""Reads a UF2 file for the RP2040. A damaged file is refused whole."""

import struct

from ledtwin.clients.hosts.mcu.binary import FOR_ESP32, Piece
from ledtwin.protocol.errors import InputError

MAGIC = b"UF2\n"
_BLOCK = struct.Struct("<8s6I476sI")
_START, _END = MAGIC + b"\x57\x51\x5d\x9e", 0x0AB16F30
_NOT_FLASH, _HAS_FAMILY = 1, 0x2000
_RP2040 = 0xE48BFF56
_FAMILIES = {
    **dict.fromkeys(range(0xE48BFF57, 0xE48BFF5C), "the RP2350"),
    0xADA52840: "the nRF52840",
    0x68ED2B88: "the SAMD21",
    0x55114460: "the SAMD51",
    0x57755A57: "the STM32F4",
}
_ESP32S = {0x1C5F21B0, 0xBFDD4EEE, 0xC47E5767, 0xD42BA06C}


def _for_others(families: set[int | None]) -> InputError:
    if families <= _ESP32S:
        return InputError(FOR_ESP32)
    names = {
        "no family" if each is None else _FAMILIES.get(each, f"family {each:#010x}") for each in families
    }
    return InputError(f"this UF2 file is for {' and '.join(sorted(names))}, not for the RP2040")


def pieces(data: bytes) -> tuple[Piece, ...]:
    """A boot loader ignores the blocks of other families, and their numbers too, so files may be joined."""
    if len(data) % _BLOCK.size:
        raise InputError(f"the UF2 file is cut short: it ends within block {len(data) // _BLOCK.size}")
    found, numbers, totals, others = [], [], set[int](), set[int | None]()
    for index, block in enumerate(_BLOCK.iter_unpack(data)):
        start, flags, address, size, number, total, family, body, end = block
        if (start, end) != (_START, _END) or size > len(body):
            raise InputError(f"block {index} of the UF2 file is damaged")
        if not flags & _HAS_FAMILY or family != _RP2040:
            others.add(family if flags & _HAS_FAMILY else None)
            continue
        numbers.append(number)
        totals.add(total)
        if not flags & _NOT_FLASH:
            found.append((address, body[:size]))
    if not numbers:
        raise _for_others(others)
    total = totals.pop()
    if totals or len(set(numbers)) < len(numbers) or max(numbers) >= total:
        raise InputError("the UF2 file is mixed: its blocks are of more than one program, or come twice")
    if len(numbers) < total:
        raise InputError(f"the UF2 file is cut short: it has {len(numbers)} of its {total} blocks")
    return tuple(found)
