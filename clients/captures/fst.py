"""GTKWave's FST files. pywellen reads them, and what it finds is scanned as a VCD."""

import contextlib
import importlib.util
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence

from ledtwin.clients.captures import limits
from ledtwin.clients.captures.capture import Capture, Channel, Hints
from ledtwin.clients.captures.lines import Lines
from ledtwin.clients.captures.track import Track
from ledtwin.clients.captures.vcd import Dump

_HEADER = b"\0" + struct.pack(">Q", 329)  # the first block's kind and length; its first and last times follow
_WRAPPED = slice(17, None)  # where gzip's bytes lie in a file that is packed as a whole


def times(start: bytes) -> tuple[int, int] | None:
    """The first and last times of the FST file that starts with these bytes; None if it is no FST."""
    if start[:1] == b"\xfe" and start[_WRAPPED].startswith(b"\x1f\x8b"):
        with contextlib.suppress(zlib.error):
            start = zlib.decompressobj(31).decompress(start[_WRAPPED], 64)
    return struct.unpack_from(">QQ", start, 9) if start.startswith(_HEADER) and len(start) > 25 else None


class Fst(Capture):
    def __init__(self, path: str, span: tuple[int, int], hints: Hints) -> None:
        super().__init__(path)
        self._span, self._hints = span, hints
        if not importlib.util.find_spec("pywellen"):
            raise self.error(
                "reading FST needs pywellen: run `pip install pywellen`, or convert it with fst2vcd"
            )
        with self._as_vcd(()) as dump:
            self.channels, self.notes, self.tick, self.period = (
                dump.channels,
                dump.notes,
                dump.tick,
                dump.period,
            )

    @contextlib.contextmanager
    def _as_vcd(self, identifiers: Sequence[str]) -> Iterator[Dump]:
        command = [sys.executable, "-P", "-m", "ledtwin.clients.captures.fst_to_vcd", self.path, *identifiers]
        with tempfile.TemporaryFile() as text:
            try:
                done = subprocess.run(
                    command, stdout=text, stderr=subprocess.DEVNULL, timeout=limits.FST_SECONDS
                )
            except subprocess.TimeoutExpired:
                raise self.error(f"reading it took longer than the limit of {limits.FST_SECONDS} s") from None
            if done.returncode:
                raise self.error("the FST file is damaged or cut short, or its simulation did not close it")
            text.write(b"#%d\n" % self._span[1])
            text.flush()
            yield _Converted(Lines(self.path, text), self._hints)

    def scan(self, track: Track, channels: Sequence[Channel]) -> Iterator[float]:
        if any(channel.name.endswith("]") for channel in channels):
            self.notes.append(
                "In an FST file a vector's bits count from 0 at its right, whatever its declaration."
            )
        with self._as_vcd([channel.key.decode() for channel in channels]) as dump:
            yield from dump.scan(track, channels)


class _Converted(Dump):
    numbered = False

    def _apparent_period(self) -> None:
        """Only simulators write FST, and their times are exact."""
