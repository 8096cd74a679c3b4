"""A text file of any length as blocks of whole lines, in UTF-8 and with newlines, however it was saved."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO, BinaryIO

import chardet

from ledtwin.clients.captures import limits
from ledtwin.protocol.errors import InputError

BLOCK = 1 << 18
_HEAD = 1 << 19
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


class LineError(InputError):
    """Its message has the place already."""


class Lines:
    def __init__(self, path: str, file: BinaryIO, gzipped: bool = False) -> None:
        self.path, self.file, self.gzipped = path, file, gzipped
        self.size = os.fstat(file.fileno()).st_size

    @property
    def share(self) -> float:
        """How much has been read."""
        return self.file.tell() / max(1, self.size)

    @contextmanager
    def _from_start(self) -> Iterator[IO[bytes]]:
        self.file.seek(0)
        try:
            yield gzip.GzipFile(fileobj=self.file, mode="rb") if self.gzipped else self.file  # type: ignore[misc]
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise LineError(f"{self.path}: the gzip file is damaged or cut short") from None

    def start(self, size: int) -> bytes:
        with self._from_start() as stream:
            return stream.read(size)

    @cached_property
    def encoding(self) -> str | None:
        # charset_normalizer, which reads users' other files, takes one short table in fifty for the wrong encoding.
        return chardet.detect(self.start(_HEAD), include_encodings=_ENCODINGS)["encoding"]

    def _whole(self) -> Iterator[str]:
        encoding = self.encoding  # which moves in the file
        with self._from_start() as stream:
            text, line = io.TextIOWrapper(stream, encoding, "replace"), 1
            try:
                while block := text.read(BLOCK):
                    block += text.readline(limits.LINE + 1)
                    if len(block) - block.rfind("\n", 0, -1) - 1 > limits.LINE:
                        line += block.count("\n", 0, -1)
                        cause = f"the line is longer than the limit of {limits.LINE >> 20} MiB"
                        raise LineError(f"{self.path}:{line}: {cause}")
                    if stream.tell() > limits.UNPACKED:
                        cause = f"it unpacks to more than the limit of {limits.UNPACKED >> 30} GiB"
                        raise LineError(f"{self.path}: {cause}")
                    yield block.removesuffix("\x1a")
                    line += block.count("\n")
            finally:
                if not stream.closed:
                    text.detach()  # or it would close the file

    def blocks(self, skip: int = 0) -> Iterator[bytes]:
        """From the start, less `skip` bytes of the blocks. Only the last may lack its newline."""
        for block in map(str.encode, self._whole()):
            if skip < len(block):
                yield block[skip:]
            skip = max(0, skip - len(block))

    def head(self) -> bytes:
        """The first lines: all of a short file, or enough to tell what a long one holds."""
        head = b""
        for block in self.blocks():
            head += block
            if len(head) >= _HEAD:
                break
        return head
