"""Gathers the events that the bridge tells of into a slice."""

from array import array

from ledtwin.clients.hosts.mcu.interface import Addresses, Slice
from ledtwin.clients.hosts.mcu.renode.review import UART, Record
from ledtwin.protocol import messages as m
from ledtwin.protocol import packed

ADDRESSES = 1 << 64  # a point to stall at is a count of instructions and an address, in one number
_SLICE_END = -2  # in the place of a slot


class Events:
    """Those of one slice. Whatever is only for the run's review goes to `record`."""

    def __init__(self, start: int, record: Record) -> None:
        self._start = self._now = start
        self._record = record
        self._words = array("Q")
        self._cycle = (0, 0)  # the first word and the time of edges that may repeat
        self._uart: list[int] = []
        self._points: list[int] = []
        self._sites: list[tuple[int, str]] = []
        self._stacks: list[tuple[int, int, Addresses]] = []
        self._last_stack: Addresses = ()
        self._calls: list[int] = []
        self._moved: list[str] = []
        self._lost = 0

    def _word(self, time: int, slot: int = 0, level: int = m.EDGE_WAIT) -> None:
        self._words.append(packed.edge_word(time - self._now, slot, level))
        self._now = time

    def _repeat(self, end: int, times: int) -> None:
        first, began = self._cycle
        self._word(end)
        self._words += self._words[first:] * times
        self._now += (end - began) * times

    def _place(self, time: int, slot: int, pc: int, link: int) -> None:
        stack = (pc & ~1, (link & ~1) - 1) if link > 1 else (pc & ~1,)
        if slot == _SLICE_END:
            self._last_stack = stack
        else:
            self._stacks.append((time, slot, stack))

    def add(self, kind: str, fields: list[str]) -> None:
        record = self._record
        match kind:
            case "edge":
                time, slot, level, by_cpu = map(int, fields)
                self._word(time, slot, level)
                record.edge(time, slot, level, bool(by_cpu))
            case "cycle":
                self._word(int(fields[0]))
                self._cycle = len(self._words), self._now
            case "repeat":
                self._repeat(*map(int, fields))
            case "place":
                self._place(*map(int, fields))
            case "point":
                count, address, time, caller = map(int, fields)
                self._points.append(count * ADDRESSES + address)
                self._sites.append((time, f"{address} {caller}"))
            case "uart":
                record.note_untimed(UART)
                record.uart = record.uart or fields[2]
                self._uart += map(int, fields[:2]) if fields[2] == record.uart else ()
            case "transfer":
                record.note_untimed(fields[0])
            case "call":
                self._calls.append(int(fields[0]))
            case "moved":
                self._moved += fields
            case "lost":
                self._lost += 1
            case _:
                record.remarks[kind].append(fields)

    def slice(self, end: int) -> Slice:
        self._word(end)
        return Slice(
            self._start,
            end,
            self._words.tobytes(),
            self._uart,
            len(self._points),
            self._points,
            self._sites,
            stacks=self._stacks,
            last_stack=self._last_stack,
            moved=self._moved,
            calls=self._calls,
            lost=self._lost,
        )
