"""A line as the kernel keeps it, for both of its interfaces: who has it, and how it is set up."""

import errno
from collections.abc import Sequence
from functools import cached_property

from ledtwin.clients.hosts.devices import layout
from ledtwin.clients.hosts.devices.task import Errno
from ledtwin.clients.hosts.python.host import BACKGROUND, VirtualHost
from ledtwin.clients.hosts.python.line import INPUT, OPEN_DRAIN, OPEN_SOURCE, OUTPUT, Line
from ledtwin.clients.hosts.python.link import setting

# The flags of the second version of the ioctls.
USED, ACTIVE_LOW, IN, OUT, RISING, FALLING, DRAIN, SOURCE, PULL_UP, PULL_DOWN, NO_BIAS, REALTIME, HTE = (
    1 << bit for bit in range(13)
)
BIASES, EDGES = PULL_UP | PULL_DOWN | NO_BIAS, RISING | FALLING
_A_WHILE = 100_000  # ns for which a program may run on, on its way out, after it has freed a line
State = tuple[str, int, int | None]  # a line's mode, latch and pull


def validate(flags: int) -> None:
    if flags & HTE:
        raise Errno(errno.EOPNOTSUPP)
    contradicts = any((flags & group).bit_count() > 1 for group in (IN | OUT, DRAIN | SOURCE, BIASES))
    needs = ((EDGES, IN), (DRAIN | SOURCE, OUT), (BIASES, IN | OUT))
    if flags & USED or flags >> 13 or contradicts or any(flags & a and not flags & b for a, b in needs):
        raise Errno(errno.EINVAL)


class Gpio:
    """`consumer` is None while it is free. `flags` are those of its request."""

    def __init__(self, host: VirtualHost, chip: int, offset: int) -> None:
        self.host, self.chip, self.offset = host, chip, offset
        self.consumer: bytes | None = None
        self.flags = self.debounce_us = 0
        self.is_output = False

    @cached_property
    def line(self) -> Line:
        name, *aliases = layout.line_names(self.chip, self.offset)
        return Line(self.host, name, aliases)

    def claim(self, consumer: bytes) -> None:
        if self.consumer is not None:
            raise Errno(errno.EBUSY)
        self.consumer = consumer or b"?"

    def _invert(self, value: int) -> int:
        return int(bool(value) != bool(self.flags & ACTIVE_LOW))

    def value(self) -> int:
        return self._invert(self.line.shown(self.line.level()))

    def written(self, value: int) -> State:
        return self.line.mode, self._invert(value), self.line.pull

    def configured(self, flags: int, value: int) -> State:
        """With no bias among the flags the pull stays as it is, and with no direction all does."""
        self.flags, line = flags, self.line
        pull = {PULL_UP: 1, PULL_DOWN: 0, NO_BIAS: None}.get(flags & BIASES, line.pull)
        if not flags & (IN | OUT):
            return line.mode, line.latch, pull
        self.is_output = bool(flags & OUT)
        mode = (
            INPUT
            if flags & IN
            else OPEN_DRAIN
            if flags & DRAIN
            else OPEN_SOURCE
            if flags & SOURCE
            else OUTPUT
        )
        return mode, self._invert(value), pull

    def _doubt(self) -> None:
        if self.consumer is None:
            text = f"Line {self.line.name} was freed while high. It may stay so, or become an input."
            self.host.report("host.line_freed", text)

    def free(self) -> None:
        self.line.on_edge(None)
        self.consumer, self.flags, self.debounce_us = None, 0, 0
        if self.is_output and self.line.is_lit:
            self.host.at(self.host.now + _A_WHILE, self._doubt, BACKGROUND)
        if self.is_output and setting("RELEASE"):
            self.is_output = False
            self.line.configure(INPUT, pull=self.line.pull)


def change(host: VirtualHost, states: Sequence[tuple[Gpio, State]]) -> None:
    """One call, at whose end all these lines change."""
    host.call(any(gpio.line.would_change(*state) for gpio, state in states))
    for gpio, state in states:
        gpio.line.set_state(*state)
