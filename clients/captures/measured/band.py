"""The least and the most that conforming chips give, at each sample of a measured trace."""

import math
import operator
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from types import GeneratorType

from ledtwin.clients.api.waveforms import Waveform, Waveforms
from ledtwin.clients.captures.measured import samples
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.runtime.engine import Engine

Options = tuple[tuple[str, str], ...]
_TRACED = 1 << 22  # samples that a twin may make between two pauses


class Twins:
    """Plays the capture's `commands` on other chips. `start` gives such a board, at the capture's start."""

    def __init__(
        self, start: Callable[[Options], Engine], commands: Sequence[m.Command], signals: set[str]
    ) -> None:
        self._start, self._commands, self._signals = start, commands, signals
        self._played: dict[Options, Waveforms] = {}

    def _drain(self, engine: Engine, into: Waveforms) -> None:
        while True:
            taken = engine.drain()
            if not into.add(
                taken._replace(signals=tuple(s for s in taken.signals if s.name in self._signals))
            ):
                return

    def waveforms(self, options: Options) -> Waveforms:
        if options not in self._played:
            engine, found = self._start(options), Waveforms()
            engine.execute(m.Trace(_TRACED))
            for command in self._commands:
                job = engine.start(command)
                for _ in job if isinstance(job, GeneratorType) else ():
                    self._drain(engine, found)
                self._drain(engine, found)
            if found.lost:
                raise InputError(
                    "--measured: the chip's outputs change too often to be kept; export a shorter part"
                )
            self._played[options] = found
        return self._played[options]


class Band:
    """`low` and `high` have an entry for each of the `times`. It starts empty."""

    def __init__(self, times: "array[int]") -> None:
        self.times = times
        self.low, self.high = array("d", [math.inf]) * len(times), array("d", [-math.inf]) * len(times)

    @classmethod
    def of(
        cls, times: "array[int]", waveforms: Iterable[Waveform], before: int = 0, after: int = 0
    ) -> "Band":
        """It holds all that they do from `before` ns before each time to `after` ns after it."""
        band = cls(times)
        for waveform in waveforms:
            samples.widen(band.low, band.high, times, waveform, before, after)
        return band

    def add(self, other: "Band") -> "Band":
        self.low = array("d", map(operator.add, self.low, other.low))
        self.high = array("d", map(operator.add, self.high, other.high))
        return self

    def free(self, start: int, end: int, high: float | None = None) -> None:
        """Between these times it reaches down to 0, and up to `high` if that is given."""
        first, last = bisect_left(self.times, start), bisect_left(self.times, end)
        self.low[first:last] = array("d", [0]) * (last - first)
        if high is not None:
            self.high[first:last] = array("d", [high]) * (last - first)

    def hold(self, start: int, end: int) -> None:
        """Between these times it reaches as high as it did at the first."""
        first, last = bisect_left(self.times, start), bisect_left(self.times, end)
        self.high[first:last] = array("d", (max(self.high[first], high) for high in self.high[first:last]))


def spans(waveform: Waveform, value: float, end: int) -> list[tuple[int, int]]:
    """The stretches of time in which a level or a state has this value. The last may reach `end`."""
    found: list[tuple[int, int]] = []
    for time, own, until in zip(waveform.times, waveform.values, [*waveform.times[1:], end], strict=True):
        if own == value and until > time:
            found.append((found.pop()[0] if found and found[-1][1] == time else time, until))
    return found
