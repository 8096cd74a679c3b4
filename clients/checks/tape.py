"""All that was done to one board, so that its run can be made again without its host."""

from collections.abc import Hashable
from typing import NamedTuple

from ledtwin.protocol import messages as m

MOST_ENTRIES = 500_000
MOST_BYTES = 32 << 20  # of edges and widths
_UNREPEATABLE = (m.NewBoard, m.Snapshot, m.Restore, m.Trace, m.Drain)


class Report(NamedTuple):
    """A violation that the host told of: the arguments of `Engine.report`."""

    rule: str
    message: str
    pin: str
    time_ns: int | None


class Entry(NamedTuple):
    """A command that began at `time_ns`. `place` is a line's, or None if the host sent it.

    `reply` is what the host was told, if it may have acted on that.
    """

    time_ns: int
    command: m.Command | Report
    place: str | None = None
    reply: m.Reply | None = None


class Point(NamedTuple):
    """A place where the host can be held up: after every edge up to `time_ns`, and before the next.

    `number` counts the trial's points from 0. Points of one `site` are reached by the same calls. A script may write
    twice in one nanosecond, so its points also come `before` an entry.
    """

    number: int
    time_ns: int
    site: Hashable
    before: int = MOST_ENTRIES


class Tape:
    """The run began on `board`, as `Bench.begin` took it, and its host at the entry `host_from`.

    A stall at `shifts_from` or later only delays all that follows it; with None, no stall is known to. A tape that is
    not `whole` has no entries, but its points still hold.
    """

    def __init__(self, board: m.NewBoard, keep_corner: bool) -> None:
        self.board, self.keep_corner = board, keep_corner
        self.entries: list[Entry] = []
        self.points: list[Point] = []
        self.host_from = 0
        self.shifts_from: int | None = None
        self.whole = True
        self._bytes = 0

    def add(self, entry: Entry) -> None:
        command = entry.command
        if isinstance(command, m.Edges | m.Play | m.Slopes):
            self._bytes += len(command.data)
            # The host may use its buffer again.
            entry = entry._replace(command=command._replace(data=bytes(command.data)))
        if (
            isinstance(command, _UNREPEATABLE)
            or self._bytes > MOST_BYTES
            or len(self.entries) == MOST_ENTRIES
        ):
            self.spoil()
        if self.whole and not isinstance(command, m.Describe):
            self.entries.append(entry)

    def spoil(self) -> None:
        self.whole, self.entries = False, []

    def shifts_at(self, point: Point) -> bool:
        return self.whole and self.shifts_from is not None and point.time_ns >= self.shifts_from
