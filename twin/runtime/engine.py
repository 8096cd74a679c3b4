"""Runs commands on a board. Every way in ends here, so this is where arguments are checked.

A command that takes virtual time is a generator, which pauses every few milliseconds of work so that its
caller can see to signals and other connections. It checks everything before its first step.
"""

import copy
from collections.abc import Callable, Generator
from types import GeneratorType
from typing import Any, Self

from ledtwin.boards.controllers import Controller
from ledtwin.boards.design import Design, Net
from ledtwin.ext import codes
from ledtwin.protocol import limits, packed, units
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, InputError, quote
from ledtwin.protocol.findings import Description, Value, Verdict
from ledtwin.runtime import expect, unsure_steps
from ledtwin.runtime.circuit import Circuit, fresh
from ledtwin.runtime.ledger import Ledger
from ledtwin.runtime.names import Names

Job = Generator[None, None, m.Reply]
BUDGET = 20_000
_COLDEST, _HOTTEST = -273.15, 1000.0
_EN_PWM = codes.RULE_CODES["en.pwm"]
# The readings that have no memory of the past.
_PRESENT_READINGS = {
    codes.READING_CODES[name]
    for name in (
        "net", "state", "step", "possible", "channel", "sink_voltage", "vreg", "coil_peak", "aux_current",
        "led_current", "mode", "soft_start", "lines", "level", "flag",
    )
}  # fmt: skip


def _value(net: Net, value: float, unit: str) -> float:
    """A voltage or a temperature for this net."""
    wanted = "C" if net.kind in ("temperature", "die") else "V"
    if unit not in units.KINDS and unit != m.LOGIC:
        raise InputError(
            f"{net.name} cannot be released" if unit == m.RELEASED else f"unknown unit {quote(unit)}"
        )
    units.check_kind(f"{value:g}{unit}", "" if unit == m.LOGIC else unit, wanted)
    low, high = (_COLDEST, _HOTTEST) if wanted == "C" else (-limits.VOLTS, limits.VOLTS)
    if not low <= value <= high:
        raise InputError(
            f"{net.name} takes {units.show(low, wanted)} to {units.show(high, wanted)}, not {value:g}"
        )
    return value


class Engine:
    """One board at a time. `board` and `restore` put another in its place.

    Each of `before_replacing` is called first, while the old board is still there, and may raise to keep it.
    """

    def __init__(self, board: m.NewBoard) -> None:
        self.circuit = fresh(board)
        self._trace = 0
        self.before_replacing: list[Callable[[], None]] = []

    def start(self, command: m.Command) -> m.Reply | Job:
        handler = _HANDLERS.get(type(command))
        if handler is None:
            raise InputError(f"{type(command).__name__.lower()} works only on a daemon's port")
        reply: m.Reply | Job | None = handler(self, command)
        return m.DONE if reply is None else reply

    def execute(self, command: m.Command) -> m.Reply:
        """Run a command to its end."""
        result = self.start(command)
        if not isinstance(result, GeneratorType):
            return result  # type: ignore[return-value]
        try:
            while True:
                next(result)
        except StopIteration as finished:
            reply: m.Reply = finished.value
            return reply

    def copy(self) -> Self:
        """An engine that goes on by itself from here, between two commands. Its trace starts now."""
        twin = copy.copy(self)
        twin.before_replacing = []
        twin._replace(self.circuit.copy())
        return twin

    def checkpoint(self) -> Circuit:
        """The board as it is between two commands, for `rewind`. It is far quicker than a snapshot."""
        return self.circuit.copy()

    def rewind(self, checkpoint: Circuit) -> None:
        """Go back, any number of times. Samples of later times that were not yet drained are dropped."""
        if checkpoint.design is self.design:
            self.circuit.become(checkpoint)
        else:
            self._replace(checkpoint.copy())

    @property
    def now(self) -> int:
        return self.circuit.machine.now

    @property
    def design(self) -> Design:
        return self.circuit.design

    @property
    def names(self) -> Names:
        return self.circuit.names

    @property
    def ledger(self) -> Ledger:
        """A new board has a new ledger, so this also tells whether the board was replaced."""
        return self.circuit.ledger

    @property
    def controllers(self) -> tuple[Controller, ...]:
        """One for each of `design.chips`."""
        return self.circuit.controllers

    @property
    def longest_judged(self) -> int:
        """No rule of the board has an upper limit or an off time beyond so many nanoseconds."""
        return max(
            controller.longest_judged(pin, level)
            for controller in self.controllers
            for pin in controller.pins
            for level in (0, 1)
        )

    def time_to_judge_trains(self) -> int:
        """How long the trains of pulses that are under way must go on to count as a PWM; 0 if there is none."""
        period_of = self.circuit.machine.train_period
        return max(each.time_to_judge_pwm(period_of(index)) for index, each in enumerate(self.controllers))

    def fingerprint(self) -> bytes:
        """Two boards of one design with the same fingerprint act alike from now on, whatever their clocks say."""
        circuit = self.circuit
        chips = enumerate(circuit.design.chips)
        with_runs = any(chip.sheet.steps and (i, _EN_PWM) not in circuit.ledger.allowed for i, chip in chips)
        faults = (
            repr([sorted(own.values()) for own in circuit.faults]).encode() if any(circuit.faults) else b""
        )
        return circuit.machine.fingerprint(with_runs) + faults

    def is_in_fingerprint(self, reading: str) -> bool:
        """Whether two boards with the same fingerprint give the same for this reading."""
        return self.names.readings[reading].what in _PRESENT_READINGS

    def violation_count(self) -> int:
        """How often anything that is not allowed has been broken or doubted, claimed or not."""
        return self.circuit.ledger.count()

    def unknown_history(self, chip: str) -> None:
        """A capture begins, and this chip may be on already. Call it before the capture's first levels."""
        self.circuit.machine.forget_history([each.name for each in self.design.chips].index(chip))

    def read(self, name: str) -> Value:
        return self.circuit.read(name)

    def verdict(self) -> Verdict:
        return self.circuit.verdict()

    def net_name(self, name: str) -> str:
        """A net's own name, from any name that it answers to."""
        return self.circuit.names.nets[name][1].name

    def allows(self, rule: str) -> bool:
        return self.circuit.ledger.allows(rule)

    def report(self, rule: str, message: str, pin: str = "", time_ns: int | None = None) -> None:
        """Record a violation of a rule that `seeds/hosts/` declares, with the severity that it has there."""
        self.circuit.ledger.host.add(rule, message, pin, self.now if time_ns is None else time_ns)

    def describe(self) -> Description:
        return self.circuit.describe()

    def drain(self) -> m.Samples:
        """Take the samples that have been traced."""
        return self.circuit.drain()

    def active_faults(self) -> list[m.Fault]:
        return self.circuit.active_faults()

    def _net(self, name: str, *kinds: str) -> tuple[int, Net]:
        index, net = self.circuit.names.nets[name]
        if net.kind in ("wired", "flag"):
            driver = net.tie or net.follows or "the chip"
            raise InputError(f"two drivers on one net: {net.name} is driven by {driver}")
        if kinds and net.kind not in kinds:
            raise InputError(f"{net.name} is no {' or '.join(kinds)}, so this command cannot drive it")
        return index, net

    def _input(self, name: str) -> int:
        return self._net(name, "input")[0]

    def _room(self, span: int) -> int:
        """The time at which a span from now ends."""
        if not 0 <= span <= limits.TIME - self.circuit.machine.now:
            raise InputError(f"that would take time past its limit of {limits.TIME} ns (146 years)")
        return self.circuit.machine.now + span

    def _run(self) -> m.Reply | Job:
        return m.DONE if self.circuit.machine.run(BUDGET) else self._run_on()

    def _run_on(self) -> Job:
        machine = self.circuit.machine
        while True:
            yield
            if machine.run(BUDGET):
                return m.DONE

    def _replace(self, circuit: Circuit) -> None:
        for call in self.before_replacing:
            call()
        circuit.machine.trace(self._trace)
        self.circuit = circuit

    def _set(self, command: m.Set) -> None:
        machine = self.circuit.machine
        index, net = self._net(command.net)
        if net.kind == "die":
            forced = command.unit != m.RELEASED
            machine.force_die(index, forced, _value(net, command.value, command.unit) if forced else 0)
        elif net.kind == "input" and command.unit == m.RELEASED:
            machine.release(index)
        elif net.kind == "input" and command.unit == m.LOGIC:
            if command.value not in (0, 1):
                raise InputError(f"a logic level is 0 or 1, not {command.value:g}")
            machine.set_level(index, int(command.value))
        else:
            machine.set_volts(index, _value(net, command.value, command.unit), 0)

    def _ramp(self, command: m.Ramp) -> None:
        index, net = self._net(command.net, "input", "supply", "temperature")
        value = _value(net, command.value, command.unit)
        self._room(command.span)
        self.circuit.machine.set_volts(index, value, command.span)

    def _wait(self, command: m.Wait) -> m.Reply | Job:
        self._room(command.span)
        self.circuit.machine.begin_wait(command.span)
        return self._run()

    def _wait_until(self, command: m.WaitUntil) -> m.Reply | Job:
        if command.time < self.now:
            times = map(units.show_time, (command.time, self.now))
            raise InputError("{} has passed: the board's time is already {}".format(*times))
        return self._wait(m.Wait(command.time - self.now))

    def _wait_for_change(self, name: str, until: int) -> Job:
        circuit = self.circuit
        reading = circuit.names.readings[name]
        if reading.others:
            raise InputError(f"several chips drive {name}; wait for one chip's pin")
        while (changed := circuit.machine.run_to_change(until, *reading[:3], BUDGET)) is None:
            yield
        return m.Values((circuit.read(name),)) if changed else m.DONE

    def _wait_for_event(self, name: str, until: int) -> Job:
        machine, ledger = self.circuit.machine, self.circuit.ledger
        tallies = ledger.events[name]
        chips = sum(1 << chip for chip, _ in tallies)
        while (came := machine.run_to_event(until, tallies[0][1], chips, BUDGET)) is None:
            yield
        latest = max(
            (machine.tally(*key) for key in tallies), key=lambda t: (t["count"] > 0, t["last"]["time"])
        )
        return ledger.event(latest["last"]) if came else m.DONE

    def _wait_for(self, command: m.WaitFor) -> Job:
        wait = self._wait_for_event if command.event else self._wait_for_change
        return wait(command.name, self._room(command.span))

    def _pulse(self, command: m.Pulse) -> m.Reply | Job:
        net = self._input(command.net)
        self._room(max(1, units.count(command.times)) * (command.low + command.high))
        self.circuit.machine.begin_pulses(net, command.times, command.low, command.high)
        return self._run()

    def _pwm(self, command: m.Pwm) -> None:
        net = self._input(command.net)
        if self._room(command.high + command.low) == self.circuit.machine.now:
            raise InputError("a PWM needs a period of at least 1 ns")
        self.circuit.machine.set_pwm(net, command.high, command.low)

    def _play(self, command: m.Play) -> m.Reply | Job:
        net = self._input(command.net)
        if command.size not in (4, 8) or len(command.data) % command.size or command.first not in (0, 1):
            raise InputError("play takes whole words of a size that it knows, and a first level of 0 or 1")
        total, bits = packed.measure(command.data, command.size)
        if bits >> 63:
            raise InputError("a width is negative")
        self._room(total + command.rest)
        self.circuit.machine.begin_widths(net, command.first, command.data, command.size)
        return self._run()

    def _slots(self, nets: tuple[str, ...], *kinds: str) -> list[int]:
        if len(nets) > limits.NAMES:
            raise InputError(f"one command takes at most {limits.NAMES} nets")
        return [self._net(name, *kinds)[0] for name in nets]

    def _edges(self, command: m.Edges) -> m.Reply | Job:
        nets = self._slots(command.nets, "input")
        span, slots = packed.measure_edges(command.data)
        if len(command.data) % 8 or slots >> len(nets):
            raise InputError("edges takes whole words of 8 bytes, each for the slot of a listed net")
        self._room(span)
        self.circuit.machine.begin_edges(nets, command.data)
        return self._run()

    def _slopes(self, command: m.Slopes) -> m.Reply | Job:
        nets = self._slots(command.nets, "input", "supply")
        times = packed.measure_slopes(command.data, len(nets), limits.VOLTS)
        if len(command.data) % packed.SLOPE_SIZE or times is None:
            raise InputError(
                f"slopes takes whole records, each for a listed net and within ±{limits.VOLTS:g} V"
            )
        self._room(sum(times))
        self.circuit.machine.begin_slopes(nets, command.data)
        return self._run()

    def _sampling(self, command: m.Sampling) -> None:
        period = units.count(command.period, "sample period", 10**12)
        self.circuit.machine.sample(self._input(command.net), period, command.cut)

    def _idle(self, command: m.Idle) -> None:
        circuit = self.circuit
        net = self._net(command.net, "input")[1].name
        chip, pin = next(
            found for name in circuit.design.fed_by(net) for found in circuit.names.pins_on(name)
        )
        place = codes.PLACE_CODES[circuit.design.chips[chip].sheet.pins[pin].role]
        circuit.machine.report(chip, codes.RULE_CODES["pin.idle"], place, 0, 0)

    def _read(self, command: m.Read) -> m.Values:
        if len(command.names) > limits.NAMES:
            raise InputError(f"one command takes at most {limits.NAMES} names")
        return m.Values(tuple(map(self.circuit.read, command.names)))

    def _expect(self, command: m.Expect) -> None:
        circuit = self.circuit
        reading = circuit.names.readings[command.name]
        value = circuit.names.read(circuit.machine, reading)
        expect.check(command, value, reading.unit)
        if doubt := unsure_steps.doubt(circuit, command, reading, value):
            self.report(unsure_steps.RULE, doubt, "EN")

    def _snapshot(self, _: m.Snapshot) -> m.Blob:
        from ledtwin.runtime import snapshot

        return m.Blob(snapshot.save(self.circuit))

    def _restore(self, command: m.Restore) -> None:
        from ledtwin.runtime import snapshot

        self._replace(snapshot.load(command.data))

    def _set_trace(self, command: m.Trace) -> None:
        self._trace = units.count(command.capacity, "number of samples", limits.TRACE_SAMPLES)
        self.circuit.machine.trace(self._trace)


def timed_out(command: m.WaitFor) -> CheckError:
    """What a script or the console says when `wait ... until` ends with `Done`."""
    what = f"no {command.name} event came" if command.event else f"{command.name} did not change"
    return CheckError(f"{what} within {units.show_time(command.span)}")


_HANDLERS: dict[type, Callable[[Engine, Any], m.Reply | Job | None]] = {
    m.NewBoard: lambda engine, board: engine._replace(fresh(board)),
    m.Set: Engine._set,
    m.Ramp: Engine._ramp,
    m.Wait: Engine._wait,
    m.WaitUntil: Engine._wait_until,
    m.WaitFor: Engine._wait_for,
    m.Pulse: Engine._pulse,
    m.Pwm: Engine._pwm,
    m.Play: Engine._play,
    m.Edges: Engine._edges,
    m.Slopes: Engine._slopes,
    m.Sampling: Engine._sampling,
    m.Idle: Engine._idle,
    m.Fault: lambda engine, fault: engine.circuit.fault(fault),
    m.Repair: lambda engine, repair: engine.circuit.repair(repair.target),
    m.Mark: lambda engine, _: engine.circuit.machine.mark(),
    m.Read: Engine._read,
    m.Expect: Engine._expect,
    m.Claim: lambda engine, claim: engine.circuit.ledger.claim(claim),
    m.ExpectClean: lambda engine, _: engine.circuit.ledger.expect_clean(),
    m.Allow: lambda engine, allow: engine.circuit.ledger.allow(allow.rule),
    m.Describe: lambda engine, _: engine.circuit.describe(),
    m.Judge: lambda engine, _: engine.circuit.verdict(),
    m.Recall: lambda engine, recall: engine.circuit.ledger.history(recall.start),
    m.Snapshot: Engine._snapshot,
    m.Restore: Engine._restore,
    m.Trace: Engine._set_trace,
    m.Drain: lambda engine, _: engine.circuit.drain(),
}
