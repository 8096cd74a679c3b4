"""Print the flags and source files that link a program to the twin: cc driver.c $(ledtwin cflags linux)"""

import json
import os
import platform
import shlex
import sys
from argparse import ArgumentParser, Namespace

from ledtwin.protocol.errors import InputError, unknown

HALS = ("arduino", "linux", "zephyr", "stm32", "esp-idf")
_ROOT = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "sdk")
_CMAKE = os.path.join(_ROOT, "cmake")

# Arduino's core for the ESP32 is a layer over ESP-IDF, whose calls sketches use too.
_BORROWED = {"arduino": ["esp-idf"]}
WATCH_LOOPS = ["-fsanitize-coverage=trace-pc", "-DLEDTWIN_TRACE_PC"]
# A function that nothing defines is looked for only when it is called, and the loader then names it. A
# variable that nothing defines would be read from the wrong place, so `-z text` keeps that an error.
LINK_LAZILY = [
    "-Wl,--unresolved-symbols=ignore-in-object-files,-z,lazy,-z,text,--export-dynamic,--gc-sections"
]
# The linker drops a function that nothing calls, with all that it names, only if it is hidden and on its own.
DROP_UNREACHED = ["-fvisibility=hidden", "-ffunction-sections", "-fdata-sections"]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "hal", nargs="?", metavar="HAL", help=f"{', '.join(HALS)}; with none, only ledtwin.h is offered"
    )
    parser.add_argument(
        "--full",
        action="store_true",
        help="for zephyr or no HAL, add what the other HALs always get: delay loops are seen in every file, "
        "and a call that is never reached need not link",
    )
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--includes", action="store_true", help="only the flags, for a step that compiles")
    only.add_argument("--sources", action="store_true", help="only the source files")
    only.add_argument("--link", action="store_true", help="only the flags for a step that links")
    only.add_argument("--json", action="store_true", help="those three lists for every HAL, for a build tool")
    only.add_argument("--cmake", action="store_true", help="the folder of the CMake package, for ledtwin_DIR")


def _needs_quotes(path: str) -> bool:
    return any(character.isspace() or character in "*?[" for character in path)


def _root() -> str:
    """`$(...)` splits a path at its spaces, which the way there from this folder may lack."""
    if _needs_quotes(_ROOT) and not _needs_quotes(near := os.path.relpath(_ROOT)):
        return near
    return _ROOT


def _takes_flags(hal: str | None, full: bool) -> bool:
    """Unless asked for more, the plain client's words and Zephyr's are only folders and files."""
    known_machine = sys.platform == "linux" and platform.machine() in ("x86_64", "aarch64")
    return known_machine and (full or hal not in (None, "zephyr"))


def includes(hal: str | None, full: bool = False, root: str = "") -> list[str]:
    root, hals = root or _root(), [hal, *_BORROWED.get(hal, [])] if hal else []
    words = [f"-I{root}", *(f"-I{os.path.join(root, each, 'include')}" for each in hals)]
    if hal == "arduino":  # its tools add this header to a sketch, so few sketches name it
        words += ["-include", "Arduino.h"]
    return words + WATCH_LOOPS + DROP_UNREACHED if _takes_flags(hal, full) else words


def host_sources(root: str = "") -> list[str]:
    """The virtual host, which stands between the client and a HAL."""
    return [os.path.join(root or _root(), name) for name in ("ledtwin_hal.c", "ledtwin_watch.c")]


def sources(hal: str | None, full: bool = False, root: str = "") -> list[str]:
    root = root or _root()
    client = os.path.join(root, "ledtwin.c")
    if not hal:
        return [client, *host_sources(root)] if full else [client]
    own = sorted(name for name in os.listdir(os.path.join(_ROOT, hal)) if name.endswith((".c", ".cpp")))
    return [client, *host_sources(root), *(os.path.join(root, hal, name) for name in own)]


def link(hal: str | None, full: bool = False) -> list[str]:
    return ["-lm", *LINK_LAZILY] if _takes_flags(hal, full) else []


def _parts(hal: str | None, full: bool, root: str = "") -> dict[str, list[str]]:
    return {
        "includes": includes(hal, full, root),
        "sources": sources(hal, full, root),
        "link": link(hal, full),
    }


def main(arguments: Namespace) -> int:
    hal = arguments.hal and arguments.hal.lower()
    if hal is not None and hal not in HALS:
        raise unknown("HAL", arguments.hal, HALS)
    if arguments.json or arguments.cmake:
        if hal:
            raise InputError(f"--json and --cmake serve every HAL; leave out {arguments.hal}")
        every = {each or "client": _parts(each, True, _ROOT) for each in (None, *HALS)}
        print(_CMAKE if arguments.cmake else json.dumps(every, indent=2, ensure_ascii=False))
        return 0
    parts = _parts(hal, arguments.full)
    chosen = [name for name in parts if getattr(arguments, name)] or parts
    words = [word for name in chosen for word in parts[name]]
    if _needs_quotes(_root()):
        print(f'ledtwin: note: {_ROOT} needs quotes; use eval "cc ... $(ledtwin cflags)"', file=sys.stderr)
        words = list(map(shlex.quote, words))
    print(*words)
    return 0
