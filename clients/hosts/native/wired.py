"""One board under a program: it takes the program's commands, and keeps watch over what they do with it."""

import copy
import re
import time
from collections import deque
from collections.abc import Iterator
from types import GeneratorType
from typing import Self

from ledtwin.clients.checks import outlook, script
from ledtwin.clients.checks.explore.calls import CallTime
from ledtwin.clients.checks.hosted import Hosted
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.pins import Wire
from ledtwin.protocol import limits, packed
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error, InputError
from ledtwin.protocol.findings import Value

_AT_REST = 10_000_000  # ns; longer than any chip takes to latch or to switch off
_SUPPLY_RAMP = 200_000  # ns for a switched supply to come or go; assumed
_OF_A_PWM = re.compile(r"en\.pwm|period_max")  # the rules that take many periods, or long ones, to break
_WORD = 8


class Overdue(Exception):
    """The wall-clock deadline has passed."""


def _refuse_replacing() -> None:
    raise InputError("a program cannot replace the board that it is judged on")


class WiredBoard:
    """`used` holds the driven nets that changed and the outputs that were read. `refusal` is never a pass.

    `supplies` says of each that the host switches whether it is on. `points` counts those that it has told of.
    """

    def __init__(self, hosted: Hosted, wires: tuple[Wire, ...], points: int = 0) -> None:
        self.hosted, self.wires, self.points = hosted, wires, points
        self.supplies = {wire.net: False for wire in wires if wire.is_supply}
        switches = [
            slot << 2 | level for slot, wire in enumerate(wires) if wire.is_supply for level in range(3)
        ]
        self._special = re.compile(
            b"[%s]" % re.escape(bytes([j.CALL_WORD, j.POINT_WORD, j.PWM_WORD, *switches]))
        )
        self.driven = tuple(wire.net for wire in wires if wire.driven and not wire.is_supply)
        self.used: set[str] = set()
        self.refusal = ""
        self.deadline = float("inf")
        self._outputs = {wire.net.casefold(): wire.net for wire in wires if not wire.driven}
        self._resting: dict[str, Value] = {}
        self._future: deque[tuple[int, m.Command | tuple[str, str]]] | None = None
        self._future_time = 0
        self._periods: dict[str, int] = {}  # of each net's last PWM, which may have ended since

    def _preset(self) -> Iterator[str]:
        """The nets that a line drives before the program starts."""
        variation = self.hosted.variation
        lines = [*self.hosted.lines.before, *(("--start", line) for line in variation.start)]
        nets = script.driven_nets((place, variation.fill(line)) for place, line in lines)
        return map(self.hosted.engine.net_name, nets)

    def start(self) -> None:
        hosted, engine = self.hosted, self.hosted.engine
        hosted.start(self.driven, tuple(self._outputs.values()))
        preset = set(self._preset())
        for net in self.driven:
            if net not in preset:  # at reset every pin is an input
                engine.execute(m.Set(net, 0, m.RELEASED))
        for net in self.supplies:
            if net not in preset and not hosted.variation.start:
                engine.execute(m.Set(net, 0, "V"))
            self.supplies[net] = bool(engine.read(net))
            if engine.tape:  # under another corner or start, these commands would be others
                engine.tape.spoil()
        self._resting = {net: engine.read(net) for net in self.driven}
        engine.before_replacing.append(_refuse_replacing)

    def fork(self, hosted: Hosted) -> Self:
        other = copy.copy(self)
        other.hosted, other.used, other._resting = hosted, set(self.used), dict(self._resting)
        other.supplies, other._periods = dict(self.supplies), dict(self._periods)
        hosted.engine.before_replacing.append(_refuse_replacing)
        return other

    def _levels(self, command: m.Command) -> set[tuple[str, int]]:
        """The levels that a command gives to nets, which may be gone again by its end."""
        if isinstance(command, m.Edges):
            pairs = packed.edge_levels(command.data)
            found = {(command.nets[slot], level) for slot, level in pairs if level < m.EDGE_RELEASE}
        elif (
            (isinstance(command, m.Pwm) and command.high and command.low)
            or (isinstance(command, m.Pulse) and command.times)
            or (isinstance(command, m.Play) and len(command.data) > command.size)
        ):
            found = {(command.net, 0), (command.net, 1)}
        else:
            return set()
        return {(self.hosted.engine.net_name(name), level) for name, level in found}

    def observe(self, command: m.Command, outcome: m.Reply | Error) -> None:
        self.hosted.observe(command, outcome)
        if isinstance(command, m.Pwm):
            self._periods[command.net] = command.high + command.low
        if isinstance(outcome, Error):
            if not isinstance(outcome, CheckError):
                self.refusal = self.refusal or str(outcome)
        elif isinstance(command, m.Read):
            self.used.update(self._outputs[n] for n in map(str.casefold, command.names) if n in self._outputs)
        elif self._resting:
            read = self.hosted.engine.read
            for net, level in self._levels(command) | {(net, read(net)) for net in self._resting}:
                if self._resting.get(net, level) != level:
                    del self._resting[net]
                    self.used.add(net)

    def perform(self, command: m.Command) -> None:
        if self._future is not None:
            self._put_off(command)
            return
        try:
            job = self.hosted.engine.start(command)
            for _ in job if isinstance(job, GeneratorType) else ():
                if time.monotonic() > self.deadline + 1:
                    raise Overdue
        except Error as error:
            self.observe(command, error)
        else:
            self.observe(command, m.DONE)

    def _switch(self, net: str, on: bool) -> None:
        if on or self.supplies[net]:
            self.used.add(net)
        if on != self.supplies[net]:
            self.supplies[net] = on
            self.perform(
                m.Ramp(net, self.hosted.engine.design.nets[net].value if on else 0.0, "V", _SUPPLY_RAMP)
            )

    def _time_call(self, time_ns: int, index: int, returned: int, timer_ns: int) -> None:
        """A call of `ledtwin test`'s sequence begins, or has returned."""
        times = self.hosted.bench.call_times
        if returned:
            times[index] = CallTime(times[index].began_ns, time_ns, timer_ns)
        else:
            times.insert(index, CallTime(time_ns, None))

    def take_words(self, data: bytes) -> None:
        """The journal's words: edges, and among them points to stall at, calls, PWMs and switches of a supply."""
        edges, time_ns, taken = bytearray(), self.hosted.engine.now, 0

        def number(index: int) -> int:
            return int.from_bytes(data[_WORD * index + 1 : _WORD * (index + 1)], "little")

        def send() -> None:
            if edges:
                self.perform(m.Edges(self.driven, bytes(edges)))
                edges.clear()

        for found in self._special.finditer(data[::_WORD]):
            if (index := found.start()) < taken:
                continue
            part, kind, taken = data[_WORD * taken : _WORD * index], found[0][0], index + 1
            edges += part
            time_ns += packed.measure_edges(part)[0]
            if kind == j.POINT_WORD:
                self.hosted.add_point(self.points, time_ns, number(index))
                self.points += 1
            elif kind == j.CALL_WORD:
                self._time_call(time_ns, number(index) // 2, number(index) % 2, number(index + 1))
                taken += 1
            elif kind == j.PWM_WORD:
                send()
                self.perform(m.Pwm(self.wires[number(index)].net, number(index + 1), number(index + 2)))
                taken += 2
            else:
                time_ns += number(index)
                edges += packed.edge_word(number(index), 0, m.EDGE_WAIT).to_bytes(_WORD, "little")
                send()
                self._switch(self.wires[kind >> 2].net, kind & 3 == 1)
        edges += data[_WORD * taken :]
        send()

    def reach(self, time_ns: int) -> None:
        if self._future is None and (behind := min(time_ns, limits.TIME) - self.hosted.engine.now) > 0:
            self.perform(m.Wait(behind))

    def report(self, rule: str, message: str, time_ns: int) -> None:
        if self._future is None:
            self.hosted.engine.report(rule, message, "", time_ns)
        else:
            self._future.append((time_ns, (rule, message)))

    def begin_future(self) -> None:
        """The program has been stopped. What comes from now on runs only if later lines wait for so long."""
        self._future, self._future_time = deque(), self.hosted.engine.now

    def _put_off(self, command: m.Command) -> None:
        assert self._future is not None
        if not isinstance(command, m.Edges):
            self._future.append((self._future_time, command))
            return
        for delay, slot, level in packed.edges(command.data):
            self._future_time += delay
            word = packed.edge_word(0, slot, level).to_bytes(8, "little")
            self._future.append((self._future_time, command._replace(data=word)))

    def _run_future(self) -> None:
        engine, future = self.hosted.engine, self._future
        while future and future[0][0] <= engine.now:
            engine.due = None
            what = future.popleft()[1]
            if isinstance(what, m.Edges | m.Pwm | m.Ramp):
                engine.execute(what)
            else:
                engine.report(*what)
        engine.due = future[0][0] if future else None

    def outline(self) -> tuple[Value, ...] | None:
        """The level and the rises of each input, or None if no chip counts, or if one is amid a change.

        It lets time pass, so it comes after the verdict.
        """
        engine = self.hosted.engine
        chips = [chip for chip in engine.design.chips if chip.sheet.steps]
        pins = [chip.prefix + pin for chip in chips for pin in chip.pins if pin in chip.sheet.pins]
        outline = tuple(engine.read(pin + what) for pin in pins for what in ("", ".rises"))
        steps = m.Read(tuple(f"{chip.prefix}step" for chip in chips))
        before = engine.execute(steps)
        engine.execute(m.Wait(min(_AT_REST, limits.TIME - engine.now)))
        return outline if chips and engine.execute(steps) == before else None

    def coming_breach(self) -> tuple[str, int] | None:
        """A rule that a running PWM has not broken yet but will, and a time within which it does."""
        engine = self.hosted.engine
        spans = (
            each.time_to_judge_pwm(period) for each in engine.controllers for period in self._periods.values()
        )
        span = max(spans, default=0)
        rules = (finding.rule for finding in outlook.coming(engine, span)) if span else ()
        return next(((rule, span) for rule in rules if _OF_A_PWM.search(rule)), None)

    def judge(self, settle: int) -> None:
        """Run the last lines. A pin counts as used if it is in `used`."""
        engine = self.hosted.engine
        unused = [wire for wire in self.wires if wire.net not in self.used]
        if self._future and engine.due is None:
            engine.on_due = self._run_future
            self._run_future()
        try:
            idle = [wire.net for wire in unused if wire.net in self.driven]
            for wire in unused:
                if wire.is_supply and not (self.hosted.may_idle or engine.allows("pin.idle")):
                    advice = "Check its name, or add the line `allow pin.idle`."
                    self.hosted.bench.fail(
                        f"--pin {wire.net}={wire.pin}", f"the program never switched it on. {advice}"
                    )
            self.hosted.judge(idle, {wire.net: wire.pin for wire in unused if not wire.driven}, settle)
        finally:
            engine.on_due = None
