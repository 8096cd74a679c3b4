"""A board's traced waveforms, gathered from its samples."""

from array import array
from bisect import bisect_left, bisect_right
from itertools import pairwise

from ledtwin.protocol import messages as m

LOSS_NOTE = "The waveforms lack"  # by this, `check` knows a VCD file that holds only part of a run


class Waveform:
    """One reading over time. Each value holds until the next, unless that one is `sloped`: reached by a ramp.

    `unit` is `V`, `A`, `C`, `logic`, `count`, `state` (an index into `ledtwin.runtime.names.STATES`) or empty.
    """

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.times = array("q")
        self.values = array("d")
        self.sloped = bytearray()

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


class Waveforms(dict[str, Waveform]):
    """By reading: `EN`, `EN.voltage`, `step`, `LED1`, ... `lost` counts early samples that did not fit."""

    lost = 0

    def notes(self) -> tuple[str, ...]:
        return (f"{LOSS_NOTE} their first {self.lost} samples, which did not fit.",) if self.lost else ()

    @property
    def size(self) -> int:
        return sum(len(waveform.times) for waveform in self.values())

    def latest(self, most: int) -> "Waveforms":
        """About `most` samples at most: all from some time on, and each signal's value at that time."""

        def first(waveform: Waveform, since: int) -> int:
            return max(0, bisect_left(waveform.times, since) - 1)

        def fits(since: int) -> bool:
            return sum(len(each.times) - first(each, since) for each in self.values()) <= most

        if self.size <= most:
            return self
        end = max(waveform.times[-1] for waveform in self.values())
        since = bisect_left(range(end + 1), True, key=fits)
        kept = Waveforms()
        for name, old in self.items():
            new, start = Waveform(old.unit), first(old, since)
            new.times, new.values, new.sloped = old.times[start:], old.values[start:], old.sloped[start:]
            kept[name] = new
        kept.lost = self.lost + self.size - kept.size
        return kept

    def add(self, samples: m.Samples) -> bool:
        """Returns whether the board has more."""
        self.lost += samples.lost
        for signal in samples.signals:
            if signal.times:
                waveform = self.setdefault(signal.name, Waveform(signal.unit))
                waveform.times.frombytes(signal.times)
                waveform.values.frombytes(signal.values)
                waveform.sloped += signal.sloped
        return samples.more
