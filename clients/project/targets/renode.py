"""The platform `renode`: a driver for any Cortex-M that Renode has, on the user's own SDK or on registers."""

from pathlib import Path

from ledtwin.clients.hosts.mcu import binary, renode
from ledtwin.clients.hosts.mcu.renode import description, settings
from ledtwin.clients.hosts.mcu.renode.description import PlatformFacts
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.targets import cortex
from ledtwin.clients.project.targets.common import built, driver_of
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show

_RUNS = 40
_LATENCY = 1_000_000  # a sequence has seconds of gaps, and each slice costs a round trip
# By the address of an STM32's port A: that of RCC_CFGR, and each bus's bit in it and its highest rate.
_BUSES = {
    0x40010800: (0x40021004, ((8, 36e6), (11, 72e6))),  # the F1
    0x40020000: (0x40023808, ((10, 54e6), (13, 108e6))),  # the F4 and F7
}


def _bus_dividers(platform: PlatformFacts, hertz: int) -> tuple[list[str], list[str]]:
    """Flags for the start-up, and a note. As in ST's examples, each bus runs as quickly as it may."""
    if (port := platform.addresses.get("gpioPortA", 0)) not in _BUSES:
        return [], []
    register, buses = _BUSES[port]
    halvings = [next((n for n in range(4) if hertz / 2**n <= most), 4) for _, most in buses]
    if not any(halvings):
        return [], []
    value = sum((3 + count) << bit for (bit, _), count in zip(buses, halvings, strict=True) if count)
    first, second = (show(hertz / 2**count, "Hz") for count in halvings)
    note = f"APB1 ran at {first} and APB2 at {second}. If yours differ, write RCC's CFGR in `init`."
    return [f"-DLEDTWIN_RCC_CFGR={register}", f"-DLEDTWIN_BUS_DIVIDERS={value}"], [note]


def _setting(project: Project, key: str, example: str) -> str:
    if not (text := driver_of(project).settings.get(key)):
        raise InputError(
            f'{project.path}: the platform renode needs the key {key}, as in {key} = "{example}"'
        )
    return text


def build(project: Project, folder: Path) -> Built:
    name, clock = _setting(project, "renode", "stm32f4"), _setting(project, "cpu_clock", "16MHz")
    with settings.about(f"{project.path}: cpu_clock"):
        hertz = settings.hertz(clock)
    if (project.folder / name).is_file():
        name = str(project.folder / name)
    platform = description.read(name)
    dividers, notes = _bus_dividers(platform, hertz)
    target = cortex.CortexTarget(
        start="renode.c",
        flags=(f"-mcpu={platform.cpu}",),
        hertz=hertz,
        flash=platform.flash,
        ram=platform.ram,
        interrupts=240,
        kept="HAL_IncTick",
        start_flags=tuple(dividers),
        numbers=platform.interrupts,
    )
    linked = cortex.build(project, folder, target)
    mcu = renode.machine(
        binary.load(str(linked.elf), renode.parse), name, settings.RenodeSettings(hertz, latency=_LATENCY)
    )
    return built(project, linked.compiled, linked.elf, mcu, _RUNS, [*notes, *linked.notes])
