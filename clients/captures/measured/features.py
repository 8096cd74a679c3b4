"""What a trace of a sink's current shows of the one chip that was measured."""

import statistics
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.captures.measured.band import Band
from ledtwin.clients.captures.measured.traces import Trace

LONGEST_START = 10**7  # ns, assumed: a chip with no stated soft start is lit by then
_CHOPPED = 20_000  # ns: a twin that is dark so soon after a fall follows its pin, and is not yet off


class Pwm(NamedTuple):
    """The usual period and high of a PWM, and how far the capture's samples may put that high out, in ns."""

    period: int = 0
    high: int = 1
    error: int = 0


def pwm(lows: list[tuple[int, int]], longest: float, blur: int) -> Pwm:
    """Of the periods up to `longest`. A high may be a sample out, and half a sample more by its thresholds."""
    cycles = [(fell - began, fell - rose) for (began, rose), (fell, _) in pairwise(lows)]
    cycles = [cycle for cycle in cycles if cycle[0] <= longest + blur]
    if not cycles:
        return Pwm()
    periods, highs = zip(*cycles, strict=True)
    return Pwm(statistics.median_low(periods), statistics.median_low(highs), 3 * blur // 2)


def gain(trace: Trace, band: Band, typical: Band, dark: float) -> float | None:
    """The trace over the typical chip's current, where every chip is lit and that one is steady."""
    measured = nominal = 0.0
    stride = max(1, len(trace.times) // 100_000)
    for at in range(0, len(trace.times), stride):
        if band.low[at] > dark and typical.low[at] > 0.99 * typical.high[at]:
            measured, nominal = measured + trace.values[at], nominal + typical.high[at]
    return measured / nominal if nominal else None


def rise_time(
    trace: Trace, typical: Band, on: tuple[int, int], ramp: int, share: float, dims: bool
) -> int | None:
    """From the start of `on` until the trace has this share of what the typical chip has after its `ramp`.

    If the chip `dims`, that is the most that it has at any time.
    """
    start, end = on
    ahead, last = ramp // trace.period + 1, bisect_left(trace.times, end) - 1
    top = max(typical.high) if dims else 0
    for at in trace.between(start, min(end, start + LONGEST_START)):
        if 0 < share * (top or typical.high[min(at + ahead, last)]) <= trace.values[at]:
            return trace.times[at] - start
    return None


def off_times(trace: Trace, typical: Band, lows: list[tuple[int, int]]) -> Iterator[int]:
    """For each low of the enable pin in which the light went out, how long that took."""
    for fell, rose in lows:
        low = trace.between(fell, rose)
        if len(low) < 2 or not low.start:
            continue
        half = typical.high[low.start - 1] / 2
        stays_lit = typical.high[low[min(len(low) - 1, _CHOPPED // trace.period + 2)]] > half
        if stays_lit and trace.values[low.start - 1] > half > 0 and trace.values[low[-1]] < half:
            # Counting the lit samples is proof against noise, where looking for the first dark one is not.
            lit = sum(trace.values[at] > half for at in low[: LONGEST_START // trace.period + 2])
            yield trace.times[low[min(lit, len(low) - 1)]] - fell
