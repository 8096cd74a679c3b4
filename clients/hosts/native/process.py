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

from ledtwin.clients.checks.explore.calls import encoded
from ledtwin.clients.checks.results import Keep, Trial, Variation
from ledtwin.clients.hosts import child
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts import python as shims
from ledtwin.clients.hosts.native import streams
from ledtwin.clients.hosts.native.answers import Answers
from ledtwin.clients.hosts.native.boards import Boards
from ledtwin.clients.hosts.native.invocation import Invocation, Way
from ledtwin.clients.hosts.native.places import Places
from ledtwin.clients.hosts.native.server import Server
from ledtwin.clients.hosts.native.wired import Overdue
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time

_SOCKET_FOLDER_MOST = 70  # a socket's whole path must fit in about 100 bytes


class Ended(NamedTuple):
    """`numbers` are the journal's, and `ranges` the calls whose waits did not take their usual length.

    Two runs of one `outline` made the same edges, if not at the same times, and had come to rest.
    """

    trial: Trial
    numbers: Sequence[int] = (0,) * j.NUMBERS
    ranges: tuple[str, ...] = ()
    outline: object = None
    depends_on_release: bool = False
    leads: tuple[int, ...] = ()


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


def _ended(boards: Boards, header: j.Header, ending: int | str, connected: bool = True) -> Ended:
    trial = boards.conclude(header, ending, connected)
    ranged = header.numbers[j.FLAGS] & (j.HAS_SHORT_END | j.HAS_LONG_END)
    outline = boards.board.outline() if ranged and not trial.errors and not boards.tests else None
    numbers, ranges = header.numbers.tolist(), tuple(boards.ranges)
    return Ended(trial, numbers, ranges, outline, boards.depends_on_release, tuple(boards.leads))


class Process(Answers):
    def __init__(
        self,
        invocation: Invocation,
        variation: Variation,
        keep: Keep,
        way: Way,
        places: Places | None = None,
        stalls: Sequence[Variation] = (),
        stderr: IO[bytes] | None = None,
    ) -> None:
        super().__init__(invocation, variation, keep, way, places, stalls)
        self.status: int | None = None
        self.deadline = 0.0
        self._stderr = stderr
        self._is_shown = keep.output and not way.is_repeat

    def _inputs(self) -> Iterator[str]:
        for given in self.board.hosted.inputs:
            if given.pin:
                yield f"{given.time_ns} host {given.pin} {given.level}\n"
            yield from (f"{given.time_ns} uart {line}\n" for line in given.text.split("\n")[:-1])

    def _environment(self, folder: str) -> dict[str, str]:
        invocation, variation, wires = self.invocation, self.boards.variation, self.board.wires
        stall = self._stalls[0] if self._stalls else variation
        began = self.board.hosted.began
        lines = [*(began + time for time, *_ in invocation.schedule), *(time for time, _ in variation.at)]
        settings = {
            "PORT": f"{folder}/port",
            "JOURNAL": f"{folder}/journal",
            "PINS": ",".join(f"{wire.net}={wire.pin}" for wire in wires),
            "OUTPUTS": ",".join(wire.net for wire in wires if not wire.driven),
            "GPIO_NS": str(variation.gpio_ns or ""),
            "STALL": f"{stall.stall_ns}@{stall.stall_point}" if stall.stall_point >= 0 else "",
            "FOR_NS": str(invocation.span or ""),
            "JUDGED_NS": str(self.board.hosted.engine.longest_judged or ""),
            "WAITS": self.way.waits,
            "LINGER": f"{max(lines, default=0)} {invocation.settle}",
            "PLACES": self._places.setting if self._places else "",
            "INPUTS": "".join(self._inputs()),
            "CALLS": encoded(variation.calls),
        }
        switches = {
            "REPEAT": not self._is_shown,
            "COUNT_SITES": self.boards.keep.output and not self.way.waits,
            "BRANCH": bool(self._stalls),
            "TAPE": self.boards.keep.tape,
            "RELEASE": invocation.releases_pins and not variation.calls,
            "OTHER_RELEASE": self.way.other_release,
        }
        environment = invocation.with_settings(settings | {name: "1" * on for name, on in switches.items()})
        return environment if invocation.devices else shims.environment(environment)

    def _argv(self) -> list[str]:
        argv = [self.boards.variation.fill(word) for word in self.invocation.argv]
        if argv[0].endswith(".py"):
            if not os.path.isfile(argv[0]):
                raise InputError(f"cannot run {argv[0]}: No such file")
            argv = [sys.executable, *argv]
        if not self.invocation.devices:
            return argv
        from ledtwin.clients.hosts import devices

        try:
            return devices.command(argv, [wire.pin for wire in self.board.wires])
        except devices.Unfit as error:
            raise InputError(str(error)) from None

    @contextlib.contextmanager
    def _started(self, argv: list[str], folder: str) -> Iterator[child.Child]:
        options: dict[str, Any] = {"env": self._environment(folder)}
        start = child.supervised
        if "python" in os.path.basename(argv[0]):
            from ledtwin.clients.hosts.python import forking

            start = forking.supervised  # type: ignore[assignment]
        if not self._is_shown:
            quiet = subprocess.DEVNULL
            options |= {"stdin": quiet, "stdout": quiet, "stderr": self._stderr or quiet}
        with contextlib.ExitStack() as stack:
            if self.invocation.input is not None or self.way.is_repeat:
                options["stdin"] = stack.enter_context(streams.input_file(self.invocation.input))
            yield stack.enter_context(start(argv, **options))

    def _overdue(self) -> str:
        killed = f"was still running after {self.invocation.timeout:g} s of real time, and was killed"
        if not self.invocation.span:
            return f"{killed}; give --for to a program that never ends, or a longer --timeout to a slow one"
        now = max(self.board.hosted.engine.now, self.journal.numbers[j.NOW])
        return (
            f"{killed} at {show_time(now)}, short of --for; a loop with no delay, clock or pin in it "
            "takes no virtual time, and a slow program needs a longer --timeout"
        )

    def _judge_copy(self) -> Iterator[Ended]:
        """Once the next copy is under way, so that the two overlap, or once there will be none."""
        if self._copy and (self._trunk or not self._stalls or self.status is not None):
            (boards, header, status), self._copy = self._copy, None
            yield _ended(boards, header, status)
            self.deadline = time.monotonic() + self.invocation.timeout

    def branches(self) -> Generator[Ended, None, Ended]:
        """Yields the result of each of the stalls for as long as it can, and returns that of the run itself."""
        try:
            self.board.start()
            argv = self._argv()
            with _meeting_place() as (folder, listener, self.journal):
                self.journal.numbers[j.UNTIL] = self.board.hosted.until
                self.deadline = time.monotonic() + self.invocation.timeout
                server = Server(self)
                is_overdue = False
                with self._started(argv, folder) as running:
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
                        ending, is_overdue = self._overdue(), True
                with contextlib.suppress(Overdue):
                    if isinstance(ending, str):
                        server.catch_up()
                ended = _ended(self.boards, self.journal, ending, server.connections > 0)
                return (
                    ended._replace(trial=ended.trial._replace(machine_trouble=True)) if is_overdue else ended
                )
        except Error as error:
            return Ended(self.board.hosted.trial(error))

    def run(self) -> Ended:
        try:
            next(self.branches())
        except StopIteration as finished:
            ended: Ended = finished.value
            return ended
        raise AssertionError("a run with no stalls has no branches")
