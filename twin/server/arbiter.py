"""The daemon's one board, shared by all its connections: whose turn it is, and what the clock does."""

import time
from collections.abc import Callable
from types import GeneratorType

from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import BusyError, Error, InputError
from ledtwin.protocol.units import show_time
from ledtwin.runtime.engine import Engine, Job
from ledtwin.server.conduct import Conduct

# Told of each command that has ended: the board's time before it, and its reply or its error.
Observer = Callable[[m.Command, int, m.Reply | Error], None]
PATIENCE = 2.0  # seconds that a command waits for another connection's
GRACE = 1.0  # seconds for which the commands of a client that has left go on
_CATCH_UP = 0.02  # seconds of work; a board too slow for the wall clock falls behind it


class Arbiter:
    def __init__(self, engine: Engine, realtime: bool = False) -> None:
        self.engine = engine
        self.realtime = realtime
        self.observers: list[Observer] = []
        self.listeners: set[Callable[[], None]] = set()
        self.first_board = engine.design.origin
        self.conduct = Conduct()
        # Told of each error that counts against the board, and of whether its cause is new.
        self.on_error: Callable[[Error, bool], None] = lambda error, new: None
        # What the console's `verdict` answers. An owner that judges by rules of its own replaces it.
        self.verdict: Callable[[], str] = self._verdict
        self.stops = 0
        self.grace = GRACE
        self.busy = self._mid_waveform = False
        self._wall = time.monotonic_ns()

    @property
    def now(self) -> int:
        return self.engine.now

    def _verdict(self) -> str:
        severities = {finding.severity for finding in self.engine.verdict().failing()}
        if "error" in severities or self.conduct.failed:
            return "fail"
        return "unsure" if severities or self.conduct.not_run else "pass"

    def note(self, error: Error) -> None:
        """A failed expectation or a refused line counts, since its sender may never read the reply."""
        self.on_error(error, self.conduct.note(error))

    def dropped(self, what: str) -> None:
        """Note input that will never run, and that no reply tells its sender of."""
        self.note(InputError(f"this never ran: {what}"))

    def _ended(self, command: m.Command, began: int, outcome: m.Reply | Error) -> None:
        if not isinstance(outcome, Error) and isinstance(command, m.NewBoard | m.Restore):
            self.conduct = Conduct()
        elif not isinstance(outcome, InputError):
            self.conduct.ran(command)
        for observer in self.observers:
            observer(command, began, outcome)
        for listener in tuple(self.listeners):
            listener()

    def catch_up(self) -> None:
        """Under the wall clock, let as much time pass as has passed outside."""
        if not self.realtime or self.busy:
            return
        wall, began = time.monotonic_ns(), self.now
        if self._mid_waveform and wall - self._wall < PATIENCE * 1e9:
            return
        job = self.engine.start(m.Wait(min(max(1, wall - self._wall), limits.TIME - began)))
        self._wall = wall
        for _ in job if isinstance(job, GeneratorType) else ():
            if time.monotonic_ns() - wall > _CATCH_UP * 1e9:
                break
        self.engine.circuit.machine.arrive()
        self._ended(m.Wait(self.now - began), began, m.DONE)

    def stopped(self) -> BusyError:
        return BusyError(f"the command was stopped at {show_time(self.now)}, before its end")

    def _finish(self, job: Job, abandoned: Callable[[], bool]) -> Job:
        stops = self.stops
        self.busy = True
        try:
            while self.stops == stops and not abandoned():
                next(job)
                yield
        except StopIteration as finished:
            reply: m.Reply = finished.value
            return reply
        finally:
            self.busy = False
            self._wall = time.monotonic_ns()
        raise self.stopped()

    def perform(self, command: m.Command, abandoned: Callable[[], bool] = bool, arrives: bool = True) -> Job:
        """Run a command in its turn. The generator pauses wherever the event loop should get a look in.

        `arrives` is False for the later commands of a loop, which no wall-clock time separates.
        """
        self.stops += isinstance(command, m.Stop)
        if self.busy and not isinstance(command, m.READ_ONLY):
            deadline = time.monotonic() + PATIENCE
            while self.busy:
                if time.monotonic() > deadline:
                    raise BusyError("the board is busy with another connection's command; `stop` ends it")
                yield
        if isinstance(command, m.Stop):
            return m.DONE
        if arrives and self.realtime:
            self.catch_up()
        began = self.now
        try:
            result = self.engine.start(command)
            reply: m.Reply
            if isinstance(result, GeneratorType):
                reply = yield from self._finish(result, abandoned)
            else:
                reply = result  # type: ignore[assignment]
        except Error as error:
            self._ended(command, began, error)
            raise
        self._mid_waveform = isinstance(command, m.Play) and command.rest > 0
        self._ended(command, began, reply)
        return reply
