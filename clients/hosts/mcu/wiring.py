"""Which of the microcontroller's pins each wire is on, and which wires have an inverter in them."""

from collections.abc import Container, Iterable, Sequence

from ledtwin.clients.checks.inputs import Input
from ledtwin.clients.hosts.mcu.interface import Microcontroller, Pins, Slice, Stimulus
from ledtwin.clients.hosts.pins import Wire
from ledtwin.protocol.errors import InputError, quote

MOST_WIRES = 30  # a slice has a bit for each
_ACTIVE_LOW = ":active-low"


def _is_inverted(wire: Wire) -> bool:
    return wire.pin.lower().endswith(_ACTIVE_LOW)


class Wiring:
    """One pin may drive several nets, but a pin that reads a chip has nothing else on it.

    `unpulled` has the nets with no resistor on the board.
    """

    def __init__(self, mcu: Microcontroller, wires: Sequence[Wire], unpulled: Container[str]) -> None:
        self._mcu = mcu
        self._names: dict[Wire, str] = {}
        for wire in wires:
            try:
                self._add(wire)
            except InputError as error:
                raise InputError(f"--pin {quote(f'{wire.net}={wire.pin}')}: {error}") from None
        self.outputs = [wire for wire in wires if wire.driven]
        self.inputs = [wire for wire in wires if not wire.driven]
        self.pins = Pins(
            tuple(self._names[wire] for wire in self.outputs),
            tuple(self._names[wire] for wire in self.inputs),
            tuple(slot for slot, wire in enumerate(self.outputs) if wire.net in unpulled),
            self.at_pins([1] * len(self.inputs)),
        )
        # The first byte of an edge word has its slot, and below that its level: 0 and 1 change places.
        inverted = {slot for slot, wire in enumerate(self.outputs) if _is_inverted(wire)}
        self._inversion = bytes(byte ^ (byte >> 2 in inverted and not byte & 2) for byte in range(256))

    def _add(self, wire: Wire) -> None:
        pin = self._mcu.pin(wire.pin[: -len(_ACTIVE_LOW)] if _is_inverted(wire) else wire.pin)
        for other, taken in self._names.items():
            if taken == pin and not (wire.driven and other.driven):
                raise InputError(f"two drivers on one net: {pin} is on {other.net} already")
        if len(self._names) == MOST_WIRES:
            raise InputError(f"the limit is {MOST_WIRES} nets")
        self._names[wire] = pin

    def at_pins(self, levels: Sequence[int]) -> tuple[int, ...]:
        """The levels that the inputs have when their nets have these."""
        return tuple(level ^ _is_inverted(wire) for wire, level in zip(self.inputs, levels, strict=True))

    def at_nets(self, piece: Slice) -> Slice:
        """The slice, with its edges as the nets get them."""
        edges = bytearray(piece.edges)
        edges[::8] = edges[::8].translate(self._inversion)
        return piece._replace(edges=bytes(edges))

    def stimuli(self, inputs: Iterable[Input]) -> tuple[Stimulus, ...]:
        return tuple(Stimulus(each.time_ns, self._free_pin(each), each.text or each.level) for each in inputs)

    def _free_pin(self, given: Input) -> str:
        try:
            pin = self._mcu.pin(given.pin) if given.pin else ""
            for wire, taken in self._names.items():
                if taken == pin:
                    raise InputError(f"two drivers on one net: {pin} is on {wire.net} already")
        except InputError as error:
            raise InputError(f"{given.place}: {error}") from None
        return pin
