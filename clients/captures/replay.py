"""The check that `ledtwin check` makes: one capture, played on one board."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ledtwin.boards.controllers import Controller
from ledtwin.clients.captures import formats, remarks, wiring
from ledtwin.clients.captures.capture import Capture, Hints, Summary, VoltsAfterAllError
from ledtwin.clients.captures.measured import probes
from ledtwin.clients.captures.track import Track
from ledtwin.clients.checks import script
from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Hosted, Lines, Schedule
from ledtwin.clients.checks.results import USUAL, Keep, Measured, Trial, Variation
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import Error
from ledtwin.protocol.script import walk
from ledtwin.runtime.engine import Engine

if TYPE_CHECKING:
    from ledtwin.clients.captures.measured.band import Options

ABILITIES = Abilities()
_NO_HINTS = Hints()
_NOTHING = Keep(light=False, sources=False, output=False)


class Replay(NamedTuple):
    """`pins` are words such as `EN=D0`, and `measured` such as `LED1=CH2/10ohm`.

    `before` and `after` are script lines with their places.
    """

    board: m.NewBoard
    path: str
    pins: tuple[str, ...] = ()
    before: script.Lines = ()
    after: script.Lines = ()
    hints: Hints = _NO_HINTS
    schedule: Schedule = ()
    measured: tuple[str, ...] = ()

    @property
    def abilities(self) -> Abilities:
        return ABILITIES

    def _hosted(self, variation: Variation, keep: Keep) -> Hosted:
        lines = Lines(self.before, self.schedule, self.after)
        return Hosted(self.path, self.board, variation, keep, lines, host="the capture")

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        """A file that cannot be read to its end raises, so that no part of it gets a verdict."""
        hosted = self._hosted(variation, keep)
        try:
            with formats.opened(self.path, self.hints) as capture:
                player = _Player(hosted, capture, self.pins, self.measured)
                hosted.start(player.nets)
                idle = player.play(self.before)
        except VoltsAfterAllError as found:
            hints = self.hints._replace(volts=(*self.hints.volts, found.column))
            return self._replace(hints=hints).check(variation, keep)
        twins: list[Hosted] = []  # a board keeps only a weak reference to what runs its `--at` lines

        def twin(options: "Options") -> Engine:
            kept = (pair for pair in variation.options if pair[0].lower() not in ("corner", "seed"))
            twins[:] = [self._hosted(variation._replace(options=(*kept, *options)), _NOTHING)]
            twins[-1].start(player.nets)
            return twins[-1].engine

        measured = player.measure(self.board, twin) if self.measured else ()
        try:
            hosted.judge(idle, every_net=capture.own and not self.pins)
        except Error as error:
            return hosted.trial(error)
        trial = hosted.trial()
        return trial._replace(runs=tuple(run._replace(measured=measured) for run in trial.runs))


def _with_bar(shares: Iterator[float], path: str) -> Iterator[float]:
    from tqdm import tqdm

    form = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    name = "".join(filter(str.isprintable, os.path.basename(path)))
    with tqdm(total=1000, desc=name, bar_format=form, leave=False) as bar:
        for share in shares:
            bar.update(min(1000, int(1000 * share)) - bar.n)
            yield share


class _Player:
    def __init__(
        self, hosted: Hosted, capture: Capture, pins: tuple[str, ...], measured: tuple[str, ...]
    ) -> None:
        self.bench, self.capture, self.engine = hosted.bench, capture, hosted.engine
        self.wires = wiring.wires(capture, self.engine.names, pins)
        self.probes = probes.probes(capture, self.engine.names, measured, self.wires) if measured else []
        self.channels = [wire.channel for wire in self.wires] + [probe.channel for probe in self.probes]
        if len(self.channels) > limits.NAMES:
            raise capture.error(f"a check takes up to {limits.NAMES} channels")
        self.commands: list[m.Command] = []  # kept only for the twins of `measure`
        self.history: list[str] = []
        self.by_name = not pins
        self.nets = tuple(wire.net for wire in self.wires)
        self.inputs = [wire.net for wire in self.wires if not wire.supply]
        self.period = math.ceil(capture.period or 0)

    def _execute(self, command: m.Command) -> None:
        self.bench.execute(command)
        if self.probes:
            self.commands.append(command)

    def _sample(self, cut: bool) -> None:
        for net in self.inputs:
            self._execute(m.Sampling(net, self.period, cut))

    def _send(self, track: Track, everything: bool) -> None:
        for kind, content in track.take(everything):
            if kind == "edges":
                self._execute(m.Edges(self.nets, content))
            elif kind == "slopes":
                self._execute(m.Slopes(self.nets, content))
            elif kind == "blur":
                self.period = self.period or 1
                self._sample(cut=False)
            elif self.nets[content] in self.inputs:
                self._execute(m.Sampling(self.nets[content], self.period, True))

    def _stream(self) -> Track:
        analog = any(wire.channel.kind == "volts" for wire in self.wires)
        track = Track(self.wires, self.capture.tick, analog, self.engine.design.logic, len(self.probes))
        shares = self.capture.scan(track, self.channels)
        if sys.stderr.isatty() and self.bench.keep.output:
            shares = _with_bar(shares, self.capture.path)
        for _ in shares:
            self._send(track, everything=False)
        self._send(track, everything=True)
        self._execute(m.Wait(track.time - track.played))
        return track

    def _with_unknown_history(self, before: script.Lines) -> Iterator[tuple[Controller, list[wiring.Wire]]]:
        """The chips that the capture switches, with those wires, unless the lines `before` it drove one of them."""
        engine = self.engine
        commands = (step.command for step in walk(script.parse(before)))
        given = {
            engine.net_name(each.net)
            for each in commands
            if isinstance(each, m.Set | m.Ramp | m.Pulse | m.Pwm)
        }
        for controller in () if self.capture.own else engine.controllers:
            nets = {controller.pins[pin] for pin in controller.switching}
            wires = [
                wire for wire in self.wires if not wire.supply and nets & set(engine.design.fed_by(wire.net))
            ]
            is_off = engine.read(f"{controller.chip.prefix}state") == "off"
            if wires and is_off and given.isdisjoint(wire.net for wire in wires):
                yield controller, wires

    def play(self, before: script.Lines) -> list[str]:
        """Returns the inputs that never changed."""
        bench, capture, engine = self.bench, self.capture, self.engine
        start, unknown = engine.now, list(self._with_unknown_history(before))
        for controller, _ in unknown:
            engine.unknown_history(controller.chip.name)
        track = self._stream()
        self.start, self.recordings = start, track.recordings
        self.period = 0  # what `--after` does is exact, but it ends a level whose width is unknown
        self._sample(cut=True)
        seen = [(wire, Summary(*track.summary(slot))) for slot, wire in enumerate(self.wires)]
        for wire, summary in seen:
            if summary.began < 0:
                raise capture.error(f"channel {wire.channel.name} never has a value")
        moved = any(summary.edges or summary.lowest < summary.highest for _, summary in seen)
        bench.notes += [remarks.extent(capture, track, start), *(remarks.channel(*pair) for pair in seen)]
        bench.notes += [*capture.notes, *remarks.unused(capture, self.channels)]
        for controller, wires in unknown:
            self.history += remarks.perhaps_on(controller, [pair for pair in seen if pair[0] in wires])
        bench.notes += self.history
        if capture.own and self.by_name and moved:  # our own dumps hold every net, used or not
            return []
        return [wire.net for wire, summary in seen if not (wire.supply or summary.edges)]

    def _unknown_state(self) -> str:
        if self.history:
            return "The chip may have been on before the capture; --before can give its history."
        if any(finding.severity == "error" for finding in self.bench.execute(m.Judge()).findings):
            return "A rule was broken, so the chip's state is not certain."
        return ""

    def measure(self, board: m.NewBoard, twin: "Callable[[Options], Engine]") -> tuple[Measured, ...]:
        """Call it after `play`. `twin` gives the board with other options, as it was at the capture's start."""
        from ledtwin.boards.lint import failing_lines
        from ledtwin.clients.captures.measured import band, expected, judge, traces

        engine, period = self.engine, math.ceil(self.capture.period or 0)
        twins = band.Twins(twin, self.commands, set().union(*map(expected.signals, self.probes)))
        unknown, found = self._unknown_state(), []
        has_supply = any(wire.supply for wire in self.wires)
        is_marginal = bool(has_supply or engine.active_faults() or failing_lines(board))
        for probe, recording in zip(self.probes, self.recordings, strict=True):
            if not recording.times:
                raise self.capture.error(f"channel {probe.channel.name} never has a value")
            trace = traces.of(probe, recording, period, self.start, engine.now, engine.design.logic)
            found.append(
                judge.report(engine, expected.Expected(probe, trace, twins, period), is_marginal, unknown)
            )
            self.bench.notes += found[-1].notes
        judge.report_matching(engine, found)
        return tuple(each.picture for each in found)
