"""What `run`, `check`, `exec` and `firmware` share: their flags, their sweeps, their output and their status."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from ledtwin.clients.checks import script
from ledtwin.clients.checks.host import Abilities, Host
from ledtwin.clients.checks.results import Keep, Outcome, Variation
from ledtwin.clients.checks.sweeps.kinds import ALL, KINDS
from ledtwin.clients.cli import machine_trouble, options, reporting
from ledtwin.clients.cli.parser import Once
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import Error, InputError, quote
from ledtwin.protocol.script import Loop, Step

_ANY_LEVEL = Variation(level=1, from_level=1)


def add_flags(parser: ArgumentParser, abilities: Abilities) -> None:
    """Those of judging, of the reports, and of each sweep that such a host can have."""
    fit = [kind for kind in KINDS.values() if not kind.refusal(abilities)]
    add = parser.add_argument
    reporting.add_policy_flags(parser)
    forms = ", ".join([ALL, *(form for kind in fit for form in kind.forms)])
    add("--sweep", action="append", default=[], metavar="KIND", help=f"run again and again: {forms}")
    add("--jobs", metavar="N", help="processes for a sweep (default: one for each core)")
    add(
        "--budget",
        metavar="DURATION",
        help="the most real time for the sweeps; what is left makes a pass UNSURE",
    )
    add(
        "--any-ending",
        action="store_true",
        help="do not hold a swept run's light to the plain run's",
    )
    parser.set_defaults(level=None, **{kind.flag: None for kind in KINDS.values() if kind.flag})
    for kind in fit:
        if kind.flag:
            add(
                f"--{kind.flag}",
                action=Once,
                metavar=kind.example,
                help=f"repeat one run of the {kind.name} sweep",
            )
    if abilities.runs_code:
        add("--level", action=Once, metavar="[FROM,]LEVEL", help="what takes the place of {level}")
    reporting.add_flags(parser)


def add_lines(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--before", action="append", default=[], metavar="LINE", help="a script line to run first")
    add("--after", action="append", default=[], metavar="LINE", help="a script line to run last")
    add(
        "--expect",
        action="append",
        dest="after",
        type="expect {}".format,
        metavar="'step 48'",
        help="short for --after 'expect step 48'",
    )


def add_at(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        action="append",
        nargs=2,
        default=[],
        metavar=("TIME", "LINE"),
        help="run a script line this long after the host starts: --at 50ms 'fault open LED3'",
    )


def schedule(arguments: Namespace) -> tuple[tuple[int, str, str], ...]:
    """The `--at` lines, each after its time and its place."""
    if not all(line.strip() for _, line in arguments.at):
        raise InputError("--at has an empty line; give it a script line, or leave it out")
    return tuple(
        (options.duration("--at", time, 0), f"--at {time} {quote(line)}", line) for time, line in arguments.at
    )


def _has_board(steps: Sequence[Step | Loop]) -> bool:
    return any(
        _has_board(s.body) if isinstance(s, Loop) else isinstance(s.command, m.NewBoard) for s in steps
    )


def lines(arguments: Namespace, flag: str) -> list[tuple[str, str]]:
    """The `before` or `after` lines with their places, checked. `script.parse` makes steps of them."""
    if not all(line.strip() for line in getattr(arguments, flag)):
        raise InputError(f"--{flag} is empty; give it a script line, or leave it out")
    placed = [(f"--{flag} {quote(line)}", line) for line in getattr(arguments, flag)]
    # A level is not known yet, and any will do to check the line.
    if _has_board(script.parse((place, _ANY_LEVEL.fill(line)) for place, line in placed)):
        raise InputError(f"--{flag} cannot start another board; use --with for its options")
    return placed


def _variation(arguments: Namespace) -> Variation:
    variation = Variation(tuple(options.given(arguments).items()))
    if getattr(arguments, "gpio_cost", None) is not None:
        variation = variation._replace(gpio_ns=options.duration("--gpio-cost", arguments.gpio_cost))
    return variation


def outcome_of(arguments: Namespace, host: Host) -> Outcome:
    """Make the check and its sweeps. An error keeps what was found before it."""
    outcome = reporting.blank(arguments)
    try:
        base, keep = _variation(arguments), Keep(trace=reporting.traced(arguments), light=False)
        repeats = any(getattr(arguments, kind.flag) for kind in KINDS.values() if kind.flag)
        if not (arguments.sweep or arguments.budget or arguments.level or repeats or host.abilities.marks):
            return outcome._replace(trial=host.check(base, keep))
        from ledtwin.clients.cli import sweeping

        for so_far in sweeping.outcomes(arguments, host, base, keep, outcome):
            outcome = so_far
    except Error as error:
        return reporting.with_error(outcome, str(error))
    except (MemoryError, OSError) as error:
        return reporting.with_error(outcome, machine_trouble(error))
    return outcome


def conclude(arguments: Namespace, host: Host) -> int:
    """Make the check, report on it, and return the exit status."""
    return reporting.conclude(arguments, outcome_of(arguments, host))
