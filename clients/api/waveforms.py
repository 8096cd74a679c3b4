"""A board's traced waveforms, gathered from its samples."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from ledtwin.protocol import messages as m

LOSS_NOTE = "The waveforms lack"  # by this, `check` knows a VCD file that holds only part of a run
_PIECE = 4096


class Waveform:
    """One reading over time. Each value holds until the next, unless that one is `sloped`: reached by a ramp.

    `unit` is `V`, `A`, `C`, `logic`, `count`, `state` (an index into `ledtwin.runtime.names.STATES`) or empty.
    """

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.times = array("q")
        self.values = array("d")
        self.sloped = bytearray()

    def __getitem__(self, part: slice) -> "Waveform":
        piece = Waveform(self.unit)
        piece.times, piece.values, piece.sloped = self.times[part], self.values[part], self.sloped[part]
        return piece

    def extend(self, times: bytes, values: bytes, sloped: bytes) -> None:
        self.times.frombytes(times)
        self.values.frombytes(values)
        self.sloped.extend(sloped)

    @property
    def size(self) -> int:
        return len(self.times)

    @property
    def ramps(self) -> int:
        return self.sloped.count(1)

    def pieces(self) -> Iterator["Waveform"]:
        """All the samples, a few thousand at a time."""
        return (self[start : start + _PIECE] for start in range(0, self.size, _PIECE))

    def at(self, time_ns: int) -> float:
        """The value once all of that nanosecond has happened."""
        after = max(1, bisect_right(self.times, time_ns))
        value, since = self.values[after - 1], self.times[after - 1]
        if after < len(self.times) and self.sloped[after] and time_ns > since:
            value += (self.values[after] - value) * (time_ns - since) / (self.times[after] - since)
        return value

    def mean(self, start_ns: int, end_ns: int) -> float:
        inside = slice(bisect_right(self.times, start_ns), bisect_left(self.times, end_ns))
        area = 0.0
        for since, until in pairwise((start_ns, *self.times[inside], end_ns)):
            area += (until - since) * self.at((since + until) // 2)
        return area / (end_ns - start_ns)


def _last_before(waveform: Waveform, time_ns: int) -> int:
    return max(0, bisect_left(waveform.times, time_ns) - 1)


class Waveforms(dict[str, Waveform]):
    """By reading: `EN`, `EN.voltage`, `step`, `LED1`, ... `lost` counts early samples that did not fit."""

    lost = 0

    def notes(self) -> tuple[str, ...]:
        return (f"{LOSS_NOTE} their first {self.lost} samples, which did not fit.",) if self.lost else ()

    @property
    def size(self) -> int:
        return sum(waveform.size for waveform in self.values())

    def since(self, time_ns: int) -> "Waveforms":
        """All samples from that time on, and each signal's value at that time."""
        if not time_ns:
            return self
        kept = Waveforms((name, each[_last_before(each, time_ns) :]) for name, each in self.items())
        kept.lost = self.lost + self.size - kept.size
        return kept

    def latest(self, most: int) -> "Waveforms":
        """About `most` samples at most, from as early a time as that allows."""

        def fits(since: int) -> bool:
            return sum(each.size - _last_before(each, since) for each in self.values()) <= most

        if self.size <= most:
            return self
        end = max(waveform.times[-1] for waveform in self.values())
        return self.since(bisect_left(range(end + 1), True, key=fits))

    def add(self, samples: m.Samples) -> bool:
        """Returns whether the board has more."""
        self.lost += samples.lost
        for signal in samples.signals:
            if signal.times:
                waveform = self.setdefault(signal.name, Waveform(signal.unit))
                waveform.extend(signal.times, signal.values, signal.sloped)
        return samples.more
