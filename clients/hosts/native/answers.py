"""Answers the requests of a running program. clients/hosts/journal.py lists them."""

import os
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from ledtwin.clients.checks.results import Keep, Variation
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native.boards import Boards
from ledtwin.clients.hosts.native.invocation import Invocation, Way
from ledtwin.clients.hosts.native.places import Places
from ledtwin.clients.hosts.native.senses import Senses
from ledtwin.clients.hosts.native.wired import WiredBoard
from ledtwin.clients.hosts.sources import Origin, Place, Stack, Write
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError, quote


def _numbers(words: str) -> list[int]:
    return [int(word) for word in words.split()]


class Answers:
    """`places` asks where edges were made. A copy of the process takes each of the `stalls`."""

    journal: j.Journal

    def __init__(
        self,
        invocation: Invocation,
        variation: Variation,
        keep: Keep,
        way: Way,
        places: Places | None,
        stalls: Sequence[Variation],
    ) -> None:
        self.invocation, self.boards = invocation, Boards(invocation, variation, keep)
        self.way = way
        self.elf, self._loaded_at = "", 0  # a script has no such file
        self._places = places
        self._senses = Senses(invocation.board)
        self._stalls = deque(stalls)
        self._trunk: tuple[Boards, bytes] | None = None  # while a copy runs
        self._copy: tuple[Boards, j.Header, int] | None = None  # a copy that is yet to be judged
        self._pid = 0
        self._overflow = ""

    @property
    def board(self) -> WiredBoard:
        return self.boards.board

    def answer(self, verb: str, words: str) -> str:
        handler = getattr(self, f"_on_{verb.replace('-', '_')}", None)
        try:
            if handler:
                return handler(words) or ""
        except (ValueError, IndexError, TypeError):
            pass
        raise InputError(
            f"this release of ledtwin has no request {quote(f'{verb} {words}')}; build the program again"
        )

    def _stack(self, addresses: Sequence[int]) -> Stack:
        return Stack(self.elf, tuple(addresses), self._loaded_at)

    def _on_hello(self, words: str) -> str:
        start, _, self.elf = words.partition(" ")
        self._loaded_at = int(start)
        return str(self.board.hosted.engine.now)

    def _on_flush(self, _: str) -> None:
        if self.board.refusal:
            raise InputError(self.board.refusal)

    def _on_watch(self, words: str) -> str:
        return " ".join(map(str, self._senses.watch(self.board, *_numbers(words))))

    def _on_heard(self, words: str) -> None:
        self.board.hosted.hear(self.board.wires[int(words)].net)

    def _on_warn(self, words: str) -> None:
        time_ns, rule, message = words.split(" ", 2)
        self.board.report(rule, message, int(time_ns))

    def _on_pulled(self, words: str) -> None:
        time_ns, index = _numbers(words)
        wire = self.board.wires[index]
        if self.board.hosted.engine.design.nets[wire.net].pull != "up":
            message = (
                f"Pin {wire.pin} was an input or an open drain. Only its weak pull-up raised {wire.net}, "
                "and the board's own pull may be stronger."
            )
            self.board.report("host.pull_only", message, time_ns)

    def _on_note(self, words: str) -> None:
        self.board.hosted.bench.notes.append(words.partition(" ")[2])

    def _on_range(self, words: str) -> None:
        if (call := words.partition(" ")[2]) not in self.boards.ranges:
            self.boards.ranges.append(call)

    def _on_lead(self, words: str) -> None:
        self.boards.leads.append(int(words))

    def _on_either(self, words: str) -> None:
        self.boards.depends_on_release = True
        if self.way.doubts_release:
            self._on_warn(words)

    def _on_overflow(self, words: str) -> None:
        from ledtwin.clients.hosts.native import overflow

        time_ns, address, kind, bits, operation = words.split(" ", 4)
        message = overflow.doubt(self._stack([int(address)]), kind, int(bits), operation)
        if message and message != self._overflow:  # a macro may compute it several times
            self._overflow = message
            self.board.report(overflow.RULE, message, int(time_ns))

    def _on_constants(self, words: str) -> None:
        from ledtwin.clients.hosts.native import constants, overflow

        time_ns, _, path = words.partition(" ")
        for message in constants.doubts(Path(path).absolute(), int(time_ns)):
            self.board.report(overflow.RULE, message, int(time_ns))

    def _on_unreached(self, words: str) -> None:
        time_ns, _, place = words.partition(" ")
        variation = self.boards.variation
        # What a sweep varies may well keep the program from getting there.
        if variation.expects and (self.boards.keep.output or variation.level is not None):
            message = (
                f"--for stopped the program before its expectation at {os.path.basename(place)} had run."
            )
            self.board.report("host.unreached", message, int(time_ns))

    def _on_crashed(self, words: str) -> None:
        self.boards.crash = self._stack(_numbers(words))

    def _on_unset(self, words: str) -> None:
        self.board.hosted.drives_unset(int(words))

    def _add_write(self, time_ns: int, index: int, level: int, origin: Origin) -> None:
        if self._places:
            self._places.add(self.boards.test, Write(time_ns, self.board.wires[index].net, level, origin))

    def _on_edge(self, words: str) -> None:
        time_ns, index, level, *stack = _numbers(words)
        self._add_write(time_ns, index, level, self._stack(stack))

    def _on_line(self, words: str) -> None:
        time_ns, index, level, line, file = words.split(" ", 4)
        self._add_write(int(time_ns), int(index), int(level), Place(file, int(line)))

    def _on_stalled(self, words: str) -> None:
        if self._places:
            self._places.stall = self._stack(_numbers(words))

    def _on_stalled_at(self, words: str) -> None:
        line, _, file = words.partition(" ")
        if self._places:
            self._places.stall = Place(file, int(line))

    def _on_future(self, _: str) -> str:
        if not self.invocation.after:
            return "0"
        self.board.begin_future()
        return "1"

    def _next_branch(self) -> str:
        point = self.journal.numbers[j.POINTS] - 1
        if not self._stalls or self._stalls[0].stall_point != point:
            return f"0 {self._stalls[0].stall_point if self._stalls else limits.TIME}"
        variation = self._stalls.popleft()
        self._trunk = (self.boards, self.journal.save())
        self.boards = self.boards.fork(variation)
        self.journal.numbers[j.UNTIL] = self.board.hosted.until
        return f"{variation.stall_ns} {point}"

    def _on_branch(self, words: str) -> str:
        pid, shares_files = _numbers(words)
        if shares_files or pid != self._pid:  # its end would not be the end of the run
            raise InputError("the program cannot be forked")
        return self._next_branch()

    def _on_join(self, words: str) -> str:
        assert self._trunk
        self.board.reach(self.journal.numbers[j.NOW])
        self._copy = (self.boards, j.Header(self.journal.save()), int(words))
        (self.boards, saved), self._trunk = self._trunk, None
        self.journal.restore(saved)
        return self._next_branch()

    def _show_fresh_board(self) -> None:
        hosted = self.board.hosted
        self.journal.numbers[j.NOW], self.journal.numbers[j.UNTIL] = hosted.began, hosted.until

    def _on_test_begin(self, name: str) -> None:
        self.boards.begin_test(name)
        self._show_fresh_board()

    def _on_test_fail(self, reason: str) -> None:
        self.boards.fail_test(reason or "an assertion failed")

    def _on_test_skip(self, reason: str) -> None:
        self.boards.skip_test(reason or "no reason was given")

    def _on_test_result(self, _: str) -> str:
        return f" {self.boards.result()}"

    def _on_test_end(self, _: str) -> str:
        result = self.boards.end_test(self.journal)
        if self.boards.is_done:
            return "."
        self._show_fresh_board()
        return f" {result}"
