"""What conforming chips give at one probe: the twins' band, opened wherever no datasheet says what happens."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import reduce

from ledtwin.boards import controllers
from ledtwin.catalog import corners, electrics
from ledtwin.clients.captures.measured import features
from ledtwin.clients.captures.measured.band import Band, Options, Twins, spans
from ledtwin.clients.captures.measured.probes import FLAG, SINK, SUPPLY, VOUT, Probe
from ledtwin.clients.captures.measured.traces import Trace
from ledtwin.runtime.names import STATES

# Assumed: how long an output may lag behind the twin's, in ns. A protection takes any time up to its figure.
_LAG = {SINK: 5000, SUPPLY: 200_000, VOUT: 200_000, FLAG: 2_000_000}
_DARK = 0.005  # as a share of the top
_LEAST_TOP = 0.005  # for a chip that stays dark
_OVERSHOOT = 1.1  # of VOUT, past the typical over-voltage level
_COLD = 10**7  # ns off, after which a chip starts softly again
_TYPICAL: Options = (("corner", "typ"),)


def signals(probe: Probe) -> set[str]:
    """Those of a twin that `Expected` needs."""
    names = ("state", "VOUT", *controllers.of(probe.chip).pins)
    return {*probe.signals, *(probe.chip.prefix + name for name in names)}


class Expected:
    """`input_blur` is how far the times of the inputs' edges may be out, and `blur` adds the trace's own sampling.

    `typical` is the typical chip's band, and `top` the most of it. That chip is on during the spans `on`, and its
    enable pin is low during `lows`. `rises` has the times that the trace took to come up at each cold start.
    """

    def __init__(self, probe: Probe, trace: Trace, twins: Twins, input_blur: int) -> None:
        self.probe, self.trace, self._twins = probe, trace, twins
        self.values, self.lag, self.blur = probe.chip.values, _LAG[probe.kind], input_blur + trace.period
        controller = controllers.of(probe.chip)
        self.on = self._spans("state", STATES.index("on"))
        self.lows = self._spans(controller.switching[-1], 0) if "t_off" in self.values else []
        self._undimmed = self._spans(controller.dimming[0], 1) if controller.dimming else self.on
        self.is_filtered, self.pwm = probe.chip.sheet.dimming == "filtered", features.Pwm()
        if self.is_filtered:
            self.pwm = features.pwm(self.lows, self.values["t_period_max"], input_blur)
        self.typical = self._envelope([_TYPICAL], self.lag)
        self.top = 1.0 if probe.kind == FLAG else max(_LEAST_TOP, max(self.typical.high))
        self.dark = self.top * _DARK
        self.rises: list[int] = []
        self._starts = [] if probe.kind == FLAG else list(self._soft_starts())

    def is_assumed(self, figure: str) -> bool:
        figures = self.probe.chip.sheet.figures
        return figure not in figures or figures[figure].mark == "A"

    def _spans(self, signal: str, value: int) -> list[tuple[int, int]]:
        waveform = self._twins.waveforms(_TYPICAL)[self.probe.chip.prefix + signal]
        return spans(waveform, value, self.trace.times[-1] + 1)

    def _envelope(self, chips: Sequence[Options], lag: int) -> Band:
        lag += self.blur
        # A real filter follows a new duty at once, and the twin's only after a whole period.
        lead = lag if self.probe.kind == FLAG else self.blur + self.pwm.period
        waveforms = [self._twins.waveforms(options) for options in chips]
        parts = (
            Band.of(self.trace.times, (w[name] for w in waveforms), lag, lead) for name in self.probe.signals
        )
        return reduce(Band.add, parts)

    def _charged(self, start: int, end: int) -> int:
        """When VOUT is up on every twin. A boost chip charges it only while it is lit, so dimming draws that out."""
        times = [start]
        for name in corners.COLUMNS if self.probe.chip.sheet.converter == "boost" else ():
            vout = self._twins.waveforms((("corner", name),))[self.probe.chip.prefix + "VOUT"]
            within = range(
                bisect_left(vout.times, start), bisect_left(vout.times, min(end, start + 10 * _COLD))
            )
            top = max((vout.values[at] for at in within), default=0)
            times += [vout.times[at] for at in within if vout.values[at] >= 0.99 * top][:1]
        return max(times)

    def _rise_begins(self, start: int, end: int) -> int:
        """A chip that is on stays dark until its first latch, or until its dimming pin is high."""
        if "t_latch_sure" in self.values:
            lit = (self.trace.times[at] for at in self.trace.between(start, end) if self.typical.high[at])
            return next(lit, start)
        at = bisect_right(self._undimmed, start, key=lambda span: span[1])
        first = self._undimmed[at][0] if at < len(self._undimmed) else start
        return first if start < first < end else start

    def _rise_time(self, start: int, end: int, ramp: int) -> int | None:
        """How long the trace takes to nine tenths. None if it never does, or if its latch came too late."""
        values, dims = self.values, not self.probe.chip.sheet.steps
        weakest = 1 - values["accuracy"]
        tenth, took = (
            features.rise_time(self.trace, self.typical, (start, end), ramp, share * weakest, dims)
            for share in (0.1, 0.9)
        )
        if "t_latch_sure" in values and tenth and took:
            is_late = tenth - took / 9 > values["t_latch_sure"] - values["t_latch"] + self.blur
            return None if is_late else took
        return took

    def _soft_starts(self) -> Iterator[tuple[int, int]]:
        """The stretches in which the output is on its way up. No datasheet gives their shape."""
        ramp, soft_rises = int(self.values.get("t_soft", 0)), self.values.get("soft_rises")
        rises, last_end = 0, -_COLD
        for start, end in self.on:
            rises, last_end = 1 if start - last_end >= _COLD or not soft_rises else rises + 1, end
            if rises > (soft_rises or 1):
                continue
            began = self._rise_begins(start, end)
            took = self._rise_time(began, end, ramp)
            if took is not None and rises == 1:
                self.rises.append(took)
            over = max(began + ramp, self._charged(start, end)) + self.lag if ramp else start
            if self.is_assumed("t_soft") and took is not None:
                over = max(over, began + 2 * took)  # an exponential needs as long again for its last tenth
            if over > start:
                yield began if self.probe.chip.sheet.steps else start, over

    def _ceiling(self, band: Band) -> float:
        """The most that it may be while its shape is not known. A supply's inrush has no limit."""
        top, peak = max(band.high), max(self.trace.values)
        if self.probe.kind == VOUT:
            is_boost = self.probe.chip.sheet.converter == "boost"
            limit = _OVERSHOOT * electrics.over_voltage(self.values) if is_boost else self.values["v_abs_max"]
            return max(top, min(peak, limit))
        return top if self.probe.kind == SINK else max(top, peak)

    def _open_lows(self, band: Band, lag: int) -> None:
        """What a chip gives during a low is only assumed, until every chip is surely off."""
        for fell, rose in self.lows:
            if self.is_filtered and rose - fell <= self.values["t_period_max"]:
                continue  # it is part of the PWM
            off = fell + int(self.values["t_off_sure"]) + self.blur + self.lag
            band.free(fell - self.blur, rose + self.blur + lag)
            if self.is_filtered:
                band.hold(fell - self.blur, min(off, rose))
            if self.probe.kind == SINK:
                band.free(off, rose - self.blur, 0)

    def band(self, chips: Sequence[Options], lag: int) -> Band:
        """What any of these chips gives, up to `lag` ns late."""
        band, kind, blur = self._envelope(chips, lag), self.probe.kind, self.blur
        if kind == FLAG:
            return band
        if kind == SUPPLY:  # the datasheets give no least for the chip's own current, and no inrush
            band.low = array("d", (max(0.0, low - self.values.get("i_on", 0)) for low in band.low))
        ceiling = self._ceiling(band)
        for start, end in self._starts:
            band.free(start - blur, end + blur, ceiling)
        self._open_lows(band, lag)
        if kind == VOUT:  # how it falls once the chip is off is only assumed
            ends = [0, *(time for span in self.on for time in span), self.trace.times[-1] + 1]
            for start, end in zip(ends[::2], ends[1::2], strict=True):
                band.free(start - blur, end + blur + lag, ceiling)
        return band

    def gain(self, band: Band, lag: int) -> float | None:
        """Of the trace, where the typical chip has been steady for `lag` ns."""
        typical = self.typical if lag == self.lag else self._envelope([_TYPICAL], lag)
        return features.gain(self.trace, band, typical, self.dark)
