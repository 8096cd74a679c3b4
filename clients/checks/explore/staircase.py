"""Tries every level, each held only for as long as it takes to show. What looks wrong is then tried with rests."""

from collections.abc import Iterator, Sequence

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call, Calls
from ledtwin.clients.checks.explore.habits import MS, Habits, rested
from ledtwin.clients.checks.explore.subject import Played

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


def readings(played: Played, habits: Habits) -> Iterator[tuple[int, float]]:
    """Each level, with the light at the end of its hold."""
    for index in range(1, len(played.times) - bool(played.run.failures)):
        end = played.gap_end(index)
        settled = habits.settled(played, end) if played.calls[index].gap_ns >= habits.rest_ns else None
        amps = (
            settled.amps if settled else played.light.mean(end - _reading_ns(habits), end, habits.period_ns)
        )
        yield played.calls[index].level, amps if amps > habits.dark_amps else 0.0


def first_fall(lights: dict[int, float], habits: Habits) -> tuple[int, int] | None:
    """The lowest level that is dimmer than one below it, after that one."""
    brightest = min(lights, default=0)
    for level in sorted(lights):
        if lights[level] >= lights[brightest]:
            brightest = level
        elif not habits.are_same(lights[level], lights[brightest]):
            return brightest, level
    return None
