"""Runs one check many times: over corners, stalls, starts, levels, faults or the cost of a GPIO call."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any

from ledtwin.clients.checks import light
from ledtwin.clients.checks.host import Abilities, Check, Host, MachineError, host_of
from ledtwin.clients.checks.replay import Replayer
from ledtwin.clients.checks.results import SWEPT, USUAL, Keep, Policy, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps import kinds, progress
from ledtwin.clients.checks.sweeps.kinds import ALL, KINDS, Plan
from ledtwin.clients.checks.sweeps.pool import InProcess, Pool, cores, processes
from ledtwin.clients.checks.sweeps.runner import NoMeaningError, Runner, Standard
from ledtwin.protocol.errors import InputError

__all__ = ["Plan", "parse", "repeat", "sweep", "sweeps"]

NO_RESET = "each run would go on from where the last one left the daemon's board; begin with a `board` line"
_PLAIN = SWEPT._replace(every_run=True, tape=True)


def parse(text: str, words: Sequence[str] = ()) -> Plan:
    """What follows `--sweep`. `words` are the program's arguments: with `{from}` among them, levels run in pairs."""
    return kinds.parse(text, Abilities().taking(words).marks)


def _plain(host: Host, base: Variation) -> Trial:
    """The trial that a sweep's are held to."""
    plain = host.check(base, _PLAIN)
    if plain.errors:
        raise (MachineError if plain.machine_trouble else InputError)(plain.errors[0])
    if any(run.inherited for run in plain.runs[:1]):
        raise InputError(NO_RESET)
    return plain


def _outline(trial: Trial) -> object:
    verdicts = [run.verdict for run in trial.runs[:1]]
    return trial.stall_points, [(each.time_ns, each.endings, each.margins, each.events) for each in verdicts]


def _need_repeatable(shown: Trial, plain: Trial) -> None:
    """Otherwise the swept runs would differ in more than what is swept."""
    if shown.runs and _outline(shown) != _outline(plain):
        raise InputError(
            f"{shown.runs[0].name} does not do the same each time that it runs, so it has no verdict. Look for a "
            "variable that is never set, for the real time or a random number, and for a file that it changes"
        )


def _uncompared(plain: Trial) -> tuple[str, ...]:
    shown = [each for run in plain.runs for each in run.light]
    if shown and not any(each.amps or light.last_lit(each) for each in shown):
        return ("The plain run ends dark, and holds no light for 10 ms, so there was little to compare.",)
    return ()


def _runner(host: Host, base: Variation, standard: Standard, shown: Keep, pool: Pool) -> Runner:
    replayer = Replayer(standard.plain, base, one_board=host.abilities.runs_code)
    return Runner(host, base, standard, replayer, shown, pool)


def _one(runner: Runner, plan: Plan, asked: bool) -> Sweep:
    with progress.shown(str(plan)) as shown:
        try:
            return KINDS[plan.kind].method.sweep(runner._replace(progress=shown), plan)
        except NoMeaningError as error:
            if asked:
                raise
            return Sweep(str(plan), (), summary=f"not tried: {error}", skipped=True)


def refuse_unfit(plans: Sequence[Plan], abilities: Abilities, name: str = "this check") -> None:
    for plan in plans:
        if plan.kind != ALL and (why := KINDS[plan.kind].refusal(abilities)):
            raise InputError(f"{name} has no {plan.kind} sweep, as {why}")


def sweeps(
    check: Check,
    plans: Sequence[Plan],
    base: Variation,
    undisturbed: Trial,
    policy: Policy,
    *,
    same_ending: bool = True,
    executor: Executor | None = None,
    workers: int | None = None,
    budget: float = float("inf"),
) -> Iterator[Sweep]:
    """Each plan's sweep in turn, and several for `all`. `undisturbed` is the check's trial at `base`.

    The runs are dealt out among `workers`, by default one for each core. With no executor, each is a process.
    After `budget` seconds, the runs that are left count as `untried`.
    """
    host, deadline = host_of(check), time.monotonic() + budget
    refuse_unfit(plans, host.abilities)
    plain = _plain(host, base)
    if base.stall_point < 0:  # a stalled trial that is shown may have been given less time
        _need_repeatable(undisturbed, plain)
    fit = [
        Plan(kind.name) for kind in KINDS.values() if kind.in_all(plain) and not kind.refusal(host.abilities)
    ]
    workers = workers or cores()
    if host.abilities.one_at_a_time:
        executor, workers = InProcess(), 1
    shown = Keep(trace=any(run.waveforms for run in undisturbed.runs))
    with ExitStack() as stack:
        pool = Pool(executor or stack.enter_context(processes(workers)), workers, deadline)
        runner = _runner(host, base, Standard(plain, policy, same_ending), shown, pool)
        notes = _uncompared(plain)
        for plan in dict.fromkeys(
            each for asked in plans for each in (fit if asked.kind == ALL else [asked])
        ):
            done = _one(runner, plan, asked=plan in plans)
            if plan.kind != "levels":  # it compares its runs with one another
                done, notes = done._replace(notes=(*done.notes, *notes)), ()
            yield done


def sweep(
    check: Check, plan: Plan, base: Variation, undisturbed: Trial, policy: Policy, **options: Any
) -> Sweep:
    """As `sweeps` and with its options, for one plan. The parts of `all` come as one sweep."""
    done = list(sweeps(check, [plan], base, undisturbed, policy, **options))
    if plan.kind != ALL:
        return done[0]
    return Sweep(
        ALL,
        tuple(case for each in done for case in each.cases),
        summary="; ".join(each.finding for each in done if each.finding),
        notes=tuple(note for each in done for note in each.notes),
        untried=sum(each.untried for each in done),
        margins=tuple(call for each in done for call in each.margins),
    )


def repeat(
    host: Host,
    kind: str,
    text: str,
    base: Variation,
    policy: Policy,
    keep: Keep = USUAL,
    same_ending: bool = True,
) -> tuple[Variation, Trial]:
    """The one trial of a sweep that `text` names, as its flag does, held to what it is held to there."""
    standard = Standard(_plain(host, base), policy, same_ending)
    return KINDS[kind].method.repeat(_runner(host, base, standard, keep, Pool(InProcess(), 1)), text)
