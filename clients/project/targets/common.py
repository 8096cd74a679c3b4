"""What every target does once its firmware is linked."""

import re
from collections.abc import Sequence
from pathlib import Path

from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.interface import Microcontroller
from ledtwin.clients.project import entry_code
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.compiling import Compiled, ToolError
from ledtwin.clients.project.model import Driver, Project
from ledtwin.protocol.errors import InputError

RUNTIME = Path(__file__).with_name("runtime")
_TIMEOUT = 300.0  # one run may climb through thousands of levels


def driver_of(project: Project) -> Driver:
    assert project.driver
    return project.driver


def undefined(error: ToolError) -> list[str]:
    return list(dict.fromkeys(re.findall(r"undefined reference to `(.+)'", error.output)))


def link_error(project: Project, compiled: Compiled, error: ToolError) -> InputError:
    cause = error.output
    if names := undefined(error):
        cause = f"nothing defines {', '.join(names)}. Add the file that does to `sources`, or define it in `declare`."
    return InputError(f"the driver does not link:\n{entry_code.explained(cause, project, compiled.missing)}")


def built(
    project: Project,
    compiled: Compiled,
    elf: Path,
    mcu: Microcontroller,
    runs: int,
    notes: Sequence[str] = (),
) -> Built:
    driver = driver_of(project)
    host = Firmware(
        project.board,
        driver.sources[0].name,
        mcu,
        project.pins,
        span=0,
        timeout=_TIMEOUT,
        elf=str(elf),
        one_at_a_time=driver.platform == "renode",
        sources=tuple(map(str, driver.sources)),
        poll_every_ns=driver.poll_every_ns,
    )
    return Built(host, driver, compiled.doubts, (*compiled.notes, *notes), runs)
