"""The platform `rp2040`: a driver on the user's own Pico SDK, or on registers."""

from pathlib import Path

from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.mcu.rp2040 import image
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.targets import cortex
from ledtwin.clients.project.targets.common import built

_RUNS = 300
_TARGET = cortex.CortexTarget(
    start="rp2040.c",
    flags=("-mcpu=cortex-m0plus",),
    hertz=125_000_000,
    flash=image.FLASH.start,
    ram=image.RAM,
    interrupts=32,
    kept=r"clock_set_reported_hz|alarm_pool_init_default",
)


def build(project: Project, folder: Path) -> Built:
    RP2040JS.find()
    linked = cortex.build(project, folder, _TARGET)
    return built(
        project, linked.compiled, linked.elf, binary.load(str(linked.elf), image.parse), _RUNS, linked.notes
    )
