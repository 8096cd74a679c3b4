"""Runs firmware on Renode in lockstep with the board, since Renode cannot go back."""

import time
from collections.abc import Sequence

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.hosts.mcu.interface import EmulatorPlan, Pins, Review, Slice
from ledtwin.clients.hosts.mcu.renode.events import ADDRESSES, Events
from ledtwin.clients.hosts.mcu.renode.platforms import Copies
from ledtwin.clients.hosts.mcu.renode.process import START_SECONDS, RenodeProcess
from ledtwin.clients.hosts.mcu.renode.review import Record
from ledtwin.clients.hosts.mcu.renode.settings import RenodeSettings
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Margin

_LONGEST_SLICE = 100_000_000


class Renode:
    """`facts` are the settings of `load` that are the same for every run."""

    def __init__(
        self,
        process: RenodeProcess,
        copies: Copies,
        facts: Sequence[str],
        pins: Pins,
        settings: RenodeSettings,
    ) -> None:
        self._process, self._copies, self._pins, self._settings = process, copies, pins, settings
        self._facts = [*facts, f"hertz={settings.hertz}"]
        self._facts += [f"output={pin}" for pin in pins.outputs] + [f"input={pin}" for pin in pins.inputs]
        self._facts += [f"unpulled={slot}" for slot in pins.unpulled]
        self._facts += [f"resting={level}" for level in pins.resting]
        self._facts += [f"uart={settings.uart}"] if settings.uart else []
        self._step = settings.latency if pins.inputs else _LONGEST_SLICE

    def reset(self, plan: EmulatorPlan) -> None:
        facts = [*self._facts, f"mips={self._settings.mips(plan.speed)}"]
        if plan.stall_at is not None:
            count, address = divmod(plan.stall_at, ADDRESSES)
            microseconds = -(-plan.stall_ns // 1000)  # Renode skips only those exactly
            facts.append(f"stall={count},{address},{microseconds}")
        if plan.list_stacks:
            facts.append("places=yes")
        for time_ns, pin, value in plan.stimuli:
            facts.append(f"stimulus={time_ns},{pin},{value if pin else str(value).encode().hex()}")
        facts += [f"call={call.entry},{call.level},{call.gap_ns}" for call in plan.calls]
        facts.append(f"poll={plan.poll_every_ns}")
        self._process.send("load", *facts)
        *self._early, last = self._process.answer(START_SECONDS, "Renode hung while it loaded the platform")
        if last[0] == "refused":
            raise InputError(self._copies.with_originals(last[1]))
        self._plan, self._deadline = plan, time.monotonic() + plan.timeout
        self._record = Record(self._settings, plan.speed, self._pins)
        self._now = 0
        self.feed(0, self._pins.resting)

    def _ask(self, *request: object) -> list[list[str]]:
        self._process.send(*request)
        return self._process.answer(
            self._deadline - time.monotonic(),
            f"Renode was still running after {self._plan.timeout:g} s of real time, and was killed; "
            "give a shorter --for or a longer --timeout",
        )

    def next(self) -> Slice:
        step = min(self._step, self._plan.longest_slice or self._step)
        span = self._plan.span + 1  # a write on the last nanosecond comes after an alarm on it
        *events, last = self._early + self._ask("run", min(self._now + step, span), self._levels)
        if last[0] == "refused":
            raise MachineError(f"Renode failed: {last[1]}")
        read = Events(self._now, self._record)
        for kind, *fields in events:
            read.add(kind, fields)
        self._early, self._now = [], int(last[1])
        piece = read.slice(self._now)
        if last[0] == "fault":
            return piece._replace(fault=last[2])
        driven, heard, alerted = map(int, last[2:])
        return piece._replace(driven=driven, heard=heard, alerted=alerted, finished=last[0] == "finished")

    def feed(self, ns: int, levels: Sequence[int]) -> bool:
        self._levels = "".join(map(str, levels))
        return False

    def review(self, margins: Sequence[tuple[int, Margin]]) -> Review:
        return self._record.review(margins)
