"""How a program is built for the twin: its flags, and the library that is compiled once and then cached.

The client, the virtual host and `HAL/lib/*.c` depend on no flag of the user's, so they go into the library.
`HAL/*.c` turn the user's -D flags into data, so the user's own command compiles them.
"""

import fcntl
import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ledtwin.protocol.errors import InputError

HALS = ("arduino", "linux", "zephyr", "stm32", "esp-idf")
ROOT = Path(os.path.abspath(__file__)).parent

# Arduino's core for the ESP32 is a layer over ESP-IDF, whose calls sketches use too.
_BORROWED = {"arduino": ["esp-idf"]}
# `char` is unsigned on ARM, Xtensa and RISC-V, and in Linux. An Uno's is signed, so gcc.specs looks for -DESP32.
_UNSIGNED_CHAR = ("linux", "zephyr", "stm32", "esp-idf")
# The compiler reports each block of the program's own code. Told so in the usual way, Clang would link a sanitizer's
# runtime, which may not be installed. So it is told behind its driver's back, and gcc.specs translates for GCC.
_COUNT_BLOCKS = [
    "-fno-lto",  # which would lose the reports
    "-Wno-unused-command-line-argument",
    *("-Xclang", "-fsanitize-coverage-type=3"),
    *("-Xclang", "-fsanitize-coverage-trace-pc"),
]
# The linker drops a function that nothing calls, with all that it names, only if it is hidden and on its own.
_DROP_UNREACHED = ["-fvisibility=hidden", "-ffunction-sections", "-fdata-sections"]
# A function that nothing defines is looked for only when it is called, and the loader then names it. A
# variable that nothing defines would be read from the wrong place, so `-z text` keeps that an error.
_LINK_LAZILY = (
    "-Wl,--unresolved-symbols=ignore-in-object-files,-z,lazy,-z,text,--export-dynamic,--gc-sections"
)
LIBRARY_FLAGS = ["-std=gnu11", "-O1", "-fPIC", *_DROP_UNREACHED]
_IS_LINUX = sys.platform == "linux"
_ANCHOR = ("" if _IS_LINUX else "_") + "ledtwin_needs_the_flags_of_cflags_link"


def _layers(hal: str | None) -> list[str]:
    return [hal, *_BORROWED.get(hal, [])] if hal else []


def folders(hal: str | None, root: Path = ROOT) -> list[str]:
    """The -I flags alone."""
    return [f"-I{root}", *(f"-I{root / layer / 'include'}" for layer in _layers(hal))]


def includes(hal: str | None, root: Path = ROOT) -> list[str]:
    """The flags for a step that compiles."""
    words = folders(hal, root)
    if hal in _UNSIGNED_CHAR:
        words.append("-funsigned-char")
    if hal == "arduino":  # its tools add this header to a sketch, so few sketches name it
        words += ["-include", "Arduino.h"]
    return [*words, f"-specs={root / 'gcc.specs'}", *_COUNT_BLOCKS, *_DROP_UNREACHED] if _IS_LINUX else words


def sources(hal: str | None, root: Path = ROOT) -> list[str]:
    """The few files to compile with the program's own -D flags."""
    own = sorted(path.name for path in (ROOT / hal).glob("*.c*")) if hal else []
    return [str(root / "ledtwin.c"), *(str(root / str(hal) / name) for name in own)]


def link(hal: str | None, flags: Sequence[str] | None = None) -> list[str]:
    """The flags for a step that links, which may come before its objects or after. It builds the library."""
    made = library(hal, flags)
    words = [f"-Wl,-u,{_ANCHOR},{made}", "-lm"]
    return [*words, f"-Wl,@{made.with_suffix('.flags')}", _LINK_LAZILY] if _IS_LINUX else words


def library_sources(hal: str | None) -> list[tuple[Path, str | None]]:
    """Each file of the library, with the HAL whose headers it sees."""
    parts = [("client", None), ("host", None), *((f"{layer}/lib", layer) for layer in _layers(hal))]
    return [(path, layer) for folder, layer in parts for path in sorted((ROOT / folder).glob("*.c"))]


def digest(words: Iterable[str], files: Iterable[Path] = ()) -> str:
    """A name for what is made from these words and from the content of these files."""
    summed = hashlib.sha256(repr(list(words)).encode())
    for path in files:
        content = path.read_bytes()
        summed.update(b"%s %d " % (os.fsencode(path.name), len(content)) + content)
    return summed.hexdigest()[:20]


def headers(hal: str | None) -> list[Path]:
    """Every header of ours that a source of that HAL could include."""
    inner = _layers(hal) or ["client", "host"]
    return sorted([*ROOT.glob("*.h"), *(path for folder in inner for path in (ROOT / folder).rglob("*.h"))])


def library(hal: str | None, flags: Sequence[str] | None = None) -> Path:
    """The library's path in the cache. `flags` are more for its compiler: by default, LEDTWIN_CFLAGS."""
    compiler = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")
    if not compiler:
        raise InputError(
            "no C compiler was found: install GCC or Clang, as with `apt install build-essential`"
        )
    if flags is None:
        flags = shlex.split(os.environ.get("LEDTWIN_CFLAGS", ""))
    built = os.stat(compiler)
    recipe = [os.uname().machine, str(built.st_size), str(built.st_mtime), *LIBRARY_FLAGS, *flags]
    shared = {layer: digest(recipe, headers(layer)) for layer in (None, *_layers(hal))}
    objects = {f"{digest([shared[layer]], [path])}.o": (path, layer) for path, layer in library_sources(hal)}
    name = f"libledtwin-{hal or 'client'}-{digest(objects, [Path(__file__)])}.a"
    for folder in _caches():
        if not os.path.exists(folder / name) and os.access(folder, os.W_OK):
            _make(folder / name, objects, [compiler, *flags])
        if os.path.exists(folder / name):
            return folder / name
    raise InputError("there is no folder to keep ledtwin's library in; set XDG_CACHE_HOME to one")


def _caches() -> Iterable[Path]:
    """The user's cache, and for a home that is read-only, a private temporary folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    temporary = os.environ.get("TMPDIR") or "/tmp"
    private = f"ledtwin-sdk-{os.getuid()}"
    for folder in (Path(home, "ledtwin", "sdk"), Path(temporary, private), Path("/tmp", private)):
        if not folder.is_absolute() or any(each.isspace() or each in ",;*?[" for each in str(folder)):
            continue  # a shell, CMake or -Wl would split it
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        if folder.name != private or folder.lstat().st_uid == os.getuid():  # another user could plant code
            yield folder


def _make(target: Path, objects: dict[str, tuple[Path, str | None]], compiler: list[str]) -> None:
    """Builds that run at once take turns, and a file gets its name only when it is whole."""
    import tempfile
    from concurrent.futures import ThreadPoolExecutor

    cache = target.parent
    with open(target.with_suffix(".lock"), "w") as lock, tempfile.TemporaryDirectory(dir=cache) as scratch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if target.exists():
            return

        def compile_one(name: str) -> None:
            path, layer = objects[name]
            if not (cache / name).exists():
                _run([*compiler, *LIBRARY_FLAGS, *folders(layer), "-c", str(path), "-o", name], scratch)
                os.replace(Path(scratch, name), cache / name)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(compile_one, objects))
        # As one member, all of it is linked, with its constructors, wherever it stands in the command.
        _run([*compiler, "-r", "-nostdlib", *(str(cache / name) for name in objects), "-o", "all.o"], scratch)
        if _IS_LINUX:
            _divert_library_calls(scratch, target.with_suffix(".flags"))
        _run(["ar", "rcs", target.name, "all.o"], scratch)
        os.replace(Path(scratch, target.name), target)


def _divert_library_calls(folder: str, flags: Path) -> None:
    """The program's calls of each NAME that host/libc.c has a __wrap_NAME for go there. Our own do not."""
    names = re.findall(r"\b__wrap_(\w+)", _run(["nm", "--defined-only", "all.o"], folder))
    _run(["objcopy", *(f"--redefine-sym={name}=__real_{name}" for name in names), "all.o"], folder)
    flags.write_text("".join(f"--wrap={name}\n" for name in names))


def _run(command: list[str], folder: str) -> str:
    import subprocess

    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise InputError(f"ledtwin's own library did not build: {shlex.join(command)}\n{done.stderr.strip()}")
    return done.stdout
