"""Compiles a driver in C or C++ with its entry points, for this computer or for a target."""

import os
import shutil
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.project import entry_code
from ledtwin.clients.project.model import Project
from ledtwin.clients.sdk.build import digest
from ledtwin.protocol.errors import InputError

# A function that is not declared would be called with made-up types, if a stand-in or an absent header should have
# declared it. Other warnings are for the user's own build.
_STRICT_C = ["-Werror=implicit-function-declaration"]
_LEFT_OUT = (
    "What runs by itself at {} was left out: it needs an absent name, and shares nothing with the light."
)


class Compiled(NamedTuple):
    """`doubts` are pairs of a rule and a sentence, and `missing` the headers that were not found.

    `machine_flags` are those of `compile_commands` that choose the processor, which the linker needs too.
    `writes` has the place of each mark, and `dropped_writes` the functions that write a pin but are never called.
    """

    objects: list[Path]
    doubts: tuple[tuple[str, str], ...] = ()
    missing: tuple[str, ...] = ()
    is_cpp: bool = False
    machine_flags: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    dropped_writes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class ToolError(InputError):
    """A compiler or a linker has refused. `output` has its own words."""

    def __init__(self, what: str, output: str) -> None:
        super().__init__(f"{what}:\n{output}")
        self.output = output


def run_tool(words: Sequence[str | Path], what: str) -> None:
    """`what` begins the error, as in "the driver does not link"."""
    toolchain.find(str(words[0]))
    done = subprocess.run(
        words,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"LC_ALL": "C"},  # plain quotes and English, which `entry_code` reads
    )
    if done.returncode:
        raise ToolError(what, done.stderr.strip())


def make(command: Sequence[str | Path], inputs: Sequence[Path], target: Path, what: str) -> Path:
    """Run `command -o target`, unless `target` was made by the same command, tool and content of `inputs`."""
    tool = shutil.which(command[0])
    recipe = digest([*map(str, command), str(tool and os.stat(tool).st_mtime)], inputs)
    stamp = target.with_name(f"{target.name}.made")
    if not (target.exists() and stamp.exists() and stamp.read_text() == recipe):
        stamp.unlink(missing_ok=True)
        run_tool([*command, "-o", target], what)
        stamp.write_text(recipe)
    return target


def _compile_preprocessed(command: Sequence[str], path: Path) -> Path:
    """The headers that flags name are in the file already."""
    words = iter(command)
    plain = [word for word in words if word not in ("-include", "-imacros") or not next(words)]
    return make([*plain, "-c", path], [path], path.with_suffix(".o"), "the driver does not compile")


def compile_file(command: Sequence[str], source: Path, folder: Path) -> Path:
    """One whole file. Its preprocessed text tells whether it, or any header of it, has changed."""
    text = folder / f"{source.name}{'.i' if source.suffix == '.c' else '.ii'}"
    run_tool([*command, "-E", source, "-o", text], "the driver does not compile")
    return _compile_preprocessed(command, text)


def in_parallel(jobs: Sequence[Callable[[], Path]]) -> list[Path]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda job: job(), jobs))


def commands(
    project: Project, compilers: tuple[str, str], flags: Sequence[str], cross: bool = False
) -> list[list[str]]:
    """The compiler and its flags, for each source."""
    driver = project.driver
    assert driver
    database = None
    if driver.compile_commands:
        from ledtwin.clients.project.compile_commands import Database

        database = Database(driver.compile_commands)
    found = []
    for source in driver.sources:
        own = database.flags(source, cross) if database else []
        # A stand-in's headers go before those of the real SDK, but not before the build's own settings.
        first = [*driver.include, *(word for word in own if os.path.isfile(f"{word}/sdkconfig.h"))]
        words = [compilers[source.suffix != ".c"], "-g", *(f"-I{folder}" for folder in first), *flags, *own]
        found.append([*words, *(f"-D{define}" for define in driver.defines)])
    return found


def compile_driver(
    project: Project,
    folder: Path,
    compilers: tuple[str, str],
    flags: Sequence[str],
    before: Callable[[Path], str] = lambda _: "",
    keep: str = "",
    cross: bool = False,
    mark: str = "",
) -> Compiled:
    """The objects define `void ledtwin_driver_call(int entry, long level)`.

    `compilers` are those of C and of C++, and `flags` the platform's. `before` gives text to put in front of a
    source. `keep` matches the names that are needed though nothing calls them, such as handlers. With a `mark`, each
    write of a pin sets its own byte of the array that this name points to.
    """
    from ledtwin.clients.project.slicing.c_program import Source, slice_program

    driver = project.driver
    assert driver
    each_command, entry = commands(project, compilers, flags, cross), entry_code.entry_code(driver)
    sources = [
        Source(
            path,
            tuple(command),
            entry_code.RENAMES + before(path),
            entry if path == driver.sources[0] else "",
        )
        for path, command in zip(driver.sources, each_command, strict=True)
    ]
    missing: Sequence[str] = ()
    try:
        sliced = slice_program(sources, folder, keep, mark)
        missing = sliced.missing
        strict_c = _STRICT_C if missing or not cross else []
        objects = in_parallel(
            [
                partial(_compile_preprocessed, [*command, *strict_c * (path.suffix == ".i")], path)
                for command, path in zip(each_command, sliced.files, strict=True)
            ]
        )
    except InputError as error:
        output = error.output if isinstance(error, ToolError) else str(error)
        raise InputError(
            f"the driver does not compile:\n{entry_code.explained(output, project, missing)}"
        ) from None
    return Compiled(
        objects,
        tuple(("host.missing_header", sentence) for sentence in sliced.doubts),
        tuple(missing),
        any(source.suffix != ".c" for source in driver.sources),
        tuple(word for word in each_command[0] if word.startswith("-m")),
        tuple(sliced.writes),
        tuple(sliced.unreached),
        (_LEFT_OUT.format(", ".join(sliced.left_out)),) if sliced.left_out else (),
    )
