"""Builds a driver for a Cortex-M, with our own start-up in the place of the user's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.project.compiling import Compiled, ToolError, compile_driver, compile_file, make
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.targets import sdk_sources, vectors
from ledtwin.clients.project.targets.common import RUNTIME, driver_of, link_error, undefined
from ledtwin.protocol.errors import InputError

_FLAGS = ("-mthumb", "-Os", "-ffunction-sections", "-fdata-sections")
# There is no C++ library to link, and a driver needs none.
_CPP_FLAGS = ("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics", "-fno-use-cxa-atexit")
_LINK_FLAGS = ("-nostartfiles", "--specs=nano.specs", "--specs=nosys.specs", "-Wl,--gc-sections,--nmagic")
_SCRIPT = RUNTIME / "cortex.ld"
_CALLBACKS = r"HAL_\w+(?:Callback|MspInit|MspDeInit|MspPostInit)"  # ST's HAL has a weak one of each


class CortexTarget(NamedTuple):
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


def _defined(path: Path) -> dict[str, bool]:
    """The names that an object or a program defines, and whether each is weak."""
    with path.open("rb") as file:
        table: Any = ELFFile(file).get_section_by_name(".symtab")
        symbols = (each for each in table.iter_symbols() if each["st_shndx"] != "SHN_UNDEF")
        return {each.name: each["st_info"]["bind"] == "STB_WEAK" for each in symbols}


def _preprocessed(compiled: Compiled) -> list[str]:
    paths = (path for each in compiled.objects for path in each.parent.glob(f"{each.stem}.i*"))
    return [path.read_text(errors="replace") for path in paths]


def _link(project: Project, folder: Path, target: CortexTarget, compiled: Compiled) -> Linked:
    machine = [toolchain.find(toolchain.ARM), *_FLAGS, *target.flags, *compiled.machine_flags]
    start = [*machine, "-g", "-ffreestanding", f"-DLEDTWIN_HERTZ={target.hertz}", *target.start_flags]
    objects = [
        *compiled.objects,
        *(compile_file(start, RUNTIME / name, folder) for name in ("cortex.c", target.start)),
    ]
    texts = [*_preprocessed(compiled), *driver_of(project).defines]
    table = vectors.table(
        [name for path in objects for name in _defined(path)], texts, target.numbers, target.interrupts
    )
    (folder / "vectors.c").write_text(table.source)
    objects.append(compile_file(machine, folder / "vectors.c", folder))
    places = {"flash": target.flash, "ram": target.ram.start, "stack": target.ram.stop}
    symbols = [f"-Wl,--defsym=ledtwin_{name}={address:#x}" for name, address in places.items()]
    command = [*machine, *_LINK_FLAGS, *symbols, f"-T{_SCRIPT}", *map(str, objects), "-lm"]
    elf = make(command, [*objects, _SCRIPT], folder / "driver.elf", "the driver does not link")
    advice = 'is in no vector, as no header gives its number. If it is a handler, add "NAME_IRQn=NUMBER" to `defines`.'
    return Linked(elf, compiled, [f"{name} {advice}" for name in table.unplaced])


def _lacking(linked: Linked, handlers: str) -> list[str]:
    """What the program links without, though the user's own build may have it."""
    defined = _defined(linked.elf)
    weak = [name for name, is_weak in defined.items() if is_weak and re.fullmatch(_CALLBACKS, name)]
    unhandled = vectors.named_in(_preprocessed(linked.compiled)) - defined.keys()
    return [*weak, *(name for name in unhandled if re.fullmatch(handlers, name))]


def _build(project: Project, folder: Path, target: CortexTarget, handlers: str) -> Linked:
    """A file joins the sources if it defines a name that the linker misses, a callback that is only weak, or the
    handler of an interrupt that the driver names."""
    compiler, listed = toolchain.find(toolchain.ARM), driver_of(project).sources
    keep = "|".join((handlers, _CALLBACKS, target.kept))
    flags = [*_FLAGS, *target.flags, *(_CPP_FLAGS if any(path.suffix != ".c" for path in listed) else ())]
    while True:
        driver = driver_of(project)
        compiled = compile_driver(project, folder, (compiler, compiler), flags, keep=keep, cross=True)
        try:
            linked = _link(project, folder, target, compiled)
        except ToolError as error:
            if not (more := sdk_sources.defining(driver, undefined(error))):
                raise link_error(project, compiled, error) from None
        else:
            if not (more := sdk_sources.defining(driver, _lacking(linked, handlers))):
                break
        project = replace(project, driver=replace(driver, sources=(*driver.sources, *more)))
    if added := ", ".join(path.name for path in driver.sources[len(listed) :]):
        linked.notes.append(f"Built too, for what the driver calls: {added}.")
    return linked


def build(project: Project, folder: Path, target: CortexTarget) -> Linked:
    """Any handler may be needed, since code can work an interrupt's number out. But a file of them also has those of
    USB and the like, which need not build. Then only the handlers of interrupts that the driver names are kept.
    """
    try:
        return _build(project, folder, target, vectors.HANDLERS)
    except InputError:
        linked = _build(project, folder, target, vectors.CORE_HANDLERS)
    if named := sorted(vectors.named_in(_preprocessed(linked.compiled))):
        linked = _build(project, folder, target, "|".join((vectors.CORE_HANDLERS, *named)))
    linked.notes.append(
        "Not every handler builds, so those of interrupts that the driver never names were left out."
    )
    return linked
