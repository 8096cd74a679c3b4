"""The Uno's side of the conversation with Node.js."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ledtwin.clients.hosts.mcu.interface import Pins, Review
from ledtwin.clients.hosts.mcu.node import conversation
from ledtwin.clients.hosts.mcu.uno.install import AVR8JS
from ledtwin.protocol.findings import Margin

SHORTEST, LONGEST = 1 << 10, 1 << 18  # a slice's cycles


def nanoseconds(cycle: int) -> int:
    return cycle * 125 // 2


def cycles(ns: int) -> int:
    """The fewest that take this long."""
    return -(-2 * ns // 125)


class UnoEmulator(conversation.NodeEmulator):
    def lengths(self) -> tuple[int, int]:
        return nanoseconds(SHORTEST), nanoseconds(LONGEST)

    def review(self, margins: Sequence[tuple[int, Margin]]) -> Review:
        exits = map(conversation.exit_note, self.remarks)
        return Review([*exits, "Times rest on the ATmega328P's cycle counts at exactly 16 MHz."])


@contextlib.contextmanager
def started(memories: dict[str, Any], pins: Pins) -> Iterator[UnoEmulator]:
    with conversation.started(AVR8JS, Path(__file__).with_name("main.mjs")) as running:
        yield UnoEmulator(AVR8JS, running, memories | pins._asdict())
