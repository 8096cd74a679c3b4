"""The finding on one measured trace, and the notes on what it shows of this one chip."""

import statistics
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ledtwin.catalog import corners
from ledtwin.clients.captures.measured import features, fitting
from ledtwin.clients.captures.measured.excursions import Excursion
from ledtwin.clients.captures.measured.expected import Expected
from ledtwin.clients.captures.measured.fitting import Fit
from ledtwin.clients.captures.measured.probes import FLAG, SINK
from ledtwin.clients.checks.results import Measured
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show_time, write_time
from ledtwin.runtime.engine import Engine

MISMATCH, UNCLEAR = "measured.mismatch", "measured.unclear"
_MOST_UNCERTAINTY, _MOST_NOISE = 0.05, 1 / 8  # as shares of the lit level, and of the band's top
_BINS = 2000


class Judged(NamedTuple):
    """Only a sink's current that stays in its band has a `gain`. Noise leaves that open by its `uncertainty`."""

    expected: Expected
    picture: Measured
    notes: list[str]
    gain: float | None
    uncertainty: float


def _time_shown(
    expected: Expected, words: str, took: float, figure: str = "", may_be: range = range(0)
) -> str:
    """With the option of that `figure`, if the twin assumed another time and it `may_be` this one."""
    probe, time = expected.probe, int(float(f"{took:.3g}"))
    note = f"{probe.reading} shows {words} {show_time(time)}, to within {show_time(expected.blur)}."
    if figure in expected.values and time in may_be:
        option = f"{probe.chip.prefix}{figure}={write_time(time)}"
        note += f" The twin has {show_time(int(expected.values[figure]))}; --with {option} makes it agree."
    return note


def _soft_start_shown(expected: Expected) -> str:
    rise = statistics.median_low(expected.rises)
    if not expected.is_assumed("t_soft"):
        return _time_shown(expected, "nine tenths of its current after a soft start of", rise)
    if rise > expected.blur + expected.lag:
        return _time_shown(
            expected, "a soft start of", rise / 0.9, "t_soft", range(2 * features.LONGEST_START)
        )
    return f"{expected.probe.reading} shows no soft start."


def _notes(expected: Expected, fit: Fit, gain: float | None, off_times: Sequence[int]) -> Iterator[str]:
    reading, values = expected.probe.reading, expected.values
    if fit.lag > expected.lag:
        yield f"{reading} lags behind the twin's, by less than {show_time(fit.lag)}."
    if fit.advice:
        yield f"{reading} differs only in what the twin assumes; {fit.advice} makes it agree."
    if expected.probe.kind != SINK:
        return
    if gain is not None:
        yield (
            f"{reading} shows a gain of {gain:.3f}, or {100 * (gain - 1):+.1f} % from the typical chip. "
            f"A conforming one is within ±{100 * values['accuracy']:g} %."
        )
    if expected.rises and (gain or 1) >= 1 - values["accuracy"]:  # a weaker one gets there only by chance
        yield _soft_start_shown(expected)
    if off_times and expected.is_filtered:
        yield _time_shown(expected, "a t_off, or a filter's delay, of", statistics.median_low(off_times))
    elif off_times:
        may_be = range(int(values.get("t_lo_max", 0)) + 1, int(values["t_off_sure"]) + 1)
        yield _time_shown(expected, "a t_off of", statistics.median_low(off_times), "t_off", may_be)


def _doubt(expected: Expected, fit: Fit, off_times: Sequence[int]) -> str:
    """Why a trace that stays in its band may still hide a fault; empty if it cannot."""
    uncertainty, limit = fit.found.uncertainty, int(expected.values.get("t_off_sure", 0))
    if expected.probe.kind == FLAG:
        return ""
    if off_times and max(off_times) > limit - expected.blur and expected.blur > limit // 20:
        return f"its samples are too far apart to tell whether the chip was off within {show_time(limit)}"
    if expected.pwm.error > expected.pwm.high / 2:
        return "its samples are too far apart to tell the duty that the chip filters"
    if uncertainty is None and max(expected.typical.high) > expected.dark:
        return "too few of its samples fall where every chip is steadily lit"
    if uncertainty and uncertainty > _MOST_UNCERTAINTY:
        return f"its noise leaves even its mean uncertain by {100 * uncertainty:.0f} %"
    if fit.found.noise > _MOST_NOISE * expected.top:
        return f"its noise of {expected.probe.show(fit.found.noise)} could hide a short fault"
    return ""


def _mismatch(expected: Expected, found: Sequence[Excursion]) -> str:
    probe, times, first = expected.probe, expected.trace.times, found[0]
    allowed = " to ".join(dict.fromkeys(map(probe.show, (first.low, first.high))))
    more = f" It is last outside at {show_time(times[found[-1].last])}." * (len(found) > 1)
    return (
        f"{probe.reading} measured {probe.show(first.value)} from {show_time(times[first.first])} to "
        f"{show_time(times[first.last])}, where a conforming {probe.chip.sheet.part} gives {allowed}.{more}"
    )


def _binned(expected: Expected, fit: Fit) -> Measured:
    probe, (times, values, period) = expected.probe, expected.trace
    size = -(-len(times) // _BINS)
    starts = range(0, len(times), size)
    columns = ((min, values), (max, values), (min, fit.band.low), (max, fit.band.high))
    least, most, low, high = (tuple(pick(data[at : at + size]) for at in starts) for pick, data in columns)
    edges = (*(times[at] for at in starts), times[-1] + period)
    outside = tuple((times[each.first], times[each.last]) for each in fit.found.excursions[:_BINS])
    return Measured(probe.reading, probe.unit, probe.channel.name, edges, least, most, low, high, outside)


def report(engine: Engine, expected: Expected, is_marginal: bool, unknown: str) -> Judged:
    """Gives the engine any finding. `unknown` says why the chip may be in another state than the twin, if it may."""
    reading = expected.probe.reading
    fitting.take_offset_out(expected)
    try:
        fit = fitting.best(expected, is_marginal)
    except InputError as error:
        raise InputError(f"--measured {reading}: {error}") from None
    gain, off_times = None, []
    if expected.probe.kind == SINK:
        gain = expected.gain(fit.band, fit.lag)
        off_times = list(features.off_times(expected.trace, expected.typical, expected.lows))
    if found := fit.found.excursions:
        rule, advice = (
            (UNCLEAR, unknown) if unknown else (MISMATCH, "Check the board's parts, and the probe.")
        )
        time = expected.trace.times[found[0].first]
        engine.report(rule, f"{_mismatch(expected, found)} {advice}", reading, time)
    elif doubt := _doubt(expected, fit, off_times):
        engine.report(UNCLEAR, f"The trace of {reading} cannot be judged: {doubt}.", reading)
    notes = list(_notes(expected, fit, gain, off_times))
    return Judged(
        expected, _binned(expected, fit), notes, None if found else gain, fit.found.uncertainty or 0
    )


def report_matching(engine: Engine, traces: Sequence[Judged]) -> None:
    """Two sinks can each be within the accuracy, and still be too far from each other."""
    sinks = [each for each in traces if len(each.expected.probe.signals) == 1]
    for one, other in combinations(sinks, 2):
        chip = one.expected.probe.chip
        is_promised = other.expected.probe.chip is chip and not one.expected.is_assumed("matching")
        if not (is_promised and one.gain and other.gain):
            continue
        apart = abs(one.gain - other.gain) / (one.gain + other.gain)
        limit = corners.column(chip.sheet.figures["matching"], "max")
        if apart > limit + (one.uncertainty + other.uncertainty) / 2:
            message = (
                f"{one.picture.reading} and {other.picture.reading} are each {100 * apart:.1f} % from their mean, and "
                f"a conforming {chip.sheet.part} matches them within {100 * limit:g} %. Check the shunts."
            )
            engine.report(MISMATCH, message, other.picture.reading)
