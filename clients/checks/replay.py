"""Makes a run again from its tape: on another chip, after another start, or with a stall.

The engine takes 10 ns an edge, and a host from microseconds to milliseconds to make one. A host that is told the same
does the same, so it need not run again unless the board would have told it something else.
"""

import copy
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Self

from ledtwin.clients.checks import cutting, script
from ledtwin.clients.checks.bench import Bench
from ledtwin.clients.checks.results import SWEPT, Failure, Keep, Run, Trial, Variation
from ledtwin.clients.checks.rig import Rig, RigLink
from ledtwin.clients.checks.tape import MOST_ENTRIES, Entry, Point, Report, Tape
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error
from ledtwin.protocol.script import Step


class DepartsError(Exception):
    """The host would have been told something else, so the rest of its tape says nothing."""


class Cursor:
    """A place on a tape, which may be within a command. Its times are the recorded run's."""

    def __init__(self, tape: Tape, end_ns: int) -> None:
        self._entries, self._end_ns = tape.entries, end_ns
        self._index = 0
        self._parts: deque[Entry] = deque()  # what is left of a command that was cut

    def copy(self) -> Self:
        other = copy.copy(self)
        other._parts = self._parts.copy()
        return other

    def _start_of(self, index: int) -> int:
        return self._entries[index].time_ns if index < len(self._entries) else self._end_ns

    def _cut(self, entry: Entry, time_ns: int) -> list[Entry]:
        assert not isinstance(entry.command, Report)
        head, tail = cutting.cut(entry.command, time_ns - entry.time_ns)
        later = []
        for command in tail:
            later.append(Entry(time_ns, command, entry.place))
            time_ns += cutting.length(command) if command is not tail[-1] else 0
        self._parts.extendleft(reversed(later))
        return [Entry(entry.time_ns, command, entry.place) for command in head]

    def until(self, time_ns: int, before: int = MOST_ENTRIES) -> Iterator[Entry]:
        """Moves on over all that happens up to and at that time, but not as far as the entry `before`."""
        while self._parts or self._index < min(before, len(self._entries)):
            if not self._parts:
                self._parts.append(self._entries[self._index])
                self._index += 1
            entry = self._parts.popleft()
            if (self._parts[0].time_ns if self._parts else self._start_of(self._index)) > time_ns:
                yield from self._cut(entry, time_ns)
                return
            yield entry

    def rest(self) -> list[Entry]:
        return [*self._parts, *self._entries[self._index :]]


def play(engine: Rig, entry: Entry) -> None:
    """Raises `CheckError` for an expectation that does not hold."""
    if type(entry.command) is Report:
        engine.report(*entry.command)
        return
    reply = engine.execute(entry.command)  # type: ignore[arg-type]
    if entry.reply is not None and reply != entry.reply:
        raise DepartsError


def _play_all(bench: Bench, engine: Rig, entries: Iterable[Entry]) -> None:
    for entry in entries:
        if entry.place is not None and isinstance(entry.command, m.WaitFor | m.WaitUntil):
            bench.step(Step(entry.place, "", entry.command))
            continue
        try:
            play(engine, entry)
        except CheckError as error:
            if bench.variation.expects:
                bench.fail(entry.place or "", str(error))


def _after_a_start(bench: Bench, engine: Rig, tape: Tape) -> Iterator[Entry]:
    """Lights the chip, and gives the host's entries. Its pins stay as they are until it takes them."""
    bench.run_start()
    held = set(map(engine.net_name, script.driven_nets(("--start", line) for line in bench.variation.start)))
    entries = tape.entries[tape.host_from :]

    def applies(entry: Entry) -> bool:
        command, at_reset = entry.command, entry.place is None and entry.time_ns == entries[0].time_ns
        if at_reset and isinstance(command, m.Set) and command.unit == m.RELEASED:
            return engine.net_name(command.net) not in held
        return not isinstance(command, m.Idle)

    return filter(applies, entries)


def _replayed(plain: Run, variation: Variation, keep: Keep, point: Point | None) -> Run:
    """Its failures are only those of its expectations."""
    tape, setup = plain.tape, plain.setup
    assert tape and setup
    bench = Bench(variation, keep._replace(sources=False, output=False, tape=False))
    bench.begin(plain.name, tape.board, tape.keep_corner)
    assert isinstance(bench.link, RigLink) and bench.setup
    engine, later = bench.link.engine, 0
    entries: Iterable[Entry] = tape.entries
    if variation.start:
        _play_all(bench, engine, tape.entries[: tape.host_from])
        entries = _after_a_start(bench, engine, tape)
        later = engine.now - setup.began_ns
    elif point:
        cursor = Cursor(tape, plain.verdict.time_ns)
        _play_all(bench, engine, cursor.until(point.time_ns, point.before))
        engine.execute(m.Wait(variation.stall_ns))
        entries = cursor.rest()
    _play_all(bench, engine, entries)
    ended = setup.ended_ns + later + (variation.stall_ns if point else 0)
    bench.setup = setup._replace(board=bench.setup.board, began_ns=setup.began_ns + later, ended_ns=ended)
    [run] = bench.trial().runs
    if setup.read and (not run.light or any(light.flagged for light in run.light)):
        raise DepartsError  # a host may listen to a flag without asking the board
    return run._replace(idle=plain.idle, is_test=plain.is_test, skipped=plain.skipped)


def _outline(run: Run) -> object:
    verdict = run.verdict
    counts = [(finding.chip, finding.rule, finding.unclaimed) for finding in verdict.findings]
    return verdict.time_ns, verdict.endings, verdict.margins, verdict.events, counts, run.light


class Replayer:
    """Holds a plain trial with its tapes. `base` is its variation. With `one_board`, every run gets a start.

    Each tape is tried once, and used only if it gives the run that it came from.
    """

    def __init__(self, plain: Trial, base: Variation, one_board: bool) -> None:
        self.plain, self._base, self._one_board = plain, base, one_board
        self._hosts_failures: dict[int, tuple[Failure, ...]] = {}  # by run, for those with a good tape
        self.places: dict[int, list[tuple[int, Point]]] = {}  # for each point's number, its runs
        for index, run in enumerate(plain.runs):
            for point in run.tape.points if run.tape else ():
                self.places.setdefault(point.number, []).append((index, point))
            again = self._attempt(run, base._replace(stall_point=-1), SWEPT)
            if again and _outline(again) == _outline(run):
                places = {failure.place or failure.message for failure in again.failures}
                own = (
                    failure for failure in run.failures if (failure.place or failure.message) not in places
                )
                self._hosts_failures[index] = tuple(own)

    @staticmethod
    def _attempt(run: Run, variation: Variation, keep: Keep, point: Point | None = None) -> Run | None:
        try:
            return _replayed(run, variation, keep, point) if run.tape and run.tape.whole else None
        except (DepartsError, Error):  # the host itself will say what is wrong
            return None

    def shifts(self, number: int) -> bool:
        """Whether a stall at this point can be replayed."""
        places = self.places.get(number, ())
        tapes = (
            (self.plain.runs[index].tape, point) for index, point in places if index in self._hosts_failures
        )
        return 0 < len(places) == sum(bool(tape and tape.shifts_at(point)) for tape, point in tapes)

    def _changed(self, variation: Variation) -> dict[int, Point | None]:
        """The runs that a variation changes, each with its stall. Empty if it takes the host to tell."""
        base, changed = self._base, dict[int, Point | None]()
        if variation._replace(options=base.options) == base:
            changed = dict.fromkeys(range(len(self.plain.runs)))
        elif variation._replace(start=(), start_run=0) == base:
            changed = dict.fromkeys(range(len(self.plain.runs)) if self._one_board else [variation.start_run])
        elif variation.unstalled == base and self.shifts(variation.stall_point):
            changed = dict(self.places[variation.stall_point])
        return changed if changed.keys() <= self._hosts_failures.keys() else {}

    def may_replay(self, variation: Variation) -> bool:
        return bool(self._changed(variation))

    def trial(self, variation: Variation, keep: Keep) -> Trial | None:
        """What the host would give, or None if it must run."""
        if not (changed := self._changed(variation)):
            return None
        runs = list(self.plain.runs)
        for index, point in changed.items():
            if not (run := self._attempt(runs[index], variation, keep, point)):
                return None
            kept = self._hosts_failures[index] if variation.expects else ()
            runs[index] = run._replace(failures=(*run.failures, *kept))
        return self.plain._replace(runs=tuple(runs))
