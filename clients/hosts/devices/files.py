"""The virtual files: their names, and those that the program has open.

The names stand as empty files in a scratch folder, the *shadow*, so that the kernel can list them. An open file is a
pipe that never has data. Its inode tells the tracer which file is meant, and its other end when the last copy closes.
"""

import errno
import itertools
import os
import select
import shutil
from collections.abc import Callable

from ledtwin.clients.hosts.devices import syscalls
from ledtwin.clients.hosts.devices.task import Errno, KernelCall, Steps, Task

AT_CWD = -100
CHIP_MAJOR = 254


class File:
    """What the kernel does for a file with no method of its own. `news` counts what could wake a poll."""

    mode = os.O_RDONLY
    news = 0
    chip: int | None = None  # its minor number, if it is a GPIO chip

    def ioctl(self, task: Task, command: int, address: int) -> Steps | int:
        raise Errno(errno.ENOTTY)

    def read(self, size: int, offset: int | None) -> bytes | None:
        """None if it would block."""
        raise Errno(errno.EINVAL)

    def write(self, data: bytes) -> None:
        raise Errno(errno.EINVAL)

    def seek(self, offset: int, whence: int) -> int:
        return 0

    def events(self) -> int:
        """As `poll` has them."""
        return 0

    def release(self) -> None:
        pass


class Files:
    def __init__(self, folder: str) -> None:
        self.shadow = os.path.realpath(folder)
        self.openers: dict[str, Callable[[int], File]] = {}
        self._open: dict[tuple[int, int], File] = {}
        self._ends: dict[int, tuple[int, int]] = {}
        self._poller = select.poll()
        self._numbers = itertools.count()

    def add(self, path: str, opener: Callable[[int], File], mode: int = 0o644) -> None:
        """`opener` gets the access mode."""
        os.makedirs(self.shadow + os.path.dirname(path), exist_ok=True)
        os.close(os.open(self.shadow + path, os.O_CREAT, mode))
        self.openers[path] = opener

    def remove(self, folder: str) -> None:
        shutil.rmtree(self.shadow + folder)
        self.openers = {path: each for path, each in self.openers.items() if os.path.dirname(path) != folder}

    def find(self, task: Task, fd: int) -> File | None:
        if not self._open:
            return None
        try:
            status = os.stat(f"/proc/{task.pid}/fd/{fd & 0xFFFFFFFF}")
        except OSError:
            return None
        return self._open.get((status.st_dev, status.st_ino))

    def install(self, task: Task, file: File, flags: int) -> Steps:
        """Answers with a new descriptor for the file."""
        path = f"{self.shadow}/{next(self._numbers)}"
        os.mkfifo(path, 0o600)
        reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        end = os.open(path, os.O_WRONLY)
        status = os.fstat(end)
        self._ends[end] = (status.st_dev, status.st_ino)
        self._open[self._ends[end]] = file
        self._poller.register(end, 0)
        flags &= os.O_CLOEXEC | os.O_NONBLOCK
        flags |= os.O_RDONLY if file.mode == os.O_RDONLY else os.O_RDWR
        try:
            fd: int = yield KernelCall(
                syscalls.ANSWERED["openat"], (AT_CWD, task.lend(os.fsencode(path)), flags)
            )
        finally:
            os.close(reader)
            os.unlink(path)
        return fd

    def release_closed(self) -> None:
        for end, _ in self._poller.poll(0):
            self._release(end)

    def release_all(self) -> None:
        for end in list(self._ends):
            self._release(end)

    def _release(self, end: int) -> None:
        self._poller.unregister(end)
        os.close(end)
        self._open.pop(self._ends.pop(end)).release()
