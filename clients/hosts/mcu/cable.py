"""Carries an emulated host's edges to a board, and stops on the nanosecond at which a chip's output changes."""

from array import array
from collections.abc import Sequence
from itertools import takewhile

from ledtwin.clients.checks.rig import Rig
from ledtwin.clients.hosts.mcu.interface import Slice
from ledtwin.clients.hosts.pins import Wire
from ledtwin.protocol import messages as m
from ledtwin.protocol import packed

_SCOUT_SAMPLES = 1 << 16


def _between(piece: Slice, after: int, until: int) -> bytes:
    """The slice's edges in this time, and a wait up to its end. Those at `after` itself have been played."""
    if (after, until) == (piece.start, piece.end):
        return piece.edges
    words, time, last = array("Q"), piece.start, after
    for delay, slot, level in packed.edges(piece.edges):
        if (time := time + delay) > until:
            break
        if time > after or after == piece.start:
            words.append(packed.edge_word(time - last, slot, level))
            last = time
    words.append(packed.edge_word(until - last, 0, m.EDGE_WAIT))
    return words.tobytes()


class Cable:
    """`now` is in ns since the host's reset. `levels` are those of the nets that chips drive."""

    def __init__(self, board: Rig, wires: Sequence[Wire]) -> None:
        self._board = board
        self._nets = tuple(wire.net for wire in wires if wire.driven)
        self._inputs = tuple(wire.net for wire in wires if not wire.driven)
        chips = board.describe().chips if self._inputs else ()
        self._flags = {chip.prefix + pin for chip in chips for pin in chip.outputs}
        self._origin = board.now
        self._given: set[tuple[int, int]] = set()

    @property
    def now(self) -> int:
        return self._board.now - self._origin

    @property
    def levels(self) -> tuple[int, ...]:
        return tuple(1 if self._board.read(net) else 0 for net in self._inputs)

    def release(self, first: Slice) -> None:
        """At reset every pin is an input, but for those that a pull of the host's takes at once."""
        edges = packed.edges(first.edges[: 8 * len(self._nets)])
        pulled = {slot for _, slot, level in takewhile(lambda edge: edge[0] == 0, edges) if level == 0}
        for slot, net in enumerate(self._nets):
            if slot not in pulled:
                self._board.execute(m.Set(net, 0, m.RELEASED))

    def moved(self, slot: int) -> bool:
        """Whether the host has given this net another level than it rests at."""
        rests_high = self._board.design.nets[self._nets[slot]].pull == "up"
        return (slot, 0 if rests_high else 1) in self._given

    def _first_change(self, piece: Slice, until: int) -> int:
        """When a flag next changes, or else `until`. A copy of the board goes ahead to find out."""
        scout = self._board.copy()
        scout.tracer = scout.due = None
        scout.execute(m.Trace(_SCOUT_SAMPLES))
        scout.execute(m.Edges(self._nets, _between(piece, self.now, until)))
        samples = scout.drain()
        if samples.lost and until > self.now + 1:
            return self._first_change(piece, (self.now + until) // 2)
        # A signal's first sample is where tracing began.
        changes = (array("q", signal.times)[1:2] for signal in samples.signals if signal.name in self._flags)
        return min([until, *(max(self.now + 1, time - self._origin) for times in changes for time in times)])

    def play(self, piece: Slice, until: int) -> None:
        """Go on from `now` to `until`, or until a flag has changed or a line has run if that is sooner."""
        if self._flags:
            if self._board.due is not None:
                until = min(until, self._board.due - self._origin)
            until = self._first_change(piece, until)
        edges = _between(piece, self.now, until)
        self._board.execute(m.Edges(self._nets, edges))
        self._given |= packed.edge_levels(edges)
