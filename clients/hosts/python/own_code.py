"""Follows the driver's own code, line by line.

That code takes no virtual time, so its worst case is added up, and the board raises a doubt if a rule's limit lies
within it. Each turn of a `while` loop goes to `loops`, since a loop that only waits adds nothing up.
"""

import gc
import sys
from types import CodeType, FrameType
from typing import Any

from ledtwin.clients.hosts.python import bytecode, frames
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.loops import Loop, Tally
from ledtwin.clients.hosts.python.spread import UNKNOWN

# Assumed, in ns, and on the slow side: one instruction of bytecode on an RP2040 or a Raspberry Pi Zero.
_ON_MICROCONTROLLER, _ON_PI = 2000, 500
_COLLECTION = 2 * 10**6  # that any allocation may set off on a microcontroller
_ITEMS_AN_INSTRUCTION = 2  # that a built-in function compares or copies
_OPTIMIZED = 1  # the flag of a function's code
_SLOW_EVENTS = {"import", "open", "subprocess.Popen", "os.system", "os.posix_spawn", "socket.connect"}


def _items(frame: FrameType, names: tuple[str, ...]) -> int:
    """How many the sequences of these names hold together. A set or a dictionary is not searched item by item."""
    scopes = (frame.f_locals, getattr(frame.f_locals.get("self"), "__dict__", {}), frame.f_globals)
    values = (next((scope[name] for scope in scopes if name in scope), None) for name in names)
    return sum(len(each) for each in values if isinstance(each, list | tuple | bytes | bytearray | str))


class Follower:
    def __init__(self, host: VirtualHost, on_linux: bool, locks_heap: bool) -> None:
        """With `locks_heap`, an interrupt's handler must not allocate."""
        self._host, self._spread = host, host.link.spread
        self._on_linux, self._locks_heap = on_linux, locks_heap
        self._lines: dict[CodeType, tuple[dict[int, bytecode.Work], set[int]]] = {}
        self._tally = Tally()
        self._collected: object = None  # the stretch between two edges that was last charged a collection

    def _charge(self, span: int) -> None:
        self._spread.present.code += span

    def _allocate(self) -> None:
        strand = self._spread.present
        if self._locks_heap and self._host.in_handler:
            self._host.report(
                "host.hard_allocation", "A callback with hard=True makes an object, on the heap."
            )
        elif gc.isenabled() and self._collected != (strand, strand.told):
            self._collected = strand, strand.told
            self._charge(_COLLECTION)

    def _follow(self, frame: FrameType) -> Any:
        """The function that is told of each of this frame's lines."""
        code, spread, tally, host = frame.f_code, self._spread, self._tally, self._host
        if (known := self._lines.get(code)) is None:
            later = bytecode.later_statements(code)
            known = self._lines[code] = bytecode.lines(code, later), later
        lines, statements = known
        # An edge may come between two statements, and CPython tells only of lines.
        frame.f_trace_opcodes = bool(statements)
        cost, on_linux = _ON_PI if self._on_linux else _ON_MICROCONTROLLER, self._on_linux
        before, line_before, is_module = frame.f_lasti, 0, not code.co_flags & _OPTIMIZED
        allocated: set[int] = set()
        loops: dict[int, Loop | None] = {}  # by the offset at which their turns begin; None for a `for`

        def on_line(frame: FrameType, event: str, _: object) -> Any:
            nonlocal before, line_before, loops
            here = frame.f_lasti
            if event == "line":
                # A line is told of again only after a jump back.
                if here <= before or frame.f_lineno == line_before:
                    loops = {start: loop for start, loop in loops.items() if start <= here}
                    if here not in loops:
                        loops[here] = (
                            None if bytecode.is_for_loop(code, here) else Loop(host, tally, code, here)
                        )
                    if loop := loops[here]:
                        loop.turn()
                before, line_before = here, frame.f_lineno
            elif event != "opcode" or here not in statements:
                return on_line
            instructions, counts, acts, allocates, is_slow, spins, searches = lines[here]
            while spins and not host.ended:
                host.halt()
            spread.present.code += UNKNOWN if is_slow else instructions * cost
            if searches:
                spread.present.code += _items(frame, searches) * cost // _ITEMS_AN_INSTRUCTION
            tally.instructions += instructions
            tally.counts += counts
            tally.acts += acts
            if allocates and not on_linux:
                if not is_module or here in allocated:  # a program's first lines do not fill its heap
                    self._allocate()
                allocated.add(here)
            return on_line

        return on_line

    def _on_call(self, frame: FrameType, _event: str, _argument: object) -> Any:
        """A library counts only when the driver calls it, and not when a stand-in does."""
        if (
            frame.f_globals.get("__package__") == __package__
        ):  # most calls; `f_code` is audited, and so is slow
            return None
        whose = frames.owner(frame.f_code.co_filename)
        if frame.f_back and frame.f_back.f_trace:
            return None if whose == frames.STAND_IN else self._follow(frame)
        return self._follow(frame) if whose == frames.DRIVER and not frames.is_import_hook(frame) else None

    def _on_event(self, event: str, _: object) -> None:
        if event in _SLOW_EVENTS and (caller := sys._getframe().f_back) and caller.f_trace:
            self._charge(UNKNOWN)

    def _on_edge(self) -> None:
        """A debugger or a coverage tool has taken our place, so nothing is known of the code."""
        if sys.gettrace() != self._on_call and not self._host.exiting:
            self._charge(UNKNOWN)

    def start(self) -> None:
        sys.addaudithook(self._on_event)
        self._host.before_change = self._on_edge
        if sys.gettrace() is None:
            for frame in frames.stack():
                if frames.owner(frame.f_code.co_filename) == frames.DRIVER:
                    frame.f_trace = self._follow(frame)
            sys.settrace(self._on_call)
