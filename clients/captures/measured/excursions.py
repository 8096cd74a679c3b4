"""Finds where a trace leaves its band by more than its noise can explain.

A short fault shows in a few samples, and a small error of gain only in the mean of many. So the samples are averaged
in blocks of several sizes, and each size is allowed the noise that neighbouring blocks of that size show. Samples
where the chip is surely lit, surely dark, and either are averaged apart, so that none hides another's error.
"""

import math
import statistics
from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.captures.measured import samples
from ledtwin.clients.captures.measured.band import Band

DARK, EITHER, LIT = range(3)
_DEVIATIONS = 6  # of the noise: of a million blocks, none strays so far by chance
_SMALLEST, _MOST_BLOCKS, _FEWEST_SLOW = 4, 100_000, 8
_Block = tuple[int, int, float, float, float]


class Excursion(NamedTuple):
    """From one sample's index to another's, with the means of the trace and of the band where it is plainest."""

    first: int
    last: int
    value: float
    low: float
    high: float
    plainness: float


class Slack(NamedTuple):
    """A band's end is dark up to `dark`. Beside the noise, a `lit` sample may be that far out, and others `unlit`.

    A `ripple` that repeats every `cycle` samples is allowed too, as far as a block does not average it out.
    """

    dark: float
    unlit: float
    lit: float
    ripple: float = 0
    cycle: float = 0

    def of(self, kind: int, size: int) -> float:
        if kind == DARK:
            return self.unlit
        return (self.lit if kind == LIT else self.unlit) + self.ripple * min(1, self.cycle / (math.pi * size))


class Comparison(NamedTuple):
    """`noise` is that of one sample, and `uncertainty` the share of the mean lit level that it could hide.

    That is None if no block is surely lit.
    """

    excursions: list[Excursion]
    noise: float
    uncertainty: float | None


def _deviation(steps: Iterable[float]) -> float:
    """A standard deviation, from the median step between neighbours, so that the signal's own steps do not count."""
    return 1.05 * statistics.median([abs(step) for step in steps] or [0])


def _noise(blocks: Sequence[_Block]) -> float:
    residues = [value - (low + high) / 2 for _, _, value, low, high in blocks]
    return _deviation(later - earlier for earlier, later in pairwise(residues))


def _merged(found: list[Excursion]) -> list[Excursion]:
    merged: list[Excursion] = []
    for each in sorted(found):
        if merged and each.first <= merged[-1].last + 1:
            before = merged.pop()
            plainest = max(before, each, key=lambda one: one.plainness)
            each = plainest._replace(first=before.first, last=max(before.last, each.last))
        merged.append(each)
    return merged


def _by_size(
    values: "array[float]", band: Band, dark: float, kind: int, smallest: int
) -> dict[int, list[_Block]]:
    """The blocks of each size, for as long as there are two."""
    found, size = {}, smallest
    while len(blocks := samples.blocks(values, band.low, band.high, dark, kind, size)) > (size > smallest):
        found[size], size = blocks, 4 * size
    return found


def compare(values: "array[float]", band: Band, slack: Slack) -> Comparison:
    smallest = max(_SMALLEST, len(values) // _MOST_BLOCKS)
    kinds = {kind: _by_size(values, band, slack.dark, kind, smallest) for kind in (DARK, EITHER, LIT)}
    # Blocks can be in step with a noise that repeats, and then they show too little of it.
    of_one = _deviation(values[at] - values[at - 1] for at in range(1, len(values), smallest + 1))
    # A slow noise shows only between large blocks, though it moves small ones as far. In the dark it is no signal.
    slow = {size: _noise(blocks) for size, blocks in kinds[DARK].items() if len(blocks) >= _FEWEST_SLOW}
    found: list[Excursion] = []
    uncertainties = []
    for kind, sizes in kinds.items():
        least, own = of_one / math.sqrt(smallest), list[Excursion]()
        for size, blocks in sizes.items():
            noise = max(least, _noise(blocks), *(slow[larger] for larger in slow if larger >= size))
            least = noise / 2  # a block four times as large has half of it at best
            allowance = _DEVIATIONS * noise + slack.of(kind, size)
            seen = _merged(own)  # smaller blocks have placed these more exactly
            for first, last, value, low, high in blocks:
                excess = max(low - value, value - high)
                if excess > allowance and not any(e.first <= last and first <= e.last for e in seen[:1000]):
                    own.append(Excursion(first, last, value, low, high, excess / max(allowance, 1e-12)))
            if kind == LIT:
                uncertainties.append(_DEVIATIONS * noise / statistics.fmean(high for *_, high in blocks))
        found += own
    return Comparison(_merged(found), of_one, min(uncertainties, default=None))
