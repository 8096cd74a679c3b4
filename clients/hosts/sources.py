"""Names the source lines of the edges that made a violation: `EN fell at naive.c:7 and rose at naive.c:9`."""

import contextlib
import mmap
import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ledtwin.clients.checks.results import Source
from ledtwin.clients.hosts.symbols import demangled
from ledtwin.protocol.findings import Description, Verdict, Violation

if TYPE_CHECKING:
    from ledtwin.clients.hosts.debug_info import DebugInfo

LOW, HIGH, RELEASED, PWM = range(4)
_VERBS = {LOW: "fell", HIGH: "rose", RELEASED: "was released", PWM: "was given its PWM"}


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{os.path.basename(self.file)}:{self.line}"


class Stack(NamedTuple):
    """A place in compiled code: an instruction of the file `elf`, and then each call that led to it.

    Each address lies within its instruction, so give a return address less 1. `loaded_at` is where the file
    was mapped, which matters only if it is position-independent. `preferred` has the driver's own sources,
    if they are known: a line of theirs comes before one of an SDK that they call.
    """

    elf: str
    addresses: tuple[int, ...]
    loaded_at: int = 0
    preferred: tuple[str, ...] = ()


Origin = Place | Stack | None


def has_lines(elf: str) -> bool:
    """Whether the file was built with -g. It takes no time, where reading the lines may take a second."""
    with (
        contextlib.suppress(OSError, ValueError),
        open(elf, "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
    ):
        return content.rfind(b"debug_line\0") >= 0
    return False


@lru_cache(maxsize=2)
def _read(elf: str, _changed: int) -> "DebugInfo":
    from ledtwin.clients.hosts.debug_info import DebugInfo

    return DebugInfo(elf)


def _debug_info(elf: str) -> "DebugInfo":
    return _read(elf, os.stat(elf).st_mtime_ns if os.path.isfile(elf) else 0)


def locate(origin: Origin) -> Place | None:
    """The innermost line that is the user's own, and not the platform's or ours."""
    if not isinstance(origin, Stack):
        return origin
    frame = _debug_info(origin.elf).own_frame(*origin[1:])
    return Place(frame.file, frame.line) if frame else None


def function(stack: Stack) -> str:
    """The name of the function that `locate` points into. With no lines, it is the innermost one's symbol."""
    info = _debug_info(stack.elf)
    frame = info.own_frame(*stack[1:])
    return (frame and frame.function) or demangled(info.symbol(stack.addresses[0], stack.loaded_at))


class Write(NamedTuple):
    """The host gave a net a `level`: LOW, HIGH, RELEASED or PWM."""

    time_ns: int
    net: str
    level: int
    origin: Origin


def _moments(violation: Violation) -> list[int]:
    """The times of the edges that made it: a width has two."""
    began = violation.time_ns - int(violation.measured if violation.as_run is None else violation.as_run)
    return [began, violation.time_ns] if violation.unit == "s" and began >= 0 else [violation.time_ns]


def _violations(verdict: Verdict) -> list[Violation]:
    return list(dict.fromkeys(case for found in verdict.findings for case in (*found.cases, found.worst)))


def moments(verdict: Verdict) -> list[int]:
    """The times that `find` asks about. It needs only the writes at each, and each net's last one before."""
    return sorted({time for violation in _violations(verdict) for time in _moments(violation)})


def _in_force(writes: Iterable[Write], times: list[int]) -> dict[int, list[Write]]:
    """For each time, the changes made on that nanosecond, and any PWM that was running."""
    found: dict[int, list[Write]] = {}
    latest: dict[str, Write] = {}
    coming = iter(writes)
    write = next(coming, None)
    for time in times:
        made = []
        while write and write.time_ns <= time:
            before = latest.get(write.net)
            if not before or before.level != write.level or write.level == PWM:
                latest[write.net] = write
                if write.time_ns == time:
                    made.append(write)
            write = next(coming, None)
        found[time] = made + [each for each in latest.values() if each.level == PWM and each.time_ns < time]
    return found


def _causes(violation: Violation, net: str, in_force: dict[int, list[Write]]) -> list[Write]:
    """At each moment, the write to the violation's own net, or else an edge on another, as in a sequence rule."""
    causes: list[Write] = []
    for time in _moments(violation):
        fresh = [write for write in in_force[time] if write not in causes]
        own = [write for write in in_force[time] if write.net == net]
        others = [write for write in fresh if write.time_ns == time]
        causes += ([write for write in own if write in fresh] if own else others)[:1]
    return causes


def _sentence(causes: list[tuple[Write, Place]]) -> str:
    parts, net = [], ""
    for write, place in causes:
        subject = "" if write.net == net else f"{write.net} "
        parts.append(f"{subject}{_VERBS[write.level]} at {place}")
        net = write.net
    return " and ".join(parts) + "."


def find(
    verdict: Verdict,
    board: Description,
    writes: Iterable[Write],
) -> Iterator[Source]:
    """A source for each violation whose lines are known. `writes` come in order."""
    in_force = _in_force(writes, moments(verdict))
    inputs = {chip.name: chip.inputs for chip in board.chips}
    for violation in _violations(verdict):
        if violation.chip not in inputs:
            continue
        causes = _causes(violation, inputs[violation.chip].get(violation.pin, ""), in_force)
        if placed := [(write, place) for write in causes if (place := locate(write.origin))]:
            file, line = placed[-1][1]
            yield Source(violation.rule, violation.chip, violation.time_ns, file, line, _sentence(placed))
