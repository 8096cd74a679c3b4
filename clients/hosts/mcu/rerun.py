"""Finds source lines by running the firmware once more, so that a run which needs none pays nothing for them."""

import contextlib
from collections import Counter, deque
from collections.abc import Iterator, Sequence

from ledtwin.clients.checks.results import Source
from ledtwin.clients.hosts import sources
from ledtwin.clients.hosts.mcu import pool
from ledtwin.clients.hosts.mcu.interface import STALL, Addresses, EmulatorPlan, Microcontroller, Slice
from ledtwin.clients.hosts.mcu.wiring import Wiring
from ledtwin.protocol import packed
from ledtwin.protocol.errors import Error
from ledtwin.protocol.findings import Description, Verdict

Feed = tuple[int, tuple[int, ...]]  # a time, and the levels that the inputs took
_SAMPLES = 50
_MOST_PINS = 12


class Rerun:
    """It repeats a run that had this plan and these feeds.

    `code` is a stack with no addresses, which names the ELF file. `began` is the board's time at the CPU's reset.
    """

    def __init__(
        self,
        mcu: Microcontroller,
        wiring: Wiring,
        plan: EmulatorPlan,
        feeds: Sequence[Feed],
        code: sources.Stack,
        began: int,
    ) -> None:
        self._mcu, self._wiring, self._plan = mcu, wiring, plan
        self._feeds, self._code, self._began = feeds, code, began

    def _slices(self, until: int, longest: int = 0) -> Iterator[Slice]:
        """A verdict must not be lost for want of a line, so trouble only ends them early."""
        feeds, span = deque(self._feeds), max(1, min(until, self._plan.span))
        with contextlib.suppress(Error), pool.borrowed(self._mcu, self._wiring.pins) as emulator:
            emulator.reset(self._plan._replace(span=span, list_stacks=True, longest_slice=longest))
            while True:
                piece, void = emulator.next(), False
                while feeds and feeds[0][0] <= min(piece.end, span) and not void:
                    void = emulator.feed(*feeds.popleft())
                if not void:
                    yield self._wiring.at_nets(piece)
                    if piece.fault or piece.finished or piece.end >= span:
                        return

    def _stack(self, addresses: Addresses) -> sources.Stack:
        return self._code._replace(addresses=tuple(addresses))

    def _writes_in(self, piece: Slice) -> list[sources.Write]:
        stacks = {(time, slot): stack for time, slot, stack in piece.stacks if slot != STALL}
        found, time = [], piece.start
        for delay, slot, level in packed.edges(piece.edges):
            time += delay
            if (time, slot) in stacks:
                found.append((time, slot, level, stacks.pop((time, slot))))
        # A stack with no edge of its own is that of a write to a timer.
        found += [(time, slot, sources.PWM, stack) for (time, slot), stack in stacks.items()]
        return [
            sources.Write(self._began + time, self._wiring.outputs[slot].net, level, self._stack(stack))
            for time, slot, level, stack in sorted(found, key=lambda write: write[0])
        ]

    def writes(self, until: int) -> Iterator[sources.Write]:
        """Up to this time of the board's."""
        return (write for piece in self._slices(until - self._began) for write in self._writes_in(piece))

    def sources(self, verdict: Verdict, board: Description) -> list[Source]:
        if not (moments := sources.moments(verdict)) or not sources.has_lines(self._code.elf):
            return []
        writes = self.writes(moments[-1])
        found = list(sources.find(verdict, board, writes))
        deque(writes, 0)  # only a run that has ended gives its emulator back
        return found

    def stall_place(self) -> str:
        if self._plan.stall_at is None or not sources.has_lines(self._code.elf):
            return ""
        pieces = self._slices(self._plan.span)
        stacks = [stack for piece in pieces for _, slot, stack in piece.stacks if slot == STALL]
        return str(sources.locate(self._stack(stacks[0])) or "") if stacks else ""

    def last_place(self, until: int) -> str:
        """The line at which the CPU was at this time since its reset, or at its fault."""
        if not sources.has_lines(self._code.elf):
            return ""
        last = deque(self._slices(until), 1)
        return str(sources.locate(self._stack(last[0].last_stack)) or "") if last else ""

    def _time_spent(self, pieces: Sequence[Slice]) -> str:
        stacks = [self._stack(piece.last_stack) for piece in pieces if piece.last_stack]
        if not stacks:
            return ""
        names = {stack: sources.function(stack) for stack in set(stacks)}
        [(name, count)] = Counter(names[stack] for stack in stacks).most_common(1)
        [(usual, _)] = Counter(stack for stack in stacks if names[stack] == name).most_common(1)
        if not name:
            return f"The CPU was most often at address {usual.addresses[0]:#x}; an ELF file would name the function."
        line = f" ({place})" if (place := sources.locate(usual)) else ""
        return f"The CPU spent {100 * count // len(stacks)} % of its time in {name}{line}."

    def why_idle(self, until: int) -> str:
        """Sentences for a run in which a mapped pin never moved."""
        pieces = list(self._slices(until, longest=max(1000, until // _SAMPLES)))
        moved = [pin for piece in pieces for pin in piece.moved]
        more = " and more" if len(moved) > _MOST_PINS else ""
        pins = f"The pins that it drove high are {', '.join(moved[:_MOST_PINS])}{more}."
        spent = "" if self._plan.calls else self._time_spent(pieces)
        return f"{spent} {pins if moved else 'It drove no pin high.'}".strip()
