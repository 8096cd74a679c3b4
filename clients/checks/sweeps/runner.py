"""What every sweep does alike: make trials, judge each against the plain one, and sum them up."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from math import inf
from typing import Any, NamedTuple

from ledtwin.clients.checks import comparison
from ledtwin.clients.checks.host import Host, attempt
from ledtwin.clients.checks.replay import Replayer
from ledtwin.clients.checks.results import (
    FAIL,
    SWEPT,
    UNSURE,
    Case,
    CloseCall,
    Failure,
    Keep,
    Policy,
    Run,
    Setup,
    Sweep,
    Trial,
    Variation,
    tightest,
)
from ledtwin.clients.checks.sweeps.pool import Pool
from ledtwin.clients.checks.sweeps.progress import Progress
from ledtwin.clients.checks.trials import trials
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Margin


class NoMeaningError(InputError):
    """This sweep cannot be made of this run. `all` says so and goes on."""


class Judged(NamedTuple):
    """All that comes back from a worker. `facts` are the sweep's own.

    A trial that passes has its `margins` here, where they are tighter than the plain trial's.
    """

    reasons: tuple[str, ...]
    unsure: bool = False
    margins: tuple[Margin, ...] = ()
    facts: Any = None

    @property
    def fails(self) -> bool:
        return bool(self.reasons) and not self.unsure

    def case(self, label: str, *flags: str) -> Case:
        return Case(label, flags, self.reasons, unsure=self.unsure)


class Standard:
    """What a sweep's trials are held to: the policy, and with `same_light` the light of the `plain` trial."""

    def __init__(self, plain: Trial, policy: Policy, same_light: bool = True) -> None:
        self.plain, self.policy = plain, policy
        # After a broken rule its light is no model. A slower CPU, for one, may mend it.
        is_broken = any(finding.severity == "error" for run in plain.runs for finding in run.broken(policy))
        self.same_light = same_light and not is_broken
        margins = sorted(
            (each for run in plain.runs for each in run.verdict.margins), key=lambda each: -each.room
        )
        self._rooms = {(margin.chip, margin.rule): margin.room for margin in margins}
        self._rules = {finding.rule for run in plain.runs for finding in run.broken(policy)}
        self._failures = {failure for run in plain.runs for failure in run.failures}

    def compared(self, trial: Trial, leeway: comparison.Leeway) -> Trial:
        """The same trial, with its differences from the plain one among its failures."""
        found = comparison.compare(trial, self.plain, leeway) if self.same_light else ()
        return trial.failing(found) if found else trial

    def _news(self, run: Run) -> Run:
        """A doubt that the plain trial has too is told of there, and would only hide what a sweep finds."""
        findings = (f for f in run.verdict.findings if f.severity != "doubt" or f.rule not in self._rules)
        failures = (f for f in run.failures if f.severity != "doubt" or f not in self._failures)
        return run._replace(verdict=run.verdict._replace(findings=tuple(findings)), failures=tuple(failures))

    def _tighter(self, trial: Trial) -> Iterator[Margin]:
        for run in trial.runs:
            began = run.setup.began_ns if run.setup else 0  # earlier widths are a start's own
            for margin in run.verdict.margins:
                if margin.time_ns >= began and margin.room < self._rooms.get((margin.chip, margin.rule), inf):
                    yield margin

    def _with_news(self, trial: Trial) -> Trial:
        has_own = self._rules or self._failures
        return trial._replace(runs=tuple(map(self._news, trial.runs))) if has_own else trial

    def fails(self, trial: Trial) -> bool:
        """As `judged` would say, without the words and the margins."""
        return self._with_news(trial).result(self.policy) == FAIL

    def judged(self, trial: Trial, facts: Any = None) -> Judged:
        trial = self._with_news(trial)
        if reasons := tuple(trial.reasons(self.policy)):
            return Judged(reasons, trial.result(self.policy) == UNSURE, (), facts)
        return Judged((), False, tuple(self._tighter(trial)), facts)


Judge = Callable[[Variation, Trial], Judged]  # it runs in the workers, so it must pickle


def _judge_each(
    host: Host, replayer: Replayer, keep: Keep, judge: Judge, variations: Sequence[Variation]
) -> Generator[Judged, None, None]:
    with closing(trials(host, replayer, variations, keep)) as made:
        yield from map(judge, variations, made)


class Runner(NamedTuple):
    """`base` is the variation of the plain trial. `shown` is what to keep of a trial that the user will see."""

    host: Host
    base: Variation
    standard: Standard
    replayer: Replayer
    shown: Keep
    pool: Pool
    progress: Progress = Progress()

    @property
    def plain(self) -> Trial:
        return self.standard.plain

    def setups(self) -> list[tuple[Run, Setup]]:
        return [(run, run.setup) for run in self.plain.runs if run.setup]

    def map(
        self, judge: Judge, variations: Iterable[Variation], keep: Keep = SWEPT
    ) -> dict[Variation, Judged]:
        """The judgements, in order. Those for which the budget left no time are missing."""
        wanted = list(variations)
        job = partial(_judge_each, self.host, self.replayer, keep, judge)
        found = self.pool.map(job, wanted, self.progress)
        return {variation: judged for variation, judged in zip(wanted, found, strict=True) if judged}

    def concluded(
        self,
        name: str,
        found: dict[Variation, Judged],
        case: Callable[[Variation, Judged], Case],
        judge: Judge | None = None,
    ) -> Sweep:
        """The first case that does not pass is run again, for its source lines and its waveforms.

        With `judge`, its reasons are then made anew, so that they name those lines.
        """
        cases = {variation: case(variation, judged) for variation, judged in found.items()}
        calls = (CloseCall(margin, cases[each].label) for each in found for margin in found[each].margins)
        untried = self.progress.planned - self.progress.done
        done = Sweep(name, tuple(cases.values()), untried=untried, margins=tightest(calls))
        first = done.first
        if first is None:
            return done
        variation = next(each for each in cases if cases[each] is first)
        trial = attempt(self.host, variation, self.shown._replace(output=False))
        if judge and (again := judge(variation, trial)).reasons and again.unsure == first.unsure:
            cases[variation] = first._replace(reasons=again.reasons)
        return done._replace(cases=tuple(cases.values()), trial=trial)


def as_failures(trial: Trial, judged: Judged, policy: Policy) -> Trial:
    """For a trial that is shown alone: the reasons that its sweep would add to its own."""
    own, severity = trial.reasons(policy), "doubt" if judged.unsure else "error"
    return trial.failing([Failure("", reason, 1, severity) for reason in judged.reasons if reason not in own])
