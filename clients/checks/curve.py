"""What is wrong with a driver's light, taken over its levels."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.checks import light

_WOBBLE = 0.002  # a share of the light by which it may turn back


class Shown(NamedTuple):
    """One chip's light at one level. `wraps` counts how often its count went round on the way there."""

    amps: float
    step: int
    wraps: int = 0

    def __str__(self) -> str:
        return light.words(self.amps, self.step)

    def same(self, other: "Shown") -> bool:
        return light.alike(self.amps, other.amps) and self.step == other.step


class Flaw(NamedTuple):
    """`levels` must run together to show it again."""

    level: int
    why: str
    levels: Sequence[int]
    unsure: bool = False


Curve = dict[int, Shown]  # by level, the lowest first


def _rising(values: Sequence[float]) -> list[int]:
    """The indices of a longest run that never falls, not all of them neighbours."""
    tops: list[float] = []  # for each length, the lowest that a run of that length has had to reach
    lasts: list[int] = []
    before = []
    for index, value in enumerate(values):
        length = bisect_right(tops, value + abs(value) * _WOBBLE)
        before.append(lasts[length - 1] if length else -1)
        tops[length : length + 1] = [max(value, tops[length - 1]) if length else value]
        lasts[length : length + 1] = [index]
    found = lasts[-1:]
    while found and before[found[-1]] >= 0:
        found.append(before[found[-1]])
    return found[::-1]


def _turning_back(curve: Curve) -> Iterator[Flaw]:
    """The fewest levels without which the light goes one way."""
    levels = [level for level, shown in curve.items() if shown.amps]
    amps = [curve[level].amps for level in levels]
    up, down = _rising(amps), _rising([-value for value in amps])
    kept = [levels[index] for index in max(up, down, key=len)]
    for level in sorted(set(levels) - set(kept)):
        place = bisect_right(kept, level)
        near = kept[max(0, place - 1) : place + 1]
        beside = " and ".join(f"level {other} gives {curve[other]}" for other in near)
        why = f"the light turns back: level {level} gives {curve[level]}, but {beside}"
        yield Flaw(level, why, sorted({kept[0], *near, level, kept[-1]}))


def _wrapping(curve: Curve) -> Iterator[Flaw]:
    """For two levels, which show no direction. A count may go round on its way, but not into a fall or a leap."""
    for (below, before), (level, shown) in pairwise(curve.items()):
        leaps = level == below + 1 and abs(shown.step - before.step) > max(shown.step, before.step) / 2 > 1
        if before.amps and shown.wraps > before.wraps and (leaps or shown.amps < before.amps):
            why = f"the count wraps: level {level} gives {shown}, but level {below} gives {before}"
            yield Flaw(level, why, (below, level))


def _dark_after_lit(curve: Curve) -> Iterator[Flaw]:
    first_lit = next((level for level, shown in curve.items() if shown.amps), max(curve))
    for level, shown in curve.items():
        if not shown.amps and level > first_lit:
            why = f"level {level} is dark, though level {first_lit} gives {curve[first_lit]}"
            yield Flaw(level, why, (first_lit, level))


def _no_range(curve: Curve) -> Iterator[Flaw]:
    """Close levels may well share a step, so only a range that doubles is sure to need two lights."""
    lowest, top = min(curve), max(curve)
    if top > 0 and not curve[top].amps:
        yield Flaw(top, f"the top level, {top}, is dark", (top,))
    elif len(curve) > 1 and len({shown[:2] for shown in curve.values()}) == 1:
        unsure = top < 2 * lowest
        advice = "; sweep a wider range, to show that the level has any effect" * unsure
        yield Flaw(
            top, f"every level from {lowest} to {top} gives {curve[top]}{advice}", (lowest, top), unsure
        )


def flaws(curves: Sequence[Curve], whole: bool = True) -> list[Flaw]:
    """There is a curve for each chip. Unless they are `whole`, some levels have failed and are left out.

    A driver may leave some chips alone, so darkness is judged on their sum.
    """
    if not (curves and curves[0]):
        return []
    total = {
        level: curves[0][level] if len(curves) == 1 else Shown(sum(curve[level].amps for curve in curves), 0)
        for level in curves[0]
    }
    found = list(_dark_after_lit(total))
    if whole and not found:
        found += _no_range(total)
    for curve in curves:
        has_direction = sum(bool(shown.amps) for shown in curve.values()) > 2
        found += _turning_back(curve) if has_direction else _wrapping(curve)
    return found
