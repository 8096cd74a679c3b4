"""`--sweep corners`: the same run on every kind of conforming chip."""

from functools import partial
from typing import NamedTuple

from ledtwin.boards import boardfile
from ledtwin.clients.checks.comparison import Leeway
from ledtwin.clients.checks.options import CORNER_KEYS, is_at
from ledtwin.clients.checks.results import Case, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.runner import Judged, NoMeaningError, Runner, Standard
from ledtwin.protocol.units import show

SEEDS = 100
_LEEWAY = Leeway(other_chip=True)


class _Facts(NamedTuple):
    compared: bool  # it fails only beside the plain run
    pinned: tuple[str, ...]  # the runs that kept a corner of their own
    amps: tuple[float, ...]  # of the lit sinks at the end


def _on(base: Variation, name: str) -> Variation:
    """`name` is a corner's, or a seed."""
    kept = (pair for pair in base.options if pair[0].lower() not in CORNER_KEYS)
    return base._replace(options=(*kept, ("seed" if name.isdecimal() else "corner", name)))


def _judge(standard: Standard, variation: Variation, trial: Trial) -> Judged:
    pinned = (run.name for run in trial.runs if not is_at(run.verdict, variation.options[-1:]))
    lit = [a for run in trial.runs[:1] for end in run.verdict.endings[:1] for a in end.currents.values() if a]
    facts = _Facts(not trial.reasons(standard.policy), tuple(pinned), tuple(lit))
    return standard.judged(standard.compared(trial, _LEEWAY), facts)


def _label(variation: Variation) -> str:
    return "{}={}".format(*variation.options[-1])


def _case(variation: Variation, judged: Judged) -> Case:
    if judged.reasons and judged.facts.compared:
        return judged.case(_label(variation), "--corner", str(variation.options[-1][1]))
    return judged.case(_label(variation), "--with", _label(variation))


def _summary(runner: Runner, done: Sweep, found: dict[Variation, Judged]) -> str:
    if done.failed:
        return f"the worst chip is {max(done.failed, key=lambda case: len(case.reasons)).label}"
    if done.unsure or done.untried:
        return ""
    lit = [(amps, _label(variation)) for variation, judged in found.items() for amps in judged.facts.amps]
    if not lit or len(runner.plain.runs) > 1:
        return "every chip passes"
    low, high = (f"{show(amps, 'A', 3)} ({label})" for amps, label in (min(lit), max(lit)))
    return f"every chip passes; a sink ends between {low} and {high}"


def sweep(runner: Runner, plan: Plan) -> Sweep:
    boards = dict.fromkeys(setup.board for _, setup in runner.setups())
    names = [*dict.fromkeys(name for board in boards for name in boardfile.corner_names(board))]
    names += map(str, range(1, SEEDS + 1))
    judge = partial(_judge, runner.standard)
    found = runner.map(judge, (_on(runner.base, name) for name in names))
    pinned = {name for judged in found.values() for name in judged.facts.pinned}
    if pinned >= {run.name for run in runner.plain.runs}:
        raise NoMeaningError("every board names its own corner or seed, so no other chip can be tried")
    notes = [
        f"{name} names its own corner or seed, so it was not tried on any other chip."
        for name in dict.fromkeys(run.name for run in runner.plain.runs if run.name in pinned)
    ]
    notes += [
        f"{key}={value} keeps that chip as it is at every corner."
        for key, value in dict.fromkeys(pair for board in boards for pair in board.options)
        if key.lower().endswith((".corner", ".seed"))
    ]
    done = runner.concluded(str(plan), found, _case, judge)
    return done._replace(summary=_summary(runner, done, found), notes=tuple(notes))


def repeat(runner: Runner, text: str) -> tuple[Variation, Trial]:
    trial = runner.host.check(_on(runner.base, text), runner.shown)
    return runner.base, runner.standard.compared(trial, _LEEWAY)
