"""A probe's samples, in its reading's unit and the board's time."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.captures.measured.band import Band
from ledtwin.clients.captures.measured.probes import FLAG, Probe

_GRID = 100_000  # samples that are made of a file that has only the changes


class Trace(NamedTuple):
    """`period` is the time between two samples."""

    times: "array[int]"
    values: "array[float]"
    period: int

    def between(self, start: int, end: int) -> range:
        return range(bisect_left(self.times, start), bisect_left(self.times, end))


def _even_gap(times: Sequence[int]) -> int:
    """0 unless the times are evenly spaced."""
    first = times[1] - times[0] if len(times) > 2 else 0
    return first if all(abs(later - earlier - first) <= 1 for earlier, later in pairwise(times)) else 0


def of(probe: Probe, recorded: Waveform, period: int, start: int, end: int, logic: float) -> Trace:
    """`period` is the capture's, or 0 if it has none."""
    times, values = array("q", (start + time for time in recorded.times)), recorded.values
    period = (period or _even_gap(times)) if recorded.sloped[0] else 0
    if not period:
        recorded.times, period = times, max(1, (end - start) // _GRID)
        times = array("q", range(start, max(end, start + 1), period))
        values = Band.of(times, [recorded]).low
    if probe.kind == FLAG and probe.channel.kind == "volts":
        half = probe.chip.values.get("vflag", logic) / 2
        return Trace(times, array("d", (value > half for value in values)), period)
    return Trace(times, array("d", (value * probe.scale for value in values)), period)
