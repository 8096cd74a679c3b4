"""`time`, with MicroPython's additions, and `signal.pause`. They are real until a GPIO library is imported."""

import _signal  # type: ignore[import-not-found]
import functools
import operator
import sys
import time

from ledtwin.clients.hosts.python import start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SECOND = 10**9
TICKS = 1 << 30
# These time the outside world, so they keep the real clock.
_OUTSIDE = {"subprocess", "selectors", "socket"}
_real_pause = _signal.pause


@functools.cache
def _sleeps() -> "Any":
    """Imported late, since most Pythons that start under `ledtwin exec` never use a pin."""
    from ledtwin.clients.hosts.python import sleeps

    return sleeps


def _is_real() -> bool:
    caller = sys._getframe(1).f_back  # none for an exit handler
    return start.running is None or (caller is not None and caller.f_globals.get("__name__") in _OUTSIDE)


class _Clock:
    """It goes on from the whole second after its last real reading, so that runs repeat exactly."""

    def __init__(self, name: str, base: int = 0) -> None:
        self._name, self._real, self._base = name, getattr(time, f"{name}_ns"), base

    def _read(self, real: bool, suffix: str) -> int:
        if not real:
            return self._base + int(_sleeps().uptime(start.host(), self._name + suffix))
        now: int = self._real()
        if start.running is None:
            self._base = now + -now % SECOND
        return now

    def nanoseconds(self) -> int:
        return self._read(_is_real(), "_ns")

    def seconds(self) -> float:
        return self._read(_is_real(), "") / SECOND


class _Time:
    """Its methods replace `time`'s functions. Like those, they do not bind when put in a class."""

    def __init__(self) -> None:
        self._sleep, self._clock_gettime_ns = time.sleep, time.clock_gettime_ns
        today = (time.time_ns() // SECOND + 1) * SECOND
        self.clocks = {name: _Clock(name) for name in ("monotonic", "perf_counter")}
        self.clocks["time"] = _Clock("time", today)

    def sleep(self, seconds: float) -> None:
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        if _is_real():
            self._sleep(seconds)
            start.slept += round(seconds * SECOND)
        else:
            _sleeps().sleep(start.host(), seconds)

    def clock_gettime_ns(self, clock: int) -> int:
        if _is_real():
            return self._clock_gettime_ns(clock)
        return self.clocks["time" if clock == time.CLOCK_REALTIME else "monotonic"].nanoseconds()

    def clock_gettime(self, clock: int) -> float:
        return self.clock_gettime_ns(clock) / SECOND

    def sleep_ms(self, ms: int) -> None:
        start.use(start.MICROPYTHON)
        _sleeps().micropython_ms(start.host(), operator.index(ms))

    def sleep_us(self, us: int) -> None:
        start.use(start.MICROPYTHON)
        _sleeps().micropython_us(start.host(), operator.index(us))

    def ticks_ms(self) -> int:
        start.use(start.MICROPYTHON)
        return int(_sleeps().micro_ticks.read(start.host(), "time.ticks_ms")) % TICKS

    def ticks_us(self) -> int:
        start.use(start.MICROPYTHON)
        return start.host().polling.read_fine_clock() // 1000 % TICKS

    ticks_cpu = ticks_us  # as on an RP2040

    def ticks_add(self, ticks: int, delta: int) -> int:
        if not -TICKS // 2 < delta < TICKS // 2:
            raise OverflowError("ticks interval overflow")
        return (ticks + operator.index(delta)) % TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + TICKS // 2) % TICKS - TICKS // 2


def _pause() -> None:
    if start.running is None:
        _real_pause()
    else:
        start.running.halt()


def install() -> None:
    for name in ("_signal", "signal"):
        if module := sys.modules.get(name):
            vars(module)["pause"] = _pause
    virtual = _Time()
    for name in vars(_Time):
        if not name.startswith("_"):
            setattr(time, name, getattr(virtual, name))
    for name, clock in virtual.clocks.items():
        setattr(time, name, clock.seconds)
        setattr(time, f"{name}_ns", clock.nanoseconds)
