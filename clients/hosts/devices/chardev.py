"""`/dev/gpiochipN` and its requests, with both versions of the ioctls of <linux/gpio.h>."""

import errno
import os
import select
import struct
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from ledtwin.clients.hosts.devices import gpio as g
from ledtwin.clients.hosts.devices import times
from ledtwin.clients.hosts.devices.files import File, Files
from ledtwin.clients.hosts.devices.gpio import Gpio
from ledtwin.clients.hosts.devices.task import Errno, Steps, Task
from ledtwin.clients.hosts.python.host import Alarm, VirtualHost

LABEL = "ledtwin"
_MOST_LINES, _MOST_ATTRIBUTES, _EVENTS_A_LINE = 64, 10, 16
_FLAGS, _VALUES, _DEBOUNCE = 1, 2, 3  # the kinds of attribute
_CONFIG = "QI20s240s"


class _Ioctl(NamedTuple):
    number: int
    layout: str
    direction: int = 3

    @property
    def command(self) -> int:
        return self.direction << 30 | struct.calcsize(self.layout) << 16 | 0xB4 << 8 | self.number


_CHIP_INFO = _Ioctl(0x01, "32s32sI", 2)
_INFO_1, _HANDLE_1, _EVENT_1 = (
    _Ioctl(0x02, "II32s32s"),
    _Ioctl(0x03, "256sI64s32sIi"),
    _Ioctl(0x04, "III32si"),
)
_GET_1, _SET_1, _CONFIG_1 = _Ioctl(0x08, "64s"), _Ioctl(0x09, "64s"), _Ioctl(0x0A, "I64s16s")
_INFO_2, _REQUEST_2 = _Ioctl(0x05, "32s32sIIQ160s16s"), _Ioctl(0x07, f"256s32s{_CONFIG}II20si")
_CONFIG_2, _GET_2, _SET_2 = _Ioctl(0x0D, _CONFIG), _Ioctl(0x0E, "QQ"), _Ioctl(0x0F, "QQ")
_WATCHES = (0x06, 0x0B, 0x0C)
# The first version's bits, from the lowest, in a request and in a line's information.
_REQUEST_BITS = (g.IN, g.OUT, g.ACTIVE_LOW, g.DRAIN, g.SOURCE, g.PULL_UP, g.PULL_DOWN, g.NO_BIAS)
_INFO_BITS = (g.USED, *_REQUEST_BITS[1:])


class _Setting(NamedTuple):
    flags: int
    value: int = 0
    debounce_us: int = 0


def _require(condition: object) -> None:
    if not condition:
        raise Errno(errno.EINVAL)


def _settings_1(old_flags: int, values: bytes, edges: int = 0) -> list[_Setting]:
    _require(not old_flags >> len(_REQUEST_BITS))
    flags = edges | sum(flag for bit, flag in enumerate(_REQUEST_BITS) if old_flags >> bit & 1)
    g.validate(flags)
    return [_Setting(flags, value) for value in values]


def _settings_2(count: int, flags: int, used: int, padding: bytes, table: bytes) -> list[_Setting]:
    attributes = list(struct.iter_unpack("IIQQ", table))[:used]
    _require(used <= _MOST_ATTRIBUTES and not any(padding + table[24 * used :]))
    _require(not any(gap for _, gap, _, _ in attributes))
    settings = []
    for index in range(count):
        # Of two attributes of a kind, the first counts.
        own = {kind: value for kind, _, value, mask in reversed(attributes) if mask >> index & 1}
        setting = _Setting(
            own.get(_FLAGS, flags), own.get(_VALUES, 0) >> index & 1, own.get(_DEBOUNCE, 0) % 2**32
        )
        g.validate(setting.flags)
        _require(_DEBOUNCE not in own or setting.flags & g.IN)
        settings.append(setting)
    return settings


class _Request(File):
    """`ioctls` are those that it takes. It keeps up to `room` edges."""

    def __init__(self, host: VirtualHost, ioctls: Sequence[_Ioctl], room: int) -> None:
        self._host, self._room = host, room
        self._gpios: list[Gpio] = []
        self._ioctls = {each.command: each for each in ioctls}
        self._is_old = _GET_1 in ioctls
        self._edges: deque[bytes] = deque(maxlen=room)
        self._counts: dict[Gpio, int] = {}
        self._fallen: set[Gpio] = set()  # and the program has not asked for their events yet
        self._steady: dict[Gpio, int] = {}  # the values of those that are debounced
        self._bouncing: dict[Gpio, Alarm] = {}

    def add(self, gpio: Gpio, consumer: bytes, setting: _Setting) -> None:
        gpio.claim(consumer[:31].partition(b"\0")[0])
        self._gpios.append(gpio)
        self._counts[gpio] = 0
        self.configure([(gpio, setting)])

    def configure(self, settings: Sequence[tuple[Gpio, _Setting]]) -> None:
        """One line after another, unlike a change of their values."""
        for gpio, setting in settings:
            listens_on = (gpio.flags, gpio.debounce_us) == (setting.flags, setting.debounce_us)
            if not listens_on:
                self._stop_listening(gpio)
            g.change(self._host, [(gpio, gpio.configured(setting.flags, setting.value))])
            if listens_on:
                continue
            gpio.debounce_us = setting.debounce_us
            if setting.debounce_us:
                self._steady[gpio] = gpio.value()
            if setting.flags & g.EDGES or setting.debounce_us:
                gpio.line.on_edge(lambda level, gpio=gpio: self._on_edge(gpio, level))  # type: ignore[misc]

    def _stop_listening(self, gpio: Gpio) -> None:
        gpio.line.on_edge(None)
        self._steady.pop(gpio, None)
        if alarm := self._bouncing.pop(gpio, None):
            alarm.cancel()

    def _on_edge(self, gpio: Gpio, level: int) -> None:
        value = level ^ bool(gpio.flags & g.ACTIVE_LOW)
        if not gpio.debounce_us:
            self._record(gpio, value)
            return
        if alarm := self._bouncing.pop(gpio, None):
            alarm.cancel()

        def settle() -> None:
            self._steady[gpio] = value
            self._record(gpio, value)

        if value != self._steady[gpio]:  # the kernel's timer counts whole jiffies
            span = -(-1000 * gpio.debounce_us // times.JIFFY) * times.JIFFY
            self._bouncing[gpio] = self._host.at(self._host.now + span, settle)

    def _record(self, gpio: Gpio, value: int) -> None:
        if not gpio.flags & (g.RISING if value else g.FALLING):
            return
        if value == bool(gpio.flags & g.ACTIVE_LOW):
            self._fallen.add(gpio)
        self.news += 1
        self._counts[gpio] += 1
        stamp = times.reading(self._host, times.REALTIME if gpio.flags & g.REALTIME else times.MONOTONIC)
        kind = 1 if value else 2
        if not self._is_old:  # when it is full, it drops the oldest; the first version drops the newest
            self._edges.append(
                struct.pack("QIIII24x", stamp, kind, gpio.offset, self.news, self._counts[gpio])
            )
        elif len(self._edges) < self._room:
            self._edges.append(struct.pack("QI4x", stamp, kind))

    def _show_falls(self) -> None:
        while self._fallen:
            self._fallen.pop().line.shown(0)

    def events(self) -> int:
        self._show_falls()
        return select.POLLIN | select.POLLRDNORM if self._edges else 0

    def read(self, size: int, offset: int | None) -> bytes | None:
        count = size // (16 if self._is_old else 48)
        _require(count and self._room)
        self._show_falls()
        return b"".join(self._edges.popleft() for _ in range(min(count, len(self._edges)))) or None

    def _values(self) -> list[int]:
        self._host.polling.look()
        return [self._steady[gpio] if gpio in self._steady else gpio.value() for gpio in self._gpios]

    def _set(self, values: Sequence[tuple[Gpio, int]]) -> None:
        if not all(gpio.is_output for gpio, _ in values):
            raise Errno(errno.EPERM)
        _require(values)
        g.change(self._host, [(gpio, gpio.written(value)) for gpio, value in values])

    def ioctl(self, task: Task, command: int, address: int) -> int:
        _require(command in self._ioctls)
        ioctl, gpios = self._ioctls[command], self._gpios
        fields = task.unpack(ioctl.layout, address)
        if ioctl is _SET_2:
            bits, mask = fields
            self._set([(gpio, bits >> index & 1) for index, gpio in enumerate(gpios) if mask >> index & 1])
        elif ioctl is _SET_1:
            self._set(list(zip(gpios, fields[0], strict=False)))
        elif ioctl is _GET_2:
            _require(fields[1] % 2 ** len(gpios))
            bits = sum(value << index for index, value in enumerate(self._values()))
            task.write(address, struct.pack("Q", bits & fields[1]))
        elif ioctl is _GET_1:
            task.write(address, bytes(self._values()).ljust(_MOST_LINES, b"\0"))
        else:
            settings = _settings_1(*fields[:2]) if ioctl is _CONFIG_1 else _settings_2(len(gpios), *fields)
            directed = [pair for pair in zip(gpios, settings, strict=False) if pair[1].flags & (g.IN | g.OUT)]
            _require(directed or ioctl is _CONFIG_2)
            self.configure(directed)
        return 0

    def release(self) -> None:
        for gpio in self._gpios:
            self._stop_listening(gpio)
            gpio.free()


class Chip(File):
    def __init__(self, host: VirtualHost, files: Files, gpios: list[Gpio], mode: int) -> None:
        self._host, self._files, self._gpios = host, files, gpios
        self.mode, self.chip = mode, gpios[0].chip

    def _gpio(self, offset: int) -> Gpio:
        _require(offset < len(self._gpios))
        return self._gpios[offset]

    def _info(self, ioctl: _Ioctl, offset: int) -> bytes:
        gpio = self._gpio(offset)
        flags = gpio.flags & ~(g.IN | g.OUT) | (g.OUT if gpio.is_output else g.IN)
        flags |= 0 if gpio.consumer is None else g.USED
        name, consumer = f"GPIO{offset}".encode(), gpio.consumer or b""
        if ioctl is _INFO_1:
            old_flags = sum(1 << bit for bit, flag in enumerate(_INFO_BITS) if flags & flag)
            return struct.pack(ioctl.layout, offset, old_flags, name, consumer)
        table = struct.pack("IIQ", _DEBOUNCE, 0, gpio.debounce_us) if gpio.debounce_us else b""
        return struct.pack(ioctl.layout, name, consumer, offset, bool(table), flags, table, b"")

    def _request(self, task: Task, ioctl: _Ioctl, address: int) -> Steps:
        fields = task.unpack(ioctl.layout, address)
        ioctls: Sequence[_Ioctl]
        if ioctl is _EVENT_1:
            offset, flags, edges, consumer, _ = fields
            _require(edges < 4)
            table, count, ioctls, room = struct.pack("I", offset), 1, [_GET_1], _EVENTS_A_LINE
            settings = _settings_1(flags | 1, b"\0", edges * g.RISING)
        elif ioctl is _HANDLE_1:
            table, flags, values, consumer, count, _ = fields
            _require(0 < count <= _MOST_LINES)
            settings, ioctls, room = _settings_1(flags, values), [_GET_1, _SET_1, _CONFIG_1], 0
        else:
            table, consumer, *config, count, room, padding, _ = fields
            _require(0 < count <= _MOST_LINES and not any(padding))
            settings, ioctls = _settings_2(count, *config), [_GET_2, _SET_2, _CONFIG_2]
            room = 1 << (min(room or count * _EVENTS_A_LINE, _MOST_LINES * _EVENTS_A_LINE) - 1).bit_length()
            _require(room > 1 or not any(each.flags & g.EDGES for each in settings))
        request = _Request(self._host, ioctls, room)
        try:
            for offset, setting in zip(struct.unpack_from(f"{count}I", table), settings, strict=False):
                request.add(self._gpio(offset), consumer, setting)
        except Errno:  # the lines before the one that is refused have been driven already
            request.release()
            raise
        fd = yield from self._files.install(task, request, os.O_CLOEXEC)
        if fd is None or fd < 0:
            return fd
        task.write(address + struct.calcsize(ioctl.layout) - 4, struct.pack("i", fd))
        return 0

    def ioctl(self, task: Task, command: int, address: int) -> Steps | int:
        for ioctl in (_HANDLE_1, _EVENT_1, _REQUEST_2):
            if command == ioctl.command:
                return self._request(task, ioctl, address)
        if command == _CHIP_INFO.command:
            name = f"gpiochip{self.chip}".encode()
            answer = struct.pack(_CHIP_INFO.layout, name, LABEL.encode(), len(self._gpios))
        elif command == _INFO_1.command:
            answer = self._info(_INFO_1, task.unpack(_INFO_1.layout, address)[0])
        elif command == _INFO_2.command:
            fields = task.unpack(_INFO_2.layout, address)
            _require(not any(fields[-1]))
            answer = self._info(_INFO_2, fields[2])
        elif command >> 8 & 0xFF == 0xB4 and command & 0xFF in _WATCHES:
            self._host.link.fail("not modelled: watching a line's information")
        else:
            raise Errno(errno.EINVAL)
        self._host.call()
        task.write(address, answer)
        return 0
