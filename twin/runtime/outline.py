"""What a board says of itself that never changes. It is worked out once, and shared by the board's copies."""

from functools import cached_property

from ledtwin.boards import controllers, faults, wiring
from ledtwin.boards.design import Design, Net
from ledtwin.catalog.electrics import full_current
from ledtwin.ext import codes
from ledtwin.ext.machine import SIGNALS_PER_CHIP
from ledtwin.protocol.findings import ChipInfo, Description
from ledtwin.runtime import records
from ledtwin.runtime.names import Names


class Outline:
    def __init__(self, design: Design, names: Names) -> None:
        self._design, self._names = design, names
        self.controllers = tuple(map(controllers.of, design.chips))
        self._rules = tuple(names.rules.listed)
        self._events = tuple(name for name in names.events.listed if name not in records.VISIBLE)

    @cached_property
    def _description(self) -> Description:
        design = self._design
        chips = tuple(
            ChipInfo(
                name=chip.name,
                part=chip.sheet.part,
                prefix=chip.prefix,
                inputs={pin: net for pin, net in chip.pins.items() if pin in chip.sheet.pins},
                outputs=tuple(pin for pin in chip.pins if pin == wiring.FLAG),
                sinks=tuple(chip.sheet.sink_names(i)[0] for i in range(chip.sheet.sinks)),
                supply=chip.pins[chip.sheet.supply_pin],
                steps=chip.sheet.steps,
                full_scale=full_current(chip.values),
                dimming=controller.dimming,
                switching=controller.switching,
            )
            for chip, controller in zip(design.chips, self.controllers, strict=True)
        )
        targets = {design.chips[t.chip].prefix + t.name: t.kinds for t in faults.targets(design).values()}
        return Description(
            board=design.label,
            source=design.origin.source,
            options=dict(design.origin.options),
            logic=design.logic,
            chips=chips,
            nets={name: net.kind for name, net in design.nets.items()},
            readings={name: reading.unit for name, reading in self._names.readings.listed.items()},
            faults=tuple(f"{kind} {name}" for name, kinds in targets.items() for kind in kinds),
            active_faults=(),
            rules=self._rules,
            events=self._events,
        )

    def describe(self, active_faults: tuple[str, ...]) -> Description:
        """The caller may change its tables."""
        own = self._description
        return own._replace(
            options=dict(own.options),
            chips=tuple(chip._replace(inputs=dict(chip.inputs)) for chip in own.chips),
            nets=dict(own.nets),
            readings=dict(own.readings),
            active_faults=active_faults,
        )

    def _net_reading(self, net: Net) -> str:
        if net.kind == "flag":
            return ""
        return net.name if self._names.readings[net.name].unit in ("V", "C") else f"{net.name}.voltage"

    @cached_property
    def signals(self) -> list[tuple[str, str]]:
        """The reading and the unit of each of the machine's signals; no name for those that this board lacks."""
        wanted = [self._net_reading(net) for net in self._design.nets.values()]
        for chip in self._design.chips:
            roles = {codes.PLACE_CODES[pin.role]: name for name, pin in chip.sheet.pins.items()}
            own = [chip.sheet.sink_names(i)[0] for i in range(6)] + ["VOUT", "IBAT"]
            own += [roles.get(role, "?") for role in range(4)] + [
                "step",
                "state",
                "mode",
                wiring.FLAG,
                "light",
            ]
            assert len(own) == SIGNALS_PER_CHIP
            wanted += [chip.prefix + name for name in own]
        known = self._names.readings.listed
        found = [(name, known[name].unit) if name in known else ("", "") for name in wanted]
        return [
            (name, "logic" if unit == "count" and name.rpartition(".")[2] != "step" else unit)
            for name, unit in found
        ]
