"""Looks for a conforming chip that gives a trace.

Only what the datasheet promises can be broken. So where the twin merely assumes a figure or a lag, others are tried.
"""

import math
import statistics
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.catalog import corners, electrics
from ledtwin.clients.captures.measured import excursions
from ledtwin.clients.captures.measured.band import Band, Options
from ledtwin.clients.captures.measured.excursions import Comparison, Slack
from ledtwin.clients.captures.measured.expected import Expected
from ledtwin.clients.captures.measured.probes import SINK, SUPPLY, VOUT
from ledtwin.protocol.units import write_time

# Lags in ns, tried in turn: of a probe with little bandwidth, and of a chip's filter.
_SLOWER_PROBES, _SLOWER_FILTERS = (15_000, 50_000), (200_000, 1_000_000, 5_000_000)
# As shares of the band's top: an instrument's offset, half a step of its 8 bits, VOUT's ripple and sag, and what a
# filter leaves of a PWM.
_OFFSET, _STEP, _RIPPLE, _FILTER_RIPPLE = 0.02, 1 / 512, 0.02, 0.2
_WORST_ACCURACY, _LEAST_GAIN = 0.15, 0.1  # beyond these, no assumed accuracy or full scale explains a current
_FEWEST_DARK = 100  # samples, to tell an offset


class Fit(NamedTuple):
    """The band for one lag, and how the trace compares. `advice` has the options of any other figures that it took."""

    lag: int
    band: Band
    found: Comparison
    advice: str = ""


def take_offset_out(expected: Expected) -> None:
    """What an instrument shows of a sink's current before the chip is on, it adds to a lit one too."""
    trace = expected.trace
    dark = len(trace.between(0, expected.on[0][0] - expected.blur)) if expected.on else 0
    if expected.probe.kind == SINK and dark >= _FEWEST_DARK:
        offset = statistics.fmean(trace.values[:dark])
        if abs(offset) <= expected.top * _OFFSET:
            expected.trace = trace._replace(values=array("d", (value - offset for value in trace.values)))


def _slack(expected: Expected) -> Slack:
    probe, top, pwm = expected.probe, expected.top, expected.pwm
    slack = Slack(expected.dark, top * _OFFSET, top * (_RIPPLE if probe.kind == VOUT else _STEP))
    if not pwm.period:
        return slack
    # The twins filter the duty that the samples show, which is not quite the one that the chip saw.
    full = electrics.full_current(expected.values) * len(probe.signals) if probe.kind == SINK else 0
    lit = slack.lit + full * pwm.error / pwm.period
    return slack._replace(lit=lit, ripple=top * _FILTER_RIPPLE, cycle=pwm.period / expected.trace.period)


def _tried(expected: Expected, lag: int, names: Sequence[str], variants: Sequence[Options] = ((),)) -> Fit:
    """On the corners of these names, each with each variant's options."""
    band = expected.band([(("corner", name), *options) for name in names for options in variants], lag)
    return Fit(lag, band, excursions.compare(expected.trace.values, band, _slack(expected)))


def _other_sinks(expected: Expected, fit: Fit) -> Iterator[dict[str, str]]:
    if gain := expected.gain(fit.band, fit.lag):
        assumed = set(filter(expected.is_assumed, expected.values)) - expected.probe.chip.given
        if "accuracy" in assumed and abs(gain - 1) <= _WORST_ACCURACY:
            yield {"accuracy": f"{math.ceil(100 * abs(gain - 1))}%"}
        if "full_scale" in assumed and gain > _LEAST_GAIN:
            yield {"full_scale": f"{1000 * gain * expected.values['full_scale']:.3g}mA"}


def _other_figures(expected: Expected, fit: Fit) -> Iterator[dict[str, str]]:
    """Values of assumed figures that might explain the first excursion, the likeliest first."""
    chip, kind, found = expected.probe.chip, expected.probe.kind, fit.found.excursions[0]
    if kind == VOUT and chip.strings:
        tallest = max(chip.strings, key=lambda string: string.series * string.vf)
        vf = tallest.vf + (found.value - (found.low + found.high) / 2) / tallest.series
        if 2.5 <= vf <= 4:  # of any white LED
            yield {"vf": f"{vf:.2f}V"}
    if kind in (VOUT, SUPPLY) and chip.sheet.converter == "pump":
        yield from ({"vf": f"{tenths / 10}V"} for tenths in range(26, 41, 2))
    if kind == SUPPLY and "efficiency" in chip.values:
        yield from ({"efficiency": f"{percent}%"} for percent in range(96, 59, -3))
    if kind == SINK:
        yield from _other_sinks(expected, fit)
    if "t_latch" in chip.values and expected.is_assumed("t_latch"):
        soonest = {"t_latch": write_time(int(chip.values["t_hi_max"]) + 1000)}
        brightest = {"wake_step": str(chip.sheet.steps)}
        yield from (soonest, brightest, soonest | brightest)


def _at_lag(expected: Expected, lag: int, is_marginal: bool) -> Fit:
    """Most traces agree with three corners, so the others and the assumed figures are tried only if need be."""
    chip, fit = expected.probe.chip, _tried(expected, lag, corners.COLUMNS)
    if fit.found.excursions and is_marginal:
        fit = _tried(expected, lag, [*corners.COLUMNS, *corners.opposed(chip.sheet, "rdac" in chip.values)])
    for figures in _other_figures(expected, fit) if fit.found.excursions else ():
        options = tuple((chip.prefix + name, value) for name, value in figures.items())
        # Such a figure of the chip lies between that value and the twin's.
        is_bound = expected.probe.kind == SINK and "full_scale" not in figures
        other = _tried(expected, lag, corners.COLUMNS, [options, ()] if is_bound else [options])
        if not other.found.excursions:
            flags = " ".join(f"--with {key}={value}" for key, value in options)
            return other._replace(advice=f"a value towards {flags}" if is_bound else flags)
    return fit


def _still_shows_its_level(expected: Expected, fit: Fit) -> bool:
    """A long lag widens the band at each change, so the level must be seen to be right in between."""
    if fit.found.uncertainty is None:
        return False
    if expected.probe.kind != SINK or fit.advice:
        return True
    gain = expected.gain(fit.band, fit.lag)
    allowed = expected.values["accuracy"] + fit.found.uncertainty + expected.pwm.error / expected.pwm.high
    return gain is not None and abs(gain - 1) <= allowed


def best(expected: Expected, is_marginal: bool) -> Fit:
    """The first that the trace never leaves, or else the plainest.

    On a board that `is_marginal`, a chip at an opposed corner may trip or starve where the plain corners do not.
    """
    plain = _at_lag(expected, expected.lag, is_marginal)
    for lag in _SLOWER_FILTERS if expected.is_filtered else _SLOWER_PROBES:
        if plain.found.excursions and lag > plain.lag:
            fit = _at_lag(expected, lag, is_marginal)
            if not fit.found.excursions and _still_shows_its_level(expected, fit):
                return fit
    return plain
