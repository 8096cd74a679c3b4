"""MicroPython's `Timer`."""

import itertools
import operator
import weakref
from collections.abc import Callable
from typing import Any, Self

from ledtwin.clients.hosts.python import frames, start
from ledtwin.clients.hosts.python.host import Alarm, VirtualHost
from ledtwin.clients.hosts.python.micro_pin import Port, handler_for
from ledtwin.clients.hosts.python.spread import STRANDS, Strand

_CALLBACK_STRAND = STRANDS - 2
_strands = itertools.cycle(range(1, _CALLBACK_STRAND))
_numbered: dict[int, "Timer"] = {}  # an ESP32 keeps one object for each of its timers


class _Schedule:
    """One setting of a timer. It refers to the timer weakly, to learn when the program lets go of it."""

    def __init__(self, host: VirtualHost, timer: "Timer", span: int, repeats: bool, hard: bool) -> None:
        self._host, self._span, self._repeats = host, span, repeats
        self._timer: Callable[[], Timer | None] = weakref.ref(timer)
        self._is_dropped, self._place = False, frames.where()
        self._strand: Strand = host.link.spread.fork(next(_strands))
        self._handler = handler_for(self._call_back, None, hard)
        self.alarm: Alarm = host.at(host.now + span, self._fire)

    def adopt(self, timer: "Timer") -> None:
        self._timer, self._is_dropped = lambda: timer, not Port.is_esp32

    def _fire(self) -> None:
        if self._repeats:
            self.alarm = self._host.at(self._host.now + self._span, self._fire)
        if (timer := self._timer()) and timer._callback:
            self._due = timer  # a callback that waits its turn keeps the timer alive
            self._host.interrupt(self._handler)

    def _call_back(self, _: None) -> None:
        host, spread, timer = (
            self._host,
            self._host.link.spread,
            vars(self).pop("_due", None) or self._timer(),
        )
        if not (timer and timer._callback):
            return
        cut_into, spread.present = spread.present, spread.fork(_CALLBACK_STRAND, self._strand)
        writes = host.writes
        timer._callback(timer)
        cut_into.code += spread.present.code
        spread.present = cut_into
        if self._is_dropped and host.writes != writes:
            text = (
                "Nothing refers to this Timer, so a garbage collection may stop it before it changes a pin."
            )
            host.link.tell("warn", host.now, f"host.collected {text}{self._place}")


class Timer:
    ONE_SHOT, PERIODIC = 0, 1
    _schedule: _Schedule | None = None
    _callback: Callable[[Any], object] | None = None

    def __new__(cls, id: int = -1, **_: Any) -> "Timer":
        timer = super().__new__(cls)
        return timer if id == -1 else _numbered.setdefault(id, timer)

    def __init__(self, id: int = -1, **settings: Any) -> None:
        Port.is_esp32 |= id != -1
        if settings:
            self.init(**settings)

    def __del__(self) -> None:
        """An RP2040 stops the timer when it next collects garbage. That may be never, so it runs on here."""
        if self._schedule:
            self._schedule.adopt(self)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        freq: float | None = None,
        period: int = -1,
        tick_hz: int = 1000,
        callback: Callable[[Self], object] | None = None,
        hard: bool = False,
    ) -> None:
        span = 1000 * (int(1e6 / freq) if freq else operator.index(period) * 10**6 // tick_hz)
        if span < 0:
            raise ValueError("a timer needs a freq or a period")
        self.deinit()
        self._callback = callback
        self._schedule = _Schedule(start.host(), self, max(span, 1000), mode == self.PERIODIC, hard)

    def deinit(self) -> None:
        start.host().call()
        if self._schedule:
            self._schedule.alarm.cancel()
