"""The platform `uno`: a sketch, or plain code for the ATmega328P, built as the Arduino IDE would."""

import re
from dataclasses import replace
from pathlib import Path

from ledtwin.clients.hosts.mcu import binary, toolchain
from ledtwin.clients.hosts.mcu.uno import arduino, image, sketch
from ledtwin.clients.hosts.mcu.uno.install import AVR8JS
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.compiling import ToolError, commands, compile_driver, compile_file, make
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.targets.common import RUNTIME, built, driver_of, link_error
from ledtwin.protocol.errors import InputError

_KEPT = r"__vector_\w+|yield"
_RUNS = 300
_OF_AN_UNO = re.compile(r"atmega328p|\(?16(?:000000|e6)[ul]*\)?", re.I)


def _with_tabs_joined(project: Project, flags: list[str], folder: Path) -> tuple[Project, arduino.Needs]:
    """The .ino files become one source, in the place of the first."""
    driver = driver_of(project)
    tabs = [path for path in driver.sources if path.suffix.lower() in sketch.TABS]
    others = [path for path in driver.sources if path not in tabs]
    if not tabs:
        return project, arduino.needs(others, flags, driver.sources[0].parent)
    joined = folder / f"{tabs[0].name}.cpp"
    needs = sketch.join(tabs, others, flags, joined)
    others.insert(driver.sources.index(tabs[0]), joined)
    return replace(project, driver=replace(driver, sources=tuple(others))), needs


def _refuse_another_board(project: Project) -> None:
    """Built for 8 MHz, a driver's delays would be half as long on the emulator as on its board."""
    for words in commands(project, ("", ""), [], cross=True):
        for flag, value in re.findall(r"(-mmcu=|(?:-D|\b)F_CPU=)(\S+)", " ".join(words)):
            if not _OF_AN_UNO.fullmatch(value):
                raise InputError(
                    f"{project.path}: the platform uno is an ATmega328P at 16 MHz, but this build has {flag}{value}"
                )


def build(project: Project, folder: Path) -> Built:
    driver, compiler = driver_of(project), toolchain.find(toolchain.AVR)
    AVR8JS.find()
    _refuse_another_board(project)
    own = [*(f"-I{path}" for path in driver.include), *(f"-D{define}" for define in driver.defines)]
    joined, needs = _with_tabs_joined(project, own, folder)
    flags = [*arduino.command(Path("any.cpp"))[1:], *needs.flags]
    compiled = compile_driver(joined, folder, (compiler, compiler), flags, keep=_KEPT, cross=True)
    # Code that sets its timers up by their registers counts on their state at reset.
    uses_core = any(arduino.includes_core(path, needs.flags) for path in driver_of(joined).sources)
    start = [*arduino.command(RUNTIME / "uno.c"), f"-DLEDTWIN_ARDUINO={int(uses_core)}"]
    objects = [
        compile_file(start, RUNTIME / "uno.c", folder),
        *compiled.objects,
        *arduino.compiled(needs.sources, needs.flags, folder),
    ]
    try:
        elf = make(arduino.link_command(objects), objects, folder / "driver.elf", "the driver does not link")
    except ToolError as error:
        raise link_error(project, compiled, error) from None
    return built(project, compiled, elf, binary.load(str(elf), image.parse), _RUNS)
