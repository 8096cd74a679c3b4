"""The RP2040's side of the conversation with Node.js, and what its times rest on."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ledtwin.clients.hosts.mcu.binary import Piece
from ledtwin.clients.hosts.mcu.interface import Concern, Pins, Review
from ledtwin.clients.hosts.mcu.maximums import Margins, is_kept_maximum, may_have_maximum
from ledtwin.clients.hosts.mcu.node import conversation
from ledtwin.clients.hosts.mcu.rp2040 import cache
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS
from ledtwin.protocol.units import show, show_time

SHORTEST, LONGEST = 50_000, 20_000_000  # a slice's ns
_HERE = Path(__file__).parent
_RING_HZ, _SLOWEST_RING_HZ, _QUICKEST_RING_HZ = 6.5e6, 1.8e6, 12e6
_NO_BOOT = "A real RP2040 would not start this file: its second boot stage has no valid checksum."


def _ring_doubts(margins: Margins, ring_ns: float) -> Iterator[Concern]:
    """The core ran on the ring oscillator for the first `ring_ns`."""
    for slot, margin in margins:
        hz = _SLOWEST_RING_HZ if is_kept_maximum(margin) else _QUICKEST_RING_HZ
        if 0 <= margin.margin_ns < min(margin.measured, ring_ns) * abs(_RING_HZ / hz - 1):
            message = (
                "The firmware drove a pin while it ran on the ring oscillator. That was taken as 6.5 MHz, but "
                f"is anything from 1.8 to 12 MHz, which could break {margin.rule}."
            )
            yield Concern("host.ring_oscillator", message, slot, margin.time_ns)


class Rp2040Emulator(conversation.NodeEmulator):
    boots = True

    def lengths(self) -> tuple[int, int]:
        return SHORTEST, LONGEST

    def _doubts(self, said: dict[str, list[Any]], margins: Margins) -> Iterator[Concern]:
        if not self.boots:
            yield Concern("host.boot_stage", _NO_BOOT, time_ns=0)
        yield from (Concern("host.unmodelled", text) for (text,) in said["doubt"])
        for slot, end, ns, work in said["untimed"]:
            if may_have_maximum(slot, ns, margins):
                message = f"Within a width of {show_time(ns)} that has a maximum, the firmware {work}."
                yield Concern("host.unmodelled", message, slot, end)
        for (began,) in said["ring"]:
            ends = [time for (time,) in said["new clock"] if time >= began]
            yield from _ring_doubts(margins, min(ends, default=math.inf))
        if said["clock"]:
            widths = [cache.Width(*facts) for facts in said["misses"]]
            residences = [cache.Residence(*facts) for facts in said["place"]]
            yield from cache.doubts(margins, widths, residences, min(hz for (hz,) in said["clock"]))

    def review(self, margins: Margins) -> Review:
        said: dict[str, list[Any]] = defaultdict(list)
        for kind, *facts in self.remarks:
            said[kind].append(facts)
        rates = " and ".join(show(hz, "Hz") for (hz,) in said["clock"]) or "the clock that the firmware set"
        notes = [
            *(conversation.exit_note(time) for (time,) in said["exit"]),
            f"Times rest on the Cortex-M0+'s cycle counts at {rates}, with a 12 MHz crystal.",
            *(text for (text,) in said["note"]),
        ]
        return Review(notes, list(self._doubts(said, margins)))


@contextlib.contextmanager
def started(pieces: Sequence[Piece], entry: int | None, pins: Pins, boots: bool) -> Iterator[Rp2040Emulator]:
    setup = {
        "rom": "".join((_HERE / "bootrom.hex").read_text().split()),
        "pieces": [(address, body.hex()) for address, body in pieces],
        "entry": entry,
        "outputs": [int(name.removeprefix("GP")) for name in pins.outputs],
        "inputs": [int(name.removeprefix("GP")) for name in pins.inputs],
        "unpulled": pins.unpulled,
        "resting": pins.resting,
    }
    with conversation.started(RP2040JS, _HERE / "main.mjs") as running:
        emulator = Rp2040Emulator(RP2040JS, running, setup)
        emulator.boots = boots
        yield emulator
