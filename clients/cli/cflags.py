"""Print the flags and source files that link a program to the twin: cc driver.c $(ledtwin cflags linux)"""

import json
import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ledtwin.clients.sdk import build
from ledtwin.clients.sdk.build import HALS
from ledtwin.protocol.errors import InputError, unknown

_PARTS = ("includes", "sources", "link")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "hal", nargs="?", metavar="HAL", help=f"{', '.join(HALS)}; with none, only ledtwin.h is offered"
    )
    parser.add_argument("--devicetree", type=Path, metavar="FILE", help="for zephyr: the build's zephyr.dts")
    parser.add_argument("--config", type=Path, metavar="FILE", help="for zephyr: the build's .config")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--includes", action="store_true", help="only the flags, for a step that compiles")
    only.add_argument("--sources", action="store_true", help="only the source files")
    only.add_argument("--link", action="store_true", help="only the library and flags, for a step that links")
    only.add_argument("--json", action="store_true", help="those three lists for every HAL, for a build tool")
    only.add_argument("--cmake", action="store_true", help="the folder of the CMake package, for ledtwin_DIR")


def _needs_quotes(path: Path) -> bool:
    return any(character.isspace() or character in "*?[" for character in str(path))


def _root() -> Path:
    """`$(...)` splits a path at its spaces, which the way there from this folder may lack."""
    if _needs_quotes(build.ROOT) and not _needs_quotes(near := Path(os.path.relpath(build.ROOT))):
        return near
    return build.ROOT


def _words(part: str, hal: str | None, root: Path) -> list[str]:
    if part == "link":
        return build.link(hal)
    return build.includes(hal, root) if part == "includes" else build.sources(hal, root)


def _from_zephyrs_build(hal: str | None, arguments: Namespace) -> list[str]:
    if not (arguments.devicetree or arguments.config):
        return []
    if hal != "zephyr":
        raise InputError("--devicetree and --config are for `ledtwin cflags zephyr`")
    from ledtwin.clients.project import zephyr

    return zephyr.flags_for(arguments.devicetree, arguments.config, build.library(hal).parent)


def main(arguments: Namespace) -> int:
    hal = arguments.hal and arguments.hal.lower()
    if hal is not None and hal not in HALS:
        raise unknown("HAL", arguments.hal, HALS)
    if hal and (arguments.json or arguments.cmake):
        raise InputError(f"--json and --cmake serve every HAL; leave out {arguments.hal}")
    options = _from_zephyrs_build(hal, arguments)
    if arguments.cmake:
        print(build.ROOT / "cmake")
    elif arguments.json:
        every = {
            each or "client": {part: _words(part, each, build.ROOT) for part in _PARTS}
            for each in (None, *HALS)
        }
        print(json.dumps(every, indent=2, ensure_ascii=False))
    else:
        chosen = [part for part in _PARTS if getattr(arguments, part)] or _PARTS
        words = [word for part in chosen for word in _words(part, hal, _root())]
        words += options if "includes" in chosen else []
        if _needs_quotes(_root()):
            print(
                f'ledtwin: note: {build.ROOT} needs quotes; use eval "cc ... $(ledtwin cflags)"',
                file=sys.stderr,
            )
            words = list(map(shlex.quote, words))
        print(*words)
    return 0
