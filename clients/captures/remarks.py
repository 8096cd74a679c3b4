"""What a user should know about a capture that has been played: what was read, and what it cannot show."""

from collections.abc import Sequence

from ledtwin.boards.controllers import Controller
from ledtwin.clients.captures.capture import Capture, Channel, Summary, show_rate
from ledtwin.clients.captures.track import Track
from ledtwin.clients.captures.wiring import Wire, listing
from ledtwin.clients.reports.wording import plural
from ledtwin.protocol.errors import quote
from ledtwin.protocol.units import show, show_time

_SIGNALS = ("logic", "volts", "a current", "vector")


def extent(capture: Capture, track: Track, start: int) -> str:
    text = f"The capture lasts {show_time(track.time)}"
    if capture.period:
        text += f", sampled at {show_rate(capture.period)}"
    if track.origin != start:
        dated = abs(track.origin) > 10**17
        text += f". Its {'start' if dated else show_time(track.origin)} is the board's {show_time(start)}"
    return f"{text}."


def channel(wire: Wire, summary: Summary) -> str:
    facts = []
    if wire.channel.kind == "volts":
        facts.append(" to ".join(dict.fromkeys(show(v, "V", 3) for v in (summary.lowest, summary.highest))))
    if not wire.supply:
        facts.append(f"starts {('low', 'high', 'between low and high')[summary.first_level]}")
        facts.append(plural(summary.edges, "edge"))
    if summary.began:
        facts.append(f"no value for the first {show_time(summary.began)}")
    return f"{wire.net} is channel {quote(wire.channel.name)}: {', '.join(facts)}."


def unused(capture: Capture, taken: Sequence[Channel]) -> list[str]:
    """A pass must not seem to cover channels that no net took. Our own dumps hold the board's outputs too."""
    used = {channel.key for channel in taken}
    left = [channel for channel in capture.channels if channel.key not in used and channel.kind in _SIGNALS]
    return (
        [f"Channels that drive no net, and were not checked: {listing(left)}."]
        if left and not capture.own
        else []
    )


def perhaps_on(controller: Controller, seen: Sequence[tuple[Wire, Summary]]) -> list[str]:
    """`seen` has the channels of its switching pins. Nothing is said if they begin by switching it surely off."""
    sure = controller.off_ns if controller.steps else 0
    if not all(summary.first_level or 0 <= summary.first_edge - summary.began < sure for _, summary in seen):
        return []
    wire, summary = seen[0]
    if summary.first_level:
        how = "starts high" if summary.first_level == 1 else "does not start low"
    else:
        how = f"starts low for only {show_time(summary.first_edge - summary.began)}"
    if controller.steps:
        advice = f"If it was off, add --before 'set {wire.net} 0'."
    else:
        starts = " ".join(f"--before 'set {wire.net} 1'" for wire, _ in seen)
        advice = f"It starts cold here; if it was running, add {starts} --before 'wait 10ms'."
    return [f"{wire.net} {how}, so {controller.chip.name} may have been on already. {advice}"]
