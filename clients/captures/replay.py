"""The check that `ledtwin check` makes: one capture, played on one board."""

import math
import os
import sys
from collections.abc import Iterator
from typing import NamedTuple

from ledtwin.clients.captures import formats, remarks, wiring
from ledtwin.clients.captures.capture import Capture, Hints, Summary, VoltsAfterAllError
from ledtwin.clients.captures.track import Track
from ledtwin.clients.checks import script
from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Hosted, Lines, Schedule
from ledtwin.clients.checks.results import USUAL, Keep, Trial, Variation
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import Error

ABILITIES = Abilities()
_NO_HINTS = Hints()


class Replay(NamedTuple):
    """`pins` are words such as `EN=D0`, and `before` and `after` are script lines with their places."""

    board: m.NewBoard
    path: str
    pins: tuple[str, ...] = ()
    before: script.Lines = ()
    after: script.Lines = ()
    hints: Hints = _NO_HINTS
    schedule: Schedule = ()

    @property
    def abilities(self) -> Abilities:
        return ABILITIES

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        """A file that cannot be read to its end raises, so that no part of it gets a verdict."""
        lines = Lines(self.before, self.schedule, self.after)
        hosted = Hosted(self.path, self.board, variation, keep, lines, host="the capture")
        try:
            with formats.opened(self.path, self.hints) as capture:
                player = _Player(hosted, capture, self.pins)
                hosted.start(player.nets)
                idle = player.play()
        except VoltsAfterAllError as found:
            hints = self.hints._replace(volts=(*self.hints.volts, found.column))
            return self._replace(hints=hints).check(variation, keep)
        try:
            hosted.judge(idle, every_net=capture.own and not self.pins)
        except Error as error:
            return hosted.trial(error)
        return hosted.trial()


def _with_bar(shares: Iterator[float], path: str) -> Iterator[float]:
    from tqdm import tqdm

    form = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    name = "".join(filter(str.isprintable, os.path.basename(path)))
    with tqdm(total=1000, desc=name, bar_format=form, leave=False) as bar:
        for share in shares:
            bar.update(min(1000, int(1000 * share)) - bar.n)
            yield share


class _Player:
    def __init__(self, hosted: Hosted, capture: Capture, pins: tuple[str, ...]) -> None:
        self.bench, self.capture, self.engine = hosted.bench, capture, hosted.engine
        self.wires = wiring.wires(capture, self.engine.names, pins)
        self.by_name = not pins
        self.nets = tuple(wire.net for wire in self.wires)
        self.inputs = [wire.net for wire in self.wires if not wire.supply]
        self.period = math.ceil(capture.period or 0)

    def _sample(self, cut: bool) -> None:
        for net in self.inputs:
            self.bench.execute(m.Sampling(net, self.period, cut))

    def _send(self, track: Track, everything: bool) -> None:
        for kind, content in track.take(everything):
            if kind == "edges":
                self.bench.execute(m.Edges(self.nets, content))
            elif kind == "slopes":
                self.bench.execute(m.Slopes(self.nets, content))
            elif kind == "blur":
                self.period = self.period or 1
                self._sample(cut=False)
            elif self.nets[content] in self.inputs:
                self.bench.execute(m.Sampling(self.nets[content], self.period, True))

    def _stream(self) -> Track:
        channels = [wire.channel for wire in self.wires]
        analog = any(channel.kind == "volts" for channel in channels)
        track = Track(self.wires, self.capture.tick, analog, self.engine.design.logic)
        shares = self.capture.scan(track, channels)
        if sys.stderr.isatty() and self.bench.keep.output:
            shares = _with_bar(shares, self.capture.path)
        for _ in shares:
            self._send(track, everything=False)
        self._send(track, everything=True)
        self.bench.execute(m.Wait(track.time - track.played))
        return track

    def play(self) -> list[str]:
        """Returns the inputs that never changed."""
        bench, capture, engine = self.bench, self.capture, self.engine
        start, off = engine.now, remarks.chips_off(engine)
        track = self._stream()
        self.period = 0  # what `--after` does is exact, but it ends a level whose width is unknown
        self._sample(cut=True)
        seen = [(wire, Summary(*track.summary(slot))) for slot, wire in enumerate(self.wires)]
        for wire, summary in seen:
            if summary.began < 0:
                raise capture.error(f"channel {wire.channel.name} never has a value")
        moved = any(summary.edges or summary.lowest < summary.highest for _, summary in seen)
        bench.notes += [remarks.extent(capture, track, start), *(remarks.channel(*pair) for pair in seen)]
        bench.notes += [*capture.notes, *remarks.unused(capture, self.wires)]
        if not capture.own:
            bench.notes += remarks.perhaps_on(engine.design, off, seen)
        if capture.own and self.by_name and moved:  # our own dumps hold every net, used or not
            return []
        return [wire.net for wire, summary in seen if not (wire.supply or summary.edges)]
