"""The conversation with serve.mjs, which runs a microcontroller in Node.js.

Each request is a line of JSON. The first builds the machine. One with a `plan` begins a run, and gets no reply.
Any other asks for a slice: run `until` a time, having first gone `back` to the start of an earlier slice and
taken note of changes to `feed` in. Its reply is two u32 lengths, JSON, and edge words. Requests are sent ahead,
so that both sides work at once.
"""

import contextlib
import json
import os
import select
import struct
import subprocess
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.hosts import child
from ledtwin.clients.hosts.mcu.interface import EmulatorPlan, Slice
from ledtwin.clients.hosts.mcu.node.package import COMMAND, Package
from ledtwin.protocol.units import show_time

_AHEAD = 4
_UNBROKEN = 100_000_000  # the ns of a slice that no input can make void


def exit_note(ns: int) -> str:
    return f"The firmware exited at {show_time(ns)}; its pins and timers went on."


class NodeEmulator:
    """An `Emulator` but for `review`, which a subclass adds, with `lengths`.

    `remarks` has what the machine has said in this run for the sake of `review`.
    """

    def __init__(self, package: Package, running: child.Child, setup: dict[str, Any]) -> None:
        process = running.process
        assert process.stdin and process.stdout and process.stderr
        self._package, self._child = package, running
        self._stdin, self._stdout, self._stderr = process.stdin, process.stdout, process.stderr
        self._poller = select.poll()
        self._poller.register(self._stdout, select.POLLIN)
        self._wanted: deque[bool] = deque()  # for each reply to come, whether it still holds
        self._has_inputs = bool(setup["inputs"])
        self._send(setup | {"depth": _AHEAD + 1})

    def lengths(self) -> tuple[int, int]:
        """The shortest and longest slice, in ns.

        A change of FAILFLAG wastes the slices that ran ahead, so they start short after one, and double.
        """
        raise NotImplementedError

    def _stopped(self) -> MachineError:
        self._child.kill()
        lines = self._stderr.read().decode(errors="replace").splitlines()
        cause = next((line.strip() for line in lines if "Error" in line), None)
        if cause is None:
            status = self._child.process.returncode
            cause = f"it {child.how_it_ended(status)}" if status else "it gave no cause"
        return MachineError(
            f"{self._package.label} stopped ({cause[:200]}); it needs Node.js 18 or later. "
            f"If its files are damaged, remove {self._package.folder()} and run `{COMMAND}`"
        )

    def _send(self, request: dict[str, Any]) -> None:
        data = memoryview(json.dumps(request).encode() + b"\n")
        with contextlib.suppress(BrokenPipeError):  # the next read shows that it has gone
            while data:
                data = data[os.write(self._stdin.fileno(), data) :]

    def _read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if (left := self._deadline - time.monotonic()) <= 0:
                raise MachineError(
                    f"the emulator was still running after {self._plan.timeout:g} s of real time, and was "
                    "killed; give a shorter --for or a longer --timeout"
                )
            if self._poller.poll(1000 * min(left, 3600)):
                if not (more := os.read(self._stdout.fileno(), size - len(data))):
                    raise self._stopped()
                data += more
        return bytes(data)

    def _ask(self, until: int, back: int = 0, feed: Sequence[tuple[int, int, int]] = ()) -> None:
        self._asked = min(until, self._plan.span)
        self._send({"until": self._asked, "back": back, "feed": feed})
        self._wanted.append(True)

    def _void(self) -> None:
        self._wanted = deque([False] * len(self._wanted))
        lengths = self.lengths() if self._has_inputs else (_UNBROKEN, _UNBROKEN)
        self._length, self._longest = (min(ns, self._plan.longest_slice or ns) for ns in lengths)

    def reset(self, plan: EmulatorPlan) -> None:
        self._plan, self._deadline = plan, time.monotonic() + plan.timeout
        self._asked = self._start = self._end = self._remarked = 0
        self.remarks: list[Any] = []
        self._void()
        self._length = self._longest
        self._send({"plan": plan._asdict()})

    def next(self) -> Slice:
        while True:
            while self._asked < self._plan.span and len(self._wanted) < _AHEAD:
                self._ask(self._asked + self._length)
                self._length = min(2 * self._length, self._longest)
            sizes = struct.unpack("=II", self._read(8))
            data = self._read(sum(sizes))
            if self._wanted.popleft():
                facts = json.loads(data[: sizes[0]])
                self._start, self._end = self._end, facts.pop("end")
                self._remarked = len(self.remarks)
                self.remarks += facts.pop("remarks")
                return Slice(self._start, self._end, data[sizes[0] :], **facts)

    def feed(self, ns: int, levels: Sequence[int]) -> bool:
        back = 1 + sum(self._wanted)
        self._void()
        self._end = self._start
        del self.remarks[self._remarked :]
        self._ask(ns + self._length, back, [(ns, index, level) for index, level in enumerate(levels)])
        return True


@contextlib.contextmanager
def started(package: Package, main: Path) -> Iterator[child.Child]:
    """`main` is a module that calls serve.mjs."""
    node, folder = package.find()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with child.supervised([node, str(main), folder], **pipes) as running:
        yield running
