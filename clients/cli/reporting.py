"""How a command ends: its reports, which files they may write, its output and its status."""

import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from ledtwin.clients import reports
from ledtwin.clients.checks.results import Outcome, Policy, Trial
from ledtwin.clients.cli import complain, machine_trouble
from ledtwin.clients.reports import terminal
from ledtwin.protocol.errors import Error, InputError

# Scripts are found in folders, and they and project files name others, so the command line need not show them.
_SOURCES = (".twin", ".toml", ".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".ino", ".py")
Report = tuple[str, str]  # a kind and a path


def add_policy_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--strict", action="store_true", help="fail on a doubt or a warning too")
    add(
        "--visible",
        action="store_true",
        help="fail on a flash or a dropout that no line claimed "
        "(--with flash_ratio=, dropout_ratio=, t_visible=, t_flash_dark=)",
    )
    add(
        "--allow-recovered",
        action="store_true",
        help="pass a violation after which the step was certain again within 10 ms (--with t_recover=)",
    )


def add_flags(parser: ArgumentParser) -> None:
    for name, kind in reports.KINDS.items():
        parser.add_argument(
            f"--{name}", dest=name, action="append", default=[], metavar="FILE", help=f"write {kind.holds}"
        )
    parser.set_defaults(around=around)


def wanted(arguments: Namespace) -> list[Report]:
    return list(dict.fromkeys((name, path) for name in reports.KINDS for path in getattr(arguments, name)))


def traced(arguments: Namespace) -> bool:
    return any(reports.KINDS[name].traced for name, _ in wanted(arguments))


def blank(arguments: Namespace, *errors: str) -> Outcome:
    """An outcome with no run yet."""
    policy = Policy(**{name: getattr(arguments, name) for name in Policy._fields if name in arguments})
    return Outcome(shlex.join(["ledtwin", *arguments.argv]), policy, Trial((), errors))


def with_error(outcome: Outcome, error: str) -> Outcome:
    return outcome._replace(trial=outcome.trial._replace(errors=(*outcome.trial.errors, error)))


def _same(a: str, b: str) -> bool:
    try:
        return os.path.samefile(a, b) and os.path.isfile(a)
    except (OSError, ValueError):
        return False


def _inputs(arguments: Namespace) -> list[str]:
    """Every word of the command line that may name a file to read."""
    own = {"argv", "sweeps", "reports", *reports.KINDS}
    values = [value for key, value in vars(arguments).items() if key not in own]
    words = [word for value in values for word in (value if isinstance(value, list) else [value])]
    paths = [os.fspath(word) for word in words if isinstance(word, str | os.PathLike)]
    return paths + [path.partition("=")[2] for path in paths]


def _check(name: str, path: str, inputs: list[str], others: list[Report]) -> None:
    if not path.strip():
        raise InputError(f"--{name} needs a file's name")
    target = os.path.realpath(path)
    source = os.path.isfile(path) and any(p.lower().endswith(_SOURCES) for p in (path, target))
    if source or any(_same(path, other) for other in inputs):
        raise InputError(f"--{name} {path}: a report must not overwrite an input; name another file")
    for other, taken in others:
        if os.path.realpath(taken) == target and target != os.devnull:
            raise InputError(f"--{other} and --{name} both name {path}; give each its own file")
    reports.check_writable(path)


def _prepare(arguments: Namespace) -> None:
    """Leave in `arguments.reports` those that can be written, and raise if any cannot."""
    usable: list[Report] = []
    refusals = []
    for name, path in wanted(arguments):
        try:
            _check(name, path, _inputs(arguments), usable)
            usable.append((name, path))
        except InputError as error:
            refusals.append(error)
    arguments.reports = usable
    if refusals:
        raise refusals[0]
    for name, path in usable:
        if reports.kind_of(path):  # if this run is killed, the last one's pass must not stand for it
            reports.write(name, path, blank(arguments, "the run did not finish"))


def write(arguments: Namespace, outcome: Outcome) -> Outcome:
    """A report that cannot be written is an error of the run, so then the others are written again to say so."""
    if "reports" not in arguments:
        _prepare(arguments)
    boards = [run.verdict.board for run in outcome.trial.runs]
    for name, path in arguments.reports:
        try:
            _check(name, path, boards, [])
            reports.write(name, path, outcome)
        except InputError as error:
            arguments.reports.remove((name, path))
            return write(arguments, with_error(outcome, str(error)))
    return outcome


def conclude(arguments: Namespace, outcome: Outcome) -> int:
    """Write the reports, print the outcome with its verdict last, and return the exit status.

    A command that runs as one of a project's checks only hands its outcome to `arguments.collect`.
    """
    if "collect" in arguments:
        arguments.collect(outcome)
        return outcome.status
    outcome = write(arguments, outcome)
    told = 0
    try:
        terminal.write(terminal.body(outcome), sys.stdout)
        if os.environ.get("GITHUB_ACTIONS") == "true":
            from ledtwin.clients.reports import github

            sys.stdout.writelines(github.annotations(outcome))
        sys.stdout.flush()
        told = len(outcome.trial.errors)
        for cause in outcome.trial.errors:
            complain(cause)
        terminal.write(terminal.verdict(outcome), sys.stdout)
        sys.stdout.flush()
    except OSError as error:
        outcome = write(arguments, with_error(outcome, machine_trouble(error, "the output")))
        for cause in outcome.trial.errors[told:]:
            complain(cause)
    return outcome.status


def around(main: Callable[[Namespace], int], arguments: Namespace) -> int:
    """Run a command's `main`. If that refuses its input before any board runs, the reports say so too."""
    try:
        _prepare(arguments)
        return main(arguments)
    except Error as error:
        write(arguments, blank(arguments, str(error)))
        raise
