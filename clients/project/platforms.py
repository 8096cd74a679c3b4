"""The platforms that a driver can be built for. Each is a module with a function `build`, imported when it is used."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project


class Platform(NamedTuple):
    """`module` is within this package, and `keys` are those of `[driver]` that no other platform has."""

    module: str
    keys: tuple[str, ...] = ()


PLATFORMS = {
    "none": Platform("native"),
    "esp32-arduino": Platform("native"),
    "esp-idf": Platform("native"),
    "zephyr": Platform("native", ("devicetree", "config")),
    "stm32": Platform("native"),
    "linux": Platform("linux", ("properties",)),
    "python": Platform("python"),
    "uno": Platform("targets.uno"),
    "rp2040": Platform("targets.rp2040"),
    "renode": Platform("targets.renode", ("renode", "cpu_clock")),
}


def build(project: Project, folder: Path) -> Built:
    assert project.driver
    built: Built = import_module(f"{__package__}.{PLATFORMS[project.driver.platform].module}").build(
        project, folder
    )
    return built
