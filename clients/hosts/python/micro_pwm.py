"""MicroPython's `PWM`.

An RP2040 has eight counters. Each has one frequency and two channels, and the pins repeat at 16: pins 4 and 5 share a
frequency, and pins 4 and 20 a duty too. An ESP32 finds each frequency a timer of its own.
"""

import contextlib
import functools
import operator
import re
from collections import defaultdict
from typing import Any

from ledtwin.clients.hosts.python import frames
from ledtwin.clients.hosts.python.line import OUTPUT, Line, Wave
from ledtwin.clients.hosts.python.micro_pin import Pin, Port

HERTZ = 125_000_000
_RP2_PINS = 30
_TOP = 65534
_DIVIDERS = 256 * 16  # in sixteenths
_ESP32_HERTZ, _ESP32_FREQ, _ESP32_DUTY = 80_000_000, 5000, (32768, 65535)
_DUTIES = {65535: "duty_u16", 0: "duty_ns", 1023: "duty"}
Duty = tuple[int, int]  # a count, and the count for a whole period or 0 for ns


def _divider(freq: int) -> int:
    return max(16, -(-16 * HERTZ // (_TOP * freq)))


class _Channel:
    def __init__(self, counter: "_Counter") -> None:
        self.counter = counter
        self.invert = False
        self.duty: Duty | None = None
        self.lines: list[Line] = []

    def wave(self) -> Wave | None:
        if not (self.counter.freq and self.duty):
            return None
        freq, (count, whole) = self.counter.freq, self.duty
        period, counts = round(1e9 / freq), round(16 * HERTZ / (_divider(freq) * freq))
        share = min(1, count / (whole or period))
        if Port.is_esp32:  # it counts to a power of two, and rounds down all but the highest duty
            counts = 1 << min(16, (_ESP32_HERTZ // freq).bit_length() - 1)
            share = int((count / (whole + 1) if count < whole else share) * counts) / counts
        return Wave(period, round(round(share * counts) * period / counts), self.invert)


class _Counter:
    def __init__(self) -> None:
        self.freq = 0
        self.channels = (_Channel(self), _Channel(self))

    def outputs(self) -> list[tuple[Line, Wave | None]]:
        """Pins that `Pin` has taken back are not among them."""
        return [(line, each.wave()) for each in self.channels for line in each.lines if line.owner is each]


_counters: defaultdict[object, _Counter] = defaultdict(_Counter)
awake: set[Line] = set()  # the pins whose PWM runs on in an ESP32's light sleep


@functools.cache
def _is_written_for_esp32(file: str) -> bool:
    """Only the ESP ports have `duty()`, and their PWM differs from its making, before that is first called."""
    with contextlib.suppress(OSError), open(file, "rb") as source:
        text = source.read()
        return bool(re.search(rb"\.duty\(", text)) and not re.search(rb"def duty\b|duty_u16|duty_ns", text)
    return False


def _channel_of(line: Line) -> _Channel:
    number = int(line.name) if line.name.isdecimal() else None
    Port.is_esp32 |= number is not None and number >= _RP2_PINS
    if number is None or Port.is_esp32:
        return _counters[line].channels[0]
    return _counters[number % 16 // 2].channels[number % 2]


def _check_rp2(freq: int | None, duty: Duty | None) -> None:
    if freq is not None and freq > HERTZ // 2:
        raise ValueError("freq too large")
    if freq is not None and (freq <= 0 or _divider(freq) >= _DIVIDERS):
        raise ValueError("freq too small")
    if duty and duty[0] < 0:
        raise ValueError("the duty is negative")


def _check_esp32(freq: int, duty: Duty) -> None:
    if not 0 < freq <= _ESP32_HERTZ // 2:
        raise ValueError("frequency must be from 1Hz to 40MHz")
    if not 0 <= duty[0] <= (most := duty[1] or round(1e9 / freq)):
        raise ValueError(f"{_DUTIES[duty[1]]} must be from 0 to {most}")


class PWM:
    """An RP2040's starts once it has both a frequency and a duty. An ESP32's starts at once."""

    def __init__(self, dest: int | str | Pin, freq: int | None = None, **settings: Any) -> None:
        place = frames.place()
        Port.is_esp32 |= bool(
            {"duty", "lightsleep"} & settings.keys() or (place and _is_written_for_esp32(place[1]))
        )
        line = self._line = Pin(dest)._line
        channel = self._channel = _channel_of(line)
        channel.duty, channel.invert = None, False
        self._freq = 0  # the last that this object was given
        self._is_active = True
        self._was_still = not Port.is_esp32 and (freq is None or not settings.keys() - {"invert"})
        if line.owner is not channel and self._was_still:
            line.configure(OUTPUT, 0 if line.latch else None)
        line.owner = channel
        if line not in channel.lines:
            channel.lines.append(line)
        if freq is not None or settings or Port.is_esp32:
            self.init(freq, **settings)

    def _leave_counter(self) -> None:
        """The program has shown itself to be an ESP32's, perhaps only now."""
        own = _channel_of(self._line)
        if own is not self._channel:
            own.counter.freq, own.duty, own.invert = self._freq, self._channel.duty, self._channel.invert
            own.lines, self._channel = [self._line], own
        if self._was_still and self._line.nets:
            text = f"On an ESP32 the PWM of pin {self._line.name} runs at half duty until it is given one."
            self._line.host.report("host.unmodelled", f"{text} Here it was still; give PWM() its duty.")
        self._line.owner, self._was_still = own, False

    def init(
        self,
        freq: int | None = None,
        *,
        duty: int | None = None,
        duty_u16: int | None = None,
        duty_ns: int | None = None,
        invert: bool | None = None,
        lightsleep: bool = False,
    ) -> None:
        Port.is_esp32 |= duty is not None or lightsleep
        given = ((count, whole) for count, whole in zip((duty_u16, duty_ns, duty), _DUTIES, strict=True))
        wanted = next(((operator.index(count), whole) for count, whole in given if count is not None), None)
        freq = None if freq is None else operator.index(freq)
        if Port.is_esp32:
            self._leave_counter()
            freq = (self._channel.counter.freq or _ESP32_FREQ) if freq is None else freq
            wanted = wanted or self._channel.duty or _ESP32_DUTY
            _check_esp32(freq, wanted)
        else:
            _check_rp2(freq, wanted)
        channel, counter = self._channel, self._channel.counter
        if freq is not None:
            counter.freq = self._freq = freq
        channel.duty, self._is_active = wanted or channel.duty, True
        channel.invert = channel.invert if invert is None else bool(invert)
        if lightsleep:
            awake.add(self._line)
        outputs = [(line, wave) for line, wave in counter.outputs() if wave]
        self._line.host.call(any(line.would_change_to(wave) for line, wave in outputs))
        for line, wave in outputs:
            line.set_pwm(wave)

    def _access(self, name: str, whole: int, value: int | None) -> int | None:
        if not self._is_active:
            raise RuntimeError("PWM is inactive")
        if value is not None:
            settings: dict[str, Any] = {name: value}
            self.init(**settings)
            return None
        self._line.host.call()
        if name == "freq":
            return self._channel.counter.freq
        if not (wave := self._channel.wave()):
            return 0
        if whole and Port.is_esp32:
            return min(whole, round(wave.active * (whole + 1) / wave.period))
        return round(wave.active * whole / wave.period) if whole else wave.active

    def freq(self, value: int | None = None) -> int | None:
        return self._access("freq", 0, value)

    def duty(self, value: int | None = None) -> int | None:
        """From 0 to 1023, as on the ESP ports."""
        return self._access("duty", 1023, value)

    def duty_u16(self, value: int | None = None) -> int | None:
        return self._access("duty_u16", 65535, value)

    def duty_ns(self, value: int | None = None) -> int | None:
        return self._access("duty_ns", 0, value)

    def deinit(self) -> None:
        channel = self._channel
        if Port.is_esp32:
            self._line.configure(OUTPUT, int(channel.invert))
            channel.counter.freq, channel.duty, channel.invert, self._is_active = 0, None, False, False
            awake.discard(self._line)
            return
        running = [line for line, _ in channel.counter.outputs() if line.wave]
        self._line.host.call(any(line.nets for line in running))
        for line in running:
            if not line.host.ended:
                line.freeze("PWM.deinit")
