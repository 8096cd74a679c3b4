"""Tells how coarsely a logic analyser sampled, from the times of its edges, where its file does not say."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

# No analyser samples more slowly than 20 kHz. Edges on a coarser grid than that are only regular.
_SLOWEST = 50_000
# Usual rates whose periods are no whole number of nanoseconds, so that the times are rounded.
_ODD_PERIODS = [Fraction(2000, twice_mhz) for twice_mhz in (3, 6, 12, 24, 32, 48, 64, 96)]


def _is_near_multiple(gap: Fraction, period: Fraction, rounding: Fraction) -> bool:
    return abs(gap - round(gap / period) * period) < rounding


def coarsest_period(times: Sequence[Fraction]) -> Fraction | None:
    """The longest sample period that could have given these times, all in ns. None if they are exact."""
    gaps = {later - earlier for earlier, later in pairwise(times) if later > earlier}
    if not gaps:
        return None
    common = math.lcm(*(gap.denominator for gap in gaps))
    step = Fraction(math.gcd(*(int(gap * common) for gap in gaps)), common)
    rounding = max(step, Fraction(1))
    for period in _ODD_PERIODS:
        if period > 4 * rounding and all(_is_near_multiple(gap, period, rounding) for gap in gaps):
            return period
    return min(step, Fraction(_SLOWEST)) if step > 1 else None
