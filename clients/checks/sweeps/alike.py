"""Chooses the points at which to try a stall, where each trial takes a whole run of the host.

A loop passes one place in its code again and again, with the same time before and after. A stall there does the same
each time. So the points are put in groups by their site, those times and the checks that follow. A large group is tried
at a few of its points: its ends, those that stand out in any way, and others that change with the stall's length.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from math import log
from typing import NamedTuple

from ledtwin.clients.checks.light import LISTED
from ledtwin.clients.checks.results import Light, Run, Trial
from ledtwin.clients.checks.tape import Tape
from ledtwin.protocol import messages as m

_FACTOR = 1.25  # times within this of each other count as the same
_GOLDEN = 0.618033988749895  # steps of this share spread any number of picks evenly


class _Traits(NamedTuple):
    """What may set a point apart within its group."""

    width_ns: int
    levels: tuple[float, ...]  # the step, or else the current, that each chip shows next


def _size(span: int) -> int:
    return round(log(span + 1, _FACTOR))


def _next_level(light: Light, time: int) -> float:
    first = bisect_left(light.holds, time, key=lambda hold: hold.start_ns)
    return next((hold.step or hold.amps for hold in light.holds[first : first + 2] if hold.amps), 0)


def _checks(tape: Tape) -> Iterator[tuple[int, tuple[str, ...]]]:
    """When readings are expected or read, and their names."""
    for entry in tape.entries:
        if isinstance(entry.command, m.Expect):
            yield entry.time_ns, (entry.command.name,)
        elif isinstance(entry.command, m.Read):
            yield entry.time_ns, entry.command.names


def _described(run: Run, tape: Tape) -> Iterator[tuple[int, Hashable, _Traits]]:
    """Each point's number, what its group shares, and its traits. The last point comes first.

    Its `rest` is the first pause that follows and is long enough for a level to be seen.
    """
    times = [
        run.setup.began_ns if run.setup else 0,
        *(point.time_ns for point in tape.points),
        run.verdict.time_ns,
    ]
    checks, checked, rest = list(_checks(tape)), frozenset[str](), 0
    for index, point in reversed(list(enumerate(tape.points))):
        before, after = (max(0, times[at + 1] - times[at]) for at in (index, index + 1))
        if after >= LISTED:
            rest, checked = after, frozenset()
        while checks and checks[-1][0] > point.time_ns:
            checked = checked.union(checks.pop()[1])
        levels = tuple(_next_level(light, point.time_ns) for light in run.light)
        shared = point.site, _size(before), _size(after), _size(rest), checked
        yield point.number, shared, _Traits(before + after, levels)


class Groups:
    """A point that the host did not tell of is a group by itself."""

    def __init__(self, plain: Trial) -> None:
        keys: dict[int, tuple[Hashable, ...]] = defaultdict(tuple)
        self._traits: dict[int, _Traits] = {}
        for index, run in enumerate(plain.runs):
            for number, shared, traits in _described(run, run.tape) if run.tape else ():
                keys[number] += (index, shared)
                self._traits.setdefault(number, traits)
        firsts: dict[Hashable, int] = {}
        self._leaders = {number: firsts.setdefault(key, number) for number, key in keys.items()}

    def _grouped(self, points: Iterable[int]) -> dict[int, list[int]]:
        groups = defaultdict(list)
        for number in points:
            groups[self._leaders.get(number, number)].append(number)
        return groups

    def _standing_out(self, group: list[int]) -> Iterator[int]:
        """Of the points before one level, the last is taken: a stall at the first comes before any count."""
        traits = self._traits
        yield from (group[0], group[-1])
        for pick in (min, max):
            yield pick(group, key=lambda number: traits[number].width_ns)
            yield pick(reversed(group), key=lambda number: traits[number].levels)

    def chosen(self, points: Iterable[int], turn: int, spread: int) -> list[int]:
        """Of each group among `points`, those that stand out, and `spread` more. Each `turn` picks those anew."""
        found: set[int] = set()
        for group in self._grouped(points).values():
            if len(group) <= spread + 4:  # about so many stand out
                found.update(group)
            else:
                found.update(self._standing_out(group))
                shares = ((turn * spread + n + 1) * _GOLDEN % 1 for n in range(spread))
                found.update(group[int(share * len(group))] for share in shares)
        return sorted(found)

    def at_each_level(self, points: Iterable[int], like: Iterable[int]) -> list[int]:
        """Of `points`, the last before each level of light, in each group that has a point of `like`."""
        groups = self._grouped(points)
        lasts = {
            (leader, self._traits[number].levels): number
            for leader in self._grouped(like)
            for number in groups[leader]
        }
        return sorted(lasts.values())
