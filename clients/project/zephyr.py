"""A Zephyr build's own zephyr.dts and .config, as a header that the Zephyr HAL reads in place of -D flags."""

import hashlib
import os
import re
from pathlib import Path

from ledtwin.clients import files
from ledtwin.clients.project.model import Project
from ledtwin.protocol.errors import InputError

MOST_BYTES = 4_000_000  # of either file
_OPTION = re.compile(r'(CONFIG_\w+)=(?:(y)|n|m|(-?\d+|0[xX][0-9a-fA-F]+|"(?:[^"\\]|\\.)*")|)', re.ASCII)


def flags(project: Project, folder: Path) -> list[str]:
    """The compiler's flags for the keys `devicetree` and `config` of a project file."""
    settings = project.driver.settings if project.driver else {}
    devicetree, config = (
        project.folder / settings[key] if key in settings else None for key in ("devicetree", "config")
    )
    return flags_for(devicetree, config, folder)


def flags_for(devicetree: Path | None, config: Path | None, folder: Path) -> list[str]:
    """The header goes into `folder`, under a name that changes with its text. A .config beside the tree is read too."""
    if devicetree and not config and devicetree.with_name(".config").is_file():
        config = devicetree.with_name(".config")
    lines = _options(config) if config else []
    if devicetree:
        from ledtwin.clients.project.zephyr_macros import macros

        lines += macros(files.read_text(devicetree, MOST_BYTES), devicetree)
    if not lines:
        return []
    text = "".join(f"{line}\n" for line in lines).encode()
    header = folder / f"zephyr-{hashlib.sha256(text).hexdigest()[:16]}.h"
    if not header.exists():
        partial = header.with_suffix(f".{os.getpid()}")
        partial.write_bytes(text)
        partial.replace(header)
    return ["-include", str(header)]


def _options(config: Path) -> list[str]:
    """A -D flag of the same name wins."""
    lines = ["#define LEDTWIN_HAS_CONFIG 1"]
    for number, line in enumerate(files.read_text(config, MOST_BYTES).splitlines(), 1):
        if not (line := line.strip()) or line.startswith("#"):
            continue
        if not (option := _OPTION.fullmatch(line)):
            raise InputError(f"{config}:{number}: this is no line of a .config, such as CONFIG_PWM=y")
        name, is_set, value = option.groups()
        if is_set or value:
            lines += [f"#ifndef {name}", f"#define {name} {value or 1}", "#endif"]
    if not any("CONFIG_SYS_CLOCK_TICKS_PER_SEC" in line for line in lines):
        raise InputError(
            f"{config} has no CONFIG_SYS_CLOCK_TICKS_PER_SEC; give the build's zephyr/.config, not prj.conf"
        )
    return lines
