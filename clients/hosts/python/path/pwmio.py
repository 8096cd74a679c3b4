"""CircuitPython's `pwmio`."""

import operator
import re

from ledtwin.clients.hosts.python import start
from ledtwin.clients.hosts.python.circuit_pin import Holder, Pin
from ledtwin.clients.hosts.python.host import BACKGROUND
from ledtwin.clients.hosts.python.line import Wave

start.use(start.CIRCUITPYTHON)
_WHOLE = 0xFFFF
_RP2_FASTEST, _RP2_SLOWEST = 125_000_000 // 2, 125_000_000 / 4095 / 4096  # Hz
_rp2_channels: dict[int, int | None] = {}  # those in use, each with its frequency, or None if that may vary


def _rp2_channel(pin: Pin, frequency: int | None) -> int | None:
    """Only a Raspberry Pi's chips have pins named GP5. Two channels share a counter, and the pins repeat at 16."""
    if not (found := re.fullmatch(r"GP([12]?\d)", pin.name)):
        return None
    channel = int(found[1]) % 16
    is_shared = channel ^ 1 in _rp2_channels
    if channel in _rp2_channels or (is_shared and (not frequency or _rp2_channels[channel ^ 1] != frequency)):
        raise RuntimeError("Conflicting settings for shared resource")
    _rp2_channels[channel] = frequency
    return channel


class PWMOut(Holder):
    _pin = _channel = None

    def __init__(
        self, pin: Pin, *, duty_cycle: int = 0, frequency: int = 500, variable_frequency: bool = False
    ) -> None:
        super().__init__(pin)
        self._variable = variable_frequency
        try:
            self._channel = _rp2_channel(pin, None if variable_frequency else frequency)
            self._set(
                duty_cycle & _WHOLE, frequency
            )  # here, unlike later, the real one keeps the low 16 bits
        except (RuntimeError, TypeError, ValueError):
            self.deinit()
            raise

    def deinit(self) -> None:
        if self._pin and self._channel is not None:
            del _rp2_channels[self._channel]
        super().deinit()

    def __del__(self) -> None:
        if self._pin and not (line := self._line).host.ended and line.is_lit:
            text = f"Nothing refers to the PWMOut of pin {line.name} any more, so the next garbage collection stops it."
            line.host.at(line.host.now + 1, lambda: line.host.report("host.collected", text), BACKGROUND)

    def _set(self, duty_cycle: int, frequency: int) -> None:
        if not 0 <= operator.index(duty_cycle) <= _WHOLE:
            raise ValueError(f"duty_cycle must be 0-{_WHOLE}")
        if not 0 < operator.index(frequency) <= (10**9 // 2 if self._channel is None else _RP2_FASTEST):
            raise ValueError("Invalid frequency")
        period = round(1e9 / (frequency if self._channel is None else max(frequency, _RP2_SLOWEST)))
        self._line.pwm(Wave(period, round(period * duty_cycle / _WHOLE)))
        self._duty_cycle, self._frequency = duty_cycle, frequency

    @property
    def duty_cycle(self) -> int:
        self._line.host.call()
        return self._duty_cycle

    @duty_cycle.setter
    def duty_cycle(self, duty_cycle: int) -> None:
        self._set(duty_cycle, self._frequency)

    @property
    def frequency(self) -> int:
        self._line.host.call()
        return self._frequency

    @frequency.setter
    def frequency(self, frequency: int) -> None:
        if not self._variable:
            raise AttributeError("the frequency is fixed, unless variable_frequency=True")
        self._set(self._duty_cycle, frequency)
