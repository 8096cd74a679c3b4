"""One run of the program's process: its start, its settings and its end."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from typing import IO, Any, NamedTuple

from ledtwin.clients.checks.results import Keep, Trial, Variation
from ledtwin.clients.hosts import child
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts import python as shims
from ledtwin.clients.hosts.native.answers import Answers
from ledtwin.clients.hosts.native.places import Places
from ledtwin.clients.hosts.native.plan import Plan
from ledtwin.clients.hosts.native.record import Record
from ledtwin.clients.hosts.native.server import Server
from ledtwin.clients.hosts.native.target import Overdue
from ledtwin.protocol import limits
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time

_SOCKET_FOLDER_MOST = 70  # a socket's whole path must fit in about 100 bytes


class Result(NamedTuple):
    """`flags` are the journal's, and `ranges` the calls whose waits took an end of their range.

    Two runs of one `outline` made the same edges, if not at the same times, and had come to rest.
    """

    trial: Trial
    flags: int = 0
    ranges: tuple[str, ...] = ()
    outline: object = None


@contextlib.contextmanager
def _meeting_place() -> Iterator[tuple[str, socket.socket, j.Journal]]:
    short = len(os.fsencode(tempfile.gettempdir())) < _SOCKET_FOLDER_MOST
    folder = tempfile.mkdtemp(prefix="ledtwin-", dir=None if short else "/tmp")
    try:
        with (
            socket.socket(socket.AF_UNIX) as listener,
            contextlib.closing(j.Journal(f"{folder}/journal", create=True)) as journal,
        ):
            listener.bind(f"{folder}/port")
            listener.listen()
            yield folder, listener, journal
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _result(record: Record, header: j.Header, ending: int | str, connected: bool = True) -> Result:
    trial, flags = record.conclude(header, ending, connected), header.numbers[j.FLAGS]
    ranged = flags & (j.HAS_SHORT_END | j.HAS_LONG_END)
    outline = record.target.outline() if ranged and not trial.errors and not record.tests else None
    return Result(trial, flags, tuple(record.ranges), outline)


class Attempt(Answers):
    """`end` is the end that waits take, if any. With `stdin` the run is a repeat, whose output is dropped."""

    def __init__(
        self,
        plan: Plan,
        variation: Variation,
        keep: Keep,
        end: str = "",
        stdin: IO[bytes] | None = None,
        places: Places | None = None,
        stalls: Sequence[Variation] = (),
        stderr: IO[bytes] | None = None,
    ) -> None:
        super().__init__(plan, variation, keep, places, stalls)
        self.overdue = False
        self.status: int | None = None
        self.deadline = 0.0
        self._end, self._stdin, self._stderr = end, stdin, stderr

    def _environment(self, folder: str) -> dict[str, str]:
        plan, variation, wires = self.plan, self.record.variation, self.target.wires
        stall = self._stalls[0] if self._stalls else variation
        began = self.target.hosted.began
        lines = [*(began + time for time, *_ in plan.schedule), *(time for time, _ in variation.at)]
        settings = {
            "PORT": f"{folder}/port",
            "JOURNAL": f"{folder}/journal",
            "PINS": ",".join(f"{wire.net}={wire.pin}" for wire in wires),
            "OUTPUTS": ",".join(wire.net for wire in wires if not wire.driven),
            "GPIO_NS": str(variation.gpio_ns or ""),
            "STALL": f"{stall.stall_ns}@{stall.stall_point}" if stall.stall_point >= 0 else "",
            "FOR_NS": str(plan.span or ""),
            "WAITS": self._end,
            "LINGER": f"{max(lines, default=0)} {plan.settle}",
            "PLACES": " ".join(map(str, [*self._places.times, limits.TIME])) if self._places else "",
            "REPEAT": "1" if self._streams() else "",
            "BRANCH": "1" if self._stalls else "",
        }
        environment = plan.with_settings(settings)
        return environment if plan.devices else shims.environment(environment)

    def _argv(self) -> list[str]:
        argv = [self.record.variation.fill(word) for word in self.plan.argv]
        if argv[0].endswith(".py"):
            if not os.path.isfile(argv[0]):
                raise InputError(f"cannot run {argv[0]}: No such file")
            argv = [sys.executable, *argv]
        if not self.plan.devices:
            return argv
        from ledtwin.clients.hosts import devices

        try:
            return devices.command(argv, [wire.pin for wire in self.target.wires])
        except devices.Unfit as error:
            raise InputError(str(error)) from None

    def _streams(self) -> dict[str, Any]:
        if not self._stdin and self.record.keep.output:
            return {}
        return {
            "stdin": self._stdin or subprocess.DEVNULL,
            "stdout": subprocess.DEVNULL,
            "stderr": self._stderr or subprocess.DEVNULL,
        }

    def _overdue(self) -> str:
        killed = f"was still running after {self.plan.timeout:g} s of real time, and was killed"
        if not self.plan.span:
            return f"{killed}; give --for to a program that never ends, or a longer --timeout to a slow one"
        now = max(self.target.hosted.engine.now, self.journal.numbers[j.NOW])
        return (
            f"{killed} at {show_time(now)}, short of --for; a loop with no delay, clock or pin in it "
            "takes no virtual time, and a slow program needs a longer --timeout"
        )

    def _judge_copy(self) -> Iterator[Result]:
        """Once the next copy is under way, so that the two overlap, or once there will be none."""
        if self._ended and (self._trunk or not self._stalls or self.status is not None):
            (record, header, status), self._ended = self._ended, None
            yield _result(record, header, status)
            self.deadline = time.monotonic() + self.plan.timeout

    def branches(self) -> Generator[Result, None, Result]:
        """Yields the result of each of the stalls for as long as it can, and returns that of the run itself."""
        try:
            self.target.start()
            argv = self._argv()
            with _meeting_place() as (folder, listener, self.journal):
                self.journal.numbers[j.UNTIL] = self.target.hosted.until
                self.deadline = time.monotonic() + self.plan.timeout
                server = Server(self)
                with child.supervised(argv, env=self._environment(folder), **self._streams()) as running:
                    self._pid = running.process.pid
                    try:
                        for _ in server.serve(listener, running.ended):
                            yield from self._judge_copy()
                        self.status = running.process.wait()
                        yield from self._judge_copy()
                        ending: int | str = self.status
                    except InputError as error:
                        ending = str(error)
                    except Overdue:
                        ending, self.overdue = self._overdue(), True
                with contextlib.suppress(Overdue):
                    if isinstance(ending, str):
                        server.catch_up()
                result = _result(self.record, self.journal, ending, server.connections > 0)
                return result._replace(trial=result.trial._replace(machine_trouble=self.overdue))
        except Error as error:
            return Result(self.target.hosted.trial(error))

    def run(self) -> Result:
        try:
            next(self.branches())
        except StopIteration as finished:
            result: Result = finished.value
            return result
        raise AssertionError("a run with no stalls has no branches")
