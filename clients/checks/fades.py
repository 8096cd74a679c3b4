"""A fade that takes its level from a clock shows other levels after a stall, and is still the same fade.

With a new duty every 20 ms, one run shows those of 20, 40 and 60 ms, and a stalled one those of 20, 47 and 67 ms.
Only dimming is taken for a fade: a counting chip that is a step off has miscounted.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import isclose

from ledtwin.clients.checks.light import is_held, length
from ledtwin.clients.checks.results import Hold

_LONGEST = 100_000_000  # ns; a level that lasts longer is meant for itself
_FEWEST = 4  # changes of the level
_STEEPEST = 0.25  # of the brightest level, from one to the next
_EXACT = 1e-3


def _levels(holds: Sequence[Hold]) -> Iterator[tuple[Hold, float]]:
    """Each level of a fade, with the larger of the changes of current beside it. A sawtooth's jump is none."""
    steepest = _STEEPEST * max((hold.amps for hold in holds), default=0)
    dimmed = (hold for hold in holds if hold.period_ns and not hold.step)
    for is_brief, group in groupby(dimmed, lambda hold: length(hold) <= _LONGEST):
        row = list(group)
        changes = [abs(one.amps - other.amps) for one, other in pairwise(row)]
        gentle = [change if change <= steepest else 0 for change in changes]
        if is_brief and sum(map(bool, gentle)) >= _FEWEST:
            beside = map(max, [0, *gentle], [*gentle, 0])
            yield from ((hold, change) for hold, change in zip(row, beside, strict=True) if change)


def ends_in_one(holds: Sequence[Hold]) -> bool:
    return any(hold is holds[-1] for hold, _ in _levels(holds))


def resampled(own: Sequence[Hold], plain: Sequence[Hold], stall_ns: int) -> set[Hold]:
    """The levels of the plain run's fades that a stalled run comes near, and those of its own that do so.

    It is empty unless the run has shown that it reads a clock: by a new level, or by coming to its last one early.
    Any other run that leaves out a level has lost it.
    """
    pairs = []
    dimmed = [hold for hold in own if hold.period_ns]
    for level, reach in _levels(plain):
        first = bisect_left(dimmed, level.start_ns, key=lambda hold: hold.end_ns)
        last = bisect_left(dimmed, level.end_ns + stall_ns, key=lambda hold: hold.start_ns)
        pairs += [(hold, level) for hold in dimmed[first:last] if abs(hold.amps - level.amps) <= reach]
    new = {hold for hold, _ in pairs if is_held(hold)}
    new -= {hold for hold, level in pairs if isclose(hold.amps, level.amps, rel_tol=_EXACT)}
    is_early = bool(pairs) and own[-1].start_ns < plain[-1].start_ns
    return {hold for pair in pairs for hold in pair} if new or is_early else set()
