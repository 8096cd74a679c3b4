"""The runs in which waits take other lengths than their usual ones, and what those add to the verdict.

Each width already carries the range of its waits. Real runs are needed where the program can notice how long a wait
took, and to hold its expectations at the ends.
"""

from collections.abc import Callable, Iterator

from ledtwin.clients.checks.results import Failure, Keep, Run, Trial, Variation
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native.process import Ended
from ledtwin.protocol.findings import Ending, Finding, Violation
from ledtwin.protocol.units import show_time

_ENDS = {"short": j.HAS_SHORT_END, "long": j.HAS_LONG_END}
_EIGHTHS = (1, 4)
_MOST_LEADS = 8


def is_own_case(variation: Variation, keep: Keep) -> bool:
    """Whether the program may take paths here that it takes in no other trial."""
    return keep.output or variation.level is not None or bool(variation.calls)


def wanted(usual: Ended, variation: Variation, keep: Keep) -> list[str]:
    """The values of the setting WAITS to try."""
    flags, waits, ticks = (usual.numbers[index] for index in (j.FLAGS, j.WAIT_SITES, j.TICK_SITES))
    is_lost = flags & j.RANGES_LOST
    found = [end for end, flag in _ENDS.items() if flags & flag and (is_lost or keep.output)]
    if is_own_case(variation, keep):
        found += [f"phase {site}" for site in range(1, ticks)]
    if keep.output and is_lost and waits > ticks:
        found += [f"mix {number}" for number in range(2 * (waits - 1).bit_length())]
        found += [f"part {eighths}" for eighths in _EIGHTHS]
    return found + [f"lead {lead}" for lead in dict.fromkeys(usual.leads)][:_MOST_LEADS]


def troubles(run: Run) -> set[tuple[object, ...]]:
    broken = {(finding.rule, finding.chip, finding.recovered) for finding in run.verdict.failing(strict=True)}
    return broken | {(failure.place or failure.message,) for failure in run.failures}


def _where(ending: Ending) -> str:
    return f"{ending.state} at step {ending.step}" if ending.step else ending.state


def _astray(run: Run, usual: Run) -> Iterator[Failure]:
    """A wait can leave the wrong step and break no rule."""
    for got, expected in zip(run.verdict.endings, usual.verdict.endings, strict=True):
        if (got.state, got.step) != (expected.state, expected.step):
            yield Failure("", f"{got.chip} ends {_where(got)}, but otherwise {_where(expected)}")


def _cause(calls: tuple[str, ...], waits: str) -> str:
    kind, _, number = waits.partition(" ")
    if kind == "lead":
        return f"the clock {show_time(int(number))} further on"
    its = "their" if len(calls) > 1 else "its"
    how = {
        "mix": f"at mixed ends (mixture {number})",
        "part": f"{number}/8 of the way through {its} range",
        "phase": f"at {its} short end (reading {int(number or 0) + 1})",
    }
    return f"{' and '.join(calls) or 'each wait'} {how.get(kind, f'at {its} {kind} end')}"


def _reworded(run: Run, addition: Callable[[Violation], str]) -> Run:
    def violation(each: Violation) -> Violation:
        return each._replace(message=each.message + addition(each))

    def finding(each: Finding) -> Finding:
        return each._replace(cases=tuple(map(violation, each.cases)), worst=violation(each.worst))

    return run._replace(verdict=run.verdict._replace(findings=tuple(map(finding, run.verdict.findings))))


def _blamed(run: Run, cause: str) -> Run:
    return _reworded(run, lambda _: f" That is with {cause}.")._replace(
        name=f"{run.name}, with {cause}",
        failures=tuple(each._replace(message=f"{each.message} (with {cause})") for each in run.failures),
        printed=(),
        notes=(),
    )


def _with_waits_named(run: Run, other: Ended, end: str) -> Run:
    """The board knows only that a width's range broke a rule. The run at that end knows whose range it was."""
    runs = (each for each in other.trial.runs if each.name == run.name)
    really_broken = {
        (v.rule, v.chip) for each in runs for f in each.verdict.findings for v in f.cases if v.as_run is None
    }

    def addition(each: Violation) -> str:
        if (
            each.as_run is None
            or each.severity == "doubt"
            or (each.measured > each.as_run) != (end == "long")
        ):
            return ""
        if (each.rule, each.chip) in really_broken:
            return f" That is with {_cause(other.ranges, end)}."
        return f" The range is that of {' and '.join(other.ranges)}."

    return _reworded(run, addition) if other.ranges and end in _ENDS else run


class Gathered:
    """The usual trial, and each other run that shows a new trouble; with `every`, all the others."""

    def __init__(self, usual: Ended, trial: Trial, every: bool) -> None:
        self.trial = trial
        self._outline, self._every = usual.outline, every
        self._usual = {run.name: run for run in trial.runs}
        self._known = {run.name: troubles(run) for run in trial.runs}

    def news(self, other: Ended) -> list[Run]:
        runs = []
        for run in other.trial.runs:
            usual = self._usual.get(run.name)
            if usual and self._outline is not None and other.outline == self._outline:
                run = run._replace(failures=(*run.failures, *_astray(run, usual)))
            if self._every or troubles(run) - self._known.get(run.name, set()):
                runs.append(run)
        return runs

    def add(self, other: Ended, waits: str) -> None:
        runs, cause = self.news(other), _cause(other.ranges, waits)
        for run in runs:
            self._known.setdefault(run.name, set()).update(troubles(run))
        earlier = (_with_waits_named(run, other, waits) for run in self.trial.runs)
        self.trial = self.trial._replace(
            runs=(*earlier, *(_blamed(run, cause) for run in runs)),
            errors=(*self.trial.errors, *(f"{error} (with {cause})" for error in other.trial.errors)),
            machine_trouble=other.trial.machine_trouble,
        )
