"""Reads a firmware file: ELF, Intel HEX or a Cortex-M's BIN. A damaged file is refused whole."""

import io
import re
import struct
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ledtwin.clients import files
from ledtwin.protocol.errors import InputError

FILE_LIMIT = 32 << 20
ELF = b"\x7fELF"
CUT = "the ELF file is cut short or damaged"
FOR_ESP32 = (
    "this firmware is for an ESP32, which no emulator here runs; check the driver's source instead, with "
    '`ledtwin test` and platform = "esp-idf" or "esp32-arduino", or with `ledtwin exec`'
)
_CPUS = {3: "x86", 8: "MIPS", 40: "ARM", 62: "x86-64", 83: "AVR", 94: "Xtensa", 183: "ARM64", 243: "RISC-V"}
# The header of an ESP32's image: a mark, up to 16 segments, two settings, and an entry in its RAM. An image of
# the whole flash has empty flash before it.
_ESP32_IMAGE = re.compile(rb"(?:\xff{4096}){0,2}\xe9[\x01-\x10].....[\x40\x4f]", re.DOTALL)
_ESP32_SECTIONS = (b"\0.flash.appdesc\0", b"\0.iram0.text\0")
_HEX_END = re.compile(r"^:00[0-9A-F]{4}01[0-9A-F]{2}$", re.MULTILINE | re.IGNORECASE)

Piece = tuple[int, bytes]  # an address, and what is loaded there
Parsed = TypeVar("Parsed")


class Contents(NamedTuple):
    """`pieces` are where the bytes are stored, and `running` where they are used: code may be copied to RAM.

    Only an ELF file tells the rest. `architecture` is an ARM's Tag_CPU_arch, or an AVR's family.
    """

    pieces: tuple[Piece, ...]
    running: tuple[Piece, ...]
    cpu: str = ""
    entry: int | None = None
    architecture: int | None = None


def load(path: str, parse: Callable[[bytes], Parsed]) -> Parsed:
    """Every error names the file."""
    try:
        with open(path, "rb") as file:
            data = file.read(FILE_LIMIT + 1)
        if len(data) > FILE_LIMIT:
            raise InputError(f"the file is larger than the limit of {FILE_LIMIT} bytes")
        if _ESP32_IMAGE.match(data) or (data.startswith(ELF) and any(s in data for s in _ESP32_SECTIONS)):
            raise InputError(FOR_ESP32)
        return parse(data)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _arm_architecture(elf: Any) -> int | None:
    found = None
    for section in elf.iter_sections("SHT_ARM_ATTRIBUTES"):
        for vendor in section.iter_subsections("aeabi"):
            for scope in vendor.iter_subsubsections("TAG_FILE"):
                # pyelftools loses its place in the file unless every attribute is read.
                found = {tag.tag: tag.value for tag in scope.iter_attributes()}.get("TAG_CPU_ARCH")
    return found


def _linked(data: bytes, cpu: str) -> Contents:
    from elftools.elf.elffile import ELFFile

    elf = ELFFile(io.BytesIO(data))
    if elf["e_type"] != "ET_EXEC":
        raise InputError("this ELF file is an object that has not been linked")
    segments = [each for each in elf.iter_segments("PT_LOAD") if each["p_filesz"]]
    ends = [each["p_offset"] + each["p_filesz"] for each in segments]
    if (
        max([elf["e_shoff"] + elf["e_shnum"] * elf["e_shentsize"], *ends]) > len(data)
        or not elf.little_endian
    ):
        raise InputError(CUT)
    return Contents(
        tuple((each["p_paddr"], each.data()) for each in segments),
        tuple((each["p_vaddr"], each.data()) for each in segments),
        cpu,
        elf["e_entry"],
        elf["e_flags"] & 0x7F if cpu == "AVR" else _arm_architecture(elf),
    )


def _elf(data: bytes) -> Contents:
    if len(data) < 52:
        raise InputError(CUT)
    machine = int.from_bytes(data[18:20], "big" if data[5] == 2 else "little")
    if (cpu := _CPUS.get(machine, str(machine))) not in ("AVR", "ARM", "RISC-V", "Xtensa"):
        raise InputError(
            f"this ELF file is for another CPU, {cpu}; a program for a computer goes to `ledtwin exec`"
        )
    try:
        return _linked(data, cpu)
    except InputError:
        raise
    except Exception:  # pyelftools meets damage with errors of many kinds
        raise InputError(CUT) from None


def _hex(text: str) -> Contents:
    import intelhex

    text = "\n".join(line.strip() for line in text.split("\n"))
    try:
        memory = intelhex.IntelHex(io.StringIO(text))
    except intelhex.IntelHexError as error:
        raise InputError(f"the HEX file is cut short or damaged: {error}") from None
    # The library takes a file that has lost its end, and ignores whatever follows the end.
    if not (end := _HEX_END.search(text)):
        raise InputError("the HEX file is cut short: it has no end-of-file record")
    if text[end.end() :].strip():
        raise InputError("the HEX file has more after the end-of-file record")
    pieces = tuple((start, memory.gets(start, stop - start)) for start, stop in memory.segments())
    return Contents(pieces, pieces)


def _bin(data: bytes) -> Contents | None:
    """A Cortex-M's flash begins with the top of its stack and its reset handler, whose address tells the flash's."""
    stack, reset = struct.unpack_from("<II", data.ljust(8, b"\0"))
    if stack % 4 or stack >> 28 not in (1, 2, 3) or not reset & 1 or b"\0" not in data:
        return None
    if (offset := reset & 0x3FFFFF) >= len(data):
        raise InputError(
            f"this BIN file starts at {reset - 1:#010x}, which is past its end if it lies at the start of the "
            "flash; a program that follows a boot loader needs its ELF or HEX file"
        )
    pieces = ((reset - offset, data),)
    return Contents(pieces, pieces)


def program(data: bytes) -> Contents:
    """The content tells the file's kind."""
    if data.startswith(ELF):
        return _elf(data)
    if found := _bin(data):
        return found
    try:
        text = files.decode(data)
    except ValueError:
        text = "?"
    if not text.strip():
        raise InputError("the file is empty")
    if not text.lstrip().startswith(":"):
        raise InputError(
            "this is neither an ELF nor an Intel HEX file, nor a UF2 or a Cortex-M's BIN; give the compiled "
            "firmware, or an Uno's .ino file"
        )
    return _hex(text)
