"""Finds the files of the user's SDK that define what a driver calls, so that `sources` need not list them all."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from ledtwin.clients.project.model import Driver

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


def _homes(texts: dict[Path, str], name: str) -> list[Path]:
    """A definition starts at the margin, and has a body or a value. A macro may wrap a function's name."""
    function, variable = r"\)?\s*\([^;{}]*\)\s*\{", r"\s*(?:\[[^;\n]*\])?\s*[=;]"
    pattern = re.compile(
        rf"^(?!extern\b|static\b|typedef\b)\w[\w \t*(]*\b{re.escape(name)}(?:{function}|{variable})", re.M
    )
    found = {
        path: match[0] for path, text in texts.items() if name in text and (match := pattern.search(text))
    }
    return [path for path, words in found.items() if "weak" not in words.lower()] or list(found)


def defining(driver: Driver, names: Collection[str]) -> list[Path]:
    """For each name, the one further file that defines it. Of several, none is guessed at."""
    paths = {path.resolve() for path in _candidates(driver)} - set(driver.sources) if names else ()
    texts = {
        path: path.read_text(errors="replace")
        for path in paths
        if path.is_file() and not _TEMPLATE.search(path.stem)
    }
    homes = (_homes(texts, name) for name in sorted(names))
    return list(dict.fromkeys(found[0] for found in homes if len(found) == 1))
