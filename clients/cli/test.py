"""Build the driver that a project file names, try it in every way that matters, and run the project's other checks."""

import contextlib
import shlex
import time
from argparse import ArgumentParser, Namespace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from ledtwin.clients.checks.results import Outcome
from ledtwin.clients.checks.sweeps.kinds import KINDS
from ledtwin.clients.cli import options, reporting
from ledtwin.clients.cli.parser import Once, Parser, refuse_empty
from ledtwin.clients.project.model import Project
from ledtwin.protocol import units
from ledtwin.protocol.errors import Error, InputError, unknown

FILE = "ledtwin.toml"
_MOST_JOBS = 1024
# The flags that repeat one run of a sweep, each with an example.
_DISTURBANCES = {kind.flag: kind.example for kind in KINDS.values() if kind.flag} | {"gpio-cost": "DURATION"}
_COMMANDS = ("run", "exec", "firmware", "check")


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        default=FILE,
        metavar="FILE",
        help=f"the project file, or its folder (default: {FILE})",
    )
    add("--strict", action="store_true", help="fail on a doubt or a warning too")
    add(
        "--baseline",
        metavar="FILE",
        help="an earlier --json report; a margin that has lost over a tenth fails",
    )
    add("--budget", metavar="DURATION", help="the most real time; what is left makes a pass UNSURE")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")
    add("--calls", action=Once, metavar="'set 200, 5ms, off'", help="run only this sequence")
    for flag, example in _DISTURBANCES.items():
        add(
            f"--{flag}",
            dest=flag,
            action=Once,
            metavar=example,
            help="with --calls, repeat that run of a sweep",
        )
    reporting.add_flags(parser)


class _CheckParser(Parser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _parsed(argv: list[str]) -> Namespace:
    module = import_module(f"{__package__}.{argv[0]}")
    parser = _CheckParser(argv, None)
    module.configure(parser)
    arguments = parser.parse()
    refuse_empty(parser.given)
    if wanted := reporting.wanted(arguments):
        raise InputError(f"give --{wanted[0][0]} to `ledtwin test`, whose reports take in every check")
    arguments.main = module.main
    return arguments


def _command_lines(project: Project, name: str) -> list[list[str]]:
    """The check's words, with the board and the pins put in. A capture's channels may also be named as the nets are."""
    try:
        command, *words = [*shlex.split(project.checks[name].removeprefix("ledtwin ")), ""][:-1] or [""]
        if command not in _COMMANDS:
            raise unknown("command", command, _COMMANDS)
        board = [project.board_name, *(f"--with={key}={value}" for key, value in project.board.options)]
        if command == "run":
            return [["run", "--board", *board, *words]]
        own = _parsed([command, *board, *words]).pin
    except (ValueError, InputError) as error:
        raise InputError(f"{project.path}: checks.{name}: {error}") from None
    taken = {pair.partition("=")[0].strip().casefold() for word in own for pair in word.split(",")}
    pins = [word for word in project.pins if word.partition("=")[0].casefold() not in taken]
    wired = [command, *board, *(["--pin", ",".join(pins)] if pins else []), *words]
    if command != "check":
        return [wired]
    return [[command, *board, *words], *([] if own else [wired])]


def _run_check(
    project: Project, ours: Namespace, deadline: float, name: str, excused: tuple[str, ...]
) -> Outcome:
    """In this process and in the project's folder, through the command's own `main`."""
    found: list[Outcome] = []
    for argv in _command_lines(project, name):
        if found and not found[0].trial.errors:
            break
        try:
            arguments = _parsed(argv)
            vars(arguments).update(collect=found.append, excused=excused, html=ours.html)
            if arguments.sweep:
                arguments.jobs = arguments.jobs or ours.jobs
                if ours.budget:
                    arguments.budget = f"{max(1, round(1000 * (deadline - time.monotonic())))}ms"
            with contextlib.chdir(project.folder):
                arguments.main(arguments)
        except Error as error:
            raise InputError(f"{project.path}: checks.{name}: {error}") from None
    return next((outcome for outcome in found if not outcome.trial.errors), found[0])


def _disturbance(arguments: Namespace) -> tuple[str, ...]:
    given = [
        word
        for flag in _DISTURBANCES
        if vars(arguments)[flag]
        for word in (f"--{flag}", vars(arguments)[flag])
    ]
    if len(given) > 2 or (given and not arguments.calls):
        raise InputError(f"{given[0]} repeats one run, so it goes with --calls and with no other such flag")
    if arguments.calls and arguments.baseline:
        raise InputError("--baseline compares whole tests, so it cannot go with --calls")
    return tuple(given)


def main(arguments: Namespace) -> int:
    from ledtwin.clients.project import figures, reading, testing
    from ledtwin.clients.project.driver_test import Settings

    path = Path(arguments.file)
    path = path / FILE if path.is_dir() else path
    if path.name == FILE and not path.exists():
        raise InputError(f"there is no {path}; `ledtwin init` writes one")
    project = reading.read(path)
    for name in project.checks:  # a slip in the last check should not wait for all the others
        _command_lines(project, name)
    baseline = figures.read_baseline(arguments.baseline, project) if arguments.baseline else None
    outcome = reporting.blank(arguments)
    settings = Settings(
        outcome.policy,
        max(1, units.count(arguments.jobs, "number of jobs", _MOST_JOBS)) if arguments.jobs else None,
        time.monotonic() + options.duration("--budget", arguments.budget) / 1e9
        if arguments.budget
        else float("inf"),
        arguments.calls or "",
        _disturbance(arguments),
    )
    result = testing.test(
        project, settings, baseline, partial(_run_check, project, arguments, settings.deadline)
    )
    return reporting.conclude(arguments, outcome._replace(project=result))
