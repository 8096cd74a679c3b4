"""Doubts a width that misses of the flash's cache, which take no time here, could take past its maximum."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.clients.hosts.mcu.interface import Concern
from ledtwin.clients.hosts.mcu.maximums import Margins, is_kept_maximum
from ledtwin.protocol.findings import Margin
from ledtwin.protocol.units import show_time

# An assumption: eight bytes in quad mode take 28 clocks of the flash, at a quarter of clk_sys, and some to spare.
MISS_CYCLES = 128
FEWEST_MISSES = 4  # something else may always have taken the loop's own lines from the cache


class Width(NamedTuple):
    """The `ns` from one edge that the core made to the next, at `end`, and the misses meanwhile."""

    slot: int
    end: int
    ns: int
    misses: int


class Residence(NamedTuple):
    """Where the code lies that makes a slot's edges, `since` this one."""

    slot: int
    since: int
    in_flash: bool


def _ran_from_flash(slot: int, margin: Margin, residences: Sequence[Residence]) -> bool:
    own = [
        residence for residence in residences if residence.slot == slot and residence.since <= margin.time_ns
    ]
    earlier = sum(residence.since <= margin.time_ns - margin.measured for residence in own)
    return any(residence.in_flash for residence in own[max(0, earlier - 1) :])


def _exposed(slot: int, margin: Margin, widths: Sequence[Width], from_flash: bool) -> Iterator[Width]:
    """The tightest, which may be a period of two widths, and any shorter one that had misses."""
    own = [width for width in widths if width.slot == slot]
    within = sum(width.misses for width in own if 0 <= margin.time_ns - width.end < margin.measured)
    yield Width(slot, margin.time_ns, margin.measured, max(within, FEWEST_MISSES if from_flash else 0))
    yield from (width for width in own if width.ns <= margin.measured)


def doubts(
    margins: Margins, widths: Sequence[Width], residences: Sequence[Residence], hz: float
) -> Iterator[Concern]:
    """`widths` are those that had misses."""
    miss_ns = MISS_CYCLES * 1e9 / hz
    for slot, margin in margins:
        if not is_kept_maximum(margin):
            continue
        exposed = _exposed(slot, margin, widths, _ran_from_flash(slot, margin, residences))
        worst = max(exposed, key=lambda width: width.ns + width.misses * miss_ns)
        if worst.ns + (extra := round(worst.misses * miss_ns)) > margin.limit:
            message = (
                f"A width of {show_time(worst.ns)} on {margin.pin} ran from flash, and is "
                f"{show_time(margin.limit - worst.ns)} short of {margin.rule}. Misses of the cache, which take "
                f"no time here, could add {show_time(extra)}."
            )
            yield Concern("host.flash_cache", message, slot, worst.end)
