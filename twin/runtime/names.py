"""The names that a board answers to: its nets, readings, rules and events, in any letter case."""

from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

from ledtwin.boards import wiring
from ledtwin.boards.design import Chip, Design, Net
from ledtwin.ext import codes
from ledtwin.ext.machine import Machine
from ledtwin.protocol.errors import unknown
from ledtwin.protocol.findings import Value

T = TypeVar("T")
STATES = list(codes.STATE_CODES)
VOUT, IBAT = 6, 7
Tallies = list[tuple[int, int]]  # the chip and the code of each that a rule's or an event's name stands for


class Reading(NamedTuple):
    """`unit` is an SI unit, `s`, `%`, empty for a ratio, or `count`, `state`, `steps` or `lines`."""

    what: int
    chip: int
    place: int
    unit: str
    others: tuple[int, ...] = ()  # more chips whose open drain is on the same net


class Directory(Generic[T]):
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.listed: dict[str, T] = {}
        self._folded: dict[str, T] = {}

    def add(self, name: str, item: T, listed: bool = True) -> None:
        self._folded.setdefault(name.casefold(), item)
        if listed:
            self.listed.setdefault(name, item)

    def add_of(self, chip: Chip, name: str, item: T) -> None:
        self.add(chip.prefix + name, item)
        self.add(f"{chip.name}.{name}", item, listed=False)

    def __getitem__(self, name: str) -> T:
        try:
            return self._folded[name.casefold()]
        except KeyError:
            raise unknown(self.kind, name, self.listed) from None


def steps(chip: Chip, mask: int, dark: bool) -> frozenset[int]:
    """The engine's mask of steps as a set."""
    top = chip.sheet.steps
    found = [top - bit if chip.sheet.counts_down else bit + 1 for bit in range(top) if mask >> bit & 1]
    return frozenset([*found, 0] if dark else found)


def _windowed(name: str, channel: int, unit: str) -> Iterator[tuple[str, str, int, str]]:
    yield name, "channel", channel, unit
    for what in ("mean", "min", "max"):
        yield f"{name}.{what}", what, channel, unit


def _of_input(name: str, role: int) -> Iterator[tuple[str, str, int, str]]:
    yield name, "level", role, "count"
    for what, unit in (("rises", "count"), ("duty", "%"), ("frequency", "Hz")):
        yield f"{name}.{what}", what, role, unit


def _of_chip(chip: Chip) -> Iterator[tuple[str, str, int, str]]:
    sheet = chip.sheet
    yield "state", "state", 0, "state"
    if sheet.steps:
        yield "step", "step", 0, "count"
        yield "possible_steps", "possible", 0, "steps"
    for sink in range(sheet.sinks):
        for name in sheet.sink_names(sink):
            yield from _windowed(name, sink, "A")
            yield f"{name}.voltage", "sink_voltage", sink, "V"
            yield f"{name}.longest_dark", "longest_dark", sink, "s"
    yield from _windowed("IBAT", IBAT, "A")
    yield "ILED", "led_current", 0, "A"
    yield "light", "light", 0, "A"
    yield "light.period", "light_period", 0, "s"
    yield "light.frequency", "light_frequency", 0, "Hz"
    yield "light.flicker", "flicker", 0, "%"
    yield "light.flicker_index", "flicker_index", 0, ""
    yield "TJ", "die", 0, "C"
    yield "lines", "lines", 0, "lines"
    yield "soft_start", "soft_start", 0, "count"
    if sheet.converter != "none":
        yield from _windowed("VOUT", VOUT, "V")
    if sheet.converter == "pump":
        yield "mode", "mode", 0, ""
    if "vreg" in chip.values:
        yield "VREG", "vreg", 0, "V"
    if sheet.converter == "boost":
        yield "coil_peak", "coil_peak", 0, "A"
    if chip.aux_pin in chip.pins:
        yield {"VCOIL": "ICOIL", "VLED": "IVLED"}[chip.aux_pin], "aux_current", 0, "A"


def _directory(kind: str, design: Design, table: dict[str, int]) -> Directory[Tallies]:
    directory: Directory[Tallies] = Directory(kind)
    for name, code in table.items():
        chips = [
            (i, chip) for i, chip in enumerate(design.chips) if kind == "event" or name in chip.sheet.rules
        ]
        if chips:
            directory.add(name, [(i, code) for i, _ in chips])
        for i, chip in chips:
            directory.add(f"{chip.name}.{name}", [(i, code)], listed=False)
    return directory


class Names:
    def __init__(self, design: Design) -> None:
        self.design = design
        self.nets: Directory[tuple[int, Net]] = Directory("net")
        self.readings: Directory[Reading] = Directory("reading")
        self.rules = _directory("rule", design, codes.RULE_CODES)
        self.events = _directory("event", design, codes.EVENT_CODES)
        self.readings.add("time", Reading(codes.READING_CODES["time"], 0, 0, "s"))
        for index, net in enumerate(design.nets.values()):
            self.nets.add(net.name, (index, net))
            for name, reading in self._of_net(net.name, net):
                self.readings.add(name, reading)
        for index, chip in enumerate(design.chips):
            self._add_chip(index, chip)
        self.nets.add("ambient", self.nets[wiring.AMBIENT], listed=False)

    def pins_on(self, net: str) -> list[tuple[int, str]]:
        chips = enumerate(self.design.chips)
        return [(index, pin) for index, chip in chips for pin, on in chip.pins.items() if on == net]

    def _of_net(
        self, name: str, net: Net, pin: tuple[int, str] | None = None
    ) -> Iterator[tuple[str, Reading]]:
        """A net's level is as its first pin sees it, unless `pin` names another."""
        pins = [pin] if pin else self.pins_on(net.name)
        voltage = Reading(codes.READING_CODES["net"], 0, self.design.net_index(net.name), "V")
        if net.kind == "flag":
            others = tuple(chip for chip, _ in pins[1:])
            yield name, Reading(codes.READING_CODES["flag"], pins[0][0], 0, "count", others)
        elif net.kind in ("supply", "temperature") or not pins:
            yield name, voltage._replace(unit="C" if net.kind == "temperature" else "V")
        else:
            role = codes.PLACE_CODES[self.design.chips[pins[0][0]].sheet.pins[pins[0][1]].role]
            for full, what, place, unit in _of_input(name, role):
                yield full, Reading(codes.READING_CODES[what], pins[0][0], place, unit)
            if not net.tie:
                yield f"{name}.voltage", voltage

    def _add_chip(self, index: int, chip: Chip) -> None:
        for name, what, place, unit in _of_chip(chip):
            self.readings.add_of(chip, name, Reading(codes.READING_CODES[what], index, place, unit))
        for pin, net in chip.pins.items():
            for alias in dict.fromkeys([pin, "VBAT"] if pin == chip.sheet.supply_pin else [pin]):
                self.nets.add_of(chip, alias, self.nets[net])
                for name, reading in self._of_net(alias, self.design.nets[net], (index, pin)):
                    self.readings.add_of(chip, name, reading)
        self.nets.add_of(chip, "TJ", (index, Net(f"{chip.prefix}TJ", "die")))

    def read(self, machine: Machine, reading: Reading) -> Value:
        what, chip, place, unit, others = reading
        real, whole = machine.read(what, chip, place)
        if unit == "count" or unit == "s":
            return (
                min([whole, *(machine.read(what, other, place)[1] for other in others)]) if others else whole
            )
        if unit == "state":
            return STATES[whole]
        if unit == "steps":
            return steps(self.design.chips[chip], whole, bool(real))
        if unit == "lines":
            return frozenset(sink + 1 for sink in range(whole.bit_length()) if whole >> sink & 1)
        return tidy(real)


def tidy(value: float) -> float:
    """Twelve digits: enough for any measurement, and few enough that 32 mA reads as 0.032."""
    return float(f"{value:.12g}") + 0.0
