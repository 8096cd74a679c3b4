"""RPi.GPIO 0.7.1, on a Raspberry Pi with the header of 40 pins."""

import operator
import warnings
from collections.abc import Callable

from ledtwin.clients.hosts.python import line as lines
from ledtwin.clients.hosts.python import ranges, start, zero
from ledtwin.clients.hosts.python.host import BACKGROUND

start.use(start.RPI)

VERSION, RPI_REVISION = "0.7.1", 3
RPI_INFO = {
    "P1_REVISION": 3,
    "REVISION": f"{zero.REVISION:x}",
    "TYPE": "Pi 4 Model B",
    "PROCESSOR": "BCM2711",
}
LOW, HIGH = 0, 1
OUT, IN = 0, 1
UNKNOWN, BOARD, BCM = -1, 10, 11
PUD_OFF, PUD_DOWN, PUD_UP = 20, 21, 22
RISING, FALLING, BOTH = 31, 32, 33
SERIAL, SPI, I2C, HARD_PWM = 40, 41, 42, 43

# The header's pin for each of GPIO2 to GPIO27.
_HEADER = dict(
    enumerate([3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13], 2)
)  # fmt: skip
_GPIOS = {pin: gpio for gpio, pin in _HEADER.items()}
_UNSET = -666  # the library's own mark, which gpiozero passes in
_Channels = int | list[int] | tuple[int, ...]
_Callback = Callable[[int], object]

_mode: int | None = None
_warns = True
_directions: dict[lines.Line, int] = {}
_pulsing: set[lines.Line] = set()
_detectors: dict[lines.Line, "_Detector"] = {}


def _line(channel: int) -> lines.Line:
    if _mode is None:
        raise RuntimeError(
            "set the pin numbering first, with GPIO.setmode(GPIO.BOARD) or GPIO.setmode(GPIO.BCM)"
        )
    gpio = operator.index(channel) if _mode == BCM else _GPIOS.get(operator.index(channel), -1)
    if not 0 <= gpio <= 53:
        raise ValueError(f"a Raspberry Pi has no channel {channel}")
    header = [f"BOARD{_HEADER[gpio]}"] if gpio in _HEADER else []
    name = f"GPIO{gpio}" if _mode == BCM else header[0]
    return lines.line(name, str(channel), f"GPIO{gpio}", f"BCM{gpio}", *header)


def _set_up(channel: int, *directions: int) -> lines.Line:
    line = _line(channel)
    if _directions.get(line) not in directions:
        role = f" as an {'input' if IN in directions else 'output'}" * (len(directions) == 1)
        raise RuntimeError(f"setup() channel {channel}{role} first")
    return line


def _listed(values: _Channels, what: str = "channel") -> list[int]:
    listed = list(values) if isinstance(values, list | tuple) else [values]
    if not all(isinstance(value, int) for value in listed):
        raise ValueError(f"a {what} is an integer, or a list or tuple of them")
    return listed


def setmode(mode: int) -> None:
    global _mode
    if mode not in (BOARD, BCM) or _mode not in (None, mode):
        raise ValueError("the mode is BOARD or BCM, and stays until cleanup()")
    _mode = mode


def getmode() -> int | None:
    return _mode


def setwarnings(state: int) -> None:
    global _warns
    _warns = bool(state)


def setup(channel: _Channels, direction: int, pull_up_down: int = PUD_OFF, initial: int = -1) -> None:
    if direction not in (IN, OUT):
        raise ValueError("the direction is IN or OUT")
    if pull_up_down not in ((PUD_OFF, PUD_DOWN, PUD_UP) if direction == IN else (PUD_OFF,)):
        raise ValueError("pull_up_down is PUD_OFF, or for an input PUD_UP or PUD_DOWN")
    if operator.index(initial) != -1 and direction == IN:
        raise ValueError("an input takes no initial value")
    for line in map(_line, _listed(channel)):
        latch = int(initial) if initial in (LOW, HIGH) else None
        pull = {PUD_DOWN: 0, PUD_UP: 1}.get(pull_up_down)
        line.configure(lines.INPUT if direction == IN else lines.OUTPUT, latch, pull)
        _directions[line] = direction


def _doubt_glitch(line: lines.Line, period: int) -> None:
    """It does no harm just before the PWM is stopped."""

    def doubt() -> None:
        if line.wave and line in _pulsing:
            text = f"output() on pin {line.name} made a glitch in its running PWM."
            line.host.link.tell("warn", line.host.now, f"host.unmodelled {text}")

    line.host.at(line.host.now + period, doubt, BACKGROUND)


def output(channel: _Channels, value: _Channels, /) -> None:
    channels, values = _listed(channel), _listed(value, "value")
    if not isinstance(value, list | tuple):
        values *= len(channels)
    elif isinstance(channel, int) or len(channels) != len(values):
        raise RuntimeError("the numbers of channels and of values differ")
    for each, level in zip(channels, values, strict=True):
        line = _set_up(each, OUT)
        if line.wave and line.nets and bool(level) != line.level():
            _doubt_glitch(line, line.wave.period)
        line.write(level)


def input(channel: int, /) -> int:
    return _set_up(channel, IN, OUT).read()


def gpio_function(channel: int, /) -> int:
    return _directions.get(_line(channel), IN)


def cleanup(channel: _Channels | None = None) -> None:
    global _mode
    chosen = list(_directions) if channel is None else list(map(_line, _listed(channel)))
    used = [line for line in chosen if line in _directions]
    for line in used:
        _forget(line)
        line.configure(lines.INPUT)
        del _directions[line]
    if not used and _warns:
        warnings.warn("no channel has been set up, so there is nothing to clean up", RuntimeWarning, 2)
    if channel is None:
        _mode = None


class PWM:
    """The library times it in a thread, with a sleep of whole microseconds for each high and each low."""

    _line: lines.Line | None = None

    def __init__(self, channel: int, frequency: float, /) -> None:
        line = _set_up(channel, OUT)
        if line in _pulsing:
            raise RuntimeError(f"channel {channel} has a PWM object already")
        self._running, self._duty = False, 0.0
        self.ChangeFrequency(frequency)
        self._line = line
        _pulsing.add(line)

    def _update(self) -> None:
        if self._line and self._running and _directions.get(self._line) == OUT:
            high, low = (int(round(d * 1e4 / self._frequency, 3)) for d in (self._duty, 100 - self._duty))
            high, low = 1000 * high, 1000 * low
            if 0 < self._duty < 100:
                late = self._line.host.choose("the sleeps of RPi.GPIO's PWM", 0, 0, ranges.SLACK)
                high, low = high + late, low + late
            self._line.pwm(lines.Wave(high + low, high))
        else:
            start.host().call()

    def ChangeFrequency(self, frequency: float, /) -> None:
        if not frequency > 0:
            raise ValueError("the frequency must be above 0")
        self._frequency = frequency
        self._update()

    def ChangeDutyCycle(self, dutycycle: float, /) -> None:
        if not 0 <= dutycycle <= 100:
            raise ValueError("the duty cycle is from 0.0 to 100.0")
        self._duty = dutycycle
        self._update()

    def start(self, dutycycle: float, /) -> None:
        self._running = True
        self.ChangeDutyCycle(dutycycle)

    def stop(self) -> None:
        if self._line:
            _pulsing.discard(self._line)
            if self._running:
                self._line.pwm(None)
        # The library forgets the frequency, and starts again at its default.
        self._running, self._frequency = False, 1000.0

    def __del__(self) -> None:
        if self._line and not self._line.host.ended:
            self.stop()


class _Detector:
    def __init__(self, channel: int, edge: int, bouncetime: int) -> None:
        self.line = _set_up(channel, IN)
        if edge not in (RISING, FALLING, BOTH):
            raise ValueError("the edge is RISING, FALLING or BOTH")
        if bouncetime <= 0 and bouncetime != _UNSET:
            raise ValueError("the bounce time must be above 0")
        if self.line in _detectors:
            raise RuntimeError(f"channel {channel} has edge detection already")
        self.callbacks: list[_Callback] = []
        self.detected, self.level = False, 1  # after the last edge
        self._channel, self._edge, self._bounce, self._deaf_until = channel, edge, bouncetime * 10**6, 0
        _detectors[self.line] = self
        self.line.host.call()
        self.line.on_edge(self._tell)

    def _tell(self, level: int) -> None:
        host = self.line.host
        if self._edge in (BOTH, RISING if level else FALLING) and host.now >= self._deaf_until:
            self.detected, self._deaf_until = True, host.now + self._bounce
            self.level = level
            host.callbacks.append(self._call_back)

    def _call_back(self) -> None:
        for callback in self.callbacks:
            self.line.shown(self.level)
            callback(self._channel)

    def take(self) -> bool:
        """Whether an edge has come since the last time, which the program has then seen."""
        detected, self.detected = self.detected, False
        if detected:
            self.line.shown(self.level)
        return detected


def _forget(line: lines.Line) -> None:
    if detector := _detectors.pop(line, None):
        detector.callbacks.clear()
        line.on_edge(None)


def add_event_detect(
    gpio: int, edge: int, callback: _Callback | None = None, bouncetime: int = _UNSET
) -> None:
    _Detector(gpio, edge, bouncetime)
    if callback is not None:
        add_event_callback(gpio, callback)


def add_event_callback(gpio: int, callback: _Callback) -> None:
    if not callable(callback):
        raise TypeError("the callback must be callable")
    if (detector := _detectors.get(_set_up(gpio, IN))) is None:
        raise RuntimeError("call add_event_detect() first")
    detector.callbacks.append(callback)


def remove_event_detect(channel: int, /) -> None:
    _forget(_line(channel))


def event_detected(channel: int, /) -> bool:
    line = _line(channel)
    line.host.look()
    detector = _detectors.get(line)
    return detector is not None and detector.take()


def wait_for_edge(channel: int, edge: int, bouncetime: int = _UNSET, timeout: int = -1) -> int | None:
    if timeout <= 0 and timeout != -1:
        raise ValueError("the time-out must be above 0")
    detector = _Detector(channel, edge, bouncetime)
    host, span = detector.line.host, timeout * 10**6
    limit = None if timeout < 0 else ranges.with_slack(host, "wait_for_edge", span, ranges.poll_slack(span))
    host.wait(limit, lambda: detector.detected)
    _forget(detector.line)
    return channel if detector.take() else None
