"""The platforms that a driver can be built for. Each is a module with a function `build`, imported when it is used."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project
from ledtwin.protocol.errors import InputError


class Platform(NamedTuple):
    """`module` is within this package, and `keys` are those of `[driver]` that no other platform has.
    With `has_active_low`, a pin's name can end in `:active-low`."""

    module: str
    keys: tuple[str, ...] = ()
    has_active_low: bool = False


PLATFORMS = {
    "none": Platform("native"),
    "esp32-arduino": Platform("native"),
    "esp-idf": Platform("native"),
    "zephyr": Platform("native", ("devicetree", "config"), has_active_low=True),
    "stm32": Platform("native"),
    "linux": Platform("linux", ("properties",), has_active_low=True),
    "python": Platform("python"),
    "uno": Platform("targets.uno", has_active_low=True),
    "rp2040": Platform("targets.rp2040", has_active_low=True),
    "renode": Platform("targets.renode", ("renode", "cpu_clock"), has_active_low=True),
}


def build(project: Project, folder: Path) -> Built:
    assert project.driver
    platform = PLATFORMS[project.driver.platform]
    if not platform.has_active_low and any(word.endswith(":active-low") for word in project.pins):
        raise InputError(f"{project.path}: pins: the platform {project.driver.platform} has no `:active-low`")
    built: Built = import_module(f"{__package__}.{platform.module}").build(project, folder)
    return built
