"""What a run would have broken next. A rule on a PWM needs up to 129 periods, so an early end can hide it."""

from ledtwin.clients.checks.host import Host, attempt
from ledtwin.clients.checks.results import SWEPT, Failure, Run, Trial, Variation
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import Finding, Verdict
from ledtwin.protocol.units import show_time
from ledtwin.runtime.engine import Engine

_LEFT_FOR = 20_000_000  # past every soft start, and as long as a board runs on after a program


def _further(now: Verdict, later: Verdict) -> list[Finding]:
    known = {(finding.chip, finding.rule) for finding in now.findings}
    return [finding for finding in later.failing() if (finding.chip, finding.rule) not in known]


def coming(engine: Engine, span: int) -> list[Finding]:
    """The further rules that the board would break within so long, if it were left as it is."""
    later = engine.copy()
    later.execute(m.Wait(min(span, limits.TIME - engine.now)))
    if later.violation_count() == engine.violation_count():  # the usual case, which needs no verdicts
        return []
    return _further(engine.verdict(), later.verdict())


def of_board(run: Run, engine: Engine) -> Run:
    """The same run, with a doubt for each rule that its board is about to break.

    Without this, a client that starts a PWM of 50 kHz and leaves would pass, since no period had ended.
    """
    doubts = (
        Failure(
            "",
            f"the run ends at {show_time(engine.now)}, but left as it is, the board breaks {finding.rule} "
            f"at {show_time(finding.cases[0].time_ns)}. Wait until then to see it",
            severity="doubt",
        )
        for finding in coming(engine, _LEFT_FOR)
    )
    return run._replace(failures=(*run.failures, *doubts))


def of_host(host: Host, variation: Variation, trial: Trial) -> Trial:
    """The same trial, with a doubt if `--for` has cut a train of pulses that the host goes on to make a PWM of."""
    run = next((run for run in trial.runs if run.setup and run.setup.unjudged_ns), None)
    if trial.errors or not (run and run.setup) or any(each.verdict.failing() for each in trial.runs):
        return trial
    longer = attempt(host, variation._replace(overtime_ns=run.setup.unjudged_ns), SWEPT)
    if longer.machine_trouble:
        return trial._replace(errors=longer.errors, machine_trouble=True)
    doubts = [
        Failure(
            "",
            f"--for ends in a train of pulses, which goes on and breaks {finding.rule} at "
            f"{show_time(finding.cases[0].time_ns)}. Give a longer --for to see it",
            severity="doubt",
        )
        for later in longer.runs
        for finding in _further(run.verdict, later.verdict)
        if finding.rule == "en.pwm"
    ]
    return trial.failing(doubts[:1])
