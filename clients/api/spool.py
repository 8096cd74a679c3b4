"""Waveforms that wait in a temporary file, so that a run of any length can be traced in little memory."""

import tempfile
import weakref
from array import array
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any, NamedTuple

from ledtwin.clients.api.waveforms import Waveform, Waveforms
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m

SAMPLES = 1 << 27  # in the file. Past that it starts again at its beginning, over the earliest
_SAMPLE_BYTES = 17  # a time, a value and a slope
_IN_MEMORY = 1 << 20  # bytes; a smaller trace never gets a file


class _Part(NamedTuple):
    """Consecutive samples of one waveform. `start` counts the samples that were ever written before them."""

    start: int
    offset: int
    size: int


class _File:
    """It is closed once neither the spool nor any of its waveforms is in use."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def at(self, offset: int) -> IO[bytes]:
        self._file.seek(offset)
        return self._file


class _SpooledWaveform(Waveform):
    """`pieces` reads a part at a time. Using `times`, `values` or `sloped` loads the whole."""

    def __init__(self, unit: str, file: _File) -> None:
        self.unit, self._file = unit, file
        self.parts: deque[_Part] = deque()
        self.earlier = Waveform(unit)  # the last sample of those that were overwritten
        self._ramps = 0

    def read(self, part: _Part) -> Waveform:
        file, piece = self._file.at(part.offset), Waveform(self.unit)
        piece.extend(*(file.read(width * part.size) for width in (8, 8, 1)))
        return piece

    def write(self, signal: m.Signal, start: int, offset: int) -> None:
        self._file.at(offset).write(b"".join((signal.times, signal.values, signal.sloped)))
        self.parts.append(_Part(start, offset, len(signal.sloped)))
        self._ramps += signal.sloped.count(1)
        vars(self).pop("_whole", None)

    def drop_before(self, start: int) -> None:
        while self.parts and self.parts[0].start < start:
            self.earlier = self.read(self.parts.popleft())[-1:]

    def since(self, start: int) -> Waveform:
        """The parts from that sample on, and the one sample before them."""
        before = [part for part in self.parts if part.start < start]
        loaded = self.read(before[-1])[-1:] if before else self.earlier[:]
        for piece in (self.read(part) for part in self.parts if part.start >= start):
            loaded.extend(piece.times.tobytes(), piece.values.tobytes(), bytes(piece.sloped))
        return loaded

    @cached_property
    def _whole(self) -> Waveform:
        return self.since(0)

    @property
    def times(self) -> "array[int]":  # type: ignore[override]
        return self._whole.times

    @property
    def values(self) -> "array[float]":  # type: ignore[override]
        return self._whole.values

    @property
    def sloped(self) -> bytearray:  # type: ignore[override]
        return self._whole.sloped

    @property
    def size(self) -> int:
        return self.earlier.size + sum(part.size for part in self.parts)

    @property
    def ramps(self) -> int:
        return self._ramps

    def pieces(self) -> Iterator[Waveform]:
        yield from self.earlier.pieces()
        for part in self.parts:
            yield from self.read(part).pieces()


class Spool(Waveforms):
    """Give it a board's samples as they come. It goes to another process as its latest samples."""

    def __init__(self, capacity: int = SAMPLES) -> None:
        self._file = _File()
        self._capacity = capacity
        self._written = 0  # samples, and the room that was skipped at the file's end
        self._spooled: dict[str, _SpooledWaveform] = {}

    def _make_room(self, count: int) -> int:
        """Where the next samples go, counted as `_written` is."""
        start = self._written
        if start % self._capacity + count > self._capacity:
            start += -start % self._capacity
        self._written = start + count
        if self._written > self._capacity:
            size = self.size
            for waveform in self._spooled.values():
                waveform.drop_before(self._written - self._capacity)
            self.lost += size - self.size
        return start

    def add(self, samples: m.Samples) -> bool:
        self.lost += samples.lost
        for signal in (signal for signal in samples.signals if signal.times):
            if signal.name not in self:
                self[signal.name] = self._spooled[signal.name] = _SpooledWaveform(signal.unit, self._file)
            start = self._make_room(len(signal.sloped))
            self._spooled[signal.name].write(signal, start, start % self._capacity * _SAMPLE_BYTES)
        return samples.more

    def latest(self, most: int) -> Waveforms:
        """They are in memory, even if all fit."""
        loaded = Waveforms((name, each.since(self._written - most)) for name, each in self._spooled.items())
        loaded.lost = self.lost + self.size - loaded.size
        return loaded.latest(most)

    def __reduce__(self) -> Any:
        latest = self.latest(limits.TRACE_SAMPLES // 2)
        return Waveforms, (dict(latest),), {"lost": latest.lost}
