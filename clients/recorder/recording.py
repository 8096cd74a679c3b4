"""The file of a recording. What has been written is with the system at once, so a kill loses none of it."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterator

from ledtwin import __version__
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import write_time

# Its length leaves room for `spoil`, which a full disk must not stop.
_HEADER = (
    f"# Recorded by ledtwin {__version__} with `serve --record`. Replay it with `ledtwin run`.\n".encode()
)
_PAGE = 4096


class Full(Exception):
    """No more would fit in a script."""


def refusal(cause: str) -> str:
    """A line that no script may hold. Its error quotes it, and so gives the cause."""
    return f'"cannot replay: {cause}"'


@contextlib.contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise InputError(f"--record {path}: the file exists; remove it, or name another") from None
    except OSError as error:
        raise InputError(f"--record {path}: {error.strerror}") from None


class Recording:
    """A wait at the end of the file is written again as it grows, so that waits in a row make one line."""

    def __init__(self, path: str) -> None:
        if not path.lower().endswith(".twin"):
            raise InputError(f"--record {path}: a script's name ends with .twin")
        self.path = path
        self._boards: dict[str, str] = {}
        self._room = limits.SCRIPT_FILE
        self._end = self._waited = self._wait_size = 0
        with _explained(path):
            self._fd = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            self.append(_HEADER)

    def _put(self, data: bytes, at: int) -> None:
        if at + len(data) > self._room:
            raise Full
        # A kill can cut a write short where a page ends. Half a line might pass for another command, so
        # such a write begins with a byte that no command does, until it is whole.
        guarded = at // _PAGE != (at + len(data) - 1) // _PAGE
        rest, place = memoryview(b"!" + data[1:] if guarded else data), at
        while rest:
            done = os.pwrite(self._fd, rest, place)
            rest, place = rest[done:], place + done
        if guarded:
            os.pwrite(self._fd, data[:1], at)

    def place(self) -> int:
        """The end of what has been written, which will not change again."""
        self._end += self._wait_size
        self._waited = self._wait_size = 0
        return self._end

    def append(self, data: bytes) -> None:
        if data:
            self._put(data, self.place())
            self._end += len(data)

    def wait(self, span: int) -> None:
        self._waited += span
        data = f"wait {write_time(self._waited)}".ljust(self._wait_size - 1).encode() + b"\n"
        self._put(data, self._end)
        self._wait_size = len(data)

    def between(self, start: int, stop: int) -> bytes:
        return os.pread(self._fd, stop - start, start)

    def board_file(self, source: str) -> str:
        """The name of a file beside the script that holds this TOML."""
        folder, name = os.path.split(self.path)
        stem = re.sub(r"[^\w.-]", "_", name[: -len(".twin")], flags=re.ASCII)[:100]
        names = (f"{stem}.board{number}.toml" for number in itertools.count(len(self._boards) + 1))
        while source not in self._boards:
            self._room -= max(_PAGE, len(source))
            if self._room < self._end:
                raise Full
            name = next(names)
            with contextlib.suppress(FileExistsError), open(os.path.join(folder, name), "xb") as file:
                file.write(source.encode())
                self._boards[source] = name
        return self._boards[source]

    def spoil(self, cause: str) -> None:
        """The recording ends early. Its first line now says so, and keeps it from passing."""
        with contextlib.suppress(OSError):
            os.pwrite(self._fd, refusal(cause).encode().ljust(len(_HEADER) - 1)[: len(_HEADER) - 1], 0)
            os.ftruncate(self._fd, self.place())

    def close(self) -> None:
        os.close(self._fd)
