"""From a board to its run. Every command, and pytest, judges a board here."""

from ledtwin.clients.checks import caveats
from ledtwin.clients.checks.results import Execute, Run
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import Verdict


def judged(name: str, execute: Execute) -> Run:
    """The board as it stands."""
    verdict: Verdict = execute(m.Judge())
    return Run(name, verdict, notes=verdict.notes, visible=tuple(caveats.visible(verdict)))


def with_caveats(run: Run, execute: Execute, board: m.NewBoard | None) -> Run:
    """The same run, with notes on what it did not check. `board` is what it began as, if that is known."""
    notes = [*caveats.open_lows(execute, run.verdict), *(caveats.unsound(board) if board else ())]
    return run._replace(notes=(*run.notes, *notes))
