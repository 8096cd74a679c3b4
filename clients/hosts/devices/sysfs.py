"""`/sys/class/gpio` and `/sys/class/pwm`."""

import errno
import os
import re
import select
from collections.abc import Callable

from ledtwin.clients.hosts.devices import gpio as g
from ledtwin.clients.hosts.devices import layout
from ledtwin.clients.hosts.devices.files import File, Files
from ledtwin.clients.hosts.devices.gpio import Gpio
from ledtwin.clients.hosts.devices.task import Errno
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.line import Line, Wave

_NUMBER = re.compile(r"([-+]?)(?:0[xX]([0-9a-fA-F]+)|(0[0-7]*)|([1-9][0-9]*))")
_EDGES = {"none": 0, "falling": g.FALLING, "rising": g.RISING, "both": g.EDGES}
_PAGE = 4096


def _number(text: str, may_be_negative: bool = False) -> int:
    """As the kernel reads one: 010 is eight, and no space may come before or after."""
    if not (found := _NUMBER.fullmatch(text)) or (found[1] == "-" and not may_be_negative):
        raise Errno(errno.EINVAL)
    sign, hexadecimal, octal, decimal = found.groups()
    number = int(hexadecimal, 16) if hexadecimal else int(octal, 8) if octal else int(decimal[:30])
    if number >> 64:
        raise Errno(errno.ERANGE)
    return -number if sign == "-" else number


def _choice(text: str, *words: str) -> str:
    if text not in words:
        raise Errno(errno.EINVAL)
    return text


class Folder:
    """`news` counts the edges that its `value` has had."""

    def __init__(self, host: VirtualHost, files: Files, path: str) -> None:
        self.host, self.files, self.path = host, files, path
        self.exists, self.news = True, 1

    def add(
        self, name: str, show: Callable[[], object] | None, store: Callable[[str], object] | None = None
    ) -> None:
        def open_file(mode: int) -> File:
            if (mode != os.O_WRONLY and not show) or (mode != os.O_RDONLY and not store):
                raise Errno(errno.EACCES)
            return _Attribute(self, name, mode, show or str, store or str)

        self.files.add(f"{self.path}/{name}", open_file, (0o444 if show else 0) | (0o200 if store else 0))

    def remove(self) -> None:
        self.exists = False
        self.files.remove(self.path)


class _Attribute(File):
    def __init__(
        self, folder: Folder, name: str, mode: int, show: Callable[[], object], store: Callable[[str], object]
    ) -> None:
        self._folder, self._name, self.mode, self._show, self._store = folder, name, mode, show, store
        self._position = self._seen = 0

    @property
    def news(self) -> int:  # type: ignore[override]
        return self._folder.news if self._name == "value" else 1

    def _check(self) -> None:
        if not self._folder.exists:
            raise Errno(errno.ENODEV)

    def read(self, size: int, offset: int | None) -> bytes:
        """A second read gives nothing, unless the program goes back to the start."""
        self._check()
        start = self._position if offset is None else offset
        self._seen = self._seen if start else self.news
        data = f"{self._show()}\n".encode()[start:][:size]
        self._position += len(data) if offset is None else 0
        return data

    def write(self, data: bytes) -> None:
        self._check()
        try:
            self._store(data.partition(b"\0")[0].removesuffix(b"\n").decode("latin-1"))
        except Errno:
            self._folder.host.call()  # or a loop that tries again would never reach --for
            raise
        self._position += len(data)

    def seek(self, offset: int, whence: int) -> int:
        bases = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: _PAGE}
        if whence not in bases or bases[whence] + offset < 0:
            raise Errno(errno.EINVAL)
        self._position = bases[whence] + offset
        return self._position

    def events(self) -> int:
        is_new = self._seen != self.news or not self._folder.exists
        return select.POLLIN | select.POLLOUT | (select.POLLPRI | select.POLLERR if is_new else 0)


class _ExportedGpio(Folder):
    def __init__(self, files: Files, number: int, gpio: Gpio) -> None:
        super().__init__(gpio.host, files, f"/sys/class/gpio/gpio{number}")
        self.gpio, self._edge = gpio, "none"
        self.add("direction", lambda: "out" if gpio.is_output else "in", self._set_direction)
        self.add("value", gpio.value, self._set_value)
        self.add("edge", lambda: self._edge, self._set_edge)
        self.add("active_low", lambda: int(bool(gpio.flags & g.ACTIVE_LOW)), self._set_active_low)

    def _set_direction(self, text: str) -> None:
        """Its `high` and `low` are the wire's, whatever `active_low` says."""
        gpio, active_low = self.gpio, self.gpio.flags & g.ACTIVE_LOW
        direction = g.IN if _choice(text, "in", "out", "low", "high") == "in" else g.OUT
        if direction == g.OUT and self._edge != "none":
            raise Errno(errno.EIO)
        g.change(
            self.host, [(gpio, gpio.configured(direction | active_low, (text == "high") != bool(active_low)))]
        )

    def _set_value(self, text: str) -> None:
        if not self.gpio.is_output:
            raise Errno(errno.EPERM)
        g.change(self.host, [(self.gpio, self.gpio.written(_number(text, may_be_negative=True)))])

    def _on_edge(self, level: int) -> None:
        value = level ^ bool(self.gpio.flags & g.ACTIVE_LOW)
        if _EDGES[self._edge] & (g.RISING if value else g.FALLING):
            self.news += 1
            self.gpio.line.shown(level)

    def _set_edge(self, text: str) -> None:
        if _choice(text, *_EDGES) != "none" and self.gpio.is_output:
            raise Errno(errno.EIO)
        self.host.call()
        self._edge = text
        self.gpio.line.on_edge(self._on_edge if _EDGES[text] else None)

    def _set_active_low(self, text: str) -> None:
        active_low = g.ACTIVE_LOW if _number(text, may_be_negative=True) else 0
        self.host.call()
        self.gpio.flags = self.gpio.flags & ~g.ACTIVE_LOW | active_low


class GpioClass(Folder):
    """Its numbers run on from one chip to the next."""

    def __init__(self, host: VirtualHost, files: Files, chips: list[list[Gpio]], label: str) -> None:
        super().__init__(host, files, "/sys/class/gpio")
        self._gpios: list[Gpio] = []
        self._exported: dict[int, _ExportedGpio] = {}
        self.add("export", None, self._export)
        self.add("unexport", None, self._unexport)
        for gpios in chips:
            chip = Folder(host, files, f"{self.path}/gpiochip{len(self._gpios)}")
            for name, value in (("base", len(self._gpios)), ("ngpio", len(gpios)), ("label", label)):
                chip.add(name, str(value).__str__)
            self._gpios += gpios

    def _export(self, text: str) -> None:
        if (number := _number(text)) >= len(self._gpios):
            raise Errno(errno.EINVAL)
        self._gpios[number].claim(b"sysfs")
        self.host.call()
        self._exported[number] = _ExportedGpio(self.files, number, self._gpios[number])

    def _unexport(self, text: str) -> None:
        if not (folder := self._exported.pop(_number(text), None)):
            raise Errno(errno.EINVAL)
        self.host.call()
        folder.remove()
        folder.gpio.free()


class _Channel:
    """It keeps its settings, and runs on, when it is no longer exported."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._wave, self._enabled = Wave(0, 0), False

    def _apply(self, enabled: bool, **changes: int) -> None:
        wave = self._wave._replace(**changes)  # type: ignore[arg-type]
        if not wave.period or wave.active > wave.period:
            raise Errno(errno.EINVAL)
        self._wave, self._enabled = wave, enabled
        if enabled or self._line.wave:
            self._line.pwm(wave if enabled else Wave(1, 0, wave.inverted))
        else:
            self._line.host.call()

    def fill(self, folder: Folder) -> None:
        def set_enable(text: str) -> None:
            self._apply(_choice(str(_number(text)), "0", "1") == "1")

        def set_polarity(text: str) -> None:
            self._apply(self._enabled, inverted=_choice(text, "normal", "inversed") == "inversed")

        folder.add(
            "period", lambda: self._wave.period, lambda text: self._apply(self._enabled, period=_number(text))
        )
        folder.add(
            "duty_cycle",
            lambda: self._wave.active,
            lambda text: self._apply(self._enabled, active=_number(text)),
        )
        folder.add("enable", lambda: int(self._enabled), set_enable)
        folder.add("polarity", lambda: "inversed" if self._wave.inverted else "normal", set_polarity)


class PwmChip(Folder):
    def __init__(self, host: VirtualHost, files: Files, number: int, count: int) -> None:
        super().__init__(host, files, f"/sys/class/pwm/pwmchip{number}")
        self._number, self._count = number, count
        self._channels: dict[int, _Channel] = {}
        self._exported: dict[int, Folder] = {}
        self.add("npwm", lambda: count)
        self.add("export", None, self._export)
        self.add("unexport", None, self._unexport)

    def _export(self, text: str) -> None:
        if (index := _number(text)) >= self._count:
            raise Errno(errno.ENODEV)
        if index in self._exported:
            raise Errno(errno.EBUSY)
        self.host.call()
        if index not in self._channels:
            name, *aliases = layout.channel_names(self._number, index)
            self._channels[index] = _Channel(Line(self.host, name, aliases))
        self._exported[index] = Folder(self.host, self.files, f"{self.path}/pwm{index}")
        self._channels[index].fill(self._exported[index])

    def _unexport(self, text: str) -> None:
        if not (folder := self._exported.pop(_number(text), None)):
            raise Errno(errno.ENODEV)
        self.host.call()
        folder.remove()
