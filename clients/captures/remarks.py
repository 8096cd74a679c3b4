"""What a user should know about a capture that has been played: what was read, and what it cannot show."""

from collections.abc import Iterator, Sequence

from ledtwin.boards.design import Chip, Design
from ledtwin.clients.captures.capture import Capture, Channel, Summary, show_rate
from ledtwin.clients.captures.track import Track
from ledtwin.clients.captures.wiring import Wire, listing
from ledtwin.clients.reports.wording import plural
from ledtwin.protocol.errors import quote
from ledtwin.protocol.units import show, show_time
from ledtwin.runtime.engine import Engine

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


def _enables(chip: Chip) -> dict[str, str]:
    """The pins that must be high for it to run, with their nets."""
    roles = {name: pin.role for name, pin in chip.sheet.pins.items()}
    return {pin: net for pin, net in chip.pins.items() if roles.get(pin) in ("enable", "reset")}


def chips_off(engine: Engine) -> list[Chip]:
    return [chip for chip in engine.design.chips if engine.read(f"{chip.prefix}state") == "off"]


def perhaps_on(design: Design, off: Sequence[Chip], seen: Sequence[tuple[Wire, Summary]]) -> Iterator[str]:
    """`off` are the chips that were off when the capture began."""
    for chip in off:
        enables = set(_enables(chip).values())
        sure = chip.values.get("t_off_sure", 0)
        inputs = [pair for pair in seen if not pair[0].supply and enables & set(design.fed_by(pair[0].net))]
        early = [(w, s) for w, s in inputs if s.first_level or 0 <= s.first_edge - s.began < sure]
        if not early or len(early) < len(inputs):
            continue
        wire, summary = early[0]
        if summary.first_level:
            how = "starts high" if summary.first_level == 1 else "does not start low"
        else:
            how = f"starts low for only {show_time(summary.first_edge - summary.began)}"
        if chip.sheet.steps:
            doubt = "Steps are counted as if it had been off; --before can give its history."
        else:
            starts = " ".join(f"--before 'set {wire.net} 1'" for wire, _ in early)
            doubt = f"It is judged as a cold start; if it was running, add {starts} --before 'wait 10ms'."
        yield f"{wire.net} {how}, so {chip.name} may have been on already. {doubt}"
