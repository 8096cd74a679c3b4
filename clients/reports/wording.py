"""The words that the terminal, the reports and the pages share, so that each says a thing in the same way."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ledtwin.clients.checks.results import (
    FAIL,
    INCOMPLETE,
    PASS,
    UNSURE,
    CloseCall,
    Failure,
    Outcome,
    Policy,
    Row,
    Run,
    Sweep,
    Trial,
)
from ledtwin.protocol import units
from ledtwin.protocol.findings import Ending, Event, Finding, Protection, Verdict, Violation
from ledtwin.protocol.units import show_time

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.results import Figure, Problem, ProjectResult

# A check that could not go on has no verdict, so it is as unsure as one with a doubt.
VERDICTS = {PASS: "PASS", FAIL: "FAIL", UNSURE: "UNSURE", INCOMPLETE: "UNSURE"}
# The colour of each result, on a terminal and on a page.
TONES = {
    PASS: "pass",
    FAIL: "error",
    UNSURE: "doubt",
    INCOMPLETE: "doubt",
    "warning": "warning",
    "note": "warning",
    "waived": "quiet",
    "skipped": "quiet",
}
FileLine = tuple[str, int]
_UNITS = {"voltage": "V", "temperature": "C", "duration_ns": "s", "light": "A", "before": "A", "after": "A"}


def printable(text: str) -> str:
    """Users' names and lines must not steer a terminal, and XML cannot hold control characters."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "?" for c in text)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def errors(outcome: Outcome) -> tuple[str, ...]:
    """Why the check could not go on; empty if it ended."""
    if outcome.trial.errors or outcome.result != INCOMPLETE:
        return outcome.trial.errors
    return ("no board was run, so nothing was checked",)


def result(run: Run, outcome: Outcome) -> str:
    """A run that would pass is incomplete if its check could not go on, since it may not have reached its end."""
    own = run.result(outcome.policy)
    return INCOMPLETE if own == PASS and outcome.trial.errors else own


def tally(results: Iterable[str], noun: str) -> str:
    """`3 boards`, `1 of 3 boards failed`, `1 of 3 boards failed and 2 unsure`."""
    count = Counter(results)
    whole = plural(count.total(), noun)
    if count[FAIL]:
        return f"{count[FAIL]} of {whole} failed" + (f" and {count[UNSURE]} unsure" if count[UNSURE] else "")
    return f"{count[UNSURE]} of {whole} unsure" if count[UNSURE] else whole


def _project_counts(project: "ProjectResult") -> Iterator[str]:
    yield tally((topic.result for topic in project.topics if topic.result != "skipped"), "check")
    if warnings := sum(each.severity == "warning" and not each.waived for each in project.problems):
        yield plural(warnings, "warning")
    if waived := sum(bool(each.waived) for each in project.problems):
        yield f"{plural(waived, 'problem')} waived"
    if skipped := sum(topic.result == "skipped" for topic in project.topics):
        yield f"{skipped} not tried"


def _run_counts(outcome: Outcome) -> Iterator[str]:
    runs, policy = outcome.trial.runs, outcome.policy
    for noun in ("test", "board"):
        if own := [run for run in runs if run.is_test == (noun == "test")]:
            yield tally((run.result(policy) for run in own), noun)
    if skipped := sum(bool(run.skipped) for run in runs):
        yield f"{skipped} skipped"
    yield plural(sum(run.expectations for run in runs), "expectation")
    advice = (f for run in runs for f in run.verdict.findings if f.severity == "warning")
    if warnings := sum(finding.fails(strict=True) for finding in advice):
        yield plural(warnings, "warning")
    if swept := [case.result for sweep in outcome.sweeps for case in sweep.cases]:
        yield tally(swept, "swept run")
    if untried := sum(sweep.untried for sweep in outcome.sweeps):
        yield f"{plural(untried, 'run')} not tried"
    if skipped := sum(sweep.skipped for sweep in outcome.sweeps):
        yield f"{plural(skipped, 'sweep')} not tried"


def counts(outcome: Outcome) -> str:
    """What follows the verdict's word."""
    said = ["the check is incomplete"] if outcome.result == INCOMPLETE else []
    if outcome.project:
        said += _project_counts(outcome.project)
    elif outcome.trial.runs:
        said += _run_counts(outcome)
    return ", ".join(said)


def sweep_counts(sweep: Sweep) -> str:
    said = f"{len(sweep.failed)} of {plural(len(sweep.cases), 'run')} failed"
    said += f", {len(sweep.unsure)} unsure" if sweep.unsure else ""
    return said + (f", {sweep.untried} not tried for lack of time" if sweep.untried else "")


def summary(outcome: Outcome) -> Iterator[tuple[Row, str]]:
    """Each row of the summary, with its sweep's counts and what that found."""
    counted = {sweep.name: sweep_counts(sweep) for sweep in outcome.sweeps if not sweep.skipped}
    return ((row, "; ".join(filter(None, [counted.get(row.topic), row.text]))) for row in outcome.summary)


def board_title(run: Run) -> str:
    return " ".join([run.verdict.board, *(f"{key}={value}" for key, value in run.verdict.options.items())])


def notes(run: Run, policy: Policy) -> tuple[str, ...]:
    """With the flashes and dropouts, where those fail nothing."""
    return (*run.notes, *(() if policy.visible else run.visible))


def shared_notes(runs: Sequence[Run], policy: Policy) -> list[str]:
    """Those that hold for every test, or for every board, and so are shown once."""
    first, *others = [notes(run, policy) for run in [run for run in runs if run.is_test] or runs] or [()]
    return [note for note in first if others and all(note in each for each in others)]


def excuse(finding: Finding, policy: Policy) -> str:
    """Why a finding may fail nothing: `allowed`, `expected`, `excused`, `recovered`, or empty."""
    if finding.rule in policy.excused:
        return "excused"
    if finding.allowed or not finding.unclaimed:
        return "allowed" if finding.allowed else "expected"
    return "recovered" if finding.recovered else ""


def tone(finding: Finding, policy: Policy) -> str:
    """That of the result which it gives its run, or else `warning` if it deserves a look, and `quiet` if not."""
    if policy.counts(finding):
        return TONES[policy.result(finding.severity)]
    return "warning" if policy._replace(strict=True, allow_recovered=False).counts(finding) else "quiet"


def how_often(finding: Finding) -> tuple[str, Violation | None]:
    """For a finding with more violations than cases. If a worst one is given, its time is to follow the words."""
    said, worst = f"{finding.total} times in all", finding.worst
    if 0 < finding.unclaimed < finding.total:
        said += f", {finding.total - finding.unclaimed} of them expected"
    if worst.unit and worst.measured != finding.cases[0].measured:
        return f"{said}; the worst was {units.show(worst.measured, worst.unit)} at ", worst
    return said, None


def failure_head(failure: Failure) -> str:
    return "doubt" if failure.severity == "doubt" else "failed"


def failure_text(failure: Failure) -> str:
    return failure.message + (f" ({failure.times} times)" if failure.times > 1 else "")


def ending(end: Ending) -> str:
    """`BD1754HFN is on, step 32, 64 mA`."""
    others = ",".join(map(str, end.possible_steps))
    doubt = f" (a real chip may be on step {others})" if len(end.possible_steps) > 1 else ""
    return f"{end.chip} is {end.words()}{doubt}"


def protections(verdict: Verdict) -> list[Protection]:
    """Those that no finding tells of already."""
    told = {(f.rule, f.chip, case.pin, case.time_ns) for f in verdict.findings for case in f.cases}
    return [
        each for each in verdict.protections if (each.name, each.chip, each.pin, each.time_ns) not in told
    ]


def close_call(call: CloseCall, outcome: Outcome) -> str:
    """`700 ns to spare: 1 µs against 300 ns (BD1754HFN at 3 µs)`, and which run had it if there are several."""
    margin, runs = call.margin, outcome.trial.runs
    where = "" if len(runs) == 1 and call.where == runs[0].name else f", {call.where}"
    spare, measured, limit, time = map(
        show_time, (margin.margin_ns, margin.measured, margin.limit, margin.time_ns)
    )
    return f"{spare} to spare: {measured} against {limit} ({margin.chip} at {time}{where})"


def figures(violation: Violation) -> tuple[str, str] | None:
    """What was measured and its limit, for a rule that has them."""
    if not violation.unit and violation.measured == violation.limit:
        return None
    return units.show_apart(violation.measured, violation.limit, violation.unit)


def event(found: Event) -> str:
    """`over_voltage at 14 ms: BD6150MUV, pin VOUT, voltage 38.453 V`."""
    details = [
        f"{name.removesuffix('_ns')} {units.show(float(value), _UNITS[name]) if name in _UNITS else value}"
        for name, value in found.details.items()
    ]
    return f"{found.name} at {show_time(found.time_ns)}: {', '.join([found.chip, *details])}"


def problem_tone(problem: "Problem", policy: Policy) -> str:
    if problem.waived:
        return "quiet"
    is_advice = problem.severity == "warning" and not policy.strict
    return "warning" if is_advice else TONES[policy.result(problem.severity)]


def problem_details(problem: "Problem") -> Iterator[str]:
    """The lines that follow its message. Those of the sequence are indented."""
    if problem.waived:
        yield f"Waived: {problem.waived}"
        return
    yield from (f"  {line}" for line in problem.sequence)
    if problem.places:
        yield f"See {', '.join(problem.places)}"
    if problem.repeat:
        yield f"Repeat it with: {problem.repeat}"


def problem_lines(problem: "Problem") -> list[str]:
    return [f"{problem.severity} {problem.rule}: {problem.message}", *problem_details(problem)]


CHANGE_HEADS = ("Check", "Figure", "Baseline", "Now", "Change")


def changes(project: "ProjectResult") -> list[tuple[str, ...]]:
    """A row under CHANGE_HEADS for each figure that is not as in the baseline. The greatest loss comes first."""

    def row(figure: "Figure", before: int) -> tuple[str, ...]:
        change = f"{(figure.ns - before) / abs(before):+.1%}" if before else "more"
        name = f"{figure.chip} {figure.name}".strip()
        return figure.check, name, show_time(before), show_time(figure.ns), change

    changed = [(f, f.before_ns) for f in project.figures if f.before_ns is not None and f.before_ns != f.ns]
    return [row(*pair) for pair in sorted(changed, key=lambda pair: pair[0].ns / max(1, pair[1]))]


def first_place(texts: Iterable[str]) -> FileLine | None:
    """The first of these that is of the form `file:line`."""
    for text in texts:
        file, _, line = text.rpartition(":")
        if file and line.isascii() and line.isdigit() and not file.startswith("--"):
            return file, int(line)
    return None


def place(trial: Trial, policy: Policy) -> FileLine | None:
    """The line to blame for a trial that does not pass: a violation's source, a stall's, or a script's line."""
    for run in trial.runs:
        for finding in run.broken(policy):
            if source := run.source(finding.cases[0]):
                return source.file, source.line
    failures = [failure.place for run in trial.runs for failure in run.failures]
    return first_place(
        [trial.stall_place, *failures, *(run.name for run in trial.runs if run.reasons(policy))]
    )
