"""The words that all reports share."""

from ledtwin.clients.checks.results import Outcome, Policy, Run, Trial
from ledtwin.protocol import units
from ledtwin.protocol.findings import Event, Violation

_UNITS = {"voltage": "V", "temperature": "C", "duration_ns": "s", "light": "A", "before": "A", "after": "A"}


def errors(outcome: Outcome) -> tuple[str, ...]:
    """Why the status is 2; empty if it is not."""
    if outcome.trial.errors or outcome.result != "error":
        return outcome.trial.errors
    return ("no board was run, so nothing was checked",)


def place(trial: Trial, policy: Policy) -> tuple[str, int] | None:
    """The file and the line to blame for a trial that fails: a violation's source, a stall's, or a script's line."""
    for run in trial.runs:
        for finding in run.broken(policy):
            if source := run.source(finding.cases[0]):
                return source.file, source.line
    failures = [failure.place for run in trial.runs for failure in run.failures]
    boards = [run.name for run in trial.runs if run.reasons(policy)]
    for text in (trial.stall_place, *failures, *boards):
        file, _, line = text.rpartition(":")
        if file and line.isascii() and line.isdigit() and not file.startswith("--"):
            return file, int(line)
    return None


def result(run: Run, outcome: Outcome) -> str:
    """`pass`, `fail`, or `error` for a run that broke no rule but may not have reached its end."""
    if run.reasons(outcome.policy):
        return "fail"
    return "error" if outcome.trial.errors else "pass"


def figures(violation: Violation) -> tuple[str, str] | None:
    """What was measured and its limit, for a rule that has them."""
    if not violation.unit and violation.measured == violation.limit:
        return None
    return units.show_apart(violation.measured, violation.limit, violation.unit)


def key(violation: Violation) -> str:
    """Ties a violation's entry in a list to its mark on the waveforms."""
    return f"{violation.chip} {violation.rule} {violation.pin} {violation.time_ns}"


def event(found: Event) -> str:
    """For a page: `over_voltage at 14 ms: BD6150MUV, pin VOUT, voltage 38.453 V`."""
    details = [
        f"{name.removesuffix('_ns')} {units.show(float(value), _UNITS[name]) if name in _UNITS else value}"
        for name, value in found.details.items()
    ]
    return f"{found.name} at {units.show_time(found.time_ns)}: {', '.join([found.chip, *details])}"
