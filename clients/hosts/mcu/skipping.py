"""`--skip FUNCTION`: writes a return over the start of that function, in a copy of the ELF file."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from elftools.elf.elffile import ELFFile

from ledtwin.clients.hosts.debug_info import inherited, name_of
from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.symbols import demangled
from ledtwin.protocol.errors import InputError, unknown

# For each CPU: the bytes of an `int`, code that clears such a result, more for one twice as long, and a return.
_CODE = {
    "ARM": (4, "0020", "0021", "7047"),  # movs r0, #0; movs r1, #0; bx lr
    "AVR": (2, "80e090e0", "bc01", "0895"),  # ldi r24, 0; ldi r25, 0; movw r22, r24; ret
    "RISC-V": (4, "13050000", "93050000", "67800000"),  # li a0, 0; li a1, 0; ret
}
_COPIES = r"(?:\.(?:constprop|isra|lto_priv|llvm)\.\d+)*"  # those that a compiler makes of a whole function
_TOWARDS_A_SIZE = ("DW_AT_type", "DW_AT_abstract_origin", "DW_AT_specification")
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
    written = demangled("\n".join(each.name for each in functions)).splitlines()
    absent = unknown("function", name, sorted({re.split(r"[(.]", each)[0] for each in written}))
    raise InputError(f"{absent} (one that the compiler inlined is absent too)")


def _result_size(entry: Any) -> int:
    """In bytes. The result's type may be another name for a type, and so on."""
    while "DW_AT_byte_size" not in entry.attributes:
        links = [name for name in _TOWARDS_A_SIZE if name in entry.attributes]
        if not links:
            return 0
        entry = entry.get_DIE_from_attribute(links[0])
    return int(entry.attributes["DW_AT_byte_size"].value)


def _patches(elf: Any, cpu: str, name: str) -> Iterator[tuple[int, bytes]]:
    """Offsets in the file, and the code to put there."""
    if cpu not in _CODE:
        raise InputError(f"it works on {', '.join(_CODE)}, and not on {cpu}")
    entries = list(_entries(elf, name.rpartition("::")[2]))
    int_size, low, high, leave = _CODE[cpu]
    # Only the result's own registers may change: a caller keeps values in those that it knows the function spares.
    size = max(map(_result_size, entries), default=int_size)
    has_result = not entries or any(inherited(entry, "DW_AT_type") is not None for entry in entries)
    code = bytes.fromhex(low * has_result + high * (size > int_size) + leave)
    for symbol in _starts(elf, name, entries):
        if 0 < symbol["st_size"] < len(code):
            raise InputError("it is too short to hold a return of 0")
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
