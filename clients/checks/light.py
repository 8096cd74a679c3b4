"""Levels of light: when two are the same, which of them last, and the words for them."""

from itertools import pairwise

from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.checks.results import Hold, Light
from ledtwin.protocol.units import show

HELD = 10_000_000  # ns; a level that lasts so long is compared
LISTED = 2_000_000  # and one that lasts so long is sure to be among a run's holds
_ALIKE = 0.02


def changes(waveform: Waveform) -> list[int]:
    """The times at which a pin changed."""
    steps = zip(waveform.times[1:], pairwise(waveform.values), strict=True)
    return [time for time, (before, after) in steps if before != after]


def alike(amps: float, other: float) -> bool:
    return abs(amps - other) <= _ALIKE * max(amps, other) + 1e-9


def same(hold: Hold, other: Hold) -> bool:
    """A dark chip's step cannot be seen."""
    return alike(hold.amps, other.amps) and (hold.step == other.step or not hold.amps)


def length(hold: Hold) -> int:
    return hold.end_ns - hold.start_ns


def is_held(hold: Hold) -> bool:
    """Dimming must last three periods, since a run that is shifted in time might have no whole one out of two."""
    return length(hold) >= max(HELD, 3 * hold.period_ns)


def last_lit(light: Light, briefly: bool = False) -> Hold | None:
    """The last light that is held; with `briefly`, the last of all the holds."""
    return next((hold for hold in reversed(light.holds) if hold.amps and (briefly or is_held(hold))), None)


def words(amps: float, step: int | None = 0) -> str:
    if not amps:
        return "no light"
    return f"step {step} ({show(amps, 'A', 3)})" if step else show(amps, "A", 3)
