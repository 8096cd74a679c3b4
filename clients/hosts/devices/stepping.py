"""What can be learnt of a program's own code by running it one instruction at a time.

That is slow, so it is done only for a short way: after an edge, to find its source line or to count the instructions
until the next, and when a thread has made no call for a while, to see whether it only waits.
"""

import contextlib
import os
import signal
import zlib
from collections.abc import Iterator

from ledtwin.clients.hosts.devices.task import ALL_THREADS, Errno, Task
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.link import PULSING, setting
from ledtwin.clients.hosts.python.spread import UNKNOWN

_WAY_BACK = 20_000  # instructions, from a call to the program's own code
_INSTRUCTION = 5  # ns, assumed, and on the slow side: a Raspberry Pi Zero that misses its caches
_AFTER_AN_EDGE, _IN_A_RUN = 20_000, 60_000  # instructions that are counted; each takes 20 µs of real time
_LONGEST_SPIN, _MOST_MEMORY = 500, 1 << 28
_SYSTEMS = ("/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/")


class Stopped(Exception):
    """The thread has stopped for another reason, or ended. This has the status that `waitpid` gave."""


def _steps(task: Task, most: int) -> Iterator[int]:
    """The address of each instruction."""
    for _ in range(most):
        task.step()
        status = os.waitpid(task.pid, ALL_THREADS)[1]
        if status >> 8 != signal.SIGTRAP or not os.WIFSTOPPED(status):
            raise Stopped(status)
        yield task.program_counter()


def _maps(task: Task) -> Iterator[tuple[range, str]]:
    with open(f"/proc/{task.pid}/maps", errors="surrogateescape") as maps:
        for span, _, rest in (line.partition(" ") for line in maps):
            yield range(*(int(end, 16) for end in span.split("-"))), rest


def _image(task: Task) -> tuple[str, range]:
    path = os.readlink(f"/proc/{task.pid}/exe")
    spans = [span for span, rest in _maps(task) if rest.endswith(f" {path}\n")]
    return path, range(spans[0].start, spans[-1].stop) if spans else range(0)


def _digest(task: Task) -> int | None:
    spans = [span for span, rest in _maps(task) if rest.startswith("rw")]
    if sum(map(len, spans)) > _MOST_MEMORY:
        return None
    digest = 0
    for span in spans:
        with contextlib.suppress(Errno):
            digest = zlib.crc32(task.read(span.start, len(span)), digest)
    return digest


def only_waits(task: Task) -> bool:
    """Whether it comes round with its registers and memory unchanged, so that only a signal or a thread can end it."""
    first = None
    for _ in _steps(task, _LONGEST_SPIN):
        if first is None:
            first, digest = task.registers(), _digest(task)
        elif task.registers() == first:
            return digest is not None and _digest(task) == digest
    return False


def _rounded(count: int) -> int:
    """Up, to a coarse step: a few instructions depend on the time of day, and two runs must give the same margins."""
    step = 1 << max(6, count.bit_length() - 3)
    return -(-count // step) * step


class _Counter:
    """Charges the thread that made the last edge for its instructions, for as long as a rule could mind them.

    Once a run has used up its steps, each stretch between two edges is charged as much as the longest so far.
    """

    def __init__(self, host: VirtualHost) -> None:
        self._host, self._judged = host, int(setting("JUDGED_NS", "0"))
        # Runs that only vary the timing would count the same code again.
        is_varied = any(map(setting, ("STALL", "WAITS", "PLACES"))) or (
            setting("REPEAT") and setting("GPIO_NS")
        )
        self._steps_left = 0 if is_varied else _IN_A_RUN
        self._task: Task | None = None
        self._edges = self._edge_at = self._steps = self._count = self._longest = 0
        self._looks = self._before_looks = -1
        self._count_at_look = 0

    def _charge(self, task: Task, count: int) -> None:
        before, self._count = self._count, self._count + count
        task.strand.code = max(
            0, task.strand.code + (_rounded(self._count) - _rounded(before)) * _INSTRUCTION
        )

    def _begin(self, task: Task) -> None:
        self._longest = max(self._longest, self._count if self._task else 0)
        self._edges, self._edge_at = self._host.link.edges, self._host.now
        self._task, self._steps, self._count, self._before_looks = task, 0, 0, -1
        if self._steps_left <= 0:
            self._charge(task, self._longest)
            self._task = None

    def _forget_turn(self, task: Task) -> None:
        """A loop that reads a clock or a pin ends at most one turn late, so its turns do not add up."""
        self._looks = self._host.looks
        if self._before_looks < 0:
            self._before_looks = self._count
        else:
            self._charge(task, self._before_looks - self._count_at_look)
        self._count_at_look = self._count

    def wants(self, task: Task) -> bool:
        if self._edges != self._host.link.edges:
            self._begin(task)
            self._looks = self._host.looks
        if task is not self._task or self._host.now - self._edge_at > self._judged:
            return False
        if self._looks != self._host.looks:
            self._forget_turn(task)
        return True

    def count(self, task: Task, stops_at_calls: bool) -> bool:
        """Steps it. Returns whether it is to be counted further, after the call that it has come to."""
        before = 0
        for address in _steps(task, _AFTER_AN_EDGE - self._steps):
            self._steps, self._steps_left = self._steps + 1, self._steps_left - 1
            self._charge(task, address != before)  # a string instruction takes a step for each byte
            before = address
            if stops_at_calls and task.is_at_call(address):
                return True
        if self._count > _AFTER_AN_EDGE // 2:  # or else it is polling
            task.strand.code += UNKNOWN
        self._task = None
        return False


class Follower:
    """Finds source lines in the first program, unless it is an interpreter or one of the system's tools."""

    def __init__(self, host: VirtualHost) -> None:
        self._link, self._counter = host.link, _Counter(host)
        self._path, self._start = "", 0

    def introduce(self, task: Task) -> None:
        path, span = _image(task)
        if not (path.startswith(_SYSTEMS) or os.path.basename(path).startswith("python")):
            self._path, self._start = path, span.start
            self._link.request("hello", span.start, path)

    def _locate(self, task: Task, edges: list[tuple[int, int, int]]) -> None:
        path, span = _image(task)
        if path != self._path:
            return
        if address := next((address for address in _steps(task, _WAY_BACK) if address in span), 0):
            for edge in edges:
                self._link.request("edge", *edge, address - 1 - span.start + self._start)

    def resume(self, task: Task, is_alone: bool, may_block: bool) -> None:
        """Unless it is alone, a thread must not be waited for in a call, which may itself wait for another."""
        edges = [edge for edge in self._link.unplaced if edge[2] != PULSING]
        self._link.unplaced.clear()
        if edges and self._path:
            self._locate(task, edges)
        if self._counter.wants(task) and (
            (may_block and not is_alone) or self._counter.count(task, not is_alone)
        ):
            task.is_stepping = True
            task.step()
        else:
            task.resume()
