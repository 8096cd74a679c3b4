"""The calls on a descriptor. Those on a real file go to the kernel."""

import errno
import os

from ledtwin.clients.hosts.devices.files import File, Files
from ledtwin.clients.hosts.devices.task import INTERRUPTED, Errno, Steps, Task, Wait, signed
from ledtwin.clients.hosts.python import ranges
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.spread import UNKNOWN

_GPIO_IOCTLS = 0xB4
_ANY_FILES_IOCTLS = (0x5421, 0x5450, 0x5451)  # FIONBIO, FIONCLEX and FIOCLEX
_PAGE, _MOST_PIECES = 4096, 1024
_REAL_WRITE = 50_000  # ns that the kernel may take to write to a file, a pipe or a socket; assumed
Pieces = list[tuple[int, int]]  # each an address and a size


def _pieces(task: Task, address: int, count: int) -> Pieces:
    if not 0 <= count <= _MOST_PIECES:
        raise Errno(errno.EINVAL)
    return [task.unpack("QQ", address + 16 * index) for index in range(count)]


def _may_block(task: Task, fd: int) -> bool:
    with open(f"/proc/{task.pid}/fdinfo/{signed(fd)}") as info:
        return not int(info.read().split()[3], 8) & os.O_NONBLOCK


class Streams:
    def __init__(self, host: VirtualHost, files: Files) -> None:
        self._host, self._files = host, files

    def on_ioctl(self, task: Task, fd: int, command: int, address: int, *_: int) -> Steps | int | None:
        command &= 0xFFFFFFFF
        if command not in _ANY_FILES_IOCTLS and (file := self._files.find(task, fd)):
            return file.ioctl(task, command, address)
        if command >> 8 & 0xFF == _GPIO_IOCTLS:  # whatever the file is, the kernel never sees one of these
            raise Errno(errno.ENOTTY if os.path.lexists(f"/proc/{task.pid}/fd/{signed(fd)}") else errno.EBADF)
        return None

    def _read(self, task: Task, file: File, pieces: Pieces, offset: int | None = None) -> Steps:
        if file.mode == os.O_WRONLY:
            raise Errno(errno.EBADF)
        self._host.polling.look()
        while (data := file.read(sum(size % 2**64 for _, size in pieces), offset)) is None:
            if not _may_block(task, task.arguments[0]):
                raise Errno(errno.EAGAIN)
            if (yield Wait(None, file.events)) == INTERRUPTED:
                return None  # the kernel knows whether the signal's handler restarts a read
        count = len(data)
        for address, size in pieces:
            task.write(address, data[:size])
            data = data[size:]
        return count

    def on_read(self, task: Task, fd: int, address: int, size: int, *_: int) -> Steps | None:
        file = self._files.find(task, fd)
        return self._read(task, file, [(address, size)]) if file else None

    def on_pread64(self, task: Task, fd: int, address: int, size: int, offset: int, *_: int) -> Steps | None:
        file = self._files.find(task, fd)
        return self._read(task, file, [(address, size)], offset) if file else None

    def on_readv(self, task: Task, fd: int, address: int, count: int, *_: int) -> Steps | None:
        file = self._files.find(task, fd)
        return self._read(task, file, _pieces(task, address, count)) if file else None

    def _write(self, task: Task, fd: int, pieces: Pieces) -> int | None:
        if not (file := self._files.find(task, fd)):
            if signed(fd) in (1, 2):
                ranges.output(self._host, "output", ranges.SLACK)
            else:
                task.strand.code += _REAL_WRITE
            return None
        if file.mode == os.O_RDONLY:
            raise Errno(errno.EBADF)
        data = b"".join(task.read(address, min(size % 2**64, _PAGE)) for address, size in pieces)[:_PAGE]
        if data:
            file.write(data)
        return len(data)

    def on_write(self, task: Task, fd: int, address: int, size: int, *_: int) -> int | None:
        return self._write(task, fd, [(address, size)])

    on_pwrite64 = on_write

    def on_writev(self, task: Task, fd: int, address: int, count: int, *_: int) -> int | None:
        return self._write(task, fd, _pieces(task, address, count))

    def on_fsync(self, task: Task, *_: int) -> None:
        """A disk may take any time."""
        task.strand.code += UNKNOWN

    on_fdatasync = on_sync = on_fsync

    def on_lseek(self, task: Task, fd: int, offset: int, whence: int, *_: int) -> int | None:
        file = self._files.find(task, fd)
        return file.seek(offset, signed(whence)) if file else None

    def on_sendfile(self, task: Task, *fds: int) -> None:
        """Tools that copy with it go back to `read` and `write`."""
        if any(self._files.find(task, fd) for fd in fds[:2]):
            raise Errno(errno.EINVAL)

    def on_splice(self, task: Task, source: int, _offset: int, sink: int, *_: int) -> None:
        self.on_sendfile(task, source, sink)
