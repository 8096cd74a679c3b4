"""The clocks, the sleeps and the timers."""

import contextlib
import errno
import os
import select
import signal
import struct
import time
from collections.abc import Callable, Collection

from ledtwin.clients.hosts.devices.files import File, Files
from ledtwin.clients.hosts.devices.task import INTERRUPTED, LATE, Errno, Steps, Task, Wait, signed
from ledtwin.clients.hosts.python import ranges
from ledtwin.clients.hosts.python.host import LAST, Alarm, VirtualHost
from ledtwin.clients.hosts.python.ranges import SECOND

REALTIME, MONOTONIC = 0, 1
_WALL_CLOCKS, _CPU_CLOCKS, _COARSE_CLOCKS, _CLOCKS = (0, 5, 8, 11), (2, 3), (5, 6), 12
JIFFY = 4 * 10**6
_BOOTED = 1000 * SECOND  # before the program starts
_TODAY = (time.time_ns() // SECOND + 1) * SECOND
_ABSOLUTE = 1
_FUTEX_WAIT, _FUTEX_WAKE, _FUTEX_WAIT_UNTIL, _FUTEX_WAKE_SOME, _FUTEX_REALTIME = 0, 1, 9, 10, 256


def reading(host: VirtualHost, clock: int) -> int:
    """What a clock says now. The program counts as busy all the time, so that a loop round `clock()` ends."""
    if clock >= _CLOCKS:
        raise Errno(errno.EINVAL)
    now = host.now - host.origin
    if clock < 0 or clock in _CPU_CLOCKS:
        return now
    now += host.polling.lead
    return (
        (_TODAY if clock in _WALL_CLOCKS else _BOOTED) + now - (now % JIFFY if clock in _COARSE_CLOCKS else 0)
    )


def read_span(task: Task, address: int, unit: int = 1) -> int:
    """A timespec, or with a `unit` of 1000 a timeval."""
    seconds, part = task.unpack("qq", address)
    if seconds < 0 or not 0 <= part * unit < SECOND:
        raise Errno(errno.EINVAL)
    return int(seconds * SECOND + part * unit)


def pack_span(span: int, unit: int = 1) -> bytes:
    return struct.pack("qq", span // SECOND, span % SECOND // unit)


def deadline(host: VirtualHost, call: str, span: int, slack: int) -> int | None:
    if span <= 0:
        return host.now
    return None if host.now + span >= LAST else host.now + ranges.with_slack(host, call, span, slack)


class _Timer:
    def __init__(self, host: VirtualHost, expire: Callable[[], object]) -> None:
        self._host, self._expire = host, expire
        self._alarm: Alarm | None = None
        self._due = self.period = 0

    @property
    def left(self) -> int:
        return max(1, self._due - self._host.now) if self._alarm else 0

    def set(self, span: int, period: int = 0) -> None:
        """A `span` of 0 stops it."""
        if self._alarm:
            self._alarm.cancel()
        self._due, self.period = self._host.now + span, period
        self._alarm = self._host.at(self._due, self._fire) if span and self._due < LAST else None

    def _fire(self) -> None:
        self.set(self.period, self.period)
        self._expire()

    def pack(self, unit: int = 1) -> bytes:
        return pack_span(self.period, unit) + pack_span(self.left, unit)


class _TimerFile(File):
    def __init__(self, host: VirtualHost, clock: int) -> None:
        self.clock, self.count = clock, 0
        self.timer = _Timer(host, self._expire)

    def _expire(self) -> None:
        self.count += 1
        self.news += 1

    def read(self, size: int, offset: int | None) -> bytes | None:
        if size < 8:
            raise Errno(errno.EINVAL)
        count, self.count = self.count, 0
        return struct.pack("Q", count) if count else None

    def events(self) -> int:
        return select.POLLIN if self.count else 0

    def release(self) -> None:
        self.timer.set(0)


class Times:
    def __init__(self, host: VirtualHost, files: Files, tasks: Collection[int]) -> None:
        self._host, self._files, self._tasks = host, files, tasks
        self._alarms: dict[int, _Timer] = {}
        self._sleepers: dict[Task, int] = {}  # each with the address of its futex

    def _keeps_to_a_clock(self) -> None:
        """It may make up for a late sleep, so their ranges no longer add up. Runs at their ends stand for them."""
        strand = self._host.link.spread.present
        strand.shorter = strand.longer = 0
        self._host.notice_time()

    def _look(self, clock: int) -> int:
        self._host.polling.offer_lead(self._host.polling.look())
        self._keeps_to_a_clock()
        return reading(self._host, signed(clock))

    def on_clock_gettime(self, task: Task, clock: int, address: int, *_: int) -> int:
        task.write(address, pack_span(self._look(clock)))
        return 0

    def on_gettimeofday(self, task: Task, address: int, zone: int, *_: int) -> int:
        for place, data in ((address, pack_span(self._look(REALTIME), 1000)), (zone, bytes(8))):
            if place:
                task.write(place, data)
        return 0

    def on_time(self, task: Task, address: int, *_: int) -> int:
        seconds = self._look(REALTIME) // SECOND
        if address:
            task.write(address, struct.pack("q", seconds))
        return seconds

    def on_sched_yield(self, task: Task, *_: int) -> int:
        self._host.call()
        return 0

    def on_clock_nanosleep(
        self, task: Task, clock: int, flags: int, address: int, left: int, *_: int
    ) -> Steps:
        host, span = self._host, read_span(task, address)
        host.call()
        if flags & _ABSOLUTE:
            span -= reading(host, signed(clock))
            self._keeps_to_a_clock()
        began = host.now
        if (yield Wait(deadline(host, "a sleep", span, task.slack))) == LATE:
            return 0
        if left and not flags & _ABSOLUTE:
            task.write(left, pack_span(max(0, span - (host.now - began))))
        return -errno.EINTR

    def on_nanosleep(self, task: Task, address: int, left: int, *_: int) -> Steps:
        return self.on_clock_nanosleep(task, MONOTONIC, 0, address, left)

    def on_pause(self, task: Task, *_: int) -> Steps:
        yield Wait()
        return None

    def on_rt_sigsuspend(self, task: Task, address: int, *_: int) -> Steps:
        yield Wait(mask=task.unpack("Q", address)[0])
        return None

    def on_rt_sigtimedwait(self, task: Task, address: int, _info: int, limit: int, *_: int) -> Steps:
        (wanted,) = task.unpack("Q", address)
        self._host.call()
        end = deadline(self._host, "sigtimedwait", read_span(task, limit), task.slack) if limit else None
        return -errno.EAGAIN if (yield Wait(end, lambda: task.pending() & wanted)) == LATE else None

    def on_futex(self, task: Task, address: int, operation: int, value: int, limit: int, *_: int) -> Steps:
        """All of a C library's locks and conditions wait here. A waiter may be woken for nothing, and looks again."""
        kind, host = operation & 127, self._host
        if kind in (_FUTEX_WAKE, _FUTEX_WAKE_SOME):
            self._sleepers = {other: place for other, place in self._sleepers.items() if place != address}
        if kind not in (_FUTEX_WAIT, _FUTEX_WAIT_UNTIL):
            return None

        def has_changed() -> bool:
            with contextlib.suppress(Errno):
                return bool(task.unpack("i", address)[0] != signed(value))
            return True

        if has_changed():
            return None
        end = None
        if limit:
            host.call()
            clock = REALTIME if operation & _FUTEX_REALTIME else MONOTONIC
            span = read_span(task, limit) - (reading(host, clock) if kind == _FUTEX_WAIT_UNTIL else 0)
            end = deadline(host, "a time-out", span, task.slack)
        self._sleepers[task] = address
        outcome = yield Wait(end, lambda: task not in self._sleepers or has_changed())
        self._sleepers.pop(task, None)
        return {LATE: -errno.ETIMEDOUT, INTERRUPTED: -errno.EINTR}.get(outcome, 0)

    def is_deadlocked(self) -> bool:
        waiting = {task.pid for task in self._sleepers}
        return all(pid in waiting for pid in self._tasks)

    def _alarm_of(self, task: Task) -> _Timer:
        process = task.process()

        def ring() -> None:
            if process in self._tasks:
                os.kill(process, signal.SIGALRM)
            else:
                self._alarms.pop(process).set(0)

        if process not in self._alarms:
            self._alarms[process] = _Timer(self._host, ring)
        return self._alarms[process]

    def on_alarm(self, task: Task, seconds: int, *_: int) -> int:
        timer = self._alarm_of(task)
        left = -(-timer.left // SECOND)
        timer.set(seconds % 2**32 * SECOND)
        return left

    def on_setitimer(self, task: Task, which: int, new: int, old: int, *_: int) -> int | None:
        if signed(which) != signal.ITIMER_REAL:
            return None
        timer = self._alarm_of(task)
        before = timer.pack(1000)
        timer.set(*((read_span(task, new + 16, 1000), read_span(task, new, 1000)) if new else (0, 0)))
        if old:
            task.write(old, before)
        return 0

    def on_timer_create(self, task: Task, *_: int) -> int:
        self._host.report("host.unmodelled", "timer_create is not modelled, and has failed; a timerfd works.")
        return -errno.ENOSYS

    def on_timerfd_create(self, task: Task, clock: int, flags: int, *_: int) -> Steps:
        return self._files.install(task, _TimerFile(self._host, signed(clock)), flags)

    def on_timerfd_gettime(self, task: Task, fd: int, address: int, *_: int) -> int | None:
        if not isinstance(file := self._files.find(task, fd), _TimerFile):
            return None
        self._host.look()
        task.write(address, file.timer.pack())
        return 0

    def on_timerfd_settime(self, task: Task, fd: int, flags: int, new: int, old: int, *_: int) -> int | None:
        if not isinstance(file := self._files.find(task, fd), _TimerFile):
            return None
        period, span = read_span(task, new), read_span(task, new + 16)
        self._host.call()
        if old:
            task.write(old, file.timer.pack())
        if span and flags & _ABSOLUTE:
            span = max(1, span - reading(self._host, file.clock))
        file.count = 0
        file.timer.set(span, period)
        return 0
