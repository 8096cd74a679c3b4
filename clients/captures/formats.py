"""Opens a capture. Its content tells its format, whatever its name."""

import contextlib
import os
import re
import stat
from collections.abc import Iterator
from typing import BinaryIO

from ledtwin.clients.captures import foreign, limits
from ledtwin.clients.captures.capture import Capture, Hints
from ledtwin.clients.captures.lines import Lines
from ledtwin.protocol.errors import InputError

_VCD = re.compile(rb"^[ \t]*\$(date|version|timescale|scope|var|comment|enddefinitions)\b", re.MULTILINE)
_GZIP, _ZIP = b"\x1f\x8b", b"PK\3\4"


def _read(path: str, file: BinaryIO, hints: Hints) -> Capture:
    start = file.read(4096)
    if start.startswith(_ZIP):
        from ledtwin.clients.captures.sigrok import SigrokFile

        return SigrokFile(path, file, hints)
    if start[:1] in b"\0\xfe":
        from ledtwin.clients.captures import fst

        if span := fst.times(start):
            return fst.Fst(path, span, hints)
    lines = Lines(path, file, gzipped=start.startswith(_GZIP))
    inner = lines.start(4096)
    if lines.gzipped and inner.startswith((_ZIP, _GZIP, b"\0\0\0")):
        raise InputError(f"{path}: gzip may hold a VCD or a CSV, and this holds neither; unpack it first")
    if error := foreign.recognised(path, inner):
        raise error
    if b"\0\0" in inner[:64] or (head := lines.head())[:4096].count(0) > 1:
        raise foreign.refusal(path)
    if not head.strip():
        raise InputError(f"{path}: the file is empty")
    if _VCD.search(head):
        from ledtwin.clients.captures.vcd import Dump

        return Dump(lines, hints)
    from ledtwin.clients.captures.table import Table

    return Table(lines, head, hints)


@contextlib.contextmanager
def opened(path: str, hints: Hints) -> Iterator[Capture]:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise InputError(f"{path}: this is {what}; name a capture file")
        if status.st_size > limits.FILE:
            raise InputError(f"{path}: the file is larger than the limit of {limits.FILE >> 30} GiB")
        with open(path, "rb") as file:
            yield _read(path, file, hints)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
