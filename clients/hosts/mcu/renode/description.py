"""Reads from a platform's files what a linker must know of its Cortex-M, without starting Renode."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu.renode import install, platforms
from ledtwin.protocol.errors import InputError

_STM32_FLASH, _RAM = 0x08000000, 0x20000000
_MOST_RAM = 1 << 20  # some platforms give all of the region to it
_ENTRY = re.compile(r"^(\w+) *:(.*(?:\n(?:[ \t}].*)?)*)", re.MULTILINE)
_NUMBER = r"(0x[0-9A-Fa-f]+|\d+)"


class PlatformFacts(NamedTuple):
    """`cpu` is as GCC names it. `addresses` and `interrupts` are by the peripherals' names."""

    cpu: str
    flash: int
    ram: range
    addresses: dict[str, int]
    interrupts: dict[str, int]


def _numbers(pattern: str, entry: str) -> list[int]:
    return [int(number, 0) for number in re.findall(pattern + _NUMBER, entry)]


def _entries(name: str) -> dict[str, str]:
    """All that the files say of each peripheral. A file that is used comes before the one that amends it."""
    root, found = install.find().root, dict[str, str]()
    with tempfile.TemporaryDirectory(prefix="ledtwin-platform-") as folder:
        platforms.Copies(Path(folder), root).script(platforms.find(name, root), Path(folder, "firmware"))
        for path in sorted(Path(folder).glob("*.repl"), key=lambda path: -int(path.stem)):
            for peripheral, text in _ENTRY.findall(re.sub("//.*", "", path.read_text(encoding="utf-8"))):
                found[peripheral] = found.get(peripheral, "") + text
    return found


def read(name: str) -> PlatformFacts:
    entries = _entries(name)
    cpus = [
        found[-1] for text in entries.values() if (found := re.findall(r'cpuType: *"(cortex-m\d+\+?)', text))
    ]
    memories = [
        range(start, start + sizes[-1])
        for text in entries.values()
        if "Memory." in text and (sizes := _numbers(r"size: *", text))
        for start in _numbers(r"(?:sysbus|address:) *<?", text)
    ]
    rams = [memory for memory in memories if _RAM in memory]
    if len(cpus) != 1 or not rams or min(memory.start for memory in memories) >= rams[0].start:
        raise InputError(
            f"the platform {name} must have one Cortex-M, RAM at {_RAM:#x}, and flash below that"
        )
    has_ports = any("Stm32" in text for text in entries.values())
    return PlatformFacts(
        cpus[0].replace("+", "plus"),
        _STM32_FLASH if has_ports else min(memory.start for memory in memories),
        range(_RAM, min(rams[0].stop, _RAM + _MOST_RAM)),
        {key: found[0] for key, text in entries.items() if (found := _numbers(r"sysbus *<?", text))},
        {key: found[0] for key, text in entries.items() if len(found := _numbers(r"-> *nvic@", text)) == 1},
    )
