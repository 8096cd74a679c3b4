"""The calls by which a program changes how it is scheduled, or reaches beyond itself."""

import _socket
import errno
import os

from ledtwin.clients.hosts.devices.task import Task, signed
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.ranges import SLACK

_SET_TIMER_SLACK, _SET_DUMPABLE, _SET_SECCOMP = 29, 4, 22
_UNTRACED, _NEW_NAMESPACES = 0x00800000, 0x7E020000
_RESET_ON_FORK = 0x40000000
_LOCAL_SERVICES = (
    b"/var/run/nscd/",
    b"/run/nscd/",
    b"/run/systemd/",
    b"/dev/log",
)  # the C library tries these


class Processes:
    def __init__(self, host: VirtualHost) -> None:
        self._host = host

    def on_clone(self, task: Task, flags: int, *_: int) -> None:
        if flags & (_UNTRACED | _NEW_NAMESPACES):
            self._host.link.fail(
                "not modelled: a process in a namespace of its own, or one that is not traced"
            )

    def on_prctl(self, task: Task, option: int, value: int, *_: int) -> int | None:
        if signed(option) == _SET_SECCOMP:
            self._host.link.fail("not modelled: the system call seccomp")
        if signed(option) == _SET_TIMER_SLACK:
            task.slack = value if value > 0 else SLACK
        return 0 if signed(option) == _SET_DUMPABLE else None  # which would shut the tracer out

    def on_sched_setscheduler(self, task: Task, pid: int, policy: int, *_: int) -> int:
        """A real-time thread has no slack. On this machine it stays an ordinary one."""
        if signed(pid) in (0, task.pid):
            task.slack = 0 if policy & ~_RESET_ON_FORK in (os.SCHED_FIFO, os.SCHED_RR) else SLACK
        return 0

    def on_connect(self, task: Task, _fd: int, address: int, size: int, *_: int) -> int:
        """A daemon such as pigpiod would drive real pins for it."""
        name = task.read(address, min(size % 2**32, 128))
        if name[:1] != bytes([_socket.AF_UNIX]) or not name[2:].startswith(_LOCAL_SERVICES):
            self._host.report(
                "host.unmodelled", "The program tried to reach another over a socket, and was refused."
            )
        return -errno.ECONNREFUSED

    def on_sendto(self, task: Task, fd: int, *arguments: int) -> int | None:
        address, size = arguments[3:]
        return self.on_connect(task, fd, address, size) if address else None

    def on_sendmsg(self, task: Task, fd: int, message: int, *_: int) -> int | None:
        address, size = task.unpack("QI", message)
        return self.on_connect(task, fd, address, size) if address else None
