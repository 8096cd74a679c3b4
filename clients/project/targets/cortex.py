"""Builds a driver for a Cortex-M, with our own start-up in the place of the user's."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.project.compiling import Compiled, ToolError, compile_driver, compile_file, make
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.targets import sdk_sources, vectors
from ledtwin.clients.project.targets.common import RUNTIME, driver_of, link_error

_FLAGS = ("-mthumb", "-Os", "-ffunction-sections", "-fdata-sections")
# There is no C++ library to link, and a driver needs none.
_CPP_FLAGS = ("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics", "-fno-use-cxa-atexit")
_LINK_FLAGS = ("-nostartfiles", "--specs=nano.specs", "--specs=nosys.specs", "-Wl,--gc-sections,--nmagic")
_CALLBACKS = r"HAL_\w+(?:Callback|MspInit|MspDeInit|MspPostInit)"  # ST's HAL has a weak one of each


class Target(NamedTuple):
    """`start` is its file in runtime/, which calls the `kept` functions of an SDK if they are there.

    `numbers` has interrupts by the names of their peripherals, for a driver whose headers give none.
    """

    start: str
    flags: tuple[str, ...]
    hertz: int
    flash: int
    ram: range
    interrupts: int
    kept: str
    start_flags: tuple[str, ...] = ()
    numbers: Mapping[str, int] = {}


class Linked(NamedTuple):
    elf: Path
    compiled: Compiled
    notes: list[str]


def _link(project: Project, folder: Path, target: Target, compiled: Compiled) -> Path:
    machine = [toolchain.find(toolchain.ARM), *_FLAGS, *target.flags, *compiled.machine_flags]
    start = [*machine, "-g", "-ffreestanding", f"-DLEDTWIN_HERTZ={target.hertz}", *target.start_flags]
    ours = [compile_file(start, RUNTIME / name, folder) for name in ("cortex.c", target.start)]
    preprocessed = (path for each in compiled.objects for path in each.parent.glob(f"{each.stem}.i*"))
    texts = [*(path.read_text(errors="replace") for path in preprocessed), *driver_of(project).defines]
    table = vectors.table([*compiled.objects, *ours], texts, target.numbers, target.interrupts)
    (folder / "vectors.c").write_text(table)
    objects = [*compiled.objects, *ours, compile_file(machine, folder / "vectors.c", folder)]
    places = {"flash": target.flash, "ram": target.ram.start, "stack": target.ram.stop}
    symbols = [f"-Wl,--defsym=ledtwin_{name}={address:#x}" for name, address in places.items()]
    command: list[str | Path] = [
        *machine,
        *_LINK_FLAGS,
        *symbols,
        f"-T{RUNTIME / 'cortex.ld'}",
        *objects,
        "-lm",
    ]
    return make(command, [*objects, RUNTIME / "cortex.ld"], folder / "driver.elf", "the driver does not link")


def build(project: Project, folder: Path, target: Target) -> Linked:
    """Each time that the linker misses a name, the SDK's file that defines it joins the sources."""
    compiler, listed = toolchain.find(toolchain.ARM), driver_of(project).sources
    keep = "|".join((vectors.HANDLERS, _CALLBACKS, target.kept))
    flags = [*_FLAGS, *target.flags, *_CPP_FLAGS, "-w"]
    while True:
        driver = driver_of(project)
        compiled = compile_driver(project, folder, (compiler, compiler), flags, keep=keep, cross=True)
        try:
            elf = _link(project, folder, target, compiled)
        except ToolError as error:
            if not (more := sdk_sources.defining(driver, error.output)):
                raise link_error(project, compiled, error) from None
            project = replace(project, driver=replace(driver, sources=(*driver.sources, *more)))
            continue
        added = ", ".join(path.name for path in driver.sources[len(listed) :])
        return Linked(elf, compiled, [f"The driver needs {added}, which were built too."] if added else [])
