"""Explores a driver: learns its habits, tries every level, and then tries sequences of its calls."""

import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from ledtwin.clients.checks.explore import aiming, notation, staircase
from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call, Calls, CallTime
from ledtwin.clients.checks.explore.findings import Findings, Reporting
from ledtwin.clients.checks.explore.habits import QUICK_HOST, Learner, rested
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.requests import LAST_CALL
from ledtwin.clients.checks.explore.rules import CRASH, HANG, Breach, Judge
from ledtwin.clients.checks.explore.shrinking import Failing
from ledtwin.clients.checks.explore.subject import Played, Subject
from ledtwin.clients.checks.results import CloseCall, tightest
from ledtwin.clients.checks.sweeps import progress
from ledtwin.clients.checks.sweeps.pool import Pool
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Margin

_MOST_BOTH_WAYS = 4096  # levels
_MOST_ODD = 4  # levels that are tried again one by one; if there are more, all are


class Seen(NamedTuple):
    """All that a worker tells of one run. `readings` are those of `staircase.readings`, if they were wanted."""

    times: tuple[CallTime, ...]
    breaches: list[Breach]
    margins: list[Margin]
    idle: tuple[str, ...]
    readings: list[float]


def _see(
    judge: Judge, hurried: bool, read: bool, sequences: Sequence[Calls]
) -> Generator[list[Seen], None, None]:
    def seen(played: Played) -> Seen:
        first_in_burst: dict[tuple[str, int], Breach] = {}
        for breach in judge.breaches(played, hurried):
            first_in_burst.setdefault((breach.rule, breach.first), breach)
        readings = list(staircase.readings(played, judge.habits)) if read else []
        margins = judge.margins(played, hurried)
        return Seen(played.times, list(first_in_burst.values()), margins, played.run.idle, readings)

    for calls in sequences:
        yield list(map(seen, judge.subject.play(calls)))


def _suspected(rule: str, calls: Calls, seen: Seen, index: int) -> Failing:
    """The reading after that call is wrong, though the light may only have needed more time."""
    return Failing(calls, seen.times, Breach(rule, "", seen.times[index].began_ns + 1, index, index))


class _Stop(Exception):
    """The time is up, or the driver hangs, which would make each further run a long wait."""


class Explorer:
    """Once it has explored, its attributes say what was covered. `untried` counts the runs that time did not reach."""

    def __init__(self, subject: Subject, reporting: Reporting, pool: Pool) -> None:
        self.subject, self.pool = subject, pool
        self.learner = Learner(subject, self._play)
        self.habits = self.learner.habits
        self.findings = Findings(self.learner, reporting, self.in_time)
        self.judge = self.findings.judge
        self.curve: dict[int, float] = {}
        self.margins: tuple[CloseCall, ...] = ()
        self.idle: set[str] | None = None  # the mapped nets that no run has used
        self.sequences: list[Calls] = []
        self.words = self.calls_made = self.whole_length = self.untried = 0
        self.dips = self.interleavings = self.runs_cut_short = 0
        self.is_whole = self.ran_out = False
        self._crashed: list[Played] = []

    def in_time(self) -> bool:
        return time.monotonic() < self.pool.deadline

    def _play(self, calls: Calls) -> Played:
        if not self.in_time():
            raise _Stop
        played = self.subject.play(calls)[0]
        if played.run.failures:
            self._crashed.append(played)
            if any(breach.rule == HANG for breach in self.judge.breaches(played)):
                raise _Stop
        return played

    def _look_into_crashes(self) -> None:
        for played in self._crashed[:]:
            crashes = [breach for breach in self.judge.breaches(played) if breach.rule in (CRASH, HANG)]
            self.findings.look_into_all(played.calls, played.times, crashes)
        self._crashed.clear()

    def _run(
        self, name: str, sequences: Iterable[Calls], hurried: bool = True, read: bool = False
    ) -> list[tuple[Calls, Seen]]:
        wanted = list(sequences)
        with progress.shown(name) as shown:
            found = self.pool.map(partial(_see, self.judge, hurried, read), wanted, shown)
        self.untried += found.count(None)
        done = [(calls, seen) for calls, runs in zip(wanted, found, strict=True) for seen in runs or ()]
        self.sequences += dict.fromkeys(calls for calls, _ in done)
        for calls, seen in done:
            self.calls_made += len(seen.times)
            self.runs_cut_short += len(seen.times) < len(calls)
            self.idle = set(seen.idle) if self.idle is None else self.idle & set(seen.idle)
            near = (
                CloseCall(margin, self._call_at(calls, seen.times, margin.time_ns)) for margin in seen.margins
            )
            self.margins = tightest([*self.margins, *near])
        return done

    def _call_at(self, calls: Calls, times: Sequence[CallTime], time_ns: int) -> str:
        index = max(0, sum(each.began_ns <= time_ns for each in times) - 1)
        return f"after {notation.own_words(calls[index], self.subject)}"

    def _look_into(self, done: Iterable[tuple[Calls, Seen]]) -> None:
        for calls, seen in done:
            self.findings.look_into_all(calls, seen.times, seen.breaches)
        if self.findings.has_failed(HANG) or not self.in_time():
            raise _Stop

    def _try(self, name: str, sequences: Iterable[Calls]) -> int:
        done = self._run(name, sequences)
        self._look_into(done)
        return len({calls for calls, _ in done})

    def _try_levels(self, *levels: int) -> bool:
        """Returns whether they break a rule, with a rest after each."""
        calls = rested((Call(c.INIT), *(Call(c.SET, level) for level in levels)), self.habits.rest_ns)
        self.learner.learn_levels(levels)
        done = self._run("levels", [calls])
        self._look_into(done)
        return any(seen.breaches for _, seen in done)

    def _climb(self, hold: int) -> bool:
        """Every level, upwards and downwards. Returns False if `hold` proves too short to tell their lights."""
        levels, habits = self.subject.levels, self.habits
        both_ways = self.subject.runs >= QUICK_HOST and len(levels) <= _MOST_BOTH_WAYS
        ways = [levels, levels[::-1]] if both_ways else [levels]
        stairs = (each for way in ways for each in staircase.stairs(way, habits, hold))
        done = self._run("levels", stairs, hurried=False, read=True)
        self.curve = {}
        odd: list[Failing] = []  # where a level gave another light than before
        for calls, seen in done:
            for index, amps in enumerate(seen.readings, 1):
                level = calls[index].level
                known = habits.lights.get(level, self.curve.setdefault(level, amps))
                if not (habits.are_same(amps, known) or (level == 0 and not amps)):
                    odd.append(_suspected(LAST_CALL, calls, seen, index))
        self._look_into(done)
        is_bug = any(map(self.findings.look_into, odd[:_MOST_ODD]))
        self.curve |= {level: amps for level, amps in habits.lights.items() if level in self.curve}
        fall = staircase.first_fall(self.curve, habits)
        return (is_bug or len(odd) <= _MOST_ODD) and (not fall or self._try_levels(*fall))

    def _learn_every_level(self) -> None:
        keys = self.habits.keys
        self._try_levels(keys.lowest, keys.top)
        for hold in staircase.holds(self.habits):
            if self._climb(hold):
                break
        self.habits.lights = self.curve | self.habits.lights

    def _try_first_levels(self, planner: Planner) -> None:
        """A level's right light is the one that it gives here, so one that differs is wrong after another level."""
        keys, lights = self.habits.keys, self.habits.lights
        done = self._run("levels", planner.first_levels(), read=True)
        firsts = ((calls[1].level, amps) for calls, seen in done for amps in seen.readings)
        odd = [level for level, amps in firsts if not self.habits.are_same(amps, lights.get(level, amps))]
        for level in odd[:_MOST_ODD]:
            self._try_levels(keys.low if level == keys.usual else keys.usual, level)
        self._look_into(done)

    def _try_detours(self, planner: Planner) -> None:
        done = self._run("detours", planner.detours(), read=True)
        self._look_into(done)
        odd = (
            _suspected(asked.rule, calls, seen, index)
            for calls, seen in done
            for index, (amps, asked) in enumerate(
                zip(seen.readings, self.judge.requests(calls)[1:], strict=False), 1
            )
            if not (self.judge.is_right(amps, asked) or self.findings.has_failed(asked.rule))
        )
        for failing in islice(odd, _MOST_ODD):
            self.findings.look_into(failing)

    def _try_sequences(self) -> None:
        planner, promises = Planner(self.judge), self.subject.promises
        # These are short already, so a failure that needs its moment is best met here first.
        aimed = list(aiming.at_timers(planner, self._play))
        if self.subject.runs >= QUICK_HOST:
            for aim in (aiming.past_timers, aiming.at_late_changes, aiming.within_pulses):
                aimed += aim(planner, self._play)
        self.words = self._try("moments", aimed)
        plan = planner.plan()
        self._try("sequences", plan.sequences)
        self.words, self.whole_length = self.words + plan.words, plan.whole_length
        self._try_detours(planner)
        self._try_first_levels(planner)
        if "brownout" in promises:
            self.dips = self._try("brownout", planner.dips())
        if "threads" in promises:
            done = self._run("threads", aiming.within_calls(planner, self._play))
            self.interleavings = len({calls[:-1] for calls, _ in done})
            self._look_into(done)

    def explore(self) -> None:
        try:
            self.learner.learn()
            self._look_into_crashes()
            if self.habits.lights or not self.findings.problems:
                self._learn_every_level()
                self._try_sequences()
                self.is_whole = True
        except _Stop:
            self.ran_out = not self.in_time()
            self._look_into_crashes()

    def try_also(self, sequences: Iterable[Calls]) -> None:
        """Those that the sweeps are to disturb. What is wrong with one undisturbed is no sweep's to tell of."""
        with suppress(_Stop):
            self._try("sequences", sequences)

    def _given_time(self, calls: Calls) -> Calls:
        """A change that only this sequence makes may be slower than any that has been learned."""
        for breach in self.judge.breaches(self.subject.play(calls)[0]):
            if breach.unsettled and (longer := self.habits.with_more_time(calls, breach.last)):
                return self._given_time(longer)
        return calls

    def sequence_of(self, text: str) -> Calls:
        """That of `--calls`, once the driver's habits and the lights of its levels are known."""
        with suppress(_Stop):
            self.learner.learn()
            calls = notation.parsed(text, self.subject, self.habits.rest_ns)
            if self.subject.freezes and not Planner(self.judge).is_legal(calls[1:]):
                raise InputError(
                    "--calls: on Linux, suspend and resume come in turn, with no call between them"
                )
            self.learner.learn_levels(call.level for call in calls if call.entry == c.SET)
        return self._given_time(notation.parsed(text, self.subject, self.habits.rest_ns))
