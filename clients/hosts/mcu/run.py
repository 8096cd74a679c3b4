"""One run of firmware on one board, at one speed."""

import contextlib
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from ledtwin.clients.checks.explore.calls import CallTime
from ledtwin.clients.checks.hosted import Hosted
from ledtwin.clients.checks.results import Trial
from ledtwin.clients.hosts import pins
from ledtwin.clients.hosts.mcu import pool
from ledtwin.clients.hosts.mcu.cable import Cable
from ledtwin.clients.hosts.mcu.interface import Emulator, EmulatorPlan, Microcontroller, Slice
from ledtwin.clients.hosts.mcu.rerun import Feed, Rerun
from ledtwin.clients.hosts.mcu.uart import Uart
from ledtwin.clients.hosts.mcu.wiring import Wiring
from ledtwin.clients.hosts.sources import Stack
from ledtwin.protocol import limits, packed
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time

LONGEST_CALL = 10_000_000_000
_NOT_MODELLED = re.compile("emulated|modelled")


@contextlib.contextmanager
def _progress(span: int, wanted: bool) -> Iterator[Callable[[int], object]]:
    if not (wanted and sys.stderr.isatty()):
        yield int
        return
    from tqdm import tqdm

    with tqdm(total=span, bar_format="firmware {l_bar}{bar}| {remaining} left", leave=False, delay=1) as bar:
        yield lambda now: bar.update(now - bar.n)


class FirmwareRun:
    """`words` are those of `--pin`. Once it has run, `points` has the places to stall at, if the plan asked."""

    def __init__(
        self, hosted: Hosted, mcu: Microcontroller, words: Sequence[str], plan: EmulatorPlan
    ) -> None:
        self.hosted, self.mcu = hosted, mcu
        self.wires = pins.wires(words, hosted.engine.describe())
        # A chip that is lit at the start stays so until the firmware takes its pins.
        nets = {} if hosted.variation.start else hosted.engine.design.nets
        self.wiring = Wiring(mcu, self.wires, {name for name, net in nets.items() if net.pull == "none"})
        self.plan = plan._replace(stimuli=self.wiring.stimuli(hosted.inputs))
        self.uart = Uart(hosted.bench.printed)
        self.points: list[int] = []
        self.call_edges: list[int] = []  # when each call began and returned
        self.feeds: list[Feed] = []
        self.fed = self.wiring.pins.resting
        self.untouched = set(range(len(self.wiring.outputs)))
        self.driven = self.heard = self.lost = 0

    def _play(self, emulator: Emulator, cable: Cable, piece: Slice) -> bool:
        """Returns False if the emulator went back for a change of its inputs, which makes the slice void."""
        end = min(piece.end, self.plan.span)
        characters = deque(zip(piece.uart[::2], piece.uart[1::2], strict=True))
        while True:
            if (levels := self.wiring.at_pins(cable.levels)) != self.fed:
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

    def _note_first_edges(self, piece: Slice) -> None:
        """A pin that is first driven low is taken never to have been given a level: no emulator shows the latch."""
        codes = piece.edges[::8]  # each has a slot, and below it a level
        for slot in [slot for slot in self.untouched if slot << 2 in codes or slot << 2 | 1 in codes]:
            self.untouched.remove(slot)
            before, fell, _ = codes.partition(bytes([slot << 2]))
            if fell and slot << 2 | 1 not in before:
                delays = (delay for delay, _, _ in packed.edges(piece.edges[: 8 * (len(before) + 1)]))
                self.hosted.drives_unset(self.hosted.began + piece.start + sum(delays))

    def _take_note(self, piece: Slice) -> None:
        hosted = self.hosted
        for number, (time, site) in enumerate(piece.sites, hosted.bench.stall_points):
            hosted.add_point(number, hosted.began + time, site)
        hosted.bench.stall_points += piece.passed
        self._note_first_edges(piece)
        for index, wire in enumerate(self.wiring.inputs):
            if piece.alerted >> index & 1:
                hosted.hear(wire.net)
        self.points += piece.points
        self.call_edges += piece.calls
        self.driven |= piece.driven
        self.heard |= piece.heard
        self.lost += piece.lost

    def _hang(self, now: int) -> str | None:
        """Between two calls, it is the driver's poll or one of its handlers that keeps the CPU."""
        begun, is_in_call = divmod(len(self.call_edges), 2)
        gap = self.plan.calls[begun - 1].gap_ns if begun and not is_in_call else 0
        if not self.plan.calls or now - max(self.call_edges[-1:], default=0) - gap < LONGEST_CALL:
            return None
        what = "the call" if is_in_call else "`poll`, or an interrupt's handler,"
        return f"{what} had not returned after {show_time(LONGEST_CALL)}"

    def _run(self, emulator: Emulator, cable: Cable) -> str | None:
        """Returns the fault that ended the run, if one did."""
        emulator.reset(self.plan)
        piece = self.wiring.at_nets(emulator.next())
        if not self.hosted.variation.start:
            cable.release(piece)
        with _progress(self.plan.span, self.hosted.keep.output and not self.plan.calls) as show:
            while True:
                if self._play(emulator, cable, piece):
                    self._take_note(piece)
                    fault = piece.fault or self._hang(piece.end)
                    if fault or piece.finished or piece.end >= self.plan.span:
                        return fault
                    show(cable.now)
                piece = self.wiring.at_nets(emulator.next())

    def _review(self, emulator: Emulator) -> None:
        hosted, outputs = self.hosted, self.wiring.outputs
        engine, began = hosted.engine, hosted.began
        nets = {(chip.name, pin): net for chip in engine.design.chips for pin, net in chip.pins.items()}
        slots = {wire.net: slot for slot, wire in enumerate(outputs)}
        margins = [
            (slots[net], margin._replace(time_ns=margin.time_ns - began))
            for margin in engine.ledger.margins()
            if (net := nets.get((margin.chip, margin.pin))) in slots and margin.time_ns >= began
        ]
        review = emulator.review(margins)
        hosted.bench.notes += review.notes
        for rule, message, slot, time in review.concerns:
            pin = "" if slot is None else outputs[slot].net
            engine.report(rule, message, pin, None if time is None else began + time)
        if self.lost:
            hosted.bench.notes.append(
                f"The UART lost {self.lost} of the characters sent to it: it was off, or full."
            )
        if review.is_timeless and not (self.plan.stimuli or self.plan.poll_every_ns or self.wiring.inputs):
            hosted.shifts_from(began)

    def _judge(self, cable: Cable, rerun: Rerun) -> None:
        hosted, wiring = self.hosted, self.wiring
        for slot, wire in enumerate(wiring.outputs):
            if cable.moved(slot) and not self.driven >> slot & 1:
                message = (
                    f"The firmware never made {wire.pin} an output. Only its pull resistor drove the net, "
                    "which guarantees neither a level nor an edge."
                )
                hosted.engine.report("host.pull_only", message, wire.net)
        idle = [wire.net for slot, wire in enumerate(wiring.outputs) if not cable.moved(slot)]
        unread = {
            wire.net: wire.pin for index, wire in enumerate(wiring.inputs) if not self.heard >> index & 1
        }
        hosted.judge(idle, unread)
        if idle and hosted.keep.sources and not (hosted.may_idle or hosted.engine.allows("pin.idle")):
            hosted.bench.notes.append(rerun.why_idle(cable.now))

    def _end_with(self, fault: str, name: str, now: int, rerun: Rerun) -> None:
        keep = self.hosted.keep
        place = rerun.last_place(now + 1) if keep.sources or keep.writes else ""
        if self.plan.calls and not _NOT_MODELLED.search(fault):
            self.hosted.bench.fail(place, f"at {show_time(now)} {fault}")
        else:
            raise InputError(f"{name}: at {show_time(now)} {fault}" + (f" ({place})" if place else ""))

    def trial(self, name: str, code: Stack) -> Trial:
        """`code` names the file that may have debug information."""
        hosted = self.hosted
        engine, bench = hosted.engine, hosted.bench
        try:
            hosted.start(
                [wire.net for wire in self.wiring.outputs], [wire.net for wire in self.wiring.inputs]
            )
            if self.plan.span > limits.TIME - hosted.began:
                raise InputError(f"--for would take time past its limit of {limits.TIME} ns")
            cable = Cable(engine, self.wires)
            with pool.borrowed(self.mcu, self.wiring.pins) as emulator:
                try:
                    fault = self._run(emulator, cable)
                finally:
                    self.uart.flush()
                    times = [hosted.began + time for time in self.call_edges]
                    bench.call_times += (CallTime(*each) for each in zip_longest(times[::2], times[1::2]))
                self._review(emulator)
            rerun = Rerun(self.mcu, self.wiring, self.plan, self.feeds, code, hosted.began)
            if hosted.keep.sources:
                bench.locate = lambda _: rerun.sources(engine.verdict(), engine.describe())
                hosted.stall_place = rerun.stall_place()
            if hosted.keep.writes:
                bench.writes += rerun.writes(engine.now + 1)
            if fault:
                self._end_with(fault, name, cable.now, rerun)
            else:
                self._judge(cable, rerun)
        except Error as error:
            return hosted.trial(error)
        return hosted.trial()
