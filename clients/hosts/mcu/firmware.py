"""The check that `ledtwin firmware` makes: an emulated microcontroller, as the host of one board."""

import functools
from typing import NamedTuple

from ledtwin.clients.checks import outlook, script
from ledtwin.clients.checks.host import Abilities, MachineError
from ledtwin.clients.checks.hosted import Hosted, Lines, Schedule
from ledtwin.clients.checks.results import USUAL, Keep, Trial, Variation
from ledtwin.clients.hosts.mcu.interface import EmulatorPlan, Microcontroller
from ledtwin.clients.hosts.mcu.run import LONGEST_CALL, FirmwareRun
from ledtwin.clients.hosts.sources import Stack
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError

ABILITIES = Abilities(live=True, runs_code=True)
TIMEOUT = 60.0


class Firmware(NamedTuple):
    """`pins` are words such as `EN=D5`, and `before` and `after` are script lines with their places.

    The host comes out of reset when `before` ends, and runs for `span` ns. `schedule` has lines to run
    meanwhile, each after its time since reset and its place. `timeout` is in seconds of the wall clock.
    `elf` is the path of the file that has the firmware's debug information, if any has. `notes` go into each run.
    Firmware that `ledtwin test` built has no `span`: it runs until it has made a variation's calls. Its lines are
    looked for in the driver's `sources` first.
    """

    board: m.NewBoard
    name: str
    mcu: Microcontroller
    pins: tuple[str, ...]
    span: int
    before: script.Lines = ()
    after: script.Lines = ()
    schedule: Schedule = ()
    timeout: float = TIMEOUT
    elf: str = ""
    one_at_a_time: bool = False
    notes: tuple[str, ...] = ()
    poll_every_ns: int = 0
    sources: tuple[str, ...] = ()

    @property
    def code(self) -> Stack:
        return Stack(self.elf, (), preferred=self.sources)

    @property
    def abilities(self) -> Abilities:
        texts = Lines(self.before, self.schedule, self.after).texts()
        return ABILITIES._replace(one_at_a_time=self.one_at_a_time).taking(texts)

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        """It has a run for each of the host's speeds, up to the first that could not be used."""
        trials = []
        for speed in self.mcu.speeds:
            trials.append(_prepared(self, variation, keep, speed).trial(self.name, self.code))
            if trials[-1].errors:
                break
        trial = trials[-1]._replace(
            runs=tuple(run for trial in trials for run in trial.runs),
            stall_points=max(trial.stall_points for trial in trials),
            stall_place=trials[0].stall_place,
        )
        return outlook.of_host(self, variation, trial) if keep.output else trial


def _prepared(
    firmware: Firmware, variation: Variation, keep: Keep, speed: str, points: bool = False
) -> FirmwareRun:
    mcu, calls = firmware.mcu, variation.calls
    span = firmware.span or sum(LONGEST_CALL + call.gap_ns for call in calls) + 2 * LONGEST_CALL
    plan = EmulatorPlan(speed, span + variation.overtime_ns, firmware.timeout, list_points=points)
    plan = plan._replace(list_stacks=keep.tape, calls=calls, poll_every_ns=firmware.poll_every_ns)
    if variation.stall_point >= 0:
        found = _points(firmware, variation.unstalled, speed)
        if variation.stall_point < len(found):  # or else only another speed gets that far
            plan = plan._replace(stall_at=found[variation.stall_point], stall_ns=variation.stall_ns)
    name = f"{firmware.name} on {speed}" if len(mcu.speeds) > 1 else firmware.name
    lines = Lines(firmware.before, firmware.schedule, firmware.after)
    hosted = Hosted(name, firmware.board, variation, keep, lines, firmware.span, mcu.label)
    hosted.bench.notes += firmware.notes
    return FirmwareRun(hosted, mcu, firmware.pins, plan)


@functools.lru_cache(maxsize=4)
def _points(firmware: Firmware, unstalled: Variation, speed: str) -> list[int]:
    """Where to stall. The last chance before a write is known only after it, so a run with no stall finds them."""
    run = _prepared(firmware, unstalled, Keep(light=False, sources=False, output=False), speed, points=True)
    trial = run.trial(firmware.name, firmware.code)
    if trial.errors:  # with points missing, a stalled run would pass as an undisturbed one
        raise (MachineError if trial.machine_trouble else InputError)(trial.errors[0])
    return run.points
