"""One chip with every figure at its worst, and the lines that `lint` makes of it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ledtwin.boards.design import Design, LedString
from ledtwin.catalog import corners, electrics
from ledtwin.protocol.units import show

_ROUNDING = 1e-9
_SUPPLY_STEPS = 200


class Line(NamedTuple):
    """`worst` is held to `limit`: as a ceiling, or with `floor` as a floor. `levers` are parts that move it."""

    name: str
    what: str
    worst: float
    limit: float | None
    unit: str
    levers: tuple[str, ...] = ()
    floor: bool = False

    @property
    def margin(self) -> float:
        if self.limit is None or self.worst == self.limit:
            return math.inf if self.limit is None else 0.0
        return self.worst - self.limit if self.floor else self.limit - self.worst

    @property
    def passes(self) -> bool:
        return self.margin >= -_ROUNDING * min(1.0, abs(self.limit or 1.0))


class Extremes:
    """One chip from the designs at the `min` and the `max` corner."""

    def __init__(self, lowest: Design, highest: Design, index: int) -> None:
        self.design, self.chip = highest, highest.chips[index]
        self.low, self.high = lowest.chips[index].values, self.chip.values
        self.vdac = self._net("VDAC") if "VDAC" in self.chip.pins else 0.0
        self.least = electrics.full_current(self.low, self.vdac) * lowest.chips[index].gains[0]
        self.most = electrics.full_current(self.high) * self.chip.gains[0]
        self.resistor = () if "full_scale" in self.high else (electrics.set_resistor(self.high),)
        # A board that starts unpowered says nothing of its supply, so take the chip's usual one.
        usual = self.high.get("supply_min") or corners.column(self.chip.sheet.parts["supply"], "typ")
        supply = self._net(self.chip.sheet.supply_pin) or usual
        ends = (supply, self.high.get("supply_min", supply), self.high.get("supply_max", supply))
        self.supplies = min(ends), max(ends)
        self.separate = self.chip.aux_pin in self.chip.pins
        self.source = self.chip.aux_pin.lower() if self.separate else "supply"
        self.sources = (self._net(self.chip.aux_pin),) * 2 if self.separate else self.supplies
        self.total = self.most * sum(len(string.sinks) for string in self.chip.strings)
        self.need = max(self.drop(s, self.most, +1) for s in self.chip.strings) + self.high["v_control"]

    def _net(self, pin: str) -> float:
        return self.design.nets[self.chip.pins[pin]].value

    def drop(self, string: LedString, amps: float, side: int) -> float:
        spread = side * string.series * self.high["vf_spread"]
        return max(0.0, self.chip.drop(string, amps * len(string.sinks)) + spread)

    def least_drop(self, amps: float) -> float:
        return min(self.drop(string, amps, -1) for string in self.chip.strings)

    def watts_under(self, string: LedString, anode: float, amps: float, side: int = -1) -> float:
        return max(0.0, anode - self.drop(string, amps, side)) * amps * len(string.sinks)

    def sink_watts(self, anode: float) -> float:
        """On a fixed anode, a middle step can be the hottest."""
        steps = self.chip.sheet.steps or 1
        return max(
            sum(self.watts_under(string, anode, self.most * step / steps) for string in self.chip.strings)
            for step in range(1, steps + 1)
        )

    def over_supplies(self) -> Iterator[tuple[float, float]]:
        """The chip's supply and the LEDs' or the coil's, across their range."""
        low, high = self.supplies
        for step in range(_SUPPLY_STEPS + 1 if high > low else 1):
            supply = low + (high - low) * step / _SUPPLY_STEPS
            yield supply, self.sources[0] if self.separate else supply

    def die(self, watts: float, levers: tuple[str, ...]) -> Line:
        ambient = self.high["ambient"]
        what = f"{show(watts, 'W', 3)} at an ambient of {show(ambient, 'C')}"
        temperature = ambient + electrics.theta(self.high) * watts
        return Line("die temperature", what, temperature, self.high["tj_max"], "C", (*levers, "ambient"))

    def headroom(self, anode: float, at: str, levers: tuple[str, ...]) -> Line:
        control = self.high["v_control"]
        what = f"under the highest string, {at}"
        return Line("sink headroom", what, anode - self.need + control, control, "V", levers, floor=True)

    def sink_rating(self, anode: float, levers: tuple[str, ...]) -> Line:
        """A string drops least when it is unlit."""
        what = f"under the lowest string, unlit, with the anodes at {show(anode, 'V', 4)}"
        volts = max(0.0, anode - self.least_drop(0.0))
        return Line("sink rating", what, volts, self.high["v_sink_abs"], "V", levers)
