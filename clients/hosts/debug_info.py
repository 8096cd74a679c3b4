"""Turns an address in an ELF file into lines of source, by its DWARF. Only a run that fails pays for this."""

import contextlib
import os
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

_OURS = os.path.dirname(os.path.dirname(os.path.abspath(__file__))) + os.sep
# Where platforms keep their own code. The user wants the line that called it.
_PLATFORMS = re.compile(
    r"^/usr/(include|lib|share|avr)/|^/rustc/|/\.cargo/registry/|/newlib/|/libgcc/|/cores/arduino/"
    r"|/src/(rp2_common|rp2040|common)/(hardware|pico)_|_HAL_Driver/|/stm32\w+_(hal|ll)\w*\.[ch]$|/CMSIS/"
    r"|/nrfx/|/zephyr/(include|kernel|drivers/(gpio|pwm))/|/libopencm3/",
    re.IGNORECASE,
)


class SourceFrame(NamedTuple):
    file: str
    line: int
    function: str


def inherited(entry: Any, attribute: str) -> Any:
    """An attribute of a function, or None. An inlined copy or a method leaves most to the entry that declares it."""
    while attribute not in entry.attributes:
        links = [
            name for name in ("DW_AT_abstract_origin", "DW_AT_specification") if name in entry.attributes
        ]
        if not links:
            return None
        entry = entry.get_DIE_from_attribute(links[0])
    return entry.attributes[attribute].value


def name_of(entry: Any) -> str:
    return os.fsdecode(inherited(entry, "DW_AT_name") or b"")


def _stem(file: str) -> str:
    return os.path.splitext(os.path.basename(file))[0]


def is_platform(file: str) -> bool:
    return file.startswith(_OURS) or bool(_PLATFORMS.search(file))


def _is_ours(unit: Any) -> bool:
    """No line of the user's lies in one of ledtwin's own files, and their tables are slow to read."""
    given = unit.get_top_DIE().attributes
    path = [given[name].value for name in ("DW_AT_comp_dir", "DW_AT_name") if name in given]
    return os.fsdecode(os.path.normpath(os.path.join(b"", *path))).startswith(_OURS)


class _Unit:
    """One compiled source file: its table of lines, and its inlined calls."""

    def __init__(self, dwarf: Any, unit: Any) -> None:
        self._dwarf, self._unit = dwarf, unit
        self._top = unit.get_top_DIE()
        self._program = dwarf.line_program_for_CU(unit)
        self._rows: list[tuple[int, int, int, int]] | None = None

    def _spans(self, entry: Any) -> Iterator[range]:
        given = entry.attributes
        if "DW_AT_high_pc" in given:
            low, high = given["DW_AT_low_pc"].value, given["DW_AT_high_pc"]
            yield range(low, high.value if high.form.startswith("DW_FORM_addr") else low + high.value)
        elif "DW_AT_ranges" in given:
            own = self._top.attributes.get("DW_AT_low_pc")
            base = own.value if own else 0
            for span in self._dwarf.range_lists().get_range_list_at_offset(
                given["DW_AT_ranges"].value, self._unit
            ):
                if hasattr(span, "base_address"):
                    base = span.base_address
                else:
                    start = 0 if span.is_absolute else base
                    yield range(start + span.begin_offset, start + span.end_offset)

    def _holds(self, entry: Any, address: int) -> bool:
        # The linker leaves a function that it has dropped at address 0.
        return any(address in span and (span.start or entry is self._top) for span in self._spans(entry))

    def holds(self, address: int) -> bool:
        return self._program is not None and self._holds(self._top, address)

    def _file(self, number: int) -> str:
        """DWARF 5 counts files and folders from 0. Before it, 0 stood for the folder of the compilation."""
        first = 0 if self._program.header.version >= 5 else 1
        entry = self._program["file_entry"][number - first]
        home = self._top.attributes.get("DW_AT_comp_dir")
        folder = (
            self._program["include_directory"][entry.dir_index - first] if entry.dir_index >= first else b""
        )
        return os.fsdecode(os.path.normpath(os.path.join(home.value if home else b"", folder, entry.name)))

    def _read_rows(self) -> Iterator[tuple[int, int, int, int]]:
        """The start, the end, the file and the line of each stretch of code."""
        last, dropped = None, False
        for state in (entry.state for entry in self._program.get_entries() if entry.state):
            if last is None:
                dropped = state.address == 0
            elif state.address > last.address and not dropped:
                yield last.address, state.address, last.file, last.line
            last = None if state.end_sequence else state

    def _functions(self, entry: Any, address: int) -> Iterator[Any]:
        """The function that holds this address, with those inlined into it first."""
        for child in entry.iter_children():
            if child.tag == "DW_TAG_namespace" or self._holds(child, address):
                yield from self._functions(child, address)
                if child.tag in ("DW_TAG_inlined_subroutine", "DW_TAG_subprogram"):
                    yield child

    def frames(self, address: int) -> Iterator[SourceFrame]:
        if self._rows is None:
            self._rows = sorted(self._read_rows())
        index = bisect_right(self._rows, address, key=lambda row: row[0]) - 1
        if index < 0 or address >= self._rows[index][1]:
            return
        _, _, file, line = self._rows[index]
        functions = list(self._functions(self._top, address))
        if not functions and line:  # assembly has lines alone
            yield SourceFrame(self._file(file), line, "")
        for function in functions:
            if line:
                yield SourceFrame(self._file(file), line, name_of(function))
            if "DW_AT_call_line" not in (given := function.attributes):
                return
            file, line = given["DW_AT_call_file"].value, given["DW_AT_call_line"].value


class DebugInfo:
    """A file with no debug information, or with some that cannot be read, gives no frames."""

    def __init__(self, elf: str) -> None:
        self._path = elf
        self._units: list[_Unit] = []
        self._is_relocated = False
        # pyelftools raises all kinds of error on odd DWARF, and a verdict must not be lost for want of a line.
        with contextlib.suppress(Exception), open(elf, "rb") as file:
            content = ELFFile(file)
            self._is_relocated = content["e_type"] == "ET_DYN"
            dwarf = content.get_dwarf_info(follow_links=False)
            self._units = [_Unit(dwarf, unit) for unit in dwarf.iter_CUs() if not _is_ours(unit)]

    def _linked(self, address: int, loaded_at: int) -> int:
        return address - loaded_at if self._is_relocated else address

    def frames(self, address: int) -> Iterator[SourceFrame]:
        """The line of this address, as linked, then those of the inlined calls that lead to it."""
        for unit in self._units:
            with contextlib.suppress(Exception):
                if unit.holds(address):
                    yield from unit.frames(address)

    def own_frame(
        self, addresses: Iterable[int], loaded_at: int = 0, preferred: Iterable[str] = ()
    ) -> SourceFrame | None:
        """The first that is the user's own, of a call stack with its innermost address first.

        Those in the `preferred` files, or in headers of the same names, come before any others.
        """
        frames = (frame for each in addresses for frame in self.frames(self._linked(each, loaded_at)))
        names, other = set(map(_stem, preferred)), None
        for frame in (frame for frame in frames if not is_platform(frame.file)):
            if not names or _stem(frame.file) in names:
                return frame
            other = other or frame
        return other

    @cached_property
    def _symbols(self) -> list[tuple[int, int, str]]:
        with contextlib.suppress(Exception), open(self._path, "rb") as file:
            table: Any = ELFFile(file).get_section_by_name(".symtab")
            functions = (each for each in table.iter_symbols() if each["st_info"]["type"] == "STT_FUNC")
            return [(each["st_value"] & ~1, each["st_size"], each.name) for each in functions]
        return []

    def symbol(self, address: int, loaded_at: int = 0) -> str:
        """The function at this address by the symbol table, which a file has even without -g."""
        address = self._linked(address, loaded_at)
        return next((name for start, size, name in self._symbols if 0 <= address - start < size), "")
