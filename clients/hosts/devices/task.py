"""One thread of the program, while it is stopped: its registers and memory, and how a call of its is answered.

An answer is a number, which the call returns, or None, to let the kernel have the call as it is. An answer that takes
steps is a generator, which yields each `KernelCall` and `Wait` and returns one of those, or `AGAIN`.
"""

import contextlib
import ctypes
import errno
import os
import signal
import struct
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from ledtwin.clients.hosts.devices.fence import call
from ledtwin.clients.hosts.python.ranges import SLACK
from ledtwin.clients.hosts.python.spread import Strand

PTRACE = 101
ALL_THREADS = 0x40000000  # for waitpid
_CONTINUE, _STEP, _GET_REGISTERS, _SET_REGISTERS, _TO_CALLS_END = 7, 9, 12, 13, 24
_RESULT, _NUMBER, _PC, _SP, _ARGUMENTS = 10, 15, 16, 19, (14, 13, 12, 7, 9, 8)
_RED_ZONE, _PAGE, _LONGEST_PATH = 128, 4096, 4096
_AT_IGNORE, _AT_VDSO = 1, 33
_HARMLESS_SIGNALS = sum(
    1 << (s - 1) for s in (signal.SIGCHLD, signal.SIGCONT, signal.SIGURG, signal.SIGWINCH, signal.SIGSTOP)
)

AGAIN = -(2**63)  # the thread is to make the same call once more
READY, LATE, INTERRUPTED = "ready", "late", "interrupted"


class Errno(Exception):
    """The call fails with this number."""


class KernelCall(NamedTuple):
    """Have the kernel make this call in place of the thread's. Its result is sent back."""

    number: int
    arguments: Sequence[int]


class Wait(NamedTuple):
    """Block in virtual time. One of READY, LATE and INTERRUPTED is sent back.

    `mask` has the signals that are blocked meanwhile, if not the thread's own.
    """

    deadline: int | None = None
    ready: Callable[[], object] = bool
    mask: int | None = None


Steps = Generator[KernelCall | Wait, Any, int | None]


def signed(value: int) -> int:
    """An argument that is an int in C."""
    return (value + 2**31) % 2**32 - 2**31


class Task:
    """`slack` is how late its sleeps may end. While it is `blocked` or its `steps` are under way, it is stopped."""

    def __init__(self, pid: int, strand: Strand, parent: "Task | None" = None) -> None:
        self.pid, self.strand, self.parent = pid, strand, parent
        self.slack: int = parent.slack if parent else SLACK
        self.steps: Steps | None = None
        self.blocked: Wait | None = None
        self.owes_stop = True  # a SIGSTOP is coming that is the tracer's: a new thread's first, or a probe
        self.is_probed = self.is_stepping = self.lends_memory = False
        self.asked_at: object = None  # when the scheduler last looked for a signal
        self.number = 0
        self.arguments: list[int] = []
        self.retry: tuple[int | None] | None = None  # the deadline of a call that it is making again
        self._registers = (ctypes.c_long * 27)()
        self._address = ctypes.addressof(self._registers)
        self._saved: list[Any] = []
        self._has_run = False
        self._scratch = 0
        self._memory = -1

    def forget_memory(self) -> None:
        if self._memory >= 0:
            os.close(self._memory)
        self._memory = -1

    def _memory_file(self) -> int:
        if self._memory < 0:
            self._memory = os.open(f"/proc/{self.pid}/mem", os.O_RDWR)
        return self._memory

    def read(self, address: int, size: int) -> bytes:
        with contextlib.suppress(OSError, OverflowError):
            if len(data := os.pread(self._memory_file(), size, address)) == size:
                return data
        raise Errno(errno.EFAULT)

    def write(self, address: int, data: bytes) -> None:
        with contextlib.suppress(OSError, OverflowError):
            if os.pwrite(self._memory_file(), data, address) == len(data):
                return
        raise Errno(errno.EFAULT)

    def unpack(self, layout: str, address: int) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(address, struct.calcsize(layout)))

    def text(self, address: int) -> str:
        data = b""
        while b"\0" not in data:
            if len(data) > _LONGEST_PATH:
                raise Errno(errno.ENAMETOOLONG)
            data += self.read(address + len(data), _PAGE - (address + len(data)) % _PAGE)
        return os.fsdecode(data.partition(b"\0")[0])

    def lend(self, data: bytes) -> int:
        """Put data under its stack, for the length of this call. Returns the address."""
        self._scratch = (self._scratch - len(data) - 1) & ~15
        self.write(self._scratch, data + b"\0")
        return self._scratch

    def load(self) -> None:
        """It has stopped at the start of a call, or at its own."""
        call(PTRACE, _GET_REGISTERS, self.pid, 0, self._address)
        saved = self._saved = self._registers[:]
        self.number, self.arguments = saved[_NUMBER], [saved[index] for index in _ARGUMENTS]
        self._has_run, self._scratch = False, saved[_SP] - _RED_ZONE

    def site(self) -> tuple[int, ...]:
        """The same for two calls from one place, as far as the registers tell."""
        return self.number, self.arguments[0], self._saved[_PC], self._saved[_SP]

    def hide_vdso(self) -> None:
        """In a program that has just been loaded. Its C library then asks the kernel for the time, and so us."""
        address, nulls = self._saved[_SP] + 8, 0
        while nulls < 2:  # past its arguments and its environment
            nulls += not self.unpack("Q", address)[0]
            address += 8
        while kind := self.unpack("Q", address)[0]:
            if kind == _AT_VDSO:
                self.write(address, struct.pack("Q", _AT_IGNORE))
            address += 16

    def resume(self, with_signal: int = 0) -> None:
        call(PTRACE, _CONTINUE, self.pid, 0, with_signal)

    def run(self, wanted: KernelCall) -> None:
        self._registers[_NUMBER], self._has_run = wanted.number, True
        for index, value in zip(_ARGUMENTS, wanted.arguments, strict=False):
            self._registers[index] = value
        call(PTRACE, _SET_REGISTERS, self.pid, 0, self._address)
        call(PTRACE, _TO_CALLS_END, self.pid, 0, 0)

    def step(self) -> None:
        call(PTRACE, _STEP, self.pid, 0, 0)

    def _register(self, index: int) -> int:
        call(PTRACE, _GET_REGISTERS, self.pid, 0, self._address)
        return int(self._registers[index])

    def result(self) -> int:
        return self._register(_RESULT)

    def is_at_call(self, address: int) -> bool:
        return self.read(address, 2) == b"\x0f\x05"

    def registers(self) -> bytes:
        """As they were at the last look."""
        return bytes(self._registers)

    def program_counter(self) -> int:
        return self._register(_PC)

    def answer(self, result: int | None) -> None:
        """It takes effect when the thread is resumed."""
        if result is not None:
            registers = self._registers
            registers[:] = self._saved
            if result == AGAIN:
                result, registers[_PC] = self.number, registers[_PC] - 2  # the size of `syscall`
            registers[_RESULT] = result
            if not self._has_run:
                registers[_NUMBER] = -1
            call(PTRACE, _SET_REGISTERS, self.pid, 0, self._address)

    def _status(self) -> bytes:
        file = os.open(f"/proc/{self.pid}/status", os.O_RDONLY)
        try:
            return os.read(file, 2 * _PAGE)
        finally:
            os.close(file)

    def process(self) -> int:
        return int(self._status().partition(b"\nTgid:")[2].split()[0])

    def _signals(self) -> list[int]:
        """Five masks: those pending for it and for its process, and those blocked, ignored and caught."""
        words = self._status().partition(b"\nSigPnd:")[2].split(maxsplit=9)
        return [int(word, 16) for word in words[:9:2]]

    def pending(self) -> int:
        own, shared, *_ = self._signals()
        return own | shared

    def is_interrupted(self, mask: int | None) -> bool:
        """Whether a signal waits that would run a handler or end it."""
        own, shared, blocked, ignored, caught = self._signals()
        felt = ~ignored & (caught | ~_HARMLESS_SIGNALS)
        return bool((own | shared) & felt & ~(blocked if mask is None else mask))

    def is_busy(self) -> bool:
        """Whether it may yet do something with no help from another thread or from the tracer."""
        try:
            with open(f"/proc/{self.pid}/stat", "rb") as file:
                state = file.read().rpartition(b")")[2][1:2]
        except OSError:
            return False
        return state not in (b"SDtTZ" if self.lends_memory else b"StTZ")
