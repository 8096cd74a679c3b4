"""Builds a sketch for the Uno as the Arduino IDE does: its tabs joined, with prototypes and libraries."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ledtwin.clients import files
from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.hosts.mcu.uno import arduino
from ledtwin.protocol.errors import InputError

TABS = (".ino", ".pde")
_FILE_LIMIT = 4 << 20


def is_sketch(path: Path) -> bool:
    return path.suffix.lower() in TABS or path.is_dir()


def _parts(path: Path) -> tuple[list[Path], list[Path]]:
    """Its tabs, with the main one first, and its other sources. A file that is not named as its folder stands alone."""
    if not path.is_dir() and path.stem != path.parent.name:
        return [path], []
    folder = path if path.is_dir() else path.parent
    tabs = sorted(each for each in folder.iterdir() if each.suffix.lower() in TABS and each.name[0] != ".")
    main = [each for each in tabs if each.stem == folder.name] or tabs
    if len(main) != 1:
        raise InputError(
            f"{path}: a sketch's folder has an .ino file of its own name, here {folder.name}.ino"
        )
    others = arduino.sources_in(folder) + arduino.sources_in(folder / "src", deep=True)
    return main + [each for each in tabs if each not in main], others


def _write(tabs: dict[Path, list[str]], joined: Path) -> None:
    lines = ["#include <Arduino.h>"]
    for path, own in tabs.items():
        name = str(path).replace("\\", "\\\\").replace('"', '\\"')
        lines += [f'#line 1 "{name}"', *own]
    joined.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="surrogateescape")


def joined_with_prototypes(paths: Sequence[Path], joined: Path, expand: Callable[[Path], str]) -> None:
    """Write the tabs at `paths` as one C++ file, for any board. `expand` gives a file's preprocessed text."""
    from ledtwin.clients.hosts.mcu.uno import prototypes

    tabs = {path: files.read_text(path, _FILE_LIMIT).split("\n") for path in paths}
    _write(tabs, joined)
    for (path, number), text in prototypes.wanted(expand(joined), paths):
        tabs[path][number - 1] = f"{text} {tabs[path][number - 1]}"
    _write(tabs, joined)


def preprocessed(command: Sequence[str], path: Path) -> str:
    """A header that is absent is taken as empty: it is for the build to complain of, and it may not need to."""
    empty = path.with_suffix(".absent") / "up/up/up"  # a name may begin with ../
    for header in arduino.absent_headers([*command, f"-I{empty}"], path):
        (stand_in := empty / header.replace("../../../", "")).parent.mkdir(parents=True, exist_ok=True)
        stand_in.touch()
    return toolchain.run([*command, f"-I{empty}", "-E", path], may_fail=True)


def join(paths: Sequence[Path], others: Sequence[Path], flags: Sequence[str], joined: Path) -> arduino.Needs:
    """Join tabs for the Uno. Returns what they need, with the `others` of their sketch."""
    needs = arduino.Needs([], [], [])

    def expand(path: Path) -> str:
        nonlocal needs
        needs = arduino.needs([path, *others], [*flags, f"-I{paths[0].parent}"], paths[0].parent)
        return preprocessed([*arduino.command(path), *needs.flags], path)

    joined_with_prototypes(paths, joined, expand)
    return needs


def build(path: Path, folder: Path) -> Path:
    """`path` is an .ino file or its folder. Returns the ELF file, which is made in `folder`."""
    tabs, others = _parts(path.resolve())
    joined, elf = folder / f"{tabs[0].name}.cpp", folder / f"{tabs[0].stem}.elf"
    needs = join(tabs, others, (), joined)
    if needs.absent:
        raise InputError(
            f"{path}: no library has {needs.absent[0]}; put the library's folder in ~/Arduino/libraries, or in "
            "a folder `libraries` beside the sketch's"
        )
    objects = arduino.compiled([joined, *others, *needs.sources], needs.flags, folder)
    toolchain.run([*arduino.link_command(objects), "-o", elf])
    return elf
