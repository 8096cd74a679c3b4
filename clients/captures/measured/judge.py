"""Holds one measured trace to the band of every conforming chip, and says what it shows of this one.

Only what the datasheet promises can be broken. Where the twin merely assumes a figure, the band is opened, or another
value of that figure is tried, and a note gives the option that makes the twin agree.
"""

import math
import statistics
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import reduce

from ledtwin.boards import controllers
from ledtwin.catalog import corners
from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.captures.measured import excursions, features
from ledtwin.clients.captures.measured.band import Band, Options, Twins, spans
from ledtwin.clients.captures.measured.excursions import Comparison, Excursion
from ledtwin.clients.captures.measured.features import Trace
from ledtwin.clients.captures.measured.probes import FLAG, SINK, SUPPLY, VOUT, Probe
from ledtwin.clients.checks.results import Measured
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show_time, write_time
from ledtwin.runtime.engine import Engine
from ledtwin.runtime.names import STATES

MISMATCH, UNCLEAR = "measured.mismatch", "measured.unclear"
# Assumed: how long an output may lag behind the twin's, in ns. A protection takes any time up to its figure.
_LAG = {SINK: 5000, SUPPLY: 200_000, VOUT: 200_000, FLAG: 2_000_000}
# As shares of the band's top: an instrument's offset, half a step of its 8 bits, and VOUT's ripple and sag.
_OFFSET, _STEP, _RIPPLE = 0.02, 1 / 512, 0.02
_DARK, _TOO_NOISY = 0.005, 0.05
_LEAST_TOP = 0.005  # for a chip that stays dark
_COLD = 10**7  # ns off, after which a chip starts softly again
_BINS, _GRID = 2000, 100_000
_TYPICAL: Options = (("corner", "typ"),)


def signals(probe: Probe) -> set[str]:
    """Those of a twin that `Judge` needs."""
    return {*probe.signals, probe.chip.prefix + "state", probe.chip.prefix + "VOUT", _enable(probe)}


def _enable(probe: Probe) -> str:
    return probe.chip.prefix + controllers.of(probe.chip).switching[-1]


def trace_of(probe: Probe, recorded: Waveform, period: int, start: int, end: int, logic: float) -> Trace:
    """In the reading's unit and the board's time. With no `period`, the file has only the changes."""
    times, values = array("q", (start + time for time in recorded.times)), recorded.values
    if not period:
        recorded.times, period = times, max(1, (end - start) // _GRID)
        times = array("q", range(start, max(end, start + 1), period))
        values = Band.of(times, [recorded]).low
    if probe.kind == FLAG and probe.channel.kind == "volts":
        half = probe.chip.values.get("vflag", logic) / 2
        return Trace(times, array("d", (value > half for value in values)), period)
    return Trace(times, array("d", (value * probe.scale for value in values)), period)


class Judge:
    """`blur` is how far the times of the inputs' edges may be out.

    On a board that `is_marginal`, a chip at an opposed corner may trip or starve where the plain corners do not.
    """

    def __init__(self, probe: Probe, trace: Trace, twins: Twins, blur: int, is_marginal: bool) -> None:
        self.notes: list[str] = []
        self._is_marginal = is_marginal
        self._probe, self._trace, self._twins = probe, trace, twins
        self._figures, self._values = probe.chip.sheet.figures, probe.chip.values
        self._blur, self._end = blur + trace.period, trace.times[-1] + 1
        self._corners: Sequence[str] = corners.COLUMNS
        self._typical = self._envelope([_TYPICAL])
        self._top = 1.0 if probe.kind == FLAG else max(_LEAST_TOP, max(self._typical.high))
        waveforms = twins.waveforms(_TYPICAL)
        self._on = spans(waveforms[probe.chip.prefix + "state"], STATES.index("on"), self._end)
        self._lows = spans(waveforms[_enable(probe)], 0, self._end) if "t_off" in self._values else []
        self._rises: list[int] = []
        self._starts = list(self._soft_starts())

    def _is_assumed(self, figure: str) -> bool:
        return figure not in self._figures or self._figures[figure].mark != "D"

    def _option(self, figure: str, value: str) -> tuple[str, str]:
        return self._probe.chip.prefix + figure, value

    def _envelope(self, chips: Sequence[Options]) -> Band:
        lag = self._blur + _LAG[self._probe.kind]
        lead = lag if self._probe.kind == FLAG else self._blur
        waveforms = [self._twins.waveforms(options) for options in chips]
        parts = (
            Band.of(self._trace.times, (w[name] for w in waveforms), lag, lead)
            for name in self._probe.signals
        )
        return reduce(Band.add, parts)

    def _charged(self, start: int, end: int) -> int:
        """When VOUT is up on every twin. A boost chip charges it only while it is lit, so dimming draws that out."""
        times = [start]
        for name in corners.COLUMNS if self._probe.chip.sheet.converter == "boost" else ():
            vout = self._twins.waveforms((("corner", name),))[self._probe.chip.prefix + "VOUT"]
            within = range(
                bisect_left(vout.times, start), bisect_left(vout.times, min(end, start + 10 * _COLD))
            )
            top = max((vout.values[at] for at in within), default=0)
            times += [vout.times[at] for at in within if vout.values[at] >= 0.99 * top][:1]
        return max(times)

    def _rise(self, start: int, end: int, ramp: int) -> tuple[int, int | None]:
        """When the twin's light begins to rise, and how long after that the trace has nine tenths of it."""
        trace, typical, values = self._trace, self._typical, self._values
        if "t_latch_sure" in values:  # it is dark until its first latch
            start = next((trace.times[at] for at in trace.between(start, end) if typical.high[at]), start)
        weakest, dims = 1 - values["accuracy"], not self._probe.chip.sheet.steps
        tenth, took = (
            features.rise_time(trace, typical, (start, end), ramp, share * weakest, dims)
            for share in (0.1, 0.9)
        )
        if "t_latch_sure" in values and tenth and took:
            is_late = tenth - took / 9 > values["t_latch_sure"] - values["t_latch"] + self._blur
            return start, None if is_late else took
        return start, took

    def _soft_starts(self) -> Iterator[tuple[int, int]]:
        """The stretches in which the light is on its way up. No datasheet gives their shape."""
        ramp, soft_rises = int(self._values.get("t_soft", 0)), self._values.get("soft_rises")
        rises, last_end = 0, -_COLD
        for start, end in self._on:
            rises, last_end = 1 if start - last_end >= _COLD or not soft_rises else rises + 1, end
            if rises > (soft_rises or 1):
                continue
            start, took = self._rise(start, end, ramp) if self._probe.kind == SINK else (start, None)
            if took is not None and rises == 1:
                self._rises.append(took)
            if self._is_assumed("t_soft") and took is not None:
                yield (
                    start,
                    start + max(ramp, 2 * took),
                )  # an exponential needs as long again for its last tenth
            elif ramp:
                yield start, max(start + ramp, self._charged(start, end)) + _LAG[self._probe.kind]

    def _band(self, *variants: Options) -> Band:
        band = self._envelope(
            [(("corner", name), *options) for name in self._corners for options in variants or [()]]
        )
        kind, top = self._probe.kind, max(band.high)
        if kind == FLAG:
            return band
        if kind == SUPPLY:  # the datasheets give no least for the chip's own current, and no inrush
            band.low = array("d", (max(0.0, low - self._values.get("i_on", 0)) for low in band.low))
        ceiling = top if kind == SINK else max(top, max(self._trace.values))
        for start, end in self._starts:
            band.free(start - self._blur, end + self._blur, ceiling)
        for fell, rose in self._lows:  # that it stays lit until it switches off is only assumed
            band.free(fell - self._blur, rose + self._blur + _LAG[kind])
        if kind == VOUT:  # so is how VOUT falls once it is off
            ends = [0, *(time for span in self._on for time in span), self._end]
            for start, end in zip(ends[::2], ends[1::2], strict=True):
                band.free(start - self._blur, end + self._blur + _LAG[kind], ceiling)
        return band

    def _compare(self, band: Band) -> Comparison:
        lit = _RIPPLE if self._probe.kind == VOUT else _STEP
        slack = [self._top * share for share in (_OFFSET, _OFFSET, lit)]
        return excursions.compare(self._trace.values, band, self._top * _DARK, slack)

    def _other_figures(self, found: Excursion) -> Iterator[Options]:
        """Values of assumed figures that might explain it, the likeliest first."""
        chip, kind, option = self._probe.chip, self._probe.kind, self._option
        if kind == VOUT and chip.strings:
            tallest = max(chip.strings, key=lambda string: string.series * string.vf)
            vf = tallest.vf + (found.value - (found.low + found.high) / 2) / tallest.series
            if 2.5 <= vf <= 4:  # of any white LED
                yield (option("vf", f"{vf:.2f}V"),)
        if kind in (VOUT, SUPPLY) and chip.sheet.converter == "pump":
            yield from ((option("vf", f"{tenths / 10}V"),) for tenths in range(26, 41, 2))
        if kind == SUPPLY and "efficiency" in self._values:
            yield from ((option("efficiency", f"{percent}%"),) for percent in range(96, 59, -3))
        if kind == SINK and self._is_assumed("accuracy") and 0 < found.value < found.low + found.high:
            error = abs(2 * found.value / (found.low + found.high) - 1)
            yield (option("accuracy", f"{math.ceil(100 * error)}%"),)
        if "t_latch" in self._values and self._is_assumed("t_latch"):
            soonest = option("t_latch", write_time(int(self._values["t_hi_max"]) + 1000))
            brightest = option("wake_step", str(chip.sheet.steps))
            yield from ((soonest,), (brightest,), (soonest, brightest))

    def _fit(self) -> tuple[Band, Comparison]:
        """Most traces agree with three corners, so the others and the assumed figures are tried only if need be."""
        band = self._band()
        if (found := self._compare(band)).excursions and self._is_marginal:
            chip = self._probe.chip
            self._corners = [*corners.COLUMNS, *corners.opposed(chip.sheet, "rdac" in chip.values)]
            found = self._compare(band := self._band())
            self._corners = corners.COLUMNS
        for options in self._other_figures(found.excursions[0]) if found.excursions else ():
            is_bound = self._probe.kind == SINK  # the chip's figure lies between that value and the twin's
            other = self._band(options, *[()] * is_bound)
            if not (fitted := self._compare(other)).excursions:
                flags = " ".join(f"--with {key}={value}" for key, value in options)
                advice = f"a value towards {flags}" if is_bound else flags
                self.notes.append(
                    f"{self._probe.reading} differs only in what the twin assumes; {advice} makes it agree."
                )
                return other, fitted
        return band, found

    def _feature(self, name: str, took: float, words: str, may_be: range) -> None:
        """Notes a time that was measured, with its option if the twin assumed another and it `may_be` so."""
        time = int(float(f"{took:.3g}"))
        note = f"{self._probe.reading} shows {words} {show_time(time)}, to within {show_time(self._blur)}."
        if name in self._values and time in may_be:
            key, value = self._option(name, write_time(time))
            note += (
                f" The twin has {show_time(int(self._values[name]))}; --with {key}={value} makes it agree."
            )
        self.notes.append(note)

    def _features(self, band: Band) -> Iterator[str]:
        """Notes what it shows, and yields what it leaves open."""
        trace, values = self._trace, self._values
        if (gain := features.gain(trace, band, self._typical, self._top * _DARK)) is not None:
            self.notes.append(
                f"{self._probe.reading} shows a gain of {gain:.3f}, or {100 * (gain - 1):+.1f} % from the typical "
                f"chip. A conforming one is within ±{100 * values['accuracy']:g} %."
            )
        if (
            self._rises and (gain or 1) >= 1 - values["accuracy"]
        ):  # a weaker one reaches nine tenths by chance
            rise = statistics.median_low(self._rises)
            if not self._is_assumed("t_soft"):
                self._feature("t_soft", rise, "nine tenths of its current after a soft start of", range(0))
            elif rise > self._blur + _LAG[SINK]:
                self._feature("t_soft", rise / 0.9, "a soft start of", range(2 * features.LONGEST_START))
            else:
                self.notes.append(f"{self._probe.reading} shows no soft start.")
        if off_times := list(features.off_times(trace, self._typical, self._lows)):
            limit = int(values["t_off_sure"])
            may_be = range(int(values.get("t_lo_max", 0)) + 1, limit + 1)
            self._feature("t_off", statistics.median_low(off_times), "a t_off of", may_be)
            if abs(max(off_times) - limit) < self._blur and self._blur > limit // 20:
                yield f"its samples are too far apart to tell whether the chip was off within {show_time(limit)}"

    def _doubts(self, found: Comparison) -> Iterator[str]:
        if (
            found.allowance is None
            and self._probe.kind != FLAG
            and max(self._typical.high) > self._top * _DARK
        ):
            yield "too few of its samples fall where every chip is steadily lit"
        elif found.allowance and found.allowance > _TOO_NOISY * self._top and self._probe.kind != FLAG:
            yield f"its noise leaves even its mean uncertain by {self._probe.show(found.allowance)}"

    def _mismatch(self, found: list[Excursion]) -> str:
        probe, times, first = self._probe, self._trace.times, found[0]
        allowed = " to ".join(dict.fromkeys(map(probe.show, (first.low, first.high))))
        more = f" It is last outside at {show_time(times[found[-1].last])}." * (len(found) > 1)
        return (
            f"{probe.reading} measured {probe.show(first.value)} from {show_time(times[first.first])} to "
            f"{show_time(times[first.last])}, where a conforming {probe.chip.sheet.part} gives {allowed}.{more}"
        )

    def _binned(self, band: Band, found: list[Excursion]) -> Measured:
        times, values = self._trace.times, self._trace.values
        size = -(-len(times) // _BINS)
        starts = range(0, len(times), size)
        columns = ((min, values), (max, values), (min, band.low), (max, band.high))
        least, most, low, high = (
            tuple(pick(data[at : at + size]) for at in starts) for pick, data in columns
        )
        edges = (*(times[at] for at in starts), times[-1] + self._trace.period)
        outside = tuple((times[each.first], times[each.last]) for each in found[:_BINS])
        probe = self._probe
        return Measured(probe.reading, probe.unit, probe.channel.name, edges, least, most, low, high, outside)

    def report(self, engine: Engine, unknown: str) -> Measured:
        """`unknown` says why the chip may be in another state than the twin, if it may."""
        probe = self._probe
        try:
            band, found = self._fit()
        except InputError as error:
            raise InputError(f"--measured {probe.reading}: {error}") from None
        doubts = [*(self._features(band) if probe.kind == SINK else ()), *self._doubts(found)]
        if found.excursions:
            rule, advice = (
                (UNCLEAR, unknown) if unknown else (MISMATCH, "Check the board's parts, and the probe.")
            )
            time = self._trace.times[found.excursions[0].first]
            engine.report(rule, f"{self._mismatch(found.excursions)} {advice}", probe.reading, time)
        elif doubts:
            engine.report(
                UNCLEAR, f"The trace of {probe.reading} cannot be judged: {doubts[0]}.", probe.reading
            )
        return self._binned(band, found.excursions)
