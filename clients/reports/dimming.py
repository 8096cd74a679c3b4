"""Places a run's dimming against the lines of IEEE 1789. It is information, and fails nothing."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.checks.holds import Scanner
from ledtwin.clients.checks.results import Hold, Run
from ledtwin.protocol.messages import Signal

KNEE = 90.0  # Hz
# The flicker that is still within each line, for each hertz: under the knee, and over it.
NO_EFFECT, LOW_RISK = (0.0001, 0.000333), (0.00025, 0.0008)
_MOST = 12
_PERIODS = 3  # fewer are no dimming, but its start or a change of level


class Dimming(NamedTuple):
    """Of the current, `flicker` is (max − min) / (max + min), and `flicker_index` the share above its mean."""

    chip: str
    hertz: float
    flicker: float
    flicker_index: float

    @property
    def standing(self) -> str:
        if self.flicker < allowed(NO_EFFECT, self.hertz):
            return "no observable effect"
        return "low risk" if self.flicker < allowed(LOW_RISK, self.hertz) else "beyond the low-risk line"


def allowed(line: tuple[float, float], hertz: float) -> float:
    return hertz * line[hertz >= KNEE]


def _dimming(chip: str, sinks: list[Waveform], hold: Hold) -> Dimming:
    """Over one period from the middle of the hold. Sinks switch together, so the busiest has every corner."""
    # The hold's own period is its first, which a soft start may have shortened.
    length = hold.end_ns - hold.start_ns
    period = round(length / round(length / hold.period_ns))
    start = hold.start_ns + (length - period) // 2
    times = max((sink.times for sink in sinks), key=len)
    corners = [start, *times[bisect_right(times, start) : bisect_left(times, start + period)], start + period]
    totals = [sum(sink.at(time) for sink in sinks) for time in corners]
    spans = [(b - a, sum(sink.at((a + b) // 2) for sink in sinks)) for a, b in pairwise(corners)]
    area = sum(span * amps for span, amps in spans)
    above = sum(span * max(0, amps - area / period) for span, amps in spans)
    flicker = (max(totals) - min(totals)) / (max(totals) + min(totals) or 1)
    return Dimming(chip, float(f"{1e9 / period:.3g}"), round(flicker, 3), round(above / (area or 1), 2))


def _all(run: Run) -> Iterator[Dimming]:
    traces: Mapping[str, Waveform] = run.waveforms or {}
    for ending in run.verdict.endings:
        found = (traces.get(f"{ending.chip}.{sink}", traces.get(sink)) for sink in ending.currents)
        if not (sinks := [sink for sink in found if sink]):
            continue
        scanner = Scanner(min(sink.times[0] for sink in sinks))
        scanner.feed(
            [Signal("", "A", s.times.tobytes(), s.values.tobytes(), bytes(s.sloped)) for s in sinks], None
        )
        for hold in map(Hold._make, scanner.holds(run.verdict.time_ns)):
            if hold.period_ns and hold.end_ns - hold.start_ns >= _PERIODS * hold.period_ns:
                yield _dimming(ending.chip, sinks, hold)


def of(run: Run) -> list[Dimming]:
    """Each different dimming that was held, the slowest first. Of one at several duties, that with the worst index."""
    worst = {dimming[:3]: dimming for dimming in sorted(_all(run))}
    return sorted(worst.values(), key=lambda dimming: dimming[1:])[:_MOST]
