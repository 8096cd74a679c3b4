"""Runs script lines on a board, and keeps a run for each board that they use."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ledtwin.clients.api.board import Board
from ledtwin.clients.api.links import Link
from ledtwin.clients.checks import caveats, outlook, script, stalls, traces, verdicts
from ledtwin.clients.checks.host import Abilities, MachineError
from ledtwin.clients.checks.options import with_options
from ledtwin.clients.checks.printing import Printer
from ledtwin.clients.checks.results import USUAL, Failure, Keep, Run, Setup, Source, Trial, Variation
from ledtwin.clients.checks.rig import Rig, RigLink
from ledtwin.clients.checks.tape import Entry, Tape
from ledtwin.clients.checks.tracing import Tracer
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error, InputError
from ledtwin.protocol.findings import Verdict, Violation
from ledtwin.protocol.script import Loop, Step, walk
from ledtwin.runtime.engine import timed_out

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.calls import CallTime
    from ledtwin.clients.hosts.sources import Write

ABILITIES = Abilities(live=True)
_INERT = (m.Wait, m.WaitUntil, m.Read, m.Mark, m.Allow)
_MUTABLE = {list, dict, set}
Locate = Callable[[Sequence[Violation]], Sequence[Source]]


class Bench:
    """With no link, boards are made in this process. A host may add to `notes`, `printed`, `call_times` and `writes`.

    `locate`, if it is set, finds the source lines of the violations that a run shows.
    """

    def __init__(self, variation: Variation, keep: Keep = USUAL, link: Link | None = None) -> None:
        self.variation, self.keep = variation, keep
        self.link = link
        self.runs: list[Run] = []
        self.stall_points = 0
        self.stall_place = ""
        self.locate: Locate | None = None
        self._name: str | None = None
        self._clear()

    def _clear(self) -> None:
        self.printed: list[str] = []
        self.notes: list[str] = []
        self.idle: list[str] = []
        self.call_times: list[CallTime] = []
        self.writes: list[Write] = []
        self.expectations = 0
        self._start_ns = 0
        self._is_idle = False  # a script has begun this board, and done nothing to it
        self._ends_unchecked = False  # a script has driven this board, and expected nothing since
        self.setup: Setup | None = None
        self.tape: Tape | None = None
        self._failures: dict[tuple[str, str], Failure] = {}
        self._printer = Printer()
        self._allowed: set[str] = set()
        self._at_first: Verdict | None = None
        self._tracer: Tracer | None = None

    def fork(self, variation: Variation) -> Self:
        """A copy, with a copy of its board, that goes on under another variation. It has no waveforms or tape."""
        assert isinstance(self.link, RigLink) and self._tracer
        self.link.engine.catch_up()
        engine = self.link.engine.copy()
        other = copy.copy(self)
        vars(other).update({k: v.copy() for k, v in vars(self).items() if type(v) in _MUTABLE})
        other.variation, other.link, other.tape = variation, RigLink(engine), None
        other.keep = self.keep._replace(trace=False, tape=False)
        other._tracer = self._tracer.copy()
        other._tracer.attach(other.link)
        return other

    def execute(self, command: m.Command) -> Any:
        if self.link is None:
            raise InputError("there is no board yet; begin with a line such as `board BD1754HFN`")
        return self.link.execute(command)

    def begin(self, name: str, board: m.NewBoard | None, keep_corner: bool = False) -> None:
        """Start a run on a fresh board, or with None on the board that the link has."""
        self.finish()
        given = board
        if board:
            board = with_options(board, self.variation.options, keep_corner)
            if self.link is None or isinstance(self.link, RigLink):
                self.link = RigLink(Rig(board))
            else:
                self.execute(board)
            self.setup = Setup(board)
        elif self.link and self.variation.options:
            raise InputError("options need a `board` line; this script uses the daemon's board as it is")
        else:
            self._at_first = self.execute(m.Judge())
        assert self.link
        self._tracer = Tracer(self.link, self.keep)
        if self.keep.tape and given and isinstance(self.link, RigLink):
            self.tape = self.link.engine.tape = Tape(given, keep_corner)
        self._name = name

    def fail(self, place: str, message: str, severity: str = "error") -> None:
        """Record a failure. Those of one place count as one."""
        key = (place, "" if place else message)
        old = self._failures.get(key)
        self._failures[key] = (
            old._replace(times=old.times + 1) if old else Failure(place, message, 1, severity)
        )

    def _now(self) -> int:
        now: int = self.execute(m.Read(("time",))).values[0]
        return now

    def run_start(self) -> None:
        """Light the chip, if the variation says so. The host begins after that."""
        if self.variation.start and self.setup:
            before = self._now()
            self.run(script.parse(("--start", line) for line in self.variation.start))
            self.setup = self.setup._replace(began_ns=self._now())
            self._start_ns = self._now() - before

    def _perform(self, command: m.Command) -> None:
        if isinstance(command, m.WaitUntil):
            # Its time was written for the plain run. A start comes on top, and a stall may have gone past it.
            time = command.time + self._start_ns
            command = m.WaitUntil(max(time, self._now()) if self.variation.stall_ns else time)
        self.expectations += self.variation.expects and isinstance(command, script.EXPECTATIONS)
        reply = self.execute(command)
        if isinstance(command, m.Read):
            self._printer.add(self.printed, command.names, reply, self.execute)
        elif isinstance(command, m.WaitFor) and isinstance(reply, m.Done):
            raise timed_out(command)
        elif isinstance(command, m.Allow):
            self._allowed.add(command.rule.lower())

    def _step(self, step: Step, stallable: bool) -> None:
        command = step.command
        if isinstance(command, m.NewBoard):
            self.begin(step.place, command, keep_corner=True)
            if len(self.runs) == self.variation.start_run:
                self.run_start()
            self._is_idle = True
            return
        if self._name is None:
            self.begin(step.place, None)
        self._is_idle &= isinstance(command, _INERT)
        self._ends_unchecked |= stallable and isinstance(command, m.DRIVING)
        self._ends_unchecked &= not isinstance(command, script.EXPECTATIONS)
        if stallable and (points := stalls.points(command)):
            point = self.variation.stall_point - self.stall_points
            self.stall_points += points
            if self.setup and (net := stalls.net(command)) not in self.setup.driven:
                self.setup = self.setup._replace(driven=(*self.setup.driven, net))
            if 0 <= point < points:
                self.stall_place = step.place
                for part in stalls.stalled(command, point, self.variation.stall_ns):
                    self.execute(part)
                return
            if self.tape and isinstance(self.link, RigLink):
                stalls.add_points(self.tape, command, self.stall_points - points, self.link.engine.now)
        if not self.tape:
            self._perform(command)
            return
        with self._taping(step):
            self._perform(command)

    @contextmanager
    def _taping(self, step: Step) -> Iterator[None]:
        """A line goes on the tape whole and with its place, and not as the commands of a host."""
        assert isinstance(self.link, RigLink) and self.tape
        engine = self.link.engine
        self.tape.add(Entry(engine.now, step.command, step.place))
        due, engine.tape = engine.due, None
        try:
            yield
        finally:
            engine.tape = self.tape
            if due != engine.due:  # something else happened in the middle of it
                self.tape.spoil()

    def step(self, step: Step, stallable: bool = False) -> None:
        """A failed `expect` is recorded. Input that cannot be used raises."""
        try:
            self._step(step, stallable)
        except CheckError as error:
            if self.variation.expects:
                self.fail(step.place, str(error))
        except Error as error:
            raise type(error)(f"{step.place}: {error}") from None

    def run(self, steps: Sequence[Step | Loop], stallable: bool = False) -> None:
        for step in walk(steps):
            self.step(step, stallable)
        for place in steps.skipped if isinstance(steps, script.Script) else ():
            self.fail(place, "this expectation never ran, as it is inside a `repeat 0`", "doubt")

    def finish(self, cut_short: bool = False) -> None:
        """Take the present board's verdict into `runs`."""
        name, self._name = self._name, None
        if name is None or self.link is None or self._tracer is None:
            return
        if isinstance(self.link, RigLink):
            self.link.engine.tape = None
        run = verdicts.judged(name, self.execute)
        if self._is_idle and not (cut_short or run.verdict.findings):
            self.fail(
                name, "no line drives this board or expects anything of it, so nothing was checked", "doubt"
            )
        if self.keep.output:
            run = verdicts.with_caveats(run, self.execute, self.setup.board if self.setup else None)
            if self._ends_unchecked and isinstance(self.link, RigLink) and not cut_short:
                run = outlook.of_board(run, self.link.engine)
        stopped = bool(self.variation.calls or (self.setup and self.setup.stopped))
        light = self._tracer.finish(self.link, stopped)
        waveforms = self._tracer.waveforms
        notes = [*self.notes, *run.notes, *(waveforms.notes() if waveforms is not None else ())]
        if self._at_first:
            notes += caveats.inherited(self._at_first)
            for message in caveats.allowed_by_another(run.verdict, self._allowed):
                self.fail("", message, "doubt")
        shown = [case for finding in run.verdict.findings for case in finding.cases]
        self.runs.append(
            run._replace(
                failures=(*self._failures.values(), *run.failures),
                expectations=self.expectations,
                printed=tuple(self.printed),
                notes=tuple(notes),
                waveforms=waveforms,
                violations=tuple(Board.over(self.link).violations) if self.keep.trace else (),
                cut_short=cut_short,
                sources=tuple(self.locate(shown)) if shown and self.locate and self.keep.sources else (),
                light=light,
                idle=tuple(self.idle),
                setup=self.setup,
                inherited=self._at_first is not None,
                call_times=tuple(self.call_times),
                writes=tuple(self.writes),
                tape=self.tape,
            )
        )
        if self.keep.trace:
            self.runs = traces.fitted(self.runs) if len(self.runs) > 1 else self.runs
        self._clear()

    def trial(self, *errors: Error | str) -> Trial:
        """All that has been run. `errors` are the causes that cut it short."""
        try:
            self.finish(cut_short=bool(errors))
        except Error as error:
            errors = errors or (error,)
        machine_trouble = any(isinstance(error, MachineError) for error in errors)
        causes = tuple(map(str, errors))
        return Trial(tuple(self.runs), causes, self.stall_points, self.stall_place, machine_trouble)


class Scripts(NamedTuple):
    """The host of `ledtwin run`: these files, in this process or on the daemon at `port`.

    A script starts on `board`, if there is one, unless its first line names its own.
    """

    paths: tuple[str, ...]
    port: str | None = None
    board: m.NewBoard | None = None

    @property
    def abilities(self) -> Abilities:
        return ABILITIES._replace(one_at_a_time=bool(self.port))

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        link: Link | None = None
        if self.port:
            from ledtwin.clients.api.port_link import PortLink

            link = PortLink(self.port)
        bench = Bench(variation, keep, link)
        errors: list[str] = []
        try:
            for path in self.paths:
                bench.link = link
                try:
                    bench.run(script.load(path, self.board), stallable=True)
                    bench.finish()
                except Error as error:
                    errors += bench.trial(error).errors
            return bench.trial(*errors)
        finally:
            if link:
                link.close()
