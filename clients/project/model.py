"""What a project file says, once it has been checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ledtwin.protocol.messages import NewBoard


class Statement(NamedTuple):
    """Code from the project file, with its key and its line there, which is 0 if ledtwin wrote the code.

    `shown` is how a failing sequence prints it, if not as the code. The word `level` stands for the level.
    """

    key: str
    code: str
    line: int = 0
    shown: str = ""


@dataclass(frozen=True)
class Driver:
    """The table `[driver]`. Paths are absolute, and `entries` are by the numbers of `explore.calls`."""

    platform: str
    sources: tuple[Path, ...]
    entries: Mapping[int, Statement] = field(default_factory=dict)
    levels: range | None = None
    include: tuple[Path, ...] = ()
    defines: tuple[str, ...] = ()
    compile_commands: Path | None = None
    declare: Statement | None = None
    poll_every_ns: int = 0
    settle_ns: int | None = None
    gpio_ns: int | None = None
    promises: frozenset[str] = frozenset()
    properties: tuple[str, ...] = ()  # of a Linux driver's device tree
    # The other keys that only some platforms have, as they were written: `renode`, `cpu_clock` and so on.
    settings: Mapping[str, str] = field(default_factory=dict)


class Waiver(NamedTuple):
    """One `[[allow]]`. `at` and `check` are empty unless they narrow it."""

    rule: str
    why: str
    at: str = ""
    check: str = ""


@dataclass(frozen=True)
class Project:
    """`path` is as the user named it. `pins` are words such as `EN=5`, and `min_margin` is a share, such as 0.1."""

    path: Path
    board_name: str
    board: NewBoard
    pins: tuple[str, ...]
    driver: Driver | None = None
    checks: Mapping[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()
    min_margin: float = 0.0

    @property
    def folder(self) -> Path:
        return self.path.absolute().parent
