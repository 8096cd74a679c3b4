"""The Arduino core and libraries for the Uno: where they are, and the flags that the IDE gives its compiler."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.protocol.errors import InputError

SUFFIXES = (".c", ".cpp", ".cc", ".cxx", ".S")
_DEBIAN = Path("/usr/share/arduino")
# Debian's core uses DECIMAL_DIG, which its compiler does not define.
_FLAGS = (
    *("-mmcu=atmega328p", "-Os", "-g", "-gdwarf-2", "-w", "-flto", "-ffunction-sections", "-fdata-sections"),
    *("-DF_CPU=16000000L", "-DARDUINO=10819", "-DARDUINO_AVR_UNO", "-DARDUINO_ARCH_AVR", "-DDECIMAL_DIG=9"),
)
_CPP = ("-std=gnu++11", "-fpermissive", "-fno-exceptions", "-fno-threadsafe-statics", "-Wno-error=narrowing")


def home() -> Path:
    """The folder of the AVR boards' package: $ARDUINO_AVR, Debian's, or the one that the IDE installed."""
    if chosen := os.environ.get("ARDUINO_AVR"):
        folders = [Path(chosen)]
    else:
        installed = sorted(Path.home().glob(".arduino15/packages/arduino/hardware/avr/*"), reverse=True)
        folders = [_DEBIAN / "hardware/arduino/avr", *installed]
    for folder in folders:
        if (folder / "cores/arduino/Arduino.h").is_file():
            return folder.absolute()
    raise InputError(
        f"the Arduino core is not in {folders[0]}; {toolchain.advice(toolchain.AVR)}, or set ARDUINO_AVR to "
        "the folder that has cores/arduino"
    )


def command(source: Path) -> list[str]:
    """The compiler and its flags for this kind of file."""
    compiler, root = toolchain.find(toolchain.AVR), home()
    language = {".c": ("-std=gnu11",), ".S": ()}.get(source.suffix, _CPP)
    return [compiler, *_FLAGS, *language, f"-I{root}/cores/arduino", f"-I{root}/variants/standard"]


def compiled(sources: Sequence[Path], flags: Sequence[str], folder: Path) -> list[Path]:
    """An object in `folder` for each source."""
    objects = [folder / f"{index}-{source.name}.o" for index, source in enumerate(sources)]
    commands = [
        [*command(each), *flags, "-c", each, "-o", made] for each, made in zip(sources, objects, strict=True)
    ]
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list(threads.map(toolchain.run, commands))
    return objects


def sources_in(folder: Path, deep: bool = False) -> list[Path]:
    return sorted(path for path in folder.glob("**/*" if deep else "*") if path.suffix in SUFFIXES)


def core() -> Path:
    """The core as a library. It takes seconds to compile, so it is kept until its files or the compiler change."""
    folder, compiler = home() / "cores/arduino", toolchain.find(toolchain.AVR)
    stamps = [(str(path), path.stat().st_mtime_ns) for path in (Path(compiler), *sorted(folder.iterdir()))]
    key = hashlib.sha256(repr((stamps, _FLAGS, _CPP)).encode()).hexdigest()[:16]
    library = toolchain.cache() / f"uno-core-{key}.a"
    if library.is_file():
        return library
    try:
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
            made = Path(scratch, "core.a")
            toolchain.run([f"{compiler}-ar", "rcs", made, *compiled(sources_in(folder), (), Path(scratch))])
            made.replace(library)
    except OSError as error:
        raise InputError(f"{library}: {error.strerror}; XDG_CACHE_HOME chooses another place") from None
    return library


def link_command(objects: Iterable[Path]) -> list[str | Path]:
    return [toolchain.find(toolchain.AVR), *_FLAGS, "-Wl,--gc-sections", *objects, core(), "-lm"]


class Library(NamedTuple):
    folder: Path

    @property
    def _has_src(self) -> bool:
        return (self.folder / "src").is_dir()

    @property
    def headers(self) -> Path:
        return self.folder / "src" if self._has_src else self.folder

    @property
    def include(self) -> list[str]:
        old_layout = [] if self._has_src else [self.folder / "utility"]
        return [f"-I{folder}" for folder in (self.headers, *old_layout)]

    @property
    def sources(self) -> list[Path]:
        if self._has_src:
            return sources_in(self.headers, deep=True)
        return sources_in(self.folder) + sources_in(self.folder / "utility")

    def rank(self, header: str) -> tuple[bool, ...]:
        """The IDE prefers one that suits an AVR, and then one whose name is like the header's. Least is best."""
        listing = self.folder / "library.properties"
        found = re.search(rb"^architectures=(.*)", listing.read_bytes() if listing.is_file() else b"", re.M)
        suits = not found or bool({b"*", b"avr"} & set(found[1].replace(b",", b" ").split()))
        name, stem = self.folder.name.removesuffix("-master"), Path(header).stem
        return not suits, name != stem, not name.startswith(stem), not name.endswith(stem), stem not in name


def _installed(sketch: Path) -> Iterator[Library]:
    """Those of the sketch, of the sketchbook that it is in, of the user, of the core, and of the IDE."""
    user = Path(os.environ.get("ARDUINO_DIRECTORIES_USER") or Path.home() / "Arduino")
    for place in (sketch, sketch.parent, user, home(), _DEBIAN):
        yield from map(Library, sorted(place.glob("libraries/*/")))


def _headers(words: Sequence[str], source: Path) -> list[str]:
    """An `#error` may be for want of one of them, so it is for the build to complain of."""
    rule = toolchain.run([*words, "-M", "-MG", source.absolute()], may_fail=True).replace("\\\n", " ")
    return [word.replace("\\ ", " ") for word in re.findall(r"(?:\\ |\S)+", rule.partition(": ")[2])]


def absent_headers(words: Sequence[str], source: Path) -> list[str]:
    """`words` are a compiler and its flags. -MG lists those that it finds by their absolute paths."""
    return [header for header in _headers(words, source) if not os.path.isabs(header)]


def includes_core(source: Path, flags: Sequence[str]) -> bool:
    return any(header.endswith("/Arduino.h") for header in _headers([*command(source), *flags], source))


class Needs(NamedTuple):
    """`flags` has the libraries' folders, `sources` their files, and `absent` the headers that none has."""

    flags: list[str]
    sources: list[Path]
    absent: list[str]


def needs(sources: Sequence[Path], flags: Sequence[str], sketch: Path) -> Needs:
    """The libraries whose headers these files include, and those that they need in turn."""
    libraries, found, waiting = list(_installed(sketch)), Needs(list(flags), [], []), list(sources)
    while waiting:
        listed = absent_headers([*command(waiting[0]), *found.flags], waiting[0])
        headers = [each for each in listed if each not in found.absent]
        if not headers:
            waiting.pop(0)
        elif having := [each for each in libraries if (each.headers / headers[0]).is_file()]:
            libraries.remove(best := min(having, key=lambda each: each.rank(headers[0])))
            found.flags.extend(best.include)
            found.sources.extend(best.sources)
            waiting += best.sources
        else:
            found.absent.append(headers[0])
    return found
