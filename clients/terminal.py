"""An outcome, written for people."""

import os
from collections.abc import Collection, Iterator
from typing import TextIO

from ledtwin.clients.checks.results import Outcome, Policy, Run, Sweep
from ledtwin.protocol import units
from ledtwin.protocol.findings import Ending, Finding, Margin

_COLOURS = {"doubt": "1;35", "error": "1;31", "warning": "1;33", "pass": "1;32", "quiet": "2", "title": "1"}
_ROW_STYLES = {"unsure": "doubt", "pass": "pass", "fail": "error", "note": "warning"}
_MARGINS_SHOWN = 5
_REASONS_SHOWN = 5
Line = tuple[str, str, str]  # the style of the head, the head, and the rest


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def board_title(run: Run) -> str:
    return " ".join([run.verdict.board, *(f"{key}={value}" for key, value in run.verdict.options.items())])


def standing(finding: Finding) -> str:
    """Why a finding may fail nothing: `allowed`, `expected`, `recovered`, or empty."""
    if finding.allowed or not finding.unclaimed:
        return "allowed" if finding.allowed else "expected"
    return "recovered" if finding.recovered else ""


def _finding(run: Run, finding: Finding, policy: Policy) -> Iterator[Line]:
    word = standing(finding)
    style = "quiet" if word and not policy.counts(finding) else finding.severity
    excuse = f"({word}) " if word else ""
    for case in finding.cases:
        head = f"  {excuse}{case.severity} {case.rule}"
        yield style, head, f" at {units.show_time(case.time_ns)}: {run.message(case)}"
    if finding.total > len(finding.cases):
        worst = finding.worst
        rest = f"    {finding.total} times in all"
        if 0 < finding.unclaimed < finding.total:
            rest += f", {finding.total - finding.unclaimed} of them expected"
        if worst.unit and worst.measured != finding.cases[0].measured:
            rest += f"; the worst was {units.show(worst.measured, worst.unit)} at {units.show_time(worst.time_ns)}"
        yield "", "", rest


def ending_text(ending: Ending) -> str:
    text = f"{ending.state}, step {ending.step}" if ending.step else ending.state
    if len(ending.possible_steps) > 1:
        text += f" (a real chip may be on {','.join(map(str, ending.possible_steps))})"
    currents = [units.show(amps, "A", 4) for amps in ending.currents.values()]
    if any(ending.currents.values()):
        text += f", {currents[0]} a sink" if len(set(currents)) == 1 else f", sinks at {', '.join(currents)}"
    return text


def _run(run: Run, policy: Policy) -> Iterator[Line]:
    failed = bool(run.reasons(policy))
    for line in run.printed:
        yield "", "", f"  {line}"
    for finding in run.verdict.findings:
        yield from _finding(run, finding, policy)
    for failure in run.failed(policy):
        again = f" ({failure.times} times)" if failure.times > 1 else ""
        place = f" {failure.place}" if failure.place else ""
        yield "error", "  failed", f"{place}: {failure.message}{again}"
    for note in (*run.notes, *(() if policy.visible else run.visible)):
        yield "quiet", "  note", f": {note}"
    if failed or not run.expectations:
        for end in run.verdict.endings:
            yield "", "", f"  at {units.show_time(run.verdict.time_ns)} {end.chip} is {ending_text(end)}"


def tightest(runs: tuple[Run, ...]) -> list[tuple[Margin, Run]]:
    """Of the rules that were kept, each one's closest call, tightest first."""
    kept = [(margin, run) for run in runs for margin in run.verdict.margins if margin.margin_ns >= 0]
    found: dict[tuple[str, str], tuple[Margin, Run]] = {}
    for margin, run in sorted(kept, key=lambda pair: pair[0].room):
        found.setdefault((margin.chip, margin.rule), (margin, run))
    return list(found.values())


def _margins(runs: tuple[Run, ...]) -> Iterator[Line]:
    shown = tightest(runs)[:_MARGINS_SHOWN]
    if shown:
        yield "title", "Tightest margins", ""
    width = max((len(margin.rule) for margin, _ in shown), default=0)
    for margin, run in shown:
        spare, measured, limit, time = map(
            units.show_time, (margin.margin_ns, margin.measured, margin.limit, margin.time_ns)
        )
        where = f", {run.name}" if len(runs) > 1 else ""
        yield (
            "",
            "",
            f"  {margin.rule:{width}}  {spare} to spare: {measured} against {limit} ({margin.chip} at {time}{where})",
        )


def _faults(sweep: Sweep) -> Iterator[Line]:
    alike: dict[str, list[str]] = {}
    for case in sweep.cases:
        alike.setdefault(case.detail, []).append(case.label.partition("=")[2])
    for detail, faults in alike.items():
        if detail:
            yield "", "", f"  {', '.join(faults)}: {detail}"


def _sweep(sweep: Sweep, alone: bool, told: Collection[str]) -> Iterator[Line]:
    """Beside others, a sweep is kept short, so that all of them fit one screen.

    `told` has the plain run's reasons, which are not spelt out again there.
    """
    failed = sweep.failed
    if sweep.skipped:
        yield "quiet", f"Sweep {sweep.name}", f": {sweep.summary}"
        return
    counts = f": {len(failed)} of {plural(len(sweep.cases), 'run')} failed"
    yield "error" if failed else "pass", f"Sweep {sweep.name}", counts
    finding = [("", "", f"  {sweep.finding}")] if sweep.finding else []
    if not (failed and sweep.kind == "corners"):
        yield from finding
    if alone:
        yield from _faults(sweep)
    if failed and not alone and set(failed[0].reasons) <= set(told):
        yield "", "", f"  the first is {failed[0].label}, which fails as the plain run does"
    elif failed:
        yield "", "", f"  the first is {failed[0].label}:"
        for reason in failed[0].reasons[: _REASONS_SHOWN if alone else 1]:
            yield "", "", f"    {reason}"
        yield "", "", f"  repeat it with: {sweep.repeat}"
        if sweep.kind == "corners" and failed[0].label not in sweep.finding.split():
            yield from finding
    for note in sweep.notes:
        yield "quiet", "  note", f": {note}"


def _counts(outcome: Outcome) -> Iterator[str]:
    runs = outcome.trial.runs
    failed = sum(bool(run.reasons(outcome.policy)) for run in runs)
    yield f"{failed} of {plural(len(runs), 'board')} failed" if failed else plural(len(runs), "board")
    yield plural(sum(run.expectations for run in runs), "expectation")
    findings = [finding for run in runs for finding in run.verdict.findings]
    if warnings := sum(f.fails(strict=True) and f.severity == "warning" for f in findings):
        yield plural(warnings, "warning")
    if swept := sum(len(sweep.failed) for sweep in outcome.sweeps):
        yield f"{plural(swept, 'run')} of the {'sweeps' if outcome.sweeps[1:] else 'sweep'} failed"
    if skipped := sum(sweep.skipped for sweep in outcome.sweeps):
        yield f"{plural(skipped, 'sweep')} not tried"


def lines(outcome: Outcome) -> Iterator[Line]:
    runs = outcome.trial.runs
    for run in runs:
        unbroken = ("warning", "STOP") if run.cut_short else ("pass", "skip" if run.skipped else "ok  ")
        style, head = ("error", "FAIL") if run.reasons(outcome.policy) else unbroken
        yield style, head, f" {run.name}  {board_title(run)}"
        yield from _run(run, outcome.policy)
    for sweep in outcome.sweeps:
        yield from _sweep(sweep, not outcome.sweeps[1:], outcome.trial.reasons(outcome.policy))
    for row in outcome.summary[len(outcome.sweeps) :]:
        yield _ROW_STYLES[row.result], row.topic.capitalize(), f": {row.text}"
    if runs:
        yield (
            "error" if outcome.status else "pass",
            "INCOMPLETE" if outcome.result == "error" else outcome.result.upper(),
            f": {', '.join(_counts(outcome))}",
        )
    if not outcome.sweeps[1:]:
        yield from _margins(runs)


def printable(text: str) -> str:
    """Users' names and lines must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "?" for c in text)


def write(styled: Iterator[Line], stream: TextIO) -> None:
    """Colour only on a terminal."""
    colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    for style, head, rest in styled:
        head = f"\x1b[{_COLOURS[style]}m{printable(head)}\x1b[0m" if colour and style else printable(head)
        stream.write(f"{head}{printable(rest)}\n")
