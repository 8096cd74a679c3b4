"""Chooses the sequences. The same driver always gets the same ones.

A *word* is a few calls with their gaps. A run is costly to start, so most words share one: each begins with the light
at rest on the usual level, and is followed by the calls that bring that back.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise, product
from math import isqrt
from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore import staircase
from ledtwin.clients.checks.explore.calls import AT_ONCE, Call, Calls
from ledtwin.clients.checks.explore.habits import MS, QUICK_HOST, rested
from ledtwin.clients.checks.explore.rules import Judge

SEED = 1
LONGEST_WORD = 3  # every word of up to so many calls is tried, if the host is quick enough
_RANDOM_WORDS, _RANDOM_LENGTHS = 60, (4, 10)
_FEW = 5
_REPEATING_NS = 25 * MS
# What things cost, in the time of one rest that has few edges. A run of the host is ten of those.
_RUN, _PERIODS_IN_ONE, _FADE_IN_ONE, _MOST_IN_A_RUN = 10, 400, 200 * MS, 150
_INIT = Call(c.INIT)


def tidy(span: float) -> int:
    """Two digits, for a gap that the user may have to read."""
    return max(AT_ONCE, int(float(f"{span:.2g}")))


class Selection(NamedTuple):
    """So many `words` are in these `sequences`. Among them is every word of up to `whole_length` calls."""

    sequences: list[Calls]
    words: int
    whole_length: int


class Planner:
    def __init__(self, judge: Judge) -> None:
        self.judge, self.subject, self.habits = judge, judge.subject, judge.habits
        self.keys, self.rest = self.habits.keys, self.habits.rest_ns
        levels = dict.fromkeys((self.keys.usual, self.keys.low, self.keys.lowest, self.keys.top))
        others = [Call(entry) for entry in self.subject.entries if entry not in (c.INIT, c.SET, c.POLL)]
        self.letters = [*(Call(c.SET, level) for level in levels), *others]
        self.lit = rested((_INIT, Call(c.SET, self.keys.usual)), self.rest)
        self._call_cost = 0.4 + min(self.habits.response_ns, 5 * _FADE_IN_ONE) / _FADE_IN_ONE
        periods = self.rest / self.habits.period_ns if self.habits.period_ns else 0
        self._cost_per_ns = (0.6 + periods / _PERIODS_IN_ONE) / self.rest
        self.is_cheap = self.subject.runs >= QUICK_HOST and self.cost(self.lit) < 2 * _RUN

    def gaps(self) -> list[int]:
        """One between each two of the chip's times, and some within a period, a poll's interval and a change."""
        habits, times = self.habits, sorted({AT_ONCE, *self.subject.chip_times})
        gaps = [*(isqrt(a * b) for a, b in pairwise(times)), 1.2 * times[-1]]
        gaps += [habits.period_ns * share for share in (0.15, 0.5, 0.85, 1.3)]
        gaps += [self.subject.poll_every_ns * share for share in (0.5, 1.5)]
        gaps += [habits.response_ns * share for share in (0.1, 0.3, 0.5, 0.7, 0.9, 1.0, 1.1, 1.5)]
        return sorted({tidy(gap) for gap in gaps if AT_ONCE < gap < self.rest})

    def is_legal(self, calls: Sequence[Call]) -> bool:
        states = self.judge.requests([_INIT, *calls])
        return all(
            state.allows(call.entry, self.subject.freezes) for state, call in zip(states, calls, strict=False)
        )

    def spelled(self, length: int, gap: int) -> list[Calls]:
        """Every word of that length, with that gap between its calls."""
        words = filter(self.is_legal, product(self.letters, repeat=length))
        return [self.ended(rested(word, gap)) for word in words]

    def ended(self, calls: Sequence[Call]) -> Calls:
        return (*calls[:-1], calls[-1]._replace(gap_ns=max(self.rest, calls[-1].gap_ns)))

    def unhurried(self, calls: Calls) -> Calls:
        """With a whole rest in the place of each of a sweep's pauses."""
        pause = self.habits.pause_ns
        return tuple(call._replace(gap_ns=self.rest) if call.gap_ns == pause else call for call in calls)

    def _way_back(self, word: Calls) -> Calls | None:
        """The calls that bring the usual level back, or None if the driver has none that would."""
        state = self.judge.requests([*self.lit, *word])[-1]
        entries = [*[c.RESUME] * state.is_suspended, *[c.ON] * (state.is_off and not self.habits.set_lights)]
        if not set(entries) <= self.subject.entries.keys():
            return None
        is_back = not entries and state.right == {self.keys.usual}
        return () if is_back else rested((*map(Call, entries), self.lit[-1]), self.rest)

    def cost(self, calls: Iterable[Call]) -> float:
        return sum(self._call_cost + call.gap_ns * self._cost_per_ns for call in calls)

    def _cost_of(self, word: Calls) -> float:
        back = self._way_back(word)
        return self.cost(word) + (_RUN + self.cost(self.lit) if back is None else self.cost(back))

    def packed(self, words: Iterable[Calls]) -> Iterator[Calls]:
        calls = self.lit
        for word in words:
            if len(calls) + len(word) + len(self.letters) > c.MOST_CALLS:
                yield calls
                calls = self.lit
            back = self._way_back(word)
            calls += word + (back or ())
            if back is None or self.cost(calls) > _MOST_IN_A_RUN:
                yield calls
                calls = self.lit
        if calls != self.lit:
            yield calls

    def _fresh(self) -> Iterator[Calls]:
        """What comes first after `init`, at once or not, needs a run of its own."""
        for word in chain(self.spelled(1, 0), [(Call(c.SET, self.keys.dimmest, self.rest),)]):
            then = (*word, *(self._way_back(word) or ()))
            yield (_INIT._replace(gap_ns=AT_ONCE), *then)
            if self.is_cheap or word[0].entry != c.SET:
                yield (self.lit[0], *then)
        for gap in self.gaps()[::2] if self.is_cheap else ():
            yield (_INIT._replace(gap_ns=gap), self.lit[-1])
        for word in self.spelled(2, AT_ONCE) if self.is_cheap and self.cost(self.lit) < _RUN / 2 else ():
            yield (_INIT._replace(gap_ns=AT_ONCE), *word)

    def _repeated(self) -> Iterator[Calls]:
        """One level again and again, and two neighbours in turn, as when a slider is dragged."""
        period = self.habits.period_ns
        gaps = (tidy(period / 5), tidy(period * 0.7)) if period else (AT_ONCE, 2 * MS)
        for gap in gaps if self.is_cheap else gaps[:1]:
            times = _REPEATING_NS // (gap + self.habits.durations.get(c.SET, 0))
            times = max(4, min(times, 1500 if period else 12))
            for level in dict.fromkeys((self.keys.low, self.keys.usual)):
                for levels in ([level] * times, [level, level - 1] * (times // 2)):
                    again = [Call(c.SET, each, gap) for each in levels]
                    yield (Call(c.SET, level, self.rest), *self.ended(again))

    def _long_darks(self) -> Iterator[Calls]:
        """A light may dim by itself when it is idle, but a dark must stay."""
        top, wait = Call(c.SET, self.keys.top, AT_ONCE), max(self.rest, self.habits.dark_wait_ns)
        return ((top, Call(away, 0, wait)) for away, _ in c.SWITCHES if away in self.subject.entries)

    def _long_waits(self) -> Iterator[Calls]:
        """For a timer that an earlier call has started, and that outlasts a rest."""
        firsts = [Call(c.SET, self.keys.top), *(each for each in self.letters if each.entry >= c.OTHER)]
        if (wait := self.habits.long_wait_ns) > self.rest:
            for first, level in product(firsts, (self.keys.lowest, self.keys.low)):
                yield first._replace(gap_ns=AT_ONCE), Call(c.SET, level, wait)

    def _at_each_gap(self) -> list[Calls]:
        """The pairs that undo each other come first, since a slow host may not get to the others."""

        def is_plain(word: Calls) -> bool:
            return (word[0].entry, word[1].entry) not in c.SWITCHES

        words = [word for gap in self.gaps() for word in self.spelled(2, gap)]
        random.Random(SEED).shuffle(words)
        return sorted(words, key=is_plain)

    def _random(self) -> Iterator[Calls]:
        chance, gaps = random.Random(SEED), [AT_ONCE, *self.gaps(), self.rest]
        known = sorted(self.habits.lights) or [self.keys.usual]
        for _ in range(_RANDOM_WORDS):
            word: list[Call] = []
            for _ in range(chance.randint(*_RANDOM_LENGTHS)):
                call = chance.choice([letter for letter in self.letters if self.is_legal([*word, letter])])
                level = chance.choice(known) if call.entry == c.SET and chance.random() < 0.5 else call.level
                word.append(Call(call.entry, level, chance.choice(gaps)))
            yield self.ended(word)

    def _afforded(self, words: list[Calls], allowed: float, few: int = _FEW) -> list[Calls]:
        """The first of them, for as much as is `allowed`, and a `few` whatever they cost."""
        spent = accumulate(map(self._cost_of, words))
        return words[: max(few, sum(total <= allowed for total in spent))]

    def plan(self) -> Selection:
        """All words of two calls are tried on any host. What else is, depends on what it costs."""
        fresh = list(self._fresh())
        words = [
            *self.spelled(2, self.rest),
            *self.spelled(2, AT_ONCE),
            *self._repeated(),
            *self._long_waits(),
        ]
        left = self.subject.runs * _RUN - sum(map(self._cost_of, words))
        words += self._long_darks()  # a dark has no edges, so these cost little
        longer = [*self.spelled(LONGEST_WORD, AT_ONCE), *self.spelled(LONGEST_WORD, self.rest)]
        random.Random(SEED).shuffle(longer)
        is_whole = sum(map(self._cost_of, longer)) <= left
        words += longer if is_whole else self._afforded(longer, left / 2)
        words += self._afforded(self._at_each_gap(), left / 3, few=len(self.gaps()))
        words += self._afforded(list(self._random()), left / 6)
        return Selection(
            [*fresh, *self.packed(words)], len(fresh) + len(words), LONGEST_WORD if is_whole else 2
        )

    def first_levels(self) -> list[Calls]:
        """A driver may take a level for shown already, as it is the default. Each needs a run of its own."""
        count = int(self.subject.runs * _RUN / 6 / (_RUN + self.cost(self.lit)))
        levels = staircase.likeliest_first(self.subject.levels)[:count]
        return [(self.lit[0], Call(c.SET, level, self.rest)) for level in levels]

    def detours(self) -> Iterator[Calls]:
        """Each level is switched off and on, and reached from other levels, for as many as there is time for."""
        hold = staircase.sure_hold(self.habits)
        for ways in (staircase.switchings(self.subject), staircase.jumps(self.subject.levels)):
            calls, spent = self.lit, 0.0
            for word in (rested(way, hold) for way in ways):
                calls, spent = calls + word, spent + self.cost(word)
                if spent > self.subject.runs * _RUN / 6:
                    break
                if self.cost(calls) > _MOST_IN_A_RUN:
                    yield self.ended(calls)
                    calls = self.lit
            if calls != self.lit:
                yield self.ended(calls)

    def dips(self) -> Iterator[Calls]:
        """The level that was showing is asked for again, or the next is, or one that is far away."""
        keys = self.keys
        near = (level for level in (keys.usual - 1, keys.usual + 1) if level in self.subject.levels)
        far = product(dict.fromkeys((keys.usual, keys.low, keys.lowest, keys.top)), repeat=2)
        for before, after in dict.fromkeys([*far, *((keys.usual, level) for level in near)]):
            yield rested((_INIT, Call(c.SET, before), Call(c.DIP), Call(c.SET, after)), self.rest)

    def tour(self) -> Calls:
        """Every entry point, and every direction of change, in few calls."""
        keys = self.keys
        calls = [
            _INIT,
            *(Call(c.SET, level) for level in (keys.usual, keys.low, keys.top, keys.lowest, keys.usual)),
        ]
        last: list[Call] = []
        for letter in self.letters:
            if letter.entry in (c.OFF, c.SUSPEND) or letter.entry >= c.OTHER:
                back = self._way_back((letter,))
                last = [letter] if back is None else last
                calls += [] if back is None else [letter, back[0]]
        return self.ended(rested((*calls, *last), self.habits.pause_ns))
