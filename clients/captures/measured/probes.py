"""`--measured READING=CHANNEL`: which of a capture's channels measures which output of a chip."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ledtwin.boards.design import Chip
from ledtwin.clients.captures import wiring
from ledtwin.clients.captures.capture import Capture, Channel
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote
from ledtwin.runtime.names import Directory, Names

SINK, SUPPLY, VOUT, FLAG = "a sink's current", "the supply's current", "a voltage", "a level"
_SHUNT = re.compile(r"(.+)/\s*([-+.0-9][^/]*)")


class Probe(NamedTuple):
    """`reading` is the sum of the board's `signals`. The channel's values times `scale` are in its `unit`."""

    reading: str
    kind: str
    chip: Chip
    signals: tuple[str, ...]
    channel: Channel = Channel("", "", None)
    scale: float = 1.0

    @property
    def unit(self) -> str:
        return {VOUT: "V", FLAG: ""}.get(self.kind, "A")

    def show(self, value: float) -> str:
        return units.show(value, self.unit, 4) if self.unit else f"{value:.2g}"


def _measurable(names: Names) -> Directory[Probe]:
    found: Directory[Probe] = Directory("output")
    for chip in names.design.chips:
        sinks = [chip.sheet.sink_names(sink) for sink in range(chip.sheet.sinks)]
        outputs = [(name, SINK, aliases[:1]) for aliases in sinks for name in aliases]
        outputs.append(("ILED", SINK, [aliases[0] for aliases in sinks]))
        others = {"IBAT": SUPPLY, "VOUT": VOUT, "FAILFLAG": FLAG}
        outputs += [
            (name, kind, [name])
            for name, kind in others.items()
            if chip.prefix + name in names.readings.listed
        ]
        for name, kind, signals in outputs:
            found.add_of(
                chip, name, Probe(chip.prefix + name, kind, chip, tuple(chip.prefix + s for s in signals))
            )
    return found


def _scale(probe: Probe, channel: Channel, shunt: str) -> float:
    name, holds = (
        quote(channel.name),
        {"logic": "only 0 and 1", "empty": "nothing"}.get(channel.kind, channel.kind),
    )
    if probe.unit != "A":
        if shunt:
            raise InputError(f"{probe.reading} is {probe.kind}, so it takes no shunt")
        if channel.kind != "volts" and (channel.kind, probe.kind) != ("logic", FLAG):
            raise InputError(f"{probe.reading} is {probe.kind}, but channel {name} holds {holds}")
        return 1.0
    if channel.kind == "a current":
        if shunt:
            raise InputError(f"channel {name} is in amperes already, so it takes no shunt")
        return 1.0
    if channel.kind != "volts":
        raise InputError(f"{probe.reading} is a current, but channel {name} holds {holds}")
    if not shunt:
        example = f"{probe.reading}={channel.name}/10ohm"
        raise InputError(
            f"{probe.reading} is a current, but channel {name} holds volts; give its shunt: {example}"
        )
    if (ohms := units.quantity(shunt, "Ω")) <= 0:
        raise InputError("a shunt must be above 0 Ω")
    return 1 / ohms


def _probe(capture: Capture, measurable: Directory[Probe], word: str) -> Probe:
    name, _, wanted = (part.strip() for part in word.partition("="))
    if not (name and wanted):
        raise InputError("write the chip's output and then the channel, as in LED1=CH2/10ohm or VOUT=CH3")
    probe, shunt = measurable[name], ""
    if (parts := _SHUNT.fullmatch(wanted)) and not wiring.named(capture.channels, wanted):
        wanted, shunt = parts[1].strip(), parts[2].strip()
    channel = wiring.find(capture, wanted)
    return probe._replace(channel=channel, scale=_scale(probe, channel, shunt))


def probes(capture: Capture, names: Names, words: Sequence[str], wires: Sequence[wiring.Wire]) -> list[Probe]:
    measurable, found = _measurable(names), list[Probe]()
    for word in wiring.pairs(words):
        try:
            probe = _probe(capture, measurable, word)
            if any(other.signals == probe.signals for other in found):
                raise InputError(f"{probe.reading} is measured twice")
            if net := next((wire.net for wire in wires if wire.channel == probe.channel), ""):
                raise InputError(f"channel {quote(probe.channel.name)} drives {net}, so it is no output")
            found.append(probe)
        except InputError as error:
            raise InputError(f"--measured {quote(word)}: {error}") from None
    return found
