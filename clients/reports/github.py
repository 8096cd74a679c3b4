"""Annotations for GitHub Actions, which shows each beside its line in a pull request."""

import os
from collections.abc import Iterator

from ledtwin.clients.checks.results import Outcome, Trial
from ledtwin.clients.reports import wording
from ledtwin.clients.terminal import printable

_MOST = 10  # errors that GitHub shows of one step


def _data(text: str) -> str:
    return printable(text).replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def _annotation(title: str, reasons: list[str], place: tuple[str, int] | None) -> str:
    where = ""
    if place:
        # GitHub wants the path from the repository's root, and the step may run in another folder.
        path = os.path.relpath(place[0], os.environ.get("GITHUB_WORKSPACE") or ".")
        where = f"file={_property(path)},line={place[1]},"
    return f"::error {where}title={_property(title)}::{'%0A'.join(map(_data, reasons))}\n"


def annotations(outcome: Outcome) -> list[str]:
    """One for each input that could not be used, and for each board and each sweep that fails."""

    def every() -> Iterator[str]:
        for error in wording.errors(outcome):
            yield _annotation("ledtwin", [error], None)
        for run in outcome.trial.runs:
            if reasons := run.reasons(outcome.policy):
                yield _annotation("ledtwin", reasons, wording.place(Trial((run,)), outcome.policy))
        for sweep in outcome.sweeps:
            for case in sweep.failed[:1]:
                lines = [*case.reasons, sweep.finding, f"Repeat it with: {sweep.repeat}"]
                place = sweep.trial and wording.place(sweep.trial, outcome.policy)
                yield _annotation(f"ledtwin {case.label}", list(filter(None, lines)), place)

    return list(every())[:_MOST]
