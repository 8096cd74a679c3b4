"""The one judging of a run whose pins a host drives: a program, firmware or a capture.

    hosted = Hosted(name, board, variation, keep, Lines(before, at, after), span)
    try:
        hosted.start(driven, read)      # the lines that come first
        ...                             # the host's commands go to hosted.engine, until hosted.until
        hosted.judge(idle, unread)      # the lines that come last, and the pins
    except Error as error:
        return hosted.trial(error)
    return hosted.trial()

The engine itself stops for each `--at` line, even in the middle of a command.
"""

import copy
import weakref
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from ledtwin.clients.checks import inputs, script
from ledtwin.clients.checks.bench import Bench
from ledtwin.clients.checks.results import Keep, Trial, Variation
from ledtwin.clients.checks.rig import Rig, RigLink
from ledtwin.clients.checks.tape import Point
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error, InputError
from ledtwin.protocol.findings import Value
from ledtwin.protocol.script import Step, walk
from ledtwin.protocol.units import show_time

Schedule = tuple[tuple[int, str, str], ...]  # (time since the host's start, place, line)
PROGRAM, CAPTURE = "the program", "the capture"
_IDLE = "pin.idle"


class Lines(NamedTuple):
    before: script.Lines = ()
    at: Schedule = ()
    after: script.Lines = ()

    def texts(self) -> list[str]:
        return [line for _, line in (*self.before, *self.after)] + [line for _, _, line in self.at]


class Hosted:
    """`span` is how long the host may run, or 0 for as long as it likes. `host` names it in messages.

    Once it has started, `began` and `until` are the board's times at which the host starts and must stop.
    `until` is 0 with no span. `inputs` are the `--at` lines that the host itself must take, in order of time.
    With `may_idle`, a pin that goes unused is listed in the run's `idle`, and fails nothing.
    """

    def __init__(
        self,
        name: str,
        board: m.NewBoard,
        variation: Variation,
        keep: Keep,
        lines: Lines,
        span: int = 0,
        host: str = PROGRAM,
    ) -> None:
        self.bench = Bench(variation, keep)
        self.bench.begin(name, board)
        self.lines, self.span, self.host = lines, span, host
        self.began = 0
        self.may_idle = variation.may_idle
        self.inputs: list[inputs.Input] = []
        self._at: list[tuple[int, str, str]] = []
        for time, place, line in sorted(lines.at, key=lambda entry: entry[0]):
            if span and time > span:
                raise InputError(f"{place}: the run ends at {show_time(span)}, so it would never run")
            if given := inputs.parse(time, place, variation.fill(line)):
                self.inputs.append(given)
            else:
                self._at.append((time, place, line))
        self.stall_place = ""
        self._driven: tuple[str, ...] = ()
        self._schedule: deque[tuple[int, Step]] = deque()
        self._low: set[tuple[str, bool, Value]] = set()
        self._trouble = ""

    @property
    def engine(self) -> Rig:
        assert isinstance(self.bench.link, RigLink)
        return self.bench.link.engine

    @property
    def variation(self) -> Variation:
        return self.bench.variation

    @property
    def keep(self) -> Keep:
        return self.bench.keep

    @property
    def until(self) -> int:
        return min(self.began + self.span + self.variation.overtime_ns, limits.TIME) if self.span else 0

    def fork(self, variation: Variation) -> Self:
        """A copy, with a copy of the board, that goes on under another stall. Call it between two commands."""
        other = copy.copy(self)
        other.bench, other._schedule = self.bench.fork(variation), self._schedule.copy()
        other._attach()
        return other

    def _parse(self, lines: Iterable[tuple[str, str]]) -> script.Script:
        return script.parse((place, self.variation.fill(line)) for place, line in lines)

    def _timed(self, place: str, line: str) -> Iterator[Step]:
        for step in walk(self._parse([(place, line)])):
            command = step.command
            if isinstance(command, m.Wait | m.WaitUntil | m.WaitFor | m.Pulse | m.Play | m.NewBoard):
                raise InputError(
                    f"{place}: while {self.host} runs, no line can take time or start a board; "
                    "give each change an --at of its own"
                )
            if isinstance(command, m.Set | m.Ramp | m.Pwm):
                try:
                    net = self.engine.net_name(command.net)
                except InputError as error:
                    raise InputError(f"{place}: {error}") from None
                if net in self._driven:
                    raise InputError(f"{place}: two drivers on one net: {net} is driven by {self.host}")
            yield step

    def _attach(self) -> None:
        # With no cycle between the two, a sweep's finished runs are freed at once.
        hosted = weakref.proxy(self)
        self.engine.on_due = lambda: hosted._run_due()
        self.engine.due = self._schedule[0][0] if self._schedule else None

    def _run_due(self) -> None:
        while self._schedule and self._schedule[0][0] == self.engine.now:
            step = self._schedule.popleft()[1]
            self.engine.due = self._schedule[0][0] if self._schedule else None
            try:
                self.bench.step(step)
            except Error as error:  # it is no fault of the host's command that is under way
                self._trouble = self._trouble or str(error)

    def start(self, driven: Sequence[str], read: Sequence[str] = ()) -> None:
        """Run the lines that come first. `driven` and `read` are the nets that are mapped to the host."""
        self._driven = tuple(driven)
        variation, bench = self.variation, self.bench
        timed = [(time, step) for time, *rest in self._at for step in self._timed(*rest)]
        bench.run(self._parse(self.lines.before))
        bench.run_start()
        self.began = self.engine.now
        if bench.tape:
            bench.tape.host_from = len(bench.tape.entries)
        timed = [(self.began + time, step) for time, step in timed]
        timed += [(time, step) for time, line in variation.at for step in self._timed("--inject", line)]
        self._schedule = deque(sorted(timed, key=lambda entry: entry[0]))
        self._low = self._low_controls()
        self._tell(driven=self._driven, read=tuple(read), began_ns=self.began)
        self._attach()
        self._run_due()

    def _tell(self, **facts: Any) -> None:
        assert self.bench.setup
        self.bench.setup = self.bench.setup._replace(**facts)

    def add_point(self, number: int, time_ns: int, site: Hashable) -> None:
        """Tell it of each place where a stall can come, in order, if a tape is kept. See `tape.Point`."""
        if self.bench.tape and number < limits.SWEEP_RUNS:
            self.bench.tape.points.append(Point(number, time_ns, site))

    def shifts_from(self, time_ns: int) -> None:
        """Promise that a stall at this time of the board's, or later, would only delay all that the host does next."""
        if self.bench.tape:
            # A line comes at its time, stall or no stall.
            last_line = self.began + self._at[-1][0] if self._at else 0
            self.bench.tape.shifts_from = max(
                time_ns, last_line, *(self.began + each.time_ns for each in self.inputs)
            )

    def gpio_can_cost(self, least: int, most: int) -> None:
        self._tell(gpio_range=(least, most))

    def drives_unset(self, time_ns: int) -> None:
        """At this time of the board's, the host made a pin an output without ever having given it a level."""
        assert self.bench.setup
        self._tell(unset_ns=(*self.bench.setup.unset_ns, time_ns - self.began))

    def hear(self, net: str) -> None:
        """The host has seen this output of a chip's low: it read it then, or took an interrupt for it."""
        assert self.bench.setup
        if net not in self.bench.setup.heard:
            self._tell(heard=(*self.bench.setup.heard, net))

    def observe(self, command: m.Command, outcome: m.Reply | Error) -> None:
        """Tell it of each command that the host sent, so that the host's own expectations count."""
        if not self.variation.expects:
            return
        self.bench.expectations += isinstance(command, m.Expect | m.Claim | m.ExpectClean)
        if isinstance(outcome, CheckError):
            self.bench.fail("", str(outcome))

    def _low_controls(self) -> set[tuple[str, bool, Value]]:
        """Low nets that the host does not drive, but that darken a chip that it does.

        With each come whether it switches the chip, and its rises.
        """
        design, read = self.engine.design, self.engine.read
        driven = {net for own in self._driven for net in design.fed_by(own)}
        # A shared supply reaches chips that the user may not mean.
        meant = {net for net in driven if design.nets[net].kind != "supply"} or driven
        return {
            (design.nets[net].follows or net, pin in controller.switching, read(f"{prefix}{pin}.rises"))
            for controller in self.engine.controllers
            if meant & set(controller.chip.pins.values())
            for prefix in [controller.chip.prefix]
            for pin, net in controller.pins.items()
            if net not in driven and not read(prefix + pin)
        }

    def _fail_idle(self, net: str, place: str, message: str, severity: str = "error") -> None:
        if self.engine.allows(_IDLE):
            return
        if self.may_idle:
            self.bench.idle.append(net)
        else:
            self.bench.fail(place, message, severity)

    def judge(
        self,
        idle: Iterable[str] = (),
        unread: Mapping[str, str] | None = None,
        settle: int = 0,
        every_net: bool = False,
    ) -> None:
        """The host has ended. Let the board `settle` for so long, run the last lines, and judge the pins.

        `idle` are the driven nets that never changed, and `unread` gives the host's pin for each output that
        it never read. With `every_net`, the host had them all, so none was left unmapped by mistake.
        """
        bench, engine = self.bench, self.engine
        self._tell(ended_ns=engine.now)
        if engine.now >= self.until > 0:
            self._tell(stopped=True, unjudged_ns=engine.time_to_judge_trains())
        if settle:
            bench.execute(m.Wait(settle))
        if self._trouble:
            raise InputError(self._trouble)
        if self._schedule:
            ended = show_time(engine.now - self.began)
            raise InputError(f"{self._schedule[0][1].place}: the run ended at {ended}, so it never ran")
        low = set() if every_net else self._low & self._low_controls()
        held_off = sorted(net for net, switches, _ in low if switches)
        idle = tuple(idle)
        for net in () if self.may_idle else idle:
            bench.execute(m.Idle(net))
        bench.run(self._parse(self.lines.after))
        for net in idle if self.may_idle else ():
            self._fail_idle(net, "", "")
        for net, pin in (unread or {}).items():
            advice = f"Check its number, or add the line `allow {_IDLE}`."
            self._fail_idle(net, f"--pin {net}={pin}", f"the program never read this pin. {advice}")
        absent = "is not in the capture" if self.host == CAPTURE else "is not mapped"
        # The real board's dimming comes from somewhere, and may well break a rule together with the host's pins.
        for net in () if held_off else sorted(net for net, _, _ in low):
            self._fail_idle(
                net,
                "",
                f"{net} {absent} and stays low, so the LEDs never got their current and the light was not checked. "
                f"Map it with --pin, drive it as the board does with a line, or add the line `allow {_IDLE}`.",
                "doubt",
            )
        # A chip that is never enabled is held to few rules, so its pass would mean nothing.
        for net in held_off:
            self._fail_idle(
                net,
                "",
                f"{net} {absent} and stays low, so the chip was never on and its rules were not checked. "
                f"Map it with --pin, or start the chip: --before 'set {net} 1' --before 'wait 10ms'.",
            )

    def trial(self, *errors: Error | str) -> Trial:
        """`errors` are the causes that cut the run short. Give the error itself, so that a `MachineError` is known."""
        return self.bench.trial(*errors)._replace(stall_place=self.stall_place)
