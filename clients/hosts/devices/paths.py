"""The calls that take a path. A virtual one is turned to the shadow, and one to real hardware ends the run."""

import errno
import os
import re
import stat
import struct

from ledtwin.clients.hosts.devices import screening, syscalls
from ledtwin.clients.hosts.devices.files import AT_CWD, CHIP_MAJOR, Files
from ledtwin.clients.hosts.devices.task import Errno, KernelCall, Steps, Task, signed
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.spread import UNKNOWN

_VIRTUAL = re.compile(
    rf"(/dev/gpiochip[^/]*|/sys/class/(gpio|pwm)|/sys/bus/gpio|/sys/dev/char/{CHIP_MAJOR}:\d+)(/.*)?",
    re.DOTALL,
)
# These are refused by name, so that a machine which lacks them gives the same verdict.
_HARDWARE = re.compile(
    r"/dev/(gpiomem\d*|k?mem|port|i2c-\d+|spidev.*|vcio)|/sys/(.*/)?(gpio|pwm)(chip)?\d*/.*"
)
_HARMLESS = {(1, 3), (1, 5), (1, 7), (1, 8), (1, 9), (5, 0), (5, 2)}  # null, zero, full, random and terminals
_TERMINALS = range(136, 144)
_NO_FOLLOW, _MOST_LINKS = 0x100, 40


def is_hardware(path: str, writes: bool) -> bool:
    """`path` is a real one, with no links in it."""
    if _HARDWARE.fullmatch(path) or (writes and path.startswith(("/sys/", "/proc/bus/"))):
        return True
    try:
        status = os.stat(path)
    except OSError:
        return False
    if not stat.S_ISCHR(status.st_mode):
        return stat.S_ISBLK(status.st_mode)
    major, minor = os.major(status.st_rdev), os.minor(status.st_rdev)
    return (major, minor) not in _HARMLESS and major not in _TERMINALS


class Paths:
    def __init__(self, host: VirtualHost, files: Files) -> None:
        self._host, self._files = host, files

    def _outside_shadow(self, path: str) -> str:
        shadow = self._files.shadow
        return path[len(shadow) :] if path.startswith((f"{shadow}/dev", f"{shadow}/sys")) else path

    def _resolve(self, task: Task, path: str, follows: bool) -> str:
        """An absolute path as the thread would find it, but with no real link followed inside a virtual folder."""
        found, left, links = "", path.split("/")[::-1], 0
        while left:
            name = left.pop()
            if name in ("", ".", ".."):
                found = found.rpartition("/")[0] if name == ".." else found
                continue
            here = f"{found}/{name}"
            if here in ("/proc/self", "/proc/thread-self"):
                here = f"/proc/{task.pid}"
            if (left or follows) and not _VIRTUAL.fullmatch(here) and os.path.islink(here):
                if (links := links + 1) > _MOST_LINKS:
                    raise Errno(errno.ELOOP)
                try:
                    target = self._outside_shadow(os.readlink(here))
                except OSError as error:
                    raise Errno(error.errno) from None
                found = "" if target.startswith("/") else found
                left += target.split("/")[::-1]
            else:
                found = here
        return found or "/"

    def _locate(self, task: Task, folder: int, address: int, follows: bool = True) -> tuple[str, str]:
        """The path that is meant, and the one to give the kernel in its place, if any."""
        if not (path := task.text(address) if address else ""):
            return "", ""
        base = ""
        if not path.startswith("/"):
            link = "cwd" if signed(folder) == AT_CWD else f"fd/{signed(folder)}"
            try:
                base = os.readlink(f"/proc/{task.pid}/{link}")
            except OSError:
                raise Errno(errno.EBADF) from None
        found = self._resolve(task, f"{self._outside_shadow(base)}/{path}", follows)
        if found == "/dev" or _VIRTUAL.fullmatch(found):
            return found, self._files.shadow + found
        return found, found if self._outside_shadow(base) != base else ""

    def _run_on(self, task: Task, index: int, path: str) -> KernelCall:
        arguments = list(task.arguments)
        arguments[index] = task.lend(os.fsencode(path))
        return KernelCall(task.number, arguments)

    def _redirect(self, task: Task, index: int, follows: bool = True) -> Steps:
        """The path is the argument at `index`. If it is the second, the first is its folder."""
        _, other = self._locate(task, task.arguments[0] if index else AT_CWD, task.arguments[index], follows)
        result: int | None = (yield self._run_on(task, index, other)) if other else None
        return result

    def on_access(self, task: Task, *_: int) -> Steps:
        return self._redirect(task, 0)

    def on_faccessat(self, task: Task, *_: int) -> Steps:
        return self._redirect(task, 1)

    def on_readlink(self, task: Task, *_: int) -> Steps:
        return self._redirect(task, 0, follows=False)

    def on_readlinkat(self, task: Task, *_: int) -> Steps:
        return self._redirect(task, 1, follows=False)

    on_chdir = on_chmod = on_chown = on_getxattr = on_access
    on_faccessat2 = on_fchmodat = on_fchownat = on_faccessat
    on_lgetxattr = on_readlink

    def on_getcwd(self, task: Task, address: int, size: int, *_: int) -> int | None:
        real = os.readlink(f"/proc/{task.pid}/cwd")
        if (path := self._outside_shadow(real)) == real:
            return None
        if len(data := os.fsencode(path) + b"\0") > size:
            raise Errno(errno.ERANGE)
        task.write(address, data)
        return len(data)

    def _stat(self, task: Task, index: int | None, address: int, follows: bool = True) -> Steps:
        """A GPIO chip is a character device. With no `index`, the first argument is the file itself."""
        first, path, other = task.arguments[0], "", ""
        if index is not None:
            path, other = self._locate(task, first if index else AT_CWD, task.arguments[index], follows)
        named = re.fullmatch(r"/dev/gpiochip(\d+)", path)
        file = None if path or index == 0 else self._files.find(task, first)
        chip = int(named[1]) if named else file.chip if file else None
        if chip is None and not other:
            return None
        result: int = (
            yield self._run_on(task, index or 0, other) if other else KernelCall(task.number, task.arguments)
        )
        if chip is not None and result == 0:
            is_statx = task.number == syscalls.ANSWERED["statx"]
            task.write(address + (28 if is_statx else 24), struct.pack("H", stat.S_IFCHR | 0o660))
            if is_statx:
                task.write(address + 128, struct.pack("II", CHIP_MAJOR, chip))
            else:
                task.write(address + 40, struct.pack("Q", os.makedev(CHIP_MAJOR, chip)))
        return result

    def on_stat(self, task: Task, _path: int, address: int, *_: int) -> Steps:
        return self._stat(task, 0, address)

    def on_lstat(self, task: Task, _path: int, address: int, *_: int) -> Steps:
        return self._stat(task, 0, address, follows=False)

    def on_fstat(self, task: Task, _fd: int, address: int, *_: int) -> Steps:
        return self._stat(task, None, address)

    def on_newfstatat(self, task: Task, _folder: int, _path: int, address: int, flags: int, *_: int) -> Steps:
        return self._stat(task, 1, address, not flags & _NO_FOLLOW)

    def on_statx(
        self, task: Task, _folder: int, _path: int, flags: int, _mask: int, address: int, _: int
    ) -> Steps:
        return self._stat(task, 1, address, not flags & _NO_FOLLOW)

    def _hint(self, path: str) -> None:
        chip = re.search(r"/((gpio|pwm)chip\d+)", path)
        if chip and not os.path.exists(self._files.shadow + path[: chip.end()]):
            pin = f"{chip[1]}:{'17' if chip[2] == 'gpio' else 'pwm0'}"
            self._host.note(f"The program looked for {chip[1]}, which a pin such as {pin} would add.")

    def _open(self, task: Task, index: int, flags: int) -> Steps:
        path, other = self._locate(task, task.arguments[0] if index else AT_CWD, task.arguments[index])
        mode = flags & os.O_ACCMODE
        if (opener := self._files.openers.get(path)) and not flags & os.O_PATH:
            if flags & os.O_DIRECTORY:
                raise Errno(errno.ENOTDIR)
            if flags & os.O_CREAT and flags & os.O_EXCL:
                raise Errno(errno.EEXIST)
            self._host.call()
            return (yield from self._files.install(task, opener(mode), flags))
        if not other.startswith(self._files.shadow):
            if not flags & os.O_PATH and is_hardware(path, mode != os.O_RDONLY):
                self._host.link.fail(f"not modelled: {path}, which is real hardware and was not opened")
            if flags & os.O_CREAT and not path.startswith("/dev/"):  # it may wait for the disk
                task.strand.code += UNKNOWN
        elif not os.path.lexists(other):
            self._hint(path)
            creates = flags & os.O_CREAT and os.path.isdir(os.path.dirname(other))
            raise Errno(errno.EACCES if creates else errno.ENOENT)
        result: int | None = (yield self._run_on(task, index, other)) if other else None
        return result

    def on_open(self, task: Task, _path: int, flags: int, *_: int) -> Steps:
        return self._open(task, 0, flags)

    def on_openat(self, task: Task, _folder: int, _path: int, flags: int, *_: int) -> Steps:
        return self._open(task, 1, flags)

    def on_creat(self, task: Task, *_: int) -> Steps:
        return self._open(task, 0, os.O_CREAT | os.O_WRONLY)

    def on_execveat(self, task: Task, folder: int, address: int, *_: int) -> None:
        try:
            screening.check(self._locate(task, folder, address)[0] or f"/proc/{task.pid}/fd/{signed(folder)}")
        except screening.Unfit as error:
            self._host.link.fail(str(error))

    def on_execve(self, task: Task, address: int, *_: int) -> None:
        self.on_execveat(task, AT_CWD, address)
