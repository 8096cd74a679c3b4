"""Annotations for GitHub Actions, which shows each beside its line in a pull request."""

import os
from collections.abc import Iterator
from itertools import islice

from ledtwin.clients.checks.results import UNSURE, Outcome, Trial
from ledtwin.clients.reports import wording
from ledtwin.clients.reports.wording import FileLine, printable

_MOST = 10  # errors that GitHub shows of one step


def _data(text: str) -> str:
    return printable(text).replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def _annotation(title: str, reasons: list[str], place: FileLine | None) -> str:
    where = ""
    if place:
        # GitHub wants the path from the repository's root, and the step may run in another folder.
        path = os.path.relpath(place[0], os.environ.get("GITHUB_WORKSPACE") or ".")
        where = f"file={_property(path)},line={place[1]},"
    return f"::error {where}title={_property(title)}::{'%0A'.join(map(_data, reasons))}\n"


def _title(name: str, result: str) -> str:
    return f"{name} (unsure)" if result == UNSURE else name


def _every(outcome: Outcome) -> Iterator[str]:
    policy = outcome.policy
    for error in wording.errors(outcome):
        yield _annotation("ledtwin", error.split("\n"), None)
    for run in outcome.trial.runs:
        if reasons := run.reasons(policy):
            yield _annotation(
                _title("ledtwin", run.result(policy)), reasons, wording.place(Trial((run,)), policy)
            )
    for sweep in outcome.sweeps:
        if case := sweep.first:
            lines = [*case.reasons, sweep.finding, f"Repeat it with: {sweep.repeat}"]
            place = sweep.trial and wording.place(sweep.trial, policy)
            yield _annotation(_title(f"ledtwin {case.label}", case.result), list(filter(None, lines)), place)
        elif sweep.untried:
            yield _annotation(_title(f"ledtwin {sweep.name}", UNSURE), [wording.sweep_counts(sweep)], None)
    for problem in outcome.project.problems if outcome.project else ():
        if wording.problem_tone(problem, policy) in ("error", "doubt"):
            title = _title(f"ledtwin {problem.rule}", policy.result(problem.severity))
            yield _annotation(title, wording.problem_lines(problem), wording.first_place(problem.places))


def annotations(outcome: Outcome) -> list[str]:
    """One for each input that could not be used, and for each board, sweep and problem that is no pass."""
    return list(islice(_every(outcome), _MOST))
