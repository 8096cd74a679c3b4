"""One run of firmware on one board, at one speed."""

import contextlib
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from ledtwin.clients.checks.hosted import Hosted
from ledtwin.clients.checks.results import Source, Trial
from ledtwin.clients.hosts import pins
from ledtwin.clients.hosts.mcu import pool, wiring
from ledtwin.clients.hosts.mcu.cable import Cable
from ledtwin.clients.hosts.mcu.host import Emulator, Host, Plan, Slice
from ledtwin.clients.hosts.mcu.replay import Replay
from ledtwin.clients.hosts.mcu.uart import Uart
from ledtwin.protocol import limits
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time


@contextlib.contextmanager
def _progress(span: int, wanted: bool) -> Iterator[Callable[[int], object]]:
    if not (wanted and sys.stderr.isatty()):
        yield int
        return
    from tqdm import tqdm

    with tqdm(total=span, bar_format="firmware {l_bar}{bar}| {remaining} left", leave=False, delay=1) as bar:
        yield lambda now: bar.update(now - bar.n)


class Attempt:
    """`words` are those of `--pin`. Once it has run, `points` has the places to stall at, if the plan asked."""

    def __init__(self, hosted: Hosted, host: Host, words: Sequence[str], plan: Plan) -> None:
        self.hosted, self.host, self.plan = hosted, host, plan
        self.wires = pins.wires(words, hosted.engine.describe())
        self.outputs = [wire for wire in self.wires if wire.driven]
        self.inputs = [wire for wire in self.wires if not wire.driven]
        # A chip that is lit at the start stays so until the firmware takes its pins.
        nets = {} if hosted.variation.start else hosted.engine.design.nets
        self.pins = wiring.connect(
            host, self.wires, {name for name, net in nets.items() if net.pull == "none"}
        )
        self.uart = Uart(hosted.bench.printed)
        self.points: list[int] = []
        self.feeds: list[tuple[int, tuple[int, ...]]] = []
        self.fed = (1,) * len(self.inputs)
        self.driven = self.heard = 0

    def _play(self, emulator: Emulator, cable: Cable, piece: Slice) -> bool:
        """Returns False if the emulator went back for a change of its inputs, which makes the slice void."""
        end = min(piece.end, self.plan.span)
        characters = deque(zip(piece.uart[::2], piece.uart[1::2], strict=True))
        while True:
            if (levels := cable.levels) != self.fed:
                self.fed = levels
                self.feeds.append((cable.now, levels))
                if emulator.feed(cable.now, levels):
                    return False
            if (began := cable.now) >= end:
                return True
            cable.play(piece, end)
            while characters and (characters[0][0] < cable.now or cable.now == piece.end):
                time, byte = characters.popleft()
                if time >= began:
                    self.uart.receive(time, byte)

    def _run(self, emulator: Emulator, cable: Cable) -> str | None:
        """Returns the fault that ended the run, if one did."""
        emulator.reset(self.plan)
        piece = emulator.next()
        if not self.hosted.variation.start:
            cable.release(piece)
        with _progress(self.plan.span, not self.plan.swept) as show:
            while True:
                if self._play(emulator, cable, piece):
                    self.hosted.bench.stall_points += piece.passed
                    self.points += piece.points
                    self.driven |= piece.driven
                    self.heard |= piece.heard
                    if piece.fault or piece.end >= self.plan.span:
                        return piece.fault
                    show(cable.now)
                piece = emulator.next()

    def _review(self, emulator: Emulator) -> None:
        engine, began = self.hosted.engine, self.hosted.began
        nets = {(chip.name, pin): net for chip in engine.design.chips for pin, net in chip.pins.items()}
        slots = {wire.net: slot for slot, wire in enumerate(self.outputs)}
        margins = [
            (slots[net], margin._replace(time_ns=margin.time_ns - began))
            for margin in engine.ledger.margins()
            if (net := nets.get((margin.chip, margin.pin))) in slots and margin.time_ns >= began
        ]
        review = emulator.review(margins)
        self.hosted.bench.notes += review.notes
        for rule, message, slot, time in review.doubts:
            pin = "" if slot is None else self.outputs[slot].net
            engine.doubt(rule, message, pin, None if time is None else began + time)

    def _judge(self, cable: Cable) -> None:
        for slot, wire in enumerate(self.outputs):
            if cable.moved(slot) and not self.driven >> slot & 1:
                self.hosted.bench.fail(
                    f"--pin {wire.net}={wire.pin}",
                    "the firmware never made this pin an output. Only its pull-up resistor drove the net, "
                    "which guarantees neither a level nor an edge.",
                )
        self.hosted.judge(
            [wire.net for slot, wire in enumerate(self.outputs) if not cable.moved(slot)],
            {wire.net: wire.pin for index, wire in enumerate(self.inputs) if not self.heard >> index & 1},
        )

    def _name_lines(self, elf: str) -> None:
        hosted, nets = self.hosted, [wire.net for wire in self.outputs]
        engine, began = hosted.engine, hosted.began
        replay = Replay(self.host, self.pins, self.plan, self.feeds, elf)

        def locate(_: object) -> list[Source]:
            return replay.sources(engine.verdict(), engine.describe(), nets, began)

        hosted.bench.locate = locate
        hosted.stall_place = replay.stall_place()

    def trial(self, name: str, elf: str) -> Trial:
        """`elf` is the file that may have debug information."""
        hosted = self.hosted
        try:
            hosted.start([wire.net for wire in self.outputs], [wire.net for wire in self.inputs])
            if self.plan.span > limits.TIME - hosted.began:
                raise InputError(f"--for would take time past its limit of {limits.TIME} ns")
            cable = Cable(hosted.engine, self.wires)
            with pool.borrowed(self.host, self.pins) as emulator:
                try:
                    fault = self._run(emulator, cable)
                finally:
                    self.uart.flush()
                self._review(emulator)
            if elf and hosted.keep.sources:
                self._name_lines(elf)
            if fault:
                raise InputError(f"{name}: at {show_time(cable.now)} {fault}")
            self._judge(cable)
        except Error as error:
            return hosted.trial(error)
        return hosted.trial()
