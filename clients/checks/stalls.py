"""Holds a script up at one of its edges, as an interrupt would hold up the host."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice

from ledtwin.clients.checks.tape import Point, Tape
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.script import Loop, Step

_WRITES = {m.Pulse, m.Play, m.Pwm, m.Set}


def points(command: m.Command) -> int:
    """How many times the host writes a pin in this command. A stall can come before each."""
    if type(command) not in _WRITES:
        return 0
    if isinstance(command, m.Pulse):
        return 2 * command.times
    if isinstance(command, m.Play):
        return len(command.data) // command.size
    return int(
        isinstance(command, m.Pwm) or (isinstance(command, m.Set) and command.unit in (m.LOGIC, m.RELEASED))
    )


def count(steps: Sequence[Step | Loop]) -> int:
    """The points of a whole script, found without running it."""
    return sum(
        step.times * count(step.body) if isinstance(step, Loop) else points(step.command) for step in steps
    )


def refuse_too_many(points: int) -> None:
    if points > limits.SWEEP_RUNS:
        raise InputError(
            f"a stall sweep takes at most {limits.SWEEP_RUNS} points to stall at, and this run has {points}"
        )


def add_points(tape: Tape, command: m.Command, first: int, now: int) -> None:
    """Those of a command that is about to go on the tape. `first` is the number of its first."""
    tape.shifts_from, total = tape.shifts_from or 0, points(command)
    if first + total > limits.SWEEP_RUNS:
        return
    level = (
        command.first if isinstance(command, m.Play) else command.value if isinstance(command, m.Set) else 0
    )
    kind = net(command).casefold(), isinstance(command, m.Pwm)
    tape.points.append(Point(first, now, (*kind, level), before=len(tape.entries)))
    widths: Iterable[int] = ()
    if isinstance(command, m.Pulse):
        widths = cycle((command.low, command.high))
    elif isinstance(command, m.Play):
        widths = memoryview(command.data).cast("B").cast("I" if command.size == 4 else "Q")
    for index, width in enumerate(islice(widths, total - 1), 1):
        now += width
        if not width:  # no time lies between the two writes, so only the script itself can part them
            tape.shifts_from = now + 1
        tape.points.append(Point(first + index, now - bool(width), (*kind, int(level) ^ (index & 1))))


def net(command: m.Command) -> str:
    """The net that a command with points writes."""
    assert isinstance(command, m.Pulse | m.Play | m.Pwm | m.Set)
    return command.net


def stalled(command: m.Command, point: int, span: int) -> Iterator[m.Command]:
    """The same waveform, with `span` more before the command's write number `point`."""
    if isinstance(command, m.Pulse):
        before, in_low = divmod(point, 2)
        yield command._replace(times=before)
        yield command._replace(times=1, low=command.low + span) if in_low else m.Wait(span)
        yield command._replace(times=command.times - before - in_low)
    elif isinstance(command, m.Play):
        yield command._replace(data=command.data[: point * command.size])
        yield m.Wait(span)
        yield command._replace(first=command.first ^ (point & 1), data=command.data[point * command.size :])
    else:
        yield m.Wait(span)
        yield command
