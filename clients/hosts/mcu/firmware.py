"""The check that `ledtwin firmware` makes: an emulated microcontroller, as the host of one board."""

import functools
from typing import NamedTuple

from ledtwin.clients.checks import script
from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Hosted, Lines, Schedule
from ledtwin.clients.checks.results import USUAL, Keep, Trial, Variation
from ledtwin.clients.hosts.mcu.attempt import Attempt
from ledtwin.clients.hosts.mcu.host import Host, Plan
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError

ABILITIES = Abilities(live=True, runs_code=True)
TIMEOUT = 60.0


class Firmware(NamedTuple):
    """`pins` are words such as `EN=D5`, and `before` and `after` are script lines with their places.

    The host comes out of reset when `before` ends, and runs for `span` ns. `schedule` has lines to run
    meanwhile, each after its time since reset and its place. `timeout` is in seconds of the wall clock.
    `elf` is the path of the file that has the firmware's debug information, if any has.
    """

    board: m.NewBoard
    name: str
    image: Host
    pins: tuple[str, ...]
    span: int
    before: script.Lines = ()
    after: script.Lines = ()
    schedule: Schedule = ()
    timeout: float = TIMEOUT
    elf: str = ""
    one_at_a_time: bool = False

    @property
    def abilities(self) -> Abilities:
        texts = Lines(self.before, self.schedule, self.after).texts()
        return ABILITIES._replace(one_at_a_time=self.one_at_a_time).taking(texts)

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        """It has a run for each of the host's speeds, up to the first that could not be used."""
        trials = []
        for speed in self.image.speeds:
            trials.append(_attempt(self, variation, keep, speed).trial(self.name, self.elf))
            if trials[-1].errors:
                break
        return trials[-1]._replace(
            runs=tuple(run for trial in trials for run in trial.runs),
            stall_points=max(trial.stall_points for trial in trials),
            stall_place=trials[0].stall_place,
        )


def _attempt(
    firmware: Firmware, variation: Variation, keep: Keep, speed: str, list_points: bool = False
) -> Attempt:
    host = firmware.image
    span = firmware.span + variation.overtime_ns
    plan = Plan(speed, span, firmware.timeout, list_points=list_points, swept=not keep.output)
    if variation.stall_point >= 0:
        calm = variation._replace(stall_ns=0, stall_point=-1, overtime_ns=0)
        points = _points(firmware, calm, speed)
        if variation.stall_point < len(points):  # or else only another speed gets that far
            plan = plan._replace(stall_at=points[variation.stall_point], stall_ns=variation.stall_ns)
    name = f"{firmware.name} on {speed}" if len(host.speeds) > 1 else firmware.name
    lines = Lines(firmware.before, firmware.schedule, firmware.after)
    return Attempt(
        Hosted(name, firmware.board, variation, keep, lines, firmware.span, host.label),
        host,
        firmware.pins,
        plan,
    )


@functools.lru_cache(maxsize=4)
def _points(firmware: Firmware, calm: Variation, speed: str) -> list[int]:
    """Where to stall. The last chance before a write is known only after it, so a calm run finds them."""
    attempt = _attempt(
        firmware, calm, Keep(light=False, sources=False, output=False), speed, list_points=True
    )
    if errors := attempt.trial(firmware.name, firmware.elf).errors:
        raise InputError(errors[0])  # with points missing, a stalled run would pass as an undisturbed one
    return attempt.points
