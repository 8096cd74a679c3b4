"""A board in this process, as a check needs it: it can be copied, and it stops for whatever is due."""

from collections.abc import Callable
from types import GeneratorType
from typing import TYPE_CHECKING, Self

from ledtwin.clients.api.links import LocalLink, ignore
from ledtwin.clients.checks.tape import Entry, Report, Tape
from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine, Job

if TYPE_CHECKING:
    from ledtwin.clients.checks.tracing import Tracer

# The trace is drained after so much virtual time or so many commands, and at each pause of a long one.
_DRAIN_NS = 50_000_000
_DRAIN_COMMANDS = 4096
_ANSWERED = (m.Read, m.WaitFor, m.Judge, m.Recall)


class Rig(Engine):
    """No command takes it past `due`, a board's time, without a call of `on_due`, which must move `due` on.

    While it has a `tracer`, that gets the trace, so a run of any length needs little memory. While it has a `tape`,
    that gets each command as the host's.
    """

    tracer: "Tracer | None" = None
    tape: Tape | None = None
    due: int | None = None
    on_due: Callable[[], None] | None = None
    _drained_at = _commands = 0

    def copy(self) -> Self:
        """It has no `tracer`, no `tape` and nothing due."""
        other = super().copy()
        other.tracer = other.tape = other.due = other.on_due = None
        return other

    def report(self, rule: str, message: str, pin: str = "", time_ns: int | None = None) -> None:
        super().report(rule, message, pin, time_ns)
        if self.tape:
            self.tape.add(Entry(self.now, Report(rule, message, pin, time_ns)))

    def catch_up(self) -> None:
        """Give the tracer what has been traced."""
        while self.tracer and self.tracer.add(self.drain()):
            pass
        self._drained_at, self._commands = self.now, 0

    def _drained(self, job: Job) -> Job:
        while True:
            try:
                next(job)
            except StopIteration as finished:
                reply: m.Reply = finished.value
                return reply
            self.catch_up()
            yield

    @staticmethod
    def _answered(entry: Entry, result: m.Reply | Job, tape: Tape) -> Job:
        reply: m.Reply = (yield from result) if isinstance(result, GeneratorType) else result  # type: ignore[assignment]
        tape.add(entry._replace(reply=reply))
        return reply

    def _taped(self, command: m.Command, tape: Tape) -> m.Reply | Job:
        """What the board answers is kept too, if it is something that the host could act on."""
        entry = Entry(self.now, command)
        if isinstance(command, _ANSWERED):
            return self._answered(entry, self._traced(command), tape)
        tape.add(entry)
        return self._traced(command)

    def _start(self, command: m.Command) -> m.Reply | Job:
        return self._taped(command, self.tape) if self.tape else self._traced(command)

    def _traced(self, command: m.Command) -> m.Reply | Job:
        if self.tracer is None:
            return super().start(command)
        if isinstance(command, m.Trace | m.Drain):  # the program wants the trace for itself
            self.tracer.lost = True
            self.tracer = None
            return super().start(command)
        self._commands += 1
        if self._commands > _DRAIN_COMMANDS or self.now - self._drained_at > _DRAIN_NS:
            self.catch_up()
        result = super().start(command)
        return self._drained(result) if isinstance(result, GeneratorType) else result

    def _in_parts(self, command: m.Command) -> Job:
        from ledtwin.clients.checks import cutting

        parts = [command]
        changing = m.Read((command.name,)) if isinstance(command, m.WaitFor) and not command.event else None
        while parts:
            room = None if self.due is None else self.due - self.now
            if room is not None and room < cutting.length(parts[0]):
                head, tail = cutting.cut(parts[0], room)
                parts[:1] = head + tail
            result = self._start(parts.pop(0))
            reply: m.Reply = (yield from result) if isinstance(result, GeneratorType) else result  # type: ignore[assignment]
            if self.due == self.now and self.on_due:
                # A wait for a change, or for an event, also ends on one that the lines make at once.
                before = changing and self.execute(changing)
                self.on_due()
                if reply is m.DONE and changing and (after := self.execute(changing)) != before:
                    return after
                if reply is m.DONE and isinstance(command, m.WaitFor) and command.event:
                    reply = self._event_now(command.name) or reply
            if reply is not m.DONE:
                return reply
        return m.DONE

    def _event_now(self, name: str) -> m.Reply | None:
        for key in self.ledger.events[name]:
            if (tally := self.ledger.machine.tally(*key))["count"] and tally["last"]["time"] == self.now:
                return self.ledger.event(tally["last"])
        return None

    def start(self, command: m.Command) -> m.Reply | Job:
        if self.due is not None:
            from ledtwin.clients.checks import cutting

            if isinstance(command, m.WaitUntil) and command.time >= self.now:
                command = m.Wait(command.time - self.now)
            if 0 < self.due - self.now <= cutting.length(command):
                return self._in_parts(command)
        return self._start(command)


class RigLink(LocalLink):
    def __init__(self, rig: Rig) -> None:
        self.engine: Rig = rig
        self.on_notice = ignore

    def execute(self, command: m.Command) -> m.Reply:
        return self.engine.execute(command)
