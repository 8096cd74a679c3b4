"""`poll`, `select` and `epoll_wait`, on real and virtual files at once.

The kernel is asked about the real ones with no time-out, and the virtual ones are added to its answer. If none is
ready the thread blocks in virtual time, and makes its call again when something may have changed.
"""

import errno
import re
import select
import struct
from collections.abc import Callable

from ledtwin.clients.hosts.devices import times
from ledtwin.clients.hosts.devices.files import File, Files
from ledtwin.clients.hosts.devices.scheduler import Scheduler
from ledtwin.clients.hosts.devices.task import (
    AGAIN,
    INTERRUPTED,
    LATE,
    Errno,
    KernelCall,
    Steps,
    Task,
    Wait,
    signed,
)
from ledtwin.clients.hosts.python import ranges

_ALWAYS = select.POLLERR | select.POLLHUP
_SELECTED = (select.POLLIN | _ALWAYS, select.POLLOUT | select.POLLERR, select.POLLPRI)
_MOST_FILES = 1 << 16
_REGISTERED = re.compile(r"tfd: *(\d+) events: *(\w+) data: *(\w+)")
_EPOLL_EVENT = struct.Struct("=IQ")


def _milliseconds(value: int) -> int | None:
    return None if signed(value) < 0 else signed(value) * 10**6


def _mask(task: Task, address: int) -> int | None:
    return task.unpack("Q", address)[0] if address else None


class Polls:
    def __init__(self, scheduler: Scheduler, files: Files) -> None:
        self._scheduler, self._host, self._files = scheduler, scheduler.host, files
        self._reported: dict[
            tuple[File, int, int], int
        ] = {}  # for edge-triggered epoll: the `news` it has had

    def _poll(
        self,
        task: Task,
        span: int | None,
        at_once: dict[int, int],
        add: Callable[[int], int],
        files: list[File],
        mask: int | None = None,
        undo: Callable[[], object] = bool,
    ) -> Steps:
        """`at_once` has the arguments to change. `add` puts the virtual `files` into the kernel's answer and count."""
        if mask is not None and task.is_interrupted(mask):
            return None  # only the kernel can run a handler under the call's own mask
        if not task.retry:
            self._host.look()
            slack = task.slack and ranges.poll_slack(span or 0, task.slack)
            task.retry = (
                None if span is None else times.deadline(self._host, "poll or select", span, slack),
            )
        arguments = [at_once.get(index, value) for index, value in enumerate(task.arguments)]
        count: int = yield KernelCall(task.number, arguments)
        if count < 0 or (count := add(count)):
            return count

        def state() -> tuple[int, ...]:
            return self._scheduler.stirs, *(file.news for file in files)

        before = state()
        outcome = yield Wait(task.retry[0], lambda: state() != before, mask)
        if outcome == LATE:
            return 0
        undo()
        return -errno.EINTR if outcome == INTERRUPTED and mask is None else AGAIN

    def _poll_list(self, task: Task, span: int | None, at_once: dict[int, int], mask: int | None) -> Steps:
        address, size = task.arguments[0], task.arguments[1] % 2**32
        if size > _MOST_FILES:
            raise Errno(errno.EINVAL)
        entries = enumerate(struct.iter_unpack("iHH", task.read(address, 8 * size)))
        virtual = [
            (address + 8 * index + 6, file, wanted | _ALWAYS)
            for index, (fd, wanted, _) in entries
            if (file := self._files.find(task, fd))
        ]

        def add(count: int) -> int:
            for place, file, wanted in virtual:
                count += bool(file.events() & wanted) - bool(task.unpack("H", place)[0])
                task.write(place, struct.pack("H", file.events() & wanted))
            return count

        return self._poll(task, span, at_once, add, [file for _, file, _ in virtual], mask)

    def on_poll(self, task: Task, _list: int, _size: int, limit: int, *_: int) -> Steps:
        return self._poll_list(task, _milliseconds(limit), {2: 0}, None)

    def on_ppoll(self, task: Task, _list: int, _size: int, limit: int, mask: int, *_: int) -> Steps:
        span = times.read_span(task, limit) if limit else None
        return self._poll_list(task, span, {2: task.lend(bytes(16))}, _mask(task, mask))

    def _select(self, task: Task, unit: int, mask: int | None) -> Steps:
        most, *places, limit = task.arguments[:5]
        if signed(most) < 0:
            raise Errno(errno.EINVAL)
        most = min(signed(most), _MOST_FILES)
        size = -(-most // 64) * 8
        sets = {
            place: (task.read(place, size), bits)
            for place, bits in zip(places, _SELECTED, strict=True)
            if place
        }
        virtual = [
            (place + fd // 8, 1 << fd % 8, file, bits)
            for place, (data, bits) in sets.items()
            for fd in range(most)
            if data[fd // 8] >> fd % 8 & 1 and (file := self._files.find(task, fd))
        ]

        def add(count: int) -> int:
            for place, bit, file, bits in virtual:
                byte = task.read(place, 1)[0]
                if file.events() & bits and not byte & bit:
                    task.write(place, bytes([byte | bit]))
                    count += 1
            return count

        def undo() -> None:
            for place, (data, _) in sets.items():
                task.write(place, data)

        span = times.read_span(task, limit, unit) if limit else None
        files = [file for _, _, file, _ in virtual]
        result = yield from self._poll(task, span, {4: task.lend(bytes(16))}, add, files, mask, undo)
        if result != AGAIN and task.retry and (end := task.retry[0]) is not None:  # Linux tells what is left
            task.write(limit, times.pack_span(min(span or 0, max(0, end - self._host.now)), unit))
        return result

    def on_select(self, task: Task, *_: int) -> Steps:
        return self._select(task, 1000, None)

    def on_pselect6(self, task: Task, *arguments: int) -> Steps:
        return self._select(task, 1, _mask(task, arguments[5] and task.unpack("Q", arguments[5])[0]))

    def _epoll(self, task: Task, span: int | None, at_once: dict[int, int], mask: int | None) -> Steps:
        epoll, address, room = task.arguments[:3]
        try:
            with open(f"/proc/{task.pid}/fdinfo/{signed(epoll)}") as info:
                entries = _REGISTERED.findall(info.read())
        except OSError:
            raise Errno(errno.EBADF) from None
        virtual = [
            (file, int(wanted, 16), int(data, 16))
            for fd, wanted, data in entries
            if (file := self._files.find(task, int(fd)))
        ]
        if any(wanted & select.EPOLLONESHOT for _, wanted, _ in virtual):
            self._host.link.fail("not modelled: EPOLLONESHOT on a GPIO or a timerfd")

        def add(count: int) -> int:
            for file, wanted, data in virtual:
                key = (file, epoll, data)
                is_old = wanted & select.EPOLLET and self._reported.get(key) == file.news
                if (events := file.events() & wanted) and not is_old and count < signed(room):
                    task.write(address + _EPOLL_EVENT.size * count, _EPOLL_EVENT.pack(events, data))
                    self._reported[key] = file.news
                    count += 1
            return count

        return self._poll(task, span, at_once, add, [file for file, _, _ in virtual], mask)

    def on_epoll_wait(self, task: Task, *arguments: int) -> Steps:
        return self._epoll(task, _milliseconds(arguments[3]), {3: 0}, None)

    def on_epoll_pwait(self, task: Task, *arguments: int) -> Steps:
        return self._epoll(task, _milliseconds(arguments[3]), {3: 0}, _mask(task, arguments[4]))

    def on_epoll_pwait2(self, task: Task, *arguments: int) -> Steps:
        span = times.read_span(task, arguments[3]) if arguments[3] else None
        return self._epoll(task, span, {3: task.lend(bytes(16))}, _mask(task, arguments[4]))
