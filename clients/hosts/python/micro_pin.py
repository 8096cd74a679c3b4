"""MicroPython's pins, and the two kinds of callback."""

import contextlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any, Self

from ledtwin.clients.hosts.python.host import Action
from ledtwin.clients.hosts.python.line import INPUT, OPEN_DRAIN, OUTPUT, Line, line

_NOTHING: Any = object()
_MODES: dict[int | None, str] = {0: INPUT, 1: OUTPUT, 2: OPEN_DRAIN}
_MOST_PINS = 57  # of an ESP32-P4, which has more than any other chip that numbers them


class Port:
    """A program is taken for an RP2040's until it does what only an ESP32's can."""

    is_esp32 = False


def handler_for(callback: Callable[[Any], object], argument: object, hard: bool) -> Action:
    """A hard callback runs in the interrupt. A soft one joins a queue, unless that is full."""

    def handle() -> None:
        if hard:
            callback(argument)
        else:
            with contextlib.suppress(RuntimeError):
                sys.modules["micropython"].schedule(callback, argument)

    return handle


class _Level:
    """What Pin and Signal share."""

    def value(self, value: object = _NOTHING) -> int | None:
        raise NotImplementedError

    def __call__(self, value: object = _NOTHING) -> int | None:
        return self.value(value)

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class _Irq:
    edge = 0

    def flags(self) -> int:
        return self.edge


_irqs: defaultdict[Line, _Irq] = defaultdict(_Irq)


class Pin(_Level):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    _line: Line

    def __init__(self, id: "int | str | Pin", *settings: Any, **named: Any) -> None:
        if not isinstance(id, int | str | Pin) or (isinstance(id, int) and not 0 <= id < _MOST_PINS):
            raise ValueError("invalid pin")
        name: str = id._line.name if isinstance(id, Pin) else re.sub(r"^GP(?:IO)?(?=\d+$)", "", str(id))
        self._line = line(name, f"GP{name}", f"GPIO{name}")
        if settings or named:
            self.init(*settings, **named)

    def __repr__(self) -> str:
        return f"Pin({self._line.name})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pin) and other._line is self._line

    def __hash__(self) -> int:
        return hash(self._line)

    def init(
        self, mode: int | None = None, pull: int | None = None, *, value: object = None, drive: int = 0
    ) -> None:
        if mode not in (None, -1, *_MODES):
            raise ValueError(f"invalid pin mode: {mode}")
        if pull not in (None, -1, 0, self.PULL_UP, self.PULL_DOWN):
            raise ValueError(f"invalid pull: {pull}")
        if value is None and mode == self.OPEN_DRAIN:
            value = 1
        level = {self.PULL_UP: 1, self.PULL_DOWN: 0}.get(pull or 0)
        if mode not in _MODES and self._line.owner:
            self._line.host.call()  # only a mode takes the pin back from its PWM
            return
        if mode not in (self.OUT, self.OPEN_DRAIN) and not Port.is_esp32:
            value = None  # an RP2040 drops it
        latch = None if value is None else int(bool(value))
        self._line.configure(_MODES.get(mode, self._line.mode), latch, level)

    def value(self, value: object = _NOTHING) -> int | None:
        if value is _NOTHING:
            return self._line.read()
        self._line.write(value)
        return None

    high, low = _Level.on, _Level.off

    def toggle(self) -> None:
        self._line.write(not self._line.latch)

    def irq(
        self, handler: Callable[[Self], object] | None = _NOTHING, trigger: int = _NOTHING, hard: bool = False
    ) -> _Irq:
        """With no argument, it only returns the pin's interrupt."""
        host, irq = self._line.host, _irqs[self._line]
        host.call()
        if handler is _NOTHING and trigger is _NOTHING:
            return irq
        wanted = self.IRQ_FALLING | self.IRQ_RISING if trigger is _NOTHING else trigger
        if wanted & ~(self.IRQ_FALLING | self.IRQ_RISING):
            host.link.fail(f"not modelled: the trigger {wanted}; give Pin.IRQ_FALLING or Pin.IRQ_RISING")
        call = None if handler is _NOTHING or handler is None else handler_for(handler, self, hard)

        def falls() -> None:
            assert call
            self._line.shown(0)
            call()

        def tell(level: int) -> None:
            if call and (edge := wanted & (self.IRQ_RISING if level else self.IRQ_FALLING)):
                irq.edge = edge
                host.interrupt(falls if level == 0 else call)

        self._line.on_edge(tell if call else None)
        return irq


class Signal(_Level):
    def __init__(self, pin: int | str | Pin, *settings: Any, invert: bool = False, **named: Any) -> None:
        self._pin, self._invert = Pin(pin, *settings, **named), bool(invert)

    def value(self, value: object = _NOTHING) -> int | None:
        if value is _NOTHING:
            return int(self._pin.value() != self._invert)
        return self._pin.value(bool(value) != self._invert)
