"""A Linux driver, whose backlight or LED class gives the entry points. sdk/linux/lib/user.c is the other side."""

import re
from dataclasses import replace
from pathlib import Path

from ledtwin.clients.checks.explore.calls import INIT, OFF, ON, RESUME, SET, SUSPEND, Call
from ledtwin.clients.checks.results import Variation
from ledtwin.clients.hosts.native.program import Program
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Driver, Project, Statement
from ledtwin.clients.project.native import build_on
from ledtwin.protocol.errors import InputError

_START = """
void ledtwin_linux_property_word(char *word);
int main(int count, char **words) {
    for (int i = 1; i < count; i++) ledtwin_linux_property_word(words[i]);
    ledtwin_explore();
}
"""
_PROBE = "ledtwin_linux_user_probe()"
_OF_THE_CLASS = {
    SET: Statement("set", "ledtwin_linux_user_brightness(level)", shown="brightness=level"),
    OFF: Statement("off", "ledtwin_linux_user_blank(1)", shown="blank"),
    ON: Statement("on", "ledtwin_linux_user_blank(0)", shown="unblank"),
    SUSPEND: Statement("suspend", "ledtwin_linux_user_suspend(1)", shown="suspend"),
    RESUME: Statement("resume", "ledtwin_linux_user_suspend(0)", shown="resume"),
}
_DESCRIPTION = re.compile(
    r"The driver's (backlight|LED) has the levels 0 to (\d+), and (handles|ignores) suspend"
)


def build(project: Project, folder: Path) -> Built:
    given = project.driver
    assert given
    uses_class = SET not in given.entries
    if not uses_class and not given.levels:
        raise InputError(f'{project.path}: a driver with its own `set` needs `levels` too, such as "0..255"')
    entries = {**(_OF_THE_CLASS if uses_class else {}), **given.entries, INIT: _init(given)}
    driver = replace(given, entries=entries)
    built = build_on(
        replace(project, driver=driver), folder, "linux", _START, ("-include", "ledtwin_linux.h")
    )
    assert isinstance(built.host, Program)
    built = built._replace(host=built.host._replace(argv=(*built.host.argv, *given.properties)))
    if not uses_class:
        return built
    return built._replace(driver=_as_probed(built, given, project), freezes=SUSPEND not in given.entries)


def _init(given: Driver) -> Statement:
    if own := given.entries.get(INIT):
        return own._replace(code=f"{own.code};\n{_PROBE}", shown=own.shown or own.code)
    return Statement("init", _PROBE, shown="probe")


def _as_probed(built: Built, given: Driver, project: Project) -> Driver:
    """Only a probe tells what the driver registers, and so which of the class's calls it has."""
    trial = built.host.check(Variation(calls=(Call(INIT),)))
    found = _DESCRIPTION.search(" ".join(note for run in trial.runs for note in run.notes))
    if not found:
        causes = [*trial.errors, *(each.message for run in trial.runs for each in run.failures)]
        cause = causes[0] if causes else "it registered no backlight and no LED, so give `set` and `levels`"
        raise InputError(f"{project.path}: the driver did not start: {cause}")
    kind, top = found[1], int(found[2])
    if not top:
        raise InputError(f"{project.path}: the driver's {kind} has a max_brightness of 0")
    if given.levels and given.levels[-1] > top:
        raise InputError(f"{project.path}: driver.levels goes past the max_brightness of {top}")
    absent = {
        *(() if kind == "backlight" else (OFF, ON)),
        *(() if found[3] == "handles" else (SUSPEND, RESUME)),
    }
    entries = {
        number: entry
        for number, entry in built.driver.entries.items()
        if number not in absent or number in given.entries
    }
    # The class keeps a level that is set while the light is blank. Calls of the user's own may not.
    is_all_ours = not given.entries.keys() & _OF_THE_CLASS.keys()
    promises = given.promises | ({"stays_off"} if is_all_ours and entries.keys() & {OFF, SUSPEND} else set())
    return replace(built.driver, entries=entries, levels=given.levels or range(top + 1), promises=promises)
