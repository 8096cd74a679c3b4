"""The platforms whose drivers are compiled for this computer, on a stand-in for their SDK."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.checks.explore.writes import Writes
from ledtwin.clients.hosts.native.program import Program
from ledtwin.clients.project import compiling, entry_code
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project
from ledtwin.clients.sdk import build as sdk
from ledtwin.protocol.errors import InputError

_COMPILERS = ("cc", "c++")
_EXPLORE = sdk.ROOT / "explore" / "explore.c"
_MAIN = "int main(void) { ledtwin_explore(); }"


class _Kind(NamedTuple):
    """`start` is where the HAL begins a program. `keep` matches the names that the HAL may call by itself."""

    hal: str | None
    start: str = _MAIN
    flags: tuple[str, ...] = ()
    keep: str = ""


_KINDS = {
    "none": _Kind(None),
    "esp32-arduino": _Kind(
        "arduino", "void setup(void) { ledtwin_explore(); }\nvoid loop(void) {}", ("-DESP32",)
    ),
    "esp-idf": _Kind("esp-idf", "void app_main(void) { ledtwin_explore(); }"),
    "zephyr": _Kind("zephyr"),
    "stm32": _Kind(
        "stm32",
        "int HAL_Init(void);\nint main(void) { HAL_Init(); ledtwin_explore(); }",
        keep=r"(EXTI|TIM)\w*_IRQHandler|SysTick_Handler|HAL_(MspInit|GetTick|Delay)"
        r"|HAL_(TIM|GPIO_EXTI|SYSTICK)_\w*(Callback|MspInit|MspDeInit)",
    ),
}


def build_on(
    project: Project, folder: Path, hal: str | None, start: str, flags: Sequence[str] = (), keep: str = ""
) -> Built:
    """`start` is the C text of one more file, in which the program's beginning calls `ledtwin_explore`."""
    driver = project.driver
    assert driver
    # Code for a 32-bit target may cast a pointer to an int, which C++ would refuse here.
    flags = [*sdk.includes(hal), "-fpermissive", *flags]
    compiled = compiling.compile_driver(project, folder, _COMPILERS, flags, keep=keep, mark="ledtwin_reached")
    beginning = folder / "start.c"
    beginning.write_text(f"void ledtwin_explore(void);\n{start}\n")
    # The HAL's own few files take their settings from the user's flags. Ours must not count as the driver's code.
    with_hal = compiling.commands(project, _COMPILERS, flags)[0]
    ours = [_COMPILERS[0], *sdk.folders(None), f"-DLEDTWIN_POLL_NS={driver.poll_every_ns}ull"]
    jobs = [([_COMPILERS[path.suffix != ".c"], *with_hal[1:]], path) for path in map(Path, sdk.sources(hal))]
    jobs += [(ours, _EXPLORE), (ours, beginning)]
    objects = [
        *compiled.objects,
        *compiling.in_parallel([partial(compiling.compile_file, *job, folder) for job in jobs]),
    ]
    linker = _COMPILERS[compiled.is_cpp or any(path.suffix != ".c" for _, path in jobs)]
    try:
        program = compiling.make([linker, *objects, *sdk.link(hal)], objects, folder / "driver", "")
    except compiling.ToolError as error:
        raise InputError(
            f"the driver does not link:\n{entry_code.explained(error.output, project, compiled.missing)}"
        ) from None
    writes = Writes(compiled.writes, compiled.dropped_writes, folder / "reached")
    writes.forget()
    host = Program(
        project.board, (str(program),), project.pins, environment=(("LEDTWIN_REACHED", str(writes.file)),)
    )
    return Built(host, driver, compiled.doubts, compiled.notes, threads=True, writes=writes)


def _with_tabs_joined(project: Project, folder: Path, flags: list[str]) -> tuple[Project, list[str]]:
    """The .ino files become one source with prototypes, as in the IDE, in the place of the first."""
    assert project.driver
    sources = list(project.driver.sources)
    tabs = [path for path in sources if path.suffix.lower() == ".ino"]
    if not tabs:
        return project, flags
    from ledtwin.clients.hosts.mcu.uno import sketch

    flags, joined = [*flags, f"-I{tabs[0].parent}"], folder / f"{tabs[0].name}.cpp"
    command = compiling.commands(project, _COMPILERS, [*sdk.includes("arduino"), *flags])[
        sources.index(tabs[0])
    ]
    sketch.joined_with_prototypes(tabs, joined, partial(sketch.preprocessed, command))
    sources[sources.index(tabs[0])] = joined
    driver = replace(project.driver, sources=tuple(path for path in sources if path not in tabs))
    return replace(project, driver=driver), flags


def build(project: Project, folder: Path) -> Built:
    assert project.driver
    kind = _KINDS[project.driver.platform]
    flags = list(kind.flags)
    if kind.hal == "zephyr":
        from ledtwin.clients.project import zephyr

        flags += zephyr.flags(project, folder)
    if kind.hal == "arduino":
        project, flags = _with_tabs_joined(project, folder, flags)
    return build_on(project, folder, kind.hal, kind.start, flags, kind.keep)
