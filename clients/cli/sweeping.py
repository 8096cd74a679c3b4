"""`--sweep`, and the flags that repeat one of a sweep's runs."""

import re
import shlex
from argparse import Namespace
from collections.abc import Iterator

from ledtwin.clients import reports
from ledtwin.clients.checks import script, stalls, sweep
from ledtwin.clients.checks.host import FROM, LEVEL, Abilities, Host
from ledtwin.clients.checks.results import Failure, Keep, Outcome, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps import kinds
from ledtwin.clients.checks.sweeps.kinds import KINDS, Kind, Plan
from ledtwin.clients.cli import options
from ledtwin.protocol import messages as m
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote
from ledtwin.protocol.script import walk

_MOST_JOBS = 1024
_LEVEL = re.compile(r"(?:(-?[0-9]{1,18}),)?(-?[0-9]{1,18})")


def _repeated(arguments: Namespace, plans: list[Plan]) -> Kind | None:
    """The kind of sweep whose one run is to be repeated. Only a stalled run can be swept again."""
    given = [kind for kind in KINDS.values() if kind.flag and getattr(arguments, kind.flag)]
    for kind in given:
        if "@" in kind.example and "@" not in (text := getattr(arguments, kind.flag)):
            raise InputError(f"--{kind.flag} {quote(text)} is not of the form {kind.example}")
    clashing = [f"--{kind.flag}" for kind in given]
    for plan in plans if given else ():
        if not (arguments.stall and plan.kind in KINDS and KINDS[plan.kind].combines):
            clashing.append(f"--sweep {plan}")
    if len(clashing) > 1:
        raise InputError(f"{clashing[0]} repeats one run of a sweep, so it cannot go with {clashing[1]}")
    return given[0] if given else None


def _need_sweepable_scripts(arguments: Namespace, plans: list[Plan]) -> None:
    """A script tells these without running, which may take very long."""
    asked, points = {plan.kind for plan in plans}, 0
    for number, path in enumerate(script.find(arguments.scripts)):
        steps = script.load(path)
        points += stalls.count(steps)
        # On a daemon, the first script must reset the board. For another corner, every script must.
        must_reset = arguments.port and not arguments.board and (not number or asked & {"corners", kinds.ALL})
        if must_reset and not isinstance(next(walk(steps)).command, m.NewBoard):
            raise InputError(f"{path}: {sweep.NO_RESET}")
    if asked & {"stall", kinds.ALL}:
        stalls.refuse_too_many(points)


def _at_level(given: str | None, plans: list[Plan], abilities: Abilities, base: Variation) -> Variation:
    """The plain run, and those of the other sweeps, are at `--level` or else in the middle of the range."""
    ranges = [plan.value.levels for plan in plans if plan.kind == "levels"]
    if not (ranges or given):
        if abilities.marks:
            raise InputError(
                "nothing takes the place of {level} or {from}; add --sweep levels=0..255 or --level"
            )
        return base
    if LEVEL not in abilities.marks:
        raise InputError(
            "every level would be the same run; put {level} among the program's arguments, or in an --at line"
        )
    has_from = FROM in abilities.marks
    if not given:
        middle = ranges[0][len(ranges[0]) // 2]
        return base.at_level(middle, middle if has_from else None)
    if not (match := _LEVEL.fullmatch(given)) or (match[1] and not has_from):
        form = "FROM,LEVEL" if has_from else "LEVEL, with no {from} among the program's arguments"
        raise InputError(f"--level {quote(given)} is not of the form {form}")
    return base.at_level(int(match[2]), int(match[1] or match[2]) if has_from else None)


def _with_idle_pins(trial: Trial) -> Trial:
    """With no other level to use a pin, nothing else would show up a wrong one."""
    idle = dict.fromkeys(net for run in trial.runs for net in run.idle)
    advice = "Check --pin, or add the line `allow pin.idle`."
    return trial.failing([Failure("", f"this level never uses {net}. {advice}") for net in idle])


def _repeat(argv: list[str], flags: tuple[str, ...]) -> str:
    """The same command line with `flags` in place of the sweeps, and without the reports that they wrote."""
    end = argv.index("--") if "--" in argv else len(argv)
    own = argv[:end]
    dropped = {"--sweep", "--jobs", "--budget", *(f"--{kind}" for kind in reports.KINDS), *flags[::2]} - {
        "--with"
    }
    kept = [
        word
        for before, word in zip(["", *own], own, strict=False)
        if before not in dropped and word.partition("=")[0] not in dropped
    ]
    # argparse would take a negative level for a flag.
    pairs = zip(flags[::2], flags[1::2], strict=True)
    given = [word for f, value in pairs for word in ([f"{f}={value}"] if value[0] == "-" else [f, value])]
    return shlex.join(["ledtwin", *kept, *given, *argv[end:]])


def _with_repeat(arguments: Namespace, base: Variation, done: Sweep) -> Sweep:
    if not done.first:
        return done
    flags = done.first.flags
    if base.level is not None and "--level" not in flags:
        flags += ("--level", base.written_level)
    return done._replace(repeat=_repeat(arguments.argv, flags))


def outcomes(
    arguments: Namespace, host: Host, base: Variation, keep: Keep, outcome: Outcome
) -> Iterator[Outcome]:
    """The outcome so far: after the plain run, and after each sweep. Bad flags are refused before either."""
    plans = [kinds.parse(text, host.abilities.marks) for text in arguments.sweep]
    sweep.refuse_unfit(plans, host.abilities, arguments.argv[0])
    repeated = _repeated(arguments, plans)
    if getattr(arguments, "scripts", None):
        _need_sweepable_scripts(arguments, plans)
    jobs = max(1, units.count(arguments.jobs, "number of jobs", _MOST_JOBS)) if arguments.jobs else None
    budget = options.duration("--budget", arguments.budget) / 1e9 if arguments.budget else float("inf")
    base = _at_level(arguments.level, plans, host.abilities, base)
    same_ending = not arguments.any_ending
    if repeated:
        text, keep = getattr(arguments, repeated.flag), keep._replace(light=True)
        base, trial = sweep.repeat(host, repeated.name, text, base, outcome.policy, keep, same_ending)
    else:
        trial = host.check(base, keep)
    if not base.expects:
        trial = trial.noted("As in its sweep, no expectation applies to this run, and no pin need be used.")
    elif base.level is not None and not arguments.level:
        trial = trial.noted(f"This run, and those of any other sweep, are at level {base.level}.")
    elif base.level is not None and not any(plan.kind == "levels" for plan in plans):
        trial = _with_idle_pins(trial)
    yield (outcome := outcome._replace(trial=trial))
    if trial.errors or not plans:
        return
    for done in sweep.sweeps(
        host.check, plans, base, trial, outcome.policy, same_ending=same_ending, workers=jobs, budget=budget
    ):
        yield (outcome := outcome.with_sweeps([*outcome.sweeps, _with_repeat(arguments, base, done)]))
