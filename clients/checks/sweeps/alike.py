"""Chooses the points at which to try a stall, where each trial takes a whole run of the host.

A loop passes one place in its code again and again, with the same time before and after. A stall there does the same
each time. So the points are put in groups by their site and those times, and a large group is tried at a few of its
points: its ends, its longest and shortest widths, and others that change with the stall's length.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from math import log
from typing import NamedTuple

from ledtwin.clients.checks.light import LISTED
from ledtwin.clients.checks.results import Run, Trial

_FACTOR = 1.25  # times within this of each other count as the same
_GOLDEN = 0.618033988749895  # steps of this share spread any number of picks evenly


class _Surroundings(NamedTuple):
    """`rest_ns` is the first pause that follows and is long enough for a level to be seen."""

    number: int
    site: Hashable
    before_ns: int
    after_ns: int
    rest_ns: int


def _size(span: int) -> int:
    return round(log(span + 1, _FACTOR))


def _surroundings(run: Run) -> Iterator[_Surroundings]:
    """The last point first."""
    points = run.tape.points if run.tape else []
    times = [
        run.setup.began_ns if run.setup else 0,
        *(point.time_ns for point in points),
        run.verdict.time_ns,
    ]
    rest = 0
    for index in reversed(range(len(points))):
        before, after = (max(0, times[at + 1] - times[at]) for at in (index, index + 1))
        rest = after if after >= LISTED else rest
        yield _Surroundings(points[index].number, points[index].site, before, after, rest)


class Groups:
    """A point that the host did not tell of is a group by itself."""

    def __init__(self, plain: Trial) -> None:
        self._keys: dict[int, tuple[Hashable, ...]] = defaultdict(tuple)
        self._widths: dict[int, int] = {}
        for index, run in enumerate(plain.runs):
            for number, site, before, after, rest in _surroundings(run):
                self._keys[number] += (index, site, _size(before), _size(after), _size(rest))
                self._widths.setdefault(number, before + after)

    def chosen(self, points: Iterable[int], turn: int, most: int) -> list[int]:
        """Of `points`, in order, at most `most` from each group, which is 5 or more. Each `turn` picks anew."""
        groups = defaultdict(list)
        for number in points:
            groups[self._keys.get(number, number)].append(number)
        found: set[int] = set()
        for group in groups.values():
            if len(group) <= most:
                found.update(group)
                continue
            found |= {
                group[0],
                group[-1],
                *(pick(group, key=self._widths.__getitem__) for pick in (min, max)),
            }
            free = most - 4
            found |= {group[int((turn * free + n + 1) * _GOLDEN % 1 * len(group))] for n in range(free)}
        return sorted(found)
