"""Answers the requests of a running program. clients/hosts/journal.py lists them."""

from collections import deque
from collections.abc import Sequence

from ledtwin.clients.checks.results import Keep, Variation
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native import loops
from ledtwin.clients.hosts.native.places import Image, Origin, Places, locate
from ledtwin.clients.hosts.native.plan import Plan
from ledtwin.clients.hosts.native.record import Record
from ledtwin.clients.hosts.native.senses import Senses
from ledtwin.clients.hosts.native.target import Target
from ledtwin.clients.hosts.sources import Place, Write
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError, quote


def _numbers(words: str) -> list[int]:
    return [int(word) for word in words.split()]


class Answers:
    """`places` asks where edges were made. A copy of the process takes each of the `stalls`."""

    journal: j.Journal

    def __init__(
        self, plan: Plan, variation: Variation, keep: Keep, places: Places | None, stalls: Sequence[Variation]
    ) -> None:
        self.plan, self.record = plan, Record(plan, variation, keep)
        self.image: Image | None = None
        self._places = places
        self._senses = Senses(plan.board)
        self._stalls = deque(stalls)
        self._trunk: tuple[Record, bytes] | None = None  # while a copy runs
        self._ended: tuple[Record, j.Header, int] | None = None  # a copy that is yet to be judged
        self._pid = 0

    @property
    def target(self) -> Target:
        return self.record.target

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

    def _on_hello(self, words: str) -> str:
        start, _, path = words.partition(" ")
        self.image = Image(int(start), path)
        return str(self.target.hosted.engine.now)

    def _on_flush(self, _: str) -> None:
        if self.target.refusal:
            raise InputError(self.target.refusal)

    def _on_pwm(self, words: str) -> None:
        index, high, low = _numbers(words)
        self.target.perform(m.Pwm(self.target.wires[index].net, high, low))

    def _on_watch(self, words: str) -> str:
        return " ".join(map(str, self._senses.watch(self.target, *_numbers(words))))

    def _on_warn(self, words: str) -> None:
        time_ns, rule, message = words.split(" ", 2)
        self.target.doubt(rule, message, int(time_ns))

    def _on_note(self, words: str) -> None:
        self.target.hosted.bench.notes.append(words.partition(" ")[2])

    def _on_range(self, words: str) -> None:
        if (call := words.partition(" ")[2]) not in self.record.ranges:
            self.record.ranges.append(call)

    def _doubt_loop(self, time_ns: int, index: int, width: int, origin: Origin) -> None:
        engine, net = self.target.hosted.engine, self.target.wires[index].net
        level = 1 if engine.read(net) else 0  # a released net has its pull's
        if loops.is_judged(engine, net, level, width):
            place = locate(origin) if self.record.keep.sources else None
            engine.doubt(loops.RULE, loops.warning(net, level, width, place), net, time_ns)

    def _on_loop(self, words: str) -> None:
        time_ns, index, _, width, address = _numbers(words)
        self._doubt_loop(time_ns, index, width, (self.image, [address]) if self.image else None)

    def _on_loop_at(self, words: str) -> None:
        time_ns, index, _, width, line, file = words.split(" ", 5)
        self._doubt_loop(int(time_ns), int(index), int(width), Place(file, int(line)))

    def _add_write(self, time_ns: int, index: int, level: int, origin: Origin) -> None:
        if self._places:
            self._places.add(self.record.test, Write(time_ns, self.target.wires[index].net, level, origin))

    def _on_edge(self, words: str) -> None:
        time_ns, index, level, *stack = _numbers(words)
        self._add_write(time_ns, index, level, (self.image, stack) if self.image else None)

    def _on_line(self, words: str) -> None:
        time_ns, index, level, line, file = words.split(" ", 4)
        self._add_write(int(time_ns), int(index), int(level), Place(file, int(line)))

    def _on_stalled(self, words: str) -> None:
        if self._places and self.image:
            self._places.stall = (self.image, _numbers(words))

    def _on_stalled_at(self, words: str) -> None:
        line, _, file = words.partition(" ")
        if self._places:
            self._places.stall = Place(file, int(line))

    def _on_future(self, _: str) -> str:
        if not self.plan.after:
            return "0"
        self.target.begin_future()
        return "1"

    def _next_branch(self) -> str:
        point = self.journal.numbers[j.POINTS] - 1
        if not self._stalls or self._stalls[0].stall_point != point:
            return f"0 {self._stalls[0].stall_point if self._stalls else limits.TIME}"
        variation = self._stalls.popleft()
        self._trunk = (self.record, self.journal.save())
        self.record = self.record.fork(variation)
        self.journal.numbers[j.UNTIL] = self.target.hosted.until
        return f"{variation.stall_ns} {point}"

    def _on_branch(self, words: str) -> str:
        pid, shares_files = _numbers(words)
        if shares_files or pid != self._pid:  # its end would not be the end of the run
            raise InputError("the program cannot be forked")
        return self._next_branch()

    def _on_join(self, words: str) -> str:
        assert self._trunk
        self.target.reach(self.journal.numbers[j.NOW])
        self._ended = (self.record, j.Header(self.journal.save()), int(words))
        (self.record, saved), self._trunk = self._trunk, None
        self.journal.restore(saved)
        return self._next_branch()

    def _show_fresh_board(self) -> None:
        hosted = self.target.hosted
        self.journal.numbers[j.NOW], self.journal.numbers[j.UNTIL] = hosted.began, hosted.until

    def _on_test_begin(self, name: str) -> None:
        self.record.begin_test(name)
        self._show_fresh_board()

    def _on_test_fail(self, reason: str) -> None:
        self.record.fail_test(reason or "an assertion failed")

    def _on_test_skip(self, reason: str) -> None:
        self.record.skip_test(reason or "no reason was given")

    def _on_test_result(self, _: str) -> str:
        return f" {self.record.result()}"

    def _on_test_end(self, _: str) -> str:
        result = self.record.end_test()
        self._show_fresh_board()
        return f" {result}"
