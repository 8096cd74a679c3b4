"""`serve --record`: what all of a daemon's clients did, as a script that replays to the same result.

Each command is written before its reply is sent. Where a script cannot do what a client did, the recording
gets a line that says so and that `ledtwin run` refuses.
"""

import contextlib
import hashlib
from collections.abc import Callable, Iterable, Iterator

from ledtwin.clients.recorder import lines
from ledtwin.clients.recorder.lines import Inexact
from ledtwin.clients.recorder.recording import Full, Recording, refusal
from ledtwin.clients.reports.wording import printable
from ledtwin.ext import codes
from ledtwin.protocol import limits, packed, text
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import BusyError, CheckError, Error
from ledtwin.server.arbiter import Arbiter

_UNRECORDED = (m.Describe, m.Judge, m.Recall, m.Trace, m.Drain)
# A script's widths are exact, so its replay would not raise these doubts.
_DOUBTS = {
    codes.RULE_CODES["clock.realtime"]: "a width rested on the wall clock",
    codes.RULE_CODES["host.delay_loop"]: "a width rested on the host's own code",
}
_WAIT_RANGES = (m.RANGE_SHORTER, m.RANGE_LONGER)
_COMMENT = 300
SNAPSHOTS = 100_000


def _comment(words: str) -> str:
    return f"# {printable(words[:_COMMENT])}"


class Recorder:
    """`flaws` has each cause for which the script will not replay. `warn` is told of each new one."""

    def __init__(self, arbiter: Arbiter, path: str, warn: Callable[[str], None]) -> None:
        self.flaws: list[str] = []
        self._arbiter, self._warn = arbiter, warn
        self._recording = Recording(path)
        self._engine, self._now = arbiter.engine, arbiter.now
        self._last_ending: list[str] = []
        self._began = 0
        self._ended = self._inexact = self._ranged = False
        # By a snapshot's digest: the part of the file that leads to it.
        self._snapshots: dict[bytes, tuple[int, int]] = {}
        with self._writing():
            self._new_board()
        arbiter.observers.append(self._observe)
        self._engine.before_replacing.append(self._keep_ending)

    def _flaw(self, cause: str) -> None:
        if cause not in self.flaws:
            self.flaws.append(cause)
            self._warn(f"{self._recording.path} cannot replay: {cause}")

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        """Trouble with the recording must not reach the daemon's clients."""
        try:
            try:
                yield
            except Inexact as inexact:
                self._flaw(str(inexact))
                self._write([refusal(str(inexact))])
        except (Full, OSError) as error:
            cause = (
                getattr(error, "strerror", None) or f"it is past the limit of {limits.SCRIPT_FILE >> 20} MiB"
            )
            self._ended = True
            self._recording.spoil(cause[:40])
            self._flaw(cause)

    def _write(self, written: Iterable[str]) -> None:
        """The lines that come before an `Inexact` are still worth reading."""
        gathered = bytearray()
        try:
            for each in written:
                gathered += f"{each}\n".encode()
        finally:
            self._recording.append(bytes(gathered))

    def _ending(self) -> Iterator[str]:
        """Lines that hold the replay to where the chips stood."""
        for chip in self._engine.design.chips:
            for name in ("state", "step")[: 1 + bool(chip.sheet.steps)]:
                yield f"expect {chip.prefix}{name} {self._engine.read(chip.prefix + name)}"

    def _keep_ending(self) -> None:
        self._last_ending = list(self._ending())

    def _follow(self) -> None:
        """Go on to the board that has taken the last one's place."""
        self._inexact = self._ranged = False
        self._write([*self._last_ending, ""])
        self._began = self._recording.place()

    def _new_board(self) -> None:
        self._follow()
        design = self._engine.design
        name = self._recording.board_file(design.origin.source) if design.origin.source else design.label
        self._write([lines.board(design, name)])

    def _restore(self, snapshot: bytes) -> None:
        self._follow()
        way = self._snapshots.get(hashlib.sha256(snapshot).digest())
        if way is None:
            raise Inexact("it restored an unrecorded snapshot")
        self._write(["# A snapshot was restored. These lines led to it."])
        self._began = self._recording.place()
        self._recording.append(self._recording.between(*way))
        self._write(["# The snapshot is reached."])

    def _look(self, command: m.Command, outcome: m.Reply | Error) -> None:
        """A command that changed nothing."""
        if isinstance(command, m.Read) and not command.names:
            return
        midway = self._arbiter.now != self._now  # another connection's command is under way
        if isinstance(outcome, m.Blob):
            if not midway and len(self._snapshots) < SNAPSHOTS:
                self._snapshots[hashlib.sha256(outcome.data).digest()] = self._began, self._recording.place()
        elif midway and isinstance(outcome, CheckError):
            raise Inexact("an expect failed during a command")
        elif midway:
            self._write([_comment(f"during the next command: {lines.line(command)}")])
        elif isinstance(outcome, m.Values):
            self._write([f"{lines.line(command)}  {_comment(' '.join(map(text.plain, outcome.values)))}"])
        else:
            self._write([lines.line(command)])

    def _act(self, command: m.Command, span: int, outcome: m.Reply | Error) -> None:
        stopped = isinstance(outcome, BusyError)
        if isinstance(command, m.Wait | m.WaitUntil) or (isinstance(command, m.WaitFor) and stopped):
            self._recording.wait(span)
        elif stopped:
            raise Inexact("a waveform was stopped part way")
        elif isinstance(command, m.WaitFor) and isinstance(outcome, m.Done):
            self._write([_comment(f"this ran out: {lines.line(command)}")])
            self._recording.wait(span)
        elif isinstance(command, m.NewBoard):
            self._new_board()
        elif isinstance(command, m.Restore):
            self._restore(command.data)
        elif isinstance(command, m.Play) and not command.data:
            return  # it plays nothing, and ends no PWM
        elif isinstance(command, m.Play):
            self._write(lines.play(command))
        elif isinstance(command, m.Edges):
            self._write(lines.edges(command))
            self._ranged |= any(edge[1] in _WAIT_RANGES for edge in packed.edges(command.data))
        elif isinstance(command, m.Slopes):
            self._write(lines.slopes(command))
        else:
            self._write([lines.line(command)])

    def _check_widths(self) -> None:
        """A replay could give another verdict than the daemon where a width was not known exactly."""
        if self._inexact:
            return
        broken = [code for _, code, _, _ in self._engine.ledger.violation_counts()]
        causes = [_DOUBTS[code] for code in broken if code in _DOUBTS]
        causes += ["a rule broke where waits had ranges"] if broken and self._ranged else []
        if causes:
            self._inexact = True
            raise Inexact(causes[0])

    def _observe(self, command: m.Command, began: int, outcome: m.Reply | Error) -> None:
        if self._ended or isinstance(command, _UNRECORDED):
            return
        with self._writing():
            if isinstance(outcome, Error) and not isinstance(outcome, CheckError | BusyError):
                self._write([_comment(f"refused: {outcome}")])
            elif isinstance(command, m.READ_ONLY):
                self._look(command, outcome)
            else:
                self._now = self._arbiter.now
                self._act(command, self._now - began, outcome)
                self._check_widths()

    def close(self) -> None:
        self._arbiter.observers.remove(self._observe)
        self._engine.before_replacing.remove(self._keep_ending)
        if not self._ended:
            with self._writing():
                if self._arbiter.now != self._now:
                    raise Inexact("the daemon stopped during a command")
                self._write(self._ending())
        self._recording.close()
