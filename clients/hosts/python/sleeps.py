"""How long each platform's sleeps take, and how coarse its clocks are."""

from ledtwin.clients.hosts.python import ranges, start
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.ranges import SECOND, Ticks

MS = 10**6
_CRYSTAL = 32768  # Hz; CircuitPython keeps time by it, and counts milliseconds in 32 of its cycles
_cycles, circuit_ticks, micro_ticks = Ticks(_CRYSTAL), Ticks(1000, _CRYSTAL // 32), Ticks(1000)
_seconds = Ticks(1)


def spin(host: VirtualHost, span: int) -> None:
    """A delay of nothing is still a call, or a loop of them would never reach --for."""
    host.spin(span if span > 0 else host.cost)


def micropython_ms(host: VirtualHost, ms: int) -> None:
    """It counts ticks of a millisecond whenever it wakes, so an interrupt in the last one may end it."""
    if ms <= 0:
        host.wait(host.cost)
        return
    end = host.now + ms * MS
    host.wait((ms - 1) * MS)
    host.await_interrupt(end - host.now)
    if (left := end - host.now) > 0:
        host.wait(ranges.span(host, "time.sleep_ms", 0, left, left))


def micropython_us(host: VirtualHost, us: int) -> None:
    """It serves callbacks only in its whole milliseconds, and only if it is longer than one."""
    end = host.now + us * 1000
    if us > 1000:
        host.wait(us // 1000 * MS)
        host.spin(end - host.now)
    else:
        spin(host, us * 1000)


def _circuitpython_ms(host: VirtualHost, ms: int) -> None:
    """It rounds down to whole cycles, of which the first may be nearly over."""
    least = (ms * _CRYSTAL // 1000 - 1) * SECOND // _CRYSTAL
    host.wait(ranges.span(host, "time.sleep", least, ms * MS, ms * MS) if ms else host.cost)


def sleep(host: VirtualHost, seconds: float) -> None:
    """On a microcontroller it counts whole milliseconds, so sleep(0.0001) does not wait."""
    if host.library == start.MICROPYTHON:
        micropython_ms(host, int(round(seconds * 1000, 6)))
    elif host.library == start.CIRCUITPYTHON:
        _circuitpython_ms(host, int(seconds * 1000 + 0.5))
    else:
        host.wait(ranges.with_slack(host, "time.sleep", round(seconds * SECOND) or host.cost))


def uptime(host: VirtualHost, clock: str) -> int:
    """What the function of `time` with this name has counted since the start, in ns."""
    if host.library == start.CIRCUITPYTHON and clock == "monotonic":
        return circuit_ticks.read(host, "time.monotonic") * MS
    if host.library == start.CIRCUITPYTHON and clock == "monotonic_ns":
        return _cycles.read(host, "time.monotonic_ns") * SECOND // _CRYSTAL
    is_microcontroller = host.library in (start.MICROPYTHON, start.CIRCUITPYTHON)
    if is_microcontroller and clock == "time":
        return _seconds.read(host, "time.time") * SECOND
    now = host.polling.read_fine_clock()
    return now - now % 1000 if is_microcontroller and clock == "time_ns" else now
