"""`--skip FUNCTION`: writes a return over the start of that function, in a copy of the ELF file."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from elftools.elf.elffile import ELFFile

from ledtwin.clients.hosts.debug_info import inherited, name_of
from ledtwin.clients.hosts.mcu import binary
from ledtwin.protocol.errors import InputError, unknown

# For each CPU, a return, and then code to go before it that makes the result 0: 64 bits of it (32 on an AVR),
# or half of that where the function has no room for more.
_CODE = {
    "ARM": ("7047", "00200021", "0020"),  # bx lr; movs r0, #0; movs r1, #0
    "AVR": ("0895", "80e090e0bc01", "80e090e0"),  # ret; ldi r24, 0; ldi r25, 0; movw r22, r24
    "RISC-V": ("67800000", "1305000093050000", "13050000"),  # ret; li a0, 0; li a1, 0
}
_COPIES = r"(?:\.(?:constprop|isra|lto_priv|llvm)\.\d+)*"  # those that a compiler makes of a whole function
_INLINED = "the compiler inlined it, so it has no start to return from; mark it __attribute__((noinline))"


def _pattern(name: str) -> str:
    """Its symbol in C, or in C++ with any parameters."""
    parts = "L?".join(f"{len(part)}{re.escape(part)}" for part in name.split("::"))
    return rf"(?:{re.escape(name)}|_ZL?{parts}\w*|_ZNK?(?:\d+\w+)?L?{parts}E\w*)"


def _entries(elf: Any, name: str) -> Iterator[Any]:
    """What the debug information has of the function: its declaration, its code, and each inlined copy."""
    if not elf.has_dwarf_info(strict=True):
        return
    for unit in elf.get_dwarf_info(follow_links=False).iter_CUs():
        for entry in unit.iter_DIEs():
            if entry.tag in ("DW_TAG_subprogram", "DW_TAG_inlined_subroutine") and name_of(entry) == name:
                yield entry


def _starts(elf: Any, name: str, entries: Sequence[Any]) -> list[Any]:
    table = elf.get_section_by_name(".symtab")
    if table is None:
        raise InputError("the file has been stripped of its symbols; give the one that the linker made")
    functions = [each for each in table.iter_symbols() if each["st_info"]["type"] == "STT_FUNC"]
    pattern = _pattern(name)
    in_part = any(re.match(rf"{pattern}\.part\.", each.name) for each in functions)
    if in_part or any(entry.tag == "DW_TAG_inlined_subroutine" for entry in entries):
        raise InputError(_INLINED)
    if any(inherited(entry, "DW_AT_noreturn") for entry in entries):
        raise InputError("it is declared never to return, so its callers have no code to go on with")
    if found := [each for each in functions if re.fullmatch(pattern + _COPIES, each.name)]:
        return found
    if entries:
        raise InputError("the file has no code for it: nothing calls it, or the compiler inlined it")
    absent = unknown("function", name, sorted(each.name for each in functions))
    raise InputError(f"{absent}. One that the compiler inlined is absent too")


def _patches(elf: Any, cpu: str, name: str) -> Iterator[tuple[int, bytes]]:
    """Offsets in the file, and the code to put there."""
    if cpu not in _CODE:
        raise InputError(f"it works on {', '.join(_CODE)}, and not on {cpu}")
    entries = list(_entries(elf, name.rpartition("::")[2]))
    leave, *zeros = map(bytes.fromhex, _CODE[cpu])
    # A caller may keep values in the result's registers, if it knows that a function with no result spares them.
    if entries and all(inherited(entry, "DW_AT_type") is None for entry in entries):
        zeros = []
    for symbol in _starts(elf, name, entries):
        code = next((zero for zero in zeros if len(zero + leave) <= symbol["st_size"]), b"") + leave
        if 0 < symbol["st_size"] < len(code):
            raise InputError("it is too short to hold a return")
        section = elf.get_section(symbol["st_shndx"])
        yield section["sh_offset"] + (symbol["st_value"] & ~1) - section["sh_addr"], code


def without(data: bytes, names: Sequence[str]) -> bytes:
    """The file's content, in which each of these functions returns 0 at once."""
    if not data.startswith(binary.ELF):
        raise InputError("--skip needs an ELF file, since no other kind has the names of its functions")
    cpu, elf, patched = binary.program(data).cpu, ELFFile(io.BytesIO(data)), bytearray(data)
    for name in names:
        try:
            for offset, code in _patches(elf, cpu, name):
                patched[offset : offset + len(code)] = code
        except InputError as error:
            raise InputError(f"--skip {name}: {error}") from None
        except Exception:  # pyelftools meets damage with errors of many kinds
            raise InputError(binary.CUT) from None
    return bytes(patched)
