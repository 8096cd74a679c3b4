"""From a board to its run. Every command, and pytest, judges a board here."""

from ledtwin.clients.checks import caveats
from ledtwin.clients.checks.results import Execute, Failure, Run
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import Verdict
from ledtwin.protocol.units import show_time
from ledtwin.runtime.engine import Engine

_LOOK_AHEAD = 20_000_000  # past every soft start, and as long as a board runs on after a program


def judged(name: str, execute: Execute) -> Run:
    """The board as it stands."""
    verdict: Verdict = execute(m.Judge())
    return Run(name, verdict, notes=verdict.notes, visible=tuple(caveats.visible(verdict)))


def with_caveats(run: Run, execute: Execute, board: m.NewBoard | None) -> Run:
    """The same run, with notes on what it did not check. `board` is what it began as, if that is known."""
    notes = [*caveats.open_lows(execute, run.verdict), *(caveats.unsound(board) if board else ())]
    return run._replace(notes=(*run.notes, *notes))


def with_outlook(run: Run, engine: Engine) -> Run:
    """The same run, with a doubt for each further rule that the board would soon break if left as it is.

    Without this, a client that starts a PWM of 50 kHz and leaves would pass, since no period had ended.
    """
    later = engine.copy()
    later.execute(m.Wait(min(_LOOK_AHEAD, limits.TIME - engine.now)))
    known = {(finding.chip, finding.rule) for finding in run.verdict.findings}
    doubts = (
        Failure(
            "",
            f"the run ends at {show_time(engine.now)}, but left as it is, the board breaks {finding.rule} "
            f"at {show_time(finding.cases[0].time_ns)}. Wait until then to see it",
            severity="doubt",
        )
        for finding in later.verdict().failing()
        if (finding.chip, finding.rule) not in known
    )
    return run._replace(failures=(*run.failures, *doubts))
