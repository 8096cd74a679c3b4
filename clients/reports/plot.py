"""What the waveform viewer draws, for the report and the live page alike: lanes, marks and packed samples."""

import base64
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import Any

from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.reports import wording
from ledtwin.protocol.findings import Event, Margin, Violation
from ledtwin.protocol.units import show_time

Traces = Mapping[str, Waveform]
_ORDER = ("logic", "state", "count", "A", "V", "", "C")
# These are reported when the pulse that follows the measured time is over.
_REPORTED_A_PULSE_LATE = ("t_hi.max", "t_acc")
# These stand in for another rule, which may be one of those.
_STAND_INS = ("capture.resolution", "clock.realtime")


def pack(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1 if len(data) > 1 << 20 else 6)).decode()


def columns(waveform: Waveform, start: int = 0) -> tuple[bytes, bytes, bytes]:
    """From a sample on: the first time and each one's distance from the last, the values, and the slopes."""
    times = waveform.times[start:].tobytes()
    # Times never fall, so one long subtraction takes each from the next with no borrow between them.
    gaps = int.from_bytes(times, "little") - (int.from_bytes(times[:-8], "little") << 64)
    values: array[float] = waveform.values[start:]
    return gaps.to_bytes(len(times), "little"), values.tobytes(), bytes(waveform.sloped[start:])


def lane_of(violation: Violation, traces: Traces) -> str:
    """The waveform on which a violation shows, if there is one."""
    pins = [f"{violation.chip}.{violation.pin}", violation.pin]
    volts = [f"{pin}.voltage" for pin in pins]
    return next((name for name in (volts + pins if violation.unit == "V" else pins) if name in traces), "")


def lanes(traces: Traces, marked: Iterable[str]) -> list[dict[str, Any]]:
    """In the order of drawing. Those that seldom matter are `shown` only if they move, or hold a violation."""
    wanted = set(marked)

    def shown(name: str, waveform: Waveform) -> bool:
        own = name.rpartition(".")[2]
        if own in ("voltage", "IBAT"):
            return own == "voltage" and 1 in waveform.sloped
        return own == "VOUT" or waveform.unit in _ORDER[:4] or len(waveform.times) > 1

    def place(name: str) -> tuple[int, bool]:
        return _ORDER.index(traces[name].unit), name.rpartition(".")[2] not in ("VOUT", "light")

    return [
        {"name": name, "unit": traces[name].unit, "shown": name in wanted or shown(name, traces[name])}
        for name in sorted(traces, key=place)
    ]


def _is_edge(waveform: Waveform, time: int) -> bool:
    index = bisect_left(waveform.times, time)
    return index < len(waveform.times) and waveform.times[index] == time


def _end(violation: Violation | Margin, waveform: Waveform | None) -> int:
    """When the measured time ended."""
    time, width = violation.time_ns, int(violation.measured)
    if waveform is None or not (index := bisect_left(waveform.times, time)):
        return time
    fall = waveform.times[index - 1]
    if index + 1 < len(waveform.times) and waveform.times[index + 1] == time and not waveform.values[index]:
        fall = time  # the pulse had a width of 0
    if violation.rule in _STAND_INS:
        return fall if _is_edge(waveform, fall - width) and not _is_edge(waveform, time - width) else time
    return fall if violation.rule in _REPORTED_A_PULSE_LATE else time


def span_of(margin: Margin, traces: Traces) -> tuple[int, int]:
    """The start and the end of the width that came closest."""
    end = _end(margin, traces.get(f"{margin.chip}.{margin.pin}", traces.get(margin.pin)))
    return max(0, end - margin.measured), end


def key(violation: Violation) -> str:
    """Ties a violation's entry in a list to its mark on the waveforms."""
    return f"{violation.chip} {violation.rule} {violation.pin} {violation.time_ns}"


def mark(violation: Violation, shade: str, traces: Traces) -> dict[str, Any]:
    lane = lane_of(violation, traces)
    start = end = violation.time_ns
    limit = None
    if violation.unit == "s" and violation.rule != "board.parts":
        end = _end(violation, traces.get(lane))
        start = end - int(violation.measured if violation.as_run is None else violation.as_run)
        limit = start + int(violation.limit)
    return {
        "key": key(violation),
        "rule": violation.rule,
        "tone": shade,
        "lane": lane,
        "time": violation.time_ns,
        "start": max(0, start),
        "end": end,
        "limit": limit,
        "figures": wording.figures(violation),
        "message": str(violation),
    }


def _stretch(name: str, shade: str, start: int, length: int, message: str) -> dict[str, Any]:
    """A mark that is no violation."""
    end = start + length
    return {
        "key": f"{name} {start}", "kind": name, "rule": f"{name} {show_time(length)}", "tone": shade, "lane": "",
        "time": end, "start": start, "end": end, "limit": None, "figures": None, "message": message,
    }  # fmt: skip


def visible_mark(event: Event, shade: str) -> dict[str, Any]:
    length = int(event.details["duration_ns"])
    return _stretch(event.name, shade, event.time_ns, length, wording.event(event))


def moment_mark(kind: str, name: str, shade: str, time_ns: int, message: str) -> dict[str, Any]:
    return _stretch(kind, shade, time_ns, 0, message) | {"rule": name, "key": f"{name} {time_ns}"}


def stall_mark(start: int, length: int) -> dict[str, Any]:
    return _stretch("stall", "stall", start, length, f"The host was held up at {show_time(start)}.")
