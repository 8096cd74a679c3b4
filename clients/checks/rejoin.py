"""Judges a stall from the few edges after it, where it only delays the rest of a tape.

Two copies of the board go on side by side from the point, one of them after the stall. Most often they are soon in the
same state again, and then the rest of the run is the plain one's. Or the stalled one breaks a rule, which the rest
cannot undo. Either way a stall costs the same in a run of any length. Any other stall is left to a whole replay.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from ledtwin.clients.checks.light import LISTED
from ledtwin.clients.checks.replay import Cursor, DepartsError, play
from ledtwin.clients.checks.results import FAIL, Policy, Run
from ledtwin.clients.checks.rig import Rig
from ledtwin.clients.checks.tape import Entry, Point, Report
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError

_FIRST_LOOK = 16_000  # ns after the stall. Each look is four times as far off, up to LISTED
_LAST_LOOK = 40_000_000
_TIMELESS = (
    m.Set,
    m.Ramp,
    m.Wait,
    m.Pulse,
    m.Pwm,
    m.Play,
    m.Edges,
    m.Mark,
    m.Idle,
    m.ExpectClean,
    m.Allow,
    Report,
)


class _Look(NamedTuple):
    """The plain board, `span` ns after the point. `entries` have led there from the look before."""

    span: int
    entries: list[Entry]
    fingerprint: bytes
    violations: int
    shown: object


class Prober:
    """For one run's tape. Give it the points in order."""

    def __init__(self, plain: Run, policy: Policy) -> None:
        assert plain.tape and plain.setup
        self._plain, self._policy = plain, policy
        self._trunk = Rig(plain.setup.board)
        self._ahead, self._stalled = self._trunk.copy(), self._trunk.copy()
        self._cursor = Cursor(plain.tape, plain.verdict.time_ns)
        chips = self._trunk.describe().chips
        self._shows = [
            chip.prefix + name for chip in chips for name in ("ILED", "step")[: 1 + bool(chip.steps)]
        ]
        entries = plain.tape.entries
        self._timeless_from = max(
            (each.time_ns + 1 for each in entries if not self._is_timeless(each)), default=0
        )
        self._excuses_until = max(
            (e.time_ns for e in entries if isinstance(e.command, m.Claim | m.Allow)), default=-1
        )
        self._point: Point | None = None

    def _is_timeless(self, entry: Entry) -> bool:
        """Whether it does the same on two boards that have one fingerprint."""
        command = entry.command
        if isinstance(command, m.Expect):
            return self._trunk.is_in_fingerprint(command.name)
        if isinstance(command, m.Read):
            return entry.place is not None or all(map(self._trunk.is_in_fingerprint, command.names))
        if isinstance(command, m.Claim):
            return not command.event and command.at is None
        return isinstance(command, _TIMELESS) or (isinstance(command, m.WaitFor) and entry.place is None)

    def _shown(self, engine: Rig) -> object:
        return list(map(engine.read, self._shows))

    def _move_to(self, point: Point) -> None:
        for entry in self._cursor.until(point.time_ns, point.before):
            with suppress(CheckError):
                play(self._trunk, entry)
        self._point, self._mark = point, self._trunk.checkpoint()
        self._ahead.rewind(self._mark)
        self._ahead_cursor = self._cursor.copy()
        self._looks: list[_Look] = []

    def _plain_looks(self, point: Point) -> Iterator[_Look]:
        """They serve every length of stall at this point."""
        for index in count():
            if index == len(self._looks):
                last = self._looks[-1].span if index else 0
                if last >= min(_LAST_LOOK, self._plain.verdict.time_ns - point.time_ns):
                    return
                span = min(4 * last, last + LISTED) or _FIRST_LOOK
                entries, board = list(self._ahead_cursor.until(point.time_ns + span)), self._ahead
                for entry in entries:
                    with suppress(CheckError):
                        play(board, entry)
                self._looks.append(
                    _Look(span, entries, board.fingerprint(), board.violation_count(), self._shown(board))
                )
            yield self._looks[index]

    def _broken(self, point: Point) -> Run | None:
        """The run, if the rule that it has just broken is sure to fail it."""
        plain, findings = self._plain, self._stalled.ledger.findings()
        if self._policy.allow_recovered or point.time_ns <= self._excuses_until:
            return None
        run = plain._replace(verdict=plain.verdict._replace(findings=tuple(findings)), failures=())
        return run if run.result(self._policy) == FAIL else None

    def _rejoined(self, with_margins: bool) -> Run:
        plain = self._plain
        if not with_margins:
            return plain
        margins = (*plain.verdict.margins, *self._stalled.ledger.margins())
        return plain._replace(verdict=plain.verdict._replace(margins=margins))

    def run(self, point: Point, stall_ns: int, with_margins: bool) -> Run | None:
        """A run with the verdict that the stalled one would have, or None if the edges nearby do not tell."""
        if point.time_ns < self._timeless_from or self._policy.visible:
            return None
        if point is not self._point:
            self._move_to(point)
        board = self._stalled
        board.rewind(self._mark)
        violations = board.violation_count()
        board.execute(m.Wait(stall_ns))
        for look in self._plain_looks(point):
            if look.violations != violations:  # the stall may mend what the plain run breaks here
                return None
            expectations_hold = True
            for entry in look.entries:
                try:
                    play(board, entry)
                except (CheckError, DepartsError):
                    expectations_hold = False
            if board.violation_count() != violations:
                return self._broken(point)
            if not expectations_hold or (look.span > LISTED and self._shown(board) != look.shown):
                return None
            if board.fingerprint() == look.fingerprint:
                return self._rejoined(with_margins)
        return None
