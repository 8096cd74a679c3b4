"""One board from its time 0: its design, its machine, its faults and its ledger."""

import copy
from functools import lru_cache

from ledtwin.boards import boardfile, faults, parts, wiring
from ledtwin.boards.controllers import Controller
from ledtwin.boards.design import Design
from ledtwin.ext import codes
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Description, Ending, Value, Verdict
from ledtwin.runtime import assembly, endings, records
from ledtwin.runtime.ledger import Ledger
from ledtwin.runtime.names import Names
from ledtwin.runtime.outline import Outline

# So many samples of a waveform fit a frame with room to spare.
_DRAIN = 250_000


@lru_cache(maxsize=8)
def _typical_names(board: m.NewBoard) -> Names:
    return Names(boardfile.build(board))


def _names_of(design: Design) -> Names:
    """They are a third of the cost of a board, and the same at each of a sweep's corners."""
    board = design.origin
    others = tuple(option for option in board.options if option[0] not in ("corner", "seed"))
    return Names(design) if others == board.options else _typical_names(board._replace(options=others))


class Circuit:
    def __init__(self, board: m.NewBoard, active: tuple[m.Fault, ...] = ()) -> None:
        self.design: Design = boardfile.build(board)
        self.faults: list[dict[str, m.Fault]] = [{} for _ in self.design.chips]
        self.notes: list[str] = []
        for fault in active:
            self._note_fault(fault)
        self.machine = assembly.machine(self.design, self.faults)
        self.names = _names_of(self.design)
        self.ledger = Ledger(self.design, self.machine, self.names)
        self._outline = Outline(self.design, self.names)
        for index, chip in enumerate(self.design.chips):
            for number in range(len(parts.notes(chip))):
                self.machine.report(
                    index, codes.RULE_CODES["board.parts"], codes.PLACE_CODES["part"], number, 0
                )
            pulled_to = chip.values.get("vflag", self.design.logic)
            if wiring.FLAG in chip.pins and pulled_to > chip.values["v_abs_max"]:
                place = codes.PLACE_CODES["flag"]
                self.machine.report(
                    index, codes.RULE_CODES["abs_max"], place, pulled_to, chip.values["v_abs_max"]
                )

    def copy(self) -> "Circuit":
        """A board in the same state, with no trace. The two share only what never changes."""
        twin = copy.copy(self)
        twin.machine = self.machine.copy()
        twin.ledger = self.ledger.copy(twin.machine)
        twin.faults = [dict(own) for own in self.faults]
        return twin

    def become(self, other: "Circuit") -> None:
        """Take the state of a copy."""
        self.machine.become(other.machine)
        self.ledger.take_over(other.ledger)
        self.faults = [dict(own) for own in other.faults]
        self.notes = other.notes

    def read(self, name: str) -> Value:
        return self.names.read(self.machine, self.names.readings[name])

    def _note_fault(self, fault: m.Fault) -> int:
        target = faults.find(self.design, fault.target)
        self.faults[target.chip][target.name] = faults.checked(target, fault)
        note = records.fault_note(self.design.chips[target.chip], target.name, fault.kind)
        if note and note not in self.notes:
            self.notes = [*self.notes, note]  # a new list, since a copy of the board shares the old
        return target.chip

    def _refit(self, chip: int) -> None:
        self.machine.refit(chip, assembly.figures(self.design, self.design.chips[chip], self.faults[chip]))

    def fault(self, fault: m.Fault) -> None:
        self._refit(self._note_fault(fault))

    def repair(self, name: str) -> None:
        target = faults.find(self.design, name)
        if not self.faults[target.chip].pop(target.name, None):
            raise InputError(f"{name} has no fault to repair")
        self._refit(target.chip)

    def active_faults(self) -> list[m.Fault]:
        own = zip(self.design.chips, self.faults, strict=True)
        return [
            fault._replace(target=chip.prefix + fault.target) for chip, each in own for fault in each.values()
        ]

    def describe(self) -> Description:
        active = tuple(f"{f.kind} {f.target} {f.leds or ''}".strip() for f in self.active_faults())
        return self._outline.describe(active)

    @property
    def controllers(self) -> tuple[Controller, ...]:
        return self._outline.controllers

    def _ending(self, controller: Controller) -> Ending:
        return endings.ending(controller, lambda name: self.read(controller.chip.prefix + name))

    def verdict(self) -> Verdict:
        unclaimed, claimed = self.ledger.visible()
        return Verdict(
            board=self.design.label,
            options=dict(self.design.origin.options),
            time_ns=self.machine.now,
            findings=tuple(self.ledger.findings()),
            margins=tuple(self.ledger.margins()),
            events=self.ledger.event_counts(),
            endings=tuple(map(self._ending, self.controllers)),
            visible=tuple(unclaimed),
            notes=tuple(self.notes),
            claimed_visible=tuple(claimed),
            protections=tuple(self.ledger.protections()),
        )

    def drain(self) -> m.Samples:
        lost, more, columns = self.machine.drain(_DRAIN)
        signals = zip(self._outline.signals, columns, strict=False)
        return m.Samples(lost, more, tuple(m.Signal(*name, *column) for name, column in signals if name[0]))


@lru_cache(maxsize=8)
def _pristine(board: m.NewBoard, _spelling: str) -> Circuit:
    return Circuit(board)


def fresh(board: m.NewBoard) -> Circuit:
    """A board at time 0. A sweep asks for the same one many times, and a copy is far quicker than building it."""
    board = board._replace(options=tuple(dict(board.options).items()))
    return _pristine(board, repr(board.options)).copy()  # 1, 1.0 and True are equal, but not the same option
