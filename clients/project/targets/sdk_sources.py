"""Finds the files of the user's SDK that define what a driver calls, so that `sources` need not list them all."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ledtwin.clients.project.model import Driver

_UNDEFINED = re.compile(r"undefined reference to `(\w+)'")
_TEMPLATE = re.compile(r"_template\b")  # ST ships files to copy and fill in, beside the real ones


def _candidates(driver: Driver) -> Iterator[Path]:
    """Those that the user's own build compiles; or else those in, above and beside each folder of headers."""
    if driver.compile_commands:
        from ledtwin.clients.project.compile_commands import Database

        yield from (path for path in Database(driver.compile_commands).sources() if path.suffix == ".c")
        return
    for folder in driver.include:
        for place in (folder, folder.parent, folder.parent / "Src", folder.parent / "src"):
            yield from sorted(place.glob("*.c"))


def _defines(text: str, name: str) -> bool:
    """A definition starts at the margin, and has a body or a value. A macro may wrap a function's name."""
    function = r"\)?\s*\([^;{}]*\)\s*\{"
    variable = r"\s*(?:\[[^;\n]*\])?\s*(?:=|;)"
    return bool(
        re.search(
            rf"^(?!extern\b|static\b|typedef\b)\w[\w \t*(]*\b{name}(?:{function}|{variable})", text, re.M
        )
    )


def defining(driver: Driver, linker_output: str) -> list[Path]:
    """For each name that the linker missed, the one file that defines it. Of several, none is guessed at."""
    names = sorted(set(_UNDEFINED.findall(linker_output)))
    paths: Iterable[Path] = dict.fromkeys(path.resolve() for path in _candidates(driver)) if names else ()
    texts = {
        path: path.read_text(errors="replace")
        for path in paths
        if path.is_file() and path not in driver.sources and not _TEMPLATE.search(path.stem)
    }
    homes = (
        [path for path, text in texts.items() if name in text and _defines(text, name)] for name in names
    )
    return list(dict.fromkeys(found[0] for found in homes if len(found) == 1))
