"""Tries every level, each held only for as long as it takes to show. What looks wrong is then tried with rests."""

import random
from collections.abc import Iterator, Sequence

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call, Calls
from ledtwin.clients.checks.explore.habits import MS, Habits, rested
from ledtwin.clients.checks.explore.subject import Played, Subject

_MOST_LEVELS, _MOST_PERIODS = 500, 100_000  # in one run


def _reading_ns(habits: Habits) -> int:
    return max(MS, 5 * habits.period_ns // 2)


def holds(habits: Habits) -> list[int]:
    """How long to hold each level: the shortest that may do, and then those to fall back on."""
    responses = sorted({min(habits.step_response_ns, habits.response_ns), habits.response_ns})
    changing = (min(response * 5 // 4, habits.settle_ns or habits.rest_ns) for response in responses)
    return [
        *(max(2 * MS, span + habits.period_ns) + _reading_ns(habits) for span in changing),
        habits.rest_ns,
    ]


def sure_hold(habits: Habits) -> int:
    """The shortest in which any change has been seen to end."""
    return holds(habits)[-2]


def likeliest_first(levels: range) -> list[int]:
    """Arithmetic goes wrong at the ends of a range and beside a power of two, and a default is a round number."""
    shares = (levels[-1] * percent // 100 for percent in range(5, 100, 5))
    round_numbers = (digit * 10**power for power in range(1, 5) for digit in range(1, 10))
    beside_powers = (2**bit + step for bit in range(levels[-1].bit_length()) for step in (-1, 0, 1))
    shuffled = random.Random(len(levels)).sample(levels, len(levels))
    likely = (*levels[:3], *levels[-3:], *round_numbers, *shares, *beside_powers, *shuffled)
    return list(dict.fromkeys(level for level in likely if level in levels))


def switchings(subject: Subject) -> Iterator[Calls]:
    """Each level, and then each pair of calls that should bring it back."""
    pairs = [Call(entry) for pair in c.SWITCHES if set(pair) <= subject.entries.keys() for entry in pair]
    return ((Call(c.SET, level), *pairs) for level in likeliest_first(subject.levels) if pairs)


def jumps(levels: range) -> Iterator[Calls]:
    """From each level to each other. Those from the top and from the lowest come first, and have every distance."""
    order = likeliest_first(levels)
    starts = list(dict.fromkeys([levels[-1], levels[0], *order]))
    for index, start in enumerate(starts):
        done = set(starts[: index + 1])
        yield from ((Call(c.SET, start), Call(c.SET, level)) for level in order if level not in done)


def stairs(levels: Sequence[int], habits: Habits, hold: int) -> Iterator[Calls]:
    """These levels in order, in as many runs as they need. A run's first level has a rest, as it may take longer."""
    size = max(8, min(_MOST_LEVELS, _MOST_PERIODS * (habits.period_ns or hold) // hold))
    for start in range(0, len(levels), size):
        first, *others = (Call(c.SET, level, hold) for level in levels[start : start + size])
        yield (
            *rested((Call(c.INIT), first), habits.rest_ns),
            *others[:-1],
            *rested((*others[-1:],), habits.rest_ns),
        )


def readings(played: Played, habits: Habits) -> Iterator[float]:
    """The light at the end of each hold, from the first call after `init` on."""
    for index in range(1, len(played.times) - bool(played.run.failures)):
        end = played.gap_end(index)
        settled = habits.settled(played, end) if played.calls[index].gap_ns >= habits.rest_ns else None
        amps = (
            settled.amps if settled else played.light.mean(end - _reading_ns(habits), end, habits.period_ns)
        )
        yield amps if amps > habits.dark_amps else 0.0


def first_fall(lights: dict[int, float], habits: Habits) -> tuple[int, int] | None:
    """The lowest level that is dimmer than one below it, after that one."""
    brightest = min(lights, default=0)
    for level in sorted(lights):
        if lights[level] >= lights[brightest]:
            brightest = level
        elif habits.falls(lights[brightest], lights[level]):
            return brightest, level
    return None
