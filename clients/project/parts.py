"""The parts of a project's test beside its driver: `lint`, and what the commands of `[checks]` have found."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.boards.lint import lint
from ledtwin.clients.checks.explore.disturbing import first_of_each_rule
from ledtwin.clients.checks.explore.findings import place_of
from ledtwin.clients.checks.explore.results import Problem
from ledtwin.clients.checks.results import FAIL, CloseCall, Outcome, Policy, Run, Sweep
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.waivers import Waivers
from ledtwin.clients.reports.wording import plural

LINT, UNTRIED = "project.lint", "project.untried"
_FAILED = "project.check"


class Part(NamedTuple):
    """What one check has found. `texts` says, for each of its topics, what was covered, and `skipped` what was not."""

    check: str
    texts: dict[str, str]
    problems: Sequence[Problem] = ()
    margins: Sequence[CloseCall] = ()
    sweeps: Sequence[Sweep] = ()
    skipped: frozenset[str] = frozenset()
    is_whole: bool = True  # it ran to its end, so a waiver that it has not used is not needed there


def untried(topic: str, what: str) -> Problem:
    return Problem(topic, UNTRIED, "doubt", f"--budget left no time for {what}.")


def linted(project: Project, waivers: Waivers) -> Part:
    results, problems = lint(project.board), []
    for result in results:
        if not result.passes:
            problem = Problem("lint", LINT, "error", f"{result.name}: {result.words()}")
            problems.append(waivers.applied("lint", problem, name=result.name))
    return Part(
        "lint", {"lint": f"the board's parts at worst case, in {plural(len(results), 'line')}"}, problems
    )


def _of_run(topic: str, run: Run, policy: Policy) -> Iterator[Problem]:
    for finding in run.broken(policy._replace(strict=True, excused=())):
        for case in dict.fromkeys((*finding.cases, finding.worst)):
            places = tuple(place_of(source.file, source.line) for source in [run.source(case)] if source)
            yield Problem(topic, case.rule, case.severity, f"{run.name}: {run.message(case)}", places=places)
    for failure in run.failed(policy):
        yield Problem(
            topic, _FAILED, failure.severity, str(failure), places=(failure.place,) if failure.place else ()
        )


def _of_sweep(topic: str, sweep: Sweep) -> Iterator[Problem]:
    for rule, case in first_of_each_rule(sweep).items():
        runs = sweep.trial.runs if sweep.trial and case is sweep.first else ()
        places = tuple(
            place_of(each.file, each.line) for run in runs for each in run.sources if each.rule == rule
        )
        severity = "error" if case.result == FAIL else "doubt"
        reason = next((each for each in case.reasons if f" {rule} at " in each), case.reasons[0])
        yield Problem(topic, rule, severity, f"with {case.label}: {reason}", places=places)


def _once_each(problems: Sequence[Problem]) -> list[Problem]:
    """A rule that several runs or edges break is told of once. The check's own report has them all."""
    told: dict[object, Problem] = {}
    for problem in problems:
        told.setdefault((problem.rule, problem.waived, problem.rule == _FAILED and problem.message), problem)
    return list(told.values())


def checked(name: str, outcome: Outcome, waivers: Waivers) -> Part:
    topic, policy = f"check {name}", outcome.policy
    problems = [
        waivers.applied(name, each) for run in outcome.trial.runs for each in _of_run(topic, run, policy)
    ]
    for sweep in outcome.sweeps:
        problems += [waivers.applied(name, each, f"sweep.{sweep.kind}") for each in _of_sweep(topic, sweep)]
        problems += (
            [untried(topic, f"{plural(sweep.untried, 'run')} of {sweep.name}")] if sweep.untried else []
        )
    problems += [Problem(topic, "project.incomplete", "doubt", error) for error in outcome.trial.errors]
    # A check may be strict of its own accord.
    problems = [
        each._replace(repeat=outcome.command, severity="error" if policy.strict else each.severity)
        for each in _once_each(problems)
    ]
    swept = sum(len(sweep.cases) for sweep in outcome.sweeps)
    text = plural(len(outcome.trial.runs), "run") + (f", and {plural(swept, 'swept run')}" if swept else "")
    return Part(
        name, {topic: text}, problems, outcome.margins, outcome.sweeps, is_whole=not outcome.trial.errors
    )
