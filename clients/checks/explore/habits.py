"""Learns from a few runs how a driver behaves when it is not hurried: its lights, its dimming and how soon it settles.

Every other sequence is planned from these habits, and judged against them.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call, Calls
from ledtwin.clients.checks.explore.subject import Played, Subject

MS = 1_000_000
STEADY = 250 * MS  # a light that has been steady for so long has settled
LONGEST_SETTLING = 10_000 * MS
SAME = 0.005  # two lights that differ by less than this share are the same
_FALL = 0.001  # less than that, so that one count too few in an 8-bit table shows
_RIPPLE = 0.05  # a steady light may waver by this share, as one does that is dithered
_MOST_PERIODS = 50_000  # in one long wait, which a fast dimming would make costly
_LONGEST_DARK = 70_000 * MS  # outlasts a timer for idleness of one minute
_MOST_DARK_PERIODS, _MOST_DARK_POLLS = 500_000, 20_000
_SMALL_STEPS = 6
QUICK_HOST = 300  # a host that makes fewer `runs` gets only the sequences that matter most
Play = Callable[[Calls], Played]


class KeyLevels(NamedTuple):
    """The levels of the short sequences. They lie far apart, so that a wrong one shows."""

    lowest: int
    dimmest: int
    low: int
    usual: int
    top: int


def key_levels(levels: range) -> KeyLevels:
    span = len(levels) - 1
    return KeyLevels(
        levels[0], levels[1], levels[max(1, span // 4)], levels[max(1, span * 5 // 8)], levels[-1]
    )


class Settled(NamedTuple):
    """A light that has come to rest, in amperes. It wavers by `ripple`, and dims with `period_ns` unless that is 0."""

    amps: float
    ripple: float
    period_ns: int


@dataclass
class Habits:
    """`lights` has the light of each level that is known to settle, and `first_light` that which `init` leaves.

    A change takes up to `response_ns` after its call returns, and the light then holds for `long_wait_ns` at least.
    `durations` has how long each entry point takes. See `Requests.after` for `set_lights`.
    """

    keys: KeyLevels
    dark_amps: float
    eye_ns: int
    settle_ns: int | None
    lights: dict[int, float] = field(default_factory=dict)
    first_light: float | None = None
    ripple: float = 0.0
    period_ns: int = 0
    response_ns: int = 0
    step_response_ns: int = 0  # to a small change of the level, which a fade makes sooner
    long_wait_ns: int = 0
    idles: bool = False  # after that wait, the light changes by itself
    watched_ns: int = 0  # the longest that a light is watched
    dark_wait_ns: int = 0  # how long to watch after `off`
    durations: dict[int, int] = field(default_factory=dict)
    set_lights: bool = False

    @property
    def top_light(self) -> float:
        return max(self.lights.values(), default=0.0)

    @property
    def rest_ns(self) -> int:
        """A gap of so long is a *rest*, at whose end the light is judged. A change may have to wait for another."""
        seen = self.eye_ns + 2 * self.period_ns
        changing = 2 * self.response_ns if self.settle_ns is None else self.settle_ns
        return -(-(changing + seen + STEADY) // (10 * MS)) * 10 * MS

    @property
    def pause_ns(self) -> int:
        """Shorter than a rest, for a sweep's many runs. One change ends in it, and it is no period of a dimming."""
        return min(self.rest_ns, self.response_ns * 5 // 4 // MS * MS + STEADY // 2)

    def outlasts_the_light(self, gap: int) -> bool:
        return self.idles and gap > max(self.rest_ns, self.long_wait_ns)

    def with_more_time(self, calls: Calls, index: int) -> Calls | None:
        """For a light that still changes after that call. None if it has had all the time that it may take."""
        limit, call = self.long_wait_ns if self.idles else LONGEST_SETTLING + STEADY, calls[index]
        if self.settle_ns or call.gap_ns >= limit:
            return None
        return (*calls[:index], call._replace(gap_ns=min(4 * call.gap_ns, limit)), *calls[index + 1 :])

    def are_same(self, amps: float, other: float) -> bool:
        return abs(amps - other) <= max(SAME * max(amps, other), self.ripple / 2, self.dark_amps)

    def falls(self, amps: float, following: float) -> bool:
        return amps - following > max(_FALL * amps, self.ripple / 2, self.dark_amps)

    def settled(self, played: Played, end: int) -> Settled | None:
        """The light of the 250 ms before `end`, if it is steady."""
        light, start, middle = played.light, end - STEADY, end - STEADY // 2
        period = light.period(start, end)
        if period > STEADY // 5:  # the eye follows that: it blinks
            return None
        means = light.means(start, end, period, self.eye_ns)[2]
        amps, ripple = light.mean(start, end, period), max(means) - min(means)
        drift = abs(light.mean(start, middle, period) - light.mean(middle, end, period))
        if drift > max(SAME * amps, ripple / 10, self.dark_amps):
            return None
        if ripple > max(_RIPPLE * amps, SAME * self.top_light if amps > ripple / 2 else 0, self.dark_amps):
            return None
        return Settled(amps if amps > self.dark_amps else 0.0, ripple, period)

    def changes(self, played: Played, index: int, ripple: float) -> list[int]:
        """The times at which the light changed in the gap after that call, counted from the call's return."""
        returned, end = played.returned(index), played.gap_end(index)
        period = max(self.period_ns, played.light.period(end - STEADY, end))
        start = max(0, min(played.times[index].began_ns, returned - self.eye_ns - 2 * period))
        starts, _, means = played.light.means(start, end, period, self.eye_ns)
        found, held = [], means[0]
        for time, amps in zip(starts, means, strict=True):
            if abs(amps - held) > max(SAME * held, 1.5 * ripple, self.dark_amps):
                found.append(max(0, time - returned))
                held = amps
        return found


def rested(calls: Calls, gap: int) -> Calls:
    return tuple(call._replace(gap_ns=gap) for call in calls)


class Learner:
    def __init__(self, subject: Subject, play: Play) -> None:
        self.subject, self.play = subject, play
        self._watched: set[int] = set()
        eye = int(subject.figure("t_light"))
        self.habits = Habits(key_levels(subject.levels), subject.figure("i_dark"), eye, subject.settle_ns)
        self.habits.response_ns = subject.poll_every_ns

    def _settled(self, played: Played) -> Iterator[Settled | None]:
        """After each call. A run that has crashed shows nothing, and is judged later like any other."""
        for index in range(len(played.calls)):
            yield None if played.run.failures else self.habits.settled(played, played.gap_end(index))

    def watch(self, *calls: Call) -> list[Settled | None]:
        """Make `init` and then these calls, with ever longer gaps until the light settles after each."""
        habits, sequence = self.habits, (Call(c.INIT), *calls)
        gap = habits.rest_ns
        while True:
            played = self.play(rested(sequence, gap))
            found = list(self._settled(played))
            # What `init` leaves may blink for ever.
            if all(found[1:]) or played.run.failures or habits.settle_ns or gap > LONGEST_SETTLING:
                break
            gap = min(4 * gap, LONGEST_SETTLING + STEADY)
        for index, settled in enumerate(found):
            if settled:
                habits.period_ns = max(habits.period_ns, settled.period_ns)
                habits.ripple = max(habits.ripple, settled.ripple)
                habits.response_ns = max([habits.response_ns, *habits.changes(played, index, settled.ripple)])
        for call, time in zip(sequence, played.times, strict=False):
            took = (time.ended_ns or time.began_ns) - time.began_ns
            habits.durations[call.entry] = max(habits.durations.get(call.entry, 0), took)
        return found

    def watch_for_long(self) -> None:
        """A driver may begin its change late, or change the light by itself later on, as one that dims when idle."""
        habits = self.habits
        wait = LONGEST_SETTLING if self.subject.runs >= QUICK_HOST else LONGEST_SETTLING // 5
        if habits.period_ns:
            wait = min(wait, max(LONGEST_SETTLING // 5, _MOST_PERIODS * habits.period_ns))
        habits.long_wait_ns = habits.dark_wait_ns = max(wait, habits.rest_ns)
        habits.watched_ns = watched = (
            habits.long_wait_ns + STEADY
        )  # to see a change just at the end of that wait
        played = self.play(rested((Call(c.INIT), Call(c.SET, habits.keys.top)), watched))
        changes = [] if played.run.failures else habits.changes(played, 1, habits.ripple)
        quiet = (
            (a, b) for a, b in pairwise([*changes, watched]) if b - a >= STEADY and b > habits.response_ns
        )
        if spell := next(quiet, None):
            habits.response_ns = max(habits.response_ns, spell[0])
            if spell[1] < watched:
                habits.idles, habits.long_wait_ns = True, max(0, spell[1] - 5 * habits.eye_ns)

    def _watch_switching(self, away: int, back: int) -> None:
        """A dark has no edges, so it can be watched for longer than a light. A light that returns may be costly."""
        habits, subject = self.habits, self.subject
        entries = (Call(entry) for entry in (away, back) if entry in subject.entries)
        dark = self.watch(Call(c.SET, habits.keys.top), *entries)[2]
        if dark and not dark.amps and subject.runs > QUICK_HOST:
            limits = (_MOST_DARK_PERIODS * habits.period_ns, _MOST_DARK_POLLS * subject.poll_every_ns)
            habits.dark_wait_ns = max(habits.dark_wait_ns, min([_LONGEST_DARK, *filter(None, limits)]))

    def learn_levels(self, levels: Iterable[int]) -> None:
        """The light of each, as the first that is asked for. That is surer than a quick pass over all the levels."""
        for level in sorted(set(levels) - self._watched, reverse=True):
            self._watched.add(level)
            first, settled = self.watch(Call(c.SET, level))
            self.habits.first_light = first.amps if first else self.habits.first_light
            if settled:
                self.habits.lights[level] = settled.amps
            else:
                self.habits.lights.pop(level, None)

    def _watch_small_steps(self) -> None:
        habits, levels = self.habits, self.subject.levels
        habits.step_response_ns = habits.response_ns
        if habits.response_ns > STEADY // 5:
            steps = levels[len(levels) // 4 :: max(1, len(levels) // 50)][:_SMALL_STEPS]
            played = self.play(
                rested((Call(c.INIT), *(Call(c.SET, level) for level in steps)), habits.rest_ns + MS)
            )
            later = range(2, len(played.calls)) if not played.run.failures else ()
            took = [time for index in later for time in habits.changes(played, index, habits.ripple)]
            habits.step_response_ns = max(
                self.subject.poll_every_ns, 2 * max(took, default=habits.response_ns)
            )

    def learn(self) -> None:
        habits, keys, entries = self.habits, self.habits.keys, self.subject.entries
        self.watch(Call(c.SET, keys.usual))
        self.watch_for_long()
        self.learn_levels(keys)
        there_and_back = (keys.top, keys.lowest, keys.top, keys.dimmest, keys.usual, keys.low, keys.usual)
        self.watch(*(Call(c.SET, level) for level in there_and_back if level in habits.lights))
        self._watch_small_steps()
        for away, back in c.SWITCHES:
            if away in entries and keys.top in habits.lights:
                self._watch_switching(away, back)
        if c.OFF in entries and c.ON not in entries and "stays_off" not in self.subject.promises:
            last = self.watch(Call(c.SET, keys.lowest), Call(c.OFF), Call(c.SET, keys.top))[-1]
            habits.set_lights = bool(last and last.amps)
