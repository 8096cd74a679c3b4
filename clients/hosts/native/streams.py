"""The program's standard input, which every run must get, and its output, whose last line may have to wait."""

import contextlib
import os
import re
import select
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from typing import IO

from ledtwin.protocol.errors import InputError

MOST_INPUT = 16 << 20
_CHUNK = 1 << 16
_UNITYS_LAST_LINES = re.compile(
    rb"^\d+ Tests \d+ Failures \d+ Ignored.*\n(?:(?:OK|FAIL)\r?\n)?", re.MULTILINE
)
_UNFINISHED_LINE = re.compile(rb"^\d[\w ]{0,80}\Z", re.MULTILINE)


class InputNeededError(Exception):
    """A repeat of the program wanted input that the first run has used up."""


def _status(fd: int) -> os.stat_result:
    try:
        return os.fstat(fd)
    except OSError:
        return os.stat(os.devnull)


@contextlib.contextmanager
def input_file(content: bytes | None) -> Iterator[IO[bytes]]:
    """A file with the input that was kept. With None it has one line, and to read that raises."""
    with tempfile.TemporaryFile(buffering=0) as stream:
        is_lost = content is None and not os.path.samestat(_status(0), os.stat(os.devnull))
        os.pwrite(stream.fileno(), b"\n" if is_lost else content or b"", 0)
        yield stream
        if is_lost and stream.tell():
            raise InputNeededError


def _piped(timeout: float) -> bytes:
    content, deadline = bytearray(), time.monotonic() + timeout
    while select.select([0], [], [], max(0, deadline - time.monotonic()))[0] and len(content) <= MOST_INPUT:
        if not (chunk := os.read(0, _CHUNK)):
            return bytes(content)
        content += chunk
    raise InputError(
        f"the program reads its input, which is kept for each run, so that must end within {MOST_INPUT >> 20} MB "
        "and within --timeout"
    )


def kept_input(is_read: Callable[[], bool], timeout: float) -> bytes | None:
    """What a file or a pipe holds. A pipe that the program does not read is left to the commands that follow."""
    given = _status(0)
    if stat.S_ISREG(given.st_mode) and given.st_size <= MOST_INPUT:
        return os.pread(0, MOST_INPUT, os.lseek(0, 0, os.SEEK_CUR))
    if not (stat.S_ISFIFO(given.st_mode) or stat.S_ISSOCK(given.st_mode)):
        return None
    poller = select.poll()
    poller.register(0, select.POLLIN)
    if poller.poll(0) == [(0, select.POLLHUP)]:
        return b""
    return _piped(timeout) if is_read() else None


def _send(fd: int, data: bytes) -> None:
    with contextlib.suppress(OSError), open(fd, "wb", closefd=False) as file:
        file.write(data)


def _pass_on(source: int, stop: int, out: int) -> None:
    held = unfinished = b""
    while source in select.select([source, stop], [], [])[0]:
        data = unfinished + os.read(source, _CHUNK)
        found = _UNFINISHED_LINE.search(data)
        data, unfinished = (data[: found.start()], found[0]) if found else (data, b"")
        held += b"".join(_UNITYS_LAST_LINES.findall(data))
        _send(out, _UNITYS_LAST_LINES.sub(b"", data))
    _send(out, unfinished + held)


@contextlib.contextmanager
def summary_held_back() -> Iterator[None]:
    """Unity's last line goes into a pipe only at the block's end: 5 s after it, `pio test` takes silence for a pass."""
    if not stat.S_ISFIFO(_status(1).st_mode):
        yield
        return
    sys.stdout.flush()
    saved = {fd: os.dup(fd) for fd in (1, 2) if os.path.samestat(_status(fd), _status(1))}
    (source, sink), (stop, stopping) = os.pipe(), os.pipe()
    thread = threading.Thread(target=_pass_on, args=(source, stop, saved[1]), daemon=True)
    thread.start()
    try:
        for fd in saved:
            os.dup2(sink, fd)
        yield
    finally:
        for fd, real in saved.items():
            os.dup2(real, fd)
        os.write(stopping, b".")
        thread.join()
        for fd in (source, sink, stop, stopping, *saved.values()):
            os.close(fd)
