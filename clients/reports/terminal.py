"""An outcome, written for people. The verdict is the last line."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TextIO

from ledtwin.clients.checks.results import FAIL, PASS, UNSURE, Outcome, Policy, Run, Sweep
from ledtwin.clients.reports import wording
from ledtwin.clients.reports.wording import TONES, printable
from ledtwin.protocol.findings import Finding
from ledtwin.protocol.units import show_time

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.results import ProjectResult

_COLOURS = {"error": "1;31", "doubt": "1;35", "warning": "1;33", "pass": "1;32", "quiet": "2", "title": "1"}
_HEADS = {
    PASS: "ok",
    FAIL: "FAIL",
    UNSURE: "UNSURE",
    "warning": "warn",
    "waived": "waived",
    "skipped": "skip",
}
_MARGINS_SHOWN, _MARGINS_BESIDE_SWEEPS = 5, 3
_REASONS_SHOWN = 5
_CHANGES_SHOWN = 10
Line = tuple[str, str, str]  # the tone of the head, the head, and the rest


def _plain(text: str) -> Line:
    return "", "", text


def _note(note: str, head: str = "  note") -> Line:
    return "quiet", head, f": {note}"


def _finding(run: Run, finding: Finding, policy: Policy) -> Iterator[Line]:
    excuse = wording.excuse(finding, policy)
    tone = "quiet" if excuse and not policy.counts(finding) else finding.severity
    for case in finding.cases:
        head = f"  {f'({excuse}) ' if excuse else ''}{case.severity} {case.rule}"
        yield tone, head, f" at {show_time(case.time_ns)}: {run.message(case)}"
    if finding.total > len(finding.cases):
        said, worst = wording.how_often(finding)
        yield _plain(f"    {said}{show_time(worst.time_ns) if worst else ''}")


def run_lines(run: Run, policy: Policy, notes_told: Collection[str] = ()) -> Iterator[Line]:
    """A board's title, and what happened on it."""
    result = run.result(policy)
    tone, head = TONES[result], _HEADS["skipped" if result == PASS and run.skipped else result]
    if result == PASS and run.cut_short:
        tone, head = "doubt", "STOP"
    yield tone, f"{head:4}", f" {run.name}  {wording.board_title(run)}"
    yield from (_plain(f"  {line}") for line in run.printed)
    for finding in run.verdict.findings:
        yield from _finding(run, finding, policy)
    for each in wording.protections(run.verdict):
        yield "warning", f"  protection {each.name}", f" at {show_time(each.time_ns)}: {each.cause}"
    for failure in run.failed(policy):
        place = f" {failure.place}" if failure.place else ""
        yield (
            failure.severity,
            f"  {wording.failure_head(failure)}",
            f"{place}: {wording.failure_text(failure)}",
        )
    yield from (_note(note) for note in wording.notes(run, policy) if note not in notes_told)
    if result != PASS or not run.expectations:
        for end in run.verdict.endings:
            yield _plain(f"  at {show_time(run.verdict.time_ns)} {wording.ending(end)}")


def _runs(runs: Sequence[Run], policy: Policy) -> Iterator[Line]:
    shared = wording.shared_notes(runs, policy)
    for run in runs:
        yield from run_lines(run, policy, shared)
    noun = "test" if any(run.is_test for run in runs) else "board"
    yield from (_note(note, f"Note on every {noun}") for note in shared)


def _margins(outcome: Outcome) -> Iterator[Line]:
    shown = outcome.margins[: _MARGINS_BESIDE_SWEEPS if len(outcome.sweeps) > 1 else _MARGINS_SHOWN]
    if shown:
        yield "title", "Tightest margins", ""
    width = max((len(call.margin.rule) for call in shown), default=0)
    for call in shown:
        yield _plain(f"  {call.margin.rule:{width}}  {wording.close_call(call, outcome)}")


def _faults(sweep: Sweep) -> Iterator[Line]:
    alike: dict[str, list[str]] = {}
    for case in sweep.cases:
        alike.setdefault(case.detail, []).append(case.label.partition("=")[2])
    for detail, faults in alike.items():
        if detail:
            yield _plain(f"  {', '.join(faults)}: {detail}")


def _sweep(sweep: Sweep, alone: bool, told: Collection[str]) -> Iterator[Line]:
    """Beside others, a sweep is kept short, so that all of them fit one screen.

    `told` has the plain run's reasons, which are not spelt out again there.
    """
    if sweep.skipped:
        yield "quiet", f"Sweep {sweep.name}", f": {sweep.summary}"
        return
    yield TONES[sweep.result], f"Sweep {sweep.name}", f": {wording.sweep_counts(sweep)}"
    first = sweep.first
    finding = [_plain(f"  {sweep.finding}")] if sweep.finding else []
    # What a sweep of corners found only adds to its first failure, and so comes after it.
    finding_last = first is not None and sweep.kind == "corners"
    if not finding_last:
        yield from finding
    if alone:
        yield from _faults(sweep)
    if first and not alone and set(first.reasons) <= set(told):
        same = "is unsure as the plain run is" if first.unsure else "fails as the plain run does"
        yield _plain(f"  the first is {first.label}, which {same}")
    elif first:
        yield _plain(f"  the first is {first.label}:")
        yield from (_plain(f"    {reason}") for reason in first.reasons[: _REASONS_SHOWN if alone else 1])
        yield _plain(f"  repeat it with: {sweep.repeat}")
        if finding_last and first.label not in sweep.finding.split():
            yield from finding
    yield from map(_note, sweep.notes)


def _project(project: "ProjectResult", policy: Policy) -> Iterator[Line]:
    for problem in project.problems:
        tone, head = wording.problem_tone(problem, policy), f"{problem.severity} {problem.rule}"
        if problem.waived:
            yield tone, f"(waived) {head}", f": {problem.waived}"
            continue
        yield tone, head, f": {problem.message}"
        yield from (_plain(f"  {line}") for line in wording.problem_details(problem))
        yield _plain("")
    heads = [_HEADS[topic.result] for topic in project.topics]
    head_width, width = max(map(len, heads), default=0), max((len(t.name) for t in project.topics), default=0)
    for head, topic in zip(heads, project.topics, strict=True):
        yield TONES[topic.result], f"{head:{head_width}}", f"  {topic.name:{width}}  {topic.text}".rstrip()
    if changes := wording.changes(project):
        yield "title", "Changes since the baseline", ""
    for check, name, before, now, change in changes[:_CHANGES_SHOWN]:
        yield _plain(f"  {name} in {check}: from {before} to {now} ({change})")
    if more := changes[_CHANGES_SHOWN:]:
        yield _plain(f"  and {len(more)} more, which --markdown lists")
    yield from (_note(note, "note") for note in project.notes)


def body(outcome: Outcome) -> Iterator[Line]:
    """All that comes before the verdict."""
    if outcome.project:
        yield from _project(outcome.project, outcome.policy)
        return
    yield from _runs(outcome.trial.runs, outcome.policy)
    told = outcome.trial.reasons(outcome.policy)
    for sweep in outcome.sweeps:
        yield from _sweep(sweep, len(outcome.sweeps) == 1, told)
    for row in outcome.summary[len(outcome.sweeps) :]:
        yield TONES[row.result], row.topic.capitalize(), f": {row.text}"
    yield from _margins(outcome)


def verdict(outcome: Outcome) -> Iterator[Line]:
    """Nothing if the input was refused before any board ran. Its error then says all."""
    if outcome.project or outcome.trial.runs or outcome.trial.machine_trouble:
        yield TONES[outcome.result], wording.VERDICTS[outcome.result], f": {wording.counts(outcome)}"


def lines(outcome: Outcome) -> Iterator[Line]:
    yield from body(outcome)
    yield from verdict(outcome)


def write(styled: Iterable[Line], stream: TextIO) -> None:
    """Colour only on a terminal."""
    colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    for tone, head, rest in styled:
        head = f"\x1b[{_COLOURS[tone]}m{printable(head)}\x1b[0m" if colour and tone else printable(head)
        stream.write(f"{head}{printable(rest)}\n")
